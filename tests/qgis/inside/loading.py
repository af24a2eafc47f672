"""Runs that load their results into the project."""

import gc

import processing
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    QgsDateTimeRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QDateTime, QSize
from qgis.PyQt.QtGui import QColor
from values import Log, described, made


def run_and_load(algorithm, parameters, times=()):
    """Each loaded layer by name, from the top, with the colours that it paints: always, and at each of `times`.

    Temporary outputs are loaded, and files given as "load:PATH".
    """
    project, given = QgsProject.instance(), made(parameters)
    before = set(project.mapLayers())
    for name, value in given.items():
        if isinstance(value, str) and (value == "TEMPORARY_OUTPUT" or value.startswith("load:")):
            given[name] = QgsProcessingOutputLayerDefinition(value.removeprefix("load:"), project)

    def load(*arguments):
        # The dialog loads results long after the run, when Python may have dropped anything not kept.
        gc.collect()
        handleAlgorithmResults(*arguments)

    processing.run(algorithm, given, onFinish=load, feedback=Log())
    from_the_top = [node.layer() for node in project.layerTreeRoot().findLayers() if node.layerId() not in before]
    return {layer.name(): _look(layer, times) for layer in from_the_top}


def _look(layer, times):
    look = described(layer) | {"labelled": layer.labelsEnabled()} if hasattr(layer, "fields") else {}
    if layer.isSpatial():
        look |= {"colours": _colours(layer, None), "colours_at": [_colours(layer, time) for time in times]}
    return look


def _colours(layer, time):
    """How many pixels have each colour, as (red, green, blue, alpha)."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(240, 240))
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    extent = layer.extent()
    settings.setExtent(extent.buffered(0.2 * max(extent.width(), extent.height()) or 1))
    if time:
        settings.setIsTemporal(True)
        settings.setTemporalRange(QgsDateTimeRange(QDateTime(time), QDateTime(time).addSecs(1), True, False))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, counts = job.renderedImage(), {}
    for x in range(image.width()):
        for y in range(image.height()):
            if (colour := image.pixelColor(x, y).getRgb())[3]:
                counts[colour] = counts.get(colour, 0) + 1
    return counts
