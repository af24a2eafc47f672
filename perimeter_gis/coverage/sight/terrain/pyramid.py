"""A pyramid of maxima over some tiles: an upright cylinder around each block of squares, at two sizes of block.

A tile is cut four by four into large blocks, and each of those into small ones. Child k of block n is block
16 n + k on the next level, with k counted along the rows. A tile's own number is its slot.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ....basics.arrays import Floats, Ints, Points

BLOCK = 4
"""The squares along a small block's side, and the children along any block's."""

CHILDREN = BLOCK**2

SIDE = BLOCK**3
"""The squares along a tile's side."""

CORNERS = SIDE + 2
"""The corners along a stored tile's side, with its border."""

_ROUNDING_M = 2e-3
"""More than single precision loses of a height on land."""


@dataclass(frozen=True)
class _Level:
    """Blocks with `side` squares a side. Both arrays have the shape (parents, CHILDREN), and single precision."""

    side: int
    centre: Points
    """From the first corner of the tile."""
    top: Floats

    @staticmethod
    def empty(side: int, slots: int) -> _Level:
        shape = (slots * (SIDE // side) ** 2 // CHILDREN, CHILDREN)
        return _Level(side, np.empty(shape, np.complex64), np.empty(shape, np.float32))


class Pyramid:
    """A block that may hold the rim of unknown ground is infinitely high. One that is all unknown is infinitely low."""

    def __init__(self, slots: int) -> None:
        self.levels = [_Level.empty(BLOCK**2, slots), _Level.empty(BLOCK, slots)]
        self.diagonal = np.empty(slots)
        """For each slot, a little more than the longest diagonal of a square, in metres."""
        self._origin = np.empty(slots, complex)

    def store(self, slots: slice, at: Points, z: Floats) -> None:
        """Takes in the corners of some tiles, of shape (tiles, CORNERS, CORNERS)."""
        self._origin[slots] = at[:, 1, 1]
        self.diagonal[slots] = _longest_diagonal(at)
        highest = _over_each_block(np.fmax, z[:, 1:, 1:])
        # A rim is tested with the square below it or to its right, so a void in a block's border counts too.
        has_a_void = _over_each_block(np.logical_or, np.isnan(z))
        top = np.where(has_a_void, np.inf, highest + _ROUNDING_M)
        top[np.isnan(highest)] = -np.inf
        for level in reversed(self.levels):
            corners = at[:, 1 :: level.side, 1 :: level.side] - at[:, 1:2, 1:2]
            parents_per_tile = len(level.top) // len(self._origin)
            parents = slice(slots.start * parents_per_tile, slots.stop * parents_per_tile)
            level.centre[parents] = _by_parent((corners[:, :-1, :-1] + corners[:, 1:, 1:]) / 2)
            level.top[parents] = _by_parent(top)
            top = _over_each_block(np.maximum, top)

    def children(self, depth: int, parent: Ints, eye: Points, eye_z: Floats) -> tuple[Points, Floats, Floats]:
        """The centres, radii and tops of each parent's children, relative to its eye, by (parent, child)."""
        level = self.levels[depth]
        slot = parent // CHILDREN**depth
        centre = level.centre.take(parent, axis=0)
        centre -= (eye - self._origin[slot]).astype(np.complex64)[:, None]
        top = level.top.take(parent, axis=0)
        top -= eye_z.astype(np.float32)[:, None]
        radius = (level.side / 2 * self.diagonal[slot]).astype(np.float32)
        return centre, np.repeat(radius, CHILDREN).reshape(top.shape), top


def place_of(block: Ints) -> tuple[Ints, Ints, Ints]:
    """The slot of each small block, and the row and the column of its first square among the tile's own."""
    slot, large_row, large_column, row, column = np.unravel_index(block, (block.max(initial=0) + 1, *[BLOCK] * 4))
    return slot, BLOCK * (BLOCK * large_row + row), BLOCK * (BLOCK * large_column + column)


def _over_each_block(combine: np.ufunc, values: Floats) -> Floats:
    """Combines the values of each tile in windows that start BLOCK apart. They overlap by what is left at the end."""
    count, overlap = divmod(values.shape[1], BLOCK)
    windows = [slice(first, first + BLOCK * count, BLOCK) for first in range(BLOCK + overlap)]
    by_rows = reduce(combine, [values[:, rows] for rows in windows])
    return np.asarray(reduce(combine, [by_rows[:, :, columns] for columns in windows]))


def _by_parent(values: Floats) -> Floats:
    """From the shape (tiles, rows, columns) to (parents, CHILDREN)."""
    parents_a_side = values.shape[1] // BLOCK
    return values.reshape(-1, parents_a_side, BLOCK, parents_a_side, BLOCK).swapaxes(2, 3).reshape(-1, CHILDREN)


def _longest_diagonal(at: Points) -> Floats:
    """For each tile. Squares change size slowly, so every eighth is measured, and a hundredth added."""
    falling = np.abs(at[:, 1::8, 1::8] - at[:, :-1:8, :-1:8])
    rising = np.abs(at[:, 1::8, :-1:8] - at[:, :-1:8, 1::8])
    return np.asarray(1.01 * np.maximum(falling, rising).max(axis=(1, 2)))
