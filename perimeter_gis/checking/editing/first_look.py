"""What a check says at once: the verdict, the bill, where the gaps are, and what each sensor sees.

The causes of the gaps, the advice and the slack take longer than the check itself, so an editor shows this first.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import geopandas
import numpy as np
import pandas
import shapely

from ...model.layers import SLACK
from ...pipeline.outcome import Outcome
from ...plan import Plan
from ...results.design_layers import design_columns
from ...results.frames import footprint_shapes, for_each_wind, frame_of, sensor_rows, stretch_rows
from ...solver.stretches import SMALLEST_GAP, merged, rounded_over_seams

_QUICK = ("arcs", "perimeter", "lost", "mounts", "band", "zones")
_UNEXPLAINED = {"nearest_id": None, "extra_m": np.nan, "depth": 0, "cause": None, "raise_m": np.nan, "blocked_by": None}


class FirstLooks:
    """Remembers each sensor's detection area, since drawing its shadows is slow and an edit changes only a few."""

    def __init__(self) -> None:
        self._site: object = None
        self._drawn: dict[Hashable, list[shapely.Geometry]] = {}

    def at(self, plan: Plan, site: object) -> Plan:
        """A plan that was just checked, with its quick layers alone. It is for showing, and not for saving.

        `site` stands for all that it rests on but its sensors. While that is equal, detection areas are used again.
        """
        outcome = plan._solved("first look")
        record = plan._record
        if site != self._site:
            self._site = site
            self._drawn.clear()
        layers = {name: record.layers[name] for name in _QUICK if name in record.layers}
        layers["selected"] = _sensors_without_slack(outcome)
        layers["gaps"] = _unexplained_gaps(outcome)
        layers["footprints"] = self._footprints(outcome)
        return Plan(replace(record, layers=layers, profiles=tuple), outcome)

    def _footprints(self, outcome: Outcome) -> geopandas.GeoDataFrame:
        sensors = outcome.sensors
        chosen = np.flatnonzero(outcome.chosen)
        # Shape (sensors, properties). As bytes, NaN equals NaN.
        numbers = np.column_stack([sensors.position, *sensors.values.values()])
        drawn_by_hand = shapely.to_wkb(sensors.polygons)
        keys = {row: (numbers[row].tobytes(), drawn_by_hand[row]) for row in chosen.tolist()}

        fresh = np.array([row for row, key in keys.items() if key not in self._drawn], int)
        if len(fresh):
            by_wind = [footprint_shapes(sensors, one, fresh) for one in outcome.state.footprints]
            for place, row in enumerate(fresh.tolist()):
                self._drawn[keys[row]] = [shapes[place] for shapes in by_wind]

        frames = []
        for wind in range(len(outcome.state.footprints)):
            shapes = np.fromiter((self._drawn[key][wind] for key in keys.values()), object)
            frames.append(frame_of({"sensor_id": sensors.ids[chosen]}, shapes, sensors.projection))
        return for_each_wind(frames, outcome.state.options.wind)


def _sensors_without_slack(outcome: Outcome) -> pandas.DataFrame:
    sensors = outcome.sensors
    columns = {"cost": sensors.cost[outcome.chosen], **dict.fromkeys(("covers_m", "sole_m", *SLACK), np.nan)}
    if outcome.installation:
        columns |= design_columns(sensors, outcome.chosen, outcome.installation.equipment)
    return sensor_rows(sensors, outcome.chosen, columns)


def _unexplained_gaps(outcome: Outcome) -> geopandas.GeoDataFrame:
    boundary = outcome.state.asked.boundary
    short = outcome.watch.gaps
    runs = merged(np.zeros(len(short), int), short.start, short.end)
    _, start, end = rounded_over_seams(runs.owner, runs.start, runs.end, boundary.axis)
    is_real = end - start > SMALLEST_GAP / 2
    columns = {name: np.full(is_real.sum(), value) for name, value in _UNEXPLAINED.items()}
    return stretch_rows("gaps", columns, start[is_real], end[is_real], boundary, outcome.sensors.projection)
