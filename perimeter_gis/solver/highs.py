"""Runs HiGHS so that it can be cancelled, cannot outstay the time limit, and leaves no work running.

Through scipy it takes no callback, looks at its clock only now and then, and before scipy 1.15 holds the GIL. So
in this process it only gets small problems, for a moment. Anything longer goes to a helper process, which can be ended.
"""

from __future__ import annotations

import atexit
import math
import os
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from ..basics.progress import Deadline
from .helper_process import Helper

_POLL_SECONDS = 0.05
_MOMENT = 0.6
_FEW_ENTRIES = 1_000_000
_STOPPED_AT_A_LIMIT = 1
_Job = tuple[Callable[[], Any], "Future[Any]"]
_idle_workers: queue.SimpleQueue[queue.SimpleQueue[_Job]] = queue.SimpleQueue()
_under_way: set[Future[Any]] = set()


def run_highs(solver: Callable[..., Any], deadline: Deadline, options: dict[str, Any], **problem: Any) -> Any:
    """Call scipy's `milp` or `linprog`. Returns its result, or None if time ran out without one."""
    if deadline.passed():
        return None
    entries, result = _entries(problem), None
    # A helper that is waiting saves starting again, and for a very small problem is not worth the trip.
    if entries <= (_FEW_ENTRIES / 50 if Helper.is_waiting() else _FEW_ENTRIES):
        seconds, began = min(deadline.left(), _MOMENT), time.monotonic()
        result = _awaited(partial(solver, **problem, options=options | _limit(seconds)), deadline)
        was_cut_short = result is not None and result.status == _STOPPED_AT_A_LIMIT
        if not was_cut_short or time.monotonic() - began < 0.9 * _MOMENT or deadline.left() < _MOMENT:
            return result
    with Helper.taken() as helper:
        if helper and _awaited(helper.is_ready, deadline, helper.end) and not deadline.passed():
            call = partial(helper.call, "linprog" if "method" in problem else "milp")
            answer = _awaited(
                partial(call, problem | {"options": options | _limit(deadline.left())}), deadline, helper.end
            )
            return result if answer is None else answer
    # No helper can be started where Python is embedded and has no program of its own.
    return (
        result
        if deadline.passed()
        else _awaited(partial(solver, **problem, options=options | _limit(deadline.left())), deadline)
    )


def is_searching() -> bool:
    """Whether HiGHS is at work, perhaps on a search that was left behind."""
    return bool(_under_way)


def _limit(seconds: float) -> dict[str, float]:
    return {"time_limit": max(seconds, 0)} if math.isfinite(seconds) else {}


def _entries(problem: dict[str, Any]) -> int:
    rows = problem.get("constraints", [])
    matrices = [one.A for one in (rows if isinstance(rows, list) else [rows])]
    return sum(one.size for one in [*matrices, *(problem[name] for name in ("A_ub", "A_eq") if name in problem)])


def _awaited(call: Callable[[], Any], deadline: Deadline, stop: Callable[[], None] = lambda: None) -> Any:
    """Make a call on another thread while this one watches the deadline, and `stop` it if it is left behind."""
    future: Future[Any] = Future()
    _under_way.add(future)
    future.add_done_callback(_under_way.discard)
    _worker().put((call, future))
    try:
        while not wait([future], _POLL_SECONDS).done:
            if deadline.overdue():
                return None
        return future.result()
    finally:
        if not future.done():
            stop()


@atexit.register
def _let_searches_end() -> None:
    """HiGHS aborts the process if it returns to an interpreter that is shutting down."""
    Helper.end_all()
    wait(list(_under_way))


def _forget_workers() -> None:
    """A forked process has none of its parent's threads, and must not use its helpers."""
    global _idle_workers
    _idle_workers = queue.SimpleQueue()
    _under_way.clear()
    Helper.forget_all()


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
