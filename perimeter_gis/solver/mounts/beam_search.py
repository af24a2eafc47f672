"""Beam search for good mounts in a set cover with fixed charges. It is a heuristic, and gives no bound.

It goes along the rows as a shortest path does. A label is a partial cover of all the rows before some row, with
its cost and the last few mounts that it has paid for. A further column on one of those pays no second charge.
Each row keeps only the cheapest labels, one for each set of remembered mounts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats, Ints, expand_ranges
from ...basics.progress import Deadline
from ..problem import Problem
from ..tuning import REMEMBERED_MOUNTS
from .fixed_charge import FixedChargeCover

# A label is one row of a matrix, with these fields. The mounts are the latest first, and -1 is an empty slot.
_COST = 0
_PARENT = 1
_KIND = 2
_MOUNTS = slice(3, 3 + REMEMBERED_MOUNTS)
_LOADS = slice(3 + REMEMBERED_MOUNTS, None)

_MOST_MOUNTS = 2**20
_FULL_MOUNT_PENALTY = 100


@dataclass(frozen=True)
class _Kinds:
    """Columns with the same mount and cost are of one kind, such as the bearings of one camera. All are by kind."""

    mount: Ints
    cost: Floats
    charge: Floats
    room: Floats


def promising_mounts(choice: FixedChargeCover, first_row: int, width: int, deadline: Deadline) -> Ints | None:
    """The mounts of a cheap cover, going round from one row with `width` labels at each. None if time runs out."""
    problem, rows = choice.problem, choice.problem.rows
    distinct, kind_of_column = np.unique(np.column_stack([choice.mount, problem.cost]), axis=0, return_inverse=True)
    mount = distinct[:, 0].astype(int)
    # The entry that is appended answers for mount -1.
    kinds = _Kinds(mount, distinct[:, 1], np.append(choice.mount_cost, 0)[mount], np.append(choice.room, np.inf)[mount])
    arc_row, arc_kind, arc_stop = _arcs(problem, kind_of_column.ravel(), first_row)
    first_arc = np.searchsorted(arc_row, np.arange(rows + 1))
    last_row = np.zeros(len(choice.room) + 1, int)  # by mount, the last row that it can serve
    np.maximum.at(last_row, mount[arc_kind], arc_row)
    most_saving = REMEMBERED_MOUNTS * kinds.charge.max()

    waiting: list[list[Floats]] = [[] for _ in range(rows + 1)]  # by row, the labels that have come up to it
    waiting[0].append(np.array([[0, -1, -1, *[-1] * REMEMBERED_MOUNTS, *[0] * REMEMBERED_MOUNTS]], float))
    history: list[Floats] = []  # the parent and the kind of each label that was extended
    for row in range(rows):
        if not waiting[row]:
            continue
        if deadline.passed():
            return None
        labels = _beam(np.vstack(waiting[row]), last_row, row, width, most_saving)
        waiting[row] = []
        numbers = len(history) + np.arange(len(labels))
        history += list(labels[:, [_PARENT, _KIND]])
        arcs = slice(first_arc[row], first_arc[row + 1])
        extended = _extended(labels, numbers, arc_kind[arcs], kinds)
        for stop, arrivals in zip(arc_stop[arcs].tolist(), extended, strict=True):
            waiting[stop].append(arrivals)

    labels = np.vstack(waiting[rows])
    parent, kind = labels[labels[:, _COST].argmin(), [_PARENT, _KIND]]
    used = []
    while kind >= 0:
        used.append(mount[int(kind)])
        parent, kind = history[int(parent)]
    return np.setdiff1d(used, [-1])


def _arcs(problem: Problem, kind_of_column: Ints, first_row: int) -> tuple[Ints, Ints, Ints]:
    """For each row and each kind that holds it: the row, the kind, and the farthest stop of such a column.

    Rows are counted from `first_row`, round the end, and the result is sorted by row.
    """
    rows = problem.rows
    # Each span is laid down in two laps, and what falls within one lap from the first row is kept.
    shift = np.array([[0], [rows]]) - first_row
    first = np.clip(problem.first + shift, 0, rows).ravel()
    stop = np.clip(problem.stop + shift, 0, rows).ravel()
    kind = np.tile(kind_of_column[problem.column], 2)
    spans = np.flatnonzero(first < stop)
    spans = spans[np.lexsort((first[spans], kind[spans]))]
    first, stop, kind = first[spans], stop[spans], kind[spans]
    # The offset lifts each kind above the one before, so that the running maximum starts afresh.
    offset = kind * (rows + 1)
    farthest = np.maximum.accumulate(offset + stop) - offset
    # A span answers for the rows until the next of its kind starts.
    has_next = np.diff(kind, append=-1) == 0
    until = np.where(has_next, np.minimum(np.roll(first, -1), farthest), farthest)
    span, row = expand_ranges(first, until)
    by_row = np.argsort(row, kind="stable")
    return row[by_row], kind[span[by_row]], farthest[span[by_row]]


def _beam(labels: Floats, last_row: Ints, row: int, width: int, most_saving: float) -> Floats:
    """The cheapest label for each set of remembered mounts, the cheapest first."""
    labels = labels[labels[:, _COST] <= labels[:, _COST].min() + most_saving]
    labels = labels[np.argsort(labels[:, _COST], kind="stable")]
    # A mount that serves nothing further on is forgotten, so that labels which differ only by it become one.
    mounts = labels[:, _MOUNTS]
    mounts[last_row[mounts.astype(int)] < row] = -1
    keys = np.sort(mounts.astype(np.int64) + 1) @ _MOST_MOUNTS ** np.arange(REMEMBERED_MOUNTS)
    cheapest = np.unique(keys, return_index=True)[1]
    return np.asarray(labels[np.sort(cheapest)[:width]])


def _extended(labels: Floats, numbers: Ints, kind: Ints, kinds: _Kinds) -> Floats:
    """Each label after a column of each kind, as an array of kinds by labels by fields."""
    extended = np.tile(labels, (len(kind), 1, 1))
    mounts = extended[..., _MOUNTS]
    loads = extended[..., _LOADS]
    new_mount = kinds.mount[kind, None]
    matches = mounts == new_mount[..., None]  # kinds by labels by slots
    is_remembered = matches.any(axis=2)
    load = (loads * matches).sum(axis=2)
    # A full mount is not ruled out, since some row may have no other.
    penalty = np.where(load >= kinds.room[kind, None], _FULL_MOUNT_PENALTY, 1)
    extended[..., _COST] += kinds.cost[kind, None] * penalty + kinds.charge[kind, None] * ~is_remembered
    extended[..., _PARENT] = numbers
    extended[..., _KIND] = kind[:, None]

    # The mount goes to the front. The others move back, as far as its old slot, or an empty one, or the end.
    empty_slot = np.where((mounts < 0).any(axis=2), mounts.argmin(axis=2), REMEMBERED_MOUNTS)
    freed_slot = np.where(is_remembered, matches.argmax(axis=2), empty_slot)
    moves_back = np.arange(1, REMEMBERED_MOUNTS) <= freed_slot[..., None]
    for slots, newest in ((mounts, new_mount), (loads, load + 1)):
        slots[..., 1:] = np.where(moves_back, slots[..., :-1], slots[..., 1:])
        slots[..., 0] = newest
    return extended
