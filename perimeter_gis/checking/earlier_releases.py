"""Notices edits in a plan that was saved with no snapshot, from the footprints and the mounts that it holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ..basics.arrays import Bools, Floats, Objects, as_xy
from ..basics.geometries import POLYGON
from ..basics.wording import listed
from ..coverage.footprints.mixture import footprints_of
from ..errors import InputError
from ..model.options import Options, Source, checked_options
from ..model.properties import PROPERTIES
from ..model.record import Record
from ..model.sensors import Sensors
from ..read.layer import SENSORS, attribute_names
from ..read.saved.damage import Edit, damage_explained
from ..read.saved.sensor_options import SavedReading
from ..read.saved_plans import read_record
from ..read.sensors.placing import build_sensors
from ..read.sensors.returned import as_returned
from ..read.sources import read_layer
from ..read.tables.column_names import columns_meaning

_SIDES = 128
_SAME_PLACE_M = 0.02
_SAME_RIM_SHARE = 2e-3
"""A rim is drawn as chords, which another release may place otherwise."""

_ANY_RANGE_M = 1e5
_DEEP_IN_A_SOLID_M = 0.5
_OF_RELEASE_0_1 = ("range", "azimuth", "fov", "min_range", "range_minor", "wind_sensitivity")
_OF_RELEASE_0_2 = (*_OF_RELEASE_0_1, "height")


def unedited_record(path: Source, options: Options) -> Record:
    """The record that is saved at a path, of any release. One that was edited is refused."""
    record = read_record(path, options)
    if record.snapshot is None:
        with damage_explained(record.inputs[0]):
            if phrase := next(_signs_of_edits(record), None):
                raise Edit(phrase)
    return record


def _signs_of_edits(record: Record) -> Iterator[str]:
    ids = record.layers["selected"]["sensor_id"].to_numpy()
    if record.is_design and (astray := _off_their_mounts(record)).any():
        yield f"the mount of sensor {listed(ids[astray])} is somewhere else"
    sensors = _as_they_were_read(record)
    if sensors is None:
        return
    if (changed := _unlike_their_footprints(record, sensors)).any():
        yield f"the footprint of sensor {listed(sensors.ids[changed])} is of another place, aim or range"
    if len(labels := _solids_in_footprints(record, sensors)):
        yield f"the footprints have no shadow of obstacle {listed(labels)}"


def _off_their_mounts(record: Record) -> Bools:
    mounts = record.layers["mounts"]
    places = dict(zip(mounts["mount_id"], record.on_plane("mounts"), strict=True))
    own = np.array([places.get(name) for name in record.layers["selected"]["mount_id"]], object)
    is_named_once = mounts["mount_id"].is_unique
    return np.asarray((shapely.distance(record.on_plane("selected"), own) > _SAME_PLACE_M) & is_named_once)


def _as_they_were_read(record: Record) -> Sensors | None:
    """The sensors from only the columns that their release read, or None where that cannot be told."""
    selected, options = record.layers["selected"], record.options
    selected = selected[np.isfinite(record.positions("selected"))]
    if record.is_design:
        read = set(_OF_RELEASE_0_2)
    elif "columns" in record.summary:
        read = {column for name, column in record.summary["columns"].items() if name != "status"}
    else:
        known = [PROPERTIES[name] for name in _OF_RELEASE_0_1]
        names = attribute_names(selected)
        read = {
            column for one in known for column in columns_meaning(names, one.columns + one.other_columns, one.units)
        }
        read |= {str(options[name]) for name in _OF_RELEASE_0_1 if name in options}
    table = selected[
        [name for name in selected.columns if name.strip() in {*read, "sensor_id", "covers_m", "geometry"}]
    ]
    given = {"cost": 0, "status": "available", "assume_crs": None if table.crs else "local"}
    if _has_a_range_by_detail(record):
        given |= {"range": _ANY_RANGE_M}
    reading = SavedReading(record.summary, options, selected, {} if record.is_design else None)
    try:
        # Heights are read only where something could stand in the way.
        settled = replace(checked_options(given), obstacles=options.get("obstacles"))
        layer, settled = reading.applied(read_layer(table, SENSORS, settled, []), settled, [])
        layer, settled = as_returned(layer, None, settled, [])
        return build_sensors(layer, None, record.projection, settled, [])
    except InputError:
        return None


def _has_a_range_by_detail(record: Record) -> bool:
    """Releases differ in how far a camera's pixels reach, so only its aim can be compared."""
    return "detail" in record.options and not record.is_design


def _unlike_their_footprints(record: Record, sensors: Sensors) -> Bools:
    """Shadows only take from a footprint. Without any, it has to be the whole of what the sensor would see."""
    layer = record.layers["footprints"]
    saved, names = record.vertices_on_plane("footprints"), layer["sensor_id"].to_numpy()
    is_whole = not {"obstacles", "terrain"} & set(record.options) and not _has_a_range_by_detail(record)
    # The user drew these, and their sides are straight in another CRS.
    drawn = dict(zip(record.layers["selected"]["sensor_id"], record.vertices_on_plane("selected"), strict=True))
    unlike = np.zeros(len(sensors), bool)
    for wind in record.winds or [None]:
        in_this_wind = layer["wind"].to_numpy() == str(wind) if len(record.winds) > 1 else np.ones(len(layer), bool)
        by_id = dict(zip(names[in_this_wind], saved[in_this_wind], strict=True))
        before = np.array([by_id.get(name) for name in sensors.ids], object)
        now = footprints_of(sensors, wind, None).outlines(_SIDES)
        now = np.where(shapely.is_missing(sensors.polygons), now, np.array([drawn.get(n) for n in sensors.ids], object))
        west, south, east, north = shapely.bounds(before).T
        reach = np.hypot(east - west, north - south) / 2
        if not _has_a_range_by_detail(record):
            reach = np.fmax(reach, sensors.range)
        tolerance = _SAME_PLACE_M + _SAME_RIM_SHARE * reach
        unlike |= _farthest_outside(before, now) > tolerance
        if is_whole:
            unlike |= _farthest_outside(now, before) > tolerance
    return unlike


def _farthest_outside(shapes: Objects, others: Objects) -> Floats:
    """How far the vertices of each shape lie outside its other. 0 where either is missing."""
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    farthest = np.zeros(len(shapes))
    np.fmax.at(farthest, owner, shapely.distance(shapely.points(xy), others[owner]))
    return farthest


def _solids_in_footprints(record: Record, sensors: Sensors) -> Objects:
    """No ground is seen inside a solid that is taller than the sensor, unless the sensor stands on it or against it."""
    obstacles = record.layer("obstacles")
    solids = record.on_plane("obstacles")
    height = np.nan_to_num(obstacles["height_m"].to_numpy(float), nan=np.inf)
    is_solid = (shapely.get_dimensions(solids) == POLYGON) & (np.isinf(height) | ("terrain" not in record.options))
    cores = shapely.buffer(solids, -_DEEP_IN_A_SOLID_M)
    footprints = record.vertices_on_plane("footprints")
    number = {name: row for row, name in enumerate(sensors.ids)}
    owner = np.array([number.get(name, -1) for name in record.layers["footprints"]["sensor_id"]], int)
    footprint, solid = shapely.STRtree(cores).query(shapely.make_valid(footprints), "intersects")
    sensor = owner[footprint]
    is_tall = height[solid] > np.maximum(sensors.height[sensor], record.options.get("target_height", 0))
    is_apart = shapely.distance(shapely.points(as_xy(sensors.position[sensor])), solids[solid]) > 1
    is_computed = shapely.is_missing(sensors.polygons[sensor]) & (sensor >= 0)
    return np.unique(obstacles["label"].to_numpy(str)[solid[is_solid[solid] & is_tall & is_apart & is_computed]])
