"""The one place that says which stretches a sensor watches: a pipeline of tests.

    the perimeter  ->  footprint  ->  line of sight  ->  stretches

Each test takes stretches and returns fewer, and names the cause of what it takes away. Plans, checks, studies,
reshaping and designs all ask here. To add a test, put a `StretchTest` in a module, and list it in `Watch.of`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ...basics.arrays import Bools
from ...basics.progress import Progress
from ...solver.stretches import Stretches
from ..boundary import Boundary
from ..footprints.mixture import Footprints
from .in_range import stretches_in_range
from .in_sight import InSight
from .stretch_test import StretchTest


@dataclass(frozen=True)
class Watch:
    """The `tests` that follow the footprint on one boundary. None depends on the wind, so they are kept."""

    boundary: Boundary
    tests: tuple[StretchTest, ...]

    @staticmethod
    def of(boundary: Boundary, footprints: Footprints) -> Watch:
        """The tests that apply to the sensors of some footprints. The cheap ones come first."""
        tests: list[StretchTest] = []
        if footprints.sight:
            tests.append(InSight(footprints.sight, boundary))
        return Watch(boundary, tuple(tests))

    def in_range(self, footprints: Footprints, progress: Progress, among: Bools | None = None) -> Stretches:
        """The stretches in each footprint, or in those flagged by `among`."""
        return stretches_in_range(self.boundary, footprints, progress, among)

    def watched(self, in_range: Stretches, progress: Progress) -> Stretches:
        """The parts of some stretches in range that pass every test."""
        stretches = in_range
        for test in self.tests:
            stretches = test.passed(stretches, progress)
        return stretches

    def stages(self, in_range: Stretches) -> Iterator[tuple[str, Stretches]]:
        """Each cause of gaps in the pipeline's order, and the stretches that are left once it has been allowed for."""
        stretches = in_range
        yield "range", stretches
        for test in self.tests:
            stages = test.stages(stretches)
            yield from stages
            _, stretches = stages[-1]

    def unwatchable(self, gaps: Stretches) -> list[tuple[str, Stretches]]:
        """The parts of some gaps that no sensor could watch from anywhere, with their causes."""
        return [found for test in self.tests for found in test.unwatchable(gaps)]
