"""Weighted set multicover, in a compact form: each column covers a few runs of consecutive rows.

    minimise cost @ x  subject to  A @ x >= need,  x in {0, 1}

A row is a piece of perimeter, and a column is a sensor. A run of rows is a *span*, and A is held only as its spans:

    row         0  1  2  3  4  5  6         column  first  stop
    column 0    #  #  #  .  .  #  .            0      0     3
    column 1    .  .  #  #  #  #  #            0      5     6
                                               1      2     7
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import scipy

from ..basics.arrays import Bools, Floats, Ints, expand_ranges, run_edges

COST_TOLERANCE = 1e-12
"""Costs that differ by less than this share are the same cost."""


@dataclass(frozen=True)
class Selection:
    """Chosen sensors, by the names in `Problem.sensor`, with their cost and a lower bound on the least cost.

    `proven` says that a search ran to its end and found nothing better. Only `optimum` sets it: a bound that equals
    the cost does not, and `dataclasses.replace` drops it.
    """

    sensors: Ints
    cost: float
    bound: float
    proven: bool = field(default=False, init=False)

    @staticmethod
    def optimum(sensors: Ints, cost: float) -> Selection:
        """The result of a search that has finished, or of a choice that was forced."""
        selection = Selection(sensors, cost, cost)
        object.__setattr__(selection, "proven", True)
        return selection

    def flags(self, count: int) -> Bools:
        """Which of `count` sensors are chosen."""
        chosen = np.zeros(count, bool)
        chosen[self.sensors] = True
        return chosen

    @staticmethod
    def union(parts: list[Selection]) -> Selection:
        """The selection for independent problems taken together."""
        sensors = np.concatenate([np.empty(0, int), *(part.sensors for part in parts)])
        cost = sum(part.cost for part in parts)
        if all(part.proven for part in parts):
            return Selection.optimum(sensors, cost)
        return Selection(sensors, cost, sum(part.bound for part in parts))


class Incumbent(NamedTuple):
    """The best cover known so far, as a flag for each column, and a lower bound on the least cost."""

    chosen: Bools
    bound: float


class Relaxation(NamedTuple):
    """A solution in which columns may be taken in part: `x` for each column, and a dual for each row."""

    x: Floats
    duals: Floats


@dataclass(frozen=True)
class Problem:
    """Choose columns of least `cost` so that row r lies in at least `need[r]` of them.

    Span i gives column `column[i]` the rows `first[i]:stop[i]`. Spans are sorted by column and then by
    row, those of one column never touch, and every column has one. `sensor` and `row` name the columns
    and the rows, so that a result can be traced back from a part of the problem to the whole.
    """

    need: Ints
    row: Ints
    cost: Floats
    sensor: Ints
    column: Ints
    first: Ints
    stop: Ints

    @staticmethod
    def of(need: Ints, cost: Floats, sensor: Ints, first: Ints, stop: Ints) -> Problem:
        """A problem from a span of rows for each `sensor`, in order along the rows for any one of them."""
        order = np.argsort(sensor, kind="stable")
        return Problem(
            need=need,
            row=np.arange(len(need)),
            cost=cost,
            sensor=np.arange(len(cost)),
            column=sensor[order],
            first=first[order],
            stop=stop[order],
        ).tidied()

    def tidied(self) -> Problem:
        """Without empty spans or columns that have none, and with spans that touch made one."""
        live = np.flatnonzero(self.first < self.stop)
        column = self.column[live]
        first = self.first[live]
        stop = self.stop[live]
        # For each span: whether the one before it is of the same column, and whether it also ends where this starts.
        continues_column = np.zeros(len(live), bool)
        continues_column[1:] = column[1:] == column[:-1]
        touches = continues_column.copy()
        touches[1:] &= first[1:] == stop[:-1]
        head, tail = run_edges(touches)
        opens_column = ~continues_column[head]
        kept = column[head[opens_column]]
        return Problem(
            need=self.need,
            row=self.row,
            cost=self.cost[kept],
            sensor=self.sensor[kept],
            column=np.cumsum(opens_column) - 1,
            first=first[head],
            stop=stop[tail],
        )

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.need)

    @property
    def columns(self) -> int:
        """The number of columns."""
        return len(self.cost)

    @property
    def entries(self) -> int:
        """The number of ones in the matrix."""
        return int((self.stop - self.first).sum())

    @property
    def needs_one_each(self) -> bool:
        """Whether it is plain set cover, in which no row needs more than one column."""
        return bool(self.need.max(initial=1) == 1)

    def span_pointers(self) -> Ints:
        """Column c has the spans `pointers[c]:pointers[c + 1]`."""
        return np.searchsorted(self.column, np.arange(self.columns + 1))

    def cost_of(self, chosen: Bools | Ints) -> float:
        """The cost of some columns, flagged or numbered."""
        return float(self.cost[chosen].sum())

    def cheaper(self, first: Bools | Ints, second: Bools | Ints) -> Bools | Ints:
        """The cheaper of two sets of columns, or the first if they cost the same."""
        return min(first, second, key=self.cost_of)

    def reduced_costs(self, duals: Floats) -> Floats:
        """Each column's cost, less the duals of its rows."""
        return np.asarray(self.cost - self.column_sums(duals))

    def dual_bound(self, duals: Floats) -> float:
        """The Lagrangian bound: no cover costs less, whatever the duals, if none is negative.

        A cover x costs duals @ (A @ x) + reduced_costs @ x. The first term is at least duals @ need, and the second
        at least the sum of the negative reduced costs.
        """
        return float(duals @ self.need + np.minimum(self.reduced_costs(duals), 0).sum())

    def depth(self, chosen: Bools | None = None) -> Ints:
        """For each row, how many of the chosen columns cover it; by default, of all."""
        spans = slice(None) if chosen is None else chosen[self.column]
        opened = np.bincount(self.first[spans], minlength=self.rows + 1)
        closed = np.bincount(self.stop[spans], minlength=self.rows + 1)
        return np.cumsum(opened - closed)[:-1]

    def column_sums(self, row_values: Floats) -> Floats:
        """For each column, the sum of `row_values` over its rows."""
        running = np.append(0, np.cumsum(row_values))
        return np.bincount(self.column, running[self.stop] - running[self.first], self.columns)

    def restricted(self, columns: Bools | None = None, need: Ints | None = None, rows: Bools | None = None) -> Problem:
        """Only the flagged columns and rows, under a new `need`. By default, rows that need nothing go."""
        spans = slice(None) if columns is None else np.flatnonzero(columns[self.column])
        column = self.column[spans]
        first = self.first[spans]
        stop = self.stop[spans]
        if need is None and rows is None:
            return replace(self, column=column, first=first, stop=stop).tidied()
        need = self.need if need is None else need
        rows = need > 0 if rows is None else rows
        # For each old row, how many kept rows come before it.
        new_row = np.append(0, np.cumsum(rows))
        kept = Problem(need[rows], self.row[rows], self.cost, self.sensor, column, new_row[first], new_row[stop])
        return kept.tidied()

    def renamed(self) -> Problem:
        """With columns and rows named by their own numbers."""
        return replace(self, row=np.arange(self.rows), sensor=np.arange(self.columns))

    def is_covered_by(self, chosen: Bools) -> bool:
        """Whether every row has what it needs."""
        return bool(np.all(self.depth(chosen) >= self.need))

    def after_taking(self, taken: Bools) -> Problem:
        """What is left to decide once the flagged columns are chosen."""
        return self.restricted(~taken, self.need - self.depth(taken))

    def selection(self, chosen: Bools, bound: float) -> Selection:
        """The flagged columns as the result of a search that did not finish, with its lower bound."""
        cost = self.cost_of(chosen)
        return Selection(self.sensor[chosen], cost, min(bound, cost))

    def optimum(self, chosen: Bools) -> Selection:
        """The flagged columns as the result of a search that has finished."""
        return Selection.optimum(self.sensor[chosen], self.cost_of(chosen))

    def flags(self, sensors: Ints) -> Bools:
        """Which columns are among the named sensors."""
        return np.isin(self.sensor, sensors)

    def matrix(self) -> scipy.sparse.csc_matrix:
        """Rows by columns, with a one where a column covers a row."""
        span, row = expand_ranges(self.first, self.stop)
        pointers = np.append(0, np.cumsum(np.bincount(self.column[span], minlength=self.columns)))
        return scipy.sparse.csc_matrix((np.ones(len(row)), row, pointers), (self.rows, self.columns))

    def differenced_matrix(self) -> scipy.sparse.csc_matrix:
        """Each row of `matrix` less the row before: two entries a span, however long it is."""
        values = np.repeat([1.0, -1.0], len(self.column))
        row = np.concatenate([self.first, self.stop])
        column = np.tile(self.column, 2)
        return scipy.sparse.csc_matrix((values, (row, column)), (self.rows + 1, self.columns))[:-1]

    def without_needless(self, chosen: Bools) -> Bools:
        """A cover less every column that it can spare, the dearest first."""
        surplus = self.depth(chosen) - self.need
        suspects = np.flatnonzero(chosen & (self.column_sums(surplus <= 0) == 0))
        if not len(suspects):
            return chosen
        chosen = chosen.copy()
        pointers = self.span_pointers()
        for suspect in suspects[np.argsort(-self.cost[suspects], kind="stable")]:
            spans = range(pointers[suspect], pointers[suspect + 1])
            # These are views, so dropping a column uses up the surplus for the later suspects.
            runs = [surplus[self.first[span] : self.stop[span]] for span in spans]
            if all(run.min() > 0 for run in runs):
                chosen[suspect] = False
                for run in runs:
                    run -= 1
        return chosen
