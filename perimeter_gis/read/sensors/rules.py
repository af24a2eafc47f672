"""The rules that a sensor's range, shape and cost have to keep."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.limits import LONGEST_RANGE_M
from ...basics.wording import listed
from ...model.optics import has_picture, vfov_from_aspect, with_ranges
from ...model.options import Options
from ...model.properties import NUMBERS, PROPERTIES, Property
from ..layer import Layer
from ..tables.faults import Faults
from .aiming import read_aim
from .datasheets import read_night_range, read_openings, read_pixels, read_stated
from .measures import Measure, MeasureReader
from .ranges import beyond_the_pixels, checked_range, range_by_day
from .status import read_status
from .tilts import half_pictures, read_elevation_limits, read_tilt
from .unused_columns import reading_of, unread_columns

_PLAIN = ("min_range", "range_minor", "wind_sensitivity", "aim_error")


def read_properties(layer: Layer, ids: Objects, drawn: Bools, options: Options, warnings: list[str]) -> dict[str, Any]:
    """The fields of `Sensors` that come from columns or options. `drawn` marks polygons, which need no shape."""
    faults = Faults(layer.label, "sensor", lambda: ids)
    reader = MeasureReader(layer, options, faults, warnings)
    read = _read_measures(reader, layer, ids, drawn, options, warnings)
    values = _with_defaults(read, len(ids))
    values = with_ranges(values | {"range": read["range"].values}, options.least_detail, options.night)
    reach = checked_range(reader, layer, read, range_by_day(values, read["range"].values), drawn, options, warnings)
    check_shapes(reader, reach, read["range_minor"], read["min_range"], read["fov"])
    required, offline = read_status(layer, options, faults, warnings)
    faults.raise_any()

    if np.any(fickle := np.abs(read["wind_sensitivity"].values) >= 1):
        warnings.append(
            f"{layer.label}: `wind_sensitivity` is a share (2% is 0.02), but is 1 or more for {listed(ids[fickle])}."
        )
    warnings += half_pictures(layer, ids, read["tilt"], read["vfov"]) + beyond_the_pixels(layer, ids, values)
    is_pictured = bool(has_picture(values).any())
    if not is_pictured:
        warnings += options.idle_without_a_picture()
    wanted = [name for name, one in PROPERTIES.items() if one.units and _counts(one, options, is_pictured)]
    wanted = ["cost"] if drawn.all() else wanted
    unread = {} if drawn.all() else unread_columns(layer, "sensors", options, is_pictured)
    reading = reading_of(layer, [*wanted, "status"], options.properties, warnings, unread | reader.passed_over)
    reading = replace(reading, bare=reader.bare)

    # A polygon has no range.
    values |= {name: np.nan_to_num(values[name]) for name in ("range", "rated_range")}
    values["range_minor"] = np.minimum(values["range_minor"], values["range"])
    values["fov"] = np.minimum(values["fov"], 360)
    values["azimuth"] = values["azimuth"] % 360 if read["azimuth"].given else values["azimuth"]
    defaulted = {name: one.empty & ~drawn for name, one in read.items()}
    return {"values": values, "defaulted": defaulted, "required": required, "offline": offline, "reading": reading}


def _read_measures(
    reader: MeasureReader, layer: Layer, ids: Objects, drawn: Bools, options: Options, warnings: list[str]
) -> dict[str, Measure]:
    reach = reader.length("range", ~drawn)
    read = {"range": reach} | {name: reader.any_kind(name, ~drawn, reach) for name in _PLAIN}
    # Of all that shapes a footprint, only an error of place moves a drawn one.
    read["position_error"] = reader.length("position_error", np.ones(len(ids), bool), reach)
    check_errors(reader, read)

    opening, vfov = read_openings(reader, ~drawn, must_make_sense=False)
    minor = read["range_minor"]
    is_ellipse = minor.values < np.nan_to_num(reach.values, nan=np.inf)
    read["azimuth"], read["fov"] = read_aim(reader, layer, ids, drawn, opening, (is_ellipse, ~minor.empty), warnings)
    read |= _read_picture(reader, layer, ~drawn, read["fov"], vfov.least, options, warnings)
    read |= {name: span.least for name, span in read_stated(reader, layer, ~drawn, reach, options).items()}
    read["night_range"] = read_night_range(reader, layer, ~drawn, reach, options, warnings)

    is_pictured = bool(np.isfinite(read["tilt"].values + read["vfov"].values).any())
    if _counts(NUMBERS["height"], options, is_pictured):
        height = read["height"] = reader.length("height", ~drawn, reach)
        reader.refuse(height, height.values < 0, "is negative", "A height is metres above the ground.")

    cost = read["cost"] = reader.cost()
    reader.refuse(cost, cost.empty, "has no value", "Give every sensor a cost, or one for all with `cost`.")
    reader.refuse(cost, cost.values < 0, "is negative", "A cost is zero or more.")
    return read


def _read_picture(
    reader: MeasureReader, layer: Layer, rows: Bools, fov: Measure, vfov: Measure, options: Options, warnings: list[str]
) -> dict[str, Measure]:
    """The tilt, the vertical opening and the pixels, each from whichever columns give it."""
    tilt = read_tilt(reader, layer, rows, warnings)
    is_tilted = np.isfinite(tilt.values)
    across = np.fmin(fov.values, 360)
    width = reader.measure(None, rows)
    if _counts(NUMBERS["pixels"], options, bool(is_tilted.any())):
        width, height = read_pixels(reader, rows, options)
        by_pixels = np.where(is_tilted, vfov_from_aspect(across, height.values / width.values), np.nan)
        vfov = vfov.or_else(Measure(by_pixels, np.isnan(by_pixels), height.given))

    lacks_a_picture = rows & np.isnan(tilt.values + vfov.values)
    limited_tilt, limited_vfov = read_elevation_limits(reader, layer, lacks_a_picture, across, warnings)
    if (is_limited := np.isfinite(limited_tilt)).any():
        tilt = Measure(np.where(is_limited, limited_tilt, tilt.values), tilt.empty & ~is_limited, tilt.given)
        vfov = Measure(np.where(is_limited, limited_vfov, vfov.values), vfov.empty & ~is_limited, vfov.given)
    return {"tilt": tilt, "vfov": vfov, "pixels": width}


def _counts(known: Property, options: Options, is_pictured: bool) -> bool:
    """Whether a property has any effect in this run."""
    return not options.lacks(known.needs) or (known.for_a_picture and is_pictured)


def _with_defaults(read: Mapping[str, Measure], count: int) -> dict[str, Floats]:
    values = {name: np.broadcast_to(float(one.default), count) for name, one in NUMBERS.items()}
    for name, one in read.items():
        if not one.empty.all():
            values[name] = np.where(np.isnan(one.values), NUMBERS[name].default, one.values)
    return values


def check_errors(reader: MeasureReader, read: Mapping[str, Measure]) -> None:
    """Note the errors of aim and place, among some measures, that cannot be meant."""
    for name, unit in (("aim_error", "degrees either way"), ("position_error", "metres")):
        if error := read.get(name):
            reader.refuse(error, error.values < 0, "is negative", f"`{name}` is in {unit}: zero or more.")
    if error := read.get("position_error"):
        reader.refuse(error, error.values > LONGEST_RANGE_M, "is over a million km", "Check its unit.")


def check_shapes(reader: MeasureReader, reach: Measure, minor: Measure, blind: Measure, fov: Measure) -> None:
    """Note the measures that make no footprint together."""
    major = np.where(reach.values < 0, np.nan, reach.values)
    cure = "`range` is an ellipse's longer semi-axis and `range_minor` its shorter; leave that empty for a circle."
    reader.refuse(minor, (minor.values < 0) | ((minor.values == 0) & (major > 0)), "is not above zero", cure)
    reader.refuse(minor, minor.values > major * (1 + 1e-12), "is more than the range", cure)
    cure = "`min_range` is a blind radius, from zero to less than the range."
    reader.refuse(blind, blind.values < 0, "is negative", cure)
    reader.refuse(blind, (blind.values > 0) & (blind.values >= major), "is not less than the range", cure)
    cure = "`fov` is a sector's whole opening in degrees; leave it empty for a sensor that sees all round."
    reader.refuse(fov, (fov.values <= 0) | (fov.values > 360.001), "is not above 0 and at most 360", cure)
