"""Runs in the real desktop: the steps of docs/getting-started/qgis-tutorial.md, under its headings."""

import math
import os
import sys
from pathlib import Path

# QGIS runs this text with no file of its own, so its neighbours are found from the samples.
sys.path.insert(0, str(Path(os.environ["SAMPLES"]).parent / "tests/qgis/inside"))

from qgis.PyQt.QtCore import QPoint
from user import (
    FOLDER,
    answer_with,
    bill,
    canvas,
    choose,
    click,
    click_row,
    dock,
    drag,
    given_in,
    iface,
    layer_of,
    new_project,
    newest_layout,
    pixel_of,
    play,
    press,
    project,
    rows_of,
    run,
    screenshot,
    seen,
    settle,
    top_group,
)

ARROW_MM = 7
IS_PATIENT = (FOLDER / "patient").exists()
"""The manual's pictures wait for the whole search. A test stops it at the first plan."""


def note(step):
    seen.setdefault("steps", []).append(step)
    seen[step] = {
        "group": top_group().name(),
        "verdict": dock().verdict.text(),
        "gaps": rows_of(dock().gaps),
        "bill": bill(),
        "file": dock().file.text(),
        "selection": dock().editing.selection.text(),
    }


def arrow_of(sensor):
    """The pixels of a sensor, and of the way from there to its arrow's tip."""
    point = sensor.geometry().asPoint()
    pixels = ARROW_MM * canvas.mapSettings().outputDpi() / 25.4
    turn = math.radians(sensor["azimuth"])
    foot = pixel_of(layer_of("Sensors on"), point.x(), point.y())
    return foot, QPoint(round(pixels * math.sin(turn)), round(-pixels * math.cos(turn)))


def design():
    dialog = choose("Open the sample site")
    dialog.resize(980, 820)
    settle()
    dialog.grab().save(str(FOLDER / "dialog.png"))
    seen["dialog"] = {name: value for name, value in given_in(dialog).items() if isinstance(value, str | float)}
    dialog.setParameters({"PLAN": str(FOLDER / "plan.gpkg")})
    run(dialog, is_patient=IS_PATIENT)
    screenshot("result")
    note("designed")


def adjust():
    cameras = [one for one in layer_of("Sensors on").getFeatures() if one["fov"] < 360]
    camera = max(cameras, key=lambda one: one["sole_m"])
    foot, arrow = arrow_of(camera)
    press("Adjust")
    click(foot + arrow)
    screenshot("selection")
    note("selected")
    seen["sole_m"] = camera["sole_m"]

    drag(foot + arrow, foot - 3 * arrow, wait=False)
    note("dragged")
    screenshot("gap")
    note("turned")

    whole_site = canvas.extent()
    click_row(dock().gaps, 0)
    seen["zoomed_in"] = canvas.extent().width() < whole_site.width()
    iface.actionZoomLast().trigger()
    settle()
    press("Undo")
    note("undone")

    click(QPoint(5, canvas.height() - 5))
    foot, _ = arrow_of(camera)
    inward = canvas.viewport().rect().center() - foot
    twenty_metres = 20 / canvas.mapUnitsPerPixel()
    drag(foot, foot + inward * (twenty_metres / math.hypot(inward.x(), inward.y())))
    press("Save edits")
    note("moved")
    dialog = press("Fill the gaps")
    run(dialog, is_patient=IS_PATIENT)
    note("filled")


def check():
    dialog = choose("Check sensors as they stand")
    seen["to_check"] = given_in(dialog)["SAVED_PLAN"]
    dialog.setParameters({"PLAN": str(FOLDER / "checked.gpkg")})
    run(dialog)
    note("checked")


def print_and_keep():
    press("Print layout")
    seen["layout"] = newest_layout("layout").itemById("verdict").currentText()
    answer_with(FOLDER / "works.pdf")
    press("Save as")
    assert project.write(str(FOLDER / "works.qgz"))
    new_project()
    assert project.read(str(FOLDER / "works.qgz"))
    settle()
    note("reopened")


def tutorial():
    for step in (design, adjust, check, print_and_keep):
        step()


play(tutorial)
