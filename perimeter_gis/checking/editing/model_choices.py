"""The models that a design's sensor can be changed to, and the cells that it then has."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas

from ...basics.wording import listed
from ...errors import InputError
from ...model.equipment import Catalogue
from ...model.options import checked_options
from ...model.origins.snapshot import plain_cell
from ...model.properties import NUMBERS
from ...read.design.catalogue import read_catalogue
from ...read.feature_names import labels_in
from ..held_plan import HeldPlan
from ..inheritance import found_beside
from .moves import Cells

_OF_THE_PLACE = ("azimuth", "tilt")
_OF_A_MODEL = tuple(name for name in NUMBERS if name not in _OF_THE_PLACE)
_FOR_READING = ("detail", "night", "range_unit", "target_height", "target_top")
_TELLTALES = ("cost", "range", "fov")


@dataclass(frozen=True)
class Model:
    """A model at one zoom. `values` are its figures, NaN where it has none, for targets at `target_height`."""

    name: str
    values: dict[str, float]
    target_height: float

    @property
    def label(self) -> str:
        """What a list of models shows."""
        values = self.values
        return f"{self.name}: {values['fov']:.3g}°, {values['range']:,.0f} m, at {values['cost']:,.10g}"

    def cells(self, sensor: Cells) -> Cells:
        """The cells of a sensor that becomes this model. It keeps its height, its bearing and any larger error."""
        own = {name: _number(sensor.get(name)) for name in NUMBERS}
        values = dict(self.values)
        values["height"] = _first_known(own["height"], values["height"], NUMBERS["height"].default)
        values["position_error"] = float(np.fmax(own["position_error"], values["position_error"]))
        values["azimuth"] = math.nan if values["fov"] >= 360 else _first_known(own["azimuth"], 0)

        alone = Catalogue(np.array([self.name]), {name: np.array([value]) for name, value in values.items()})
        (dead_zone,) = alone.dead_zones(np.array([0]), np.array([values["height"]]), self.target_height)
        values["min_range"] = min(float(dead_zone), values["range"])

        # On level ground, this puts the top of the picture on a target at full range.
        to_the_far_end = math.degrees(math.atan2(values["height"] - self.target_height, values["range"]))
        level_tilt = round(to_the_far_end + values["vfov"] / 2 - values["aim_error"] - 0.1, 1)
        has_the_same_picture = math.isclose(own["vfov"], values["vfov"])
        values["tilt"] = _first_known(own["tilt"], level_tilt) if has_the_same_picture else level_tilt

        wanted = [name for name, value in values.items() if name in sensor or not _is_usual(name, value)]
        return {"model": self.name, **{name: plain_cell(values[name]) for name in wanted}}


def models_on_offer(held: HeldPlan, catalogue: Any) -> list[Model]:
    """Those of the catalogue, which is looked for beside the plan unless it is given. Then the plan's own others."""
    if "mounts" not in held.layers:
        return []
    target_height = float(held.options.get("target_height", 0))
    offered = []
    with suppress(InputError):
        listing = _read(held, found_beside(held, "catalogue", "", []) if catalogue is None else catalogue)
        for row, name in enumerate(listing.names):
            values = {column: float(listing.values[column][row]) for column in _OF_A_MODEL}
            offered.append(Model(str(name), values, target_height))

    listed_names = {model.name for model in offered}
    planned = (held.snapshot.layers if held.snapshot else held.layers)["selected"]
    own = {}
    for sensor in pandas.DataFrame(planned).to_dict("records"):
        name = sensor.get("model")
        if isinstance(name, str) and name not in listed_names:
            values = {
                column: _first_known(_number(sensor.get(column)), NUMBERS[column].default) for column in _OF_A_MODEL
            }
            model = Model(name, values, target_height)
            own[model.label] = model
    return [*offered, *own.values()]


def with_models_applied(held: HeldPlan, models: list[Model], notes: list[str]) -> HeldPlan:
    """A model that was only typed in brings its figures. Otherwise the sensor would go by a false name."""
    selected = held.layers["selected"]
    if not (held.snapshot and models and "model" in selected):
        return held
    planned = pandas.DataFrame(held.snapshot.layers["selected"])
    before = dict(zip(planned["sensor_id"], planned.to_dict("records"), strict=True))
    changed = {}
    for row, sensor in enumerate(pandas.DataFrame(selected).to_dict("records")):
        was = before.get(sensor.get("sensor_id"), {})
        settings = [model for model in models if model.name == sensor["model"]]
        figures = [plain_cell(sensor.get(name)) for name in _TELLTALES]
        has_the_old_figures = figures == [plain_cell(was.get(name)) for name in _TELLTALES]
        if settings and has_the_old_figures and sensor["model"] != was.get("model"):
            fov = _first_known(_number(sensor.get("fov")), 360)
            nearest = min(settings, key=lambda model: abs(model.values["fov"] - fov))
            changed[row] = nearest.cells({str(name): cell for name, cell in sensor.items()})
    if not changed:
        return held

    selected = selected.reset_index(drop=True)
    for row, cells in changed.items():
        for name in cells.keys() - {"model"}:
            column = selected[name].astype(object) if name in selected else pandas.Series(None, selected.index, object)
            selected[name] = column.mask(selected.index == row, cells[name]).infer_objects()
    names = [name or "a new sensor" for name in labels_in(selected["sensor_id"].iloc[list(changed)])]
    notes.append(f"Only the model was given, so its figures came from the catalogue: {listed(names)}.")
    return replace(held, layers={**held.layers, "selected": selected})


def _read(held: HeldPlan, catalogue: Any) -> Catalogue:
    """As the design read it. Options that name columns were for the sensors that were there, if there were any."""
    keywords = {name: value for name, value in held.options.items() if name in (*_FOR_READING, *_OF_A_MODEL)}
    options = checked_options(keywords | {"catalogue": catalogue})
    if "zones" in held.layers:
        options = replace(options, zone_details=tuple(held.layers["zones"]["detail"].dropna().astype(float)))
    beside_sensors = "catalogue" in held.summary.get("other_inputs", {})
    return read_catalogue(options, beside_sensors, [])[0]


def _number(cell: Any) -> float:
    return float(pandas.to_numeric(plain_cell(cell), errors="coerce"))


def _first_known(*numbers: float) -> float:
    return next((number for number in numbers if not math.isnan(number)), math.nan)


def _is_usual(name: str, value: float) -> bool:
    return math.isnan(value) or value == NUMBERS[name].default
