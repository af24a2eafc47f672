"""Features held as mappings, to a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...errors import InputError
from ..headers import distinct_names
from ..ids import feature_names
from ..layer import HEIGHTS_IGNORED, with_geometries
from .shapes import shape_of


def frame_of_features(
    properties: Sequence[Mapping[str, Any]], geometries: Sequence[Any], crs: CRS | None, label: str, notes: list[str]
) -> Any:
    """Each geometry is a GeoJSON-like mapping, None, or what `compact` made of one."""
    frame = pandas.DataFrame(properties, index=pandas.RangeIndex(len(properties)))
    frame.columns = distinct_names(frame.columns)
    shapes, repairs = np.full(len(frame), None, object), set()
    is_point = np.array([type(geometry) is tuple for geometry in geometries], dtype=bool)
    points = [geometry for geometry in geometries if type(geometry) is tuple]
    if points:
        shapes[is_point] = shapely.points(np.array([point[:2] for point in points], dtype=float))
        repairs |= {HEIGHTS_IGNORED} if any(len(point) > 2 and point[2] for point in points) else set()
    for row in np.flatnonzero(~is_point).tolist():
        try:
            shapes[row] = shape_of(geometries[row], repairs)
        except ValueError as error:
            name = feature_names(frame)[row]
            raise InputError(f"{label}: the geometry of {name} is broken: {error}. Correct or remove it.") from error
    notes += sorted(repairs)
    return with_geometries(frame, shapes, crs)


def compact(geometry: Any) -> Any:
    """An ordinary point as a bare tuple, so that a million of them are made in bulk."""
    if hasattr(geometry, "get") and geometry.get("type") == "Point":
        at = geometry.get("coordinates")
        if isinstance(at, list | tuple) and len(at) > 1 and type(at[0]) is float and type(at[1]) is float:
            return tuple(at)
    return geometry
