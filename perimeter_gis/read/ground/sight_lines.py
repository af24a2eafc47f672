"""Where the lines of sight of a site may run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...crs.projection import OFF_THE_MAP
from ...model.ground import Heights, Window
from ...model.sensors import Sensors

_TARGETS = 1000
_BEARINGS = 16


@dataclass(frozen=True)
class SightLines:
    """The `eyes` that have some perimeter within their `reach`, and `targets` close together along it."""

    eyes: Points
    reach: Floats
    targets: Points

    @staticmethod
    def between(sensors: Sensors, perimeter: Objects) -> SightLines:
        """With no perimeter, the targets are at the end of each sensor's range."""
        looks = shapely.is_missing(sensors.polygons) & (np.abs(sensors.position) < OFF_THE_MAP / 1e3)
        eyes = sensors.position[looks]
        reach = sensors.range[looks]
        if not len(perimeter):
            compass = np.exp(2j * np.pi * np.arange(_BEARINGS) / _BEARINGS)
            return SightLines(eyes, reach, (eyes[:, None] + 0.999 * reach[:, None] * compass).ravel())
        spacing = shapely.length(perimeter).sum() / _TARGETS or 1
        targets = as_points(shapely.get_coordinates(shapely.segmentize(perimeter, spacing)))
        distance, _ = cKDTree(as_xy(targets)).query(as_xy(eyes))
        reaches = distance <= reach + spacing / 2
        return SightLines(eyes[reaches], reach[reaches], targets)

    @property
    def ends(self) -> Points:
        """The eyes and the targets."""
        return np.concatenate([self.eyes, self.targets])

    def window(self, heights: Heights) -> Window:
        """The cells that the lines may depend on. Some may lie beyond the raster."""
        if not len(self.eyes):
            return 0, 0, 0, 0
        cells = as_xy(heights.to_cells(self.ends))
        column, row = np.floor(cells.min(axis=0)) - 1
        last_column, last_row = np.ceil(cells.max(axis=0)) + 1
        return int(row), int(column), int(last_row - row) + 1, int(last_column - column) + 1


def some_of(points: Points, most: int = 25) -> Points:
    """Points at even steps through a list."""
    evenly_spaced = np.linspace(0, len(points) - 1, min(most, len(points))).astype(int)
    return np.asarray(points[evenly_spaced])
