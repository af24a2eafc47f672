"""Reads the record of a plan back from the files that it was saved in."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely
from pyproj import CRS
from shapely.errors import GEOSException

from ..basics.geometries import LINE, as_objects
from ..basics.wording import listed, metres
from ..crs.projection import choose_projection
from ..crs.systems import is_lon_lat, is_undefined, parse_crs, wgs84
from ..errors import InputError
from ..model.layers import LAYERS, PLAN_LAYERS, layers_with
from ..model.options import Options, Source
from ..model.provenance import About, Profile
from ..model.record import FORMAT_VERSION, Record, empty_layer
from ..version import __version__
from .formats.opening import gdal_frames, unopenable
from .layer import geometries_of, with_geometries
from .sources import existing_path, is_path

_SHAPEFILE_SUMMARY = "_summary.json"
_KINDS = "a GeoPackage, a GeoJSON file, a folder or the shapefiles that Perimeter GIS wrote for one plan"
_NUMBERS = ("cost", "lower_bound", "perimeter_m", "uncovered_m")
_SUMMARY = {**dict.fromkeys(_NUMBERS, (int, float)), "optimal": (bool,), "area_kept": (int, float, type(None))}
_STATUSES = ("covered", "shrunk", "partial")
_OTHER_KEYS = {"status": str, "crs": str, "selected": list, "warnings": list, "options": dict}

_Saved = tuple[dict[str, Any], dict[str, Any], list[Path]]
"""The stored summary, the layers, and the files that they came from."""


def read_record(given: Source, options: Options) -> Record:
    """The record that is saved at a path, checked against its own summary."""
    if not is_path(given):
        raise InputError(f"The plan is a {type(given).__name__}. Give the path of {_KINDS}.")
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises for a name such as ~$plan)
    path = _summary_of_set(path) or existing_path(given)[0]
    readers = {".gpkg": _from_geopackage, ".geojson": _from_geojson, ".json": _from_files}
    if path.is_dir() or path.suffix.lower() not in readers:
        raise InputError(f"{path} is not a saved plan. Give {_KINDS}.")
    try:
        return _record(*readers[path.suffix.lower()](path, options), path)
    except InputError:
        raise
    except OSError as error:
        raise unopenable(str(error.filename or path), error) from error
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, GEOSException) as error:
        raise _damaged(path, f"{error} is missing" if isinstance(error, KeyError) else str(error)) from error


def _summary_of_set(path: Path) -> Path | None:
    """The summary of the set of files that a path names or belongs to."""
    layers = [name for kind in PLAN_LAYERS.values() for name in kind.shapefiles]
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        found = list(path.glob("summary.json")) or list(path.glob(f"*{_SHAPEFILE_SUMMARY}"))
        if len(found) > 1:
            raise InputError(f"{path} holds several plans. Name one of {listed(sorted(one.name for one in found))}.")
    elif path.suffix.lower() == ".shp":
        found = [
            path.with_name(path.stem.removesuffix(end) + _SHAPEFILE_SUMMARY)
            for end in ("", *(f"_{name}" for name in layers))
        ]
    else:
        found = [path.with_name("summary.json")] if path.stem in layers and path.suffix == ".geojson" else []
    return next(filter(os.path.isfile, found), None)


def _from_geopackage(path: Path, options: Options) -> _Saved:
    with gdal_frames(path, options) as (names, read):
        table = read("summary") if "summary" in names else {}
        rows = zip(table["key"], table["value"], strict=True) if "key" in table else ()
        stored = {key: value if _OTHER_KEYS.get(key) is str else _from_json(value) for key, value in rows}
        _check_kind(stored, path)
        stored["options"] = {
            key.removeprefix("option."): stored.pop(key) for key in list(stored) if key.startswith("option.")
        }
        return stored, {name: read(name) for name in layers_with(stored["options"]) if name in names}, [path]


def _from_geojson(path: Path, options: Options) -> _Saved:
    collection = json.loads(path.read_text(encoding="utf-8-sig"))
    _check_kind(collection.get("summary"), path)
    features: dict[str, list[Any]] = {name: [] for name in layers_with(collection["summary"]["options"])}
    for feature in collection["features"]:
        features[feature["properties"].pop("layer")].append(feature)
    return collection["summary"], {name: _from_features(one) for name, one in features.items()}, [path]


def _from_files(summary: Path, options: Options) -> _Saved:
    """A folder of GeoJSON files, or a set of shapefiles."""
    stored = json.loads(summary.read_text(encoding="utf-8-sig"))
    _check_kind(stored, summary)
    layers, paths = {}, [summary]
    full_names = {short: name for name, short in stored.pop("renamed_columns", {}).items()}
    for name, kind in layers_with(stored["options"]).items():
        if summary.name.endswith(_SHAPEFILE_SUMMARY):
            files = [
                summary.with_name(f"{summary.name.removesuffix('summary.json')}{one}.shp") for one in kind.shapefiles
            ]
        else:
            files = [summary.with_name(f"{name}.geojson")]
        if files[0].exists():
            paths += (files := [file for file in files if file.exists()])
            frames = [_from_file(file, options).rename(columns=full_names) for file in files]
            # GDAL gives a shapefile that has no column one of its own.
            layers[name] = pandas.concat(frames, ignore_index=True).drop(
                columns=[] if kind.columns else "FID", errors="ignore"
            )
    return stored, layers, paths


def _from_file(path: Path, options: Options) -> Any:
    if path.suffix == ".geojson":
        return _from_features(json.loads(path.read_text(encoding="utf-8-sig"))["features"])
    with gdal_frames(path, options) as (names, read):
        return read(names[0])


def _from_features(features: list[Any]) -> Any:
    shapes = as_objects(one["geometry"] and shapely.geometry.shape(one["geometry"]) for one in features)
    return with_geometries(
        pandas.DataFrame([one["properties"] for one in features], range(len(features))), shapes, wgs84()
    )


def _from_json(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _check_kind(stored: Any, path: Path) -> None:
    if not isinstance(stored, dict) or "format_version" not in stored:
        raise InputError(f"{path} is not a saved plan: it has no summary of one. Give {_KINDS}.")
    if stored["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{path} has format {stored['format_version']}, from {stored.get('made_with', 'another release')}. "
            f"This is release {__version__}, which reads format {FORMAT_VERSION}. Upgrade it."
        )
    if studies := [name for key, name in (("steps", "a replay"), ("scenarios", "a stress test")) if key in stored]:
        raise InputError(f"{path} holds {studies[0]}, not one plan. Open its layers in a GIS.")


def _record(stored: dict[str, Any], frames: dict[str, Any], paths: list[Path], path: Path) -> Record:
    for key, kinds in (_SUMMARY | _OTHER_KEYS).items():
        if not isinstance(stored[key], kinds) or (key == "status" and stored[key] not in _STATUSES):
            raise _damaged(path, f"its {key} is {stored[key]!r}")
    if missing := [name for name in layers_with(stored["options"]) if name not in frames]:
        raise _damaged(path, f"the layer {missing[0]} is missing")
    crs = None if is_undefined(frames["perimeter"].crs) else frames["perimeter"].crs
    if crs is None and stored["crs"] != "local":
        raise _damaged(path, "its layers have lost their CRS")
    west, _, east, _ = frames["perimeter"].total_bounds
    was_cut = is_lon_lat(crs) and paths[-1].suffix == ".geojson" and east - west > 180
    if "cause" not in frames["gaps"] and len(frames["gaps"]):
        frames["gaps"] = _with_causes(frames["gaps"], stored["options"])
    layers = {name: _as_solved(name, frame, crs, was_cut) for name, frame in frames.items()}
    # A plan that has lost its gaps would show all as watched.
    in_gaps, place = layers["gaps"]["length_m"].sum(), {name: row for row, name in enumerate(stored["selected"])}
    if abs(in_gaps - stored["uncovered_m"]) > 1e-3 * (10 + len(layers["gaps"])):
        raise _damaged(
            path, f"its gaps are {metres(in_gaps)} long, and its summary says {metres(stored['uncovered_m'])}"
        )
    if sorted(layers["selected"]["sensor_id"]) != sorted(place) or layers["perimeter"].empty:
        raise _damaged(path, "its sensors or its perimeter are not those of its summary")
    layers["selected"] = layers["selected"].sort_values("sensor_id", key=lambda ids: ids.map(place), ignore_index=True)

    working = None if stored["crs"] == "local" else parse_crs(stored["crs"], "crs")
    projection = choose_projection(geometries_of(layers["perimeter"]), crs, working, [])
    options, made_with, _ = stored.pop("options"), stored.pop("made_with"), stored.pop("format_version")
    count = len(layers["selected"]) + len(layers["spare"])
    about = About.of(stored.pop("about")) if "about" in stored else About(path.stem.removesuffix("_summary"))
    about = About(path.resolve().parent.name) if about == About("summary") else about
    profiles = [Profile.of(one) for one in stored.pop("profiles", ())]
    if not all(0 <= one.gap < len(layers["gaps"]) for one in profiles):
        raise _damaged(path, "it has a profile of a gap that it lacks")
    record = Record(stored, layers, options, projection, count, tuple(paths), made_with, None, about, profiles.copy)
    if "given_up_m" not in stored:
        # Release 0.1 did not store it. The outline of what was lost is the fence given up and the new sides.
        guarded, both = record.length_of(record.on_plane("perimeter")), record.length_of(record.asked)
        stored["given_up_m"] = (stored["perimeter_m"] + both) / 2 - guarded if record.status == "shrunk" else 0.0
    return record


def _with_causes(gaps: Any, options: dict[str, Any]) -> Any:
    """Release 0.1 gave no causes. Under a budget or a target they cannot be told afterwards."""
    return gaps.assign(cause=None if {"budget", "target"} & set(options) else "range", raise_m=np.nan, blocked_by=None)


def _as_solved(name: str, frame: Any, crs: CRS | None, was_cut: bool) -> Any:
    """A layer with our columns in their own types, and each shape in one piece, also across the antimeridian."""
    columns = LAYERS[name].columns_given(frame.columns)
    if frame.empty and not set(columns) < set(frame.columns):
        return empty_layer(name, crs)
    shapes = geometries_of(frame).copy()
    if was_cut:
        shapes = shapely.transform(shapes, lambda xy: xy + (xy < 0) * [360, 0])
        for row in np.flatnonzero(shapely.get_num_geometries(shapes) > 1):
            whole = shapely.union_all(shapely.get_parts(shapes[row]))
            shapes[row] = shapely.line_merge(whole) if shapely.get_dimensions(whole) == LINE else whole
    wrapped = shapely.get_num_geometries(shapes) == 1
    shapes[wrapped] = shapely.get_geometry(shapes[wrapped], 0)
    return with_geometries(frame.reset_index(drop=True), shapes, crs).astype(columns)


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged, or was edited: {cause}. Copy it again, or solve the plan again.")
