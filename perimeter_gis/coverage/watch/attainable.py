"""The last test of a design's candidates: is there any bearing at which one of them holds a point?

A point may be in a candidate's view and yet above every picture on offer, or have a cross-section that no opening
takes in at once. Such ground is a gap of every design, so the search must not be asked to cover it. It is found by
sampling and bisection. That decides only what the search is asked for: the design itself is checked exactly.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools, Floats, expand_ranges, slices_of
from ...basics.progress import Progress
from ...solver.demand import thinnest_pieces
from ...solver.stretches import SMALLEST_GAP, Stretches, cuts_on, depth_at, merged, stacked, without
from .across_the_band import spread_over
from .bearing_choice import Aiming
from .stretch_test import StretchTest

_STEP_M = 0.5
_HALVINGS = 12
_PAIRS_AT_ONCE = 400_000

_LEAST_SHARE_OF_AN_OPENING = 0.05
"""Where a target only just fits, each camera holds a hair's breadth of perimeter, and a design would buy dozens."""


class Attainable(StretchTest):
    """It takes ground from every candidate that turns, or from none."""

    def __init__(self, aiming: Aiming, cause: str) -> None:
        self._aiming = aiming
        self.cause = cause

    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        turns = self._aiming.turns
        view = stretches.of(turns)
        cuts = self._samples(view)
        is_held = self._is_held(view, cuts, progress)

        # Between two samples that differ, close in on the change from the side that is held.
        change = np.flatnonzero(is_held[1:] != is_held[:-1])
        good = cuts[change + is_held[change + 1]]
        bad = cuts[change + is_held[change]]
        for _ in range(_HALVINGS):
            middle = (good + bad) / 2
            is_good = self._is_held(view, middle, progress)
            good = np.where(is_good, middle, good)
            bad = np.where(is_good, bad, middle)
        edges = np.concatenate([cuts[:1][~is_held[:1]], good, cuts[-1:][~is_held[-1:]]])
        out_of_reach = Stretches(np.zeros(len(edges) // 2, int), edges[::2], edges[1::2])

        # Where another sensor meets the demand, a candidate that only just fits may still be the cheaper one.
        others = stretches.of(~turns)
        given_up = without(out_of_reach, merged(*stacked([others.unowned()])))
        return merged(*stacked([others, without(view, spread_over(view, given_up))]))

    def _samples(self, view: Stretches) -> Floats:
        """Even steps, the ends of the rings, the places with the fewest candidates, and one in each stretch in view."""
        axis = self._aiming.lines[0].axis
        counts = np.ceil((axis.end - axis.start) / _STEP_M).astype(int)
        ring, number = expand_ranges(np.zeros_like(counts), counts)
        thinnest = thinnest_pieces(view, Stretches(*stacked([])), axis) + SMALLEST_GAP
        # Thousands of candidates have as many thinnest pieces, and one in each step will do.
        thinnest = thinnest[np.unique(thinnest // _STEP_M, return_index=True)[1]]
        in_view = merged(*stacked([view.unowned()]))
        return cuts_on(axis, axis.start[ring] + number * _STEP_M, thinnest, (in_view.start + in_view.end) / 2)

    def _is_held(self, view: Stretches, at: Floats, progress: Progress) -> Bools:
        """Whether some candidate holds each of some sorted chainages. A few candidates settle most of them."""
        is_held = np.zeros(len(at), bool)
        is_in_view = depth_at(view, at) + depth_at(view, at - 1e-9) > 0
        # A fixed shuffle, so that each batch has candidates from all round the perimeter.
        left = view.where(np.random.default_rng(0).permutation(len(view)))
        batch = 64
        while len(left) and len(open_ := np.flatnonzero(is_in_view & ~is_held)):
            progress.tick()
            first = np.searchsorted(at[open_], left.start)
            stop = np.searchsorted(at[open_], left.end, side="right")
            useful = np.flatnonzero(first < stop)
            if not len(useful):
                break
            now = useful[slices_of((stop - first)[useful], _PAIRS_AT_ONCE)[0]][:batch]
            stretch, point = expand_ranges(first[now], stop[now])
            sensor = left.owner[now][stretch]
            arcs = self._aiming.bearings_that_see(sensor, at[open_], point)
            is_roomy = arcs.width >= _LEAST_SHARE_OF_AN_OPENING * 2 * self._aiming.half_angle[sensor[arcs.pair]]
            is_held[open_[point[arcs.pair[is_roomy]]]] = True
            left = left.where(useful[len(now) :])
            batch *= 4
        return is_held
