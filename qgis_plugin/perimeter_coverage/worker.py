"""The one long-lived thread on which the library runs.

pyproj 3.7.0 to 3.7.2 crash when a thread of Qt's pool is used for a second job. So everything that touches
pyproj, GeoDataFrames included, happens here, and only plain values cross to and from QGIS's threads.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

from .cancelling import Cancel
from .library import pg, progress

Answer = TypeVar("Answer")
Report = progress.ProgressCallback

_POLL_SECONDS = 0.05
_worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="Perimeter coverage")


class _Step(NamedTuple):
    """A report of progress. It has a way to `stop` the search if there is a plan by then."""

    share: float
    message: str
    stop: Callable[[], object] | None


def submit(job: Callable[[], Answer]) -> Future[Answer]:
    """Run a job after any that is under way, and do not wait for it."""
    return _worker.submit(job)


def run_on_worker(job: Callable[[Report], Answer], feedback: Any, cancel: Cancel | None = None) -> Answer:
    """Run `job(progress)`, after any job that is under way, and pass its progress on to QGIS.

    A cancel with no plan to keep raises `Cancelled` at once. The job then ends at its next report.
    """
    reports: queue.SimpleQueue[_Step | None] = queue.SimpleQueue()
    abandoned = threading.Event()

    def report(share: float, message: str) -> bool:
        reports.put(_Step(share, message, search.stop if search.has_plan else None))
        return not abandoned.is_set()

    search: progress.Stoppable = progress.Stoppable(report)
    future = _worker.submit(job, search)
    future.add_done_callback(lambda _: reports.put(None))
    try:
        _relay(reports, feedback, cancel or Cancel(feedback))
    finally:
        abandoned.set()
        future.cancel()
    return future.result()


def _relay(reports: queue.SimpleQueue[_Step | None], feedback: Any, cancel: Cancel) -> None:
    shown = None
    while not cancel.ends_the_run():
        try:
            step = reports.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if step is None:
            return
        cancel.stop = step.stop
        feedback.setProgress(100 * step.share)
        if step.message != shown:
            feedback.setProgressText(shown := step.message)
    raise pg.Cancelled("The run was cancelled.")
