"""The colours that depend on the plan."""

from __future__ import annotations

import math
from collections import defaultdict

import geopandas

from ..model.record import Record
from .styles.palette import ARCS, FOOTPRINT_OPACITY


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
