"""The shadows of obstacles on radial targets: those that run straight towards their eye, or away from it.

All sight lines to such a piece are one line in plan. If that line grazes a corner or follows a wall, rounding would
decide for the whole piece. So it is moved `ON_A_LINE` to each side, and a target is hidden only if both lines are
blocked. Sight then passes along one building, but not between two that touch.

                  +-----+
          - - - - | - - | - - - - - - - - - -   left line: blocked
    eye o         +-----+      ===========      targets: seen
          - - - - - - - - - - - - - - - - - -   right line: clear

Each of the two lines is blocked by the usual rule: it passes below an occluder, or it ends within a solid.
"""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Ints, Points
from ...footprints.kind import Shares
from ..buried import LEFT, RIGHT, Flank
from ..eye_view import View
from ..hidden_stretches import HiddenStretches
from ..indexing.bearing_index import BearingIndex
from ..shadow_volumes import clip_to_half_spaces
from ..spans import Spans
from ..tolerances import ON_A_LINE
from .obstacle_occluders import Occluders


def radial_shadows(occluders: Occluders, flanks: dict[int, Flank], view: View, which: Ints) -> HiddenStretches:
    """What obstacles hide of some radial targets of the view, owned by the eyes.

    The occluders must not be face culled: a wall that is nearly edge-on can face one line and not the other.
    """
    targets = view.targets[which]
    occluders = occluders[np.isin(occluders.spans.eye, targets.eye)]
    # The sides are those of the perimeter, as for the flanks.
    blocked = {side: [flank.near.shared_out(view.chainage.where(which))] for side, flank in flanks.items()}

    # The eye, the target and the moved line may each be ON_A_LINE from the piece's own line.
    nearest_end = np.minimum(np.abs(occluders.spans.start), np.abs(occluders.spans.end))
    margin = np.minimum(3 * ON_A_LINE / nearest_end, 1)
    for occluder, target in BearingIndex(targets).pairs(occluders.spans, margin):
        edges = occluders.spans[occluder]
        pieces = targets[target]
        for side, found in blocked.items():
            pair, low, high = _blocked_beside(edges, pieces, side * ON_A_LINE)
            chainage = view.chainage_of(which[target[pair]], low, high)
            found.append(HiddenStretches(chainage, occluders.obstacle[occluder[pair]]))

    left = HiddenStretches.of(blocked[LEFT])
    right = HiddenStretches.of(blocked[RIGHT])
    # The blockers on both sides share the blame.
    return HiddenStretches.of([left.within(right.merged()), right.within(left.merged())])


def _blocked_beside(edges: Spans, targets: Spans, offset: float) -> Shares:
    """The shares of target i that edge i hides, along the line that lies `offset` to the target's left."""
    step = targets.end - targets.start
    unturn = step.conj() / np.abs(step)
    moved_line = (targets.start * unturn).imag + offset

    def along_the_line(points: Points) -> Points:
        """The real part runs along the moved line, from abreast of the eye. The imaginary part is across it."""
        return np.asarray(points * unturn - 1j * moved_line)

    start = along_the_line(edges.start)
    end = along_the_line(edges.end)
    pair = np.flatnonzero((start.imag > 0) != (end.imag > 0))
    share = start.imag[pair] / (start.imag - end.imag)[pair]
    crossing = start.real[pair] + share * (end - start).real[pair]
    top = edges.start_z[pair] + share * (edges.end_z - edges.start_z)[pair]

    # Measured towards the crossing, a target on the far side of the eye is at a negative distance.
    target_places = along_the_line(np.stack([targets.start, targets.end])).real[:, pair]  # (2, crossings)
    target_distance = target_places * np.copysign(1, crossing)
    target_z = np.stack([targets.start_z[pair], targets.end_z[pair]])
    behind_the_edge = target_distance - np.abs(crossing)
    below_its_top = top * target_distance - target_z * np.abs(crossing)
    kept, low, high = clip_to_half_spaces([behind_the_edge, below_its_top])
    return pair[kept], low, high
