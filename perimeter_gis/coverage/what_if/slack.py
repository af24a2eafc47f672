"""Slack: how far each sensor alone may turn, and how much range it may lose, before a gap opens or grows.

1. A sensor's critical stretches are those where the plan's depth would fall without it.
2. Turning and losing range move no shadow. So no gap opens just as long as its footprint holds those stretches.
3. Closed forms give an upper bound on each slack, which for the usual footprints is exact.
4. The sensor is altered by that much and its real footprint is asked. Where that says no, bisection finds the slack.
5. A camera with a picture is then turned in steps up to that, until its picture loses something.

So a closed form that knows nothing of some test of a footprint costs time, and never gives too much slack.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, as_xy, run_edges
from ...model.optics import has_picture
from ...model.options import Options
from ...model.sensors import Sensors
from ...solver.demand import Demand
from ...solver.stretches import SMALLEST_GAP, Stretches, cuts_on, depth_at, merged, overlaps, stacked
from ...wind import Wind
from ..boundary import Boundary
from ..sight.line_of_sight import LineOfSight
from ..watch.watching import Watch
from .altered_optics import OpticalTrials
from .altered_sensors import Segments, altered, metres_missed
from .layout import Layout
from .slack_bounds import most_range_lost, most_turn
from .slack_pruning import pruned

_STEPS_A_UNIT = 1000
"""Slack is rounded down to a thousandth of a degree or a metre."""

_FORGIVEN_M = 0.45 * SMALLEST_GAP
"""A sensor's stretch is padded by half the smallest gap. Nearly all of that counts, and the rest is for rounding."""

_ROUNDING_M = 0.04 * SMALLEST_GAP
_RUNGS = 8


@dataclass(frozen=True)
class Slack:
    """Degrees and metres for each sensor asked about. NaN where nothing would open a gap."""

    turn: Floats
    range: Floats


def slack_of(
    sensors: Sensors, chosen: Ints, watch: Watch, demand: Demand, sight: LineOfSight | None, options: Options
) -> Slack:
    """The slack of the `chosen` sensors, in ascending order, whose stretches are those of the `demand`."""
    on = altered(sight.sensors if sight else sensors, chosen)
    winds = options.wind
    lines = [watch.boundary, *watch.specification.edges]
    # A convex footprint that holds both ends of a cross-section holds all of it.
    is_concave = ((on.fov > 180) & (on.fov < 360)) | ~shapely.is_missing(on.polygons)
    by_wind = [Stretches(np.searchsorted(chosen, one.owner), one.start, one.end) for one in critical_stretches(demand)]
    parts = [_on_the_perimeter(watch.boundary, on, winds, by_wind)]
    parts += [Segments.along(line, by_wind) for line in watch.specification.edges]
    if is_concave.any():
        of_concave = [one.of(is_concave) for one in by_wind]
        parts += [Segments.along(line, of_concave) for line in watch.specification.parallels]
    critical = Segments.joined(parts)
    is_drawn = ~shapely.is_missing(on.polygons)
    of_shapes = critical.where(~is_drawn[critical.owner]) if is_drawn.any() else critical

    def holds(rows: Ints, **values: Floats) -> Bools:
        return metres_missed(altered(on, rows, **values), winds, of_shapes.of(rows)) < _ROUNDING_M

    def holds_turned(rows: Ints, degrees: Floats) -> Bools:
        either_way = np.append(on.azimuth[rows] - degrees, on.azimuth[rows] + degrees)
        return np.asarray(holds(np.tile(rows, 2), azimuth=either_way).reshape(2, -1).all(axis=0))

    def holds_shortened(rows: Ints, metres: Floats) -> Bools:
        shorter = on.range[rows] - metres
        return holds(rows, range=shorter, range_minor=np.minimum(on.range_minor[rows], shorter))

    turn = _largest_that_holds(most_turn(on, of_shapes), holds_turned)
    is_pinhole = has_picture(on.values) & (on.fov < 180) & (turn > 0)
    if len(framed := np.flatnonzero(is_pinhole)):
        # On level ground a picture is convex too.
        between = watch.specification.parallels if sight and sight.terrain else ()
        optics = OpticalTrials([*lines, *between], sight, options)
        in_any_wind = merged(*stacked(by_wind))

        def pictures_turned(rows: Ints, degrees: Floats) -> Bools:
            row = np.tile(framed[rows], 2)
            copies = altered(on, row, azimuth=on.azimuth[row] + np.append(-degrees, degrees))
            missed = optics.metres_missed(copies, chosen[row], in_any_wind, row)
            return np.asarray((missed < _ROUNDING_M).reshape(2, -1).all(axis=0))

        turn[framed] = _until_the_first_failure(turn[framed], pictures_turned)
    lost = _largest_that_holds(most_range_lost(on, winds, of_shapes), holds_shortened)
    if len(drawn := np.flatnonzero(is_drawn)):
        lost[drawn] = _room_within(altered(on, drawn), critical.of(drawn))
    return Slack(turn, lost)


def tilt_slack(layout: Layout) -> tuple[Floats, Floats]:
    """How far each camera alone may tilt up, and how far down, before a gap opens or grows. Both are in degrees.

    They are NaN for a sensor that has no picture, or that the plan could do without.
    """
    sensors = layout.sensors
    critical = merged(*stacked(critical_stretches(layout.demand)))
    cameras = np.intersect1d(np.flatnonzero(has_picture(sensors.values)), critical.owner)
    specification = layout.watch.specification
    # On level ground a pinhole's picture is convex. A panorama has a hole under it.
    is_convex = not (layout.sight and layout.sight.terrain) and (sensors.fov[cameras] < 180).all()
    lines = [layout.watch.boundary, *specification.edges, *(() if is_convex else specification.parallels)]
    optics = OpticalTrials(lines, layout.sight, layout.options)
    # Each camera comes twice: tilting up, and tilting down.
    camera = np.tile(cameras, 2)
    downward = np.repeat([-1, 1], len(cameras))

    def holds(trials: Ints, degrees: Floats) -> Bools:
        row = camera[trials]
        copies = altered(sensors, row, tilt=sensors.tilt[row] + downward[trials] * degrees)
        return optics.metres_missed(copies, row, critical, row) < _ROUNDING_M

    to_the_vertical = 90 - downward * sensors.tilt[camera]
    slack = np.full((2, len(sensors)), np.nan)
    slack[:, cameras] = _until_the_first_failure(np.minimum(sensors.vfov[camera], to_the_vertical), holds).reshape(
        2, -1
    )
    return slack[0], slack[1]


def critical_stretches(watch: Demand) -> list[Stretches]:
    """For each wind, what each sensor has to keep seeing if the `gaps` are to get no longer and no deeper.

    The plan's depth at a point is that in its worst wind, up to the depth wanted. A stretch is critical in a wind
    that has no more than that.
    """
    cuts = cuts_on(
        watch.axis, *(edges for view in (*watch.padded, watch.padded_credit) for edges in (view.start, view.end))
    )
    depths = [depth_at(view, cuts[:-1]) for view in watch.padded]  # of each piece between two cuts, in each wind
    plan_depth = np.minimum(np.min(depths, axis=0), watch.depth - depth_at(watch.padded_credit, cuts[:-1]))
    # Stretches that end at one wall differ there by rounding, and the longest is not needed for that.
    around = np.pad(plan_depth, 1, mode="edge")
    is_beside_a_gap = np.minimum(around[:-2], around[2:]) < plan_depth
    counts = (plan_depth > 0) & ~(is_beside_a_gap & (np.diff(cuts) < _ROUNDING_M))
    critical = []
    for view, depth in zip(watch.views, depths, strict=True):
        piece = np.flatnonzero((depth == plan_depth) & counts)
        first, last = run_edges(np.diff(piece, prepend=-2) == 1)
        start = cuts[piece[first]]
        end = cuts[piece[last] + 1]
        # A very short run may be bridged by padding alone, so there the sensor keeps what lies next to it.
        trim = np.where(end - start > 2 * SMALLEST_GAP, _FORGIVEN_M, -SMALLEST_GAP / 2)
        thin = Stretches(np.zeros(len(start), int), np.sort(start + trim), np.sort(end - trim))
        own, _, start, end = overlaps(view.unowned(), thin)
        critical.append(Stretches(view.owner[own], start, end))
    return critical


def _on_the_perimeter(
    boundary: Boundary, sensors: Sensors, winds: Sequence[Wind], by_wind: list[Stretches]
) -> Segments:
    every_wind: Sequence[Wind | None] = winds or [None]
    each = zip(every_wind, by_wind, strict=True)
    return Segments.along(boundary, [pruned(sensors, wind, boundary, stretches) for wind, stretches in each])


def _until_the_first_failure(bound: Floats, holds: Callable[[Ints, Floats], Bools]) -> Floats:
    """For each sensor, whole steps up to its `bound` for as long as it `holds`, by ever finer ladders.

    A picture's far edge is nearest straight ahead, so a turn may lose a point that a larger turn has again.
    Bisection could land beyond that.
    """
    good = np.zeros(len(bound))
    most = _whole_steps(bound)
    while len(open_ := np.flatnonzero(good < most)):
        # Shape (rungs, sensors). The first rung is known to hold.
        rungs = np.ceil(np.linspace(good[open_], most[open_], _RUNGS + 1))
        held = holds(np.tile(open_, _RUNGS), rungs[1:].ravel() / _STEPS_A_UNIT).reshape(_RUNGS, -1)
        climbed = np.logical_and.accumulate(held).sum(axis=0)
        column = np.arange(len(open_))
        good[open_] = rungs[climbed, column]
        failed = climbed < _RUNGS
        most[open_[failed]] = rungs[climbed[failed] + 1, column[failed]] - 1
    return good / _STEPS_A_UNIT


def _largest_that_holds(bound: Floats, holds: Callable[[Ints, Floats], Bools]) -> Floats:
    """For each sensor, the largest whole number of steps up to its `bound` that `holds`. NaN if it has no bound."""
    rows = np.flatnonzero(np.isfinite(bound))
    good = np.zeros(len(rows))
    tried = _whole_steps(bound[rows])
    bad = tried + 1
    stride = 1
    while len(open_ := np.flatnonzero(bad - good > 1)):
        held = holds(rows[open_], tried[open_] / _STEPS_A_UNIT)
        good[open_[held]] = tried[open_[held]]
        bad[open_[~held]] = tried[open_[~held]]
        # A bound that fails is mostly a near miss, so the steps down from it start small.
        tried = np.maximum((good + bad) // 2, bad - stride)
        stride = min(8 * stride, 2**50)
    slack = np.full(len(bound), np.nan)
    slack[rows] = good / _STEPS_A_UNIT
    return slack


def _room_within(drawn: Sensors, critical: Segments) -> Floats:
    """By how much a buffer may shrink each drawn footprint: the distance from its rim to its critical segments."""
    room = np.full(len(drawn), np.nan)
    if len(critical.owner):
        owners, number = np.unique(critical.owner, return_inverse=True)
        ends = as_xy(np.column_stack([critical.start, critical.end]))
        lines = shapely.multilinestrings(shapely.linestrings(ends), indices=number)
        to_the_rim = shapely.distance(shapely.boundary(drawn.polygons[owners]), lines)
        # A footprint also holds a fence that lies just outside it, to within the error of reprojecting both.
        to_the_rim[to_the_rim <= 2 * drawn.projection.tolerance] = 0
        room[owners] = _whole_steps(to_the_rim - drawn.position_error[owners]) / _STEPS_A_UNIT
    return room


def _whole_steps(amount: Floats) -> Floats:
    return np.asarray(np.floor(np.maximum(amount, 0) * _STEPS_A_UNIT + 1e-6))
