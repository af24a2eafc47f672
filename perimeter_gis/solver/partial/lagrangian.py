"""Lagrangian relaxation of the budget or the target, solved by shortest paths. Only for a plain covering.

Drop the goal, and pay a multiplier m >= 0 for each metre that is watched:

    L(m) = min over plans of (cost - m * metres)

That is set cover in which a piece may be skipped for m times its length, and Lagrangian decomposition bounds it
by a shortest path. Every plan has cost - m * metres >= L(m). So for any m:

    a plan within a budget B watches at most (B - L(m)) / m
    a plan that watches W metres costs at least L(m) + m * W

A plan's excess is cost - m * metres - L(m). It is at least the reduced cost of each of its columns, so a column
whose reduced cost passes the excess of a known plan is in no better one: reduced-cost fixing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.lagrangian_decomposition import LagrangianDecomposition
from .maximal_covering import Goal, MaximalCovering


@dataclass(frozen=True)
class LagrangianBound:
    """The relaxation at one `multiplier`. No plan's cost, less `multiplier` times its metres, is under `value`."""

    multiplier: float
    value: float
    reduced_cost: Floats
    """By column."""
    duals: Floats
    """By piece."""
    share: Floats
    """By column, the share of its spans that the shortest path takes."""
    cost: float
    metres: float
    """Those of the shortest path. It may take part of a column, so no real plan need have them."""

    @property
    def noise(self) -> float:
        """What rounding may add to an excess or a reduced cost."""
        return 1e-10 * (float(self.duals.sum()) + self.multiplier)

    def bound(self, goal: Goal, excess: float = 0) -> float:
        """The Lagrangian bound on the goal's objective, for plans with at least this excess."""
        if goal.is_budget:
            return (self.value + excess - goal.budget) / self.multiplier
        return self.value + excess + self.multiplier * goal.wanted

    def excess_to_match(self, goal: Goal, objective: float) -> float:
        """The most excess that a plan can have, if its objective is no worse than this."""
        gap = objective - self.bound(goal)
        return gap * self.multiplier if goal.is_budget else gap

    def columns_within(self, excess: float) -> Bools:
        """Reduced-cost fixing: the columns that a plan with no more excess than this may have."""
        return self.reduced_cost <= excess + self.noise


class _Bracket:
    """The relaxation with the best bound, and the latest whose path falls short of a goal, or passes it."""

    def __init__(self, goal: Goal, first: LagrangianBound) -> None:
        self._goal = goal
        self.best = first
        self.under: LagrangianBound | None = None
        self.over: LagrangianBound | None = None
        self.add(first)

    def add(self, relaxation: LagrangianBound) -> bool:
        """Take note of a relaxation. Returns whether its path passes the goal."""
        self.best = max(self.best, relaxation, key=lambda one: one.bound(self._goal))
        self.overshoot = self._goal.overshoot(relaxation.cost, relaxation.metres)
        if self.overshoot > 0:
            self.over = relaxation
        else:
            self.under = relaxation
        return self.overshoot > 0


class LagrangianDual:
    """Seeks the multiplier with the best bound. Where one goal leaves it is a good start for the next."""

    def __init__(self, covering: MaximalCovering) -> None:
        self._covering = covering
        self._decomposition = LagrangianDecomposition(covering.problem)
        cost_a_metre = covering.problem.cost / covering.problem.column_sums(covering.weight)
        # Start where the best tenth of the columns just pay their way.
        self.multiplier = float(np.quantile(cost_a_metre[cost_a_metre > 0], 0.1)) if cost_a_metre.any() else 1.0

    def relaxation(self, multiplier: float, stride: float = 0) -> LagrangianBound:
        """The relaxation at a multiplier. With a `stride`, the decomposition then takes a subgradient step."""
        covering, problem = self._covering, self._covering.problem
        paths = self._decomposition.paths(multiplier * covering.weight)
        opened = np.bincount(problem.first[paths.spans], minlength=problem.rows + 1)
        closed = np.bincount(problem.stop[paths.spans], minlength=problem.rows + 1)
        is_on_the_path = np.cumsum(opened - closed)[:-1] > 0  # by piece
        metres = covering.free + float(covering.weight[is_on_the_path].sum())
        # A little is taken off for what rounding may have added along the path.
        value = paths.bound * (1 - 1e-12) - multiplier * covering.most
        relaxation = LagrangianBound(
            multiplier,
            value,
            reduced_cost=self._decomposition.reduced_costs(paths),
            duals=paths.duals,
            share=self._decomposition.taken(paths),
            cost=value + multiplier * metres,
            metres=metres,
        )
        if stride:
            self._decomposition.step(paths, stride)
        return relaxation

    def solve(self, goal: Goal, strides: Floats, cutting_plane_steps: int, deadline: Deadline) -> list[LagrangianBound]:
        """The relaxation that bounds a goal best, and then those whose paths lie on either side of the goal."""
        bracket = _Bracket(goal, self.relaxation(self.multiplier))
        step = self._follow_subgradient(bracket, strides, deadline)
        self._pass_the_goal(bracket, step, deadline)
        self._cut_planes(bracket, cutting_plane_steps, deadline)
        self.multiplier = bracket.best.multiplier
        return [one for one in (bracket.best, bracket.under, bracket.over) if one]

    def _follow_subgradient(self, bracket: _Bracket, strides: Floats, deadline: Deadline) -> float:
        """Move the multiplier and the decomposition together. Returns the multiplier's last step."""
        step = tuning.FIRST_STEP * min(1, len(strides) / 20)
        was_over = None
        for stride in strides if self._decomposition.has_choices else strides[: tuning.STEPS_WITHOUT_SHARING]:
            if deadline.passed():
                break
            is_over = bracket.add(self.relaxation(self.multiplier, stride))
            # Speed up while the path stays on one side of the goal, and slow down when it crosses.
            step *= 1.5 if is_over == was_over else 0.4
            step = float(np.clip(step, min(tuning.LEAST_STEP, stride / 10), 1))
            self.multiplier *= math.exp(-step if is_over else step)
            was_over = is_over
        return step

    def _pass_the_goal(self, bracket: _Bracket, step: float, deadline: Deadline) -> None:
        """If every path so far lies on one side of the goal, take ever longer steps towards the other."""
        for _ in range(tuning.BRACKETING_STEPS):
            if (bracket.under and bracket.over) or abs(bracket.overshoot) <= 1e-9 or deadline.overdue():
                return
            step = min(3 * step, 1)
            self.multiplier *= math.exp(-step if bracket.over else step)
            bracket.add(self.relaxation(self.multiplier))

    def _cut_planes(self, bracket: _Bracket, steps: int, deadline: Deadline) -> None:
        """Try the multiplier at which the two paths of the bracket tie, until that finds no new path."""
        for _ in range(steps):
            under, over = bracket.under, bracket.over
            if not under or not over or over.metres <= under.metres or over.cost <= under.cost or deadline.passed():
                return
            between = self.relaxation((over.cost - under.cost) / (over.metres - under.metres))
            bracket.add(between)
            if between.metres in (under.metres, over.metres):
                return
