"""Events: what happened to the site, and when."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas

from ..basics.arrays import Floats
from ..errors import InputError
from ..model.options import Options, Source
from ..model.properties import spellings
from ..model.units import unit_key
from ..wind import Wind
from .tables.angles import parse_directions
from .tables.cells import parse_measures, parse_numbers
from .tables.column_names import stem_of
from .tables.dates import with_the_year_first
from .tables.faults import Faults
from .tables.plain_tables import read_table

COLUMNS = ("time", "event", "sensor_id", "wind_speed", "wind_from")

_OTHER_NAMES = {
    "time": spellings("timestamp datetime eventtime zeitstempel zeitpunkt zeit uhrzeit horodatage heure"),
    "date": spellings("date day eventdate datum tag jour"),
    "event": spellings("eventtype action ereignis événement"),
    "sensor_id": spellings("sensor camera device kamera capteur caméra", "id name") + spellings("sensor camera device"),
}
_KINDS = {
    **dict.fromkeys(["fail", "failed", "failure", "fault", "offline", "down", "ausfall", "panne"], "fail"),
    **dict.fromkeys(["restore", "restored", "recovered", "repaired", "online", "up"], "restore"),
    "wind": "wind",
}
_METRES_A_SECOND = {
    **dict.fromkeys(["m/s", "ms", "mps"], 1.0),
    **dict.fromkeys(["km/h", "kmh", "kph"], 1 / 3.6),
    **dict.fromkeys(["kn", "kt", "kts", "knot", "knots"], 1852 / 3600),
    "mph": 0.44704,
}
_YEAR_FIRST = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?([T ]\d.*)?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_LAST_SECOND = 9e9
_DAYS_OF_A_SHEET = (36_526, 73_051)
"""The years 2000 and 2100, as a spreadsheet counts."""
_TIME_CURE = "Write times as 2026-03-01 14:30:00, all with a zone or all without, or as seconds."


@dataclass(frozen=True)
class Event:
    """`kind` is "fail" or "restore", with a `sensor_id`, or "wind", with a `wind`."""

    time: pandas.Timestamp
    kind: str
    sensor_id: str = ""
    wind: Wind | None = None

    def __str__(self) -> str:
        return f"{self.kind} {self.wind or self.sensor_id}"


def read_events(source: Source, ids: Collection[str], options: Options, warnings: list[str]) -> list[Event]:
    """The events of a table, in order of time. Every bad cell is reported before any event is used."""
    table, label = read_table(source, options, warnings, COLUMNS, _has_another_name)
    table = _with_our_names(table, label, warnings)
    missing = [name for name in COLUMNS[:2] if name not in table.columns]
    if missing:
        raise InputError(
            f"{label} has no column {missing[0]}. It has {', '.join(map(str, table.columns))}, "
            f"and events need {', '.join(COLUMNS)}."
        )
    if table.empty:
        raise InputError(f"{label} has no events. Add a row for each failure, return or change of wind.")
    events = events_in(table, label, ids, warnings)
    in_order = sorted(events, key=lambda event: event.time)
    if in_order != events:
        warnings.append(f"{label}: the events were not in order of time, and were sorted.")
    return in_order


def _has_another_name(column: str) -> bool:
    return any(stem_of(column) in names for names in _OTHER_NAMES.values())


def _with_our_names(table: pandas.DataFrame, label: str, warnings: list[str]) -> pandas.DataFrame:
    """The table with any column that it lacks taken from one of another name, and with its dates in its times."""
    for ours, names in _OTHER_NAMES.items():
        found = [column for column in table.columns if stem_of(column) in names]
        if ours not in table.columns and len(found) == 1:
            table[ours] = table[found[0]]
            warnings += [f"{label}: column {found[0]!r} was read as {ours}."] * (stem_of(found[0]) != ours)
    if "date" in table.columns and "time" not in table.columns:
        table["time"] = table["date"]
    elif "date" in table.columns:
        table["time"] = [_on_the_day(day, time) for day, time in zip(table["date"], table["time"], strict=True)]
    return table


def _on_the_day(day: str, time: str) -> str:
    """A workbook's date comes with a midnight. An empty date is a fault, unless the time has its own."""
    is_only_a_time = not time or _TIME_OF_DAY.fullmatch(time)
    return f"{day.removesuffix(' 00:00:00')} {time}".strip() if is_only_a_time else time


def events_in(table: pandas.DataFrame, label: str, ids: Collection[str], warnings: list[str]) -> list[Event]:
    """The events in a table of text, as `read_table` gives it."""
    units = table.attrs.get("units", {})
    table = table.reindex(columns=COLUMNS, fill_value="")
    faults = Faults(label, "event", lambda: np.arange(1, len(table) + 1))
    kinds = np.array([_KINDS.get(word.casefold(), "") for word in table["event"]])
    faults.add("event", table["event"], kinds == "", "is none of fail, restore and wind")
    unknown = np.array([name not in ids for name in table["sensor_id"].tolist()]) & np.isin(kinds, ["fail", "restore"])
    faults.add("sensor_id", table["sensor_id"], unknown, "is the id of no sensor")
    speed, direction = _winds(table, kinds == "wind", units.get("wind_speed", "m/s"), faults)
    times = _times(table["time"], label, faults, warnings)
    faults.raise_any()
    return [
        Event(time, "wind", wind=Wind(speed[row], direction[row])) if kind == "wind" else Event(time, str(kind), name)
        for row, (time, kind, name) in enumerate(zip(times, kinds, table["sensor_id"], strict=True))
    ]


def _winds(table: pandas.DataFrame, rows: Any, unit: str, faults: Faults) -> tuple[Floats, Floats]:
    cells = table["wind_speed"], table["wind_from"]
    size = _METRES_A_SECOND.get(unit_key(unit), np.nan)
    speed = parse_measures(cells[0], _METRES_A_SECOND, size, thousands=False)
    direction = parse_directions(cells[1])
    for name, column, parsed in zip(COLUMNS[3:], cells, (speed, direction), strict=True):
        faults.add_each(name, column, {row: cause for row, cause in parsed.faults.items() if rows[row]})
    usable = np.isfinite(speed.values) & (speed.values >= 0)
    faults.add("wind_speed", cells[0], rows & ~usable, "is no speed of zero or more in m/s, km/h, knots or mph")
    calm = speed.values == 0
    faults.add("wind_from", cells[1], rows & ~calm & ~np.isfinite(direction.values), "gives no direction")
    return speed.values, np.where(calm, 0, direction.values)


def _times(cells: pandas.Series, label: str, faults: Faults, warnings: list[str]) -> list[pandas.Timestamp]:
    """Times with a zone are turned to UTC. A day and month that could be in either order are refused, not guessed."""
    seconds = parse_numbers(cells, thousands=False)
    if seconds.units is None and np.all(np.abs(seconds.values) < _LAST_SECOND):
        may_be_days = np.all((seconds.values > _DAYS_OF_A_SHEET[0]) & (seconds.values < _DAYS_OF_A_SHEET[1]))
        cure = " If they are a spreadsheet's days, format them as dates." if may_be_days else ""
        warnings.append(f"{label}: the times are plain numbers, and were read as seconds from 1970-01-01.{cure}")
        return list(pandas.to_datetime(seconds.values, unit="s"))
    texts = cells.tolist()
    if all(_TIME_OF_DAY.fullmatch(text) for text in texts):
        warnings.append(f"{label}: the times have no date, and were put on 1970-01-01.")
        texts = [f"1970-01-01 {text}" for text in texts]
    if not all(map(_YEAR_FIRST.fullmatch, texts)):
        texts = with_the_year_first(texts)
    times = [_time(text) for text in texts]
    cause = "is no time, or its column does not tell its day from its month"
    faults.add("time", cells, np.array([time is None for time in times]), cause, _TIME_CURE)
    zoned = np.array([time is not None and time.tzinfo is not None for time in times])
    faults.add("time", cells, ~zoned & zoned.any(), "has no time zone, though others have", _TIME_CURE)
    return [time.tz_convert("UTC") if time is not None and time.tzinfo else time for time in times]


def _time(text: str) -> pandas.Timestamp | None:
    try:
        return pandas.Timestamp(text) if _YEAR_FIRST.fullmatch(text) else None
    except ValueError:
        return None
