"""Runs in the real desktop: a new user's first visit. Writes what it saw, and screenshots, to the folder in SEEN."""

import faulthandler
import json
import os
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEvent, QObject, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDockWidget, QLabel, QMenu, QTextEdit

FOLDER, SAMPLES, seen = Path(os.environ["SEEN"]), Path(os.environ["SAMPLES"]), {}
iface, project = qgis.utils.iface, QgsProject.instance()


class Browser(QObject):
    @pyqtSlot(QUrl)
    def open(self, url):
        seen["help"] = Path(url.toLocalFile()).read_text(encoding="utf-8")


def settle(is_busy=lambda: False):
    while True:
        for _ in range(15):
            QgsApplication.processEvents()
            time.sleep(0.02)
        if not (is_busy() or iface.mapCanvas().isDrawing()):
            return


def choose(text):
    (menu,) = (one for one in iface.vectorMenu().findChildren(QMenu) if one.title() == "Perimeter Coverage")
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()
    settle()
    dialogs = [one for one in QgsApplication.topLevelWidgets() if isinstance(one, QgsProcessingAlgorithmDialogBase)]
    return next((one for one in dialogs if one.isVisible()), None)


def press_run(dialog, name):
    dialog.runButton().click()
    settle(lambda: not dialog.runButton().isEnabled())
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.grab().save(str(FOLDER / f"{name}-log.png"))
    dialog.close()
    settle()
    iface.mainWindow().grab().save(str(FOLDER / f"{name}.png"))
    group, canvas = project.layerTreeRoot().children()[0], iface.mapCanvas()
    labels = canvas.labelingResults().labelsWithinRect(canvas.extent().buffered(canvas.extent().width()))
    seen[name] = {
        "log": log,
        "group": group.name(),
        "layers": {node.name(): node.layer().metadata().abstract() for node in group.findLayers()},
        "bar": our_messages(),
        "labels": {one.labelText: canvas.extent().contains(one.labelRect) for one in labels},
    }


def our_messages():
    """QGIS adds one of its own when a task takes some seconds."""
    return [item.text() for item in iface.messageBar().items() if item.title() == "Perimeter Coverage"]


def run(algorithm, name, **files):
    project.clear()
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
    iface.mapCanvas().setExtent(
        iface.mapCanvas().mapSettings().layerExtentToOutputExtent(values["INPUT"], values["INPUT"].extent())
    )
    iface.mapCanvas().zoomByFactor(1.05)
    dialog = processing.createAlgorithmDialog(f"perimeter:{algorithm}", values)
    dialog.show()
    press_run(dialog, name)


def visit():
    iface.mainWindow().resize(1400, 860)
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    choose("Help")
    choose("Make a print layout")
    seen["no_plan"] = [item.text() for item in iface.messageBar().items()]

    dialog = choose("Open the sample site")
    dialog.resize(980, 820)
    settle()
    dialog.grab().save(str(FOLDER / "dialog.png"))
    seen["dialog"] = [one.text() for one in dialog.mainWidget().findChildren(QLabel) if one.isVisible() and one.text()]
    seen["dialog_help"] = Path(QUrl(dialog.algorithm().helpUrl()).toLocalFile()).exists()
    press_run(dialog, "sample")

    result = project.mapLayersByName("Sensors on")[0]
    iface.setActiveLayer(result)
    dialog = choose("Cheapest")
    values = dialog.createProcessingParameters()
    seen["again"] = [project.mapLayer(values[name]).name() for name in ("INPUT", "SENSORS")]
    dialog.setParameters({"SENSORS": result.id()})
    press_run(dialog, "own_result")

    run("solve", "corner", INPUT="dead_corner.geojson", SENSORS="dead_corner_sensors.geojson")
    choose("Make a print layout")
    (layout,) = project.layoutManager().layouts()
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    QgsLayoutExporter(layout).exportToImage(str(FOLDER / "layout.png"), settings)
    seen["layout"] = {
        "items": [name for name in ("title", "verdict", "legend", "scale", "north", "map") if layout.itemById(name)],
        "scale": layout.itemById("map").scale(),
        "verdict": layout.itemById("verdict").text(),
        "layers": [one.name() for one in layout.itemById("map").layers()],
    }
    for designer in iface.openLayoutDesigners():
        designer.close()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    on = project.mapLayersByName("Sensors on")[0]
    on.startEditing()
    on.translateFeature(next(on.getFeatures()).id(), 0.001, 0)
    on.commitChanges()
    iface.messageBar().clearWidgets()
    choose("Make a print layout")
    seen["edited"] = {
        "group": project.layerTreeRoot().children()[0].name(),
        "bar": our_messages(),
        "layouts": len(project.layoutManager().layouts()),
    }

    island = {"INPUT": "island.geojson", "SENSORS": "island_sensors.geojson"}
    run("stress", "stress", ROSE="25", **island)
    run("replay", "replay", EVENTS="island_events.csv", **island)
    clock = iface.mapCanvas().temporalController()
    seen["steps"] = [clock.currentFrameNumber(), iface.mapCanvas().mapSettings().isTemporal()]
    QDesktopServices.unsetUrlHandler("file")
    del browser


def main():
    faulthandler.enable(file=2)
    try:
        visit()
    except Exception:
        seen["broke"] = traceback.format_exc()
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(1500, main)
