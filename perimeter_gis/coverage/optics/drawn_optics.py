"""The ground that cameras have in their picture and their detail, as polygons. They are for maps and drafts only.

The exact tests are run along a fan of rays from each eye, and what passes on one ray is joined to the next.
"""

from __future__ import annotations

import numpy as np
import scipy
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, slices_of
from ...basics.geometries import as_objects, mended, only_polygons, polygonal, united
from ...basics.progress import Progress
from ...solver.stretches import Axis, Stretches, overlaps
from ..boundary import Boundary
from .cameras import Cameras
from .optical_tests import InPicture, NearEnough

_RAYS = 129
_METRES_AT_ONCE = 200_000
_FROM_THE_EYE_M = 1e-3


def within_optics(outlines: Objects, cameras: Cameras, sensor: Ints, reach: Floats, margin: Floats) -> Objects:
    """The outline of each `sensor`, which lies within its `reach`, cut to a `margin` inside what its optics allow."""
    applies: Bools = (cameras.has_limits | cameras.is_framed)[sensor] & ~shapely.is_empty(outlines)
    rows = np.flatnonzero(applies)
    metres = reach[rows] * _RAYS if cameras.viewers.terrain else np.full(len(rows), _RAYS)
    for some in slices_of(metres, _METRES_AT_ONCE):
        batch = rows[some]
        for row, parts in zip(batch, _passing_ground(cameras, sensor[batch], reach[batch]), strict=True):
            allowed = united(parts)
            allowed = allowed.buffer(-margin[row]) if margin[row] else allowed
            outlines[row] = only_polygons(as_objects([outlines[row].intersection(allowed)]))[0]
    return outlines


def _passing_ground(cameras: Cameras, sensor: Ints, reach: Floats) -> list[Objects]:
    """For each sensor, some polygons that may touch."""
    # Shape (sensors, rays), from the right edge of each opening to the left.
    turn = np.exp(1j * cameras.pictures.half_fov[sensor, None] * np.linspace(-1, 1, _RAYS))
    direction = (np.nan_to_num(cameras.facing[sensor, None], nan=1) * turn).ravel()
    eye = np.repeat(cameras.viewers.eye[sensor], _RAYS)
    length = np.repeat(1.01 * reach, _RAYS)
    origin = np.cumsum(length + 1) - length - 1
    axis = Axis(origin, origin + length, np.zeros(len(origin), bool))
    rays = Boundary(eye, eye + length * direction, axis.start, axis.end, np.arange(len(origin)), axis)

    passed = Stretches(np.repeat(sensor, _RAYS), axis.start + _FROM_THE_EYE_M, axis.end)
    for test in (NearEnough(cameras, rays), InPicture(cameras, rays)):
        passed = test.passed(passed, Progress())
    passed = passed.where(np.argsort(passed.start))
    ray = axis.ring_at(passed.start)
    along = Stretches(ray, passed.start - origin[ray], passed.end - origin[ray])

    polygons, first_ray = _joined(along, eye, direction)
    order = np.argsort(first_ray)
    return np.split(polygons[order], np.searchsorted(first_ray[order], _RAYS * np.arange(1, len(sensor))))


def _joined(along: Stretches, eye: Points, direction: Points) -> tuple[Objects, Ints]:
    """Intervals of distance on numbered rays as polygons, and the first ray of each.

    An interval is joined to one on the next ray if they overlap each other and nothing else.
    """
    one, other, _, _ = overlaps(Stretches(along.owner + 1, along.start, along.end), along)
    is_link = (np.bincount(one)[one] == 1) & (np.bincount(other)[other] == 1) & (along.owner[other] % _RAYS > 0)
    one, other = one[is_link], other[is_link]
    if not len(one):
        return np.empty(0, object), one
    links = scipy.sparse.coo_matrix((np.ones(len(one)), (one, other)), (len(along),) * 2)
    _, chain = scipy.sparse.csgraph.connected_components(links, directed=False)
    linked = np.union1d(one, other)
    _, first, chain = np.unique(chain[linked], return_index=True, return_inverse=True)

    # Each ring goes out along the far ends of its chain, and back along the near ends.
    ray = along.owner[linked]
    corners = np.tile(eye[ray], 2) + np.tile(direction[ray], 2) * np.append(along.end[linked], along.start[linked])
    order = np.lexsort((np.append(ray - len(direction), len(direction) - ray), np.tile(chain, 2)))
    polygons = shapely.polygons(shapely.linearrings(as_xy(corners[order]), indices=np.tile(chain, 2)[order]))
    # A full turn touches itself where it closes.
    is_torn = ~shapely.is_valid(polygons)
    polygons[is_torn] = [polygonal(one) for one in mended(polygons[is_torn])]
    return polygons, ray[first]
