"""Good mounts for a cover: a path along the rows that remembers the last few, and pays for each only once."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Floats, Ints, expand_ranges
from ...basics.progress import Deadline
from ..problem import Problem
from .fixed_charge import FixedChargeCover

_REMEMBERED = 3
_KINDS_APART = 2**20


def mounts_of_a_path(choice: FixedChargeCover, first_row: int, width: int, deadline: Deadline) -> Ints | None:
    """The mounts of a cheap cover, going round from one row, with up to `width` ways kept at each. None if too late."""
    problem, rows = choice.problem, choice.problem.rows
    kinds, kind = np.unique(np.column_stack([choice.mount, problem.cost]), axis=0, return_inverse=True)
    mount, cost = kinds[:, 0].astype(int), kinds[:, 1]
    fee, room = np.append(choice.mount_cost, 0)[mount], np.append(choice.room, np.inf)[mount]
    row, option, stop = _farthest(problem, kind.ravel(), first_row)
    # A mount that serves nothing further on is forgotten, so that ways which differ only by it become one.
    last_row = np.zeros(len(choice.room) + 1, int)
    np.maximum.at(last_row, mount[option], row)
    pointers = np.searchsorted(row, np.arange(rows + 1))
    # A way is its cost, the step before, its kind, and each remembered mount with the sensors on it.
    waiting: list[list[Floats]] = [[] for _ in range(rows + 1)]
    waiting[0].append(np.array([[0, -1, -1, *[-1] * _REMEMBERED, *[0] * _REMEMBERED]], float))
    steps: list[Floats] = []
    for at in range(rows):
        if not waiting[at]:
            continue
        if deadline.passed():
            return None
        ways = _best(np.vstack(waiting[at]), last_row, at, width, _REMEMBERED * fee.max())
        number = len(steps) + np.arange(len(ways))
        steps += list(ways[:, 1:3])
        waiting[at], some = [], slice(pointers[at], pointers[at + 1])
        onward = _onward(ways, number, option[some], mount, cost, fee, room)
        for reached, more in zip(stop[some].tolist(), onward, strict=True):
            waiting[reached].append(more)
    ways, used = np.vstack(waiting[rows]), []
    before, taken = ways[ways[:, 0].argmin(), 1:3]
    while taken >= 0:
        used.append(mount[int(taken)])
        before, taken = steps[int(before)]
    return np.setdiff1d(used, [-1])


def _farthest(problem: Problem, kind: Ints, first_row: int) -> tuple[Ints, Ints, Ints]:
    """For each row, counted from the first, and each kind of column that holds it: how far one of them goes on."""
    rows, laps = problem.rows, np.array([[0], [problem.rows]])
    first, stop = (np.clip(edge + laps - first_row, 0, rows).ravel() for edge in (problem.first, problem.stop))
    real = np.flatnonzero(first < stop)
    first, stop, kind = first[real], stop[real], np.tile(kind[problem.column], 2)[real]
    order = np.lexsort((first, kind))
    first, kind = first[order], kind[order]
    stop = np.maximum.accumulate(kind * (rows + 1) + stop[order]) - kind * (rows + 1)
    until = np.where(np.diff(kind, append=-1) == 0, np.minimum(np.roll(first, -1), stop), stop)
    span, row = expand_ranges(first, until)
    order = np.argsort(row, kind="stable")
    return row[order], kind[span[order]], stop[span[order]]


def _best(ways: Floats, last_row: Ints, at: int, width: int, slack: float) -> Floats:
    """The cheapest way for each memory, the cheapest first."""
    ways = ways[ways[:, 0] <= ways[:, 0].min() + slack]
    ways = ways[np.argsort(ways[:, 0], kind="stable")]
    memory = ways[:, 3 : 3 + _REMEMBERED]
    memory[last_row[memory.astype(int)] < at] = -1
    keys = np.sort(memory.astype(np.int64) + 1) @ _KINDS_APART ** np.arange(_REMEMBERED)
    return np.asarray(ways[np.sort(np.unique(keys, return_index=True)[1])[:width]])


def _onward(ways: Floats, number: Ints, kind: Ints, mount: Ints, cost: Floats, fee: Floats, room: Floats) -> Floats:
    """Each way after a step with each kind of column."""
    onward = np.tile(ways, (len(kind), 1, 1))
    memory, load, own = onward[..., 3 : 3 + _REMEMBERED], onward[..., 3 + _REMEMBERED :], mount[kind, None]
    match = memory == own[..., None]
    known, standing = match.any(axis=2), (load * match).sum(axis=2)
    # A full mount is not ruled out, since some row may have no other.
    onward[..., 0] += cost[kind, None] * np.where(standing >= room[kind, None], 100, 1) + fee[kind, None] * ~known
    onward[..., 1], onward[..., 2] = number, kind[:, None]
    dropped = np.where(
        known, match.argmax(axis=2), np.where((memory < 0).any(axis=2), memory.argmin(axis=2), _REMEMBERED)
    )
    for slots, newest in ((memory, own), (load, standing + 1)):
        slots[..., 1:] = np.where(np.arange(1, _REMEMBERED) <= dropped[..., None], slots[..., :-1], slots[..., 1:])
        slots[..., 0] = newest
    return onward
