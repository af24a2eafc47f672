"""The `gaps` layer: where cover falls short, by how much, and what would mend it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import geopandas
import numpy as np

from ..basics.arrays import Ints
from ..basics.wording import metres
from ..coverage.boundary import Boundary
from ..coverage.sight.line_of_sight import LineOfSight
from ..coverage.what_if.added_height import least_raises
from ..coverage.what_if.added_range import Offer, RangeFinder
from ..coverage.what_if.added_tilt import least_tilts
from ..coverage.what_if.altered_optics import OpticalTrials
from ..coverage.what_if.as_advised import AsAdvised
from ..coverage.what_if.gap_needs import Needs, SightTrials
from ..errors import CoverageError
from ..model.record import empty_layer
from ..model.words.gap_wording import describe_gaps, obstacle_names
from ..pipeline.candidate_state import CandidateState
from ..pipeline.site_state import Shortfall, SiteState
from ..solver.demand import Demand
from ..solver.stretches import Stretches, cut_at_seams, overlaps
from .frames import stretch_rows
from .gap_causes import gaps_of

_NOBODY = -1


def gaps_layer(state: SiteState, demand: Demand) -> geopandas.GeoDataFrame:
    """One row for each stretch of one `depth`, `cause` and zone that falls short, in order along the perimeter."""
    sensors = state.site.sensors
    boundary = state.asked.boundary
    sight = state.line_of_sight
    gaps = gaps_of(state, demand)
    count = len(gaps.start)
    cameras = state.footprints[0].cameras
    # Only a plan with pictures has the column `tilt`.
    tilt = {"tilt": np.full(count, np.nan)} if cameras and cameras.pictures.exists.any() else {}
    names = np.append(state.site.zones.names, np.array(None))
    of_zones = {"zone": names[gaps.zone], "needed": gaps.needed} if len(state.site.zones) else {}
    if not count:
        return _with_columns(empty_layer("gaps", sensors.projection.user_crs), {**tilt, **of_zones})
    pieces = cut_at_seams(gaps.start, gaps.end, demand.axis)
    equipment = state.equipment if isinstance(state, CandidateState) else None
    specification = state.asked.watch.specification
    lines = [boundary, *specification.edges, *specification.parallels]
    needs = Needs.of(demand, lines, pieces, count)
    optics = OpticalTrials(lines, sight, state.options, specification.zoning)
    advised = AsAdvised(needs, state.options.wind, equipment, state.options.target_height, optics)

    nearest = np.full(count, _NOBODY)
    extra = np.full(count, np.nan)
    lift = np.full(count, np.nan)
    blocker = np.full(count, None)
    # Where two sensors are missing, no single one can close the gap.
    is_one_short = gaps.depth == gaps.needed - 1
    out_of_range = np.flatnonzero(is_one_short & np.isin(gaps.cause, ("range", "left_out")))
    for gap, offer in zip(out_of_range.tolist(), _added_ranges(state, advised, out_of_range), strict=True):
        if offer.sensor != _NOBODY:
            nearest[gap] = offer.sensor
            extra[gap] = offer.extra
    if sight and len(hidden := np.flatnonzero(gaps.cause == "hidden")):
        in_range = [view.of(state.usable) for view in state.asked.in_range]
        best, raises = least_raises(sight, sensors, advised, hidden, in_range)
        nearest[best.gap] = np.where(is_one_short[best.gap], best.sensor, _NOBODY)
        lift[best.gap] = np.where(is_one_short[best.gap], raises, np.nan)
        blocker[best.gap] = best.blockers()
    if sight and len(inside := pieces.of(gaps.cause == "inside")):
        for gap, label in _enclosing_solids(sight, boundary, inside).items():
            blocker[gap] = label
    if cameras and len(unframed := np.flatnonzero(is_one_short & (gaps.cause == "picture"))):
        in_sight = [state.asked.watch.before("picture", view.of(state.usable)) for view in state.asked.in_range]
        closed, camera, tilts = least_tilts(sight.sensors if sight else sensors, cameras, advised, unframed, in_sight)
        nearest[closed] = camera
        tilt["tilt"][closed] = tilts

    columns = {
        "nearest_id": np.append(sensors.ids, np.array(None))[nearest],
        "extra_m": extra,
        "depth": gaps.depth,
        "cause": gaps.cause,
        "raise_m": lift,
        "blocked_by": blocker,
    }
    layer = stretch_rows("gaps", columns, gaps.start, gaps.end, boundary, sensors.projection)
    return _with_columns(layer, {**tilt, **of_zones})


def _with_columns(layer: geopandas.GeoDataFrame, columns: Mapping[str, Any]) -> geopandas.GeoDataFrame:
    for name, values in columns.items():
        layer.insert(len(layer.columns) - 1, name, values)
    return layer


@contextmanager
def shortfalls_explained() -> Iterator[None]:
    """Turns the pipeline's `Shortfall` into the CoverageError that users get, with its layer of gaps."""
    try:
        yield
    except Shortfall as short:
        gaps = gaps_layer(short.state, short.demand)
        message = str(short)
        if short.list_gaps:
            ground = short.state.site.ground
            names = obstacle_names(gaps, ground.obstacles.labels, ground.obstacles.shapes) if ground else {}
            lines = "".join(f"\n  {line}" for line in describe_gaps(gaps, short.demand.depth, names))
            unseen = metres(short.demand.uncovered)
            whole = metres(short.demand.length)
            message = f"{unseen} of the {whole} perimeter cannot be watched:{lines}\n{message}"
        raise CoverageError(message, gaps) from None


def _added_ranges(state: SiteState, advised: AsAdvised, gaps: Ints) -> list[Offer]:
    """For some gaps, the sensor that needs least added range, of those that would then really see them."""
    if not len(gaps):
        return []
    sight = state.line_of_sight
    finder = RangeFinder(state.footprints, sight.sensors if sight else state.site.sensors, state.usable, advised)
    if sight is None:
        return [finder.best(gap) for gap in gaps.tolist()]
    near = [finder.nearest(gap) for gap in gaps.tolist()]
    trials = SightTrials(sight, advised.needs, np.repeat(gaps, [len(some) for some in near]), np.concatenate(near))
    trials = trials.where(trials.clear())
    in_sight = np.split(trials.sensor, np.searchsorted(trials.gap, gaps[1:]))
    return [finder.best_of(some, gap) for gap, some in zip(gaps.tolist(), in_sight, strict=True)]


def _enclosing_solids(sight: LineOfSight, boundary: Boundary, inside: Stretches) -> dict[int, str | None]:
    """For each gap that owns some of `inside`, the label of the solid that holds its longest piece."""
    buried = sight.buried(boundary, inside)
    in_a_solid = buried.where(buried.blocker >= 0)
    inside = inside.where(np.argsort(inside.start))
    solid, piece, start, end = overlaps(in_a_solid.stretches, inside.unowned())
    shortest_first = np.argsort(end - start)
    gaps = inside.owner[piece[shortest_first]].tolist()
    solids = in_a_solid.blocker[solid[shortest_first]].tolist()
    return dict(zip(gaps, map(sight.label, solids), strict=True))
