"""What the zones and the options together ask at each chainage."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.wording import listed
from ...model.options import Options
from ...model.zones import DEMANDS, LINE_REACH_M, POINT_REACH_M, Zones
from ...solver.stretches import SMALLEST_GAP, Axis, Stretches, cuts_on, merged, overlaps
from ..band.band_widths import Widths
from ..boundary import Boundary
from .taken_stretches import taken_by


@dataclass(frozen=True)
class Zoning:
    """The `zones` on one perimeter. Zone i takes the `stretches` whose owner is i.

    `usual` has the option's value for each of the `DEMANDS`, with 0 for no detail. The `steps` are the rings cut at
    every end of a zone, so that one thing is asked all along each.
    """

    zones: Zones
    stretches: Stretches
    steps: Stretches
    usual: dict[str, float]

    @staticmethod
    def of(zones: Zones, boundary: Boundary, options: Options) -> Zoning:
        """Lay some zones on a boundary."""
        axis = boundary.axis
        stretches = _without_slivers(taken_by(zones, boundary), axis)
        cuts = cuts_on(axis, stretches.start, stretches.end)
        is_on_a_ring = cuts[:-1] < axis.end[axis.ring_at(cuts[:-1])]
        steps = Stretches(np.zeros(len(cuts) - 1, int), cuts[:-1], cuts[1:]).where(is_on_a_ring)
        return Zoning(zones, stretches, steps, {name: options.value(name) or 0 for name in DEMANDS})

    def asked_by_zone(self, demand: str) -> Floats:
        """What each zone asks of one of the `DEMANDS`: its own value, or else the option's."""
        return np.asarray(np.nan_to_num(getattr(self.zones, demand), nan=self.usual[demand]))

    def asked_by_step(self, demand: str) -> Floats:
        """What holds along each step: the most that a zone there asks, or the option where there is none."""
        most = self._most_by_step(self.asked_by_zone(demand))
        return np.where(most < 0, self.usual[demand], most)

    @cached_property
    def depth(self) -> Ints:
        """The sensors that are needed along each step."""
        return self.asked_by_step("redundancy").astype(int)

    @property
    def most_depth(self) -> int:
        """No step needs more. A design offers each of its candidates this often."""
        return int(self.zones.most("redundancy", self.usual["redundancy"]))

    @cached_property
    def credit(self) -> Stretches:
        """As `Demand` has it: owner j holds the ground that needs more than j sensors fewer than the `most_depth`."""
        spared = self.most_depth - self.depth
        level, step = np.nonzero(np.arange(spared.max())[:, None] < spared)
        return merged(level, self.steps.start[step], self.steps.end[step])

    @cached_property
    def exempt(self) -> Stretches:
        """Where no sensor is needed."""
        return self.joined(self.depth == 0)

    @cached_property
    def widths(self) -> Widths:
        """The band. Exempt ground has none."""
        inside, outside = (self.asked_by_step(name) * (self.depth > 0) for name in ("band_inside", "band_outside"))
        return Widths(self.steps.start, inside, outside)

    @cached_property
    def detail(self) -> Floats:
        """The density along each step, or 0 for none."""
        return self.asked_by_step("detail")

    @cached_property
    def has_own_detail(self) -> Bools:
        """The steps in a zone with a detail of its own, where only sensors whose detail is known count."""
        return self._most_by_step(np.nan_to_num(self.zones.detail)) > 0

    @cached_property
    def strictest(self) -> Ints:
        """The zone that asks the most along each step, or -1. Of equals it is the shortest, which says most."""
        length = np.bincount(self.stretches.owner, self.stretches.lengths, len(self.zones))
        laxest_first = np.lexsort([-length, *map(self.asked_by_zone, reversed(DEMANDS))])
        rank = self._most_by_step(np.argsort(laxest_first).astype(float)).astype(int)
        return np.where(rank < 0, -1, laxest_first[rank])

    def joined(self, steps: Bools) -> Stretches:
        """The flagged steps, with neighbours made one. Every owner is 0."""
        some = self.steps.where(steps)
        return merged(some.owner, some.start, some.end)

    def step_at(self, chainage: Floats) -> Ints:
        """The step just after each chainage."""
        return np.asarray(np.maximum(np.searchsorted(self.steps.start, chainage, side="right") - 1, 0))

    @cached_property
    def warnings(self) -> list[str]:
        """For the zones that have no effect."""
        count = len(self.zones)
        takes_some = np.bincount(self.stretches.owner, minlength=count) > 0
        differs = np.any([self.asked_by_zone(name) != self.usual[name] for name in DEMANDS], axis=0)
        # A detail of its own rules out the sensors whose detail is not known, even if it is the option's.
        differs |= ~np.isnan(self.zones.detail)
        exempting, *_ = overlaps(self.stretches.unowned(), self.exempt)
        exempts_some = np.bincount(self.stretches.owner[exempting], minlength=count) > 0
        # A zone that asks for the usual still takes its ground back from one that asks for less.
        restores = self._overrules_a_laxer_zone()
        reasons = [
            (
                ~takes_some,
                "no perimeter is taken",
                f"Draw a polygon over the perimeter, a line along it within {LINE_REACH_M:g} m, or a point within "
                f"{POINT_REACH_M:g} m of it.",
            ),
            (
                takes_some & ~differs & ~restores,
                "nothing is changed",
                "Add a column redundancy, detail, band_inside or band_outside, with another value than the option's.",
            ),
            (
                takes_some & (self.zones.redundancy == 0) & ~exempts_some,
                "nothing is exempted",
                "Other zones overlap there, and the stricter value holds. An empty `redundancy` takes the option's.",
            ),
        ]
        return [
            f"In `zones`, {effect} by the zone{'s' * int(which.sum() > 1)} {listed(self.zones.labels[which])}. {cure}"
            for which, effect, cure in reasons
            if which.any()
        ]

    def _overrules_a_laxer_zone(self) -> Bools:
        has_a_laxer = np.zeros(len(self.steps), bool)
        for name in DEMANDS:
            has_a_laxer |= self._most_by_step(1.0 * (self.asked_by_zone(name) < self.usual[name])) > 0
        stretch, *_ = overlaps(self.stretches.unowned(), self.joined(has_a_laxer))
        return np.asarray(np.bincount(self.stretches.owner[stretch], minlength=len(self.zones)) > 0)

    def _most_by_step(self, by_zone: Floats) -> Floats:
        """The largest value of the zones over each step, or -1. A sparse table keeps nested zones from costing n²."""
        first = np.searchsorted(self.steps.start, self.stretches.start)
        stop = np.searchsorted(self.steps.start, self.stretches.end)
        value = by_zone[self.stretches.owner]
        # Each stretch is the union of two runs of 2**level steps.
        level = np.log2(stop - first).astype(int)
        most = np.full(len(self.steps), -1.0)
        for current in range(level.max(initial=0), -1, -1):
            # Item i stood for the run of twice this size from step i. It now passes to both halves.
            size = 2**current
            most[size:] = np.maximum(most[size:], most[:-size])
            own = level == current
            np.maximum.at(most, first[own], value[own])
            np.maximum.at(most, stop[own] - size, value[own])
        return most


def _without_slivers(stretches: Stretches, axis: Axis) -> Stretches:
    """Ends that are less than the smallest gap apart become one, so that zones which are meant to meet do."""
    cuts = cuts_on(axis, stretches.start, stretches.end)
    is_first = np.diff(cuts, prepend=-np.inf) >= SMALLEST_GAP
    cluster = np.cumsum(is_first) - 1
    place = cuts[is_first]
    place[cluster[np.searchsorted(cuts, axis.end)]] = axis.end
    start, end = (place[cluster[np.searchsorted(cuts, ends)]] for ends in (stretches.start, stretches.end))
    is_real = start < end
    return merged(stretches.owner[is_real], start[is_real], end[is_real])
