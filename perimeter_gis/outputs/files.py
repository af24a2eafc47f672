"""Writes a plan to the kind of file that a path names."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ..errors import InputError
from .formats.geojson import check_folder, write_folder
from .formats.geopackage import check_geopackage, write_geopackage
from .formats.guards import check_file
from .formats.record import record_of, record_table
from .formats.shapefile import check_shapefiles, write_shapefiles
from .layers import Layers
from .maps.tiles import basemap_of

# Imported on use, so that a GeoPackage does not wait for matplotlib or networkx.
_WRITERS = {
    ".geojson": ("formats.geojson", "write_geojson"),
    ".csv": ("formats.switch_list", "write_switch_list"),
    ".kmz": ("formats.kmz", "write_kmz"),
    ".gpx": ("formats.gpx", "write_gpx"),
    ".graphml": ("formats.graphml", "write_graphml"),
    ".png": ("maps.plan_sheet", "write_plan_sheet"),
    ".svg": ("maps.plan_sheet", "write_plan_sheet"),
    ".pdf": ("maps.plan_sheet", "write_plan_sheet"),
}
EXTENSIONS = (".gpkg", ".shp", *_WRITERS, ".html")
_FOLDER = ""
_IN_DEGREES = (_FOLDER, ".geojson", ".kmz", ".gpx")


def check_destination(path: Path, inputs: Sequence[Path], *, tiles: str | None = None) -> None:
    """Refuse, before any solving, a path that cannot be written, or `tiles` that name no basemap."""
    path = path.expanduser()
    basemap_of(tiles)
    checks = {_FOLDER: check_folder, ".gpkg": check_geopackage, ".shp": check_shapefiles}
    checks.get(_format_of(path), check_file)(path, inputs)


def write_plan(layers: Layers, path: Path, *, engine: str | None = None, tiles: str | None = None) -> None:
    """Write the plan. `tiles` is for an .html file, and other formats ignore it."""
    path, inputs = path.expanduser(), layers.outcome.site.paths
    check_destination(path, inputs, tiles=tiles)
    extension = _format_of(path)
    if extension in _IN_DEGREES and layers.outcome.site.projection.crs is None:
        raise InputError(
            f"{path} would hold longitudes and latitudes, and the plan is in plain local coordinates. "
            "Write a .gpkg, .shp, .csv, .html or a picture instead, or give the inputs a CRS."
        )
    if extension == ".gpkg":
        frames = {**layers.by_name(), "summary": record_table(record_of(layers.outcome))}
        write_geopackage(path, frames, inputs=inputs, engine=engine)
    elif extension == ".shp":
        write_shapefiles(layers, path, engine)
    elif extension == _FOLDER:
        write_folder(layers, path)
    elif extension == ".html":
        from .maps.web import web_map

        web_map(layers, tiles).save(path)
    else:
        module, writer = _WRITERS[extension]
        getattr(import_module(f".{module}", __package__), writer)(layers, path)


def as_written(path: Path) -> str:
    """What to tell the user was written for a path."""
    return str(path.with_name(f"{path.stem}_*.shp") if _format_of(path.expanduser()) == ".shp" else path)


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
