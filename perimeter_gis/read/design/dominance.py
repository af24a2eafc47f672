"""Finds the zoom settings that another row of a catalogue dominates. Each would be a candidate on every mount."""

from __future__ import annotations

import numpy as np

from ...basics.arrays import Bools, Floats
from ...model.equipment import Catalogue
from ...model.optics import WIDEST_PINHOLE, detail_distance
from ...model.options import Options
from ...model.properties import NUMBERS

_AMPLE_SLANT = 1.5
"""Detail that holds this many times as far as the footprint reaches is no limit, but for a view steeper than 48°."""
_MOST_STRETCH = 2.0
"""No wind stretches a range as far as this."""


def dominated(catalogue: Catalogue, is_zoom: Bools, options: Options) -> Bools:
    """The settings for which some row is as good in every way. Of equals, a fixed lens stays, or else the first."""
    values = catalogue.values
    height = np.nan_to_num(values["height"], nan=NUMBERS["height"].default)
    merits = _merits(catalogue, height, options)  # (row, merit), where more is better
    # These are neither better nor worse, and have to be the same.
    traits = np.column_stack([height, values["wind_sensitivity"] * bool(options.wind)])
    is_pinhole = values["fov"] < WIDEST_PINHOLE
    sees_any_elevation = np.isnan(values["vfov"])

    rows = np.arange(len(catalogue))
    is_dominated = np.zeros(len(catalogue), bool)
    for row in np.flatnonzero(is_zoom):
        is_alike = (traits == traits[row]).all(axis=1) & ((is_pinhole == is_pinhole[row]) | sees_any_elevation)
        is_as_good = is_alike & (merits >= merits[row]).all(axis=1)
        comes_first = (merits > merits[row]).any(axis=1) | ~is_zoom | (rows < row)
        is_dominated[row] = np.any(is_as_good & comes_first)
    return is_dominated


def _merits(catalogue: Catalogue, height: Floats, options: Options) -> Floats:
    values = catalogue.values
    farthest = np.minimum(values["rated_range"] * (_MOST_STRETCH if options.wind else 1), values["lit_range"])
    # In a zone, a model of unknown detail counts for nothing.
    densities = [*options.zone_details, options.detail] if options.zone_details else []
    in_zones = [detail_distance(values, density) for density in densities if density]
    more_is_better = [
        values["range"],
        np.minimum(values["detail_range"], _AMPLE_SLANT * farthest),
        *([values["rated_range"], farthest] if options.wind else []),
        *(np.minimum(distance, _AMPLE_SLANT * farthest) for distance in in_zones),
        *(np.isfinite(distance) for distance in in_zones[:1]),
        values["fov"],
        np.nan_to_num(values["vfov"], nan=360),
    ]
    less_is_better = [
        values["cost"],
        np.nan_to_num(values["min_range"]),
        catalogue.dead_zones(np.arange(len(catalogue)), height, options.target_height),
        values["aim_error"],
        values["position_error"],
    ]
    return np.column_stack([*more_is_better, *np.negative(less_is_better)])
