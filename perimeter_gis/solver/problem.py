"""The covering problem in its compact form: each sensor holds a few runs of consecutive rows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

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
        raw = Problem(need, np.arange(len(need)), cost, np.arange(len(cost)), sensor[order], first[order], stop[order])
        return raw.tidied()

    def tidied(self) -> Problem:
        """Without empty spans or columns that have none, and with spans that touch made one."""
        live = np.flatnonzero(self.first < self.stop)
        column, first, stop = self.column[live], self.first[live], self.stop[live]
        same = np.zeros(len(live), bool)
        same[1:] = column[1:] == column[:-1]
        touches = same.copy()
        touches[1:] &= first[1:] == stop[:-1]
        head, tail = run_edges(touches)
        opens = ~same[head]
        kept = column[head[opens]]
        return Problem(
            self.need, self.row, self.cost[kept], self.sensor[kept], np.cumsum(opens) - 1, first[head], stop[tail]
        )

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.need)

    @property
    def columns(self) -> int:
        """The number of columns."""
        return len(self.cost)

    def depth(self, chosen: Bools | None = None) -> Ints:
        """For each row, how many of the chosen columns hold it; by default, of all."""
        spans = slice(None) if chosen is None else chosen[self.column]
        opened = np.bincount(self.first[spans], minlength=self.rows + 1)
        return np.cumsum(opened - np.bincount(self.stop[spans], minlength=self.rows + 1))[:-1]

    def column_sums(self, row_values: Floats) -> Floats:
        """For each column, the sum of `row_values` over its rows."""
        running = np.append(0, np.cumsum(row_values))
        return np.bincount(self.column, running[self.stop] - running[self.first], self.columns)

    def restricted(self, columns: Bools | None = None, need: Ints | None = None, rows: Bools | None = None) -> Problem:
        """Only the flagged columns and rows, under a new `need`. By default, rows that need nothing go."""
        spans = slice(None) if columns is None else np.flatnonzero(columns[self.column])
        column, first, stop = self.column[spans], self.first[spans], self.stop[spans]
        if need is None and rows is None:
            return replace(self, column=column, first=first, stop=stop).tidied()
        need = self.need if need is None else need
        rows = need > 0 if rows is None else rows
        renumbered = np.append(0, np.cumsum(rows))
        first, stop = renumbered[first], renumbered[stop]
        return Problem(need[rows], self.row[rows], self.cost, self.sensor, column, first, stop).tidied()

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
        cost = float(self.cost[chosen].sum())
        return Selection(self.sensor[chosen], cost, min(bound, cost))

    def optimum(self, chosen: Bools) -> Selection:
        """The flagged columns as the result of a search that has finished."""
        return Selection.optimum(self.sensor[chosen], float(self.cost[chosen].sum()))

    def flags(self, sensors: Ints) -> Bools:
        """Which columns are among the named sensors."""
        return np.isin(self.sensor, sensors)

    def matrix(self) -> scipy.sparse.csc_matrix:
        """Rows by columns, with a one where a column holds a row."""
        span, row = expand_ranges(self.first, self.stop)
        pointers = np.append(0, np.cumsum(np.bincount(self.column[span], minlength=self.columns)))
        return scipy.sparse.csc_matrix((np.ones(len(row)), row, pointers), (self.rows, self.columns))

    def differenced_matrix(self) -> scipy.sparse.csc_matrix:
        """Each row of `matrix` less the row before: two entries a span, however long it is."""
        values = np.repeat([1.0, -1.0], len(self.column))
        at = np.concatenate([self.first, self.stop]), np.tile(self.column, 2)
        return scipy.sparse.csc_matrix((values, at), (self.rows + 1, self.columns))[:-1]

    def without_needless(self, chosen: Bools) -> Bools:
        """A cover less every column that it can spare, the dearest first."""
        spare = self.depth(chosen) - self.need
        suspects = np.flatnonzero(chosen & (self.column_sums(spare <= 0) == 0))
        if not len(suspects):
            return chosen
        chosen = chosen.copy()
        pointers = np.searchsorted(self.column, np.arange(self.columns + 1))
        for suspect in suspects[np.argsort(-self.cost[suspects], kind="stable")]:
            spans = range(pointers[suspect], pointers[suspect + 1])
            rows = [spare[self.first[span] : self.stop[span]] for span in spans]
            if all(part.min() > 0 for part in rows):
                chosen[suspect] = False
                for part in rows:
                    part -= 1
        return chosen
