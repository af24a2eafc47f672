"""The penumbra of an occluder: all that it hides from some eye in a level disc. Exact, and in closed form.

A target is in it if the target is below k * q - (k - 1) * e, for some point q of the occluder, eye e and k >= 1. That
set is convex, so a straight piece of targets has one interval in it. In plan it lies between the crossed tangents:

                          . ' left
         .--.    end . ' / / / / /
        ( eye)   . '|/ / / / / / /
         '--'  '    |/ / / / / / /
               start ' . / / / / /
                          ' . right

Its top is a plane along the occluder, which touches the disc, and a cone at each end, which has the disc as a section.
A piece is first clipped to the planes. Only the few that then pass near a cone need more. Their interval ends on the
penumbra's surface, which belongs to the shadow from one of the two eyes where such a plane touches the disc, or to the
penumbra of one of the occluder's two ends. So the interval is the least that holds those four.

Points in plan are complex numbers. They and all heights are relative to the middle of the disc.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, Points, cross
from ....basics.geometries import distance_to_segments
from ...footprints.kind import Shares, not_empty, together
from ..shadow_volumes import OVERLAP_M, clip_to_half_spaces, in_shadow
from ..spans import Spans
from ..tolerances import EDGE_ON_M2, TALL


@dataclass(frozen=True)
class Penumbras:
    """One for each of the `occluders`, for eyes within `radius` of the origin.

    Seen from there, an occluder runs from right to left. None meets its disc.

    In plan, each is the overlap of three half-planes: normal . point >= offset. Both arrays have the shape (3, n).
    """

    occluders: Spans
    radius: Floats
    normal: Points
    offset: Floats

    @staticmethod
    def of(occluders: Spans, radius: Floats) -> Penumbras:
        """The penumbra of each occluder."""
        step = occluders.end - occluders.start
        # An occluder that points at the disc lies, in plan, within the penumbra of its nearer end.
        is_edge_on = _is_edge_on(occluders, radius)
        nearer_end = np.where(np.abs(occluders.start) < np.abs(occluders.end), occluders.start, occluders.end)
        right_corner = np.where(is_edge_on, nearer_end, occluders.start)
        left_corner = np.where(is_edge_on, nearer_end, occluders.end)
        right, _ = _tangents(right_corner, radius)
        _, left = _tangents(left_corner, radius)
        normal = np.stack([1j * right, -1j * left, np.where(is_edge_on, nearer_end, -1j * step)])
        offset = _dot(normal, np.stack([right_corner, left_corner, right_corner]))
        offset[:2] -= OVERLAP_M
        return Penumbras(occluders, radius, normal, offset)

    @property
    def outermost_rays(self) -> Spans:
        """Spans that fill the same bearings as the penumbras."""
        level = np.zeros(len(self.radius))
        return Spans(self.occluders.eye, -1j * self.normal[0], 1j * self.normal[1], level, level)

    def clip(self, which: Ints, targets: Spans) -> Shares:
        """The shares of target i that lie in penumbra `which[i]`."""
        # Shape (2, pairs): the targets' starts, and their ends.
        at = np.stack([targets.start, targets.end])
        z = np.stack([targets.start_z, targets.end_z])
        gradient, height_at_the_eye = self._top_planes
        below_top = _dot(gradient[which], at) + height_at_the_eye[which] - z
        low_enough = np.flatnonzero(below_top.max(axis=0) > 0)
        at = at.take(low_enough, axis=1)
        sides = zip(self.normal[:, which[low_enough]], self.offset[:, which[low_enough]], strict=True)
        distances = [_dot(normal, at) - offset for normal, offset in sides]
        kept, low, high = clip_to_half_spaces([*distances, below_top.take(low_enough, axis=1)])
        pair = low_enough[kept]

        pieces = _parts(targets[pair], low, high)
        occluders = self.occluders[which[pair]]
        radius = self.radius[which[pair]]
        is_sure = _is_clear_of_the_cones(occluders, radius, pieces)
        unsure = np.flatnonzero(~is_sure)
        piece, begin, finish = _under_the_top(occluders[unsure], radius[unsure], pieces[unsure])
        cut = unsure[piece]
        length = (high - low)[cut]
        whole = pair[is_sure], low[is_sure], high[is_sure]
        return together(whole, (pair[cut], low[cut] + begin * length, low[cut] + finish * length))

    @cached_property
    def _top_planes(self) -> tuple[Points, Floats]:
        """The gradient of a plane that each penumbra lies under, and its height over the origin."""
        edges = self.occluders
        step = edges.end - edges.start
        along = (edges.end_z - edges.start_z) * step / np.abs(step) ** 2
        outward = -1j * step
        # A plane through the occluder may have any slope across it. The lower it passes the eyes, the more it hides.
        eyes = np.stack(_tangent_eyes(edges, self.radius)) - edges.start
        is_edge_on = _is_edge_on(edges, self.radius)
        # For each of the two eyes, the multiple of `outward` that the gradient needs for the plane to meet it.
        across = (edges.start_z + _dot(along, eyes)) / np.where(is_edge_on, 1, -_dot(outward, eyes))
        gradient = np.where(is_edge_on, 0, along + across.max(axis=0) * outward)
        return gradient, np.where(is_edge_on, TALL, edges.start_z - _dot(gradient, edges.start))


def _is_edge_on(occluders: Spans, radius: Floats) -> Bools:
    """Whether each occluder's line meets its disc in plan."""
    return np.asarray(cross(occluders.start, occluders.end) <= radius * np.abs(occluders.end - occluders.start))


def _is_clear_of_the_cones(occluders: Spans, radius: Floats, pieces: Spans) -> Bools:
    """Whether each piece is well under the top, or is behind its occluder from every eye, where the top is a plane."""
    at = np.stack([pieces.start, pieces.end])
    nearest = distance_to_segments(np.array(0j), occluders.start, occluders.end)
    # The top is k times the occluder's height, with k from 1 to `most_k`. Below the eyes, a larger k is lower.
    most_k = (np.abs(at).max(axis=0) - radius) / (nearest - radius)
    lowest = np.minimum(occluders.start_z, occluders.end_z)
    is_under = np.maximum(pieces.start_z, pieces.end_z) < np.minimum(lowest, lowest * most_k)
    _, inner_right = _tangents(occluders.start, radius)
    inner_left, _ = _tangents(occluders.end, radius)
    in_the_umbra = (cross(inner_right, at - occluders.start) >= 0) & (cross(at - occluders.end, inner_left) >= 0)
    return np.asarray(is_under | (in_the_umbra.all(axis=0) & ~_is_edge_on(occluders, radius)))


def _under_the_top(occluders: Spans, radius: Floats, pieces: Spans) -> Shares:
    """The shares of each piece in its penumbra: the least interval that holds all of those in its parts."""
    low = np.full(len(pieces), np.inf)
    high = np.full(len(pieces), -np.inf)
    if len(pieces):
        for piece, begin, finish in _in_each_part(occluders, radius, pieces):
            low[piece] = np.minimum(low[piece], begin)
            high[piece] = np.maximum(high[piece], finish)
    return not_empty((np.arange(len(pieces)), low, high))


def _in_each_part(occluders: Spans, radius: Floats, pieces: Spans) -> Iterator[Shares]:
    for eye in _tangent_eyes(occluders, radius):
        edges = _seen_from(eye, occluders).anticlockwise()
        facing = np.flatnonzero(cross(edges.start, edges.end) > EDGE_ON_M2)
        pair, low, high = in_shadow(edges[facing], _seen_from(eye, pieces)[facing])
        yield facing[pair], low, high
    for corner, top in ((occluders.start, occluders.start_z), (occluders.end, occluders.end_z)):
        # From here on the corner is the origin. The shape is (2, pieces): their starts, and their ends.
        at = np.stack([pieces.start, pieces.end]) - corner
        z = np.stack([pieces.start_z, pieces.end_z]) - top
        yield _under_the_cone(corner, top, radius, at, z)
        yield from _in_the_cone(corner, top, radius, at, z)


def _tangent_eyes(occluders: Spans, radius: Floats) -> tuple[Points, Points]:
    """Where the two planes through each occluder touch the rim of its disc. If none does, two other points of it."""
    # The occluder's line meets the level of the eyes at `pierce / rise`, which is infinitely far for a level one.
    pierce = occluders.start * occluders.end_z - occluders.end * occluders.start_z
    rise = occluders.end_z - occluders.start_z
    aside = np.arccos(np.clip(radius * rise / np.maximum(np.abs(pierce), 1e-100), -1, 1))
    bearing = np.angle(pierce)
    return radius * np.exp(1j * (bearing - aside)), radius * np.exp(1j * (bearing + aside))


def _under_the_cone(corner: Points, top: Floats, radius: Floats, at: Points, z: Floats) -> Shares:
    """The shares between the two tangent rays from the disc over a corner, and under the plane of those rays."""
    right, left = _tangents(corner, radius)
    # Both rays touch the disc |corner|² - radius² before the corner, by this dot product, and rise `top` from there.
    plane = top * _dot(corner, at) / (np.abs(corner) ** 2 - radius**2)
    return clip_to_half_spaces([cross(right, at) + OVERLAP_M, cross(at, left) + OVERLAP_M, plane - z])


def _in_the_cone(corner: Points, top: Floats, radius: Floats, at: Points, z: Floats) -> Iterator[Shares]:
    """The ends of each piece's interval in the cone of rays from the disc over a corner, as shares of no length."""
    # A point is in the cone, or in its mirror image, if |from_the_axis| <= |room|. Both are linear along a piece,
    # and are multiplied by `top`, which may be zero.
    from_the_axis = top * at - z * corner
    room = z * radius
    step = from_the_axis[1] - from_the_axis[0]
    widening = room[1] - room[0]
    at_the_ends = np.abs(from_the_axis) ** 2 - room**2
    square = np.abs(step) ** 2 - widening**2
    half_linear = _dot(from_the_axis[0], step) - room[0] * widening
    with np.errstate(divide="ignore", invalid="ignore"):
        # This form of the roots loses no digits when `square` is nearly zero.
        stable = -half_linear - np.copysign(np.sqrt(half_linear**2 - square * at_the_ends[0]), half_linear)
        roots = [stable / square, at_the_ends[0] / stable]
    ends_within = np.where(at_the_ends <= 0, [[0.0], [1.0]], np.nan)
    for share in (*roots, *ends_within):
        piece = np.flatnonzero((share >= 0) & (share <= 1))
        height = z[0, piece] + share[piece] * (z[1, piece] - z[0, piece])
        # The mirror image lies on the eyes' side of the corner. A level cone has no inside.
        piece = piece[height * top[piece] > 0]
        yield piece, share[piece], share[piece]


def _tangents(corner: Points, radius: Floats) -> tuple[Points, Points]:
    """Unit vectors along the rightmost and the leftmost ray from the disc over each corner."""
    distance = np.abs(corner)
    sine = radius / distance
    turn = np.sqrt(1 - sine**2) + 1j * sine
    return corner / distance * turn.conj(), corner / distance * turn


def _seen_from(eye: Points, spans: Spans) -> Spans:
    return replace(spans, start=spans.start - eye, end=spans.end - eye)


def _parts(spans: Spans, low: Floats, high: Floats) -> Spans:
    step = spans.end - spans.start
    rise = spans.end_z - spans.start_z
    start = spans.start + low * step
    end = spans.start + high * step
    return Spans(spans.eye, start, end, spans.start_z + low * rise, spans.start_z + high * rise)


def _dot(first: Points, second: Points) -> Floats:
    return np.asarray(first.real * second.real + first.imag * second.imag)
