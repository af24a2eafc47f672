"""Cuts what falls short into gaps of one depth and one cause."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import Floats, Ints, Objects, expand_ranges
from ..coverage.sight.line_of_sight import NO_DATA
from ..pipeline.site_state import SiteState
from ..solver.demand import Demand
from ..solver.stretches import SMALLEST_GAP, Stretches, depth_at, merged, pieces_under, rounded_over_seams, without

CAUSES = ("left_out", "inside", "no_data", "range", "hidden")


@dataclass(frozen=True)
class Gaps:
    """In order along the perimeter. One that crosses its ring's start ends past the ring's end."""

    start: Floats
    end: Floats
    depth: Ints
    cause: Objects


def gaps_of(state: SiteState, demand: Demand) -> Gaps:
    """Where a demand on the state's perimeter is not met."""
    pieces = pieces_under(demand.shortfall, demand.axis)
    short = pieces.depth > 0
    start, end, depth = pieces.start[short], pieces.end[short], demand.depth - pieces.depth[short]
    reasons, otherwise = _reasons(state, demand) if len(start) else ([], "range")
    edges = np.unique(np.concatenate([np.empty(0), *(np.append(one.start, one.end) for _, one in reasons)]))
    # Edges that are meant to be one differ by rounding, and must not leave a sliver of another cause.
    edges = edges[np.diff(edges, prepend=-np.inf) > SMALLEST_GAP]
    first = np.searchsorted(edges, start + SMALLEST_GAP)
    piece, edge = expand_ranges(first, np.maximum(first, np.searchsorted(edges, end - SMALLEST_GAP)))
    order = np.argsort(np.append(start, edges[edge]))
    start, end = np.append(start, edges[edge])[order], np.sort(np.append(end, edges[edge]))
    cause = np.full(len(start), CAUSES.index(otherwise))
    for name, where in reversed(reasons):
        cause[depth_at(where, (start + end) / 2) > 0] = CAUSES.index(name)
    runs = merged(np.append(depth, depth[piece])[order] * len(CAUSES) + cause, start, end)
    kept, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, demand.axis)
    # Two sensors that stop a hair apart leave a step in depth that is no gap of its own.
    real = np.flatnonzero(end - start > SMALLEST_GAP / 2)
    order = real[np.argsort(start[real])]
    depth, cause = np.divmod(runs.owner[kept][order], len(CAUSES))
    return Gaps(start[order], end[order], depth, np.array(CAUSES, object)[cause])


def _reasons(state: SiteState, demand: Demand) -> tuple[list[tuple[str, Stretches]], str]:
    """Where each cause holds, the first counting, and the cause of the rest."""
    asked, reasons = state.asked, []
    if state.options.settles_for_less or (state.options.max_per_mount and state.options.catalogue is not None):
        reasons.append(("left_out", without(demand.gaps, state.demand.gaps)))
    if asked.shadow_cache is None:
        return reasons, "range"

    def gaps_if(views: tuple[Stretches, ...]) -> Stretches:
        return replace(asked, views=views).demand(state.usable, demand.depth).gaps

    buried = asked.shadow_cache.sight.buried(asked.boundary, demand.gaps)
    reasons += [
        ("inside", buried.where(buried.blocker >= 0).merged()),
        ("no_data", buried.where(buried.blocker == NO_DATA).merged()),
        ("range", gaps_if(asked.in_range)),
        ("hidden", gaps_if(tuple(map(asked.shadow_cache.not_blocked, asked.in_range)))),
    ]
    return reasons, "no_data"
