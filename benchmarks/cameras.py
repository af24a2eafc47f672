"""Designs with zoom lenses, tilts and errors on fine terrain."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas

import perimeter_gis as pg

from .designs import works
from .measure import in_new_process, peak_megabytes, print_table, with_worst
from .workloads import fractal_terrain

ZOOMS = pandas.DataFrame(
    [
        ("a", 300, "1920x1080", "32-100"),
        ("b", 380, "2688x1520", "30-104"),
        ("c", 450, "2688x1520", "12-37"),
        ("d", 520, "3840x2160", "45-110"),
        ("e", 560, "1920x1080", "6-55"),
        ("f", 640, "3072x1728", "28-95"),
        ("g", 700, "2688x1520", "8-32"),
        ("h", 820, "3840x2160", "16-44"),
        ("i", 990, "3840x2160", "20-90"),
        ("j", 1250, "3840x2160", "10-60"),
    ],
    columns=["model", "cost", "pixels", "fov"],
).assign(height=4)
"""Ten synthetic zoom models."""


def zooms(seeds: Sequence[int]) -> None:
    """A fence of 1 km on terrain of 1 m, with free mounts, errors of 1° and 0.5 m, and the default limit."""

    def rows() -> Iterator[list[str]]:
        for detail in ("recognise", "observe"):
            runs = np.array([in_new_process(_design, detail, seed) for seed in seeds])
            yield [detail, *map(with_worst, runs.T)]

    header = ["detail", "first design ÷ limit", "time ÷ limit", "% over bound", "unwatched m", "MB"]
    print_table("Ten zoom models on hills", header, rows())


def _design(detail: str, seed: int) -> tuple[float, float, float, float, float]:
    site, _, _ = works(1000, 0, seed)
    limit = 60
    designs_at = []

    def note(share: float, message: str) -> None:
        if "so far" in message:
            designs_at.append(time.perf_counter())

    with tempfile.TemporaryDirectory() as folder:
        terrain = fractal_terrain(Path(folder), half_width=300, cell=1, seed=seed)
        began = time.perf_counter()
        plan = pg.design(site, ZOOMS, terrain=terrain, detail=detail, aim_error=1, position_error=0.5, progress=note)
        ended = time.perf_counter()
    first = min(designs_at, default=ended)
    over = 100 * (plan.cost / plan.lower_bound - 1)
    return (first - began) / limit, (ended - began) / limit, over, plan.uncovered_m, peak_megabytes()
