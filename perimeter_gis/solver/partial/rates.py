"""Bounds from putting a price on each metre that is not watched.

At some rate, the least that cost and unwatched metres can come to together is a shortest path that may skip pieces.
No choice lies below that line, and a column whose slack is larger than a choice's height above it is in no better one.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..methods.lagrangian_decomposition import LagrangianDecomposition
from .lengths import Lengths

_FIRST_STEP, _LEAST_STEP = 0.1, 0.002
_MOST_LEAPS = 12


@dataclass(frozen=True)
class Line:
    """Any choice's cost, less `rate` times its metres, is at least `least`, plus the `slack` of any of its columns.

    The path itself has a `cost` and `metres`, which no real choice may have: it takes a `share` of each column.
    `prices` are those of the pieces.
    """

    rate: float
    least: float
    slack: Floats
    share: Floats
    cost: float
    metres: float
    prices: Floats

    def most_metres(self, cost: float) -> float:
        """What no choice of this cost can pass."""
        return (cost - self.least) / self.rate

    def least_cost(self, metres: float) -> float:
        """What no choice of these metres can undercut."""
        return self.least + self.rate * metres

    @property
    def noise(self) -> float:
        """What rounding may add to a height or a slack."""
        return 1e-10 * (float(self.prices.sum()) + self.rate)

    def within(self, height: float) -> Bools:
        """The columns that a choice no higher than this may have."""
        return self.slack <= height + self.noise


@dataclass(frozen=True)
class Goal:
    """The most metres for a `budget`, or else the least cost for the `wanted` metres."""

    budget: float = np.inf
    wanted: float = -np.inf

    def loss(self, cost: Any, metres: Any) -> Any:
        """What is to be made least; infinite for a choice that will not do."""
        return np.where(
            (cost <= self.budget) & (metres >= self.wanted), -metres if self.budget < np.inf else cost, np.inf
        )

    def bound(self, line: Line, height: float = 0) -> float:
        """The least loss of a choice that is so high above a line."""
        return (
            -line.most_metres(self.budget - height) if self.budget < np.inf else line.least_cost(self.wanted) + height
        )

    def height(self, line: Line, loss: float) -> float:
        """The greatest height of a choice with no more loss."""
        return (loss - self.bound(line)) * (line.rate if self.budget < np.inf else 1)

    def is_exceeded(self, line: Line) -> bool:
        """Whether a line's path does more than it should."""
        return line.cost > self.budget if self.budget < np.inf else line.metres > self.wanted

    def miss(self, line: Line) -> float:
        """How far a line's path is from it."""
        return abs(line.cost - self.budget if self.budget < np.inf else line.metres - self.wanted)


class Rates:
    """Only for lengths that are plain. What it has learnt at one rate is a good start for the next."""

    def __init__(self, lengths: Lengths) -> None:
        self._lengths, self._shared = lengths, LagrangianDecomposition(lengths.problem)
        each = lengths.problem.cost / lengths.problem.column_sums(lengths.weight)
        self.rate = float(np.quantile(each[each > 0], 0.1)) if each.any() else 1.0

    def line(self, rate: float, stride: float = 0) -> Line:
        """The line at a rate. With a `stride`, the shares of the costs are then moved."""
        lengths, shared, problem = self._lengths, self._shared, self._lengths.problem
        paths = shared.paths(rate * lengths.weight)
        opened = np.bincount(problem.first[paths.spans], minlength=problem.rows + 1)
        held = np.cumsum(opened - np.bincount(problem.stop[paths.spans], minlength=problem.rows + 1))[:-1] > 0
        # A little is taken off for what rounding may have added along the path.
        metres, least = (
            lengths.free + float(lengths.weight[held].sum()),
            paths.bound * (1 - 1e-12) - rate * lengths.most,
        )
        line = Line(
            rate, least, shared.reduced_costs(paths), shared.taken(paths), least + rate * metres, metres, paths.duals
        )
        if stride:
            shared.step(paths, stride)
        return line

    def best(self, goal: Goal, strides: Floats, deadline: Deadline, crossings: int = 8) -> list[Line]:
        """The line that bounds a goal best, and the last ones whose paths do too little and too much."""
        best, step, before = self.line(self.rate), _FIRST_STEP * min(1, len(strides) / 20), None
        sides, is_too_much, merit = {goal.is_exceeded(best): best}, goal.is_exceeded, goal.bound
        for stride in strides if self._shared.has_choices else strides[:12]:
            if deadline.passed():
                break
            line = self.line(self.rate, stride)
            side, best = is_too_much(line), max(best, line, key=merit)
            step = float(np.clip(step * (1.5 if side == before else 0.4), min(_LEAST_STEP, stride / 10), 1))
            sides[side], before, self.rate = line, side, self.rate * float(np.exp(-step if side else step))
        # A goal that is far from the last one takes ever longer steps to pass.
        for _ in range(_MOST_LEAPS):
            if len(sides) == 2 or deadline.overdue() or not goal.miss(next(iter(sides.values()))) > 1e-9:
                break
            step = min(3 * step, 1)
            self.rate *= float(np.exp(-step if True in sides else step))
            line = self.line(self.rate)
            sides[is_too_much(line)], best = line, max(best, line, key=merit)
        for _ in range(crossings if len(sides) == 2 else 0):
            low, high = sides[False], sides[True]
            if deadline.passed() or high.metres <= low.metres or high.cost <= low.cost:
                break
            line = self.line((high.cost - low.cost) / (high.metres - low.metres))
            sides[is_too_much(line)], best = line, max(best, line, key=merit)
            if line.metres in (low.metres, high.metres):
                break
        self.rate = best.rate
        return [best, *sides.values()]
