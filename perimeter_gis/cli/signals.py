"""What Ctrl-C and its kin do to a command that has something worth keeping."""

from __future__ import annotations

import math
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress

from ..basics.progress import ProgressCallback, Stoppable

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_STOPPING = b"\nStopping, to keep the best design so far. Ctrl-C again cancels.\n"


@contextmanager
def stopped_by_ctrl_c(callback: ProgressCallback) -> Iterator[Stoppable]:
    """A callback whose search the first Ctrl-C stops. A second one cancels, as does one before there is a plan."""
    search = Stoppable(callback)

    def on_ctrl_c(*_: object) -> None:
        is_second = search.stopped_at < math.inf
        if is_second or not search.stop():
            raise KeyboardInterrupt
        # The signal may have come in the middle of a `print`, which cannot be entered twice.
        with suppress(OSError):
            os.write(2, _STOPPING)

    with _handled(["SIGINT"], on_ctrl_c):
        yield search


class Interruptions:
    """Makes every request to stop a KeyboardInterrupt, but not while the record is being changed or written."""

    def __init__(self) -> None:
        self._holding = False
        self._waiting = False

    def caught(self) -> AbstractContextManager[None]:
        """Handle the signals within the block."""
        return _handled(_STOP_SIGNALS, self._stop)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let the block finish first."""
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._waiting:
            raise KeyboardInterrupt

    def _stop(self, *_: object) -> None:
        is_repeated = self._waiting
        self._waiting = True
        if not (self._holding or is_repeated):
            raise KeyboardInterrupt


@contextmanager
def _handled(names: Iterable[str], handler: Callable[..., None]) -> Iterator[None]:
    """Handle those of some signals that this system has. One that is ignored, as under nohup, stays so."""
    may_handle = threading.current_thread() is threading.main_thread()
    with ExitStack() as stack:
        for number in (getattr(signal, name) for name in names if may_handle and hasattr(signal, name)):
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                earlier = signal.signal(number, handler)
                stack.callback(signal.signal, number, earlier)
        yield
