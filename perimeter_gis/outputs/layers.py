"""The plan's map layers, in the perimeter's CRS, each built on first use."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import geopandas
import numpy as np
import pandas

from ..arrays import Floats, Objects
from ..cover.stretches import Stretches, pieces_under, rounded_over_seams
from ..inputs.projection import Projection
from .fields import lost_layer, perimeter_layer
from .gaps import gaps_layer
from .outcome import Outcome
from .shapes import footprint_shapes, frame_of, sensor_rows

LAYER_NAMES = ("selected", "spare", "arcs", "footprints", "perimeter", "gaps", "lost")


class Layers:
    """Under several winds, `arcs` and `footprints` have a row for each, told apart by a `wind` column."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome
        self._sensors = outcome.site.sensors
        self._projection: Projection = outcome.site.projection

    def by_name(self) -> dict[str, geopandas.GeoDataFrame]:
        """All the layers."""
        return {name: getattr(self, name) for name in LAYER_NAMES}

    @cached_property
    def selected(self) -> geopandas.GeoDataFrame:
        """Under several winds, `covers_m` is the least and `sole_m` the most of any."""
        chosen, count = self.outcome.chosen, len(self._sensors)
        views = self.outcome.watch.views
        covers = np.min([np.bincount(view.owner, view.end - view.start, count) for view in views], axis=0)
        sole = np.max([np.bincount(view.owner, self._sole_lengths(view), count) for view in views], axis=0)
        cost = self._sensors.cost
        columns = {"cost": cost[chosen], "covers_m": covers[chosen] * 1.0, "sole_m": sole[chosen] * 1.0}
        return sensor_rows(self._sensors, chosen, columns)

    @cached_property
    def spare(self) -> geopandas.GeoDataFrame:
        """The sensors that stay off."""
        others = ~self.outcome.chosen
        role = np.where(self.outcome.usable[others], "tracking", "offline").astype(object)
        return sensor_rows(self._sensors, others, {"role": role})

    @cached_property
    def arcs(self) -> geopandas.GeoDataFrame:
        """A stretch across a ring's start is one row, whose `end_m` runs on past the ring's length."""
        boundary, frames = self.outcome.guarded.boundary, []
        for view in self.outcome.watch.views:
            kept, start, end = rounded_over_seams(view.owner, view.start, view.end, boundary.axis)
            ring = boundary.axis.ring_at(start)
            columns = {
                "sensor_id": self._sensors.ids[view.owner[kept]],
                "ring": ring,
                "start_m": start - boundary.axis.start[ring],
                "end_m": end - boundary.axis.start[ring],
                "length_m": end - start,
            }
            frames.append(self._frame(columns, self._projection.to_user(boundary.lines(start, end))))
        return self._for_each_wind(frames)

    @cached_property
    def footprints(self) -> geopandas.GeoDataFrame:
        """Drawn just inside the true rims, so that no ground shown is unseen."""
        chosen = self.outcome.chosen
        return self._for_each_wind(
            [
                self._frame({"sensor_id": self._sensors.ids[chosen]}, footprint_shapes(self._sensors, one, chosen))
                for one in self.outcome.footprints
            ]
        )

    @cached_property
    def perimeter(self) -> geopandas.GeoDataFrame:
        """Polygons for fields, and lines for open fences."""
        outcome, site = self.outcome, self.outcome.site
        return perimeter_layer(outcome.shape, site.perimeter, site.as_drawn, self._projection, outcome.options)

    @cached_property
    def gaps(self) -> geopandas.GeoDataFrame:
        """Where the perimeter asked for stays short of cover."""
        outcome = self.outcome
        return gaps_layer(outcome.failure, outcome.asked.boundary, self._sensors, outcome.usable, outcome.footprints)

    @cached_property
    def lost(self) -> geopandas.GeoDataFrame:
        """The ground given up."""
        return lost_layer(self.outcome.shape, self._projection)

    def _frame(self, columns: Mapping[str, Any], geometries: Objects) -> geopandas.GeoDataFrame:
        return frame_of(columns, geometries, self._projection)

    def _for_each_wind(self, frames: list[geopandas.GeoDataFrame]) -> geopandas.GeoDataFrame:
        if len(frames) == 1:
            return frames[0]
        for frame, wind in zip(frames, self.outcome.options.wind, strict=True):
            frame.insert(1, "wind", str(wind))
        return pandas.concat(frames, ignore_index=True)

    def _sole_lengths(self, view: Stretches) -> Floats:
        pieces = pieces_under(view, self.outcome.guarded.boundary.axis)
        alone = np.append(0, np.cumsum((pieces.end - pieces.start) * (pieces.depth == 1)))
        sole: Floats = alone[np.searchsorted(pieces.start, view.end)] - alone[np.searchsorted(pieces.start, view.start)]
        return sole
