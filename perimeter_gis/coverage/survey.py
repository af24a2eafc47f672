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
from .footprints import Footprints
from .in_range import stretches_seen


@dataclass(frozen=True)
class Survey:
    """`views` has, for each wind, the stretches that each sensor sees, whether it is usable or not."""

    perimeter: Perimeter
    boundary: Boundary
    views: tuple[Stretches, ...]

    @staticmethod
    def of(
        perimeter: Perimeter,
        boundary: Boundary,
        footprints: Sequence[Footprints],
        progress: Progress,
        among: Bools | None = None,
    ) -> Survey:
        """Work out the views, of all the sensors or only of those flagged in `among`."""
        return Survey(perimeter, boundary, tuple(stretches_seen(boundary, one, progress, among) for one in footprints))

    def demand(self, sensors: Bools, depth: int) -> Demand:
        """The demand that the flagged sensors see all of it, `depth` deep."""
        return Demand(self.boundary.axis, self.views, self._padded, depth).among(sensors)

    @cached_property
    def _padded(self) -> tuple[Stretches, ...]:
        return tuple(widened(view, self.boundary.axis) for view in self.views)
