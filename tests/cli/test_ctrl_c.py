"""Ctrl-C during a design: the first keeps the best so far, and a second cancels."""

import json
import signal
import subprocess
import sys

import pytest

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline, Progress
from perimeter_gis.cli.signals import stopped_by_ctrl_c
from tests.sites import ROOT, SAMPLES


@pytest.fixture
def at_a_prompt():
    """A shell's background job, which the tests may be, ignores the signal."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def test_before_there_is_a_plan_it_cancels(at_a_prompt):
    with pytest.raises(KeyboardInterrupt), stopped_by_ctrl_c(lambda *_: None):
        signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_first_stops_and_the_second_cancels(at_a_prompt, capfd):
    with stopped_by_ctrl_c(lambda *_: None) as callback:
        progress = Progress(callback)
        progress.found_plan()
        signal.raise_signal(signal.SIGINT)
        assert Deadline(600, progress).passed()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert "Ctrl-C again cancels" in capfd.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_a_design_that_is_stopped_is_written_with_its_bound(at_a_prompt, tmp_path):
    # Paid mounts, and two sensors at every point: no search proves this in the time of a test.
    endless = [SAMPLES / "works.geojson", SAMPLES / "catalogue.csv", "--mount-cost", "1300", "--redundancy", "2"]
    command = [sys.executable, "-m", "perimeter_gis", "design", *endless, "--json", "-o", tmp_path / "design.gpkg"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT, text=True) as process:
        next(line for line in process.stderr if "so far" in line)
        process.send_signal(signal.SIGINT)
        summary = json.loads(process.communicate()[0])
    assert (process.returncode, summary["status"], summary["optimal"]) == (0, "covered", False)
    assert 0 <= summary["lower_bound"] < summary["cost"]
    assert "The search was stopped on request, before the design was proven the best." in summary["warnings"]
    checked = pg.check(tmp_path / "design.gpkg")
    assert (checked.status, checked.cost) == ("covered", summary["cost"])
