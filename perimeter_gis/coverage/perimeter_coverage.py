"""A perimeter together with what the sensors watch of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..basics.arrays import Bools
from ..basics.progress import Progress
from ..model.site import Perimeter
from ..solver.demand import Demand
from ..solver.stretches import Stretches, widened
from .boundary import Boundary
from .footprints.mixture import Footprints
from .watch.watching import Watch


@dataclass(frozen=True)
class PerimeterCoverage:
    """`views` has, for each wind, the stretches that each sensor watches, whether it is usable or not.

    `in_range` has the stretches in its footprint, before the other tests of the `watch`.
    """

    perimeter: Perimeter
    watch: Watch
    views: tuple[Stretches, ...]
    in_range: tuple[Stretches, ...]

    @staticmethod
    def of(
        perimeter: Perimeter,
        watch: Watch,
        footprints: Sequence[Footprints],
        progress: Progress,
        among: Bools | None = None,
    ) -> PerimeterCoverage:
        """The views of all sensors, or of those in `among`."""
        in_range = tuple(watch.in_range(one, progress, among) for one in footprints)
        if footprints[0].sight:
            progress.stage(0.35, "Following lines of sight")
        views = tuple(watch.watched(stretches, progress) for stretches in in_range)
        return PerimeterCoverage(perimeter, watch, views, in_range)

    @property
    def boundary(self) -> Boundary:
        """The perimeter's segments and chainage."""
        return self.watch.boundary

    def demand(self, sensors: Bools, depth: int) -> Demand:
        """The demand that the flagged sensors see all of it: `depth` deep, or as its zoning says if it has one."""
        if zoning := self.watch.specification.zoning:
            return Demand(self.boundary.axis, self.views, self._padded, zoning.most_depth, zoning.credit).among(sensors)
        return Demand(self.boundary.axis, self.views, self._padded, depth).among(sensors)

    @cached_property
    def _padded(self) -> tuple[Stretches, ...]:
        return tuple(widened(view, self.boundary.axis) for view in self.views)
