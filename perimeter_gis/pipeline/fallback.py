"""What to guard when the sensors do not suffice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..basics.arrays import Floats, Objects
from ..basics.geometries import segments_of
from ..basics.progress import Progress
from ..basics.wording import listed, metres, share_text
from ..coverage.boundary import Boundary
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..coverage.seen_ground import MOST_ATTEMPTS, SeenGround
from ..coverage.watch.watching import Watch
from ..reshape.lost_ground import Reshaping, least_margin
from ..reshape.pockets import sensors_by
from ..reshape.shrink import Shrinker, Staked, encloses
from .site_state import Shortfall, SiteState

# What `auto` asks of each part that it would shrink.
_LEAST_SHARE_OF_AREA = 0.5
_MOST_LENGTHENING = 1.25
_SHARE_OF_FENCE_TO_SPARE = 0.02

_NAMES_LISTED = 10


class _CannotShrink(Exception):
    """Its text completes the sentence "The perimeter was not shrunk, because"."""


def perimeter_to_guard(state: SiteState, progress: Progress) -> tuple[Reshaping, PerimeterCoverage]:
    """The perimeter asked for, or a smaller one, as `fallback` says."""
    options = state.options
    if options.fallback == "partial" or options.settles_for_less or not len(state.demand.gaps):
        return state.shape, state.asked
    if options.fallback == "error":
        raise Shortfall("Set `fallback` to partial or shrink for a plan all the same.", state)
    if options.fallback == "auto" and (state.site.ground is not None or options.asks_for_more_than_a_line):
        return state.shape, state.asked
    progress.stage(0.4, "Pulling the perimeter in")
    automatic = options.fallback == "auto"
    try:
        shape, coverage = _pulled_in(state, automatic, progress)
    except _CannotShrink as reason:
        if not automatic:
            cure = f"It cannot be shrunk, because {reason}. Set `fallback` to partial to cover what can be."
            raise Shortfall(cure, state) from None
        note = f"Chose a partial plan and did not shrink the perimeter, because {reason}."
        return replace(state.shape, warnings=(*state.shape.warnings, note)), state.asked
    if automatic:
        kept = f"{share_text(shape.area_kept(state.site.projection))} of the area"
        also = " and every protected feature" if len(state.site.protected.names) else ""
        note = f"Chose to shrink the perimeter, because that keeps {kept}{also}."
        shape = replace(shape, warnings=(*shape.warnings, note))
    return shape, coverage


def _pulled_in(state: SiteState, automatic: bool, progress: Progress) -> tuple[Reshaping, PerimeterCoverage]:
    """A new perimeter is drafted with polygons. Only its exact stretches can vouch for it."""
    seen_ground = state.seen_ground
    for attempt in range(MOST_ATTEMPTS if seen_ground.is_drawn_roughly else 1):
        shape, coverage = _drafted(state, seen_ground, automatic, progress)
        gaps = coverage.demand(state.usable, state.options.redundancy).gaps
        if not len(gaps) and shapely.is_valid(shape.perimeter.polygons).all():
            return shape, coverage
        seen_ground = seen_ground.doubting(coverage.boundary.lines(gaps.start, gaps.end), attempt)
    raise _CannotShrink("no smaller perimeter was found that is seen throughout")


def _drafted(
    state: SiteState, seen_ground: SeenGround, automatic: bool, progress: Progress
) -> tuple[Reshaping, PerimeterCoverage]:
    least_share = _LEAST_SHARE_OF_AREA if automatic else 0.0
    site, boundary, gaps = state.site, state.asked.boundary, state.demand.gaps
    if not boundary.axis.closed[boundary.axis.ring_at(gaps.start)].all():
        raise _CannotShrink("a gap lies on an open line, which encloses no site")
    polygons = state.shape.perimeter.polygons
    input_area = float(shapely.area(polygons).sum()) / state.shape.area_kept(site.projection)
    seeds = boundary.points_at((gaps.start + gaps.end) / 2)
    shrinker = Shrinker(
        polygons, seeds, seen_ground, site.protected.geometries, least_margin(site.projection), progress
    )

    largest = shrinker.largest(worth_refining=least_share * input_area)
    _check(state, np.concatenate([shrinker.whole, largest.polygons]), input_area, least_share)
    staked = shrinker.staked_out(largest)
    polygons = np.concatenate([shrinker.whole, staked.polygons])
    _check(state, polygons, input_area, least_share)

    if automatic:
        _check_each_part(state, shrinker.broken, staked)

    new_length = float(site.projection.lengths(*segments_of(staked.new_sides)[:2]).sum())
    shape = replace(state.shape.then("shrunk", polygons, staked.margin / 2), new_length=new_length)
    # Only a sensor that saw the old fence, or stands by a new side, can see any of the new perimeter.
    among = np.zeros(len(state.usable), bool)
    among[np.concatenate([view.owner for view in state.asked.views])] = True
    among[state.seen_ground.numbers[sensors_by(staked.new_sides, 0, state.seen_ground)]] = True
    watch = Watch.of(Boundary.of(shape.perimeter, site.projection), state.footprints[0])
    return shape, PerimeterCoverage.of(shape.perimeter, watch, state.footprints, progress, among)


def _check(state: SiteState, polygons: Objects, input_area: float, least_share: float) -> None:
    protected = state.site.protected
    if outside := [protected.names[one] for one in np.flatnonzero(~encloses(polygons, protected.geometries))]:
        features = "feature" if len(outside) == 1 else "features"
        raise _CannotShrink(f"the protected {features} {listed(outside, _NAMES_LISTED)} cannot be enclosed")
    if not len(polygons):
        raise _CannotShrink("no ground in the site is seen well enough")
    share = float(shapely.area(polygons).sum()) / input_area
    if share < least_share:
        raise _CannotShrink(f"shrinking would keep only {np.floor(share * 100):.0f}% of the area")


def _check_each_part(state: SiteState, broken: Objects, staked: Staked) -> None:
    """Refuse a cure that is worse than the gaps."""
    parts, gaps = shapely.STRtree(broken), state.demand.gaps

    def by_part(shapes: Objects, amounts: Floats) -> Floats:
        shape, part = parts.query_nearest(shapely.point_on_surface(shapes), all_matches=False)
        return np.bincount(part, amounts[shape], len(broken))

    fence, area = shapely.length(broken), by_part(staked.polygons, shapely.area(staked.polygons))
    unseen = state.asked.boundary.lines(gaps.start, gaps.end)
    length, new, short = (
        by_part(lines, shapely.length(lines)) for lines in (staked.polygons, staked.new_sides, unseen)
    )
    wasted = fence - short - (length - new)
    of_what = "" if len(state.shape.perimeter.polygons) == 1 else " of one part"
    for part in range(len(broken)):
        if (share := area[part] / broken[part].area) < _LEAST_SHARE_OF_AREA:
            raise _CannotShrink(f"shrinking would keep only {np.floor(share * 100):.0f}% of the area{of_what}")
        if length[part] > _MOST_LENGTHENING * fence[part]:
            raise _CannotShrink(f"shrinking would make {metres(fence[part])} of fence into {metres(length[part])}")
        if wasted[part] > max(short[part], _SHARE_OF_FENCE_TO_SPARE * fence[part]):
            raise _CannotShrink(
                f"shrinking would give up {metres(wasted[part])} of fence that can be watched, "
                f"for gaps of {metres(short[part])}"
            )
