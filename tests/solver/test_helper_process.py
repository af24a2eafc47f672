"""Whatever befalls the helper process, the next search still ends with its proof."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import helper_process, tuning
from perimeter_gis.solver.helper_process import Helper
from perimeter_gis.solver.methods.integer_program import branch_and_cut
from tests.solver.test_proofs import problem_of

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def triangle():
    """The cost and the proof for three rows that each lie in two of three columns: the two cheapest are needed."""
    problem = problem_of(~np.eye(3, dtype=bool), np.array([1.0, 2.0, 4.0]))
    found = branch_and_cut(problem, np.ones(3, bool), 0.0, Deadline(60))
    return found.cost, found.proven


def idle_helper():
    (helper,) = Helper._waiting
    return helper._process


@pytest.fixture(autouse=True)
def every_search_goes_to_a_helper(monkeypatch):
    monkeypatch.setattr(tuning, "IN_PROCESS_ENTRIES", 0)
    monkeypatch.setattr(tuning, "IN_PROCESS_ENTRIES_BESIDE_A_HELPER", 0)
    monkeypatch.setattr(Helper, "_failed_starts", 0)
    Helper.end_all()
    yield
    Helper.end_all()


def test_ctrl_c_at_a_prompt_leaves_the_idle_helper_in_working_order():
    script = """
import os, signal, time
from tests.solver.test_helper_process import idle_helper, triangle, tuning
signal.signal(signal.SIGINT, signal.default_int_handler)
tuning.IN_PROCESS_ENTRIES = tuning.IN_PROCESS_ENTRIES_BESIDE_A_HELPER = 0
triangle()
before = idle_helper()
try:
    os.killpg(os.getpid(), signal.SIGINT)
    time.sleep(60)
except KeyboardInterrupt:
    print(*triangle(), idle_helper() is before)
"""
    root = Path(__file__).parents[2]
    # In a session of its own, so that the signal reaches only the script and its helper.
    run = subprocess.run([sys.executable, "-c", script], cwd=root, start_new_session=True, capture_output=True)
    assert run.stdout.split() == [b"3.0", b"True", b"True"], run.stderr


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGSTOP"])
def test_an_idle_helper_that_is_dead_or_hung_is_replaced(name):
    triangle()
    old = idle_helper()
    old.send_signal(getattr(signal, name))
    assert triangle() == (3, True)
    assert idle_helper() is not old
    assert old.poll() is not None


@pytest.mark.parametrize("moment", ["is_ready", "call"])
def test_a_helper_that_is_killed_as_it_starts_or_is_set_to_work_is_replaced(moment, monkeypatch):
    method, killed = getattr(Helper, moment), []

    def kill_the_first(helper, *arguments):
        if not killed:
            killed.append(helper._process)
            helper._process.kill()
        return method(helper, *arguments)

    monkeypatch.setattr(Helper, moment, kill_the_first)
    assert triangle() == (3, True)
    assert idle_helper() is not killed[0]


def test_a_python_that_never_starts_is_given_up(tmp_path, monkeypatch):
    broken = tmp_path / "python"
    broken.write_text("#!/bin/sh\necho >> starts\nexit 1\n")
    broken.chmod(0o755)
    monkeypatch.setattr(helper_process, "_own_python", lambda: broken)
    assert [triangle(), triangle()] == [(3, True)] * 2
    assert len((tmp_path / "starts").read_text()) == 3
