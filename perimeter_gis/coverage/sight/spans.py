"""Straight segments in 3D as their eyes see them. Both targets and occluders take this form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, cross


@dataclass(frozen=True)
class Spans:
    """Span i runs from `start[i]` to `end[i]`, with its eye, number `eye[i]`, at the origin.

    Heights are above the eye, and already lowered for the curve of the earth, so that sight lines are straight.
    """

    eye: Ints
    start: Points
    end: Points
    start_z: Floats
    end_z: Floats

    @staticmethod
    def of(several: Sequence[Spans]) -> Spans:
        """Several sets as one."""
        columns = [[getattr(one, column.name) for one in several] for column in fields(Spans)]
        return Spans(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.eye)

    def __getitem__(self, which: Ints | Bools) -> Spans:
        return Spans(self.eye[which], self.start[which], self.end[which], self.start_z[which], self.end_z[which])

    def anticlockwise(self) -> Spans:
        """The same spans, each running from right to left as its eye sees it."""
        clockwise = cross(self.start, self.end) < 0
        return Spans(
            eye=self.eye,
            start=np.where(clockwise, self.end, self.start),
            end=np.where(clockwise, self.start, self.end),
            start_z=np.where(clockwise, self.end_z, self.start_z),
            end_z=np.where(clockwise, self.start_z, self.end_z),
        )

    @cached_property
    def bearings(self) -> tuple[Floats, Floats]:
        """The least and the greatest bearing of each, in radians anticlockwise from the x axis.

        The least lies within the first turn. The greatest may pass it.
        """
        # A point at the eye has no bearing, so the span takes that of its other end.
        start = np.where(self.start == 0, self.end, self.start)
        sweep = np.angle(self.end * start.conj())
        least = (np.angle(start) + np.minimum(sweep, 0)) % math.tau
        return least, least + np.abs(sweep)
