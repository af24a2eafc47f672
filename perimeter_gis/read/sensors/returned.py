"""A plan's own `selected`, or its CSV, that comes back as the sensors, perhaps edited by hand."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
from pyproj import CRS

from ...basics.arrays import as_points
from ...basics.wording import listed
from ...crs.datums import moved_points
from ...crs.systems import wgs84
from ...errors import InputError
from ...model.layers import LAYERS
from ...model.options import Options
from ..feature_names import label_columns, labels_in
from ..layer import Layer, attribute_names
from ..tables.cells import parse_numbers

RESULTS = tuple(name for name in LAYERS["selected"].columns if name not in ("sensor_id", "cost"))
"""The columns that describe an earlier plan, and not the sensors."""

_PLACES_IN_A_CSV = ("x", "y", "lon", "lat")
_SAME_PLACE_M = 0.05
_SAME_SITE_M = 1000
_METRES_A_DEGREE = 111_000


def is_returned(layer: Layer) -> bool:
    """Whether a table names its sensors as a plan does."""
    columns = set(layer.frame.columns)
    has_more_of_ours = bool(columns & {*RESULTS, "mount_id"})
    return "sensor_id" in columns and (has_more_of_ours or not label_columns(layer.frame))


def as_returned(
    layer: Layer, perimeter_crs: CRS | None, options: Options, warnings: list[str]
) -> tuple[Layer, Options]:
    """Such a table without the earlier plan's results, and the options that read its ids and costs.

    Any other table stays as it is.
    """
    if not is_returned(layer):
        return layer, options
    stale = list(RESULTS)
    if layer.sheet and set(_PLACES_IN_A_CSV) <= set(layer.frame.columns):
        _check_places(layer, perimeter_crs)
        stale += _PLACES_IN_A_CSV
    frame = layer.frame.drop(columns=stale, errors="ignore")
    ours = {"id": "sensor_id"} | ({"cost": "cost"} if "cost" in attribute_names(frame) else {})
    if options.value("id") in (None, "sensor_id"):
        frame["sensor_id"] = _distinct_ids(labels_in(frame["sensor_id"]), layer.label, warnings)
    return replace(layer, frame=frame), replace(options, properties=ours | dict(options.properties))


def _distinct_ids(ids: list[str], label: str, warnings: list[str]) -> list[str]:
    """A row that was added by hand has no id, or that of the row it was copied from."""
    given = set(ids)
    free = (name for name in map("N{}".format, itertools.count(1)) if name not in given)
    distinct: dict[str, None] = {}
    renamed = []
    for name in ids:
        own = name if name and name not in distinct else next(free)
        distinct[own] = None
        if own != name:
            renamed.append(f"{own} (a second {name})" if name else own)
    if renamed:
        warnings.append(f"{label}: rows with no id of their own were named {listed(renamed)}.")
    return list(distinct)


def _check_places(layer: Layer, perimeter_crs: CRS | None) -> None:
    """The CSV gives each place twice. Whoever changed only one pair would not know which was read."""
    if perimeter_crs is None or perimeter_crs.geodetic_crs is None:
        return
    x, y, lon, lat = (parse_numbers(layer.frame[name], thousands=False).values for name in _PLACES_IN_A_CSV)
    degrees = moved_points(as_points(np.nan_to_num(np.column_stack([x, y]))), perimeter_crs, wgs84())
    with np.errstate(invalid="ignore"):
        east = ((degrees.real - lon + 180) % 360 - 180) * np.cos(np.radians(lat))
        apart = np.where(np.isnan(x + y), np.nan, np.hypot(east, degrees.imag - lat) * _METRES_A_DEGREE)
    # x and y may be of another CRS than this perimeter's, and then no row agrees.
    are_comparable = np.any(apart <= _SAME_PLACE_M) or np.all(apart < _SAME_SITE_M)
    if are_comparable and (differ := apart > _SAME_PLACE_M).any():
        names = listed(np.array(labels_in(layer.frame["sensor_id"]), object)[differ])
        raise InputError(
            f"{layer.label}: x and y are {apart[differ].max():,.3g} m from lon and lat, for {names}. "
            "Correct both pairs, or remove the pair that is out of date."
        )
