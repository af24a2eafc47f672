"""Reads a price list of models, with the same headers, units and rules as a table of sensors."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas

from ...errors import InputError
from ...model.equipment import Catalogue
from ...model.options import Options
from ...model.properties import DETAIL_IS_ASKED_BY, NUMBERS, Reading
from ..layer import Layer
from ..sensors.measures import MeasureReader
from ..sensors.property_columns import find_property, is_datasheet_value, is_number, is_property_name
from ..sensors.unused_columns import reading_of, unread_columns
from ..sources import existing_path, is_path, own_copy
from ..tables.faults import Faults
from ..tables.plain_tables import read_table
from .dominance import dominated
from .model_rows import model_names, only_models
from .models import read_models, some_of
from .price_columns import price_column

_OF_A_MODEL = (
    "range",
    "cost",
    "fov",
    "min_range",
    "height",
    "wind_sensitivity",
    "aim_error",
    "position_error",
    "vfov",
    "night_range",
    "pixels",
)


def read_catalogue(
    options: Options, beside_sensors: bool, warnings: list[str]
) -> tuple[Catalogue, Path | None, Reading]:
    """The catalogue, its file and how it was read. Beside sensors, the options that name columns are theirs.

    It has a row for each fixed model, and for each zoom setting that no other row dominates.
    """
    layer = _as_layer(options, warnings)
    if options.value("tilt") is not None and not beside_sensors:
        warnings.append("`tilt` has no effect on new sensors, whose tilt the design sets, and was ignored.")
    options = _for_models(layer, options, beside_sensors)
    other_money: dict[str, str] = {}
    if options.value("cost") is None:
        prices, other_money = price_column(layer, "rename it to cost" if beside_sensors else "name it with `cost`")
        options = replace(options, properties={**options.properties, "cost": prices})
    layer = only_models(layer, options, warnings)
    names = model_names(layer, warnings)
    faults = Faults(layer.label, "model", lambda: names)
    reader = MeasureReader(layer, options, faults, warnings)
    cost = reader.cost()
    catalogue, is_zoom = read_models(reader, layer, names, cost, options, warnings)
    faults.raise_any()

    wanted = [name for name in _OF_A_MODEL if not options.lacks(NUMBERS[name].needs)]
    if options.lacks(DETAIL_IS_ASKED_BY):
        wanted.remove("pixels")
    unread = unread_columns(layer, "catalogue", options) | reader.passed_over | other_money
    reading = reading_of(layer, wanted, None if beside_sensors else options.properties, warnings, unread)
    reading = replace(reading, bare=reader.bare)
    return some_of(catalogue, ~dominated(catalogue, is_zoom, options)), layer.path, reading


def _as_layer(options: Options, warnings: list[str]) -> Layer:
    source = options.catalogue
    if isinstance(source, pandas.DataFrame):
        frame, label, path = own_copy(source), "The catalogue", None
    elif is_path(source):
        (frame, label), path = (
            read_table(source, options, warnings, ["model"], is_property_name),
            existing_path(source)[0],
        )
    else:
        raise InputError(f"The catalogue is a {type(source).__name__}. Give a CSV or xlsx file, or a DataFrame.")
    if not len(frame):
        raise InputError(f"{label} has no models. Give a row for each.")
    return Layer(frame, None, label, path, frame.index, sheet=path is not None)


def _for_models(layer: Layer, options: Options, beside_sensors: bool) -> Options:
    """Beside sensors, one value for all still stands in for a column that the catalogue lacks, but never its prices."""
    given = {name: value for name, value in options.properties.items() if name in _OF_A_MODEL}
    if beside_sensors:
        values = {name: value for name, value in given.items() if name != "cost" and is_datasheet_value(str(value))}
        given = {name: value for name, value in values.items() if not find_property(layer, name, None, is_number)}
        options = replace(options, range_unit=options.range_unit if "range" in given else None)
    return replace(options, properties=given)
