"""Loads the synthetic sample works that comes with the plugin."""

from __future__ import annotations

import filecmp
import itertools
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ..library import styles
from ..styling import shade, style

_BUNDLED = Path(__file__).parent.parent / "sample_data"
_GROUP = "Sample works (synthetic)"
_DESIGN = {"SETBACK": 8, "SPACING": 20, "MOUNT_COST": 1300, "AIM_ERROR": 1, "POSITION_ERROR": 0.5, "BAND_INSIDE": 3}


def load_sample(canvas: Any) -> dict[str, Any]:
    """Add the layers and zoom to them. Returns the parameters that design the site."""
    folder = _own_copy()
    sensors = QgsVectorLayer(str(folder / "works_sensors.geojson"), "Sample sensors")
    zones = QgsVectorLayer(str(folder / "works_zones.geojson"), "Sample zones")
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
    for layer in (sensors, zones, fence, buildings, terrain, catalogue):
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setExpanded(False)
        # The sensors are for choosing among, and a design draws the zones itself.
        node.setItemVisibilityChecked(layer not in (sensors, zones))
    extent = QgsCoordinateTransform(fence.crs(), crs, project).transformBoundingBox(fence.extent())

    def zoom() -> None:
        project.setCrs(crs)
        canvas.setExtent(extent.buffered(0.2 * max(extent.width(), extent.height())))
        canvas.refresh()

    # After QGIS has set the CRS and the extent for the first layers of a project, which it does a moment later.
    QTimer.singleShot(100, zoom)
    inputs = {"INPUT": fence, "CATALOGUE": catalogue, "TERRAIN": terrain, "ZONES": zones}
    return {name: layer.id() for name, layer in inputs.items()} | {"OBSTACLES": [buildings.id()], **_DESIGN}


def _own_copy() -> Path:
    """The sample in the user's profile, where a saved project finds it again. A copy that was edited is left be."""
    names = [path.name for path in _BUNDLED.iterdir()]
    home = Path(QgsApplication.qgisSettingsDirPath()) / "perimeter_coverage"
    folders = (home / f"sample-{number}" for number in itertools.count(1))
    folder = next(one for one in folders if not one.exists() or _is_the_sample(one, names))
    if not folder.exists():
        shutil.copytree(_BUNDLED, folder)
    return folder


def _is_the_sample(folder: Path, names: list[str]) -> bool:
    same, _, _ = filecmp.cmpfiles(_BUNDLED, folder, names, shallow=False)
    return len(same) == len(names)
