"""perimeter:replay and perimeter:stress."""

from datetime import datetime

import pytest
from matplotlib.image import imread

import perimeter_gis as pg
from tests.qgis.harness import Qgis, RunFailed
from tests.qgis.layers import ISLAND, TEMPORARY, fence, memory, points, shapes_of, three_sensors
from tests.sites import SAMPLES

EVERY_SINK = dict.fromkeys(("OUTPUT", "GAPS", "ARCS", "FOOTPRINTS", "PERIMETER", "LOST", "LOG"), TEMPORARY)


def at(hour, minute=0):
    return datetime(2026, 3, 1, hour, minute)


def a_morning(**changes):
    """S1 fails at 8, so S3 takes over. S3 fails at 9, which opens a gap of 100 m. S1 is back at 10."""
    columns = {"time": [at(8), at(9), at(10)], "event": ["fail", "fail", "restore"], "sensor_id": ["S1", "S3", "S1"]}
    events = memory("None", [None] * 3, **columns | changes)
    return {"INPUT": fence(), "SENSORS": three_sensors(), "EVENTS": events, **EVERY_SINK}


def test_a_replay_logs_each_step(qgis):
    results = qgis.run("perimeter:replay", a_morning())
    log, gaps = results["LOG"]["columns"], results["GAPS"]["columns"]
    assert (log["time"], log["cost"]) == ([at(7), at(8), at(9), at(10)], [5, 9, 3, 5])
    assert log["switched_on"][1:] == ["S3", "S2", "S1"]
    assert (gaps["start_time"], gaps["end_time"]) == ([at(9)], [at(10)])
    assert (results["STATUS"], results["WORST_GAPS_M"]) == ("covered", pytest.approx(100, abs=0.01))
    assert any("partial" in warning for warning in results["warnings"])
    assert results["LOST"]["types"]["start_time"] == "datetime"


def test_the_temporal_controller_shows_a_gap_only_while_it_is_open(qgis):
    times = [at(8, 30), at(9), at(9, 59), at(10), at(10, 30)]
    layers = qgis.run_and_load("perimeter:replay", a_morning(), times)
    assert [bool(colours) for colours in layers["Gaps over time"]["colours_at"]] == [False, True, True, False, False]
    assert all(layers["Sensors on over time"]["colours_at"])


def test_times_with_a_zone_keep_their_instant(qgis):
    """The gap opens at 9 in UTC, and the harness sets QGIS's clock 5 hours behind that."""
    times = ["2026-03-01T10:00+02:00", "2026-03-01T11:00+02:00", "2026-03-01T12:00+02:00"]
    gaps = qgis.run_and_load("perimeter:replay", a_morning(time=times), [at(4, 30), at(9, 30)])["Gaps over time"]
    assert gaps["columns"]["start_time"] == [at(4)]
    assert [bool(colours) for colours in gaps["colours_at"]] == [True, False]


def test_the_sample_events_give_the_librarys_answers(qgis):
    events = str(SAMPLES / "island_events.csv")
    results = qgis.run("perimeter:replay", ISLAND | EVERY_SINK | {"EVENTS": events})
    expected = pg.replay(ISLAND["INPUT"], ISLAND["SENSORS"], events).log
    assert results["LOG"]["columns"]["cost"] == pytest.approx(expected["cost"].tolist())
    assert results["LOG"]["columns"]["status"] == expected["status"].tolist()


def test_a_bad_event_is_a_plain_message(qgis):
    with pytest.raises(RunFailed, match="S9") as failure:
        qgis.run("perimeter:replay", a_morning(sensor_id=["S1", "S9", "S1"]))
    assert "Traceback" not in str(failure.value)


def test_a_stress_test_finds_replacements_and_gaps(qgis, tmp_path):
    """S1 has a stand-in that costs 4 more, and S2 has none."""
    sensors = points([(50, 0), (150, 0), (45, 0)], range=[50.0, 50.0, 55.0], cost=[2.0, 3.0, 6.0])
    outputs = {"OUTPUT": TEMPORARY, "GAPS": TEMPORARY, "PICTURE": str(tmp_path / "stress.png")}
    results = qgis.run("perimeter:stress", {"INPUT": fence(), "SENSORS": sensors, "ROSE": "10@270", **outputs})
    table = results["OUTPUT"]["columns"]
    assert table["sensor_id"] == ["S1", "S2", None]
    assert (table["switch_on"][0], table["extra_cost"][0]) == ("S3", 4)
    # S3 stands 45 m along and reaches 44 m upwind.
    assert table["gaps_m"] == pytest.approx([0, 100, 1], abs=0.01)
    assert results["GAPS"]["columns"]["scenario"] == ["loss of S2", "wind 10@270"]
    assert shapes_of(results["OUTPUT"])[1].coords[0] == pytest.approx((150, 0))
    assert (results["COST"], results["WORST_GAPS_M"]) == (5, pytest.approx(100, abs=0.01))
    assert imread(results["PICTURE"]).std() > 0


@pytest.mark.parametrize(("rose", "winds"), [(None, 0), (5, 8), ("5, 9@N", 9)])
def test_a_bare_speed_is_a_rose_of_eight(qgis, rose, winds):
    parameters = {"INPUT": fence(), "SENSORS": three_sensors(), "ROSE": rose, "OUTPUT": TEMPORARY}
    results = qgis.run("perimeter:stress", parameters)
    assert results["OUTPUT"]["columns"]["kind"].count("wind") == winds
    assert "PICTURE" not in results


def test_scenarios_load_styled(qgis):
    layers = qgis.run_and_load("perimeter:stress", {"INPUT": fence(), "SENSORS": three_sensors(), "OUTPUT": TEMPORARY})
    assert [layer["labelled"] for layer in layers.values()] == [True]


def test_only_the_picture_needs_matplotlib(profile):
    parameters = {"INPUT": fence(), "SENSORS": three_sensors(), "OUTPUT": TEMPORARY}
    with Qgis(profile, without=["matplotlib", "networkx", "fiona", "pyogrio", "openpyxl"]) as qgis:
        assert qgis.run("perimeter:stress", parameters)["COST"] == 5
        assert qgis.run("perimeter:replay", a_morning())["COST"] == 5
        with pytest.raises(RunFailed, match="matplotlib is missing"):
            qgis.run("perimeter:stress", parameters | {"PICTURE": TEMPORARY})
