"""Ties between costs: tipping them, and knowing when no cheaper cover can exist."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats
from ..problem import Problem

NUDGE = 1e-10
"""The share of the least cost by which a tie is tipped: too little to make a dearer plan win."""


def favouring(problem: Problem, liked: Bools) -> Problem:
    """The same problem with its ties tipped towards keeping the `liked` columns on, and the others off."""
    nudge = NUDGE * least_cost(problem)
    return replace(problem, cost=np.maximum(problem.cost + np.where(liked, -nudge, nudge), 0))


def least_cost(problem: Problem) -> float:
    """The least cost that is more than a nudge, or 1 if all are free."""
    real = problem.cost[problem.cost > 10 * NUDGE * np.median(problem.cost)] if problem.columns else problem.cost
    return float(real.min()) if len(real) else 1.0


def leaves_no_room(gap: float, cost: Floats) -> bool:
    """Whether a cover that is within `gap` of a bound is the cheapest.

    Where all costs are multiples of a grain, no cover lies less than a grain below another.
    """
    return gap <= 0 or gap < _grain(cost) * (1 - 1e-4)


def _grain(cost: Floats) -> float:
    """The largest amount of which every cost is a whole multiple, or zero if there is none to speak of."""
    for unit in (float(cost.max(initial=0)), 1e-4):
        units = cost / unit if unit else cost + 0.5
        whole = np.round(units)
        if units.max(initial=0) < 1e9 and np.all(np.abs(units - whole) <= 10 * NUDGE * units):
            return unit * float(np.gcd.reduce(whole.astype(np.int64)))
    return 0.0
