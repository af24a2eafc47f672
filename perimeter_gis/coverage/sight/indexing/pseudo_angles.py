"""A pseudo-angle: it puts directions in the same order as the true angle does, and is several times quicker to find."""

from __future__ import annotations

import math

import numpy as np

from ....basics.arrays import Floats, Points

MOST_ERROR_RADIANS = 1e-3
"""How far it may be from the true angle. Two pseudo-angles compare without any such error."""

MOST_STRETCH = 1.05
"""Over a radian of true angle, it grows by less than this."""


def pseudo_angle(points: Points) -> Floats:
    """From -pi to pi, as `np.angle`. Opposite directions differ by exactly pi."""
    x = np.abs(points.real)
    y = np.abs(points.imag)
    # In the first quadrant, this is the tangent of the angle from the diagonal.
    tangent = (y - x) / (y + x + 1e-30)
    square = tangent * tangent
    # A polynomial for the arctangent that is exact at both axes, so that the quadrants join.
    from_diagonal = tangent * (math.pi / 4 + (1 - square) * (0.21 - 0.078 * square))
    from_y_axis = np.copysign(math.pi / 4 - from_diagonal, points.real)
    return np.asarray(np.copysign(math.pi / 2 - from_y_axis, points.imag))
