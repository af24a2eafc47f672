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

_SHIFTS = WIDEST_SHIFT * np.exp(2j * np.pi * np.arange(_CORNERS) / _CORNERS)


def poses(aim_error: Floats, position_error: Floats) -> Iterator[tuple[Points, Points]]:
    """Pose after pose, each as a unit turn and a shift for every sensor. `aim_error` is in radians."""
    for turn in turns(aim_error):
        for corner in _SHIFTS if position_error.any() else np.zeros(1):
            yield turn, position_error * corner


def turns(aim_error: Floats) -> Iterator[Points]:
    """The turns alone of `poses`."""
    steps = _turn_steps(aim_error)
    for step in range(steps.max(initial=0) + 1):
        # A sensor with fewer steps than the others repeats its last.
        share = np.minimum(step, steps) / np.maximum(steps, 1)
        yield np.exp(1j * aim_error * (2 * share - 1))


def within_circle_at_every_shift(origin: Points, step: Points, radius: Floats, axes: Points) -> tuple[Floats, Floats]:
    """The t for which origin + t * step is within `radius` of zero in all the shifts of `poses`.

    `axes` has the shape (2, lines): what a shift of one `position_error` along x, and along y, adds to `origin`.
    """
    length = np.abs(step)
    unturn = step.conj() / length
    origin = origin * unturn
    axes = axes * unturn
    # Shape (shifts, lines).
    first_shift = _SHIFTS.real[:, None]
    second_shift = _SHIFTS.imag[:, None]
    along = origin.real + first_shift * axes[0].real + second_shift * axes[1].real
    across = np.abs(origin.imag + first_shift * axes[0].imag + second_shift * axes[1].imag)
    half_chord = np.sqrt(np.maximum(radius - across, 0) * (radius + across))
    return -(along + half_chord).min(axis=0) / length, (half_chord - along).min(axis=0) / length


def narrowing_between_turns(aim_error: Floats) -> Floats:
    """The factor on an ellipse's minor axis that makes its poses safe for the turns between them too."""
    half_step = aim_error / np.maximum(_turn_steps(aim_error), 1)
    return np.asarray(np.cos(half_step))


def _turn_steps(aim_error: Floats) -> Ints:
    return np.asarray(np.ceil(2 * aim_error / _LARGEST_TURN_STEP), int)
