"""Set cover with fixed charges: columns stand on mounts, which cost something or have only so much room.

With x[j] copies of column j, and y[m] = 1 for a mount that is used:

    minimise    sum(cost[j] * x[j]) + sum(mount_cost[m] * y[m])
    subject to  supply[r] >= need[r]
                sum(x[j] on mount m) <= room[m] * y[m]

A row's supply is the sum of its columns that pay for no mount, and of what each paid mount serves it:

    served[m, r] <= sum(x[j] on mount m that hold row r)
    served[m, r] <= need[r] * y[m]

The usual x[j] <= y[m] is far weaker: a sliver of a mount would carry a sliver of every bearing. Each real cover is
a solution at its own cost, so the optimum is a lower bound.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints, expand_ranges
from ...basics.progress import Deadline
from .. import tuning
from ..milp import solve_milp
from ..problem import Problem

Found = tuple[Ints | None, float]
"""The `sensor` of each column taken, if a cover was found, and a bound, which is infinite if there is none."""


@dataclass(frozen=True)
class Formulation:
    """The variables are the columns, the mounts, what paid mounts serve, and in the flow form each row's depth."""

    cost: Floats
    most: Floats
    is_integer: Bools
    supply: Any
    """A sparse matrix of rows by variables."""
    links: Any
    """A sparse matrix. Its product with the variables lies between `lowest_link` and zero."""
    lowest_link: Floats


@dataclass(frozen=True)
class FixedChargeCover:
    """Column c stands on `mount[c]`, or on none if that is -1, and may be taken up to `most[c]` times."""

    problem: Problem
    mount: Ints
    most: Ints
    mount_cost: Floats
    room: Floats

    def cheapest(self, deadline: Deadline) -> Found:
        """The cheapest cover, by branch and cut."""
        model = self.formulation
        rows = [
            scipy.optimize.LinearConstraint(model.supply, lb=self.problem.need),
            scipy.optimize.LinearConstraint(model.links, model.lowest_link, 0),
        ]
        # HiGHS's presolve is slow on long runs of rows, and only pays where there are paid mounts to simplify.
        presolve = bool(self._is_paid.any())
        answer = solve_milp(model.cost, rows, model.most, model.is_integer, deadline, presolve=presolve)
        taken = None if answer.x is None else np.repeat(self.problem.sensor, self.times_taken(answer.x))
        return taken, answer.bound

    def times_taken(self, solution: Floats) -> Ints:
        """How often a solution takes each column. One on a mount that is not paid for serves nothing, and is left."""
        columns = self.problem.columns
        is_used = np.append(solution[columns : columns + len(self.room)] > 0.5, True)
        return np.asarray(solution[:columns].round().astype(int) * (is_used[self.mount] | ~self._is_paid))

    def most_profit_with(self, profit: Floats) -> Floats:
        """For each column, a bound on the `profit` of all the columns of any choice that has it.

        No choice does better than one that fills every mount with copies of its most profitable column.
        """
        if not np.isfinite(self.room).all():
            return np.full(len(profit), np.inf)
        is_mounted = self.mount >= 0
        best = np.zeros(len(self.room))  # by mount
        np.maximum.at(best, self.mount[is_mounted], profit[is_mounted])
        total = float(best @ self.room + (profit * self.most)[~is_mounted].sum())
        # A mounted column takes the place of one of those copies.
        return np.asarray(total - (np.append(best, 0)[self.mount] - profit) * is_mounted)

    def with_copies(self) -> Problem:
        """The problem with each column as often as it may be taken. Copy n of column c is named c + n * columns."""
        problem = self.problem
        span, copy = expand_ranges(np.zeros_like(problem.column), self.most[problem.column])
        name = problem.column[span] + copy * problem.columns
        cost = np.tile(problem.cost, self.most.max(initial=1))
        return Problem.of(problem.need, cost, name, problem.first[span], problem.stop[span])

    @cached_property
    def formulation(self) -> Formulation:
        """The variables, and all that binds them but the rows' needs."""
        problem = self.problem
        mounts = len(self.room)
        direct, depth, flow, rise = self._unpaid_supply()
        depths = depth.shape[1]

        # A pair is a paid mount and a row that one of its columns holds.
        is_paid_span = self._is_paid[problem.column]
        span, row = expand_ranges(problem.first[is_paid_span], problem.stop[is_paid_span])
        column = problem.column[is_paid_span][span]
        keys, pair = np.unique(self.mount[column] * problem.rows + row, return_inverse=True)
        pair_mount, pair_row = np.divmod(keys, max(problem.rows, 1))
        pairs = len(keys)
        each_pair = np.arange(pairs)
        served = scipy.sparse.identity(pairs)
        serving = _sparse(1, pair, column, (pairs, problem.columns))
        opened = _sparse(problem.need[pair_row], each_pair, pair_mount, (pairs, mounts))

        limited = np.flatnonzero(np.isfinite(self.room))
        placed = np.flatnonzero(self.mount >= 0)
        standing = _sparse(1, self.mount[placed], placed, (mounts, problem.columns)).tocsr()[limited]
        room = _sparse(self.room[limited], np.arange(len(limited)), limited, (len(limited), mounts))

        from_mounts = _sparse(1, pair_row, each_pair, (problem.rows, pairs))
        supply = scipy.sparse.hstack([direct, scipy.sparse.coo_matrix((problem.rows, mounts)), from_mounts, depth])
        links = scipy.sparse.bmat(
            [
                [-serving, None, served, None],
                [None, -opened, served, None],
                [standing, -room, None, None],
                [flow, None, None, -rise],
            ]
        )
        cost = np.concatenate([problem.cost, self.mount_cost, np.zeros(pairs + depths)])
        return Formulation(
            cost,
            most=np.concatenate([self.most, np.ones(mounts), problem.need[pair_row], np.full(depths, np.inf)]),
            is_integer=np.arange(len(cost)) < problem.columns + mounts,
            supply=supply,
            links=links,
            lowest_link=np.append(np.full(links.shape[0] - depths, -np.inf), np.zeros(depths)),
        )

    @cached_property
    def _is_paid(self) -> Bools:
        """Which columns stand on a mount that costs something."""
        return np.asarray(np.append(self.mount_cost, 0)[self.mount] > 0)

    def _unpaid_supply(self) -> tuple[Any, Any, Any, Any]:
        """The supply from columns that pay for no mount: `direct @ x + depth @ d`, where `flow @ x == rise @ d`.

        Plain rows have no d. The flow form has a d for each row, which rises where a span starts and falls where
        it stops. That takes two entries a span, however long it is.
        """
        problem = self.problem
        shape = (problem.rows, problem.columns)
        is_unpaid = ~self._is_paid[problem.column]
        column, first, stop = problem.column[is_unpaid], problem.first[is_unpaid], problem.stop[is_unpaid]
        most_entries = min(tuning.MOST_PLAIN_ENTRIES, tuning.MOST_ENTRIES_A_SPAN * (len(column) + problem.rows))
        empty = scipy.sparse.coo_matrix
        if (stop - first).sum() <= most_entries:
            span, row = expand_ranges(first, stop)
            return _sparse(1, row, column[span], shape), empty((problem.rows, 0)), empty((0, shape[1])), empty((0, 0))
        inner = stop < problem.rows
        flow = _sparse(1, first, column, shape) - _sparse(1, stop[inner], column[inner], shape)
        depth = scipy.sparse.eye(problem.rows)
        return empty(shape), depth, flow, depth - scipy.sparse.eye(problem.rows, k=-1)


def _sparse(value: float | Floats | Ints, row: Ints, column: Ints, shape: tuple[int, int]) -> Any:
    return scipy.sparse.coo_matrix((value * np.ones(len(row)), (row, column)), shape)
