"""A raster's heights and places, in tiles that are read when a sight line first crosses them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...basics.arrays import Floats, Ints, Points, as_points, as_xy, run_edges
from ...model.ground import Heights

SIDE = 64
"""The squares along a tile's side. A square lies between four corners, which are cell centres."""

CORNERS = SIDE + 2
"""The corners along a stored tile's side: its own, and those of one more square before them."""

BLOCKS = (16, 4, 1)
"""The sides of the blocks of squares whose highest point is kept, from coarse to fine."""

MOST_TILES = 1024
_TILES_READ_TOGETHER = 8
_NODES = np.linspace(0, 1, 5)
_CLIFF = 1e-3


class GridAxis:
    """Where the corners lie along the columns or the rows, in cells.

    Corners 0 to count - 1 are the cells' centres. One more on either side is at the raster's edge, level with
    the last centre. The next is a hair beyond that, and it and all further ones are outside the raster.
    """

    def __init__(self, count: int) -> None:
        self.count, last = count, count - 1
        self._index = np.array([-2e9, -3, -2, -1, 0, last + 1e-9, last + 1, last + 2, last + 3, 2e9])
        shift = np.array([2, 2, 1.5 - _CLIFF, 0.5, 0, 0, -0.5, _CLIFF - 1.5, -2, -2])
        self._place = self._index + shift

    def place(self, index: Floats) -> Floats:
        """The place of a corner, or of a point between two."""
        return np.asarray(index + np.interp(index, self._index, self._place - self._index))

    def index(self, place: Floats) -> Floats:
        """The way back of `place`."""
        return np.asarray(place + np.interp(place, self._place, self._index - self._place))


class Tiles:
    """The tiles in memory, each in a slot of the arrays below. When all slots are taken, it starts afresh.

    Unknown ground is NaN in `z`. With `underlay`, a missing cell takes that height instead, and what stays unknown
    is open air; without it, unknown ground blocks, and the squares at its rim are infinitely high in `tops`.
    """

    def __init__(self, heights: Heights, underlay: Callable[[Points], Floats] | None) -> None:
        self.heights, self._underlay = heights, underlay
        self.across, self.down = GridAxis(heights.raster.columns), GridAxis(heights.raster.rows)
        self._slots: dict[complex, int] = {}
        self.z = np.empty((MOST_TILES, CORNERS, CORNERS))
        self.at = np.empty((MOST_TILES, CORNERS, CORNERS), complex)
        self.unknown, self.rising = np.empty((2, MOST_TILES, CORNERS, CORNERS), bool)
        """For the square after each corner: whether it is unknown, and whether its diagonal starts at that corner."""
        self.tops = {side: np.empty((MOST_TILES, SIDE // side, SIDE // side)) for side in BLOCKS}
        self.diagonal = np.empty(MOST_TILES)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Tiles, (self.heights, self._underlay)

    def loaded(self, tiles: Points) -> Iterator[tuple[Ints, Ints]]:
        """Some of the items at a time, and the slots of their tiles, which are given as column + i row."""
        first, _ = run_edges(np.append(False, tiles[1:] == tiles[:-1])[: len(tiles)])
        distinct, run = np.unique(tiles[first], return_inverse=True)
        which = np.repeat(run, np.diff(first, append=len(tiles)))
        for begin in range(0, len(distinct), MOST_TILES // 2):
            group = distinct[begin : begin + MOST_TILES // 2].tolist()
            if len(self._slots) + sum(tile not in self._slots for tile in group) > MOST_TILES:
                self._slots.clear()
            self._load(np.array([tile for tile in group if tile not in self._slots], complex))
            items = np.flatnonzero((which >= begin) & (which < begin + len(group)))
            yield items, np.array([self._slots[tile] for tile in group])[which[items] - begin]

    def _load(self, tiles: Points) -> None:
        if not len(tiles):
            return
        columns, rows = (
            (SIDE * part[:, None]).astype(int) + np.arange(-1, SIDE + 1) for part in (tiles.real, tiles.imag)
        )
        at, z = self._places(columns, rows), self._heights(tiles, columns, rows)
        within = [(index >= -1) & (index <= axis.count) for index, axis in ((rows, self.down), (columns, self.across))]
        inside = within[0][:, :, None] & within[1][:, None, :]
        z[~inside] = self.heights.fill
        if self._underlay is not None and (missing := inside & np.isnan(z)).any():
            z[missing] = self._underlay(at[missing])

        slots = slice(len(self._slots), len(self._slots) + len(tiles))
        self.z[slots], self.at[slots] = z, at
        a, b, c, d = z[:, :-1, :-1], z[:, :-1, 1:], z[:, 1:, :-1], z[:, 1:, 1:]
        top = np.maximum(np.maximum(a, b), np.maximum(c, d))
        unknown = self.unknown[slots, :-1, :-1] = np.isnan(top)
        self.rising[slots, :-1, :-1] = a + d > b + c
        top = np.where(unknown, -np.inf, top)
        # A square answers for its first two sides, and so for its neighbours' last two.
        rim = (unknown[:, 1:, 1:] != unknown[:, :-1, 1:]) | (unknown[:, 1:, 1:] != unknown[:, 1:, :-1])
        top, side = np.where(rim, np.inf, top[:, 1:, 1:]), 1
        for wanted in reversed(BLOCKS):
            while side < wanted:
                top, side = np.maximum(top[:, ::2], top[:, 1::2]), 2 * side
                top = np.maximum(top[:, :, ::2], top[:, :, 1::2])
            self.tops[side][slots] = top
        step = at[:, 1:, 1:] - at[:, :-1, :-1], at[:, 1:, :-1] - at[:, :-1, 1:]
        self.diagonal[slots] = 1.01 * np.max([np.abs(one[:, ::8, ::8]).max(axis=(1, 2)) for one in step], axis=0)
        self._slots |= {tile: slots.start + number for number, tile in enumerate(tiles.tolist())}

    def _places(self, columns: Ints, rows: Ints) -> Points:
        """Five by five points of each tile go through PROJ. A polynomial gives the others to within a micrometre."""
        nodes, weights = [], []
        for index, axis in ((rows, self.down), (columns, self.across)):
            place = axis.place(index)
            low, span = place[:, :1], place[:, -1:] - place[:, :1]
            nodes.append(low + span * _NODES)
            weights.append(
                np.polynomial.polynomial.polyvander((place - low) / span, 4)
                @ np.linalg.inv(np.vander(_NODES, increasing=True))
            )
        lattice = self.heights.to_plane((nodes[1][:, None, :] + 1j * nodes[0][:, :, None]).ravel()).reshape(-1, 5, 5)
        middle = lattice[:, 2:3, 2:3]
        return np.asarray(middle + weights[0] @ (lattice - middle) @ weights[1].transpose(0, 2, 1))

    def _heights(self, tiles: Points, columns: Ints, rows: Ints) -> Floats:
        """The nearest cell's height at each corner. Neighbouring tiles are read as one window."""
        columns, rows = np.clip(columns, 0, self.across.count - 1), np.clip(rows, 0, self.down.count - 1)
        _, group = np.unique(as_points(as_xy(tiles) // _TILES_READ_TOGETHER), return_inverse=True)
        members = [np.flatnonzero(group == number) for number in range(group.max() + 1)]
        windows = [
            (
                int(rows[some].min()),
                int(columns[some].min()),
                int(np.ptp(rows[some])) + 1,
                int(np.ptp(columns[some])) + 1,
            )
            for some in members
        ]
        z = np.empty((len(tiles), CORNERS, CORNERS))
        for some, (top, left, _, _), values in zip(members, windows, self.heights.read(windows), strict=True):
            z[some] = values[rows[some, :, None] - top, columns[some, None, :] - left]
        return z
