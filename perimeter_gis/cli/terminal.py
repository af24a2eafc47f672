"""What the command line shows besides its results."""

from __future__ import annotations

import re
import sys
import time

from ..model.display.presentation import PRESENTATION
from ..model.options import OPTIONS

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LOG_LINES = 15
_OPTION_NAME = re.compile(r"`({})`".format("|".join([*OPTIONS, *PRESENTATION])))


def with_flags(message: str) -> str:
    """The library writes an option as `assume_crs`; here it is --assume-crs."""
    return _OPTION_NAME.sub(lambda match: "--" + match[1].replace("_", "-"), message)


class ProgressLine:
    """Progress on standard error, once the work has turned out to be long.

    A terminal gets one line that is rewritten. A log gets a line for each stage, and one now and then.
    """

    def __init__(self) -> None:
        self._began = self._shown_at = time.monotonic()
        self._shown = ""

    def __call__(self, share: float, message: str) -> None:
        now = time.monotonic()
        if now - self._began < _QUIET_SECONDS:
            return
        line = f"{share:4.0%} {message} ({now - self._began:.0f} s)"
        if sys.stderr.isatty():
            print(f"\r{line:<72}", end="", file=sys.stderr, flush=True)
        elif share < 1 and (message != self._shown or now - self._shown_at > _SECONDS_BETWEEN_LOG_LINES):
            print(line, file=sys.stderr, flush=True)
            self._shown_at = now
        self._shown = message

    def __enter__(self) -> ProgressLine:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._shown and sys.stderr.isatty():
            print(f"\r{'':<72}\r", end="", file=sys.stderr, flush=True)
