"""What a dialog starts with, when it goes on from a plan."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsProcessingFeatureSourceDefinition, QgsProperty

from ..kinds import Choice, Number
from ..library import options
from ..parameters import PROPERTIES
from ..plans.recipe import GROUND, Expression, Part, with_own
from ..plans.references import Reference
from .edited_rows import cells_of
from .live_plan import LivePlan

_FILES = ("PLAN", "REPORT")
_OF_ONE_SEARCH = ("BUDGET", "TARGET")
_ERRORS = ("AIM_ERROR", "POSITION_ERROR")
_READING_THE_SENSORS = ("SENSORS", "ID", "RANGE_UNIT", *PROPERTIES, *(f"{name}_FIELD" for name in PROPERTIES))


@dataclass
class Filling:
    """The `values` for an algorithm's dialog, and the names of the layers that are `missing`.

    A missing layer is given by its name or its path, so that the run is refused, and does not go on without it.
    """

    plan: LivePlan
    algorithm: Any
    values: dict[str, Any] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)

    def fill(self, values: Mapping[str, Any], *, may_select: bool = True) -> Filling:
        """Take those of a recipe's values that the algorithm has a parameter for."""
        for name, value in values.items():
            parameter = self.algorithm.parameterDefinition(name)
            if parameter is None or value is None:
                continue
            if name in PROPERTIES and isinstance(value, str) and _is_a_column(name, value):
                self.values[f"{name}_FIELD"] = value
            elif parameter.type() == "multilayer":
                several = value if isinstance(value, list) else [value]
                self.values[name] = [layer for one in several for layer in self._layers(one)]
            elif parameter.type() in ("source", "raster"):
                self.values[name] = self._source(value, may_select)
            else:
                self.values[name] = _for_its_widget(parameter, value)
        return self

    def _source(self, value: Any, may_select: bool) -> Any:
        found = self._layers(value)
        if len(found) > 1:
            # Only the table itself has both its polygons and its lines.
            return f"{self.plan.path}|layername={value.name}"
        layer = self.plan.group.project.mapLayer(found[0])
        if may_select and layer and isinstance(value, Reference) and value.selected is not None:
            layer.selectByIds(value.selected)
            return QgsProcessingFeatureSourceDefinition(layer.id(), True)
        return found[0]

    def _layers(self, value: Any) -> list[str]:
        if isinstance(value, Part):
            own = [layer.id() for layer in self.plan.group.layers(value.name)]
            return own or [f"{self.plan.path}|layername={value.name}"]
        reference = value if isinstance(value, Reference) else Reference(str(value))
        if layer := reference.layer_in(self.plan.group.project):
            return [layer.id()]
        if not reference.is_on_disk:
            self.missing.append(reference.name)
        return [reference.source]


def to_run_again(plan: LivePlan, algorithm: Any) -> Filling:
    """The run as it was, with new names for its files."""
    return Filling(plan, algorithm).fill(_with_free_files(plan, plan.recipe_as_edited().values))


def to_fill_the_gaps(plan: LivePlan, design: Any) -> Filling:
    """The plan's site, with its sensors as they stand now, all of which are kept."""
    values = with_own(plan.site(), plan.look.edited_inputs if plan.look else ())
    sensors = [cells_of(one, layer) for layer in plan.group.layers("selected") for one in layer.getFeatures()]
    dropped = [*_OF_ONE_SEARCH, "SAVED_PLAN", "ID", "COST", "COST_FIELD", "STATUS", "STATUS_FIELD"]
    if plan.look and plan.look.is_design:
        # A design's layer has each property in a column of its own, in metres, and it may have been edited.
        dropped += [name for name in _READING_THE_SENSORS if not _holds_for_all(name, values.get(name), sensors)]
    values = {name: value for name, value in values.items() if name not in dropped}
    values["SENSORS"] = Part("selected")
    values["STATUS"] = _kept(plan, sensors)
    return Filling(plan, design).fill(_with_free_files(plan, values))


def to_start_with(plan: LivePlan, algorithm: Any) -> dict[str, Any]:
    """For a dialog that was not opened from the dock: the plan's site, as far as the user can see it there."""
    values = with_own(plan.site(), plan.look.edited_inputs if plan.look else ())
    if algorithm.parameterDefinition("SAVED_PLAN"):
        # The file brings every option, also those that are folded away.
        ground = {name: value for name, value in values.items() if name in GROUND}
        whole = {"SAVED_PLAN": str(plan.path), "SENSORS": Part("selected"), **ground}
        return Filling(plan, algorithm).fill(whole, may_select=False).values
    left_out = [*_OF_ONE_SEARCH, *_FILES, "SAVED_PLAN", "TITLE"]
    if "design" in (algorithm.name(), plan.recipe.algorithm):
        left_out += [name for name in _READING_THE_SENSORS if name not in _ERRORS]
    values = {name: value for name, value in values.items() if name not in left_out}
    filled = Filling(plan, algorithm).fill(values, may_select=False).values
    return {
        name: value for name, value in filled.items() if _is_carried_over(algorithm.parameterDefinition(name), value)
    }


def _is_carried_over(parameter: Any, value: Any) -> bool:
    """A value that is folded away would be applied unseen, perhaps to another site. But the ground must not be lost."""
    option = options.OPTIONS.get(parameter.name().lower())
    is_of_the_ground = option is not None and option.topic == "line of sight"
    is_folded = bool(parameter.flags() & parameter.Flag.FlagAdvanced)
    return not isinstance(value, QgsProperty) and (is_of_the_ground or not is_folded)


def _holds_for_all(name: str, value: Any, sensors: list[dict[str, Any]]) -> bool:
    return name in PROPERTIES and value is not None and all(one.get(name.lower(), value) == value for one in sensors)


def _kept(plan: LivePlan, sensors: list[dict[str, Any]]) -> str | Expression:
    """The status that keeps every sensor, but for one that was set offline."""
    if plan.look is None or "status" not in plan.look.summary.get("columns", {}):
        return "required"
    offline = {one.get("sensor_id") for one in sensors} - {None, *plan.look.summary["selected"]}
    names = ", ".join(QgsExpression.quotedValue(name) for name in sorted(map(str, offline)))
    return Expression(f"""if("sensor_id" IN ({names}), 'offline', 'required')""") if offline else "required"


def _with_free_files(plan: LivePlan, values: Mapping[str, Any]) -> dict[str, Any]:
    """A new run leaves the plan that it started from as it is."""
    paths = {name: value.path for name in _FILES if isinstance(value := values.get(name), Reference) and value.path}
    if not plan.is_attached:
        paths["PLAN"] = plan.path

    def numbered(number: int) -> dict[str, Path]:
        return {name: one.with_stem(f"{re.sub(r'-[0-9]{1,2}$', '', one.stem)}-{number}") for name, one in paths.items()}

    free = next(some for some in map(numbered, itertools.count(2)) if not any(map(Path.exists, some.values())))
    kept = {name: value for name, value in values.items() if name not in _FILES}
    return kept | {name: str(path) for name, path in free.items() if path.parent.is_dir()}


def _is_a_column(name: str, text: str) -> bool:
    """A script may give a field's name where the dialog has a value for all."""
    words = ("available", "required", "offline") if name == "STATUS" else ()
    return text not in words and not re.match(r"[-+.\d]", text)


def _for_its_widget(parameter: Any, value: Any) -> Any:
    if isinstance(value, Expression):
        return QgsProperty.fromExpression(value.text)
    if isinstance(value, Reference):
        return value.source
    if isinstance(parameter, Choice) and isinstance(value, str):
        words = [parameter.word_for(place) for place in range(len(parameter.options()))]
        word = parameter.word_for(value)
        return words.index(word) if word in words else value
    if isinstance(parameter, Number) and isinstance(value, str) and re.fullmatch(r"[-+]?\d+(\.\d*)?", value):
        return float(value)
    return value
