"""Warns of a band that no sensor can take in anywhere."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools
from ...basics.progress import Progress
from ...basics.wording import listed
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps, stacked, without
from ..footprints.mixture import Footprints
from ..perimeter_coverage import PerimeterCoverage
from ..watch.in_range import stretches_in_range

_CURE = (
    "One sensor has to see a whole cross-section. Check `band_inside` and `band_outside`, which are in metres, "
    "against the sensors' ranges, openings and dead zones."
)


def unseen_bands(coverage: PerimeterCoverage, footprints: Footprints) -> list[str]:
    """For each zone, and for the rest of the perimeter, whose line is in range while its band never is."""
    specification = coverage.watch.specification
    if specification.band is None:
        return []
    zoning = specification.zoning
    banded = merged(*stacked([edge.held for edge in specification.edges]))
    labels = zoning.zones.labels if zoning else np.empty(0, object)
    rest = len(labels)
    regions = Stretches(np.full(len(banded), rest), banded.start, banded.end)
    if zoning:
        has_its_own = (zoning.zones.band_inside > 0) | (zoning.zones.band_outside > 0)
        in_zones = zoning.stretches.of(has_its_own)
        elsewhere = without(banded, merged(*stacked([in_zones.unowned()])))
        is_usual = bool(zoning.usual["band_inside"] or zoning.usual["band_outside"])
        regions = Stretches(np.full(len(elsewhere), rest), elsewhere.start, elsewhere.end)
        regions = Stretches(*stacked([in_zones, regions] if is_usual else [in_zones]))

    def are_met_by(seen: Stretches) -> Bools:
        region, _, start, end = overlaps(regions.unowned(), merged(*stacked([seen.unowned()])))
        return np.asarray(np.bincount(regions.owner[region], end - start, rest + 1) > SMALLEST_GAP)

    is_unseen = np.isin(np.arange(rest + 1), regions.owner) & ~are_met_by(Stretches(*stacked(coverage.views)))
    if is_unseen.any():
        is_unseen &= are_met_by(stretches_in_range(coverage.boundary, footprints, Progress(), None))
    places = [f" in the zone {listed(labels[is_unseen[:rest]])}"] if is_unseen[:rest].any() else []
    places += [" outside the zones" if zoning else ""] if is_unseen[rest] else []
    return [f"No sensor sees the whole width of the band anywhere{place}. {_CURE}" for place in places]
