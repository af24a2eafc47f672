"""Designs under a budget or for a target: beside release 0.2 and a plain 0-1 program, which get 8 s each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_sight
from .designs import CATALOGUE, works
from .measure import in_new_process, print_table, timed, with_worst
from .release import in_release

_PEERS_LIMIT = 8
_MODELS = CATALOGUE[:3]
_QUESTIONS: list[tuple[float, dict[str, Any]]] = [
    (1500, {"budget": 10_000}),
    (1500, {"target": 0.8}),
    (0, {"budget": 4_000}),
]
"""The price of a pole, and what is asked. The plain program is tried on the first."""
_POINT_STEP = 4
_BEARING_STEP = 5


class _Run(NamedTuple):
    """The `result` is the metres watched under a budget, and the cost for a target. Its `bound` is in the same unit."""

    seconds: float
    result: float
    bound: float


def partial_designs(seeds: Sequence[int]) -> None:
    """A fence of 1 km among 50 sheds. Medians over the seeds, with the worst for us in brackets."""
    header = ["pole", "asked", "route", "time, s", "how much worse than ours, %", "distance to its own bound, %"]
    print_table("Designs that do not watch everything", header, _rows(seeds))


def _rows(seeds: Sequence[int]) -> Iterator[list[str]]:
    sites = [works(1000, 50, seed) for seed in seeds]
    for pole, asked in _QUESTIONS:
        runs = {
            "ours": [in_new_process(_designed, site, pole, asked) for site in sites],
            "release 0.2": [in_release(_designed, site, pole, asked | {"time_limit": _PEERS_LIMIT}) for site in sites],
        }
        if (pole, asked) == _QUESTIONS[0]:
            runs["plain program"] = [_by_plain_program(site, pole, asked["budget"]) for site in sites]
        ours = np.array(runs["ours"])[:, 1]
        [(option, value)] = asked.items()
        for route, figures in runs.items():
            seconds, result, bound = np.array(figures).T
            worse = 100 * (1 - result / ours if option == "budget" else result / ours - 1)
            distance = "no bound" if np.isnan(bound).any() else with_worst(100 * np.abs(bound / result - 1))
            times = with_worst(seconds)
            yield [
                f"{pole:,}",
                f"{option} {value:,}",
                route,
                times,
                f"{np.median(worse):.1f} ({worse.min():.1f})",
                distance,
            ]


def _designed(site: tuple[Any, Any, Any], pole: float, asked: dict[str, Any]) -> _Run:
    fence, mounts, sheds = site
    seconds, plan = timed(lambda: pg.design(fence, _MODELS, mounts=mounts, obstacles=sheds, mount_cost=pole, **asked))
    if "budget" in asked:
        return _Run(seconds, plan.perimeter_m - plan.uncovered_m, plan.length_bound_m or 0.0)
    return _Run(seconds, plan.cost, plan.lower_bound)


def _by_plain_program(site: tuple[Any, Any, Any], pole: float, budget: float) -> _Run:
    """Its bound holds only for its own points and bearings, so it has none. Its metres are those of its points."""
    seconds, metres = timed(lambda: _plain_program(site, pole, budget))
    return _Run(seconds, metres, np.nan)


def _plain_program(site: tuple[Any, Any, Any], pole: float, budget: float) -> float:
    """Maximal covering of evenly spaced points, with a variable for each camera at each of some even bearings."""
    fence, mounts, sheds = site
    points, lengths = plain_sight.samples(fence.geometry.iloc[0].exterior, _POINT_STEP)
    ground = plain_sight.Ground(sheds.geometry.to_numpy())
    azimuths = np.arange(0, 360, _BEARING_STEP)[:, None]
    views = []
    prices = []
    on_mount = []
    for mount, place in enumerate(shapely.get_coordinates(mounts.geometry)):
        distance = np.hypot(*(points - place).T)
        aside = np.abs((np.degrees(np.arctan2(*(points - place).T)) - azimuths + 180) % 360 - 180)
        in_sight = ground.seen(place, 4, points)
        for model in _MODELS.to_dict("records"):
            in_range = (distance >= model["min_range"]) & (distance <= model["range"])
            distinct = np.unique(in_sight & in_range & (aside <= model["fov"] / 2), axis=0)
            views.append(distinct)
            prices += [model["cost"]] * len(distinct)
            on_mount += [mount] * len(distinct)

    # The variables are the cameras, the mounts and the points.
    sees = sparse.csr_matrix(np.concatenate(views).T * 1.0)
    standing = sparse.identity(len(mounts), format="csr")[on_mount]
    matrix = sparse.bmat([[-sees, None, sparse.identity(len(points))], [sparse.identity(len(prices)), -standing, None]])
    cost = np.concatenate([prices, np.full(len(mounts), pole), np.zeros(len(points))])
    found = milp(
        np.append(np.zeros(len(prices) + len(mounts)), -lengths),
        constraints=[LinearConstraint(matrix, ub=0), LinearConstraint(cost, ub=budget)],
        integrality=cost > 0,
        bounds=Bounds(0, 1),
        options={"time_limit": _PEERS_LIMIT},
    )
    return 0.0 if found.x is None else float(-found.fun)
