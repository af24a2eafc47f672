"""Plans over time, as layers whose rows each last from a `start_time` to an `end_time`."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..model.layers import TIMED_LAYERS, TIMES
from ..model.record import Record

_MEASURES = (
    "covers_m",
    "sole_m",
    "slack_deg",
    "slack_m",
    "depth",
    "extra_m",
    "raise_m",
    "length_m",
    "area_m2",
    "gaps_m",
)
_NAMES = ("sensor_id", "nearest_id", "wind", "reason", "cause", "blocked_by", "zone", "name")


class Timeline:
    """A feature that stays the same from one step to the next stays one row."""

    def __init__(self) -> None:
        self._layers = {name: _TimedLayer() for name in TIMED_LAYERS}

    def add(self, record: Record) -> None:
        """Take the plan of the next step."""
        for name, timed in self._layers.items():
            timed.add(record.layer(name))

    def layer(self, name: str, edges: pandas.DatetimeIndex) -> geopandas.GeoDataFrame:
        """One of the layers, given when each step starts and then when the last one ends."""
        return self._layers[name].frame(edges)


class _TimedLayer:
    def __init__(self) -> None:
        self._frames: list[geopandas.GeoDataFrame] = []
        self._first: list[int] = []
        self._last: list[int] = []
        self._showing: dict[Hashable, int] = {}
        self._step = 0

    def add(self, frame: geopandas.GeoDataFrame) -> None:
        showing, new = {}, []
        for position, key in enumerate(_identities(frame)):
            row = self._showing.pop(key, len(self._first))
            if row == len(self._first):
                self._first.append(self._step)
                self._last.append(self._step)
                new.append(position)
            self._last[row], showing[key] = self._step, row
        if new or not self._frames:
            self._frames.append(frame.iloc[new])
        self._showing = showing
        self._step += 1

    def frame(self, edges: pandas.DatetimeIndex) -> geopandas.GeoDataFrame:
        filled = [frame for frame in self._frames if len(frame)] or self._frames
        whole = pandas.concat(filled, ignore_index=True)
        for name in [name for name in whole.columns if str(name).lower() in TIMES]:
            free = next(f"{name}_{n}" for n in range(1, len(whole.columns) + 1) if f"{name}_{n}" not in whole.columns)
            whole = whole.rename(columns={name: free})
        whole.insert(0, "start_time", edges[np.array(self._first, int)])
        whole.insert(1, "end_time", edges[np.array(self._last, int) + 1])
        return whole


def _identities(frame: geopandas.GeoDataFrame) -> list[Hashable]:
    """What makes each row the same as before: our own columns, to a micrometre, and its geometry."""
    columns: list[Any] = [shapely.to_wkb(np.asarray(frame.geometry.array))]
    columns += [frame[name].astype(str).tolist() for name in _NAMES if name in frame]
    numeric = frame.select_dtypes("number")
    columns += [numeric[name].astype(float).round(6).fillna(-1).tolist() for name in _MEASURES if name in numeric]
    return list(zip(*columns, strict=True))
