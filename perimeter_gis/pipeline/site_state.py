"""A site at one moment: its inputs, its options, its wind and its working sensors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools
from ..basics.progress import Progress
from ..coverage.boundary import Boundary
from ..coverage.footprints.blinded import blinded_by_errors
from ..coverage.footprints.mixture import Footprints, footprints_in_each_wind
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..coverage.seen_ground import SeenGround
from ..coverage.sight.line_of_sight import LineOfSight
from ..coverage.specification import Specification
from ..coverage.watch.watching import Watch
from ..coverage.zoning.unseen_bands import unseen_bands
from ..model.options import Options
from ..model.site import Perimeter, Site
from ..reshape.holes import with_normalised_holes, with_sparse_holes, without_holes
from ..reshape.lost_ground import Reshaping
from ..solver.demand import Demand


@dataclass(frozen=True)
class SiteState:
    """`asked` is the perimeter to cover, once its holes are dealt with; `shape` tells how it came about."""

    site: Site
    options: Options
    usable: Bools
    footprints: tuple[Footprints, ...]
    shape: Reshaping
    asked: PerimeterCoverage

    @staticmethod
    def of(
        site: Site, options: Options, usable: Bools, progress: Progress, earlier: SiteState | None = None
    ) -> SiteState:
        """Work out a state, keeping whatever of an `earlier` one the change does not touch."""
        if len(site.zones):
            options = replace(options, zone_details=site.zones.details)
        earlier = earlier if earlier and earlier.site is site else None
        same_wind = earlier is not None and earlier.options.wind == options.wind
        if earlier and same_wind:
            footprints = earlier.footprints
        else:
            sight = earlier.line_of_sight if earlier else None
            if site.ground and not sight:
                sight = LineOfSight(site.ground, site.sensors, as_given(site.perimeter, options).perimeter, options)
            footprints = footprints_in_each_wind(site.sensors, sight, options)

        if earlier and options.holes != "detect" and not options.normalise:
            shape = earlier.shape
        else:
            shape = _with_holes_settled(site, options, usable, footprints, progress)

        progress.stage(0.3, "Finding what each sensor sees")
        if earlier is None or earlier.asked.perimeter is not shape.perimeter:
            boundary = Boundary.of(shape.perimeter, site.projection)
            specification = Specification.of(shape.perimeter, boundary, footprints[0].sight, options, site.zones)
            watch = Watch.of(boundary, footprints[0], specification)
            asked = PerimeterCoverage.of(shape.perimeter, watch, footprints, progress)
        elif same_wind:
            asked = earlier.asked
        else:
            asked = PerimeterCoverage.of(shape.perimeter, earlier.asked.watch, footprints, progress)
        return SiteState(site, options, usable, footprints, shape, asked)

    @property
    def line_of_sight(self) -> LineOfSight | None:
        """None on open, level ground."""
        return self.footprints[0].sight

    @property
    def warnings(self) -> list[str]:
        """What was assumed or repaired before any reshaping."""
        of_sight = self.line_of_sight.warnings if self.line_of_sight else ()
        of_errors = blinded_by_errors(self.site.sensors)
        of_demands = [*self.asked.watch.specification.warnings, *unseen_bands(self.asked, self.footprints[0])]
        return list(dict.fromkeys([*self.site.warnings, *of_sight, *of_errors, *of_demands]))

    @cached_property
    def demand(self) -> Demand:
        """The demand that the usable sensors see the perimeter asked for."""
        return self.asked.demand(self.usable, self.options.redundancy)

    @cached_property
    def seen_ground(self) -> SeenGround:
        """What the usable sensors see."""
        return _seen_ground(self.footprints, self.usable, self.options)


class Shortfall(Exception):
    """The perimeter cannot be covered as asked. `demand` has the gaps, and the text tells why, or what to do.

    Without a `demand` they are the gaps that no sensor can close, and the message for the user lists them.
    """

    def __init__(self, text: str, state: SiteState, demand: Demand | None = None) -> None:
        super().__init__(text)
        self.state, self.demand, self.list_gaps = state, demand or state.demand, demand is None


def as_given(perimeter: Perimeter, options: Options) -> Reshaping:
    """The perimeter before any ground is given up."""
    if options.holes == "ignore":
        return Reshaping(Perimeter(without_holes(perimeter.polygons), perimeter.lines))
    return Reshaping(perimeter)


def _with_holes_settled(
    site: Site, options: Options, usable: Bools, footprints: tuple[Footprints, ...], progress: Progress
) -> Reshaping:
    shape = as_given(site.perimeter, options)
    if not len(shape.perimeter.polygons) or not (options.holes == "detect" or options.normalise):
        return shape
    seen_ground = _seen_ground(footprints, usable, options)
    if options.holes == "detect":
        progress.stage(0.1, "Looking for unseen areas")
        shape = with_sparse_holes(shape, seen_ground, options.min_hole_area, site.protected, site.projection, progress)
    if options.normalise:
        progress.stage(0.2, "Straightening the holes")
        shape = with_normalised_holes(
            shape, options.normalise, seen_ground, site.protected.geometries, site.projection, progress
        )
    return shape


def _seen_ground(footprints: tuple[Footprints, ...], usable: Bools, options: Options) -> SeenGround:
    seeing = usable & np.any([one.sees_something for one in footprints], axis=0)
    return SeenGround(footprints, options.redundancy, np.arange(len(usable))).take(np.flatnonzero(seeing))
