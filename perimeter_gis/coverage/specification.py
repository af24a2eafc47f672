"""What is asked of a perimeter beyond its bare line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..basics.geometries import POLYGON
from ..basics.wording import share_text
from ..model.options import Options
from ..model.site import Perimeter
from .band.band_lines import Band
from .band.band_widths import Widths
from .boundary import Boundary
from .sight.line_of_sight import LineOfSight

_MOST_OF_A_BAND_CUT = 0.5


@dataclass(frozen=True)
class Specification:
    """It belongs to one boundary. The `band` is None where only the line itself has to be watched."""

    band: Band | None = None

    @staticmethod
    def of(perimeter: Perimeter, boundary: Boundary, sight: LineOfSight | None, options: Options) -> Specification:
        """What some options ask of a perimeter. Cross-sections end at the solids of the `sight`."""
        if not (options.band_inside or options.band_outside):
            return Specification()
        obstacles = sight.blockers.obstacles.shapes if sight and sight.blockers else np.empty(0, object)
        solids = obstacles[shapely.get_dimensions(obstacles) == POLYGON]
        widths = Widths.everywhere(options.band_inside, options.band_outside)
        return Specification(Band.of(boundary, perimeter, widths, solids))

    @property
    def edges(self) -> tuple[Boundary, ...]:
        """The target lines along the far ends of the band."""
        return self.band.edges if self.band else ()

    @property
    def parallels(self) -> tuple[Boundary, ...]:
        """The target lines between those and the perimeter."""
        return self.band.parallels if self.band else ()

    @property
    def warnings(self) -> list[str]:
        """What is probably not meant."""
        share = self.band.share_cut_by_the_perimeter if self.band else 0
        if share <= _MOST_OF_A_BAND_CUT:
            return []
        return [
            f"The band is wider than the site along {share_text(share)} of the perimeter, and ends at the far fence "
            "there. Check `band_inside`, which is in metres."
        ]
