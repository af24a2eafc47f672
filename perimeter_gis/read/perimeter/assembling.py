"""Puts a layer's polygons and lines together as a perimeter."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ...basics.arrays import Objects, Points
from ...basics.geometries import LINE, POINT, POLYGON, as_objects, mended, parts_of, single_parts
from ...basics.wording import counted
from ...errors import InputError
from ...model.site import Perimeter
from ..layer import Layer
from .corners import polygon_of_corners
from .joining import enclosed, joined


def perimeter_parts(layer: Layer, notes: list[str]) -> Objects:
    """A layer's lines and valid polygons, one by one. What has no length is left out."""
    parts, owner = single_parts(layer.geometries)
    points = shapely.get_dimensions(parts) == POINT
    if points.all():
        return as_objects([polygon_of_corners(layer, notes)])
    specks = (shapely.length(parts) == 0) & ~points
    if np.all(specks | points):
        raise InputError(f"{layer.label} has no length: all its vertices are in one place. Redraw it.")
    for which, what in ((points, "points are not perimeter, and"), (specks, "parts with no length")):
        notes += [f"{what} were left out: {layer.named(np.unique(owner[which]))}"] if which.any() else []
    parts, owner = parts[~points & ~specks], owner[~points & ~specks]
    rings = shapely.get_type_id(parts) == shapely.GeometryType.LINEARRING
    parts[rings] = as_objects(map(shapely.LineString, parts[rings]))
    invalid = ~shapely.is_valid(parts)
    if invalid.any():
        notes.append(
            f"invalid polygons were repaired, keeping every edge: {layer.named(np.unique(owner[invalid]))} "
            f"({shapely.is_valid_reason(parts[invalid][0])})"
        )
        parts[invalid] = mended(parts[invalid])
        parts, _ = single_parts(parts)
    return _without_repeated_vertices(parts[shapely.get_dimensions(parts) != POINT], notes)


def assemble_perimeter(
    parts: Objects, to_metres: Callable[[Points], Points], snap: float | None, notes: list[str]
) -> Perimeter:
    """Dissolve polygons and join lines, in whatever CRS they are in."""
    is_polygon = shapely.get_dimensions(parts) == POLYGON
    polygons, lines = _dissolved(parts[is_polygon], notes), parts[~is_polygon]
    if len(polygons) and len(lines):
        lines = _off_the_edges(lines, polygons, notes)
    if not len(lines):
        return Perimeter(polygons, lines)
    fenced, lines = enclosed(joined(lines, to_metres, snap, notes), notes)
    # Polygons may not overlap, and dissolving would take away part of a line.
    overlaps = np.isin(np.arange(len(fenced)), shapely.STRtree(polygons).query(fenced, predicate="intersects")[0])
    if overlaps.any():
        notes.append("a closed line meets a polygon, so it is watched as a line and encloses no site of its own")
    return Perimeter(
        np.concatenate([polygons, fenced[~overlaps]]),
        np.concatenate([lines, parts_of(shapely.boundary(fenced[overlaps]), LINE)]),
    )


def _without_repeated_vertices(parts: Objects, notes: list[str]) -> Objects:
    """They are harmless to us, but older versions of GEOS divide by the length of such an edge."""
    if shapely.geos_version < (3, 11, 0):
        return parts
    cleaned = shapely.remove_repeated_points(parts)
    removed = shapely.get_num_coordinates(parts) - shapely.get_num_coordinates(cleaned)
    notes += [f"repeated vertices were removed ({removed.sum():,})"] if removed.any() else []
    return np.where(removed > 0, cleaned, parts)


def _dissolved(polygons: Objects, notes: list[str]) -> Objects:
    if len(polygons) < 2:
        return polygons
    first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    meets = np.isin(np.arange(len(polygons)), first[first != second])
    if not meets.any():
        return polygons
    union = parts_of(shapely.union_all(polygons[meets]), POLYGON)
    if shapely.length(union).sum() < shapely.length(polygons[meets]).sum() * (1 - 1e-12):
        notes.append(
            f"{counted(meets.sum(), 'polygon')} that overlap or touch were dissolved into {len(union):,}, "
            "so the edges within are not perimeter"
        )
    return np.concatenate([polygons[~meets], union])


def _off_the_edges(lines: Objects, polygons: Objects, notes: list[str]) -> Objects:
    """A drawing often has a polygon twice, as a fill and as an outline."""
    repeated = np.unique(shapely.STRtree(shapely.boundary(polygons)).query(lines, predicate="covered_by")[0])
    if len(repeated):
        notes.append(f"{counted(len(repeated), 'line')} along a polygon's edge counted once")
    return np.delete(lines, repeated)
