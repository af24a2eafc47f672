"""Moves geometries to another plane without losing the path of their straight edges."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from ..arrays import Objects, Points, as_points, as_xy, cross, expand_ranges

_MOST_PIECES_AT_ONCE = 64
_MOST_ROUNDS = 4


def moved_with_straight_edges(geometries: Objects, move: Callable[[Points], Points], tolerance: float) -> Objects:
    """Apply `move`, first cutting each edge until its image is straight to `tolerance`."""
    moved = np.empty(len(geometries), object)
    moved[:] = [_moved(geometry, move, tolerance) for geometry in geometries]
    return moved


def _moved(geometry: shapely.Geometry, move: Callable[[Points], Points], tolerance: float) -> shapely.Geometry:
    if geometry is None or geometry.is_empty:
        return geometry
    if hasattr(geometry, "geoms"):
        return type(geometry)([_moved(part, move, tolerance) for part in geometry.geoms])
    if isinstance(geometry, shapely.Polygon):
        shell, *holes = (_moved(ring, move, tolerance) for ring in shapely.get_rings(geometry))
        return shapely.Polygon(shell, holes)
    return type(geometry)(as_xy(_moved_path(as_points(shapely.get_coordinates(geometry)), move, tolerance)))


def _moved_path(path: Points, move: Callable[[Points], Points], tolerance: float) -> Points:
    image = move(path)
    for _ in range(_MOST_ROUNDS):
        step, chord = np.diff(path), np.diff(image)
        length = np.maximum(np.abs(chord), 1e-12)
        # Two probes, since an edge that bends like an S is straight at its middle.
        probes = [move(path[:-1] + share * step) - image[:-1] for share in (0.3, 0.7)]
        bow = np.maximum(*(np.abs(cross(chord, probe)) for probe in probes)) / length / 0.84
        # The bow of a piece falls with the square of its length.
        pieces = np.clip(np.ceil(np.sqrt(bow / tolerance)), 1, _MOST_PIECES_AT_ONCE).astype(int)
        if np.all(pieces == 1):
            break
        edge, piece = expand_ranges(np.zeros_like(pieces), pieces)
        path = np.append(path[edge] + step[edge] * (piece / pieces[edge]), path[-1])
        image = move(path)
    return image
