"""What a test in the pipeline of `watch` has to do."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...basics.progress import Progress
from ...solver.stretches import Stretches


class StretchTest(ABC):
    """One condition for watching a point. `cause` is what the `gaps` layer says where this test makes a gap."""

    cause: str

    @abstractmethod
    def passed(self, stretches: Stretches, progress: Progress) -> Stretches:
        """The parts of each sensor's stretches that meet the condition."""

    def stages(self, stretches: Stretches) -> list[tuple[str, Stretches]]:
        """What is left after each cause. Only a test with several causes has to define it."""
        return [(self.cause, self.passed(stretches, Progress()))]

    def unwatchable(self, gaps: Stretches) -> list[tuple[str, Stretches]]:
        """The parts of some gaps that would fail for any sensor at all, with their causes."""
        return []
