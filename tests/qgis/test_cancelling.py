"""Cancel keeps the best plan so far, if there is one."""

import pytest

import perimeter_gis as pg
from tests.qgis.layers import TEMPORARY, fence, solve, three_sensors
from tests.sites import SAMPLES

# Paid mounts, and two sensors at every point: no search proves this in the time of a test.
ENDLESS = {
    "INPUT": str(SAMPLES / "works.geojson"),
    "CATALOGUE": str(SAMPLES / "catalogue.csv"),
    "MOUNT_COST": 1300,
    "REDUNDANCY": 2,
    "TIME_LIMIT": 200,
}
STOPPED = "The search was stopped on request"


def test_cancel_keeps_the_best_design_and_loads_it(qgis):
    ended = qgis.cancel_in_dialog("perimeter:design", ENDLESS, presses=1)
    assert "failed" not in ended["log"]
    assert STOPPED in ended["log"]
    assert {"Sensors on", "Mounts"} <= set(ended["loaded"])
    results = ended["results"]
    assert (results["STATUS"], results["OPTIMAL"]) == ("covered", False)
    assert 0 <= results["LOWER_BOUND"] < results["COST"]


@pytest.mark.parametrize("presses", [0, 2])
def test_cancel_before_any_plan_or_a_second_time_keeps_nothing(qgis, tmp_path, presses):
    ended = qgis.cancel_in_dialog("perimeter:design", ENDLESS | {"PLAN": str(tmp_path / "plan.gpkg")}, presses)
    assert (ended["loaded"], ended["results"]) == ([], {})
    # Runs take turns, so the cancelled one has ended by the end of this.
    solve(qgis, fence(), three_sensors())
    assert list(tmp_path.iterdir()) == []


def test_a_script_that_cancels_gets_the_best_design_too(qgis, tmp_path):
    results = qgis.cancel_in_script("perimeter:design", ENDLESS | {"OUTPUT": TEMPORARY, "PLAN": f"{tmp_path}/a.gpkg"})
    assert any(STOPPED in line for line in results["warnings"])
    checked = pg.check(tmp_path / "a.gpkg")
    assert (checked.status, checked.cost) == ("covered", results["COST"])
    assert results["OUTPUT"]["columns"]["sensor_id"] == checked.selected["sensor_id"].tolist()
