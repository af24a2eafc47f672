"""The stretches that solids and thin walls hide.

A sight line is blocked if it passes below an occluder, or if it reaches its target from within a solid. The second
happens where the perimeter follows a wall, and the eye looks down on the roof from behind.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, Points, cross
from ...footprints.kind import Shares
from ..buried import Flank
from ..eye_view import View
from ..hidden_stretches import HiddenStretches
from ..indexing.bearing_index import BearingIndex
from ..shadow_volumes import in_shadow
from ..spans import Spans
from ..tolerances import ON_A_LINE
from .eye_discs import EyeDiscs
from .obstacle_index import ObstacleIndex
from .obstacle_occluders import Occluders, obstacle_occluders
from .penumbras import Penumbras
from .radial_shadows import radial_shadows


def obstacle_shadows(index: ObstacleIndex, flanks: dict[int, Flank], view: View) -> Iterator[HiddenStretches]:
    """What obstacles hide of the view's targets, some at a time, owned by the eyes."""
    occluders = obstacle_occluders(index, view.eyes, view.boxes, lambda: view.horizon)
    eye_offset = _offset_from(view.targets, np.array(0j))
    is_radial = np.abs(eye_offset) <= ON_A_LINE

    from_one_place = occluders
    if view.eyes.position_error.any():
        discs = EyeDiscs(index, view.eyes)
        radius = discs.radius(occluders.spans.eye, occluders.obstacle)
        from_one_place = occluders[np.flatnonzero(radius == 0)]
        yield from _in_penumbras(*occluders.penumbras(radius), view)
        for side, flank in flanks.items():
            may_stand_on_this_side = side * eye_offset + view.eyes.position_error[view.targets.eye] > ON_A_LINE
            hidden = flank.touching.shared_out(view.chainage.where(may_stand_on_this_side))
            yield hidden.where(discs.radius(hidden.stretches.owner, hidden.blocker) > 0)

    yield from _behind_occluders(from_one_place.silhouette(), view, np.flatnonzero(~is_radial))
    for side, flank in flanks.items():
        seen_from_this_side = ~is_radial & (np.sign(eye_offset) == side)
        yield flank.touching.shared_out(view.chainage.where(seen_from_this_side))
    if is_radial.any():
        yield radial_shadows(occluders, flanks, view, np.flatnonzero(is_radial))


def _behind_occluders(occluders: Occluders, view: View, which: Ints) -> Iterator[HiddenStretches]:
    """The parts of some of the view's targets that lie in the occluders' shadow volumes."""
    which = which[np.bincount(occluders.spans.eye, minlength=len(view.eyes))[view.targets.eye[which]] > 0]
    targets = view.targets[which]
    for occluder, target in BearingIndex(targets).pairs(occluders.spans):
        pair, low, high = in_shadow(occluders.spans[occluder], targets[target])
        yield _hidden_by(occluders[occluder[pair]], view, (which[target[pair]], low, high))


def _in_penumbras(occluders: Occluders, penumbras: Penumbras, view: View) -> Iterator[HiddenStretches]:
    """The parts of the view's targets that the occluders hide from some place in their eyes' discs."""
    for occluder, target in BearingIndex(view.targets).pairs(penumbras.outermost_rays):
        pair, low, high = penumbras.clip(occluder, view.targets[target])
        yield _hidden_by(occluders[occluder[pair]], view, (target[pair], low, high))


def _hidden_by(occluders: Occluders, view: View, shares: Shares) -> HiddenStretches:
    """Shares of the view's targets, each of them behind one of the occluders, as stretches."""
    target, low, high = shares
    # A target on a wall is in view if the wall faces the eye, even if rounding has put it just behind.
    is_excused = ~occluders.is_below_the_eye & _in_line(occluders.spans, view.targets[target])
    return HiddenStretches(view.chainage_of(target, low, high), occluders.obstacle).where(~is_excused)


def _in_line(walls: Spans, targets: Spans) -> Bools:
    """Whether either of each pair lies on the other's line in plan."""
    target_offset = np.abs(_offset_from(walls, np.stack([targets.start, targets.end]))).max(axis=0)
    wall_offset = np.abs(_offset_from(targets, np.stack([walls.start, walls.end]))).max(axis=0)
    return np.asarray(np.minimum(target_offset, wall_offset) <= ON_A_LINE)


def _offset_from(lines: Spans, points: Points) -> Floats:
    """How far each point is to the left of its span's line, in metres."""
    step = lines.end - lines.start
    return np.asarray(cross(step, points - lines.start) / np.abs(step))
