"""Which sensor has to be raised least to see all of a hidden gap, and by how much.

From one place a higher eye never sees less, so bisection finds the least height. But a sensor just inside a wall
changes place as it rises. So its climb is cut into stages, with one place for each, and each stage is a trial.

            o   above the roof: at its own place, where the roof's edge may hide the fence
    +-------:--+
    |       :  o   under the roof: taken as on the wall
    |       x  |
    +----------+ . . . . . fence
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, as_xy
from ...model.sensors import Sensors
from ...solver.stretches import SMALLEST_GAP, Stretches, overlaps
from ..sight.eyes import DEEPEST_M
from ..sight.line_of_sight import LineOfSight
from .altered_sensors import altered
from .as_advised import AsAdvised
from .gap_needs import TRIM_M, Needs, SightTrials

MOST_RAISE_M = 1000.0

_HALVINGS = 20
_BELOW_A_ROOF_M = 1e-3


@dataclass(frozen=True)
class _Pairs:
    """Gaps, each with a sensor that has some of it in range and sees none. `lacking` metres are out of its range."""

    gap: Ints
    sensor: Ints
    lacking: Floats


@dataclass(frozen=True)
class _Stages:
    """Parts of the climb of some pairs' sensors, each from `low` to `high` metres above where it is."""

    pair: Ints
    low: Floats
    high: Floats


def least_raises(
    sight: LineOfSight, sensors: Sensors, advised: AsAdvised, gaps: Ints, in_range: Sequence[Stretches]
) -> tuple[SightTrials, Floats]:
    """For each of some gaps that is in a sensor's range, the sensor to raise least, and the metres.

    Where no height would do, it is the sensor with most of the gap in range, and NaN. `sensors` stand as given.
    """
    needs = advised.needs
    pairs = _in_range_of(needs, gaps, in_range)
    stages = _stages(sight, sensors, pairs)
    lift = np.full(len(pairs.gap), np.nan)
    if len(stages.pair):
        np.fmin.at(lift, stages.pair, _least_lifts(sight, sensors, advised, pairs, stages))

    order = np.lexsort((sensors.cost[pairs.sensor], pairs.lacking.round(3), np.isnan(lift), pairs.gap))
    _, first_of_its_gap = np.unique(pairs.gap[order], return_index=True)
    best = order[first_of_its_gap]
    return SightTrials(sight, needs, pairs.gap[best], pairs.sensor[best]), lift[best]


def _least_lifts(sight: LineOfSight, sensors: Sensors, advised: AsAdvised, pairs: _Pairs, stages: _Stages) -> Floats:
    """The metres for each stage that closes its gap with the least of all. The other stages get NaN."""
    gap = pairs.gap[stages.pair]
    sensor = pairs.sensor[stages.pair]
    # Placed anew at the foot of each stage, just as a plan with that height would place it.
    at_the_foot = sight.among(sensor, altered(sensors, sensor, height=sensors.height[sensor] + stages.low))
    trials = SightTrials(at_the_foot, advised.needs, gap, np.arange(len(gap)))
    high = stages.low + advised.headroom(gap, sensor, at_the_foot.sensors, stages.high - stages.low)
    # The text rounds advice up to a centimetre, and that has to work too.
    high = np.floor(high * 100 + 1e-6) / 100

    def is_clear_by(rows: Ints, lift: Floats) -> Bools:
        """Whether each stage has its gap in sight at some height up to `lift`."""
        reached = lift >= stages.low[rows]
        within_stage = np.minimum(lift, high[rows]) - stages.low[rows]
        reached[reached] = trials.where(rows[reached]).clear(within_stage[reached])
        return reached

    alive = np.flatnonzero(advised.holds(gap, sensor, at_the_foot.sensors) & (high >= stages.low))
    alive = alive[is_clear_by(alive, high[alive])]
    # One bisection for each gap, on a scale that is finest near the ground. A stage drops out once another beats it.
    too_low = np.zeros(len(advised.needs.each))
    step = np.arcsinh(MOST_RAISE_M)
    for _ in range(_HALVINGS if len(alive) else 0):
        step /= 2
        passed = is_clear_by(alive, np.sinh(too_low + step)[gap[alive]])
        is_met = np.bincount(gap[alive], passed, len(too_low)) > 0
        alive = alive[passed | ~is_met[gap[alive]]]
        too_low = np.where(is_met, too_low, too_low + step)
    lift = np.full(len(gap), np.nan)
    lift[alive] = np.minimum(np.sinh(too_low + step)[gap[alive]], high[alive])
    # From higher up, the gap is farther off and lower in the picture.
    raised = altered(sensors, sensor[alive], height=sensors.height[sensor[alive]] + lift[alive])
    lift[alive[~advised.has_the_optics(gap[alive], sensor[alive], raised)]] = np.nan
    return lift


def _stages(sight: LineOfSight, sensors: Sensors, pairs: _Pairs) -> _Stages:
    """One stage for a sensor in the open that has all of its gap in range, and several for one inside a solid."""
    place, _, sees = sight.eyes(pairs.sensor)
    is_enclosed = ~sees | (place != sensors.position[pairs.sensor])
    enclosed = np.flatnonzero(is_enclosed)
    row, change = _changes_of_place(sight, sensors, pairs.sensor[enclosed])

    climbing = np.flatnonzero(is_enclosed | (pairs.lacking < SMALLEST_GAP))
    pair = np.append(climbing, enclosed[row])
    low = np.append(np.zeros(len(climbing)), change)
    order = np.lexsort((low, pair))
    pair = pair[order]
    low = low[order]
    high = np.full(len(pair), MOST_RAISE_M)
    has_a_next = np.flatnonzero(pair[1:] == pair[:-1])
    high[has_a_next] = np.maximum(low[has_a_next + 1] - _BELOW_A_ROOF_M, 0)
    return _Stages(pair, low, high)


def _changes_of_place(sight: LineOfSight, sensors: Sensors, sensor: Ints) -> tuple[Ints, Floats]:
    """The lifts at which some sensors pass a roof beside them, or the surface, each with its place in `sensor`."""
    given = sensors.position[sensor]
    rows = [np.empty(0, int)]
    lifts = [np.empty(0)]
    if sight.blockers and len(sensor):
        row, solid = sight.blockers.solids_at(shapely.points(as_xy(given)), 2 * DEEPEST_M)
        eye_z = sight.level(given) + sensors.height[sensor]
        rows.append(row)
        lifts.append(sight.blockers.roofs(solid) - eye_z[row])
    if sight.surface and len(sensor):
        place, eye_z, _ = sight.eyes(sensor)
        rows.append(np.arange(len(sensor)))
        lifts.append(sight.surface.level(place) - eye_z)
    lift = np.concatenate(lifts)
    on_the_way = (lift > 0) & (lift < MOST_RAISE_M)
    return np.concatenate(rows)[on_the_way], lift[on_the_way]


def _in_range_of(needs: Needs, gaps: Ints, in_range: Sequence[Stretches]) -> _Pairs:
    wanted_metres = np.zeros(len(needs.each))
    metres_in_range: dict[tuple[int, int], float] = {}
    for wanted, view in zip(needs.by_wind, in_range, strict=True):
        wanted = wanted.where(np.isin(wanted.owner, gaps))
        wanted_metres += np.bincount(wanted.owner, wanted.lengths, len(wanted_metres))
        seeing, span, start, end = overlaps(view.unowned(), wanted.unowned())
        overlapping = zip(wanted.owner[span].tolist(), view.owner[seeing].tolist(), (end - start).tolist(), strict=True)
        for gap, sensor, length in overlapping:
            if length > TRIM_M and sensor not in needs.each[gap].present:
                metres_in_range[gap, sensor] = metres_in_range.get((gap, sensor), 0.0) + length
    gap, sensor = np.array(list(metres_in_range), int).reshape(-1, 2).T
    return _Pairs(gap, sensor, wanted_metres[gap] - np.array(list(metres_in_range.values())))
