"""The ways in which QGIS runs an algorithm."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import processing
import qgis.utils
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsProcessingAlgRunnerTask,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QEvent, QEventLoop, Qt, QThread, QThreadPool
from qgis.PyQt.QtWidgets import QTextEdit
from values import Log, described, made


def run(algorithm, parameters, cancel_at=None, invalid_geometries=None, transformations=None):
    """`processing.run`. With `cancel_at`, the user cancels once the progress bar reaches that."""
    log, chosen = Log(), QgsCoordinateTransformContext()
    for pair, operation in (transformations or {}).items():
        chosen.addCoordinateOperation(*map(QgsCoordinateReferenceSystem, pair), operation)
    context = createContext(log)
    context.setTransformContext(chosen)
    if invalid_geometries:
        context.setInvalidGeometryCheck(getattr(QgsFeatureRequest, invalid_geometries))
    if cancel_at is not None:
        log.progressChanged.connect(lambda percent: percent >= cancel_at and log.cancel())
    results = processing.run(algorithm, made(parameters), feedback=log, context=context)
    said = {"notes": log.notes, "warnings": log.warnings, "steps": log.steps}
    return {name: described(value) for name, value in results.items()} | said


def run_as_tasks(algorithm, rounds, cancel_first=False):
    """Run on Qt's pool, as the dialog does. The tasks of one round run at the same time."""
    QThreadPool.globalInstance().setMaxThreadCount(max(2, *map(len, rounds)))
    return [_round(algorithm, together, cancel_first and not number) for number, together in enumerate(rounds)]


def _round(algorithm, together, cancel):
    loop, ended, alive = QEventLoop(), {}, []

    def finish(number, context, succeeded, results):
        layers = {"OUTPUT": QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)} if results else {}
        ended[number] = {"succeeded": succeeded} | {name: described(v) for name, v in (results | layers).items()}
        if len(ended) == len(together):
            loop.quit()

    for number, parameters in enumerate(together):
        log = Log()
        context = createContext(log)
        instance = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
        task = QgsProcessingAlgRunnerTask(instance, made(parameters), context, log)
        task.executed.connect(lambda *outcome, number=number, context=context: finish(number, context, *outcome))
        if cancel:
            log.progressChanged.connect(lambda _, log=log: log.cancel(), Qt.ConnectionType.DirectConnection)
        alive.append((log, context, instance, task))
        QgsApplication.taskManager().addTask(task)
    loop.exec()
    return [ended[number] for number in range(len(together))]


def run_with_an_orphaned_crs(algorithm, parameters, definition):
    """`run`, on layers whose CRS was made by a thread that has ended, as the pool's do after half a minute."""
    made_there = []
    other_thread = ThreadPoolExecutor(1)
    QgsCoordinateReferenceSystem.invalidateCache()

    class Maker(QThread):
        def run(self):
            made_there.append(QgsCoordinateReferenceSystem(definition))
            # While a living thread has used it, the dead CRS also stays in QGIS's cache.
            other_thread.submit(made_there[0].toWkt).result()

    thread = Maker()
    thread.start()
    thread.wait()
    # The thread's own objects go a moment after it has ended.
    time.sleep(0.5)
    given = made(parameters)
    for layer in (given["INPUT"], given["SENSORS"]):
        layer.setCrs(made_there[0])
    with other_thread:
        return run(algorithm, given)


def run_batch(algorithm, rows):
    """Fill in the batch dialog, press Run, and return its log."""
    dialog = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById(algorithm))
    panel, context = dialog.mainWidget(), createContext()
    for number, row in enumerate(rows):
        if number:
            panel.addRow()
        for name, value in row.items():
            column = panel.parameter_to_column[name]
            if dialog.algorithm().parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(number + 1, column).setValue(value)
            else:
                panel.wrappers[number][column].setParameterValue(value, context)
    dialog.runAlgorithm()
    while not dialog.runButton().isEnabled():
        QgsApplication.processEvents()
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    # Left to Python's collector, the dialog goes in pieces while the project still signals to it.
    dialog.deleteLater()
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return log


def run_script(source):
    """Run lines as the Python console does, and return the value of the last."""
    *statements, last = source.splitlines()
    names = {"processing": processing}
    exec("\n".join(statements), names)
    return eval(last, names)


def catalogue():
    """What the toolbox shows."""
    provider = QgsApplication.processingRegistry().providerById("perimeter")
    if provider is None:
        return None
    algorithms = {algorithm.name(): _entry(algorithm) for algorithm in provider.algorithms()}
    return {"warning": provider.warningMessage(), "has_icon": not provider.icon().pixmap(16).isNull(), **algorithms}


def _entry(algorithm):
    return {
        "can_execute": algorithm.canExecute(),
        "help": algorithm.shortHelpString(),
        "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        "parameters": {
            parameter.name(): {
                "advanced": bool(parameter.flags() & parameter.Flag.FlagAdvanced),
                "optional": bool(parameter.flags() & parameter.Flag.FlagOptional),
                "default": described(parameter.defaultValue()),
                "help": parameter.help(),
            }
            for parameter in algorithm.parameterDefinitions()
            if not parameter.isDestination()
        },
    }


def loaded_modules():
    """The file and version of each imported module."""
    return {
        name: (vars(module).get("__file__"), str(vars(module).get("__version__")))
        for name, module in list(sys.modules.items())
        if isinstance(module, type(sys))
    }


def restart_plugin(python=None):
    """Switch the plugin off and on, as the plugin manager does. Returns the toolbox in between."""
    assert qgis.utils.unloadPlugin("perimeter_coverage")
    between = catalogue()
    true, sys.version_info = sys.version_info, python or sys.version_info
    assert qgis.utils.loadPlugin("perimeter_coverage")
    assert qgis.utils.startProcessingPlugin("perimeter_coverage")
    sys.version_info = true
    return between
