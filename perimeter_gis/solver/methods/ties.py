"""Tie-breaking by perturbation, and objective integrality: when a bound just under a cost still proves it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats
from ..problem import Problem

NUDGE = 1e-10
"""The share of the least cost by which a tie is tipped: too little to make a dearer plan win."""

_FINEST_GRAIN = 1e-4
_MOST_GRAINS = 1e9


def favouring(problem: Problem, liked: Bools) -> Problem:
    """The same problem with its ties tipped towards keeping the `liked` columns on, and the others off."""
    nudge = NUDGE * least_cost(problem)
    return replace(problem, cost=np.maximum(problem.cost + np.where(liked, -nudge, nudge), 0))


def least_cost(problem: Problem) -> float:
    """The least cost of a column, or 1 if all are free. One that is free but for a nudge does not count."""
    if not problem.columns:
        return 1.0
    paid = problem.cost[problem.cost > 10 * NUDGE * np.median(problem.cost)]
    return float(paid.min()) if len(paid) else 1.0


def leaves_no_room(gap: float, cost: Floats) -> bool:
    """Whether a cover that is within `gap` of a true lower bound is the cheapest.

    Where all costs are multiples of a grain, a cheaper cover would be a whole grain cheaper.
    """
    return gap <= 0 or gap < _grain(cost) * (1 - 1e-4)


def _grain(cost: Floats) -> float:
    """The largest amount of which every cost is a whole multiple, or zero if there is none to speak of."""
    largest = float(cost.max(initial=0))
    # The first unit finds equal costs of any size, and the second those with up to four decimals.
    for unit in (largest, _FINEST_GRAIN):
        if not 0 < largest < _MOST_GRAINS * unit:
            continue
        units = cost / unit
        whole = np.round(units)
        if np.all(np.abs(units - whole) <= 10 * NUDGE * units):
            return unit * float(np.gcd.reduce(whole.astype(np.int64)))
    return 0.0
