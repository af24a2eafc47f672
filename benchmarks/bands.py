"""What a band of ground adds to a plan's time, and a design with a band and errors beside a plain 0-1 program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_sight
from .designs import CATALOGUE, works
from .measure import print_table, timed, with_worst
from .workloads import town

_INSIDE_M, _OUTSIDE_M = 3.0, 2.0
_AIM_ERROR_DEG, _POSITION_ERROR_M = 1.0, 0.5
_PLAIN_LIMIT_S = 300


def bands(seeds: Sequence[int]) -> None:
    """10,000 sensors with and without a band, and a design for a fence of 700 m."""

    def plans() -> Iterator[list[str]]:
        for ground in ("open", "50,000 buildings"):
            ratios = np.array([_with_a_band(ground != "open", seed) for seed in seeds])
            yield [ground, *map(with_worst, ratios.T)]

    def designs() -> Iterator[list[str]]:
        runs = np.array([beside_the_plain_program(*works(700, 20, seed), CATALOGUE[:3]) for seed in seeds])
        yield [*map(with_worst, runs.T)]

    print_table("A band of 3 m ÷ no band", ["ground", "inside", "on both sides"], plans())
    header = ["our time ÷ the plain program's", "our cost ÷ the plain program's", "our % over the bound"]
    print_table("A design with a band and errors", header, designs())


def _with_a_band(among_buildings: bool, seed: int) -> list[float]:
    workload, buildings = town(10_000, seed)
    ground = {"obstacles": buildings, "height": 4} if among_buildings else {}
    solve = partial(pg.solve, workload.perimeter, workload.sensors, fallback="partial", **ground)
    plain, _ = timed(solve, 3)
    return [timed(partial(solve, band_inside=3, band_outside=outside), 3)[0] / plain for outside in (0, 3)]


def beside_the_plain_program(site: Any, mounts: Any, sheds: Any, catalogue: Any) -> tuple[float, float, float]:
    """Our time and our cost over the plain program's, and how far ours is over its bound, in percent."""
    ours, plan = timed(
        lambda: pg.design(
            site,
            catalogue,
            mounts=mounts,
            obstacles=sheds,
            band_inside=_INSIDE_M,
            band_outside=_OUTSIDE_M,
            aim_error=_AIM_ERROR_DEG,
            position_error=_POSITION_ERROR_M,
        )
    )
    plain, cost = timed(lambda: _plain_program(site.geometry.iloc[0], mounts, sheds, catalogue))
    return ours / plain, plan.cost / cost, 100 * (plan.cost / plan.lower_bound - 1)


def _plain_program(site: Any, mounts: Any, sheds: Any, catalogue: Any) -> float:
    """Sections 1 m apart, and every bearing that has one on its edge. It leaves out corners' fans and penumbras."""
    ring = shapely.geometry.polygon.orient(site).exterior
    chainage = np.arange(0.5, ring.length, 1)
    foot, ahead = (shapely.get_coordinates(ring.interpolate(chainage + by)) @ [1, 1j] for by in (0, 1e-3))
    inward = 1j * (ahead - foot) / np.abs(ahead - foot)
    # Shape (sections, points across).
    points = foot[:, None] + inward[:, None] * np.arange(-_OUTSIDE_M, _INSIDE_M + 0.1, 0.5)
    ground = plain_sight.Ground(sheds.geometry.to_numpy())
    xy = np.stack([points.real, points.imag], axis=-1)
    is_indoors = shapely.contains_xy(shapely.union_all(ground.shapes), xy[..., 0], xy[..., 1])

    rows, costs = [], []
    for place in shapely.get_coordinates(mounts.geometry):
        offset = points - complex(*place)
        near = np.flatnonzero(np.abs(offset).max(axis=1) <= catalogue["range"].max())
        is_seen = ground.seen(place, 4, xy[near].reshape(-1, 2)).reshape(len(near), -1)
        near = near[(is_seen | is_indoors[near]).all(axis=1)]
        for model in catalogue.itertuples():
            distance = np.abs(offset[near])
            is_in_range = (distance <= model.range - _POSITION_ERROR_M) & (
                distance >= model.min_range + _POSITION_ERROR_M
            )
            own = near[is_in_range.all(axis=1)]
            for held in _sections_by_bearing(offset[own], model.fov):
                rows.append(own[held])
                costs.append(model.cost)
    flat = np.concatenate(rows)
    cover = sparse.csc_array((np.ones(len(flat)), flat, np.cumsum([0, *map(len, rows)])), (len(foot), len(rows)))
    covered = LinearConstraint(cover, lb=np.minimum(cover.sum(axis=1), 1))
    found = milp(costs, constraints=covered, integrality=1, bounds=Bounds(0, 1), options={"time_limit": _PLAIN_LIMIT_S})
    return float(found.fun)


def _sections_by_bearing(offset: Any, fov: float) -> Any:
    """A row for each distinct bearing worth trying, flagging the sections that it holds."""
    if not len(offset):
        return []
    leeway = np.radians(fov / 2 - _AIM_ERROR_DEG) - np.arcsin(_POSITION_ERROR_M / np.abs(offset))
    angle = np.angle(offset[:, :1]) + np.angle(offset * offset[:, :1].conj())
    low = (angle - leeway).max(axis=1)
    width = (angle + leeway).min(axis=1) - low
    return np.unique((low[width >= 0, None] - low) % (2 * np.pi) <= width, axis=0)
