"""Designs for synthetic fences among synthetic buildings, beside release 0.2, a plain program and a rule of thumb."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

import geopandas
import numpy as np
import pandas
import pyproj
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_sight
from .measure import in_new_process, peak_megabytes, print_table, seconds_text, timed
from .release import in_release
from .workloads import ORIGIN, UTM

CATALOGUE = pandas.DataFrame(
    [
        ("narrow", 900, 120, 15, 15, 4),
        ("medium", 600, 60, 35, 6, 4),
        ("wide", 400, 25, 90, 2, 4),
        ("long", 1700, 200, 9, 30, 4),
        ("dome", 1000, 30, 360, 0, 4),
    ],
    columns=["model", "cost", "range", "fov", "min_range", "height"],
)
_POLE = 1500
_ROUTES = ("ours", "release 0.2", "plain program", "rule of thumb")


def designs(seeds: Sequence[int]) -> None:
    """A fence of 1 km beside the peers, and for the first seed one of 10 km alone."""

    def beside() -> Iterator[list[str]]:
        for pole in (0, _POLE):
            runs = np.array([_by_every_route(pole, seed) for seed in seeds])  # seeds by routes by figures
            for name, (seconds, cost, bound, unseen) in zip(_ROUTES, runs.transpose(1, 2, 0), strict=True):
                figures = (seconds / runs[:, 0, 0], cost / runs[:, 0, 1], 100 * (1 - bound / cost), unseen)
                yield [f"{pole:,}", name, seconds_text(median(seconds)), *map(_with_worst, figures)]

    def alone() -> Iterator[list[str]]:
        for pole in (0, _POLE):
            yield [f"{pole:,}", *(f"{figure:.3g}" for figure in in_new_process(_long_fence, pole, seeds[0]))]

    heading = ["cost of a pole", "route", "time", "time ÷ ours", "cost ÷ ours", "% over its bound", "unseen m"]
    print_table("1 km, 3 models", heading, beside())
    heading = ["cost of a pole", "first design, s", "time, s", "% over its bound", "peak MB"]
    print_table("10 km, 500 buildings, 5 models", heading, alone())


def works(length: float, buildings: int, seed: int) -> tuple[Any, Any, Any]:
    """A crooked fence with a corner about every 70 m, mounts 10 m apart inside it, and sheds on both sides."""
    rng, corners = np.random.default_rng(seed), round(length / 70)
    turn = np.exp(2j * np.pi * (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) / corners)
    ring = turn * (length / 7 + rng.uniform(-22, 22, corners))
    ring *= length / np.abs(ring - np.roll(ring, 1)).sum()
    polygon = shapely.Polygon(np.column_stack([ring.real, ring.imag]) + ORIGIN)
    spots = shapely.get_coordinates(
        shapely.line_interpolate_point(polygon.exterior, rng.uniform(0, length, 4 * buildings))
    )
    spots += rng.uniform(-50, 50, spots.shape)
    sheds = shapely.box(*spots.T, *(spots + rng.uniform(6, 22, spots.shape)).T)
    sheds = sheds[shapely.distance(sheds, polygon.exterior) > 3][:buildings]
    inner = polygon.buffer(-2, join_style="mitre").exterior
    mounts = shapely.line_interpolate_point(inner, np.arange(0, inner.length, 10))
    site, posts, obstacles = (geopandas.GeoDataFrame(geometry=one, crs=UTM) for one in ([polygon], mounts, sheds))
    return site, posts, obstacles


def _by_every_route(pole: float, seed: int) -> list[tuple[float, ...]]:
    """For each route its seconds, cost and bound, and the metres that plain rays find unseen."""
    site, mounts, sheds = works(1000, 50, seed)
    ring = site.geometry.iloc[0].exterior
    ground = plain_sight.Ground(sheds.geometry.to_numpy())
    ours = in_new_process(_designed, pole, seed)
    # Each of these two may take a minute of one core, so they run side by side.
    with ThreadPoolExecutor(1) as thread:
        released = thread.submit(in_release, _designed, pole, seed)
        plain_seconds, plain = timed(lambda: _plain_program(ring, mounts, ground, CATALOGUE[:3], pole))
    thumb_seconds, by_rule = timed(lambda: _rule_of_thumb(ring, CATALOGUE.iloc[0]))
    points, lengths = plain_sight.samples(ring, 0.05)

    def judged(seconds: float, sensors: Any, least: float) -> tuple[float, ...]:
        seen = np.concatenate(plain_sight.sees(points, sensors, ground))
        cost = sensors["cost"].sum() + pole * len(set(sensors.geometry.to_wkb()))
        return seconds, cost, least, np.delete(lengths, seen).sum()

    routes = [ours, released.result(), (plain_seconds, *plain), (thumb_seconds, by_rule, np.nan)]
    return [judged(*route) for route in routes]


def _designed(pole: float, seed: int) -> tuple[float, Any, float]:
    """The seconds, the sensors and the bound of `design`, with the default time limit."""
    site, mounts, sheds = works(1000, 50, seed)
    seconds, plan = timed(lambda: pg.design(site, CATALOGUE[:3], mounts=mounts, obstacles=sheds, mount_cost=pole))
    # Plain rays take azimuths from grid north.
    middle = site.centroid.to_crs(4326).iloc[0]
    convergence = pyproj.Proj(UTM).get_factors(middle.x, middle.y).meridian_convergence
    return seconds, plan.selected.assign(azimuth=plan.selected["azimuth"].fillna(0) - convergence), plan.lower_bound


def _plain_program(ring: Any, mounts: Any, ground: Any, catalogue: Any, pole: float) -> tuple[Any, float]:
    """Points 1 m apart, every bearing that has one on its edge, and all of it handed to HiGHS for a minute."""
    points, columns, rows = plain_sight.samples(ring, 1)[0], [], []
    for mount, place in enumerate(shapely.get_coordinates(mounts.geometry)):
        distance, bearing = np.hypot(*(points - place).T), np.degrees(np.arctan2(*(points - place).T))
        near = np.flatnonzero(distance <= catalogue["range"].max())
        near = near[ground.seen(place, 4, points[near])]
        for model in catalogue.to_dict("records"):
            own = near[(distance[near] <= model["range"]) & (distance[near] >= model["min_range"])]
            holds = (bearing[own] - bearing[own, None]) % 360 <= model["fov"]
            order = np.argsort(bearing[own])
            for edge in order[(holds[order] & ~holds[np.roll(order, 1)]).any(axis=1) | (order == order[:1])]:
                azimuth = bearing[own[edge]] + model["fov"] / 2 - 1e-7
                columns.append(model | {"mount": mount, "azimuth": azimuth, "geometry": shapely.Point(place)})
                rows.append(own[holds[edge]])
    table, flat = geopandas.GeoDataFrame(columns), np.concatenate(rows)
    cover = sparse.csc_array((np.ones(len(flat)), flat, np.cumsum([0, *map(len, rows)])), (len(points), len(table)))
    standing = sparse.csr_array((np.ones(len(table)), (table.index, table["mount"])), (len(table), len(mounts)))
    tied = [[sparse.identity(len(table)), -standing]] if pole else []
    matrix = sparse.bmat([[-cover, sparse.csr_array((len(points), len(mounts)))], *tied])
    most = np.append(-np.minimum(cover.sum(axis=1), 1), np.zeros(len(table) * len(tied)))
    cost = np.append(table["cost"], np.full(len(mounts), pole))
    found = milp(
        cost,
        constraints=LinearConstraint(matrix, ub=most),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": 60},
    )
    return table[found.x[: len(table)] > 0.5], found.mip_dual_bound


def _rule_of_thumb(ring: Any, model: Any) -> Any:
    """Along each side, poles so near that each camera covers the next one's dead zone. The first stands before it."""
    corners, cameras = shapely.get_coordinates(ring) @ [1, 1j], []
    for start, end in itertools.pairwise(corners):
        way = (end - start) / abs(end - start)
        for along in np.arange(
            -model["min_range"], abs(end - start) - model["min_range"], model["range"] - model["min_range"]
        ):
            place, azimuth = start + way * along, 90 - np.degrees(np.angle(way))
            cameras.append({**model, "azimuth": azimuth, "geometry": shapely.Point(place.real, place.imag)})
    return geopandas.GeoDataFrame(cameras)


def _long_fence(pole: float, seed: int) -> tuple[float, float, float, float]:
    (site, _, sheds), began, found = works(10_000, 500, seed), time.perf_counter(), []

    def watch(_: float, message: str) -> None:
        if "so far" in message:
            found.append(time.perf_counter() - began)

    seconds, plan = timed(lambda: pg.design(site, CATALOGUE, obstacles=sheds, mount_cost=pole, progress=watch))
    return found[0], seconds, 100 * (1 - plan.lower_bound / plan.cost), peak_megabytes()


def _with_worst(values: Any) -> str:
    return "" if np.isnan(values).all() else f"{median(values):.3g} ({min(values):.3g} to {max(values):.3g})"
