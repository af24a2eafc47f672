"""What each method for budgets and for paid mounts earns: all methods, and then the same with one switched off.

The library has no switches. A method is switched off by replacing its function.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any
from unittest.mock import patch

import perimeter_gis as pg
from perimeter_gis.solver.helper_process import Helper

from .designs import CATALOGUE, works
from .measure import cpu_seconds, print_table, seconds_text, with_worst
from .workloads import around, shoreline

Question = Callable[[], pg.Plan]

_SEARCH = "solver.partial.budgets.PartialSearch"
_DESIGN = "siting.paid_mounts.PaidMounts"
_POLE = 1500


def _skipped(*_: object) -> None:
    return None


SWITCHES: dict[str, dict[str, object]] = {
    "Lagrangian relaxation": {f"{_SEARCH}._by_shortest_paths": _skipped},
    "beam search": {f"{_SEARCH}._beam_search": _skipped},
    "enumeration": {f"{_SEARCH}._enumerate": _skipped},
    "knapsack bound": {f"{_SEARCH}._bound_by_knapsack": _skipped},
    "branch and cut": {f"{_SEARCH}._branch_and_cut": _skipped},
    "parts designed anew": {f"{_DESIGN}._redesign_parts": _skipped},
    "label setting for mounts": {f"{_DESIGN}._generate_rows": _skipped},
    "iterative deepening": {"solver.tuning.MOST_ESTIMATES": 0},
}
"""For each method, the names within `perimeter_gis` to replace, and with what."""


@dataclass(frozen=True)
class Case:
    """A question for each seed, and the methods to switch off on it."""

    name: str
    question: Callable[[int], Question]
    methods: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    """One seed with one set of methods. The `objective` is unseen length under a budget, and otherwise cost."""

    seconds: float
    objective: float
    bound: float
    proven: bool


def _half_the_cost(shore: str, sensors: int, reach: float, seed: int, **options: Any) -> Question:
    site = around(shoreline(shore), sensors, reach, seed)
    solve = partial(pg.solve, site.perimeter, site.sensors, fallback="partial", **options)
    return partial(solve, budget=solve(time_limit=0).cost / 2)


def _design(length: float, seed: int, **options: Any) -> Question:
    site, mounts, sheds = works(length, round(length / 20), seed)
    return partial(pg.design, site, CATALOGUE[:3], mounts=mounts, obstacles=sheds, mount_cost=_POLE, **options)


CASES = [
    Case(
        "Governors Island, 500, 10 s",
        partial(_half_the_cost, "governors_island", 500, 60, time_limit=10),
        ("Lagrangian relaxation", "enumeration"),
    ),
    Case(
        "Staten Island, 10,000, 10 s",
        partial(_half_the_cost, "staten_island", 10_000, 100, time_limit=10),
        ("beam search",),
    ),
    Case(
        "Staten Island, 2,000, 10 s",
        partial(_half_the_cost, "staten_island", 2000, 300, time_limit=10),
        ("beam search",),
    ),
    Case(
        "Governors Island, 200, redundancy 2, 5 s",
        partial(_half_the_cost, "governors_island", 200, 60, redundancy=2, time_limit=5),
        ("branch and cut",),
    ),
    Case(
        "Staten Island, 10,000, redundancy 2, 5 s",
        partial(_half_the_cost, "staten_island", 10_000, 100, redundancy=2, time_limit=5),
        ("knapsack bound",),
    ),
    Case(
        "design, 400 m, 6 s",
        partial(_design, 400, time_limit=6),
        ("parts designed anew", "label setting for mounts", "iterative deepening"),
    ),
    Case(
        "design, 1 km, 3 s", partial(_design, 1000, time_limit=3), ("parts designed anew", "label setting for mounts")
    ),
]


def partial_methods(seeds: Sequence[int]) -> None:
    """Medians over the seeds, with the worst in brackets. Times are CPU times, the helper process's included."""
    header = ["workload, sensors, limit", "without", "time", "time ÷ all", "result ÷ all", "% over the bound", "proven"]
    # Gets the imports done.
    _run(CASES[0].question(0), {})
    rows = (row for case in CASES for row in _rows(case, seeds))
    print_table("What each method for budgets and mounts earns", header, rows)


def _rows(case: Case, seeds: Sequence[int]) -> Iterator[list[str]]:
    questions = [case.question(seed) for seed in seeds]
    with_all = [_run(question, {}) for question in questions]
    yield [case.name, "", _time(with_all), "", "", *_proof(with_all)]
    for method in case.methods:
        without = [_run(question, SWITCHES[method]) for question in questions]
        pairs = list(zip(without, with_all, strict=True))
        slower = with_worst([off.seconds / on.seconds for off, on in pairs])
        worse = [off.objective / on.objective for off, on in pairs]
        yield ["", method, _time(without), slower, f"{median(worse):.4f} ({max(worse):.4f})", *_proof(without)]


def _run(question: Question, switches: dict[str, object]) -> Run:
    with ExitStack() as stack:
        for name, replacement in switches.items():
            stack.enter_context(patch(f"perimeter_gis.{name}", replacement))
        began = cpu_seconds()
        plan = question()
    # A helper's time is counted only once it has ended.
    Helper.end_all()
    seconds = cpu_seconds() - began
    if plan.length_bound_m is None:
        return Run(seconds, plan.cost, plan.lower_bound, plan.optimal)
    return Run(seconds, plan.uncovered_m, plan.perimeter_m - plan.length_bound_m, plan.optimal)


def _time(runs: list[Run]) -> str:
    return seconds_text(median(run.seconds for run in runs))


def _proof(runs: list[Run]) -> list[str]:
    over = [100 * max(run.objective / run.bound - 1, 0) if run.bound > 0 else float("inf") for run in runs]
    return [with_worst(over), f"{sum(run.proven for run in runs)} of {len(runs)}"]
