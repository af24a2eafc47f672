"""Presolve: makes a problem smaller, or splits it into components, and keeps its least cost.

The three rules are the usual ones for set cover: drop a dominated column, take a forced column, and drop a row that
another implies. Each may open the way for the others, so they are applied in rounds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from .. import tuning
from ..problem import Problem, Selection
from .shortest_path import path_cover

_EXORBITANT = 100


@dataclass(frozen=True)
class Presolved:
    """What is `left` to solve, and the columns already `taken`.

    Where a taken column was the only one in a row, its cost is that row's dual. Those are in `rows` and `duals`.
    """

    left: Problem
    taken: Selection
    rows: Ints
    duals: Floats


def presolve(problem: Problem, deadline: Deadline) -> Presolved:
    """Apply the rules for as long as they pay."""
    taken = []
    rows = [np.empty(0, int)]
    duals = [np.empty(0)]
    while problem.rows:
        size_before = problem.rows + problem.columns
        problem = problem.restricted(dominators(problem) < 0)
        forced = forced_columns(problem)
        if forced.any():
            taken.append(problem.optimum(forced))
            row, column = _sole_columns(problem)
            rows.append(problem.row[row])
            duals.append(problem.cost[column])
            problem = problem.after_taking(forced)
        problem = problem.restricted(rows=~implied_rows(problem))
        if problem.rows + problem.columns > tuning.PRESOLVE_SHRINKAGE * size_before or deadline.passed():
            break
    return Presolved(problem, Selection.union(taken), np.concatenate(rows), np.concatenate(duals))


def without_exorbitant(problem: Problem) -> Problem:
    """Without the columns that cost far more than a whole cover. The same object if there are none.

    No cheapest cover has one. Left in, they would set the scale of every tolerance, and hide real savings.
    """
    paid = problem.cost[problem.cost > 0]
    if not len(paid) or paid.max() <= _EXORBITANT * paid.min():
        return problem
    is_exorbitant = problem.cost > _EXORBITANT * problem.cost_of(path_cover(problem))
    return problem.restricted(~is_exorbitant) if is_exorbitant.any() else problem


def forced_columns(problem: Problem) -> Bools:
    """Columns that some cheapest cover takes: a row has none to spare, or they cost nothing."""
    has_none_to_spare = problem.depth() <= problem.need
    forced: Bools = (problem.column_sums(has_none_to_spare) > 0) | (problem.cost == 0)
    return forced


def _sole_columns(problem: Problem) -> tuple[Ints, Ints]:
    """For each column that is alone in some row, one such row and the column."""
    lone_rows = np.append(np.flatnonzero(problem.depth() == 1), problem.rows)
    # For each span, the first lone row at or after its start.
    row = lone_rows[np.searchsorted(lone_rows, problem.first)]
    is_inside = row < problem.stop
    column, first_of_column = np.unique(problem.column[is_inside], return_index=True)
    return row[is_inside][first_of_column], column


def implied_rows(problem: Problem) -> Bools:
    """Rows that lie in every column of a neighbour that needs as much, and so are covered with it."""
    by_next, by_previous = _implied_by_neighbours(problem)
    return by_next | by_previous


def without_implied_rows(problem: Problem, duals: Floats) -> tuple[Problem, Floats]:
    """The rows that no neighbour implies, and their duals, with those of the rows that they imply added.

    A dual that moves so is in no more columns than before. So feasible duals stay feasible, and keep their sum.
    """
    by_next, by_previous = _implied_by_neighbours(problem)
    is_kept = ~(by_next | by_previous)
    # For each row, the number among the kept rows of the last one at or before it, or else of the next.
    heir = np.cumsum(is_kept) - 1 + by_next
    return problem.restricted(rows=is_kept), np.bincount(heir, duals, is_kept.sum())


def _implied_by_neighbours(problem: Problem) -> tuple[Bools, Bools]:
    """For each row, whether the next row implies it, and whether the previous one does."""
    # Each array has one item for each boundary between two rows.
    a_span_starts = np.bincount(problem.first, minlength=problem.rows + 1)[1:-1] > 0
    a_span_stops = np.bincount(problem.stop, minlength=problem.rows + 1)[1:-1] > 0
    rise_in_need = np.diff(problem.need)
    implied_by_next = ~a_span_starts & (rise_in_need >= 0)
    # Two equal rows imply each other, and one of them has to stay.
    implied_by_previous = ~a_span_stops & (rise_in_need <= 0) & ~implied_by_next
    return np.append(implied_by_next, False)[: problem.rows], np.append(False, implied_by_previous)[: problem.rows]


def dominators(problem: Problem) -> Ints:
    """For each column, one that covers all its rows at no more cost, or -1.

    A cover can swap a column for its dominator, or drop it if it has both. The drop is unsound where a
    row needs two, so such columns are left alone. Only spans that start close together are compared:
    what that misses, a later round finds.
    """
    columns = problem.columns
    rows_of_column = np.bincount(problem.column, problem.stop - problem.first, columns)
    # Cheaper first, and then longer. The order is strict, so that of two equal columns only one goes.
    rank = np.empty(columns, np.int32)
    rank[np.lexsort((-rows_of_column, problem.cost))] = np.arange(columns)
    inner, outer = _nested_spans(problem, rank)

    dominator = np.full(columns, -1)
    spans_of_column = np.bincount(problem.column, minlength=columns)
    has_one_span = spans_of_column[inner] == 1
    dominator[inner[has_one_span]] = outer[has_one_span]
    # A column of several spans needs one other column to contain them all.
    pairs, nested = np.unique(inner[~has_one_span] * columns + outer[~has_one_span], return_counts=True)
    inner, outer = np.divmod(pairs, columns)
    is_all_nested = nested == spans_of_column[inner]
    dominator[inner[is_all_nested]] = outer[is_all_nested]

    if not problem.needs_one_each:
        dominator[problem.column_sums(problem.need > 1) > 0] = -1
    return dominator


def _nested_spans(problem: Problem, rank: Ints) -> tuple[Ints, Ints]:
    """The inner and the outer column of pairs of spans in which the one of better rank contains the other."""
    # By start, and then longest first, so that a span comes after those that contain it.
    position = problem.first * (problem.rows + 1) - problem.stop
    order = np.lexsort((rank[problem.column], position))
    column = problem.column[order]
    stop = problem.stop[order].astype(np.int32)
    span_rank = rank[column]
    inner = [np.empty(0, int)]
    outer = [np.empty(0, int)]
    for apart in range(1, min(tuning.DOMINANCE_NEIGHBOURS + 1, len(order))):
        contains = stop[:-apart] >= stop[apart:]
        is_better = span_rank[:-apart] < span_rank[apart:]
        earlier = np.flatnonzero(contains & is_better)
        inner.append(column[earlier + apart])
        outer.append(column[earlier])
    return np.concatenate(inner), np.concatenate(outer)


def components(problem: Problem) -> list[Problem]:
    """Problems that share no row or column. Their cheapest covers together are a cheapest cover of `problem`."""
    if not problem.rows:
        return []
    count, part_of_row = _component_of_each_row(problem)
    if count == 1:
        return [problem]

    # Renumber, so that each component's rows, columns and spans are consecutive.
    row_order = np.argsort(part_of_row, kind="stable")
    new_row = np.empty(problem.rows, int)
    new_row[row_order] = np.arange(problem.rows)
    span_order = np.argsort(part_of_row[problem.first], kind="stable")
    grouped = replace(
        problem,
        need=problem.need[row_order],
        row=problem.row[row_order],
        column=problem.column[span_order],
        first=new_row[problem.first[span_order]],
        stop=new_row[problem.stop[span_order] - 1] + 1,
    ).tidied()

    part_of_span = part_of_row[row_order][grouped.first]
    span_edges = np.searchsorted(part_of_span, np.arange(count + 1)).tolist()
    row_edges = np.append(0, np.cumsum(np.bincount(part_of_row))).tolist()
    column_edges = np.append(grouped.column, grouped.columns)[span_edges].tolist()
    parts = []
    for part in range(count):
        rows = slice(row_edges[part], row_edges[part + 1])
        columns = slice(column_edges[part], column_edges[part + 1])
        spans = slice(span_edges[part], span_edges[part + 1])
        parts.append(
            Problem(
                need=grouped.need[rows],
                row=grouped.row[rows],
                cost=grouped.cost[columns],
                sensor=grouped.sensor[columns],
                column=grouped.column[spans] - columns.start,
                first=grouped.first[spans] - rows.start,
                stop=grouped.stop[spans] - rows.start,
            )
        )
    return parts


def _component_of_each_row(problem: Problem) -> tuple[int, Ints]:
    """The number of components, and each row's."""
    # A block is a run of rows held together by spans. Columns with several spans link blocks.
    spans_from_before = problem.depth() - np.bincount(problem.first, minlength=problem.rows)
    block = np.cumsum(spans_from_before == 0) - 1
    blocks = block[-1] + 1
    has_next_span = np.flatnonzero(problem.column[1:] == problem.column[:-1])
    ends = (block[problem.first[has_next_span]], block[problem.first[has_next_span + 1]])
    links = scipy.sparse.coo_matrix((np.ones(len(has_next_span)), ends), (blocks, blocks))
    count, part_of_block = scipy.sparse.csgraph.connected_components(links, directed=False)
    return count, part_of_block[block]
