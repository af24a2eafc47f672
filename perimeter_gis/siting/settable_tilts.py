"""Moves each tilt of a finished design away from the edge of what works, and onto a figure that can be set.

The tilts on offer hang the picture from the farthest target, which reaches most and leaves no room for a hand.
Once the design is known, its overlaps tell how far each picture may move up and down:

    too high |-------x------------+----------------| too low
                  settable     as offered
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..basics.arrays import Floats, Ints
from ..basics.progress import Progress
from ..coverage.footprints.mixture import footprints_in_each_wind
from ..coverage.perimeter_coverage import PerimeterCoverage
from ..coverage.watch.watching import Watch
from ..coverage.what_if.layout import with_the_same_gaps
from ..coverage.what_if.slack import tilt_slack
from ..model.sensors import Sensors
from ..pipeline.chosen_layout import chosen_layout
from ..pipeline.outcome import Outcome

_AMPLE_DEG = 1.0
"""A camera with this much room either way is not moved further, since that would only spend its overlaps."""

_ROOM_KEPT = 0.75
"""A whole number of degrees is worth the rest."""


def with_settable_tilts(outcome: Outcome, progress: Progress) -> Outcome:
    """The same design, with the same gaps. The sensors that were there already keep their tilts."""
    if outcome.installation is None:
        return outcome
    chosen = np.flatnonzero(outcome.chosen)
    is_ours = (outcome.installation.equipment.model[chosen] >= 0) & np.isfinite(outcome.sensors.tilt[chosen])
    if not is_ours.any():
        return outcome
    layout = chosen_layout(outcome)
    offered = layout.sensors.tilt
    tilts = _proposals(offered, *tilt_slack(layout))
    tilts = np.where(is_ours & np.isfinite(tilts), tilts, offered)
    last = len(tilts) - 1

    def proposed(number: Ints) -> Sensors:
        return layout.sensors.having(tilt=tilts[number, np.arange(len(chosen))])

    settled, _ = with_the_same_gaps(layout, proposed, np.where((tilts == offered).all(axis=0), last, 0), last)
    tilt = outcome.sensors.tilt.copy()
    tilt[chosen] = settled.sensors.tilt
    return _with_sensors(outcome, outcome.sensors.having(tilt=tilt), progress)


def _proposals(tilt: Floats, up: Floats, down: Floats) -> Floats:
    """Tilts of shape (proposals, sensors), from the best to the one that was offered."""
    room = np.minimum((up + down) / 2, _AMPLE_DEG)
    best = np.clip(tilt, tilt - up + room, tilt + down - room)
    least_whole = np.ceil(tilt - up + _ROOM_KEPT * room)
    most_whole = np.floor(tilt + down - _ROOM_KEPT * room)
    roundest = np.where(least_whole <= most_whole, np.clip(best.round(), least_whole, most_whole), best.round(1))
    # Two neighbours that move into one overlap can each have half of it.
    part_way = [(tilt + share * (best - tilt)).round(1) for share in (0.5, 0.25)]
    return np.asarray(np.stack([roundest, best.round(1), *part_way, tilt]) + 0.0)


def _with_sensors(outcome: Outcome, sensors: Sensors, progress: Progress) -> Outcome:
    """The outcome's stretches, worked out afresh."""
    state = outcome.state
    sight = state.line_of_sight.among(np.arange(len(sensors)), sensors) if state.line_of_sight else None
    footprints = footprints_in_each_wind(sensors, sight, state.options)
    watch = Watch.of(state.asked.boundary, footprints[0], state.asked.watch.specification)
    coverage = PerimeterCoverage.of(state.asked.perimeter, watch, footprints, progress)
    state = replace(state, site=replace(state.site, sensors=sensors), footprints=footprints, asked=coverage)
    return replace(outcome, state=state, guarded=coverage)
