"""Line of sight on level ground in exact arithmetic, one ray at a time. It shares no code with the product.

A target is hidden if the ray is blocked when moved a hair to the left, and also when moved a hair to the right. The
very ends of the ray do not count, so that an eye or a target may stand on a wall.
"""

from fractions import Fraction
from itertools import pairwise

import shapely

TOUCH = Fraction(1, 10_000)
ENDS = Fraction(1, 10**7)
SCALE = 10**20
"""Places are scaled to whole numbers. A hair is then one unit."""


class ExactSite:
    """Polygons and lines with whole coordinates, and their heights, which may be infinite."""

    def __init__(self, shapes, heights):
        self.obstacles = [
            (shape.geom_type == "Polygon", _edges(shape), height) for shape, height in zip(shapes, heights, strict=True)
        ]

    def sees(self, eye, eye_z, target, target_z):
        eye = _scaled(eye)
        target = _scaled(target)
        way = (target[0] - eye[0], target[1] - eye[1])
        # Any step that is not along the ray leads to one side of it.
        hair = (0, 1) if way[0] else (1, 0)
        origins = [(eye[0] + side * hair[0], eye[1] + side * hair[1]) for side in (1, -1)]
        return not all(self._is_blocked(origin, way, Fraction(eye_z), Fraction(target_z)) for origin in origins)

    def _is_blocked(self, origin, way, eye_z, target_z):
        for is_solid, edges, height in self.obstacles:
            crossings = sorted(_crossings(origin, way, edges))
            # The endless line is within a solid from each odd crossing to the next.
            indoors = zip(crossings[::2], crossings[1::2], strict=True) if is_solid else ((t, t) for t in crossings)
            for enters, leaves in indoors:
                shares = max(enters, ENDS), min(leaves, 1 - ENDS)
                if shares[0] <= shares[1] and min(eye_z + t * (target_z - eye_z) for t in shares) + TOUCH < height:
                    return True
        return False


def _scaled(point):
    scaled = [Fraction(value) * SCALE for value in point]
    assert all(value.denominator == 1 for value in scaled)
    return tuple(map(int, scaled))


def _edges(shape):
    lines = shapely.get_rings(shape) if shape.geom_type == "Polygon" else [shape]
    return [edge for line in lines for edge in pairwise(map(_scaled, line.coords))]


def _crossings(origin, way, edges):
    """The t at which origin + t * way crosses each edge that it meets."""
    for start, end in edges:
        a = (start[0] - origin[0], start[1] - origin[1])
        b = (end[0] - origin[0], end[1] - origin[1])
        if (_cross(way, a) > 0) != (_cross(way, b) > 0):
            yield Fraction(_cross(a, b), _cross(way, b) - _cross(way, a))


def _cross(one, other):
    return one[0] * other[1] - one[1] * other[0]
