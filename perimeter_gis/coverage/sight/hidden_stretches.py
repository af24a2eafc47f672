"""The answer of a line of sight test: stretches of the perimeter that are hidden, each with its blocker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Ints, expand_ranges
from ...solver.stretches import Stretches, merged, overlaps, stacked

# An obstacle goes by its row number, so the other blockers take negative numbers.
TERRAIN = -1
SURFACE = -2
NO_DATA = -3


@dataclass(frozen=True)
class HiddenStretches:
    """Intervals of chainage in any order, which may overlap, and what blocks each."""

    stretches: Stretches
    blocker: Ints
    """The number of an obstacle, or TERRAIN, SURFACE or NO_DATA."""

    @staticmethod
    def of(several: Sequence[HiddenStretches]) -> HiddenStretches:
        """Several sets as one."""
        stretches = Stretches(*stacked([one.stretches for one in several]))
        blocker = np.concatenate([np.empty(0, int), *(one.blocker for one in several)])
        return HiddenStretches(stretches, blocker)

    @staticmethod
    def behind(blocker: int, stretches: Stretches) -> HiddenStretches:
        """Stretches that all have the same blocker."""
        return HiddenStretches(stretches, np.full(len(stretches), blocker))

    def where(self, keep: Bools) -> HiddenStretches:
        """Some of the stretches."""
        return HiddenStretches(self.stretches.where(keep), self.blocker[keep])

    def renumbered(self, new_owner: Ints) -> HiddenStretches:
        """The same stretches, with owner i replaced by `new_owner[i]`."""
        old = self.stretches
        return HiddenStretches(Stretches(new_owner[old.owner], old.start, old.end), self.blocker)

    def merged(self) -> Stretches:
        """What is hidden from each owner, whatever the blocker."""
        return merged(self.stretches.owner, self.stretches.start, self.stretches.end)

    def within(self, stretches: Stretches) -> HiddenStretches:
        """The parts that lie in `stretches` of the same owner."""
        hidden, _, start, end = overlaps(self.stretches, stretches)
        return HiddenStretches(Stretches(self.stretches.owner[hidden], start, end), self.blocker[hidden])

    def shared_out(self, stretches: Stretches) -> HiddenStretches:
        """Gives each of `stretches` the parts of these that lie on it, whoever owned them. They may overlap."""
        if not len(self.stretches):
            return self
        by_blocker = merged(self.blocker, self.stretches.start, self.stretches.end)
        hidden = by_blocker.where(np.argsort(by_blocker.start))
        farthest_end_so_far = np.maximum.accumulate(hidden.end)
        first = np.searchsorted(farthest_end_so_far, stretches.start, side="right")
        stop = np.searchsorted(hidden.start, stretches.end)
        stretch, candidate = expand_ranges(first, np.maximum(first, stop))
        start = np.maximum(stretches.start[stretch], hidden.start[candidate])
        end = np.minimum(stretches.end[stretch], hidden.end[candidate])
        parts = HiddenStretches(Stretches(stretches.owner[stretch], start, end), blocker=hidden.owner[candidate])
        return parts.where(start < end)
