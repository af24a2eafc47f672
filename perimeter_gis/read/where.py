"""Applies an OGR SQL filter to features in memory. GDAL does it, so it means what it means for a file."""

from __future__ import annotations

import json
import math
import numbers
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import shapely

from ..basics.wording import mid_sentence
from ..errors import InputError
from .formats.engines import FilterError, Opening, engine_for
from .layer import Role, attribute_names, geometries_of, has_geometry
from .tables.cells import as_cells, is_missing
from .tables.column_names import describe_columns
from .tables.column_types import with_numbers

_SQL_WORDS = re.compile(r"(?i)and|or|not|in|is|null|i?like|between|cast|as|fid|ogr_\w+")


def rows_where(frame: Any, where: str, label: str, role: Role, engine: str | None, *, sheet: bool) -> Any:
    """The rows that pass the filter. In a `sheet`, columns of numbers compare as numbers."""
    if not len(frame):
        return frame
    names = columns_in(where, frame)
    typed = with_numbers(frame[names], keep_ids=False) if sheet else frame
    columns = {name: _json_values(typed[name]) for name in names}
    needs_shapes = "OGR_GEOM" in where.upper() and has_geometry(frame)
    shapes = shapely.to_geojson(geometries_of(frame)) if needs_shapes else [None] * len(frame)
    features = (
        f'{{"type":"Feature","id":{row},"geometry":{shape or "null"},'
        f'"properties":{json.dumps({name: values[row] for name, values in columns.items()})}}}'
        for row, shape in enumerate(shapes)
    )
    with TemporaryDirectory(prefix="perimeter-gis-") as folder:
        path = Path(folder, "rows.geojson")
        path.write_text(f'{{"type":"FeatureCollection","features":[{",".join(features)}]}}', encoding="utf-8")
        try:
            return frame.iloc[engine_for(engine).feature_ids(Opening(path, label), None, where)]
        except FilterError as error:
            raise bad_filter(label, role, where, attribute_names(frame)) from error


def columns_in(where: str, frame: Any) -> list[str]:
    """The columns that a filter mentions."""
    code = _without_text(where)
    return [name for name in attribute_names(frame) if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", code)]


def bad_filter(label: str, role: Role, where: str | None, columns: list[str]) -> InputError:
    """The error for a filter that GDAL refuses."""
    words = [one or other for one, other in re.findall(r'"([^"]+)"|\b([^\W\d]\w*)\b(?!\()', _without_text(where or ""))]
    known = {name.casefold() for name in columns}
    unknown = [word for word in words if word.casefold() not in known and not _SQL_WORDS.fullmatch(word)]
    cause = f"it has no column {unknown[0]!r}" if unknown else "it is not valid SQL, or compares text with a number"
    return InputError(
        f"`{role.where_option}` is {where!r}, which cannot be applied to {mid_sentence(label)}: {cause}. "
        f"{describe_columns(columns, unknown[0] if unknown else '')} Text goes in single quotes: NAME = 'Ohio'."
    )


def _without_text(where: str) -> str:
    return re.sub(r"'[^']*'", "''", where)


def _json_values(column: Any) -> list[Any]:
    """All numbers or all text, since GDAL gives a column one type."""
    cells = [None if is_missing(cell) else cell for cell in as_cells(column)]
    if all(cell is None or isinstance(cell, numbers.Real) for cell in cells):
        return [_json_number(cell) for cell in cells]
    return [None if cell is None else str(cell) for cell in cells]


def _json_number(cell: Any) -> float | None:
    if isinstance(cell, numbers.Integral):
        return int(cell)
    return float(cell) if cell is not None and math.isfinite(cell) else None
