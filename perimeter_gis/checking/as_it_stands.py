"""The way from sensors as they stand to a plan in which all that work are on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..basics.progress import Progress
from ..errors import InputError
from ..model.equipment import Catalogue, Equipment, Mounts
from ..model.options import INPUT_OPTIONS, OPTIONS, Options, Source, checked_options
from ..model.properties import PROPERTIES, READABLE
from ..model.record import Record
from ..model.units import METRES
from ..pipeline.candidate_state import CandidateState
from ..pipeline.objective import Choice
from ..pipeline.outcome import Installation, Outcome
from ..pipeline.site_state import SiteState
from ..plan import Plan
from ..read.as_built import AsBuiltReader
from ..read.design.installed import has_mounts
from ..read.ground.local_files import LocalRasters
from ..read.layer import Layer, geometries_of
from ..read.saved.files import holds_a_plan
from ..read.saved.sensor_options import SavedReading
from ..read.sources import existing_path, is_path
from ..reshape.lost_ground import LostGround
from ..results.plan_layers import record_of
from ..solver.problem import Selection
from .held_plan import HeldPlan
from .inheritance import (
    asked_perimeter,
    file_names,
    found_beside,
    inherited_options,
    own_sensors,
    picking_obstacles,
)
from .known_obstacles import known_within, lies_within
from .offered import CHECK_OPTIONS


def checked_plan(
    first: Source, sensors: Source, keywords: Mapping[str, Any], rasters: LocalRasters | None = None
) -> Plan:
    """Check some sensors on a perimeter, or on the site of a plan, or check a plan's own.

    `rasters` opens those that are found beside a saved plan, where rasterio is not to do that.
    """
    options = checked_options(keywords)
    Progress(options.progress).stage(0, "Reading the inputs")
    given, notes = _of_use(keywords)
    if isinstance(first, Plan):
        plan = checked_on_its_site(HeldPlan.of(first), sensors, given, notes)
    elif (sensors is None or options.layer is None) and holds_a_plan(first, options):
        plan = checked_on_its_site(replace(HeldPlan.saved_at(first, options), rasters=rasters), sensors, given, notes)
    elif sensors is not None:
        outcome = _outcome(first, sensors, checked_options(given), given, None)
        plan = Plan(_record(outcome, notes, given), outcome)
    else:
        what = existing_path(first)[0] if is_path(first) else f"A {type(first).__name__}"
        raise InputError(f"{what} is not a saved plan. Give a plan, or a perimeter and its sensors.")
    Progress(options.progress).stage(1, "Done")
    return plan


def _of_use(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The options that were given and bear on a check, and a warning for each of the others."""
    given = {name: value for name, value in keywords.items() if not _is_left_out(value)}
    idle = [name for name in given if name in OPTIONS and name not in CHECK_OPTIONS]
    notes = [
        f"`{name}` has no effect on a check, which chooses nothing and shrinks nothing, and was ignored."
        for name in idle
        if not (name == "fallback" and given[name] == "partial")
    ]
    return {name: value for name, value in given.items() if name not in idle}, notes


def _is_left_out(value: object) -> bool:
    return value is None or (isinstance(value, list | tuple) and not value)


def checked_on_its_site(held: HeldPlan, sensors: Source, given: dict[str, Any], notes: list[str]) -> Plan:
    """Check a plan's own sensors, or others, with the options that are `given`. `notes` go before its warnings."""
    edits = {name: phrases for name, phrases in held.edits.items() if sensors is None or name != "selected"}
    if edits:
        notes.append(f"Edited since it was planned: {'; '.join(one for some in edits.values() for one in some)}.")
    if any("moved" in phrase for phrase in edits.get("mounts", ())):
        notes.append("A sensor stands where the layer of sensors has it. To move a mount, move its sensors.")
    perimeter = asked_perimeter(held, given, notes)
    keywords = inherited_options(held, sensors, given, notes)
    table = own_sensors(held) if sensors is None else sensors
    outcome = _outcome(perimeter, table, checked_options(keywords), given, held.reading)

    uses_its_obstacles = "obstacles" in held.options and "obstacles" not in given
    region = known_within(held) if uses_its_obstacles else None
    if region is not None and not lies_within(outcome.state, region):
        why = "holds only the obstacles near its site, and a sensor or the perimeter now lies beyond those"
        if "obstacles" in edits:
            raise InputError(f"{held.label} {why}. Give `obstacles`, with the edits that were made to its own.")
        keywords = picking_obstacles(held) | keywords | {"obstacles": found_beside(held, "obstacles", why, notes)}
        outcome = _outcome(perimeter, table, checked_options(keywords), given, held.reading)
        region, uses_its_obstacles = None, False

    outcome = _with_lost_ground(outcome, held)
    record = _record(outcome, notes, given)
    inherited = [
        name for name in INPUT_OPTIONS if name in record.options and name in held.options and name not in given
    ]
    are_in_their_files = [name for name in inherited if name not in edits]
    names = {name: held.options[name] for name in inherited}
    picking = picking_obstacles(held) if uses_its_obstacles and "obstacles" not in edits else {}
    inputs = tuple(dict.fromkeys([*held.about.inputs, *record.about.inputs]))
    record = replace(
        record,
        options={**picking, **_still_asked(held, record, given), **record.options, **names},
        inputs=tuple(dict.fromkeys([*held.paths, *record.inputs])),
        about=replace(record.about, title=held.about.title, inputs=inputs),
        obstacles_within=region,
        files={name: file_names(held, name) for name in are_in_their_files},
    )
    return Plan(record, outcome)


def _outcome(
    perimeter: Source, sensors: Source, options: Options, given: Mapping[str, Any], saved: SavedReading | None
) -> Outcome:
    reader = AsBuiltReader(perimeter, sensors, options, partial(_settled, saved, given.get("mount_cost")))
    site = reader.site
    working = ~site.sensors.offline
    state = SiteState.of(site, reader.options, working, Progress(options.progress))
    selection = Selection(np.flatnonzero(working), float(site.sensors.cost[working].sum()), 0.0)
    installation = _installation(state, reader.equipment) if reader.options.catalogue is not None else None
    return Outcome(state, state.shape, state.asked, Choice(selection, False), np.zeros_like(working), installation)


def _settled(
    saved: SavedReading | None, mount_cost: float | None, layer: Layer, options: Options, warnings: list[str]
) -> tuple[Layer, Options]:
    if saved:
        layer, options = saved.applied(layer, options, warnings)
    if mount_cost is not None and has_mounts(layer):
        layer = replace(layer, frame=layer.frame.assign(mount_cost=options.mount_cost))
    elif mount_cost is not None:
        warnings.append("`mount_cost` has no effect on sensors with no column mount_id, and was ignored.")
    return layer, options


def _installation(state: SiteState, equipment: Equipment | None) -> Installation:
    """The advice for a gap takes each sensor as it is aimed, like one that a design finds there already."""
    count = len(state.site.sensors)
    no_model = Catalogue(np.array([""], object), {name: np.full(1, np.nan) for name in READABLE})
    fixed = Equipment(no_model, Mounts.none(), np.full(count, -1), np.full(count, -1))
    return Installation(equipment or fixed, CandidateState.offering(fixed, state), np.arange(count))


def _with_lost_ground(outcome: Outcome, held: HeldPlan) -> Outcome:
    """Ground that the plan gave up for its holes stays given up."""
    lost, projection = held.layers["lost"], outcome.state.site.projection
    if lost.empty:
        return outcome
    pieces = projection.to_metres(geometries_of(lost), held.crs)
    steps = [
        LostGround(reason, pieces[(lost["reason"] == reason).to_numpy()], np.empty(0, object))
        for reason in dict.fromkeys(lost["reason"])
        if reason != "shrunk"
    ]
    shape = replace(outcome.shape, lost=(*steps, *outcome.shape.lost))
    return replace(outcome, state=replace(outcome.state, shape=shape), shape=shape)


def _still_asked(held: HeldPlan, record: Record, given: Mapping[str, Any]) -> dict[str, Any]:
    """The plan's properties that a column now gives. A later table that lacks the column gets them again."""
    has_lost_its_unit = held.options.get("range_unit") != record.options.get("range_unit")
    return {
        name: held.options[name]
        for name, one in PROPERTIES.items()
        if name in held.options and name in record.summary["columns"] and name not in given
        if not (has_lost_its_unit and one.in_range_unit and one.units is METRES)
    }


def _record(outcome: Outcome, notes: list[str], given: Mapping[str, Any]) -> Record:
    """It names no option that only a search has, and no column that we picked ourselves."""
    record = record_of(outcome)
    summary = {**record.summary, "warnings": [*notes, *record.summary["warnings"]], "checked": True}
    used = [name for name in record.options if name in (*CHECK_OPTIONS, "catalogue")]
    used = [name for name in used if name in given or name not in PROPERTIES or name not in summary["columns"]]
    return replace(record, summary=summary, options={name: record.options[name] for name in used})
