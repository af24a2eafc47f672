"""The perimeter as numbered segments along one chainage."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..basics.arrays import Floats, Ints, Objects, Points, as_xy, expand_ranges, run_edges
from ..basics.geometries import segments_of
from ..crs.projection import Projection
from ..model.site import Perimeter
from ..solver.stretches import Axis, Stretches, merged
from .runs import RunIndex

_SPACE_BETWEEN_RINGS = 1.0


@dataclass(frozen=True)
class Boundary:
    """Segment i runs from `start[i]` to `end[i]` and holds the chainage from `at[i]` to `until[i]`.

    Rings are numbered polygon by polygon, the outer one first, and then come the open lines.
    """

    start: Points
    end: Points
    at: Floats
    until: Floats
    ring: Ints
    axis: Axis

    @staticmethod
    def of(perimeter: Perimeter, projection: Projection) -> Boundary:
        """The boundary of every polygon, and every open line."""
        rings = shapely.get_rings(perimeter.polygons)
        start, end, ring = segments_of(np.concatenate([rings, perimeter.lines]))
        first, last = run_edges(np.diff(ring, prepend=-1) == 0)
        closed = ring[first] < len(rings)
        ring = np.repeat(np.arange(len(first)), last + 1 - first)
        running = np.append(0, np.cumsum(projection.lengths(start, end)))
        at, until = (running[side] + ring * _SPACE_BETWEEN_RINGS for side in (slice(-1), slice(1, None)))
        return Boundary(start, end, at, until, ring, Axis(at[first], until[last], closed))

    @cached_property
    def index(self) -> RunIndex:
        """The spatial index of the segments."""
        return RunIndex(self.start, self.end, self.ring)

    @cached_property
    def held(self) -> Stretches:
        """The chainage that has a segment. A band's line has none where the band is narrower."""
        return merged(np.zeros(len(self.at), int), self.at, self.until)

    def chainage(self, segment: Ints, share: Floats) -> Floats:
        """The chainage at a share of the way along each segment."""
        at, until = self.at[segment], self.until[segment]
        return np.where(share >= 1, until, np.minimum(at + share * (until - at), until))

    def points_at(self, chainage: Floats) -> Points:
        """The point at each chainage."""
        segment = np.clip(np.searchsorted(self.at, chainage, side="right") - 1, 0, None)
        length = np.maximum(self.until[segment] - self.at[segment], 1e-300)
        share = np.minimum(chainage - self.at[segment], length) / length
        points: Points = self.start[segment] + share * (self.end[segment] - self.start[segment])
        return points

    def paths(self, start: Floats, end: Floats) -> tuple[Points, Ints]:
        """The vertices of each stretch, and the stretch of each vertex. One may run past its ring's end."""
        ring = self.axis.ring_at(start)
        origin, finish = self.axis.start[ring], self.axis.end[ring]
        ring_first, ring_stop = (
            np.searchsorted(self.ring, ring),
            np.searchsorted(self.ring, ring, side="right"),
        )
        lapped = (end > finish) & self.axis.closed[ring]
        end = np.minimum(np.where(lapped, end - finish + origin, end), finish)
        first = np.searchsorted(self.at, start, side="right")
        stop = np.searchsorted(self.at, end) + lapped * (ring_stop - ring_first)
        # One more at each end, for the stretch's own end points.
        stop = np.maximum(stop, first) + 1
        stretch, segment = expand_ranges(first - 1, stop)
        around = (segment - ring_first[stretch]) % (ring_stop - ring_first)[stretch]
        vertices = self.start[ring_first[stretch] + around]
        vertices[segment == first[stretch] - 1] = self.points_at(start)
        vertices[segment == stop[stretch] - 1] = self.points_at(end)
        return vertices, stretch

    def lines(self, start: Floats, end: Floats) -> Objects:
        """Each stretch as a LineString."""
        if not len(start):
            return np.empty(0, object)
        vertices, stretch = self.paths(start, end)
        return np.asarray(shapely.linestrings(as_xy(vertices), indices=stretch))
