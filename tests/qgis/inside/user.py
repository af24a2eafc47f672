"""Runs in the real desktop: what a user does with the mouse, and what there is to read."""

import faulthandler
import json
import os
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsCoordinateTransform, QgsLayoutExporter, QgsPointXY, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QEvent, QMetaObject, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QLineEdit, QMenu, QMessageBox, QTextEdit, QToolButton

FOLDER = Path(os.environ["SEEN"])
SECONDS_UNTIL_STUCK = 150
iface = qgis.utils.iface
canvas = iface.mapCanvas()
project = QgsProject.instance()
seen = {}


def play(script):
    """Run a script once the desktop is up, write what it saw, and end. An error in any slot counts as its own."""

    def main():
        faulthandler.enable(file=2)
        sys.excepthook = lambda *error: note_failure("".join(traceback.format_exception(*error)))
        QgsApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        iface.mainWindow().setGeometry(0, 0, 1400, 860)
        iface.mainWindow().findChild(QDockWidget, "Browser").hide()
        watchdog = QTimer()
        watchdog.timeout.connect(close_any_question)
        watchdog.start(3000)
        try:
            script()
        except Exception:
            note_failure(traceback.format_exc())
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        os._exit(0)

    QTimer.singleShot(1500, main)


def close_any_question():
    """Nobody is there to answer it."""
    if isinstance(box := QgsApplication.activeModalWidget(), QMessageBox):
        note_failure(f"QGIS asked: {box.text()}")
        box.close()


def note_failure(text):
    seen["broke"] = seen.get("broke", "") + text
    (FOLDER / "failures.txt").write_text(seen["broke"])


def plugin():
    loaded = qgis.utils.plugins.get("perimeter_coverage")
    return loaded and loaded._menu


def dock():
    return iface.mainWindow().findChild(QDockWidget, "PerimeterPlan")


def settle(is_busy=lambda: False, seconds=SECONDS_UNTIL_STUCK):
    """Wait until nothing is being checked, run or drawn."""
    start = time.monotonic()
    broken_before = seen.get("broke")
    quiet_rounds = 0
    while quiet_rounds < 8:
        QgsApplication.processEvents()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.02)
        is_checking = plugin() and (plugin().plans.is_busy or plugin().files.background.waiting)
        quiet_rounds = 0 if is_busy() or is_checking or canvas.isDrawing() else quiet_rounds + 1
        assert time.monotonic() - start < seconds
        assert seen.get("broke") == broken_before


def open_dialog():
    dialogs = [one for one in QgsApplication.topLevelWidgets() if isinstance(one, QgsProcessingAlgorithmDialogBase)]
    return next((one for one in dialogs if one.isVisible()), None)


def choose(text):
    """Choose an item of the plugin's menu. Returns the dialog that it opens, if any."""
    (menu,) = (one for one in iface.vectorMenu().findChildren(QMenu) if one.title() == "Perimeter Coverage")
    next(action for action in menu.actions() if action.text().startswith(text)).trigger()
    settle()
    return open_dialog()


def button(text):
    return next(one for one in dock().findChildren(QToolButton) if one.isVisible() and one.text().rstrip("…") == text)


def press(text):
    """Press a button of the dock. Returns the dialog that it opens, if any."""
    assert button(text).isEnabled(), text
    button(text).click()
    settle()
    return open_dialog()


def answer_with(path):
    """Type a name into the file dialog that is about to open."""

    def answer():
        dialog = QgsApplication.activeModalWidget()
        if not isinstance(dialog, QFileDialog):
            QTimer.singleShot(50, answer)
            return
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QMetaObject.invokeMethod(dialog, "accept")

    QTimer.singleShot(50, answer)


def run(dialog, *, is_patient=True):
    """Press Run, wait, and close the dialog. Returns its log. An impatient user keeps the first plan on offer."""

    def is_running():
        if not is_patient and dialog.cancelButton().text() == "Stop and keep the best" and not pressed:
            pressed.append(dialog.cancelButton().click())
        return not dialog.runButton().isEnabled()

    pressed = []
    dialog.runButton().click()
    settle(is_running, 2 * SECONDS_UNTIL_STUCK)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    settle()
    return log


def given_in(dialog):
    """A dialog's values, with each layer by its name."""

    def named(value):
        if isinstance(value, list):
            return list(map(named, value))
        layer = project.mapLayer(value) if isinstance(value, str) else None
        return layer.name() if layer else value

    return {name: named(value) for name, value in dialog.createProcessingParameters().items()}


def pixel_of(layer, x, y):
    to_the_map = QgsCoordinateTransform(layer.crs(), canvas.mapSettings().destinationCrs(), project)
    return canvas.getCoordinateTransform().transform(to_the_map.transform(QgsPointXY(x, y))).toQPointF().toPoint()


def drag(start, end, *, wait=True, modifiers=Qt.KeyboardModifier.NoModifier):
    """Press the left button at one pixel of the map, and let go at another."""
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    middle = QPoint((start.x() + end.x()) // 2, (start.y() + end.y()) // 2)
    events = [
        (QEvent.Type.MouseMove, start, none, none),
        (QEvent.Type.MouseButtonPress, start, left, left),
        (QEvent.Type.MouseMove, middle, none, left),
        (QEvent.Type.MouseMove, end, none, left),
        (QEvent.Type.MouseButtonRelease, end, left, none),
    ]
    for kind, pixel, changed, held in events:
        QgsApplication.sendEvent(canvas.viewport(), QMouseEvent(kind, QPointF(pixel), changed, held, modifiers))
    if wait:
        settle()


def click(pixel):
    drag(pixel, pixel)


def click_row(listing, row):
    middle = QPointF(listing.visualItemRect(listing.item(row)).center())
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    for kind, held in ((QEvent.Type.MouseButtonPress, left), (QEvent.Type.MouseButtonRelease, none)):
        event = QMouseEvent(kind, middle, left, held, Qt.KeyboardModifier.NoModifier)
        QgsApplication.sendEvent(listing.viewport(), event)
    settle()


def rows_of(listing):
    return [listing.item(row).text() for row in range(listing.count())]


def bill():
    rows = map(dock().bill.topLevelItem, range(dock().bill.topLevelItemCount()))
    return [[row.text(0), row.text(3)] for row in rows]


def our_messages():
    """QGIS adds one of its own when a task takes some seconds."""
    return [item.text() for item in iface.messageBar().items() if item.title() == "Perimeter Coverage"]


def top_group():
    return project.layerTreeRoot().children()[0]


def layer_of(name, group=None):
    return next(node.layer() for node in (group or top_group()).findLayers() if node.name() == name)


def screenshot(name):
    settle()
    iface.mainWindow().grab().save(str(FOLDER / f"{name}.png"))


def newest_layout(picture=None):
    """The layout that was just opened. Its designer is closed."""
    (designer,) = iface.openLayoutDesigners()
    layout = designer.layout()
    if picture:
        settings = QgsLayoutExporter.ImageExportSettings()
        settings.dpi = 110
        QgsLayoutExporter(layout).exportToImage(str(FOLDER / f"{picture}.png"), settings)
    designer.close()
    settle()
    return layout


def new_project():
    while dialog := open_dialog():
        dialog.close()
    for layer in project.mapLayers().values():
        if hasattr(layer, "rollBack"):
            layer.rollBack()
    project.clear()
    settle()
