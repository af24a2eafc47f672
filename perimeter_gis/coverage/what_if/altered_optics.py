"""Asks what if, of the tests that follow the footprint: would an altered sensor's detail and picture still do?"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats, Ints, expand_ranges
from ...basics.progress import Progress
from ...model.options import Options
from ...model.sensors import Sensors
from ...solver.stretches import Stretches, without
from ..boundary import Boundary
from ..optics.cameras import Cameras, has_optics
from ..optics.optical_tests import InPicture, NearEnough
from ..sight.line_of_sight import LineOfSight
from ..watch.across_the_band import AcrossTheBand
from ..zoning.laid_zones import Zoning
from ..zoning.zone_detail import DetailedEnough


@dataclass(frozen=True)
class OpticalTrials:
    """The ground of a site, and its target `lines`: the perimeter, and then those of its band."""

    lines: Sequence[Boundary]
    sight: LineOfSight | None
    options: Options
    zoning: Zoning | None = None

    def apply_to(self, sensors: Sensors) -> bool:
        """Whether any of the tests could fail for some sensors."""
        return has_optics(sensors) or bool(self.zoning and self.zoning.zones.details)

    def metres_missed(self, copies: Sensors, originals: Ints, wanted: Stretches, owners: Ints) -> Floats:
        """How much of the `wanted` stretches of `owners[i]` fails for copy i, of the site's sensor `originals[i]`."""
        if not self.apply_to(copies):
            return np.zeros(len(copies))
        first = np.searchsorted(wanted.owner, owners)
        stop = np.searchsorted(wanted.owner, owners, side="right")
        copy, stretch = expand_ranges(first, stop)
        own = Stretches(copy, wanted.start[stretch], wanted.end[stretch])
        cameras = Cameras.of(copies, self.sight.among(originals, copies) if self.sight else None, self.options)
        passed = own
        for test in (NearEnough, InPicture):
            on_every_line = AcrossTheBand(self.lines, [test(cameras, line) for line in self.lines])
            passed = on_every_line.passed(passed, Progress())
        if self.zoning and self.zoning.zones.details:
            in_zones = [DetailedEnough(cameras, line, self.zoning) for line in self.lines]
            passed = AcrossTheBand(self.lines, in_zones).passed(passed, Progress())
        lost = without(own, passed)
        return np.bincount(lost.owner, lost.lengths, len(copies))
