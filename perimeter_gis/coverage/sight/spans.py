"""Straight segments in 3D as their eyes see them. Both targets and occluders take this form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, cross
from .indexing.pseudo_angles import pseudo_angle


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

    def __getitem__(self, which: Ints | Bools | slice) -> Spans:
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
        """The least and the greatest bearing of each, as pseudo-angles anticlockwise from the x axis.

        The least lies between -pi and pi. The greatest may pass pi.
        """
        at_start = pseudo_angle(self.start)
        at_end = pseudo_angle(self.end)
        # A point at the eye has no bearing, so the span takes that of its other end.
        np.copyto(at_start, at_end, where=self.start == 0)
        np.copyto(at_end, at_start, where=self.end == 0)
        least = np.minimum(at_start, at_end)
        most = np.maximum(at_start, at_end)

        # A span fills at most half a turn, so one that seems wider goes the other way round. Near half a turn the
        # angles cannot tell, and the side on which it passes the eye does.
        wide = np.flatnonzero(most - least > math.pi / 2)
        is_anticlockwise = cross(self.start[wide], self.end[wide]) > 0
        is_plainly_round = (most - least)[wide] > 1.5 * math.pi
        wraps = wide[is_plainly_round | (is_anticlockwise == (at_start[wide] > at_end[wide]))]
        least[wraps], most[wraps] = most[wraps], least[wraps] + math.tau
        return least, most
