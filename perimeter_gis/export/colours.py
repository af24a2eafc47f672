"""The colours that depend on the plan."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import geopandas

from ..model.record import Record
from .styles.palette import ARCS, FOOTPRINT_OPACITY

_MOST_KEYS = 2000


def footprint_opacity(record: Record) -> float:
    """Paler where footprints are meant to pile up, so that ground seen only in some winds is paler still."""
    return FOOTPRINT_OPACITY / max(len(record.winds), 1) / math.sqrt(record.redundancy)


def sensor_colours(arcs: geopandas.GeoDataFrame) -> dict[str, str]:
    """A colour for any sensor id. They come in turn, except where a neighbour along the perimeter has that one."""
    ordered = arcs.sort_values(["ring", "start_m"], kind="stable")
    neighbours: dict[str, set[str]] = defaultdict(set)
    for _, ring in ordered.groupby(["wind", "ring"] if "wind" in arcs else "ring"):
        ids = ring["sensor_id"].tolist()
        for before, after in zip(ids, ids[1:] + ids[:1], strict=True):
            neighbours[before].add(after)
            neighbours[after].add(before)
    colours: dict[str, str] = defaultdict(lambda: ARCS[0])
    for turn, sensor in enumerate(dict.fromkeys(ordered["sensor_id"])):
        taken = {colours.get(other) for other in neighbours[sensor]}
        in_turn = [ARCS[(turn + step) % len(ARCS)] for step in range(len(ARCS))]
        colours[sensor] = next((colour for colour in in_turn if colour not in taken), in_turn[0])
    return colours


def style_keys(frames: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What only the data can tell the QGIS styles: each sensor's colour, or each scenario's lane."""
    keys: dict[str, dict[str, Any]] = {}
    if "arcs" in frames and "selected" in frames and len(frames["selected"]) <= _MOST_KEYS:
        colours = sensor_colours(frames["arcs"])
        keys["arcs"] = keys["selected"] = {sensor: colours[sensor] for sensor in frames["selected"]["sensor_id"]}
    if "scenario" in frames.get("gaps", ()) and frames["gaps"]["scenario"].nunique() <= _MOST_KEYS / 10:
        keys["gaps"] = _lanes(frames["gaps"])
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
