"""Places labels where they hide nothing that matters, and leaves out those for which there is no room."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes

from ...basics.arrays import Floats, Objects
from ..styles.palette import PAPER
from .lettering import Pen
from .view import on_page, size_in_points

_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
"""Where a label may stand, in the order that readers prefer."""
_WIDEST_PT = 130.0
_CORNERS_KEPT_PT = ((150, 28), (26, 44))
"""The scale bar's, at the lower left, and the north arrow's, at the upper right."""


class Labeller:
    """Keeps a raster of the map, a point to a cell, of what is taken and what had better stay clear."""

    def __init__(self, axes: Axes, pen: Pen) -> None:
        self._axes, self._pen = axes, pen
        self._taken = np.zeros(np.ceil(size_in_points(axes)).astype(int), bool)
        self._busy = np.zeros_like(self._taken)
        (bar_width, bar_height), (arrow_width, arrow_height) = _CORNERS_KEPT_PT
        self._taken[:bar_width, :bar_height] = self._taken[-arrow_width:, -arrow_height:] = True

    def keep_clear(self, xy: Floats, radius: float) -> None:
        """No label may come within `radius` points of these places."""
        for centre in on_page(self._axes, xy):
            self._taken[_box(centre, radius)] = True

    def avoid(self, lines: Objects, *, always: bool = False) -> None:
        """Labels lie over these lines only for want of a better place; with `always`, never."""
        drawn = shapely.transform(lines, lambda xy: on_page(self._axes, xy))
        cells = shapely.get_coordinates(shapely.segmentize(drawn[shapely.length(drawn) > 0], 1)).astype(int)
        raster = self._taken if always else self._busy
        for shift in ((0, 0), (2, 0), (-2, 0), (0, 2), (0, -2)):
            raster[tuple(np.clip(cells + shift, 0, np.array(raster.shape) - 1).T)] = True

    def place(
        self,
        text: str,
        xy: Floats,
        distances: Sequence[float],
        size: float,
        colour: str,
        *,
        bold: bool = False,
        leader: bool = False,
    ) -> bool:
        """Label a place from the first of some `distances`, in points, that will do. Returns whether there was room."""
        text = self._pen.shortened(text, size, _WIDEST_PT, bold=bold)
        half = np.array([self._pen.width(text, size, bold=bold) + 2, size + 2]) / 2
        anchor = on_page(self._axes, xy)
        rounds = ([at for at in anchor + _SIDES * (half + far) if self._is_free(at, half)] for far in distances)
        free = next(filter(None, rounds), None)
        if free is None:
            return False
        centre = min(free, key=lambda at: int(self._busy[_box(at, half)].sum()))
        self._taken[_box(centre, half)] = True
        offset = centre - anchor
        reach = np.clip(anchor, centre - half, centre + half) - anchor
        if leader or np.abs(reach).max() > distances[0] + 1:
            self._point_at(xy, reach, colour)
        self._axes.annotate(
            text,
            (xy[0], xy[1]),
            xytext=(offset[0], offset[1]),
            textcoords="offset points",
            ha="center",
            va="center",
            zorder=20,
            bbox={"boxstyle": "round,pad=0.12", "facecolor": PAPER, "alpha": 0.7, "linewidth": 0},
            **self._pen.style(text, size, bold=bold, colour=colour),
        )
        return True

    def _point_at(self, xy: Floats, reach: Floats, colour: str) -> None:
        """A hairline from a place to its label."""
        line = {"arrowstyle": "-", "color": colour, "linewidth": 0.4, "shrinkA": 0, "shrinkB": 2.5}
        start = reach[0], reach[1]
        self._axes.annotate("", (xy[0], xy[1]), start, textcoords="offset points", arrowprops=line, zorder=19)

    def _is_free(self, centre: Floats, half: Floats) -> bool:
        on_the_map = np.all(centre >= half) and np.all(centre + half < self._taken.shape)
        return bool(on_the_map and not self._taken[_box(centre, half)].any())


def _box(centre: Floats, half: Floats | float) -> tuple[slice, ...]:
    low, high = np.maximum(np.round([centre - half, centre + half]), 0).astype(int)
    return tuple(map(slice, low, high))
