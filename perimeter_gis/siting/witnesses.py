"""Witness points: a finite sample of the perimeter that any design has to see.

Covering them is a relaxation of covering the perimeter. Wherever a design sees them all and still leaves a gap, more
are added, as rows are in constraint generation.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, Ints, as_xy, expand_ranges
from ..solver.demand import thinnest_pieces
from ..solver.mounts.fixed_charge import FixedChargeCover
from ..solver.stretches import SMALLEST_GAP, Stretches, depth_at
from .bearings import useful_bearings
from .candidates import Candidates, Design

# A pair is a witness in one candidate's view. More of them tighten the bound, and slow each round.
_FIRST_PAIRS = 30_000
_MOST_PAIRS = 1_500_000
_WITNESSES_A_VIEW = 25
_MOST_FIRST_WITNESSES = 2_000
_MOST_EVEN_WITNESSES = 40_000
_FINE_WITNESSES_A_VIEW = 100
_MOST_FINE_WITNESSES = 5_000
_FEET_A_STEP = 16

_OFF_CENTRE = 0.4812118
"""Mounts often stand on the fence at round distances, and a witness at an eye's own place has no bearing."""


class Witnesses:
    """Some are evenly spaced, `step` metres apart. Those in `learnt` come from the gaps of earlier designs."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates = candidates
        self.learnt: Floats = np.empty(0)
        aimed = candidates.view.of(candidates.turns)
        self._metres_in_view = float(aimed.lengths.sum())
        pairs = int(np.clip(_WITNESSES_A_VIEW * len(np.unique(aimed.owner)), _FIRST_PAIRS, _MOST_PAIRS))
        # A few candidates with short views would otherwise get witnesses a hair apart.
        finest = candidates.axis.length / _MOST_FIRST_WITNESSES if self._metres_in_view < pairs else 0
        self.step = max(self._metres_in_view / pairs, finest, SMALLEST_GAP)
        # For sensors that are not turned, these alone stand for the whole perimeter.
        self._fixed = thinnest_pieces(candidates.padded.of(~candidates.turns), candidates.waived, candidates.axis)
        self._eyes = scipy.spatial.KDTree(as_xy(np.unique(candidates.aiming.eye[aimed.owner])))

    def add(self, gaps: Stretches) -> None:
        """Learn from the gaps of a design."""
        self.learnt = np.union1d(self.learnt, points_within(gaps))

    def sparse(self, step: float) -> Floats:
        """All the witnesses, but with the even ones `step` apart."""
        if not self._metres_in_view:
            return np.union1d(self.learnt, self._fixed)
        return self._clear_of_eyes(np.concatenate([self.learnt, self._fixed, self.even(step)]))

    def with_feet(self, step: float) -> Floats:
        """The learnt witnesses, even ones, and the nearest point to each eye.

        Dead zones leave a short gap at the foot of a mount. Even witnesses would miss it, and save a pole for that.
        """
        if not self._metres_in_view:
            return self.sparse(step)
        return self._clear_of_eyes(np.concatenate([self.learnt, self._feet, self.even(step)]))

    @cached_property
    def _feet(self) -> Floats:
        step = self.fine_step()
        at = self.even(step / _FEET_A_STEP)
        _, nearest = scipy.spatial.KDTree(as_xy(self.candidates.points_at(at))).query(self._eyes.data)
        # Where mounts are dense, one in each step has to do.
        _, distinct = np.unique(nearest // _FEET_A_STEP, return_index=True)
        return np.asarray(at[nearest[distinct]])

    @cached_property
    def _usual_view(self) -> float:
        """The longest unbroken stretch that a usual mount can see."""
        view = self.candidates.view
        longest = np.zeros(len(self.candidates.room) + 1)  # by mount
        np.maximum.at(longest, self.candidates.mount[view.owner], view.lengths)
        return float(np.median(longest[longest > 0]))

    def _clear_of_eyes(self, at: Floats) -> Floats:
        at = np.unique(at)
        to_an_eye, _ = self._eyes.query(as_xy(self.candidates.points_at(at)))
        return np.asarray(at[to_an_eye >= SMALLEST_GAP])

    def refine(self) -> None:
        """Halve the step, if there is room."""
        if self.step / 2 > self.least_step:
            self.step /= 2

    @property
    def least_step(self) -> float:
        """The closest spacing for which there is room."""
        return max(self._metres_in_view / _MOST_PAIRS, self.candidates.axis.length / _MOST_EVEN_WITNESSES)

    def fine_step(self) -> float:
        """A spacing at which the sensors gain about a hundredth by leaving the ground between two witnesses unseen."""
        step = self._usual_view / _FINE_WITNESSES_A_VIEW
        return max(step, self.candidates.axis.length / _MOST_FINE_WITNESSES, self.least_step)

    def even(self, step: float) -> Floats:
        """Points about `step` apart along every ring."""
        axis = self.candidates.axis
        counts = np.ceil((axis.end - axis.start) / step).astype(int)
        spacing = (axis.end - axis.start) / counts
        ring, number = expand_ranges(np.zeros_like(counts), counts)
        return np.asarray(axis.start[ring] + (number + _OFF_CENTRE) * spacing[ring])

    def need(self, kept: Design, at: Floats) -> Ints:
        """How many sensors each witness needs beside the `kept` ones. It may be negative."""
        return self.candidates.depth - depth_at(self.candidates.counted(kept), at)

    def choice(
        self, kept: Design, allowed: Bools | None = None, at: Floats | None = None
    ) -> tuple[FixedChargeCover, Design]:
        """What is left to choose beside the `kept` sensors, and the sensor that each column stands for.

        Only `allowed` candidates are offered. The rows are the witnesses `at` some chainages, by default all.
        """
        candidates = self.candidates
        at = self.sparse(self.step) if at is None else at
        need = self.need(kept, at)
        load = candidates.load(kept)
        # The last item stands for the mount -1.
        is_offered = np.append(load < candidates.room, True)[candidates.mount]
        if allowed is not None:
            is_offered &= allowed
        is_offered[kept.candidate[~candidates.is_new[kept.candidate]]] = False

        problem, every = useful_bearings(candidates, at[need > 0], need[need > 0], is_offered)
        of_column = every.candidate[problem.sensor]
        mount = candidates.mount[of_column]
        most = np.where(candidates.is_new[of_column], candidates.depth, 1)
        still_to_pay = candidates.mount_cost * (load == 0)
        return FixedChargeCover(problem, mount, most, still_to_pay, candidates.room - load), every


def points_within(gaps: Stretches) -> Floats:
    """Near the middle of each gap, and just within its ends."""
    inset = np.minimum(gaps.lengths / 4, 1e-4)
    return np.concatenate([gaps.start + inset, gaps.start + _OFF_CENTRE * gaps.lengths, gaps.end - inset])
