"""The one long-lived thread on which the library runs.

pyproj 3.7.0 to 3.7.2 crash when a thread of Qt's pool is used for a second job. So everything that touches
pyproj, GeoDataFrames included, happens here, and only plain values cross to and from QGIS's threads.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from .library import pg

Answer = TypeVar("Answer")
Report = Callable[[float, str], bool]

_POLL_SECONDS = 0.05
_worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="Perimeter coverage")


def submit(job: Callable[[], Answer]) -> Future[Answer]:
    """Run a job after any that is under way, and do not wait for it."""
    return _worker.submit(job)


def run_on_worker(job: Callable[[Report], Answer], feedback: Any) -> Answer:
    """Run `job(progress)`, after any job that is under way, and pass its progress on to QGIS.

    A cancel raises `Cancelled` at once. The job then ends at its next report.
    """
    reports: queue.SimpleQueue[tuple[float, str] | None] = queue.SimpleQueue()
    abandoned = threading.Event()

    def progress(share: float, message: str) -> bool:
        reports.put((share, message))
        return not abandoned.is_set()

    future = _worker.submit(job, progress)
    future.add_done_callback(lambda _: reports.put(None))
    try:
        _relay(reports, feedback)
    finally:
        abandoned.set()
        future.cancel()
    return future.result()


def _relay(reports: queue.SimpleQueue[tuple[float, str] | None], feedback: Any) -> None:
    shown = None
    while not feedback.isCanceled():
        try:
            report = reports.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        if report is None:
            return
        share, message = report
        feedback.setProgress(100 * share)
        if message != shown:
            feedback.setProgressText(shown := message)
    raise pg.Cancelled("The run was cancelled.")
