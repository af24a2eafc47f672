"""Asks what if, of several sensors at once: would the plan have the same gaps if all of them were set otherwise?

Slack cannot tell, since it is for each sensor alone, and two neighbours may spend the same overlap. So the altered
sensors go through the tests that every plan goes through, and those that changed a gap are set more exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Ints
from ...basics.progress import Progress
from ...model.options import Options
from ...model.sensors import Sensors
from ...solver.demand import Demand
from ...solver.stretches import Stretches, merged, overlaps, stacked, widened, without
from ..footprints.mixture import footprints_in_each_wind
from ..sight.line_of_sight import LineOfSight
from ..watch.watching import Watch


@dataclass(frozen=True)
class Layout:
    """The sensors that a plan has on. Sensor i owns the stretches i of the `demand`, and has eye i of the `sight`.

    Only the boundary and the specification of the `watch` count, since its tests are those of other sensors.
    """

    sensors: Sensors
    sight: LineOfSight | None
    watch: Watch
    demand: Demand
    options: Options

    def among(self, rows: Ints) -> Layout:
        """Some sensors, in ascending order, which have to include all that own a stretch."""
        sensors = self.sensors.take(rows)
        views = [replace(view, owner=np.searchsorted(rows, view.owner)) for view in self.demand.views]
        return self._with(sensors, self.sight.among(rows, sensors) if self.sight else None, views)

    def altered(self, sensors: Sensors, changed: Bools) -> Layout:
        """The same plan with other values or places. Only the `changed` sensors are followed afresh."""
        sight = self.sight.among(np.arange(len(sensors)), sensors) if self.sight else None
        footprints = footprints_in_each_wind(sensors, sight, self.options)
        watch = Watch.of(self.watch.boundary, footprints[0], self.watch.specification)
        views = []
        for in_this_wind, before in zip(footprints, self.demand.views, strict=True):
            afresh = watch.watched(watch.in_range(in_this_wind, Progress(), changed), Progress())
            views.append(merged(*stacked([before.of(~changed), afresh])))
        return self._with(sensors, sight, views)

    def _with(self, sensors: Sensors, sight: LineOfSight | None, views: list[Stretches]) -> Layout:
        padded = tuple(widened(view, self.demand.axis) for view in views)
        demand = replace(self.demand, views=tuple(views), padded=padded)
        return replace(self, sensors=sensors, sight=sight, demand=demand)


def with_the_same_gaps(
    layout: Layout, proposed: Callable[[Ints], Sensors], start: Ints, last: int, group: Ints | None = None
) -> tuple[Layout, Ints]:
    """The first of some proposals for each sensor that together leave the gaps as they are, and its number.

    `proposed` gives the sensors for a number each, counted from `start`. Proposal `last` has to alter nothing.
    The sensors of one `group` keep the same number.
    """
    group = np.arange(len(start)) if group is None else group
    number = start
    changed = number < last
    trial = layout
    while changed.any():
        trial = trial.altered(proposed(number), changed)
        at_fault = _at_fault(layout.demand, trial.demand, number < last)
        changed = np.isin(group, group[at_fault]) & (number < last)
        number = number + changed
    return trial, number


def _at_fault(before: Demand, after: Demand, is_altered: Bools) -> Bools:
    """The altered sensors that gained or lost a stretch where the gaps differ by more than rounding."""
    opened = without(after.shortfall, widened(before.shortfall, before.axis))
    closed = without(before.shortfall, widened(after.shortfall, before.axis))
    differing = merged(*stacked([opened.unowned(), closed.unowned()]))
    at_fault = np.zeros(len(is_altered), bool)
    if not len(differing):
        return at_fault
    for old, new in zip(before.padded, after.padded, strict=True):
        for change in (without(old, new), without(new, old)):
            stretch, *_ = overlaps(change.unowned(), differing)
            at_fault[change.owner[stretch]] = True
    at_fault &= is_altered
    return at_fault if at_fault.any() else is_altered
