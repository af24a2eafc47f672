"""The wedge of bearings that a sensor looks into. Sectors are cut with it, and a design chooses bearings by it.

A sensor that may stand `position_error` from its place surely sees a point only if the whole disc of that radius
about the point is in the wedge. So each edge moves in by the error, and the apex moves forward:

    left edge      .
               .     .
           .     .
    eye .    .  apex          facing ->
           .     .
               .     .
    right edge     .
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, cross
from .kind import Shares, less_one_interval, not_empty, where_positive

TOUCHING = 1e-6
"""Metres. A fence this near a wedge's edge lies on it, whichever way the rounding went."""

_FAR_CORNERS = 9


def sure_half_angle(fov: Floats, aim_error: Floats) -> Floats:
    """Half the opening that holds at every aim, in radians from degrees. It is pi for a sensor that sees all round."""
    return np.where(fov < 360, np.radians(fov / 2 - aim_error), np.pi)


def apex_distance(half_angle: Floats, position_error: Floats) -> Floats:
    """The distance within which a wedge surely sees nothing, whatever its bearing."""
    sine = np.sin(np.clip(half_angle, 1e-12, np.pi / 2))
    return np.where(half_angle < np.pi, position_error / sine, 0)


def leeway(half_angle: Floats, position_error: Floats, distance: Floats) -> Floats:
    """How far a wedge may face away from a point at some distance, and still hold it. Negative if it never does."""
    sine = position_error / np.maximum(distance, 1e-12)
    # Nearer than its error, a point may lie on any side of the eye.
    lost = np.where(sine > 1, np.inf, np.arcsin(np.clip(sine, -1, 1)))
    return np.where(half_angle < np.pi, half_angle - lost, np.pi)


@dataclass(frozen=True)
class Wedges:
    """Each opens `half_angle` radians to either side of the unit vector `facing`. Points are relative to the eye.

    Ground within the `apex_distance` is left for the caller to take away, as part of the blind disc.
    """

    facing: Points
    half_angle: Floats
    position_error: Floats

    def __getitem__(self, which: Ints | Bools) -> Wedges:
        return Wedges(self.facing[which], self.half_angle[which], self.position_error[which])

    def clip(self, shares: Shares, start: Points, step: Points) -> Shares:
        """The parts of some shares of segment i that wedge i holds.

        Up to 180 degrees a wedge is where two half-planes overlap. A wider one is all but such a wedge.
        """
        is_narrow = self.half_angle <= np.pi / 2
        sign = np.where(is_narrow, 1, -1)
        inset = self.position_error - TOUCHING
        # A row for each edge.
        low, high = where_positive(sign * (self._inside_edges(start) - inset), sign * self._inside_edges(step))
        low, high = low.max(axis=0), high.min(axis=0)

        pair, begin, finish = shares
        begin = np.maximum(begin, np.where(is_narrow, low, -np.inf)[pair])
        finish = np.minimum(finish, np.where(is_narrow, high, np.inf)[pair])
        is_wide = ~is_narrow & (self.half_angle < np.pi)
        if not is_wide.any():
            return not_empty((pair, begin, finish))

        # The unseen wedge grows by the error, and its tip is round. It ends where its edges touch that disc.
        tip = self.position_error * np.sin(self.half_angle)
        tip_low, tip_high = where_positive(tip - self._ahead(start), -self._ahead(step))
        unseen_low = np.maximum(low, tip_low)
        unseen_high = np.where(is_wide, np.minimum(high, tip_high), -np.inf)
        return less_one_interval((pair, begin, finish), unseen_low, unseen_high)

    def clearance(self, points: Points) -> Floats:
        """How far each point is inside its wedge at least, or, negated, outside."""
        right, left = self._inside_edges(points)
        inside = np.where(self.half_angle <= np.pi / 2, np.minimum(right, left), np.maximum(right, left))
        clearance = inside - self.position_error + TOUCHING
        # Ahead of the eye, a point can be near the lines of both edges of a wide wedge, and yet far from its rim.
        clearance = np.where((self.half_angle > np.pi / 2) & (inside >= 0), np.maximum(clearance, 0), clearance)
        return np.where(self.half_angle < np.pi, clearance, np.inf)

    def outlines(self, eye: Points, reach: Floats) -> Objects:
        """Each wedge as a polygon that ends beyond `reach`. None may be all round."""
        right, left = self._edges()
        is_narrow = self.half_angle <= np.pi / 2
        apex = apex_distance(self.half_angle, self.position_error)
        right_foot = np.where(is_narrow, apex * self.facing, 1j * right * self.position_error)
        left_foot = np.where(is_narrow, apex * self.facing, -1j * left * self.position_error)
        # Shape (wedges, corners), from the right edge round to the left.
        turn = np.exp(1j * self.half_angle[:, None] * np.linspace(-1, 1, _FAR_CORNERS))
        far = 2 * (reach + apex)[:, None] * self.facing[:, None] * turn
        far[:, 0] += right_foot
        far[:, -1] += left_foot
        far[:, 1:-1] += np.where(is_narrow, right_foot, 0)[:, None]
        return np.asarray(shapely.polygons(as_xy(eye[:, None] + np.column_stack([right_foot, far, left_foot]))))

    def _edges(self) -> tuple[Points, Points]:
        """Unit vectors along the right and the left edge."""
        turn = np.exp(1j * self.half_angle)
        return self.facing * turn.conj(), self.facing * turn

    def _inside_edges(self, vectors: Points) -> Floats:
        """How far each vector reaches inward from the line of the right edge, and of the left. Shape (2, wedges)."""
        right, left = self._edges()
        return np.stack([cross(right, vectors), cross(vectors, left)])

    def _ahead(self, vectors: Points) -> Floats:
        return np.asarray((vectors * self.facing.conj()).real)
