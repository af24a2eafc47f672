"""Reads a price list of models, with the same headers, units and rules as a table of sensors."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas

from ...basics.arrays import Objects
from ...errors import InputError
from ...model.equipment import Catalogue
from ...model.optics import STATED_LEVELS, with_ranges
from ...model.options import Options
from ...model.properties import NUMBERS, Reading
from ..feature_names import labels_in, why_not_ids
from ..layer import Layer, attribute_names
from ..sensors.measures import Measure, MeasureReader
from ..sensors.property_columns import find_property, is_number, is_property_name
from ..sensors.rules import check_errors, check_shapes, checked_range
from ..sensors.unused_columns import reading_of
from ..sources import existing_path, is_path, own_copy
from ..tables.column_names import describe_columns, stem_of, words_of
from ..tables.faults import Faults
from ..tables.plain_tables import read_table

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
    """The catalogue, its file and how it was read. Beside sensors, the options that name columns are theirs."""
    layer = _as_layer(options, warnings)
    names, everyone = _names(layer), np.ones(len(layer.frame), bool)
    options = _for_models(layer, options, beside_sensors)
    faults = Faults(layer.label, "model", lambda: names)
    reader = MeasureReader(layer, options, faults, warnings)
    reach, cost = reader.length("range", everyone), reader.cost()
    if cost.given is None:
        columns = describe_columns(attribute_names(layer.frame), "cost")
        raise InputError(f"{layer.label} has no column cost or price. {columns} Rename the one that is meant.")
    read = {
        name: reader.any_kind(name, everyone, reach)
        for name in ("fov", "min_range", "height", "vfov", "wind_sensitivity", "aim_error", "position_error")
    }
    optics = ("pixels", *STATED_LEVELS) * (options.detail is not None) + ("night_range",) * options.night
    read |= {name: reader.any_kind(name, everyone, reach) for name in optics} | {"range": reach, "cost": cost}
    values = {name: np.full(len(names), np.nan) for name in NUMBERS} | {name: one.values for name, one in read.items()}
    values["fov"] = np.fmin(values["fov"], 360)
    for name in ("wind_sensitivity", "aim_error", "position_error"):
        values[name] = np.nan_to_num(values[name], nan=NUMBERS[name].default)
    values = with_ranges(values, options.detail, options.night)
    reach = checked_range(reader, layer, read, values, ~everyone, options, warnings)
    check_errors(reader, read)
    height, vfov = read["height"], read["vfov"]
    check_shapes(reader, reach, Measure(np.full(len(names), np.nan), everyone), read["min_range"], read["fov"])
    reader.refuse(cost, cost.empty, "has no value", "Give every model a price, or remove its row.")
    reader.refuse(cost, cost.values < 0, "is negative", "A cost is zero or more.")
    reader.refuse(reach, reach.values == 0, "is zero", "Give every model a range, or remove its row.")
    reader.refuse(height, height.values < 0, "is negative", "A height is metres above the ground.")
    reader.refuse(
        vfov, (vfov.values <= 0) | (vfov.values > 180), "is not above 0 and at most 180", "`vfov` is in degrees."
    )
    catalogue = Catalogue(names, values)
    usual = np.nan_to_num(height.values, nan=NUMBERS["height"].default)
    blind = catalogue.dead_zones(np.arange(len(names)), usual, options.target_height, reach.values)
    cure = "At its height it would see no ground in range. Check `vfov` and `height`, or give `min_range`."
    reader.refuse(vfov, read["min_range"].empty & (blind >= reach.values), "puts the dead zone beyond the range", cure)
    faults.raise_any()
    return (
        catalogue,
        layer.path,
        reading_of(layer, _OF_A_MODEL[:-1], None if beside_sensors else options.properties, warnings),
    )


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
        values = {name: value for name, value in given.items() if name != "cost" and is_number(str(value))}
        given = {name: value for name, value in values.items() if not find_property(layer, name, None, is_number)}
        options = replace(options, range_unit=options.range_unit if "range" in given else None)
    if "cost" not in given and not find_property(layer, "cost", None, is_number):
        prices = [name for name in attribute_names(layer.frame) if _COST_WORDS & set(words_of(name))]
        given |= {"cost": prices[0]} if len(prices) == 1 else {}
    return replace(options, properties=given)
