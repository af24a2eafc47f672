"""Events from a table, and from a pipe."""

import json
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas
import pandas
import pytest

import perimeter_gis as pg
from tests.export.checks import program
from tests.sites import ROOT, SAMPLES, fence, run_cli, sensors_at

HEADER = "time,event,sensor_id,wind_speed,wind_from\n"
DAY = HEADER + (
    "2026-03-01 08:00,fail,S1,,\n"
    "2026-03-01 09:00,fail,S3,,\n"
    "2026-03-01 10:00,wind,,15,90\n"
    "2026-03-01 11:00,restore,S1,,\n"
    "2026-03-01 11:00,wind,,0,\n"
)


@pytest.fixture
def site(tmp_path):
    """S1 and S2 share a fence of 130 m. S3 sees it all but is dear. An east wind of 15 m/s lets S2 reach 130 m."""
    paths = tmp_path / "fence.gpkg", tmp_path / "sensors.gpkg"
    fence(130).to_file(paths[0])
    sensors_at([(10, 0), (120, 0), (65, 0)], range=[70, 100, 70], cost=[1, 2, 9]).to_file(paths[1])
    return paths


def events(tmp_path, text):
    (tmp_path / "events.csv").write_text(text, encoding="utf-8")
    return tmp_path / "events.csv"


def showing(layer, hour):
    moment = pandas.Timestamp(f"2026-03-01 {hour}", tz="UTC")
    return layer[(layer["start_time"] <= moment) & (moment < layer["end_time"])]


def test_the_log_says_what_to_switch(site, tmp_path):
    log = pg.replay(*site, events(tmp_path, DAY)).log
    assert log["time"].dt.hour.tolist() == [7, 8, 9, 10, 11]
    assert log["status"].tolist() == ["covered", "covered", "partial", "covered", "covered"]
    assert log["cost"].tolist() == [3, 9, 2, 2, 3]
    assert log["uncovered_m"].tolist() == pytest.approx([0, 0, 20, 0, 0])
    assert log["switched_on"].tolist() == ["S1; S2", "S3", "S2", "", "S1"]
    assert log["switched_off"].tolist() == ["", "S1; S2", "S3", "", ""]


def test_the_layers_show_each_plan_in_its_time(site, tmp_path):
    run = run_cli(
        "replay", *site, events(tmp_path, DAY), "-o", tmp_path / "day.gpkg", "-o", tmp_path / "day.csv", "--json"
    )
    assert (run.returncode, [step["cost"] for step in json.loads(run.stdout)["steps"]]) == (0, [3, 9, 2, 2, 3])
    selected, gaps, perimeter = (
        geopandas.read_file(tmp_path / "day.gpkg", layer=name) for name in ("selected", "gaps", "perimeter")
    )
    on = [sorted(showing(selected, hour)["sensor_id"]) for hour in ("07:30", "08:00", "09:59", "10:30", "11:30")]
    assert on == [["S1", "S2"], ["S3"], ["S2"], ["S2"], ["S1", "S2"]]
    assert [len(showing(gaps, hour)) for hour in ("08:30", "09:30", "10:30")] == [0, 1, 0]
    assert len(perimeter) == 1
    assert pandas.read_csv(tmp_path / "day.csv")["cost"].tolist() == [3, 9, 2, 2, 3]
    with closing(sqlite3.connect(tmp_path / "day.gpkg")) as database:
        styles = [qml for (qml,) in database.execute("SELECT styleQML FROM layer_styles")]
    assert len(styles) == 6
    assert all('startField="start_time"' in qml for qml in styles)


@pytest.mark.parametrize(
    "text",
    [
        "Time;Event;Sensor ID;Wind speed (km/h);Wind from\n"
        "2026-03-01T10:00Z;WIND;;54,0;E\n2026-03-01T10:00+01:00;Failed;S1;;\n",
        HEADER + "60,fail,S1,,\n120,wind,,29.2 kn,90\n",
        HEADER + "8:00,fail,S1,,\n9:30,wind,,15,90\n",
    ],
)
def test_events_are_read_as_people_write_them(site, tmp_path, text):
    replay = pg.replay(*site, events(tmp_path, text))
    assert replay.log["cost"].tolist() == [3, 9, 2]
    assert replay.warnings


def test_every_bad_event_is_reported_before_any_is_run(site, tmp_path):
    rows = [
        "01/02/2026,fail,S1,,",
        "2026-03-01,explode,S1,,",
        "2026-03-01,fail,S9,,",
        "2026-03-01,wind,,-3,",
        "2026-13-01,wind,,,5",
    ]
    run = run_cli("replay", *site, events(tmp_path, HEADER + "\n".join(rows)))
    assert run.returncode == 2
    for words in ("event 1, time", "'explode'", "'S9'", "event 4, wind_speed", "event 4, wind_from", "event 5, time"):
        assert words in run.stderr


@pytest.mark.parametrize(("text", "cause"), [("when,event\n1,fail\n", "no column time"), (HEADER, "no (events|rows)")])
def test_a_table_without_events_is_refused(site, tmp_path, text, cause):
    with pytest.raises(pg.InputError, match=cause):
        pg.replay(*site, events(tmp_path, text))


def test_the_events_file_is_never_overwritten(site, tmp_path):
    path = events(tmp_path, DAY)
    with pytest.raises(pg.InputError, match="input"):
        pg.replay(*site, path).to_file(path)
    assert path.read_text(encoding="utf-8") == DAY


def test_a_pipe_gets_each_answer_before_it_sends_the_next_line(site, tmp_path):
    command = [sys.executable, "-m", "perimeter_gis", "replay", *site, "-", "-o", tmp_path / "run.gpkg"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT) as process:

        def ask(line):
            process.stdin.write((line if isinstance(line, bytes) else json.dumps(line).encode()) + b"\n")
            process.stdin.flush()
            return json.loads(process.stdout.readline())

        assert ask({"event": "plan"})["selected"] == ["S1", "S2"]
        failed = ask({"event": "fail", "sensor_id": "S1"})
        assert (failed["cost"], failed["switched_on"], failed["switched_off"]) == (9, ["S3"], ["S1", "S2"])
        bad = [b"", b"{", b"\xff\xfe", b"[" * 100_000, [1], {"event": "fail"}, {"event": "fail", "sensor_id": ["S2"]}]
        bad += [{"event": "wind", "wind_speed": "fast"}, {"event": "fail", "sensor_id": "S3", "time": "1999-01-01"}]
        assert [set(ask(line)) for line in bad] == [{"line", "error"}] * len(bad)
        assert ask({"event": "wind", "wind_speed": 15, "wind_from": 90})["selected"] == ["S2"]
        process.stdin.close()
        assert process.wait() == 0
    assert geopandas.read_file(tmp_path / "run.gpkg", layer="log")["cost"].tolist() == [3, 9, 2]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal that it can catch")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_pipe_that_is_stopped_keeps_its_record(site, tmp_path, name):
    command = [sys.executable, "-m", "perimeter_gis", "replay", *site, "-", "-o", tmp_path / "run.gpkg"]
    number = getattr(signal, name)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        command, **pipes, cwd=ROOT, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as process:
        process.stdin.write(b'{"event": "fail", "sensor_id": "S1"}\n')
        process.stdin.flush()
        assert json.loads(process.stdout.readline())["cost"] == 9
        process.send_signal(number)
        process.send_signal(number)
        assert process.wait() == 1
    assert geopandas.read_file(tmp_path / "run.gpkg", layer="log")["cost"].tolist() == [3, 9]


@pytest.mark.parametrize("zone", ["", "+02:00"])
def test_the_geopackage_passes_gdals_validator(site, tmp_path, zone):
    sensors = geopandas.read_file(site[1]).assign(installed=pandas.Timestamp("2020-05-06 07:08"))
    replay = pg.replay(site[0], sensors, events(tmp_path, DAY.replace(":00,", f":00{zone},")))
    replay.to_file(tmp_path / "day.gpkg")
    replay.plan.to_file(tmp_path / "plan.gpkg")
    validator = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", "--extra", "--warning-as-error"]
    program("gdalinfo")
    for name in ("day.gpkg", "plan.gpkg"):
        run = subprocess.run([*validator, tmp_path / name], capture_output=True, text=True)
        assert (run.returncode, run.stdout) == (0, ""), run.stderr
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="selected")["installed"][0] == "2020-05-06T07:08:00"


def test_the_sample_day_ends_as_it_began():
    log = pg.replay(SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson", SAMPLES / "island_events.csv").log
    assert set(log["status"]) == {"covered", "shrunk"}
    assert log["cost"].iloc[-1] == log["cost"].iloc[0]
