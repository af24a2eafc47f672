"""Turns whatever the user passed into a layer with a settled CRS."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics import limits
from ..basics.geometries import POINT, as_objects
from ..basics.wording import counted, listed
from ..crs.antimeridian import unwrapped
from ..crs.systems import half_turn
from ..errors import InputError
from ..model.options import Options, Source
from .declared_crs import settled_crs
from .feature_names import feature_names
from .formats.candidate import Request, Table, refuse_or_note
from .formats.decoding import checked_encoding
from .formats.engines import frame_of_collection
from .formats.geojson import geojson_layers, table_of_geojson
from .formats.opening import layers_of
from .layer import HEIGHTS_IGNORED, PERIMETER, Layer, Role, geometries_of, has_geometry, with_geometries
from .layer_choice import EVERY_LAYER, read_chosen
from .offline import check_collection, is_address
from .tables.column_names import distinct_names
from .tables.coordinates import located
from .where import rows_where


def read_layer(source: Source, role: Role, options: Options, warnings: list[str]) -> Layer:
    """Read one input. Features without a geometry are left out, and named in `warnings`."""
    wanted, where = (getattr(options, name) if name else None for name in (role.layer_option, role.where_option))
    where = str(where).strip() or None if where is not None else None
    if options.encoding is not None:
        checked_encoding(options.encoding)
    path: Path | None
    if is_path(source):
        path, member = existing_path(source)
        request = Request(str(path), role, options)
        with layers_of(path, request) as layers:
            wanted = member if wanted is None and len(layers) > 1 else wanted
            table, label = read_chosen(layers, wanted, where, request)
    else:
        table, label, path = _from_memory(source, wanted, role, options)
    notes = list(table.notes)
    frame, placed_by = _placed_rows(table, where, Request(label, role, options), notes)
    index = pandas.RangeIndex(table.frame.index.max() + 1) if table.source_index is None else table.source_index
    layer = _checked(
        Layer(frame, None, label, path, index, table.drawing, table.sheet, tuple(placed_by)),
        table,
        role,
        options,
        notes,
    )
    warnings += [f"{label}: {note.rstrip('.')}." for note in dict.fromkeys(notes)]
    return layer


def is_path(source: Source) -> bool:
    """Whether an input is a file rather than features in memory."""
    return isinstance(source, str | os.PathLike)


def existing_path(source: Source) -> tuple[Path, str | None]:
    """A file, and the member that "zip://file.zip!member" names."""
    text = os.fsdecode(source)
    zipped = re.fullmatch(r"(?i)(?:zip://|/vsizip/)?(.+?\.zip)(?:[!/]/?(.+))?", text)
    if is_address(text) or re.match(r"(?i)(?!zip:)[a-z][a-z0-9+]+://", text):
        raise InputError(f"{text} is an address, and only files are read. Download it first.")
    for name, member in [(text, None), *([(zipped[1], zipped[2])] if zipped else [])]:
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises for Excel's ~$ files)
        if name and os.path.exists(path):  # noqa: PTH110 (Path.exists raises for text too long to be a path)
            return path, member
    raise InputError(f"{text[:300] or 'An empty path'} does not exist. Check the path.")


def own_copy(frame: Any) -> Any:
    """A frame that later changes to the user's cannot reach, with text for names and rows numbered from 0."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.copy(deep=True)
    if named:
        frame = frame.reset_index(level=named if frame.index.nlevels > 1 else None)
    frame.index = pandas.RangeIndex(len(frame))
    names = distinct_names(frame.columns)
    if names != list(frame.columns):
        geometry = frame.geometry.name if has_geometry(frame) else None
        frame.columns = names
        frame = frame if geometry is None else frame.set_geometry(str(geometry))
    return frame


def _from_memory(source: Source, wanted: object, role: Role, options: Options) -> tuple[Table, str, Path | None]:
    label = f"The {role.name} layer"
    is_collection = type(source).__module__.startswith("fiona") and hasattr(source, "schema")
    if wanted not in (None, EVERY_LAYER) and not (is_collection and wanted == source.name):
        raise InputError(
            f"`{role.layer_option}` is {wanted!r}, but the {role.name} input is a {type(source).__name__}, which is "
            "one layer already. Give the file's path, or leave the option out."
        )
    if is_collection:
        return _from_collection(source, role, options)
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame({"geometry": source.array}, index=source.index)
    if isinstance(source, pandas.DataFrame):
        limits.check_features(label, len(source))
        frame = own_copy(source)
        return Table(frame if has_geometry(frame) else pandas.DataFrame(frame), source_index=source.index), label, None
    shapes = [source] if isinstance(source, shapely.Geometry) else source
    if isinstance(shapes, list | tuple | np.ndarray) and all(isinstance(one, shapely.Geometry) for one in shapes):
        return Table(geopandas.GeoDataFrame(geometry=as_objects(shapes))), label, None
    if isinstance(source, Mapping) and "type" in source:
        return table_of_geojson(source, label, []), label, None
    raise InputError(
        f"The {role.name} input is a {type(source).__name__}. Give a path, a GeoDataFrame or an open Fiona collection."
    )


def _from_collection(collection: Any, role: Role, options: Options) -> tuple[Table, str, Path | None]:
    label = str(collection.path)
    if collection.closed or collection.mode != "r":
        raise InputError(f"The Fiona collection {label} is not open for reading. Solve within its `with` block.")
    check_collection(collection, label)
    path = Path(label) if Path(label).is_file() else None
    label = label if path else Path(label).name
    if path and collection.driver == "GeoJSON":
        return geojson_layers(path, Request(label, role, options))[0].read(None), label, path
    notes: list[str] = []
    frame = frame_of_collection(collection, None, label, notes).reset_index(drop=True)
    return Table(frame, notes, sheet=collection.driver == "CSV"), label, path


def _placed_rows(table: Table, where: str | None, request: Request, notes: list[str]) -> tuple[Any, list[str]]:
    """The rows that pass the filter and have a geometry, and the columns that gave it."""
    frame, label, role = table.frame, request.label, request.role
    limits.check_features(label, len(frame))
    if not len(frame) and not (where and table.filtered):
        raise InputError(f"{label} has no features. Check that it is the right file and layer.")
    if where and not table.filtered:
        frame = rows_where(frame, where, label, role, request.options.engine, sheet=table.sheet)
    if not len(frame):
        raise InputError(f"{label} has no features where {where}. Check the spelling in `{role.where_option}`.")
    placed_by: list[str] = []
    if not has_geometry(frame):
        options = replace(request.options, assume_crs=table.declared_crs or request.options.assume_crs)
        frame, placed_by = located(frame, label, role, options, notes)
        if table.declared_crs and frame.crs is None:
            frame = frame.set_crs(table.declared_crs)
            notes.append(f"its CRS, {frame.crs.name}, is from the .prj file beside it")
    nowhere = shapely.get_num_coordinates(geometries_of(frame)) == 0
    if nowhere.all():
        raise InputError(f"{label} has no features with a geometry: all {len(frame):,} are empty. Export it again.")
    if nowhere.any():
        names = listed(feature_names(frame)[nowhere])
        complaint = next((note for note in notes if note.startswith("GDAL says")), None)
        if complaint or (role is PERIMETER and shapely.get_dimensions(geometries_of(frame)).max() == POINT):
            cause = f"the geometry of {names} is missing or cannot be read" + (f" ({complaint})" if complaint else "")
            refuse_or_note(request, cause, "Correct or remove it.", notes)
        notes.append(f"{counted(nowhere.sum(), 'feature')} with an empty geometry left out: {names}")
    return frame[~nowhere] if nowhere.any() else frame, placed_by


def _checked(layer: Layer, table: Table, role: Role, options: Options, notes: list[str]) -> Layer:
    """The layer in two dimensions, in its CRS, with no edge the long way round the Earth."""
    geometries = original = layer.geometries
    cure = "Simplify it, or pick one site with `where`."
    count = int(shapely.get_num_coordinates(geometries).sum())
    limits.check_count(layer.label, count, limits.MOST_VERTICES, "vertices", cure)
    if shapely.get_coordinate_dimension(geometries).max() > 2:
        notes += [HEIGHTS_IGNORED] if shapely.get_coordinates(geometries, include_z=True)[:, 2].any() else []
        geometries = shapely.force_2d(geometries)
    xy = shapely.get_coordinates(geometries)
    if not np.abs(xy).max() < limits.LARGEST_COORDINATE:
        owner = shapely.get_coordinates(geometries, return_index=True)[1]
        rows = np.unique(owner[~(np.abs(xy).max(axis=1) < limits.LARGEST_COORDINATE)])
        raise InputError(
            f"{layer.label}: a coordinate of {layer.named(rows)} is not a finite number of a size that a map has. "
            "Correct or remove it."
        )
    crs = settled_crs(layer.frame, xy, layer.label, role, options, notes, is_default=table.default_crs)
    if crs is not None and crs.is_geographic and np.ptp(xy[:, 0]) > half_turn(crs):
        geometries, changed = unwrapped(geometries, half_turn(crs))
        if changed:
            notes.append(
                f"edges were taken the short way, across the antimeridian, in {layer.named(np.array(changed))}"
            )
    unchanged = geometries is original and crs is layer.frame.crs
    frame = layer.frame if unchanged else with_geometries(layer.frame, geometries, crs)
    frame.attrs = dict(layer.frame.attrs)
    return replace(layer, crs=crs, frame=frame)
