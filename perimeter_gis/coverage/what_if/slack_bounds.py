"""Closed forms for the most that sensors could turn, or lose in range, and still hold their segments.

Only the segments' ends are looked at. An ellipse is convex, and the edge of a sector meets a segment first at an end.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...basics.arrays import Bools, Floats, Points
from ...model.sensors import Sensors
from ...wind import Wind
from ..footprints.ellipses import MOST_ECCENTRICITY, towards
from ..footprints.poses import narrowing_between_turns, poses
from .altered_sensors import AT_THE_SENSOR_M, Segments


def most_turn(sensors: Sensors, segments: Segments) -> Floats:
    """Degrees, the nearer way. Infinite for a sensor that holds its segments whichever way it faces."""
    is_sector = sensors.fov < 360
    is_oblong = sensors.range_minor < sensors.range
    turn = np.minimum(
        _least_of(_turn_to_an_edge, sensors, segments, is_sector),
        _least_of(_turn_to_the_rim, sensors, segments, is_oblong),
    )
    return np.asarray(np.degrees(turn))


def most_range_lost(sensors: Sensors, winds: Sequence[Wind], segments: Segments) -> Floats:
    """Metres. Infinite for a sensor with no segments. A `range_minor` stays, until the range falls below it."""
    is_explicit = ~np.isnan(sensors.range_minor)
    return np.asarray(
        np.minimum(
            _least_of(partial(_spare_range_in_wind, winds), sensors, segments, ~is_explicit),
            _least_of(_spare_major_axis, sensors, segments, is_explicit),
        )
    )


def _least_of(
    room: Callable[[Sensors, Segments], Floats], sensors: Sensors, segments: Segments, which: Bools
) -> Floats:
    """For the flagged sensors, the least `room` at any end of their segments. It is infinite for the others."""
    own = segments if which.all() else segments.where(which[segments.owner])
    if not len(own.owner):
        return np.full(len(sensors), np.inf)
    return own.least(room(sensors, own).min(axis=0), len(sensors))


def _turn_to_an_edge(sensors: Sensors, segments: Segments) -> Floats:
    owner = segments.owner
    ends = segments.on_the_ground(sensors)
    distance = np.maximum(np.abs(ends), AT_THE_SENSOR_M)
    off_axis = np.abs(np.angle(ends * towards(sensors.azimuth)[owner].conj()))
    sure_half_fov = np.radians(sensors.fov / 2 - sensors.aim_error)[owner]
    blur = np.arcsin(np.minimum(sensors.position_error[owner] / distance, 1))
    return np.where(distance > AT_THE_SENSOR_M, sure_half_fov - blur - off_axis, np.inf)


def _turn_to_the_rim(sensors: Sensors, segments: Segments) -> Floats:
    major = sensors.range[segments.owner]
    minor = sensors.range_minor[segments.owner] * _narrowing(sensors, segments)
    turn = np.full((2, len(major)), np.inf)
    for ends in _in_each_pose(sensors, segments):
        distance = np.maximum(np.abs(ends), AT_THE_SENSOR_M)
        off_axis = np.arctan2(np.abs(ends.imag), np.abs(ends.real))
        # In polar form, an ellipse reaches that distance at the angle whose sine squared is this.
        sine_squared = ((major / distance) ** 2 - 1) / ((major / minor) ** 2 - 1)
        to_the_rim = np.arcsin(np.sqrt(np.clip(sine_squared, 0, 1))) - off_axis
        turn = np.where(distance > minor, np.minimum(turn, to_the_rim), turn)
    return turn


def _spare_range_in_wind(winds: Sequence[Wind], sensors: Sensors, segments: Segments) -> Floats:
    owner = segments.owner
    position_error = sensors.position_error[owner]
    ends = segments.on_the_ground(sensors)
    if not winds:
        return np.asarray(sensors.range[owner] - np.abs(ends) - position_error)
    speed = np.array([wind.speed for wind in winds])[segments.wind]
    downwind = -towards(np.array([wind.from_deg for wind in winds]))[segments.wind]
    gain = np.clip(sensors.wind_sensitivity[owner] * speed, -MOST_ECCENTRICITY, MOST_ECCENTRICITY)
    # The worst place for the sensor is about where the range needed grows fastest.
    steepest = ends / np.maximum(np.abs(ends), AT_THE_SENSOR_M) - gain * downwind
    worst = ends + position_error * steepest / np.maximum(np.abs(steepest), AT_THE_SENSOR_M)
    # The sensor stands at a focus of its ellipse, whose eccentricity is the gain.
    needed = (np.abs(worst) - gain * (worst * downwind.conj()).real) / (1 - gain**2)
    return np.asarray(sensors.range[owner] - needed)


def _spare_major_axis(sensors: Sensors, segments: Segments) -> Floats:
    narrowing = _narrowing(sensors, segments)
    minor = sensors.range_minor[segments.owner] * narrowing
    needed = np.zeros((2, len(minor)))
    for ends in _in_each_pose(sensors, segments):
        along = np.abs(ends.real)
        across = np.abs(ends.imag)
        both_shrunk = np.hypot(along, across / narrowing)
        with np.errstate(divide="ignore", invalid="ignore"):
            minor_kept = along / np.sqrt(1 - (across / minor) ** 2)
        needed = np.maximum(needed, np.fmax(both_shrunk, minor_kept))
    return np.asarray(sensors.range[segments.owner] - needed)


def _in_each_pose(sensors: Sensors, segments: Segments) -> Iterator[Points]:
    """The segments' ends in each pose that their ellipse's errors allow, with its major axis as the real axis."""
    owner = segments.owner
    ends = segments.on_the_ground(sensors)
    east = sensors.local_axes[0][owner]
    plane_to_ground = np.abs(east) / east
    ground_to_axis = towards(np.nan_to_num(sensors.azimuth))[owner].conj()
    for turn, shift in poses(_aim_error(sensors, segments), sensors.position_error[owner]):
        yield (ends * turn + shift * plane_to_ground) * ground_to_axis


def _narrowing(sensors: Sensors, segments: Segments) -> Floats:
    return narrowing_between_turns(_aim_error(sensors, segments))


def _aim_error(sensors: Sensors, segments: Segments) -> Floats:
    """In radians, for each segment. An ellipse with no azimuth is round, and does not turn."""
    degrees = np.where(np.isnan(sensors.azimuth), 0, np.minimum(sensors.aim_error, 90))
    return np.asarray(np.radians(degrees)[segments.owner])
