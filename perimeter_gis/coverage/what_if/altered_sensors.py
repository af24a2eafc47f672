"""Asks what if: would a sensor with another bearing, range or height still hold certain stretches in its footprint?

Slack and the advice for gaps both put that question to the same footprints that a plan is made with.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, expand_ranges
from ...model.sensors import Sensors
from ...solver.stretches import Stretches, stacked
from ...wind import Wind
from ..boundary import Boundary
from ..footprints.mixture import footprints_of

AT_THE_SENSOR_M = 1e-6
"""A point this near a sensor has no bearing from it."""

_SHORTEST_SEGMENT_M = 1e-7
_SEGMENTS_AT_ONCE = 10_000
"""So many stay in the processor's cache."""


@dataclass(frozen=True)
class Segments:
    """Straight pieces of target lines, sorted by `owner`. Each has to be seen in the wind of its number."""

    owner: Ints
    wind: Ints
    start: Points
    end: Points

    @staticmethod
    def along(line: Boundary, by_wind: Sequence[Stretches]) -> Segments:
        """The segments of each wind's stretches on one target line, with the same owners."""
        owner, begin, finish = stacked(by_wind)
        wind = np.repeat(np.arange(len(by_wind)), [len(one) for one in by_wind])
        order = np.argsort(owner, kind="stable")
        order = order[(finish - begin)[order] > _SHORTEST_SEGMENT_M]
        first = np.searchsorted(line.until, begin[order] + _SHORTEST_SEGMENT_M)
        stop = np.searchsorted(line.at, finish[order] - _SHORTEST_SEGMENT_M)
        stretch, side = expand_ranges(first, np.maximum(first, stop))
        source = order[stretch]

        at = line.at[side]
        length = np.maximum(line.until[side] - at, _SHORTEST_SEGMENT_M)
        origin = line.start[side]
        step = line.end[side] - origin
        start = origin + step * np.maximum((begin[source] - at) / length, 0)
        end = origin + step * np.minimum((finish[source] - at) / length, 1)
        segments = Segments(owner[source], wind[source], start, end)
        is_a_point = start == end
        return segments.where(~is_a_point) if is_a_point.any() else segments

    @staticmethod
    def joined(several: Sequence[Segments]) -> Segments:
        """Several sets as one."""
        if len(several) == 1:
            return several[0]
        whole = Segments(*(np.concatenate([getattr(one, part.name) for one in several]) for part in fields(Segments)))
        return whole.where(np.argsort(whole.owner, kind="stable"))

    def where(self, keep: Bools | Ints) -> Segments:
        """Some of the segments."""
        return Segments(self.owner[keep], self.wind[keep], self.start[keep], self.end[keep])

    def of(self, owners: Ints) -> Segments:
        """The segments of some owners, who may repeat. Each is then owned by its owner's place in `owners`."""
        first = np.searchsorted(self.owner, owners)
        stop = np.searchsorted(self.owner, owners, side="right")
        place, segment = expand_ranges(first, stop)
        return Segments(place, self.wind[segment], self.start[segment], self.end[segment])

    def on_the_ground(self, owners: Sensors) -> Points:
        """Metres east and north of its owner, of shape (2, segments): each segment's start, and its end."""
        east, bend = (axis[self.owner] for axis in owners.local_axes)
        offset = np.stack([self.start, self.end]) - owners.position[self.owner]
        return np.asarray(offset / (east + bend * offset))

    def least(self, values: Floats, owners: int) -> Floats:
        """For each owner, the least of its segments' values. It is infinite for one that has none."""
        least = np.full(owners, np.inf)
        edges = np.searchsorted(self.owner, np.arange(owners + 1))
        has_some = edges[:-1] < edges[1:]
        least[has_some] = np.minimum.reduceat(values, edges[:-1][has_some])
        return least


def altered(sensors: Sensors, rows: Ints, **values: Floats) -> Sensors:
    """Some sensors, which may repeat, with other values of some properties. They are fit for geometry alone."""
    copies = replace(
        sensors,
        ids=sensors.ids[rows],
        position=sensors.position[rows],
        polygons=sensors.polygons[rows],
        values={name: values[name] if name in values else own[rows] for name, own in sensors.values.items()},
        required=sensors.required[rows],
        offline=sensors.offline[rows],
        defaulted={},
    )
    # They stand where they stood, so the slow work of finding north there need not be done again.
    if "local_axes" in vars(sensors):
        vars(copies)["local_axes"] = tuple(axis[rows] for axis in sensors.local_axes)
    return copies


def metres_missed(sensors: Sensors, winds: Sequence[Wind], segments: Segments) -> Floats:
    """How much of its own segments lies outside each sensor's footprint, in all winds. Shadows do not count."""
    length = np.abs(segments.end - segments.start)
    missed = np.bincount(segments.owner, length, len(sensors)).astype(float)
    every_wind: Sequence[Wind | None] = winds or [None]
    for number, wind in enumerate(every_wind):
        footprints = footprints_of(sensors, wind)
        wanted = np.flatnonzero((segments.wind == number) & footprints.sees_something[segments.owner])
        for first in range(0, len(wanted), _SEGMENTS_AT_ONCE):
            rows = wanted[first : first + _SEGMENTS_AT_ONCE]
            pair, low, high = footprints.clip(segments.owner[rows], segments.start[rows], segments.end[rows])
            held = rows[pair]
            missed -= np.bincount(segments.owner[held], (high - low) * length[held], len(sensors))
    return missed
