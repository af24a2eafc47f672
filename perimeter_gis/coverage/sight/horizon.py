r"""Horizon culling: a quick test that rules out whole blocks of ground, and whole buildings, as occluders.

The bearings around each eye are cut into bins. Each bin keeps the distance of its farthest target, and the slope of its
lowest sight line. What lies beyond the first, or wholly under the second, hides nothing.

    eye o--..__
               ``--..__  lowest sight line
          ___          ``--..__
         /   \                 ``x  farthest target     ___
    ____/under\__________________|_____________________/beyond
"""

from __future__ import annotations

import math

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, expand_ranges
from .indexing.pseudo_angles import MOST_STRETCH, pseudo_angle
from .spans import Spans
from .tolerances import TALL

_BINS = 256
"""A power of two, so that `& _LAST_BIN` wraps a bin's number around the circle."""

_LAST_BIN = _BINS - 1
_FLOOR_LOG2 = np.log2(np.maximum(np.arange(_BINS + 1), 1)).astype(int)
_NEAREST_M = 1e-9

_ROUNDING = 1e-5
"""In radians, or as a share. It allows for single precision, which halves the work."""


class Horizon:
    """For each eye and bin of bearings, how far and how low its sight lines go."""

    def __init__(self, targets: Spans, eye_count: int) -> None:
        far, dip = _farthest_and_deepest(targets)
        far += _ROUNDING * far
        dip += _ROUNDING * np.abs(dip)

        least, most = targets.bearings
        target, bin_number = expand_ranges(_bin(least), _bin(most) + 1)
        place = targets.eye[target] * _BINS + (bin_number & _LAST_BIN)
        self._far = _sparse_table(place, far.astype(np.float32)[target], eye_count)
        self._dip = _sparse_table(place, dip.astype(np.float32)[target], eye_count)

    def may_be_hidden_by(
        self, eye: Ints, centre: Points, radius: Floats, top: Floats | float = TALL, fall: float = 0.0
    ) -> Bools:
        """Whether anything within a disc, and no higher than `top`, could hide a target. It errs towards yes.

        `centre` and `top` are relative to the eye. `top` is not yet lowered by `fall` times the distance squared.
        """
        distance = np.abs(centre)
        near = np.maximum(distance - radius, _NEAREST_M)
        far = distance + radius
        # The tangent of the half angle that the disc fills is more than that angle, and quicker to find.
        half_angle = np.minimum(MOST_STRETCH * radius / np.sqrt(near * far), math.pi) + _ROUNDING
        bearing = pseudo_angle(centre)
        head, tail = self._table_entries(eye, _bin(bearing - half_angle), _bin(bearing + half_angle) + 1)
        farthest_target = np.maximum(self._far.take(head), self._far.take(tail))
        deepest_dip = np.maximum(self._dip.take(head), self._dip.take(tail))

        lowered_top = top - fall * near**2
        slope_to_top = np.maximum(lowered_top / near, lowered_top / far)
        return np.asarray((near <= farthest_target) & (-slope_to_top < deepest_dip))

    def _table_entries(self, eye: Ints, first: Ints, stop: Ints) -> tuple[Ints, Ints]:
        """The two entries of a sparse table, as flat indices, that together span the bins `first:stop`."""
        count = np.minimum(stop - first, _BINS)
        level = _FLOOR_LOG2.take(count)
        row = level * self._far.shape[1] + eye * _BINS
        second = first + count - (1 << level)
        return row + (first & _LAST_BIN), row + (second & _LAST_BIN)


def _farthest_and_deepest(spans: Spans) -> tuple[Floats, Floats]:
    """Upper bounds, all along each span, on its distance and on its dip: the slope of a sight line downward."""
    to_start = np.maximum(np.abs(spans.start), _NEAREST_M)
    to_end = np.maximum(np.abs(spans.end), _NEAREST_M)
    dip = np.maximum(-spans.start_z / to_start, -spans.end_z / to_end)
    # Between its ends a span comes nearer, by a factor of no less than the cosine of half the angle that it fills.
    cosine = (spans.start * spans.end.conj()).real / (to_start * to_end)
    half_cosine = np.sqrt(np.maximum((1 + cosine) / 2 - 1e-12, 1e-24))
    return np.maximum(to_start, to_end), np.maximum(dip, dip / half_cosine)


def _sparse_table(place: Ints, values: Floats, eye_count: int) -> Floats:
    """A table for range maxima, of shape (levels, eyes * bins).

    An entry of level k is the greatest value in the 2**k bins from there on, around the circle.
    """
    table = np.empty((_BINS.bit_length(), eye_count * _BINS), np.float32)
    table[0] = -np.inf
    np.maximum.at(table[0], place, values)
    for level in range(1, len(table)):
        half = 2 ** (level - 1)
        np.maximum(table[level - 1, :-half], table[level - 1, half:], out=table[level, :-half])
        # The last bins of each eye go on with its own first bins, and not with the next eye's.
        below = table[level - 1].reshape(eye_count, _BINS)
        table[level].reshape(eye_count, _BINS)[:, -half:] = np.maximum(below[:, -half:], below[:, :half])
    return table


def _bin(angle: Floats) -> Ints:
    return np.floor(angle * (_BINS / math.tau)).astype(int)
