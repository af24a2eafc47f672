"""What a plan's verdict rests on, as it was when the plan was made. It is saved beside the layers.

Anyone can edit a saved layer. The snapshot tells that they did, and lets a plan be checked again to the last digit,
whatever its format rounded.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS

from ...basics.arrays import Objects
from ...basics.geometries import as_objects, drawable
from ...wind import Wind

INPUT_LAYERS = {"selected": "sensor_id", "perimeter": None, "obstacles": "label", "mounts": "mount_id", "zones": "name"}
"""The layers that a verdict follows from, each with the column that names its rows."""

VERDICT = (
    *("status", "cost", "lower_bound", "optimal", "checked"),
    *("perimeter_m", "uncovered_m", "exempt_m", "given_up_m", "length_bound_m", "area_kept"),
)
_MOST_NESTED_COLLECTIONS = 8


@dataclass(frozen=True)
class Snapshot:
    """All geometry is in `crs`, the perimeter's own. The `layers` have only the columns that bear on the verdict.

    `asked` is the perimeter to watch, where its layer is another: pulled in, or without its holes. If some obstacles
    were left out of their layer, all that touch `obstacles_within` are in it. `files` has the names of the files
    behind each option. `saved_as` has the columns of `selected` that a format had to rename. `zones` has the rows of
    that layer as they were given, before they were laid on the perimeter. `recipe` is what QGIS needs to run the plan
    again: it means nothing to the library.
    """

    crs: CRS | None
    layers: Mapping[str, geopandas.GeoDataFrame]
    verdict: Mapping[str, Any]
    options: Mapping[str, Any]
    winds: tuple[Wind, ...] = ()
    asked: Objects | None = None
    obstacles_within: shapely.Polygon | None = None
    files: Mapping[str, list[str]] = field(default_factory=dict)
    saved_as: Mapping[str, str] = field(default_factory=dict)
    zones: geopandas.GeoDataFrame | None = None
    recipe: Mapping[str, Any] | None = None

    def plain(self) -> dict[str, Any]:
        """As JSON can hold it."""
        return {
            "crs": None if self.crs is None else self.crs.to_wkt(),
            "verdict": dict(self.verdict),
            "options": dict(self.options),
            "winds": [[wind.speed, wind.from_deg] for wind in self.winds],
            "files": dict(self.files),
            "saved_as": dict(self.saved_as),
            "asked": None if self.asked is None else _as_wkt(self.asked),
            "obstacles_within": _as_wkt(as_objects([self.obstacles_within]))[0],
            "zones": None if self.zones is None else _plain_layer(self.zones),
            "layers": {name: _plain_layer(layer) for name, layer in self.layers.items()},
            **({"recipe": self.recipe} if self.recipe else {}),
        }

    @staticmethod
    def of(plain: Mapping[str, Any]) -> Snapshot:
        """From what `plain` gave."""
        crs = None if plain["crs"] is None else CRS.from_wkt(plain["crs"])
        return Snapshot(
            crs,
            {name: _layer_of(layer, crs) for name, layer in plain["layers"].items()},
            dict(plain["verdict"]),
            dict(plain["options"]),
            tuple(Wind(*wind) for wind in plain["winds"]),
            None if plain["asked"] is None else _from_wkt(plain["asked"]),
            _from_wkt([plain["obstacles_within"]])[0],
            {option: list(map(str, names)) for option, names in plain["files"].items()},
            {column: str(name) for column, name in plain["saved_as"].items()},
            _layer_of(plain["zones"], crs) if "zones" in plain["layers"] else None,
            plain.get("recipe"),
        )


def plain_cell(cell: Any) -> bool | int | float | str | None:
    """A cell as JSON can hold it."""
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, numbers.Integral):
        return int(cell)
    if pandas.api.types.is_scalar(cell) and pandas.isna(cell):
        return None
    if isinstance(cell, numbers.Real) and math.isfinite(cell):
        return float(cell)
    return str(cell)


def _plain_layer(layer: geopandas.GeoDataFrame) -> dict[str, Any]:
    columns = layer.columns.drop(layer.geometry.name)
    return {
        "geometry": _as_wkt(np.asarray(layer.geometry.array)),
        "columns": {name: list(map(plain_cell, layer[name].tolist())) for name in columns},
    }


def _layer_of(plain: Mapping[str, Any], crs: CRS | None) -> geopandas.GeoDataFrame:
    columns = {name: np.fromiter(cells, object) for name, cells in plain["columns"].items()}
    shapes = geopandas.array.from_shapely(_from_wkt(plain["geometry"]), crs=crs)
    return geopandas.GeoDataFrame({**columns, "geometry": shapes})


def _as_wkt(shapes: Objects) -> list[str | None]:
    return list(shapely.to_wkt(drawable(shapes), rounding_precision=-1, output_dimension=2))


def _from_wkt(texts: list[str | None]) -> Objects:
    # GEOS reads collections by recursion, and would overflow its stack.
    if any(text and text.upper().count("COLLECTION") > _MOST_NESTED_COLLECTIONS for text in texts):
        raise ValueError("a geometry is nested too deeply")
    return np.asarray(shapely.from_wkt(np.fromiter(texts, object)))
