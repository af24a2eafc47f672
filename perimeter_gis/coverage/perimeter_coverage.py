"""A perimeter together with what the sensors see of it."""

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
from .in_range import stretches_seen
from .sight.shadow_cache import ShadowCache


@dataclass(frozen=True)
class PerimeterCoverage:
    """`views` has, for each wind, the stretches that each sensor sees, whether it is usable or not.

    `in_range` has the same before the `shadow_cache` is taken away.
    """

    perimeter: Perimeter
    boundary: Boundary
    views: tuple[Stretches, ...]
    in_range: tuple[Stretches, ...]
    shadow_cache: ShadowCache | None

    @staticmethod
    def of(
        perimeter: Perimeter,
        boundary: Boundary,
        footprints: Sequence[Footprints],
        progress: Progress,
        among: Bools | None = None,
        shadow_cache: ShadowCache | None = None,
    ) -> PerimeterCoverage:
        """The views of all sensors, or of those in `among`. An earlier `shadow_cache` of this boundary saves time."""
        views = in_range = tuple(stretches_seen(boundary, one, progress, among) for one in footprints)
        if sight := footprints[0].sight:
            shadow_cache = shadow_cache or ShadowCache(sight, boundary)
            progress.stage(0.35, "Following lines of sight")
            views = tuple(shadow_cache.seen(view, progress) for view in in_range)
        return PerimeterCoverage(perimeter, boundary, views, in_range, shadow_cache)

    def demand(self, sensors: Bools, depth: int) -> Demand:
        """The demand that the flagged sensors see all of it, `depth` deep."""
        return Demand(self.boundary.axis, self.views, self._padded, depth).among(sensors)

    @cached_property
    def _padded(self) -> tuple[Stretches, ...]:
        return tuple(widened(view, self.boundary.axis) for view in self.views)
