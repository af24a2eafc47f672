"""The rules that a sensor's range, shape and cost have to keep."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.limits import LONGEST_RANGE_M
from ...basics.wording import counted, listed
from ...errors import InputError
from ...model.optics import STATED_LEVELS, has_picture, with_ranges
from ...model.options import Options
from ...model.properties import NUMBERS
from ...model.units import PIXELS
from ..layer import Layer, attribute_names
from ..tables.column_names import columns_meaning, describe_columns
from ..tables.faults import Faults
from .aiming import read_aim
from .measures import Measure, MeasureReader
from .status import read_status
from .unused_columns import reading_of


def read_properties(layer: Layer, ids: Objects, drawn: Bools, options: Options, warnings: list[str]) -> dict[str, Any]:
    """The fields of `Sensors` that come from columns or options. `drawn` marks polygons, which need no shape."""
    faults = Faults(layer.label, "sensor", lambda: ids)
    reader = MeasureReader(layer, options, faults, warnings)
    reach = reader.length("range", ~drawn)
    tilt = reader.small("tilt", ~drawn)
    reader.refuse(tilt, np.abs(tilt.values) > 90, "is not from -90 to 90", "`tilt` is degrees below the horizontal.")
    tilted = bool(np.isfinite(tilt.values).any())
    wanted = [name for name, one in NUMBERS.items() if not options.lacks(one.needs) or (one.for_a_picture and tilted)]
    # Of all that shapes a footprint, only an error of place moves a drawn one.
    rows = {name: ~drawn | (name == "position_error") for name in wanted}
    read = {
        name: reader.any_kind(name, rows[name], reach)
        for name in wanted
        if name not in ("range", "azimuth", "fov", "cost")
    }
    if height := read.get("height"):
        reader.refuse(height, height.values < 0, "is negative", "A height is metres above the ground.")
    check_errors(reader, read)
    minor, sensitivity = read["range_minor"], read["wind_sensitivity"]
    is_ellipse = minor.values < np.nan_to_num(reach.values, nan=np.inf)
    azimuth, fov = read_aim(reader, layer, ids, drawn, (is_ellipse, ~minor.empty), warnings)
    cost = reader.cost()
    reader.refuse(cost, cost.empty, "has no value", "Give every sensor a cost, or one for all with `cost`.")
    reader.refuse(cost, cost.values < 0, "is negative", "A cost is zero or more.")
    read |= {"range": reach, "azimuth": azimuth, "fov": fov, "cost": cost}
    values = {name: np.where(np.isnan(one.values), NUMBERS[name].default, one.values) for name, one in read.items()}
    values |= {name: np.broadcast_to(float(one.default), len(ids)) for name, one in NUMBERS.items() if name not in read}
    values = with_ranges(values | {"range": reach.values}, options.detail, options.night)
    rated = checked_range(reader, layer, read, values, drawn, options, warnings)
    check_shapes(reader, rated, minor, read["min_range"], fov)
    required, offline = read_status(layer, options, faults, warnings)
    faults.raise_any()
    if np.any(fickle := np.abs(sensitivity.values) >= 1):
        warnings.append(
            f"{layer.label}: `wind_sensitivity` is a share (2% is 0.02), but is 1 or more for {listed(ids[fickle])}."
        )
    reading = reading_of(
        layer, ["cost", "status"] if drawn.all() else [*wanted, "status"], options.properties, warnings
    )
    values["range_minor"], values["fov"] = np.minimum(minor.values, values["range"]), np.minimum(values["fov"], 360)
    values |= {name: np.nan_to_num(values[name]) for name in ("range", "rated_range")}
    values |= {"azimuth": azimuth.values % 360} if azimuth.given else {}
    defaulted = {name: one.empty & ~drawn for name, one in read.items()}
    if not has_picture(values).any():
        warnings += options.idle_without_a_picture()
    return {"values": values, "defaulted": defaulted, "required": required, "offline": offline, "reading": reading}


def checked_range(
    reader: MeasureReader,
    layer: Layer,
    read: Mapping[str, Measure],
    values: Mapping[str, Floats],
    drawn: Bools,
    options: Options,
    warnings: list[str],
) -> Measure:
    """The rated range: the table's own, or else what the `detail` or the night leaves."""
    own, names = read["range"], attribute_names(layer.frame)
    sources = [own]
    if options.detail is not None:
        pixels = read["pixels"]
        sources += [pixels, *(read[name] for name in STATED_LEVELS)]
        cure = "`pixels` is the width of the picture, such as 1920."
        reader.refuse(pixels, (pixels.values <= 0) | (pixels.values % 1 > 0), "is not a whole number above zero", cure)
        if lacking := int(np.count_nonzero(np.isinf(values["detail_range"]) & pixels.empty & ~drawn)):
            warnings.append(
                f"`detail` is not assured for {counted(lacking, 'sensor')} with no `pixels`: the range counts."
            )
    given = next((one.given for one in sources if one.given), None)
    reach = Measure(values["rated_range"], np.all([one.empty for one in sources], axis=0), given, own.metric)
    if reach.given is None and not drawn.all():
        by_pixels = (
            ", or give `detail`, which turns pixels into a range" if columns_meaning(names, ["pixels"], PIXELS) else ""
        )
        raise InputError(
            f"{layer.label} has no column range or radius. {describe_columns(names, 'range')} "
            f"Name the column, or give one value for all, with `range`{by_pixels}."
        )
    if drawn.any() and (reach.given or not drawn.all()):
        warnings.append(
            f"{layer.label}: a polygon is its sensor's footprint, whatever the range: {layer.named(drawn)}."
        )
    reader.refuse(
        reach, reach.empty & ~drawn, "has no value", "Give every sensor a range, or one for all with `range`."
    )
    reader.refuse(reach, reach.values < 0, "is negative", "A range is zero or more.")
    reader.refuse(reach, reach.values > LONGEST_RANGE_M, "is over a million km", "Check the range and its unit.")
    return reach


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
