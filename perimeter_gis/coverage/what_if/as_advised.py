"""A sensor as it would be once the advice for a gap was taken.

One that is there keeps its bearing and its dead zone. A design's candidate is only a model on a mount, with no
bearing yet. Taking the advice means installing one: with the model's own opening, turned and tilted to the gap, and
with the dead zone that its new height or range gives it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.geometries import distance_to_segments
from ...model.equipment import Equipment
from ...model.optics import WIDEST_PINHOLE
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP, merged
from ...wind import Wind
from ..footprints.ellipses import towards
from .altered_optics import OpticalTrials
from .altered_sensors import AT_THE_SENSOR_M, Segments, altered, metres_missed
from .gap_needs import TRIM_M, Needs

_FULL_TURN = 2 * np.pi
_RUNGS = 16
_REFINEMENTS = 5


@dataclass(frozen=True)
class AsAdvised:
    """`equipment` tells which of a site's sensors are a design's candidates. It is None where there is no design."""

    needs: Needs
    winds: Sequence[Wind]
    equipment: Equipment | None
    target_height: float
    optics: OpticalTrials

    def holds(self, gap: Ints, sensor: Ints, advised: Sensors) -> Bools:
        """Whether the footprint of each `advised` sensor, an altered copy of `sensor[i]`, holds all of `gap[i]`."""
        segments = self.needs.segments.of(gap)
        if self.equipment is not None:
            advised = self._installed(advised, self.equipment, self.equipment.model[sensor], segments)
        return metres_missed(advised, self.winds, segments) < SMALLEST_GAP

    def has_the_optics(self, gap: Ints, sensor: Ints, advised: Sensors) -> Bools:
        """Whether the detail, the light and the picture of each `advised` sensor do for its gap."""
        if not len(gap) or not self.optics.apply_to(advised):
            return np.ones(len(gap), bool)
        if self.equipment is not None:
            model = self.equipment.model[sensor]
            segments = self.needs.segments.of(gap)
            advised = self._installed(advised, self.equipment, model, segments)
            advised = advised.having(tilt=np.where(model >= 0, self._best_tilts(advised, segments), advised.tilt))
        return self.optics.metres_missed(advised, sensor, self.needs.in_any_wind, gap) < SMALLEST_GAP

    def holds_with_more_range(self, gap: int, sensors: Sensors, sensor: Ints, extra: Floats) -> Bools:
        """Whether each sensor closes a gap, given `extra` range that is known to reach all of it."""
        # No range counts beyond the limits of detail and light.
        limit = np.minimum(sensors.detail_range[sensor], sensors.lit_range[sensor])
        holds: Bools = sensors.range[sensor] + extra <= limit + TRIM_M
        holds &= self.has_the_optics(np.full(len(sensor), gap), sensor, altered(sensors, sensor))
        if self.equipment is not None and len(new := np.flatnonzero(self.equipment.model[sensor] >= 0)):
            advised = altered(sensors, sensor[new], range=sensors.range[sensor[new]] + extra[new] + TRIM_M)
            holds[new] &= self.holds(np.full(len(new), gap), sensor[new], advised)
        return holds

    def headroom(self, gap: Ints, sensor: Ints, advised: Sensors, most: Floats) -> Floats:
        """How far each `advised` sensor can rise, up to `most`, before its dead zone reaches its gap."""
        if self.equipment is None:
            return most
        catalogue = self.equipment.catalogue
        model = self.equipment.model[sensor]
        segments = self.needs.segments.of(gap)
        distances = distance_to_segments(advised.position[segments.owner], segments.start, segments.end)
        room = segments.least(distances, len(gap)) - advised.position_error - SMALLEST_GAP

        # Far above its range a dead zone shrinks again, so this climbs a ladder and stops at the first bad rung.
        low = np.zeros(len(gap))
        step = np.arcsinh(most) / _RUNGS
        for _ in range(_REFINEMENTS):
            rungs = low + step * np.arange(_RUNGS + 1)[:, None]  # (rung, trial), on a scale that is finest near 0
            dead_zone = catalogue.dead_zones(model, advised.height + np.sinh(rungs), self.target_height)
            is_good = (dead_zone[1:] <= np.maximum(room, dead_zone[0])) | (model < 0)
            low += step * np.logical_and.accumulate(is_good).sum(axis=0)
            step /= _RUNGS
        return np.asarray(np.minimum(np.sinh(low), most))

    def _installed(self, advised: Sensors, equipment: Equipment, model: Ints, segments: Segments) -> Sensors:
        catalogue = equipment.catalogue
        of_a_new_one = {
            "azimuth": _best_azimuths(advised, segments),
            "min_range": catalogue.dead_zones(model, advised.height, self.target_height, advised.range),
        }
        values = {name: np.where(model >= 0, new, advised.values[name]) for name, new in of_a_new_one.items()}
        values["min_range"] = np.minimum(values["min_range"], 2 * advised.range)
        return replace(advised, values={**advised.values, **values})

    def _best_tilts(self, sensors: Sensors, segments: Segments) -> Floats:
        """Half way between the steepest and the flattest line to a target at the ends of each sensor's segments."""
        owner = segments.owner
        ends = segments.on_the_ground(sensors)
        ahead = (ends * towards(sensors.azimuth)[owner].conj()).real
        distance = np.where(sensors.fov[owner] < WIDEST_PINHOLE, ahead, np.abs(ends))
        above_the_ground = np.broadcast_to(sensors.height[owner], ends.shape)
        if sight := self.optics.sight:
            ground = np.stack([sight.level(segments.start), sight.level(segments.end)])
            above_the_ground = above_the_ground + sight.level(sensors.position)[owner] - ground
        to_the_foot = np.arctan2(above_the_ground - self.target_height, distance).max(axis=0)
        to_the_top = np.arctan2(above_the_ground - self.optics.options.target_top, distance).min(axis=0)
        steepest = -np.minimum(segments.least(-to_the_foot, len(sensors)), np.pi)
        flattest = np.minimum(segments.least(to_the_top, len(sensors)), np.pi)
        return np.asarray(np.degrees(steepest + flattest) / 2)


def _best_azimuths(sensors: Sensors, segments: Segments) -> Floats:
    """The middle of the narrowest wedge that holds each sensor's segments: opposite the widest wedge that is free."""
    ends = segments.on_the_ground(sensors)
    ends = np.where(np.abs(ends) > AT_THE_SENSOR_M, ends, ends[::-1])
    distance = np.maximum(np.abs(ends), AT_THE_SENSOR_M)
    blur = np.arcsin(np.minimum(sensors.position_error[segments.owner] / distance, 1))
    angle = np.angle(ends[0]) + np.angle(ends * ends[0].conj())
    low = (angle - blur).min(axis=0)
    high = (angle + blur).max(axis=0)

    # Laid out for several turns, so that no wedge is cut where the angles start again.
    laps = _FULL_TURN * np.arange(-1, 3)[:, None]
    taken = merged(np.tile(segments.owner, len(laps)), (low + laps).ravel(), (high + laps).ravel())
    is_free = (taken.owner[:-1] == taken.owner[1:]) & (taken.end[:-1] >= 0) & (taken.end[:-1] < _FULL_TURN)
    before = np.flatnonzero(is_free)
    width = taken.start[before + 1] - taken.end[before]
    order = np.lexsort((-width, taken.owner[before]))
    owner, widest = np.unique(taken.owner[before][order], return_index=True)
    facing = np.zeros(len(sensors))
    facing[owner] = (taken.end[before] + width / 2 + np.pi)[order[widest]]
    return np.asarray((90 - np.degrees(facing)) % 360)
