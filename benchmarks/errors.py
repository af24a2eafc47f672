"""What errors of aim and place add to the time of a plan."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import perimeter_gis as pg

from .measure import print_table, seconds_text, with_worst
from .workloads import Workload, around, as_cameras, as_ellipses, as_polygons, shoreline, town

Planning = partial[pg.Plan]

_ERRORS = {"aim_error": 1, "position_error": 0.5}
_SAMPLES = Path(__file__).resolve().parent.parent / "sample_data"
_REPEATS = 2


def errors(seeds: Sequence[int]) -> None:
    """The same call with 1° and 0.5 m of error, and with none.

    Errors make a different covering problem, which may be harder or easier by chance. So the last column has every
    sensor required: it leaves the solver nothing to do, and shows what the errors themselves cost.
    """
    print_table(
        "Errors of 1° and 0.5 m, beside the same plan without them (CPU time)",
        ["workload", "without", "with", "ratio, median (worst)", "with nothing to choose"],
        (_row(name, make, seeds) for name, make in _workloads()),
    )


def _row(name: str, make: Callable[[int], Planning], seeds: Sequence[int]) -> list[object]:
    plans = [make(seed) for seed in seeds]
    runs = np.array([_without_and_with(plan) for plan in plans])
    row = [name, *map(seconds_text, np.median(runs, axis=0)), with_worst(runs[:, 1] / runs[:, 0])]
    if plans[0].func is pg.design:
        return [*row, ""]
    forced = np.array([_without_and_with(partial(plan, status="required")) for plan in plans])
    return [*row, with_worst(forced[:, 1] / forced[:, 0])]


def _without_and_with(plan: Planning) -> list[float]:
    """The two take turns, and the quickest run of each counts, so that neither pays for a cold start."""
    runs = [[_cpu_seconds(plan), _cpu_seconds(partial(plan, **_ERRORS))] for _ in range(_REPEATS)]
    return list(np.min(runs, axis=0))


def _cpu_seconds(plan: Planning) -> float:
    gc.collect()
    began = time.process_time()
    plan()
    return time.process_time() - began


def _workloads() -> Iterator[tuple[str, Callable[[int], Planning]]]:
    island = partial(around, shoreline("staten_island"), 10_000, 100)
    yield "Staten Island, 10,000 circles", lambda seed: _solving(island(seed))
    yield "in a wind of 8 m/s", lambda seed: _solving(island(seed), wind="8@270")
    yield "in a wind of 45 m/s", lambda seed: _solving(island(seed), wind="45@270")
    yield "as cameras", lambda seed: _solving(as_cameras(island(seed), seed))
    yield "as ellipses that turn", lambda seed: _solving(as_ellipses(island(seed), seed))
    yield "as drawn polygons", lambda seed: _solving(as_polygons(island(seed)))
    yield "2,000 sensors 4 m high, 10,000 buildings", partial(_in_a_town, height=4)
    yield "the same 15 m high", partial(_in_a_town, height=15)
    yield "a design of the sample works, with buildings", _designing


def _designing(seed: int) -> Planning:
    """The seed sets how far apart the mounts are."""
    spacing = np.random.default_rng(seed).uniform(10, 25)
    works = [_SAMPLES / "works.geojson", _SAMPLES / "catalogue.csv"]
    return partial(pg.design, *works, obstacles=_SAMPLES / "works_buildings.geojson", spacing=spacing)


def _solving(workload: Workload, **options: Any) -> Planning:
    return partial(pg.solve, workload.perimeter, workload.sensors, fallback="partial", **options)


def _in_a_town(seed: int, height: float) -> Planning:
    workload, buildings = town(2_000, seed)
    return _solving(workload, obstacles=buildings, height=height)
