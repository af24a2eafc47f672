"""Cuts what falls short into gaps of one depth, one cause and one zone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Floats, Ints, Objects, expand_ranges
from ..pipeline.site_state import SiteState
from ..solver.demand import Demand
from ..solver.stretches import (
    SMALLEST_GAP,
    Stretches,
    cuts_on,
    depth_at,
    merged,
    rounded_over_seams,
    stacked,
    without,
)


@dataclass(frozen=True)
class Gaps:
    """In order along the perimeter. One that crosses its ring's start ends past the ring's end.

    `depth` sensors see each, where some more are `needed`. `zone` is the strictest there, or -1.
    """

    start: Floats
    end: Floats
    depth: Ints
    needed: Ints
    cause: Objects
    zone: Ints


def gaps_of(state: SiteState, demand: Demand) -> Gaps:
    """Where a demand on the site's perimeter is not met."""
    _, *edges = stacked([demand.shortfall, demand.credit])
    cuts = cuts_on(demand.axis, *edges)
    needed = demand.needed_at(cuts[:-1])
    missing = np.minimum(depth_at(demand.shortfall, cuts[:-1]), needed)
    short = np.flatnonzero(missing)
    start, end = cuts[short], cuts[short + 1]
    reasons = _reasons(state, demand) if len(start) else [("range", demand.gaps)]
    zoning = state.asked.watch.specification.zoning
    regions = [where for _, where in reasons[:-1]] + ([zoning.steps] if zoning else [])
    piece, start, end = _cut_at_edges(start, end, regions)
    zone = zoning.strictest[zoning.step_at((start + end) / 2)] if zoning else np.full(len(start), -1)

    # The first reason that holds in the middle of a piece is its cause. The last holds everywhere.
    causes = list(dict.fromkeys(name for name, _ in reasons))
    cause = np.full(len(start), causes.index(reasons[-1][0]))
    for name, where in reversed(reasons[:-1]):
        cause[depth_at(where, (start + end) / 2) > 0] = causes.index(name)

    # Each combination of a depth, a need, a cause and a zone has a number. Neighbours that share it are one gap.
    kinds = demand.depth, demand.depth + 1, len(causes), len(state.site.zones) + 1
    kind = np.ravel_multi_index(((needed - missing)[short][piece], needed[short][piece], cause, zone + 1), kinds)
    runs = merged(kind, start, end)
    kept, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, demand.axis)
    # Two sensors that stop a hair apart leave a step in depth that is no gap of its own.
    real = np.flatnonzero(end - start > SMALLEST_GAP / 2)
    order = real[np.argsort(start[real])]
    depth, needed, cause, zone = np.unravel_index(runs.owner[kept][order], kinds)
    return Gaps(start[order], end[order], depth, needed, np.array(causes, object)[cause], zone - 1)


def _reasons(state: SiteState, demand: Demand) -> list[tuple[str, Stretches]]:
    """Each cause, and where it is enough to leave a gap, in order of precedence."""
    asked = state.asked
    options = state.options
    reasons = []
    if options.settles_for_less or (options.max_per_mount and options.catalogue is not None):
        reasons.append(("left_out", without(demand.gaps, state.demand.gaps)))
    reasons += asked.watch.unwatchable(demand.gaps)
    # Each stage of the pipeline, under every wind.
    *stages, last = zip(*map(asked.watch.stages, asked.in_range), strict=True)
    for stage in stages:
        causes, views = zip(*stage, strict=True)
        reasons.append((causes[0], replace(asked, views=views).demand(state.usable, demand.depth).gaps))
    last_cause, _ = last[0]
    return [*reasons, (last_cause, demand.gaps)]


def _cut_at_edges(start: Floats, end: Floats, regions: list[Stretches]) -> tuple[Ints, Floats, Floats]:
    """Sorted pieces cut wherever a region starts or ends: the piece of each part, and its start and end."""
    _, region_start, region_end = stacked(regions)
    edges = np.unique(np.append(region_start, region_end))
    # Edges that are meant to be one differ by rounding, and must not leave a sliver of another cause.
    edges = edges[np.diff(edges, prepend=-np.inf) > SMALLEST_GAP]
    first = np.searchsorted(edges, start + SMALLEST_GAP)
    stop = np.maximum(first, np.searchsorted(edges, end - SMALLEST_GAP))
    piece, edge = expand_ranges(first, stop)
    starts = np.append(start, edges[edge])
    order = np.argsort(starts)
    return np.append(np.arange(len(start)), piece)[order], starts[order], np.sort(np.append(end, edges[edge]))
