"""The shadows on one perimeter. They depend on the eye alone, so they outlast a change of wind."""

from __future__ import annotations

import numpy as np

from ...basics.progress import Progress
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps, stacked, without
from ..boundary import Boundary
from .hidden_stretches import NO_DATA
from .line_of_sight import LineOfSight


class ShadowCache:
    """Works out each eye's shadows only where the footprint of one of its sensors reaches, and only once."""

    def __init__(self, sight: LineOfSight, boundary: Boundary) -> None:
        self.sight = sight
        self._boundary = boundary
        self._eyes_are_shared = bool(np.any(sight.same_eye != np.arange(len(sight.same_eye))))
        # Each of these is owned by the first sensor of each eye.
        nothing = Stretches(*stacked([]))
        self._tested = nothing
        self._blocked = nothing
        self._over_unknown_ground = nothing

    def seen(self, in_range: Stretches, progress: Progress) -> Stretches:
        """What the sensors see of the stretches that are in their footprints."""
        untested = self._without(in_range, self._tested)
        self._test(merged(self.sight.same_eye[untested.owner], untested.start, untested.end), progress)
        return _without_slits(self._without(self.not_blocked(in_range), self._over_unknown_ground), in_range)

    def not_blocked(self, in_range: Stretches) -> Stretches:
        """What they would see if unknown ground were clear. `seen` has to have been asked first."""
        return _without_slits(self._without(in_range, self._blocked), in_range)

    def _without(self, of_sensors: Stretches, of_eyes: Stretches) -> Stretches:
        """Each sensor's stretches, less those of its eye."""
        if not self._eyes_are_shared:
            return without(of_sensors, of_eyes)
        asked = Stretches(self.sight.same_eye[of_sensors.owner], of_sensors.start, of_sensors.end)
        stretch, _, start, end = overlaps(asked, of_eyes)
        return without(of_sensors, Stretches(of_sensors.owner[stretch], start, end))

    def _test(self, wanted: Stretches, progress: Progress) -> None:
        blocked = [self._blocked]
        unknown = [self._over_unknown_ground]
        for batch in self.sight.hidden(self._boundary, wanted, progress):
            by_sensor = batch.renumbered(wanted.owner)
            blocked.append(by_sensor.where(batch.blocker != NO_DATA).merged())
            unknown.append(by_sensor.where(batch.blocker == NO_DATA).merged())
        self._blocked = merged(*stacked(blocked))
        self._over_unknown_ground = merged(*stacked(unknown))
        self._tested = merged(*stacked([self._tested, wanted]))


def _without_slits(seen: Stretches, in_range: Stretches) -> Stretches:
    """Drops the slits that rounding leaves between shadows. Once widened, each would pass for a millimetre of view.

    A stretch that was that short before any shadow fell on it is kept.
    """
    short = np.flatnonzero(seen.lengths < SMALLEST_GAP)
    part, whole, _, _ = overlaps(seen.where(short), in_range)
    slits = short[part[in_range.lengths[whole] >= SMALLEST_GAP]]
    return seen.where(np.delete(np.arange(len(seen)), slits))
