"""The lower envelopes of many sets of segments at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, expand_ranges, run_edges

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Ramps:
    """Ramp i is a linear function, from `low_level[i]` at `low[i]` to `high_level[i]` at `high[i]`, of one `owner`."""

    owner: Ints
    low: Floats
    high: Floats
    low_level: Floats
    high_level: Floats

    def where(self, keep: Bools | Ints) -> Ramps:
        """Some of the ramps."""
        return Ramps(self.owner[keep], self.low[keep], self.high[keep], self.low_level[keep], self.high_level[keep])

    def level_at(self, ramp: Ints, place: Floats) -> Floats:
        """The value of each ramp at a place."""
        share = (place - self.low[ramp]) / (self.high - self.low)[ramp]
        return np.asarray(self.low_level[ramp] + share * (self.high_level - self.low_level)[ramp])

    def parts(self, ramp: Ints, low: Floats, high: Floats) -> Ramps:
        """Of each `ramp`, the part from `low` to `high`."""
        return Ramps(self.owner[ramp], low, high, self.level_at(ramp, low), self.level_at(ramp, high))

    def joined(self, other: Ramps) -> Ramps:
        """These ramps, and then the others."""
        return Ramps(*map(np.append, vars(self).values(), vars(other).values()))


def lower_envelope(ramps: Ramps) -> tuple[Ints, Floats, Floats]:
    """Each owner's lowest ramp on each interval, and the interval's ends, in order.

    An interval ends wherever any ramp of its owner does, even one of no length. It is then cut where the ramp that is
    lowest at its start crosses the one that is lowest at its end, until they are the same.
    """
    # Complex numbers sort by real part first.
    starts = ramps.owner + 1j * ramps.low
    ends = ramps.owner + 1j * ramps.high
    cuts = np.sort(np.append(starts, ends), kind="stable")
    cuts = cuts[np.diff(cuts, prepend=-1) != 0]
    while True:
        ramp, interval = expand_ranges(np.searchsorted(cuts, starts), np.searchsorted(cuts, ends))
        order = np.argsort(interval, kind="stable")
        ramp = ramp[order]
        interval = interval[order]
        low = cuts.imag[interval]
        high = cuts.imag[interval + 1]
        at_low = ramps.level_at(ramp, low)
        at_high = ramps.level_at(ramp, high)
        first = _lowest(interval, at_low)
        last = _lowest(interval, at_high)
        lead = at_low[last] - at_low[first]
        lag = at_high[first] - at_high[last]
        crossing = low[first] + (high - low)[first] * lead / np.maximum(lead + lag, _ROUNDING)
        inner = (np.minimum(lead, lag) > _ROUNDING) & (crossing > low[first] + _ROUNDING)
        inner &= crossing < high[first] - _ROUNDING
        if not inner.any():
            lowest = np.where(lead > lag, first, last)
            return ramp[lowest], low[lowest], high[lowest]
        cuts = np.sort(np.append(cuts, (ramps.owner[ramp[first]] + 1j * crossing)[inner]), kind="stable")


def _lowest(group: Ints, values: Floats) -> Ints:
    """The index of the least value in each run of one group."""
    first, last = run_edges(np.diff(group, prepend=-1) == 0)
    least = np.flatnonzero(values == np.repeat(np.minimum.reduceat(values, first), last + 1 - first))
    return np.asarray(least[np.diff(group[least], prepend=-1) != 0])
