"""The layers of any file that GDAL reads."""

from __future__ import annotations

import os
import re
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

import pandas

from ...basics import limits
from ...basics.geometries import LINE, POINT, POLYGON
from ...errors import InputError
from ..layer import SENSORS, has_geometry
from ..tables.column_names import distinct_names, key_of
from ..tables.coordinates import dimensions_in_table
from ..where import bad_filter
from .candidate import Candidate, Request, Table, dimensions_in, refuse_or_note
from .engines import FilterError, Opening, engine_for

_DECLARED = {"Point": POINT, "LineString": LINE, "Polygon": POLYGON}
_TRACK_VERTICES = ("route_points", "track_points")
SQLITE_SIGNATURE = b"SQLite format 3"
_FROM_ELSEWHERE = re.compile(r"(?i)\b(?:VirtualOGR|ogr_geocode\w*)\b")
_CURVES = "curves were replaced by chords, one for each quarter of a degree"


def gdal_layers(path: Path, request: Request, encoding: str | None = None) -> list[Candidate]:
    """Every layer. Nothing is read until it is asked for."""
    opening = Opening(path, request.label, encoding)
    if path.suffix.lower() in (".gpkg", ".sqlite") or _is_database(path):
        check_database(path, request.label)
    return [
        Candidate(name, partial(_read, opening, name, request), partial(_dimensions, opening, name, request))
        for name in engine_for(request.options.engine).layers(opening)
    ]


def gpx_layers(path: Path, request: Request) -> list[Candidate]:
    """Waypoints, routes and tracks. The vertices of a track are sensors only if they are asked for by name."""

    def read(layer: Candidate, where: str | None) -> Table:
        table = layer.read(where)
        unused = [name for name in table.frame.columns if name != "geometry" and table.frame[name].isna().all()]
        frame = table.frame.drop(columns=unused)
        # GDAL writes a column as the extension <ogr:name>, and reads that as ogr_name.
        frame.columns = distinct_names(name.removeprefix("ogr_") for name in frame.columns)
        return replace(table, frame=frame)

    return [
        Candidate(layer.name, partial(read, layer), set if layer.name in _TRACK_VERTICES else layer.dimensions)
        for layer in gdal_layers(path, request)
    ]


def _dimensions(opening: Opening, layer: str, request: Request) -> set[int]:
    declared, count, _ = engine_for(request.options.engine).describe(opening, layer)
    if count == 0:
        return set()
    dimensions = {dimension for word, dimension in _DECLARED.items() if word in declared}
    if dimensions and count > 0:
        return dimensions
    frame = _read(opening, layer, request, None).frame
    return dimensions_in(frame) if has_geometry(frame) else dimensions_in_table(frame)


def _read(opening: Opening, layer: str, request: Request, where: str | None) -> Table:
    engine, notes = engine_for(request.options.engine), list[str]()
    _, count, columns = engine.describe(opening, layer)
    try:
        if count > limits.MOST_FEATURES:
            limits.check_features(request.label, len(engine.feature_ids(opening, layer, where)) if where else count)
        frame = engine.read(opening, layer, where, notes)
    except (FilterError, InputError) as error:
        # A database reports a bad filter as any other failure, quoting it.
        if isinstance(error, InputError) and f"WHERE {where}" not in str(error).replace("WHERE (", "WHERE "):
            raise
        raise bad_filter(request.label, request.role, where, columns) from error
    if opening.path.suffix.lower() == ".gml":
        with opening.path.open("rb") as file:
            check_complete(file.read(5000).decode(errors="replace"), count, request, notes)
    if opening.path.suffix.lower() == ".gpkg":
        _add_geopackage_details(opening.path, layer, frame, notes)
    # A sensor that is named by its row keeps that name whatever the filter.
    everyone = engine.feature_ids(opening, layer, None) if where and request.role is SENSORS else None
    frame.index = pandas.RangeIndex(len(frame)) if everyone is None else pandas.Index(everyone).get_indexer(frame.index)
    return Table(
        frame, notes, filtered=True, source_index=None if everyone is None else pandas.RangeIndex(len(everyone))
    )


def check_complete(text: str, count: int, request: Request, notes: list[str]) -> None:
    """ArcGIS, WFS, OGC API and Overpass servers each have a way to say that they sent only some of the features."""
    ends = text[:20_000] + text[-20_000:]
    matched = re.search(r'\b(?:numberMatched|totalFeatures)"? ?[:=] *"?(\d+)', ends)
    said = re.search(r'(exceededTransferLimit)" ?: *true|"remark" ?: *"(runtime error)', ends)
    if said or (matched and int(matched[1]) > count >= 0):
        why = said[said.lastindex or 0] if said else f"{count:,} of {matched and matched[1]} features"
        cure = "Download all of it, or a smaller area."
        refuse_or_note(request, f"the download says that it is incomplete ({why})", cure, notes)


def sqlite_uri(path: PurePath) -> str:
    """An absolute path as SQLite takes it. It refuses a server's name in the place where `as_uri` puts one."""
    text = re.sub(r"^//\?/(UNC(?=/))?", lambda prefix: "/" if prefix[1] else "", path.as_posix())
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}"


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(SQLITE_SIGNATURE)) == SQLITE_SIGNATURE


def _database(path: Path, *, immutable: bool = True) -> closing[sqlite3.Connection]:
    """Opened so that nothing is written: if `immutable`, not even a lock."""
    return closing(sqlite3.connect(f"{sqlite_uri(path.absolute())}?mode=ro&immutable={immutable:d}", uri=True))


def check_database(path: Path, label: str) -> None:
    """Refuse a database with tables that GDAL fills from elsewhere, or so damaged that it may crash Fiona."""
    try:
        definitions = _definitions(path)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if "unable to open" in str(error):
            raise OSError(str(error)) from error
        raise InputError(f"{label} cannot be read: it is damaged, or is no database. Export it again.") from error
    for name, definition in definitions:
        if _FROM_ELSEWHERE.search(str(definition)):
            raise InputError(
                f"{label}: its table {name!r} is filled from elsewhere, and only files are read. "
                "Export the layer that is needed to a new GeoPackage."
            )


def _definitions(path: Path) -> list[tuple[str, str | None]]:
    query = "SELECT name, sql FROM sqlite_master"
    # While another program has it open, the file alone is not whole. In a read-only folder it is all that can be read.
    if path.with_name(f"{path.name}-wal").exists():
        with suppress(sqlite3.OperationalError), _database(path, immutable=False) as database:
            return database.execute(query).fetchall()
    with _database(path) as database:
        return database.execute(query).fetchall()


def _add_geopackage_details(path: Path, layer: str, frame: Any, notes: list[str]) -> None:
    """Neither engine returns a primary key that is the user's id column, or says that it straightened curves."""
    with _database(path) as database:
        try:
            keys = database.execute("SELECT name FROM pragma_table_info(?) WHERE pk", [layer]).fetchall()
            for (key,) in keys:
                if key_of(key) != "fid" and key not in frame.columns:
                    frame.insert(0, key, frame.index.to_numpy())
            kinds = database.execute("SELECT extension_name FROM gpkg_extensions WHERE table_name = ?", [layer])
            notes += (
                [_CURVES] if any(re.match("gpkg_geom_(?!TIN|TRIANGLE|POLYHEDRAL)", kind) for (kind,) in kinds) else []
            )
        except sqlite3.DatabaseError:
            return  # The table of extensions is optional.
