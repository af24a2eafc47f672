"""Shapely geometry as the shapes of a `Sketch`."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Objects, as_points
from ...basics.geometries import LINE, POLYGON, parts_of
from ...model.display.handover import Shape

_FINEST = 4e-4
"""Of a sketch's width: under a printer's dot."""

_DECIMALS = 4


def areas(kind: str, shapes: Objects, finest: float = _FINEST) -> Shape:
    """The polygons among some shapes, which are in the sketch's coordinates."""
    polygons = parts_of(shapely.simplify(shapes, finest, preserve_topology=False), POLYGON)
    return _shape(kind, shapely.get_rings(shapely.normalize(polygons)))


def lines(kind: str, shapes: Objects) -> Shape:
    """The lines among some shapes."""
    return _shape(kind, parts_of(shapely.simplify(shapes, _FINEST, preserve_topology=False), LINE))


def _shape(kind: str, paths: Objects) -> Shape:
    vertices = as_points(shapely.get_coordinates(paths)).round(_DECIMALS) + 0.0
    return Shape(kind, np.split(vertices, np.cumsum(shapely.get_num_coordinates(paths)))[:-1])
