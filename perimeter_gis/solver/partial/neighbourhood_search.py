"""Large neighbourhood search, by ruin and recreate: a good plan for any covering, in a counted number of steps.

A step drops a few columns or mounts, and spends the money again greedily, at prices that are distorted at random. A
plan that is only a little shorter than the best is accepted too (record-to-record travel). A target is sought as a
budget just under the cost of the best plan so far.
"""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools
from ...basics.progress import Deadline
from .. import tuning
from .greedy import Distortion, added, fitted
from .maximal_covering import Goal, MaximalCovering

_CHEAPER = 1 - 1e-9


def improved(
    covering: MaximalCovering, start: Bools, goal: Goal, random: np.random.Generator, deadline: Deadline
) -> Bools:
    """A plan at least as good as `start`, which meets the goal."""
    if not covering.problem.columns:
        return start
    if goal.is_budget:
        return _longest(covering, start, goal, np.inf, random, deadline)
    best = start
    while covering.cost(best) > 0:
        cheaper = Goal(budget=covering.cost(best) * _CHEAPER)
        plan = _longest(covering, fitted(covering, best, cheaper), cheaper, goal.wanted, random, deadline)
        if covering.length(plan) < goal.wanted:
            break
        best = fitted(covering, plan, goal)
    return best


def _longest(
    covering: MaximalCovering, start: Bools, goal: Goal, enough: float, random: np.random.Generator, deadline: Deadline
) -> Bools:
    """The longest plan that a walk from `start` finds within a budget. It stops at one that watches `enough`."""
    best = start
    record = covering.length(start)
    current = best
    metres = record
    for _ in range(tuning.RUINS_A_START):
        if record >= enough or deadline.passed():
            break
        plan = added(covering, _ruined(covering, current, random), goal, _distortion(covering, random))
        length = covering.length(plan)
        worth_of_a_column = (record - covering.free) / max(plan.sum(), 1)
        if length >= min(metres, record - tuning.RECORD_SLACK * worth_of_a_column):
            current = plan
            metres = length
        if length > record:
            best = plan
            record = length
    return best


def _ruined(covering: MaximalCovering, chosen: Bools, random: np.random.Generator) -> Bools:
    """A plan less some neighbours along the perimeter, and perhaps one column elsewhere. Their mounts may go too."""
    columns = np.flatnonzero(chosen)
    if not len(columns):
        return chosen
    problem = covering.problem
    in_order = columns[np.argsort(problem.first[np.searchsorted(problem.column, columns)], kind="stable")]
    neighbours = np.roll(in_order, random.integers(len(columns)))[: random.integers(1, tuning.MOST_RUINED + 1)]
    dropped = np.append(neighbours, random.choice(columns, random.integers(2)))
    is_dropped = np.zeros(len(chosen), bool)
    is_dropped[dropped] = True
    if random.random() < 0.5:
        mounts = covering.mount[dropped]
        is_dropped |= np.isin(covering.mount, mounts[mounts >= 0])
    return chosen & ~is_dropped


def _distortion(covering: MaximalCovering, random: np.random.Generator) -> Distortion:
    """Columns of one price on one mount are distorted alike, so that the best bearing among them still wins."""
    spread = tuning.PRICE_NOISE * random.random()
    price_class = covering.price_class
    by_price = random.normal(0, 2 * spread, price_class.max() + 1)[price_class]
    by_mount = random.normal(0, spread / 2, len(covering.mounts.room) + 1)[covering.mount]
    return Distortion(np.exp(by_price + by_mount), charge_share=1 / random.integers(1, 4))
