"""The `gaps` layer: where cover falls short, by how much, and what would mend it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import geopandas
import numpy as np

from ..basics.arrays import Ints
from ..basics.wording import metres
from ..coverage.added_height import Trials, least_raises
from ..coverage.added_range import Need, RangeFinder, needs_of
from ..errors import CoverageError
from ..model.gap_wording import describe_gaps, obstacle_names
from ..model.record import empty_layer
from ..pipeline.site_state import Shortfall, SiteState
from ..solver.demand import Demand
from ..solver.stretches import cut_at_seams, overlaps
from .frames import stretch_rows
from .gap_causes import gaps_of


def gaps_layer(state: SiteState, demand: Demand) -> geopandas.GeoDataFrame:
    """One row for each stretch of one `depth` and `cause` that is short of the demand, in order along the perimeter."""
    sensors, boundary, sight = state.site.sensors, state.asked.boundary, state.line_of_sight
    gaps = gaps_of(state, demand)
    if not (count := len(gaps.start)):
        return empty_layer("gaps", sensors.projection.user_crs)
    nearest, (extra, lift), blocker = np.full(count, -1), np.full((2, count), np.nan), np.full(count, None)
    pieces = cut_at_seams(gaps.start, gaps.end, demand.axis)
    needs = needs_of(demand, boundary, pieces, count)
    # Where two sensors are missing, no single one can close the gap.
    one_short = gaps.depth == demand.depth - 1
    for row, (sensor, metres_more) in _added_ranges(
        state, needs, np.flatnonzero(one_short & np.isin(gaps.cause, ("range", "left_out")))
    ):
        nearest[row], extra[row] = sensor, metres_more
    if sight and len(rows := np.flatnonzero(gaps.cause == "hidden")):
        in_range = [view.of(state.usable) for view in state.asked.in_range]
        best, raises = least_raises(sight, boundary, [needs[row] for row in rows], in_range, sensors.cost)
        rows = rows[best.need]
        nearest[rows], lift[rows], blocker[rows] = best.sensor, raises, best.blockers()
        nearest[~one_short], lift[~one_short] = -1, np.nan
    if sight and len(inside := pieces.of(gaps.cause == "inside")):
        buried, inside = sight.buried(boundary, inside), inside.where(np.argsort(inside.start))
        shadow, piece, start, end = overlaps((buried := buried.where(buried.blocker >= 0)).stretches, inside.unowned())
        for one in np.argsort(end - start):
            blocker[inside.owner[piece[one]]] = sight.label(buried.blocker[shadow[one]])
    columns = {
        "nearest_id": np.where(nearest >= 0, sensors.ids[nearest], np.array(None)),
        "extra_m": extra,
        "depth": gaps.depth,
        "cause": gaps.cause,
        "raise_m": lift,
        "blocked_by": blocker,
    }
    return stretch_rows("gaps", columns, gaps.start, gaps.end, boundary, sensors.projection)


@contextmanager
def shortfalls_explained() -> Iterator[None]:
    """Turns the pipeline's `Shortfall` into the CoverageError that users get, with its layer of gaps."""
    try:
        yield
    except Shortfall as short:
        gaps, message = gaps_layer(short.state, short.demand), str(short)
        if short.list_gaps:
            ground = short.state.site.ground
            names = obstacle_names(gaps, ground.obstacles.labels, ground.obstacles.shapes) if ground else {}
            lines = "".join(f"\n  {line}" for line in describe_gaps(gaps, short.demand.depth, names))
            unseen, whole = metres(short.demand.uncovered), metres(short.demand.axis.length)
            message = f"{unseen} of the {whole} perimeter cannot be watched:{lines}\n{message}"
        raise CoverageError(message, gaps) from None


def _added_ranges(state: SiteState, needs: list[Need], rows: Ints) -> list[tuple[int, tuple[int, float]]]:
    """For some gaps, the sensor that needs least added range, of those that would then really see them."""
    if not len(rows):
        return []
    finder = RangeFinder(state.footprints, state.usable, state.site.sensors.cost)
    if state.line_of_sight is None:
        return [(row, finder.closest(needs[row])) for row in rows.tolist()]
    near = [finder.nearest(needs[row]) for row in rows]
    need = np.repeat(rows, [len(some) for some in near])
    trials = Trials(state.line_of_sight, state.asked.boundary, needs, need, np.concatenate(near))
    trials = trials.where(trials.clear())
    in_sight = np.split(trials.sensor, np.searchsorted(trials.need, rows[1:]))
    return [(row, finder.closest_of(some, needs[row])) for row, some in zip(rows.tolist(), in_sight, strict=True)]
