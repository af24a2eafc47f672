"""What a plan says of its errors of aim and place, and of its slack if it allows for none."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas

from ...basics.wording import quoted
from ..record import Record

ERRORS = ("aim_error", "position_error")

_TIGHT_DEG = 1.0
"""A camera that is aimed by hand, from its own picture, is not set more closely than this."""

_TIGHT_M = 0.5
"""A pole is moved this far to miss a duct or a kerb, and nobody redraws the plan."""


def tightness(record: Record) -> str | None:
    """One sentence on the least slack, if that is less than an installer can keep to and no errors were given."""
    if _has_errors(record):
        return None
    findings = []
    cures = []
    if tightest := _tightest(record, "slack_deg", _TIGHT_DEG):
        sensor, degrees = tightest
        findings.append(f"sensor {sensor} turns {f'more than {degrees:g}°' if degrees else 'by even 0.01°'}")
        cures.append("`aim_error`")
    if tightest := _tightest(record, "slack_m", _TIGHT_M):
        sensor, length = tightest
        findings.append(f"sensor {sensor} loses {f'more than {length:g} m' if length else 'even 0.01 m'} of range")
        cures.append("`position_error`")
    if not findings:
        return None
    harm = "opens or grows" if record.status == "partial" else "opens"
    return f"a gap {harm} if {', or if '.join(findings)}. Give {' and '.join(cures)} to allow for that."


def errors_from_columns(record: Record) -> list[str]:
    """A phrase for each error that was read from a column of any input."""
    return [f"{name.replace('_', ' ')} from {quoted(column)}{where}" for name, column, where in _error_columns(record)]


def _error_columns(record: Record) -> Iterator[tuple[str, str, str]]:
    readings = {"": record.summary}
    readings |= {f" of the {name}": one for name, one in record.summary.get("other_inputs", {}).items()}
    for where, reading in readings.items():
        columns = reading.get("columns", {})
        yield from ((name, columns[name], where) for name in ERRORS if name in columns)


def _has_errors(record: Record) -> bool:
    given = [str(record.options[name]) for name in ERRORS if name in record.options]
    return any(_error_columns(record)) or any(value.strip("0.") for value in given)


def _tightest(record: Record, column: str, limit: float) -> tuple[str, float] | None:
    """The sensor with the least slack and that slack, rounded down to a hundredth, if it is under the limit."""
    selected = record.layers["selected"]
    if column not in selected:
        return None
    slack = pandas.to_numeric(selected[column], errors="coerce")
    if not (slack < limit).any():
        return None
    row = slack.idxmin()
    name = selected["sensor_id"][row]
    # A design's sheet labels the mounts, and not each sensor on them.
    if record.is_design and isinstance(mount := selected["mount_id"][row], str):
        name = f"{name} on {mount}"
    return name, math.floor(slack[row] * 100 + 1e-6) / 100
