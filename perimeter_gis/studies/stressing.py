"""Asks "what if?" beforehand: for the loss of each chosen sensor, and for each wind of a rose."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import Executor, wait
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Objects, as_xy
from ..basics.progress import Progress
from ..basics.wording import metres
from ..export.formats.to_csv import write_csv
from ..export.study_files import PICTURES, TABLES, check_study_destination, write_study
from ..model.display.presentation import Presentation
from ..model.keywords import PlanKeywords, shows
from ..model.options import Source, checked_options
from ..model.record import empty_layer
from ..pipeline.outcome import Outcome
from ..pipeline.session import Session
from ..plan import Plan
from ..results.frames import frame_of
from ..results.gaps import shortfalls_explained
from ..results.plan_layers import record_of
from ..solver.stretches import SMALLEST_GAP
from ..wind import Wind, as_rose
from .scenarios import Baseline, Finding, Scenario, examine_packed

if TYPE_CHECKING:
    from typing_extensions import Unpack

_MOST_TASKS = 64
_POLL_SECONDS = 0.1
_ROWS_PRINTED = 25
_COLUMNS: dict[str, type] = {
    **dict.fromkeys(["scenario", "kind", "sensor_id"], object),
    **dict.fromkeys(["wind_speed", "wind_from"], float),
    "status": object,
    **dict.fromkeys(["cost", "extra_cost"], float),
    "optimal": bool,
    **dict.fromkeys(["gaps_m", "exposed_m"], float),
    **dict.fromkeys(["switch_on", "switch_off"], object),
    "left_out_m": float,
}


@shows(PlanKeywords)
def stress(
    perimeter: Source,
    sensors: Source,
    *,
    rose: float | Wind | str | Sequence[float | Wind | str] | None = None,
    executor: Executor | None = None,
    **options: Unpack[PlanKeywords],
) -> StressTest:
    """Plan, and then plan again for each scenario.

    Every scenario guards the first plan's perimeter: what cannot be watched of it is a gap.

    Parameters
    ----------
    perimeter, sensors
        As for `solve`.
    rose
        The winds to try, each on its own. A bare speed in m/s stands for that speed from eight directions.
    executor
        Any `concurrent.futures.Executor` to run the scenarios on, such as a Dask client's `get_executor()`.
    OPTIONS

    Returns
    -------
    StressTest
        The plan, and a table of what each scenario would do to it.

    Examples
    --------
    >>> study = pg.stress("sample_data/island.geojson", "sample_data/island_sensors.geojson")
    >>> len(study.table), set(study.table["kind"])
    (12, {'loss'})
    """
    winds, checked = as_rose(rose), checked_options(options)
    progress = Progress(checked.progress)
    progress.stage(0, "Finding the plan")
    session = Session(perimeter, sensors, replace(checked, progress=progress.ticker))
    with shortfalls_explained():
        outcome = session.update()
    baseline = Baseline.of(outcome, session.search, progress)
    scenarios: list[Scenario] = [*np.flatnonzero(baseline.on).tolist(), *winds]
    message = f"Trying {len(scenarios):,} scenarios"
    if executor is None:
        findings = []
        for done, scenario in enumerate(scenarios):
            progress.stage(done / len(scenarios), message)
            findings.append(baseline.examine(scenario, Progress(progress.ticker)))
    else:
        findings = _on_executor(executor, baseline, scenarios, progress, message)
    progress.stage(1, "Done")
    return StressTest(outcome, findings, baseline.state.demand.uncovered)


def _on_executor(
    executor: Executor, baseline: Baseline, scenarios: list[Scenario], progress: Progress, message: str
) -> list[Finding]:
    """The scenarios are dealt out like cards, so that the slow ones, the winds, are spread over the tasks."""
    packed, tasks = baseline.packed(), min(len(scenarios), _MOST_TASKS)
    futures = [executor.submit(examine_packed, packed, scenarios[task::tasks]) for task in range(tasks)]
    try:
        while waiting := wait(futures, _POLL_SECONDS).not_done:
            progress.stage(1 - len(waiting) / tasks, message)
    finally:
        for future in futures:
            future.cancel()
    hands = [future.result() for future in futures]
    return [hands[number % tasks][number // tasks] for number in range(len(scenarios))]


class StressTest:
    """The answers of `stress`.

    Attributes
    ----------
    plan
        The plan that was tried.
    table
        A row for each scenario: its `status`, `cost`, `extra_cost` and `optimal`; `gaps_m`, which nothing can
        close; `exposed_m`, unwatched until the plan is changed; what to `switch_on` and `switch_off`; and
        `left_out_m`, which could be watched but is beyond the budget or the target.
    scenarios
        The table as a layer, with a point at the lost sensor or, for a wind, at the middle of the site.
    gaps
        The gaps of every scenario, with a `scenario` column.
    """

    def __init__(self, outcome: Outcome, findings: Sequence[Finding], unavoidable: float) -> None:
        site, self._record = outcome.state.site, record_of(outcome)
        self.plan = Plan(self._record, outcome)
        columns: dict[str, Objects] = {
            name: np.array([one.row[name] for one in findings], kind) for name, kind in _COLUMNS.items()
        }
        self.table: pandas.DataFrame = pandas.DataFrame(columns)
        at = np.full(len(findings), outcome.guarded.boundary.start.mean())
        at[columns["kind"] == "loss"] = site.sensors.position[outcome.chosen]
        points = shapely.points(as_xy(site.projection.points_to_user(at)))
        self.scenarios: geopandas.GeoDataFrame = frame_of(columns, points, site.projection)
        gaps = [one.gaps.assign(scenario=one.row["scenario"]) for one in findings if one.gaps is not None]
        whole = pandas.concat(
            gaps or [empty_layer("gaps", site.projection.user_crs).assign(scenario="")], ignore_index=True
        )
        self.gaps: geopandas.GeoDataFrame = whole[["scenario", *whole.columns.drop("scenario")]]
        self._opens = columns["gaps_m"] > unavoidable + SMALLEST_GAP
        self._rows = [one.row for one in findings]
        self._table, self._scenarios, self._gaps = self.table.copy(), self.scenarios.copy(), self.gaps.copy()

    def summary(self) -> dict[str, Any]:
        """The plan's summary, and every row under "scenarios", as `--json` prints it."""
        rows = [{name: None if pandas.isna(value) else value for name, value in row.items()} for row in self._rows]
        return {**self.plan.summary(), "scenarios": rows}

    def to_file(
        self,
        path: str | os.PathLike[str],
        *,
        engine: str | None = None,
        title: str | None = None,
        paper: str | None = None,
    ) -> None:
        """Write a .gpkg of the layers, a .csv of the table, or a .png, .svg or .pdf sheet, as a plan does."""
        path, record, shown = Path(path).expanduser(), self._record.titled(title), Presentation.checked(paper=paper)
        extension = check_study_destination(path, record.inputs, TABLES + PICTURES)
        if extension == ".csv":
            write_csv(path, self._table, record.inputs)
        elif extension == ".gpkg":
            frames = {"scenarios": self._scenarios, "gaps": self._gaps, "perimeter": record.layers["perimeter"]}
            frames |= {"zones": record.layers["zones"]} if "zones" in record.layers else {}
            write_study(path, frames, replace(record, summary={**record.summary, "scenarios": len(self._rows)}), engine)
        else:
            from ..export.sheet.stress_sheet import write_stress_sheet

            write_stress_sheet(record, self._table.assign(opens=self._opens), self._gaps, path, shown.paper)

    def __repr__(self) -> str:
        return f"<StressTest: {len(self._rows):,} scenarios, {self._opens.sum():,} open a gap, on {self.plan!r}>"

    def __str__(self) -> str:
        worst = self._table.sort_values(["gaps_m", "extra_cost"], ascending=False, kind="stable")
        lines = [str(self.plan), "", "What if, the worst first:"]
        for row in worst.head(_ROWS_PRINTED).itertuples():
            gap = f"{metres(row.gaps_m)} that nothing can close; " if row.gaps_m else ""
            gap += f"{metres(row.left_out_m)} left out; " if row.left_out_m else ""
            changes = [f"{way} {ids}" for way, ids in (("on", row.switch_on), ("off", row.switch_off)) if ids]
            switches = ", switch " + " and ".join(changes).replace("; ", ", ") if changes else ""
            proof = "" if row.optimal else " (not proven)"
            lines.append(f"  {row.scenario}: {gap}cost {row.extra_cost:+,.6g}{proof}{switches}")
        if len(worst) > _ROWS_PRINTED:
            lines.append(f"  and {len(worst) - _ROWS_PRINTED:,} milder ones, in the table")
        return "\n".join(lines)
