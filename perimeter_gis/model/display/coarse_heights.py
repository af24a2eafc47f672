"""A part of a raster at a resolution that is enough for a picture."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Floats, Ints, Points, as_xy
from ...errors import InputError
from ..ground import Heights


@dataclass(frozen=True)
class CoarseHeights:
    """The `block` stands for the cells from `first` on. That and their `size` are a row and a column."""

    heights: Heights
    first: Ints
    size: Ints
    block: Floats

    @staticmethod
    def around(heights: Heights, points: Points, across: int) -> CoarseHeights | None:
        """The window that holds some points of the working plane, with `across` to twice as many values a side.

        None if it is off the raster or cannot be read, since a flaw beyond the sight lines is no reason to lose a map.
        """
        cells = _rows_and_columns(heights, points)
        first = np.maximum(np.floor(cells.min(axis=0)), 0).astype(int)
        stop = np.minimum(np.ceil(cells.max(axis=0)) + 1, [heights.raster.rows, heights.raster.columns]).astype(int)
        size = stop - first
        if size.min() < 1:
            return None
        try:
            (block,) = heights.read([(*first.tolist(), *size.tolist())], max(1, int(size.max()) // across))
        except InputError:
            return None
        return CoarseHeights(heights, first, size, block)

    def at(self, points: Points) -> Floats:
        """The height at each point; NaN where it is unknown."""
        places = (_rows_and_columns(self.heights, points) - self.first + 0.5) * self.block.shape / self.size - 0.5
        return np.asarray(scipy.ndimage.map_coordinates(self.block, places.T, order=1, cval=np.nan))


def _rows_and_columns(heights: Heights, points: Points) -> Floats:
    return as_xy(heights.to_cells(points))[:, ::-1]
