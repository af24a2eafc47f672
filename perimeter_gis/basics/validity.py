"""Tells which geometries are valid, as GEOS does, in half its time on the outlines of buildings."""

from __future__ import annotations

import numpy as np
import shapely

from .arrays import Bools, Ints, Objects, as_points
from .geometries import POLYGON

_LEAST_TANGENT = 1e-9
"""An edge that fills a smaller angle may owe its direction to rounding."""


def are_valid(shapes: Objects) -> Bools:
    """As `shapely.is_valid`, for single geometries that are not empty."""
    is_valid = (shapely.get_dimensions(shapes) == POLYGON) & (shapely.get_num_interior_rings(shapes) == 0)
    if is_valid.any():
        is_valid[is_valid] = _are_star_shaped(shapes[is_valid])
    is_valid[~is_valid] = shapely.is_valid(shapes[~is_valid])
    return np.asarray(is_valid)


def _are_star_shaped(polygons: Objects) -> Bools:
    """Whether each ring goes once round the mean of its vertices, and never turns back. It then cannot meet itself."""
    vertices = as_points(shapely.get_coordinates(polygons))
    count = shapely.get_num_coordinates(polygons)
    first = np.cumsum(count) - count
    with np.errstate(invalid="ignore", over="ignore"):
        spokes = vertices - np.repeat(np.add.reduceat(vertices, first) / count, count)
        turn = spokes[1:] * spokes[:-1].conj()
    least = _LEAST_TANGENT * np.abs(turn.real)

    def edges_with(flags: Bools) -> Ints:
        # The step from one ring's last vertex to the next ring's first is no edge.
        flags[first[1:] - 1] = False
        return np.asarray(np.add.reduceat(flags, first, dtype=int))

    one_way = np.maximum(edges_with(turn.imag > least), edges_with(turn.imag < -least))
    laps = edges_with((spokes.imag[:-1] < 0) & (spokes.imag[1:] >= 0))
    return np.asarray((one_way == count - 1) & (laps == 1))
