r"""An eye on a solid's wall, and below its roof, is blind on every bearing that leads into the solid.

Its own wall cannot say so, because a wall that is seen edge-on casts no shadow. So a small bite is taken out of the
solid around the eye. That leaves the eye in the open, behind a chain of ordinary occluders:

     / / / / / solid / / / / / / /
     / / / / /  _____  / / / / / /
     / / / / / /     \ / / / / / /
    +---------+   o   +----------+
    corner       eye        corner
    behind                   ahead
"""

from __future__ import annotations

import math

import numpy as np

from ....basics.arrays import Bools, Ints, Points, cross, expand_ranges
from ....basics.geometries import distance_to_segments
from ..spans import Spans
from ..tolerances import ON_A_LINE, TALL
from .obstacle_edges import ObstacleEdges

_BITE_M = 0.02
_CHORDS = 3
"""With three, each chord spans less than half a turn, even in the sharpest inner corner."""


def passes_through(edges: ObstacleEdges, edge: Ints, position: Points) -> Bools:
    """Whether each edge passes through a position in plan."""
    start = edges.start[edge]
    end = edges.end[edge]
    # Few edges are even in line with their position, and that is quicker to test.
    step = end - start
    passes = np.abs(cross(position - start, step)) <= 2 * ON_A_LINE * np.abs(step)
    in_line = np.flatnonzero(passes)
    passes[in_line] = distance_to_segments(position[in_line], start[in_line], end[in_line]) <= ON_A_LINE
    return np.asarray(passes)


def blind_sectors(edges: ObstacleEdges, edge: Ints, eye: Ints, position: Points) -> tuple[Spans, Ints]:
    """The occluders for eyes that stand on edges of solids, and the solid of each. The arrays are in step."""
    # An eye at a corner is on several edges in a row. Only the two outer ends of that row bound the sector.
    leads_off = np.flatnonzero(~passes_through(edges, edges.after(edge), position))
    leads_in = np.flatnonzero(~passes_through(edges, edges.before(edge), position))
    ahead = edges.end[edge[leads_off]] - position[leads_off]
    behind = edges.start[edge[leads_in]] - position[leads_in]
    solid = edges.obstacle[edge]
    eye_and_solid = eye + 1j * solid
    behind = behind[_next_anticlockwise(ahead, eye_and_solid[leads_off], behind, eye_and_solid[leads_in])]

    # The solid is on the left of its edges, so it fills the turn from the corner ahead to the corner behind.
    angle = np.angle(behind / ahead) % math.tau
    turns = np.exp(1j * angle[:, None] * np.linspace(0, 1, _CHORDS + 1))
    bite = _BITE_M * (ahead / np.abs(ahead))[:, None] * turns
    chain = np.column_stack([ahead, bite, behind])  # (sectors, points)
    sector = np.repeat(leads_off, chain.shape[1] - 1)
    tall = np.full(len(sector), TALL)
    return Spans(eye[sector], chain[:, :-1].ravel(), chain[:, 1:].ravel(), tall, tall), solid[sector]


def _next_anticlockwise(ways: Points, group: Points, others: Points, other_group: Points) -> Ints:
    """For each way, the first of the `others` of its group that it meets as it turns anticlockwise.

    There is a choice only where a courtyard touches another ring of its solid, right at the eye.
    """
    order = np.argsort(other_group)
    first = np.searchsorted(other_group[order], group, side="left")
    stop = np.searchsorted(other_group[order], group, side="right")
    way, place = expand_ranges(first, stop)
    other = order[place]
    angle = np.angle(others[other] / ways[way]) % math.tau
    by_angle = np.lexsort((angle, way))
    return np.asarray(other[by_angle[np.searchsorted(way, np.arange(len(ways)))]])
