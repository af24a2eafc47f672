"""Shapefiles side by side: plan.shp stands for plan_selected.shp, plan_gaps.shp and so on."""

from __future__ import annotations

import logging
import struct
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import geopandas
import numpy as np
import pandas
import shapely

from ...model.layers import LAYERS, layers_with
from ...model.record import Record
from ..atomic import atomic_files
from ..guards import SIDECARS, check_files
from ..plain_columns import clipped, distinct_names, plain_table, text_column
from ..style_keys import style_keys
from ..styles import qml_for
from .ogr import KINDS, OgrLayer, chosen_engine, within_gdals_reach, write_layer
from .to_geojson import write_json

_log = logging.getLogger(__name__)

_NAME_BYTES, _TEXT_BYTES = 10, 254
_LARGEST_NUMBER = 1e18


def check_shapefiles(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse a name under which some file of the plan cannot be written."""
    check_files(path.parent, [path.name, *_every_file(path, layers_with())], inputs, path)


def write_shapefiles(record: Record, path: Path, engine: str | None) -> None:
    """Each layer with its .prj, .cpg and .qml, and the summary as JSON."""
    engine = chosen_engine(engine)
    renamed: dict[str, str] = {}
    with (
        atomic_files(path.parent, _every_file(path, record.layers), record.inputs, path) as drafts,
        within_gdals_reach(drafts) as folder,
    ):
        for name, frame in record.layers.items():
            table = plain_table(frame)
            short = dict(zip(table.columns, distinct_names(map(_field_name, table.columns), _NAME_BYTES), strict=True))
            renamed |= {column: field for column, field in short.items() if column != field}
            table = pandas.DataFrame({short[key]: _fitted(table[key], key) for key in table}, index=table.index)
            for layer in _by_geometry(name, table, frame):
                _write(
                    folder / f"{path.stem}_{layer.name}.shp",
                    layer,
                    qml_for(
                        name,
                        layer.kind,
                        by=style_keys(record.layers).get(name)
                        if name in ("arcs", "selected", "spare", "obstacles")
                        else None,
                    ),
                    engine,
                )
        write_json(folder / f"{path.stem}_summary.json", record.stored(renamed_columns=renamed), indent=2)


def _every_file(path: Path, names: Iterable[str]) -> list[str]:
    layers = [file for name in names for file in LAYERS[name].shapefiles]
    return [*(f"{path.stem}_{name}{suffix}" for name in layers for suffix in SIDECARS), f"{path.stem}_summary.json"]


def _field_name(name: str) -> str:
    """GDAL would make these changes itself, after we had seen to it that the names differ."""
    return "_".join(name.replace(":", " ").split()) or "field"


def _fitted(column: pandas.Series, name: str) -> pandas.Series:
    """A column as a .dbf can hold it: it has no times, and no wide numbers or long text."""
    too_wide = column.dtype.kind in "if" and (column.dropna().abs() >= _LARGEST_NUMBER).any()
    if column.dtype.kind in "bif" and not too_wide:
        return column
    text = text_column(column).tolist()
    cut = [value and clipped(value, _TEXT_BYTES) for value in text]
    if cut != text:
        _log.warning("Text in %s was cut to a shapefile's %d bytes. A GeoPackage keeps it whole.", name, _TEXT_BYTES)
    return pandas.Series(cut, dtype=object)


def _by_geometry(name: str, table: pandas.DataFrame, frame: geopandas.GeoDataFrame) -> Iterator[OgrLayer]:
    geometries = np.array([_without_scraps(shape) for shape in frame.geometry.array], dtype=object)
    usual = KINDS.index(LAYERS[name].geometry)
    dimensions = np.where(shapely.is_missing(geometries), usual, shapely.get_dimensions(geometries))
    present = sorted(set(dimensions.tolist()), key=lambda dimension: dimension != usual) or [usual]
    for number, dimension in enumerate(present):
        rows = dimensions == dimension
        title = LAYERS[name].shapefiles[number]
        part = table[rows].reset_index(drop=True)
        yield OgrLayer(title, part, geometries[rows], KINDS[dimension], frame.crs, {"ENCODING": "UTF-8"})


def _without_scraps(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    """Repairing a polygon can leave stray lines in a collection, which a shapefile cannot hold."""
    if not isinstance(shape, shapely.GeometryCollection):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(shape)]) or None


def _write(path: Path, layer: OgrLayer, style: str, engine: str) -> None:
    write_layer(path, "ESRI Shapefile", layer, engine)
    # Written by us as well, since GDAL does not report a full disk for these.
    path.with_suffix(".cpg").write_text("UTF-8", encoding="ascii")
    path.with_suffix(".qml").write_text(style, encoding="utf-8")
    projection = path.with_suffix(".prj")
    if not _is_whole(path, len(layer.table)) or (projection.exists() and not projection.read_bytes().endswith(b"]")):
        raise OSError(f"only part of {path.name} reached the disk")


def _is_whole(path: Path, rows: int) -> bool:
    """Whether the files are as long as their headers say, and have every row."""
    shapes, index, table = (path.with_suffix(suffix).read_bytes() for suffix in (".shp", ".shx", ".dbf"))
    if len(shapes) < 100 or len(table) < 32:
        return False
    records, header, record = struct.unpack_from("<IHH", table, 4)
    has_shapes = len(shapes) == 2 * int.from_bytes(shapes[24:28], "big") and len(index) == 100 + 8 * rows
    return has_shapes and records == rows and len(table) >= header + records * record
