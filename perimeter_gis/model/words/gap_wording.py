"""Gaps in words: what each is called, what causes it, and what would close it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import geopandas
import numpy as np
import shapely

from ...basics.arrays import Objects
from ...basics.geometries import POLYGON
from ...basics.wording import metres
from ..record import Record

_GAPS_DESCRIBED = 5
_NO_RANGE_M = 5e-4
_A_NAME = re.compile(r"[^\W\d_]{4,}(?: |$)")
"""A label that starts with a word, such as "Boiler house", says by itself what it is."""


def gap_meaning(record: Record) -> str:
    """What a gap is, for a legend."""
    short = "not watched" if record.redundancy == 1 else f"seen by fewer than {record.redundancy}"
    if "zones" in record.layers and (record.layers["gaps"]["needed"] != record.redundancy).any():
        short = "seen by fewer than asked"
    return f"Gap: {short}" + (" in some wind" if len(record.winds) > 1 else "")


def gap_names(record: Record, *, in_full: bool = True) -> list[str]:
    """A name for each gap, numbered as in the layer."""
    return [
        f"Gap {number}: {metres(gap.length_m)}" + _zone_and_depth(gap, record.redundancy) * in_full
        for number, gap in enumerate(record.layers["gaps"].itertuples(), 1)
    ]


def gap_cures(record: Record) -> list[str]:
    """What would mend each gap."""
    names = blocker_names(record.layers)
    return [_cure(gap, record.redundancy, names) for gap in record.layers["gaps"].itertuples()]


def longest_gaps(record: Record) -> list[tuple[int, str]]:
    """The row of each gap and a sentence on it, longest first."""
    names = gap_names(record)
    cures = gap_cures(record)
    rows = np.argsort(-record.layers["gaps"]["length_m"].to_numpy(), kind="stable").tolist()
    return [(row, f"{names[row]}; {cures[row]}.") for row in rows]


def describe_gaps(gaps: geopandas.GeoDataFrame, redundancy: int, blockers: Mapping[str, str]) -> list[str]:
    """A line for each of the longest gaps, with its place, and one for the rest. `blockers` are `obstacle_names`."""
    longest = gaps.sort_values("length_m", ascending=False, kind="stable").head(_GAPS_DESCRIBED)
    digits = 6 if gaps.crs is not None and gaps.crs.is_geographic else 1
    lines = []
    for gap in longest.itertuples():
        x, y = shapely.get_coordinates(gap.geometry)[0]
        place = f"({x:.{digits}f}, {y:.{digits}f})"
        cure = _cure(gap, redundancy, blockers)
        lines.append(f"{metres(gap.length_m)} from {place}{_zone_and_depth(gap, redundancy)}: {cure}")
    if len(gaps) > len(longest):
        lines.append(f"and {len(gaps) - len(longest):,} shorter ones, in the gaps layer")
    return lines


def blocker_names(layers: Mapping[str, geopandas.GeoDataFrame]) -> dict[str, str]:
    """The `obstacle_names` of a plan's layers."""
    if "obstacles" not in layers or "gaps" not in layers or layers["gaps"].empty:
        return {}
    obstacles = layers["obstacles"]
    return obstacle_names(layers["gaps"], obstacles["label"].to_numpy(), np.asarray(obstacles.geometry.array))


def obstacle_names(gaps: geopandas.GeoDataFrame, labels: Objects, shapes: Objects) -> dict[str, str]:
    """What text and maps call each obstacle that causes a gap, by its label: "building 6", or "wall 2"."""
    blocking = set(gaps["blocked_by"].dropna())
    nouns: dict[str, str] = {}
    for row in (row for row, label in enumerate(labels) if label in blocking):
        noun = "building" if shapely.get_dimensions(shapes[row]) == POLYGON else "wall"
        nouns[labels[row]] = noun if nouns.get(labels[row], noun) == noun else "obstacle"
    return {label: label if _A_NAME.match(label) else f"{noun} {label}" for label, noun in nouns.items()}


def _needed(gap: Any, redundancy: int) -> int:
    """How many sensors are wanted at a gap. Without zones that is the plan's `redundancy`."""
    return int(getattr(gap, "needed", redundancy))


def _zone_and_depth(gap: Any, redundancy: int) -> str:
    zone = getattr(gap, "zone", None)
    needed = _needed(gap, redundancy)
    where = f" in {zone}" if isinstance(zone, str) else ""
    return where + (f", seen by {gap.depth} of {needed}" if needed > 1 else "")


def _cure(gap: Any, redundancy: int, blockers: Mapping[str, str]) -> str:
    blocker = blockers.get(gap.blocked_by, gap.blocked_by)
    if gap.cause == "inside":
        return f"it lies inside {blocker}"
    if gap.cause == "no_data":
        return "the terrain is unknown there, or on the way"
    why = f"hidden by {blocker}; " if isinstance(blocker, str) else ""
    if (lacking := _needed(gap, redundancy) - gap.depth) > 1:
        return f"{why}it takes {lacking} more sensors to close it"
    if gap.cause == "hidden":
        if np.isnan(gap.raise_m):
            return f"{why}no one sensor can close it by height alone"
        return f"{why}raise sensor {gap.nearest_id} by {_rounded_up(gap.raise_m, 0.01):g} m"
    if gap.cause == "picture":
        if np.isnan(gap.tilt):
            return "it is outside the picture, and no one tilt would bring all of it in"
        tilt = f"{gap.tilt:g}° down" if gap.tilt >= 0 else f"{-gap.tilt:g}° up"
        return f"it is outside the picture; sensor {gap.nearest_id} would have it at a tilt of {tilt}"
    if np.isnan(gap.extra_m):
        return "no one sensor can close it by range alone"
    if gap.extra_m < _NO_RANGE_M:
        return f"sensor {gap.nearest_id} would close it"
    last_digit = 100 if gap.extra_m >= 1e5 else min(0.1, 10 ** (math.floor(math.log10(gap.extra_m)) - 1))
    return f"sensor {gap.nearest_id} needs {metres(_rounded_up(gap.extra_m, last_digit))} more range"


def _rounded_up(length: float, step: float) -> float:
    """Advice is rounded up, since a little less would not do. A tenth of a millimetre is only noise."""
    return max(math.ceil((length - 1e-4) / step), 1) * step
