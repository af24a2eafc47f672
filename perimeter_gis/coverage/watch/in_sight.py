"""The test of line of sight: a sensor has to see its target past the obstacles and over the terrain."""

from __future__ import annotations

from ...basics.progress import Progress
from ...solver.stretches import Stretches
from ..boundary import Boundary
from ..sight.line_of_sight import NO_DATA, LineOfSight
from ..sight.shadow_cache import ShadowCache
from .stretch_test import StretchTest


class InSight(StretchTest):
    """Unknown ground blocks sight too, but has a cause of its own, since more data may cure it."""

    cause = "hidden"

    def __init__(self, sight: LineOfSight, boundary: Boundary) -> None:
        self._sight = sight
        self._boundary = boundary
        self._shadows = ShadowCache(sight, boundary)

    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        return self._shadows.seen(stretches, progress)

    def stages(self, stretches: Stretches) -> list[tuple[str, Stretches]]:
        seen = self.passed(stretches, Progress())
        return [(self.cause, self._shadows.not_blocked(stretches)), ("no_data", seen)]

    def unwatchable(self, gaps: Stretches) -> list[tuple[str, Stretches]]:
        buried = self._sight.buried(self._boundary, gaps)
        return [
            ("inside", buried.where(buried.blocker >= 0).merged()),
            ("no_data", buried.where(buried.blocker == NO_DATA).merged()),
        ]
