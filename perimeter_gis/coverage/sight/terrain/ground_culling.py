"""Finds the squares of a mesh that may hide a target, from coarse to fine: tiles, then blocks, then single squares.

At each size, a block that lies under or beyond its eye's horizon is culled with all that it holds.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....basics.arrays import Ints, Points, as_xy, expand_ranges
from ..eye_view import View
from ..tolerances import TOUCH
from .ground_mesh import GroundMesh
from .tiles import BLOCK_SIDES, CORNERS, SIDE, Tiles, first_corner

_BLOCKS_AT_ONCE = 40_000

_BEND = 0.01
"""A straight line bends among the cells of another CRS, by less than this share of its length."""

_CORNERS_BEYOND = 3
"""So many corners past the raster's own, all the rest are alike. See `GridAxis`."""


def squares_in_view(mesh: GroundMesh, view: View) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of an eye and a square, some at a time. A square is named by the address of its first corner.

    The addresses hold only until the next pairs are asked for.
    """
    eye, tile = _tiles_in_the_boxes(mesh, view)
    distinct, which = np.unique(tile, return_inverse=True)
    centre, radius = mesh.tiles.discs(distinct)
    may_hide = view.horizon.may_be_hidden_by(eye, centre[which] - view.eyes.position[eye], radius[which])
    eye = eye[may_hide]
    for pairs, slot in mesh.tiles.loaded(tile[may_hide]):
        yield from _descend(mesh.tiles, view, eye[pairs], first_corner(slot), (SIDE, *BLOCK_SIDES))


def _tiles_in_the_boxes(mesh: GroundMesh, view: View) -> tuple[Ints, Points]:
    """Pairs of an eye and a tile, as column + i row, that may reach into its box."""
    box_corners = view.boxes[:, [0, 0, 2, 2]] + 1j * view.boxes[:, [1, 3, 1, 3]]
    on_the_grid = as_xy(mesh.grid_index(box_corners.ravel())).reshape(-1, 4, 2)
    # From here on the shape is (eyes, 2): a column and a row.
    low = on_the_grid.min(axis=1)
    high = on_the_grid.max(axis=1)
    spare = 1 + _BEND * (high - low).max(axis=1, keepdims=True)
    low = low - spare
    high = high + spare
    # Unknown ground beyond the raster blocks at its rim. Filled ground can hide a target anywhere, as the earth curves.
    if np.isnan(mesh.tiles.heights.fill):
        least = -1 - _CORNERS_BEYOND
        most = np.array([mesh.tiles.across.count, mesh.tiles.down.count]) + _CORNERS_BEYOND
        low = np.clip(low, least, most)
        high = np.clip(high, least, most)
    first = (low // SIDE).astype(int)
    count = (high // SIDE).astype(int) + 1 - first

    eye, number = expand_ranges(np.zeros(len(count), int), count.prod(axis=1))
    row, column = np.divmod(number, count[eye, 0])
    return eye, (first[eye, 0] + column) + 1j * (first[eye, 1] + row)


def _descend(tiles: Tiles, view: View, eye: Ints, corner: Ints, sides: tuple[int, ...]) -> Iterator[tuple[Ints, Ints]]:
    """From blocks of side `sides[0]`, each named by its first corner, down to the squares that are not culled."""
    if len(sides) == 1:
        yield eye, corner
        return
    side = sides[1]
    per_side = sides[0] // side
    # The place of each child within its parent.
    row, column = np.divmod(np.arange(per_side**2), per_side)
    parents_at_once = _BLOCKS_AT_ONCE // per_side**2
    for begin in range(0, len(eye), parents_at_once):
        # Parents run down the first axis, and their children along the second.
        its_eye = eye[begin : begin + parents_at_once, None]
        parent_corner = corner[begin : begin + parents_at_once, None]
        child_corner = parent_corner + side * (row * CORNERS + column)
        opposite_corner = child_corner + side * (CORNERS + 1)
        centre = (tiles.at.take(child_corner) + tiles.at.take(opposite_corner)) / 2 - view.eyes.position[its_eye]
        radius = side / 2 * tiles.diagonal[parent_corner // CORNERS**2]
        top = tiles.block_tops(side, parent_corner, row, column) - view.eyes.z[its_eye] - TOUCH
        parent, child = np.nonzero(view.horizon.may_be_hidden_by(its_eye, centre, radius, top, view.eyes.fall))
        yield from _descend(tiles, view, its_eye[parent, 0], child_corner[parent, child], sides[1:])
