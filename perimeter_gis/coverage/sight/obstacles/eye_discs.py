"""How far each eye may be out of place, as each obstacle has to allow for it."""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Floats, Ints
from ..eye_view import Viewpoints
from ..tolerances import ON_A_LINE
from .obstacle_index import ObstacleIndex


class EyeDiscs:
    """An obstacle that reaches into an eye's disc carries or flanks the sensor, and is judged from its given place."""

    def __init__(self, index: ObstacleIndex, eyes: Viewpoints) -> None:
        self._error = eyes.position_error
        self._obstacle_count = len(index.obstacles)
        erring = np.flatnonzero(self._error)
        eye, obstacle = index.obstacles_at(eyes.position[erring], self._error[erring] + ON_A_LINE)
        self._exempt = self._pair_numbers(erring[eye], obstacle)
        self._has_exempt = np.bincount(erring[eye], minlength=len(eyes)) > 0

    def radius(self, eye: Ints, obstacle: Ints) -> Floats:
        """For each pair, the eye's `position_error`, or zero if the obstacle is within that of it."""
        radius = self._error[eye]
        pair = np.flatnonzero(self._has_exempt[eye])
        radius[pair[np.isin(self._pair_numbers(eye[pair], obstacle[pair]), self._exempt)]] = 0
        return np.asarray(radius)

    def _pair_numbers(self, eye: Ints, obstacle: Ints) -> Ints:
        return np.asarray(eye.astype(np.int64) * self._obstacle_count + obstacle)
