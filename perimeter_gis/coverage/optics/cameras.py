"""The optics of a site's sensors: each one's eye and picture, and how far its detail and its light reach."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Points
from ...model.optics import detail_distance, has_picture
from ...model.options import Options
from ...model.sensors import Sensors
from ..footprints.ellipses import towards
from ..footprints.wedges import sure_half_angle
from ..sight.line_of_sight import LineOfSight
from .frustums import Pictures
from .view_pieces import Viewers


@dataclass(frozen=True)
class Cameras:
    """Lengths are on the working plane. `facing` is a unit vector, or NaN for a sensor that has no azimuth yet.

    `half_angle` is that of its wedge. `detail_range` is along the straight line to the target, and `lit_range`
    along the ground. Both may be infinite.
    """

    viewers: Viewers
    facing: Points
    half_angle: Floats
    pictures: Pictures
    detail_range: Floats
    lit_range: Floats
    sensors: Sensors

    @staticmethod
    def of(sensors: Sensors, sight: LineOfSight | None, options: Options) -> Cameras:
        """The optics of some sensors, on the ground of a `sight` or else on a level one."""
        low = options.target_height
        span = options.target_top - low
        if sight:
            eye, eye_z, _ = sight.eyes(np.arange(len(sensors)))
            viewers = Viewers(eye, eye_z, sight.terrain, sight.fall, low, span)
        else:
            viewers = Viewers(sensors.position, sensors.height, None, 0.0, low, span)
        east, _ = sensors.local_axes
        scale = np.abs(east)
        return Cameras(
            viewers=viewers,
            facing=towards(sensors.azimuth) * east / scale,
            half_angle=sure_half_angle(sensors.fov, sensors.aim_error),
            pictures=Pictures.of(sensors, sensors.position_error * scale),
            detail_range=sensors.detail_range * scale,
            lit_range=sensors.lit_range * scale,
            sensors=sensors,
        )

    def at_detail(self, density: float) -> Cameras:
        """The same cameras, with no limit but a density. Those whose detail is not known have none at all."""
        east, _ = self.sensors.local_axes
        distance = detail_distance(self.sensors.values, density) * np.abs(east)
        return replace(self, detail_range=distance, lit_range=np.full(len(distance), np.inf))

    @property
    def has_limits(self) -> Bools:
        """Which sensors have a distance that no wind extends."""
        return np.asarray(np.isfinite(self.detail_range) | np.isfinite(self.lit_range))

    @property
    def is_convex(self) -> bool:
        """Whether a camera that holds both ends of a straight line on the ground is sure to hold all of it."""
        is_wide = (self.half_angle > np.pi / 2) & (self.half_angle < np.pi)
        return not is_wide.any() and not (self.viewers.terrain and self.pictures.exists.any())

    @property
    def is_framed(self) -> Bools:
        """Which have a picture that is settled. That of a design's candidate may still depend on its bearing."""
        return np.asarray(self.pictures.exists & ~(self.pictures.is_pinhole & np.isnan(self.facing)))


def has_optics(sensors: Sensors) -> bool:
    """Whether any sensor has a picture, or a limit of detail or light."""
    limits = np.minimum(sensors.detail_range, sensors.lit_range)
    return bool(has_picture(sensors.values).any() or np.isfinite(limits).any())
