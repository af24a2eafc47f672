"""Asks what if: would a sensor with another bearing, range or height still hold certain stretches in its footprint?

Slack and the advice for gaps both put that question to the same footprints that a plan is made with.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Points, expand_ranges
from ..model.sensors import Sensors
from ..solver.stretches import Stretches
from ..wind import Wind
from .boundary import Boundary
from .footprints.mixture import footprints_of

AT_THE_SENSOR_M = 1e-6
"""A point this near a sensor has no bearing from it."""

_SHORTEST_SEGMENT_M = 1e-7
_SEGMENTS_AT_ONCE = 10_000
"""So many stay in the processor's cache."""


@dataclass(frozen=True)
class Segments:
    """Straight pieces of the perimeter, sorted by `owner`. Each has to be seen in the wind of its number."""

    owner: Ints
    wind: Ints
    start: Points
    end: Points

    @staticmethod
    def along(boundary: Boundary, by_wind: Sequence[Stretches]) -> Segments:
        """The segments of each wind's stretches, with the same owners. No stretch may cross its ring's start."""
        owner = np.concatenate([one.owner for one in by_wind])
        wind = np.repeat(np.arange(len(by_wind)), [len(one) for one in by_wind])
        order = np.argsort(owner, kind="stable")
        begin = np.concatenate([one.start for one in by_wind])[order]
        finish = np.concatenate([one.end for one in by_wind])[order]

        first = np.searchsorted(boundary.until, begin + _SHORTEST_SEGMENT_M)
        stop = np.searchsorted(boundary.at, finish - _SHORTEST_SEGMENT_M)
        real = np.flatnonzero((finish - begin > _SHORTEST_SEGMENT_M) & (first < stop))
        stretch, side = expand_ranges(first[real], stop[real])
        start = boundary.start[side]
        end = boundary.end[side]
        last = np.cumsum((stop - first)[real]) - 1
        start[last + 1 - (stop - first)[real]] = boundary.points_at(begin[real])
        end[last] = boundary.points_at(finish[real])

        source = order[real][stretch]
        segments = Segments(owner[source], wind[source], start, end)
        is_a_point = start == end
        return segments.where(~is_a_point) if is_a_point.any() else segments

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
