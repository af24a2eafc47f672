"""Makes layers in the user's CRS of sensors, stretches and shapes of the working plane."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects
from ..coverage.boundary import Boundary
from ..coverage.footprints.mixture import Footprints
from ..crs.projection import Projection
from ..model.layers import LAYERS, SLACK
from ..model.sensors import Sensors
from ..solver.stretches import Axis
from ..wind import Wind

_SIDES_OF_A_FOOTPRINT = 128


def frame_of(columns: Mapping[str, Any], geometries: Objects, projection: Projection) -> geopandas.GeoDataFrame:
    """A layer from columns, and geometries that are already in the user's CRS."""
    shapes = geopandas.array.from_shapely(geometries, crs=projection.user_crs)
    return geopandas.GeoDataFrame({**columns, "geometry": shapes})


def stretch_rows(
    name: str, columns: Mapping[str, Any], start: Floats, end: Floats, boundary: Boundary, projection: Projection
) -> geopandas.GeoDataFrame:
    """The layer of this name for some stretches of a boundary: these `columns`, and each one's place and length."""
    whole = {**columns, **place_columns(start, end, boundary.axis), "length_m": end - start}
    lines = projection.to_user(boundary.lines(start, end))
    return frame_of({column: whole[column] for column in LAYERS[name].columns}, lines, projection)


def place_columns(start: Floats, end: Floats, axis: Axis) -> dict[str, Ints | Floats]:
    """Where some stretches lie: on which ring, and how far along it."""
    ring = axis.ring_at(start)
    origin = axis.start[ring]
    return {"ring": ring, "start_m": start - origin, "end_m": end - origin}


def for_each_wind(frames: list[geopandas.GeoDataFrame], winds: Sequence[Wind]) -> geopandas.GeoDataFrame:
    """One layer from a frame for each wind. If there are several, a `wind` column tells them apart."""
    if len(frames) == 1:
        return frames[0]
    for frame, wind in zip(frames, winds, strict=True):
        frame.insert(1, "wind", str(wind))
    return pandas.concat(frames, ignore_index=True)


def sensor_rows(
    sensors: Sensors, which: Bools | Ints, ours: Mapping[str, Any], geometries: Objects | None = None
) -> geopandas.GeoDataFrame:
    """Some sensors, with `sensor_id`, our columns and then the user's. One of theirs that clashes is renamed."""
    table = sensors.table.iloc[which]
    # Sensors that bring both columns of slack come from an earlier plan, and that slack was true of it alone.
    stale = list(SLACK) if set(SLACK) <= set(table.columns) else []
    columns = {"sensor_id": sensors.ids[which], **ours}
    ours_lower = {*columns, "geometry"}
    taken = ours_lower | {str(name).lower() for name in table.columns}
    for name in table.columns.drop([table.geometry.name, *stale]):
        if name in columns and _says_the_same(sensors, name):
            continue
        free, number = name, 0
        while str(free).lower() in (taken if number else ours_lower):
            number += 1
            free = f"{str(name)[: 9 - len(str(number))]}_{number}"
        taken.add(str(free).lower())
        columns[free] = table[name].array
    if geometries is None:
        geometries = _in_user_crs(table.geometry, sensors.projection)
    return frame_of(columns, geometries, sensors.projection)


def footprint_shapes(sensors: Sensors, footprints: Footprints, which: Bools | Ints) -> Objects:
    """Some footprints as polygons. Those that the user drew are theirs, unchanged, if they have no error."""
    shapes = sensors.projection.to_user(footprints.take(which).outlines(_SIDES_OF_A_FOOTPRINT))
    drawn = ~shapely.is_missing(sensors.polygons[which]) & (sensors.position_error[which] == 0)
    shapes[drawn] = _in_user_crs(sensors.table.geometry.iloc[which].iloc[drawn], sensors.projection)
    return shapes


def _says_the_same(sensors: Sensors, name: str) -> bool:
    """Whether a column of the user's with one of our names is already our column."""
    theirs = sensors.table[name]
    if name == "cost":
        return pandas.api.types.is_numeric_dtype(theirs) and bool((theirs == sensors.cost).all(skipna=False))
    return name == "sensor_id" and theirs.tolist() == sensors.ids.tolist()


def _in_user_crs(geometry: geopandas.GeoSeries, projection: Projection) -> Objects:
    return projection.from_crs(np.asarray(geometry.array), geometry.crs)
