"""Reads a site whose sensors are to be checked as they stand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas

from ..crs.projection import Projection
from ..model.equipment import Equipment
from ..model.options import DESIGN_TOPICS, Options, Source
from ..model.sensors import Sensors
from .design.installed import has_mounts, read_installed
from .ground.ground_reader import GroundReader
from .layer import Layer
from .sensors.placing import build_sensors
from .sensors.returned import as_returned
from .site_reader import SiteReader

Settle = Callable[[Layer, Options, list[str]], tuple[Layer, Options]]
"""Has the last word on a table of sensors and on the options that read it, and may add warnings."""


class AsBuiltReader(SiteReader):
    """`equipment` is None unless the sensors are on mounts. `options` are those that read the site in the end.

    The `sensors` may be None, and the obstacles an empty layer, since a saved plan may have none of either.
    """

    def __init__(self, perimeter: Source, sensors: Source, options: Options, settle: Settle) -> None:
        self._settle = settle
        self.equipment: Equipment | None = None
        super().__init__(perimeter, sensors, options)

    @property
    def options(self) -> Options:
        return self._options

    def _read_sensors(self, source: Source, drawn: Layer, projection: Projection, own: list[str]) -> Sensors:
        if source is None:
            return Sensors.at(np.empty(0, complex), projection)
        layer, options = self._settle(self._sensors_layer(source, drawn, own), self._options, self._warnings)
        if has_mounts(layer):
            # The table stands in for the catalogue, which is what makes a plan a design.
            self._options = replace(options, catalogue=source if options.catalogue is None else options.catalogue)
            sensors, self.equipment = read_installed(layer, drawn, projection, self._options, self._warnings)
            return sensors
        layer, self._options = as_returned(layer, drawn.crs, replace(options, catalogue=None), self._warnings)
        return build_sensors(layer, drawn, projection, self._options, self._warnings)

    def _ground_reader(self) -> GroundReader:
        obstacles = self._options.obstacles
        has_none = isinstance(obstacles, pandas.DataFrame) and obstacles.attrs.get("of_a_plan") and obstacles.empty
        return GroundReader(replace(self._options, obstacles=None) if has_none else self._options, self._warnings)

    def _idle(self) -> list[str]:
        return self._options.idle(DESIGN_TOPICS)
