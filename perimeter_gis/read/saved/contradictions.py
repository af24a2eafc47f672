"""Holds the summary of a saved plan against itself and against its layers."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas
import shapely

from ...basics.arrays import Floats, as_points
from ...basics.geometries import segments_of, single_parts
from ...basics.wording import counted, metres
from ...model.record import Record
from .shapes import lie_on

_SAME_COST = 1e-9
_ROUNDING_M = 2e-3
"""What a stretch may differ by: gaps under a millimetre count as watched."""

_DRAWN_M, _DRAWN_SHARE = 0.03, 1e-3
"""What a drawn line may differ by from the length that is given for it: at each vertex, and in all."""


def contradictions(record: Record) -> Iterator[str]:
    """Each way in which a plan disagrees with itself."""
    of_figures = _of_gaps, _of_status, _of_cost, _of_proof, _of_sensors, _of_zones, _of_band
    for test in (*of_figures, _of_watched_length, _of_drawn_lengths):
        yield from test(record)


def _of_gaps(record: Record) -> Iterator[str]:
    summary, gaps = record.summary, record.layers["gaps"]
    in_gaps = gaps["length_m"].sum()
    if abs(in_gaps - summary["uncovered_m"]) > 1e-3 * (10 + len(gaps)):
        yield f"its gaps are {metres(in_gaps)} long, and its summary says {metres(summary['uncovered_m'])}"
    if (gaps["length_m"] < 0).any():
        yield "a gap has a length under zero"
    needed = np.broadcast_to(gaps.get("needed", record.redundancy), len(gaps))
    if (unfit := ~gaps["depth"].between(0, needed - 1).to_numpy()).any():
        yield f"a gap's depth does not fit its redundancy of {needed[unfit][0]}"
    if not all(0 <= profile.gap < len(gaps) for profile in record.profiles()):
        yield "it has a profile of a gap that it lacks"
    for key in ("uncovered_m", "exempt_m", "given_up_m", "length_bound_m"):
        if summary.get(key, 0) > summary["perimeter_m"] * (1 + 1e-6) + _ROUNDING_M:
            yield f"its {key} is more than its perimeter"


def _of_status(record: Record) -> Iterator[str]:
    summary, gaps = record.summary, record.layers["gaps"]
    gave_up_ground = (record.layers["lost"]["reason"] == "shrunk").any()
    was_shrunk = gave_up_ground or summary["given_up_m"] > _ROUNDING_M
    if (record.status == "covered") != gaps.empty:
        yield f"its status is {record.status}, and it has {counted(len(gaps), 'gap')}"
    if (record.status == "shrunk") != was_shrunk:
        yield f"its status is {record.status}, and it gives up {'some' if was_shrunk else 'none'} of its perimeter"
    if gave_up_ground and summary["area_kept"] is None:
        yield "it gives up ground, and has no area_kept"


def _of_cost(record: Record) -> Iterator[str]:
    costs = np.append(record.layers["selected"]["cost"], record.layer("mounts")["cost"])
    cost = record.summary["cost"]
    if (costs < 0).any():
        yield "a cost is under zero"
    # A shapefile keeps 15 decimals.
    if not math.isclose(costs.sum(), cost, rel_tol=_SAME_COST, abs_tol=1e-14 * len(costs)):
        what = "sensors and mounts" if record.is_design else "sensors"
        yield f"its {what} cost {costs.sum():,.10g}, and its summary says {cost:,.10g}"


def _of_proof(record: Record) -> Iterator[str]:
    summary = record.summary
    cost, bound = summary["cost"], summary["lower_bound"]
    if bound > cost * (1 + _SAME_COST):
        yield f"its lower_bound of {bound:,.10g} is above its cost of {cost:,.10g}"
    if not summary["optimal"]:
        return
    if bound < cost * (1 - _SAME_COST):
        yield f"it is called optimal, and its lower_bound of {bound:,.10g} is under its cost of {cost:,.10g}"
    if summary.get("checked"):
        yield "it is called optimal, and it was only checked"
    watched = summary["perimeter_m"] - summary["uncovered_m"] - record.exempt_m
    if summary.get("length_bound_m", 0) > watched + _slack_m(record) + 1e-6 * summary["perimeter_m"]:
        yield "it is called optimal, and its length_bound_m is more than it watches"


def _of_sensors(record: Record) -> Iterator[str]:
    selected = record.layers["selected"]
    for name in ("arcs", "footprints"):
        if not record.layers[name]["sensor_id"].isin(selected["sensor_id"]).all():
            yield f"its {name} are of a sensor that is not on"
    nowhere = selected["sensor_id"][~np.isfinite(record.positions("selected"))]
    if nowhere.isin(record.layers["arcs"]["sensor_id"]).any():
        yield "a sensor that watches a stretch has no geometry"
    if record.is_design:
        mounts = record.layers["mounts"]
        carried = sorted(zip(mounts["mount_id"], mounts["sensors"], strict=True))
        counts = selected["mount_id"].value_counts()
        # Two mounts could have one id, in plans of earlier releases.
        if pandas.DataFrame(carried, columns=["id", "count"]).groupby("id")["count"].sum().to_dict() != dict(counts):
            yield "its mounts are not those of its sensors"


def _of_zones(record: Record) -> Iterator[str]:
    """Zones may overlap, so a length lies between the most of any one and the sum of all."""
    zones, gaps = record.layer("zones"), record.layers["gaps"]
    in_zones = gaps["length_m"][gaps["zone"].notna()].sum() if "zones" in record.layers else 0
    slack = _ROUNDING_M * (10 + len(zones) + len(gaps))
    for column, length in ("exempt_m", record.exempt_m), ("gaps_m", in_zones):
        if not zones[column].to_numpy().max(initial=0) - slack <= length <= zones[column].sum() + slack:
            yield f"the {column} of its zones do not come to {metres(length)}"
    if (zones["exempt_m"][zones["redundancy"] > 0] > 0).any():
        yield "a zone that asks for a watch is exempt"


def _of_band(record: Record) -> Iterator[str]:
    band, gaps = record.layer("band"), record.layers["gaps"]
    for ring, strips in band[band["watched"]].sort_values("start_m").groupby("ring"):
        middles = gaps.loc[gaps["ring"] == ring, ["start_m", "end_m"]].mean(axis=1).to_numpy()
        strip = np.searchsorted(strips["start_m"], middles) - 1
        if np.any((strip >= 0) & (middles < strips["end_m"].to_numpy()[strip])):
            yield "its band is watched along a gap"


def _of_watched_length(record: Record) -> Iterator[str]:
    """What is no gap has to be in the arcs, as deep as the least that was asked, and in every wind."""
    summary, arcs = record.summary, record.layers["arcs"]
    unwatched = summary["given_up_m"] if record.status == "shrunk" else summary["uncovered_m"]
    claimed = summary["perimeter_m"] - unwatched - record.exempt_m
    depth = min([record.redundancy, *filter(None, record.layer("zones")["redundancy"])])
    views = [view for _, view in arcs.groupby("wind")] if "wind" in arcs and len(record.winds) > 1 else []
    slack = _slack_m(record) + _DRAWN_SHARE * summary["perimeter_m"] * (record.status == "shrunk")
    for view in views or [arcs]:
        rings = (ring for _, ring in view.groupby("ring"))
        seen = sum(_mean_cover(one["start_m"].to_numpy(), one["end_m"].to_numpy(), depth) for one in rings)
        if seen < claimed - slack:
            yield f"its arcs watch {metres(seen)}, and its summary says {metres(claimed)}"


def _mean_cover(start: Floats, end: Floats, depth: int) -> float:
    """The length of some stretches, counted at most `depth` deep, over that depth."""
    edges = np.append(start, end)
    order = np.argsort(edges, kind="stable")
    deep = np.cumsum(np.repeat([1, -1], len(start))[order])[:-1]
    return float(np.diff(edges[order]) @ np.clip(deep, 0, depth)) / depth


def _of_drawn_lengths(record: Record) -> Iterator[str]:
    summary = record.summary
    perimeter = record.on_plane("perimeter")
    drawn = record.length_of(perimeter)
    slack = _DRAWN_M * shapely.get_num_coordinates(perimeter).sum() + _DRAWN_SHARE * drawn
    if record.status != "shrunk" and abs(drawn - summary["perimeter_m"]) > slack:
        yield f"its perimeter is {metres(drawn)} long, and its summary says {metres(summary['perimeter_m'])}"
    for name in ("gaps", "arcs"):
        lines, row = single_parts(record.vertices_on_plane(name))
        start, end, line = segments_of(lines)
        given = record.layers[name]["length_m"].to_numpy()
        lengths = np.bincount(row[line], record.projection.lengths(start, end), len(given))
        slacks = _DRAWN_M * (1 + np.bincount(row[line], minlength=len(given))) + _DRAWN_SHARE * given
        if (odd := np.abs(lengths - given) > slacks).any():
            first = odd.argmax()
            yield f"row {first + 1:,} of {name} is {metres(lengths[first])} long, not {metres(given[first])}"
        # A side that was drawn anew is straight in one CRS and bowed in another.
        bow = 0 if record.layers["lost"].empty else 1e-4 * drawn
        course = record.asked if name == "gaps" else perimeter
        vertices = as_points(shapely.get_coordinates(lines))
        if not lie_on(vertices, course, _DRAWN_M + bow + 4 * record.projection.tolerance).all():
            yield f"its {name} do not lie on its perimeter"


def _slack_m(record: Record) -> float:
    return _ROUNDING_M * (10 + len(record.layers["arcs"]) + len(record.layers["gaps"]))
