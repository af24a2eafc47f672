"""What the panels, the walk test and the rounded schedule of a design take."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely

import perimeter_gis as pg

from .measure import print_table, seconds_text

_APART_M = 45.0
_SETBACK_M = 3.0
_WITH_ALL = {"band_inside": 2, "aim_error": 1, "position_error": 0.3}


def handover(seeds: Sequence[int]) -> None:
    """Each part is worked out once, on first use, so the files that follow are timed without them."""
    cases = [(100, False), (100, True), (500, True), (5000, False)]
    print_table(
        "The hand-over of a design (CPU time)",
        ["cameras", "site", "check", "schedule", "walk test", "panels", "then the PDF", "then the web map", "PDF size"],
        (_row(count, is_built_up, seeds[0]) for count, is_built_up in cases),
    )


def _row(count: int, is_built_up: bool, seed: int) -> list[object]:
    site, cameras, buildings = _ring(count, seed)
    options: dict[str, Any] = {"obstacles": buildings, **_WITH_ALL} if is_built_up else {}
    began = time.process_time()
    plan = pg.check(site, cameras, **options)
    seconds = [time.process_time() - began]
    parts = plan._record.handover
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "plan.pdf")
        steps: list[Callable[[], object]] = [lambda: parts.settings, lambda: parts.crossings, lambda: parts.views]
        steps += [lambda: plan.to_file(pdf), plan.explore]
        for step in steps:
            began = time.process_time()
            step()
            seconds.append(time.process_time() - began)
        size = f"{pdf.stat().st_size / 1e6:.1f} MB"
    return [f"{count:,}", "buildings, band, errors" if is_built_up else "open", *map(seconds_text, seconds), size]


def _ring(count: int, seed: int) -> tuple[geopandas.GeoSeries, geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    """A synthetic round site, a camera on each pole that looks along the fence, and five buildings for each."""
    rng = np.random.default_rng(seed)
    centre = complex(500_000, 4_500_000)
    radius = count * _APART_M / (2 * np.pi)
    outward = np.exp(2j * np.pi * np.arange(count) / count)
    corners = centre + radius * outward
    site = geopandas.GeoSeries([shapely.Polygon(np.column_stack([corners.real, corners.imag]))], crs=32618)

    poles = corners - _SETBACK_M * outward
    columns = {"mount_id": [f"M{number + 1}" for number in range(count)], "model": "zoom", "mount_cost": 1300}
    columns |= {"azimuth": (-np.degrees(np.angle(outward)) + rng.uniform(-2, 2, count)) % 360, "height": 4}
    columns |= {"range": rng.uniform(65, 75, count), "fov": rng.uniform(38, 44, count), "pixels": "2688x1520"}
    cameras = geopandas.GeoDataFrame(
        {**columns, "tilt": 10}, geometry=geopandas.points_from_xy(poles.real, poles.imag), crs=32618
    )

    from_the_fence = rng.choice([-1, 1], 5 * count) * rng.uniform(25, 120, 5 * count)
    at = centre + (radius + from_the_fence) * np.exp(2j * np.pi * rng.random(5 * count))
    boxes = shapely.box(at.real - 9, at.imag - 6, at.real + 9, at.imag + 6)
    return site, cameras, geopandas.GeoDataFrame({"height": rng.uniform(3, 15, len(at))}, geometry=boxes, crs=32618)
