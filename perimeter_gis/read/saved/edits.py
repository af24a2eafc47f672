"""Holds the layers of a plan against its snapshot: what was edited is named, and the rest gets back its last digits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from pyproj import CRS, Transformer

from ...basics.arrays import Bools, Floats, Ints, Objects
from ...basics.geometries import drawable
from ...basics.wording import listed, quoted
from ...crs.projection import Projection, choose_projection
from ...crs.systems import is_lon_lat, wgs84
from ...model.layers import ZONE_COLUMNS
from ...model.origins.snapshot import INPUT_LAYERS, VERDICT, Snapshot, plain_cell
from ...model.properties import PROPERTIES
from ..feature_names import labels_in
from ..layer import attribute_names, geometries_of, with_geometries
from ..tables.column_names import columns_meaning
from .saved_layers import Layers
from .shapes import same_shapes
from .summary import json_or_text

_SAME_PLACE_M = 1e-3
_SAME_PLACE_IN_DEGREES_M = 0.015
"""RFC 7946 suggests 7 decimals, which round by up to 8 mm, and a side that is straight in degrees bows by 5 mm."""

_SAME_NUMBER = 1e-9
_CHARACTERS_COMPARED = 60
"""A shapefile keeps at least this much of a text."""

_WANTED = (*INPUT_LAYERS, "lost")
_NOUNS = {
    "selected": "sensor",
    "perimeter": "part of the perimeter",
    "obstacles": "obstacle",
    "mounts": "mount",
    "zones": "zone",
}


@dataclass(frozen=True)
class Compared:
    """A plan's inputs and lost ground as `layers` in the snapshot's CRS, and the phrases for each one's `edits`."""

    layers: Layers
    edits: dict[str, list[str]]


def compared(layers: Layers, snapshot: Snapshot, unused_columns: Collection[str]) -> Compared:
    """The layers as they now stand. `unused_columns` are those of the sensors that the plan did not read."""
    projection = choose_projection(geometries_of(snapshot.layers["perimeter"]), snapshot.crs, None, [])
    is_moved = _was_reprojected(layers["perimeter"], snapshot)
    in_degrees = is_lon_lat(layers["perimeter"].crs)
    tolerance = (_SAME_PLACE_IN_DEGREES_M if in_degrees or is_moved else _SAME_PLACE_M) + 4 * projection.tolerance
    restored = {name: in_crs(layer, snapshot.crs, is_moved) for name, layer in layers.items() if name in _WANTED}
    edits = {}
    for name, before in snapshot.layers.items():
        now = restored[name]
        if name == "selected":
            now = now.rename(columns={saved: column for column, saved in snapshot.saved_as.items()} | _aside(snapshot))
        restored[name], edits[name] = _layer_compared(name, now, before, projection, tolerance)
    known = {*snapshot.layers["selected"].columns, *unused_columns}
    edits["selected"] += [f"the column {name!r} was added" for name in _new_properties(restored["selected"], known)]
    if "zones" in edits:
        added = [name for name in ZONE_COLUMNS if name in restored["zones"] and name not in ZONE_COLUMNS.values()]
        edits["zones"] += [f"the column {name!r} was added to the zones" for name in added]
    return Compared(restored, {name: phrases for name, phrases in edits.items() if phrases})


def summary_edits(summary: Mapping[str, Any], options: Mapping[str, Any], snapshot: Snapshot) -> Iterator[str]:
    """A phrase for each figure and option that is not as it was."""
    verdict = {key: summary[key] for key in VERDICT if key in summary}
    for lead, now, before in (("its", verdict, snapshot.verdict), ("its option", options, snapshot.options)):
        for key in dict.fromkeys([*before, *now]):
            if json_or_text(now.get(key)) != json_or_text(before.get(key)):
                yield f"{lead} {key} was {quoted(before.get(key))}, and is {quoted(now.get(key))}"


def in_crs(layer: geopandas.GeoDataFrame, crs: CRS | None, is_moved: bool) -> geopandas.GeoDataFrame:
    """A layer in the CRS that its plan was made in. If it `is_moved`, that is the way out in reverse."""
    shapes = drawable(shapely.force_2d(geometries_of(layer)))
    if is_moved and crs is not None and layer.crs is not None and layer.crs != crs:
        way_out = Transformer.from_crs(crs, layer.crs, always_xy=True)

        def back(xy: Floats) -> Floats:
            # Lists, since pyproj takes an array of one for a scalar.
            x, y = xy.T.tolist()
            return np.column_stack(way_out.transform(x, y, direction="INVERSE"))

        shapes = drawable(shapely.transform(shapes, back))
    return with_geometries(layer, shapes, crs)


def _was_reprojected(perimeter: geopandas.GeoDataFrame, snapshot: Snapshot) -> bool:
    """A format may spell the same CRS in its own way, so the coordinates have to say so too."""
    boxes = [shapely.box(*layer.total_bounds) for layer in (perimeter, snapshot.layers["perimeter"])]
    size = np.ptp(shapely.get_coordinates(boxes[1]), axis=0).max()
    return perimeter.crs == wgs84() != snapshot.crs or not shapely.distance(*boxes) <= size


def _aside(snapshot: Snapshot) -> dict[str, str]:
    """A column that was renamed leaves its name free, but for the twin that it was renamed for."""
    return {column: f"{column} " for column in snapshot.saved_as if column not in snapshot.saved_as.values()}


def _layer_compared(
    name: str, now: geopandas.GeoDataFrame, before: geopandas.GeoDataFrame, projection: Projection, tolerance: float
) -> tuple[geopandas.GeoDataFrame, list[str]]:
    keys, keys_before = (_keys(layer, INPUT_LAYERS[name]) for layer in (now, before))
    place_before = {key: row for row, key in enumerate(keys_before)}
    source: Ints = np.array([place_before.get(key, -1) for key in keys], dtype=int)
    rows = np.flatnonzero(source >= 0)
    names, names_before = (np.array([key[0] for key in some], dtype=object) for some in (keys, keys_before))
    changes = {"was added": names[source < 0], "was removed": np.delete(names_before, source[rows])}

    shapes = geometries_of(now).copy()
    shapes_before = drawable(geometries_of(before))[source[rows]]
    unmoved = same_shapes(shapes[rows], shapes_before, projection, tolerance)
    shapes[rows[unmoved]] = shapes_before[unmoved]
    changes["was moved or redrawn"] = names[rows[~unmoved]]

    now = with_geometries(now, shapes, before.crs)
    for column in attribute_names(before):
        cells = now[column].to_numpy(object, copy=True) if column in now else np.full(len(now), None)
        cells_before = before[column].to_numpy(object)[source[rows]]
        same = _same_cells(cells[rows], cells_before)
        changes[f"has another {column}"] = names[rows[~same]]
        cells[rows[same]] = cells_before[same]
        if column in now or same.all():
            now[column] = pandas.Series(cells, now.index).infer_objects()
    return now, [_phrase(name, which, change) for change, which in changes.items() if len(which)]


def _keys(layer: geopandas.GeoDataFrame, column: str | None) -> list[tuple[str, int, int]]:
    """Each row's name, and what tells it from others of that name. Shapefiles part polygons from lines."""
    labels = labels_in(layer[column]) if column and column in layer else [""] * len(layer)
    dimensions = [0] * len(layer) if column == "sensor_id" else shapely.get_dimensions(geometries_of(layer)).tolist()
    seen: Counter[tuple[str, int]] = Counter()
    keys = []
    for label, dimension in zip(labels, dimensions, strict=True):
        group = label[:_CHARACTERS_COMPARED], dimension
        keys.append((*group, seen[group]))
        seen[group] += 1
    return keys


def _same_cells(cells: Objects, before: Objects) -> Bools:
    return np.fromiter(map(_is_same_cell, cells, before), bool, len(cells))


def _is_same_cell(first: Any, second: Any) -> bool:
    """Formats differ in what they make of an empty text, of True, and of the last digits of a number."""
    first, second = ("" if cell is None else cell for cell in map(plain_cell, (first, second)))
    if first == second:
        return True
    try:
        return math.isclose(float(first), float(second), rel_tol=_SAME_NUMBER, abs_tol=1e-12)
    except ValueError:
        return str(first).strip()[:_CHARACTERS_COMPARED] == str(second).strip()[:_CHARACTERS_COMPARED]


def _new_properties(selected: geopandas.GeoDataFrame, known: Collection[str]) -> list[str]:
    """The columns that the plan did not have, and that would now be read as a property."""
    stripped = {name.strip().casefold() for name in known}
    added = [name for name in attribute_names(selected) if name.strip().casefold() not in stripped]
    filled = [name for name in added if any(labels_in(selected[name]))]
    properties = [one for one in PROPERTIES.values() if one.name not in ("id", "cost")]
    return [name for name in filled if any(columns_meaning([name], one.columns, one.units) for one in properties)]


def _phrase(layer: str, names: Objects, change: str) -> str:
    named = listed([name for name in dict.fromkeys(names) if name])
    if not named:
        return f"a{'n' * (layer == 'obstacles')} {_NOUNS[layer]} {change}"
    if len(set(names)) == 1:
        return f"{_NOUNS[layer]} {named} {change}"
    return f"{_NOUNS[layer]}s {named} {change.replace('was ', 'were ').replace('has ', 'have ')}"
