"""The best tilt for a camera that was placed by hand, by trying several in one check."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas

from ...read.saved.saved_layers import Layers
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps
from .open_plan import OpenPlan

_SHARES_OF_THE_PICTURE = np.linspace(-1, 1, 17)
"""How far each trial is from the tilt as it is. Steps of an eighth of the picture miss no window that matters."""

_TRIAL = "trial at {:g}"


def best_tilt(opened: OpenPlan, edited: Layers, row: int, given: Mapping[str, Any]) -> float:
    """The tilt at which the camera in a `row` of the edited sensors watches most that no other does, and then most.

    Of equal tilts it is the middle one, which has the most room for error.
    """
    sensors = edited["selected"].reset_index(drop=True)
    camera = sensors.iloc[row]
    tilts = np.unique(np.clip(camera["tilt"] + camera["vfov"] * _SHARES_OF_THE_PICTURE, -90, 90).round(1))
    names = [_TRIAL.format(tilt) for tilt in tilts]
    trials = sensors.iloc[[row] * len(tilts)].assign(sensor_id=names, tilt=tilts)
    everyone = pandas.concat([sensors.drop(index=row), trials], ignore_index=True)
    outcome = opened.checked({**edited, "selected": everyone}, given)._solved("views")

    ids = outcome.sensors.ids.tolist()
    trial_rows = [ids.index(name) for name in names]
    is_a_trial = np.isin(np.arange(len(ids)), trial_rows)
    seen_m = np.zeros(len(ids))
    shared_m = np.zeros(len(ids))
    for view in outcome.watch.views:
        tried = view.of(is_a_trial)
        others = view.of(~is_a_trial).unowned()
        stretch, _, start, end = overlaps(tried.unowned(), _union(others))
        seen_m += np.bincount(tried.owner, tried.lengths, len(ids))
        shared_m += np.bincount(tried.owner[stretch], end - start, len(ids))

    if not seen_m.any():
        return float(camera["tilt"])
    best = np.arange(len(tilts))
    for metres in ((seen_m - shared_m)[trial_rows], seen_m[trial_rows]):
        best = best[metres[best] >= metres[best].max() - SMALLEST_GAP]
    return float(tilts[best[len(best) // 2]]) + 0.0


def _union(stretches: Stretches) -> Stretches:
    return merged(stretches.owner, stretches.start, stretches.end)
