"""The efficient frontier of cost and metres: plans from nothing to full cover, each with a bound.

| when            | which                              | why                                           |
|-----------------|------------------------------------|-----------------------------------------------|
| plain and small | enumeration of all efficient plans | it is exact, and quick                        |
| plain           | parametric Lagrangian relaxation   | each multiplier bounds the whole curve        |
| not plain       | greedy drop, and knapsack bounds   | a program for each point would take too long  |
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from .enumeration import enumerated
from .greedy import fitted, without_useless
from .knapsack_bound import knapsack_bound
from .lagrangian import LagrangianBound, LagrangianDual
from .maximal_covering import Goal, MaximalCovering

Curve = tuple[list[Bools], Floats]
"""Plans, and for each the metres that no plan of its cost can pass."""


def curve(covering: MaximalCovering, cover: Bools, steps: int, marks: Sequence[float], deadline: Deadline) -> Curve:
    """Plans at even steps up to the cost of a full `cover`, and at some `marks` in metres."""
    budgets = np.linspace(0, covering.cost(cover), steps + 1)[:-1]
    if not covering.is_plain:
        return _by_dropping(covering, cover, budgets, marks, deadline)
    dual = LagrangianDual(covering)
    goals = [Goal(budget=budget) for budget in budgets] + [Goal(wanted=mark) for mark in marks]
    is_small = covering.problem.columns <= tuning.CURVE_EXACT_COLUMNS
    exact = _by_enumeration(covering, dual, goals, deadline.portion(0.3)) if is_small else None
    return exact or _by_relaxation(covering, dual, goals, deadline)


def _by_enumeration(
    covering: MaximalCovering, dual: LagrangianDual, goals: list[Goal], deadline: Deadline
) -> Curve | None:
    """The best plan for each goal, or None if the efficient plans are too many to list."""
    everything = np.ones(covering.problem.columns, bool)
    relaxation = dual.relaxation(dual.multiplier)
    efficient = enumerated(covering, relaxation, np.inf, everything, tuning.CURVE_EXACT_LABELS, deadline)
    if not efficient.is_complete:
        return None
    plans = []
    for goal in goals:
        lenient = Goal(goal.budget * (1 + 1e-12), goal.wanted - 1e-8)
        objective = lenient.objective(efficient.cost, efficient.metres)
        # Lengths that differ only by rounding are equal, and the cheapest of those plans is taken.
        is_best = objective <= objective.min() + 1e-8
        plans.append(efficient.plan(int(np.argmin(np.where(is_best, efficient.cost, np.inf)))))
    return plans, np.array([covering.length(plan) for plan in plans])


def _by_relaxation(covering: MaximalCovering, dual: LagrangianDual, goals: list[Goal], deadline: Deadline) -> Curve:
    """Move the multiplier from goal to goal, and round the nearest path to a plan."""
    is_large = covering.problem.columns > tuning.LARGE_COLUMNS
    strides = tuning.CURVE_STRIDES if is_large else tuning.SMALL_CURVE_STRIDES
    plans: list[Bools] = []
    values: list[float] = []
    multipliers: list[float] = []
    for done, goal in enumerate(goals):
        time = deadline.portion(1 / (len(goals) - done))
        found = dual.solve(goal, strides, 1, time) if goal.is_budget else dual.solve(goal, tuning.MARK_STRIDES, 2, time)
        values += [one.value for one in found]
        multipliers += [one.multiplier for one in found]
        nearest = found[int(np.argmin([abs(goal.overshoot(one.cost, one.metres)) for one in found]))]
        plan = fitted(covering, nearest.share >= 0.5, goal)
        if not goal.is_budget and not is_large:
            plan = _cheaper(covering, goal, plan, found[0], deadline.portion(0.5))
        plans.append(plan)
    costs = np.array([covering.cost(plan) for plan in plans])
    bounds = (costs[:, None] - values) / multipliers  # plans by relaxations
    return plans, bounds.min(axis=1)


def _cheaper(
    covering: MaximalCovering, goal: Goal, plan: Bools, relaxation: LagrangianBound, deadline: Deadline
) -> Bools:
    """A short beam search. The marks' prices are the ones that get quoted, and one sensor too many would show."""
    cost = covering.cost(plan)
    excess = relaxation.excess_to_match(goal, cost)
    pool_size = tuning.MARK_POOL_SIZE * np.count_nonzero(plan) + tuning.CURVE_EXACT_COLUMNS
    last_in_pool = np.sort(relaxation.reduced_cost)[:pool_size][-1]
    pool = plan | relaxation.columns_within(min(excess, last_in_pool))
    found = enumerated(covering, relaxation, excess, pool, tuning.MARK_LABELS, deadline)
    costs = goal.objective(found.cost, found.metres)
    return fitted(covering, found.plan(int(costs.argmin())), goal) if np.any(costs < cost) else plan


def _by_dropping(
    covering: MaximalCovering, cover: Bools, budgets: Floats, marks: Sequence[float], deadline: Deadline
) -> Curve:
    """From the full cover downwards, each plan is fitted from the one before."""
    plans = [cover]
    for budget in budgets[::-1]:
        deadline.left()  # lets the caller cancel
        plans.append(without_useless(covering, fitted(covering, plans[-1], Goal(budget=budget))))
    for mark in marks:
        long_enough = [plan for plan in plans if covering.length(plan) >= mark] or [cover]
        plans.append(fitted(covering, min(long_enough, key=covering.cost), Goal(wanted=mark)))

    goals = [Goal(budget=covering.cost(plan)) for plan in plans]
    bounds = np.full(len(plans), np.inf)
    tuned_at = plans[1 : len(budgets) : len(budgets) // tuning.CURVE_KNAPSACK_BOUNDS + 1]
    for done, plan in enumerate(tuned_at):
        time = deadline.portion(0.2 / (len(tuned_at) - done))
        knapsack = knapsack_bound(covering, covering.cost(plan), covering.length(plan), time)
        bounds = np.minimum(bounds, [-knapsack.bound(goal) for goal in goals])
    return plans, bounds
