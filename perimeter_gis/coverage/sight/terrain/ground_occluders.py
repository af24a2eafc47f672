"""The edges of a mesh that can hide a target: its silhouette, and the rim of unknown ground.

An edge is on the silhouette if the triangle on the eye's side of it faces the eye, and the other faces away. Behind
such an edge the ground drops out of sight. What any other edge hides, a silhouette edge hides too, so an edge that is
in doubt is kept: it costs a little time, and changes nothing.

    a---b     Each square tests the edges ab and ac, and its diagonal.
    |   |     Its other two sides are the ab and ac of its neighbours.
    c---d
"""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Bools, Ints, cross
from ..eye_view import View
from ..spans import Spans
from ..tolerances import TALL, TOUCH
from .facing import Facing, facing_of
from .pyramid import BLOCK, CORNERS
from .tiles import Tiles

_SQUARES = (CORNERS * np.arange(BLOCK)[:, None] + np.arange(BLOCK)).ravel()
# From a block's first corner to the ends of its edges: first every ab, then every ac, ad and bc.
_ENDS = np.add.outer([[0, 0, 0, 1], [1, CORNERS, CORNERS + 1, CORNERS]], _SQUARES).reshape(2, -1)

# A block's own squares, and for each of them the one above and the one to the left.
_OWN = np.s_[1:, 1:]
_ABOVE = np.s_[:-1, 1:]
_LEFT = np.s_[1:, :-1]


def ground_occluders(tiles: Tiles, view: View, eye: Ints, block: Ints) -> tuple[Spans, Spans]:
    """The silhouette edges of some small blocks, and those on the rim of a void, made TALL. All run anticlockwise."""
    facing = facing_of(tiles, view.eyes, eye, block)
    is_known = facing.is_known
    is_rim = np.stack([is_known[_OWN] != is_known[_ABOVE], is_known[_OWN] != is_known[_LEFT]])
    is_crest = _may_be_crests(facing) & is_known[_OWN]
    # The known ground ends at a rim, so a rim is on its silhouette too.
    is_crest[:2] |= is_rim
    silhouette = _edges(tiles, view, eye, facing.corner, is_crest)
    if not is_rim.any():
        return silhouette, silhouette[:0]
    return silhouette, _edges(tiles, view, eye, facing.corner, is_rim, TALL)


def _edges(tiles: Tiles, view: View, eye: Ints, corner: Ints, is_wanted: Bools, height: float | None = None) -> Spans:
    """Those of the wanted edges that may rise over the horizon, at their own height or at a given one."""
    edge, block = np.divmod(np.flatnonzero(is_wanted), len(eye))
    eye = eye[block]
    # The shape is (2, edges): their starts, and their ends.
    address = corner[block] + _ENDS.take(edge, axis=1)
    at = tiles.at.take(address) - view.eyes.position[eye]
    z = tiles.z.take(address) - TOUCH if height is None else np.full(address.shape, height)
    z -= view.eyes.z[eye]

    # A cylinder around each edge, a little larger to allow for single precision.
    middle = (at[0] + at[1]).astype(np.complex64) * 0.5
    radius = 0.501 * np.abs((at[1] - at[0]).astype(np.complex64))
    top = (np.maximum(z[0], z[1]) + TOUCH).astype(np.float32)
    may_hide = view.horizon.may_be_hidden_by(eye, middle, radius, top, view.eyes.fall)
    area = cross(at[0], at[1])
    kept = np.flatnonzero(may_hide & (area != 0))

    # As places in the flattened arrays, with the right-hand end first.
    is_clockwise = area[kept] < 0
    ends = kept + len(eye) * np.stack([is_clockwise, ~is_clockwise])
    at = at.take(ends)
    return Spans(eye[kept], *at, *view.eyes.lowered(at, z.take(ends)))


def _may_be_crests(facing: Facing) -> Bools:
    """For the edges ab, ac, ad and bc of each square. The shape is (4, rows, columns, blocks)."""
    # The side ac belongs to the lower triangle if the diagonal is ad, and otherwise to the upper one.
    swap = facing.joins_ad * (facing.lower - facing.upper)
    left = facing.upper + swap
    right = facing.lower - swap
    ab = _drops_away(facing.past_row[1:-1, None], facing.upper[_OWN], facing.lower[_ABOVE])
    ac = _drops_away(facing.past_column[1:-1], left[_OWN], right[_LEFT])
    # The higher diagonal is never a valley, so it is enough that its triangles differ.
    diagonal = (facing.upper * facing.lower)[_OWN] <= 0
    joins_ad = facing.joins_ad[_OWN]
    return np.stack([ab, ac, diagonal & joins_ad, diagonal & ~joins_ad])


def _drops_away(eye_side: Ints, own: Ints, other: Ints) -> Bools:
    """Whether the nearer triangle may face the eye, and the farther may not. `eye_side` is 1 if its own is nearer."""
    return np.asarray((eye_side * own <= 0) & (eye_side * other >= 0))
