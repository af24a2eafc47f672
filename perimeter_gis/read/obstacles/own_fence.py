"""The fence that is watched is often among the obstacles too, and seldom exactly on the perimeter.

A hair inside it, it would hide it all. So it is moved onto the perimeter, where it still hides what lies beyond.

    ======+=================+======  perimeter        ======+#################+======
          +-----------------+        wall       ->          |                 |
          |                 |                               |                 |
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import LINE, POLYGON, as_objects, diagonals, parts_of, segment_lines, segments_of
from ...model.ground import Obstacles

SAME_FENCE_M = 0.5
"""A wall that keeps this near to the perimeter is the perimeter's own."""

_EXACTLY_M = 2e-4
"""This near, the tests of sight take it as on the perimeter already."""

_LEAST_LENGTH_IN_OFFSETS = 4
"""What is shorter than this many times its distance from the perimeter is a stub across it."""

_MOST_SAMPLES = 20_000


def onto_the_perimeter(obstacles: Obstacles, perimeter: Objects) -> tuple[Obstacles, Ints, float]:
    """The obstacles with the perimeter's own fence on it, the numbers of those that were moved, and how far."""
    shapes = obstacles.shapes
    is_thin = shapely.area(shapes) < SAME_FENCE_M / 2 * shapely.length(shapes)
    if not len(perimeter) or not is_thin.any():
        return obstacles, np.empty(0, int), 0.0
    fence = _Fence(perimeter)
    thin = np.flatnonzero(is_thin)
    replaced: dict[int, Objects] = {}
    farthest = 0.0
    for number in thin[fence.may_be_followed_by(shapes[thin])]:
        move = _of_a_solid if shapely.get_dimensions(shapes[number]) == POLYGON else _of_a_wall
        parts, offset = move(shapes[number], fence)
        if offset:
            replaced[number] = parts
            farthest = max(farthest, offset)
    if not replaced:
        return obstacles, np.empty(0, int), 0.0
    parts_of_each = [replaced.get(number, shapes[number : number + 1]) for number in range(len(shapes))]
    owner = np.repeat(np.arange(len(shapes)), list(map(len, parts_of_each)))
    moved = Obstacles(np.concatenate(parts_of_each), obstacles.height[owner], obstacles.labels[owner])
    return moved, np.array(list(replaced)), farthest


class _Fence:
    """The segments of the perimeter, in a tree."""

    def __init__(self, perimeter: Objects) -> None:
        lines = np.append(shapely.get_rings(perimeter), parts_of(perimeter, LINE))
        self._start, self._end, _ = segments_of(lines)
        self._simplified = shapely.simplify(lines, SAME_FENCE_M, preserve_topology=False)
        corners = np.unique(shapely.get_coordinates(self._simplified), axis=0)
        self._corners = shapely.STRtree(shapely.points(corners))

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(segment_lines(self._start, self._end))

    def may_be_followed_by(self, shapes: Objects) -> Ints:
        """Quick tests that rule most shapes out: those that are far, that are copies of it, or that only cross it."""
        start, end, _ = segments_of(self._simplified)
        sides = diagonals(shapely.bounds(segment_lines(start, end)), 2 * SAME_FENCE_M)
        near = np.unique(shapely.STRtree(sides).query(shapes)[0])
        start, end, owner = segments_of(shapes[near])
        near = near[np.unique(owner[~np.isin(start + end, self._start + self._end)])]
        if not len(near):
            return np.empty(0, int)
        xy, owner = shapely.get_coordinates(shapes[near], return_index=True)
        by_a_corner, _ = self.corners_near(shapes[near])
        touches = np.append(owner[np.isfinite(self.distance(as_points(xy)))], by_a_corner)
        return np.asarray(near[np.bincount(touches, minlength=len(near)) >= 2])

    def distance(self, points: Points) -> Floats:
        """From each point, and infinite beyond `SAME_FENCE_M`."""
        (which, _), found = self._tree.query_nearest(
            shapely.points(as_xy(points)), SAME_FENCE_M, return_distance=True, all_matches=False
        )
        distance = np.full(len(points), np.inf)
        distance[which] = found
        return distance

    def offsets(self, lines: Objects) -> Floats:
        """The farthest that each line strays from the fence, as `distance` gives it."""
        spacing = max(SAME_FENCE_M, shapely.length(lines).sum() / _MOST_SAMPLES)
        xy, line = shapely.get_coordinates(shapely.segmentize(lines, spacing), return_index=True)
        offset = np.zeros(len(lines))
        np.maximum.at(offset, line, self.distance(as_points(xy)))
        return offset

    def corners_near(self, shapes: Objects) -> tuple[Ints, Objects]:
        """Pairs of a shape's number and a corner or an end of the fence that is near it."""
        shape, corner = self._corners.query(diagonals(shapely.bounds(shapes), SAME_FENCE_M))
        points = self._corners.geometries[corner]
        is_near = shapely.distance(shapes[shape], points) <= SAME_FENCE_M
        return shape[is_near], points[is_near]

    def near(self, shape: shapely.Geometry) -> shapely.Geometry:
        """The segments that may come near a shape, as one geometry."""
        (box,) = diagonals(shapely.bounds([shape]), 2 * SAME_FENCE_M)
        return shapely.multilinestrings(self._tree.geometries[np.sort(self._tree.query(box))])

    def beside(self, shape: shapely.Geometry, offset: float) -> Objects:
        """The parts of the fence that a shape runs along, at no more than an offset."""
        # A corner is farther from its twin than the sides are from theirs.
        strip = shapely.buffer(shape, 1.5 * offset)
        return parts_of(shapely.line_merge(shapely.multilinestrings(parts_of(self.near(shape) & strip, LINE))), LINE)


def _of_a_wall(wall: shapely.Geometry, fence: _Fence) -> tuple[Objects, float]:
    """The lines that stand for a wall, and how far it was moved: 0 if it was not."""
    vertices = _with_cuts_at_corners(wall, fence)
    edges = segment_lines(vertices[:-1], vertices[1:])
    is_near = np.isfinite(fence.distance(vertices))
    may_follow = is_near[:-1] & is_near[1:]
    offset = np.full(len(edges), np.inf)
    offset[may_follow] = fence.offsets(edges[may_follow])

    lines = []
    is_moved = np.zeros(len(edges), bool)
    # A run is some edges in a row that all follow the fence, or that all do not.
    for run in np.split(np.arange(len(edges)), np.flatnonzero(np.diff(np.isfinite(offset))) + 1):
        line = shapely.linestrings(as_xy(vertices[run[0] : run[-1] + 2]))
        most = float(offset[run].max())
        is_moved[run] = _EXACTLY_M < most <= line.length / _LEAST_LENGTH_IN_OFFSETS
        lines += [*fence.beside(line, most)] if is_moved[run[0]] else [line]

    # No line of sight may slip between a part that was moved and the rest of the wall.
    is_joint = is_moved != np.roll(is_moved, 1)
    is_joint[0] &= wall.is_closed
    joints = shapely.points(as_xy(vertices[:-1][is_joint]))
    found = np.append(as_objects(lines), shapely.shortest_line(joints, fence.near(wall)))
    return found[shapely.length(found) > 0], float(offset[is_moved].max(initial=0))


def _with_cuts_at_corners(wall: shapely.Geometry, fence: _Fence) -> Points:
    """A wall's vertices, and one more beside each corner of the fence, where the two may part."""
    start, end, _ = segments_of(np.array([wall]))
    edge, corners = fence.corners_near(segment_lines(start, end))
    step = (end - start)[edge]
    share = ((as_points(shapely.get_coordinates(corners)) - start[edge]) / step).real
    # A vertex near the corner does as well as a cut.
    is_cut = np.minimum(share, 1 - share) * np.abs(step) > SAME_FENCE_M
    cuts = (start[edge] + share * step)[is_cut]
    order = np.argsort(np.append(np.arange(len(start)), (edge + share)[is_cut]), kind="stable")
    return np.append(np.append(start, cuts)[order], end[-1])


def _of_a_solid(solid: shapely.Geometry, fence: _Fence) -> tuple[Objects, float]:
    """As `_of_a_wall`, for a wall that is drawn with its thickness. One that the fence runs within is left."""
    most = float(fence.offsets(shapely.get_rings(solid)).max())
    is_long = most <= solid.length / 2 / _LEAST_LENGTH_IN_OFFSETS
    if not is_long or _holds(solid, fence.near(solid)):
        return as_objects([solid]), 0.0
    return fence.beside(solid, most), most


def _holds(solid: shapely.Geometry, fence: shapely.Geometry) -> bool:
    """Whether a fence runs within nearly all of a thin solid. The tests of sight make a wall of that themselves."""
    within = (fence & solid) - solid.boundary
    return bool(within.length > 0.95 * solid.length / 2)
