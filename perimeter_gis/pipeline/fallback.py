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
from ..coverage.seen_ground import MOST_ATTEMPTS, Sight
from ..coverage.survey import Survey
from ..reshape.lost_ground import Reshaping, least_margin
from ..reshape.pockets import sensors_by
from ..reshape.shrink import Shrinker, Staked, encloses
from .scene import Scene, Shortfall

# What `auto` asks of each part that it would shrink.
_LEAST_SHARE_OF_AREA = 0.5
_MOST_LENGTHENING = 1.25
_SHARE_OF_FENCE_TO_SPARE = 0.02

_NAMES_LISTED = 10


class _CannotShrink(Exception):
    """Its text completes the sentence "The perimeter was not shrunk, because"."""


def perimeter_to_guard(scene: Scene, progress: Progress) -> tuple[Reshaping, Survey]:
    """The perimeter asked for, or a smaller one, as `fallback` says."""
    options = scene.options
    if options.fallback == "partial" or options.settles_for_less or not len(scene.demand.gaps):
        return scene.shape, scene.asked
    if options.fallback == "error":
        raise Shortfall("Set `fallback` to partial or shrink for a plan all the same.", scene)
    if options.fallback == "auto" and scene.site.ground is not None:
        return scene.shape, scene.asked
    progress.stage(0.4, "Pulling the perimeter in")
    automatic = options.fallback == "auto"
    try:
        shape, survey = _pulled_in(scene, automatic, progress)
    except _CannotShrink as reason:
        if not automatic:
            cure = f"It cannot be shrunk, because {reason}. Set `fallback` to partial to cover what can be."
            raise Shortfall(cure, scene) from None
        note = f"Chose a partial plan and did not shrink the perimeter, because {reason}."
        return replace(scene.shape, warnings=(*scene.shape.warnings, note)), scene.asked
    if automatic:
        kept = f"{share_text(shape.area_kept(scene.site.projection))} of the area"
        also = " and every protected feature" if len(scene.site.protected.names) else ""
        note = f"Chose to shrink the perimeter, because that keeps {kept}{also}."
        shape = replace(shape, warnings=(*shape.warnings, note))
    return shape, survey


def _pulled_in(scene: Scene, automatic: bool, progress: Progress) -> tuple[Reshaping, Survey]:
    """A new perimeter is drafted with polygons. Only its exact stretches can vouch for it."""
    sight = scene.sight
    for attempt in range(MOST_ATTEMPTS if sight.is_drawn_roughly else 1):
        shape, survey = _drafted(scene, sight, automatic, progress)
        gaps = survey.demand(scene.usable, scene.options.redundancy).gaps
        if not len(gaps) and shapely.is_valid(shape.perimeter.fields).all():
            return shape, survey
        sight = sight.doubting(survey.boundary.lines(gaps.start, gaps.end), attempt)
    raise _CannotShrink("no smaller perimeter was found that is seen throughout")


def _drafted(scene: Scene, sight: Sight, automatic: bool, progress: Progress) -> tuple[Reshaping, Survey]:
    least_share = _LEAST_SHARE_OF_AREA if automatic else 0.0
    site, boundary, gaps = scene.site, scene.asked.boundary, scene.demand.gaps
    if not boundary.axis.closed[boundary.axis.ring_at(gaps.start)].all():
        raise _CannotShrink("a gap lies on an open line, which encloses no site")
    fields = scene.shape.perimeter.fields
    input_area = float(shapely.area(fields).sum()) / scene.shape.area_kept(site.projection)
    seeds = boundary.points_at((gaps.start + gaps.end) / 2)
    shrinker = Shrinker(fields, seeds, sight, site.protected.geometries, least_margin(site.projection), progress)

    largest = shrinker.largest(worth_refining=least_share * input_area)
    _check(scene, np.concatenate([shrinker.whole, largest.fields]), input_area, least_share)
    staked = shrinker.staked_out(largest)
    fields = np.concatenate([shrinker.whole, staked.fields])
    _check(scene, fields, input_area, least_share)

    if automatic:
        _check_each_part(scene, shrinker.broken, staked)

    new_length = float(site.projection.lengths(*segments_of(staked.new_sides)[:2]).sum())
    shape = replace(scene.shape.then("shrunk", fields, staked.margin / 2), new_length=new_length)
    # Only a sensor that saw the old fence, or stands by a new side, can see any of the new perimeter.
    among = np.zeros(len(scene.usable), bool)
    among[np.concatenate([view.owner for view in scene.asked.views])] = True
    among[scene.sight.numbers[sensors_by(staked.new_sides, 0, scene.sight)]] = True
    return shape, Survey.of(
        shape.perimeter, Boundary.of(shape.perimeter, site.projection), scene.footprints, progress, among
    )


def _check(scene: Scene, fields: Objects, input_area: float, least_share: float) -> None:
    protected = scene.site.protected
    if outside := [protected.names[one] for one in np.flatnonzero(~encloses(fields, protected.geometries))]:
        features = "feature" if len(outside) == 1 else "features"
        raise _CannotShrink(f"the protected {features} {listed(outside, _NAMES_LISTED)} cannot be enclosed")
    if not len(fields):
        raise _CannotShrink("no ground in the site is seen well enough")
    share = float(shapely.area(fields).sum()) / input_area
    if share < least_share:
        raise _CannotShrink(f"shrinking would keep only {np.floor(share * 100):.0f}% of the area")


def _check_each_part(scene: Scene, broken: Objects, staked: Staked) -> None:
    """Refuse a cure that is worse than the gaps."""
    parts, gaps = shapely.STRtree(broken), scene.demand.gaps

    def by_part(shapes: Objects, amounts: Floats) -> Floats:
        shape, part = parts.query_nearest(shapely.point_on_surface(shapes), all_matches=False)
        return np.bincount(part, amounts[shape], len(broken))

    fence, area = shapely.length(broken), by_part(staked.fields, shapely.area(staked.fields))
    unseen = scene.asked.boundary.lines(gaps.start, gaps.end)
    length, new, short = (by_part(lines, shapely.length(lines)) for lines in (staked.fields, staked.new_sides, unseen))
    wasted = fence - short - (length - new)
    of_what = "" if len(scene.shape.perimeter.fields) == 1 else " of one part"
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
