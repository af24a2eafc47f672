"""What the comparisons look at."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Bools, Points
from ...model.ground import Obstacles
from ...model.options import Options
from ...model.properties import Reading
from ...model.sensors import Sensors
from ..ground.sight_lines import SightLines
from ..ground.site_samples import Sample
from ..obstacles.obstacle_layers import PlacedLayer

NEARLY_ALL = 0.9
"""As a share."""


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """All on one working plane. `obstacles` are those of all the `layers`, with the perimeter's own fence on it.

    `fence` has points evenly along the perimeter. `mounts` tells how those of a design were read.
    """

    options: Options
    sensors: Sensors
    mounts: Reading | None
    fence: Points
    lines: SightLines | None
    layers: list[PlacedLayer]
    obstacles: Obstacles
    samples: Mapping[str, Sample]

    @property
    def is_of_a_plan(self) -> bool:
        """Whether the sensors are a plan's own, whose heights were settled when it was made."""
        return "sensor_id" in self.sensors.table.columns

    @property
    def has_height(self) -> Bools:
        """The sensors whose height was given."""
        return ~self.sensors.defaulted.get("height", np.zeros(len(self.sensors), bool))
