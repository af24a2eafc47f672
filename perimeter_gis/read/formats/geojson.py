"""GeoJSON, as one document or as a feature on each line.

GDAL is not used for it, because it skips a malformed feature, part or hole without an error, and a
piece of fence that is never read would be reported as watched.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...basics import limits
from ...basics.wording import quoted
from ...crs.systems import wgs84
from ...errors import InputError
from ..file_kinds import MODEL_IN_3D
from .candidate import Candidate, Request, Table, already_read
from .decoding import read_text
from .gdal import check_complete, gdal_layers
from .mappings import compact, frame_of_features

_NEXT_VALUE = re.compile(r"[^ \t\r\n\x1e]")


class _Feature(NamedTuple):
    properties: dict[str, Any]
    geometry: Any
    id: object = None


def geojson_layers(path: Path, request: Request) -> list[Candidate]:
    """The file's one layer. Other kinds of JSON are left to GDAL."""
    label, notes = request.label, list[str]()
    text = read_text(path, label, request.options.encoding, notes, utf8_first=True)
    if re.search(r'"(?:arcs|geometryType|coordRefSys)"\s*:\s*[\["]', text[:100_000]) and '"Feature"' not in text:
        if re.search(r'"curve(?:Rings|Paths)"', text):
            raise InputError(
                f"{label} has Esri's true curves, which cannot be read. Download it with returnTrueCurves=false, "
                "or as GeoJSON."
            )
        check_complete(text, -1, request, notes)
        return [replace(one, read=partial(_with_notes, one, notes)) for one in gdal_layers(path, request)]
    document, ends = _parsed(text, label, notes), text[:20_000] + text[20_000:][-20_000:]
    del text
    name = document.get("name") if isinstance(document, dict) else None
    table = table_of_geojson(document, label, notes)
    check_complete(ends, len(table.frame), request, table.notes)
    return [already_read(name if isinstance(name, str) else path.stem, table)]


def _with_notes(layer: Candidate, notes: list[str], where: str | None) -> Table:
    table = layer.read(where)
    return replace(table, notes=notes + table.notes)


def table_of_geojson(document: Any, label: str, notes: list[str]) -> Table:
    """A FeatureCollection, a Feature or a bare geometry."""
    features = _features(document, label)
    crs = _declared_crs(document, label)
    properties, geometries = [one.properties for one in features], [one.geometry for one in features]
    frame = frame_of_features(properties, geometries, crs or wgs84(), label, notes)
    _add_ids(frame, features)
    return Table(frame, notes, default_crs=crs is None)


def _parsed(text: str, label: str, notes: list[str]) -> Any:
    cure = "Keep only what belongs to the site, or save it as a GeoPackage."
    limits.check_count(label, text.count('"Feature"'), limits.MOST_FEATURES, "features", cure)
    limits.check_count(label, text.count("["), limits.MOST_VERTICES, "vertices", cure)
    limits.check_count(label, text.count(":"), limits.MOST_CELLS, "values", cure)
    try:
        return _as_one(list(_documents(text)), label)
    except json.JSONDecodeError as error:
        hint = ", or give its `encoding`" if notes else ""
        raise InputError(
            f"{label} is not valid JSON: at line {error.lineno}, column {error.colno}, near "
            f"{quoted(text[max(error.pos - 20, 0) : error.pos + 20])}: {error.msg.lower()}. "
            f"Correct it or export it again{hint}."
        ) from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise InputError(f"{label} is not GeoJSON: {error}. Export it again.") from error


def _documents(text: str) -> Iterator[Any]:
    """The JSON values of a text. GeoJSON lines and GeoJSON sequences have one for each feature."""
    decoder = json.JSONDecoder(object_hook=_as_feature, strict=False)
    end = 0
    while start := _NEXT_VALUE.search(text, end):
        document, end = decoder.raw_decode(text, start.start())
        yield document


def _as_one(documents: list[Any], label: str) -> Any:
    if len(documents) == 1:
        return documents[0]
    systems = {str(one.get("crs")) if isinstance(one, Mapping) else "None" for one in documents}
    if len(systems) > 1:
        raise InputError(f'{label}: its lines differ in their "crs". Save it as one layer.')
    crs = documents[0].get("crs") if documents and isinstance(documents[0], Mapping) else None
    return {"crs": crs, "features": [feature for one in documents for feature in _features(one, label)]}


def _as_feature(item: Any) -> Any:
    """Features are made small as they are parsed, which halves the memory that a large file takes."""
    if type(item) is not dict or "crs" in item or "geometry" not in item or "features" in item:
        return item
    properties = item.get("properties") or {}
    is_feature = str(item.get("type")).strip().lower() == "feature" or "properties" in item
    if not is_feature or not isinstance(properties, dict):
        return item
    return _Feature(properties, compact(item["geometry"]), item.get("id"))


def _add_ids(frame: Any, features: list[_Feature]) -> None:
    """The features' own ids, unless they are only their writer's row counter."""
    ids = [feature.id for feature in features]
    is_counter = not any(isinstance(one, str) and one != str(row) for row, one in enumerate(ids))
    if not is_counter and "id" not in map(str.lower, frame.columns):
        frame.insert(0, "id", ids)


def _features(document: Any, label: str) -> list[_Feature]:
    if isinstance(document, Mapping) and "CityObjects" in document:
        raise MODEL_IN_3D.refusal(f"{label}, in CityJSON,", as_raster=False)
    if isinstance(document, Mapping) and isinstance(document.get("features"), list | tuple):
        items = document["features"]
    elif isinstance(document, list) and document and isinstance(document[0], _Feature):
        items = document
    elif isinstance(document, Mapping) and ("coordinates" in document or "geometries" in document):
        items = [_Feature({}, document)]
    elif isinstance(document, _Feature) or (isinstance(document, Mapping) and "geometry" in document):
        items = [document]
    else:
        raise InputError(f"{label} is JSON, but not GeoJSON: it has no features. Export it as GeoJSON.")
    return [item if type(item) is _Feature else _odd_feature(item, row, label) for row, item in enumerate(items)]


def _odd_feature(item: Any, row: int, label: str) -> _Feature:
    feature = _as_feature({key: item[key] for key in item if key != "crs"}) if isinstance(item, Mapping) else None
    if not isinstance(feature, _Feature):
        raise InputError(f"{label}: feature {row + 1} is not a Feature with a geometry and properties. Correct it.")
    return feature


def _declared_crs(document: Any, label: str) -> CRS | None:
    declared = document.get("crs") or document.get("coordRefSys") if isinstance(document, Mapping) else None
    if not declared:
        return None
    details = declared.get("properties") if isinstance(declared, Mapping) else None
    name = details.get("name") or details.get("code") or details.get("urn") if isinstance(details, dict) else declared
    try:
        return wgs84() if str(name).upper().endswith("CRS84") else CRS.from_user_input(name)
    except CRSError as error:
        raise InputError(
            f"{label} declares the CRS {quoted(name or declared)}, which is not known. "
            'Remove its "crs" member, and name the CRS with `assume_crs`.'
        ) from error
