"""What every kind of footprint can do, and the parts of segments in which they answer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Objects, Points

Shares = tuple[Ints, Floats, Floats]
"""Which pair, and from what share of its segment to what share. A pair can have several, or none."""

SomeKind = TypeVar("SomeKind", bound="Kind")


@dataclass(frozen=True)
class Kind(ABC):
    """Footprints of one kind, as an array for each measure. Each lies within `radius` of its `centre`.

    A footprint is what its sensor holds at every aim and place that its errors allow.
    """

    centre: Points
    radius: Floats

    def __getitem__(self: SomeKind, which: Ints | Bools) -> SomeKind:
        return type(self)(*(getattr(self, field.name)[which] for field in fields(self)))

    @property
    def width(self) -> Floats:
        """Half the size of each, across its narrow way."""
        return self.radius

    @property
    def growth(self) -> Floats:
        """The most that a rim moves for each metre of added range."""
        return np.ones(len(self.radius))

    @property
    def is_convex(self) -> Bools:
        """Which are known to be convex."""
        return np.zeros(len(self.radius), bool)

    @property
    def sees_something(self) -> Bools:
        """Which have any area."""
        return np.asarray(self.width > 0)

    @abstractmethod
    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        """The parts of segment i that footprint `which[i]` holds."""

    @abstractmethod
    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        """Whether each footprint surely holds all of its disc, and whether it may hold any."""

    @abstractmethod
    def outlines(self, sides: int) -> Objects:
        """Polygons that lie within the footprints, with about `sides` sides to a full turn."""

    @abstractmethod
    def eroded(self, margin: Floats, sides: int) -> Kind:
        """Footprints that lie at least `margin` inside these."""

    @abstractmethod
    def added_range(self, which: Ints, path: Points) -> Floats:
        """The metres of range that each needs to hold all of a path; infinite if range alone cannot do it."""


def where_positive(value: Floats, slope: Floats) -> tuple[Floats, Floats]:
    """The t for which value + t * slope is zero or more."""
    root = -value / np.where(slope == 0, 1, slope)
    never = (slope == 0) & (value < 0)
    return np.where(slope > 0, root, np.where(never, np.inf, -np.inf)), np.where(slope < 0, root, np.inf)


def not_empty(shares: Shares) -> Shares:
    """The shares that have a length."""
    pair, low, high = shares
    keep = np.flatnonzero(low < high)
    return pair[keep], low[keep], high[keep]


def together(*several: Shares) -> Shares:
    """Several sets of shares as one."""
    pair, low, high = (np.concatenate(column) for column in zip(*several, strict=True))
    return pair, low, high


def less_one_interval(shares: Shares, low: Floats, high: Floats) -> Shares:
    """The shares less the interval from `low[pair]` to `high[pair]`, which may be empty."""
    pair, begin, finish = shares
    is_real = low < high
    low = np.where(is_real, low, np.inf)[pair]
    high = np.where(is_real, high, np.inf)[pair]
    before = (pair, begin, np.minimum(finish, low))
    after = (pair, np.maximum(begin, high), finish)
    return not_empty(together(before, after))


def whole_segments(count: int) -> Shares:
    """All of each segment."""
    return np.arange(count), np.zeros(count), np.ones(count)


def within_circle(origin: Points, step: Points, radius: Floats) -> tuple[Floats, Floats]:
    """The t for which origin + t * step is within `radius` of zero. The two are equal if there is none."""
    length = np.abs(step)
    relative = origin * step.conj() / length
    across = np.abs(relative.imag)
    # A product, not a difference of squares, which would lose its digits near a tangent.
    half_chord = np.sqrt(np.maximum(radius - across, 0) * (radius + across))
    return (-relative.real - half_chord) / length, (-relative.real + half_chord) / length
