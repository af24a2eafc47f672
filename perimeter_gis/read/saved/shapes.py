"""Tells whether shapes are the same, whatever a format did to their vertices and to the order of those."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Bools, Objects, Points, as_points, as_xy
from ...basics.geometries import LINE, POINT, diagonals, distance_to_segments, parts_of, polygons_of, segments_of
from ...crs.projection import Projection


def same_shapes(first: Objects, second: Objects, projection: Projection, tolerance: float) -> Bools:
    """For each pair of shapes in the user's CRS, whether they are within some metres of each other throughout."""
    same: Bools = shapely.equals_exact(shapely.normalize(first), shapely.normalize(second))
    same |= shapely.is_missing(first) & shapely.is_missing(second)
    rows = np.flatnonzero(~same & (shapely.get_dimensions(first) == shapely.get_dimensions(second)))
    first, second = (projection.to_metres(shapes[rows], projection.user_crs) for shapes in (first, second))
    same[rows] = shapely.equals_exact(shapely.normalize(first), shapely.normalize(second), tolerance)
    for pair in np.flatnonzero(~same[rows] & (shapely.get_dimensions(first) > POINT)):
        same[rows[pair]] = _follows(first[pair], second[pair], tolerance) and _follows(
            second[pair], first[pair], tolerance
        )
    return same


def lie_on(points: Points, shapes: Objects, tolerance: float) -> Bools:
    """Which points are within a distance of the rings and lines of some shapes."""
    start, end, _ = segments_of(_edges(shapes))
    boxes = np.hstack([np.minimum(as_xy(start), as_xy(end)), np.maximum(as_xy(start), as_xy(end))])
    point, segment = shapely.STRtree(diagonals(boxes, tolerance)).query(shapely.points(as_xy(points)))
    near = distance_to_segments(points[point], start[segment], end[segment]) <= tolerance
    return np.isin(np.arange(len(points)), point[near])


def _follows(shape: shapely.Geometry, other: shapely.Geometry, tolerance: float) -> bool:
    """The middles of the sides count too: the same corners can be joined in another order."""
    start, end, _ = segments_of(_edges(np.array([shape])))
    points = np.append(as_points(shapely.get_coordinates(shape)), (start + end) / 2)
    return bool(lie_on(points, np.array([other]), tolerance).all())


def _edges(shapes: Objects) -> Objects:
    return np.concatenate([shapely.get_rings(polygons_of(shapes)), parts_of(shapes, LINE)])
