"""What stands between sensors and the gaps, and how far a sensor has to be raised to see over it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, expand_ranges
from ..basics.progress import Progress
from ..solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps
from .added_range import Need
from .boundary import Boundary
from .sight.line_of_sight import NO_DATA, HiddenStretches, LineOfSight

MOST_RAISE_M = 1000.0

_HALVINGS = 20
_TRIM_M = 1e-4


@dataclass(frozen=True)
class Trials:
    """Sensors to try on needs, in pairs. `need` is a place in `needs`."""

    sight: LineOfSight
    boundary: Boundary
    needs: Sequence[Need]
    need: Ints
    sensor: Ints

    def where(self, keep: Bools | Ints) -> Trials:
        """Some of the pairs."""
        return replace(self, need=self.need[keep], sensor=self.sensor[keep])

    def shadows(self, lift: Floats | float = 0.0) -> HiddenStretches:
        """The shadows on each pair's need when its sensor is raised, owned by the pair's number."""
        counts = np.array([len(need.spans) for need in self.needs], int)
        spans, stop = np.reshape([span for need in self.needs for span in need.spans], (-1, 2)), np.cumsum(counts)
        pair, span = expand_ranges((stop - counts)[self.need], stop[self.need])
        # A gap ends on the edge of some shadow, where rounding could go either way.
        wanted = Stretches(self.sensor[pair], spans[span, 0] + _TRIM_M, spans[span, 1] - _TRIM_M)
        lifts = np.broadcast_to(lift, len(self.need))[pair]
        found = HiddenStretches.of(list(self.sight.hidden(self.boundary, wanted, Progress(None), lifts)))
        return replace(found, stretches=replace(found.stretches, owner=pair[found.stretches.owner]))

    def clear(self, lift: Floats | float = 0.0) -> Bools:
        """Whether each pair's sensor has all of its need in sight, whatever its range."""
        hidden = self.shadows(lift).stretches
        return np.asarray(np.bincount(hidden.owner, hidden.lengths, len(self.need)) < _TRIM_M / 100)

    def blockers(self) -> list[str | None]:
        """What hides most of each pair's need. Among equals an obstacle comes first, and the surface last."""
        shadows = self.shadows()
        shadows = shadows.where(shadows.blocker != NO_DATA)
        kinds, kind = np.unique(
            np.column_stack([shadows.stretches.owner, shadows.blocker]), axis=0, return_inverse=True
        )
        hidden = merged(kind.ravel(), shadows.stretches.start, shadows.stretches.end)
        lengths = np.bincount(hidden.owner, hidden.lengths, len(kinds)).round(3)
        most = dict(kinds[np.lexsort((kinds[:, 1], lengths))].tolist())
        return [self.sight.label(most[pair]) if pair in most else None for pair in range(len(self.need))]


def least_raises(
    sight: LineOfSight, boundary: Boundary, needs: Sequence[Need], in_range: Sequence[Stretches], cost: Floats
) -> tuple[Trials, Floats]:
    """For each need that is in some sensor's range, the sensor to raise least, and the metres.

    Where no height would do, it is the sensor with most of the need in range, and NaN.
    """
    need, sensor, lacking = _in_range_of(needs, in_range)
    everyone = Trials(sight, boundary, needs, need, sensor)
    alive = np.flatnonzero(lacking < SMALLEST_GAP)
    alive = alive[everyone.where(alive).clear(MOST_RAISE_M)]
    # A higher eye never sees less, so halving finds the least. This scale is finest near the ground.
    low, step = np.zeros(len(needs)), np.arcsinh(MOST_RAISE_M)
    for _ in range(_HALVINGS):
        step /= 2
        passed = everyone.where(alive).clear(np.sinh(low + step)[need[alive]])
        met = np.bincount(need[alive], passed, len(needs)) > 0
        alive, low = alive[passed | ~met[need[alive]]], np.where(met, low, low + step)
    helps = np.isin(np.arange(len(need)), alive)
    order = np.lexsort((cost[sensor], lacking.round(3), ~helps, need))
    best = order[np.unique(need[order], return_index=True)[1]]
    return everyone.where(best), np.where(helps[best], np.sinh(low + step)[need[best]], np.nan)


def _in_range_of(needs: Sequence[Need], in_range: Sequence[Stretches]) -> tuple[Ints, Ints, Floats]:
    """Each need and sensor that has some of it in range and sees none, and the metres that are out of range."""
    shares: dict[tuple[int, int], float] = defaultdict(float)
    for wind, view in enumerate(in_range):
        spans = sorted(
            (*span, number)
            for number, need in enumerate(needs)
            for (its_wind, _), span in zip(need.paths, need.spans, strict=True)
            if its_wind == wind
        )
        start, end, owner = np.reshape(spans, (-1, 3)).T
        seeing, span, start, end = overlaps(view.unowned(), Stretches(np.zeros(len(start), int), start, end))
        for number, sensor, length in zip(owner[span].tolist(), view.owner[seeing].tolist(), end - start, strict=True):
            if length > _TRIM_M and sensor not in needs[int(number)].present:
                shares[int(number), sensor] += length
    need, sensor = np.array(list(shares), int).reshape(-1, 2).T
    whole = np.array([sum(end - start for start, end in one.spans) for one in needs])
    return need, sensor, whole[need] - np.array(list(shares.values()))
