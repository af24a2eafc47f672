"""Ground made of triangles: its height at a point and along a line, and the edges of it that can hide a target.

There are two triangles between each four cell centres, split along the higher diagonal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...basics.arrays import Floats, Ints, Points, as_points, as_xy, cross, expand_ranges
from ...model.ground import Heights
from .curtains import TALL, TOUCH, Fan, Spans
from .tiles import BLOCKS, CORNERS, SIDE, Tiles

_LONGEST_STRAIGHT_M = 64.0
"""Over this length, neither a change of CRS nor the curve of the earth bends a line by more than a touch."""

_BLOCKS_AT_ONCE = 40_000


@dataclass(frozen=True)
class Profile:
    """Segments in pieces that each lie in one triangle: from the share `low` to `high`, and the ground at both."""

    segment: Ints
    low: Floats
    high: Floats
    low_z: Floats
    high_z: Floats


class GroundMesh:
    """`underlay` is as for `Tiles`. `cell` is the shorter side of a cell near the point `near`, in metres."""

    def __init__(self, heights: Heights, near: complex, underlay: Callable[[Points], Floats] | None = None) -> None:
        self._tiles, self._heights, self._voids_block = Tiles(heights, underlay), heights, underlay is None
        here, *others = heights.to_plane(heights.to_cells(np.array([near])) + np.array([0, 1, 1j]))
        self.cell = float(np.abs(np.array(others) - here).min())

    def level(self, points: Points) -> Floats:
        """The height at each point; NaN where it is unknown."""
        index = self._index(self._heights.to_cells(points))
        square = _floor(index)
        return _within(self._corners(square), index - square)

    def profile(self, start: Points, end: Points) -> Profile:
        """The ground along some segments."""
        parts = np.ceil(np.abs(end - start) / _LONGEST_STRAIGHT_M).astype(int)
        segment, part = expand_ranges(np.zeros_like(parts), parts)
        first, last = (
            self._heights.to_cells(start[segment] + (end - start)[segment] * ((part + one) / parts[segment]))
            for one in (0, 1)
        )
        line, low, high = self._cut_at_grid_lines(first, last)
        ends = [self._index(first[line] + share * (last - first)[line]) for share in (low, high)]
        square = _floor((ends[0] + ends[1]) / 2)
        corners, begin, finish = self._corners(square), ends[0] - square, ends[1] - square

        rising = corners[0] + corners[3] > corners[1] + corners[2]
        before, after = (np.where(rising, at.real - at.imag, at.real + at.imag - 1) for at in (begin, finish))
        crosses = (before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > 1e-9)
        piece, half = expand_ranges(np.zeros(len(line), int), 1 + crosses)
        diagonal = np.where(crosses, before / np.where(crosses, before - after, 1), 1)[piece]
        shares = np.where(half == 1, diagonal, 0), np.where(half == 1, 1, diagonal)
        z = [_within(corners[:, piece], begin[piece] + share * (finish - begin)[piece]) for share in shares]
        line = line[piece]
        low, high = ((part[line] + low[piece] + share * (high - low)[piece]) / parts[segment[line]] for share in shares)
        return Profile(segment[line], low, high, z[0], z[1])

    def edges(self, eyes: Points, eye_z: Floats, boxes: Floats, fan: Fan, fall: float) -> Iterator[tuple[Spans, bool]]:
        """The edges that may hide a target of the `fan`, and whether they are the rim of unknown ground.

        Each eye's targets lie within its row of `boxes`, which are relative to it.
        """
        eye, tile = self._tiles_crossed(eyes, boxes, fan)
        for items, slots in self._tiles.loaded(tile):
            origin = slots * CORNERS**2 + CORNERS + 1
            for eye_of, corner in self._descend(eye[items], origin, (SIDE, *BLOCKS), eyes, eye_z, fan, fall):
                yield from self._silhouettes(eye_of, corner, eyes, eye_z, fall)

    def _index(self, cells: Points) -> Points:
        return np.asarray(self._tiles.across.index(cells.real) + 1j * self._tiles.down.index(cells.imag))

    def _corners(self, square: Points) -> Floats:
        """The heights of each square's first corner, the next in its row, and the two of the next row."""
        tile, corners = _floor(square / SIDE), np.empty((4, len(square)))
        local = square - SIDE * tile
        offset = (local.real + 1 + CORNERS * (local.imag + 1)).astype(int)
        for items, slots in self._tiles.loaded(tile):
            corners[:, items] = self._tiles.z.take(
                slots * CORNERS**2 + offset[items] + np.array([[0], [1], [CORNERS], [CORNERS + 1]])
            )
        return corners

    def _cut_at_grid_lines(self, first: Points, last: Points) -> tuple[Ints, Floats, Floats]:
        lines, shares = [np.arange(len(first))], [np.zeros(len(first))]
        for axis, begin, finish in (
            (self._tiles.across, first.real, last.real),
            (self._tiles.down, first.imag, last.imag),
        ):
            # Beyond the raster the ground is all alike.
            least, most = (
                np.clip(axis.index(pick(begin, finish)), -3, axis.count + 2) for pick in (np.minimum, np.maximum)
            )
            after = np.floor(least).astype(int) + 1
            line, index = expand_ranges(after, np.maximum(np.ceil(most).astype(int), after))
            lines.append(line)
            shares.append(np.clip((axis.place(index) - begin[line]) / (finish - begin)[line], 0, 1))
        line, low = np.concatenate(lines), np.concatenate(shares)
        order = np.argsort(2 * line + low, kind="stable")
        line, low = line[order], low[order]
        high = np.where(np.diff(line, append=-1) == 0, np.roll(low, -1), 1)
        real = np.flatnonzero(high - low > 1e-9)
        return line[real], low[real], high[real]

    def _tiles_crossed(self, eyes: Points, boxes: Floats, fan: Fan) -> tuple[Ints, Points]:
        corners = eyes[:, None] + boxes[:, [0, 0, 2, 2]] + 1j * boxes[:, [1, 3, 1, 3]]
        index = as_xy(self._index(self._heights.to_cells(corners.ravel()))).reshape(-1, 4, 2)
        low, high = index.min(axis=1), index.max(axis=1)
        # A straight line bends a little among the cells of another CRS.
        spare, limit = (
            1 + (high - low).max(axis=1, keepdims=True) / 100,
            np.array([self._tiles.across.count, self._tiles.down.count]) + 3,
        )
        # The ground beyond the raster is level, and can hide a target only behind the horizon or from a hollow.
        bounds = (-4, limit) if np.isnan(self._heights.fill) else (-np.inf, np.inf)
        first, last = ((np.clip(edge, *bounds) // SIDE).astype(int) for edge in (low - spare, high + spare))
        across = (last + 1 - first)[:, 0]
        eye, number = expand_ranges(np.zeros(len(eyes), int), (last + 1 - first).prod(axis=1))
        tile = first[eye, 0] + number % across[eye] + 1j * (first[eye, 1] + number // across[eye])
        distinct, which = np.unique(tile, return_inverse=True)
        index = SIDE * (distinct[:, None] + np.array([0, 1, 1j, 1 + 1j]))
        at = self._heights.to_plane(
            (self._tiles.across.place(index.real) + 1j * self._tiles.down.place(index.imag)).ravel()
        ).reshape(-1, 4)
        centre = at.mean(axis=1)
        radius = 1.02 * np.abs(at - centre[:, None]).max(axis=1)
        crossed = fan.may_be_hidden_by(eye, centre[which] - eyes[eye], radius[which], np.array(TALL), 0)
        return eye[crossed], tile[crossed]

    def _descend(
        self, eye: Ints, corner: Ints, sides: tuple[int, ...], eyes: Points, eye_z: Floats, fan: Fan, fall: float
    ) -> Iterator[tuple[Ints, Ints]]:
        """From blocks of the first of `sides` down to the squares that may matter, each named by its first corner."""
        if len(sides) == 1:
            yield eye, corner
            return
        tiles, side, count = self._tiles, sides[1], sides[0] // sides[1]
        row, column = np.divmod(np.arange(count**2), count)
        for begin in range(0, len(eye), _BLOCKS_AT_ONCE // count**2):
            some = slice(begin, begin + _BLOCKS_AT_ONCE // count**2)
            slot, within = np.divmod(corner[some] - CORNERS - 1, CORNERS**2)
            per_row = SIDE // side
            block = (
                ((slot * per_row + within // CORNERS // side) * per_row + within % CORNERS // side)[:, None]
                + row * per_row
                + column
            )
            first, viewer = corner[some, None] + side * (row * CORNERS + column), eye[some, None]
            centre = (tiles.at.take(first) + tiles.at.take(first + side * (CORNERS + 1))) / 2 - eyes[viewer]
            top = tiles.tops[side].take(block) - eye_z[viewer] - TOUCH
            parent, child = np.nonzero(
                fan.may_be_hidden_by(viewer, centre, side / 2 * tiles.diagonal[slot, None], top, fall)
            )
            yield from self._descend(eye[some][parent], first[parent, child], sides[1:], eyes, eye_z, fan, fall)

    def _silhouettes(
        self, eye: Ints, first: Ints, eyes: Points, eye_z: Floats, fall: float
    ) -> Iterator[tuple[Spans, bool]]:
        """Of each square's first two sides and its diagonal, those behind which the ground drops out of sight."""
        tiles, origin, height = self._tiles, eyes[eye], eye_z[eye] + TOUCH
        rising, above, before = (tiles.rising.take(first - back) for back in (0, CORNERS, 1))

        def seen_from_the_eye(corner: Ints) -> tuple[Points, Floats]:
            at = tiles.at.take(corner) - origin
            return at, tiles.z.take(corner) - height - fall * (at.real**2 + at.imag**2)

        # The square is a, b over c, d. Its neighbours' triangles on ab and on ac have the third corners e and f.
        steps = 0, 1, CORNERS, CORNERS + 1, ~above - np.array(CORNERS), ~before * CORNERS - 1
        (a, a_z), (b, b_z), (c, c_z), (d, d_z), (e, e_z), (f, f_z) = (seen_from_the_eye(first + one) for one in steps)
        ab, ac, ad, bc, bd, cd = (cross(one, other) for one, other in combinations((a, b, c, d), 2))
        # A triangle's triple product, over an edge's cross product, is how far its third corner shows above that edge.
        on_ab = np.where(rising, a_z * bd - b_z * ad + d_z * ab, a_z * bc - b_z * ac + c_z * ab)
        on_cd = np.where(rising, a_z * cd - c_z * ad + d_z * ac, b_z * cd - c_z * bd + d_z * bc)
        abe = a_z * cross(b, e) + b_z * cross(e, a) + e_z * ab
        acf = a_z * cross(c, f) + c_z * cross(f, a) + f_z * ac

        unknown, found = tiles.unknown.take(first), []
        rim_ab, rim_ac = (unknown != tiles.unknown.take(first - back) for back in (CORNERS, 1))
        for edges, whole, triangles, is_there, rim in (
            (Spans(eye, a, b, a_z, b_z), ab, (on_ab, abe), ~unknown, rim_ab),
            (Spans(eye, a, c, a_z, c_z), ac, (np.where(rising, on_cd, -on_ab), acf), ~unknown, rim_ac),
            (Spans(eye, a, d, a_z, d_z), ad, (-on_ab, -on_cd), ~unknown & rising, np.False_),
            (Spans(eye, b, c, b_z, c_z), bc, (on_ab, on_cd), ~unknown & ~rising, np.False_),
        ):
            if self._voids_block and rim.any():
                tall = np.full(rim.sum(), TALL)
                yield Spans(eye[rim], edges.start[rim], edges.end[rim], tall, tall).anticlockwise(), True
            goes_on_rising = np.fmax(triangles[0] * whole, triangles[1] * whole) > 1e-9 * whole * whole
            is_kept = ((is_there & ~goes_on_rising) | rim) & (whole != 0) & ~np.isnan(edges.start_z + edges.end_z)
            found.append(edges[np.flatnonzero(is_kept)])
        yield Spans.of(found).anticlockwise(), False


def _floor(points: Points) -> Points:
    return as_points(np.floor(as_xy(points)))


def _within(corners: Floats, at: Points) -> Floats:
    """The height at a place within each square."""
    a, b, c, d = corners
    u, v, twist = np.clip(at.real, 0, 1), np.clip(at.imag, 0, 1), a + d - b - c
    return np.asarray(
        a + u * (b - a) + v * (c - a) + twist * np.where(twist > 0, np.minimum(u, v), np.maximum(u + v - 1, 0))
    )
