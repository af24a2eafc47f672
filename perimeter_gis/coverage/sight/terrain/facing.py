r"""Which triangles of some blocks face their eyes: back-face culling, for whole blocks at a time.

A triangle faces an eye that is above its plane. The planes are extended to the eye in the tile's linear frame, which
takes only differences of heights. Where the bend of the grid, the curve of the earth or rounding could change the
answer, it is left open, and both answers are allowed for.

    a---b      a---b      --> u
    | \ |  or  | / |     |         The upper triangle has the side ab, and the lower one cd.
    c---d      c---d      v

The arrays have the shape (rows, columns, blocks), and begin with the border above and to the left of each block.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....basics.arrays import Bools, Floats, Ints
from ..eye_view import Viewpoints
from ..tolerances import TOUCH
from .pyramid import BLOCK, CORNERS, place_of
from .tiles import Tiles, first_corner

_LINES = np.arange(BLOCK + 2)[:, None]
_STEPS_TO_CORNERS = (_LINES[:, None] - 1) * CORNERS + _LINES - 1

_ROUNDING = 1e-6
"""More than single precision loses, as a share."""


@dataclass(frozen=True)
class Facing:
    """Signs are 1 or -1, and 0 where they are open."""

    corner: Ints
    """The address of the first of each block's own corners."""
    is_known: Bools
    """Whether each square has all four heights."""
    joins_ad: Bools
    upper: Ints
    """1 where the upper triangle faces away from the eye."""
    lower: Ints
    past_column: Ints
    """1 where the eye is to the right of a column of corners, of shape (columns, blocks)."""
    past_row: Ints
    """1 where the eye is below a row of corners, of shape (rows, blocks)."""


def facing_of(tiles: Tiles, eyes: Viewpoints, eye: Ints, block: Ints) -> Facing:
    """How block i faces `eye[i]`."""
    slot, row, column = place_of(block)
    corner = first_corner(slot) + row * CORNERS + column
    z = tiles.z.take(corner + _STEPS_TO_CORNERS)
    # A square is split along its higher diagonal.
    falling_diagonal = z[:-1, :-1] + z[1:, 1:]
    rising_diagonal = z[:-1, 1:] + z[1:, :-1]
    joins_ad = falling_diagonal > rising_diagonal

    # From each line of corners to the eye, and to the next line, in cells. The shape is (lines, blocks).
    to_the_eye = eyes.position[eye] - tiles.at.take(corner)
    eye_u, eye_v = tiles.frames.in_cells(slot, to_the_eye)
    u = tiles.frames.u.take(slot * CORNERS + column + _LINES)
    v = tiles.frames.v.take(slot * CORNERS + row + _LINES)
    to_eye_u = _single(eye_u + u[1] - u)
    to_eye_v = _single(eye_v + v[1] - v)
    width = _single(np.diff(u, axis=0))
    depth = _single(np.diff(v, axis=0))

    # The curve of the earth lowers the corners, and so raises their plane at the eye by about fall * distance**2.
    z -= eyes.z[eye] + TOUCH - eyes.fall * np.abs(to_the_eye) ** 2
    z = _single(z)
    # Each plane's height above the eye: first along its side in a row, and then down its side in a column.
    along_the_row = z[:, :-1] + np.diff(z, axis=1) * (to_eye_u[:-1] / width)
    rise = np.diff(z, axis=0)
    twist = joins_ad * np.diff(rise, axis=1)
    upper = along_the_row[:-1] + (rise[:, :-1] + twist) * (to_eye_v[:-1] / depth)[:, None]
    lower = along_the_row[1:] + (rise[:, 1:] - twist) * (to_eye_v[1:] / depth)[:, None]

    # The doubt, in metres of height at the eye. It grows with the way there along rows and columns, from any corner.
    cells_away = np.abs(eye_u) + np.abs(eye_v) + 4 * (BLOCK + 1)
    doubt_in_cells = _single(2 * tiles.frames.bend[slot] * cells_away)
    highest = z.max(axis=(0, 1))
    lowest = z.min(axis=(0, 1))
    rounding = _ROUNDING * (np.maximum(highest, -lowest) + 1)
    narrowest = np.minimum(width, depth).min(axis=0)
    relief = highest - lowest + rounding
    doubt_of_the_slopes = (doubt_in_cells * relief + cells_away * rounding) / narrowest
    doubt_of_the_curve = eyes.fall * cells_away * (BLOCK * tiles.pyramid.diagonal[slot]) ** 2
    # A block with a void has an unknown doubt, which leaves all its signs open.
    doubt = _single(doubt_of_the_slopes + doubt_of_the_curve)
    return Facing(
        corner=corner,
        is_known=~np.isnan(twist),
        joins_ad=joins_ad,
        upper=_sign(upper, doubt),
        lower=_sign(lower, doubt),
        past_column=_sign(to_eye_u, doubt_in_cells),
        past_row=_sign(to_eye_v, doubt_in_cells),
    )


def _single(values: Floats) -> Floats:
    return values.astype(np.float32)


def _sign(values: Floats, doubt: Floats) -> Ints:
    """It is 0 within the doubt, and if either is unknown."""
    return np.asarray((values > doubt).view(np.int8) - (values < -doubt).view(np.int8))
