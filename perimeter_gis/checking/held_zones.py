"""The zones that a plan brings to a check."""

from __future__ import annotations

from collections import defaultdict

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Ints, Objects
from ..basics.geometries import drawable
from ..model.layers import ZONE_COLUMNS
from ..model.origins.snapshot import plain_cell
from ..read.feature_names import labels_in
from ..read.layer import geometries_of
from .held_plan import HeldPlan


def zones_of(held: HeldPlan) -> geopandas.GeoDataFrame | None:
    """The plan's layer of zones as it now stands, or None if all were deleted.

    That layer has only the stretches that the zones took, with the options filled in. So whatever was not edited goes
    back to how it was given: a polygon then takes a perimeter that has moved, and an empty cell takes a new option.
    """
    now = held.layers["zones"]
    shapes = drawable(geometries_of(now)).copy()
    table = pandas.DataFrame(now).reindex(columns=["name", *ZONE_COLUMNS.values(), "width"])
    cells = {demand: table[column].to_numpy(object, copy=True) for demand, column in ZONE_COLUMNS.items()}
    cells["width"] = table["width"].to_numpy(object, copy=True)
    if held.snapshot and (given := held.snapshot.zones) is not None:
        before = held.snapshot.layers["zones"]
        rows, source = _unmoved(table["name"], shapes, before)
        drawn = geometries_of(given)[source]
        shapes[rows] = np.where(shapely.is_missing(drawn), shapes[rows], drawn)
        cells["width"][rows] = given["width"].to_numpy()[source]
        for demand, column in ZONE_COLUMNS.items():
            pairs = zip(cells[demand][rows], before[column].to_numpy()[source], strict=True)
            is_same = np.array([plain_cell(cell) == plain_cell(was) for cell, was in pairs], bool)
            cells[demand][rows[is_same]] = given[demand].to_numpy()[source[is_same]]
    for demand in (demand for demand, column in ZONE_COLUMNS.items() if demand != column and demand in now):
        # A column that was added under the option's full name.
        cells[demand] = np.where(np.array(labels_in(now[demand])) == "", cells[demand], now[demand])
    filled = {name: column for name, column in cells.items() if any(labels_in(pandas.Series(column)))}
    zones = geopandas.GeoDataFrame({"name": table["name"].to_numpy(), **filled}, geometry=shapes, crs=held.crs)
    zones = zones[~shapely.is_missing(shapes)].infer_objects()
    return zones if len(zones) else None


def _unmoved(names: pandas.Series, shapes: Objects, before: geopandas.GeoDataFrame) -> tuple[Ints, Ints]:
    """The rows that still have a zone's stretches, and that zone's row in `before`. Namesakes are paired first."""
    keys = shapely.to_wkb(shapes)
    keys_before = shapely.to_wkb(drawable(geometries_of(before)))
    source = np.full(len(shapes), -1)
    for own, earlier in (labels_in(names), labels_in(before["name"])), ([""] * len(keys), [""] * len(keys_before)):
        waiting = defaultdict(list)
        for row in np.setdiff1d(np.arange(len(before)), source)[::-1]:
            waiting[earlier[row], keys_before[row]].append(row)
        for row in np.flatnonzero(source < 0):
            if same := waiting[own[row], keys[row]]:
                source[row] = same.pop()
    rows = np.flatnonzero(source >= 0)
    return rows, source[rows]
