"""Targets as each sensor has them: straight pieces in 3D, relative to its eye."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, slices_of
from ...solver.stretches import Stretches
from ..boundary import Boundary
from ..footprints.kind import Shares
from ..sight.targets import TargetPieces, target_pieces
from ..sight.terrain.ground_mesh import GroundMesh

_PIECES_AT_ONCE = 50_000


@dataclass(frozen=True)
class ViewPieces:
    """Piece i holds the chainage from `at[i]` to `until[i]`, and is seen by `sensor[i]`.

    Its ends lie at `start` and `end` from the eye in plan. The target is `start_rise` and `end_rise` above the eye
    there, which is NaN on unknown ground.
    """

    sensor: Ints
    at: Floats
    until: Floats
    start: Points
    end: Points
    start_rise: Floats
    end_rise: Floats

    @staticmethod
    def of(several: Sequence[ViewPieces]) -> ViewPieces:
        """Several sets as one."""
        if len(several) == 1:
            return several[0]
        return ViewPieces(
            *(np.concatenate([getattr(one, part.name) for one in several]) for part in fields(ViewPieces))
        )

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, which: Bools | Ints) -> ViewPieces:
        return ViewPieces(*(getattr(self, part.name)[which] for part in fields(self)))

    def targets_at(self, piece: Ints, chainage: Floats) -> tuple[Points, Floats]:
        """The offset and the rise at a chainage of each piece."""
        share = (chainage - self.at[piece]) / (self.until[piece] - self.at[piece])
        offset = self.start[piece] + share * (self.end[piece] - self.start[piece])
        rise = self.start_rise[piece] + share * (self.end_rise[piece] - self.start_rise[piece])
        return offset, rise

    def chainage_of(self, shares: Shares) -> Stretches:
        """Some shares as unmerged intervals of chainage, owned by the number of their piece."""
        piece, low, high = shares
        at = self.at[piece]
        length = self.until[piece] - at
        return Stretches(piece, at + low * length, at + high * length)


@dataclass(frozen=True)
class Viewers:
    """Each sensor's `eye` and its height `eye_z`, and the ground on which targets stand.

    A target reaches from `target_height` above the ground up through `target_span`. At a distance d, the earth has
    fallen away by `fall` * d**2.
    """

    eye: Points
    eye_z: Floats
    terrain: GroundMesh | None
    fall: float
    target_height: float
    target_span: float

    def targets(self, line: Boundary, wanted: Stretches) -> TargetPieces:
        """The targets along all that any sensor wants of a line."""
        return target_pieces(line, wanted, self.terrain, self.target_height)

    def pieces(self, targets: TargetPieces, stretches: Stretches) -> tuple[Ints, ViewPieces]:
        """Some sensors' stretches as pieces, and the stretch of each piece."""
        stretch, parts = targets.within(stretches)
        sensor = stretches.owner[stretch]
        start, start_rise = self.relative(sensor, parts.start, parts.start_z)
        end, end_rise = self.relative(sensor, parts.end, parts.end_z)
        return stretch, ViewPieces(sensor, parts.chainage.start, parts.chainage.end, start, end, start_rise, end_rise)

    def pieces_in_batches(self, line: Boundary, stretches: Stretches) -> Iterator[ViewPieces]:
        """The same, a few at a time, since many sensors over fine terrain make millions."""
        if not len(stretches):
            return
        targets = self.targets(line, stretches)
        at = targets.chainage.start
        counts = np.searchsorted(at, stretches.end) - np.searchsorted(at, stretches.start) + 1
        for some in slices_of(counts, _PIECES_AT_ONCE):
            yield self.pieces(targets, stretches.where(np.arange(some.start, some.stop)))[1]

    def relative(self, sensor: Ints, place: Points, z: Floats) -> tuple[Points, Floats]:
        """The offset and the rise of a target from each sensor's eye."""
        offset = place - self.eye[sensor]
        rise = z - self.eye_z[sensor]
        return offset, rise - self.fall * (offset.real**2 + offset.imag**2) if self.fall else rise
