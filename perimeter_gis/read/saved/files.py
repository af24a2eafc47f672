"""Finds the files of a saved plan, and reads its summary and layers as they are."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import pandas
import shapely

from ...basics import limits
from ...basics.wording import listed, quoted
from ...crs.systems import is_undefined
from ...errors import InputError
from ...model.layers import PLAN_LAYERS, layers_with
from ...model.options import Options, Source
from ..formats.decoding import read_text
from ..formats.geojson import table_of_geojson
from ..layer import geometries_of, has_geometry
from ..sources import existing_path, is_path
from .damage import Damage
from .ogr_layers import ogr_layers
from .summary import KINDS, TEXT_KEYS, check_kind, check_types, json_or_text, parsed_json

_SHAPEFILE_SUMMARY = "_summary.json"
_TOO_LARGE = "Plan the site in parts."


@dataclass(frozen=True)
class SavedFiles:
    """The `stored` summary, whose types are checked, the layers that were found, and the files they came from."""

    stored: dict[str, Any]
    frames: dict[str, geopandas.GeoDataFrame]
    paths: list[Path]

    @property
    def is_geojson(self) -> bool:
        """Whether the layers were taken to WGS 84 when they were written."""
        return self.paths[-1].suffix.lower() == ".geojson"


def plan_path(given: Source) -> Path:
    """The file that has the summary of the plan that a path names."""
    if not is_path(given):
        raise InputError(f"The plan is a {type(given).__name__}. Give the path of {KINDS}.")
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path.expanduser raises for a name such as ~$plan)
    path = _summary_of_set(path) or existing_path(given)[0]
    if path.is_dir() or path.suffix.lower() not in _READERS:
        raise InputError(f"{path} is not a saved plan. Give {KINDS}.")
    return path


def holds_a_plan(given: Source, options: Options) -> bool:
    """Whether an input is a saved plan, and not a perimeter. The file of a plan's own perimeter is a perimeter."""
    if not is_path(given):
        return False
    try:
        path = plan_path(given)
    except InputError:
        return False
    if path.suffix.lower() == ".gpkg":
        with ogr_layers(path, options) as (names, read):
            return "summary" in names and "format_version" in list(read("summary").get("key", ()))
    is_its_perimeter = (
        Path(given).name != path.name and Path(given).stem.endswith("perimeter") and Path(given).is_file()
    )
    return (
        not is_its_perimeter and path.stat().st_size <= limits.MOST_BYTES and b'"format_version"' in path.read_bytes()
    )


def read_files(path: Path, options: Options) -> SavedFiles:
    """What is saved at a `plan_path`."""
    saved = _READERS[path.suffix.lower()](path, options)
    for name, frame in saved.frames.items():
        if not has_geometry(frame):
            raise Damage(f"the layer {name} has no geometry")
        limits.check_count(str(path), len(frame), limits.MOST_FEATURES, "features", _TOO_LARGE)
        limits.check_count(str(path), len(frame.columns), limits.MOST_COLUMNS, "columns", _TOO_LARGE)
        vertices = int(shapely.get_num_coordinates(geometries_of(frame)).sum())
        limits.check_count(str(path), vertices, limits.MOST_VERTICES, "vertices", _TOO_LARGE)
    return saved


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


def _from_geopackage(path: Path, options: Options) -> SavedFiles:
    with ogr_layers(path, options) as (names, read):
        table = read("summary") if "summary" in names else {}
        rows = list(zip(table["key"], table["value"], strict=True)) if "key" in table and "value" in table else []
        text_size = sum(len(str(value)) for _, value in rows)
        limits.check_count(str(path), text_size, limits.MOST_BYTES, "bytes of text", _TOO_LARGE)
        stored = {str(key): value if key in TEXT_KEYS else json_or_text(value) for key, value in rows}
        check_kind(stored, path)
        if len(stored) < len(rows):
            raise Damage("its summary has a key twice")
        given = [key for key in stored if key.startswith("option.")]
        stored["options"] = {key.removeprefix("option."): stored.pop(key) for key in given}
        check_types(stored)
        frames = {name: read(name) for name in layers_with(stored["options"]) if name in names}
    return SavedFiles(stored, frames, [path])


def _from_geojson(path: Path, options: Options) -> SavedFiles:
    collection = _json_of(path)
    stored = collection.get("summary") if isinstance(collection, dict) else None
    check_kind(stored, path)
    check_types(collection["summary"])
    features: dict[str, list[Any]] = {name: [] for name in layers_with(collection["summary"]["options"])}
    for number, feature in enumerate(collection["features"], 1):
        name = (feature["properties"] or {}).pop("layer", None)
        if not isinstance(name, str) or name not in features:
            raise Damage(f"feature {number:,} has {quoted(name)} as its layer, and not one of {', '.join(features)}")
        features[name].append(feature)
    frames = {name: _frame_of({**collection, "features": some}, path) for name, some in features.items()}
    return SavedFiles(collection["summary"], frames, [path])


def _from_files(summary: Path, options: Options) -> SavedFiles:
    """A folder of GeoJSON files, or a set of shapefiles."""
    stored = _json_of(summary)
    check_kind(stored, summary)
    check_types(stored)
    frames = {}
    paths = [summary]
    full_names = {short: name for name, short in stored.pop("renamed_columns", {}).items()}
    for name, kind in layers_with(stored["options"]).items():
        if summary.name.endswith(_SHAPEFILE_SUMMARY):
            stem = summary.name.removesuffix(_SHAPEFILE_SUMMARY)
            files = [summary.with_name(f"{stem}_{one}.shp") for one in kind.shapefiles]
        else:
            files = [summary.with_name(f"{name}.geojson")]
        if not files[0].exists():
            continue
        files = [file for file in files if file.exists()]
        paths += files
        first, *others = (_from_file(file, options).rename(columns=full_names) for file in files)
        frame = pandas.concat([first, *(in_crs_of(first, other) for other in others)], ignore_index=True)
        # GDAL gives a shapefile that has no column one of its own.
        frames[name] = frame if kind.columns else frame.drop(columns="FID", errors="ignore")
    return SavedFiles(stored, frames, paths)


def in_crs_of(first: geopandas.GeoDataFrame, other: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """One layer may have been saved again in another CRS than the rest."""
    if is_undefined(first.crs) or is_undefined(other.crs) or first.crs == other.crs:
        return other
    return other.to_crs(first.crs)


def _from_file(path: Path, options: Options) -> geopandas.GeoDataFrame:
    if path.suffix == ".geojson":
        return _frame_of(_json_of(path), path)
    with ogr_layers(path, options) as (names, read):
        return read(names[0])


def _json_of(path: Path) -> Any:
    label = str(path)
    text = read_text(path, label, "utf-8", [], utf8_first=True)
    limits.check_count(label, text.count('"Feature"'), limits.MOST_FEATURES, "features", _TOO_LARGE)
    limits.check_count(label, text.count("["), limits.MOST_VERTICES, "vertices", _TOO_LARGE)
    limits.check_count(label, text.count(":"), limits.MOST_CELLS, "values", _TOO_LARGE)
    return parsed_json(text)


def _frame_of(collection: Any, path: Path) -> geopandas.GeoDataFrame:
    return table_of_geojson(collection, str(path), []).frame


_READERS = {".gpkg": _from_geopackage, ".geojson": _from_geojson, ".json": _from_files}
