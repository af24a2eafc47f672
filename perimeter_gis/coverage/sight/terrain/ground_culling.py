"""Finds the parts of a mesh that may hide a target, from coarse to fine: tiles, then large blocks, then small ones.

At each size, a block that lies under or beyond its eye's horizon is culled with all that it holds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....basics.arrays import Ints, Points, as_xy, expand_ranges
from ..eye_view import View
from .ground_mesh import GroundMesh
from .pyramid import CHILDREN, SIDE, Pyramid

Blocks = tuple[Ints, Ints]
"""Pairs of an eye and a block of the pyramid."""

_PARENTS_AT_ONCE = 2500

_BEND = 0.01
"""A straight line bends among the cells of another CRS, by less than this share of its length."""

_CORNERS_BEYOND = 3
"""So many corners past the raster's own, all the rest are alike. See `GridAxis`."""


def large_blocks_in_view(mesh: GroundMesh, view: View) -> Iterator[Blocks]:
    """As many at a time as the mesh can keep loaded. Their numbers hold only until the next are asked for."""
    eye, tile = _tiles_in_the_boxes(mesh, view)
    distinct, which = np.unique(tile, return_inverse=True)
    centre, radius = mesh.tiles.discs(distinct)
    may_hide = view.horizon.may_be_hidden_by(eye, centre[which] - view.eyes.position[eye], radius[which])
    eye = eye[may_hide]
    for pairs, slot in mesh.tiles.loaded(tile[may_hide]):
        yield _children_in_view(mesh.tiles.pyramid, view, (eye[pairs], slot), 0)


def small_blocks_in_view(mesh: GroundMesh, view: View, large: Blocks) -> Blocks:
    """Those within some large blocks."""
    return _children_in_view(mesh.tiles.pyramid, view, large, 1)


def in_even_parts(blocks: Blocks, most: int, multiple: int = 1) -> list[Blocks]:
    """The fewest parts of about equal size that have at most so many blocks.

    If there are several, their number is a `multiple` of the given one.
    """
    eye, block = blocks
    count = math.ceil(len(eye) / most)
    if count > 1:
        count += -count % multiple
    return list(zip(np.array_split(eye, count), np.array_split(block, count), strict=True)) if count else []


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


def _children_in_view(pyramid: Pyramid, view: View, parents: Blocks, depth: int) -> Blocks:
    """The children that are not culled. Parents at depth 0 are whole tiles."""
    eyes = [np.empty(0, int)]
    children = [np.empty(0, int)]
    for eye, parent in in_even_parts(parents, _PARENTS_AT_ONCE):
        cylinders = pyramid.children(depth, parent, view.eyes.position[eye], view.eyes.z[eye])
        may_hide = view.horizon.may_be_hidden_by(eye[:, None], *cylinders, view.eyes.fall)
        pair, child = np.divmod(np.flatnonzero(may_hide), CHILDREN)
        eyes.append(eye[pair])
        children.append(parent[pair] * CHILDREN + child)
    return np.concatenate(eyes), np.concatenate(children)
