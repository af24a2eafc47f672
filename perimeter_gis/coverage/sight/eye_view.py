"""A batch of eyes, and the targets that each one looks at, moved into that eye's own frame."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...basics.arrays import Floats, Ints, Points, as_xy, expand_ranges, run_edges
from ...solver.stretches import Stretches
from .horizon import Horizon
from .indexing.boxes import bounds_of_runs
from .spans import Spans
from .targets import TargetPieces
from .tolerances import ON_A_LINE

_SHORTEST_HALF_M = 1e-6


@dataclass(frozen=True)
class Viewpoints:
    """Eyes on the working plane. At a distance d from one, the earth has fallen away by `fall` * d**2."""

    position: Points
    z: Floats
    fall: float
    position_error: Floats

    def __len__(self) -> int:
        return len(self.position)

    def relative(self, eye: Ints, at: Points, z: Floats) -> tuple[Points, Floats]:
        """Points of the site in the frames of their eyes, as `Spans` holds them."""
        offset = at - self.position[eye]
        return offset, self.lowered(offset, z - self.z[eye])

    def lowered(self, offset: Points, z: Floats) -> Floats:
        """Heights at some offsets from an eye, less the fall of the earth."""
        return np.asarray(z - self.fall * (offset.real**2 + offset.imag**2))

    def spans(self, eye: Ints, start: Points, end: Points, start_z: Floats, end_z: Floats) -> Spans:
        """Segments of the site in the frames of their eyes."""
        start, start_z = self.relative(eye, start, start_z)
        end, end_z = self.relative(eye, end, end_z)
        return Spans(eye, start, end, start_z, end_z)


class View:
    """Eye i looks at stretch i of `wanted`. `targets` has a span for each piece of each stretch, in order of eye."""

    def __init__(self, eyes: Viewpoints, wanted: Stretches, pieces: TargetPieces) -> None:
        eye, pieces = pieces.within(wanted)
        eye, pieces = _split_at_the_eyes(eye, pieces, eyes.position[eye])
        self.eyes = eyes
        self.targets = eyes.spans(eye, pieces.start, pieces.end, pieces.start_z, pieces.end_z)
        self.chainage = Stretches(eye, pieces.chainage.start, pieces.chainage.end)
        """The interval of the perimeter that each target holds, owned by its eye."""

    def chainage_of(self, target: Ints, low: Floats, high: Floats) -> Stretches:
        """Of each target, the interval from the share `low` to the share `high`, owned by its eye."""
        whole = self.chainage.where(target)
        length = whole.lengths
        return Stretches(whole.owner, whole.start + low * length, whole.start + high * length)

    @cached_property
    def horizon(self) -> Horizon:
        """For culling what cannot hide these targets."""
        return Horizon(self.targets, len(self.eyes))

    @cached_property
    def boxes(self) -> Floats:
        """The bounds of each eye and its targets on the working plane, of shape (eyes, 4): west, south, east, north."""
        first, _ = run_edges(np.diff(self.targets.eye, prepend=-1) == 0)
        has_targets = self.targets.eye[first]
        relative = np.zeros((len(self.eyes), 4))
        of_targets = bounds_of_runs(self.targets.start, self.targets.end, first)
        relative[has_targets, :2] = np.minimum(of_targets[:, :2], 0)
        relative[has_targets, 2:] = np.maximum(of_targets[:, 2:], 0)
        return np.asarray(relative + np.tile(as_xy(self.eyes.position), 2))


def _split_at_the_eyes(eye: Ints, pieces: TargetPieces, position: Points) -> tuple[Ints, TargetPieces]:
    """Cut each piece that passes under its eye, because its two halves lie on opposite bearings."""
    step = pieces.end - pieces.start
    length = np.abs(step)
    # The eye's place in units of the piece: the real part is along it, and the imaginary part across.
    foot = (position - pieces.start) / step
    is_in_line = np.abs(foot.imag) * length <= ON_A_LINE
    shorter_half = np.minimum(foot.real, 1 - foot.real) * length
    is_cut = is_in_line & (shorter_half > _SHORTEST_HALF_M)
    if not is_cut.any():
        return eye, pieces
    piece, half = expand_ranges(np.zeros(len(eye), int), 1 + is_cut)
    cut = np.where(is_cut, foot.real, 1)[piece]
    low = np.where(half == 0, 0, cut)
    high = np.where(half == 0, cut, 1)
    return eye[piece], pieces.parts(piece, low, high)
