"""The snapshot of a plan that was just made."""

from __future__ import annotations

import os
from pathlib import Path

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Objects, as_xy
from ..model.layers import LAYERS, ZONE_COLUMNS
from ..model.options import INPUT_OPTIONS, Source
from ..model.origins.snapshot import INPUT_LAYERS, VERDICT, Snapshot
from ..model.properties import NUMBERS, PROPERTIES
from ..model.record import Record
from ..pipeline.outcome import Outcome
from ..pipeline.site_state import SiteState
from .reshaped_polygons import perimeter_layer
from .zones_layer import zones_as_given

OBSTACLE_MARGIN = 0.3
"""How far beyond the site the layer of obstacles reaches, as a share of the site's size."""

_EQUIPMENT = ("model", "mount_id", "mount_cost")


def snapshot_of(record: Record, outcome: Outcome) -> Snapshot:
    """What the record's verdict rests on."""
    state = outcome.state
    layers = {name: record.layers[name] for name in INPUT_LAYERS if name in record.layers}
    layers["selected"] = _columns_that_count(record)
    if "zones" in layers:
        layers["zones"] = layers["zones"][["name", *ZONE_COLUMNS.values(), "geometry"]]
    files = {name: _file_names(state.options.value(name)) for name in INPUT_OPTIONS}
    return Snapshot(
        crs=record.projection.user_crs,
        layers=layers,
        verdict={key: record.summary[key] for key in VERDICT if key in record.summary},
        options=record.options,
        winds=state.options.wind,
        asked=_asked(outcome),
        zones=zones_as_given(state.site.zones, record.projection) if "zones" in layers else None,
        obstacles_within=_obstacles_within(record, state),
        files={name: names for name, names in (files | dict(record.files)).items() if names},
    )


def obstacle_window(state: SiteState) -> shapely.Polygon:
    """A box on the working plane that holds every line of sight to the perimeter, and some room."""
    boundary = state.asked.boundary
    in_range = np.concatenate([view.owner for view in state.asked.in_range])
    xy = as_xy(np.concatenate([boundary.start, boundary.end, state.site.sensors.position[in_range]]))
    margin = OBSTACLE_MARGIN * np.ptp(xy, axis=0).max() + widest_band(state)
    return shapely.box(*xy.min(axis=0) - margin, *xy.max(axis=0) + margin)


def widest_band(state: SiteState) -> float:
    """The most metres that the options or any zone ask for, on either side."""
    return max(state.site.zones.most(name, state.options.value(name)) for name in ("band_inside", "band_outside"))


def _columns_that_count(record: Record) -> geopandas.GeoDataFrame:
    """`selected` without our results, and without the user's columns that were not read."""
    selected = record.layers["selected"]
    if record.is_design:
        read = {*PROPERTIES, *NUMBERS, *_EQUIPMENT} - {"id"}
    else:
        read = {column for name, column in record.summary["columns"].items() if name not in ("id", "cost")}
    kept = {"sensor_id", "cost", "geometry"} | (read - set(LAYERS["selected"].columns))
    return selected[[name for name in selected.columns if name.strip() in kept]]


def _asked(outcome: Outcome) -> Objects | None:
    state = outcome.state
    outline = state.site.outline
    if state.options.holes == "ignore" and not state.shape.lost:
        return outline.as_drawn.parts
    if outcome.shape is state.shape or outcome.status != "shrunk":
        return None
    return np.asarray(perimeter_layer(state.shape, outline, state.options).geometry.array)


def _obstacles_within(record: Record, state: SiteState) -> shapely.Polygon | None:
    ground = state.site.ground
    if ground is None or len(ground.obstacles) == len(record.layer("obstacles")):
        return record.obstacles_within
    window = record.projection.to_user(np.array([obstacle_window(state)]))[0]
    return window if record.obstacles_within is None else window & record.obstacles_within


def _file_names(source: Source) -> list[str]:
    """The files behind an option, without their folders. None at all if a part of it was in memory."""
    if isinstance(source, list | tuple):
        names = [_file_names(one) for one in source]
        return [name for some in names for name in some] if all(names) else []
    return [Path(source).name] if isinstance(source, str | os.PathLike) else []
