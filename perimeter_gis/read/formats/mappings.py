"""Features held as mappings, to a GeoDataFrame. Open rings and too few vertices, which shapely refuses, are mended."""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics.arrays import Floats
from ...errors import InputError
from ..feature_names import feature_names
from ..layer import HEIGHTS_IGNORED, with_geometries
from ..tables.column_names import distinct_names


def frame_of_features(
    properties: Sequence[Mapping[str, Any]],
    geometries: Sequence[Any],
    crs: CRS | None,
    label: str,
    notes: list[str],
    columns: Sequence[str] | None = None,
) -> Any:
    """Each geometry is a GeoJSON-like mapping, None, or what `compact` made of one.

    `columns` are all those that the source declares, so that a layer with no features has them too.
    """
    frame = pandas.DataFrame(properties, index=pandas.RangeIndex(len(properties)), columns=columns)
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


CLOSED_A_RING = "a ring that did not end where it began was closed"

_WKB_KINDS = ("point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon", "geometrycollection")
_KIND_OF_CODE = dict(enumerate(_WKB_KINDS, 1)) | {15: "multipolygon", 16: "multipolygon", 17: "polygon"}
"""A polyhedral surface, a TIN and a triangle are laid out as these are. Buildings in 3D are made of them."""

_COLLECTIONS = {
    "multipoint": ("point", shapely.MultiPoint),
    "multilinestring": ("linestring", shapely.MultiLineString),
    "multipolygon": ("polygon", shapely.MultiPolygon),
}


def shape_of(mapping: Any, repairs: set[str]) -> shapely.Geometry | None:
    """A GeoJSON-like geometry in two dimensions. Raises ValueError, with the reason, if it is malformed."""
    if mapping is None:
        return None
    try:
        kind = str(mapping["type"]).strip().lower()
        if kind == "geometrycollection":
            return shapely.GeometryCollection([shape_of(part, repairs) for part in mapping["geometries"] if part])
        return _shape(kind, mapping["coordinates"], repairs)
    except (KeyError, TypeError, IndexError, OverflowError) as error:
        raise ValueError("its type and its coordinates do not fit together") from error


def mapping_of_wkb(wkb: bytes, at: int = 0) -> tuple[dict[str, Any], int]:
    """Well-known binary as `shape_of` takes it, and where it ends. For what GEOS will not read."""
    order = "<" if wkb[at] else ">"
    (code,) = struct.unpack_from(f"{order}I", wkb, at + 1)
    extras, number = divmod(code & 0xFFFF, 1000)
    width = 2 + extras.bit_count() + (code >> 30).bit_count()
    if number not in _KIND_OF_CODE:
        raise ValueError("it is a kind of curve or surface that cannot be read")
    kind = _KIND_OF_CODE[number]
    at += 5

    def count() -> int:
        nonlocal at
        at += 4
        return int(struct.unpack_from(f"{order}I", wkb, at - 4)[0])

    def path(size: int) -> Floats:
        nonlocal at
        at += 8 * size * width
        return np.frombuffer(wkb, f"{order}f8", size * width, at - 8 * size * width).reshape(size, width)

    if kind == "point":
        return {"type": kind, "coordinates": path(1)[0]}, at
    if kind == "linestring":
        return {"type": kind, "coordinates": path(count())}, at
    if kind == "polygon":
        return {"type": kind, "coordinates": [path(count()) for _ in range(count())]}, at
    parts = []
    for _ in range(count()):
        part, at = mapping_of_wkb(wkb, at)
        parts.append(part)
    return {"type": kind, "geometries": parts, "coordinates": [part.get("coordinates") for part in parts]}, at


def _shape(kind: str, coordinates: Any, repairs: set[str]) -> shapely.Geometry | None:
    if kind not in _WKB_KINDS:
        raise ValueError(f"its type, {kind!r}, is not known")
    if not len(coordinates):
        return None
    if kind in _COLLECTIONS:
        member, collection = _COLLECTIONS[kind]
        parts = (_shape(member, part, repairs) for part in coordinates)
        return collection([part for part in parts if part is not None])
    if kind == "point":
        return shapely.points(_path([coordinates], repairs)[0])
    if kind == "linestring":
        path = _path(coordinates, repairs)
        return shapely.linestrings(path if len(path) > 1 else path[[0, 0]])
    rings = [_ring(_path(ring, repairs), repairs) for ring in coordinates if len(ring)]
    return shapely.Polygon(rings[0], rings[1:]) if rings else None


def _path(vertices: Any, repairs: set[str]) -> Floats:
    try:
        if any(isinstance(vertex, str) for vertex in vertices[:1]):
            raise TypeError
        path = np.array([vertex[:2] for vertex in vertices], dtype=float)
    except ValueError:
        path = np.empty(0)
    if path.ndim != 2 or path.shape[1] != 2 or not np.isfinite(path).all():
        raise ValueError("a vertex is not a pair of finite numbers")
    if len(vertices[0]) > 2 and any(len(vertex) > 2 and vertex[2] for vertex in vertices):
        repairs.add(HEIGHTS_IGNORED)
    return path


def _ring(path: Floats, repairs: set[str]) -> Floats:
    if np.any(path[0] != path[-1]):
        repairs.add(CLOSED_A_RING)
        path = np.vstack([path, path[0]])
    return np.vstack([path, *[path[0]] * (4 - len(path))])
