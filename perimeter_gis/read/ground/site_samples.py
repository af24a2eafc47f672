"""The cells of a raster around a site, read once, for comparing it with the other inputs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, as_xy
from ...errors import InputError
from ...model.ground import Heights, Window, shared_window
from .sight_lines import SightLines, some_of

_MOST_CELLS = 250_000
_MARGIN_CELLS = 8
_PATCH_CELLS = 64
_PATCHES = 16
"""Of a site with too many cells: around that many eyes, as many targets, and as many places between."""

_VOID_MARKS = np.array([0, -1, -9, -9.9, -9.99, -88, -88.8, -99, -99.9, -99.99, -100, -500, -888])
_LEAST_DROP_M = 20.0
_LEAST_DROP_IN_CELLS = 2
_UNDER_THE_FENCE = 10
"""Where most of the perimeter lies amid cells of a mark, it is likely a shore. The drop has to be this much greater."""


@dataclass(frozen=True)
class Sample:
    """Some `windows` of a raster, and their `blocks` of values in its own unit, with NaN for missing cells."""

    heights: Heights
    windows: list[Window]
    blocks: list[Floats]

    @staticmethod
    def of(heights: Heights, lines: SightLines) -> Sample:
        """All the cells that sight lines may depend on, or patches of them if they are many."""
        whole = 0, 0, heights.raster.rows, heights.raster.columns
        windows = [within for window in _windows(heights, lines) if (within := shared_window(window, whole))]
        try:
            return Sample(heights, windows, heights.raster.read(windows) if windows else [])
        except InputError:
            # The fault may lie where no line runs. If one does, it is refused then.
            return Sample(heights, [], [])

    def at(self, points: Points) -> Floats:
        """The height in metres of the cell at each point; NaN if it is missing or was not read."""
        values, _ = self._values(self._nearest_cells(points))
        return values * self.heights.metres_per_unit

    def lacks(self, points: Points, *, or_beside: bool = False) -> Bools:
        """Whether the cell at each point is known to be missing, or one of the four around it."""
        values, is_read = self._around(points) if or_beside else self._values(self._nearest_cells(points)[None])
        return np.asarray((is_read & np.isnan(values)).any(axis=0))

    def is_beyond(self, points: Points) -> Bools:
        """Whether each point lies outside the raster."""
        raster = self.heights.raster
        from_the_corner = as_xy(self.heights.to_cells(points)) + 0.5
        return np.asarray(
            ((from_the_corner < -1e-3) | (from_the_corner - 1e-3 > [raster.columns, raster.rows])).any(axis=1)
        )

    def places(self, most: int) -> Points:
        """The centres of cells that are spread over the sample, on the working plane."""
        found = [np.empty(0, complex)]
        for row, column, rows, columns in self.windows:
            # An irrational stride meets every row and column alike.
            count = min(most // len(self.windows), rows * columns)
            down = np.arange(count) * rows // count
            across = (np.arange(count) * 0.6180339887 % 1 * columns).astype(int)
            found.append(column + across + 1j * (row + down))
        return self.heights.to_plane(np.concatenate(found))

    def with_voids(self, fence: Points, terrain: Heights | None = None) -> tuple[Sample, list[float]]:
        """The same, where a usual mark for missing cells that lies far below all ground is one; and those it has.

        For a surface, the mark has to lie far below its `terrain` too.
        """
        values = np.concatenate([np.empty(0), *(block.ravel() for block in self.blocks)])
        metres_per_unit = self.heights.metres_per_unit
        marks = np.union1d(_VOID_MARKS, _VOID_MARKS.astype("float32"))
        low = values[values <= 0]
        lowest = min(values[values > 0].min(initial=np.inf), low[~np.isin(low, marks)].min(initial=np.inf))
        if np.isnan(values).all() or metres_per_unit < 0:
            return self, []
        # On ground that is all at one of the marks, that one is the ground.
        lowest = min(lowest, np.nanmax(values))
        around, is_read = self._around(fence)
        highest_by_the_fence = np.fmax.reduce(around)
        is_the_shore = (highest_by_the_fence[:, None] == marks).sum(axis=0) > is_read.any(axis=0).sum() / 2
        is_the_shore &= terrain is None
        least_drop_m = max(_LEAST_DROP_M, _LEAST_DROP_IN_CELLS * self._cell_m(fence[0]))
        is_void = (lowest - marks) * metres_per_unit > least_drop_m * np.where(is_the_shore, _UNDER_THE_FENCE, 1)
        voids = marks[is_void] if terrain is None else np.intersect1d(marks[is_void], terrain.voids)
        found = np.unique(low[np.isin(low, voids)])
        blocks = [np.where(np.isin(block, found), np.nan, block) for block in self.blocks]
        heights = replace(self.heights, voids=tuple(voids.tolist()))
        return Sample(heights, self.windows, blocks), found.tolist()

    def _cell_m(self, near: complex) -> float:
        centres = self.heights.to_plane(self.heights.to_cells(np.array([near])) + np.array([0, 1, 1j]))
        return float(np.abs(centres[1:] - centres[0]).max())

    def _nearest_cells(self, points: Points) -> Ints:
        return np.round(as_xy(self.heights.to_cells(points))).astype(int)

    def _around(self, points: Points) -> tuple[Floats, Bools]:
        """`_values` of the four cells around each point, of shape (4, points)."""
        # A point on a row of cell centres does not depend on the next row.
        steps = 0.4995 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        return self._values(np.round(as_xy(self.heights.to_cells(points)) + steps[:, None]).astype(int))

    def _values(self, cells: Ints) -> tuple[Floats, Bools]:
        """For cells with (column, row) on their last axis, their values and whether they were read."""
        values = np.full(cells.shape[:-1], np.nan)
        is_read = np.zeros(cells.shape[:-1], bool)
        for (row, column, rows, columns), block in zip(self.windows, self.blocks, strict=True):
            across = cells[..., 0] - column
            down = cells[..., 1] - row
            is_here = (across >= 0) & (across < columns) & (down >= 0) & (down < rows)
            values[is_here] = block[down[is_here], across[is_here]]
            is_read |= is_here
        return values, is_read


def _windows(heights: Heights, lines: SightLines) -> list[Window]:
    if not len(lines.eyes):
        return []
    row, column, rows, columns = lines.window(heights)
    if rows * columns <= _MOST_CELLS:
        return [(row - _MARGIN_CELLS, column - _MARGIN_CELLS, rows + 2 * _MARGIN_CELLS, columns + 2 * _MARGIN_CELLS)]
    eyes = some_of(lines.eyes, _PATCHES)
    nearest = lines.targets[np.abs(lines.targets - eyes[:, None]).argmin(axis=1)]
    middles = np.concatenate([eyes, some_of(lines.targets, _PATCHES), (eyes + nearest) / 2])
    # Patches lie on a grid, so that places near each other share one.
    patches = np.unique(np.round(as_xy(heights.to_cells(middles))).astype(int) // _PATCH_CELLS, axis=0) * _PATCH_CELLS
    return [(row, column, _PATCH_CELLS, _PATCH_CELLS) for column, row in patches.tolist()]
