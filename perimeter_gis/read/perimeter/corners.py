"""A boundary that is given as its corners."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.wording import counted
from ...errors import InputError
from ...model.properties import PROPERTIES
from ...model.units import METRES
from ..layer import Layer, attribute_names
from ..tables.cells import parse_numbers
from ..tables.column_names import columns_meaning, key_of

_ORDERS = ("order", "seq", "sequence", "vertexindex", "vertex", "corner", "cornerno", "cornernumber")
_FAR = 200


def polygon_of_corners(layer: Layer, notes: list[str]) -> shapely.Polygon:
    """The points joined in order. Nothing is guessed of an order that makes no polygon."""
    names = attribute_names(layer.frame)
    if reach := columns_meaning(names, PROPERTIES["range"].columns, METRES):
        raise InputError(
            f"{layer.label} has only points, and with its column {next(iter(reach))!r} they look like sensors. "
            "A perimeter is polygons, lines, or corners with no range."
        )
    xy, row = shapely.get_coordinates(layer.geometries, return_index=True)
    order = "the order of their rows"
    for name in (name for key in _ORDERS for name in names if key_of(name) == key):
        numbers = parse_numbers(layer.frame[name], thousands=False).values
        if np.isfinite(numbers).all() and len(set(numbers)) == len(numbers):
            place = np.argsort(numbers[row], kind="stable")
            xy, row, order = xy[place], row[place], f"the order of column {name!r}"
            break
    if len(np.unique(xy, axis=0)) < 3:
        raise InputError(f"{layer.label} has only points, and too few to be the corners of a site. Give it as a line.")
    away = np.hypot(*(xy - np.median(xy, axis=0)).T)
    if (far := away > _FAR * np.sort(away)[len(away) * 2 // 3]).any():
        raise InputError(f"{layer.label}: the corner {layer.named(row[far])} lies far from all the rest. Correct it.")
    polygon = shapely.Polygon(xy)
    if not polygon.is_valid:
        raise InputError(
            f"{layer.label} has only points, and joined in {order} they make an outline that crosses itself "
            f"({shapely.is_valid_reason(polygon)}). Put the corners in order round the site, or give it as lines."
        )
    notes.append(f"{counted(len(xy), 'corner')} were joined in {order}, and the last to the first")
    return polygon
