"""The shadows on one perimeter. They depend on place and height alone, so they outlast a change of wind."""

from __future__ import annotations

import numpy as np

from ...basics.progress import Progress
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps, stacked, without
from ..boundary import Boundary
from .line_of_sight import NO_DATA, LineOfSight


class ShadowCache:
    """Works out each sensor's shadows only where its footprint reaches, and only once."""

    def __init__(self, sight: LineOfSight, boundary: Boundary) -> None:
        self.sight, self._boundary = sight, boundary
        self._tested = self._blocked = self._unknown = Stretches(*stacked([]))

    def seen(self, in_range: Stretches, progress: Progress) -> Stretches:
        """What the sensors see of the stretches that are in their footprints."""
        wanted = without(in_range, self._tested)
        blocked, unknown = [self._blocked], [self._unknown]
        for shadows in self.sight.hidden(self._boundary, wanted, progress):
            for parts, which in ((blocked, shadows.blocker != NO_DATA), (unknown, shadows.blocker == NO_DATA)):
                some = shadows.stretches.where(which)
                parts.append(merged(wanted.owner[some.owner], some.start, some.end))
        self._blocked, self._unknown = merged(*stacked(blocked)), merged(*stacked(unknown))
        self._tested = merged(*stacked([self._tested, wanted]))
        return _no_slits(without(self.not_blocked(in_range), self._unknown), in_range)

    def not_blocked(self, in_range: Stretches) -> Stretches:
        """What they would see if unknown ground were clear. `seen` has to have been asked first."""
        return _no_slits(without(in_range, self._blocked), in_range)


def _no_slits(seen: Stretches, in_range: Stretches) -> Stretches:
    """A chink between two shadows is rounding. Widened like any stretch, it would pass for a millimetre of view."""
    short = np.flatnonzero(seen.lengths < SMALLEST_GAP)
    chink, whole, _, _ = overlaps(seen.where(short), in_range)
    return seen.where(np.delete(np.arange(len(seen)), short[chink[in_range.lengths[whole] >= SMALLEST_GAP]]))
