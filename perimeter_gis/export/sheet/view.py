"""The coordinates that a map is drawn in, and how they lie on the page."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from matplotlib.axes import Axes

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...crs.projection import Projection

POINTS_PER_MM = 72 / 25.4
CLEAR_PT = 34.0
"""Kept clear inside the frame, so that the scale bar and the north arrow hide no part of the perimeter."""


@dataclass(frozen=True)
class View:
    """`move` takes points of the working plane to the map's coordinates, and `back` returns them.

    `east` and `north` are a metre on the ground at the map's centre, in those coordinates.
    """

    move: Callable[[Points], Points]
    back: Callable[[Points], Points]
    east: complex
    north: complex

    @staticmethod
    def of(projection: Projection, around: Objects, *, in_user_crs: bool = False) -> View:
        """The view of some shapes of the working plane. By default it is that plane itself."""
        move: Callable[[Points], Points] = projection.points_to_user if in_user_crs else np.asarray
        back = partial(projection.points_to_metres, source=projection.user_crs) if in_user_crs else np.asarray
        west, south, east, north = shapely.total_bounds(around)
        centre = np.array([complex(west + east, south + north) / 2])
        (axis,), _ = projection.local_axes(centre, np.ones(1))
        here, eastward, northward = move(centre + axis * np.array([0, 1, 1j]))
        return View(move, back, eastward - here, northward - here)

    @property
    def units_per_metre(self) -> Floats:
        """Along the map's x and its y."""
        return np.asarray(np.hypot(as_xy(np.array(self.east)), as_xy(np.array(self.north))))

    def shapes(self, on_plane: Objects) -> Objects:
        """Shapes of the working plane in the map's coordinates."""
        return np.asarray(shapely.transform(on_plane, lambda xy: as_xy(self.move(as_points(xy)))), dtype=object)

    def direction(self, bearing: float) -> complex:
        """The unit vector on the page of a bearing from true north."""
        step = self.east * math.sin(math.radians(bearing)) + self.north * math.cos(math.radians(bearing))
        on_page = complex(*(as_xy(np.array(step)) / self.units_per_metre))
        return on_page / abs(on_page)

    def frame(
        self, axes: Axes, essential: Objects, desirable: Objects | None = None, scale: float | None = None
    ) -> float:
        """Centre shapes of the working plane, by default at a round scale that fits. Returns the n of 1:n."""
        low, high = _corners(self.shapes(essential))
        room = size_in_points(axes)
        per_point = np.max((high - low) / self.units_per_metre / np.maximum(room - 2 * CLEAR_PT, room / 2))
        if desirable is not None and np.any(~shapely.is_empty(desirable)):
            # Up to a point: one long-range footprint must not reduce the site to a speck.
            least, most = _corners(self.shapes(desirable))
            slack = 0.3 * np.max((high - low) / self.units_per_metre) * self.units_per_metre
            clear = CLEAR_PT * per_point * self.units_per_metre * 0.8
            low, high = np.clip(least + clear, low - slack, low), np.clip(most - clear, high, high + slack)
            per_point = np.max((high - low) / self.units_per_metre / np.maximum(room - 2 * CLEAR_PT, room / 2))
        scale = scale or _rounded_up(max(float(per_point) * POINTS_PER_MM * 1000, 1e-3))
        half = room * scale / (POINTS_PER_MM * 1000) * self.units_per_metre / 2
        centre = (low + high) / 2
        axes.set_xlim(centre[0] - half[0], centre[0] + half[0])
        axes.set_ylim(centre[1] - half[1], centre[1] + half[1])
        axes.set_aspect(float(self.units_per_metre[0] / self.units_per_metre[1]))
        return scale


def size_in_points(axes: Axes) -> Floats:
    """The width and height of the room that the axes have on the page."""
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return np.asarray(np.divide(box.size, axes.figure.dpi / 72))


def on_page(axes: Axes, xy: Floats) -> Floats:
    """Map coordinates as points from the axes' lower left corner."""
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    return np.asarray((xy - low) / (high - low) * size_in_points(axes))


def _corners(shapes: Objects) -> tuple[Floats, Floats]:
    xy = shapely.get_coordinates(shapes)
    xy = xy[np.isfinite(xy).all(axis=1)]
    return xy.min(axis=0), xy.max(axis=0)


def _rounded_up(number: float) -> float:
    """To two significant figures."""
    step = 10.0 ** (math.floor(math.log10(number)) - 1)
    return math.ceil(number / step) * step
