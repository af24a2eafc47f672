"""Progress reports, and the three ways in which a search ends early.

| way        | by                           | gives                               |
|------------|------------------------------|-------------------------------------|
| time limit | a `Deadline` that passes     | the best plan so far, and its bound |
| stop       | `Stoppable.stop`             | the same: every deadline passes     |
| cancel     | a callback that says `False` | nothing: it raises `Cancelled`      |
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TypeAlias

from ..errors import Cancelled

ProgressCallback: TypeAlias = Callable[[float, str], "bool | None"]
"""Called with the share done, 0 to 1, and what is under way. Returning False cancels."""

_SECONDS_BETWEEN_REPORTS = 0.1
_GRACE_SECONDS = 1.0


class Stoppable:
    """The callback of one run, whose search another thread or a signal handler can stop."""

    def __init__(self, callback: ProgressCallback) -> None:
        self._callback = callback
        self.has_plan = False
        self.stopped_at = math.inf

    def __call__(self, share: float, message: str) -> bool | None:
        return self._callback(share, message)

    def stop(self) -> bool:
        """End the search, if it has a plan to keep. If this says False, nothing has changed, and the caller cancels."""
        if self.has_plan:
            self.stopped_at = min(self.stopped_at, time.monotonic())
        return self.has_plan


class Progress:
    """One run's link to the caller's callback. Long loops call `tick`."""

    def __init__(self, callback: ProgressCallback | None = None) -> None:
        self._callback = callback
        self._share = self._within = self._shown = 0.0
        self._message = ""
        self._reported_at = -math.inf

    def stage(self, share: float, message: str) -> None:
        """Report a new stage. The share never goes back."""
        self._share, self._within, self._message = max(self._share, share), 0.0, message
        self._report()

    def advance(self, share: float) -> None:
        """Like `tick`, with the share of this stage that is done. A stage has up to a tenth of the whole."""
        self._within = share
        self.tick()

    def tick(self) -> None:
        """Give the caller a chance to cancel."""
        if time.monotonic() - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
            self._report()

    def found_plan(self) -> None:
        """Say that the run would give a plan if its time ran out now. From here on it can be stopped."""
        if isinstance(self._callback, Stoppable):
            self._callback.has_plan = True

    @property
    def stopped_at(self) -> float:
        """When the run was stopped, by `time.monotonic`. Infinite if it was not."""
        return self._callback.stopped_at if isinstance(self._callback, Stoppable) else math.inf

    def ticker(self, share: float, message: str) -> None:
        """A callback for a run within this one: it can be cancelled, and its own stages are not shown."""
        self.tick()

    def _report(self) -> None:
        self._reported_at = time.monotonic()
        if self._callback is None:
            return
        self._shown = max(self._shown, min(self._share + self._within / 10, 1.0))
        answer = self._callback(self._shown, self._message)
        if answer is not None and not answer:
            raise Cancelled("The run was cancelled.")


class Deadline:
    """The time left for a search. Every look at it also lets the caller cancel, and a stop brings it forward."""

    def __init__(self, seconds: float = math.inf, progress: Progress | None = None) -> None:
        self._seconds = seconds
        self._end = time.monotonic() + seconds
        self._progress = progress or Progress()

    def left(self) -> float:
        """Seconds until the limit; negative after it."""
        self._progress.tick()
        return min(self._end, self._progress.stopped_at) - time.monotonic()

    def passed(self) -> bool:
        """Whether the search has to stop."""
        return self.left() <= 0

    def overdue(self) -> bool:
        """Whether even the short grace is over, in which quick steps may still finish."""
        return self.left() < -_GRACE_SECONDS

    def portion(self, share: float) -> Deadline:
        """An earlier deadline, so that one hard part leaves time for the others."""
        return Deadline(self.left() * share, self._progress)

    def ending(self) -> str:
        """How a note on an unproven plan begins. Ask the whole run's deadline, and not a portion of it."""
        if self._progress.stopped_at < self._end:
            return "The search was stopped on request"
        return f"The search stopped at the `time_limit` of {self._seconds:g} s"
