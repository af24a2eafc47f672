"""Runs in the real desktop: a new user's first visit. Writes what it saw, and screenshots, to the folder in SEEN."""

import os
import sys
from pathlib import Path

# QGIS runs this text with no file of its own, so its neighbours are found from the samples.
sys.path.insert(0, str(Path(os.environ["SAMPLES"]).parent / "tests/qgis/inside"))

import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel
from user import (
    canvas,
    choose,
    dock,
    iface,
    new_project,
    newest_layout,
    our_messages,
    play,
    project,
    run,
    screenshot,
    seen,
    settle,
    top_group,
)

SAMPLES = Path(os.environ["SAMPLES"])


class Browser(QObject):
    @pyqtSlot(QUrl)
    def open(self, url):
        seen["help"] = Path(url.toLocalFile()).read_text(encoding="utf-8")


def press_run(dialog, name):
    log = run(dialog)
    screenshot(name)
    group = top_group()
    labels = canvas.labelingResults().labelsWithinRect(canvas.extent().buffered(canvas.extent().width()))
    seen[name] = {
        "log": log,
        "group": group.name(),
        "layers": {node.name(): node.layer().metadata().abstract() for node in group.findLayers()},
        "bar": our_messages(),
        "labels": {one.labelText: canvas.extent().contains(one.labelRect) for one in labels},
    }


def run_on(algorithm, name, **files):
    new_project()
    dock().hide()
    values = {
        key: one if key == "ROSE" else QgsVectorLayer(str(SAMPLES / one), one.split(".")[0])
        for key, one in files.items()
    }
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32618") if algorithm != "solve" else values["INPUT"].crs())
    for layer in (one for one in values.values() if not isinstance(one, str)):
        project.addMapLayer(layer)
        project.layerTreeRoot().findLayer(layer.id()).setItemVisibilityChecked(layer is values["INPUT"])
    values["INPUT"].renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#f3f1e7", "outline_color": "#999"}))
    settle()
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(values["INPUT"], values["INPUT"].extent()))
    canvas.zoomByFactor(1.05)
    dialog = processing.createAlgorithmDialog(f"perimeter:{algorithm}", values)
    dialog.show()
    press_run(dialog, name)


def visit():
    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    choose("Help")
    choose("Make a print layout")
    seen["no_plan"] = [item.text() for item in iface.messageBar().items()]

    choose("Open the sample site").close()
    sample = {layer.name().removeprefix("Sample "): layer.id() for layer in project.mapLayers().values()}
    dialog = choose("Cheapest")
    site = {"INPUT": sample["works"], "SENSORS": sample["sensors"], "TERRAIN": sample["terrain"]}
    dialog.setParameters(site | {"OBSTACLES": [sample["buildings"]]})
    settle()
    seen["dialog"] = [one.text() for one in dialog.mainWidget().findChildren(QLabel) if one.isVisible() and one.text()]
    seen["dialog_help"] = Path(QUrl(dialog.algorithm().helpUrl()).toLocalFile()).exists()
    press_run(dialog, "sample")

    result = project.mapLayersByName("Sensors on")[0]
    iface.setActiveLayer(result)
    dialog = choose("Cheapest")
    values = dialog.createProcessingParameters()
    seen["again"] = [project.mapLayer(values[name]).name() for name in ("INPUT", "SENSORS")]
    seen["ground_again"] = [project.mapLayer(values["TERRAIN"]).name(), len(values["OBSTACLES"])]
    dialog.setParameters({"SENSORS": result.id()})
    press_run(dialog, "own_result")

    run_on("solve", "corner", INPUT="dead_corner.geojson", SENSORS="dead_corner_sensors.geojson")
    choose("Make a print layout")
    layout = newest_layout()
    seen["layout"] = {
        "items": [name for name in ("title", "verdict", "legend", "scale", "north", "map") if layout.itemById(name)],
        "scale": layout.itemById("map").scale(),
        "verdict": layout.itemById("verdict").currentText(),
        "layers": [one.name() for one in layout.itemById("map").layers()],
    }

    on = project.mapLayersByName("Sensors on")[0]
    on.startEditing()
    on.translateFeature(next(on.getFeatures()).id(), 0.001, 0)
    on.commitChanges()
    seen["edited"] = {"group": top_group().name(), "layout": layout.itemById("verdict").currentText()}
    settle()
    seen["checked"] = {"group": top_group().name(), "layout": layout.itemById("verdict").currentText()}

    # A study is not checked again, so an edit takes its verdict away for good.
    run_on("shrink", "shrunk", INPUT="dead_corner.geojson", SENSORS="dead_corner_sensors.geojson")
    fence = next(node.layer() for node in top_group().findLayers() if node.layer().fields().isEmpty())
    fence.startEditing()
    fence.translateFeature(next(fence.getFeatures()).id(), 0.001, 0)
    fence.commitChanges()
    iface.messageBar().clearWidgets()
    choose("Make a print layout")
    layouts = len(project.layoutManager().layouts())
    seen["edited_study"] = {"group": top_group().name(), "bar": our_messages(), "layouts": layouts}

    island = {"INPUT": "island.geojson", "SENSORS": "island_sensors.geojson"}
    run_on("stress", "stress", ROSE="25", **island)
    run_on("replay", "replay", EVENTS="island_events.csv", **island)
    clock = canvas.temporalController()
    seen["steps"] = [clock.currentFrameNumber(), canvas.mapSettings().isTemporal()]
    QDesktopServices.unsetUrlHandler("file")
    del browser


play(visit)
