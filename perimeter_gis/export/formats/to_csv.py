"""CSV files that a spreadsheet opens as they are, and never runs; among them the list of sensors to switch on."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import pandas

from ...model.layers import LAYERS
from ...model.record import Record
from ..atomic import atomic_write
from ..handover.schedule import Schedule
from ..plain_columns import behind_ours, plain_table, rows_of

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_AFTER_A_SEPARATOR = re.compile(r"(?<=[;\t\r\n])(?=[ \"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_SCHEDULE = ["mount_id", "sensor_id", "model", "height", "azimuth"]
_OF_A_PICTURE = ["tilt", "fov"]
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def write_csv(path: Path, frame: pandas.DataFrame, inputs: Sequence[Path] = ()) -> None:
    """Write a frame's attributes. Text that a spreadsheet would take for a formula gets an apostrophe first."""
    table = plain_table(frame)
    # Excel takes a file for UTF-8 only if it starts with a byte order mark.
    with atomic_write(path, inputs) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_inert, table.columns))
        writer.writerows(map(_inert, row.values()) for row in rows_of(table))


def _inert(value: object) -> object:
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    # Where lists are separated by semicolons, a spreadsheet cuts a row at each one, even between our quotes.
    return _AFTER_A_SEPARATOR.sub("'", f"'{value}" if _FORMULA.match(value) else value)


def write_switch_list(record: Record, path: Path) -> None:
    """`selected` with `x` and `y` in the perimeter's CRS and, on the Earth, `lon` and `lat` in WGS 84.

    A design's rows are by mount, so for one it is the installer's schedule.
    """
    schedule = Schedule.of(record)
    table = schedule.table
    if record.is_design and len(table):
        first = _SCHEDULE + _OF_A_PICTURE if "tilt" in table else _SCHEDULE
    else:
        first = list(LAYERS["selected"].columns_given(table.columns))
    ours = {**{name: table[name] for name in first}, "x": schedule.at.real, "y": schedule.at.imag}
    if schedule.degrees is not None:
        ours |= {"lon": schedule.degrees.real, "lat": schedule.degrees.imag}
    write_csv(path, behind_ours(ours, table.drop(columns=first)), record.inputs)
