"""What each method for full cover earns: the same workloads with all methods, and then with one switched off.

The library has no switches. A method is switched off by replacing its function, or by moving its threshold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
import shapely

import perimeter_gis as pg
from perimeter_gis.solver.helper_process import Helper
from perimeter_gis.solver.methods.presolve import Presolved
from perimeter_gis.solver.problem import Problem, Selection

from .measure import cpu_seconds, print_table, seconds_text, with_worst
from .workloads import ORIGIN, Workload, around, comb, harbour, shoreline, smooth_ring, wavy_ring


def _gives_up(*_: object) -> None:
    return None


def _no_presolve(problem: Problem, *_: object) -> Presolved:
    return Presolved(problem, Selection.union([]), np.empty(0, int), np.empty(0))


def _no_search(problem: Problem, known: Any, bound: float, *_: object) -> Selection:
    """The known cover, which stays proven if label setting has already raised the bound to its cost."""
    return problem.optimum(known) if bound >= problem.cost_of(known) else problem.selection(known, bound)


SWITCHES: dict[str, dict[str, object]] = {
    "presolve": {"exact.presolve": _no_presolve, "methods.direct.presolve": _no_presolve},
    "shortest path": {"methods.direct.is_network": lambda _: False},
    "labels on bit sets": {"tuning.BITSET_MOST_ENTRIES": 0},
    "sifting": {"exact._suits_sifting": lambda _: False},
    "diving": {"exact.dived": lambda problem, relaxed, known, deadline: known},
    "beam search in cores": {"tuning.CORE_SIZES": ()},
    "blocks": {"tuning.BLOCKS_GAP": math.inf},
    "rolling horizon": {"tuning.STAGE_ROWS": math.inf},
    "windows": {"methods.windows.Windows.prove": _gives_up},
    "label setting": {"tuning.LABELS_MOST_ENTRIES": 0},
    "branch and cut": {"exact.branch_and_cut": _no_search, "methods.direct.branch_and_cut": _no_search},
    "warm start": {"search.Search._from_memory": _gives_up},
}
"""For each method, the names within `perimeter_gis.solver` to replace, and with what."""


@dataclass(frozen=True)
class Case:
    """A workload for each seed, and the methods to switch off on it. With `failures`, only the re-plans are timed."""

    name: str
    workload: Callable[[int], Workload]
    methods: tuple[str, ...]
    options: dict[str, Any] = field(default_factory=dict)
    failures: int = 0
    repeats: int = 1


@dataclass(frozen=True)
class Run:
    """One seed with one set of methods."""

    seconds: float
    cost: float
    percent_over_bound: float


def _staten(seed: int) -> Workload:
    return around(shoreline("staten_island"), 10_000, 100, seed)


CASES = [
    Case(
        "Governors Island, 200",
        lambda seed: around(shoreline("governors_island"), 200, 100, seed),
        ("presolve", "labels on bit sets"),
        repeats=5,
    ),
    Case("smooth ring, 20,000", lambda seed: around(smooth_ring(2e5, 4000), 20_000, 100, seed), ("shortest path",)),
    Case("Staten Island, 10,000", _staten, ("presolve", "labels on bit sets", "windows")),
    Case("the same, 10 failures", _staten, ("warm start", "labels on bit sets"), failures=10),
    Case("the same, redundancy 2", _staten, ("branch and cut",), {"redundancy": 2}),
    Case(
        "box of 1,000 by 20 m, 5,000, 10 s",
        lambda seed: around(shapely.box(*ORIGIN, *(ORIGIN + np.array([1000, 20]))), 5_000, 20, seed),
        ("label setting",),
        {"time_limit": 10},
    ),
    Case(
        "Governors Island, 20,000, 10 s",
        lambda seed: around(shoreline("governors_island"), 20_000, 100, seed),
        ("sifting",),
        {"time_limit": 10},
    ),
    Case(
        "harbour, 30,000, 6 s",
        lambda seed: around(harbour(20_000, seed), 30_000, 100, seed),
        ("beam search in cores", "blocks"),
        {"time_limit": 6},
    ),
    Case(
        "wavy ring, 400,000",
        lambda seed: around(wavy_ring(2e6), 400_000, 60, seed).in_plain_metres(),
        ("rolling horizon",),
        {"assume_crs": "local"},
    ),
    Case(
        "comb of 40 teeth, 1,500, 5 s",
        lambda seed: around(comb(40, 600, 10), 1_500, 70, seed),
        ("sifting", "diving"),
        {"time_limit": 5},
    ),
]


def methods(seeds: Sequence[int]) -> None:
    """Medians over the seeds, with the worst in brackets. Times are CPU times, the helper process's included."""
    header = ["workload, sensors, limit", "without", "time", "time ÷ all", "cost ÷ all", "% over the bound"]
    # Gets the imports done.
    _run(CASES[0], _staten(0), {})
    print_table("What each method earns", header, (row for case in CASES for row in _rows(case, seeds)))


def _rows(case: Case, seeds: Sequence[int]) -> Iterator[list[str]]:
    workloads = [case.workload(seed) for seed in seeds]
    with_all = [_run(case, workload, {}) for workload in workloads]
    yield [case.name, "", _time(with_all), "", "", _gap(with_all)]
    for method in case.methods:
        without = [_run(case, workload, SWITCHES[method]) for workload in workloads]
        pairs = list(zip(without, with_all, strict=True))
        slower = with_worst([off.seconds / on.seconds for off, on in pairs])
        dearer = [off.cost / on.cost for off, on in pairs]
        yield ["", method, _time(without), slower, f"{median(dearer):.3f} ({max(dearer):.3f})", _gap(without)]


def _run(case: Case, workload: Workload, switches: dict[str, object]) -> Run:
    with ExitStack() as stack:
        for name, replacement in switches.items():
            stack.enter_context(patch(f"perimeter_gis.solver.{name}", replacement))
        timings = [_solve(case, workload) for _ in range(case.repeats)]
    plan = timings[-1][1]
    return Run(median(seconds for seconds, _ in timings), plan.cost, 100 * (plan.cost / plan.lower_bound - 1))


def _solve(case: Case, workload: Workload) -> tuple[float, pg.Plan]:
    began = cpu_seconds()
    planner = pg.Planner(workload.perimeter, workload.sensors, fallback="partial", **case.options)
    plan = planner.solve()
    if case.failures:
        chosen = np.sort(plan.selected["sensor_id"].to_numpy())
        began = cpu_seconds()
        for failed in np.random.default_rng(0).choice(chosen, case.failures, replace=False):
            plan = planner.update(offline=[failed])
    # A helper's time is counted only once it has ended.
    Helper.end_all()
    return cpu_seconds() - began, plan


def _time(runs: list[Run]) -> str:
    return seconds_text(median(run.seconds for run in runs))


def _gap(runs: list[Run]) -> str:
    return with_worst([run.percent_over_bound for run in runs])
