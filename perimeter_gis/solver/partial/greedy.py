"""Greedy add and drop: brings any plan to a budget or a length, by metres for the money. It gives no bound."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats
from .. import tuning
from .maximal_covering import Goal, MaximalCovering

_ROUNDING_M = 1e-7


class Distortion(NamedTuple):
    """How prices are seen when columns are ranked: each times its `factor`, with a share of a new mount's charge."""

    factor: Floats | float = 1.0
    charge_share: float = 1.0


_TRUE_PRICES = Distortion()


def fitted(covering: MaximalCovering, chosen: Bools, goal: Goal) -> Bools:
    """A plan near `chosen` that spends the goal's budget, or else that just watches its metres if it can."""
    if goal.is_budget:
        fewer = _dropped(covering, chosen, lambda plan: covering.cost(plan) > goal.budget, until_false=True)
        return added(covering, fewer, goal)
    more = added(covering, chosen, goal)
    return _dropped(covering, more, lambda plan: covering.length(plan) >= goal.wanted, until_false=False)


def without_useless(covering: MaximalCovering, chosen: Bools) -> Bools:
    """A plan less every column that adds no watched metre."""
    wanted = covering.length(chosen) - _ROUNDING_M
    return _dropped(covering, chosen, lambda plan: covering.length(plan) >= wanted, until_false=False)


def added(
    covering: MaximalCovering, chosen: Bools, goal: Goal, seen: Distortion = _TRUE_PRICES, *, by_length: bool = False
) -> Bools:
    """Add the columns that gain most for their price, until the budget is spent or the metres are watched.

    With `by_length` they are ranked by gain alone, which does better where room on the mounts runs out first.
    """
    problem = covering.problem
    chosen = chosen.copy()
    wanted = np.inf if goal.is_budget else goal.wanted + _ROUNDING_M
    first_span = problem.span_pointers()
    while (metres_left := wanted - covering.length(chosen)) > 0:
        money_left = goal.budget - covering.cost(chosen)
        gain, price, outlay = _offers(covering, chosen)
        if covering.is_plain:
            gain = np.minimum(gain, metres_left)
        useful = np.flatnonzero((gain > _ROUNDING_M) & (outlay <= money_left) & ~chosen)
        if not len(useful):
            break
        if by_length:
            ranked = useful[np.lexsort((price[useful], -gain[useful]))]
        else:
            seen_price = seen.factor * (problem.cost + seen.charge_share * (price - problem.cost))
            ranked = useful[np.argsort(seen_price[useful] / gain[useful], kind="stable")]
        if not covering.is_plain:
            # One column changes the gain or the price of others, even where they share no row with it.
            chosen[ranked[0]] = True
            continue
        # Columns that share no row do not change each other's gain, so several go in one round.
        is_claimed = np.zeros(problem.rows, bool)
        for column in ranked[: tuning.ADDED_AT_ONCE]:
            if price[column] > money_left or gain[column] > metres_left:
                break
            spans = range(first_span[column], first_span[column + 1])
            runs = [slice(problem.first[span], problem.stop[span]) for span in spans]
            if any(is_claimed[rows].any() for rows in runs):
                continue
            chosen[column] = True
            money_left -= price[column]
            metres_left -= gain[column]
            for rows in runs:
                is_claimed[rows] = True
    return chosen


def _offers(covering: MaximalCovering, chosen: Bools) -> tuple[Floats, Floats, Floats]:
    """For each column: the metres that it gains, its price with any new mount, and the outlay before it is of use."""
    problem, mounts = covering.problem, covering.mounts
    missing = np.maximum(problem.need - problem.depth(chosen), 0)  # by row
    # A piece that lacks several columns credits each with an equal part of its length.
    credit = covering.weight / np.maximum(covering.per_piece(missing), 1)
    gain = problem.column_sums(covering.per_row(credit) * (missing > 0))
    if covering.is_plain:
        return gain, problem.cost, problem.cost
    load = covering.load(chosen)
    # The entry that is appended answers for mount -1.
    has_room = np.append(load < mounts.room, True)[covering.mount]
    price = problem.cost + np.append(mounts.charge * (load == 0), 0)[covering.mount]
    completes_a_row = problem.column_sums(missing == 1) > 0
    partners = np.where(completes_a_row, 0, problem.need.max(initial=1) - 1)
    return gain * has_room, price, price + partners * problem.cost


def _dropped(covering: MaximalCovering, chosen: Bools, holds: Callable[[Bools], bool], until_false: bool) -> Bools:
    """Drop the columns that lose least for what they save: as many as keep `holds` true, or just enough to end it."""
    is_needed = np.zeros(len(chosen), bool)
    batch = max(1, int(chosen.sum() * tuning.DROPPED_AT_ONCE))
    while (chosen & ~is_needed).any() and holds(chosen):
        columns = np.flatnonzero(chosen & ~is_needed)
        loss = _losses(covering, chosen)[columns]
        share_of_mount = covering.mounts.charge / np.maximum(covering.load(chosen), 1)
        saving = covering.problem.cost[columns] + np.append(share_of_mount, 0)[covering.mount[columns]]
        with np.errstate(divide="ignore", invalid="ignore"):
            # Of those that lose nothing, the dearest go first.
            ranked = np.lexsort((-saving, np.where(loss > 0, loss / saving, 0)))
        fewer = chosen.copy()
        fewer[columns[ranked[:batch]]] = False
        if holds(fewer) or (until_false and batch == 1):
            chosen = fewer
        elif batch > 1:
            batch //= 2
        else:
            # This column is needed, and so is any that is sure to lose as much.
            is_needed[columns[ranked[0]]] = True
            is_needed[columns[loss >= loss[ranked[0]] * covering.views]] = True
    return chosen


def _losses(covering: MaximalCovering, chosen: Bools) -> Floats:
    """For each chosen column, the metres that go unwatched without it, each counted once for every view it fails in."""
    problem = covering.problem
    is_critical = problem.depth(chosen) == problem.need  # by row
    return problem.column_sums(is_critical * covering.per_row(covering.weight * covering.watched(chosen)))
