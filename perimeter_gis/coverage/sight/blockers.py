"""Solids and walls: their edges, their roofs, and what is on them or in them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy, cross, expand_ranges, run_edges
from ...basics.geometries import POLYGON, diagonals, distance_to_segments, only, segments_of
from ...model.ground import Obstacles
from .curtains import ON_A_LINE, TALL, TOUCH, Fan, Meeting, Pairing, Spans
from .ground_mesh import GroundMesh

DEEPEST_M = 0.5
"""A sensor this far inside a solid is taken as on its wall."""

_EDGES_A_RUN = 8
_RUNS_WORTH_A_FAN = 20
_WEDGE_M = 0.02


@dataclass(frozen=True)
class Edges:
    """Curtains, the obstacle of each, and whether sight lines leave a solid there instead of entering it."""

    spans: Spans
    obstacle: Ints
    leaving: Bools


class Blockers:
    """Edge i runs from `start[i]` to `end[i]`, with any solid on its left. Runs of a few edges are indexed."""

    def __init__(self, obstacles: Obstacles, terrain: GroundMesh | None) -> None:
        self.obstacles, self._terrain = obstacles, terrain
        self.solid: Bools = shapely.get_dimensions(obstacles.shapes) == POLYGON
        # Making geometries is slow, so only a solid with a courtyard is taken apart.
        holed = shapely.get_num_interior_rings(obstacles.shapes) > 0
        rings, polygon = shapely.get_rings(only(obstacles.shapes, holed), return_index=True)
        lines, owner = np.append(obstacles.shapes[~holed], rings), np.append(np.flatnonzero(~holed), polygon)
        is_outer = np.append(np.ones(len(lines) - len(rings), bool), np.diff(polygon, prepend=-1) != 0)
        start, end, line = segments_of(lines)
        first, last = run_edges(np.diff(line, prepend=-1) == 0)
        origin = np.repeat(start[first], last + 1 - first)
        anticlockwise = np.bincount(line, cross(start - origin, end - origin), len(lines)) > 0
        turned, edge = (self.solid[owner] & (anticlockwise != is_outer))[line], np.arange(len(line))
        edge = np.where(turned, np.repeat(first + last, last + 1 - first) - edge, edge)
        self.start, self.end = np.where(turned, end[edge], start), np.where(turned, start[edge], end)
        self.owner: Ints = owner[line]
        self._before, self._after = np.arange(len(line)) - 1, np.arange(len(line)) + 1
        self._before[first], self._after[last] = last, first

        self._runs = np.append(
            np.flatnonzero((np.arange(len(line)) - np.repeat(first, last + 1 - first)) % _EDGES_A_RUN == 0), len(line)
        )
        ends = as_xy(self.start), as_xy(self.end)
        low, high = (pick.reduceat(pick(*ends), self._runs[:-1]) for pick in (np.minimum, np.maximum))
        self._centre, self._radius = as_points(low + high) / 2, np.abs(as_points(high - low)) / 2 + ON_A_LINE
        of_run = line[self._runs[:-1]]
        boxes, partial = lines[of_run], np.bincount(of_run)[of_run] > 1
        boxes[partial] = shapely.linestrings(np.stack([low, high], axis=1)[partial])
        # One tree holds runs and solids. Most buildings are a single run, and need only one entry.
        is_whole, others = ~partial & (self.solid & ~holed)[owner[of_run]], self.solid.copy()
        others[owner[of_run[is_whole]]] = False
        self._tree = shapely.STRtree(np.append(boxes, obstacles.shapes[others]))
        self._solid_of_entry = np.append(np.where(is_whole, owner[of_run], -1), np.flatnonzero(others))
        self._roofs = np.minimum(obstacles.height, TALL)
        if terrain is not None:
            self._roofs[self.solid & (obstacles.height < TALL)] = np.nan

    def roofs(self, which: Ints) -> Floats:
        """The level of each solid's roof: its height above the highest ground on its outline, if all that is known."""
        new = np.unique(which[np.isnan(self._roofs[which])])
        if len(new) and self._terrain is not None:
            edges = np.flatnonzero(np.isin(self.owner, new))
            ground = self._terrain.profile(self.start[edges], self.end[edges])
            self._roofs[new] = -np.inf
            owner = self.owner[edges[ground.segment]]
            top = np.nan_to_num(np.maximum(ground.low_z, ground.high_z) + self.obstacles.height[owner], nan=TALL)
            np.maximum.at(self._roofs, owner, top)
        return np.asarray(self._roofs[which])

    def within(self, boxes: Floats) -> tuple[Ints, Ints]:
        """Pairs of a box and a run of edges that may reach into it."""
        box, entry = self._tree.query(diagonals(boxes, ON_A_LINE))
        is_run = entry < len(self._centre)
        return box[is_run], entry[is_run]

    def edges(self, eyes: Points, eye_z: Floats, boxes: Floats, fan: Callable[[], Fan] | None, fall: float) -> Edges:
        """The curtains that may hide something in each eye's box, which is relative to it."""
        eye, run = self.within(boxes + np.tile(as_xy(eyes), 2))
        if fan is not None and len(run) > _RUNS_WORTH_A_FAN * len(eyes):
            keep = fan().may_be_hidden_by(eye, self._centre[run] - eyes[eye], self._radius[run], np.array(TALL), 0)
            eye, run = eye[keep], run[keep]
        pair, edge = expand_ranges(self._runs[run], self._runs[run + 1])
        eye, owner = eye[pair], self.owner[edge]
        start, end, top = (
            self.start[edge] - eyes[eye],
            self.end[edge] - eyes[eye],
            self.roofs(owner) - eye_z[eye] - TOUCH,
        )
        at_the_eye, solid = distance_to_segments(np.array(0j), start, end) <= ON_A_LINE, self.solid[owner]
        # From below a roof, a blocked line meets a wall on its way in. From above, it meets one on its way out.
        leaving = solid & (top <= 0)
        keep = np.flatnonzero(~at_the_eye & (~solid | ((cross(start, end) > 0) == leaving)))
        follows = np.zeros(len(keep), bool) if self._terrain is None else (~solid & (top < TALL / 2))[keep]
        flat, mounted = keep[~follows], np.flatnonzero(at_the_eye & solid & ~leaving)
        parts = [
            (eye[flat], start[flat], end[flat], top[flat], top[flat], owner[flat], leaving[flat]),
            self._wedges(eye[mounted], edge[mounted], eyes),
            *([self._along_the_ground(eye[keep[follows]], edge[keep[follows]], eyes, eye_z)] if follows.any() else []),
        ]
        eye, start, end, start_z, end_z, owner, leaving = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )
        spans = Spans(eye, start, end, start_z - fall * np.abs(start) ** 2, end_z - fall * np.abs(end) ** 2)
        return Edges(spans.anticlockwise(), owner, leaving)

    def solids_at(self, geometries: Objects, distance: float) -> tuple[Ints, Ints]:
        """Pairs of a geometry and a solid that comes within a distance of it."""
        one, entry = self._tree.query(diagonals(shapely.bounds(geometries), distance))
        solid = self._solid_of_entry[entry]
        one, solid = one[solid >= 0], solid[solid >= 0]
        near = shapely.distance(geometries[one], self.obstacles.shapes[solid]) <= distance
        return one[near], solid[near]

    def way_out(self, position: Points, z: Floats) -> tuple[Points, Floats, Ints]:
        """For eyes within solids and under their roofs: the nearest point of an outer wall, the roof, and the solid.

        The others get their own position, minus infinity and -1. Solids that touch count as one.
        """
        points, out = shapely.points(as_xy(position)), position.copy()
        roof, within = np.full(len(out), -np.inf), np.full(len(out), -1)
        eye, solid = self.solids_at(points, ON_A_LINE)
        roofs = self.roofs(solid)
        under = np.flatnonzero(roofs - TOUCH > z[eye])
        under = under[np.argsort(roofs[under])]
        roof[eye[under]], within[eye[under]] = roofs[under], solid[under]
        enclosed = np.flatnonzero(within >= 0)
        blocks = self.obstacles.shapes[within[enclosed]]
        eye, solid = self.solids_at(points[enclosed], 2 * DEEPEST_M)
        higher = self.roofs(solid) - TOUCH > z[enclosed[eye]]
        eye, solid = eye[higher], solid[higher]
        for one in np.flatnonzero(np.bincount(eye) > 1):
            grown = shapely.buffer(self.obstacles.shapes[solid[eye == one]], ON_A_LINE, join_style="mitre")
            blocks[one] = shapely.union_all(grown).buffer(-ON_A_LINE, join_style="mitre")
        wall = as_points(shapely.get_coordinates(shapely.shortest_line(shapely.boundary(blocks), points[enclosed])))[
            ::2
        ]
        inside = np.abs(wall - position[enclosed]) > ON_A_LINE
        out[enclosed[inside]] = wall[inside]
        return out, roof, within

    def _wedges(self, eye: Ints, edge: Ints, eyes: Points) -> tuple[Any, ...]:
        """Three small curtains that close off the inside of a solid, for each eye on its outline."""
        start, end, before, after = self.start[edge], self.end[edge], self._before[edge], self._after[edge]
        at_start, at_end = (
            (np.abs(corner - eyes[eye]) <= 3 * ON_A_LINE)
            & (distance_to_segments(eyes[eye], self.start[other], self.end[other]) <= ON_A_LINE)
            for corner, other in ((start, before), (end, after))
        )
        # At a corner, the edge that starts there makes the wedge.
        onward, back = (
            (end - start)[~at_end],
            (np.where(at_start, self.start[before], 2 * start - end) - start)[~at_end],
        )
        rim = (
            _WEDGE_M
            * (onward / np.abs(onward))[:, None]
            * np.exp(1j * (np.angle(back / onward) % math.tau)[:, None] * np.arange(4) / 3)
        )
        eye, owner = np.repeat(eye[~at_end], 3), np.repeat(self.owner[edge[~at_end]], 3)
        tall = np.full(len(eye), TALL)
        return eye, rim[:, :3].ravel(), rim[:, 1:].ravel(), tall, tall, owner, np.zeros(len(eye), bool)

    def _along_the_ground(self, eye: Ints, edge: Ints, eyes: Points, eye_z: Floats) -> tuple[Any, ...]:
        """Walls in pieces whose tops are straight."""
        distinct, which = np.unique(edge, return_inverse=True)
        ground = cast("GroundMesh", self._terrain).profile(self.start[distinct], self.end[distinct])
        pair, piece = expand_ranges(np.searchsorted(ground.segment, which), np.searchsorted(ground.segment, which + 1))
        eye, edge, owner = eye[pair], edge[pair], self.owner[edge[pair]]
        at = (
            self.start[edge] - eyes[eye] + share[piece] * (self.end - self.start)[edge]
            for share in (ground.low, ground.high)
        )
        top = (
            np.nan_to_num(z[piece] + self.obstacles.height[owner] - eye_z[eye] - TOUCH, nan=TALL)
            for z in (ground.low_z, ground.high_z)
        )
        return eye, *at, *top, owner, np.zeros(len(eye), bool)


def shadows_of(edges: Edges, targets: Spans, pairing: Pairing) -> Iterator[tuple[Ints, Floats, Floats, Ints, Ints]]:
    """The target, the shares that are hidden, the obstacle, and the side: 0, or 1 or -1 for one side alone.

    A target that runs straight away from its eye may graze a corner or follow a wall. It is hidden only if the
    lines just left and just right of it both are, so it passes one building but not between two that touch.
    """
    step = targets.end - targets.start
    way = np.where(np.abs(targets.end) > np.abs(targets.start), step, -step) / np.abs(step)
    radial = np.abs(cross(way, targets.start)) <= ON_A_LINE
    nearest = np.minimum(np.abs(edges.spans.start), np.abs(edges.spans.end))
    for edge, target in pairing.pairs(edges.spans, np.minimum(3 * ON_A_LINE / nearest, 1)):
        curtains, pieces = edges.spans[edge], targets[target]
        meeting = Meeting.of(curtains, pieces)
        aside = cross(way[target], np.stack([curtains.start, curtains.end]) - pieces.start)
        on_the_wall = (np.abs(meeting.beyond).max(axis=0) <= ON_A_LINE * np.abs(curtains.end - curtains.start)) | (
            np.abs(aside).max(axis=0) <= ON_A_LINE
        )
        # A perimeter on a wall is seen from the sensor's side, but not through the solid.
        meeting.beyond[:, on_the_wall] = np.where(edges.leaving[edge[on_the_wall]], 1, -1)
        straight = np.flatnonzero(radial[target])
        meeting.past_right[:, straight] = meeting.short_of_left[:, straight] = 1
        pair, low, high = meeting.shadows(curtains)
        plain = ~radial[target[pair]]
        left, right = (
            (aside[:, pair].min(axis=0) <= by) & (aside[:, pair].max(axis=0) >= by) for by in (ON_A_LINE, -ON_A_LINE)
        )
        real = plain | left | right
        side = np.where(plain, 0, left.astype(int) - right)
        yield target[pair[real]], low[real], high[real], edges.obstacle[edge[pair[real]]], side[real]
