"""The bearings at which a sensor may glimpse a piece of perimeter: see any part of it, however small.

A bound on the metres that a design watches rests on no such bearing being left out. So each piece is enclosed, on each
line of a band, in a shape that is easy to reason about:

            .--------------------------.
           (   start o--------o end     )      all of the line lies within `stray` of the chord,
            '--------------------------'       and within `climb` of one height

The sensor then has the widest leeway that it has for any point of that shape, to either side of the whole shape.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points
from ...basics.progress import Deadline
from ...coverage.footprints.wedges import TOUCHING, leeway
from ...coverage.sight.targets import TargetPieces
from ...coverage.watch.bearing_choice import Aiming, Arcs
from ...solver.stretches import SMALLEST_GAP, Stretches, stacked, without

_ROUNDING_RADIANS = 1e-9
_ROUNDING_M = 1e-6
_PAIRS_AT_ONCE = 20_000


@dataclass(frozen=True)
class _Enclosures:
    """One line's shape around each piece. It means nothing where the line does not run along the `whole` piece."""

    whole: Bools
    start: Points
    end: Points
    stray: Floats
    z: Floats
    climb: Floats

    def __getitem__(self, which: Ints) -> _Enclosures:
        return _Enclosures(*(getattr(self, part.name)[which] for part in fields(self)))


class _Bearings(NamedTuple):
    """Arcs that reach `half` radians to either side of their `middle`. One with a negative half is empty."""

    middle: Floats
    half: Floats


def bearings_that_glimpse(aiming: Aiming, sensor: Ints, pieces: Stretches, piece: Ints, deadline: Deadline) -> Arcs:
    """For each pair of a sensor and a `piece`, every bearing at which it might count as watching some of that piece.

    If the deadline is overdue, the arcs that are not yet narrowed stay wide.
    """
    # A gap that is too short to count is closed from beyond the piece.
    axis = aiming.lines[0].axis
    ring = axis.ring_at(pieces.start)
    start = np.maximum(pieces.start - SMALLEST_GAP / 2, axis.start[ring])
    end = np.minimum(pieces.end + SMALLEST_GAP / 2, axis.end[ring])
    on_each_line = [_enclosures(targets, Stretches(pieces.owner, start, end)) for targets in aiming.targets]

    allowed = _Bearings(np.zeros(len(sensor)), np.full(len(sensor), np.pi))
    barred = _Bearings(np.zeros(len(sensor)), np.zeros(len(sensor)))
    for enclosures in on_each_line:
        limited = np.flatnonzero(aiming.turns[sensor] & enclosures.whole[piece])
        for begin in range(0, len(limited), _PAIRS_AT_ONCE):
            if deadline.overdue():
                break
            pair = limited[begin : begin + _PAIRS_AT_ONCE]
            here, barred_half = _on_one_line(aiming, sensor[pair], enclosures[piece[pair]])
            allowed.middle[pair], allowed.half[pair] = _common(
                _Bearings(allowed.middle[pair], allowed.half[pair]), here
            )
            # Each line may bar an arc, and it is enough to keep the widest.
            is_wider = barred_half > barred.half[pair]
            barred.middle[pair[is_wider]] = here.middle[is_wider]
            barred.half[pair[is_wider]] = barred_half[is_wider]
    return _as_arcs(allowed, barred)


def _enclosures(targets: TargetPieces, pieces: Stretches) -> _Enclosures:
    """The shape around one line's targets along each piece."""
    count = len(pieces)
    piece, parts = targets.within(pieces)
    held = np.bincount(piece, parts.chainage.lengths * parts.on_known_ground, count)
    whole = (held > 0) & (held >= pieces.lengths - _ROUNDING_M)
    start = np.zeros(count, complex)
    end = np.zeros(count, complex)
    start[whole] = parts.start[np.searchsorted(piece, np.flatnonzero(whole))]
    end[whole] = parts.end[np.searchsorted(piece, np.flatnonzero(whole), side="right") - 1]

    # The parts are straight, so the extremes are at their ends.
    piece = np.tile(piece, 2)
    share = (np.append(parts.chainage.start, parts.chainage.end) - pieces.start[piece]) / pieces.lengths[piece]
    on_the_chord = start[piece] + share * (end - start)[piece]
    stray = np.zeros(count)
    np.maximum.at(stray, piece, np.abs(np.append(parts.start, parts.end) - on_the_chord))
    z = np.nan_to_num(np.append(parts.start_z, parts.end_z))
    mean_z = np.bincount(piece, z, count) / np.maximum(np.bincount(piece, minlength=count), 1)
    climb = np.zeros(count)
    np.maximum.at(climb, piece, np.abs(z - mean_z[piece]))
    return _Enclosures(whole, start, end, stray, mean_z, climb)


def _on_one_line(aiming: Aiming, sensor: Ints, shape: _Enclosures) -> tuple[_Bearings, Floats]:
    """The bearings that may hold some of each shape, and half the arc in their middle that surely holds none."""
    to_the_middle, rise = aiming.viewers.relative(sensor, (shape.start + shape.end) / 2, shape.z)
    half_chord = (shape.end - shape.start) / 2
    radius = np.abs(half_chord) + shape.stray
    # A shape that comes near the eye may lie on any side of it. The arithmetic is then done at a safe distance.
    is_at_the_eye = np.abs(to_the_middle) < radius + SMALLEST_GAP
    to_the_middle = np.where(is_at_the_eye, radius + 1, to_the_middle)
    distance = np.abs(to_the_middle)

    to_the_start = np.angle(1 - half_chord / to_the_middle)
    to_the_end = np.angle(1 + half_chord / to_the_middle)
    middle = np.angle(to_the_middle) + (to_the_start + to_the_end) / 2
    spread = np.abs(to_the_end - to_the_start) / 2 + np.arcsin(shape.stray / (distance - np.abs(half_chord)))
    least, most = _widest_leeway(aiming, sensor, distance, radius, rise, shape.climb)
    half = np.where(is_at_the_eye, np.pi, np.clip(most + spread + _ROUNDING_RADIANS, -1, np.pi))
    return _Bearings(middle, half), np.where(is_at_the_eye, 0, least - spread - _ROUNDING_RADIANS)


def _widest_leeway(
    aiming: Aiming, sensor: Ints, distance: Floats, radius: Floats, rise: Floats, climb: Floats
) -> tuple[Floats, Floats]:
    """The least and the most by which each sensor may face away from any target within a `radius` and a `climb`."""
    nearest = distance - radius
    farthest = distance + radius
    error = aiming.pictures.position_error[sensor]
    # The wedge loses asin(error / distance). With no error that is a gain, which is greatest at the nearest.
    most = leeway(aiming.half_angle[sensor], error - TOUCHING, np.where(error > TOUCHING, farthest, nearest))
    least = np.zeros(len(sensor))

    # A picture's leeway grows with each edge's room over the distance. The room differs from the middle's by at most
    # the `climb`, and another distance scales it by at most 1 + radius / nearest. The `grace` makes up for both.
    span = aiming.viewers.target_span
    climb = climb + aiming.viewers.fall * (farthest**2 - distance**2) + TOUCHING
    greatest_room = np.abs(rise) + climb + span + error
    grace = climb + greatest_room * radius / nearest
    framed = np.flatnonzero(aiming.has_pinhole[sensor])
    pictures = aiming.pictures[sensor[framed]]
    least[framed], in_the_picture = pictures.leeway(distance[framed], rise[framed], span, grace[framed])
    most[framed] = np.minimum(most[framed], in_the_picture)
    return least, most


def _common(first: _Bearings, second: _Bearings) -> _Bearings:
    """An arc that holds all that two arcs share. If they meet at both ends, that is the narrower of them."""
    apart = _wrapped(second.middle - first.middle)
    low = np.maximum(-first.half, apart - second.half)
    high = np.minimum(first.half, apart + second.half)
    meet_twice = first.half + second.half >= math.tau - np.abs(apart)
    narrower_middle = np.where(first.half <= second.half, first.middle, second.middle)
    middle = np.where(meet_twice, narrower_middle, first.middle + (low + high) / 2)
    return _Bearings(middle, np.where(meet_twice, np.minimum(first.half, second.half), (high - low) / 2))


def _as_arcs(allowed: _Bearings, barred: _Bearings) -> Arcs:
    """What is allowed and not barred."""
    # Angles are counted from the middle of what is allowed.
    pair = np.arange(len(allowed.half))
    apart = _wrapped(barred.middle - allowed.middle)
    is_cut = barred.half > 0
    whole = Stretches(pair, -allowed.half, allowed.half).where(allowed.half >= 0)
    left = without(whole.of(is_cut), Stretches(pair, apart - barred.half, apart + barred.half).where(is_cut))
    owner, start, end = stacked([whole.of(~is_cut), left])
    return Arcs(owner, allowed.middle[owner] + start, end - start)


def _wrapped(angle: Floats) -> Floats:
    return np.asarray((angle + np.pi) % math.tau - np.pi)
