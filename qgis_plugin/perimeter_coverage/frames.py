"""Tables to and from GeoDataFrames. Imported and run on the worker thread alone."""

from __future__ import annotations

import datetime
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from .library import module
from .table import Table, free_name


def frame_of(table: Table) -> Any:
    """A GeoDataFrame, or a DataFrame where the table has no geometry."""
    # A field may be called "geometry" in QGIS. In a GeoDataFrame that name is taken.
    names = {name: free_name(name, table.columns) if name == "geometry" else name for name in table.columns}
    columns = {names[name]: _series(values) for name, values in table.columns.items()}
    if table.shapes is None:
        return pandas.DataFrame(columns)
    shapes = shapely.from_wkb(np.array(table.shapes, dtype=object))
    return geopandas.GeoDataFrame({**columns, "geometry": geopandas.GeoSeries(shapes, crs=table.crs)})


def table_of(frame: Any) -> Table:
    """Every row of a result, with geometries of one dimension, as a QGIS layer needs."""
    if not isinstance(frame, geopandas.GeoDataFrame):
        return Table({str(name): _values(frame[name]) for name in frame.columns}, None, None, _types(frame))
    attributes = frame.drop(columns=frame.geometry.name)
    shapes = _of_one_dimension(np.array(frame.geometry.array, dtype=object))
    return Table(
        {str(name): _values(attributes[name]) for name in attributes.columns},
        shapely.to_wkb(shapes, output_dimension=2).tolist(),
        None if frame.crs is None else frame.crs.to_wkt(),
        _types(attributes),
    )


def _series(values: list[Any]) -> Any:
    """Numbers as numbers, and whole numbers whole in spite of NULLs. Anything else stays as it is."""
    kinds = {type(value) for value in values} - {type(None)}
    if kinds == {int}:
        return pandas.Series(values, dtype="Int64" if None in values else "int64")
    return pandas.Series(values, dtype=float if kinds == {float} else object)


def _values(column: Any) -> list[Any]:
    return [None if missing else _native(value) for value, missing in zip(column.tolist(), column.isna(), strict=True)]


def _native(value: Any) -> Any:
    if isinstance(value, pandas.Timestamp):
        return value.to_pydatetime(warn=False)
    return value.item() if isinstance(value, np.generic) else value


def _types(frame: Any) -> dict[str, type]:
    """What the columns hold, for those whose dtype says so even when they are empty."""
    by_kind = {"b": bool, "i": int, "u": int, "f": float, "M": datetime.datetime}
    return {str(name): by_kind[dtype.kind] for name, dtype in frame.dtypes.items() if dtype.kind in by_kind}


def _of_one_dimension(shapes: Any) -> Any:
    """Among lines a polygon becomes its outline, and among points anything becomes a point on it."""
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(shapes[row])])
    shapes[shapely.is_empty(shapes)] = None
    dimensions = shapely.get_dimensions(shapes)
    lowest = dimensions[dimensions >= 0].min(initial=2)
    higher = dimensions > lowest
    shapes[higher] = (shapely.boundary if lowest == 1 else shapely.point_on_surface)(shapes[higher])
    return shapes


def name_sensors(frames: dict[str, Any], name: str, keywords: dict[str, Any]) -> list[str]:
    """Where some ids repeat or are empty, the library would number all the sensors. Here the others keep theirs.

    Changes `frames` and `keywords` to that end, and returns a warning if it did.
    """
    frame, names = frames.get(name), module("read.feature_names")
    if not isinstance(frame, geopandas.GeoDataFrame) or keywords.get("id") is not None:
        return []
    if not all(names.why_not_ids(names.labels_in(frame[one])) for one in names.label_columns(frame)):
        return []
    # A row that is there twice still has to count once.
    cells = frame.drop(columns="geometry").astype(str).assign(geometry=shapely.to_wkb(frame.geometry.to_numpy()))
    twin = cells.groupby(list(cells), sort=False, dropna=False).ngroup().to_numpy()
    distinct = frame.iloc[np.unique(twin, return_index=True)[1]]
    real = distinct[shapely.get_num_coordinates(distinct.geometry.to_numpy()) > 0]
    labels = [names.labels_in(real[one]) for one in names.label_columns(frame)]
    if not any(map(any, labels)) or not all(map(names.why_not_ids, labels)):
        return []
    keywords["id"] = free_name("sensor_id", frame.columns)
    own = names.feature_names(distinct)
    frames[name] = frame.assign(**{keywords["id"]: own[twin]})
    odd = sorted(set(own).difference(*labels))
    return [
        f"Sensors whose id is repeated or empty are named with their row in the attribute table: {', '.join(odd[:5])}."
    ]
