"""Zones as they were read: shapes on the working plane, each with what it asks of the perimeter that it takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.arrays import Floats, Objects

LINE_REACH_M = 1.0
"""A line takes the perimeter that runs this near to it."""

POINT_REACH_M = 5.0
"""A point takes perimeter only if it is this near."""

USUAL_WIDTH_M = 10.0
"""The length that a point without a `width` takes."""

DEMANDS = ("redundancy", "detail", "band_inside", "band_outside")
"""What a zone may ask. Each is a column of the zones, and an option."""


@dataclass(frozen=True)
class Zones:
    """Item i of each array describes zone i. Names may repeat, and `labels` tell the zones apart in a message.

    The `DEMANDS` and the `width` are NaN where a cell was empty. `detail` is in pixels a metre.
    """

    names: Objects
    labels: Objects
    shapes: Objects
    redundancy: Floats
    detail: Floats
    band_inside: Floats
    band_outside: Floats
    width: Floats

    def __len__(self) -> int:
        return len(self.names)

    def most(self, demand: str, option: float) -> float:
        """The most that any zone asks of one of the `DEMANDS`, or the option's value if that is more."""
        return float(np.fmax.reduce(getattr(self, demand), initial=option))

    @property
    def details(self) -> tuple[float, ...]:
        """The distinct densities that zones ask for, in ascending order."""
        return tuple(np.unique(self.detail[~np.isnan(self.detail)]).tolist())


NO_ZONES = Zones(*np.empty((3, 0), object), *np.empty((5, 0)))
