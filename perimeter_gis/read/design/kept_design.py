"""An earlier design that comes back as the sensors: it is kept, and the new design fills the rest."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
import scipy

from ...basics.arrays import as_xy
from ...crs.projection import Projection
from ...model.equipment import Mounts
from ...model.options import Options
from ..layer import Layer
from .candidate_sensors import GivenSensors
from .installed import SAME_MOUNT_M, read_installed


def read_kept(
    layer: Layer, outline: Layer, projection: Projection, options: Options, warnings: list[str]
) -> GivenSensors:
    """Its sensors are required, unless a status says otherwise."""
    sensors, equipment = read_installed(layer, outline, projection, options, warnings)
    if "status" not in sensors.reading.columns and options.value("status") is None:
        sensors = replace(sensors, required=np.ones(len(sensors), bool))
    return GivenSensors(sensors, equipment.mounts, equipment.mount, equipment.model_names)


def with_kept_mounts(kept: Mounts, places: Mounts) -> Mounts:
    """The `kept` mounts, and then the other `places`.

    A place where a kept mount stands is that mount, and gives it its height and its error. A place that has only the
    id of a kept mount, which was moved, gets another.
    """
    if not len(kept):
        return places
    apart, nearest = scipy.spatial.KDTree(as_xy(kept.position)).query(as_xy(places.position))
    is_kept = apart <= SAME_MOUNT_M
    height = kept.height.copy()
    height[nearest[is_kept]] = places.height[is_kept]
    position_error = kept.position_error.copy()
    position_error[nearest[is_kept]] = places.position_error[is_kept]

    others = places[~is_kept]
    taken = {*kept.ids, *others.ids}
    for row in np.flatnonzero(np.isin(others.ids, kept.ids)):
        names = (f"{others.ids[row]}-{number}" for number in itertools.count(2))
        others.ids[row] = next(name for name in names if name not in taken)
    return replace(kept, height=height, position_error=position_error) + others
