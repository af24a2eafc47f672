"""Intervals of chainage, and how deep they lie on one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand_ranges, run_edges

SMALLEST_GAP = 1e-3
"""Metres. A shorter gap is no gap."""

_ROUNDING = 1e-7
"""Metres. Chainages closer than this are the same but for floating point."""
_HALF_GAP = SMALLEST_GAP / 2 - _ROUNDING


@dataclass(frozen=True)
class Axis:
    """Rings and open lines laid along one axis in order, with space between them."""

    start: Floats
    end: Floats
    closed: Bools

    @property
    def length(self) -> float:
        """The length of all rings together."""
        return float((self.end - self.start).sum())

    def ring_at(self, chainage: Floats) -> Ints:
        """The ring on which each chainage lies."""
        return np.searchsorted(self.start, chainage + _ROUNDING, side="right") - 1


@dataclass(frozen=True)
class Stretches:
    """Intervals, sorted by owner and then by start. Those of one owner never meet."""

    owner: Ints
    start: Floats
    end: Floats

    def __len__(self) -> int:
        return len(self.owner)

    def where(self, keep: Bools | Ints) -> Stretches:
        """Some of the stretches."""
        return Stretches(self.owner[keep], self.start[keep], self.end[keep])

    @property
    def lengths(self) -> Floats:
        """The length of each."""
        return np.asarray(self.end - self.start)

    def unowned(self) -> Stretches:
        """The same intervals, all with the owner 0."""
        return Stretches(np.zeros(len(self), int), self.start, self.end)

    def of(self, owners: Bools) -> Stretches:
        """The stretches whose owner is flagged."""
        return self.where(np.flatnonzero(owners[self.owner]))


@dataclass(frozen=True)
class Pieces:
    """The rings cut wherever a stretch starts or ends, and the number of stretches over each piece."""

    start: Floats
    end: Floats
    depth: Ints


def merged(owner: Ints, start: Floats, end: Floats) -> Stretches:
    """Intervals in any order, with those of one owner that meet made one."""
    if not len(owner):
        return Stretches(owner, start, end)
    # Complex numbers sort by real part first, so owner + 1j * start is one key for both, with no digit lost.
    # A stable sort is quick on runs that are already in order.
    order = np.argsort(owner + 1j * start, kind="stable")
    owner = owner[order]
    start = start[order]
    end = end[order]
    same_owner = owner[1:] == owner[:-1]
    if np.any(same_owner & (end[1:] < end[:-1])):
        # Some interval lies within an earlier one. Carry each owner's farthest end forward.
        end = np.maximum.accumulate(owner + 1j * end).imag
    meets_previous = same_owner & (start[1:] <= end[:-1] + _ROUNDING)
    first, last = run_edges(np.append(False, meets_previous))
    return Stretches(owner[first], start[first], end[last])


def stacked(several: Sequence[Stretches]) -> tuple[Ints, Floats, Floats]:
    """The owners, starts and ends of several sets, one after another."""
    return (
        np.concatenate([np.empty(0, int), *(one.owner for one in several)]),
        np.concatenate([np.empty(0), *(one.start for one in several)]),
        np.concatenate([np.empty(0), *(one.end for one in several)]),
    )


def overlaps(first: Stretches, second: Stretches) -> tuple[Ints, Ints, Floats, Floats]:
    """Each pair of stretches of one owner that overlap, and the overlap's start and end. `first` may be unsorted."""
    # Each of `first` overlaps the stretches low:high of `second`.
    low = np.searchsorted(second.owner + 1j * second.end, first.owner + 1j * first.start, side="right")
    high = np.searchsorted(second.owner + 1j * second.start, first.owner + 1j * first.end)
    one, other = expand_ranges(low, np.maximum(high, low))
    start = np.maximum(first.start[one], second.start[other])
    end = np.minimum(first.end[one], second.end[other])
    return one, other, start, end


def common(first: Stretches, second: Stretches) -> Stretches:
    """What each owner has in both."""
    one, _, start, end = overlaps(first, second)
    return Stretches(first.owner[one], start, end)


def without(first: Stretches, second: Stretches) -> Stretches:
    """What each owner has in `first` and not in `second`."""
    one, _, start, end = overlaps(first, second)
    # A stretch keeps the pieces before, between and after its overlaps. They start at its own start and then at each
    # overlap's end. They end at each overlap's start and then at its own end.
    each = np.arange(len(first))
    start_order = np.argsort(np.concatenate([each, one]), kind="stable")
    end_order = np.argsort(np.concatenate([one, each]), kind="stable")
    left = Stretches(
        owner=np.concatenate([first.owner, first.owner[one]])[start_order],
        start=np.concatenate([first.start, end])[start_order],
        end=np.concatenate([start, first.end])[end_order],
    )
    return left.where(left.end - left.start > _ROUNDING)


def widened(stretches: Stretches, axis: Axis) -> Stretches:
    """Half the smallest gap added at each end, so that stretches meet exactly when no gap parts them."""
    ring = axis.ring_at(stretches.start)
    origin = axis.start[ring]
    finish = axis.end[ring]
    is_open = ~axis.closed[ring]
    start = stretches.start - _HALF_GAP
    end = stretches.end + _HALF_GAP
    # At the end of an open line, nothing comes the other way to close the second half of a gap.
    start = np.where(is_open & (start < origin + _HALF_GAP), origin, start)
    end = np.where(is_open & (end > finish - _HALF_GAP), finish, end)
    inside = Stretches(stretches.owner, np.maximum(start, origin), np.minimum(end, finish))
    # What runs over one end of a ring comes back in at the other.
    under = np.flatnonzero(start < origin)
    before = Stretches(stretches.owner[under], np.maximum(start + finish - origin, origin)[under], finish[under])
    over = np.flatnonzero(end > finish)
    after = Stretches(stretches.owner[over], origin[over], np.minimum(end - finish + origin, finish)[over])
    return merged(*stacked([inside, before, after]))


def pieces_under(stretches: Stretches, axis: Axis) -> Pieces:
    """How deep the stretches lie along every ring."""
    starts = np.sort(stretches.start)
    ends = np.sort(stretches.end)
    cuts = cuts_on(axis, starts, ends)
    left = cuts[:-1]
    right = cuts[1:]
    depth = np.searchsorted(starts, left, side="right") - np.searchsorted(ends, left, side="right")
    on_a_ring = left < axis.end[axis.ring_at(left)]
    return Pieces(left[on_a_ring], right[on_a_ring], depth[on_a_ring])


def cuts_on(axis: Axis, *chainages: Floats) -> Floats:
    """The given chainages and the ends of every ring, sorted and distinct."""
    cuts = np.sort(np.concatenate([*chainages, axis.start, axis.end]), kind="stable")
    distinct: Floats = cuts[np.append(True, cuts[1:] > cuts[:-1])[: len(cuts)]]
    return distinct


def shortfalls(padded: Stretches, axis: Axis, depth: int) -> Stretches:
    """Where `widened` stretches lie less than `depth` deep.

    Owner j holds the ground where more than j are missing, so the number of shortfalls over a point is
    the number of sensors that it lacks.
    """
    if _is_deep_throughout(padded, axis, depth):
        return Stretches(*stacked([]))
    pieces = pieces_under(padded, axis)
    short = np.flatnonzero(pieces.depth < depth)
    missing = depth - pieces.depth[short]
    levels = []
    for level in range(missing.max(initial=0)):
        lacking = short[missing > level]
        levels.append(merged(np.full(len(lacking), level), pieces.start[lacking], pieces.end[lacking]))
    return widened(Stretches(*stacked(levels)), axis)


def depth_at(stretches: Stretches, at: Floats) -> Ints:
    """How many stretches lie just after each chainage."""
    begun = np.searchsorted(np.sort(stretches.start), at, side="right")
    depth: Ints = begun - np.searchsorted(np.sort(stretches.end), at, side="right")
    return depth


def _is_deep_throughout(stretches: Stretches, axis: Axis, depth: int) -> bool:
    """Whether no point has fewer than `depth` stretches over it. It is quicker than cutting the pieces."""
    ends = np.sort(stretches.end)
    starts = np.append(np.sort(stretches.start), np.full(depth, np.inf))
    # Depth falls only where a stretch ends. After i ends it is still enough if i + `depth` stretches have begun.
    shallow_from = ends[starts[depth:] > ends]
    is_past_its_ring = shallow_from >= axis.end[axis.ring_at(shallow_from)]
    at_origins = np.searchsorted(starts, axis.start, side="right") - np.searchsorted(ends, axis.start, side="right")
    return bool(is_past_its_ring.all() and np.all(at_origins >= depth))


def rounded_over_seams(label: Ints, start: Floats, end: Floats, axis: Axis) -> tuple[Ints, Floats, Floats]:
    """Join the two intervals of one label that meet at a ring's start; the result ends past the ring's end.

    The intervals are sorted by label and then by start. Returns the index, start and end of each one kept.
    """
    ring = axis.ring_at(start)
    continues = (label[1:] == label[:-1]) & (ring[1:] == ring[:-1])
    # Each label's first and last interval on each ring.
    first, last = run_edges(np.append(False, continues)[: len(label)])
    origin = axis.start[ring[first]]
    finish = axis.end[ring[first]]
    meet = (start[first] <= origin + _ROUNDING) & (end[last] >= finish - _ROUNDING)
    joined = meet & axis.closed[ring[first]] & (first < last)
    end = end.copy()
    end[last[joined]] += (end[first] - origin)[joined]
    kept = np.delete(np.arange(len(label)), first[joined])
    return kept, start[kept], end[kept]


def cut_at_seams(start: Floats, end: Floats, axis: Axis) -> Stretches:
    """Intervals that may end past their ring's end, as pieces that do not. The owners are their numbers."""
    ring = axis.ring_at(start)
    origin = axis.start[ring]
    finish = axis.end[ring]
    over = np.flatnonzero(end > finish)
    lapped = Stretches(over, origin[over], (end - finish + origin)[over])
    return merged(*stacked([Stretches(np.arange(len(start)), start, np.minimum(end, finish)), lapped]))
