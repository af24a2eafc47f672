"""What is asked of a perimeter beyond its bare line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..basics.geometries import POLYGON
from ..basics.wording import share_text
from ..errors import InputError
from ..model.options import Options
from ..model.site import Perimeter
from ..model.zones import NO_ZONES, Zones
from .band.band_lines import Band
from .band.band_widths import Widths
from .boundary import Boundary
from .sight.line_of_sight import LineOfSight
from .zoning.laid_zones import Zoning

_MOST_OF_A_BAND_CUT = 0.5


@dataclass(frozen=True)
class Specification:
    """It belongs to one boundary. The `band` is None where only the line itself has to be watched.

    The `zoning` is None without zones. With them, zone i has:

    | its name, and its shape as drawn, in metres | `zoning.zones.names[i]`, `zoning.zones.shapes[i]`           |
    | its own cells, NaN where empty              | `zoning.zones.redundancy[i]`, and so for the other `DEMANDS` |
    | what it asks, with the options filled in    | `zoning.asked_by_zone("redundancy")[i]`                      |
    | the chainage that it takes                  | the `zoning.stretches` whose owner is i                      |

    `zoning.exempt` has the exempt stretches, and `Demand.needed_at` gives the depth that is needed at a chainage.
    """

    band: Band | None = None
    zoning: Zoning | None = None

    @staticmethod
    def of(
        perimeter: Perimeter, boundary: Boundary, sight: LineOfSight | None, options: Options, zones: Zones = NO_ZONES
    ) -> Specification:
        """What some options and zones ask of a perimeter. Cross-sections end at the solids of the `sight`."""
        zoning = Zoning.of(zones, boundary, options) if len(zones) else None
        if zoning and not zoning.depth.any():
            raise InputError(
                "The `zones` exempt the whole perimeter, so there is nothing to watch. A `redundancy` of 0 exempts "
                "all the perimeter within a polygon: check those zones, or pick others with `zones_where`."
            )
        widths = zoning.widths if zoning else Widths.everywhere(options.band_inside, options.band_outside)
        if not (widths.inside.any() or widths.outside.any()):
            return Specification(None, zoning)
        obstacles = sight.blockers.obstacles.shapes if sight and sight.blockers else np.empty(0, object)
        solids = obstacles[shapely.get_dimensions(obstacles) == POLYGON]
        return Specification(Band.of(boundary, perimeter, widths, solids), zoning)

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
        of_zones = self.zoning.warnings if self.zoning else []
        share = self.band.share_cut_by_the_perimeter if self.band else 0
        if share <= _MOST_OF_A_BAND_CUT:
            return of_zones
        return [
            *of_zones,
            f"The band is wider than the site along {share_text(share)} of the perimeter, and ends at the far fence "
            "there. Check `band_inside`, which is in metres.",
        ]
