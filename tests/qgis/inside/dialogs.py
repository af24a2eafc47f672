"""An algorithm's own dialog, filled in and pressed as a user would."""

import gc
import time
from contextlib import contextmanager

import processing
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QTextEdit
from values import Log, described, made

_SECONDS_A_LOOK = 0.01


@contextmanager
def _dialog_of(algorithm):
    dialog = AlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById(algorithm))
    try:
        yield dialog
    finally:
        dialog.deleteLater()
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _wait_for(is_so):
    while not is_so():
        QgsApplication.processEvents()
        time.sleep(_SECONDS_A_LOOK)


def dialog_starts_with(algorithm, layers, names):
    """The name of the layer in each of some boxes, in a project of `layers` by name. None if the box asks for one."""
    for name, layer in made(layers).items():
        layer.setName(name)
    with _dialog_of(algorithm) as dialog:
        values = {name: dialog.mainWidget().wrappers[name].parameterValue() for name in names}
        accepted = {
            name: value
            for name, value in values.items()
            if dialog.algorithm().parameterDefinition(name).checkValueIsAcceptable(value, createContext())
        }
    found = {name: QgsProject.instance().mapLayer(accepted.get(name) or "") for name in names}
    return {name: layer and layer.name() for name, layer in found.items()}


def dialog_passes_on(algorithm, parameters):
    """What the dialog makes of the values that it is opened with, as from the history."""
    with _dialog_of(algorithm) as dialog:
        dialog.setParameters(parameters)
        return {name: described(dialog.mainWidget().wrappers[name].parameterValue()) for name in parameters}


def cancel_in_dialog(algorithm, parameters, presses):
    """Press Run and then Cancel: at once, or with `presses` as often as that once the button offers to keep a plan."""
    with _dialog_of(algorithm) as dialog:
        dialog.setParameters(made(parameters))
        before = set(QgsProject.instance().mapLayers())
        dialog.runButton().click()
        gc.collect()
        if presses:
            _wait_for(lambda: "keep" in dialog.cancelButton().text() or dialog.runButton().isEnabled())
        for _ in range(presses or 1):
            dialog.cancelButton().click()
        _wait_for(lambda: dialog.runButton().isEnabled() and "keep" not in dialog.cancelButton().text())
        return {
            "log": dialog.findChild(QTextEdit, "txtLog").toPlainText(),
            "results": {name: described(value) for name, value in dialog.results().items()},
            "loaded": [one.name() for key, one in QgsProject.instance().mapLayers().items() if key not in before],
        }


class _Impatient(Log):
    def setProgressText(self, text):
        if "so far" in text:
            self.cancel()


def cancel_in_script(algorithm, parameters):
    """`processing.run`, whose feedback is cancelled at the first design."""
    log = _Impatient()
    results = processing.run(algorithm, made(parameters), feedback=log)
    return {name: described(value) for name, value in results.items()} | {"warnings": log.warnings}
