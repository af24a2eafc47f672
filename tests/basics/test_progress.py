"""A stop makes every deadline pass, once there is a plan to keep."""

import numpy as np
import pandas

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline, Progress, Stoppable
from perimeter_gis.solver.methods.integer_program import branch_and_cut
from tests import sites
from tests.solver.test_stopping import endless


def test_a_stop_is_refused_until_there_is_a_plan():
    run = Stoppable(lambda *_: None)
    progress = Progress(run)
    whole = Deadline(600, progress)
    deadlines = [whole, whole.portion(0.5), Deadline(progress=Progress(run))]
    assert not run.stop()
    progress.found_plan()
    assert not any(one.passed() for one in deadlines)
    assert whole.ending() == "The search stopped at the `time_limit` of 600 s"
    assert run.stop()
    assert all(one.passed() for one in [*deadlines, whole.portion(0.5), Deadline(600, progress)])
    assert whole.ending() == "The search was stopped on request"


def test_a_stop_after_the_time_limit_is_not_what_ended_the_search():
    run = Stoppable(lambda *_: None)
    deadline = Deadline(0, Progress(run))
    Progress(run).found_plan()
    assert run.stop()
    assert "`time_limit` of 0 s" in deadline.ending()


def test_the_plan_of_a_run_within_a_study_is_not_the_studys():
    study = Stoppable(lambda *_: None)
    Progress(Progress(study).ticker).found_plan()
    assert not study.stop()


def test_a_stop_ends_highs_and_keeps_the_known_cover():
    reports = []

    def stop_at_the_second_report(*report):
        reports.append(report)
        if len(reports) == 2:
            run.stop()

    run = Stoppable(stop_at_the_second_report)
    progress = Progress(run)
    progress.found_plan()
    found = branch_and_cut(endless(), np.ones(81, bool), 0.0, Deadline(progress=progress))
    assert found.bound < 61 <= found.cost <= 81


def test_a_design_stopped_at_its_first_plan_is_sound():
    """Each post sees 2 x 25 m of the fence, so 200 m take four of them, at 5 + 100 each."""
    run = Stoppable(lambda *_: run.stop() or None)
    catalogue = pandas.DataFrame({"model": ["dome"], "cost": [5.0], "range": [25.0], "height": [1.0]})
    plan = pg.design(sites.fence(200), catalogue, setback=0, spacing=5, mount_cost=100, progress=run)
    assert run.stopped_at < np.inf
    assert plan.status == "covered"
    assert plan.lower_bound <= 420 <= plan.cost
    assert plan.cost == 420 if plan.optimal else "stopped on request" in plan.warnings[-1]
