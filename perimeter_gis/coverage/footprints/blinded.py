"""Finds the sensors that their errors leave with nothing to see."""

from __future__ import annotations

import numpy as np

from ...basics.wording import listed
from ...model.optics import has_picture
from ...model.sensors import Sensors
from .mixture import footprints_of


def blinded_by_errors(sensors: Sensors) -> list[str]:
    """A warning, if some sensors would see something in calm air but for their errors."""
    if not (sensors.aim_error.any() or sensors.position_error.any()):
        return []
    none = np.zeros(len(sensors))
    sees_as_drawn = footprints_of(sensors.having(aim_error=none, position_error=none), None).sees_something
    is_shut = has_picture(sensors.values) & (sensors.vfov <= 2 * sensors.aim_error)
    is_blinded = sees_as_drawn & (is_shut | ~footprints_of(sensors, None).sees_something)
    if not is_blinded.any():
        return []
    names = listed(list(dict.fromkeys(sensors.ids[is_blinded])))
    return [
        f"`aim_error` and `position_error` leave some sensors nothing that they are sure to see: {names}. "
        "They are in degrees and metres, either way."
    ]
