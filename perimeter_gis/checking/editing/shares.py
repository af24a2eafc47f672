"""Which part of the watch some sensors have: what they see, and what only they see."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Objects
from ...basics.geometries import LINE, drawable, parts_of
from ...model.record import Record
from ...read.layer import geometries_of

_SAME_LINE_M = 0.02
"""Two sensors' drawings of one stretch lie closer than this, also after they were saved in degrees."""


@dataclass(frozen=True)
class Share:
    """Detection `areas`, the lines `seen`, and those seen `alone`, in the plan's CRS, with their metres.

    Under several winds each has what holds in any one of them.
    """

    areas: Objects
    seen: Objects
    alone: Objects
    seen_m: float
    alone_m: float


def share_of(record: Record, ids: Collection[str]) -> Share:
    """The share of some sensors together. What they see alone is what nobody would see without them."""
    arcs = record.layers["arcs"]
    lines = record.on_plane("arcs")
    is_theirs = arcs["sensor_id"].isin(ids).to_numpy()
    winds = arcs["wind"].to_numpy() if "wind" in arcs else np.zeros(len(arcs))

    alone = []
    for wind in set(winds[is_theirs]):
        alone += _less(lines[is_theirs & (winds == wind)], lines[~is_theirs & (winds == wind)])
    seen_once = _once(lines[is_theirs])
    alone_once = _once(np.fromiter(alone, object))

    footprints = record.layers["footprints"]
    areas = drawable(geometries_of(footprints))[footprints["sensor_id"].isin(ids).to_numpy()]
    return Share(
        areas[~shapely.is_missing(areas)],
        record.projection.to_user(seen_once),
        record.projection.to_user(alone_once),
        record.length_of(seen_once),
        record.length_of(alone_once),
    )


def _once(lines: Objects) -> Objects:
    """The same stretches, with none drawn twice."""
    distinct = []
    for row in range(len(lines)):
        distinct += _less(lines[row : row + 1], lines[:row])
    return np.fromiter(distinct, object)


def _less(lines: Objects, others: Objects) -> list[shapely.Geometry]:
    """What is left of some lines, where none of the others runs along them."""
    near = others[shapely.distance(others, shapely.geometrycollections(lines)) <= _SAME_LINE_M]
    covered = shapely.union_all(shapely.buffer(near, _SAME_LINE_M, cap_style="flat", join_style="mitre"))
    left = parts_of(shapely.difference(lines, covered), LINE)
    return list(left[shapely.length(left) > _SAME_LINE_M / 10])
