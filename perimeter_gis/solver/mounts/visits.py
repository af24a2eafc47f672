"""Lagrangian decomposition of the cover with fixed charges, by visits. What is left is a path along the rows.

The rows are read in one line, from a *cut*. A column is then one or more spans, and a mount's spans fall into
*visits*: clusters along the line. A fence that doubles back visits a mount twice, and so does a ring at its cut.

    rows      0 . . . . . . . . . . . . . . . . . . . . n
    column      [--span--]               [span]                price: 560 + 290 = 850
    mount     [-----visit------]       [--visit--]             charge: 900 + 400 = 1,300

Each column's cost is shared among its spans, and each mount's charge among its visits. In the relaxation a span is
bought alone, and a visit is paid for once if any of its spans is bought. The spans and visits of a real cover cost
no more than its columns and mounts, so the relaxation's optimum is a lower bound, for any shares and any cut.
Room on the mounts is ignored, which only lowers it.

A visit's charge is spread further over its rows, as a *rent*. Rents play the part of the duals of
`served[m, r] <= y[m]` in `fixed_charge`. Any that are not negative keep the bound true.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, expand_ranges, run_edges
from .. import tuning
from ..problem import Problem
from .fixed_charge import FixedChargeCover

_PARTS_OF_A_COST = 16
"""A span's price is a whole number of these, so that many spans have the same price and few of them are arcs."""
_LEAST_RENT = 1e-4
"""The weight of a row that a mount serves only at a loss, as a share of what a metre is worth."""


class Arcs(NamedTuple):
    """For each row, the spans over it that no other of the same visit beats in both price and first row."""

    pointers: Ints
    """Row r has the arcs `pointers[r]:pointers[r + 1]`."""
    first: Ints
    price: Floats
    visit: Ints


@dataclass(frozen=True)
class Visits:
    """All but `span_price` and `arcs` are by visit. Mount -1 stands for all that cost nothing."""

    span_price: Floats
    arcs: Arcs
    mount: Ints
    first: Ints
    stop: Ints
    rent: Floats
    """Stages by visits: the rent of the rows from a stage's first on. At stage 0 it is the visit's whole charge."""
    rows_a_stage: int

    @property
    def rows(self) -> int:
        """The number of rows."""
        return len(self.arcs.pointers) - 1

    @staticmethod
    def of(choice: FixedChargeCover, metres: Floats, *, longest_absence: float, shares_columns: bool = True) -> Visits:
        """Row r stands for `metres[r]` of fence. A visit ends where its mount sees none of the next `longest_absence`.

        Unless it `shares_columns`, each span costs as much as its column, and the result is no relaxation.
        """
        problem = choice.problem
        chainage = np.append(0, np.cumsum(metres))  # of each row's start
        span_metres = chainage[problem.stop] - chainage[problem.first]
        span_price = _shared_costs(problem, span_metres) if shares_columns else problem.cost[problem.column]

        charge = np.append(choice.mount_cost, 0)  # by mount; the last answers for -1
        span_mount = np.where(charge[choice.mount] > 0, choice.mount, -1)[problem.column]
        span_visit, mount, first, stop = _clusters(problem, span_mount, chainage, longest_absence)

        row, span = _best_spans(problem, span_visit, span_price)
        visit = span_visit[span]
        arcs = Arcs(np.searchsorted(row, np.arange(problem.rows + 1)), problem.first[span], span_price[span], visit)

        profit = _profit_a_metre(arcs, span_metres[span], charge[mount[visit]]) * metres[row]  # by arc
        rows_a_stage = max(tuning.ROWS_A_STAGE, problem.rows * len(mount) // tuning.MOST_RENTS)
        stages = -(-problem.rows // rows_a_stage) + 1
        # A visit's weight on a row is the profit of its best arc there.
        pair = np.flatnonzero(np.diff(row * len(mount) + visit, prepend=-1))
        cell = row[pair] // rows_a_stage * len(mount) + visit[pair]
        weight = np.bincount(cell, np.maximum.reduceat(profit, pair), stages * len(mount)).reshape(stages, -1)
        weight_left = np.cumsum(weight[::-1], axis=0)[::-1]
        weight_of_mount = np.bincount(mount + 1, weight_left[0])[mount + 1]
        rent = charge[mount] * (weight_left / weight_of_mount)
        return Visits(span_price, arcs, mount, first, stop, rent, rows_a_stage)

    def stage_from(self, row: int | Ints) -> Ints:
        """The first stage that starts at a row or after it."""
        return np.asarray(-(-row // self.rows_a_stage))


def thinnest_cut(problem: Problem, is_allowed: Bools) -> int:
    """The allowed row that the fewest columns share with the row before it, round the end."""
    shared = problem.depth() - np.bincount(problem.first, minlength=problem.rows)
    shared[0] = len(np.intersect1d(problem.column[problem.first == 0], problem.column[problem.stop == problem.rows]))
    return int(np.where(is_allowed, shared, np.inf).argmin())


def cut_at(choice: FixedChargeCover, row: int) -> FixedChargeCover:
    """The same cover, with its rows read from `row` on, round the end."""
    problem = choice.problem
    # Each span is laid down in two laps, and what falls within one lap from the cut is kept.
    shift = np.array([[0], [problem.rows]]) - row
    first = np.clip(problem.first + shift, 0, problem.rows).ravel()
    stop = np.clip(problem.stop + shift, 0, problem.rows).ravel()
    turned = Problem.of(np.roll(problem.need, -row), problem.cost, np.tile(problem.column, 2), first, stop)
    return replace(choice, problem=replace(turned, sensor=problem.sensor))


def one_layer(choice: FixedChargeCover, depth: int) -> FixedChargeCover:
    """A cover that needs one column a row, and whose relaxation by visits is a lower bound for `choice`.

    It has the rows that need `depth` or more, and columns that cost `depth` times as much. Intervals that cover a
    line k times fall into k layers that each cover it once. The cheapest layer costs at most a k-th of them all,
    and needs no further visit. A mount with room for one column is part of that column's cost.
    """
    problem = choice.problem
    is_single = choice.room <= 1
    cost = problem.cost + np.append(choice.mount_cost * is_single, 0)[choice.mount]
    layer = replace(problem.renamed(), cost=depth * cost).restricted(need=(problem.need >= depth).astype(int))
    kept = layer.sensor
    return FixedChargeCover(layer, choice.mount[kept], choice.most[kept], choice.mount_cost * ~is_single, choice.room)


def with_overlaps(choice: FixedChargeCover) -> FixedChargeCover:
    """A restriction in which each span has to share its last row with the next, wherever a span goes on from there.

    If the rows are points on a fence, its covers leave no gap between two of them.
    """
    problem = choice.problem
    goes_on = problem.depth() > np.bincount(problem.stop - 1, minlength=problem.rows)  # by row
    shorter = replace(problem.renamed(), stop=problem.stop - goes_on[problem.stop - 1]).tidied()
    return replace(choice, problem=shorter, mount=choice.mount[shorter.sensor], most=choice.most[shorter.sensor])


def _shared_costs(problem: Problem, span_metres: Floats) -> Floats:
    """Each span's share of its column's cost. A short span pays more a metre, or slivers would fill every dead zone."""
    weight = span_metres**tuning.SPAN_SHARE_POWER
    running = np.cumsum(weight)
    pointers = problem.span_pointers()
    before = np.append(0, running)[pointers]  # by column, and then the total
    share_so_far = (running - before[problem.column]) / np.diff(before)[problem.column]
    # Rounding the running share, and not each one, keeps their sum at one.
    parts_so_far = np.round(share_so_far * _PARTS_OF_A_COST)
    parts_before = np.roll(parts_so_far, 1)
    parts_before[pointers[:-1]] = 0
    return np.asarray(problem.cost[problem.column] * (parts_so_far - parts_before) / _PARTS_OF_A_COST)


def _clusters(problem: Problem, mount: Ints, chainage: Floats, absence: float) -> tuple[Ints, Ints, Ints, Ints]:
    """From each span's mount: each span's visit, and each visit's mount, first row and stop."""
    order = np.lexsort((problem.first, mount))
    mount = mount[order]
    first = problem.first[order]
    reach = _running_maximum(problem.stop[order], mount + 1)
    is_soon = chainage[first[1:]] - chainage[reach[:-1]] <= absence
    continues = np.append(False, (np.diff(mount) == 0) & is_soon)
    head, tail = run_edges(continues)
    visit = np.empty(len(order), int)
    visit[order] = np.cumsum(~continues) - 1
    return visit, mount[head], first[head], reach[tail]


def _best_spans(problem: Problem, visit: Ints, price: Floats) -> tuple[Ints, Ints]:
    """The row and the span of each arc, by row and then by visit."""
    order = np.lexsort((problem.first, price, visit))
    # Among spans of one visit and price, each answers for the rows that those which start earlier do not reach.
    is_alike = np.append(False, (np.diff(visit[order]) == 0) & (np.diff(price[order]) == 0))
    reach = _running_maximum(problem.stop[order], np.cumsum(~is_alike))
    since = np.maximum(problem.first[order], np.roll(reach, 1) * is_alike)
    place, row = expand_ranges(since, reach)
    by_row = np.argsort(row, kind="stable")
    row = row[by_row]
    span = order[place[by_row]]
    # A dearer span is of use only if it starts earlier than every cheaper one.
    is_new = np.append(True, (np.diff(row) != 0) | (np.diff(visit[span]) != 0))
    farthest_back = _running_maximum(problem.rows - problem.first[span], np.cumsum(is_new))
    is_kept = is_new | (np.diff(farthest_back, prepend=0) > 0)
    return row[is_kept], span[is_kept]


def _profit_a_metre(arcs: Arcs, metres: Floats, charge: Floats) -> Floats:
    """What each arc leaves for its mount, if a metre is worth its usual cost where two sensors share a mount."""
    least_by_row = np.minimum.reduceat((arcs.price + charge / 2) / metres, arcs.pointers[:-1])
    worth = tuning.WORTH_OF_A_METRE * float(np.median(least_by_row)) or 1.0
    return np.asarray(np.maximum(1 - arcs.price / metres / worth, _LEAST_RENT))


def _running_maximum(values: Ints, group: Ints) -> Ints:
    """The greatest value so far, which starts afresh with each group. Groups ascend, and no value is negative."""
    offset = group * (values.max(initial=0) + 1)
    return np.asarray(np.maximum.accumulate(offset + values) - offset)
