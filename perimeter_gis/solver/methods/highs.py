"""Runs HiGHS so that it can be cancelled and cannot outstay the time limit."""

from __future__ import annotations

import atexit
import math
import os
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

from ...basics.progress import Deadline

_POLL_SECONDS = 0.05
_Job = tuple[Callable[[], Any], "Future[Any]"]
_idle_workers: queue.SimpleQueue[queue.SimpleQueue[_Job]] = queue.SimpleQueue()
_under_way: set[Future[Any]] = set()


def run_highs(solver: Callable[..., Any], deadline: Deadline, options: dict[str, Any], **problem: Any) -> Any:
    """Call scipy's `milp` or `linprog`. Returns its result, or None if time ran out without one.

    HiGHS takes no callback through scipy and looks at its clock only now and then, so it works on another
    thread while this one watches the deadline. A search that is left behind ends at its own time limit.
    """
    seconds = deadline.left()
    if seconds <= 0:
        return None
    limit = {"time_limit": seconds} if math.isfinite(seconds) else {}
    future: Future[Any] = Future()
    _under_way.add(future)
    future.add_done_callback(_under_way.discard)
    _worker().put((lambda: solver(**problem, options=options | limit), future))
    while not wait([future], _POLL_SECONDS).done:
        if deadline.overdue():
            return None
    return future.result()


def is_searching() -> bool:
    """Whether HiGHS is at work, perhaps on a search that was left behind."""
    return bool(_under_way)


@atexit.register
def _let_searches_end() -> None:
    """HiGHS aborts the process if it returns to an interpreter that is shutting down."""
    wait(list(_under_way))


def _forget_workers() -> None:
    """A forked process has none of its parent's threads."""
    global _idle_workers
    _idle_workers = queue.SimpleQueue()
    _under_way.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)


def _worker() -> queue.SimpleQueue[_Job]:
    try:
        return _idle_workers.get_nowait()
    except queue.Empty:
        jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()
        threading.Thread(target=_serve, args=(jobs,), name="perimeter-gis HiGHS", daemon=True).start()
        return jobs


def _serve(jobs: queue.SimpleQueue[_Job]) -> None:
    """Workers never end: older HiGHS can hang on Windows when the thread that called it does."""
    while True:
        call, future = jobs.get()
        try:
            result = call()
        except Exception as error:
            _idle_workers.put(jobs)
            future.set_exception(error)
        else:
            _idle_workers.put(jobs)
            future.set_result(result)
