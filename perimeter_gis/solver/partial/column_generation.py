"""Column generation for the linear program of a `CellCovering`, with limits on how many of some items are bought.

The variables are the working columns x, the mounts y, each paid slot's overflow e, and each cell's watched share z:

    rows      the supply of x, less the overflow   >= need * z
    slots     capacity * y + e                     >= the supply of x
    counts    the goal, the room on the mounts, and the limits

PDHG solves it roughly, and its duals price the columns of every bearing. Nothing here is a bound: see `cell_covering`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from ..large.primal_dual import LinearProgram
from ..problem import Relaxation
from .cell_covering import CellCovering, Profits
from .maximal_covering import Goal

_LEAST_PRICE = 1e-3
"""Keeps the price of a metre above zero, so that duals can be divided by it."""


@dataclass(frozen=True)
class Limits:
    """`matrix @ counts >= least`, for the count of each item, or of each variable."""

    matrix: scipy.sparse.csr_matrix
    least: Floats


@dataclass(frozen=True)
class Master:
    """The restricted master problem: its working `columns`, their `supply` by slot, and the latest answer."""

    columns: Ints
    supply: scipy.sparse.csr_matrix
    x: Floats
    others: Floats
    """The values of y, e and z."""
    duals: Floats
    """Of the rows, the slots, the goal, and the limits."""


class ColumnGeneration:
    """Costs are counted in `metres_a_cost`, which is about what money buys, so that both goals have like duals."""

    def __init__(self, covering: CellCovering, goal: Goal, metres_a_cost: float) -> None:
        self._covering = covering
        self._goal = goal
        self._cost = covering.items.cost * metres_a_cost
        self._budget = goal.budget * metres_a_cost
        slots = len(covering.slot_row)
        self._row_of_slot = scipy.sparse.csr_matrix((np.ones(slots), (covering.slot_row, np.arange(slots))))
        self._usual_cell = float(covering.length.mean())
        self._goal_row = covering.rows + covering.paid_slots
        self._goal_scale = tuning.DENSE_ROW_WEIGHT / max(float(np.median(self._cost)), self._usual_cell)

    def start(self) -> Master:
        """No columns, and duals that share each cell's length equally among the sensors that it needs."""
        covering = self._covering
        sensors_needed = covering.needed.T @ np.ones(covering.rows)
        row_duals = np.resize(covering.length / np.maximum(sensors_needed, 1), covering.rows)
        duals = np.concatenate([row_duals, np.zeros(covering.paid_slots), [1 / self._goal_scale]])
        others = np.zeros(len(covering.items.room) + covering.paid_slots + len(covering.length))
        no_supply = scipy.sparse.csr_matrix((0, len(covering.slot_row)))
        return Master(np.empty(0, int), no_supply, np.empty(0), others, duals)

    def profits(self, master: Master) -> Profits:
        """The inequality that a master's duals give."""
        duals = master.duals[: self._goal_row] / self._prices(master.duals)[1]
        return self._covering.profits(*np.split(duals, [self._covering.rows]))

    def counts(self, master: Master) -> Floats:
        """How many of each item a master's answer takes."""
        items = self._covering.items
        of_candidate = np.bincount(self._covering.candidate[master.columns], master.x, items.candidates)
        return np.append(of_candidate, master.others[: len(items.room)])

    def objective(self, master: Master) -> float:
        """The goal's objective for a master's answer."""
        covering = self._covering
        if self._goal.is_budget:
            return -covering.free - float(covering.length @ master.others[-len(covering.length) :])
        return float(covering.items.cost @ self.counts(master))

    def improved(self, master: Master, profits: Profits, limits: Limits, deadline: Deadline) -> Master:
        """One round: add the best column of each promising candidate, take some steps, and drop idle columns."""
        covering = self._covering
        new_limits = self._goal_row + 1 + len(limits.least) - len(master.duals)
        duals = np.append(master.duals, np.zeros(new_limits))
        of_money, of_a_metre = self._prices(duals)
        # By item: its cost, and what the limits add to that or take from it.
        charge = of_money * self._cost - tuning.DENSE_ROW_WEIGHT * (limits.matrix.T @ duals[self._goal_row + 1 :])
        is_promising = charge - of_a_metre * profits.of_item <= tuning.PROMISING_SHARE * np.abs(charge)
        new = np.setdiff1d(profits.best_column[is_promising[: covering.items.candidates]], master.columns)
        columns = np.append(master.columns, new)
        supply = scipy.sparse.vstack([master.supply, covering.supply(new)], "csr")

        program = self._program(columns, supply, limits)
        start = Relaxation(np.concatenate([master.x, np.zeros(len(new)), master.others]), duals)
        found = program.improved(start, tuning.MASTER_STEPS, tuning.MASTER_PRIMAL_WEIGHT / self._usual_cell, deadline)
        x, others = np.split(found.x, [len(columns)])
        reduced_cost = (program.cost - program.worth(found.duals))[: len(columns)]
        is_near = reduced_cost <= tuning.IDLE_SHARE * np.abs(charge[covering.candidate[columns]])
        kept = np.flatnonzero((x > 0) | is_near)
        return Master(columns[kept], supply[kept], x[kept], others, found.duals)

    def _prices(self, duals: Floats) -> tuple[float, float]:
        """What the objective gives for a unit of cost, and for a metre. One of them is the goal's dual."""
        of_the_goal = float(duals[self._goal_row]) * self._goal_scale
        return (of_the_goal, 1.0) if self._goal.is_budget else (1.0, max(of_the_goal, _LEAST_PRICE))

    def _program(self, columns: Ints, supply: scipy.sparse.csr_matrix, limits: Limits) -> LinearProgram:
        """The master problem. Each matrix here has the variables x and y on the left, and e and z on the right."""
        covering = self._covering
        items = covering.items
        paid = covering.paid_slots
        cells = len(covering.length)
        item = np.append(covering.candidate[columns], np.arange(items.candidates, len(items.cost)))  # of x and y
        cost = np.append(self._cost[item], np.zeros(paid + cells))
        metres = np.append(np.zeros(len(item) + paid), covering.length)
        most = np.concatenate([items.most[item], np.full(paid, np.inf), np.ones(cells)])
        if self._goal.is_budget:
            objective = -metres
            goal = Limits(scipy.sparse.csr_matrix(-cost), np.array([-self._budget]))
        else:
            objective = cost
            goal = Limits(scipy.sparse.csr_matrix(metres), np.array([self._goal.wanted - covering.free]))

        by_slot = supply.T.tocsr()
        overflow = self._row_of_slot[:, :paid]
        left = scipy.sparse.bmat([[self._row_of_slot @ by_slot, None], [-by_slot[:paid], covering.capacity]])
        right = scipy.sparse.bmat([[-overflow, -covering.needed], [scipy.sparse.identity(paid), None]])
        nothing = scipy.sparse.csr_matrix((len(limits.least), paid + cells))
        limited = scipy.sparse.hstack([limits.matrix[:, item], nothing])
        rows = [scipy.sparse.hstack([left, right]), self._goal_scale * goal.matrix, tuning.DENSE_ROW_WEIGHT * limited]
        need = [np.zeros(self._goal_row), self._goal_scale * goal.least, tuning.DENSE_ROW_WEIGHT * limits.least]
        return LinearProgram.of_matrix(objective, most, scipy.sparse.vstack(rows, "csr"), np.concatenate(need))
