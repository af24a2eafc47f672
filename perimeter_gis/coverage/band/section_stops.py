"""What ends a cross-section early: the edges of solids, and the perimeter itself."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points
from ...basics.geometries import POLYGON, diagonals, parts_of, segments_of
from ..boundary import Boundary
from .lower_envelope import Ramps
from .sweeps import SHORTEST_M, Sweeps

CLEARANCE_M = 1e-3
"""A cross-section ends this far short of what stops it. A wall this near its foot counts as on the perimeter."""


class Stops:
    """The perimeter's segments, and then the edges of the solids that may lie within `reach` of it."""

    def __init__(self, segments: Boundary, solids: Objects, reach: float) -> None:
        bounds = _bounds(np.array([segments.start, segments.end]))
        _, near = shapely.STRtree(solids).query(diagonals(bounds, reach))
        self._solids = parts_of(solids[np.unique(near)], POLYGON)
        shapely.prepare(self._solids)
        self._solid_tree = shapely.STRtree(self._solids)
        start, end, _ = segments_of(shapely.get_rings(self._solids))
        self._start = np.append(segments.start, start)
        self._end = np.append(segments.end, end)
        self._is_wall = np.arange(len(self._start)) >= len(segments.start)
        self._tree = shapely.STRtree(diagonals(_bounds(np.array([self._start, self._end]))))

    def across(self, sweeps: Sweeps) -> tuple[Ramps, Bools]:
        """The parts of edges within each sweep, as levels over its shares, and whether each is the perimeter's."""
        every = np.arange(len(sweeps))
        far = sweeps.width + CLEARANCE_M
        corners = np.array([sweeps.points(every, share, depth) for share in (0, 1) for depth in (0.0, far)])
        sweep, edge = self._tree.query(diagonals(_bounds(corners)))
        # Row 0 is each edge's start and row 1 its end, in the frame of its sweep.
        offset = np.array([self._start[edge], self._end[edge]]) - sweeps.origin[sweep]
        depth = (offset * sweeps.ahead[sweep].conj()).real
        ahead = np.flatnonzero(depth.max(axis=0) > SHORTEST_M)
        sweep = sweep[ahead]
        is_wall = self._is_wall[edge[ahead]]
        depth = depth[:, ahead]
        sideways = (offset[:, ahead] * sweeps.along[sweep].conj()).real
        half = sweeps.breadth(sweep, depth) / 2
        # A fan's cross-sections all meet at its corner, where shares mean nothing.
        near = np.where(is_wall | (sweeps.flare[sweep] > 0), CLEARANCE_M, 0)
        kept, part = _clipped([depth - near, far[sweep] - depth, half + sideways, half - sideways])
        sweep = sweep[kept]
        depth = depth[0, kept] + part * np.diff(depth[:, kept], axis=0)
        sideways = sideways[0, kept] + part * np.diff(sideways[:, kept], axis=0)
        share = np.clip(0.5 + sideways / sweeps.breadth(sweep, depth), 0, 1)
        level = sweeps.level(sweep, depth)
        level = np.where(share[0] <= share[1], level, level[::-1])
        return Ramps(sweep, share.min(axis=0), share.max(axis=0), level[0], level[1]), ~is_wall[kept]

    def bury(self, points: Points) -> Bools:
        """Whether each point lies in a solid."""
        buried = np.zeros(len(points), bool)
        if len(self._solids):
            point, solid = self._solid_tree.query(shapely.points(points.real, points.imag))
            buried[point[shapely.intersects_xy(self._solids[solid], points.real[point], points.imag[point])]] = True
        return buried


def _bounds(corners: Points) -> Floats:
    """The bounding box of each column of points."""
    x = corners.real
    y = corners.imag
    return np.column_stack([x.min(axis=0), y.min(axis=0), x.max(axis=0), y.max(axis=0)])


def _clipped(margins: list[Floats]) -> tuple[Ints, Floats]:
    """Liang-Barsky clipping, given how far each segment's start and end lie within each half-plane.

    Returns the segments that are left, and in two rows the shares of each at which it enters and leaves.
    """
    kept = np.flatnonzero(np.all([margin.max(axis=0) >= 0 for margin in margins], axis=0))
    enters = np.zeros(len(kept))
    leaves = np.ones(len(kept))
    for margin in margins:
        start, end = margin[:, kept]
        crossing = start / np.where(start == end, 1, start - end)
        enters = np.where(start < 0, np.maximum(enters, crossing), enters)
        leaves = np.where(end < 0, np.minimum(leaves, crossing), leaves)
    real = enters <= leaves
    return kept[real], np.array([enters[real], leaves[real]])
