"""Moves geometries to another plane without losing the path of their straight edges."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..basics import limits
from ..basics.arrays import Ints, Objects, Points, as_points, as_xy, cross, expand_ranges
from ..basics.geometries import LINE, POINT, POLYGON, single_parts

_MOST_PIECES_AT_ONCE = 64
_MOST_ROUNDS = 4
_COLLECTORS = {
    shapely.GeometryType.MULTIPOINT: shapely.multipoints,
    shapely.GeometryType.MULTILINESTRING: shapely.multilinestrings,
    shapely.GeometryType.MULTIPOLYGON: shapely.multipolygons,
    shapely.GeometryType.GEOMETRYCOLLECTION: shapely.geometrycollections,
}


def moved_with_straight_edges(geometries: Objects, move: Callable[[Points], Points], tolerance: float) -> Objects:
    """Apply `move`, first cutting each edge until its image is straight to `tolerance`."""
    parts, owner = single_parts(geometries)
    points, lines, polygons = (shapely.get_dimensions(parts) == one for one in (POINT, LINE, POLYGON))
    if points.any():
        parts[points] = shapely.points(as_xy(move(as_points(shapely.get_coordinates(parts[points])))))
    if lines.any():
        image, path = _moved_paths(parts[lines], move, tolerance)
        parts[lines] = shapely.linestrings(as_xy(image), indices=path)
    if polygons.any():
        rings, polygon = shapely.get_rings(parts[polygons], return_index=True)
        image, path = _moved_paths(rings, move, tolerance)
        parts[polygons] = shapely.polygons(shapely.linearrings(as_xy(image), indices=path), indices=polygon)
    moved, kinds = np.array(geometries, dtype=object), shapely.get_type_id(geometries)[owner]
    moved[owner] = parts
    for kind, collect in _COLLECTORS.items():
        if np.any(kinds == kind):
            rows, member_of = np.unique(owner[kinds == kind], return_inverse=True)
            moved[rows] = collect(parts[kinds == kind], indices=member_of)
    return moved


def _moved_paths(paths: Objects, move: Callable[[Points], Points], tolerance: float) -> tuple[Points, Ints]:
    """The image of every vertex, old and new, and the path that each is on."""
    xy, path = shapely.get_coordinates(paths, return_index=True)
    vertices = as_points(xy)
    image = move(vertices)
    for _ in range(_MOST_ROUNDS):
        is_edge = path[1:] == path[:-1]
        step, chord = np.diff(vertices) * is_edge, np.diff(image)
        length = np.maximum(np.abs(chord), 1e-12)
        # Two probes, since an edge that bends like an S is straight at its middle.
        probes = [move(vertices[:-1] + share * step) - image[:-1] for share in (0.3, 0.7)]
        bow = np.maximum(*(np.abs(cross(chord, probe)) for probe in probes)) / length / 0.84
        # The bow of a piece falls with the square of its length.
        pieces = np.clip(np.ceil(np.sqrt(bow / tolerance)), 1, _MOST_PIECES_AT_ONCE).astype(int)
        if np.all(pieces == 1):
            break
        cure = "Reproject it to a CRS made for the site, such as its UTM zone."
        limits.check_count("A layer, once projected,", pieces.sum(), 2 * limits.MOST_VERTICES, "vertices", cure)
        edge, piece = expand_ranges(np.zeros_like(pieces), pieces)
        vertices = np.append(vertices[edge] + step[edge] * (piece / pieces[edge]), vertices[-1])
        path = np.append(path[edge], path[-1])
        image = move(vertices)
    return image, path
