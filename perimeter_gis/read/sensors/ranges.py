"""The rules and the warnings for a range that a table gives, or that follows from the detail or the light."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...basics.arrays import Bools, Floats, Objects
from ...basics.limits import LONGEST_RANGE_M
from ...basics.wording import counted, listed
from ...errors import InputError
from ...model.optics import view_width
from ...model.options import Options
from ...model.properties import NUMBERS
from ...model.units import STATED_LEVELS
from ..layer import Layer, attribute_names
from ..tables.column_names import columns_meaning, describe_columns
from .measures import Measure, MeasureReader

_MOST_BEYOND_THE_PIXELS = 3
"""A maker's distance may be nearly twice our formula's. One by Johnson's criteria is ten times it or more."""


def range_by_day(values: Mapping[str, Floats], own: Floats) -> Floats:
    """The table's `own` range, or else the detail's. Only where there is neither does the light count."""
    without_own = np.where(np.isinf(values["detail_range"]), values["range"], values["detail_range"])
    return np.asarray(np.where(np.isnan(own), without_own, own))


def checked_range(
    reader: MeasureReader,
    layer: Layer,
    read: Mapping[str, Measure],
    by_day: Floats,
    drawn: Bools,
    options: Options,
    warnings: list[str],
) -> Measure:
    """The `range_by_day` as a measure. Every row needs one, unless its footprint is `drawn`."""
    sources = [read["range"]]
    if options.detail is not None:
        optics = [read[name] for name in ("pixels", *STATED_LEVELS)]
        sources += optics
        is_unknown = np.all([np.isnan(one.values) for one in optics], axis=0) & ~drawn
        if lacking := int(is_unknown.sum()):
            warnings.append(
                f"`detail` is not assured for {counted(lacking, 'sensor')} with no `pixels`: the range counts."
            )
    if options.night:
        sources.append(read["night_range"])
    given = next((one.given for one in sources if one.given), None)
    if given is None and not drawn.all():
        raise InputError(_no_range(layer))
    if drawn.any() and (given or not drawn.all()):
        warnings.append(
            f"{layer.label}: a polygon is its sensor's footprint, whatever the range: {layer.named(drawn)}."
        )
    reach = Measure(by_day, np.all([one.empty for one in sources], axis=0), given, read["range"].metric)
    reader.refuse(
        reach, reach.empty & ~drawn, "has no value", "Give every sensor a range, or one for all with `range`."
    )
    reader.refuse(reach, reach.values < 0, "is negative", "A range is zero or more.")
    reader.refuse(reach, reach.values > LONGEST_RANGE_M, "is over a million km", "Check the range and its unit.")
    return reach


def _no_range(layer: Layer) -> str:
    names = attribute_names(layer.frame)
    optics = (NUMBERS[name] for name in ("pixels", *STATED_LEVELS))
    has_optics = any(columns_meaning(names, one.columns + one.other_columns, one.units) for one in optics)
    by_detail = ", or give `detail`, which turns pixels into a range and picks among stated distances" * has_optics
    return (
        f"{layer.label} has no column range or radius. {describe_columns(names, 'range')} "
        f"Name the column, or give one value for all, with `range`{by_detail}."
    )


def beyond_the_pixels(layer: Layer, names: Objects, values: Mapping[str, Floats]) -> list[str]:
    """A warning for stated distances that the pixels could never give, as a thermal camera's are."""
    is_beyond = np.zeros(len(names), bool)
    for level, density in STATED_LEVELS.items():
        if np.isfinite(values[level]).any():
            by_pixels = values["pixels"] / density / view_width(values["fov"])
            is_beyond |= (values[level] > _MOST_BEYOND_THE_PIXELS * by_pixels) & (values["fov"] < 360)
    if not is_beyond.any():
        return []
    return [
        f"{layer.label}: the stated distances of {listed(list(dict.fromkeys(names[is_beyond])))} were used, but are "
        f"over {_MOST_BEYOND_THE_PIXELS} times what the pixels give. If they are a thermal camera's, by Johnson's "
        "criteria, they mean far less detail: empty those cells."
    ]
