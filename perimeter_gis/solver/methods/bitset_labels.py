"""Label setting on bit sets: the recurrence of `dynamic_program`, for problems too small to be worth an LP or arrays.

A label's rows are the bits of a Python integer. With no duals, labels are dropped by dominance alone, so none that
matters is lost and the result is exact. Where labels grow too many, it gives up.
"""

from __future__ import annotations

from operator import itemgetter
from typing import TypeAlias

import numpy as np

from ...basics.arrays import Bools
from .. import tuning
from ..problem import Problem

_Trail: TypeAlias = "tuple[int, _Trail] | None"
"""A linked list of columns: the last one taken, and the trail before it."""
_Label: TypeAlias = tuple[float, int, _Trail]
"""A partial cover's cost, its rows as bits, and its columns. Plain tuples, since the inner loop makes so many."""

_COST = itemgetter(0)


def small_cover(problem: Problem) -> Bools | None:
    """The cheapest cover where every row needs one column, or None if that would take too long."""
    if problem.entries > tuning.BITSET_MOST_ENTRIES or not problem.needs_one_each:
        return None
    columns_at = _columns_by_row(problem)
    # Each label waits at its first uncovered row, and its bit 0 stands for that row.
    waiting: list[list[_Label]] = [[] for _ in range(problem.rows + 1)]
    waiting[0].append((0.0, 0, None))
    steps = 0
    for row in range(problem.rows):
        if not waiting[row]:
            continue
        labels = _undominated(waiting[row])
        options = _undominated([(cost, bits >> row, trail) for cost, bits, trail in columns_at[row]])
        # A test of dominance takes about an eighth of the time of an extension.
        steps += len(labels) * (len(options) + len(labels) // 8)
        if steps > tuning.BITSET_MOST_STEPS or len(labels) > tuning.BITSET_MOST_LABELS:
            return None
        for spent, covered, trail in labels:
            for cost, bits, option in options:
                extended = covered | bits
                lowest_clear_bit = ~extended & (extended + 1)
                advance = lowest_clear_bit.bit_length() - 1
                waiting[row + advance].append((spent + cost, extended >> advance, option and (option[0], trail)))

    chosen = np.zeros(problem.columns, bool)
    _, _, trail = min(waiting[-1], key=_COST)
    while trail:
        column, trail = trail
        chosen[column] = True
    return chosen


def _columns_by_row(problem: Problem) -> list[list[_Label]]:
    """For each row in sweep order, the columns that cover it, each as a label of that column alone."""
    rows_of: list[list[int]] = [[] for _ in range(problem.columns)]
    columns_of: list[list[int]] = [[] for _ in range(problem.rows)]
    for column, first, stop in zip(problem.column.tolist(), problem.first.tolist(), problem.stop.tolist(), strict=True):
        rows_of[column] += range(first, stop)
        for covering in columns_of[first:stop]:
            covering.append(column)
    order = _sweep_order(rows_of, columns_of)
    bit_of_row = {row: 1 << place for place, row in enumerate(order)}
    labels: list[_Label] = [
        (cost, sum(map(bit_of_row.__getitem__, rows_of[column])), (column, None))
        for column, cost in enumerate(problem.cost.tolist())
    ]
    return [[labels[column] for column in columns_of[row]] for row in order]


def _sweep_order(rows_of: list[list[int]], columns_of: list[list[int]]) -> list[int]:
    """The rows in an order that keeps few columns open: next comes the row that brings in the fewest new ones."""
    new_columns_of_row = [len(columns) for columns in columns_of]
    unopened_columns = set(range(len(rows_of)))
    rows_left = set(range(len(columns_of)))
    # The rows that are left and lie in an opened column.
    front: set[int] = set()
    order = []
    while rows_left:
        row = min(sorted(front), key=new_columns_of_row.__getitem__) if front else min(rows_left)
        order.append(row)
        rows_left.remove(row)
        front.discard(row)
        for column in unopened_columns.intersection(columns_of[row]):
            unopened_columns.remove(column)
            front.update(rows_left.intersection(rows_of[column]))
            for other in rows_of[column]:
                new_columns_of_row[other] -= 1
    return order


def _undominated(labels: list[_Label]) -> list[_Label]:
    """Without each label whose rows another covers too, at no more cost."""
    kept: list[_Label] = []
    kept_bits: list[int] = []
    for label in sorted(labels, key=_COST):
        bits = label[1]
        for cheaper in kept_bits:
            if cheaper & bits == bits:
                break
        else:
            kept.append(label)
            kept_bits.append(bits)
    return kept
