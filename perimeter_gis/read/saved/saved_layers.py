"""The layers of a saved plan: in one CRS, with each shape in one piece, and with our columns in their own types."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics.arrays import Objects
from ...basics.geometries import LINE, POINT, POLYGON, drawable
from ...basics.wording import quoted
from ...crs.systems import is_lon_lat, is_undefined
from ...model.layers import GAP_ZONE, LAYERS
from ...model.origins.snapshot import INPUT_LAYERS, plain_cell
from ...model.record import empty_layer
from ..layer import geometries_of, with_geometries
from .damage import Damage
from .files import SavedFiles, in_crs_of
from .summary import is_number

Layers = dict[str, geopandas.GeoDataFrame]

_DIMENSIONS = {"Point": POINT, "LineString": LINE, "Polygon": POLYGON}
# A far sensor may have no place in the CRS, a footprint may be all shadow, and lost ground a hairline.
_MAY_LACK_A_SHAPE = ("selected", "spare", "footprints", "lost", "band", "zones")
_OF_A_DESIGN: dict[str, type] = {"model": object, "mount_id": object, "azimuth": float, "fov": float, "height": float}
_LOGICAL: dict[Any, bool] = {"T": True, "F": False}
"""GDAL before 3.9 reads a shapefile's logical field as text."""

_NEVER_EMPTY = {
    "selected": ("sensor_id", "cost", "covers_m", "sole_m"),
    "spare": ("sensor_id", "role"),
    "arcs": ("sensor_id", "ring", "start_m", "end_m", "length_m"),
    "footprints": ("sensor_id",),
    "gaps": ("length_m", "depth", "ring", "start_m", "end_m"),
    "lost": ("reason", "area_m2"),
    "mounts": ("mount_id", "cost", "sensors"),
    "band": ("watched", "ring", "start_m", "end_m"),
    "zones": ("name", "redundancy", "band_in", "band_out", "length_m", "gaps_m", "exempt_m"),
}


def whole_layers(saved: SavedFiles) -> Layers:
    """The layers in the perimeter's CRS, with each shape in one piece, also across the antimeridian."""
    if "perimeter" not in saved.frames:
        raise Damage("the layer perimeter is missing")
    perimeter = saved.frames["perimeter"]
    crs = None if is_undefined(perimeter.crs) else perimeter.crs
    if crs is None and saved.stored["crs"] != "local":
        raise Damage("its layers have lost their CRS")
    frames = {name: in_crs_of(perimeter, frame).reset_index(drop=True) for name, frame in saved.frames.items()}
    was_cut = saved.is_geojson and is_lon_lat(crs) and _crosses_the_antimeridian(frames)
    return {
        name: with_geometries(frame, _in_one_piece(geometries_of(frame), was_cut), crs)
        for name, frame in frames.items()
    }


def typed_layers(layers: Layers, options: Mapping[str, Any]) -> Layers:
    """The layers as a plan has them. A value of the wrong type is refused."""
    if "cause" not in layers["gaps"] and len(layers["gaps"]):
        # Release 0.1 gave no causes. Under a budget or a target they cannot be told afterwards.
        cause = None if {"budget", "target"} & set(options) else "range"
        layers = layers | {"gaps": layers["gaps"].assign(cause=cause, raise_m=np.nan, blocked_by=None)}
    more = {"selected": _OF_A_DESIGN if "mounts" in layers else {}, "gaps": GAP_ZONE if "zones" in layers else {}}
    return {name: _typed(name, frame, more.get(name, {})) for name, frame in layers.items()}


def check_shapes(name: str, frame: geopandas.GeoDataFrame) -> None:
    """Refuse a layer with a geometry that is missing, or is not of the layer's kind."""
    kind = LAYERS[name]
    shapes = drawable(geometries_of(frame))
    missing = shapely.is_missing(shapes)
    if missing.any() and name not in _MAY_LACK_A_SHAPE:
        raise Damage(f"row {missing.argmax() + 1:,} of {name} has no geometry")
    allowed = [_DIMENSIONS[one] for one in (kind.geometry, kind.or_else) if one]
    odd = ~missing & ~np.isin(shapely.get_dimensions(shapes), allowed)
    odd |= shapely.get_type_id(shapes) == shapely.GeometryType.MULTIPOINT
    if odd.any():
        raise Damage(f"row {odd.argmax() + 1:,} of {name} is a {shapes[odd][0].geom_type}")


def _typed(name: str, frame: geopandas.GeoDataFrame, more: Mapping[str, type]) -> geopandas.GeoDataFrame:
    types = {**LAYERS[name].columns_given(frame.columns), **more}
    if frame.empty:
        return (frame if set(types) < set(frame.columns) else _no_rows(name, types, frame.crs)).astype(types)
    check_shapes(name, frame)
    required = (*_NEVER_EMPTY.get(name, ()), *(column for column, kind in more.items() if kind is int))
    if lacking := [column for column in required if column not in frame]:
        raise Damage(f"the column {lacking[0]} of {name} is missing")
    frame = frame.copy()
    for column, kind in types.items():
        if column in frame:
            frame[column] = _typed_cells(frame[column], kind, column in required, f"{column} in {name}")
        else:
            # GDAL leaves out a column that is all empty when it saves GeoJSON again.
            frame[column] = None if kind is object else np.nan
    return frame


def _no_rows(name: str, types: Mapping[str, type], crs: CRS | None) -> geopandas.GeoDataFrame:
    """GeoJSON has no columns where it has no features."""
    layer = empty_layer(name, crs)
    more = [column for column in types if column not in layer]
    return layer.reindex(columns=[*layer.columns.drop("geometry"), *more, "geometry"])


def _typed_cells(column: pandas.Series, kind: type, is_required: bool, what: str) -> pandas.Series:
    cells = list(map(plain_cell, column.tolist()))
    if kind is bool:
        cells = [_LOGICAL.get(cell, cell) for cell in cells]
    for row, (cell, original) in enumerate(zip(cells, column.tolist(), strict=True)):
        if not (not is_required if cell is None else _is_a(kind, cell, original)):
            raise Damage(f"the {what} is {'empty' if cell is None else quoted(original)} in row {row + 1:,}")
    return pandas.Series(cells, column.index, dtype=object).astype(kind)


def _is_a(kind: type, cell: Any, original: Any) -> bool:
    if kind is object:
        return isinstance(original, str)
    if kind is bool:
        return cell in (False, True)
    if isinstance(original, str):
        # A shapefile has very large numbers as text.
        cell = float(pandas.to_numeric(original, errors="coerce"))
    return is_number(cell) and (kind is float or (cell % 1 == 0 and abs(cell) < 2**31))


def _crosses_the_antimeridian(frames: Layers) -> bool:
    west, _, east, _ = frames["perimeter"].total_bounds
    shapes = np.concatenate([geometries_of(frame) for name, frame in frames.items() if name in INPUT_LAYERS])
    each = shapely.bounds(shapes)
    return bool(east - west > 180 or np.any(each[:, 2] - each[:, 0] > 180))


def _in_one_piece(shapes: Objects, was_cut: bool) -> Objects:
    shapes = shapes.copy()
    if was_cut:
        shapes = shapely.transform(shapes, lambda xy: xy + (xy < 0) * [360, 0])
        for row in np.flatnonzero(shapely.get_num_geometries(shapes) > 1):
            whole = shapely.union_all(shapely.get_parts(shapes[row]))
            shapes[row] = shapely.line_merge(whole) if shapely.get_dimensions(whole) == LINE else whole
    return unwrapped(shapes)


def unwrapped(shapes: Objects) -> Objects:
    """The same shapes, with each collection of one as that one. A file's layer is all collections, or has none."""
    shapes = shapes.copy()
    wrapped = shapely.get_num_geometries(shapes) == 1
    shapes[wrapped] = shapely.get_geometry(shapes[wrapped], 0)
    return shapes
