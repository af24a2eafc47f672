"""What one more sensor would have to see to close each gap, and whether a sensor has that in sight."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...basics.arrays import Bools, Floats, Ints, Points, expand_ranges, run_edges
from ...basics.progress import Progress
from ...solver.demand import Demand
from ...solver.stretches import SMALLEST_GAP, Stretches, merged, overlaps, stacked
from ..boundary import Boundary
from ..sight.hidden_stretches import NO_DATA, HiddenStretches
from ..sight.line_of_sight import LineOfSight
from .altered_sensors import Segments

TRIM_M = 1e-4
"""A gap ends on the edge of some shadow or footprint, where rounding could go either way. This much is ignored."""


@dataclass(frozen=True)
class Need:
    """A sensor closes a gap by seeing each of `paths` in the wind of its number, unless it is among `present`.

    Those already see some of the gap, so they would add no depth there.
    """

    paths: list[tuple[int, Points]]
    present: list[int]


@dataclass(frozen=True)
class Needs:
    """The need of `each` gap. `by_wind` has what falls short in each wind, by chainage, and owned by its gap."""

    lines: Sequence[Boundary]
    """The perimeter, and then the target lines of its band."""
    by_wind: list[Stretches]
    each: list[Need]

    @staticmethod
    def of(demand: Demand, lines: Sequence[Boundary], gaps: Stretches, count: int) -> Needs:
        """The needs of `count` gaps, whose pieces are `gaps` and whose numbers are the owners."""
        each = [Need([], []) for _ in range(count)]
        by_wind = []
        for wind, (view, short) in enumerate(zip(demand.views, demand.shortfall_by_view, strict=True)):
            piece, _, start, end = overlaps(gaps.unowned(), short.where(short.owner == 0))
            wanted = Stretches(gaps.owner[piece], start, end).where(np.argsort(start))
            wanted = wanted.where(wanted.lengths > SMALLEST_GAP / 4)
            by_wind.append(wanted)

            vertices, path = lines[0].paths(wanted.start, wanted.end)
            paths = np.split(vertices, np.flatnonzero(np.diff(path)) + 1)
            for gap, points in zip(wanted.owner.tolist(), paths, strict=False):
                each[gap].paths.append((wind, points))
            for line in lines[1:]:
                for gap, points in _unbroken_paths(Segments.along(line, [wanted])):
                    each[gap].paths.append((wind, points))

            seeing, seen, start, end = overlaps(view.unowned(), wanted.unowned())
            real = end - start > SMALLEST_GAP / 2
            for gap, sensor in zip(wanted.owner[seen[real]].tolist(), view.owner[seeing[real]].tolist(), strict=True):
                each[gap].present.append(sensor)
        return Needs(lines, by_wind, each)

    @cached_property
    def in_any_wind(self) -> Stretches:
        """What has to be in sight, owned by its gap. Shadows are the same in every wind."""
        return merged(*stacked(self.by_wind))

    @cached_property
    def segments(self) -> Segments:
        """What has to be in the footprint, owned by its gap."""
        return Segments.joined([Segments.along(line, self.by_wind) for line in self.lines])


def _unbroken_paths(segments: Segments) -> Iterator[tuple[int, Points]]:
    """Each run of one owner's segments that join end to start, with that owner. A band's line may break off."""
    continues = np.zeros(len(segments.owner), bool)
    continues[1:] = (np.diff(segments.owner) == 0) & (np.abs(segments.start[1:] - segments.end[:-1]) < TRIM_M / 100)
    for first, last in zip(*run_edges(continues), strict=True):
        yield int(segments.owner[first]), np.append(segments.start[first], segments.end[first : last + 1])


@dataclass(frozen=True)
class SightTrials:
    """Trial i asks whether `sensor[i]` of the `sight` could see all of `gap[i]`, whatever its footprint."""

    sight: LineOfSight
    needs: Needs
    gap: Ints
    sensor: Ints

    def where(self, keep: Bools | Ints) -> SightTrials:
        """Some of the trials."""
        return replace(self, gap=self.gap[keep], sensor=self.sensor[keep])

    def clear(self, lift: Floats | float = 0.0) -> Bools:
        """Whether each sensor has all of its gap in sight when it is raised by `lift`."""
        hidden = self._hidden(lift).stretches
        return np.asarray(np.bincount(hidden.owner, hidden.lengths, len(self.gap)) < TRIM_M / 100)

    def blockers(self) -> list[str | None]:
        """What hides most of each trial's gap. Among equals an obstacle comes first, and the surface last."""
        hidden = self._hidden(0.0)
        hidden = hidden.where(hidden.blocker != NO_DATA)
        pairs = np.column_stack([hidden.stretches.owner, hidden.blocker])  # rows of (trial, blocker)
        pairs, pair = np.unique(pairs, axis=0, return_inverse=True)
        by_pair = merged(pair.ravel(), hidden.stretches.start, hidden.stretches.end)
        metres = np.bincount(by_pair.owner, by_pair.lengths, len(pairs)).round(3)
        # A dictionary keeps the last of each key, which in this order is the longest.
        worst = dict(pairs[np.lexsort((pairs[:, 1], metres))].tolist())
        return [self.sight.label(worst[trial]) if trial in worst else None for trial in range(len(self.gap))]

    def _hidden(self, lift: Floats | float) -> HiddenStretches:
        """The hidden parts of each trial's gap, owned by the trial's number."""
        spans = self.needs.in_any_wind
        first = np.searchsorted(spans.owner, self.gap)
        stop = np.searchsorted(spans.owner, self.gap, side="right")
        trial, span = expand_ranges(first, stop)
        wanted = Stretches(self.sensor[trial], spans.start[span] + TRIM_M, spans.end[span] - TRIM_M)
        lifts = np.broadcast_to(lift, len(self.gap))[trial]
        found = []
        for line in self.needs.lines:
            whole, _, start, end = overlaps(wanted.unowned(), line.held)
            on_this_line = Stretches(wanted.owner[whole], start, end)
            batches = self.sight.hidden(line, on_this_line, Progress(None), lifts[whole])
            found.append(HiddenStretches.of(list(batches)).renumbered(trial[whole]))
        return HiddenStretches.of(found)
