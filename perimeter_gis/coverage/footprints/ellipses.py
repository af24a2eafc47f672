"""Circles, the ellipses that wind makes of them, and ellipses that are given as such.

A position error takes its metres off a circle's radius, and a little more off both axes of a nearly round ellipse.
A slender ellipse, or one that turns with its sensor, has to hold a point in each of its `poses` instead.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...model.sensors import Sensors
from ...wind import Wind
from .kind import Kind, Shares, not_empty, within_circle
from .poses import WIDEST_SHIFT, narrowing_between_turns, poses, turns, within_circle_at_every_shift

MOST_ECCENTRICITY = 0.9

_MOST_OVERSHOOT = 1.035
"""Both axes lose up to this many times the position error. An ellipse that would need more is posed."""

SomeEllipses = TypeVar("SomeEllipses", bound="Ellipses")


@dataclass(frozen=True)
class Ellipses(Kind):
    """The semi-axes are `radius`, along the unit vector `heading`, and `minor`.

    The sensor at `position` has `range` metres, and gains the share `gain` of that along the heading. A `rigid`
    ellipse turns with its sensor, by up to `aim_error` radians, and more range leaves its minor axis as it is.
    The axes already allow for the `position_error`, unless the ellipse `is_posed`.
    `east` and `bend` tell how the ground lies on the plane, as in `Projection.local_axes`.
    """

    minor: Floats
    heading: Points
    position: Points
    range: Floats
    gain: Floats
    rigid: Bools
    east: Points
    bend: Points
    aim_error: Floats
    position_error: Floats
    is_posed: Bools

    @staticmethod
    def on_the_ground(sensors: Sensors, rows: Ints | slice, wind: Wind | None) -> Ellipses:
        """Some sensors' ellipses, each in metres east and north of its own sensor."""
        reach = sensors.range[rows]
        given_minor = sensors.range_minor[rows]
        azimuth = sensors.azimuth[rows]
        is_given = ~np.isnan(given_minor)
        rigid = is_given & ~np.isnan(azimuth)

        gain = sensors.wind_sensitivity[rows] * (wind.speed if wind else 0.0)
        gain = np.where(is_given, 0.0, np.clip(gain, -MOST_ECCENTRICITY, MOST_ECCENTRICITY))
        if wind:
            reach = _range_in_a_wind(sensors, rows, gain)
        heading = np.full(len(reach), -towards(np.array(wind.from_deg if wind else 0.0)))
        heading[rigid] = towards(azimuth[rigid])

        nowhere = np.broadcast_to(0j, len(reach))
        exact = Ellipses(
            centre=reach * gain * heading,
            radius=reach,
            minor=np.where(is_given, given_minor, reach * np.sqrt(1 - gain**2)),
            heading=heading,
            position=nowhere,
            range=reach,
            gain=gain,
            rigid=rigid,
            east=np.broadcast_to(1 + 0j, len(reach)),
            bend=nowhere,
            # After a quarter turn either way, an ellipse has pointed everywhere.
            aim_error=np.radians(np.minimum(sensors.aim_error[rows], 90)) * rigid,
            position_error=sensors.position_error[rows],
            is_posed=np.zeros(len(reach), bool),
        )
        return exact._allowing_for_errors() if exact.aim_error.any() or exact.position_error.any() else exact

    def _allowing_for_errors(self) -> Ellipses:
        """Taking d off both axes, to leave a and b, moves the rim in by at least d * 2 sqrt(ab) / (a + b)."""
        error = self.position_error
        least_major = np.maximum(self.radius - _MOST_OVERSHOOT * error, 1e-100)
        least_minor = np.maximum(self.minor - _MOST_OVERSHOOT * error, 1e-100)
        overshoot = (least_major + least_minor) / (2 * np.sqrt(least_major * least_minor))
        has_error = (error > 0) | (self.aim_error > 0)
        is_posed = has_error & (self.rigid | ((error > 0) & (overshoot > _MOST_OVERSHOOT)))
        inset = np.where(is_posed, 0, error * overshoot)
        minor = np.maximum(self.minor - inset, 0) * narrowing_between_turns(self.aim_error)
        return replace(self, radius=np.maximum(self.radius - inset, 0), minor=minor, is_posed=is_posed)

    @cached_property
    def width(self) -> Floats:
        if not self._any_posed:
            return self.minor
        return np.asarray(self.minor - self.is_posed * WIDEST_SHIFT * self.position_error)

    @property
    def growth(self) -> Floats:
        # The tenth more allows for the projection's scale, which changes away from the sensor.
        return np.asarray(1.1 * np.abs(self.east) * (1 + np.abs(self.gain)))

    @property
    def is_convex(self) -> Bools:
        return np.ones(len(self.radius), bool)

    @cached_property
    def is_circle(self) -> Bools:
        """Which look the same however they are turned."""
        return np.asarray(self.radius == self.minor)

    def placed(self: SomeEllipses, position: Points, east: Points, bend: Points) -> SomeEllipses:
        """From the ground to the working plane, where a circle is still a circle, a little off its sensor."""
        scale = np.abs(east)
        swell = np.where(self.is_circle, 1 / (1 - np.abs(bend * self.radius) ** 2), 1)
        shift = np.where(self.is_circle, self.centre + self.radius**2 * bend.conj() * swell, self.centre)
        return replace(
            self,
            centre=position + east * shift,
            radius=self.radius * scale * swell,
            minor=self.minor * scale * swell,
            heading=self.heading * east / scale,
            position=position,
            east=east,
            bend=bend,
            position_error=self.position_error * scale,
        )

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        low, high = self._chords(which, start, end - start)
        return not_empty((np.arange(len(which)), np.maximum(low, 0), np.minimum(high, 1)))

    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        clearance = self.clearance(which, centre)
        return clearance >= radius, clearance > -radius

    def clearance(self, which: Ints, points: Points) -> Floats:
        """How far each point is inside its footprint at least, or, negated, outside."""
        if not self._any_posed:
            return self._clearance_as_drawn(which, points)
        offset = points - self.position[which]
        clearance = np.full(len(which), np.inf)
        for turn in self._turns:
            turned = self.position[which] + offset * turn[which]
            clearance = np.minimum(clearance, self._clearance_as_drawn(which, turned))
        # No shift takes a point farther than its own length towards the rim.
        widest_shift = self.minor[which] - self.width[which]
        return np.asarray(clearance - np.clip(clearance, 0, widest_shift))

    def outlines(self, sides: int) -> Objects:
        turn = np.exp(2j * np.pi * np.arange(sides) / sides)
        # Shape (ellipses, sides), from the centre to the rim.
        spokes = self.heading[:, None] * (self.radius[:, None] * turn.real + 1j * self.minor[:, None] * turn.imag)
        if self._any_posed:
            posed = np.flatnonzero(self.is_posed)
            which = np.repeat(posed, sides)
            _, share = self._chords(which, self.centre[which], spokes[posed].ravel())
            spokes[posed] *= share.reshape(-1, sides)
        return np.asarray(shapely.polygons(as_xy(self.centre[:, None] + spokes)))

    def eroded(self, margin: Floats, sides: int) -> Kind:
        scale = np.maximum(1 - margin / np.maximum(self.minor, 1e-300), 0)
        return replace(self, radius=self.radius * scale, minor=self.minor * scale)

    def added_range(self, which: Ints, path: Points) -> Floats:
        # An ellipse is convex, so it holds a path when it holds the corners of the path's hull.
        if len(path) > 8:
            path = as_points(shapely.get_coordinates(shapely.convex_hull(shapely.linestrings(as_xy(path)))))
        # Shape (sensors, points).
        offset = path - self.position[which, None]
        error = self.position_error[which]
        is_round = (self.gain[which] == 0) & ~self.rigid[which] & (self.minor[which] == self.radius[which])
        # The disc within these shifts has room for all that the axes of an ellipse that is not posed may lose.
        shifted_by = np.where(is_round, 0, np.where(self.is_posed[which], error, _MOST_OVERSHOOT * error))
        needed = np.zeros(len(which))
        for turn, shift in poses(self.aim_error[which], shifted_by):
            needed = np.maximum(needed, self._range_for(which, offset * turn[:, None] + shift[:, None]).max(axis=1))
        needed += np.where(is_round, error / np.abs(self.east[which]), 0)
        return np.asarray(np.maximum(needed - self.range[which], 0))

    def _range_for(self, which: Ints, offset: Points) -> Floats:
        """The range at which the rim of a faultless sensor passes through each point."""
        east = self.east[which, None]
        gain = self.gain[which, None]
        on_the_ground = offset / (east + self.bend[which, None] * offset)
        along = on_the_ground * (east / np.abs(east) / self.heading[which, None])
        # The sensor stands at a focus of a wind's ellipse.
        blown = (np.abs(along) - gain * along.real) / (1 - gain**2)
        with np.errstate(divide="ignore", invalid="ignore"):
            minor = self.range[which, None] * self.minor[which, None] / self.radius[which, None]
            room = 1 - (along.imag / minor) ** 2
            lengthened = np.where(room > 0, np.abs(along.real) / np.sqrt(room), np.inf)
        return np.where(self.rigid[which, None], lengthened, blown)

    def _chords(self, which: Ints, start: Points, step: Points) -> tuple[Floats, Floats]:
        """The t for which start + t * step is in each footprint. It is exact from 0 to 1, and safe beyond."""
        if not self._any_posed:
            return self._chords_as_drawn(which, start, step)
        offset = start - self.position[which]
        from_the_centre = self.position[which] - self.centre[which]
        low = np.full(len(which), -np.inf)
        high = np.full(len(which), np.inf)
        for turn in self._turns:
            origin = self._squeezed(which, from_the_centre + offset * turn[which])
            begin, finish = self._chords_at_every_shift(which, origin, self._squeezed(which, step * turn[which]))
            low = np.maximum(low, begin)
            high = np.minimum(high, finish)
        return low, high

    def _chords_at_every_shift(self, which: Ints, origin: Points, step: Points) -> tuple[Floats, Floats]:
        """For squeezed segments. Only those that pass within a shift of the rim are tried in every shift."""
        minor = self.minor[which]
        width = self.width[which]
        low, high = within_circle(origin, step, np.maximum(width, 0))
        unsure = np.flatnonzero(((low > 0) | (high < 1)) & (width < minor))
        outer_low, outer_high = within_circle(origin[unsure], step[unsure], minor[unsure])
        unsure = unsure[np.maximum(outer_low, 0) < np.minimum(outer_high, 1)]
        own = which[unsure]
        axes = self._squeezed(own, np.array([[1], [1j]]) * self.position_error[own])
        low[unsure], high[unsure] = within_circle_at_every_shift(origin[unsure], step[unsure], minor[unsure], axes)
        return low, high

    def _chords_as_drawn(self, which: Ints, start: Points, step: Points) -> tuple[Floats, Floats]:
        origin = self._squeezed(which, start - self.centre[which])
        return within_circle(origin, self._squeezed(which, step), self.minor[which])

    def _clearance_as_drawn(self, which: Ints, points: Points) -> Floats:
        return np.asarray(self.minor[which] - np.abs(self._squeezed(which, points - self.centre[which])))

    @cached_property
    def _turns(self) -> list[Points]:
        return list(turns(self.aim_error))

    @cached_property
    def _any_posed(self) -> bool:
        return bool(self.is_posed.any())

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


def _range_in_a_wind(sensors: Sensors, rows: Ints | slice, gain: Floats) -> Floats:
    """A wind acts on a sensor's own range, and not on its detail or its light. A later test holds it to those."""
    limit = np.minimum(sensors.detail_range[rows], sensors.lit_range[rows])
    enough_upwind = (limit + sensors.position_error[rows]) / (1 - np.abs(gain))
    is_limited = (gain != 0) & np.isfinite(limit)
    return np.where(is_limited, np.minimum(sensors.rated_range[rows], enough_upwind), sensors.range[rows])


def towards(azimuth: Floats) -> Points:
    """The unit vector of each bearing, in degrees clockwise from north."""
    return np.asarray(1j * np.exp(-1j * np.radians(azimuth)))
