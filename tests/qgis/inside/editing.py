"""Runs in the real desktop: what a user does with a plan after its first result. See test_editing.py for the site.

Lengths are held against sampling the fence, and costs against adding up.
"""

import json
import math
import os
import re
import shutil
import sqlite3
import sys
import traceback
from contextlib import closing
from pathlib import Path

# QGIS runs this text with no file of its own, so its neighbours are found from the samples.
sys.path.insert(0, str(Path(os.environ["SAMPLES"]).parent / "tests/qgis/inside"))

import numpy as np
import processing
import qgis.utils
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingOutputLayerDefinition, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint
from user import (
    FOLDER,
    answer_with,
    bill,
    button,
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
    note_failure,
    our_messages,
    pixel_of,
    play,
    plugin,
    press,
    project,
    rows_of,
    run,
    screenshot,
    seen,
    settle,
    top_group,
)

SETUP = json.loads((FOLDER / "setup.json").read_text())
EAST, NORTH = SETUP["origin"]
ALONG = np.arange(0.005, 200, 0.01)
"""A point of the fence for every centimetre."""

OPTIMAL = "Covered, cost 2,200"
ARROW_MM = 7


def sensors():
    return plugin().plans.current.sensors()


def sensor(name):
    return next(one for one in sensors().getFeatures() if one["sensor_id"] == name)


def place_of(feature):
    point = feature.geometry().asPoint()
    return point.x() - EAST, point.y() - NORTH


def sees(feature):
    x, y = place_of(feature)
    off_axis = (np.degrees(np.arctan2(ALONG - x, -y)) - (feature["azimuth"] or 0) + 180) % 360 - 180
    return (np.hypot(ALONG - x, y) <= feature["range"]) & (np.abs(off_axis) <= feature["fov"] / 2)


def unwatched_m():
    return 0.01 * np.sum(~np.any([np.zeros(len(ALONG), bool), *map(sees, sensors().getFeatures())], axis=0))


def assert_that_all_follows(cost):
    """The dock, the group's name and the layers say what sampling does."""
    expected = unwatched_m()
    said = re.match(r"Partial: ([\d.]+) m", dock().verdict.text())
    assert abs(float(said[1] if said else 0) - expected) < 0.1, (dock().verdict.text(), expected)
    assert top_group().name() == f"{'Partial' if expected else 'Covered'}, cost {cost:,}, as it stands"
    gaps = [one for node in top_group().findLayers() if node.name() == "Gaps" for one in node.layer().getFeatures()]
    assert abs(sum(one.geometry().length() for one in gaps) - expected) < 0.05
    assert len(rows_of(dock().gaps)) == len(gaps)
    assert bill()[-1] == ["Total", f"{cost:,}"]
    assert sum(one["total"] for one in layer_of("Bill").getFeatures()) == cost
    areas = {one["sensor_id"]: one.geometry() for one in layer_of("Detection areas").getFeatures()}
    for one in sensors().getFeatures():
        if isinstance(one["sensor_id"], str):
            assert areas[one["sensor_id"]].distance(one.geometry()) < 0.01
    assert len(areas) == sensors().featureCount()
    assert "optimal" not in dock().verdict.text() + " ".join(our_messages()) + sensors().metadata().abstract()


def at(x, y):
    return pixel_of(sensors(), EAST + x, NORTH + y)


def tip_of(name):
    """The map is north up, and on the grid's central meridian."""
    feature = sensor(name)
    pixels = ARROW_MM * canvas.mapSettings().outputDpi() / 25.4
    turn = math.radians(feature["azimuth"])
    return at(*place_of(feature)) + QPoint(round(pixels * math.sin(turn)), round(-pixels * math.cos(turn)))


def look_at_the_site():
    project.setCrs(sensors().crs())
    canvas.setExtent(
        QgsGeometry.fromWkt(f"LineString({EAST - 30} {NORTH - 110}, {EAST + 230} {NORTH + 40})").boundingBox()
    )
    canvas.refresh()
    settle()


def copy_of_the_site(name):
    return Path(shutil.copytree(FOLDER / "site", FOLDER / name))


def design(folder, **more):
    """Design the site in the dialog, from layers of the project."""
    files = {"INPUT": "fence.gpkg", "CATALOGUE": "catalogue.csv", "MOUNTS": "poles.gpkg"}
    layers = {name: QgsVectorLayer(str(folder / file), Path(file).stem) for name, file in files.items()}
    layers["TERRAIN"] = QgsRasterLayer(str(folder / "ground/level.tif"), "level")
    obstacles = [QgsVectorLayer(str(folder / f"{name}.gpkg"), name) for name in ("sheds", "walls")]
    project.addMapLayers([*layers.values(), *obstacles])
    settle()
    values = {name: layer.id() for name, layer in layers.items()} | {"OBSTACLES": [one.id() for one in obstacles]}
    dialog = processing.createAlgorithmDialog("perimeter:design", values | {"MOUNT_COST": 700} | more)
    dialog.show()
    log = run(dialog)
    assert top_group().name() == OPTIMAL, log
    look_at_the_site()


def open_plan(path):
    answer_with(path)
    choose("Open a saved plan")
    look_at_the_site()


def summary_in(path):
    with closing(sqlite3.connect(path)) as database:
        return dict(database.execute("SELECT key, value FROM summary"))


def west():
    return min(sensors().getFeatures(), key=place_of)["sensor_id"]


def turn_away(name):
    sensors().startEditing()
    sensors().changeAttributeValue(sensor(name).id(), sensors().fields().indexOf("azimuth"), 180.0)


def reopen(path):
    new_project()
    assert project.read(str(path))


def every_edit_is_checked_and_can_be_undone():
    folder = copy_of_the_site("edits")
    design(folder, PLAN=str(folder / "plan.gpkg"))
    assert dock().isVisible()
    assert "proven optimal" in dock().verdict.text()
    assert bill() == [["cam", "200"], ["mount", "2,000"], ["Total", "2,200"]]
    ours = [node.layer() for node in top_group().findLayers() if node.name() != "Terrain"]
    assert all(layer.source().startswith(str(folder / "plan.gpkg")) for layer in ours)
    assert {"Obstacles", "Obstacles (lines)"} <= {layer.name() for layer in ours}
    assert not button("Fill the gaps").isEnabled()
    press("Print layout")
    layout = newest_layout()
    first = west()

    press("Adjust")
    drag(tip_of(first), at(100, 0), wait=False)
    assert top_group().name().startswith("Out of date")
    assert layout.itemById("verdict").currentText().startswith("OUT OF DATE")
    assert "optimal" not in layout.itemById("facts").currentText() + dock().verdict.text() + str(our_messages())
    settle()
    assert abs(sensor(first)["azimuth"] - 45) < 1
    assert unwatched_m() > 40
    assert_that_all_follows(2200)
    assert layout.itemById("verdict").currentText() == dock().verdict.text()
    assert layer_of("Gaps") in layout.itemById("map").layers()
    assert summary_in(folder / "plan.gpkg")["status"] == "covered"
    screenshot("turned")

    click_row(dock().gaps, 0)
    gap = next(layer_of("Gaps").getFeatures()).geometry().boundingBox()
    assert canvas.extent().contains(gap)
    assert canvas.extent().width() < 150
    look_at_the_site()

    iface.mainWindow().findChild(type(iface.actionCopyFeatures()), "mActionUndo").trigger()
    settle()
    assert top_group().name() == OPTIMAL
    assert "proven optimal" in layout.itemById("verdict").currentText()
    assert not list(layer_of("Gaps").getFeatures())
    assert not [one for one in canvas.labelingResults().labelsWithinRect(canvas.extent()) if "Gap" in one.labelText]

    click(at(0, 30))
    drag(at(50, -50), at(80, -40))
    assert math.dist(place_of(sensor(first)), (80, -40)) < 1
    assert sensor(first)["mount_id"] == "A"
    assert_that_all_follows(2200)
    assert any(math.dist(place_of(one), (80, -40)) < 1 for one in layer_of("Mounts").getFeatures())

    # Onto the other pole, which saves its own. Then that pole goes with both, and one of them leaves it.
    drag(at(*place_of(sensor(first))), at(150, -50))
    assert_that_all_follows(1200)
    drag(at(150, -50), at(120, -50))
    assert len({place_of(one) for one in sensors().getFeatures()}) == 1
    assert_that_all_follows(1200)
    turn_away(first)
    settle()
    click(tip_of(first))
    drag(at(*place_of(sensor(first))), at(40, -30))
    assert_that_all_follows(1900)

    dock().editing.models.setCurrentIndex(1)
    press("Change model")
    assert (sensor(first)["model"], sensor(first)["range"], sensor(first)["fov"]) == ("dome", 60, 360)
    assert_that_all_follows(2700)

    dock().editing.models.setCurrentIndex(0)
    press("Add")
    drag(at(190, -20), at(190, 20))
    assert (sensor("N3")["model"], sensor("N3")["mount_cost"], sensor("N3")["azimuth"]) == ("cam", 700, 0)
    assert_that_all_follows(3500)
    press("Delete")
    assert_that_all_follows(2700)
    press("Undo")
    assert_that_all_follows(3500)

    press("Save edits")
    assert_that_all_follows(3500)
    assert all(node.layer().providerType() != "memory" for node in top_group().findLayers())
    assert not button("Save edits").isEnabled()
    assert abs(sensor("N3")["covers_m"] - 0.01 * sees(sensor("N3")).sum()) < 0.05
    seen["saved"] = {"unwatched_m": unwatched_m()}

    # The file was rewritten under a layer that is still being edited.
    turn_away("N3")
    settle()
    assert sensor("N3")["azimuth"] == 180
    assert_that_all_follows(3500)
    press("Discard edits")
    assert sensor("N3")["azimuth"] == 0
    assert_that_all_follows(3500)


def a_selection_shows_what_it_sees():
    open_plan(copy_of_the_site("selection") / "saved.gpkg")
    one, other = sensors().getFeatures()
    sensors().selectByIds([one.id()])
    settle()
    highlight = dock().editing.highlight
    assert abs(highlight.seen.asGeometry().length() - 0.01 * sees(one).sum()) < 0.05
    assert abs(highlight.alone.asGeometry().length() - 0.01 * (sees(one) & ~sees(other)).sum()) < 0.05
    assert highlight.areas.asGeometry().distance(one.geometry()) < 0.01
    assert dock().editing.selection.text().startswith(f"{one['sensor_id']} (cam) sees ")
    screenshot("selected")
    sensors().selectAll()
    settle()
    assert "see 200.0 m (yellow), of which only they see 200.0 m" in dock().editing.selection.text()
    sensors().removeSelection()
    settle()
    assert highlight.seen.numberOfVertices() == 0


def a_plan_runs_again_and_fills_its_gaps():
    folder = copy_of_the_site("again")
    design(folder, PLAN=str(folder / "plan.gpkg"), TARGET_HEIGHT=1.5, TITLE="[% 1 + 1 %] by $CURRENT_DATE")
    older = top_group()
    for dialog in (press, choose):
        opened = dialog("Run again" if dialog is press else "Design from")
        given = given_in(opened)
        assert [given[name] for name in ("INPUT", "CATALOGUE", "MOUNTS", "TERRAIN")] == [
            "fence",
            "catalogue",
            "poles",
            "level",
        ]
        assert sorted(Path(one).stem for one in given["OBSTACLES"]) == ["sheds", "walls"]
        assert (given["MOUNT_COST"], given["TARGET_HEIGHT"]) == (700, 1.5)
        assert given.get("PLAN") == (str(folder / "plan-2.gpkg") if dialog is press else None)
        opened.close()

    first = west()
    turn_away(first)
    settle()
    kept = {one["sensor_id"]: (place_of(one), one["azimuth"]) for one in sensors().getFeatures()}
    log = run(press("Fill the gaps"))
    assert top_group().name() == "Covered, cost 2,300", log
    assert "earlier run" not in log
    assert kept.items() < {one["sensor_id"]: (place_of(one), one["azimuth"]) for one in sensors().getFeatures()}.items()
    assert (unwatched_m(), older.isVisible(), dock().chooser.count()) == (0, False, 2)

    # The hidden plan is still the one that is marked in the layer tree.
    iface.setActiveLayer(layer_of("Sensors on", older))
    choose("Make a print layout")
    layout = newest_layout()
    assert "2,300" in layout.itemById("verdict").currentText()
    assert layout.itemById("title").currentText() == "[% 1 + 1 %] by $CURRENT_DATE"
    assert layer_of("Sensors on", older) not in layout.itemById("map").layers()

    dock().chooser.activated.emit(1)
    settle()
    assert (older.isVisible(), top_group().isVisible()) == (True, False)
    assert dock().verdict.text().startswith("Partial")
    assert not our_messages()


def a_project_is_saved_moved_and_opened():
    folder = copy_of_the_site("here")
    design(folder, PLAN=str(folder / "plan.gpkg"))
    press("Print layout")
    newest_layout()
    turn_away(west())
    settle()
    assert project.write(str(folder / "site.qgs"))
    assert ">memory<" not in (folder / "site.qgs").read_text(encoding="utf-8")
    new_project()
    folder = folder.rename(FOLDER / "there")

    # The edit was never saved, so the verdict that the project was saved with is not the file's.
    reopen(folder / "site.qgs")
    settle()
    assert top_group().name() == OPTIMAL
    assert not project.isDirty()
    (layout,) = project.layoutManager().layouts()
    assert "proven optimal" in layout.itemById("verdict").currentText()
    assert layer_of("Detection areas").featureCount() == 2
    turn_away(west())
    settle()
    assert_that_all_follows(2200)

    # With no project at all, the file still finds its inputs.
    new_project()
    open_plan(folder / "plan.gpkg")
    dialog = press("Run again")
    assert given_in(dialog)["TERRAIN"] == str(folder / "ground/level.tif")
    log = run(dialog)
    assert (top_group().name(), dock().chooser.count()) == (OPTIMAL, 2), log
    assert "obstacles and terrain" in log


def a_plan_with_no_file_is_kept_in_the_project():
    folder = copy_of_the_site("unnamed")
    design(folder)
    turn_away(west())
    press("Save edits")
    expected = unwatched_m()
    assert project.write(str(folder / "site.qgz"))
    reopen(folder / "site.qgz")
    settle()
    assert unwatched_m() == expected > 0
    assert_that_all_follows(2200)
    assert dock().file.text() == "Kept inside the project, when you save that."

    answer_with(folder / "named.gpkg")
    press("Save as")
    assert dock().file.text() == "In named.gpkg."
    assert_that_all_follows(2200)
    answer_with(folder / "named.html")
    press("Save as")
    assert "Partial" in (folder / "named.html").read_text(encoding="utf-8")

    project.layerTreeRoot().removeChildNode(project.layerTreeRoot().children()[1])
    settle()
    assert dock().chooser.count() == 1
    assert not [name for name in project.attachedFiles() if name.endswith(".gpkg")]


def a_file_that_was_edited_elsewhere_has_no_verdict_until_it_is_checked():
    folder = copy_of_the_site("stale")
    answer_with(folder / "edited.gpkg")
    names = []
    noting = project.layerTreeRoot().nameChanged.connect(lambda _, name: names.append(name))
    choose("Open a saved plan")
    project.layerTreeRoot().nameChanged.disconnect(noting)
    assert not [name for name in names if name.startswith("Covered")]
    assert_that_all_follows(2200)
    assert summary_in(folder / "edited.gpkg")["status"] == "covered"
    press("Save edits")
    assert summary_in(folder / "edited.gpkg")["status"] == "partial"

    # Another program writes another plan into the open file.
    with (
        closing(sqlite3.connect(folder / "saved.gpkg")) as other,
        closing(sqlite3.connect(folder / "edited.gpkg")) as ours,
    ):
        other.backup(ours)
    settle(lambda: top_group().name() != OPTIMAL)
    assert unwatched_m() == 0
    assert not list(layer_of("Gaps").getFeatures())


def a_plan_opens_from_any_format_and_from_the_browser():
    folder = copy_of_the_site("formats")
    for table in ("footprints", "selected"):
        project.addMapLayer(QgsVectorLayer(f"{folder / 'saved.gpkg'}|layername={table}", table))
    settle()
    assert top_group().name() == OPTIMAL
    assert len(project.layerTreeRoot().children()) == 1
    assert [node.name() for node in top_group().findLayers()].count("footprints") == 1
    choose("Make a print layout")
    assert "proven optimal" in newest_layout().itemById("verdict").currentText()
    log = run(press("Run again"))
    assert (top_group().name(), dock().chooser.count()) == (OPTIMAL, 2), log

    new_project()
    open_plan(folder / "saved_selected.shp")
    assert top_group().name() == OPTIMAL
    turn_away(west())
    settle()
    assert_that_all_follows(2200)
    assert dock().editing.models.count() == 2

    answer_with(folder / "fence.gpkg")
    choose("Open a saved plan")
    assert "fence.gpkg is not a saved plan" in our_messages()[0]


def a_lost_terrain_is_asked_for():
    folder = copy_of_the_site("lost")
    (folder / "level.tif").unlink()
    open_plan(folder / "saved.gpkg")
    assert top_group().name() == OPTIMAL
    dialog = press("Run again")
    assert "level.tif, which cannot be found" in our_messages()[0]
    assert given_in(dialog)["TERRAIN"] == str(folder / "level.tif")
    dialog.close()

    turn_away(west())
    settle()
    assert top_group().name() == "Out of date: cannot be checked"
    assert "level.tif is not beside it. Locate the terrain." in dock().verdict.text()
    assert not bill()
    screenshot("lost")
    answer_with(folder / "ground/level.tif")
    press("Locate")
    assert_that_all_follows(2200)
    press("Save edits")
    new_project()
    open_plan(folder / "saved.gpkg")
    sensors().startEditing()
    sensors().deleteFeature(sensor(west()).id())
    settle()
    assert_that_all_follows(1100)


def qgis_own_tools_edit_a_plan_too():
    folder = copy_of_the_site("tools")
    open_plan(folder / "saved.gpkg")
    layer = sensors()
    index = layer.fields().indexOf
    first = west()
    layer.startEditing()
    layer.changeAttributeValue(sensor(first).id(), index("range"), -5.0)
    settle()
    assert top_group().name() == "Out of date: cannot be checked"
    assert first in dock().verdict.text()
    layer.rollBack()
    settle()
    assert top_group().name() == OPTIMAL

    # A sensor that a filter hides is still there.
    layer.setSubsetString(f"sensor_id = '{first}'")
    layer.startEditing()
    layer.changeAttributeValue(sensor(first).id(), index("model"), "dome")
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt(f"Point({EAST + 5} {NORTH - 5})"))
    added["model"] = "dome"
    layer.addFeature(added)
    settle()
    assert bill() == [["cam", "100"], ["dome", "1,800"], ["mount", "700"], ["mount", "2,000"], ["Total", "4,600"]]
    layer.commitChanges()
    layer.setSubsetString("")
    settle()
    assert sensor(first)["range"] == 60
    assert_that_all_follows(4600)

    # A wall just before the fence hides it from everyone.
    walls = layer_of("Obstacles (lines)")
    walls.startEditing()
    line = f"LineString({EAST - 50} {NORTH - 1}, {EAST + 250} {NORTH - 1})"
    walls.changeGeometry(next(walls.getFeatures()).id(), QgsGeometry.fromWkt(line))
    settle()
    assert dock().verdict.text().startswith("Partial: 200.0 m of 200.0 m")
    walls.commitChanges()
    settle()
    assert float(summary_in(folder / "saved.gpkg")["uncovered_m"]) == 200
    assert layer_of("Obstacles").featureCount() == 1


def a_plan_of_given_sensors_keeps_its_spares():
    folder = copy_of_the_site("given")
    files = {"INPUT": str(folder / "fence.gpkg"), "SENSORS": str(folder / "sensors.gpkg"), "RANGE": "reach"}
    outputs = {name: QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for name in ("OUTPUT", "SPARE")}
    results = processing.runAndLoadResults("perimeter:solve", files | outputs | {"FALLBACK": "partial"})
    settle()
    assert project.mapLayer(results["OUTPUT"]) == sensors()
    look_at_the_site()
    press("Adjust")
    drag(at(50, 0), at(50, 30))
    x, y = place_of(sensor("S1"))
    expected = max(x - math.sqrt(50**2 - y**2), 0) + 100 - x - math.sqrt(50**2 - y**2)
    assert dock().verdict.text().startswith(f"Partial: {expected:.1f} m")
    press("Add")
    click(at(50, -10))
    assert top_group().name() == "Partial, cost 7, as it stands"
    press("Save edits")
    assert [one["sensor_id"] for one in layer_of("Spare sensors").getFeatures()] == ["S3"]
    dialog = press("Run again")
    assert (given_in(dialog)["RANGE_FIELD"], given_in(dialog)["SENSORS"]) == ("reach", files["SENSORS"])
    log = run(dialog)
    assert top_group().name() == "Covered, cost 5", log


def the_plugin_is_switched_off_and_on():
    open_plan(copy_of_the_site("off") / "saved.gpkg")
    layer = sensors()
    press("Print layout")
    layout = newest_layout()
    press("Adjust")
    turn_away(west())
    settle()
    assert qgis.utils.unloadPlugin("perimeter_coverage")
    settle()
    assert dock() is None
    assert top_group().name() == "Out of date: not checked"
    assert layout.itemById("verdict").currentText().startswith("OUT OF DATE")
    assert layer.commitChanges()

    assert qgis.utils.loadPlugin("perimeter_coverage")
    assert qgis.utils.startPlugin("perimeter_coverage")
    settle()
    assert unwatched_m() > 0
    assert_that_all_follows(2200)
    assert layout.itemById("verdict").currentText().startswith("Partial")


def all_of_them():
    seen["played"] = []
    for name in SETUP["scenes"]:
        try:
            globals()[name]()
            seen["played"].append(name)
        except Exception as error:
            trace = "".join(traceback.TracebackException.from_exception(error, capture_locals=True).format())
            note_failure(f"\n{name}: {trace}{dock() and dock().verdict.text()} {our_messages()}")
            screenshot(name)
        new_project()


play(all_of_them)
