"""Errors where there is no closed form: a finite set of turns and shifts that stands for all of them.

A convex shape that holds a point at every corner of a polygon of shifts also holds it at every shift within that
polygon. So the polygon is drawn around the disc of `position_error`, and errs on the safe side by 3.5%.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats, Ints, Points

_CORNERS = 12
_LARGEST_TURN_STEP = np.radians(2)

WIDEST_SHIFT = 1 / np.cos(np.pi / _CORNERS)
"""The distance to a corner, for a `position_error` of 1."""


def poses(aim_error: Floats, position_error: Floats) -> Iterator[tuple[Points, Points]]:
    """Pose after pose, each as a unit turn and a shift for every sensor. `aim_error` is in radians."""
    steps = _turn_steps(aim_error)
    corners = np.exp(2j * np.pi * np.arange(_CORNERS) / _CORNERS) if position_error.any() else np.zeros(1)
    for step in range(steps.max(initial=0) + 1):
        # A sensor with fewer steps than the others repeats its last.
        share = np.minimum(step, steps) / np.maximum(steps, 1)
        turn = np.exp(1j * aim_error * (2 * share - 1))
        for corner in corners:
            yield turn, WIDEST_SHIFT * position_error * corner


def narrowing_between_turns(aim_error: Floats) -> Floats:
    """The factor on an ellipse's minor axis that makes its poses safe for the turns between them too."""
    half_step = aim_error / np.maximum(_turn_steps(aim_error), 1)
    return np.asarray(np.cos(half_step))


def _turn_steps(aim_error: Floats) -> Ints:
    return np.asarray(np.ceil(2 * aim_error / _LARGEST_TURN_STEP), int)
