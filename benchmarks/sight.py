"""Line of sight on synthetic hills and in a synthetic town, beside GDAL's viewshed and plain rays."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import geopandas
import numpy as np
import pandas
import rasterio
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_sight
from .measure import cpu_seconds, in_new_process, peak_megabytes, print_table, seconds_text, timed, with_worst
from .release import in_release
from .workloads import ORIGIN, UTM, Workload, around, fractal_terrain, town

_GDAL_PYTHON = os.environ.get("GDAL_PYTHON", "/usr/bin/python3")
_TERRAINS = ((1, 80), (5, 300), (30, 600))
"""The cell and the sensors' mean range, in metres."""
_SENSORS = 300

_MOUNTS = 280
_LONG_RANGE_M = 600
_MAST_M = 6
_MOUNTS_PER_VIEWSHED = 7
"""GDAL is timed on one mount in so many, and its time scaled up."""


def on_terrain(seeds: Sequence[int]) -> None:
    """The time of four routes, and what three of them cost and wrongly call watched."""
    times = []
    plans = []
    for cell, reach in _TERRAINS:
        with tempfile.TemporaryDirectory() as folder:
            sites = [_hills(Path(folder), cell, reach, seed) for seed in seeds]
            runs = np.array([three_routes(*site) for site in sites])
            release = np.array(in_release(_solving_times, sites))
        clock, processor, cost, hidden = runs.transpose(2, 1, 0)  # Each by (route, seed).
        ratios = (release / clock[0], clock[1] / clock[0], processor[1] / processor[0], clock[2] / clock[0])
        times.append([f"{cell} m", seconds_text(median(clock[0])), *map(_with_least, ratios)])
        for route, name in enumerate(("Perimeter GIS", "GDAL route", "plain rays")):
            plans.append([f"{cell} m", name, f"{median(cost[route]):.1f}", f"{max(hidden[route]):.1f}"])

    header = ["cell", "our time", "release 0.2 ÷ ours", "GDAL route ÷ ours", "GDAL route ÷ ours, in processor time"]
    print_table(f"{_SENSORS} sensors on terrain", [*header, "plain rays ÷ ours"], times)
    print_table("Their plans", ["cell", "route", "cost", "metres called watched but hidden, at worst"], plans)


def among_buildings(seeds: Sequence[int]) -> None:
    """Growth, and the price of sight over open ground. The largest town gets one seed."""

    def rows() -> Iterator[list[str]]:
        for count, its_seeds in ((1_000, seeds), (10_000, seeds), (100_000, seeds[:1])):
            ours, plain, peak = np.array(in_new_process(_towns, count, its_seeds)).T
            release, _, _ = np.array(in_release(_towns, count, its_seeds)).T
            figures = [seconds_text(median(ours)), with_worst(ours / plain), _with_least(release / ours)]
            yield [f"{count:,}", f"{5 * count:,}", *figures, f"{max(peak):.0f} MB"]

    header = ["sensors", "buildings", "our time", "÷ open ground", "release 0.2 ÷ ours", "peak memory"]
    print_table("Among buildings", header, rows())


def long_range_design(seeds: Sequence[int]) -> None:
    """A design in which every mount has the whole fence in range, on cells of 1 m."""
    runs = []
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            site, mounts, terrain = _hill_site(Path(folder), seed)
            ours = in_new_process(_designing_times, site, mounts, terrain)
            release = in_release(_designing_times, site, mounts, terrain)
            sample = mounts[::_MOUNTS_PER_VIEWSHED].assign(id=0, cost=0, range=_LONG_RANGE_M, height=_MAST_M)
            viewsheds, _ = _viewsheds(sample, terrain)
        runs.append((*ours, *release, viewsheds * len(mounts) / len(sample)))
    whole, sight, cost, release_whole, release_sight, release_cost, viewsheds = np.array(runs).T
    rows = [
        ["line of sight", seconds_text(median(sight)), *map(_with_least, (release_sight / sight, viewsheds / sight))],
        ["the whole design", seconds_text(median(whole)), _with_least(release_whole / whole), ""],
    ]
    title = (
        f"{_MOUNTS} mounts with a range of {_LONG_RANGE_M} m, at {max(cost / release_cost):.3f} of the release's cost"
    )
    print_table(title, ["work", "our time", "release 0.2 ÷ ours", "GDAL's viewsheds ÷ ours"], rows)


def three_routes(workload: Workload, terrain: Path) -> list[tuple[float, ...]]:
    """For each route its clock and processor seconds, its cost, and the metres it calls watched that are hidden."""
    with rasterio.open(terrain) as raster:
        inverse, cell = ~raster.transform, raster.res[0]
        relief = plain_sight.Terrain(
            raster.read(1).astype(float), lambda xy: np.column_stack(inverse * tuple(xy.T)) - 0.5
        )
    ground, sensors = plain_sight.Ground(terrain=relief), workload.sensors
    points, lengths = plain_sight.samples(workload.ring, cell / 7)

    def judged(seconds: Any, chosen: Any, gaps: Any) -> tuple[float, ...]:
        claimed = ~shapely.dwithin(shapely.points(points), shapely.union_all(gaps), 0.01)
        claimed[np.concatenate(plain_sight.sees(points, sensors[chosen], ground))] = False
        return *seconds, sensors["cost"][chosen].sum(), lengths[claimed].sum()

    ours, plan = _solved(workload, terrain)
    drawing, drawn = _viewsheds(sensors, terrain)
    solving, by_gdal = _both_times(lambda: pg.solve(workload.perimeter, drawn, fallback="partial"), 3)
    rays, by_rays = _both_times(lambda: _by_rays(workload, ground, cell))
    return [
        judged(ours, plan.chosen, plan.gaps.geometry),
        judged(drawing + solving, by_gdal.chosen, by_gdal.gaps.geometry),
        judged(rays, by_rays, plan.gaps.geometry),
    ]


def _both_times(call: Callable[[], Any], repeats: int = 1) -> tuple[Any, Any]:
    """The median seconds of a call by the clock and on all processors, and its last result."""
    seconds = []
    for _ in range(repeats):
        began = cpu_seconds()
        clock, result = timed(call)
        seconds.append((clock, cpu_seconds() - began))
    return np.median(seconds, axis=0), result


def _solved(workload: Workload, terrain: Path) -> tuple[Any, Any]:
    return _both_times(lambda: pg.solve(workload.perimeter, workload.sensors, terrain=terrain), 3)


def _solving_times(sites: list[tuple[Workload, Path]]) -> list[float]:
    return [_solved(*site)[0][0] for site in sites]


def _with_least(ratios: Any) -> str:
    return f"{median(ratios):.1f} ({min(ratios):.1f})"


def _viewsheds(sensors: Any, terrain: Path) -> tuple[float, Any]:
    table = np.column_stack([shapely.get_coordinates(sensors.geometry), sensors["range"], sensors["height"]])
    job = json.dumps({"terrain": str(terrain), "sensors": table.tolist()})
    command = [_GDAL_PYTHON, str(Path(__file__).with_name("gdal_viewsheds.py"))]
    answer = json.loads(subprocess.run(command, input=job, capture_output=True, text=True, check=True).stdout)
    shapes = shapely.from_wkb(answer["shapes"])
    return answer["seconds"], geopandas.GeoDataFrame(sensors[["id", "cost"]], geometry=shapes, crs=sensors.crs)


def _by_rays(workload: Workload, ground: plain_sight.Ground, step: float) -> Any:
    points, _ = plain_sight.samples(workload.ring, step)
    seen = plain_sight.sees(points, workload.sensors, ground)
    rows = np.concatenate(seen)
    matrix = sparse.csc_array((np.ones(len(rows)), rows, np.cumsum([0, *map(len, seen)])), (len(points), len(seen)))
    demand = LinearConstraint(matrix, np.bincount(rows, minlength=len(points)) > 0)
    return milp(workload.sensors["cost"], constraints=demand, integrality=1, bounds=Bounds(0, 1)).x > 0.5


def _hills(folder: Path, cell: float, reach: float, seed: int) -> tuple[Workload, Path]:
    """Fractal ground, and a round site on it."""
    path = fractal_terrain(folder, 5 * reach, cell, seed)
    workload = around(shapely.Point(ORIGIN).buffer(2.2 * reach), _SENSORS, reach, seed)
    return Workload(workload.perimeter, workload.sensors.assign(height=4.0)), path


def _hill_site(folder: Path, seed: int) -> tuple[Any, Any, Path]:
    """A round site 440 m across on fractal ground, and mounts 3 m inside its fence."""
    polygon = shapely.Point(ORIGIN).buffer(220, quad_segs=5)
    ring = polygon.buffer(-3).exterior
    posts = shapely.line_interpolate_point(ring, np.arange(_MOUNTS) / _MOUNTS, normalized=True)
    site, mounts = (geopandas.GeoDataFrame(geometry=shapes, crs=UTM) for shapes in ([polygon], posts))
    # GDAL works on all the cells in range, so the raster is kept as small as the site allows.
    return site, mounts, fractal_terrain(folder, 230, 1, seed)


def _designing_times(site: Any, mounts: Any, terrain: Path) -> tuple[float, float, float]:
    """The seconds of the whole design and of its first stage of line of sight, and the design's cost."""
    catalogue = pandas.DataFrame(
        {"model": ["thermal"], "cost": 9000, "range": _LONG_RANGE_M, "fov": 25, "height": _MAST_M}
    )
    began: dict[str, float] = {}

    def note(share: float, stage: str) -> None:
        began.setdefault(stage, time.perf_counter())

    whole, plan = timed(lambda: pg.design(site, catalogue, mounts=mounts, terrain=terrain, progress=note))
    durations = dict(zip(began, np.diff(list(began.values())), strict=False))
    return whole, durations["Following lines of sight"], plan.cost


def _towns(count: int, seeds: Sequence[int]) -> list[tuple[float, float, float]]:
    return [_town(count, seed) for seed in seeds]


def _town(count: int, seed: int) -> tuple[float, float, float]:
    workload, buildings = town(count, seed)
    plain, _ = timed(lambda: pg.solve(workload.perimeter, workload.sensors, fallback="partial"), 3)
    ours, _ = timed(lambda: pg.solve(workload.perimeter, workload.sensors, obstacles=buildings, height=4), 3)
    return ours, plain, peak_megabytes()
