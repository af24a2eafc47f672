"""The ground as one camera has it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Floats, Objects, Points, as_points, as_xy
from ...coverage.sight.line_of_sight import LineOfSight


@dataclass(frozen=True)
class Viewpoint:
    """An `eye` on the working plane, at the height `z`. `ahead` is a metre along its bearing there.

    An offset is metres ahead + i * metres to the right, so its angle is its azimuth in the picture.
    """

    eye: complex
    z: float
    ahead: complex
    sight: LineOfSight | None

    def offsets(self, points: Points) -> Points:
        """Of points of the working plane."""
        return np.asarray(((points - self.eye) / self.ahead).conj())

    def points(self, offsets: Points) -> Points:
        """The way back of `offsets`."""
        return np.asarray(self.eye + offsets.conj() * self.ahead)

    def around(self, shapes: Objects, depth: float) -> Objects:
        """The parts of some shapes of the working plane that may be within a depth, as offsets."""
        half_side = depth * abs(self.ahead) * (1 + 1j)
        near = shapely.clip_by_rect(shapes, *as_xy(np.array([self.eye - half_side, self.eye + half_side])).ravel())
        return np.asarray(shapely.transform(near, lambda xy: as_xy(self.offsets(as_points(xy)))))

    def ground(self, offsets: Points) -> Floats:
        """The height of the terrain; NaN where it is unknown."""
        return self.sight.level(self.points(offsets)) if self.sight else np.zeros(len(offsets))

    def elevations(self, distance: Floats, z: Floats) -> Floats:
        """The degrees above the horizontal of some heights at some distances, on the round earth."""
        fall = self.sight.fall if self.sight else 0.0
        return np.asarray(np.degrees(np.arctan2(z - self.z - fall * distance**2, distance)))

    def directions(self, offsets: Points, z: Floats) -> Points:
        """As a `Lens` takes them."""
        return np.asarray(np.degrees(np.angle(offsets)) + 1j * self.elevations(np.abs(offsets), z))
