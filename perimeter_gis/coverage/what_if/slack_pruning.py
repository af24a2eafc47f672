"""Spares the work on a detailed fence: most of its segments lie too deep in a footprint to limit the slack.

The stretches are cut into runs of segments. The runs' ends alone give an upper bound on each slack. A run whose
bounding disc stays in the footprint even so cannot be what limits it, and is dropped.
"""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Points, as_xy
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP, Stretches, overlaps
from ...wind import Wind
from ..boundary import Boundary
from ..footprints.mixture import footprints_of
from .altered_sensors import Segments, altered
from .slack_bounds import most_range_lost, most_turn

_FEWEST_WORTH_PRUNING = 2000
"""Segments. For fewer, pruning takes longer than what it spares."""


def pruned(sensors: Sensors, wind: Wind | None, boundary: Boundary, critical: Stretches) -> Stretches:
    """The parts of some sensors' `critical` stretches that may limit their slack in one wind."""
    segments = (np.searchsorted(boundary.at, critical.end) - np.searchsorted(boundary.at, critical.start)).sum()
    if segments < _FEWEST_WORTH_PRUNING:
        return critical
    # Runs of about the square root of a stretch's segments make the least work, here and afterwards.
    square_root = np.sqrt(segments / len(critical))
    # Several runs of each stretch are kept, so long runs had better be a little shorter.
    wanted_size = max(square_root / 2, min(square_root, 4))
    levels = boundary.index.levels
    height = int(np.argmin([abs(len(boundary.at) / len(level.radius) - wanted_size) for level in levels]))
    if not height:
        return critical
    level = levels[height]
    first = level.edges[:-1]
    runs = Stretches(np.zeros(len(first), int), boundary.at[first], boundary.until[level.edges[1:] - 1])
    stretch, run, start, end = overlaps(critical.unowned(), runs)
    pieces = Stretches(critical.owner[stretch], start, end)
    chords = Segments(pieces.owner, np.zeros(len(run), int), boundary.points_at(start), boundary.points_at(end))

    is_deep = np.zeros(len(run), bool)
    is_drawn = ~shapely.is_missing(sensors.polygons)[pieces.owner]
    if len(rows := np.flatnonzero(is_drawn)):
        is_deep[rows] = _deep_in_a_polygon(sensors, chords.where(rows), level.radius[run[rows]])
    # An ellipse is tested in many poses, for all the turns up to its bound. That pays only on long runs.
    is_costly = (sensors.range_minor < sensors.range)[pieces.owner] & (height == 1)
    if len(rows := np.flatnonzero(~is_drawn & ~is_costly)):
        # A little wider, so that the run which sets a bound is never dropped for a rounding error.
        discs = level.centre[run[rows]], level.radius[run[rows]] + SMALLEST_GAP
        is_deep[rows] = _deep_in_a_shape(sensors, wind, chords.where(rows), *discs)
    return pieces.where(~is_deep)


def _deep_in_a_polygon(sensors: Sensors, chords: Segments, radius: Floats) -> Bools:
    rims = shapely.boundary(sensors.polygons)
    to_the_rim = shapely.distance(rims[chords.owner], shapely.points(as_xy(chords.start)))
    return np.asarray(to_the_rim - 2 * radius > chords.least(to_the_rim, len(sensors))[chords.owner])


def _deep_in_a_shape(sensors: Sensors, wind: Wind | None, chords: Segments, centre: Points, radius: Floats) -> Bools:
    winds = [wind] if wind else []
    turn = most_turn(sensors, chords)
    shorter = sensors.range - _or_zero(most_range_lost(sensors, winds, chords))
    # An error of aim stands for every turn up to it.
    at_the_limit = altered(
        sensors,
        np.arange(len(sensors)),
        range=shorter,
        range_minor=np.minimum(sensors.range_minor, shorter),
        aim_error=sensors.aim_error + _or_zero(turn),
    )
    footprints = footprints_of(at_the_limit, wind)
    # A sensor whose turn none of these ends limits has no bound to prune by.
    is_bounded = np.isfinite(turn) | ~((sensors.range_minor < sensors.range) | (sensors.fov < 360))
    is_deep: Bools = (footprints.sees_something & is_bounded)[chords.owner]
    is_deep[is_deep], _ = footprints.against_discs(chords.owner[is_deep], centre[is_deep], radius[is_deep])
    return is_deep


def _or_zero(bound: Floats) -> Floats:
    return np.where(np.isfinite(bound), np.maximum(bound, 0), 0)
