"""The answer of a line of sight test: stretches of the perimeter that are hidden, each with its blocker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Ints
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
