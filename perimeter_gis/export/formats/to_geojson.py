"""GeoJSON as RFC 7946 has it: one file for the whole plan, or a folder with one for each layer."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...model.layers import DRAWING_ORDER, layers_with
from ...model.record import Record
from ..atomic import atomic_files, atomic_write
from ..guards import check_files
from ..lonlat import LonLat
from ..plain_columns import behind_ours, json_safe, plain_table, rows_of


def write_geojson(record: Record, path: Path) -> None:
    """Every layer in one collection, from the bottom up. The property `layer` tells them apart."""
    lonlat, features = LonLat(record), []
    for name in filter(record.layers.__contains__, DRAWING_ORDER):
        table = plain_table(record.layers[name])
        features += _features(rows_of(behind_ours({"layer": [name] * len(table)}, table)), lonlat, name)
    collection = {"type": "FeatureCollection", "summary": record.stored(), "features": features}
    with atomic_write(path, record.inputs) as draft:
        write_json(draft, collection)


def check_folder(folder: Path, inputs: Sequence[Path]) -> None:
    """Refuse a folder in which some file of the plan cannot be written."""
    check_files(folder, _files(layers_with()), inputs, folder)


def write_folder(record: Record, folder: Path) -> None:
    """A file for each layer, and summary.json."""
    lonlat = LonLat(record)
    with atomic_files(folder, _files(record.layers), record.inputs, folder) as drafts:
        for name, frame in record.layers.items():
            features = _features(rows_of(plain_table(frame)), lonlat, name)
            write_json(drafts / f"{name}.geojson", {"type": "FeatureCollection", "name": name, "features": features})
        write_json(drafts / "summary.json", record.stored(), indent=2)


def write_json(draft: Path, content: object, indent: int | None = None) -> None:
    """Write strict JSON in UTF-8."""
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, indent=indent)
    draft.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def _files(layers: Iterable[str]) -> list[str]:
    return [*(f"{name}.geojson" for name in layers), "summary.json"]


def _features(rows: list[dict[str, Any]], lonlat: LonLat, name: str) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "properties": {key: json_safe(value) for key, value in row.items()},
            "geometry": None if shape is None else shape.__geo_interface__,
        }
        for row, shape in zip(rows, lonlat.shapes(name), strict=True)
    ]
