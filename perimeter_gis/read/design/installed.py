"""Sensors that stand on mounts already: a table with `mount_id`, and perhaps `model` and `mount_cost`.

A design's `selected` is such a table, and so is its CSV. Rows may have been moved, turned, added or deleted by hand.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
import pandas

from ...basics.arrays import Floats, Ints, Objects, Points
from ...basics.wording import listed, metres
from ...crs.projection import Projection
from ...errors import InputError
from ...model.equipment import Catalogue, Equipment, Mounts
from ...model.options import Options
from ...model.properties import NUMBERS, READABLE
from ...model.sensors import Sensors
from ..feature_names import labels_in
from ..layer import Layer, attribute_names, geometries_of, with_geometries
from ..sensors.measures import MeasureReader
from ..sensors.placing import build_sensors
from ..sensors.returned import as_returned
from ..tables.faults import Faults

_EQUIPMENT = ("model", "mount_id", "mount_cost")
SAME_MOUNT_M = 0.5
"""Sensors on one pole are this near to each other, brackets included."""


def has_mounts(layer: Layer) -> bool:
    """Whether a table of sensors says what they stand on."""
    return "mount_id" in layer.frame.columns


def read_installed(
    layer: Layer, outline: Layer, projection: Projection, options: Options, warnings: list[str]
) -> tuple[Sensors, Equipment]:
    """The sensors of a table that `has_mounts`, and the mount and the model of each, or -1 where it has none.

    The catalogue has the models in the table. A mount costs its `mount_cost`, or else the option's, once. The sensors'
    `table` has only the user's other columns, since a design gives these and the properties itself.
    """
    layer, options = as_returned(layer, outline.crs, options, warnings)
    layer = _completed_by_model(layer, warnings)
    others = layer.frame.drop(columns=[*_EQUIPMENT, "new"], errors="ignore")
    sensors = build_sensors(replace(layer, frame=others), outline, projection, options, warnings)
    # A row may have become several sensors, or none.
    rows = replace(layer, frame=layer.frame.loc[sensors.table.index].reset_index(drop=True), used={})
    model, models = _numbered(_labels(rows, "model"))
    mount_ids = _with_a_mount_each(_labels(rows, "mount_id"), model >= 0, sensors, layer.label, warnings)
    mount, ids = _numbered(mount_ids)
    mounts = Mounts.at(
        ids,
        _places(sensors.position, mount, ids, layer.label, warnings),
        _costs(rows, sensors.ids, mount, ids, options, warnings),
    )
    first = np.array([np.argmax(model == number) for number in range(len(models))], int)
    unknown = {name: np.full(len(models), np.nan) for name in READABLE}
    catalogue = Catalogue(models, unknown | {name: values[first] for name, values in sensors.values.items()})
    return _with_other_columns(sensors, layer), Equipment(catalogue, mounts, mount, model)


def _labels(layer: Layer, column: str) -> Objects:
    return np.array(labels_in(layer.frame[column]) if column in layer.frame else [""] * len(layer.frame), object)


def _numbered(labels: Objects) -> tuple[Ints, Objects]:
    """The number of each label, or -1 for an empty one, and the distinct labels."""
    numbers, distinct = pandas.factorize(np.where(labels == "", np.array(None), labels))
    return numbers, np.array(distinct, object)


def _completed_by_model(layer: Layer, warnings: list[str]) -> Layer:
    """A row that names a model has that model's values where it has none. An empty `fov` would see all round."""
    frame, models = layer.frame.copy(), _labels(layer, "model")
    taken: dict[str, list[str]] = {}
    for column in (name for name in NUMBERS if name in frame and name != "azimuth"):
        cells = _labels(layer, column)
        for model in set(models[cells == ""]) - {""}:
            lacking, known = (models == model) & (cells == ""), (models == model) & (cells != "")
            if len(set(cells[known])) > 1:
                raise InputError(
                    f"{layer.label}: a sensor of the model {model} has no {column}, and the others of that model "
                    "differ in theirs. Fill in the cell."
                )
            if known.any():
                frame.loc[lacking, column] = frame[column][known].iloc[0]
                taken.setdefault(model, []).append(column)
    for model, columns in sorted(taken.items()):
        warnings.append(f"{layer.label}: empty cells of a {model} were filled as in the others: {', '.join(columns)}.")
    return replace(layer, frame=frame)


def _with_a_mount_each(ids: Objects, has_model: Objects, sensors: Sensors, label: str, warnings: list[str]) -> Objects:
    """A model with no `mount_id` is on the mount where it stands, or else on one of its own."""
    ids = ids.copy()
    taken = set(ids)
    free = (name for name in map("M{}".format, itertools.count(1)) if name not in taken)
    rows = np.flatnonzero(has_model & (ids == ""))
    for row in rows:
        distance = np.where(ids != "", np.abs(sensors.position - sensors.position[row]), np.inf)
        ids[row] = ids[distance.argmin()] if distance.min() <= SAME_MOUNT_M else next(free)
    if len(rows):
        placed = listed([f"{sensors.ids[row]} on {ids[row]}" for row in rows])
        warnings.append(f"{label}: sensors with no mount_id were put on a mount where they stand: {placed}.")
    return ids


def _places(position: Points, mount: Ints, ids: Objects, label: str, warnings: list[str]) -> Points:
    """Each mount stands where most of its sensors do."""
    places = np.zeros(len(ids), complex)
    spread = np.zeros(len(ids))
    for number in range(len(ids)):
        at = position[mount == number]
        middle = complex(np.median(at.real), np.median(at.imag))
        places[number] = at[np.abs(at - middle).round(6).argmin()]
        spread[number] = np.abs(at - places[number]).max()
    if (torn := spread > SAME_MOUNT_M).any():
        warnings.append(
            f"{label}: the sensors of one mount stand up to {metres(spread.max())} apart, and it is paid for once: "
            f"{listed(ids[torn])}. If a sensor needs a mount of its own, give it another mount_id."
        )
    return places


def _costs(
    rows: Layer, sensor_ids: Objects, mount: Ints, ids: Objects, options: Options, warnings: list[str]
) -> Floats:
    cells = np.full(len(mount), np.nan)
    if "mount_cost" in rows.frame:
        faults = Faults(rows.label, "sensor", lambda: sensor_ids)
        reader = MeasureReader(rows, replace(options, properties={"cost": "mount_cost"}), faults, warnings)
        measure = reader.cost()
        reader.refuse(measure, measure.values < 0, "is negative", "A cost is zero or more.")
        faults.raise_any()
        cells = measure.values
    most, least = np.full((2, len(ids)), np.nan)
    np.fmax.at(most, mount[mount >= 0], cells[mount >= 0])
    np.fmin.at(least, mount[mount >= 0], cells[mount >= 0])
    if (differ := least < most).any():
        warnings.append(f"{rows.label}: a mount has several costs, and the highest was taken: {listed(ids[differ])}.")
    if (unknown := np.isnan(most)).any():
        warnings.append(
            f"{rows.label}: mounts with no mount_cost were taken at {options.mount_cost:,.10g}: "
            f"{listed(ids[unknown])}. Fill in that column, or give `mount_cost`."
        )
    return np.where(unknown, options.mount_cost, most)


def _with_other_columns(sensors: Sensors, layer: Layer) -> Sensors:
    """A second column of a property would be out of date, or in another unit."""
    table, read = sensors.table, sensors.reading.columns
    given_anew = {*NUMBERS, "sensor_id", *(column for name, column in read.items() if name not in ("id", "status"))}
    kept = [name for name in attribute_names(table) if name.strip() not in given_anew]
    table = with_geometries(pandas.DataFrame(table[kept]), geometries_of(table), table.crs)
    columns = {**read, **{name: name for name in _EQUIPMENT if name in layer.frame}}
    return replace(sensors, table=table, reading=replace(sensors.reading, columns=columns))
