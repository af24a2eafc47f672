"""What money buys: the length watched against the cost, from no sensors to full cover."""

from __future__ import annotations

import copy
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas

from ..basics.arrays import Bools
from ..basics.progress import Deadline, Progress
from ..basics.wording import metres, share_text
from ..export.formats.to_csv import write_csv
from ..export.study_files import PICTURES, check_study_destination
from ..model.keywords import PlanKeywords, shows
from ..model.options import Source, checked_options
from ..model.record import Record
from ..model.words.captions import exempt_text, ground_text, reading_lines
from ..pipeline.outcome import Outcome
from ..pipeline.session import Session
from ..results.plan_layers import record_of
from ..solver.partial.curve import curve
from ..solver.partial.maximal_covering import MaximalCovering
from ..solver.stretches import SMALLEST_GAP

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

_STEPS = 48
_MARKS = (0.9, 0.99)
_NOT_FOR_A_CURVE = {"budget": None, "target": None, "fallback": "auto"}


class _Point(NamedTuple):
    cost: float
    watched: float
    bound: float
    on: Bools


@shows(PlanKeywords)
def tradeoff(perimeter: Source, sensors: Source, **options: Unpack[PlanKeywords]) -> Tradeoff:
    """Find how much of a perimeter each cost can watch. It is never shrunk, and has no one `budget` or `target`.

    Parameters
    ----------
    perimeter, sensors
        As for `solve`.
    OPTIONS

    Returns
    -------
    Tradeoff
        A `table` of about 50 real plans, each with a bound, and its picture.

    Examples
    --------
    >>> table = pg.tradeoff("sample_data/island.geojson", "sample_data/island_sensors.geojson").table
    >>> table[["cost", "share"]].iloc[[0, -1]].values.tolist()
    [[0.0, 0.0], [138.5, 1.0]]
    """
    given = checked_options(options)
    idle = [name for name, usual in _NOT_FOR_A_CURVE.items() if given.value(name) not in (usual, "partial")]
    progress = Progress(given.progress)
    progress.stage(0, "Finding the full cover")
    whole = replace(given, budget=None, target=None, fallback="partial", time_limit=given.time_limit / 4)
    outcome = Session(perimeter, sensors, replace(whole, progress=progress.ticker)).update()
    progress.stage(0.3, "Tracing the curve")
    table = _table(outcome, Deadline(given.time_limit * 3 / 4, progress))
    record = record_of(outcome)
    warnings = [*outcome.state.warnings, *outcome.shape.warnings]
    warnings += [f"`{name}` has no effect on a tradeoff, and was ignored." for name in idle]
    progress.stage(1, "Done")
    return Tradeoff(table, replace(record, summary={**record.summary, "warnings": warnings}))


def _table(outcome: Outcome, deadline: Deadline) -> pandas.DataFrame:
    """Each plan's length is worked out again from its own stretches. One that a cheaper plan matches is left out."""
    demand, sensors = outcome.state.demand, outcome.sensors
    length = demand.length
    measured = []
    for on, bound in _plans(outcome, deadline):
        watched = length - demand.among(on).uncovered
        measured.append(_Point(float(sensors.cost[on].sum()), watched, bound, on))
    efficient: list[_Point] = []
    for point in sorted(measured, key=lambda one: (one.cost, -one.watched)):
        if not efficient or point.watched > efficient[-1].watched + SMALLEST_GAP:
            efficient.append(point if point.watched > SMALLEST_GAP else point._replace(watched=0.0))
    rows = [
        (cost, watched, watched / length, max(bound, watched), sensors.ids[on].tolist())
        for cost, watched, bound, on in efficient
    ]
    return pandas.DataFrame(rows, columns=["cost", "watched_m", "share", "bound_m", "selected"])


def _plans(outcome: Outcome, deadline: Deadline) -> list[tuple[Bools, float]]:
    """The sensors that are on in each plan, and the metres that no plan of its cost can pass."""
    demand, sensors = outcome.state.demand, outcome.sensors
    required = sensors.required & outcome.state.usable
    reachable = demand.length - demand.uncovered
    full_cover = np.flatnonzero(outcome.chosen)
    covering = MaximalCovering.of(demand, sensors.cost, required, full_cover)
    plans = [(outcome.chosen, reachable)]
    if not covering.problem.columns:
        return [*plans, (required, reachable)]
    marks = [share * demand.length for share in _MARKS]
    marks = [mark for mark in marks if covering.free < mark < covering.most]
    choices, bounds = curve(covering, covering.problem.flags(full_cover), _STEPS, marks, deadline)
    for chosen, bound in zip(choices, bounds, strict=True):
        on = required.copy()
        on[covering.problem.sensor[chosen]] = True
        plans.append((on, min(bound, reachable)))
    return plans


class Tradeoff:
    """The answer of `tradeoff`.

    Attributes
    ----------
    table
        A row for each plan, the cheapest first: its `cost`, `watched_m`, `share` of the perimeter, `bound_m`, which
        no plan of that cost can pass, and the ids that are `selected`.
    warnings
        What was assumed, repaired or ignored.
    """

    def __init__(self, table: pandas.DataFrame, record: Record) -> None:
        self._table = table
        self._record = record
        self.table: pandas.DataFrame = table.assign(selected=table["selected"].map(list))
        self.warnings: list[str] = list(record.summary["warnings"])

    def summary(self) -> dict[str, Any]:
        """How the inputs were read, and every row under "table", as `--json` prints it."""
        shared = {
            key: self._record.summary[key] for key in ("perimeter_m", "crs", "warnings", "columns", "unused_columns")
        }
        if "exempt_m" in self._record.summary:
            shared["exempt_m"] = self._record.exempt_m
        return copy.deepcopy({**shared, "table": self._table.to_dict("records")})

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the share watched against the cost, on `ax` or a new figure. Returns the axes."""
        from ..export.sheet.curve_picture import plot_curve

        return plot_curve(self._table, self._prices, ax)

    def to_file(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write a .csv of the table, or a .png, .svg or .pdf picture with a `title`."""
        path = Path(path).expanduser()
        inputs = self._record.inputs
        if check_study_destination(path, inputs, (".csv", *PICTURES)) == ".csv":
            write_csv(path, self._table.assign(selected=self._table["selected"].map("; ".join)), inputs)
        else:
            from ..export.sheet.curve_picture import write_curve

            write_curve(self._table, self._prices, self._record.titled(title), path)

    @property
    def _prices(self) -> dict[str, int]:
        """The first row that reaches each share of note, and the last."""
        share = self._table["share"].to_numpy()
        last = len(share) - 1
        rows = {f"{mark:.0%}": int(np.argmax(share >= mark - 1e-9)) for mark in _MARKS if share[last] >= mark}
        name_of_last = "all" if share[last] > 1 - 1e-12 else f"the most, {share_text(share[last])},"
        return rows | {name_of_last: last}

    def __repr__(self) -> str:
        return f"<Tradeoff: {len(self._table)} plans, up to a cost of {self._table['cost'].iloc[-1]:.10g}>"

    def __str__(self) -> str:
        table = self._table
        prices = self._prices
        lines = [f"Watching {name} costs {table['cost'][row]:,.10g}." for name, row in prices.items()]
        if exempt := exempt_text(self._record):
            lines.append(f"Exempt, and left out of every share: {exempt}.")
        lines += ["", f"{'Cost':>12}{'Watched':>14}{'Share':>9}{'At best':>14}{'Sensors':>9}"]
        about_ten = range(0, len(table), len(table) // 10 + 1)
        for row in table.iloc[sorted({*about_ten, *prices.values()})].itertuples():
            figures = f"{metres(row.watched_m):>14}{share_text(row.share):>9}{metres(row.bound_m):>14}"
            lines.append(f"{row.cost:>12,.8g}{figures}{len(row.selected):>9,}")
        lines += [
            "",
            f"Ground:   {ground_text(self._record)}",
            *(f"Read:     {one}" for one in reading_lines(self._record)),
        ]
        return "\n".join(lines + [f"Note:     {warning}" for warning in self.warnings])
