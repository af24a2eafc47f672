"""The text beside a camera's picture."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...basics.wording import listed
from ...model.display.handover import FENCE_M, PERSON_M, CameraView
from ...model.record import Record
from ...model.words.captions import ground_text
from .schedule import in_full, slack_text

_MOST_CROSSINGS_LISTED = 8
_DECIMALS_OF_A_SURVEY = 3


@dataclass(frozen=True)
class CameraPanel:
    """A `view` with its text. Its `settings` and other `facts` are names with values. `remarks` say what is assumed."""

    view: CameraView
    title: str
    settings: list[tuple[str, str]]
    facts: list[tuple[str, str]]
    remarks: str


def camera_panels(record: Record) -> list[CameraPanel]:
    """In the order of the schedule."""
    handover = record.handover
    if not handover.views or handover.settings is None:
        return []
    # A design's figures have passed a check as they are. Others are only a reminder of the user's table.
    settings = handover.settings if record.is_design else handover.settings.round(_DECIMALS_OF_A_SURVEY)
    sensors = list(settings.itertuples())
    names = sensor_names(record)
    panels = []
    for view in handover.views:
        sensor = sensors[view.row]
        facts = [*_room_for_error(sensor), *_to_see(record, view)]
        remarks = " ".join(_remarks(record, view, sensor))
        panels.append(CameraPanel(view, names[view.row], list(_to_set(sensor)), facts, remarks))
    return panels


def sensor_names(record: Record) -> list[str]:
    """Each chosen sensor's id, and in a design its mount and its model."""
    selected = record.layers["selected"]
    if not record.is_design:
        return list(selected["sensor_id"])
    return [
        (f"{mount}: " if isinstance(mount, str) and mount else "")
        + f"{name}, {model if isinstance(model, str) and model else 'existing'}"
        for mount, name, model in zip(selected["mount_id"], selected["sensor_id"], selected["model"], strict=True)
    ]


def picture_note(record: Record) -> str:
    """What all of a plan's pictures rest on."""
    return (
        f"Drawn from the plan ({ground_text(record)}), with no lens distortion. Nothing else is known, so an open view "
        f"may not be open. The figures are {PERSON_M:g} m tall, and the perimeter is drawn as a fence of {FENCE_M:g} m."
    )


def _to_set(sensor: Any) -> Iterator[tuple[str, str]]:
    yield "Height", f"{in_full(sensor.height)} m"
    yield "Bearing", f"{in_full(sensor.azimuth)}° from true north" if sensor.fov < 360 else "all round"
    tilt = f"{in_full(abs(sensor.tilt))}° {'up' if sensor.tilt < 0 else 'down'}"
    yield "Tilt", "not planned" if math.isnan(sensor.tilt) else tilt
    high = "" if math.isnan(sensor.vfov) else f", {in_full(sensor.vfov)}° high"
    yield "Zoom" if sensor.fov < 360 else "View", f"{in_full(sensor.fov)}° wide{high}"


def _room_for_error(sensor: Any) -> Iterator[tuple[str, str]]:
    if sensor.aim_error or sensor.position_error:
        yield "Allowed error", f"{sensor.aim_error:g}° of aim, {sensor.position_error:g} m of place"
    if math.isnan(sensor.slack_m):
        yield "Slack", "the plan can do without it"
        return
    if not math.isnan(sensor.slack_deg):
        yield "Slack to turn", f"{slack_text(sensor.slack_deg)}° either way"
    if not math.isnan(sensor.slack_up):
        yield "Slack to tilt", f"{slack_text(sensor.slack_up)}° up, {slack_text(sensor.slack_down)}° down"
    yield "Slack in range", f"{slack_text(sensor.slack_m)} m"


def _to_see(record: Record, view: CameraView) -> Iterator[tuple[str, str]]:
    for name, end in zip(("Near end", "Far end"), view.ends, strict=False):
        yield name, f"{end.distance:,.1f} m" + ("" if math.isnan(end.density) else f", {end.density_text}")
    crossings = enumerate(record.handover.crossings, 1)
    if numbers := [number for number, crossing in crossings if view.row in crossing.sensors]:
        yield "Walk test", listed(numbers, _MOST_CROSSINGS_LISTED)


def _remarks(record: Record, view: CameraView, sensor: Any) -> Iterator[str]:
    if not view.ends:
        yield "It watches none of the perimeter" + (" in every wind." if len(record.winds) > 1 else ".")
    if lacking := [name for name in ("tilt", "vfov") if math.isnan(getattr(sensor, name))]:
        yield f"The plan has no {' and no '.join(lacking)}, so the picture's top and bottom are a guess."
    if not (record.is_design or "height" in record.options or "height" in record.summary.get("columns", ())):
        yield "No height was read, so this is the default."
    if view.ends and math.isnan(view.ends[0].density):
        yield "Its pixels are not known."
    yield f"Beyond {view.depth:,.0f} m, only the ground is drawn."
