"""Which camera could be tilted to have a gap in its picture, and to what tilt."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import Floats, Ints, expand_ranges
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps
from ..optics.cameras import Cameras
from .altered_sensors import altered
from .as_advised import AsAdvised
from .gap_needs import Needs

_STEPS_DEG = np.array([0, 0.1, 0.2, 0.5, 1, 2, 4, 8, 16])
"""Past the tilt at which the top and the bottom first do, more may be needed for the picture's sides."""


def least_tilts(
    sensors: Sensors, cameras: Cameras, advised: AsAdvised, gaps: Ints, in_sight: Sequence[Stretches]
) -> tuple[Ints, Ints, Floats]:
    """The gaps that a tilt would close, the camera whose tilt has to change least, and that tilt, to 0.1°.

    `in_sight` has, for each wind, what the usable sensors would watch but for their pictures.
    """
    gap, sensor = _that_have_all_of(advised.needs, gaps, in_sight)
    is_framed = cameras.is_framed[sensor]
    gap, sensor = gap[is_framed], sensor[is_framed]
    flattest, steepest = _between_top_and_bottom(sensors, cameras, advised.needs, gap, sensor)

    # Shape (pairs, steps): from the end of that range which is nearer to the tilt as it is, inward.
    now = sensors.tilt[sensor]
    nearest = np.clip(now.round(1), np.ceil(10 * flattest) / 10, np.floor(10 * steepest) / 10)
    inward = np.where(nearest < (flattest + steepest) / 2, 1, -1)
    tilts = (nearest[:, None] + inward[:, None] * _STEPS_DEG).round(1)
    pair, step = np.nonzero((tilts >= flattest[:, None]) & (tilts <= steepest[:, None]) & (np.abs(tilts) <= 90))
    gap, sensor, tilt = gap[pair], sensor[pair], tilts[pair, step]

    tilted = altered(sensors, sensor, tilt=tilt)
    works = np.flatnonzero(advised.optics.metres_missed(tilted, sensor, advised.needs.in_any_wind, gap) < SMALLEST_GAP)
    least_first = works[np.argsort(np.abs(tilt - now[pair])[works], kind="stable")]
    best = least_first[np.unique(gap[least_first], return_index=True)[1]]
    return gap[best], sensor[best], tilt[best] + 0.0


def _that_have_all_of(needs: Needs, gaps: Ints, views: Sequence[Stretches]) -> tuple[Ints, Ints]:
    """Pairs of a gap and a sensor that has all of it in some views, and does not count towards its depth already."""
    held: dict[tuple[int, int], float] = {}
    wanted_m = np.zeros(len(needs.each))
    for view, wanted in zip(views, needs.by_wind, strict=True):
        wanted = wanted.where(np.isin(wanted.owner, gaps))
        wanted_m += np.bincount(wanted.owner, wanted.lengths, len(wanted_m))
        stretch, span, start, end = overlaps(view.unowned(), wanted.unowned())
        for gap, sensor, length in zip(
            wanted.owner[span].tolist(), view.owner[stretch].tolist(), end - start, strict=True
        ):
            held[gap, sensor] = held.get((gap, sensor), 0) + length
    pairs = [
        (gap, sensor)
        for (gap, sensor), length in held.items()
        if length > wanted_m[gap] - SMALLEST_GAP and sensor not in needs.each[gap].present
    ]
    gap_of_pair, sensor_of_pair = np.array(pairs, int).reshape(-1, 2).T
    return gap_of_pair, sensor_of_pair


def _between_top_and_bottom(
    sensors: Sensors, cameras: Cameras, needs: Needs, gap: Ints, sensor: Ints
) -> tuple[Floats, Floats]:
    """Bounds on the tilts at which each sensor has the ends of its gap's pieces between its top and its bottom."""
    spans = needs.in_any_wind
    pair, span = expand_ranges(np.searchsorted(spans.owner, gap), np.searchsorted(spans.owner, gap, side="right"))
    wanted = Stretches(sensor[pair], spans.start[span], spans.end[span])
    highest = np.full(len(gap), -90.0)
    lowest = np.full(len(gap), 90.0)
    for line in needs.lines if len(wanted) else ():
        stretch, pieces = cameras.viewers.pieces(
            cameras.viewers.targets(line, merged(0 * pair, wanted.start, wanted.end)), wanted
        )
        own = pieces.sensor
        offset = np.stack([pieces.start, pieces.end])
        ahead = np.where(cameras.pictures.is_pinhole[own], (offset * cameras.facing[own].conj()).real, np.abs(offset))
        rise = np.stack([pieces.start_rise, pieces.end_rise])
        for shift in (-sensors.position_error[own], sensors.position_error[own]):
            top, foot = (np.degrees(np.arctan2(rise + up, ahead + shift)) for up in (cameras.viewers.target_span, 0))
            np.fmax.at(highest, pair[stretch], top.max(axis=0))
            np.fmin.at(lowest, pair[stretch], foot.min(axis=0))
    half = sensors.vfov[sensor] / 2 - sensors.aim_error[sensor]
    return -lowest - half, -highest + half
