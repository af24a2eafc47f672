"""Shrinking beside a plain solve, and planning again beside a cold solve."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import median

import geopandas
import numpy as np
import shapely

import perimeter_gis as pg

from .measure import in_new_process, megabytes_now, print_table, seconds_text, timed
from .workloads import ORIGIN, UTM, Workload, around, over, shoreline, without_sensors_in

_RANGES = (100, 80, 60)
_FAILURES = 50
_EVENTS = 1_000
_MOST_OFFLINE = 40


def shrinking(seeds: Sequence[int]) -> None:
    """The same site with all its sensors, and with a dead area."""
    header = ["site", "sensors", "plain solve", "with shrinking", "ratio", "times the row above", "area kept"]
    print_table("Shrinking", header, _shrinking_rows(seeds))


def _shrinking_rows(seeds: Sequence[int]) -> Iterator[list[str]]:
    for kind in ("square, dead corner", "Staten Island, dead shore", "Staten Island, sensors on the shore only"):
        before = None
        for count in (10_000,) if kind.endswith("only") else (10_000, 100_000):
            runs = [in_new_process(_shrink_once, kind, count, seed) for seed in seeds]
            plain, shrunk, kept = (median(column) for column in zip(*runs, strict=True))
            growth = f"{shrunk / before:.1f}" if before else ""
            times = seconds_text(plain), seconds_text(shrunk), f"{shrunk / plain:.1f}"
            yield ["" if before else kind, f"{count:,}", *times, growth, f"{kept:.1%}"]
            before = shrunk


def _shrink_once(kind: str, count: int, seed: int) -> tuple[float, float, float]:
    if kind.startswith("square"):
        side = 100 * np.sqrt(count)
        whole, dead = over(shapely.box(*ORIGIN, *ORIGIN + side), count, seed), shapely.Point(ORIGIN).buffer(0.3 * side)
    else:
        land = shoreline("staten_island")
        on_shore = land.exterior.interpolate(0.1 * seed, normalized=True)
        only = kind.endswith("only")
        whole = around(land, count, 100, seed) if only else over(land, count, seed)
        dead = on_shore.buffer(300 if only else 2_500)
    broken = without_sensors_in(whole, dead)
    _solve(whole)
    plain, _ = timed(partial(_solve, whole), 3)
    shrunk, plan = timed(partial(_solve, broken), 3)
    if (plan.status, plan.optimal) != ("shrunk", True):
        raise RuntimeError(f"The benchmark needs a proven shrunk plan, and got {plan!r}.")
    return plain, shrunk, plan.area_kept or 0.0


def _solve(workload: Workload, wind: pg.Wind | None = None) -> pg.Plan:
    return _with_layer(pg.solve(workload.perimeter, workload.sensors, fallback="shrink", wind=wind))


def _with_layer(plan: pg.Plan) -> pg.Plan:
    """A measurement runs until the selected sensors are there as a layer."""
    len(plan.selected)
    return plan


def normalising(seeds: Sequence[int]) -> None:
    """A shoreline as a hole, a sensor every 30 m along it, and a tolerance of a quarter of the range."""
    header = ["shoreline", "vertices", *(f"range {reach} m" for reach in _RANGES)]
    print_table("Vertices kept", header, map(_vertices_kept, ("governors_island", "staten_island", "queens")))


def _vertices_kept(name: str) -> list[str]:
    land = shoreline(name)
    polygon = geopandas.GeoSeries([land.buffer(500).envelope.difference(land)], crs=UTM)
    sensors = geopandas.GeoSeries(land.exterior.interpolate(np.arange(0, land.length, 30)), crs=UTM)
    polygons = (pg.normalise_holes(polygon, sensors, range=reach, tolerance=reach / 4).geometry[0] for reach in _RANGES)
    before, after = len(land.exterior.coords) - 1, [len(one.interiors[0].coords) - 1 for one in polygons]
    return [name.replace("_", " ").title(), f"{before:,}", *(f"{kept:,} ({kept / before:.1%})" for kept in after)]


def replanning(seeds: Sequence[int]) -> None:
    """Staten Island with 10,000 sensors."""
    header = ["costs", "change", "cold solve", "update", "times faster", "slowest tenth of updates"]
    print_table("Planning again", header, _replanning_rows(seeds))
    marks = in_new_process(_memory_over_events)
    print_table(
        "Memory over events", ["events", *map(str, marks)], [["MB", *(f"{size:.0f}" for size in marks.values())]]
    )


def _replanning_rows(seeds: Sequence[int]) -> Iterator[list[str]]:
    for equal_costs in (False, True):
        runs = [in_new_process(_replan_once, equal_costs, seed) for seed in seeds]
        for number, change in enumerate(("a chosen sensor fails", "the wind turns")):
            cold, warm = (np.concatenate([run[number][side] for run in runs]) for side in (0, 1))
            times = (seconds_text(float(np.median(side))) for side in (cold, warm))
            ratio, slow = np.median(cold) / np.median(warm), seconds_text(float(np.quantile(warm, 0.9)))
            yield ["equal" if equal_costs else "by range", change, *times, f"{ratio:.2f}", f"over {slow}"]


def _replan_once(equal_costs: bool, seed: int) -> list[tuple[list[float], list[float]]]:
    workload, rng = around(shoreline("staten_island"), 10_000, 100, seed, equal_costs), np.random.default_rng(seed)
    failing, turning = (pg.Planner(workload.perimeter, workload.sensors) for _ in range(2))
    plan, _ = failing.solve(), turning.solve()
    cold, failures = [timed(partial(_solve, workload))[0] for _ in range(5)], []
    for _ in range(_FAILURES):
        failed = rng.choice(plan.selected["sensor_id"].to_numpy())
        seconds, plan = timed(lambda failed=failed: _with_layer(failing.update(offline=[failed])))  # type: ignore[misc]
        failures.append(seconds)
    windy, turns = [], []
    for wind in (pg.Wind(rng.uniform(2, 8), rng.uniform(0, 360)) for _ in range(12)):
        windy.append(timed(partial(_solve, workload, wind))[0])
        turns.append(timed(lambda wind=wind: _with_layer(turning.update(wind=wind)))[0])  # type: ignore[misc]
    return [(cold, failures), (windy, turns)]


def _memory_over_events() -> dict[int, float]:
    """Failures and returns, and a new wind every 50 events."""
    workload, rng = around(shoreline("staten_island"), 10_000, 100), np.random.default_rng(0)
    planner = pg.Planner(workload.perimeter, workload.sensors)
    offline: list[str] = []
    marks = {}
    for event in range(1, _EVENTS + 1):
        if event % 50 == 25:
            planner.update(wind=pg.Wind(rng.uniform(0, 8), rng.uniform(0, 360)))
        elif rng.random() < len(offline) / _MOST_OFFLINE:
            planner.update(online=[offline.pop(rng.integers(len(offline)))])
        else:
            offline.append(rng.choice(planner.solve().summary()["selected"]))
            planner.update(offline=offline[-1:])
        if event % 200 == 0 or event == 100:
            gc.collect()
            marks[event] = megabytes_now()
    return marks
