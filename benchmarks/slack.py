"""What slack adds to the time of a plan with its layers."""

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
from .workloads import Workload, around, as_cameras, as_ellipses, as_polygons, shoreline, smooth_ring

_SAMPLES = Path(__file__).resolve().parent.parent / "sample_data"
_WINDS = ["8@270", "6@45"]


def slack(seeds: Sequence[int]) -> None:
    """Slack is worked out once, on first use, so it can be timed by itself before the layers are asked for."""
    print_table(
        "Slack, beside a plan with all its other layers (CPU time)",
        ["workload", "sensors on", "plan and layers", "slack", "ratio, median (worst)"],
        (_row(name, make, seeds) for name, make in _workloads()),
    )


def _row(name: str, make: Callable[[int], Callable[[], pg.Plan]], seeds: Sequence[int]) -> list[object]:
    runs = np.array([_timed(make(seed)) for seed in seeds])  # rows of (sensors on, other seconds, slack's seconds)
    sensors, others, own = np.median(runs, axis=0)
    return [name, f"{sensors:,.0f}", seconds_text(others), seconds_text(own), with_worst(runs[:, 2] / runs[:, 1])]


def _timed(solve: Callable[[], pg.Plan]) -> tuple[int, float, float]:
    began = time.process_time()
    plan = solve()
    solving = time.process_time() - began
    # A full collection of what solving left behind would be charged to whatever came next.
    gc.collect()
    solved = time.process_time()
    sensors = len(plan._solved("slack").slack.range)
    own = time.process_time() - solved
    for name in plan._record.layers:
        getattr(plan, name)
    return sensors, solving + time.process_time() - solved - own, own


def _workloads() -> Iterator[tuple[str, Callable[[int], Callable[[], pg.Plan]]]]:
    small = partial(around, smooth_ring(2_000, 200), 200, 50)
    island = partial(around, shoreline("staten_island"), 10_000, 100)
    detailed = partial(around, smooth_ring(20_000, 500_000), 2_000, 100)
    large = partial(around, smooth_ring(1_000_000, 100_000), 100_000, 100)
    yield "200 circles", lambda seed: _solving(small(seed))
    yield "200 cameras", lambda seed: _solving(as_cameras(small(seed), seed))
    yield "Staten Island, 10,000 circles", lambda seed: _solving(island(seed))
    yield "the same, two winds, redundancy 2", lambda seed: _solving(island(seed), wind=_WINDS, redundancy=2)
    yield "the same as drawn polygons", lambda seed: _solving(as_polygons(island(seed)))
    yield "the same as cameras", lambda seed: _solving(as_cameras(island(seed), seed))
    yield (
        "cameras, 1° and 0.5 m",
        lambda seed: _solving(as_cameras(island(seed), seed), aim_error=1, position_error=0.5),
    )
    yield (
        "cameras in wind, 1° and 0.5 m",
        lambda seed: _solving(as_cameras(island(seed), seed), wind=_WINDS[0], aim_error=1, position_error=0.5),
    )
    yield (
        "ellipses, 1° and 0.5 m",
        lambda seed: _solving(as_ellipses(island(seed), seed), aim_error=1, position_error=0.5),
    )
    yield "cameras, a band of 3 m", lambda seed: _solving(as_cameras(island(seed), seed), band_inside=3)
    yield "cameras with pictures", lambda seed: _solving(as_cameras(island(seed), seed), height=6, tilt=15, vfov=40)
    yield "2,000 cameras, 500,000 vertices", lambda seed: _solving(as_cameras(detailed(seed), seed))
    yield "100,000 circles", lambda seed: _solving(large(seed))
    yield "100,000 cameras", lambda seed: _solving(as_cameras(large(seed), seed))
    yield (
        "a design of the sample works",
        lambda _: partial(pg.design, _SAMPLES / "works.geojson", _SAMPLES / "catalogue.csv"),
    )


def _solving(workload: Workload, **options: Any) -> Callable[[], pg.Plan]:
    return partial(pg.solve, workload.perimeter, workload.sensors, fallback="partial", time_limit=2, **options)
