"""Line of sight on synthetic hills and in a synthetic town, beside GDAL's viewshed and plain rays."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import geopandas
import numpy as np
import rasterio
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg

from . import plain_sight
from .measure import in_new_process, peak_megabytes, print_table, seconds_text, timed
from .workloads import ORIGIN, Workload, around, fractal_terrain, town

_GDAL_PYTHON = os.environ.get("GDAL_PYTHON", "/usr/bin/python3")
_TERRAINS = ((1, 80), (5, 300), (30, 600))
"""The cell and the sensors' mean range, in metres."""
_SENSORS = 300


def on_terrain(seeds: Sequence[int]) -> None:
    """Time, cost and hidden metres of three routes."""
    header = ["cell", "ours", "GDAL route ÷ ours", "plain rays ÷ ours", "cost: ours, GDAL, rays", "hidden m: the same"]

    def rows() -> Iterator[list[str]]:
        for cell, reach in _TERRAINS:
            with tempfile.TemporaryDirectory() as folder:
                runs = np.array([three_routes(*_hills(Path(folder), cell, reach, seed)) for seed in seeds])
            seconds, costs, hidden = runs.transpose(2, 1, 0)
            ratios = [f"{median(one):.1f} (worst {min(one):.1f})" for one in seconds[1:] / seconds[0]]
            sums = [", ".join(f"{median(one):.1f}" for one in figures) for figures in (costs, hidden)]
            yield [f"{cell} m", seconds_text(median(seconds[0])), *ratios, *sums]

    print_table(f"{_SENSORS} sensors on terrain", header, rows())


def among_buildings(seeds: Sequence[int]) -> None:
    """Growth, and the price of sight over open ground."""

    def rows() -> Iterator[list[str]]:
        for count in (1_000, 10_000, 100_000):
            ours, plain, peak = np.array([in_new_process(_town, count, seed) for seed in seeds]).T
            ratio = f"{median(ours / plain):.1f} (worst {max(ours / plain):.1f})"
            yield [f"{count:,}", f"{5 * count:,}", seconds_text(median(ours)), ratio, f"{max(peak):.0f} MB"]

    print_table("Among buildings", ["sensors", "buildings", "time", "÷ open ground", "peak memory"], rows())


def three_routes(workload: Workload, terrain: Path) -> list[tuple[float, float, float]]:
    """For each route its seconds, its cost, and the metres that it calls watched and that rays find hidden."""
    with rasterio.open(terrain) as raster:
        inverse, cell = ~raster.transform, raster.res[0]
        relief = plain_sight.Terrain(
            raster.read(1).astype(float), lambda xy: np.column_stack(inverse * tuple(xy.T)) - 0.5
        )
    ground, sensors = plain_sight.Ground(terrain=relief), workload.sensors
    points, lengths = plain_sight.samples(workload.ring, cell / 7)

    def judged(seconds: float, chosen: Any, gaps: Any) -> tuple[float, float, float]:
        claimed = ~shapely.dwithin(shapely.points(points), shapely.union_all(gaps), 0.01)
        claimed[np.concatenate(plain_sight.sees(points, sensors[chosen], ground))] = False
        return seconds, sensors["cost"][chosen].sum(), lengths[claimed].sum()

    ours, plan = timed(lambda: pg.solve(workload.perimeter, sensors, terrain=terrain), 3)
    seconds, drawn = _viewsheds(sensors, terrain)
    solving, by_gdal = timed(lambda: pg.solve(workload.perimeter, drawn, fallback="partial"))
    rays, by_rays = timed(lambda: _by_rays(workload, ground, cell))
    return [
        judged(ours, plan.chosen, plan.gaps.geometry),
        judged(seconds + solving, by_gdal.chosen, by_gdal.gaps.geometry),
        judged(rays, by_rays, plan.gaps.geometry),
    ]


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


def _town(count: int, seed: int) -> tuple[float, float, float]:
    workload, buildings = town(count, seed)
    plain, _ = timed(lambda: pg.solve(workload.perimeter, workload.sensors, fallback="partial"), 3)
    ours, _ = timed(lambda: pg.solve(workload.perimeter, workload.sensors, obstacles=buildings, height=4), 3)
    return ours, plain, peak_megabytes()
