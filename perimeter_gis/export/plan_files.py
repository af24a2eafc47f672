"""Writes a plan to the kind of file that a path names."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..model.display.presentation import Presentation
from ..model.record import Record
from .formats.to_geojson import check_folder, write_folder
from .formats.to_geopackage import check_geopackage, summary_table, write_geopackage
from .formats.to_shapefiles import check_shapefiles, write_shapefiles
from .guards import check_file
from .plain_columns import distinct_names
from .study_files import PICTURES
from .web.basemaps import basemap_of

# Imported on use, so that a GeoPackage does not wait for matplotlib or networkx.
_WRITERS = {
    ".geojson": ("formats.to_geojson", "write_geojson"),
    ".csv": ("formats.to_csv", "write_switch_list"),
    ".kmz": ("formats.to_kmz", "write_kmz"),
    ".gpx": ("formats.to_gpx", "write_gpx"),
}
EXTENSIONS = (".gpkg", ".shp", *_WRITERS, *PICTURES, ".graphml", ".html")
_FOLDER = ""
_IN_DEGREES = (_FOLDER, ".geojson", ".kmz", ".gpx")


def check_destination(path: Path, inputs: Sequence[Path], *, tiles: str | None = None) -> None:
    """Refuse, before any solving, a path that cannot be written, or `tiles` that name no basemap."""
    path = path.expanduser()
    basemap_of(tiles)
    checks = {_FOLDER: check_folder, ".gpkg": check_geopackage, ".shp": check_shapefiles}
    checks.get(_format_of(path), check_file)(path, inputs)


def write_plan(
    record: Record, path: Path, *, engine: str | None, shown: Presentation, network: Callable[[], Any]
) -> None:
    """Write the plan."""
    path, inputs, record = path.expanduser(), record.inputs, record.titled(shown.title)
    check_destination(path, inputs, tiles=shown.tiles)
    extension, engine = _format_of(path), engine or record.options.get("engine")
    if extension in _IN_DEGREES and record.projection.crs is None:
        raise InputError(
            f"{path} would hold longitudes and latitudes, and the plan is in plain local coordinates. "
            "Write a .gpkg, .shp, .csv, .html or a picture instead, or give the inputs a CRS."
        )
    record = _with_saved_names(record, ["layer"] * (extension == ".geojson"))
    if extension == ".gpkg":
        frames = {
            **record.layers,
            **({"bill": record.bill} if record.is_design else {}),
            "summary": summary_table(record),
        }
        write_geopackage(path, frames, inputs=inputs, engine=engine)
    elif extension == ".shp":
        write_shapefiles(record, path, engine)
    elif extension == _FOLDER:
        write_folder(record, path)
    elif extension == ".graphml":
        from .formats.to_graphml import write_graphml

        write_graphml(network(), path, inputs)
    elif extension == ".html":
        from .web.web_map import web_map

        web_map(record, shown.tiles).save(path)
    elif extension in PICTURES:
        from .sheet.plan_sheet import write_plan_sheet

        write_plan_sheet(record, path, shown)
    else:
        module, writer = _WRITERS[extension]
        getattr(import_module(f".{module}", __package__), writer)(record, path)


def as_written(path: Path) -> str:
    """What to tell the user was written for a path."""
    return str(path.with_name(f"{path.stem}_*.shp") if _format_of(path.expanduser()) == ".shp" else path)


def _with_saved_names(record: Record, reserved: list[str]) -> Record:
    """Tells the snapshot which of its columns a file has to rename, for a twin in another case or a `reserved` name."""
    if record.snapshot is None:
        return record
    selected = record.layers["selected"]
    columns = list(selected.columns.drop(selected.geometry.name))
    in_file = distinct_names([*reserved, *distinct_names(columns)])[len(reserved) :]
    saved_name = dict(zip(columns, in_file, strict=True))
    # A plan that was read from a file has that file's names.
    names = {
        column: saved_name.get(record.snapshot.saved_as.get(column, column), column)
        for column in record.snapshot.layers["selected"].columns
    }
    saved_as = {column: name for column, name in names.items() if name != column}
    return replace(record, snapshot=replace(record.snapshot, saved_as=saved_as))


def _format_of(path: Path) -> str:
    extension = path.suffix.lower()
    if extension in EXTENSIONS:
        return extension
    if not extension or os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return _FOLDER
    raise InputError(
        f"{path}: there is no output format {path.suffix}. End the name in {', '.join(EXTENSIONS)}, "
        "or leave the ending off for a folder of GeoJSON files."
    )
