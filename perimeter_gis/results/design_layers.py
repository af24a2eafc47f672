"""What a design adds to the layers: each sensor's equipment and properties, and the mounts."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Bools, Floats, as_xy
from ..model.equipment import Equipment
from ..model.properties import NUMBERS
from ..model.sensors import Sensors
from .frames import frame_of

_ALWAYS = ("range", "azimuth", "fov", "min_range", "height")


def design_columns(sensors: Sensors, which: Bools, equipment: Equipment) -> dict[str, Any]:
    """The columns that let some sensors be installed, or be given to `solve` as they are."""
    return {
        "model": np.append(equipment.catalogue.names, np.array(None))[equipment.model[which]],
        "mount_id": np.append(equipment.mounts.ids, np.array(None))[equipment.mount[which]],
        "new": equipment.mount[which] >= 0,
        **property_columns(sensors, which),
    }


def property_columns(sensors: Sensors, which: Bools) -> dict[str, Floats]:
    """The shapes of some sensors in metres and degrees. The rarer properties come only if one is not the default."""
    values = {name: sensors.values[name][which] for name in (*_ALWAYS, "range_minor", "wind_sensitivity")}
    values["range"] = np.where(shapely.is_missing(sensors.polygons[which]), values["range"], np.nan)
    usual = {name: np.isclose(one, NUMBERS[name].default, equal_nan=True).all() for name, one in values.items()}
    return {name: one for name, one in values.items() if name in _ALWAYS or not usual[name]}


def mounts_layer(sensors: Sensors, chosen: Bools, equipment: Equipment) -> geopandas.GeoDataFrame:
    """The mounts in use. `height` is that of the highest sensor on each."""
    used, new = equipment.used(chosen), chosen & (equipment.mount >= 0)
    place, height = np.searchsorted(used, equipment.mount[new]), np.zeros(len(used))
    np.maximum.at(height, place, sensors.height[new])
    mounts = equipment.mounts[used]
    columns = {
        "mount_id": mounts.ids,
        "cost": mounts.cost,
        "height": height,
        "sensors": np.bincount(place, minlength=len(used)),
    }
    points = shapely.points(as_xy(sensors.projection.points_to_user(mounts.position)))
    return frame_of(columns, points, sensors.projection)
