"""GeoPackages: layers and tables with their QGIS styles, beside whatever the file already holds."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas
import numpy as np
import pandas

from ...errors import InputError
from ...model.layers import LAYERS
from ...model.record import Record
from ..atomic import atomic_write, failures_explained, scratch_folder
from ..guards import check_file
from ..plain_columns import distinct_names, plain_table, text_column
from ..style_keys import style_keys
from ..styles import qml_for
from .ogr import OgrLayer, chosen_engine, kind_of, within_gdals_reach, write_layer

_APPLICATION_IDS = (b"GPKG", b"GP10", b"GP11")
_LOCK_PATIENCE_S = 2.0
_SQLITE_BUSY_OR_LOCKED = (5, 6)

# The table as QGIS itself makes it.
_CREATE_STYLES = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')))"""
_LIST_STYLES = """INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"""
_ADD_STYLE = """INSERT INTO layer_styles
    (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, styleSLD, useAsDefault)
    SELECT '', '', table_name, column_name, :style, :qml, '', 1 FROM gpkg_geometry_columns WHERE table_name = :layer"""
_STYLE_NAME = "Perimeter GIS"


def check_geopackage(path: Path, inputs: Sequence[Path]) -> None:
    """Refuse a path that cannot be written, or where another kind of file lies."""
    check_file(path, inputs)
    if not _has_content(path):
        return
    with failures_explained(path), _database(path) as database:
        try:
            (application,) = database.execute("PRAGMA application_id").fetchone()
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError:
            application = 0
    if application.to_bytes(4, "big", signed=True) not in _APPLICATION_IDS:
        raise InputError(f"{path} exists and is not a GeoPackage. Remove it, or choose another output.")


def write_geopackage(
    path: Path,
    frames: Mapping[str, pandas.DataFrame],
    styles: Mapping[str, str] | None = None,
    inputs: Sequence[Path] = (),
    engine: str | None = None,
) -> None:
    """Write layers and plain tables, all or none, in place of those of the same names. Others survive.

    `styles` gives a layer's QML. One of a plan's layers that has none there gets its usual style.
    """
    check_geopackage(path, inputs)
    engine = chosen_engine(engine)
    layers = [_as_layer(name, frame) for name, frame in frames.items()]
    keys = style_keys(frames)
    usual = {
        layer.name: qml_for(layer.name, layer.kind, by=keys.get(layer.name)) for layer in layers if layer.name in LAYERS
    }
    with updating(path) if _has_content(path) else _creating(path) as draft:
        for layer in layers:
            write_layer(draft, "GPKG", layer, engine)
        with _database(draft) as database, database:
            _check_counts(database, layers)
            _store_styles(database, {**usual, **(styles or {})})


def summary_table(record: Record) -> pandas.DataFrame:
    """The stored summary as rows of `key` and `value`. Text is as it is, and anything else is JSON."""
    flat = record.stored()
    flat |= {f"option.{name}": value for name, value in flat.pop("options").items()}
    values = [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for value in flat.values()]
    return pandas.DataFrame({"key": list(flat), "value": values})


def _as_layer(name: str, frame: pandas.DataFrame) -> OgrLayer:
    table = plain_table(frame)
    # A GeoPackage's times are in UTC. One with no zone stays as it was written, as text.
    for column in table.select_dtypes("datetime").columns:
        table[column] = text_column(table[column])
    # The user's own `fid` or `geom` keeps its name and its values; the file's key takes another.
    *_, key, geometry = distinct_names([*table.columns, "fid", "geom"])
    # The GDAL of QGIS 3.22 warns of every version after 1.3.
    options = {"FID": key, "GEOMETRY_NAME": geometry, "OVERWRITE": "YES", "VERSION": "1.2"}
    if not isinstance(frame, geopandas.GeoDataFrame):
        return OgrLayer(name, table, options=options)
    geometries = np.asarray(frame.geometry.array)
    return OgrLayer(
        name,
        table,
        geometries,
        kind_of(geometries, LAYERS[name].geometry if name in LAYERS else "Unknown"),
        frame.crs,
        options,
    )


def _has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


@contextmanager
def _creating(path: Path) -> Iterator[Path]:
    with atomic_write(path) as draft, within_gdals_reach(draft.parent) as folder:
        yield folder / draft.name


@contextmanager
def updating(path: Path) -> Iterator[Path]:
    """Yields a copy to change, and then takes it back in one transaction.

    Swapping files would ignore SQLite's locks, and corrupt a GeoPackage that QGIS has open with a journal.
    One thread may enter the block and another leave it.
    """
    with failures_explained(path), scratch_folder(path.resolve().parent) as scratch, _database(path) as original:
        version = original.execute("PRAGMA data_version").fetchone()
        with within_gdals_reach(scratch) as folder:
            with _database(folder / "draft.gpkg") as copy:
                original.backup(copy, progress=_stop_if_locked)
            yield folder / "draft.gpkg"
        if original.execute("PRAGMA data_version").fetchone() != version:
            raise OSError("another program changed it meanwhile")
        with _database(scratch / "draft.gpkg") as changed:
            changed.backup(original, progress=_stop_if_locked)


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=_LOCK_PATIENCE_S, check_same_thread=False)) as database:
            yield database
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def _stop_if_locked(status: int, _remaining: int, _total: int) -> None:
    # Python would try again for ever.
    if status in _SQLITE_BUSY_OR_LOCKED:
        raise OSError("database is locked")


def _check_counts(database: sqlite3.Connection, layers: Sequence[OgrLayer]) -> None:
    """GDAL finishes a layer as it closes the file, and the engines do not always report a failure there."""
    for layer in layers:
        quoted = layer.name.replace('"', '""')
        (count,) = database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()  # nosec B608
        if count != len(layer.table):
            raise OSError(f"only {count} of the {len(layer.table)} rows of {layer.name} reached the disk")


def _store_styles(database: sqlite3.Connection, styles: Mapping[str, str]) -> None:
    if not styles:
        return
    database.execute(_CREATE_STYLES)
    database.execute(_LIST_STYLES)
    for layer, qml in styles.items():
        values = {"layer": layer, "style": _STYLE_NAME, "qml": qml}
        database.execute("DELETE FROM layer_styles WHERE f_table_name = :layer AND styleName = :style", values)
        database.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = :layer", values)
        database.execute(_ADD_STYLE, values)
