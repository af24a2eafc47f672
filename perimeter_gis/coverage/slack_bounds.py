"""Closed forms for the most that sensors could turn, or lose in range, and still hold their segments.

Only the segments' ends are looked at. An ellipse is convex, and the edge of a sector meets a segment first at an end.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import Floats
from ..model.sensors import Sensors
from ..wind import Wind
from .altered_sensors import AT_THE_SENSOR_M, Segments, errors_of
from .footprints.ellipses import MOST_ECCENTRICITY, towards


def most_turn(sensors: Sensors, segments: Segments) -> Floats:
    """Degrees, the nearer way. Infinite for a sensor that holds its segments whichever way it faces."""
    is_sector = sensors.fov < 360
    is_ellipse = sensors.range_minor < sensors.range
    turns = (is_sector | is_ellipse) & ~np.isnan(sensors.azimuth)
    if not turns.any():
        return np.full(len(sensors), np.inf)
    segments = segments.where(turns[segments.owner])
    owner = segments.owner
    aim_error, position_error = (error[owner] for error in errors_of(sensors))
    ends = segments.on_the_ground(sensors)
    distance = np.maximum(np.abs(ends), AT_THE_SENSOR_M)
    off_axis = np.abs(np.angle(ends * towards(sensors.azimuth)[owner].conj()))

    to_the_edge = np.radians(sensors.fov[owner]) / 2 - off_axis - np.arcsin(np.minimum(position_error / distance, 1))
    turn = np.where(is_sector[owner] & (distance > AT_THE_SENSOR_M), to_the_edge, np.inf)
    if is_ellipse.any():
        major = sensors.range[owner] - position_error
        minor = sensors.range_minor[owner] - position_error
        # In polar form, an ellipse reaches the distance d at the angle whose sine squared is this.
        with np.errstate(divide="ignore", invalid="ignore"):
            sine_squared = ((major / distance) ** 2 - 1) / ((major / minor) ** 2 - 1)
        to_the_rim = np.arcsin(np.sqrt(np.clip(sine_squared, 0, 1))) - np.minimum(off_axis, np.pi - off_axis)
        turn = np.where(is_ellipse[owner] & (distance > minor), np.minimum(turn, to_the_rim), turn)
    return np.asarray(np.degrees(segments.least(turn.min(axis=0) - aim_error, len(sensors))))


def most_range_lost(sensors: Sensors, winds: Sequence[Wind], segments: Segments) -> Floats:
    """Metres. Infinite for a sensor with no segments. A `range_minor` stays, until the range falls below it."""
    owner = segments.owner
    position_error = errors_of(sensors)[1][owner]
    ends = segments.on_the_ground(sensors)
    distance = np.abs(ends)
    needed = distance + position_error
    is_explicit = ~np.isnan(sensors.range_minor[owner])
    if winds:
        # The sensor stands at a focus of its ellipse, whose eccentricity is the share of range gained downwind.
        speed = np.array([wind.speed for wind in winds])[segments.wind]
        downwind = -towards(np.array([wind.from_deg for wind in winds]))[segments.wind]
        gain = np.clip(sensors.wind_sensitivity[owner] * speed, -MOST_ECCENTRICITY, MOST_ECCENTRICITY)
        gain[is_explicit] = 0
        # The worst place for the sensor is about where the range needed grows fastest.
        steepest = ends / np.maximum(distance, AT_THE_SENSOR_M) - gain * downwind
        worst = ends + position_error * steepest / np.maximum(np.abs(steepest), AT_THE_SENSOR_M)
        needed = (np.abs(worst) - gain * (worst * downwind.conj()).real) / (1 - gain**2)
    if is_explicit.any():
        along = ends * towards(np.nan_to_num(sensors.azimuth))[owner].conj()
        minor = sensors.range_minor[owner] - position_error
        with np.errstate(divide="ignore", invalid="ignore"):
            major = np.abs(along.real) / np.sqrt(1 - (along.imag / minor) ** 2)
        needed = np.where(distance > minor, np.fmax(needed, major + position_error), needed)
    return segments.least(np.maximum(sensors.range[owner] - needed.max(axis=0), 0), len(sensors))
