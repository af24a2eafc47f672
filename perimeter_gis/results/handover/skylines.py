"""The far hills, which hide nothing of the site and are a good mark to aim by."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Floats, Points, as_xy
from ...coverage.sight.line_of_sight import LineOfSight
from ...model.display.coarse_heights import CoarseHeights
from ...model.ground import Heights
from .viewpoints import Viewpoint

_FARTHEST_M = 10_000.0
_MOST_CELLS_AWAY = 1500
"""A fine raster is followed less far, since all of that has to be read."""

_CELLS_ACROSS = 1000
_STEPS = 64


class Skyline:
    """The terrain around the points of a site, read once and coarsely. Level ground has no end."""

    def __init__(self, terrain: Heights | None, sight: LineOfSight | None, site: Points) -> None:
        self._is_level = terrain is None
        self._heights = None
        self._reach = 0.0
        if terrain and sight and sight.terrain:
            self._reach = min(_FARTHEST_M, _MOST_CELLS_AWAY * sight.terrain.cell)
            west, south = as_xy(site).min(axis=0) - self._reach
            east, north = as_xy(site).max(axis=0) + self._reach
            corners = np.add.outer([west, east], [1j * south, 1j * north]).ravel()
            self._heights = CoarseHeights.around(terrain, corners, _CELLS_ACROSS)

    def beyond(self, viewpoint: Viewpoint, azimuth: Floats, depth: float) -> Floats:
        """The highest elevation of the known ground beyond a depth, at each azimuth. It is -90 where there is none."""
        if self._heights is None or self._reach <= depth:
            return np.full(len(azimuth), 0.0 if self._is_level else -90.0)
        distance = np.geomspace(depth, self._reach, _STEPS)
        offsets = np.exp(1j * np.radians(azimuth))[:, None] * distance
        z = self._heights.at(viewpoint.points(offsets.ravel())).reshape(offsets.shape)
        return np.asarray(np.nan_to_num(viewpoint.elevations(distance, z), nan=-90).max(axis=1))
