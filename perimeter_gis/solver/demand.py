"""What has to be watched, and what each sensor offers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools, Floats, Ints
from .problem import Problem
from .stretches import Axis, Stretches, depth_at, merged, pieces_under, shortfalls, stacked, widened

_NO_CREDIT = Stretches(*stacked([]))


@dataclass(frozen=True)
class Demand:
    """Every point of `axis` is to lie under `depth` stretches, in each of the `views`.

    A view is what the sensors see in one state of the world, such as one wind. `padded` is the same
    views `widened`, so that gaps too short to count are closed.

    Where fewer sensors are needed, stretches of `credit` lie over the axis and count as a sensor's do. Its owner j
    holds the ground that needs more than j fewer, so ground under `depth` of them is exempt.
    """

    axis: Axis
    views: tuple[Stretches, ...]
    padded: tuple[Stretches, ...]
    depth: int
    credit: Stretches = _NO_CREDIT

    @property
    def exempt(self) -> Stretches:
        """Where no sensor is needed. Such ground is neither watched nor a gap."""
        return self.credit.where(self.credit.owner == self.depth - 1).unowned()

    @property
    def length(self) -> float:
        """The metres that have to be watched, of which shares and targets are taken."""
        return self.axis.length - float(self.exempt.lengths.sum())

    def needed_at(self, chainage: Floats) -> Ints:
        """How many sensors are needed just after each chainage."""
        return self.depth - depth_at(self.credit, chainage)

    @cached_property
    def padded_credit(self) -> Stretches:
        """The `credit` `widened`, so that no sensor is bought for a sliver at the end of a zone."""
        return widened(self.credit, self.axis) if len(self.credit) else self.credit

    def among(self, sensors: Bools) -> Demand:
        """The same demand, with only the flagged sensors to meet it."""
        if sensors.all():
            return self
        views = tuple(view.of(sensors) for view in self.views)
        padded = tuple(view.of(sensors) for view in self.padded)
        return replace(self, views=views, padded=padded)

    @cached_property
    def shortfall_by_view(self) -> tuple[Stretches, ...]:
        """The `shortfalls` of each view."""
        return tuple(shortfalls(self._with_credit(view), self.axis, self.depth) for view in self.padded)

    @cached_property
    def shortfall(self) -> Stretches:
        """The `shortfalls` of the worst view at each point."""
        return merged(*stacked(self.shortfall_by_view))

    @property
    def gaps(self) -> Stretches:
        """Where at least one sensor is missing in at least one view."""
        return self.shortfall.where(self.shortfall.owner == 0)

    @property
    def uncovered(self) -> float:
        """The length of the gaps."""
        gaps = self.gaps
        return float((gaps.end - gaps.start).sum())

    def as_problem(self, cost: Floats) -> Problem:
        """The covering problem of meeting as much of the demand as can be met."""
        # Each view adds its own rows, and a span for each of its stretches.
        needs = []
        owners = []
        firsts = []
        stops = []
        rows = 0
        for view, short in zip(self.padded, self.shortfall_by_view, strict=True):
            # Widened once more, so that no sensor is bought for the last millimetre before a gap.
            excused = self._with_credit(widened(short, self.axis))
            # A row is one point of its piece: the left edge.
            at = thinnest_pieces(view, excused, self.axis)
            need = self.depth - depth_at(excused, at)
            at = at[need > 0]
            needs.append(need[need > 0])
            owners.append(view.owner)
            firsts.append(rows + np.searchsorted(at, view.start))
            stops.append(rows + np.searchsorted(at, view.end))
            rows += len(at)
        return Problem.of(np.concatenate(needs), cost, *map(np.concatenate, (owners, firsts, stops)))

    def is_met_by(self, chosen: Bools) -> bool:
        """Whether the chosen sensors alone do all that can be done. Uses nothing that the search does."""
        for view, short in zip(self.padded, self.shortfall_by_view, strict=True):
            together = Stretches(*stacked([view.of(chosen), widened(short, self.axis), self.padded_credit]))
            if np.any(pieces_under(together, self.axis).depth < self.depth):
                return False
        return True

    def _with_credit(self, padded: Stretches) -> Stretches:
        """All that counts towards the `depth`. Its owners mean nothing."""
        return Stretches(*stacked([padded, self.padded_credit])) if len(self.credit) else padded


def thinnest_pieces(view: Stretches, excused: Stretches, axis: Axis) -> Floats:
    """The left edge of every piece that has fewer stretches over it than both its neighbours.

    Any other piece lies under all the stretches of one neighbour, so it is covered when that neighbour is.
    """
    starts = np.sort(np.concatenate([view.start, excused.start, axis.end, [np.inf]]))
    ends = np.sort(np.concatenate([view.end, excused.end, axis.start]))
    next_start = starts[np.searchsorted(starts, ends, side="right")]
    # Depth is at a local minimum from an end to the next start, if no other end comes between them.
    edges = ends[next_start <= np.append(ends[1:], np.inf)]
    on_a_ring: Floats = edges[edges < axis.end[axis.ring_at(edges)]]
    return on_a_ring
