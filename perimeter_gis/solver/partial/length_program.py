"""The 0-1 program of a budget or a target, for HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from ..milp import solve_milp
from .lengths import Lengths

_MOST_ENTRIES_FOR_PLAIN_ROWS = 2_000_000


class LengthProgram:
    """The variables are the columns, then the pieces, then in the flow form the depth of each row."""

    def __init__(self, lengths: Lengths, affordable: Bools) -> None:
        problem, pieces = lengths.problem, len(lengths.weight)
        credit = -scipy.sparse.diags(problem.need.astype(float)) @ scipy.sparse.vstack(
            [scipy.sparse.eye(pieces)] * lengths.views
        )
        if (problem.stop - problem.first).sum() <= _MOST_ENTRIES_FOR_PLAIN_ROWS:
            self._sizes = (problem.columns, pieces, 0)
            self._constraints = [scipy.optimize.LinearConstraint(scipy.sparse.hstack([problem.matrix(), credit]), lb=0)]
        else:
            self._sizes = (problem.columns, pieces, problem.rows)
            depth = scipy.sparse.eye(problem.rows)
            rise = scipy.sparse.eye(problem.rows, k=-1) - depth
            rows = scipy.sparse.bmat([[problem.differenced_matrix(), None, rise], [None, credit, depth]])
            self._constraints = [scipy.optimize.LinearConstraint(rows, 0, np.repeat([0, np.inf], problem.rows))]
        self._most = self._vector(affordable, 1, np.inf)
        # A piece that needs one sensor is watched or not by itself; one that needs two could be half so.
        self._integrality = self._vector(1, problem.need.max() > 1)

    def constrain(self, columns: Any, pieces: Any, low: float = -math.inf, high: float = math.inf) -> None:
        row = scipy.sparse.csr_matrix(self._vector(columns, pieces))
        self._constraints.append(scipy.optimize.LinearConstraint(row, low, high))

    def solve(
        self, columns: Any, pieces: Any, valid: Callable[[Bools], bool], deadline: Deadline
    ) -> tuple[Bools | None, float]:
        """The best valid choice found, and a lower bound on the objective."""
        bound = -math.inf
        while True:
            answer = solve_milp(
                self._vector(columns, pieces), self._constraints, self._most, self._integrality > 0, deadline
            )
            if answer.x is None:
                return None, bound
            bound = max(bound, answer.bound)
            chosen = answer.x[: self._sizes[0]] > 0.5
            if valid(chosen):
                return chosen, bound
            # It passed only within HiGHS's tolerances. Rule out this one choice, and search again.
            self.constrain(np.where(chosen, 1, -1), 0, high=chosen.sum() - 1)

    def _vector(self, *blocks: Any) -> Floats:
        values = (*blocks, 0)[:3]
        return np.concatenate([np.full(size, value, float) for value, size in zip(values, self._sizes, strict=True)])
