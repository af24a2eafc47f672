"""The `gaps` layer: where cover falls short, by how much, and what would mend it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas
import numpy as np

from ..arrays import Bools, Floats, Ints
from ..cover.demand import Demand
from ..cover.stretches import SMALLEST_GAP, cut_at_seams, merged, pieces_under, rounded_over_seams
from ..geometry.boundary import Boundary
from ..geometry.footprints import Footprints
from ..geometry.reach import RangeFinder, needs_of
from ..inputs.projection import Projection
from ..inputs.sensors import Sensors
from .shapes import frame_of

_GAPS_DESCRIBED = 5
_COLUMNS: dict[str, type] = {
    "length_m": float,
    "nearest_id": object,
    "extra_m": float,
    "depth": int,
    "ring": int,
    "start_m": float,
    "end_m": float,
}


def gaps_layer(
    demand: Demand, boundary: Boundary, sensors: Sensors, usable: Bools, footprints: Sequence[Footprints]
) -> geopandas.GeoDataFrame:
    """One row for each stretch of one `depth` that is short of the demand, in order along the perimeter."""
    start, end, depth = _gaps_by_depth(demand)
    if not len(start):
        return no_gaps(sensors.projection)
    nearest, extra = np.full(len(start), -1), np.full(len(start), np.nan)
    finder = RangeFinder(footprints, usable, sensors.cost)
    needs = needs_of(demand, boundary, cut_at_seams(start, end, demand.axis), len(start))
    # Where two sensors are missing, no single one can close the gap.
    for row in np.flatnonzero(depth == demand.depth - 1):
        nearest[row], extra[row] = finder.closest(needs[row])
    ring = boundary.axis.ring_at(start)
    columns = {
        "length_m": end - start,
        "nearest_id": np.where(nearest >= 0, sensors.ids[nearest], np.array(None)),
        "extra_m": extra,
        "depth": depth,
        "ring": ring,
        "start_m": start - boundary.axis.start[ring],
        "end_m": end - boundary.axis.start[ring],
    }
    return frame_of(columns, sensors.projection.to_user(boundary.lines(start, end)), sensors.projection)


def no_gaps(projection: Projection) -> geopandas.GeoDataFrame:
    """The layer with its columns and no rows."""
    return frame_of({name: np.empty(0, kind) for name, kind in _COLUMNS.items()}, np.empty(0, object), projection)


def describe_gaps(gaps: geopandas.GeoDataFrame, redundancy: int) -> list[str]:
    """A line for each of the longest gaps, and one for the rest."""
    longest = gaps.sort_values("length_m", ascending=False, kind="stable").head(_GAPS_DESCRIBED)
    digits = 6 if gaps.crs is not None and gaps.crs.is_geographic else 1
    lines = []
    for gap in longest.itertuples():
        x, y = gap.geometry.coords[0] if gap.geometry.geom_type == "LineString" else gap.geometry.bounds[:2]
        depth = f", seen by {gap.depth} of {redundancy}" if redundancy > 1 else ""
        lines.append(f"{metres(gap.length_m)} from ({x:.{digits}f}, {y:.{digits}f}){depth}: {cure(gap, redundancy)}")
    if len(gaps) > len(longest):
        lines.append(f"and {len(gaps) - len(longest):,} shorter ones, in the gaps layer")
    return lines


def cure(gap: Any, redundancy: int) -> str:
    """What would mend the gap in a row of the layer."""
    if gap.depth < redundancy - 1:
        return f"it takes {redundancy - gap.depth} more sensors to close it"
    if np.isnan(gap.extra_m):
        return "no sensor can close it by range alone"
    enough = gap.extra_m < SMALLEST_GAP / 2
    return f"sensor {gap.nearest_id} " + ("would close it" if enough else f"needs {metres(gap.extra_m)} more range")


def metres(length: float) -> str:
    """A length for people, with enough digits that a small one does not read as nothing."""
    if length >= 100_000:
        return f"{length / 1000:,.1f} km"
    return f"{length:,.1f} m" if length >= 1 or length == 0 else f"{length:.2g} m"


def share_text(share: float) -> str:
    """A percentage, rounded down, so that it never claims more than there is."""
    return f"{np.floor(share * 1e4 + 1e-6) / 100:g}%"


def _gaps_by_depth(demand: Demand) -> tuple[Floats, Floats, Ints]:
    pieces = pieces_under(demand.shortfall, demand.axis)
    short = pieces.depth > 0
    runs = merged(demand.depth - pieces.depth[short], pieces.start[short], pieces.end[short])
    kept, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, demand.axis)
    # Two sensors that stop a hair apart leave a step in depth that is no gap of its own.
    real = np.flatnonzero(end - start > SMALLEST_GAP / 2)
    order = real[np.argsort(start[real])]
    return start[order], end[order], runs.owner[kept][order]
