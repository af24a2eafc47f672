"""Points that any design has to see. They grow wherever a design that sees them all still leaves a gap."""

from __future__ import annotations

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, as_xy, expand_ranges
from ..solver.demand import thinnest_pieces
from ..solver.methods.fixed_charge import FixedChargeCover
from ..solver.stretches import SMALLEST_GAP, Stretches, depth_at
from .bearings import useful_bearings
from .candidates import Candidates, Design

_FIRST_PAIRS = 30_000
_MOST_PAIRS = 1_500_000
_WITNESSES_A_VIEW = 25
_OFF_CENTRE = 0.4812118
"""Mounts often stand on the fence at round distances, and a witness at an eye's own place has no bearing."""


class Witnesses:
    """`step` is the spacing of the even ones."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates, aimed = candidates, candidates.view.of(candidates.turns)
        self._length = float(aimed.lengths.sum())
        pairs = min(max(_FIRST_PAIRS, _WITNESSES_A_VIEW * len(np.unique(aimed.owner))), _MOST_PAIRS)
        self.step = max(
            self._length / pairs, candidates.axis.length / 2000 if self._length < pairs else 0, SMALLEST_GAP
        )
        # For sensors that are not turned, these alone stand for the whole perimeter.
        self._fixed = thinnest_pieces(candidates.padded.of(~candidates.turns), candidates.excused, candidates.axis)
        self._eyes = scipy.spatial.KDTree(as_xy(np.unique(candidates.position[aimed.owner])))
        self.learnt: Floats = np.empty(0)

    def add(self, gaps: Stretches) -> None:
        """Learn from the gaps of a design."""
        self.learnt = np.union1d(self.learnt, points_within(gaps))

    def sparse(self, step: float) -> Floats:
        """All the witnesses, but with the even ones `step` apart."""
        if not self._length:
            return np.union1d(self.learnt, self._fixed)
        at = np.unique(np.concatenate([self.learnt, self._fixed, self.even(step)]))
        return np.asarray(at[self._eyes.query(as_xy(self.candidates.points_at(at)))[0] >= SMALLEST_GAP])

    def refine(self) -> None:
        """Halve the step, if there is room."""
        self.step /= (
            2 if self._length / self.step < _MOST_PAIRS / 2 and self.step > self.candidates.axis.length / 20_000 else 1
        )

    def even(self, step: float) -> Floats:
        """Points about `step` apart along every ring."""
        axis = self.candidates.axis
        counts = np.ceil((axis.end - axis.start) / step).astype(int)
        ring, number = expand_ranges(0 * counts, counts)
        return np.asarray(axis.start[ring] + (number + _OFF_CENTRE) * ((axis.end - axis.start) / counts)[ring])

    def choice(
        self, kept: Design, allowed: Bools | None = None, at: Floats | None = None
    ) -> tuple[FixedChargeCover, Design]:
        """What is left to choose beside some sensors, and the sensor that each column stands for."""
        candidates = self.candidates
        at = self.sparse(self.step) if at is None else at
        need, load = candidates.depth - depth_at(candidates.counted(kept), at), candidates.load(kept)
        free = np.append(load < candidates.room, True)[candidates.mount] & (True if allowed is None else allowed)
        free[kept.candidate[candidates.mount[kept.candidate] < 0]] = False
        problem, every = useful_bearings(candidates, at[need > 0], need[need > 0], free)
        mount = candidates.mount[every.candidate[problem.sensor]]
        most = np.where(mount < 0, 1, candidates.depth)
        return FixedChargeCover(
            problem, mount, most, candidates.mount_cost * (load == 0), candidates.room - load
        ), every


def points_within(gaps: Stretches) -> Floats:
    """Near the middle of each gap, and just within its ends."""
    inset = np.minimum(gaps.lengths / 4, 1e-4)
    return np.concatenate([gaps.start + inset, gaps.start + _OFF_CENTRE * gaps.lengths, gaps.end - inset])
