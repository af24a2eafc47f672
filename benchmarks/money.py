"""Budgets, targets and the curve of what money buys; and full cover of large sites over many seeds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from statistics import median
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_milp, plain_sight
from .measure import print_table, seconds_text, timed, with_worst
from .workloads import ORIGIN, Workload, around, shoreline

_SHORES = {"governors_island": 60, "staten_island": 100, "queens": 300}
_QUESTIONS = [*(("budget", share) for share in (0.25, 0.5, 0.75)), ("target", 0.9)]
_SOON = 10


def budgets(seeds: Sequence[int]) -> None:
    """Each row has every question on every seed."""
    header = ["site", "sensors", "limit, s", "proven", "time, s", "% over the bound", "curve ÷ one budget"]
    sites = [("governors_island", 500, 60), ("staten_island", 500, 600), ("staten_island", 2000, 300)]
    sites += [(name, 10_000, reach) for name, reach in _SHORES.items()]
    print_table("Budgets and targets", header, (_row(*site, _SOON, seeds) for site in sites))


def large_budgets(seeds: Sequence[int]) -> None:
    """100,000 sensors in the default limit."""
    header = ["site", "sensors", "limit, s", "proven", "time, s", "% over the bound", "curve ÷ one budget"]
    sites = [("staten_island", 100_000, 40), ("queens", 100_000, 20)]
    print_table("Budgets and targets of large sites", header, (_row(*site, 60, seeds) for site in sites))


def _row(name: str, count: int, reach: float, limit: float, seeds: Sequence[int]) -> list[str]:
    seconds, over, proven, curves = [], [], [], []
    for seed in seeds:
        site = around(shoreline(name), count, reach, seed)
        solve = partial(pg.solve, site.perimeter, site.sensors, fallback="partial")
        full = solve(time_limit=_SOON).cost
        for option, share in _QUESTIONS:
            asked: dict[str, Any] = {option: share * (full if option == "budget" else 1), "time_limit": limit}
            time, plan = timed(partial(solve, **asked))
            least = plan.perimeter_m - (plan.length_bound_m or 0)
            over.append(
                100 * max((plan.uncovered_m / least if option == "budget" else plan.cost / plan.lower_bound) - 1, 0)
            )
            seconds.append(time)
            proven.append(plan.optimal)
        curves.append(
            timed(partial(pg.tradeoff, site.perimeter, site.sensors, time_limit=limit))[0] / np.mean(seconds[-4:-1])
        )
    return [
        name,
        f"{count:,}",
        f"{limit:g}",
        f"{sum(proven)} of {len(proven)}",
        *map(with_worst, (seconds, over, curves)),
    ]


def budget_peers(seeds: Sequence[int]) -> None:
    """Half the cost of full cover, with equal costs, since spopt counts sensors."""

    def rows() -> Iterator[list[str]]:
        routes = {"Perimeter GIS": _ours, "plain 0-1 program": _plain_program}
        routes |= {"spopt MCLP, points 5 m apart": _spopt} if find_spec("spopt") else {}
        sites = [around(shoreline("governors_island"), 500, 60, seed, equal_costs=True) for seed in seeds]
        counts = [len(pg.solve(site.perimeter, site.sensors, fallback="partial").selected) // 2 for site in sites]
        ours = None
        for name, route in routes.items():
            runs = [timed(partial(route, site, count)) for site, count in zip(sites, counts, strict=True)]
            time = np.array([run[0] for run in runs])
            watched = np.array(
                [
                    site.ring.length - plain_milp.unseen(site.ring, run[1])[0]
                    for site, run in zip(sites, runs, strict=True)
                ]
            )
            ours = ours or (time, watched)
            yield [
                name,
                seconds_text(median(time)),
                f"{median(time / ours[0]):.1f} ({min(time / ours[0]):.1f})",
                with_worst(np.round(ours[1] - watched, 2) + 0),
            ]

    print_table("A budget for 500 sensors", ["route", "time", "÷ ours (least)", "true metres fewer than ours"], rows())


def _ours(site: Workload, count: int) -> Any:
    return pg.solve(site.perimeter, site.sensors, budget=count).selected


def _seen(site: Workload, points: Any) -> Any:
    away = points[:, None] - shapely.get_coordinates(site.sensors.geometry.array)
    return np.hypot(away[..., 0], away[..., 1])


def _plain_program(site: Workload, count: int) -> Any:
    """A variable for every piece between two crossings of a rim, and all of it handed to HiGHS."""
    rims = shapely.buffer(site.sensors.geometry.to_numpy(), site.sensors["range"].to_numpy(), quad_segs=256)
    crossings = shapely.points(shapely.get_coordinates(shapely.intersection(shapely.boundary(rims), site.ring)))
    cuts = np.unique([0, site.ring.length, *shapely.line_locate_point(site.ring, crossings)])
    middles = shapely.get_coordinates(shapely.line_interpolate_point(site.ring, (cuts[1:] + cuts[:-1]) / 2))
    sees, sensors = sparse.csr_matrix(_seen(site, middles) <= site.sensors["range"].to_numpy()) * 1.0, len(site.sensors)
    is_sensor = np.arange(sensors + len(middles)) < sensors
    rows = [
        LinearConstraint(sparse.hstack([sees, -sparse.eye(len(middles))]), lb=0),
        LinearConstraint(is_sensor * 1.0, ub=count),
    ]
    worth = np.append(np.zeros(sensors), -np.diff(cuts))
    found = milp(worth, constraints=rows, integrality=is_sensor, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
    return site.sensors[found.x[:sensors] > 0.5]


def _spopt(site: Workload, count: int) -> Any:
    import pulp
    from spopt.locate import MCLP

    points, lengths = plain_sight.samples(site.ring, 5)
    model = MCLP.from_cost_matrix(_seen(site, points) / site.sensors["range"].to_numpy(), lengths, 1, count)
    model.solve(pulp.HiGHS(msg=False), results=False)
    return site.sensors[[variable.value() > 0.5 for variable in model.fac_vars]]


def large_sites(seeds: Sequence[int]) -> None:
    """A run that is not proven soon is made again with that limit, to see what it had by then."""

    def rows() -> Iterator[list[str]]:
        sites = [
            (name, shoreline(name), 100_000, reach) for name in ("queens", "staten_island") for reach in (20, 40, 100)
        ]
        for name, polygon, count, reach in [
            *sites,
            ("box of 2,000 by 20 m", shapely.box(*ORIGIN, *(ORIGIN + np.array([2000, 20]))), 10_000, 20),
        ]:
            seconds, proven, over = [], 0, []
            for seed in seeds:
                site = around(polygon, count, reach, seed)
                solve = partial(pg.solve, site.perimeter, site.sensors, fallback="partial")
                time, plan = timed(solve)
                soon = plan if time <= _SOON else solve(time_limit=_SOON - 1)
                seconds.append(time)
                proven += plan.optimal
                over.append(100 * (soon.cost / soon.lower_bound - 1))
            yield [name, f"{count:,}", f"{reach}", f"{proven} of {len(seeds)}", with_worst(seconds), with_worst(over)]

    print_table(
        "Large sites", ["site", "sensors", "reach", "proven", "time, s", f"% over the bound in {_SOON} s"], rows()
    )
