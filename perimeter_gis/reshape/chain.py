"""The rings of some polygons as linked vertices, and the moves that take one vertex away."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
import shapely

from ..basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, cross, run_edges
from ..basics.geometries import segment_lines, segments_of

ROUNDING_NUDGE = 1e-5


@dataclass(frozen=True)
class Moves:
    """Each move replaces the path through vertices a, b, c, d by the path a, `corner`, d.

    A cut drops the convex vertex b; then d is c, and so is the corner. A join extends or trims the sides
    a-b and c-d until they meet. Either way only ground is given up, `loss` square metres of it.
    """

    a: Ints
    b: Ints
    c: Ints
    d: Ints
    corner: Points
    loss: Floats

    def __len__(self) -> int:
        return len(self.loss)

    @property
    def is_join(self) -> Bools:
        """Which moves are joins."""
        return np.asarray(self.c != self.d)

    def take(self, which: Ints | Bools) -> Moves:
        """Some of the moves."""
        return Moves(self.a[which], self.b[which], self.c[which], self.d[which], self.corner[which], self.loss[which])


class Chain:
    """Vertices with the polygon on their left. Side i runs from vertex i to vertex `after[i]`.

    A new corner is set `nudge` metres into the polygon, so that rounding never moves an edge outward.
    """

    def __init__(self, polygons: Objects, nudge: float = ROUNDING_NUDGE) -> None:
        self._nudge = nudge
        rings, self._polygon_of_ring = shapely.get_rings(polygons, return_index=True)
        self.is_hole: Bools = np.diff(self._polygon_of_ring, prepend=-1) == 0
        self._turned = shapely.is_ccw(rings) == self.is_hole
        self.at, _, self.ring = segments_of(np.where(self._turned, shapely.reverse(rings), rings))
        self.alive: Bools = np.ones(len(self.at), bool)
        self.before: Ints = np.arange(len(self.at))
        self.after: Ints = np.arange(len(self.at))
        self.relink()

    def relink(self) -> None:
        """Link the living vertices of each ring in their order."""
        living = np.flatnonzero(self.alive)
        first, last = run_edges(np.diff(self.ring[living], prepend=-1) == 0)
        self.after[living] = np.roll(living, -1)
        self.after[living[last]] = living[first]
        self.before[self.after[living]] = living

    def sides(self, which: Ints) -> Objects:
        """Some sides as LineStrings."""
        return segment_lines(self.at[which], self.at[self.after[which]])

    def moves(self, sides: Ints, movable: Bools, with_joins: bool) -> Moves:
        """Every move whose side b-c is among `sides` and that touches only `movable` sides."""
        b = sides[movable[self.before[sides]]]
        a, c = self.before[b], self.after[b]
        turn = cross(self.at[b] - self.at[a], self.at[c] - self.at[b])
        cuts = Moves(a, b, c, c, self.at[c], turn / 2).take(turn >= 0)
        joins = self._joins(b[movable[c] & with_joins])
        return Moves(*(np.concatenate([getattr(cuts, f.name), getattr(joins, f.name)]) for f in fields(cuts)))

    def regions(self, moves: Moves) -> Objects:
        """The ground that each move gives up."""
        outline = np.column_stack([*(self.at[vertex] for vertex in (moves.a, moves.b, moves.c, moves.d)), moves.corner])
        return np.asarray(shapely.polygons(as_xy(outline)))

    def apply(self, moves: Moves) -> None:
        """Make moves that share no side."""
        cuts, joins = moves.take(~moves.is_join), moves.take(moves.is_join)
        self.alive[cuts.b] = self.alive[joins.c] = False
        self.after[cuts.a], self.before[cuts.c] = cuts.c, cuts.a
        self.at[joins.b] = joins.corner
        self.after[joins.b], self.before[joins.d] = joins.d, joins.b

    def polygons(self) -> Objects:
        """The polygons as they now are, each ring running the way that it came."""
        rings = shapely.linearrings(as_xy(self.at[self.alive]), indices=self.ring[self.alive])
        rings = np.where(self._turned, shapely.reverse(rings), rings)
        return np.asarray(shapely.polygons(rings, indices=self._polygon_of_ring))

    def _joins(self, b: Ints) -> Moves:
        a, c = self.before[b], self.after[b]
        d = self.after[c]
        incoming, middle, outgoing = self.at[b] - self.at[a], self.at[c] - self.at[b], self.at[d] - self.at[c]
        with np.errstate(all="ignore"):
            beyond_b = cross(middle, outgoing) / cross(incoming, outgoing)
            beyond_c = cross(middle, incoming) / cross(incoming, outgoing)
            left_in, left_out = 1j * incoming / np.abs(incoming), 1j * outgoing / np.abs(outgoing)
            nudge = self._nudge * (left_in + left_out) / (1 + (left_in * left_out.conj()).real)
            corner = self.at[b] + beyond_b * incoming + nudge
            loss = beyond_b * cross(middle, incoming) / 2
            sound = (beyond_b > -0.999) & (beyond_c < 0.999) & (loss >= -self._nudge * np.abs(middle) / 8)
            sound &= np.abs(nudge) < 100 * self._nudge
        return Moves(a, b, c, d, corner, np.maximum(loss, 0)).take(sound)
