r"""A raster of heights as a mesh of triangles: its height at a point, and its profile along a line.

A square lies between four cell centres, and is split into two triangles along its higher diagonal.

    a---b      a---b      --> u, along a row
    | \ |  or  | / |     |
    c---d      c---d      v, down a column
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....basics.arrays import Floats, Ints, Points, as_points, as_xy, expand_ranges
from ....model.ground import Heights
from .pyramid import CORNERS, SIDE
from .tiles import GridAxis, Tiles, first_corner

_LONGEST_STRAIGHT_M = 64.0
"""Over this length, neither a change of CRS nor the curve of the earth bends a line by more than `TOUCH`."""

_ROUNDING = 1e-9
_STEPS_TO_ABCD = np.array([[0], [1], [CORNERS], [CORNERS + 1]])


@dataclass(frozen=True)
class Profile:
    """Segments in pieces that each lie in one triangle: from the share `low` to `high`, and the ground at both."""

    segment: Ints
    low: Floats
    high: Floats
    low_z: Floats
    high_z: Floats


class GroundMesh:
    """The terrain, or a surface. A surface has an `underlay`, which gives the heights for its missing cells."""

    def __init__(self, heights: Heights, near: complex, underlay: Callable[[Points], Floats] | None = None) -> None:
        self._heights = heights
        self.tiles = Tiles(heights, underlay)
        self.voids_block = underlay is None
        """Whether unknown ground blocks sight. Where a surface is unknown, there is open air."""
        here = heights.to_cells(np.array([near]))
        centres = heights.to_plane(here + np.array([0, 1, 1j]))
        self.cell = float(np.abs(centres[1:] - centres[0]).min())
        """The shorter side of a cell at the point `near`, in metres."""

    def grid_index(self, points: Points) -> Points:
        """Points of the working plane as column + i row, counted in the mesh's corners."""
        return self._index_of_cells(self._heights.to_cells(points))

    def level(self, points: Points) -> Floats:
        """The height at each point; NaN where it is unknown."""
        index = self.grid_index(points)
        square = _floor(index)
        return _height_within(self._corner_heights(square), index - square)

    def profile(self, start: Points, end: Points) -> Profile:
        """The ground along some segments, in order."""
        # A leg is a part of a segment that is short enough to be straight among the cells too.
        leg_count = np.ceil(np.abs(end - start) / _LONGEST_STRAIGHT_M).astype(int)
        segment, leg_number = expand_ranges(np.zeros_like(leg_count), leg_count)
        leg_count = leg_count[segment]
        step = (end - start)[segment]
        leg_start = self._heights.to_cells(start[segment] + step * (leg_number / leg_count))
        leg_end = self._heights.to_cells(start[segment] + step * ((leg_number + 1) / leg_count))

        along_legs = self._profile_in_cells(leg_start, leg_end)
        leg = along_legs.segment
        low = (leg_number[leg] + along_legs.low) / leg_count[leg]
        high = (leg_number[leg] + along_legs.high) / leg_count[leg]
        return Profile(segment[leg], low, high, along_legs.low_z, along_legs.high_z)

    def _profile_in_cells(self, start: Points, end: Points) -> Profile:
        """As `profile`, for segments that are given in the raster's cells."""
        # A chord is the part of a segment within one square.
        segment, low, high = self._cut_at_grid_lines(start, end)
        step = (end - start)[segment]
        enters = self._index_of_cells(start[segment] + low * step)
        leaves = self._index_of_cells(start[segment] + high * step)
        square = _floor((enters + leaves) / 2)
        corners = self._corner_heights(square)
        enters = enters - square
        leaves = leaves - square

        chord, begin, finish = _cut_at_the_diagonal(corners, enters, leaves)
        across = (leaves - enters)[chord]
        length = (high - low)[chord]
        corners = corners[:, chord]
        return Profile(
            segment=segment[chord],
            low=low[chord] + begin * length,
            high=low[chord] + finish * length,
            low_z=_height_within(corners, enters[chord] + begin * across),
            high_z=_height_within(corners, enters[chord] + finish * across),
        )

    def _cut_at_grid_lines(self, start: Points, end: Points) -> tuple[Ints, Floats, Floats]:
        """Segments in parts that each lie in one square: the segment, and from what share of it to what share."""
        at_columns, column_shares = _grid_crossings(self.tiles.across, start.real, end.real)
        at_rows, row_shares = _grid_crossings(self.tiles.down, start.imag, end.imag)
        segment = np.concatenate([np.arange(len(start)), at_columns, at_rows])
        low = np.concatenate([np.zeros(len(start)), column_shares, row_shares])
        # A share is at most 1, so this sorts by segment and then by share.
        order = np.argsort(2 * segment + low, kind="stable")
        segment = segment[order]
        low = low[order]
        is_last = np.diff(segment, append=-1) != 0
        high = np.where(is_last, 1, np.roll(low, -1))
        real = np.flatnonzero(high - low > _ROUNDING)
        return segment[real], low[real], high[real]

    def _index_of_cells(self, cells: Points) -> Points:
        return np.asarray(self.tiles.across.index(cells.real) + 1j * self.tiles.down.index(cells.imag))

    def _corner_heights(self, square: Points) -> Floats:
        """The heights of a, b, c and d, of shape (4, squares). A square is the column + i row of its corner a."""
        tile = _floor(square / SIDE)
        within_tile = square - SIDE * tile
        offset = (within_tile.real + CORNERS * within_tile.imag).astype(int)
        heights = np.empty((4, len(square)))
        for some, slot in self.tiles.loaded(tile):
            heights[:, some] = self.tiles.z.take(first_corner(slot) + offset[some] + _STEPS_TO_ABCD)
        return heights


def _grid_crossings(axis: GridAxis, start: Floats, end: Floats) -> tuple[Ints, Floats]:
    """Each crossing of a segment with a grid line of one axis, as the segment and the share along it."""
    # Beyond the raster the ground is all alike, and needs no cuts.
    least = np.clip(axis.index(np.minimum(start, end)), -3, axis.count + 2)
    most = np.clip(axis.index(np.maximum(start, end)), -3, axis.count + 2)
    first_line = np.floor(least).astype(int) + 1
    stop_line = np.maximum(np.ceil(most).astype(int), first_line)
    segment, line = expand_ranges(first_line, stop_line)
    share = (axis.place(line) - start[segment]) / (end - start)[segment]
    return segment, np.clip(share, 0, 1)


def _cut_at_the_diagonal(corners: Floats, enters: Points, leaves: Points) -> tuple[Ints, Floats, Floats]:
    """Chords of squares, from u + iv to u + iv, in one or two parts: the chord, and from what share to what share."""
    a, b, c, d = corners
    joins_ad = a + d > b + c
    # The signed offsets of both ends from the diagonal.
    before = np.where(joins_ad, enters.real - enters.imag, enters.real + enters.imag - 1)
    after = np.where(joins_ad, leaves.real - leaves.imag, leaves.real + leaves.imag - 1)
    crosses = (before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > _ROUNDING)
    cut = np.divide(before, before - after, out=np.ones(len(before)), where=crosses)
    chord, half = expand_ranges(np.zeros(len(before), int), 1 + crosses)
    return chord, np.where(half == 0, 0, cut[chord]), np.where(half == 0, cut[chord], 1)


def _height_within(corners: Floats, at: Points) -> Floats:
    """The height at a place u + iv within each square."""
    a, b, c, d = corners
    u = np.clip(at.real, 0, 1)
    v = np.clip(at.imag, 0, 1)
    plane_abc = a + u * (b - a) + v * (c - a)
    # The twist is how far d lies above that plane. It is positive where ad is the higher diagonal.
    twist = a + d - b - c
    weight_of_d = np.where(twist > 0, np.minimum(u, v), np.maximum(u + v - 1, 0))
    return np.asarray(plane_abc + twist * weight_of_d)


def _floor(points: Points) -> Points:
    return as_points(np.floor(as_xy(points)))
