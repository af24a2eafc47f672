"""The targets along a perimeter, as straight pieces in 3D."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points
from ...solver.stretches import Stretches, merged, overlaps
from ..boundary import Boundary
from .terrain.ground_mesh import GroundMesh

_SHORTEST_M = 1e-7


@dataclass(frozen=True)
class TargetPieces:
    """Piece i runs from `start[i]` at the height `start_z[i]` to `end[i]` at `end_z[i]`.

    Places are on the working plane. Heights are above the terrain's datum, and NaN on unknown ground.
    """

    chainage: Stretches
    """The interval of the perimeter that each piece holds. Every owner is 0."""
    start: Points
    end: Points
    start_z: Floats
    end_z: Floats

    def __len__(self) -> int:
        return len(self.start)

    @property
    def on_known_ground(self) -> Bools:
        """Whether each piece has a height."""
        return np.asarray(~np.isnan(self.start_z + self.end_z))

    def where(self, keep: Bools | Ints) -> TargetPieces:
        """Some of the pieces."""
        chainage = self.chainage.where(keep)
        return TargetPieces(chainage, self.start[keep], self.end[keep], self.start_z[keep], self.end_z[keep])

    def parts(self, piece: Ints, low: Floats, high: Floats) -> TargetPieces:
        """Of each `piece`, the part from the share `low` to the share `high`."""
        start, end = _interpolated(self.start[piece], self.end[piece], low, high)
        start_z, end_z = _interpolated(self.start_z[piece], self.end_z[piece], low, high)
        return TargetPieces(self.chainage_of(piece, low, high), start, end, start_z, end_z)

    def chainage_of(self, piece: Ints, low: Floats, high: Floats) -> Stretches:
        """The chainage alone of `parts`."""
        whole = self.chainage.where(piece)
        return Stretches(whole.owner, *_interpolated(whole.start, whole.end, low, high))

    def within(self, stretches: Stretches) -> tuple[Ints, TargetPieces]:
        """The parts within some stretches, as (the number of the stretch, the part).

        The stretches may overlap. The pieces have to be in order, as `target_pieces` gives them.
        """
        stretch, piece, start, end = overlaps(stretches.unowned(), self.chainage)
        real = np.flatnonzero(end - start > _SHORTEST_M)
        piece = piece[real]
        parts = self.where(piece)
        # Only the pieces at the ends of a stretch are cut.
        chainage = Stretches(parts.chainage.owner, start[real], end[real])
        cut = np.flatnonzero((chainage.start > parts.chainage.start) | (chainage.end < parts.chainage.end))
        whole = parts.chainage.where(cut)
        low = (chainage.start[cut] - whole.start) / whole.lengths
        high = (chainage.end[cut] - whole.start) / whole.lengths
        parts.start[cut], parts.end[cut] = _interpolated(parts.start[cut], parts.end[cut], low, high)
        parts.start_z[cut], parts.end_z[cut] = _interpolated(parts.start_z[cut], parts.end_z[cut], low, high)
        return stretch[real], replace(parts, chainage=chainage)


def target_pieces(
    boundary: Boundary, wanted: Stretches, terrain: GroundMesh | None, target_height: float
) -> TargetPieces:
    """The targets along all that is wanted, whoever owns it, once and in order of chainage.

    A piece ends at each corner of the perimeter, and at each edge of the terrain's triangles.
    """
    first = np.searchsorted(boundary.until, wanted.start.min(initial=np.inf))
    stop = np.searchsorted(boundary.at, wanted.end.max(initial=-np.inf))
    segment = np.arange(first, stop)
    chainage = Stretches(np.zeros(len(segment), int), boundary.at[segment], boundary.until[segment])
    height = np.full(len(segment), target_height)
    segments = TargetPieces(chainage, boundary.start[segment], boundary.end[segment], height, height)
    _, level = segments.within(merged(np.zeros(len(wanted), int), wanted.start, wanted.end))
    return draped(level, terrain)


def draped(level: TargetPieces, terrain: GroundMesh | None) -> TargetPieces:
    """Pieces over level ground at height 0, laid over the terrain instead."""
    if terrain is None or not len(level):
        return level
    ground = terrain.profile(level.start, level.end)
    pieces = level.parts(ground.segment, ground.low, ground.high)
    return replace(pieces, start_z=pieces.start_z + ground.low_z, end_z=pieces.end_z + ground.high_z)


def _interpolated(start: Floats, end: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    step = end - start
    return start + low * step, start + high * step
