"""What an installer builds and accepts from: figures to set, what each camera should see, and where to walk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas

from ...basics.arrays import Points

MOST_SENSORS = 500
"""A larger plan has no panels and no walk test, which would be hundreds of pages."""

PERSON_M = 1.8
FENCE_M = 2.0
"""No input has the height of the fence, so it is drawn this high."""


@dataclass(frozen=True)
class Shape:
    """Rings or lines, as x + iy. The `kind` says which, and how they are drawn. A hole winds against its shell."""

    kind: str
    paths: Sequence[Points]


@dataclass(frozen=True)
class Label:
    """Text whose middle is at a place, unless that would take it over the edge."""

    kind: str
    text: str
    at: complex


@dataclass(frozen=True)
class Sketch:
    """A drawing that is 1 wide and `height` high, with y downward. Later shapes cover earlier ones."""

    height: float
    shapes: Sequence[Shape]
    labels: Sequence[Label]


@dataclass(frozen=True)
class StretchEnd:
    """The metres from a camera along the ground, and its pixels a metre there, or NaN."""

    distance: float
    density: float

    @property
    def density_text(self) -> str:
        """Rounded down, so that it never claims more than there is."""
        decimals = 1 if self.density < 10 else 0
        return f"{math.floor(self.density * 10**decimals + 1e-6) / 10**decimals:,.{decimals}f} px/m"


@dataclass(frozen=True)
class CameraView:
    """What the sensor in one `row` of `selected` should see, up to `depth` metres.

    `ends` has the near and the far end of its stretch, or nothing if it watches none.
    """

    row: int
    picture: Sketch
    key_map: Sketch
    ends: Sequence[StretchEnd]
    depth: float


@dataclass(frozen=True)
class Crossing:
    """A place of the walk test, in the plan's CRS, its metres `along` its ring, and why it is weak.

    `sensors` are rows of `selected`. Each should see it, unless it depends `on_the_wind` which of them does.
    """

    at: complex
    along: float
    reasons: Sequence[str]
    sensors: Sequence[int]
    on_the_wind: bool


class Handover:
    """This one has nothing. `missing` is a sentence that tells why, if a reader would expect something."""

    def __init__(self, missing: str | None = None) -> None:
        self.missing = missing

    @property
    def settings(self) -> pandas.DataFrame | None:
        """A row for each of `selected`, with every numeric property, `x`, `y`, and the slack of just these figures.

        The slack is `slack_deg`, `slack_m`, and of the tilt `slack_up` and `slack_down`. A design's figures are
        rounded, and pass a check. Its `lon` and `lat` are NaN where they need every digit.
        """
        return None

    @property
    def views(self) -> Sequence[CameraView]:
        """One for each sensor that is aimed or has a picture."""
        return ()

    @property
    def crossings(self) -> Sequence[Crossing]:
        """In order along the perimeter. They are numbered from 1."""
        return ()
