"""GeoJSON as RFC 7946 has it: one file for the whole plan, or a folder with one for each layer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..layers import LAYER_NAMES, Layers
from ..lonlat import LonLat
from ..styles import DRAWING_ORDER
from .atomic import atomic_files, atomic_write
from .columns import behind_ours, json_safe, plain_table, rows_of
from .guards import check_files
from .record import record_of, write_json

_FOLDER_FILES = [*(f"{name}.geojson" for name in LAYER_NAMES), "summary.json"]


def write_geojson(layers: Layers, path: Path) -> None:
    """Every layer in one collection, from the bottom up. The property `layer` tells them apart."""
    lonlat, features = LonLat(layers), []
    for name in DRAWING_ORDER:
        table = plain_table(getattr(layers, name))
        features += _features(rows_of(behind_ours({"layer": [name] * len(table)}, table)), lonlat, name)
    collection = {"type": "FeatureCollection", "summary": record_of(layers.outcome), "features": features}
    with atomic_write(path, layers.outcome.site.paths) as draft:
        write_json(draft, collection)


def check_folder(folder: Path, inputs: Sequence[Path]) -> None:
    """Refuse a folder in which some file of the plan cannot be written."""
    check_files(folder, _FOLDER_FILES, inputs, folder)


def write_folder(layers: Layers, folder: Path) -> None:
    """A file for each layer, and summary.json."""
    lonlat = LonLat(layers)
    with atomic_files(folder, _FOLDER_FILES, layers.outcome.site.paths, folder) as drafts:
        for name, frame in layers.by_name().items():
            features = _features(rows_of(plain_table(frame)), lonlat, name)
            write_json(drafts / f"{name}.geojson", {"type": "FeatureCollection", "name": name, "features": features})
        write_json(drafts / "summary.json", record_of(layers.outcome), indent=2)


def _features(rows: list[dict[str, Any]], lonlat: LonLat, name: str) -> list[dict[str, Any]]:
    return [
        {
            "type": "Feature",
            "properties": {key: json_safe(value) for key, value in row.items()},
            "geometry": None if shape is None else shape.__geo_interface__,
        }
        for row, shape in zip(rows, lonlat.shapes(name), strict=True)
    ]
