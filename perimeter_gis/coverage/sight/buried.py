"""What the place of a target hides by itself: unknown ground, the surface above it, and solids right beside it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats, Ints
from ...basics.geometries import segment_lines
from ...solver.stretches import Stretches
from ..footprints.polygons import Polygons
from .hidden_stretches import NO_DATA, SURFACE, HiddenStretches
from .obstacles.obstacle_index import ObstacleIndex
from .shadow_volumes import clip_to_half_spaces
from .targets import TargetPieces
from .terrain.ground_mesh import GroundMesh
from .tolerances import ON_A_LINE, TOUCH

LEFT = 1
RIGHT = -1
"""The sides of the perimeter, looking the way that its chainage runs."""

_HAIR_M = 3e-8
"""Just more than the rounding of a coordinate."""


@dataclass(frozen=True)
class Flank:
    """Where a solid that is higher than the targets stands on one side of the perimeter.

    The two differ where a wall draws away at a sharp angle, and leaves a little room.
    """

    near: HiddenStretches
    """The solid holds the point `ON_A_LINE` to that side."""
    touching: HiddenStretches
    """A solid also holds the point a hair to that side."""


def flanks_of(level: TargetPieces, pieces: TargetPieces, obstacles: ObstacleIndex | None) -> dict[int, Flank]:
    """The LEFT and RIGHT flanks of some pieces. `level` are the same targets before the terrain cut them up."""
    nothing = HiddenStretches.of([])
    no_flanks = dict.fromkeys((LEFT, RIGHT), Flank(nothing, nothing))
    if obstacles is None:
        return no_flanks
    segment, solid = obstacles.solids_at(segment_lines(level.start, level.end), ON_A_LINE)
    if not len(segment):
        return no_flanks
    # One of each for every pair of a segment and a solid near it.
    outlines = Polygons.of(obstacles.obstacles.shapes[solid])
    start = level.start[segment]
    end = level.end[segment]
    leftward = 1j * (end - start) / np.abs(end - start)

    def in_a_solid(offset: float) -> HiddenStretches:
        """The targets that would be in a solid, and under its roof, if they were moved to the left by `offset`."""
        shift = offset * leftward
        pair, low, high = outlines.clip(np.arange(len(segment)), start + shift, end + shift)
        crossing, indoors = pieces.within(level.chainage_of(segment[pair], low, high))
        its_solid = solid[pair[crossing]]
        roof = obstacles.roofs(its_solid)
        piece, under_the_roof = _under(indoors, roof, roof)
        return HiddenStretches(under_the_roof, its_solid[piece])

    flanks = {}
    for side in (LEFT, RIGHT):
        near = in_a_solid(side * ON_A_LINE)
        flanks[side] = Flank(near, near.within(in_a_solid(side * _HAIR_M).merged()))
    return flanks


def buried_stretches(pieces: TargetPieces, surface: GroundMesh | None, flanks: dict[int, Flank]) -> HiddenStretches:
    """Where no eye could see a target: on unknown ground, under the surface, or with a solid on both sides."""
    is_known = pieces.on_known_ground
    found = [HiddenStretches.behind(NO_DATA, pieces.chainage.where(~is_known))]
    if surface is not None:
        known = pieces.where(is_known)
        top = surface.profile(known.start, known.end)
        _, covered = _under(known.parts(top.segment, top.low, top.high), top.low_z, top.high_z)
        found.append(HiddenStretches.behind(SURFACE, covered))
    found.append(flanks[LEFT].touching.within(flanks[RIGHT].touching.merged()))
    return HiddenStretches.of(found)


def _under(pieces: TargetPieces, start_top: Floats, end_top: Floats) -> tuple[Ints, Stretches]:
    """The pieces that pass below a straight top, and the chainage where they do. Nothing is below an unknown top."""
    depth = np.stack([start_top - pieces.start_z, end_top - pieces.end_z]) - TOUCH
    piece, low, high = clip_to_half_spaces([np.nan_to_num(depth, nan=-1)])
    return piece, pieces.chainage_of(piece, low, high)
