"""perimeter:footprints"""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, ClassVar

from .. import parameters
from ..library import pg, styles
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
    SINKS = (Sink("OUTPUT", "footprints", styles.TITLES["footprints"], "Polygon"),)
    SENSORS = "INPUT"
    ALIASES: ClassVar[Mapping[str, str]] = {**Algorithm.ALIASES, "SENSORS": "INPUT"}

    def inputs(self) -> list[Any]:
        return [
            parameters.sensors("INPUT"),
            *parameters.reach("INPUT"),
            *parameters.wind(),
            *parameters.advanced(
                parameters.winds(),
                *parameters.sensor_details("INPUT"),
                *parameters.cost("INPUT"),
                *parameters.projection(),
            ),
        ]

    def call(self, frames: Mapping[str, Any], keywords: dict[str, Any]) -> tuple[object, Findings]:
        areas = pg.footprints(frames["INPUT"], **keywords)
        return SimpleNamespace(footprints=areas), Findings(warnings=areas.attrs["warnings"])
