"""Where a plan came from, and the sight lines that explain its hidden gaps. Both are saved with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

UNTITLED = "Perimeter watch plan"


@dataclass(frozen=True)
class About:
    """A plan's `title`, the ISO `date` on which it was solved, and the names of its `inputs`, without folders."""

    title: str = UNTITLED
    date: str = ""
    inputs: tuple[str, ...] = ()

    @staticmethod
    def of(plain: Mapping[str, Any]) -> About:
        """From what `asdict` gave."""
        return About(str(plain["title"]), str(plain["date"]), tuple(map(str, plain["inputs"])))


@dataclass(frozen=True)
class Profile:
    """The upright slice from a sensor to the worst hidden point of the gap in row `gap`.

    All are metres: along the line from the sensor, and heights less the curve of the earth, so that sight is
    straight. `ground` and `surface` are pairs of a distance and a height, and `blocks` have a start, an end and a top.
    """

    gap: int
    length: float
    eye: float
    target: float
    ground: list[list[float]]
    surface: list[list[float]]
    blocks: list[list[float]]

    @staticmethod
    def of(plain: Mapping[str, Any]) -> Profile:
        """From what `plain` gave."""
        lists = ([list(map(float, row)) for row in plain[name]] for name in ("ground", "surface", "blocks"))
        return Profile(int(plain["gap"]), float(plain["length"]), float(plain["eye"]), float(plain["target"]), *lists)

    def plain(self) -> dict[str, Any]:
        """As JSON can hold it."""
        return asdict(self)
