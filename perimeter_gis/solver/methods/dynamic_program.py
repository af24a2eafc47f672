"""A dynamic program for creeks and strips, where columns hold both banks and HiGHS finds few useful branches.

Rows are taken in an order that goes up both banks together. A state is the set of rows ahead that a partial cover
holds. Its excess is what it has spent beyond the duals of the rows that it holds, and that never falls. So
all covers within some excess of the duals' bound can be found, and most states can be dropped early.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints, expand_ranges
from ...basics.progress import Deadline
from ..problem import Problem
from .presolve import implied_rows

_MOST_STATES, _SCOUT_STATES = 5000, 100
_WIDEST_FRONT = 4096
_MOST_ENTRIES = 5_000_000
_FIRST_EXCESS, _GROWTH, _SLOW_GROWTH = 0.02, 1.8, 1.25
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Labels:
    """The covers that were found: what each has `spent`, and the `part` of that which was counted apart.

    `dropped` is the least excess of a state that there was no room for, and `widest` the most states at once.
    """

    dropped: float
    widest: int = 0
    spent: Floats = field(default_factory=lambda: np.empty(0))
    part: Floats = field(default_factory=lambda: np.empty(0))
    _ends: Ints | None = None
    _history: Ints | None = None

    def columns(self, cover: int) -> Ints:
        """The columns of one of the covers."""
        chosen, at = [], -1 if self._ends is None else self._ends[cover]
        while at >= 0 and self._history is not None:
            at, column = self._history[at]
            chosen.append(column)
        return np.array(chosen, int)


def cover_by_labels(problem: Problem, duals: Floats, known: Bools, deadline: Deadline) -> tuple[Bools, float]:
    """A cover no dearer than the `known` one, and a bound, which is its cost if it is the cheapest.

    Every row needs one column. The nearer the duals are to those of the linear program, the quicker it is.
    """
    problem = problem.renamed()
    duals, sums = duals.copy(), problem.column_sums(duals)
    # Within HiGHS's tolerances a column may cost less than its duals, which are then lowered.
    for span in np.flatnonzero((sums > problem.cost * (1 + _ROUNDING))[problem.column]):
        duals[problem.first[span] : problem.stop[span]] *= (
            problem.cost[problem.column[span]] / sums[problem.column[span]]
        )
    reduced_cost, unit = problem.cost - problem.column_sums(duals), float(np.median(problem.cost))
    bound = floor = float(duals.sum())
    allowed, noise, has_scouted = _FIRST_EXCESS * unit, _ROUNDING * (unit + floor), False

    def within(excess: float, room: int) -> Labels:
        nonlocal known
        if not problem.is_covered_by(few := reduced_cost <= excess):
            return Labels(np.inf)
        core = problem.restricted(few)
        core = core.restricted(rows=~implied_rows(core) | (duals > 0))
        sweep = label_setting(core, duals[core.row], excess, room, deadline)
        if len(sweep.spent) and sweep.spent[0] < problem.cost[known].sum():
            known = problem.flags(core.sensor[sweep.columns(0)])
        return sweep

    while not deadline.passed() and (cost := float(problem.cost[known].sum())) > bound:
        sweep = within((allowed := min(allowed, cost - floor)) + 2 * noise, _MOST_STATES)
        # Any other cover has more excess than was allowed, or than some state that was dropped.
        bound = max(bound, floor + min(sweep.dropped - noise, allowed + noise))
        if len(sweep.spent) or sweep.dropped < np.inf:
            break
        if sweep.widest > _SCOUT_STATES and not has_scouted:
            # It is getting dear. A narrow search finds a good cover, which is worth having and caps the excess.
            has_scouted = len(within(min(4 * allowed, cost - floor), _SCOUT_STATES).spent) > 0
        allowed = max(allowed * (_GROWTH if sweep.widest < _MOST_STATES / 8 else _SLOW_GROWTH), 100 * noise)
    return known, min(bound, float(problem.cost[known].sum()))


def label_setting(
    problem: Problem, duals: Floats, allowed: float, room: int, deadline: Deadline, apart: Bools | None = None
) -> Labels:
    """The cheapest cover within the `allowed` excess, with `room` for so many states.

    No column may cost less than its duals. If the cost of some columns is counted `apart`, it is every such
    cover that no other beats on both counts.
    """
    if (problem.stop - problem.first).sum() > _MOST_ENTRIES:
        return Labels(0.0)
    order, by_row = _in_sweep_order(problem)
    by_column = by_row.tocsc()
    by_column.sort_indices()
    last = by_column.indices[by_column.indptr[1:] - 1]
    width = int((last - by_column.indices[by_column.indptr[:-1]]).max()) // 64 * 64 + 64
    if width > _WIDEST_FRONT:
        return Labels(0.0)
    # Row r has the slot r % width, which is used again once the sweep has passed it.
    holds = np.zeros((problem.columns, width), bool)
    holds[np.repeat(np.arange(problem.columns), np.diff(by_column.indptr)), by_column.indices % width] = True
    duals, slots, states = (
        np.append(duals[order], np.zeros(width)),
        np.arange(width),
        _States(width, room, apart is not None),
    )
    parts = problem.cost * (0 if apart is None else apart)
    for row in range(problem.rows):
        if deadline.passed():
            return Labels(0.0)
        if not states.sets[:, row % width].all():
            ahead, options = row + (slots - row) % width, by_row.indices[by_row.indptr[row] : by_row.indptr[row + 1]]
            adds = holds[options] & (ahead <= last[options, None])
            if not states.extend(
                row % width, options, adds, (problem.cost[options], parts[options]), duals[ahead], allowed
            ):
                return Labels(states.dropped, states.widest)
        states.sets[:, row % width] = False
    return Labels(
        states.dropped, states.widest, states.spent, states.part, states.trail, np.concatenate(states.history)
    )


class _States:
    """State i holds the rows `sets[kind[i]]`, and states are in order of kind. `trail` is a place in the `history`."""

    def __init__(self, width: int, room: int, has_parts: bool) -> None:
        self.sets, self.kind, self.trail = np.zeros((1, width), bool), np.zeros(1, int), np.full(1, -1)
        self.spent, self.part, self.excess = np.zeros((3, 1))
        self.history: list[Ints] = []
        self.dropped, self.widest, self._recorded, self._room, self._has_parts = np.inf, 0, 0, room, has_parts

    def extend(
        self, slot: int, options: Ints, adds: Bools, costs: tuple[Floats, Floats], price: Floats, allowed: float
    ) -> bool:
        """Give each state that lacks a row each of the row's `options`. Returns whether any state is left."""
        has, priced = self.sets[:, slot], np.flatnonzero(price)
        lacking, others, bought = np.flatnonzero(~has), np.flatnonzero(has), adds[:, priced] * price[priced]
        added = self.sets[lacking][:, priced] @ bought.T + (costs[0] - bought.sum(axis=1))
        edges = np.searchsorted(self.kind, np.arange(len(has) + 1))
        least = np.minimum.reduceat(self.excess, edges[:-1])[lacking, None] + added
        which, option = np.divmod(self._within(least.ravel(), allowed, 8), len(options))
        pair, state = expand_ranges(edges[lacking[which]], edges[lacking[which] + 1])
        excess = self.excess[state] + added[which, option][pair]
        fitting = self._within(excess, allowed, 8)
        pair, state, excess = pair[fitting], state[fitting], excess[fitting]
        old = np.flatnonzero(has[self.kind])
        if not len(old) + len(state):
            return False
        sets = np.concatenate([self.sets[others], self.sets[lacking[which]] | adds[option]])
        packed = np.packbits(sets, axis=1)
        _, first, number = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
        kind = number[np.append((np.cumsum(has) - 1)[self.kind[old]], len(others) + pair)]
        spent, part = (
            np.append(mine[old], mine[state] + cost[option[pair]])
            for mine, cost in zip((self.spent, self.part), costs, strict=True)
        )
        excess, trail = np.append(self.excess[old], excess), np.append(self.trail[old], self.trail[state])
        kept = _unbeaten(kind, spent - part, part)
        kept = kept[self._within(excess[kept], np.inf, 1)]
        if not self._has_parts:
            kept = kept[_undominated(sets[first[kind[kept]]], spent[kept], kept >= len(old))]
        new = kept[kept >= len(old)]
        self.history.append(np.column_stack([trail[new], options[option[pair[new - len(old)]]]]))
        trail[new], self._recorded = self._recorded + np.arange(len(new)), self._recorded + len(new)
        is_first = np.diff(kind[kept], prepend=-1) > 0
        self.sets, self.kind = sets[first[kind[kept][is_first]]], np.cumsum(is_first) - 1
        self.spent, self.part, self.excess, self.trail = spent[kept], part[kept], excess[kept], trail[kept]
        self.widest = max(self.widest, len(kept))
        return True

    def _within(self, excess: Floats, allowed: float, rooms: int) -> Ints:
        """Those within the allowed excess, or as many of the least as fit some times into the room."""
        kept, most = np.flatnonzero(excess <= allowed), rooms * self._room
        if len(kept) > most:
            ranked = np.argpartition(excess[kept], most)
            kept, self.dropped = kept[np.sort(ranked[:most])], min(self.dropped, excess[kept[ranked[most]]])
        return kept


def _in_sweep_order(problem: Problem) -> tuple[Ints, scipy.sparse.csr_matrix]:
    """The rows by their distance in columns from one end, smoothed, and the matrix in that order."""
    matrix, rows = problem.matrix(), problem.rows
    links = scipy.sparse.bmat([[None, matrix], [matrix.T, None]], "csr")
    parts = scipy.sparse.csgraph.connected_components(links, directed=False)[1][:rows]
    starts = np.unique(parts, return_index=True)[1]
    for _ in range(2):
        distance = scipy.sparse.csgraph.dijkstra(links, indices=starts, unweighted=True, min_only=True)[:rows]
        order = np.lexsort((-distance, parts))
        starts = order[np.diff(parts[order], prepend=-1) > 0]
    size, depth = problem.column_sums(np.ones(rows)), problem.depth()
    for _ in range(4):
        distance = matrix @ (problem.column_sums(distance) / size) / depth
    order = np.lexsort((distance, parts))
    return order, matrix.tocsr()[order]


def _unbeaten(kind: Ints, rest: Floats, part: Floats) -> Ints:
    """Those that no other of their kind matches on both counts, in order of kind."""
    order = np.lexsort((part, rest, kind))
    # Ranks, so that each kind can be put wholly below the one before without losing a digit.
    rank = np.unique(part[order], return_inverse=True)[1] - kind[order] * len(kind) if part.any() else -kind[order]
    return np.asarray(order[np.append(True, rank[1:] < np.minimum.accumulate(rank)[:-1])])


def _undominated(sets: Bools, spent: Floats, is_new: Bools) -> Bools:
    """All but the new states whose rows another holds too, at no more cost. No two hold the same rows."""
    differing = sets[:, sets.any(axis=0) & ~sets.all(axis=0)].astype(np.float32)
    new, kept = np.flatnonzero(is_new), np.ones(len(sets), bool)
    kept[new] = ((differing[new] @ (1 - differing).T == 0) & (spent[new, None] >= spent)).sum(axis=1) == 1
    return kept
