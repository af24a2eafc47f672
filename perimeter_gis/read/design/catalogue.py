"""Reads a price list of models, with the same headers, units and rules as a table of sensors."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas

from ...basics.arrays import Objects
from ...errors import InputError
from ...model.equipment import Catalogue
from ...model.options import Options
from ...model.properties import DETAIL_IS_ASKED_BY, NUMBERS, Reading
from ..feature_names import labels_in, why_not_ids
from ..layer import Layer, attribute_names
from ..sensors.measures import MeasureReader
from ..sensors.property_columns import find_property, is_datasheet_value, is_number, is_property_name
from ..sensors.unused_columns import reading_of, unread_columns
from ..sources import existing_path, is_path, own_copy
from ..tables.column_names import describe_columns, stem_of, words_of
from ..tables.faults import Faults
from ..tables.plain_tables import read_table
from .dominance import dominated
from .models import read_models, some_of

_MODEL_NAMES = ("model", "modelname", "name", "product", "type", "id")
_COST_WORDS = {"cost", "price"}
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
    names = _names(layer)
    if options.value("tilt") is not None and not beside_sensors:
        warnings.append("`tilt` has no effect on new sensors, whose tilt the design sets, and was ignored.")
    options = _for_models(layer, options, beside_sensors)
    faults = Faults(layer.label, "model", lambda: names)
    reader = MeasureReader(layer, options, faults, warnings)
    cost = reader.cost()
    if cost.given is None:
        columns = describe_columns(attribute_names(layer.frame), "cost")
        raise InputError(f"{layer.label} has no column cost or price. {columns} Rename the one that is meant.")
    catalogue, is_zoom = read_models(reader, layer, names, cost, options, warnings)
    faults.raise_any()

    wanted = [name for name in _OF_A_MODEL if not options.lacks(NUMBERS[name].needs)]
    if options.lacks(DETAIL_IS_ASKED_BY):
        wanted.remove("pixels")
    unread = unread_columns(layer, "catalogue", options) | reader.passed_over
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


def _names(layer: Layer) -> Objects:
    columns = attribute_names(layer.frame)
    column = next((name for meaning in _MODEL_NAMES for name in columns if stem_of(name) == meaning), None)
    if column is None:
        raise InputError(f"{layer.label} has no column model. {describe_columns(columns, 'model')}")
    names, layer.used["model"] = labels_in(layer.frame[column]), column
    if why := why_not_ids(names):
        raise InputError(f"{layer.label}: column {column!r} {why}. Give each model one row, and a name of its own.")
    return np.array(names, dtype=object)


def _for_models(layer: Layer, options: Options, beside_sensors: bool) -> Options:
    """Beside sensors, one value for all still stands in for a column that the catalogue lacks, but never its prices."""
    given = {name: value for name, value in options.properties.items() if name in _OF_A_MODEL}
    if beside_sensors:
        values = {name: value for name, value in given.items() if name != "cost" and is_datasheet_value(str(value))}
        given = {name: value for name, value in values.items() if not find_property(layer, name, None, is_number)}
        options = replace(options, range_unit=options.range_unit if "range" in given else None)
    if "cost" not in given and not find_property(layer, "cost", None, is_number):
        prices = [name for name in attribute_names(layer.frame) if _COST_WORDS & set(words_of(name))]
        given |= {"cost": prices[0]} if len(prices) == 1 else {}
    return replace(options, properties=given)
