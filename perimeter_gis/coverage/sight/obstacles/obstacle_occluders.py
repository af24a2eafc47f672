"""The rims of roofs and the tops of thin walls, as occluders in the frames of some eyes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, cross, expand_ranges
from ..eye_view import Viewpoints
from ..horizon import Horizon
from ..spans import Spans
from ..terrain.ground_mesh import GroundMesh
from ..tolerances import EDGE_ON_M2, TALL, TOUCH
from .blind_sectors import blind_sectors, passes_through
from .obstacle_index import ObstacleIndex
from .penumbras import Penumbras

_RUNS_WORTH_CULLING = 20
"""With fewer runs of edges for each eye, building the horizon takes longer than it saves."""


@dataclass(frozen=True)
class Occluders:
    """The top edges of obstacles. Those of a solid have it on their left."""

    spans: Spans
    obstacle: Ints
    is_solid: Bools
    is_below_the_eye: Bools
    """Whether the edge is of a solid whose roof the eye looks down on."""

    @staticmethod
    def of(several: Sequence[Occluders]) -> Occluders:
        """Several sets as one."""
        return Occluders(
            Spans.of([one.spans for one in several]),
            np.concatenate([one.obstacle for one in several]),
            np.concatenate([one.is_solid for one in several]),
            np.concatenate([one.is_below_the_eye for one in several]),
        )

    def __getitem__(self, which: Ints | Bools) -> Occluders:
        return Occluders(self.spans[which], self.obstacle[which], self.is_solid[which], self.is_below_the_eye[which])

    def silhouette(self) -> Occluders:
        """The edges that hide all that the others do, turned to run anticlockwise. This is face culling.

        From below a roof, a blocked line is below it on the way in, so the front faces are enough. From above, it is
        below the roof on the way out, so the back faces are, unless the line ends at a target before it gets out.

                                       o-.
                  +-------+               `-.
            o---->x       |              +---`-.-+
                  |       |              |      `x
                front face                   back face
        """
        area = cross(self.spans.start, self.spans.end)
        is_back_face = area > 0
        is_needed = ~self.is_solid | (is_back_face == self.is_below_the_eye)
        kept = self[np.flatnonzero(is_needed & (np.abs(area) > EDGE_ON_M2))]
        return Occluders(kept.spans.anticlockwise(), kept.obstacle, kept.is_solid, kept.is_below_the_eye)

    def penumbras(self, radius: Floats) -> tuple[Occluders, Penumbras]:
        """The edges that are in the `silhouette` from somewhere within a radius above zero, and their penumbras."""
        area = cross(self.spans.start, self.spans.end)
        wanted_area = np.where(self.is_below_the_eye, area, -area)
        # The area changes by the edge's length for each metre that the eye moves across it.
        may_be_needed = ~self.is_solid | (wanted_area > -radius * np.abs(self.spans.end - self.spans.start))
        which = np.flatnonzero((radius > 0) & may_be_needed)
        kept = self[which]
        return kept, Penumbras.of(kept.spans.anticlockwise(), radius[which])


def obstacle_occluders(
    index: ObstacleIndex, eyes: Viewpoints, boxes: Floats, horizon: Callable[[], Horizon] | None = None
) -> Occluders:
    """The edges that may hide something within each eye's box. `horizon` is called only if culling would pay."""
    # A sight line from another place in the eye's disc strays from the usual one by no more than the error.
    eye, run = index.runs_in(boxes + eyes.position_error[:, None] * [-1, -1, 1, 1])
    if horizon is not None and len(run) > _RUNS_WORTH_CULLING * len(eyes):
        centre = index.run_centre[run] - eyes.position[eye]
        may_hide = horizon().may_be_hidden_by(eye, centre, index.run_radius[run] + eyes.position_error[eye])
        eye = eye[may_hide]
        run = run[may_hide]
    # From here on, each array has an entry for every pair of an eye and an edge.
    pair, edge = index.edges_of(run)
    eye = eye[pair]
    obstacle = index.edges.obstacle[edge]
    is_solid = index.solid[obstacle]
    top = index.roofs(obstacle) - TOUCH
    is_below_the_eye = is_solid & (top <= eyes.z[eye])
    # An eye on a thin wall sees both sides of it. On a solid, its blind sector takes the wall's place.
    is_at_the_eye = passes_through(index.edges, edge, eyes.position[eye])
    follows_the_ground = ~is_solid & (top < TALL / 2) & (index.terrain is not None)

    level = np.flatnonzero(~is_at_the_eye & ~follows_the_ground)
    start = index.edges.start[edge[level]]
    end = index.edges.end[edge[level]]
    spans = eyes.spans(eye[level], start, end, top[level], top[level])
    found = [Occluders(spans, obstacle[level], is_solid[level], is_below_the_eye[level])]

    mounted = np.flatnonzero(is_at_the_eye & is_solid & ~is_below_the_eye)
    if len(mounted):
        found.append(_two_sided(*blind_sectors(index.edges, edge[mounted], eye[mounted], eyes.position[eye[mounted]])))
    sloping = np.flatnonzero(~is_at_the_eye & follows_the_ground)
    if len(sloping) and index.terrain is not None:
        found.append(_two_sided(*_along_the_ground(index, index.terrain, edge[sloping], eye[sloping], eyes)))
    return Occluders.of(found) if len(found) > 1 else found[0]


def _two_sided(spans: Spans, obstacle: Ints) -> Occluders:
    """Occluders that block from either side, as a thin wall does."""
    never = np.zeros(len(spans), bool)
    return Occluders(spans, obstacle, is_solid=never, is_below_the_eye=never)


def _along_the_ground(
    index: ObstacleIndex, terrain: GroundMesh, edge: Ints, eye: Ints, eyes: Viewpoints
) -> tuple[Spans, Ints]:
    """Edges of thin walls, cut into pieces whose tops are straight, and the wall of each."""
    distinct, segment = np.unique(edge, return_inverse=True)
    ground = terrain.profile(index.edges.start[distinct], index.edges.end[distinct])
    first_piece = np.searchsorted(ground.segment, segment, side="left")
    stop_piece = np.searchsorted(ground.segment, segment, side="right")
    pair, piece = expand_ranges(first_piece, stop_piece)

    edge = edge[pair]
    origin = index.edges.start[edge]
    step = index.edges.end[edge] - origin
    wall = index.edges.obstacle[edge]
    height = index.obstacles.height[wall] - TOUCH
    spans = eyes.spans(
        eye[pair],
        start=origin + ground.low[piece] * step,
        end=origin + ground.high[piece] * step,
        start_z=np.nan_to_num(ground.low_z[piece] + height, nan=TALL),
        end_z=np.nan_to_num(ground.high_z[piece] + height, nan=TALL),
    )
    return spans, wall
