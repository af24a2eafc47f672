"""Takes geometries apart, into parts and into segments, and mends polygons."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely
from shapely.errors import GEOSException

from .arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy

POINT, LINE, POLYGON = 0, 1, 2
"""Dimensions."""


def as_objects(geometries: Iterable[shapely.Geometry | None]) -> Objects:
    """Geometries as an array."""
    return np.fromiter(geometries, dtype=object)


def only(geometries: Objects, which: Bools) -> Objects:
    """Some geometries in their places, with None for the others."""
    return np.where(which, geometries, np.array(None))


def single_parts(geometries: Objects) -> tuple[Objects, Ints]:
    """Every point, line and polygon that is not empty, however deeply collected, and the index of its owner."""
    parts, owner = geometries, np.arange(len(geometries))
    while np.any(shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT):
        parts, within = shapely.get_parts(np.array(parts), return_index=True)
        owner = owner[within]
    real = ~shapely.is_empty(parts) & ~shapely.is_missing(parts)
    return parts[real], owner[real]


def parts_of(geometries: Objects | shapely.Geometry, dimension: int) -> Objects:
    """The single parts of one dimension."""
    parts, _ = single_parts(np.array(geometries, dtype=object, ndmin=1))
    return np.asarray(parts[shapely.get_dimensions(parts) == dimension])


def mended(geometries: Objects) -> Objects:
    """Valid geometries with the same edges. An edge that encloses nothing becomes a line."""
    return as_objects(map(_mended, geometries))


def _mended(geometry: shapely.Geometry) -> shapely.Geometry:
    try:
        return shapely.make_valid(geometry)
    except GEOSException:
        # Some versions of GEOS give up on a polygon with a ring that has shrunk to a point.
        rings = shapely.get_rings(parts_of(geometry, POLYGON))
    edges = shapely.union_all([shapely.LineString(ring) for ring in rings if ring.length])
    faces = parts_of(shapely.polygonize(parts_of(edges, LINE)), POLYGON)
    xy = shapely.get_coordinates(shapely.point_on_surface(faces))
    turns = sum(shapely.contains_xy(shapely.Polygon(ring), xy[:, 0], xy[:, 1]).astype(int) for ring in rings)
    ground = shapely.union_all(faces[turns % 2 == 1])
    return edges if ground.is_empty else shapely.GeometryCollection([ground, edges - ground.boundary])


def valid_area(geometry: shapely.Geometry) -> shapely.Geometry:
    """The ground within a geometry's polygons. Each is mended alone, or overlaps would cancel."""
    polygons = parts_of(mended(parts_of(geometry, POLYGON)), POLYGON)
    return shapely.union_all(polygons) if len(polygons) else shapely.Polygon()


def segment_lines(start: Points, end: Points) -> Objects:
    """A LineString from each start to its end."""
    return np.asarray(shapely.linestrings(as_xy(np.column_stack([start, end]))))


def diagonals(bounds: Floats, margin: float = 0.0) -> Objects:
    """A line across each box, widened by a margin. A tree reads only bounds, and a line is quicker to make."""
    return np.asarray(shapely.linestrings((bounds + margin * np.array([-1, -1, 1, 1])).reshape(-1, 2, 2)))


def segments_of(lines: Objects) -> tuple[Points, Points, Ints]:
    """The start and the end of every segment that has a length, and the line or ring that it is in."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    vertices = as_points(xy)
    real = np.flatnonzero((line[1:] == line[:-1]) & (vertices[1:] != vertices[:-1]))
    return vertices[real], vertices[real + 1], line[real]


def distance_to_segments(points: Points, start: Points, end: Points) -> Floats:
    """From each point to its segment."""
    return np.asarray(np.abs(points - start - np.clip(((points - start) / (end - start)).real, 0, 1) * (end - start)))


def polygons_of(geometry: shapely.Geometry | Objects) -> Objects:
    """The polygons in the result of an overlay, without the lines and points where shapes only touch."""
    return parts_of(geometry, POLYGON)


def polygonal(geometry: shapely.Geometry | Objects) -> shapely.Geometry:
    """`polygons_of`, as one geometry."""
    parts = polygons_of(geometry)
    return shapely.multipolygons(parts) if len(parts) else shapely.MultiPolygon()


def united(polygons: Objects) -> shapely.Geometry:
    """The union of valid polygons, many of which may share an edge but for rounding."""
    try:
        return shapely.union_all(polygons)
    except GEOSException:
        # Snap rounding is slower, and cannot fail.
        return shapely.union_all(polygons, grid_size=1e-6)


def only_polygons(shapes: Objects) -> Objects:
    """Each result of an overlay without the lines and points where shapes only touch."""
    kinds = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON
    for mixed in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), kinds)):
        shapes[mixed] = polygonal(shapes[mixed])
    return shapes


def drawable(shapes: Objects) -> Objects:
    """Shapes with None for each that is empty, or lies where its CRS has no coordinates, as a far sensor may."""
    kept = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    kept[owner[~np.isfinite(xy).all(axis=1)]] = None
    return kept
