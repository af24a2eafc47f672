"""Loads the synthetic sample works that comes with the plugin."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsMarkerSymbol,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ..library import styles
from ..styling import shade, style

_BUNDLED = Path(__file__).parent.parent / "sample_data"
_GROUP = "Sample works (synthetic)"


def load_sample(canvas: Any) -> dict[str, Any]:
    """Add the layers and zoom to them. Returns the parameters that solve the site."""
    # A copy, so that edits and QGIS's side files stay out of the plugin.
    folder = Path(QgsProcessingUtils.generateTempFilename("sample"))
    shutil.copytree(_BUNDLED, folder)
    sensors = QgsVectorLayer(str(folder / "works_sensors.geojson"), "Sample sensors")
    fence = QgsVectorLayer(str(folder / "works.geojson"), "Sample works")
    buildings = QgsVectorLayer(str(folder / "works_buildings.geojson"), "Sample buildings")
    terrain = QgsRasterLayer(str(folder / "works_terrain.tif"), "Sample terrain")
    catalogue = QgsVectorLayer(str(folder / "catalogue.csv"), "Sample catalogue")
    dot = {
        "size": "1.8",
        "color": styles.palette.PAPER,
        "outline_color": styles.palette.PERIMETER,
        "outline_width": "0.3",
    }
    sensors.renderer().setSymbol(QgsMarkerSymbol.createSimple(dot))
    style(fence, "perimeter")
    style(buildings, "obstacles")
    shade(terrain)
    project = QgsProject.instance()
    crs = project.crs() if project.mapLayers() else terrain.crs()
    group = project.layerTreeRoot().insertGroup(0, _GROUP)
    for layer in (sensors, fence, buildings, terrain, catalogue):
        group.addLayer(project.addMapLayer(layer, False)).setExpanded(False)
    extent = QgsCoordinateTransform(fence.crs(), crs, project).transformBoundingBox(fence.extent())

    def zoom() -> None:
        project.setCrs(crs)
        canvas.setExtent(extent.buffered(0.2 * max(extent.width(), extent.height())))
        canvas.refresh()

    # After QGIS has set the CRS and the extent for the first layers of a project, which it does a moment later.
    QTimer.singleShot(100, zoom)
    return {"INPUT": fence.id(), "SENSORS": sensors.id(), "OBSTACLES": [buildings.id()], "TERRAIN": terrain.id()}
