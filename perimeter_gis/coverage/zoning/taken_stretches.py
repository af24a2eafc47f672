"""Which stretches of a perimeter a polygon, a line or a point takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, run_edges
from ...basics.geometries import LINE, POINT, POLYGON, diagonals, segment_lines, segments_of, single_parts
from ...model.zones import LINE_REACH_M, POINT_REACH_M, USUAL_WIDTH_M, Zones
from ...solver.stretches import Stretches, cut_at_seams, merged, overlaps, rounded_over_seams, stacked, widened, without
from ..boundary import Boundary
from ..footprints.kind import within_circle

_ON_THE_FENCE_M = 0.02
"""An edge this near to the perimeter was traced from it. It allows for reprojection, and for rounded coordinates."""

_ROUNDING_M = 1e-6


def taken_by(zones: Zones, boundary: Boundary) -> Stretches:
    """The stretches that each zone takes, owned by its number. One across a ring's start is in two pieces."""
    parts, zone = single_parts(zones.shapes)
    # A line of no length is drawn as a point, and is taken for one.
    dimension = np.where(shapely.length(parts) > 0, shapely.get_dimensions(parts), POINT)
    fence = shapely.STRtree(segment_lines(boundary.start, boundary.end))
    polygons, lines, points = (np.flatnonzero(dimension == one) for one in (POLYGON, LINE, POINT))
    width = np.nan_to_num(zones.width, nan=USUAL_WIDTH_M)[zone[points]]
    found = [
        (polygons, _within_polygons(parts[polygons], boundary, fence)),
        (lines, _along_lines(parts[lines], boundary, fence)),
        (points, _around_points(shapely.centroid(parts[points]), width, boundary, fence)),
    ]
    return merged(*stacked([Stretches(zone[part[own.owner]], own.start, own.end) for part, own in found]))


@dataclass(frozen=True)
class _Pairs:
    """Each pairs an `edge` of a shape with a `segment` of the perimeter nearby, in the frame of that edge.

    There the edge runs from 0 to `length` on the real axis, and the segment from `start` by a `step`.
    """

    boundary: Boundary
    edge: Ints
    segment: Ints
    length: Floats
    start: Points
    step: Points

    @staticmethod
    def of(start: Points, end: Points, reach: float, boundary: Boundary, fence: shapely.STRtree) -> _Pairs:
        boxes = shapely.bounds(segment_lines(start, end)).reshape(-1, 4)
        edge, segment = fence.query(diagonals(boxes, reach))
        length = np.abs(end - start)[edge]
        to_the_frame = length / (end - start)[edge]
        offset = (boundary.start[segment] - start[edge]) * to_the_frame
        return _Pairs(boundary, edge, segment, length, offset, (boundary.end - boundary.start)[segment] * to_the_frame)

    @property
    def is_aligned(self) -> Bools:
        """Whether the segment runs along its edge, more than across it."""
        return np.asarray(np.abs(self.step.real) > np.abs(self.step.imag))

    def beside(
        self, reach: float, from_: Floats | float = 0.0, short_by: Floats | float = 0.0
    ) -> tuple[Floats, Floats]:
        """The shares of each segment between which it is in the rectangle that reaches to either side of its edge."""
        along = _between(self.start.real, self.step.real, from_, self.length - short_by)
        across = _between(self.start.imag, self.step.imag, -reach, reach)
        return np.maximum(np.maximum(along[0], across[0]), 0), np.minimum(np.minimum(along[1], across[1]), 1)

    def traced(self) -> tuple[Floats, Floats, Bools]:
        """The shares `beside` each edge, and whether the segment lies on the edge all the way between them."""
        low, high = self.beside(LINE_REACH_M)
        is_real = (low < high) & self.is_aligned
        ends = np.clip([low, high], 0, 1)
        is_on_it = np.abs(self.start.imag + ends * self.step.imag).max(axis=0) <= _ON_THE_FENCE_M
        return low, high, is_real & is_on_it

    def stretches(self, owner: Ints, low: Floats, high: Floats, keep: Bools | bool = True) -> Stretches:
        """Shares of the segments as chainage. Each edge has an `owner`."""
        pair = np.flatnonzero((low < high) & keep)
        start, end = (self.boundary.chainage(self.segment[pair], share[pair]) for share in (low, high))
        return merged(owner[self.edge[pair]], start, end)


def _between(start: Floats, step: Floats, low: Floats | float, high: Floats | float) -> tuple[Floats, Floats]:
    """The t for which start + t * step is from `low` to `high`."""
    step = np.where(step == 0, 1e-30, step)
    first = (low - start) / step
    second = (high - start) / step
    return np.minimum(first, second), np.maximum(first, second)


def _within_polygons(polygons: Objects, boundary: Boundary, fence: shapely.STRtree) -> Stretches:
    """The perimeter is cut where it crosses a polygon's edges, and the middle of each piece tells its side."""
    if not len(polygons):
        return Stretches(*stacked([]))
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    start, end, ring = segments_of(rings)
    polygon_of_edge = polygon_of_ring[ring]
    pairs = _Pairs.of(start, end, _ON_THE_FENCE_M, boundary, fence)
    low, high = pairs.beside(_ROUNDING_M, -_ROUNDING_M, -_ROUNDING_M)
    crossing = np.flatnonzero(low <= high)
    crossed_at = boundary.chainage(pairs.segment[crossing], (low + high)[crossing] / 2)

    polygon, segment = fence.query(polygons, "intersects")
    touched = merged(polygon, boundary.at[segment], boundary.until[segment])
    owner = np.concatenate([touched.owner, touched.owner, polygon_of_edge[pairs.edge[crossing]]])
    cuts = np.concatenate([touched.start, touched.end, crossed_at])
    order = np.lexsort((cuts, owner))
    owner = owner[order]
    cuts = cuts[order]
    between_cuts = Stretches(owner[1:], cuts[:-1], cuts[1:]).where((np.diff(owner) == 0) & (np.diff(cuts) > 0))
    piece, _, piece_start, piece_end = overlaps(between_cuts, touched)
    pieces = Stretches(between_cuts.owner[piece], piece_start, piece_end)

    shapely.prepare(polygons)
    middle = boundary.points_at((pieces.start + pieces.end) / 2)
    is_inside = shapely.intersects_xy(polygons[pieces.owner], middle.real, middle.imag)
    # Rounding may put a fence on either side of an edge that was traced from it.
    return merged(*stacked([pieces.where(is_inside), pairs.stretches(polygon_of_edge, *pairs.traced())]))


def _along_lines(lines: Objects, boundary: Boundary, fence: shapely.STRtree) -> Stretches:
    """What runs along each line, with the short steps and corners in between, but not what turns away at its ends.

    A line that runs along nothing takes what it crosses, as far as it reaches to either side.
    """
    if not len(lines):
        return Stretches(*stacked([]))
    start, end, line = segments_of(lines)
    pairs = _Pairs.of(start, end, LINE_REACH_M, boundary, fence)
    low, high, is_traced = pairs.traced()
    # An edge that is the fence's own takes nothing else, not even the other side of a sharp corner.
    traced_m = np.bincount(pairs.edge[is_traced], ((high - low) * np.abs(pairs.step.real))[is_traced], len(line))
    is_the_fence = traced_m >= np.abs(end - start) - 2 * _ON_THE_FENCE_M
    along = pairs.stretches(line, low, high, np.where(is_the_fence[pairs.edge], is_traced, pairs.is_aligned))

    first, last = run_edges(np.diff(line, prepend=-1) == 0)
    starts_at_a_bend = np.ones(len(line), bool)
    starts_at_a_bend[first] = start[first] == end[last]
    enters, leaves = within_circle(pairs.start, pairs.step, np.full(len(low), LINE_REACH_M))
    at_bends = pairs.stretches(line, np.maximum(enters, 0), np.minimum(leaves, 1), starts_at_a_bend[pairs.edge])
    near = merged(*stacked([pairs.stretches(line, low, high), at_bends]))
    steps = _joining(without(near, along), along, boundary)

    # A line that only ends at the fence does not cross it.
    inset = (_ON_THE_FENCE_M * np.isin(pairs.edge, at_an_end) for at_an_end in (first, last))
    crossed = pairs.stretches(line, *pairs.beside(LINE_REACH_M, *inset))
    runs_along = np.bincount(along.owner, along.lengths, len(lines)) > _ON_THE_FENCE_M
    return merged(*stacked([along, steps, crossed.of(~runs_along), at_bends.of(~runs_along)]))


def _joining(pieces: Stretches, others: Stretches, boundary: Boundary) -> Stretches:
    """The pieces that have one of their owner's `others` at each end."""
    kept, start, end = rounded_over_seams(pieces.owner, pieces.start, pieces.end, boundary.axis)
    owner = pieces.owner[kept]
    numbered = cut_at_seams(start, end, boundary.axis)
    reach = widened(numbered, boundary.axis)
    touching, *_ = overlaps(Stretches(owner[reach.owner], reach.start, reach.end), others)
    joining = numbered.of(np.bincount(reach.owner[touching], minlength=len(kept)) >= 2)
    return Stretches(owner[joining.owner], joining.start, joining.end)


def _around_points(points: Objects, width: Floats, boundary: Boundary, fence: shapely.STRtree) -> Stretches:
    """Half of its `width` either way along the perimeter, from the nearest place to each point."""
    if not len(points):
        return Stretches(*stacked([]))
    point, segment = fence.query_nearest(points, POINT_REACH_M + _ROUNDING_M, all_matches=False)
    offset = as_points(shapely.get_coordinates(points))[point] - boundary.start[segment]
    share = np.clip((offset / (boundary.end - boundary.start)[segment]).real, 0, 1)
    middle = boundary.chainage(segment, share)

    axis = boundary.axis
    ring = boundary.ring[segment]
    # Shape (3, points): each stretch itself, and on a ring the same a lap earlier and a lap later.
    middle = middle + np.outer([0, -1, 1], (axis.end - axis.start)[ring] * axis.closed[ring])
    start = np.maximum(middle - width[point] / 2, axis.start[ring]).ravel()
    end = np.minimum(middle + width[point] / 2, axis.end[ring]).ravel()
    return merged(*stacked([Stretches(np.tile(point, 3), start, end).where(start < end)]))
