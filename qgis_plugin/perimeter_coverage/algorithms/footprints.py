"""perimeter:footprints"""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar

from .. import parameters
from ..library import options, pg
from ..parameters import ERRORS, ONE_WIND, REACH, SIGHT
from ..sinks import Sink
from .base import Algorithm, Findings
from .solve import SENSOR_HELP


class Footprints(Algorithm):
    """`pg.footprints`."""

    NAME = "footprints"
    TITLE = "Sensor footprints"
    PURPOSE = "Draws every sensor's detection area under a given wind."
    HELP = (
        SENSOR_HELP,
        "<b>Wind</b> stretches a circle into an ellipse with the sensor at its upwind focus. Under several winds "
        "there is a feature for each sensor and wind. Offline sensors are drawn too: see the <i>state</i> field.",
    )
    SINKS = (Sink.of("footprints", "OUTPUT"),)
    SENSORS = "INPUT"
    ALIASES: ClassVar[Mapping[str, str]] = {**Algorithm.ALIASES, "SENSORS": "INPUT"}

    def inputs(self) -> list[Any]:
        return [
            parameters.sensors("INPUT"),
            *parameters.for_options(options.SENSOR_TOPICS, (*REACH, *SIGHT, *ERRORS, *ONE_WIND), "INPUT"),
        ]

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        areas = pg.footprints(frames["INPUT"], **keywords)
        return SimpleNamespace(footprints=areas), Findings(warnings=areas.attrs["warnings"])
