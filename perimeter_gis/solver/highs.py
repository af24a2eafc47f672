"""Runs HiGHS so that it can be cancelled and cannot outstay the time limit, and reads how it ended.

Through scipy it takes no callback, looks at its clock only now and then, and before scipy 1.15 holds the GIL. So
in this process it only gets small problems, for a moment. Anything longer goes to a helper process, which can be ended.
"""

from __future__ import annotations

import atexit
import math
import os
import queue
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any, Literal

import numpy as np
import scipy

from ..basics.arrays import Floats
from ..basics.progress import Deadline
from . import tuning
from .helper_process import Helper

_POLL_SECONDS = 0.05
_HELPERS_A_RUN = 2
"""A helper that dies is replaced once. If the second dies too, the problem itself is the likely cause."""
_Job = tuple[Callable[[], Any], "Future[Any]"]
_idle_workers: queue.SimpleQueue[queue.SimpleQueue[_Job]] = queue.SimpleQueue()
_under_way: set[Future[Any]] = set()


class Status(Enum):
    """How a run of HiGHS ended."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    STOPPED = auto()
    """At a limit, with or without a solution."""
    FAILED = auto()
    """In any other way, such as a model that it refused. That proves nothing."""


_SCIPY_STATUS = {0: Status.OPTIMAL, 1: Status.STOPPED}
_HIGHS_STATUS = {8: Status.INFEASIBLE, 16: Status.STOPPED}
"""HiGHS's kInfeasible, and its kSolutionLimit, which a limit on nodes gives."""


@dataclass(frozen=True)
class Answer:
    """The best solution `x` that was found, if any, and a lower `bound` on the objective.

    The bound is infinite only if there is proven to be no solution. `duals` are those of a linear program's rows.
    """

    status: Status
    x: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None


def run_highs(
    solver: Literal["milp", "linprog"], deadline: Deadline, options: dict[str, Any], **problem: Any
) -> Answer:
    """Call the function of scipy.optimize that `solver` names, with the `problem` as its keywords."""

    def keywords(seconds: float) -> dict[str, Any]:
        return problem | {"options": options | _limit(seconds)}

    def in_this_process(seconds: float) -> Answer:
        return _read(_awaited(partial(getattr(scipy.optimize, solver), **keywords(seconds)), deadline))

    answer = Answer(Status.STOPPED)
    if deadline.passed():
        return answer
    most_entries = tuning.IN_PROCESS_ENTRIES_BESIDE_A_HELPER if Helper.is_waiting() else tuning.IN_PROCESS_ENTRIES
    if _entries(problem) <= most_entries:
        moment = tuning.IN_PROCESS_SECONDS
        began = time.monotonic()
        answer = in_this_process(min(deadline.left(), moment))
        was_cut_short = answer.status is Status.STOPPED and time.monotonic() - began >= 0.9 * moment
        if not was_cut_short or deadline.left() < moment:
            return answer
    for _ in range(_HELPERS_A_RUN):
        with _ready_helper(deadline) as helper:
            if deadline.passed():
                return answer
            if helper is None:
                # No helper can be started where Python is embedded and has no program of its own.
                return in_this_process(deadline.left())
            result = _awaited(partial(helper.call, solver, keywords(deadline.left())), deadline, helper.end)
        if result is not None:
            return _read(result)
    return answer


@contextmanager
def _ready_helper(deadline: Deadline) -> Iterator[Helper | None]:
    """A helper that has just replied, or None if none can be had in time. One that is dead or hung is replaced."""
    while not deadline.passed():
        with Helper.taken() as helper:
            if helper is None:
                break
            # A new helper has scipy to import first, which may take long on a slow disk.
            patience = tuning.HELPER_REPLY_SECONDS if helper.has_replied else math.inf
            if _awaited(helper.is_ready, deadline, helper.end, patience):
                yield helper
                return
    yield None


def _read(result: Any) -> Answer:
    """The one place that reads scipy's result, which is None if HiGHS was left behind at the deadline.

    scipy's own `status` will not do: it gives a model error the code of "infeasible", and a node limit that of an
    error. Its message ends with HiGHS's code, in scipy 1.10 as in 1.17: see `_highs_to_scipy_status_message`.
    """
    if result is None:
        return Answer(Status.STOPPED)
    code = re.search(r"HiGHS Status (\d+):", result.message)
    # Should the message change, scipy's codes for "optimal" and "at a limit" are still unambiguous.
    status = _SCIPY_STATUS.get(result.status) or _HIGHS_STATUS.get(int(code[1]) if code else 0, Status.FAILED)
    if status is Status.INFEASIBLE:
        return Answer(status, bound=math.inf)
    if status is Status.FAILED or result.x is None:
        return Answer(status)
    if status is Status.STOPPED:
        bound = result.get("mip_dual_bound")
        return Answer(status, result.x, bound if bound is not None and math.isfinite(bound) else -math.inf)
    duals = np.append(result.ineqlin.marginals, result.eqlin.marginals) if "eqlin" in result else None
    return Answer(status, result.x, float(result.fun), duals)


def is_searching() -> bool:
    """Whether HiGHS is at work, perhaps on a search that was left behind."""
    return bool(_under_way)


def _limit(seconds: float) -> dict[str, float]:
    return {"time_limit": max(seconds, 0)} if math.isfinite(seconds) else {}


def _entries(problem: dict[str, Any]) -> int:
    matrices = [rows.A for rows in problem.get("constraints", [])]
    matrices += [problem[name] for name in ("A_ub", "A_eq") if name in problem]
    return sum(matrix.size for matrix in matrices)


def _awaited(
    call: Callable[[], Any], deadline: Deadline, stop: Callable[[], None] = lambda: None, patience: float = math.inf
) -> Any:
    """Make a call on another thread while this one watches the deadline, for at most `patience` seconds.

    A call that is left behind gives None, and `stop` is called to end it.
    """
    give_up_at = time.monotonic() + patience
    future: Future[Any] = Future()
    _under_way.add(future)
    future.add_done_callback(_under_way.discard)
    _worker().put((call, future))
    try:
        while not wait([future], _POLL_SECONDS).done:
            if deadline.overdue() or time.monotonic() > give_up_at:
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
