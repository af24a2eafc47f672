"""A search that is cancelled or out of time leaves no work running."""

import itertools
import os
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline, Progress
from perimeter_gis.solver import helper_process, highs, tuning
from perimeter_gis.solver.helper_process import Helper
from perimeter_gis.solver.methods.integer_program import branch_and_cut
from tests.solver.test_proofs import lines_of_a_cube, problem_of


def endless():
    """The lines of a torus of four dimensions, which no solver of this kind settles in hours."""
    points = np.array(list(itertools.product(range(3), repeat=4)))
    pairs = np.array(list(itertools.combinations(range(81), 2)))
    third = (-points[pairs].sum(axis=1) % 3) @ [27, 9, 3, 1]
    lines = np.unique(np.sort(np.column_stack([pairs, third])), axis=0)
    return problem_of((lines[:, :, None] == np.arange(81)).any(axis=1), np.ones(81))


def is_at_work(process):
    """Whether a process has the processor, or waits for it, in any of its threads."""
    return any(one.read_text().rpartition(") ")[2][0] == "R" for one in Path(f"/proc/{process}/task").glob("*/stat"))


@pytest.fixture(autouse=True)
def no_helpers():
    Helper.end_all()
    yield
    Helper.end_all()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_cancelling_ends_the_process_that_searches():
    seen = []

    def carry_on(*_):
        seen.extend(one._process.pid for one in Helper._all if one._is_greeted and is_at_work(one._process.pid))
        return len(seen) < 3

    with pytest.raises(pg.Cancelled):
        branch_and_cut(endless(), np.ones(81, bool), 0.0, Deadline(600, Progress(carry_on)))
    with pytest.raises(ProcessLookupError):
        os.kill(seen[0], 0)
    while highs.is_searching():
        time.sleep(0.01)


@pytest.mark.parametrize("has_python", [True, False])
def test_a_search_that_outlasts_a_moment_is_finished_elsewhere(has_python, monkeypatch):
    monkeypatch.setattr(tuning, "IN_PROCESS_SECONDS", 0.001)
    if not has_python:
        monkeypatch.setattr(helper_process, "_own_python", lambda: None)
    found = branch_and_cut(problem_of(lines_of_a_cube(), np.ones(27)), np.ones(27, bool), 0.0, Deadline())
    assert (found.cost, found.proven, Helper.is_waiting()) == (18, True, has_python)


def test_a_search_that_runs_out_of_time_keeps_what_it_found():
    found = branch_and_cut(endless(), np.ones(81, bool), 0.0, Deadline(3))
    assert found.bound < 61 <= found.cost < 81
