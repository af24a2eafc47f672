"""What a sensor would have to see to close each gap, and which one needs the least added range for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, Ints, Points, as_xy
from ..solver.demand import Demand
from ..solver.stretches import SMALLEST_GAP, Stretches, overlaps
from .boundary import Boundary
from .footprints.mixture import Footprints

_FIRST_TRIED = 2
_NEAREST = 24
_PAIRS_AT_ONCE = 1_000_000
_MOST_GROWTH = 2.1


@dataclass(frozen=True)
class Need:
    """A sensor closes a gap by seeing each of `paths` under the wind of its number, unless it is among `present`.

    Those already see some of it, so they would add no depth there. `spans` are the paths' chainages.
    """

    paths: list[tuple[int, Points]]
    spans: list[tuple[float, float]]
    present: list[int]


def needs_of(demand: Demand, boundary: Boundary, gaps: Stretches, count: int) -> list[Need]:
    """The need of each of `count` gaps, whose pieces are `gaps` and whose numbers are the owners."""
    needs = [Need([], [], []) for _ in range(count)]
    for wind, (view, short) in enumerate(zip(demand.views, demand.shortfall_by_view, strict=True)):
        piece, _, start, end = overlaps(gaps.unowned(), short.where(short.owner == 0))
        order = np.argsort(start)
        wanted = Stretches(gaps.owner[piece], start, end).where(order[(end - start)[order] > SMALLEST_GAP / 4])
        vertices, path = boundary.paths(wanted.start, wanted.end)
        for row, points in enumerate(np.split(vertices, np.flatnonzero(np.diff(path)) + 1)[: len(wanted)]):
            needs[wanted.owner[row]].paths.append((wind, points))
            needs[wanted.owner[row]].spans.append((wanted.start[row], wanted.end[row]))
        seeing, seen, start, end = overlaps(view.unowned(), wanted.unowned())
        real = end - start > SMALLEST_GAP / 2
        for gap, sensor in zip(wanted.owner[seen[real]].tolist(), view.owner[seeing[real]].tolist(), strict=True):
            needs[gap].present.append(sensor)
    return needs


class RangeFinder:
    """Answers for one gap after another. `footprints` has those of each wind."""

    def __init__(self, footprints: Sequence[Footprints], usable: Bools, cost: Floats) -> None:
        self._footprints, self._cost, self._count = footprints, cost, int(usable.sum())
        extent = np.max([np.abs(one.centre - one.position) + one.radius for one in footprints], axis=0)
        # A tree for each size, so that one large viewshed does not bring every small sensor into every search.
        size = np.where(usable, np.ceil(np.log2(np.maximum(extent, 1)) / 2), -1)
        groups = [np.flatnonzero(size == one) for one in np.unique(size[usable])]
        self._trees = [
            (rows, scipy.spatial.KDTree(as_xy(footprints[0].position[rows])), extent[rows].max()) for rows in groups
        ]

    def closest(self, need: Need) -> tuple[int, float]:
        """The sensor that meets a need with the least added range, and the metres; the cheapest among equals.

        Returns (-1, NaN) if range alone cannot do it, as when every camera looks away.
        """
        if not need.paths or not self._count:
            return -1, np.nan
        best, tried, allowed = (np.inf, np.inf, -1), np.array(need.present, int), 1.0
        while True:
            near = self._within(need.paths[0][1][0], allowed)
            best = self._best_of(np.setdiff1d(near, tried), need, best)
            if best[0] <= allowed or len(near) == self._count:
                return (best[2], best[0]) if np.isfinite(best[0]) else (-1, np.nan)
            tried, allowed = np.append(near, need.present), min(best[0], 16 * allowed)

    def nearest(self, need: Need) -> Ints:
        """A few sensors of each size that are nearest to a need, and so worth a line of sight."""
        found = [np.empty(0, int)]
        for rows, tree, extent in self._trees if need.paths else ():
            path = need.paths[0][1]
            middle = (path[0] + path[-1]) / 2
            apart, row = tree.query((middle.real, middle.imag), _NEAREST, distance_upper_bound=4 * extent + 1000)
            found.append(rows[row[np.isfinite(apart)]])
        return np.setdiff1d(np.concatenate(found), need.present)

    def closest_of(self, sensors: Ints, need: Need) -> tuple[int, float]:
        """As `closest`, among some sensors."""
        extra, _, sensor = self._best_of(sensors, need, (np.inf, np.inf, -1)) if len(sensors) else (np.inf, 0, -1)
        return (sensor, extra) if np.isfinite(extra) else (-1, np.nan)

    def _within(self, point: complex, extra: float) -> Ints:
        """Every sensor that could reach a point with `extra` metres more, and some others."""
        xy, beyond = (point.real, point.imag), _MOST_GROWTH * extra
        return np.concatenate([rows[tree.query_ball_point(xy, extent + beyond)] for rows, tree, extent in self._trees])

    def _best_of(self, sensors: Ints, need: Need, best: tuple[float, float, int]) -> tuple[float, float, int]:
        """Exact answers can be slow, so they are worked out in the order of a quick lower bound, while they may win."""
        least = np.zeros(len(sensors))
        for wind, path in need.paths:
            one = self._footprints[wind]
            apart = np.abs(path[[0, len(path) // 2, -1], None] - one.centre[sensors]).max(axis=0)
            least = np.maximum(least, (apart - one.radius[sensors]) / one.growth[sensors])
        order, size = np.argsort(least), _FIRST_TRIED
        most = max(_FIRST_TRIED, _PAIRS_AT_ONCE // max(len(path) for _, path in need.paths))
        while len(order := order[least[order] <= best[0]]):
            batch, order, size = sensors[order[:size]], order[size:], min(4 * size, most)
            extra = np.max([self._footprints[wind].added_range(batch, path) for wind, path in need.paths], axis=0)
            best = min(best, *zip(extra.tolist(), self._cost[batch].tolist(), batch.tolist(), strict=True))
        return best
