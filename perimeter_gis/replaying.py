"""Runs a table of events through a planner, and keeps every plan on the way."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import geopandas
import pandas

from .inputs.events import Event, read_events
from .inputs.wording import without_folders
from .options import Source, checked_options
from .outputs.formats.spreadsheet import write_csv
from .outputs.studies import TABLES, check_study_destination, joined, write_study
from .outputs.timeline import TIMED_LAYERS, Timeline
from .plan import Plan
from .planner import Planner
from .progress import Progress

_FIGURES = ("status", "cost", "lower_bound", "optimal", "uncovered_m", "area_kept", "given_up_m")
_LONE_STEP = pandas.Timedelta(hours=1)


def replay(perimeter: Source, sensors: Source, events: Source, **options: Any) -> Replay:
    """Plan again after each event of a table. Takes the options of `solve`.

    Parameters
    ----------
    events
        A CSV, TSV or xlsx file, or a DataFrame, with `time`, `event` ("fail", "restore" or "wind"),
        `sensor_id`, `wind_speed` and `wind_from`. Events of the same time are one step.
    """
    progress = Progress(checked_options(options).progress)
    progress.stage(0, "Reading the inputs")
    planner = Planner(perimeter, sensors, **options | {"progress": progress.ticker})
    warnings: list[str] = []
    listed = read_events(events, planner._numbers, planner._options, warnings)
    steps = [list(step) for _, step in groupby(listed, lambda event: event.time)]
    result = Replay(planner.solve(), warnings, [Path(events)] if isinstance(events, str | os.PathLike) else [])
    for done, step in enumerate(steps):
        progress.stage(done / len(steps), f"Replaying {len(listed):,} events")
        result._add(step, apply_events(planner, step))
    progress.stage(1, "Done")
    return result


def apply_events(planner: Planner, events: Sequence[Event]) -> Plan:
    """One update for events that come together. Of two about the same thing, the later counts."""
    states = {event.sensor_id: event.kind for event in events if event.kind != "wind"}
    winds = [event.wind for event in events if event.wind]
    return planner.update(
        offline=[name for name, kind in states.items() if kind == "fail"],
        online=[name for name, kind in states.items() if kind == "restore"],
        wind=winds[-1] if winds else None,
    )


class Replay:
    """The plans of a changing field. Made by `replay`.

    Each layer has the columns of a plan's, and `start_time` and `end_time`. The first plan is shown for
    one typical step before the first event, and the last for one after the last. `plan` is the last plan.
    """

    def __init__(self, first: Plan, warnings: Sequence[str], paths: Sequence[Path]) -> None:
        self.plan = first
        self.warnings = [*first._outcome.site.warnings, *without_folders(warnings, paths)]
        self._paths = [*first._outcome.site.paths, *paths]
        self._options = first._outcome.options
        self._timeline = Timeline()
        self._times: list[pandas.Timestamp] = []
        self._steps: list[dict[str, Any]] = []
        self._add([], first)

    @property
    def log(self) -> pandas.DataFrame:
        """A row for the first plan and for each step: the events, the figures, and what to switch on and off."""
        log = pandas.DataFrame(self._steps).astype({"area_kept": float})
        for name in ("events", "switched_on", "switched_off"):
            log[name] = log[name].map(joined)
        log.insert(0, "time", self._edges()[:-1])
        return log

    @property
    def selected(self) -> geopandas.GeoDataFrame:
        """The sensors that are on, over time."""
        return self._layer("selected")

    @property
    def arcs(self) -> geopandas.GeoDataFrame:
        """What they see, over time."""
        return self._layer("arcs")

    @property
    def footprints(self) -> geopandas.GeoDataFrame:
        """Their detection areas, over time."""
        return self._layer("footprints")

    @property
    def perimeter(self) -> geopandas.GeoDataFrame:
        """The guarded perimeter, over time."""
        return self._layer("perimeter")

    @property
    def gaps(self) -> geopandas.GeoDataFrame:
        """The gaps, over time."""
        return self._layer("gaps")

    @property
    def lost(self) -> geopandas.GeoDataFrame:
        """The ground given up, over time."""
        return self._layer("lost")

    def summary(self) -> dict[str, Any]:
        """The last plan's summary, and every step under "steps", as `--json` prints it."""
        times = self._edges()[:-1]
        steps = [{"time": time.isoformat(), **step} for time, step in zip(times, self._steps, strict=True)]
        warnings = list(dict.fromkeys([*self.warnings, *self.plan.warnings]))
        return {**self.plan.summary(), "warnings": warnings, "steps": steps}

    def to_file(self, path: str | os.PathLike[str], *, engine: str | None = None) -> None:
        """Write a .gpkg of the layers, set up for QGIS's temporal controller, and the log; or a .csv of the log."""
        path = Path(path)
        if check_study_destination(path, self._paths, TABLES) == ".csv":
            write_csv(path.expanduser(), self.log, self._paths)
            return
        frames = {**{name: self._layer(name) for name in TIMED_LAYERS}, "log": self.log}
        summary = self.summary() | {"steps": len(self._steps)}
        write_study(path, frames, summary, self._options, self._paths, engine, temporal=True)

    def __str__(self) -> str:
        lines = []
        for time, step in zip(self._edges()[:-1], self._steps, strict=True):
            proof = "" if step["optimal"] else " (not proven)"
            gaps = f", {step['uncovered_m']:,.1f} m in gaps" if step["uncovered_m"] else ""
            gaps += f", {step['given_up_m']:,.1f} m of fence given up" if step["given_up_m"] else ""
            lines.append(f"{time}  {joined(step['events'])}: {step['status']}, cost {step['cost']:,.10g}{proof}{gaps}")
            lines += [f"    {way:<4}{', '.join(ids)}" for way in ("on", "off") if (ids := step[f"switched_{way}"])]
        return "\n".join([*lines, *(f"Note: {warning}" for warning in self.warnings)])

    def _add(self, events: Sequence[Event], plan: Plan) -> None:
        self.plan = plan
        self._timeline.add(plan._layers)
        self._times += [event.time for event in events[:1]]
        figures = {name: getattr(plan, name) for name in _FIGURES}
        changes = {"switched_on": plan.switched_on, "switched_off": plan.switched_off}
        self._steps.append({"events": [str(event) for event in events] or ["start"], **figures, **changes})

    def _edges(self) -> pandas.DatetimeIndex:
        """When each step starts, and when the last ends."""
        times = pandas.DatetimeIndex(self._times)
        if times.empty:
            return pandas.date_range(pandas.Timestamp.now("UTC"), periods=2, freq=_LONE_STEP)
        typical = max((times[1:] - times[:-1]).median(), pandas.Timedelta(seconds=1)) if len(times) > 1 else _LONE_STEP
        return pandas.DatetimeIndex([times[0] - typical, *times, times[-1] + typical])

    def _layer(self, name: str) -> geopandas.GeoDataFrame:
        return self._timeline.layer(name, self._edges())
