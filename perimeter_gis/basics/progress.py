"""Progress reports, cancelling and the search's time limit."""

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
    """The time left for a search. Every look at it also lets the caller cancel."""

    def __init__(self, seconds: float = math.inf, progress: Progress | None = None) -> None:
        self._end = time.monotonic() + seconds
        self._progress = progress or Progress()

    def left(self) -> float:
        """Seconds until the limit; negative after it."""
        self._progress.tick()
        return self._end - time.monotonic()

    def passed(self) -> bool:
        """Whether the search has to stop."""
        return self.left() <= 0

    def overdue(self) -> bool:
        """Whether even the short grace is over, in which quick steps may still finish."""
        return self.left() < -_GRACE_SECONDS

    def portion(self, share: float) -> Deadline:
        """An earlier deadline, so that one hard part leaves time for the others."""
        return Deadline(self.left() * share, self._progress)
