"""Lagrangian relaxation of the covering rows, which leaves a knapsack. It holds for any covering.

Give row r a dual u[r] >= 0, and add u[r] * (its depth - need[r] * z[its piece]) to the metres. No plan makes that
negative, so the sum is an upper bound, and it falls into two parts:

    metres <= free + sum(profit[j] * x[j]) + unpriced

    profit[j] = the duals of the rows of column j
    unpriced  = the sum over the pieces of max(0, weight - the duals times the needs of its rows)

What is left is a knapsack of profits and costs, which is bounded by taking its last item in part. Mounts are
ignored, which can only loosen it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.subgradient import subgradient_ascent
from .maximal_covering import Goal, MaximalCovering


@dataclass(frozen=True)
class KnapsackBound:
    """No plan watches more than the `constant`, plus the `profit` of each of its columns."""

    cost: Floats
    profit: Floats
    constant: float

    def bound(self, goal: Goal) -> float:
        """A lower bound on the goal's objective."""
        if goal.is_budget:
            return -self.constant - float(self.profit @ _knapsack(self.cost, self.profit, goal.budget))
        # Start from all the columns, and leave out the most cost that the spare profit allows.
        spare = self.constant + float(self.profit.sum()) - goal.wanted
        return float(self.cost @ (1 - _knapsack(self.profit, self.cost, spare)))


def knapsack_bound(covering: MaximalCovering, budget: float, metres: float, deadline: Deadline) -> KnapsackBound:
    """A bound that is true at any cost, and is tuned to come close to these `metres` at this `budget`."""
    problem = covering.problem
    # The steps are taken in duals over this scale, so that long and short pieces move at a like pace.
    scale = np.sqrt(covering.per_row(covering.weight))

    def split(scaled_duals: Floats) -> tuple[Floats, Floats]:
        """The profit of each column, and the unpriced metres of each piece."""
        duals = scaled_duals * scale
        unpriced = np.maximum(covering.weight - covering.per_piece(duals * problem.need), 0)
        return problem.column_sums(duals), unpriced

    def negated_bound(scaled_duals: Floats) -> tuple[float, Floats]:
        profit, unpriced = split(scaled_duals)
        taken = _knapsack(problem.cost, profit, budget)
        subgradient = covering.per_row(unpriced > 0) * problem.need - problem.depth(taken > 0.5)
        return -float(profit @ taken + unpriced.sum()), subgradient * scale

    # Start with each piece's length shared equally among the columns that it needs.
    scaled_duals = scale / covering.per_row(covering.per_piece(problem.need)) * (problem.need > 0)
    if problem.columns > tuning.KNAPSACK_ASCENT_COLUMNS:
        scaled_duals = subgradient_ascent(negated_bound, scaled_duals, covering.free - metres, deadline)[0]
    profit, unpriced = split(scaled_duals)
    return KnapsackBound(problem.cost, profit, covering.free + float(unpriced.sum()))


def _knapsack(size: Floats, value: Floats, room: float) -> Floats:
    """How much of each item to take for the most value, when items may be split. No whole choice does better."""
    with np.errstate(divide="ignore", invalid="ignore"):
        order = np.argsort(np.where(value > 0, size / value, np.inf))
        room_left = room - np.append(0, np.cumsum(size[order]))[:-1]
        taken = np.empty(len(size))
        taken[order] = np.where(size[order] > 0, np.clip(room_left / size[order], 0, 1), 1)
    return taken
