"""Run by QGIS's Python: opens layers as a user would, with no plugin, and reports how each looks.

Arguments: a folder for pictures, then the layers' sources. Prints one JSON object.
"""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def report(layer, extent, picture):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(800, 800))
    settings.setOutputDpi(96)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    # In QGIS 3.22 a layer's constructor clears the timing that it has just read with the default style.
    layer.loadDefaultStyle()
    results, timing = job.takeLabelingResults(), layer.temporalProperties()
    return {
        "features": layer.featureCount(),
        "labels": sorted(label.labelText for label in results.labelsWithinRect(extent)) if results else [],
        "timing": [timing.startField(), timing.endField()] if timing.isActive() else None,
        "picture": picture,
    }


def main(folder, *sources):
    layers = [QgsVectorLayer(source, "layer", "ogr") for source in sources]
    reports = {}
    for number, (source, layer) in enumerate(zip(sources, layers, strict=True)):
        extent = layer.extent()
        reports[source] = report(layer, extent.buffered(max(extent.width() / 4, 100)), f"{folder}/{number}.png")
    print(json.dumps(reports))


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    main(*sys.argv[1:])
    application.exitQgis()
