"""Shares work between two threads. numpy lets go of the interpreter's lock in its loops, so both cores are used."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

THREADS = 2
"""More would mostly wait for the lock."""


def in_threads(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """The result of each job, in order. If the caller stops asking, the jobs that have not begun are dropped.

    `work` may change nothing that is shared, and may not use PROJ or GDAL, which have to stay on the caller's thread.
    """
    if len(jobs) < 2 or os.cpu_count() == 1:
        yield from map(work, jobs)
        return
    pool = ThreadPoolExecutor(THREADS, "perimeter-gis-sight")
    try:
        yield from pool.map(work, jobs)
    finally:
        pool.shutdown(cancel_futures=True)
