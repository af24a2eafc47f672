"""Makes a problem smaller, or splits it into parts that share no sensor, and keeps its least cost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem, Selection
from .shortest_path import path_cover

_NEIGHBOURS = 24
_EXORBITANT = 100
_WORTHWHILE_SHRINKAGE = 0.85


@dataclass(frozen=True)
class Presolved:
    """What is `left` to solve, and the columns already `taken`.

    Where a taken column was the only one in a row, its cost is that row's price, in `rows` and `duals`.
    """

    left: Problem
    taken: Selection
    rows: Ints
    duals: Floats


def presolve(problem: Problem, deadline: Deadline) -> Presolved:
    """Apply the reductions while they pay."""
    taken, rows, duals = [], [np.empty(0, int)], [np.empty(0)]
    while problem.rows:
        size = problem.rows + problem.columns
        problem = problem.restricted(dominators(problem) < 0)
        forced = forced_columns(problem)
        if forced.any():
            taken.append(problem.optimum(forced))
            row, column = _sole_columns(problem)
            rows.append(problem.row[row])
            duals.append(problem.cost[column])
            problem = problem.after_taking(forced)
        problem = problem.restricted(rows=~implied_rows(problem))
        if problem.rows + problem.columns > _WORTHWHILE_SHRINKAGE * size or deadline.passed():
            break
    return Presolved(problem, Selection.union(taken), np.concatenate(rows), np.concatenate(duals))


def without_exorbitant(problem: Problem) -> Problem:
    """Without the columns that cost far more than a whole cover.

    No cheapest cover has one. Left in, they would set the scale of every tolerance, and hide real savings.
    """
    paid = problem.cost[problem.cost > 0]
    if not len(paid) or paid.max() <= _EXORBITANT * paid.min():
        return problem
    is_exorbitant = problem.cost > _EXORBITANT * problem.cost[path_cover(problem)].sum()
    return problem.restricted(~is_exorbitant) if is_exorbitant.any() else problem


def forced_columns(problem: Problem) -> Bools:
    """Columns that some cheapest cover takes: a row has none to spare, or they cost nothing."""
    forced: Bools = (problem.column_sums(problem.depth() <= problem.need) > 0) | (problem.cost == 0)
    return forced


def _sole_columns(problem: Problem) -> tuple[Ints, Ints]:
    """For each column that is alone in some row, one such row and the column."""
    lone = np.append(np.flatnonzero(problem.depth() == 1), problem.rows)
    row = lone[np.searchsorted(lone, problem.first)]
    inside = row < problem.stop
    column, one = np.unique(problem.column[inside], return_index=True)
    return row[inside][one], column


def implied_rows(problem: Problem) -> Bools:
    """Rows that lie in every column of a neighbour that needs as much, and so are covered with it."""
    starts = np.bincount(problem.first, minlength=problem.rows + 1)[1:-1] > 0
    stops = np.bincount(problem.stop, minlength=problem.rows + 1)[1:-1] > 0
    rise = np.diff(problem.need)
    by_next = ~starts & (rise >= 0)
    # Two equal rows imply each other, and one of them has to stay.
    by_previous = ~stops & (rise <= 0) & ~by_next
    implied: Bools = np.append(by_next, False) | np.append(False, by_previous)
    return implied[: problem.rows]


def dominators(problem: Problem) -> Ints:
    """For each column, one that holds all its rows at no more cost, or -1.

    A cover can swap a column for its dominator, or drop it if it has both. The drop is unsound where a
    row needs two, so such columns are left alone. Only spans that start close together are compared:
    what that misses, a later round finds.
    """
    rank = np.empty(problem.columns, np.int32)
    size = np.bincount(problem.column, problem.stop - problem.first, problem.columns)
    # A strict order, so that of two equal columns only one goes.
    rank[np.lexsort((-size, problem.cost))] = np.arange(problem.columns)
    inner, outer = _nested_spans(problem, rank)
    spans = np.bincount(problem.column, minlength=problem.columns)
    found = np.full(problem.columns, -1)
    single = spans[inner] == 1
    found[inner[single]] = outer[single]
    pairs, shared = np.unique(inner[~single] * problem.columns + outer[~single], return_counts=True)
    whole = pairs[shared == spans[pairs // problem.columns]]
    found[whole // problem.columns] = whole % problem.columns
    if problem.need.max(initial=1) > 1:
        found[problem.column_sums(problem.need > 1) > 0] = -1
    return found


def _nested_spans(problem: Problem, rank: Ints) -> tuple[Ints, Ints]:
    """The two columns of each pair of spans in which the one of better rank contains the other."""
    order = np.lexsort((rank[problem.column], problem.first * (problem.rows + 1) - problem.stop))
    column, stop = problem.column[order], problem.stop[order].astype(np.int32)
    span_rank = rank[column]
    inner, outer = [np.empty(0, int)], [np.empty(0, int)]
    for back in range(1, min(_NEIGHBOURS + 1, len(order))):
        earlier = np.flatnonzero((stop[:-back] >= stop[back:]) & (span_rank[:-back] < span_rank[back:]))
        inner.append(column[earlier + back])
        outer.append(column[earlier])
    return np.concatenate(inner), np.concatenate(outer)


def independent_parts(problem: Problem) -> list[Problem]:
    """Problems whose cheapest covers together are a cheapest cover of `problem`."""
    if not problem.rows:
        return []
    # A block is a run of rows held together by spans. Columns with several spans link blocks.
    crossing = problem.depth() - np.bincount(problem.first, minlength=problem.rows)
    block = np.cumsum(crossing == 0) - 1
    linked = np.flatnonzero(problem.column[1:] == problem.column[:-1])
    ends = block[problem.first[linked]], block[problem.first[linked + 1]]
    links = scipy.sparse.coo_matrix((np.ones(len(linked)), ends), (block[-1] + 1,) * 2)
    count, part_of_block = scipy.sparse.csgraph.connected_components(links, directed=False)
    if count == 1:
        return [problem]

    part_of_row = part_of_block[block]
    row_order = np.argsort(part_of_row, kind="stable")
    new_row = np.empty(problem.rows, int)
    new_row[row_order] = np.arange(problem.rows)
    spans = np.argsort(part_of_row[problem.first], kind="stable")
    first, stop = new_row[problem.first[spans]], new_row[problem.stop[spans] - 1] + 1
    grouped = Problem(
        problem.need[row_order],
        problem.row[row_order],
        problem.cost,
        problem.sensor,
        problem.column[spans],
        first,
        stop,
    ).tidied()
    rows = np.append(0, np.cumsum(np.bincount(part_of_row))).tolist()
    edges = np.searchsorted(part_of_row[row_order][grouped.first], np.arange(count + 1))
    columns = np.append(grouped.column, grouped.columns)[edges].tolist()
    return [
        Problem(
            grouped.need[rows[part] : rows[part + 1]],
            grouped.row[rows[part] : rows[part + 1]],
            grouped.cost[columns[part] : columns[part + 1]],
            grouped.sensor[columns[part] : columns[part + 1]],
            grouped.column[edges[part] : edges[part + 1]] - columns[part],
            grouped.first[edges[part] : edges[part + 1]] - rows[part],
            grouped.stop[edges[part] : edges[part + 1]] - rows[part],
        )
        for part in range(count)
    ]
