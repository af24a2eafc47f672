"""Covers in which columns stand on mounts, which cost something or have only so much room."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..milp import solve_milp, spending_at_least
from ..problem import Problem

Found = tuple[Ints | None, float]
"""The `sensor` of each column taken, if a way was found, and a bound, which is infinite if there is no way."""


@dataclass(frozen=True)
class FixedChargeCover:
    """Column c stands on `mount[c]`, or on none if that is -1, and may be taken up to `most[c]` times."""

    problem: Problem
    mount: Ints
    most: Ints
    mount_cost: Floats
    room: Floats

    def cheapest(self, deadline: Deadline, least_on_mounts: float = 0, *, relaxed: bool = False) -> Found:
        """The cheapest cover, of which the mounts are known to cost so much. If `relaxed`, only its bound is of use."""
        of_mounts = np.where(self._is_whole & (np.arange(len(self._cost)) >= self.problem.columns), self._cost, 0)
        rows = [
            scipy.optimize.LinearConstraint(self._supply, lb=self.problem.need),
            scipy.optimize.LinearConstraint(self._links, ub=0),
            spending_at_least(of_mounts, least_on_mounts),
        ]
        return self._solved(self._cost, rows, self._most, self._is_whole & (not relaxed), deadline)

    def partly(self, place: Ints, length: Floats, budget: float, wanted: float | None, deadline: Deadline) -> Found:
        """The cheapest way to a `wanted` length, or else the most length within the budget, negated.

        Row r belongs to `place[r]`, whose length counts when all its rows have what they need.
        """
        problem, nothing = self.problem, np.zeros(len(length))
        counted = _ones(np.arange(problem.rows), place, (problem.rows, len(length))).multiply(problem.need[:, None])
        cost, gain = np.append(self._cost, nothing), np.append(0 * self._cost, length)
        rows = [
            scipy.optimize.LinearConstraint(scipy.sparse.bmat([[-self._supply, counted], [self._links, None]]), ub=0),
            scipy.optimize.LinearConstraint(scipy.sparse.csr_matrix([cost, -gain]), ub=[budget, -(wanted or 0)]),
        ]
        whole = np.append(self._is_whole, np.full(len(length), problem.need.max(initial=1) > 1))
        return self._solved(
            -gain if wanted is None else cost, rows, np.append(self._most, nothing + 1), whole, deadline
        )

    def _solved(self, cost: Floats, rows: list[Any], most: Floats, whole: Bools, deadline: Deadline) -> Found:
        answer = solve_milp(cost, rows, most, whole, deadline)
        if answer.x is None:
            return None, answer.bound
        return np.repeat(self.problem.sensor, answer.x[: self.problem.columns].round().astype(int)), answer.bound

    @cached_property
    def _pairs(self) -> tuple[Any, Ints, Ints, Any]:
        """What free columns give each row; and each paid mount and row that meet, with the columns that serve both."""
        entries, rows = self.problem.matrix().tocoo(), self.problem.rows
        paid = np.append(self.mount_cost, 0)[self.mount[entries.col]] > 0
        pairs, pair = np.unique(self.mount[entries.col[paid]] * rows + entries.row[paid], return_inverse=True)
        free = _ones(entries.row[~paid], entries.col[~paid], entries.shape)
        return free, *np.divmod(pairs, rows), _ones(pair, entries.col[paid], (len(pairs), self.problem.columns))

    @cached_property
    def _supply(self) -> Any:
        free, _, row, _ = self._pairs
        rows = self.problem.rows
        return scipy.sparse.hstack(
            [free, scipy.sparse.coo_matrix((rows, len(self.room))), _ones(row, np.arange(len(row)), (rows, len(row)))]
        )

    @cached_property
    def _links(self) -> Any:
        """A mount gives a row no more than its columns do, nor more than it is itself taken.

        Tying each column to its mount instead would let a sliver of a mount carry a sliver of every bearing.
        """
        _, mount, row, serving = self._pairs
        each, mounts = scipy.sparse.identity(len(row)), len(self.room)
        opened = _ones(np.arange(len(row)), mount, (len(row), mounts)).multiply(self.problem.need[row, None])
        limited, placed = np.flatnonzero(np.isfinite(self.room)), np.flatnonzero(self.mount >= 0)
        standing = _ones(self.mount[placed], placed, (mounts, self.problem.columns)).tocsr()[limited]
        room = _ones(np.arange(len(limited)), limited, (len(limited), mounts)).multiply(self.room[limited, None])
        blocks = [[-serving, None, each], [None, -opened, each], [standing, -room, None]]
        return scipy.sparse.bmat(blocks)

    @cached_property
    def _cost(self) -> Floats:
        return np.concatenate([self.problem.cost, self.mount_cost, np.zeros(len(self._pairs[1]))])

    @cached_property
    def _most(self) -> Floats:
        return np.concatenate([self.most, np.ones(len(self.room)), self.problem.need[self._pairs[2]]])

    @cached_property
    def _is_whole(self) -> Bools:
        return np.arange(len(self._cost)) < self.problem.columns + len(self.room)


def _ones(row: Ints, column: Ints, shape: tuple[int, int]) -> Any:
    return scipy.sparse.coo_matrix((np.ones(len(row)), (row, column)), shape)
