"""The tests of detail and of the picture, for the pipeline of `watch`."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ...basics.arrays import Bools, Floats, Points
from ...basics.progress import Progress
from ...solver.stretches import Stretches, merged, stacked
from ..boundary import Boundary
from ..footprints.kind import Shares, not_empty, together, whole_segments, within_circle
from ..footprints.poses import poses
from ..watch.stretch_test import StretchTest
from .cameras import Cameras
from .view_pieces import ViewPieces


class _TestIn3D(StretchTest):
    """Targets on unknown ground pass, since it is for line of sight to drop them and say why."""

    def __init__(self, cameras: Cameras, line: Boundary, applies: Bools) -> None:
        self._cameras = cameras
        self._line = line
        self._applies = applies

    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        kept = [stretches.of(~self._applies)]
        for pieces in self._cameras.viewers.pieces_in_batches(self._line, stretches.of(self._applies)):
            progress.tick()
            is_unknown = np.isnan(pieces.start_rise + pieces.end_rise)
            if is_unknown.any():
                kept.append(Stretches(pieces.sensor, pieces.at, pieces.until).where(is_unknown))
                pieces = pieces[~is_unknown]
            parts = pieces.chainage_of(self._clip(pieces))
            kept.append(merged(pieces.sensor[parts.owner], parts.start, parts.end))
        return merged(*stacked(kept))

    @abstractmethod
    def _clip(self, pieces: ViewPieces) -> Shares:
        """The parts of some pieces that pass."""


class NearEnough(_TestIn3D):
    """Detail holds within a sphere about the eye, and light within a circle. A wind adds to neither."""

    cause = "range"

    def __init__(self, cameras: Cameras, line: Boundary) -> None:
        super().__init__(cameras, line, cameras.has_limits)

    def _clip(self, pieces: ViewPieces) -> Shares:
        cameras = self._cameras
        span = cameras.viewers.target_span
        error = cameras.pictures.position_error[pieces.sensor]
        detail_range = cameras.detail_range[pieces.sensor]
        lit_range = cameras.lit_range[pieces.sensor] - error

        # Both shapes are convex, so a piece is wholly within them if its ends are. Most pieces are.
        distance = np.abs(np.stack([pieces.start, pieces.end]))
        rise = np.abs(np.stack([pieces.start_rise, pieces.end_rise]) + span / 2) + span / 2
        is_within = (((distance + error) ** 2 + rise**2 <= detail_range**2) & (distance <= lit_range)).all(axis=0)
        whole = np.flatnonzero(is_within)
        rest = np.flatnonzero(~is_within)

        start = pieces.start[rest]
        step = pieces.end[rest] - start
        climb = (pieces.end_rise - pieces.start_rise)[rest]
        low, high = within_circle(start, step, np.maximum(lit_range[rest], 0))
        for _, shift in poses(np.zeros(len(rest)), error[rest]):
            for height in {0, span}:
                begin, finish = _within_sphere(
                    start + shift, step, pieces.start_rise[rest] + height, climb, detail_range[rest]
                )
                low = np.maximum(low, begin)
                high = np.minimum(high, finish)
        _, zeros, ones = whole_segments(len(whole))
        return together((whole, zeros, ones), not_empty((rest, np.maximum(low, 0), np.minimum(high, 1))))


class InPicture(_TestIn3D):
    """The whole target has to lie within the edges of the picture."""

    cause = "picture"

    def __init__(self, cameras: Cameras, line: Boundary) -> None:
        super().__init__(cameras, line, cameras.is_framed)

    def _clip(self, pieces: ViewPieces) -> Shares:
        cameras = self._cameras
        span = cameras.viewers.target_span
        pictures = cameras.pictures[pieces.sensor]
        flat = np.flatnonzero(pictures.is_pinhole)
        round_ = np.flatnonzero(~pictures.is_pinhole)
        piece, *in_pinholes = pictures[flat].clip_pinholes(pieces[flat], cameras.facing[pieces.sensor[flat]], span)
        other, *in_panoramas = pictures[round_].clip_panoramas(pieces[round_], span)
        return together(
            (flat[piece], in_pinholes[0], in_pinholes[1]), (round_[other], in_panoramas[0], in_panoramas[1])
        )


def _within_sphere(start: Points, step: Points, rise: Floats, climb: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """The t for which (start + t * step, rise + t * climb) is within `radius` of the eye."""
    length_squared = np.abs(step) ** 2 + climb**2
    nearest = -((start * step.conj()).real + rise * climb) / length_squared
    least_distance = np.hypot(np.abs(start + nearest * step), rise + nearest * climb)
    half_chord = np.sqrt(np.maximum(radius - least_distance, 0) * (radius + least_distance) / length_squared)
    return nearest - half_chord, nearest + half_chord
