"""The `band` layer: the ground beside the perimeter, in strips that are watched or not."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..coverage.band.band_lines import Band
from ..crs.projection import Projection
from ..model.record import empty_layer
from ..solver.demand import Demand
from ..solver.stretches import Stretches, merged, rounded_over_seams, stacked, without
from .frames import frame_of, place_columns


def band_layer(band: Band | None, demand: Demand, projection: Projection) -> geopandas.GeoDataFrame:
    """A strip for each run of gaps and for each run between them, in order along the perimeter.

    A gap's strip is unwatched as a whole, since a cross-section counts only if one sensor sees all of it.
    """
    if band is None:
        return empty_layer("band", projection.user_crs)
    axis = band.axis
    rings = Stretches(np.zeros(len(axis.start), int), axis.start, axis.end)
    unwatched = demand.gaps.unowned()
    watched = without(without(rings, demand.exempt.unowned()), unwatched)
    # The owner is 1 where a run is watched, and 0 where it is not.
    runs = merged(*stacked([unwatched, Stretches(watched.owner + 1, watched.start, watched.end)]))
    kept, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, axis)
    order = np.argsort(start)
    runs = Stretches(runs.owner[kept], start, end).where(order)

    strips = band.strips(runs)
    has_ground = ~shapely.is_empty(strips)
    runs = runs.where(has_ground)
    columns = {"watched": runs.owner == 1, **place_columns(runs.start, runs.end, axis)}
    return frame_of(columns, projection.to_user(strips[has_ground]), projection)
