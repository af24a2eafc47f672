"""The primal-dual hybrid gradient method (PDHG), for linear programs that the simplex method would not finish.

    minimise cost @ x  subject to  A @ x >= need,  0 <= x <= most

A step lowers each x by its reduced cost, and raises each dual by what its row lacks. It takes one product with A and
one with its transpose, and can start from any earlier answer. Step sizes are the inverse sums of A's columns and rows
(diagonal preconditioning), and each step is reflected and drawn back towards the start (Halpern's iteration).

The answer is only near the optimum, and need not be feasible. No bound may rest on it: work one out from the duals.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem, Relaxation

_LEAST_SIZE = 1e-9
"""Stands for the sum of a row or a column that is empty."""


@dataclass(frozen=True)
class LinearProgram:
    """`supply(x)` is A @ x, and `worth(duals)` is duals @ A. The sizes are sums of A's absolute values."""

    cost: Floats
    most: Floats | float
    need: Floats | Ints
    supply: Callable[[Floats], Floats]
    worth: Callable[[Floats], Floats]
    column_size: Floats
    row_size: Floats | Ints

    @staticmethod
    def of_matrix(cost: Floats, most: Floats, matrix: scipy.sparse.csr_matrix, need: Floats) -> LinearProgram:
        """The program of any sparse matrix."""
        transposed = matrix.T.tocsr()
        column_size = abs(transposed) @ np.ones(len(need)) + _LEAST_SIZE
        row_size = abs(matrix) @ np.ones(len(cost)) + _LEAST_SIZE
        return LinearProgram(cost, most, need, matrix.dot, transposed.dot, column_size, row_size)

    @staticmethod
    def of_cover(problem: Problem) -> LinearProgram:
        """The relaxation of set cover. Running sums make a product cost two entries a span, however long it is."""
        differenced = problem.differenced_matrix().tocsr()
        transposed = differenced.T.tocsr()
        return LinearProgram(
            problem.cost,
            # With a need of one, no x exceeds 1 anyway, and a bound on it would take over some of the rows' duals.
            most=math.inf if problem.needs_one_each else 1.0,
            need=problem.need,
            supply=lambda x: np.cumsum(differenced @ x),
            worth=lambda duals: transposed @ np.cumsum(duals[::-1])[::-1],
            column_size=problem.column_sums(np.ones(problem.rows)),
            row_size=problem.depth(),
        )

    def improved(self, start: Relaxation, steps: int, primal_weight: float, deadline: Deadline) -> Relaxation:
        """The answer after some steps. A greater `primal_weight` moves x faster, and the duals more slowly."""
        primal_step = primal_weight / self.column_size
        dual_step = 1 / (primal_weight * self.row_size)
        x, duals = start
        latest = start
        for step in range(steps):
            if deadline.passed():
                break
            next_x = np.clip(x - primal_step * (self.cost - self.worth(duals)), 0, self.most)
            reflected_x = 2 * next_x - x
            next_duals = np.maximum(duals + dual_step * (self.need - self.supply(reflected_x)), 0)
            reflected_duals = 2 * next_duals - duals
            latest = Relaxation(next_x, next_duals)
            pull = 1 / (step + 2)
            x = reflected_x + pull * (start.x - reflected_x)
            duals = reflected_duals + pull * (start.duals - reflected_duals)
        return latest

    def balance(self, point: Relaxation) -> float:
        """The primal weight at which x and the duals of a point are equally large, as the steps measure them."""
        primal = float(self.column_size @ point.x**2)
        dual = float(self.row_size @ point.duals**2)
        return math.sqrt(primal / dual) if primal > 0 and dual > 0 else 1.0
