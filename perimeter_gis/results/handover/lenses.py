"""Where a direction lies in a camera's picture.

A direction is azimuth + i * elevation, in degrees: to the right of the camera's bearing, and above the horizontal.
A place in the picture is x + iy, from its top left corner, in widths of the picture.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Points, as_xy
from ...model.optics import WIDEST_PINHOLE

_POINTS_AN_EDGE = 64


@dataclass(frozen=True)
class Lens:
    """A pinhole, or from 180° on a panorama, in which a degree is as long either way. `tilt` is downward."""

    fov: float
    vfov: float
    tilt: float

    @property
    def is_panorama(self) -> bool:
        return self.fov >= WIDEST_PINHOLE

    @property
    def height(self) -> float:
        """The picture's height over its width."""
        if self.is_panorama:
            return self.vfov / self.fov
        return 2 * self._focal_length * math.tan(math.radians(self.vfov) / 2)

    def project(self, directions: Points) -> Points:
        """The places of some directions. For a pinhole they have to lie in front of it."""
        if self.is_panorama:
            return np.asarray(self._centre + (directions + 1j * self.tilt).conj() / self.fov)
        azimuth = np.radians(directions.real)
        elevation = np.radians(directions.imag)
        right = np.cos(elevation) * np.sin(azimuth)
        # Ahead + i * up, first from the horizontal and then from the camera's axis.
        upright = np.cos(elevation) * np.cos(azimuth) + 1j * np.sin(elevation)
        tilted = upright * self._downward
        return np.asarray(self._centre + self._focal_length * (right - 1j * tilted.imag) / tilted.real)

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The directions that are in the picture."""
        if self.is_panorama:
            bottom = -self.tilt - self.vfov / 2
            top = -self.tilt + self.vfov / 2
            return shapely.box(-self.fov / 2, bottom, self.fov / 2, top)
        corners = np.array([0, 1, 1 + 1j * self.height, 1j * self.height, 0])
        shares = np.arange(4 * _POINTS_AN_EDGE) / _POINTS_AN_EDGE
        rim = self._directions(np.interp(shares, np.arange(5), corners))
        if abs(self.tilt) + self.vfov / 2 < 90:
            return shapely.Polygon(as_xy(rim))
        # The rim goes round the nadir or the zenith, and so through every azimuth.
        rim = rim[np.argsort(rim.real)]
        behind = 1j * rim[np.abs(rim.real).argmax()].imag
        pole = -90j * np.sign(self.tilt)
        ring = np.concatenate([[pole - 180, behind - 180], rim, [behind + 180, pole + 180]])
        return shapely.Polygon(as_xy(ring)).buffer(0)

    def _directions(self, places: Points) -> Points:
        """The way back of `project`, for a pinhole."""
        off_centre = (places - self._centre) / self._focal_length
        upright = (1 - 1j * off_centre.imag) / self._downward
        level = upright.real + 1j * off_centre.real
        return np.asarray(np.degrees(np.angle(level)) + 1j * np.degrees(np.arctan2(upright.imag, np.abs(level))))

    @property
    def _centre(self) -> complex:
        return complex(0.5, self.height / 2)

    @property
    def _focal_length(self) -> float:
        return 0.5 / math.tan(math.radians(self.fov) / 2)

    @property
    def _downward(self) -> complex:
        return complex(np.exp(1j * math.radians(self.tilt)))
