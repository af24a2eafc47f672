"""Runs a table of events through a planner, and keeps every plan on the way."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas

from ..basics.progress import Progress
from ..basics.wording import without_folders
from ..export.formats.to_csv import write_csv
from ..export.study_files import TABLES, check_study_destination, write_study
from ..model.keywords import PlanKeywords, shows
from ..model.layers import LAYERS, TIMED_LAYERS
from ..model.options import Source, checked_options
from ..pipeline.outcome import Outcome
from ..pipeline.session import Session
from ..plan import Plan
from ..read.events import Event, read_events
from ..read.sources import is_path
from ..results.gaps import shortfalls_explained
from ..results.plan_layers import record_of
from ..results.timeline import Timeline

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FIGURES = ("status", "cost", "lower_bound", "optimal", "uncovered_m", "area_kept", "given_up_m")
_LONE_STEP = pandas.Timedelta(hours=1)


@shows(PlanKeywords)
def replay(perimeter: Source, sensors: Source, events: Source, **options: Unpack[PlanKeywords]) -> Replay:
    """Plan again after each event of a table.

    Parameters
    ----------
    perimeter, sensors
        As for `solve`.
    events
        A CSV, TSV or xlsx file, or a DataFrame, with `time`, `event` ("fail", "restore" or "wind"),
        `sensor_id`, `wind_speed` and `wind_from`. Events of the same time are one step.
    OPTIONS

    Returns
    -------
    Replay
        The log of what to switch, and the layers over time.

    Examples
    --------
    >>> day = pg.replay(*(f"sample_data/island{end}" for end in (".geojson", "_sensors.geojson", "_events.csv")))
    >>> day.log["events"][1]
    'fail S29'
    """
    checked = checked_options(options)
    progress = Progress(checked.progress)
    progress.stage(0, "Reading the inputs")
    session = Session(perimeter, sensors, replace(checked, progress=progress.ticker))
    warnings: list[str] = []
    listed = read_events(events, session.numbers, checked, warnings)
    steps = [list(step) for _, step in groupby(listed, lambda event: event.time)]
    history = History(apply_events(session, []), warnings, [Path(events)] if is_path(events) else [])
    for done, step in enumerate(steps):
        progress.stage(done / len(steps), f"Replaying {len(listed):,} events")
        history.add(step, apply_events(session, step))
    progress.stage(1, "Done")
    return Replay(history)


def apply_events(session: Session, events: Sequence[Event]) -> Outcome:
    """One update for events that come together. Of two about the same thing, the later counts."""
    states = {event.sensor_id: event.kind for event in events if event.kind != "wind"}
    failed, restored = ([name for name in states if states[name] == kind] for kind in ("fail", "restore"))
    with shortfalls_explained():
        return session.update(failed, restored, next((event.wind for event in reversed(events) if event.wind), None))


class History:
    """The plans so far. `outcome` and `record` are the last one's."""

    def __init__(self, first: Outcome, warnings: Sequence[str], paths: Sequence[Path]) -> None:
        self.warnings = (*first.state.warnings, *without_folders(warnings, paths))
        self.inputs, self.options = (*first.state.site.paths, *paths), first.state.options.plain()
        self.timeline = Timeline()
        self.times: list[pandas.Timestamp] = []
        self.steps: list[dict[str, Any]] = []
        self.add([], first)

    def add(self, events: Sequence[Event], outcome: Outcome) -> None:
        """Take the plan that followed some events."""
        self.outcome, self.record = outcome, record_of(outcome)
        self.timeline.add(self.record)
        self.times += [event.time for event in events[:1]]
        figures = {name: self.record.summary[name] for name in _FIGURES}
        changes = {"switched_on": outcome.switched_on, "switched_off": outcome.switched_off}
        self.steps.append({"events": [str(event) for event in events] or ["start"], **figures, **changes})

    def edges(self) -> pandas.DatetimeIndex:
        """When each step starts, and when the last ends."""
        times = pandas.DatetimeIndex(self.times)
        if times.empty:
            return pandas.date_range(pandas.Timestamp.now("UTC"), periods=2, freq=_LONE_STEP)
        typical = max((times[1:] - times[:-1]).median(), pandas.Timedelta(seconds=1)) if len(times) > 1 else _LONE_STEP
        return pandas.DatetimeIndex([times[0] - typical, *times, times[-1] + typical])


def _over_time(name: str) -> Any:
    return property(
        lambda self: self._history.timeline.layer(name, self._edges), doc=f"{LAYERS[name].help}, over time."
    )


class Replay:
    """A plan after each event. Made by `replay`.

    Each layer has the columns of a plan's, and `start_time` and `end_time`. The first plan is shown for
    one typical step before the first event, and the last for one after the last. `plan` is the last plan.
    """

    selected, arcs, footprints = _over_time("selected"), _over_time("arcs"), _over_time("footprints")
    perimeter, gaps, lost = _over_time("perimeter"), _over_time("gaps"), _over_time("lost")
    zones = _over_time("zones")

    def __init__(self, history: History) -> None:
        self.plan, self.warnings = Plan(history.record, history.outcome), list(history.warnings)
        self._history, self._edges = history, history.edges()

    @property
    def log(self) -> pandas.DataFrame:
        """A row for the first plan and for each step: the events, the figures, and what to switch on and off."""
        log = pandas.DataFrame(self._history.steps).astype({"area_kept": float})
        for name in ("events", "switched_on", "switched_off"):
            log[name] = log[name].map("; ".join)
        log.insert(0, "time", self._edges[:-1])
        return log

    def summary(self) -> dict[str, Any]:
        """The last plan's summary, and every step under "steps", as `--json` prints it."""
        steps = [
            {"time": time.isoformat(), **step} for time, step in zip(self._edges, self._history.steps, strict=False)
        ]
        warnings = list(dict.fromkeys([*self._history.warnings, *self.plan.warnings]))
        return {**self.plan.summary(), "warnings": warnings, "steps": steps}

    def to_file(self, path: str | os.PathLike[str], *, engine: str | None = None) -> None:
        """Write a .gpkg of the layers, set up for QGIS's temporal controller, and the log; or a .csv of the log."""
        path, history = Path(path).expanduser(), self._history
        if check_study_destination(path, history.inputs, TABLES) == ".csv":
            write_csv(path, self.log, history.inputs)
            return
        frames = {
            **{name: getattr(self, name) for name in TIMED_LAYERS if name in history.record.layers},
            "log": self.log,
        }
        summary = self.summary() | {"steps": len(history.steps)}
        record = replace(history.record, summary=summary, options=history.options, inputs=history.inputs)
        write_study(path, frames, record, engine, temporal=True)

    def __str__(self) -> str:
        lines = []
        for time, step in zip(self._edges, self._history.steps, strict=False):
            proof = "" if step["optimal"] else " (not proven)"
            gaps = f", {step['uncovered_m']:,.1f} m in gaps" if step["uncovered_m"] else ""
            gaps += f", {exempt:,.1f} m exempt" if (exempt := self.plan.exempt_m) else ""
            gaps += f", {step['given_up_m']:,.1f} m of fence given up" if step["given_up_m"] else ""
            lines.append(
                f"{time}  {'; '.join(step['events'])}: {step['status']}, cost {step['cost']:,.10g}{proof}{gaps}"
            )
            lines += [f"    {way:<4}{', '.join(ids)}" for way in ("on", "off") if (ids := step[f"switched_{way}"])]
        return "\n".join([*lines, *(f"Note: {warning}" for warning in self.warnings)])

    def __repr__(self) -> str:
        short = sum(step["status"] != "covered" for step in self._history.steps)
        return f"<Replay: {len(self._history.steps):,} plans, {short:,} not covered, ending in {self.plan!r}>"
