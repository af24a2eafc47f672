"""The one place that says which stretches a sensor watches: a pipeline of tests.

    target lines  ->  footprint  ->  detail and light  ->  line of sight  ->  picture  ->  stretches

The target lines are the perimeter and, with a band, lines beside it. Each test takes stretches and returns fewer, and
names the cause of what it takes away. Plans, checks, studies, reshaping and designs all ask here.

To add a test, put a `StretchTest` in a module, and list it in `_tests_on`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools
from ...basics.progress import Progress
from ...solver.stretches import Stretches, without
from ..boundary import Boundary
from ..footprints.mixture import Footprints
from ..optics.optical_tests import InPicture, NearEnough
from ..specification import Specification
from ..zoning.laid_zones import Zoning
from ..zoning.zone_detail import DetailedEnough
from .across_the_band import AcrossTheBand, spread_over
from .attainable import Attainable
from .bearing_choice import Aiming
from .in_range import stretches_in_range
from .in_sight import InSight
from .stretch_test import StretchTest


def _tests_on(line: Boundary, footprints: Footprints, zoning: Zoning | None) -> Iterator[StretchTest]:
    """The tests that follow the footprint. A gap is put down to the first that would make it alone."""
    cameras = footprints.cameras
    if cameras and cameras.has_limits.any():
        yield NearEnough(cameras, line)
    if cameras and zoning and zoning.zones.details:
        yield DetailedEnough(cameras, line, zoning)
    if footprints.sight:
        yield InSight(footprints.sight, line)
    if cameras and cameras.is_framed.any():
        yield InPicture(cameras, line)


@dataclass(frozen=True)
class Watch:
    """The tests on one `boundary`, and on the band of its `specification`. They are kept when the wind changes.

    Every design has an `aiming`.
    """

    boundary: Boundary
    specification: Specification
    tests: Sequence[StretchTest]
    aiming: Aiming | None

    @staticmethod
    def of(boundary: Boundary, footprints: Footprints, specification: Specification | None = None) -> Watch:
        """The tests that apply to the sensors of some footprints."""
        specification = specification or Specification()
        edges = specification.edges
        # Where the footprint is all that counts, the parallels may never be needed.
        needs_parallels = footprints.sight is not None or footprints.cameras is not None
        lines = [boundary, *edges, *(specification.parallels if needs_parallels else ())]
        by_test = zip(*(_tests_on(line, footprints, specification.zoning) for line in lines), strict=True)
        tests = [AcrossTheBand(lines, same) if len(lines) > 1 else same[0] for same in by_test]
        aiming = None
        if footprints.cameras:
            aiming = Aiming(footprints.cameras, [boundary, *edges] if footprints.cameras.is_convex else lines)
            if aiming.may_find_no_bearing:
                tests.append(Attainable(aiming, "picture" if footprints.cameras.pictures.exists.any() else "range"))
        return Watch(boundary, specification, tests, aiming)

    def in_range(self, footprints: Footprints, progress: Progress, among: Bools | None = None) -> Stretches:
        """The stretches whose whole cross-section is in each footprint, or in those flagged by `among`."""
        stretches = stretches_in_range(self.boundary, footprints, progress, among)
        lines = [(line, np.ones(len(footprints), bool)) for line in self.specification.edges]
        # A convex footprint that holds both ends of a cross-section holds all of it.
        if lines and not footprints.is_convex.all():
            lines += [(line, ~footprints.is_convex) for line in self.specification.parallels]
        for line, matters in lines:
            wanted = spread_over(stretches.of(matters), line.held)
            if len(wanted):
                is_wanted = np.bincount(wanted.owner, minlength=len(footprints)) > 0
                lost = without(wanted, stretches_in_range(line, footprints, progress, is_wanted))
                stretches = without(stretches, lost)
        return stretches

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

    def before(self, cause: str, in_range: Stretches) -> Stretches:
        """What is left of some stretches when the test of one cause is reached."""
        earlier = list(itertools.takewhile(lambda test: test.cause != cause, self.tests))
        return replace(self, tests=earlier).watched(in_range, Progress())

    def unwatchable(self, gaps: Stretches) -> list[tuple[str, Stretches]]:
        """The parts of some gaps that no sensor could watch from anywhere, with their causes."""
        return [found for test in self.tests for found in test.unwatchable(gaps)]
