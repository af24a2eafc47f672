"""The cells that change when a sensor is added, or is put somewhere else. It imports nothing heavy."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...model.layers import LAYERS

Cells = dict[str, Any]
"""A row of the layer of sensors, by column. None is an empty cell."""

_OF_A_MOUNT = ("mount_id", "mount_cost", "height")
_RESULTS = tuple(name for name in LAYERS["selected"].columns if name not in ("sensor_id", "cost"))


def as_a_new_sensor(like: Cells, taken_ids: Iterable[Any]) -> Cells:
    """The cells of a copy of a sensor, under a name of its own and without the other's results."""
    cells = {name: cell for name, cell in like.items() if name not in _RESULTS}
    return cells | {"sensor_id": _next_id("N", taken_ids)}


def on_the_mount_of(other: Cells) -> Cells:
    """The cells that put a sensor on the mount of another. There are none unless that is on a mount."""
    return {name: other[name] for name in _OF_A_MOUNT if name in other} if other.get("mount_id") else {}


def on_a_new_mount(sensors: Sequence[Cells], options: Mapping[str, Any]) -> Cells:
    """The cells that put one of a design's sensors on a mount of its own.

    It costs the plan's `mount_cost`, or else as much as the dearest of the others, so that it is never free by mistake.
    """
    costs = [one["mount_cost"] for one in sensors if isinstance(one.get("mount_cost"), int | float)]
    cost = options.get("mount_cost") or max(costs, default=0)
    return {"mount_id": _next_id("M", (one.get("mount_id") for one in sensors)), "mount_cost": float(cost)}


def azimuth_column(summary: Mapping[str, Any], is_design: bool) -> str | None:
    """The column that turns a plan's sensors, if one does by itself."""
    if is_design:
        return "azimuth"
    columns = summary.get("columns") or {}
    is_a_span = columns.get("azimuth") == columns.get("fov")
    return None if is_a_span else columns.get("azimuth")


def _next_id(letter: str, taken: Iterable[Any]) -> str:
    """The number after the highest, so that a new one is not taken for one that was deleted."""
    names = {str(name) for name in taken}
    numbers = [int(name[1:]) for name in names if name[:1] == letter and name[1:].isdecimal()]
    free = (f"{letter}{number}" for number in itertools.count(max(numbers, default=0) + 1))
    return next(name for name in free if name not in names)
