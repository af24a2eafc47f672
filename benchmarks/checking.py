"""Checking a design of about 30 cameras among 500 synthetic buildings, beside the time that designing it took."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import perimeter_gis as pg

from .designs import CATALOGUE, works
from .measure import cpu_seconds, print_table, seconds_text, with_worst

_FENCE_M, _BUILDINGS = 2500, 500
_REPEATS = 3


def checking(seeds: Sequence[int]) -> None:
    """Mounts are free, which is the quickest kind of design, and so the hardest for a check to beat."""

    def rows() -> Iterator[list[object]]:
        runs = [_times(seed) for seed in seeds]
        cameras = f"{median(count for count, _ in runs):g}"
        for name in runs[0][1]:
            shares = [seconds[name] / seconds["design"] for _, seconds in runs]
            yield [name, cameras, seconds_text(median(seconds[name] for _, seconds in runs)), with_worst(shares)]

    header = ["run", "cameras", "processor time", "share of the design's (worst)"]
    print_table(f"Checking a design among {_BUILDINGS} buildings", header, rows())


def _times(seed: int) -> tuple[int, dict[str, float]]:
    site, mounts, buildings = works(_FENCE_M, _BUILDINGS, seed)
    design_seconds, plan = _timed(lambda: pg.design(site, CATALOGUE, mounts=mounts, obstacles=buildings))
    dragged = plan.selected.copy()
    dragged.loc[:0, "geometry"] = dragged.geometry[:1].translate(3, 3)
    with TemporaryDirectory() as folder:
        plan.to_file(path := Path(folder, "plan.gpkg"))
        checks: dict[str, Callable[[], pg.Plan]] = {
            "check, with one camera dragged": lambda: pg.check(plan, dragged),
            "check of the perimeter and those sensors": lambda: pg.check(site, dragged, obstacles=buildings),
            "check of the saved GeoPackage": lambda: pg.check(path),
        }
        seconds = {name: median(_timed(call)[0] for _ in range(_REPEATS)) for name, call in checks.items()}
    return len(dragged), {"design": design_seconds, **seconds}


def _timed(call: Callable[[], pg.Plan]) -> tuple[float, pg.Plan]:
    """The time to a plan and to the layers that a map needs to show where it is watched."""
    began = cpu_seconds()
    plan = call()
    _ = plan.gaps, plan.arcs
    return cpu_seconds() - began, plan
