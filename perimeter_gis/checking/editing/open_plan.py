"""A saved plan that is open in an editor, and is checked after every edit."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas

from ...errors import InputError
from ...export.formats.to_geopackage import check_geopackage, updating
from ...model.layers import CANDIDATE
from ...model.options import Options
from ...model.properties import PROPERTIES
from ...model.record import Record
from ...plan import Plan
from ...read.ground.local_files import LocalRasters
from ...read.saved.saved_layers import Layers
from ...read.saved_plans import read_record
from ..as_it_stands import checked_on_its_site
from ..held_plan import HeldPlan
from ..inheritance import file_names
from ..offered import CHECK_OPTIONS
from .first_look import FirstLooks
from .model_choices import Model, models_on_offer, with_models_applied

_GROUND = ("terrain", "surface")


class OpenPlan:
    """`saved` is the plan in the file, or None if the file was edited since, so that its verdict no longer holds.

    `models` are those that a sensor can be changed to. `edited_inputs` are the layers that `as_it_stands` last found
    changed.
    """

    def __init__(self, path: Path, rasters: LocalRasters | None = None, catalogue: Any = None) -> None:
        self.path = path
        self.held = replace(HeldPlan.saved_at(path, Options()), rasters=rasters)
        self.saved = _as_saved(self.held)
        self.models: list[Model] = models_on_offer(self.held, catalogue)
        self.first_looks = FirstLooks()
        self.edited_inputs: list[str] = []

    def as_it_stands(self, edited: Layers, given: Mapping[str, Any]) -> Plan:
        """The plan with some layers `edited`. It is the `saved` one if nothing that counts has changed."""
        held = self.held.with_layers(edited)
        # A plan of an earlier release has no snapshot to tell by.
        self.edited_inputs = list(held.edits if held.snapshot else edited)
        return self.saved if self.saved and not self.edited_inputs else self._checked(held, given)

    def checked(self, edited: Layers, given: Mapping[str, Any]) -> Plan:
        """Check the plan in any case. `given` may have its `terrain` and `surface`, and a `progress`."""
        return self._checked(self.held.with_layers(edited), given)

    def _checked(self, held: HeldPlan, given: Mapping[str, Any]) -> Plan:
        notes: list[str] = []
        held = with_models_applied(held, self.models, notes)
        plan = checked_on_its_site(held, None, dict(given), notes)
        record = plan._record
        ground = {name: file_names(held, name) for name in _GROUND if name in given}
        files = {**record.files, **{name: names for name, names in ground.items() if names}}
        inputs = tuple(path for path in record.inputs if path not in held.paths)
        return Plan(replace(record, files=files, inputs=inputs), plan._outcome)

    def completed(self, plan: Plan, first_look: Plan) -> Plan:
        """A check with all of its layers. It takes over the detection areas that its `first_look` drew."""
        record = plan._record
        footprints = first_look._record.layers["footprints"]
        layers = {name: footprints if name == "footprints" else record.layers[name] for name in record.layers}
        still_spare = self._still_spare(record)
        if len(still_spare):
            offline = [layers["spare"]] * bool(len(layers["spare"]))
            layers["spare"] = pandas.concat([still_spare, *offline], ignore_index=True)
        return Plan(replace(record, layers=layers, sensor_count=record.sensor_count + len(still_spare)), plan._outcome)

    def take_over_from(self, earlier: OpenPlan | None) -> bool:
        """Keep the detection areas of an earlier reading of the file, if only its sensors have changed since."""
        if earlier is None or _site(earlier.held) != _site(self.held):
            return False
        self.first_looks = earlier.first_looks
        return True

    def _still_spare(self, record: Record) -> pandas.DataFrame:
        """A check knows only the sensors that are on. Those that were spare still are, unless they were switched on."""
        before = self.held.as_saved.get("spare")
        if before is None or "role" not in before or before.crs != record.layers["spare"].crs:
            return pandas.DataFrame()
        known = [*record.summary["selected"], *record.layers["spare"]["sensor_id"]]
        still: pandas.DataFrame = before[~before["sensor_id"].isin(known) & (before["role"] != CANDIDATE)]
        return still


class Revision:
    """A plan that is ready to take the place of the one in a GeoPackage. The slow part is done when this is made.

    An editor makes it in the background, and then either applies it in one quick transaction, or discards it.
    """

    def __init__(self, plan: Plan, path: Path) -> None:
        check_geopackage(path, ())
        with ExitStack() as stack:
            plan.to_file(stack.enter_context(updating(path)))
            self._pending = stack.pop_all()

    def apply(self) -> None:
        """Raises OutputError if the file is locked, or was changed meanwhile."""
        self._pending.close()

    def discard(self) -> None:
        """Leave the file as it is."""
        self._pending.__exit__(_Discarded, _Discarded(), None)


class _Discarded(Exception):
    """Ends an update without taking its copy back."""


def with_recipe(plan: Plan, recipe: Mapping[str, Any]) -> Plan:
    """The same plan, with a recipe to be saved in it."""
    record = plan._with_snapshot
    if record.snapshot is None:
        return plan
    return Plan(replace(record, snapshot=replace(record.snapshot, recipe=recipe)), plan._outcome)


def _as_saved(held: HeldPlan) -> Plan | None:
    record: Record | None = held.original
    if held.snapshot and not held.edits:
        with suppress(InputError):
            record = read_record(held.label, Options())
    return Plan(record) if record else None


def _site(held: HeldPlan) -> object:
    """All that a detection area rests on, but for its sensor."""
    options = {name: value for name, value in held.options.items() if name in CHECK_OPTIONS}
    shapes = [held.layers[name] for name in ("perimeter", "obstacles", "zones") if name in held.layers]
    inputs = [layer.drop(columns="gaps_m", errors="ignore").to_wkb().to_csv() for layer in shapes]
    return {name: value for name, value in options.items() if name not in PROPERTIES}, inputs
