"""Draws over the map what the selected sensors see, and what only they see."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..sinks import geometry_of
from .checks import Share

SEEN = "#ffe14d"
"""QGIS draws a selection in yellow."""

ALONE = "#111111"


class Highlight:
    """A yellow area and line for what is seen, with a black core where nothing else sees it."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self.areas = _band(canvas, QgsWkbTypes.GeometryType.PolygonGeometry, SEEN, 1)
        wash = QColor(SEEN)
        wash.setAlphaF(0.4)
        self.areas.setFillColor(wash)
        self.seen = _band(canvas, QgsWkbTypes.GeometryType.LineGeometry, SEEN, 9)
        self.alone = _band(canvas, QgsWkbTypes.GeometryType.LineGeometry, ALONE, 3)

    def show(self, share: Share, layer: Any) -> None:
        """Draw a share, which is in the CRS of a layer."""
        self.clear()
        for band, shapes in ((self.areas, share.areas), (self.seen, share.seen), (self.alone, share.alone)):
            for wkb in shapes:
                band.addGeometry(geometry_of(wkb), layer)

    def clear(self) -> None:
        """Draw nothing."""
        self.areas.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        self.seen.reset(QgsWkbTypes.GeometryType.LineGeometry)
        self.alone.reset(QgsWkbTypes.GeometryType.LineGeometry)

    def remove(self) -> None:
        """Take it off the canvas for good."""
        for band in (self.areas, self.seen, self.alone):
            self._canvas.scene().removeItem(band)


def _band(canvas: Any, kind: Any, colour: str, pixels: int) -> Any:
    band = QgsRubberBand(canvas, kind)
    band.setStrokeColor(QColor(colour))
    band.setWidth(pixels)
    return band
