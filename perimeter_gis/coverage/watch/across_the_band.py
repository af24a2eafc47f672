"""A test on every line of a band. A sensor keeps a chainage only if it passes on each line that exists there."""

from __future__ import annotations

from collections.abc import Sequence

from ...basics.progress import Progress
from ...solver.stretches import Stretches, merged, overlaps, stacked, without
from ..boundary import Boundary
from .stretch_test import StretchTest


def spread_over(stretches: Stretches, region: Stretches) -> Stretches:
    """The parts of each owner's stretches that lie in a region, whose own owner is 0."""
    stretch, _, start, end = overlaps(stretches.unowned(), region)
    return Stretches(stretches.owner[stretch], start, end)


class AcrossTheBand(StretchTest):
    """`tests[i]` is the test on `lines[i]`. The first line is the perimeter."""

    def __init__(self, lines: Sequence[Boundary], tests: Sequence[StretchTest]) -> None:
        self._lines = lines
        self._tests = tests
        self.cause = tests[0].cause

    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        for line, test in zip(self._lines, self._tests, strict=True):
            wanted = spread_over(stretches, line.held)
            stretches = without(stretches, without(wanted, test.passed(wanted, progress)))
        return stretches

    def stages(self, stretches: Stretches) -> list[tuple[str, Stretches]]:
        lost: dict[str, list[Stretches]] = {}
        for line, test in zip(self._lines, self._tests, strict=True):
            wanted = spread_over(stretches, line.held)
            for cause, left in test.stages(wanted):
                lost.setdefault(cause, []).append(without(wanted, left))
        return [(cause, without(stretches, merged(*stacked(parts)))) for cause, parts in lost.items()]

    def unwatchable(self, gaps: Stretches) -> list[tuple[str, Stretches]]:
        each = zip(self._lines, self._tests, strict=True)
        return [found for line, test in each for found in test.unwatchable(spread_over(gaps, line.held))]
