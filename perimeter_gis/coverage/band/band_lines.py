"""The band of ground beside the perimeter, as lines of targets.

A point's cross-section runs square to the perimeter, and ends early at a solid or where it meets the perimeter again.
At a corner it swings round in a fan. A fan has no length of its own, so it borrows a little chainage around its corner.

Each target line is a `Boundary` on the perimeter's axis. Its segments are in order, but one need not start where the
last ended, in plan or in chainage. Where a line has no segment it asks nothing of a sensor.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics.arrays import Objects
from ...model.site import Perimeter
from ...solver.stretches import Axis, Stretches, cut_at_seams
from ..boundary import Boundary
from .band_strips import swept_ground
from .band_widths import Widths
from .cross_sections import CrossSections
from .section_stops import Stops
from .sweeps import Sides, fan_sweeps, side_sweeps

SPACING_M = 0.5
"""The distance between neighbouring lines. A hidden sliver that is narrower hides nobody."""

_BEYOND_THE_WIDTH_M = 0.01
"""Covers a fan's corners and the clearance of a stop."""


@dataclass(frozen=True)
class Band:
    """The cross-sections on each hand of the perimeter, and those of its corners."""

    axis: Axis
    inside: CrossSections
    outside: CrossSections
    fans: CrossSections

    @staticmethod
    def of(boundary: Boundary, perimeter: Perimeter, widths: Widths, solids: Objects) -> Band:
        """The band of a perimeter's boundary. The solids are polygons on the working plane, and may overlap."""
        sides = Sides.of(boundary, perimeter)
        widest = float(max(widths.inside.max(), widths.outside.max()))
        stops = Stops(sides.segments, np.asarray(solids, dtype=object), widest + _BEYOND_THE_WIDTH_M)
        return Band(
            boundary.axis,
            inside=CrossSections.of(side_sweeps(sides, widths, inside=True), stops),
            outside=CrossSections.of(side_sweeps(sides, widths, inside=False), stops),
            fans=CrossSections.of(fan_sweeps(sides, widths), stops),
        )

    @cached_property
    def edges(self) -> tuple[Boundary, ...]:
        """The lines along the far ends of the cross-sections: at most one inside, one outside and one for the fans."""
        return _not_empty(sections.edge(self.axis) for sections in self._groups)

    @cached_property
    def parallels(self) -> tuple[Boundary, ...]:
        """The lines between the perimeter and the `edges`."""
        return _not_empty(
            sections.parallel(self.axis, depth)
            for sections in self._groups
            for depth in np.arange(SPACING_M, np.max(sections.depths, initial=0), SPACING_M)
        )

    @property
    def share_cut_by_the_perimeter(self) -> float:
        """Of the length of rings with a band inside, the share whose cross-section there ends at the perimeter."""
        sweeps = self.inside.sweeps
        on_a_ring = self.axis.closed[self.axis.ring_at(sweeps.at)]
        asked = (sweeps.until - sweeps.at)[on_a_ring].sum()
        cut = self.inside.chainage.lengths[self.inside.at_the_perimeter & on_a_ring[self.inside.ends.owner]].sum()
        return float(cut / asked) if asked else 0.0

    def strips(self, stretches: Stretches) -> Objects:
        """The ground that each stretch's cross-sections sweep, which may be empty. One may run past its ring's end."""
        return swept_ground(self._groups, cut_at_seams(stretches.start, stretches.end, self.axis), len(stretches))

    @property
    def _groups(self) -> tuple[CrossSections, ...]:
        return self.inside, self.outside, self.fans


def _not_empty(lines: Iterable[Boundary]) -> tuple[Boundary, ...]:
    return tuple(line for line in lines if len(line.at))
