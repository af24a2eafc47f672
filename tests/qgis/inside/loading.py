"""Runs that load their results into the project."""

import gc

import processing
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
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


def drawn_alone(layer, style, crs=None, rotation=0, scale=2000, edits=None):
    """A layer in one of the library's styles, around its middle, after `edits` to its cells that are not saved.

    Gives its labels' places, and the inked place farthest from the middle, all in millimetres right and up.
    """
    from perimeter_coverage import styling

    layer = made({"": layer})[""]
    assert not styling.style(layer, style)
    layer.startEditing()
    for name, value in (edits or {}).items():
        assert layer.changeAttributeValue(next(layer.getFeatures()).id(), layer.fields().indexOf(name), value)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs) if crs else layer.crs())
    settings.setOutputSize(QSize(300, 300))
    settings.setOutputDpi(254)
    middle = settings.layerToMapCoordinates(layer, layer.extent().center())
    settings.setExtent(QgsRectangle.fromCenterAndSize(middle, 0.01, 0.01))
    settings.setExtent(settings.extent().scaled(scale / settings.scale()))
    settings.setRotation(rotation)
    variables = QgsExpressionContext()
    variables.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(variables)

    def on_paper(x, y):
        return complex(x - 150, 150 - y) / 10

    labels = _rendered(settings).takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    places = {one.labelText: settings.mapToPixel().transform(one.labelRect.center()) for one in labels}
    layer.setLabelsEnabled(False)
    image = _rendered(settings).renderedImage()
    inked = [on_paper(x + 0.5, y + 0.5) for x in range(300) for y in range(300) if image.pixel(x, y) & 0xFF < 160]
    layer.rollBack()
    return {"tip": max(inked, key=abs), "labels": {text: on_paper(at.x(), at.y()) for text, at in places.items()}}


def greys_of_terrain(path, crs):
    """The middle of a raster as the plugin draws terrain, on a map in another CRS and ten times closer than whole."""
    from perimeter_coverage import styling

    layer = QgsRasterLayer(path, "Terrain")
    styling.shade(layer)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(150, 150))
    settings.setExtent(settings.layerExtentToOutputExtent(layer, layer.extent()).scaled(0.1))
    image = _rendered(settings).renderedImage()
    return [[image.pixel(x, y) & 0xFF for x in range(150)] for y in range(150)]


def _rendered(settings):
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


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
    image, counts = _rendered(settings).renderedImage(), {}
    for x in range(image.width()):
        for y in range(image.height()):
            if (colour := image.pixelColor(x, y).getRgb())[3]:
                counts[colour] = counts.get(colour, 0) + 1
    return counts
