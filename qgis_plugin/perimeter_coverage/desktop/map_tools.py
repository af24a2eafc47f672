"""The map tools that move, turn and add sensors."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsDistanceArea, QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsProject, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from ..library import styles
from .sensor_editor import SensorEditor

_GRIP_MM = 2.5
_MM_AN_INCH = 25.4
_STEP_M = 1.0


@dataclass(frozen=True)
class Grip:
    """What the pointer is over: the sensors that stand at a `place`, or one sensor's arrow, whose `tip` is there."""

    fids: list[int]
    place: Any
    tip: Any = None


class SensorTool(QgsMapTool):
    """What both tools share: finding what is under the pointer, and a line that follows a drag.

    Places are in the layer's CRS, and pixels on the canvas.
    """

    def __init__(self, canvas: Any, editor: Callable[[], SensorEditor | None]) -> None:
        super().__init__(canvas)
        self._editor = editor
        self._pressed_at: QPointF | None = None
        self._grip: Grip | None = None
        self._ring = _band(canvas, QgsWkbTypes.GeometryType.PointGeometry)
        self._ring.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        self._ring.setIconSize(15)
        self._line = _band(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self._line.setLineStyle(Qt.PenStyle.DashLine)

    def remove(self) -> None:
        """Take it off the canvas for good."""
        self.canvas().unsetMapTool(self)
        for band in (self._ring, self._line):
            self.canvas().scene().removeItem(band)

    def deactivate(self) -> None:
        self._let_go()
        super().deactivate()

    def keyPressEvent(self, event: Any) -> None:
        editor = self._editor()
        if event.key() == Qt.Key.Key_Escape:
            self._let_go()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and editor and editor.layer.selectedFeatureIds():
            editor.delete(editor.layer.selectedFeatureIds())
            # The canvas takes an event that is ignored for one that was dealt with.
            event.ignore()

    def grip_at(self, editor: SensorEditor, pixel: QPointF, *, arrows: bool = True) -> Grip | None:
        """The nearest sensor or arrow's tip, if one is within reach of a pixel."""
        layer = editor.layer
        reach = self._pixels(_GRIP_MM + styles.ARROW_MM)
        corners = [self._place(layer, pixel + QPointF(x, y)) for x in (-reach, reach) for y in (-reach, reach)]
        box: QgsRectangle = QgsGeometry.fromMultiPointXY(corners).boundingBox()
        features = [one for one in layer.getFeatures(QgsFeatureRequest(box)) if one.hasGeometry()]
        places = {one.id(): one.geometry().centroid().asPoint() for one in features}

        found = []
        for feature in features:
            place = places[feature.id()]
            on_the_canvas = self._pixel(layer, place)
            together = [fid for fid, other in places.items() if _apart(self._pixel(layer, other), on_the_canvas) < 1]
            found.append((_apart(on_the_canvas, pixel), Grip(together, place)))
            if arrows and (azimuth := editor.azimuth(feature)) is not None:
                tip = self.tip_of(layer, place, azimuth)
                found.append((_apart(tip, pixel), Grip([feature.id()], place, self._place(layer, tip))))
        distance, grip = min(found, key=lambda pair: pair[0], default=(math.inf, None))
        return grip if distance <= self._pixels(_GRIP_MM) else None

    def tip_of(self, layer: Any, place: Any, azimuth: float) -> QPointF:
        """The pixel of an arrow's tip, as the style draws it."""
        start = self._pixel(layer, place)
        step = self._pixel(layer, _stepped(layer, place, azimuth)) - start
        return start + step * (self._pixels(styles.ARROW_MM) / math.hypot(step.x(), step.y()))

    def _press(self, event: Any, grip: Grip | None) -> None:
        self._pressed_at = QPointF(event.originalPixelPoint())
        self._grip = grip

    def _is_dragging(self, event: Any) -> bool:
        at = QPointF(event.originalPixelPoint())
        return self._pressed_at is not None and _apart(at, self._pressed_at) >= QApplication.startDragDistance() / 2

    def _draw(self, layer: Any, start: Any, end: Any) -> None:
        """A ring at `end`, and a line to there, as far as they are given."""
        self._ring.setToGeometry(QgsGeometry.fromPointXY(end) if end else QgsGeometry(), layer)
        self._line.setToGeometry(QgsGeometry.fromPolylineXY([start, end]) if start and end else QgsGeometry(), layer)

    def _let_go(self) -> None:
        self._pressed_at = self._grip = None
        self._ring.reset(QgsWkbTypes.GeometryType.PointGeometry)
        self._line.reset(QgsWkbTypes.GeometryType.LineGeometry)

    def _pointed_at(self, layer: Any, event: Any) -> Any:
        """The place under the pointer, snapped as the project says."""
        return self.toLayerCoordinates(layer, event.snapPoint())

    def _pixel(self, layer: Any, place: Any) -> QPointF:
        return self.canvas().getCoordinateTransform().transform(self.toMapCoordinates(layer, place)).toQPointF()

    def _place(self, layer: Any, pixel: QPointF) -> Any:
        on_the_map = self.canvas().getCoordinateTransform().toMapCoordinates(pixel.toPoint())
        return self.toLayerCoordinates(layer, on_the_map)

    def _pixels(self, millimetres: float) -> float:
        return float(millimetres * self.canvas().mapSettings().outputDpi() / _MM_AN_INCH)


class AdjustTool(SensorTool):
    """A click selects. A drag turns an arrow, or moves the sensors at a place: those that are selected, or else all."""

    def canvasPressEvent(self, event: Any) -> None:
        editor = self._editor()
        if editor is None or event.button() != Qt.MouseButton.LeftButton:
            self._let_go()
            return
        self._press(event, self.grip_at(editor, QPointF(event.originalPixelPoint())))

    def canvasMoveEvent(self, event: Any) -> None:
        editor = self._editor()
        if editor is None:
            return
        if self._grip and self._is_dragging(event):
            self._draw(editor.layer, self._grip.place, self._target(editor, self._grip, event)[0])
        elif self._pressed_at is None:
            grip = self.grip_at(editor, QPointF(event.originalPixelPoint()))
            self._draw(editor.layer, None, grip and (grip.tip or grip.place))
            self.setCursor(Qt.CursorShape.OpenHandCursor if grip else Qt.CursorShape.ArrowCursor)

    def canvasReleaseEvent(self, event: Any) -> None:
        editor = self._editor()
        grip = self._grip
        was_pressed = self._pressed_at is not None
        was_dragged = self._is_dragging(event)
        self._let_go()
        if editor is None or not was_pressed:
            return
        layer = editor.layer
        if grip is None or not was_dragged:
            keeps = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            layer.selectByIds([*(layer.selectedFeatureIds() if keeps else ()), *(grip.fids if grip else ())])
            return
        place, onto = self._target(editor, grip, event)
        if grip.tip:
            editor.turn(grip.fids[0], bearing(layer, grip.place, place))
            layer.selectByIds(grip.fids)
        else:
            selected = [fid for fid in grip.fids if fid in layer.selectedFeatureIds()]
            editor.move(selected or grip.fids, place, onto)

    def _target(self, editor: SensorEditor, grip: Grip, event: Any) -> tuple[Any, int | None]:
        """Where a drag has got to, and a sensor that stands there."""
        under = None if grip.tip else self.grip_at(editor, QPointF(event.originalPixelPoint()), arrows=False)
        if under and not set(under.fids) & set(grip.fids):
            return under.place, under.fids[0]
        return self._pointed_at(editor.layer, event), None


class AddTool(SensorTool):
    """Press where the sensor stands, and drag towards what it is to watch."""

    def __init__(self, canvas: Any, editor: Callable[[], SensorEditor | None], model: Callable[[], Any]) -> None:
        super().__init__(canvas, editor)
        self._model = model
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasPressEvent(self, event: Any) -> None:
        editor = self._editor()
        if editor is None or event.button() != Qt.MouseButton.LeftButton:
            self._let_go()
            return
        mount = self.grip_at(editor, QPointF(event.originalPixelPoint()), arrows=False)
        self._press(event, mount or Grip([], self._pointed_at(editor.layer, event)))

    def canvasMoveEvent(self, event: Any) -> None:
        editor = self._editor()
        if editor and self._grip:
            self._draw(editor.layer, self._grip.place, self._pointed_at(editor.layer, event))
        elif editor:
            mount = self.grip_at(editor, QPointF(event.originalPixelPoint()), arrows=False)
            self._draw(editor.layer, None, mount and mount.place)

    def canvasReleaseEvent(self, event: Any) -> None:
        editor = self._editor()
        grip = self._grip
        was_dragged = self._is_dragging(event)
        self._let_go()
        if editor and grip:
            azimuth = bearing(editor.layer, grip.place, self._pointed_at(editor.layer, event)) if was_dragged else 0.0
            editor.add(grip.place, azimuth, self._model(), next(iter(grip.fids), None))


def bearing(layer: Any, start: Any, end: Any) -> float:
    """Degrees clockwise from true north, or from the grid's where the layer has no place on the globe."""
    globe = _globe(layer)
    return float(math.degrees(globe.bearing(start, end)) if globe else start.azimuth(end)) % 360


def _stepped(layer: Any, place: Any, azimuth: float) -> Any:
    """A place a little way off, at a true azimuth."""
    if _globe(layer) is None:
        return place.project(_STEP_M, azimuth)
    if layer.crs().isGeographic():
        step = _STEP_M / 111_000
        east = step * math.sin(math.radians(azimuth)) / math.cos(math.radians(place.y()))
        return QgsPointXY(place.x() + east, place.y() + step * math.cos(math.radians(azimuth)))
    grid_north = bearing(layer, place, place.project(_STEP_M, 0))
    return place.project(_STEP_M, azimuth - grid_north)


def _globe(layer: Any) -> Any:
    if not (layer.crs().isValid() and layer.crs().ellipsoidAcronym()):
        return None
    globe = QgsDistanceArea()
    globe.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
    return globe if globe.setEllipsoid(layer.crs().ellipsoidAcronym()) else None


def _apart(first: QPointF, second: QPointF) -> float:
    return math.hypot(first.x() - second.x(), first.y() - second.y())


def _band(canvas: Any, kind: Any) -> Any:
    band = QgsRubberBand(canvas, kind)
    band.setStrokeColor(QColor(styles.palette.SELECTED))
    band.setFillColor(QColor(0, 0, 0, 0))
    band.setWidth(2)
    return band
