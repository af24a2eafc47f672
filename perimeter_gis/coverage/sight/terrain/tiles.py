"""A raster's heights and places, in tiles that are read when a sight line first crosses them.

A corner is a cell's centre, and a square lies between four corners: a and b in one row, and c and d in the next. A tile
owns SIDE by SIDE squares. It also stores a border, one square wide, above and to the left of them, so that each of its
squares can look at those two neighbours.

    +--+--+--+--+
    |  border   |
    +  @--+--+--+      @ is the tile's first corner
    |  | its own|
    +  + squares+
    |  |        |
    +--+--+--+--+

A corner's address is its flat index in arrays of shape (slots, CORNERS, CORNERS). The next corner in the row is 1
further on, and the one in the next row CORNERS further.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, Points, as_points, as_xy, run_edges
from ....model.ground import Heights, Window
from .pyramid import CORNERS, SIDE, Pyramid
from .tile_frames import TileFrames

MOST_TILES = 1024

_TILES_READ_TOGETHER = 4
"""The side, in tiles, of the largest window that is read from the raster."""

_CLIFF_CELLS = 1e-3
"""The width of the squares that join the raster's edge to the ground beyond it."""

_NODES = np.linspace(0, 1, 5)
"""Where along each side of a tile its places are projected exactly."""


def first_corner(slot: Ints) -> Ints:
    """The address of the first of its own corners, for the tile in each slot."""
    return np.asarray(slot * CORNERS**2 + CORNERS + 1)


class GridAxis:
    """Where the corners lie along the columns or the rows. An index counts corners, and a place counts cells.

    Corners 0 to count - 1 are the cells' centres. One more on either side is at the raster's edge, level with
    the last centre. The next is a hair beyond that, and it and all further ones are outside the raster.

        index    -3    -2 -1    0         1
        place    -1    -0.5     0         1
                outside  | raster
    """

    def __init__(self, count: int) -> None:
        self.count = count
        last = count - 1
        index_and_place = [
            (-2e9, -2e9 + 2),
            (-3, -1),
            (-2, -0.5 - _CLIFF_CELLS),
            (-1, -0.5),
            (0, 0),
            # The knots have to differ, even in a raster of one cell.
            (last + 1e-9, last + 1e-9),
            (last + 1, last + 0.5),
            (last + 2, last + 0.5 + _CLIFF_CELLS),
            (last + 3, last + 1),
            (2e9, 2e9 - 2),
        ]
        self._index, self._place = np.array(index_and_place).T
        # Interpolating only the difference keeps the two exactly equal within the raster.
        self._shift = self._place - self._index

    def place(self, index: Floats) -> Floats:
        """The place of a corner, or of a point between two."""
        return np.asarray(index + np.interp(index, self._index, self._shift))

    def index(self, place: Floats) -> Floats:
        """The inverse of `place`."""
        return np.asarray(place - np.interp(place, self._place, self._shift))

    def holds(self, index: Ints) -> Bools:
        """Whether each corner is within the raster, or on its edge."""
        return np.asarray((index >= -1) & (index <= self.count))


class Tiles:
    """A cache of tiles, each in a slot of the arrays below. When all slots are taken, it starts afresh.

    A tile is named by its column + i row. With an `underlay`, a missing cell takes the height that it gives.
    """

    def __init__(self, heights: Heights, underlay: Callable[[Points], Floats] | None) -> None:
        self.heights = heights
        self.across = GridAxis(heights.raster.columns)
        self.down = GridAxis(heights.raster.rows)
        self._underlay = underlay
        self._slots: dict[complex, int] = {}
        by_address = (MOST_TILES, CORNERS, CORNERS)
        self.at = np.empty(by_address, complex)
        """Each corner's place on the working plane."""
        self.z = np.empty(by_address)
        """Each corner's height, or NaN."""
        self.pyramid = Pyramid(MOST_TILES)
        self.frames = TileFrames(MOST_TILES)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        """A copy starts empty, because the arrays are large."""
        return Tiles, (self.heights, self._underlay)

    def loaded(self, tiles: Points) -> Iterator[tuple[Ints, Ints]]:
        """Loads as many of the tiles at a time as fit, and gives their places in `tiles` and their slots."""
        # The same tile mostly comes many times in a row, so only the first of each run is sorted.
        repeats = np.diff(tiles, prepend=np.nan) == 0
        first, last = run_edges(repeats)
        distinct, tile_of_run = np.unique(tiles[first], return_inverse=True)
        number = np.repeat(tile_of_run, last + 1 - first)
        for begin in range(0, len(distinct), MOST_TILES // 2):
            group = distinct[begin : begin + MOST_TILES // 2].tolist()
            if len(self._slots.keys() | group) > MOST_TILES:
                self._slots.clear()
            if missing := [tile for tile in group if tile not in self._slots]:
                self._load(np.array(missing, complex))
            slots = np.array([self._slots[tile] for tile in group])
            in_group = np.flatnonzero((number >= begin) & (number < begin + len(group)))
            yield in_group, slots[number[in_group] - begin]

    def discs(self, tiles: Points) -> tuple[Points, Floats]:
        """The centre and radius of a disc on the working plane that holds each tile. Nothing is read."""
        index = SIDE * (tiles[:, None] + np.array([0, 1, 1j, 1 + 1j]))  # (tiles, 4)
        cells = self.across.place(index.real) + 1j * self.down.place(index.imag)
        corners = self.heights.to_plane(cells.ravel()).reshape(-1, 4)
        centre = corners.mean(axis=1)
        # A little more, because a tile's sides may be bent.
        return centre, 1.02 * np.abs(corners - centre[:, None]).max(axis=1)

    def _load(self, tiles: Points) -> None:
        # The indices of each tile's corners, of shape (tiles, CORNERS).
        columns = (SIDE * tiles.real[:, None]).astype(int) + np.arange(-1, SIDE + 1)
        rows = (SIDE * tiles.imag[:, None]).astype(int) + np.arange(-1, SIDE + 1)
        slots = slice(len(self._slots), len(self._slots) + len(tiles))
        self._place(slots, self.across.place(columns), self.down.place(rows))
        # These have the shape (tiles, CORNERS, CORNERS).
        at = self.at[slots]
        z = self.z[slots]
        self._read(tiles, columns, rows, z)
        on_the_raster = self.down.holds(rows)[:, :, None] & self.across.holds(columns)[:, None, :]
        z[~on_the_raster] = self.heights.fill
        if self._underlay is not None and (missing := on_the_raster & np.isnan(z)).any():
            z[missing] = self._underlay(at[missing])

        self.pyramid.store(slots, at, z)
        self._slots.update(zip(tiles.tolist(), range(slots.start, slots.stop), strict=True))

    def _place(self, slots: slice, columns: Floats, rows: Floats) -> None:
        """Five by five points of each tile go through PROJ. A polynomial gives the others to within a micrometre."""
        column_nodes, column_weights = _interpolation(columns)
        row_nodes, row_weights = _interpolation(rows)
        cells = column_nodes[:, None, :] + 1j * row_nodes[:, :, None]  # (tiles, 5, 5)
        lattice = self.heights.to_plane(cells.ravel()).reshape(cells.shape)
        self.frames.store(slots, columns, rows, lattice)
        # Offsets from the middle are small, and lose less to rounding.
        middle = lattice[:, 2:3, 2:3]
        along_node_rows = (lattice - middle) @ column_weights.transpose(0, 2, 1)
        # The weights are real, so x and y are interpolated side by side.
        np.matmul(row_weights, along_node_rows.view(float), out=self.at[slots].view(float))
        self.at[slots] += middle

    def _read(self, tiles: Points, columns: Ints, rows: Ints, z: Floats) -> None:
        """Fills `z` with the nearest cell's height at each corner. Neighbouring tiles are read as one window."""
        columns = np.clip(columns, 0, self.across.count - 1)
        rows = np.clip(rows, 0, self.down.count - 1)
        neighbourhood = as_points(as_xy(tiles) // _TILES_READ_TOGETHER)
        groups = [np.flatnonzero(neighbourhood == one) for one in np.unique(neighbourhood)]
        windows = [_window_around(rows[group], columns[group]) for group in groups]
        for group, (top, left, _, _), values in zip(groups, windows, self.heights.read(windows), strict=True):
            for tile in group:
                z[tile] = values[rows[tile] - top].take(columns[tile] - left, axis=1)


def _interpolation(places: Floats) -> tuple[Floats, Floats]:
    """For each row of places, the nodes of a polynomial, and the weight of each node at each place.

    The shapes are (tiles, nodes) and (tiles, places, nodes).
    """
    low = places[:, :1]
    span = places[:, -1:] - low
    powers = np.polynomial.polynomial.polyvander((places - low) / span, len(_NODES) - 1)
    values_to_coefficients = np.linalg.inv(np.vander(_NODES, increasing=True))
    return low + span * _NODES, powers @ values_to_coefficients


def _window_around(rows: Ints, columns: Ints) -> Window:
    return int(rows.min()), int(columns.min()), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1
