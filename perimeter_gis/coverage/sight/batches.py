"""Splits a job into batches that fit in memory, and refuses one that is too large to finish."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Floats, Points, slices_of
from ...basics.limits import check_count
from ...solver.stretches import Stretches
from ..boundary import Boundary
from .terrain.ground_mesh import GroundMesh
from .terrain.target_strips import PIECES_PER_STRIP

MOST_PIECES = 1_000_000_000
"""Pieces of perimeter, each within one triangle of the terrain, counted once for every sensor in range."""

MOST_CELLS = 4_000_000_000
"""Cells between one sensor and one stretch."""

_PIECES_AT_ONCE = 40_000
_PIECES_PER_CELL = 3

# An eye's horizon and the occluders in its view take room too. It is counted in pieces.
_PIECES_PER_M2_IN_VIEW = 0.01
_FEWEST_PER_EYE = 15
_MOST_PER_EYE = 60

_CURE = "Check the range and its unit, use a coarser raster, or solve the site in parts."


def batches_of(
    boundary: Boundary, wanted: Stretches, eyes: Points, meshes: Sequence[GroundMesh], *, by_strips: bool
) -> list[slice]:
    """Runs of the wanted stretches, each of about the same work. Stretch i is seen from `eyes[i]`.

    The terrain is tested `by_strips` of targets. Obstacles need all the pieces, which take more room.
    """
    corners = np.searchsorted(boundary.at, wanted.end) - np.searchsorted(boundary.at, wanted.start)
    pieces = corners + 1.0
    area = _area_in_view(boundary, wanted, eyes)
    for mesh in meshes:
        pieces += _PIECES_PER_CELL * wanted.lengths / mesh.cell
        cells = area.max(initial=0) / mesh.cell**2
        check_count("The ground between a sensor and the perimeter", int(cells), MOST_CELLS, "cells", _CURE)
        subject = "The perimeter, once for each sensor in range,"
        check_count(subject, int(pieces.sum()), MOST_PIECES, "pieces on the raster", _CURE)
    if by_strips:
        pieces = corners + (pieces - corners) / PIECES_PER_STRIP
    of_the_eye = np.clip(_PIECES_PER_M2_IN_VIEW * area, _FEWEST_PER_EYE, _MOST_PER_EYE)
    return slices_of(pieces + of_the_eye, _PIECES_AT_ONCE)


def _area_in_view(boundary: Boundary, wanted: Stretches, eyes: Points) -> Floats:
    """About how much ground lies between each stretch and its eye: a triangle, or at most a square around the eye."""
    distance = np.abs(boundary.points_at((wanted.start + wanted.end) / 2) - eyes)
    triangle = wanted.lengths * distance / 2
    return np.asarray(np.minimum(triangle, (2 * distance) ** 2))
