"""Which sensor needs the least added range to close a gap: a nearest-neighbour search, with bounds to prune it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints, as_xy
from ...model.sensors import Sensors
from ..footprints.mixture import Footprints
from .as_advised import AsAdvised
from .gap_needs import Need

_FIRST_BATCH = 2
_PAIRS_AT_ONCE = 1_000_000
_NEAREST = 24
_FIRST_SEARCH_M = 1.0
_WIDENING = 16
_MOST_GROWTH = 2.1
"""The most that any rim moves for each metre of added range: downwind, in the strongest wind."""


class Offer(NamedTuple):
    """A sensor and the metres that it needs. Offers sort by those, and then by cost."""

    extra: float
    cost: float
    sensor: int


NO_OFFER = Offer(np.inf, np.inf, -1)
"""Where range alone cannot close a gap, as when every camera looks away."""


@dataclass(frozen=True)
class _SizeClass:
    """Sensors whose footprints are of about one size. None reaches farther than `extent` from its place."""

    sensors: Ints
    tree: scipy.spatial.KDTree
    extent: float


class RangeFinder:
    """Answers for one gap after another. `footprints` has those of each wind, and `sensors` stand as placed."""

    def __init__(self, footprints: Sequence[Footprints], sensors: Sensors, usable: Bools, advised: AsAdvised) -> None:
        self._footprints = footprints
        self._sensors = sensors
        self._advised = advised
        self._usable_count = int(usable.sum())
        extent = np.max([np.abs(one.centre - one.position) + one.radius for one in footprints], axis=0)
        # A tree for each power of four, so that one large viewshed does not bring every small sensor into every search.
        size = np.ceil(np.log2(np.maximum(extent, 1)) / 2)
        self._classes = []
        for one in np.unique(size[usable]):
            rows = np.flatnonzero(usable & (size == one))
            tree = scipy.spatial.KDTree(as_xy(footprints[0].position[rows]))
            self._classes.append(_SizeClass(rows, tree, extent[rows].max()))

    def best(self, gap: int) -> Offer:
        """The best offer of any sensor. The search widens until no sensor outside it could do better."""
        need = self._advised.needs.each[gap]
        if not need.paths or not self._usable_count:
            return NO_OFFER
        _, first_path = need.paths[0]
        best = NO_OFFER
        tried = np.array(need.present, int)
        allowed = _FIRST_SEARCH_M
        while True:
            near = self._within(first_path[0], allowed)
            best = self.best_of(np.setdiff1d(near, tried), gap, best)
            if best.extra <= allowed or len(near) == self._usable_count:
                return best
            tried = np.append(near, need.present)
            allowed = min(best.extra, _WIDENING * allowed)

    def nearest(self, gap: int) -> Ints:
        """A few sensors of each size that are nearest to a gap, and so worth a line of sight."""
        need = self._advised.needs.each[gap]
        found = [np.empty(0, int)]
        for one in self._classes if need.paths else ():
            _, path = need.paths[0]
            middle = (path[0] + path[-1]) / 2
            farthest = 4 * one.extent + 1000
            distance, row = one.tree.query((middle.real, middle.imag), _NEAREST, distance_upper_bound=farthest)
            found.append(one.sensors[row[np.isfinite(distance)]])
        return np.setdiff1d(np.concatenate(found), need.present)

    def best_of(self, sensors: Ints, gap: int, best: Offer = NO_OFFER) -> Offer:
        """The best offer of some sensors, or `best` if none beats it.

        Exact answers can be slow, so they are worked out in the order of a lower bound, while they may still win.
        """
        if not len(sensors):
            return best
        need = self._advised.needs.each[gap]
        bound = self._lower_bounds(sensors, need)
        waiting = np.argsort(bound)
        size = _FIRST_BATCH
        largest = max(_FIRST_BATCH, _PAIRS_AT_ONCE // max(len(path) for _, path in need.paths))
        while len(waiting := waiting[bound[waiting] <= best.extra]):
            batch = sensors[waiting[:size]]
            waiting = waiting[size:]
            size = min(4 * size, largest)
            extra = np.max([self._footprints[wind].added_range(batch, path) for wind, path in need.paths], axis=0)
            wins = np.isfinite(extra) & (extra <= best.extra)
            wins[wins] = self._advised.holds_with_more_range(gap, self._sensors, batch[wins], extra[wins])
            winners = batch[wins]
            best = min(
                [best, *map(Offer, extra[wins].tolist(), self._sensors.cost[winners].tolist(), winners.tolist())]
            )
        return best

    def _within(self, point: complex, extra: float) -> Ints:
        """Every sensor that could reach a point with `extra` metres more, and some others."""
        xy = (point.real, point.imag)
        gained = _MOST_GROWTH * extra
        return np.concatenate(
            [one.sensors[one.tree.query_ball_point(xy, one.extent + gained)] for one in self._classes]
        )

    def _lower_bounds(self, sensors: Ints, need: Need) -> Floats:
        """The range that each needs at least: enough for the disc around its footprint to reach three points a path."""
        bound = np.zeros(len(sensors))
        for wind, path in need.paths:
            footprints = self._footprints[wind]
            points = path[[0, len(path) // 2, -1], None]
            farthest = np.abs(points - footprints.centre[sensors]).max(axis=0)
            bound = np.maximum(bound, (farthest - footprints.radius[sensors]) / footprints.growth[sensors])
        return bound
