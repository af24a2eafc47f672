"""Inputs that are meant to be hard or slow, and the time that the command takes to start."""

from __future__ import annotations

import compileall
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import shapely

import perimeter_gis as pg

from . import plain_milp
from .measure import in_new_process, peak_megabytes, print_table, seconds_text, timed, with_worst
from .workloads import Workload, around, comb, shoreline, smooth_ring, spiral, wavy_ring

_TIME_LIMIT = 10
_CANCEL_AFTER = 1.0
_SAMPLES = Path(__file__).resolve().parent.parent / "sample_data"


def _nearly_everything(equal_costs: bool) -> Workload:
    """Sensors near the middle of a ragged island, whose rims just fail to hold it."""
    polygon, rng = wavy_ring(6_000), np.random.default_rng(1)
    workload = around(polygon, 10_000, 1_000, equal_costs=equal_costs)
    xy = shapely.get_coordinates(polygon.centroid) + rng.normal(0, 25, (10_000, 2))
    workload.sensors.geometry = shapely.points(xy)
    workload.sensors["range"] = rng.uniform(960, 990, 10_000)
    return workload


def _long_boundary() -> Workload:
    return around(shapely.segmentize(shoreline("staten_island"), 0.5), 10_000, 100)


HARD: dict[str, tuple[Callable[[], Workload], dict[str, Any]]] = {
    "10,000 sensors that each see nearly everything": (partial(_nearly_everything, False), {}),
    "the same, equal costs": (partial(_nearly_everything, True), {}),
    "100,000 sensors that each see half a smooth ring": (lambda: around(smooth_ring(6e3, 2000), 100_000, 1e3), {}),
    "a boundary of 200,000 vertices, 10,000 sensors": (_long_boundary, {}),
    "a comb of 200 teeth, 10,000 sensors": (lambda: around(comb(200, 2_000, 10), 10_000, 100), {}),
    "a spiral of 40 turns, 10,000 sensors, equal costs": (lambda: around(spiral(40, 25), 10_000, 100, 1, True), {}),
    "Staten Island, 10,000 sensors, redundancy 2": (
        lambda: around(shoreline("staten_island"), 10_000, 100),
        {"redundancy": 2},
    ),
    "the same, a budget of 2,000": (lambda: around(shoreline("staten_island"), 10_000, 100), {"budget": 2_000}),
}


def hard_inputs(seeds: Sequence[int]) -> None:
    """One seed each. The last column is how long after the request a cancelled run returned."""
    header = ["input", "time", "peak MB", "cost", "bound", "unseen m", "cancels in"]
    rows = ([name, *in_new_process(_solve_hard, name), in_new_process(_cancel_hard, name)] for name in HARD)
    print_table(f"Hard inputs, with a time limit of {_TIME_LIMIT} s", header, rows)


def _solve_hard(name: str) -> list[str]:
    make, options = HARD[name]
    workload = make()
    solve = partial(pg.solve, workload.perimeter, workload.sensors, fallback="partial", **options)
    seconds, plan = timed(lambda: solve(time_limit=_TIME_LIMIT))
    megabytes, unseen = peak_megabytes(), plain_milp.unseen(workload.ring, plan.selected)[0]
    bound = f"{plan.lower_bound:,.2f}"
    if plan.length_bound_m is not None:
        bound = f"{plan.perimeter_m - plan.length_bound_m:,.0f} m unseen"
    return [
        seconds_text(seconds),
        f"{megabytes:,.0f}",
        f"{plan.cost:,.2f}",
        "proven" if plan.optimal else bound,
        f"{unseen:,.3f}",
    ]


def _cancel_hard(name: str) -> str:
    make, options = HARD[name]
    workload, solve = make(), pg.solve
    request = time.perf_counter() + _CANCEL_AFTER
    with suppress(pg.Cancelled):
        carry_on = lambda *_: time.perf_counter() < request  # noqa: E731
        solve(workload.perimeter, workload.sensors, fallback="partial", progress=carry_on, **options)
        return "done before"
    return seconds_text(time.perf_counter() - request)


def slow_paths(seeds: Sequence[int]) -> None:
    """Footprints as polygons beside the same as circles, and a long PDF beside its first page."""
    header = ["work", "time, s", "beside", "ratio"]
    rows = []
    for work, beside, measure in [
        ("10,000 footprints of 128 sides", "the same as circles", _polygons_and_circles),
        ("a PDF of 4,000 chosen sensors", "its map alone, as a PNG", _pdf_and_png),
    ]:
        slow, plain = np.transpose([measure(seed) for seed in seeds])
        rows.append([work, with_worst(slow), beside, with_worst(slow / plain)])
    print_table("Polygons and long reports", header, rows)


def _polygons_and_circles(seed: int) -> list[float]:
    site = around(shoreline("staten_island"), 10_000, 100, seed)
    shapes = shapely.buffer(site.sensors.geometry.to_numpy(), site.sensors["range"].to_numpy(), quad_segs=32)
    drawn = site.sensors.drop(columns="range").set_geometry(shapes, crs=site.sensors.crs)
    return [timed(partial(pg.solve, site.perimeter, one, fallback="partial"), 5)[0] for one in (drawn, site.sensors)]


def _pdf_and_png(seed: int) -> list[float]:
    site = around(shoreline("staten_island"), 4_000, 100, seed)
    plan = pg.solve(site.perimeter, site.sensors, status="required", fallback="partial")
    with tempfile.TemporaryDirectory() as scratch:
        return [timed(partial(plan.to_file, Path(scratch, name)))[0] for name in ("plan.pdf", "plan.png")]


def start_up(seeds: Sequence[int]) -> None:
    """Whole processes, taken in turns so that both feel the same load."""
    print_table("Start-up", ["command", "time", "times the first row"], _start_up_rows())


def _start_up_rows() -> Iterator[list[str]]:
    # As pip does when it installs, and has done for the libraries.
    compileall.compile_dir(Path(pg.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        site = [str(_SAMPLES / "island.geojson"), str(_SAMPLES / "island_sensors.geojson")]
        commands = {
            "`import geopandas, scipy`": ["-c", "import geopandas, scipy"],
            "`import geopandas, scipy.optimize`": ["-c", "import geopandas, scipy.optimize"],
            "`perimeter-gis --help`": ["-m", "perimeter_gis", "--help"],
            "`perimeter-gis solve` on the sample": ["-m", "perimeter_gis", "solve", *site],
            "the same, with `-o plan.gpkg`": ["-m", "perimeter_gis", "solve", *site, "-o", f"{scratch}/plan.gpkg"],
        }
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        for _ in range(9):
            for name, command in commands.items():
                call = partial(subprocess.run, [sys.executable, *command], check=True, capture_output=True)
                seconds[name].append(timed(call)[0])
                Path(scratch, "plan.gpkg").unlink(missing_ok=True)
    imports = median(next(iter(seconds.values())))
    for name, times in seconds.items():
        yield [name, seconds_text(median(times)), f"{median(times) / imports:.2f}"]
