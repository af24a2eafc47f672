"""The `gaps` layer: where cover falls short, by how much, and what would mend it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import geopandas
import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.wording import metres
from ..coverage.added_range import RangeFinder, needs_of
from ..errors import CoverageError
from ..model.captions import describe_gaps
from ..model.record import empty_layer
from ..pipeline.scene import Scene, Shortfall
from ..solver.demand import Demand
from ..solver.stretches import SMALLEST_GAP, cut_at_seams, merged, pieces_under, rounded_over_seams
from .frames import stretch_rows


def gaps_layer(scene: Scene, demand: Demand) -> geopandas.GeoDataFrame:
    """One row for each stretch of one `depth` that is short of the demand, in order along the perimeter."""
    sensors, boundary = scene.site.sensors, scene.asked.boundary
    start, end, depth = _gaps_by_depth(demand)
    if not len(start):
        return empty_layer("gaps", sensors.projection.user_crs)
    nearest, extra = np.full(len(start), -1), np.full(len(start), np.nan)
    finder = RangeFinder(scene.footprints, scene.usable, sensors.cost)
    needs = needs_of(demand, boundary, cut_at_seams(start, end, demand.axis), len(start))
    # Where two sensors are missing, no single one can close the gap.
    for row in np.flatnonzero(depth == demand.depth - 1):
        nearest[row], extra[row] = finder.closest(needs[row])
    columns = {
        "nearest_id": np.where(nearest >= 0, sensors.ids[nearest], np.array(None)),
        "extra_m": extra,
        "depth": depth,
    }
    return stretch_rows("gaps", columns, start, end, boundary, sensors.projection)


@contextmanager
def shortfalls_explained() -> Iterator[None]:
    """Turns the pipeline's `Shortfall` into the CoverageError that users get, with its layer of gaps."""
    try:
        yield
    except Shortfall as short:
        gaps, message = gaps_layer(short.scene, short.demand), str(short)
        if short.list_gaps:
            lines = "".join(f"\n  {line}" for line in describe_gaps(gaps, short.demand.depth))
            unseen, whole = metres(short.demand.uncovered), metres(short.demand.axis.length)
            message = f"{unseen} of the {whole} perimeter cannot be watched:{lines}\n{message}"
        raise CoverageError(message, gaps) from None


def _gaps_by_depth(demand: Demand) -> tuple[Floats, Floats, Ints]:
    pieces = pieces_under(demand.shortfall, demand.axis)
    short = pieces.depth > 0
    runs = merged(demand.depth - pieces.depth[short], pieces.start[short], pieces.end[short])
    kept, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, demand.axis)
    # Two sensors that stop a hair apart leave a step in depth that is no gap of its own.
    real = np.flatnonzero(end - start > SMALLEST_GAP / 2)
    order = real[np.argsort(start[real])]
    return start[order], end[order], runs.owner[kept][order]
