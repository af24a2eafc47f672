"""A dynamic program for small problems, where starting HiGHS would take longer than solving."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from ...basics.arrays import Bools
from ..problem import Problem

_MOST_ENTRIES = 8_000
_MOST_STATES = 150
_MOST_STEPS = 40_000

_Trail: TypeAlias = "tuple[int, _Trail] | None"
_State: TypeAlias = tuple[float, int, _Trail]


def sweep_cover(problem: Problem) -> Bools | None:
    """The cheapest cover where every row needs one column, or None if that would take too long.

    Every cover has a column in the first row that is still open, so trying each of those misses nothing.
    Partial covers are compared when they have the same first open row: one that costs no more and has
    all the later rows of another makes that other needless.
    """
    if (problem.stop - problem.first).sum() > _MOST_ENTRIES or problem.need.max() > 1:
        return None
    holders = _holders(problem)
    waiting: list[list[_State]] = [[] for _ in range(problem.rows + 1)]
    waiting[0].append((0.0, 0, None))
    steps = 0
    for row, states in enumerate(waiting[:-1]):
        if not states:
            continue
        options = _undominated([(cost, rows >> row, (column, None)) for cost, rows, column in holders[row]])
        states = _undominated(states)
        steps += len(states) * (len(options) + len(states) // 8)
        if steps > _MOST_STEPS or len(states) > _MOST_STATES:
            return None
        for spent, covered, trail in states:
            for cost, rows, step in options:
                now = covered | rows
                ahead = (~now & (now + 1)).bit_length() - 1
                waiting[row + ahead].append((spent + cost, now >> ahead, step and (step[0], trail)))
    chosen = np.zeros(problem.columns, bool)
    trail = min(waiting[-1], key=_cost_of)[2]
    while trail:
        chosen[trail[0]], trail = True, trail[1]
    return chosen


def _holders(problem: Problem) -> list[list[tuple[float, int, int]]]:
    """For each row in sweep order: the cost, the rows as bits, and the number of every column that holds it."""
    rows_of: list[list[int]] = [[] for _ in range(problem.columns)]
    columns_of: list[list[int]] = [[] for _ in range(problem.rows)]
    for column, first, stop in zip(problem.column.tolist(), problem.first.tolist(), problem.stop.tolist(), strict=True):
        rows_of[column] += range(first, stop)
        for holding in columns_of[first:stop]:
            holding.append(column)
    order = _sweep_order(rows_of, columns_of)
    bit = {row: 1 << place for place, row in enumerate(order)}
    bits = [sum(map(bit.__getitem__, rows)) for rows in rows_of]
    columns = list(zip(problem.cost.tolist(), bits, range(problem.columns), strict=True))
    return [[columns[column] for column in columns_of[row]] for row in order]


def _sweep_order(rows_of: list[list[int]], columns_of: list[list[int]]) -> list[int]:
    """Next comes the row that brings in the fewest new columns. Any order is exact; this one keeps few open.

    Along a creek it takes both banks together, where the order of the perimeter would go up one and have
    to remember every choice until it came down the other.
    """
    new = [len(columns) for columns in columns_of]
    unopened, undone = set(range(len(rows_of))), set(range(len(columns_of)))
    front: set[int] = set()
    order = []
    while undone:
        row = min(sorted(front), key=new.__getitem__) if front else min(undone)
        order.append(row)
        undone.remove(row)
        front.discard(row)
        for column in unopened.intersection(columns_of[row]):
            unopened.remove(column)
            front.update(undone.intersection(rows_of[column]))
            for other in rows_of[column]:
                new[other] -= 1
    return order


def _undominated(states: list[_State]) -> list[_State]:
    """Those that no cheaper one matches row for row."""
    kept: list[_State] = []
    masks: list[int] = []
    for state in sorted(states, key=_cost_of):
        rows = state[1]
        for mask in masks:
            if mask & rows == rows:
                break
        else:
            kept.append(state)
            masks.append(rows)
    return kept


def _cost_of(state: _State) -> float:
    return state[0]
