"""Brings users' columns, of whatever type and name, to the few that every format holds."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import geopandas
import numpy as np
import pandas

from .markup import printable

_MOST_INT64 = 2**63 - 1


def plain_table(frame: pandas.DataFrame) -> pandas.DataFrame:
    """A frame's attributes as whole numbers, floats, booleans, times and text, under distinct names.

    Times with a zone are taken to UTC. Lists and dictionaries become JSON text.
    """
    geometry = frame.geometry.name if isinstance(frame, geopandas.GeoDataFrame) else None
    kept = [number for number, name in enumerate(frame.columns) if geometry is None or name != geometry]
    names = distinct_names(frame.columns[number] for number in kept)
    columns = {
        name: _plain_column(frame.iloc[:, number].reset_index(drop=True))
        for name, number in zip(names, kept, strict=True)
    }
    return pandas.DataFrame(columns, index=pandas.RangeIndex(len(frame)))


def behind_ours(ours: Mapping[str, Any], table: pandas.DataFrame) -> pandas.DataFrame:
    """Our columns and then a plain table's, of which one that clashes is renamed."""
    joined = pandas.concat([pandas.DataFrame(ours, index=table.index), table], axis=1)
    return joined.set_axis(distinct_names(joined.columns), axis=1)


def rows_of(table: pandas.DataFrame, *, times_as_text: bool = True) -> list[dict[str, Any]]:
    """The rows of a plain table as Python values, with None for what is missing."""
    columns = [_values(table[name], times_as_text) for name in table.columns]
    rows = zip(*columns, strict=True) if columns else [()] * len(table)
    names = list(table.columns)
    return [dict(zip(names, row, strict=True)) for row in rows]


def distinct_names(names: Iterable[object], most_bytes: int | None = None) -> list[str]:
    """Names that differ in more than letter case. Those that can stay as they are, do."""
    wanted = [printable(str(name)) or "field" for name in names]
    first_use: dict[str, int] = {}
    for position, name in enumerate(wanted):
        if clipped(name, most_bytes) == name:
            first_use.setdefault(name.lower(), position)
    distinct = []
    for position, name in enumerate(wanted):
        free, number = clipped(name, most_bytes), 0
        while first_use.setdefault(free.lower(), position) != position:
            number += 1
            free = clipped(name, most_bytes and most_bytes - len(f"_{number}")) + f"_{number}"
        distinct.append(free)
    return distinct


def clipped(text: str, most_bytes: int | None) -> str:
    """Text cut between characters to a length in UTF-8."""
    return text.encode()[:most_bytes].decode(errors="ignore")


def text_column(column: pandas.Series) -> pandas.Series:
    """A column as text, with None for what is missing."""
    values = [None if missing else _as_text(value) for value, missing in zip(column, column.isna(), strict=True)]
    return pandas.Series(values, dtype=object)


def for_reading(value: object) -> str:
    """A cell of a plain table for a tooltip or a balloon."""
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else str(value)


def json_safe(value: object) -> object:
    """A cell that strict JSON can hold, which has no infinity."""
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _plain_column(column: pandas.Series) -> pandas.Series:
    if isinstance(column.dtype, pandas.CategoricalDtype):
        column = column.astype(object)
    content = pandas.api.types.infer_dtype(column, skipna=True)
    if content == "boolean":
        return column.astype("boolean")
    if content == "integer" and not (column.dropna().abs() > _MOST_INT64).any():
        return column.astype("Int64")
    if content in ("floating", "mixed-integer-float"):
        return pandas.Series(column.to_numpy(dtype=float, na_value=np.nan))
    if pandas.api.types.is_datetime64_any_dtype(column):
        return column if column.dt.tz is None else column.dt.tz_convert("UTC")
    return text_column(column)


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple | dict | set | frozenset | np.ndarray):
        value = json.dumps(_for_json(value), ensure_ascii=False)
    elif isinstance(value, datetime.date | datetime.time):
        value = value.isoformat()
    elif isinstance(value, bytes):
        value = value.hex()
    # GDAL would end the text at a NUL, and UTF-8 has no lone surrogates.
    return str(value).replace("\0", "\\x00").encode(errors="backslashreplace").decode()


def _for_json(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    return value if isinstance(value, str | int | float | None) else _as_text(value)


def _values(column: pandas.Series, times_as_text: bool) -> list[Any]:
    if column.dtype.kind == "M" and times_as_text:
        column = text_column(column)
    values = column.astype(object).tolist()
    return [None if missing else value for value, missing in zip(values, column.isna().tolist(), strict=True)]
