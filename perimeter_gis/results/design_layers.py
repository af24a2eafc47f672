"""What a design adds to the layers: each sensor's equipment and properties, and the mounts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects, as_xy
from ..model.equipment import Equipment
from ..model.layers import CANDIDATE
from ..model.options import Options
from ..model.properties import NUMBERS
from ..model.sensors import Sensors
from ..pipeline.outcome import Installation
from .frames import frame_of, sensor_rows

_ALWAYS = ("range", "azimuth", "fov", "min_range", "height")
_IF_USED = tuple(name for name in NUMBERS if name not in (*_ALWAYS, "cost"))


def design_columns(sensors: Sensors, which: Bools, equipment: Equipment) -> dict[str, Any]:
    """The columns that let some sensors be installed, or be given to `solve` as they are."""
    return {
        "model": equipment.model_names[which],
        "mount_id": np.append(equipment.mounts.ids, np.array(None))[equipment.mount[which]],
        "mount_cost": np.append(equipment.mounts.cost, np.nan)[equipment.mount[which]],
        "new": equipment.model[which] >= 0,
        **property_columns(sensors, which),
    }


def as_listed(sensors: Sensors, options: Options) -> Sensors:
    """With the `range` that a table gives them. Whoever checks it applies the wind and the night afresh."""
    by_day = np.minimum(sensors.rated_range, sensors.detail_range)
    return sensors.having(range=sensors.rated_range if options.wind else by_day)


def property_columns(sensors: Sensors, which: Bools | Ints) -> dict[str, Floats]:
    """The shapes of some sensors in metres and degrees. The rarer properties come only if one is not the default."""
    values = {name: sensors.values[name][which] for name in (*_ALWAYS, *_IF_USED)}
    values["range"] = np.where(shapely.is_missing(sensors.polygons[which]), values["range"], np.nan)
    usual = {name: np.isclose(one, NUMBERS[name].default, equal_nan=True).all() for name, one in values.items()}
    return {name: one for name, one in values.items() if name in _ALWAYS or not usual[name]}


def spare_layer(
    installation: Installation, off: Bools, role: Objects, advised_ids: Iterable[str]
) -> geopandas.GeoDataFrame:
    """The given sensors that are `off`, each with its `role`, and then the candidates that advice names.

    A candidate is only a name at a place. It has no range or cost, so that it cannot be taken for a sensor.
    """
    everyone = installation.possible.site.sensors
    given = installation.rows[off]
    wanted = set(advised_ids)
    candidates = np.flatnonzero(installation.possible.equipment.model >= 0).tolist() if wanted else []
    # Under redundancy a candidate comes several times, with one name.
    row_by_name = {everyone.ids[row]: row for row in candidates if everyone.ids[row] in wanted}
    named = np.array(list(row_by_name.values()), int)
    properties = {"cost": everyone.cost[given], **property_columns(everyone, given)}
    columns = {
        "role": np.append(role, np.full(len(named), CANDIDATE, object)),
        **{name: np.append(values, np.full(len(named), np.nan)) for name, values in properties.items()},
    }
    return sensor_rows(everyone, np.append(given, named), columns)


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
