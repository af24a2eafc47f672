"""Ground that a plan gives up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..basics.arrays import Objects
from ..basics.geometries import polygonal, polygons_of
from ..crs.projection import Projection
from ..model.site import Perimeter

_HAIR = 5e-5


def least_margin(projection: Projection) -> float:
    """The narrowest margin for a new side: well above the error of drawing it in another CRS."""
    return 20 * projection.tolerance


@dataclass(frozen=True)
class LostGround:
    """Polygons given up for one `reason`: "shrunk", "normalised" or "sparse"."""

    reason: str
    before: Objects
    after: Objects

    @cached_property
    def pieces(self) -> Objects:
        """What is in the polygons `before` and not in those `after`, less the hairlines that rounding leaves."""
        raw = polygons_of(shapely.difference(polygonal(self.before), polygonal(self.after)))
        clean = shapely.buffer(shapely.buffer(raw, -_HAIR, join_style="mitre"), _HAIR, join_style="mitre")
        spoiled = np.abs(shapely.area(clean) - shapely.area(raw)) > 2 * _HAIR * shapely.length(raw)
        return polygons_of(np.where(spoiled, raw, clean))


@dataclass(frozen=True)
class Reshaping:
    """A perimeter with the ground that was given up for it.

    A new side may be moved by `slack` metres and is still seen, which matters when it is drawn in
    another CRS, where it is not quite straight. `new_length` is the metres of side that shrinking added.
    """

    perimeter: Perimeter
    lost: tuple[LostGround, ...] = ()
    slack: float = np.inf
    warnings: tuple[str, ...] = ()
    new_length: float = 0.0

    def area_kept(self, projection: Projection) -> float:
        """The area of the polygons now, over their area before any step."""
        if not self.lost:
            return 1.0
        kept = projection.areas(self.perimeter.polygons).sum()
        lost = sum(projection.areas(step.before).sum() - projection.areas(step.after).sum() for step in self.lost)
        return min(float(kept / (kept + lost)), 1.0)

    def then(self, reason: str, polygons: Objects, slack: float) -> Reshaping:
        """One more step, to `polygons`. Those that are the same objects as before count as untouched."""
        old, new = ({id(polygon): polygon for polygon in step} for step in (self.perimeter.polygons, polygons))
        if old.keys() == new.keys():
            return self
        before = np.array([polygon for key, polygon in old.items() if key not in new], dtype=object)
        after = np.array([polygon for key, polygon in new.items() if key not in old], dtype=object)
        lost = (*self.lost, LostGround(reason, before, after))
        return Reshaping(Perimeter(polygons, self.perimeter.lines), lost, min(self.slack, slack), self.warnings)
