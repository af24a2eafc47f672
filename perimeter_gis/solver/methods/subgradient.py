"""Subgradient ascent on a Lagrangian bound. Any duals of zero or more give a true bound, so it may stop anywhere."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...basics.arrays import Floats
from ...basics.progress import Deadline
from .. import tuning


def subgradient_ascent(
    bound_at: Callable[[Floats], tuple[float, Floats]], duals: Floats, aim: float, deadline: Deadline
) -> tuple[Floats, float]:
    """The best duals found, and their bound. `bound_at` gives the bound and a subgradient at any duals.

    Steps have Polyak's length, towards `aim`, which is the value of a known solution.
    """
    value, subgradient = bound_at(duals)
    best_duals = duals
    best_value = value
    step_size = tuning.SUBGRADIENT_FIRST_STEP
    steps_without_gain = 0
    direction = np.zeros(len(duals))
    for _ in range(tuning.SUBGRADIENT_STEPS):
        direction = tuning.SUBGRADIENT_MOMENTUM * direction + (1 - tuning.SUBGRADIENT_MOMENTUM) * subgradient
        # A dual at zero cannot fall, so it should not shorten the step of the others.
        direction[(duals <= 0) & (direction < 0)] = 0
        if deadline.passed() or value >= aim or not direction.any():
            break
        step = step_size * (aim - best_value) / (direction @ direction)
        duals = np.maximum(duals + step * direction, 0)
        value, subgradient = bound_at(duals)
        steps_without_gain += 1
        if value > best_value:
            best_duals = duals
            best_value = value
            steps_without_gain = 0
        elif steps_without_gain > tuning.SUBGRADIENT_PATIENCE:
            duals = best_duals
            step_size /= 2
            steps_without_gain = 0
    return best_duals, best_value
