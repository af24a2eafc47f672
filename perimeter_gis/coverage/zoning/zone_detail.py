"""The test of the detail that zones ask for, for the pipeline of `watch`."""

from __future__ import annotations

import numpy as np

from ...basics.progress import Progress
from ...solver.stretches import Stretches, merged, overlaps, stacked
from ..boundary import Boundary
from ..optics.cameras import Cameras
from ..optics.optical_tests import NearEnough
from ..watch.stretch_test import StretchTest
from .laid_zones import Zoning


class DetailedEnough(StretchTest):
    """Each step of a zoning has its density. Where that is a zone's own, a sensor of unknown detail sees nothing."""

    cause = "range"

    def __init__(self, cameras: Cameras, line: Boundary, zoning: Zoning) -> None:
        self._cameras = cameras
        self._line = line
        self._zoning = zoning

    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        zoning = self._zoning
        stretch, step, start, end = overlaps(stretches.unowned(), zoning.steps)
        parts = Stretches(stretches.owner[stretch], start, end)
        density = zoning.detail[step]
        kept = [parts.where(density == 0)]
        for one in np.unique(density[density > 0]).tolist():
            cameras = self._cameras.at_detail(one)
            counts = cameras.has_limits[parts.owner] | ~zoning.has_own_detail[step]
            wanted = merged(*stacked([parts.where((density == one) & counts)]))
            kept.append(NearEnough(cameras, self._line).passed(wanted, progress))
        return merged(*stacked(kept))
