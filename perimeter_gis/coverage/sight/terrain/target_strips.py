r"""Runs of draped targets, each held in one upright strip, so that most shadows are settled a run at a time.

 ______________________  ceiling: what hides this, hides the targets
  /\    __/\      /\__
_/  \__/    \____/       the targets, on one straight side of the perimeter
_______________________  floor: what does not hide this, hides no target
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....basics.arrays import Floats, run_edges
from ....solver.stretches import Stretches
from ..targets import TargetPieces

PIECES_PER_STRIP = 8
"""Longer strips are fewer, but higher, and leave more to be settled piece by piece."""

_ROUNDING_M = 1e-6


@dataclass(frozen=True)
class TargetStrips:
    """The `pieces` lie between the `floors` and ceilings that are `height` above those, in the frame of any eye."""

    pieces: TargetPieces
    floors: TargetPieces
    height: Floats

    @staticmethod
    def of(level: TargetPieces, pieces: TargetPieces, fall: float) -> TargetStrips:
        """`pieces` are those on known ground, and `level` the same targets before the terrain cut them up."""
        chainage = pieces.chainage
        side = np.searchsorted(level.chainage.start, (chainage.start + chainage.end) / 2, side="right")
        follows_on = (np.diff(side) == 0) & (chainage.start[1:] - chainage.end[:-1] < _ROUNDING_M)
        side_first, side_last = run_edges(np.append(False, follows_on))
        place_on_side = np.arange(len(pieces)) - np.repeat(side_first, side_last + 1 - side_first)
        first, last = run_edges(place_on_side % PIECES_PER_STRIP != 0)
        strip = np.repeat(np.arange(len(first)), last + 1 - first)

        # The chord joins a strip's first target to its last. The shape is (2, pieces): their starts, and their ends.
        start = pieces.start[first]
        length = np.abs(pieces.end[last] - start)
        share = np.abs(np.stack([pieces.start, pieces.end]) - start[strip]) / np.maximum(length, _ROUNDING_M)[strip]
        start_z = pieces.start_z[first]
        end_z = pieces.end_z[last]
        chord_z = start_z[strip] + share * (end_z - start_z)[strip]
        over_the_chord = np.stack([pieces.start_z, pieces.end_z]) - chord_z
        # The curve of the earth bends a chord by the same amount for every eye.
        margin = fall * length**2 / 4 + _ROUNDING_M
        lowest = np.minimum.reduceat(over_the_chord.min(axis=0), first) - margin
        highest = np.maximum.reduceat(over_the_chord.max(axis=0), first) + margin

        held = Stretches(chainage.owner[first], chainage.start[first], chainage.end[last])
        floors = TargetPieces(held, start, pieces.end[last], start_z + lowest, end_z + lowest)
        return TargetStrips(pieces, floors, highest - lowest)

    def height_over(self, parts: Stretches) -> Floats:
        """The `height` of the strip that holds each of some intervals."""
        strip = np.searchsorted(self.floors.chainage.start, (parts.start + parts.end) / 2, side="right") - 1
        return np.asarray(self.height[strip])
