"""Circles, the ellipses that wind makes of them, and ellipses that are given as such."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...model.sensors import Sensors
from ...wind import Wind
from .kind import Kind, Shares, not_empty

MOST_ECCENTRICITY = 0.9

SomeEllipses = TypeVar("SomeEllipses", bound="Ellipses")


@dataclass(frozen=True)
class Ellipses(Kind):
    """The semi-axes are `radius`, along the unit vector `heading`, and `minor`.

    The sensor at `position` has `range` metres, and gains the share `gain` of that along the heading. More
    range leaves the minor axis as it is where that is `rigid`. `east` and `bend` tell how the ground lies on
    the plane, as in `Projection.local_axes`.
    """

    minor: Floats
    heading: Points
    position: Points
    range: Floats
    gain: Floats
    rigid: Bools
    east: Points
    bend: Points

    @staticmethod
    def on_the_ground(sensors: Sensors, rows: Ints | slice, wind: Wind | None) -> Ellipses:
        """Some sensors' ellipses, each in metres east and north of its own sensor."""
        reach, minor, azimuth = sensors.range[rows], sensors.range_minor[rows], sensors.azimuth[rows]
        explicit = ~np.isnan(minor)
        gain = sensors.wind_sensitivity[rows] * (wind.speed if wind else 0.0)
        gain = np.where(explicit, 0.0, np.clip(gain, -MOST_ECCENTRICITY, MOST_ECCENTRICITY))
        rigid = explicit & ~np.isnan(azimuth)
        heading = np.full(len(reach), -towards(np.array(wind.from_deg if wind else 0.0)))
        heading[rigid] = towards(azimuth[rigid])
        minor = np.where(explicit, minor, reach * np.sqrt(1 - gain**2))
        zero, one = (np.broadcast_to(value, len(reach)) for value in (0j, 1 + 0j))
        return Ellipses(reach * gain * heading, reach, minor, heading, zero, reach, gain, rigid, one, zero)

    @property
    def width(self) -> Floats:
        return self.minor

    @property
    def growth(self) -> Floats:
        # The tenth more allows for the projection's scale, which changes away from the sensor.
        return np.asarray(1.1 * np.abs(self.east) * (1 + np.abs(self.gain)))

    @cached_property
    def is_circle(self) -> Bools:
        """Which look the same however they are turned."""
        return np.asarray(self.radius == self.minor)

    def placed(self: SomeEllipses, position: Points, east: Points, bend: Points) -> SomeEllipses:
        """From the ground to the working plane, where a circle is still a circle, a little off its sensor."""
        scale = np.abs(east)
        swell = np.where(self.is_circle, 1 / (1 - np.abs(bend * self.radius) ** 2), 1)
        shift = np.where(self.is_circle, self.radius**2 * bend.conj() * swell, self.centre)
        return replace(
            self,
            centre=position + east * shift,
            radius=self.radius * scale * swell,
            minor=self.minor * scale * swell,
            heading=self.heading * east / scale,
            position=position,
            east=east,
            bend=bend,
        )

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        origin = self._squeezed(which, start - self.centre[which])
        low, high = within_circle(origin, self._squeezed(which, end - start), self.minor[which])
        return not_empty((np.arange(len(which)), np.maximum(low, 0), np.minimum(high, 1)))

    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        clearance = self.clearance(which, centre)
        return clearance >= radius, clearance > -radius

    def clearance(self, which: Ints, points: Points) -> Floats:
        """How far each point is inside its footprint at least, or, negated, outside."""
        return np.asarray(self.minor[which] - np.abs(self._squeezed(which, points - self.centre[which])))

    def outlines(self, sides: int) -> Objects:
        turn = np.exp(2j * np.pi * np.arange(sides) / sides)
        return np.asarray(shapely.polygons(as_xy(self.rim(np.arange(len(self.radius))[:, None], turn))))

    def eroded(self, margin: Floats, sides: int) -> Kind:
        scale = np.maximum(1 - margin / np.maximum(self.minor, 1e-300), 0)
        return replace(self, radius=self.radius * scale, minor=self.minor * scale)

    def added_range(self, which: Ints, path: Points) -> Floats:
        # An ellipse is convex, so it holds a path when it holds the corners of the path's hull.
        hull = shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(as_xy(path)))) if len(path) > 8 else None
        offset = (path if hull is None else as_points(hull)) - self.position[which, None]
        east, reach, gain = self.east[which, None], self.range[which, None], self.gain[which, None]
        along = offset / (east + self.bend[which, None] * offset) * (east / np.abs(east) / self.heading[which, None])
        with np.errstate(divide="ignore", invalid="ignore"):
            room = 1 - (along.imag / (reach * self.minor[which, None] / self.radius[which, None])) ** 2
            lengthened = np.where(room > 0, np.abs(along.real) / np.sqrt(room), np.inf)
        needed = np.where(self.rigid[which, None], lengthened, (np.abs(along) - gain * along.real) / (1 - gain**2))
        return np.asarray((needed - reach).max(axis=1, initial=0))

    def rim(self, which: Ints, turn: Points) -> Points:
        """The point of each ellipse that is `turn` on the unit circle."""
        stretched = self.radius[which] * turn.real + 1j * self.minor[which] * turn.imag
        return np.asarray(self.centre[which] + self.heading[which] * stretched)

    @cached_property
    def _all_round(self) -> bool:
        return bool(np.all(self.radius == self.minor))

    def _squeezed(self, which: Ints, vectors: Points) -> Points:
        """Vectors in the plane where each ellipse is squeezed along its major axis to a circle."""
        if self._all_round:
            return vectors
        along = vectors * self.heading[which].conj()
        along.real *= self.minor[which] / self.radius[which]
        return along


def towards(azimuth: Floats) -> Points:
    """The unit vector of each bearing, in degrees clockwise from north."""
    return np.asarray(1j * np.exp(-1j * np.radians(azimuth)))


def within_circle(origin: Points, step: Points, radius: Floats) -> tuple[Floats, Floats]:
    """The t for which origin + t * step is within `radius` of zero. The two are equal if there is none."""
    length = np.abs(step)
    relative = origin * step.conj() / length
    across = np.abs(relative.imag)
    # A product, not a difference of squares, which would lose its digits near a tangent.
    half = np.sqrt(np.maximum(radius - across, 0) * (radius + across))
    return (-relative.real - half) / length, (-relative.real + half) / length
