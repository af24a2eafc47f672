"""What only a plan's data can tell its QGIS styles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas

from ..model.layers import TIMES
from .advice_labels import advice_labels, longest_first
from .colours import sensor_colours

_MOST_KEYS = 2000


def style_keys(frames: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """By layer: each sensor's colour, each scenario's lane, or the labels of what the advice for gaps names."""
    keys: dict[str, dict[str, Any]] = {}
    if "arcs" in frames and "selected" in frames and len(frames["selected"]) <= _MOST_KEYS:
        colours = sensor_colours(frames["arcs"])
        keys["arcs"] = keys["selected"] = {sensor: colours[sensor] for sensor in frames["selected"]["sensor_id"]}
    if "scenario" in frames.get("gaps", ()) and frames["gaps"]["scenario"].nunique() <= _MOST_KEYS / 10:
        keys["gaps"] = _lanes(frames["gaps"])
    is_one_plan = "gaps" in frames and not {"scenario", *TIMES} & set(frames["gaps"].columns)
    if is_one_plan and "blocked_by" in frames["gaps"]:
        for label in advice_labels(frames, longest_first(frames["gaps"])[:_MOST_KEYS]):
            # Chosen sensors all have a label already.
            if label.layer != "selected":
                keys.setdefault(label.layer, {})[label.name] = label.text
    return keys


def _lanes(gaps: geopandas.GeoDataFrame) -> dict[str, int]:
    """The first lane in which none of a scenario's gaps lies over another's."""
    lanes: dict[str, int] = {}
    for scenario, own in gaps.groupby("scenario", sort=False):
        ring, start, end = (own[name].to_numpy()[:, None] for name in ("ring", "start_m", "end_m"))
        meets = (
            (ring == gaps["ring"].to_numpy()) & (start < gaps["end_m"].to_numpy()) & (end > gaps["start_m"].to_numpy())
        )
        taken = {lanes.get(other) for other in gaps["scenario"][meets.any(axis=0)]}
        lanes[scenario] = next(lane for lane in range(len(taken) + 1) if lane not in taken)
    return lanes
