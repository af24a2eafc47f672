"""The functions that users call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas
import numpy as np
import pandas

from .geometry.footprints import footprints_of
from .inputs.site import read_sensors
from .options import Property, Source, checked_options
from .outputs.shapes import footprint_shapes, sensor_rows
from .plan import Plan
from .planner import Planner
from .progress import Progress, ProgressCallback
from .wind import Wind


def solve(
    perimeter: Source,
    sensors: Source,
    *,
    layer: str | int | None = None,
    where: str | None = None,
    sensors_layer: str | int | None = None,
    sensors_where: str | None = None,
    encoding: str | None = None,
    engine: str | None = None,
    snap: float | None = None,
    crs: Any = None,
    assume_crs: Any = None,
    id: str | None = None,
    range: Property = None,
    range_unit: str | None = None,
    cost: Property = None,
    status: str | None = None,
    range_minor: Property = None,
    azimuth: Property = None,
    fov: Property = None,
    min_range: Property = None,
    wind_sensitivity: Property = None,
    wind: Wind | str | Sequence[Wind | str] | None = None,
    fallback: str = "auto",
    protect: Source = None,
    holes: str = "guard",
    min_hole_area: float = 1.0,
    normalise: float | None = None,
    normalize: float | None = None,
    redundancy: int = 1,
    budget: float | None = None,
    target: float | None = None,
    time_limit: float = 60.0,
    progress: ProgressCallback | None = None,
) -> Plan:
    """Find the cheapest sensors that watch every metre of a perimeter, and prove it.

    Each sensor property, from `id` to `wind_sensitivity`, takes a column's name or one value for all.
    Left out, it comes from the column of its own name, in any letter case, or else from its default.

    Parameters
    ----------
    perimeter
        Polygons or lines: a path, a GeoDataFrame, a GeoSeries or an open Fiona collection.
    sensors
        Points, or polygons that are their own footprints, given in the same ways.
    layer, where, sensors_layer, sensors_where
        The layer to read from each file, or "*" for all that fit, and an OGR SQL filter on its features.
    encoding
        The text encoding of files that do not declare one.
    engine
        "pyogrio" or "fiona". By default pyogrio where it is installed.
    snap
        Join line ends that are within this many metres of each other.
    crs
        The projected CRS to measure in. By default the perimeter's if it is true to 0.1%, else a local one.
    assume_crs
        The CRS of inputs that have none, or "local" for plain metres.
    id
        The label in results. By default a unique `id` or `name` column, else the row number from 1.
    range
        The radius, or an ellipse's semi-major axis, in `range_unit`.
    range_unit
        "m", "km", "ft", "mi" or "nmi". Metres unless the data say otherwise.
    cost
        The running cost, zero or more. Default 1.
    status
        "available" (the default), "required" or "offline".
    range_minor
        The semi-minor axis of an ellipse that lies along `azimuth`.
    azimuth
        Degrees clockwise from true north, or a compass point.
    fov, min_range
        A sector's opening in degrees (default 360), and a blind radius (default 0).
    wind_sensitivity
        The share of range gained downwind for each m/s. Default 0.02.
    wind
        A `Wind`, or several: the plan then holds under every one.
    fallback
        When the sensors do not suffice: "shrink" the perimeter, cover a "partial" one, raise an "error",
        or "auto": shrink if that gives up little and keeps all of `protect`, else partial.
    protect
        Features that a shrunk field has to contain.
    holes
        "guard" the holes' rings, "ignore" them, or also "detect" unseen areas of `min_hole_area` m².
    normalise, normalize
        Straighten holes, outward only, by up to this many metres.
    redundancy
        How many distinct sensors have to see every point.
    budget, target
        The most length for this cost, or the least cost for this share of the length.
    time_limit
        Seconds of search. After it the best plan so far is returned, with its bound.
    progress
        Called with the share done and a message. Returning False cancels.

    Raises
    ------
    InputError
        An input or an option cannot be used.
    CoverageError
        The perimeter cannot be covered as asked, and `fallback` allows nothing less.
    Cancelled
        `progress` returned False.
    """
    return Planner(**locals()).solve()


def footprints(sensors: Source, **options: Any) -> geopandas.GeoDataFrame:
    """Every sensor's detection area, in the sensors' CRS, with `sensor_id`, `state` and the user's columns.

    Takes the options of `solve` that describe sensors, and `wind`. Under several winds there is a row
    for each, with a `wind` column. What was assumed or repaired is in the result's `attrs["warnings"]`.
    """
    checked = checked_options(options)
    progress = Progress(checked.progress)
    progress.stage(0, "Reading the sensors")
    read, warnings = read_sensors(sensors, checked)
    everyone = np.arange(len(read))
    state = np.select([read.offline, read.required], ["offline", "required"], "available").astype(object)
    frames = []
    for wind in checked.wind or [None]:
        progress.stage(0.5, "Drawing the footprints")
        ours = {"state": state} | ({"wind": [str(wind)] * len(read)} if len(checked.wind) > 1 else {})
        frames.append(sensor_rows(read, everyone, ours, footprint_shapes(read, footprints_of(read, wind), everyone)))
    result = pandas.concat(frames, ignore_index=True)
    result.attrs["warnings"] = list(warnings)
    progress.stage(1, "Done")
    return result
