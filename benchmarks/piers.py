"""Large sites among dense piers, in ten seconds: beside release 0.2 and the plain 0-1 program."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_milp
from .measure import in_new_process, print_table, timed, with_worst
from .release import in_release
from .workloads import Workload, around, harbour, shoreline

_TIME_LIMIT = 8
"""Reading, and checking the plan, take the rest of the ten seconds."""
_PATIENCE = 11
"""HiGHS does not look at its clock while it presolves, so the plain program is ended after these seconds."""
_REACH = 100
_SITES: list[tuple[str, Callable[[int], shapely.Polygon], int]] = [
    ("synthetic harbour", lambda seed: harbour(20_000, seed), 30_000),
    ("synthetic harbour", lambda seed: harbour(20_000, seed), 100_000),
    ("Brooklyn", lambda _: shoreline("brooklyn"), 100_000),
]


def among_piers(seeds: Sequence[int]) -> None:
    """Medians over the seeds, with the worst in brackets. The plain program is tried on the smallest site."""
    header = ["site", "sensors", "route", "time, s", "cost ÷ ours", "% over its own bound"]
    print_table(f"Among piers, with a reach of {_REACH} m and a limit of {_TIME_LIMIT} s", header, _rows(seeds))


def _rows(seeds: Sequence[int]) -> Iterator[list[str]]:
    for name, outline, count in _SITES:
        sites = [around(outline(seed), count, _REACH, seed) for seed in seeds]
        runs = {
            "ours": np.array([in_new_process(_solved, site) for site in sites]),
            "release 0.2": np.array([in_release(_solved, site) for site in sites]),
        }
        if count == _SITES[0][2]:
            runs["plain program"] = np.array([_by_plain_program(site) for site in sites])
        for route, figures in runs.items():
            seconds, cost, bound = figures.T
            dearer = cost / runs["ours"][:, 1]
            results = [f"{np.median(dearer):.4f} ({dearer.max():.4f})", with_worst(100 * (cost / bound - 1))]
            if np.isnan(cost).any():
                results = [f"no plan in {np.isnan(cost).sum()} of {len(cost)} runs", ""]
            yield [name, f"{count:,}", route, with_worst(seconds), *results]


def _solved(site: Workload) -> tuple[float, float, float]:
    """The seconds, the cost and the bound. A small site comes first, to get the imports done."""
    pg.solve(site.perimeter, site.sensors[::100], fallback="partial", time_limit=1)
    seconds, plan = timed(lambda: pg.solve(site.perimeter, site.sensors, fallback="partial", time_limit=_TIME_LIMIT))
    return seconds, plan.cost, plan.lower_bound


def _by_plain_program(site: Workload) -> tuple[float, float, float]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            seconds, (cost, bound) = timed(lambda: pool.apply_async(_plain_program, (site,)).get(_PATIENCE))
        except multiprocessing.TimeoutError:
            return _PATIENCE, np.nan, np.nan
    return seconds, cost, bound


def _plain_program(site: Workload) -> tuple[float, float]:
    rows = plain_milp.exact_rows(site.ring, site.sensors)
    found = milp(
        site.sensors["cost"].to_numpy(),
        constraints=LinearConstraint(rows, lb=np.minimum(rows.getnnz(axis=1), 1)),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": _TIME_LIMIT},
    )
    return (np.nan, np.nan) if found.x is None else (found.fun, found.mip_dual_bound)
