"""Choices all the way from nothing to the most that can be watched, each with a bound."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .greedy import fitted
from .lengths import Lengths
from .near_a_line import choices_near
from .rates import Goal, Line, Rates
from .worth import knapsack, worths

_FEW_COLUMNS, _MANY_COLUMNS, _ROOM = 60, 3000, 5000
_POOL, _LITTLE_ROOM = 2, 150
_STRIDES_TO_A_MARK = np.geomspace(0.04, 0.002, 24)
_BOUNDS_BY_WORTH = 4


def curve(
    lengths: Lengths, cover: Bools, steps: int, marks: Sequence[float], deadline: Deadline
) -> tuple[list[Bools], Floats]:
    """Choices at even steps to the cost of a `cover`, and at some `marks` in metres; and bounds on their metres."""
    cost = lengths.problem.cost
    budgets = np.linspace(0, cost[cover].sum(), steps + 1)[:-1]
    if not lengths.is_plain:
        return _by_trimming(lengths, cover, budgets, marks, deadline)
    rates = Rates(lengths)
    if len(cost) <= _FEW_COLUMNS:
        line = rates.line(rates.rate)
        every = choices_near(lengths, line, np.inf, line.within(np.inf), _ROOM, deadline.portion(0.3))
        if every.is_complete:
            best = [np.argmax(every.metres * (every.cost <= one * (1 + 1e-12)) - 1e-9 * every.cost) for one in budgets]
            best += [np.argmin(np.where(every.metres >= one - 1e-8, every.cost, np.inf)) for one in marks]
            choices = [every.choice(int(one)) for one in best]
            return choices, np.array([lengths.length(one) for one in choices])
    choices, lines = [], []
    strides = np.geomspace(0.02, 0.003, 10 if len(cost) > _MANY_COLUMNS else 2)
    goals = [Goal(budget=one) for one in budgets] + [Goal(wanted=one) for one in marks]
    for number, goal in enumerate(goals):
        time = deadline.portion(1 / (len(goals) - number))
        is_mark = number >= len(budgets)
        found = rates.best(goal, _STRIDES_TO_A_MARK if is_mark else strides, time, crossings=2 if is_mark else 1)
        lines += [(line.least, line.rate) for line in found]
        choices.append(fitted(lengths, min(found, key=goal.miss).share >= 0.5, goal.budget, goal.wanted))
        if is_mark and len(cost) <= _MANY_COLUMNS:
            choices[-1] = _cheaper(lengths, goal, choices[-1], found[0], deadline.portion(0.5))
    least, rate = np.array(lines).T
    return choices, np.array([((cost[one].sum() - least) / rate).min() for one in choices])


def _cheaper(lengths: Lengths, goal: Goal, choice: Bools, line: Line, deadline: Deadline) -> Bools:
    """The prices of the marks are the ones that get quoted, and on a small site one sensor too many shows."""
    cost = lengths.problem.cost[choice].sum()
    height = goal.height(line, cost)
    pool = choice | line.within(min(height, np.sort(line.slack)[: _POOL * np.count_nonzero(choice) + _FEW_COLUMNS][-1]))
    near = choices_near(lengths, line, height, pool, _LITTLE_ROOM, deadline)
    losses = goal.loss(near.cost, near.metres)
    return fitted(lengths, near.choice(int(losses.argmin())), wanted=goal.wanted) if np.any(losses < cost) else choice


def _by_trimming(
    lengths: Lengths, cover: Bools, budgets: Floats, marks: Sequence[float], deadline: Deadline
) -> tuple[list[Bools], Floats]:
    cost, choices = lengths.problem.cost, [cover]
    for budget in budgets[::-1]:
        deadline.left()
        fewer = fitted(lengths, choices[-1], budget)
        choices.append(fitted(lengths, fewer, wanted=lengths.length(fewer)))
    for mark in marks:
        enough = [one for one in choices if lengths.length(one) >= mark] or [cover]
        choices.append(fitted(lengths, min(enough, key=lambda one: cost[one].sum()), wanted=mark))
    bounds = np.full(len(choices), np.inf)
    for left, one in enumerate(choices[1 : len(budgets) : len(budgets) // _BOUNDS_BY_WORTH + 1]):
        worth, unpriced = worths(
            lengths, cost[one].sum(), lengths.length(one), deadline.portion(1 / (_BOUNDS_BY_WORTH - left))
        )
        bounds = np.minimum(
            bounds, [lengths.free + unpriced + worth @ knapsack(cost, worth, cost[other].sum()) for other in choices]
        )
    return choices, bounds
