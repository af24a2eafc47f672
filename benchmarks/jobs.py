"""How long the usual jobs take, with every default, on synthetic sites."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import perimeter_gis as pg

from .designs import CATALOGUE, works
from .measure import in_new_process, peak_megabytes, print_table, timed, with_worst
from .workloads import around, fractal_terrain, shoreline

Job = Callable[[], pg.Plan]

_AS_BUILT: dict[str, Any] = {"aim_error": 1, "position_error": 0.5, "band_inside": 3}
_POLE = 1500


def _choosing(seed: int, folder: Path) -> Job:
    site, _, sheds = works(1000, 50, seed)
    sensors = around(site.geometry.iloc[0], 300, 60, seed).sensors
    terrain = fractal_terrain(folder, 350, 1, seed)
    return partial(pg.solve, site, sensors, height=4, obstacles=sheds, terrain=terrain, position_error=0.5)


def _choosing_on_a_shore(seed: int, _: Path) -> Job:
    workload = around(shoreline("staten_island"), 10_000, 100, seed)
    return partial(pg.solve, workload.perimeter, workload.sensors)


def _designing(length: float, seed: int, _: Path, **options: Any) -> Job:
    site, mounts, sheds = works(length, round(length / 20), seed)
    return partial(pg.design, site, CATALOGUE, mounts=mounts, obstacles=sheds, **options)


def _checking(seed: int, folder: Path) -> Job:
    design = _designing(1000, seed, folder, **_AS_BUILT)()
    turned = design.selected.assign(azimuth=design.selected["azimuth"] + 2)
    return partial(pg.check, design, turned)


_JOBS: dict[str, Callable[[int, Path], Job]] = {
    "Choose among 300 sensors: 1 km, buildings, terrain of 1 m cells": _choosing,
    "Choose among 10,000 sensors: a shore of 100 km": _choosing_on_a_shore,
    "Design 1 km on free mounts": partial(_designing, 1000),
    "Design 1 km on paid poles": partial(_designing, 1000, mount_cost=_POLE),
    "The same, with errors and a band": partial(_designing, 1000, mount_cost=_POLE, **_AS_BUILT),
    "Design 5 km on paid poles": partial(_designing, 5000, mount_cost=_POLE),
    "Check an edited design of 1 km, with errors and a band": _checking,
}


def usual_jobs(seeds: Sequence[int]) -> None:
    """Each job has a new process, and is timed from GeoDataFrames to its chosen sensors and gaps."""

    def rows() -> Iterator[list[str]]:
        for name in _JOBS:
            seconds, over_bound, peak = np.array([in_new_process(_measured, name, seed) for seed in seeds]).T
            has_bound = not np.isnan(over_bound).any()
            yield [name, with_worst(seconds), with_worst(over_bound) if has_bound else "", f"{max(peak):.0f}"]

    print_table("The usual jobs", ["job", "seconds", "at most this % dearer than the best", "peak MB"], rows())


def _measured(name: str, seed: int) -> tuple[float, float, float]:
    with tempfile.TemporaryDirectory() as folder:
        job = _JOBS[name](seed, Path(folder))
        seconds, plan = timed(lambda: _with_layers(job()))
    over_bound = 100 * (plan.cost / plan.lower_bound - 1) if plan.lower_bound else np.nan
    return seconds, over_bound, peak_megabytes()


def _with_layers(plan: pg.Plan) -> pg.Plan:
    """Layers are made on first use."""
    _ = plan.selected, plan.gaps
    return plan
