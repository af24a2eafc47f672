"""Moves points between CRSs, and says when PROJ can do that only roughly."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ..basics.arrays import Floats, Points, as_points
from ..errors import InputError
from .local_grids import installed_grids_only

ROUGH_BETWEEN_LAYERS_M = 2.0
ROUGH_FOR_NAVIGATION_M = 4.0
"""A hand-held receiver is itself this far off, so less is not worth a warning."""

_PLACES_TRIED = 5


@installed_grids_only()
def moved_points(points: Points, source: CRS | None, target: CRS | None) -> Points:
    """Points of one CRS in another. Those that it cannot show are infinite."""
    if source is None or target is None or source is target or source == target or not len(points):
        return points
    return as_points(np.column_stack(_transformer(source, target).transform(*for_pyproj(points.real, points.imag))))


@installed_grids_only()
def rough_shift(points: Points, source: CRS, target: CRS, allowed_m: float) -> str | None:
    """How the shift that PROJ uses at these points falls short, as a clause, or None if it is good enough."""
    if source.datum is not None and source.datum == target.datum and not (source.is_bound or target.is_bound):
        return None
    transformer, worst = _transformer(source, target), 0.0
    datums = f"the datums of {source.name} and {target.name}"
    for point in points[:: 1 + len(points) // _PLACES_TRIED]:
        # PROJ picks an operation for each place, and can name it only afterwards.
        if not np.isfinite(transformer.transform(point.real, point.imag)).all():
            continue
        try:
            used = transformer.get_last_used_operation()
        except (ProjError, NotImplementedError):
            used = transformer
        if "ballpark geographic" in used.description.lower():
            return f"no shift is known between {datums}, so positions may be off by 100 m or more"
        worst = max(worst, used.accuracy)
    return f"the shift between {datums} is accurate only to {worst:g} m" if worst > allowed_m else None


def for_pyproj(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """pyproj takes an array of one for a scalar, which numpy deprecates; a list it takes as it is."""
    return (first.tolist(), second.tolist()) if len(first) == 1 else (first, second)


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise InputError(
            f"PROJ has no way from {source.name} to {target.name}. Reproject both layers to one CRS, such as EPSG:4326."
        ) from error
