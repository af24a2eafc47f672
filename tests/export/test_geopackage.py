"""GeoPackages, read back through GDAL and through SQLite."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas
import pandas
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.export.formats.to_geopackage import write_geopackage
from tests.export import plans
from tests.export.checks import assert_same_rows, assert_same_shapes, contents
from tests.sites import ROOT, SAMPLES, fence, layer, square


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


@pytest.mark.parametrize("solved", plans.EVERY_KIND)
def test_every_layer_reads_back(solved, tmp_path):
    plan, path = solved(), tmp_path / "plan.gpkg"
    plan.to_file(path)
    for name in plans.LAYERS:
        read, expected = geopandas.read_file(path, layer=name), getattr(plan, name)
        assert_same_rows(read, expected)
        assert_same_shapes(read.geometry, expected.geometry)
        assert read.crs == expected.crs if expected.crs else not (read.crs and read.crs.is_geographic)
    assert list(contents(tmp_path)) == ["plan.gpkg"]


def test_the_summary_table_has_the_figures_the_options_and_the_format_version(tmp_path):
    plans.two_winds().to_file(tmp_path / "plan.gpkg")
    table = dict(query(tmp_path / "plan.gpkg", "SELECT key, value FROM summary"))
    assert table["format_version"] == "1"
    assert table["status"] == table["option.fallback"] == "partial"
    assert float(table["uncovered_m"]) == pytest.approx(1000 - 240)
    assert json.loads(table["selected"]) == ["S1"]
    assert json.loads(table["option.wind"]) == ["10@270", "10@90"]
    assert table.keys() >= plans.two_winds().summary().keys()


def test_awkward_columns_keep_their_names_and_values(tmp_path):
    plans.awkward().to_file(tmp_path / "plan.gpkg")
    columns = 'sensor_id, fid, geom, installed_on, inspected, channels, armed, "производитель"'
    rows = query(tmp_path / "plan.gpkg", f"SELECT {columns} FROM selected")
    assert [row[0] for row in rows] == plans.AWKWARD_IDS
    assert rows[0][1:4] == ("same", 2**40, "2024-02-29")
    assert pandas.Timestamp(rows[0][4]) == pandas.Timestamp("2024-03-01 08:30Z")
    assert rows[0][5:] == ("[1, 2]", 1, "я" * 200)
    assert [row[6] for row in rows[:3]] == [1, 0, None]


def test_other_layers_survive_and_stale_rows_do_not(tmp_path):
    path = tmp_path / "plan.gpkg"
    roads = layer(shapely.LineString([(0, 0), (5, 5)]), name=["Quay Road"])
    roads.to_file(path, layer="roads")
    plans.shrunk().to_file(path)
    assert query(path, "SELECT count(*) FROM lost") == query(path, "SELECT count(*) FROM gaps") == [(1,)]
    plans.covered().to_file(path)
    assert query(path, "SELECT count(*) FROM lost") == query(path, "SELECT count(*) FROM gaps") == [(0,)]
    assert_same_rows(geopandas.read_file(path, layer="roads"), roads)
    assert sorted(query(path, "SELECT f_table_name FROM layer_styles")) == sorted((name,) for name in plans.LAYERS)
    assert query(path, "PRAGMA integrity_check") == [("ok",)]


def test_a_reader_with_a_write_ahead_log_loses_nothing_and_sees_the_new_plan(tmp_path):
    path = tmp_path / "plan.gpkg"
    plans.twice().to_file(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.executescript("PRAGMA journal_mode = WAL; CREATE TABLE diary (entry); INSERT INTO diary VALUES ('kept')")
        plans.one_metre_gap().to_file(path)
        assert other.execute("SELECT count(*) FROM selected").fetchall() == [(10,)]
    assert query(path, "SELECT * FROM diary") == [("kept",)]
    assert query(path, "PRAGMA integrity_check") == [("ok",)]


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
def test_a_locked_file_is_left_whole(lock, tmp_path, monkeypatch):
    monkeypatch.setattr("perimeter_gis.export.formats.to_geopackage._LOCK_PATIENCE_S", 0.01)
    path = tmp_path / "plan.gpkg"
    plans.twice().to_file(path)
    before = contents(tmp_path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute(f"BEGIN {lock}")
        with pytest.raises(pg.OutputError, match=r"plan\.gpkg.*locked"):
            plans.covered().to_file(path)
    assert contents(tmp_path) == before


def test_another_kind_of_file_is_refused_and_an_empty_one_is_not(tmp_path):
    (tmp_path / "letter.gpkg").write_text("Not a database, but somebody's work. " * 9)
    with pytest.raises(pg.InputError, match="not a GeoPackage"):
        plans.twice().to_file(tmp_path / "letter.gpkg")
    (tmp_path / "empty.gpkg").touch()
    plans.twice().to_file(tmp_path / "empty.gpkg")
    assert query(tmp_path / "empty.gpkg", "SELECT count(*) FROM selected") == [(2,)]


def test_any_frames_can_be_written(tmp_path):
    frames = {"site": square(10), "events": pandas.DataFrame({"step": [1, 2]})}
    write_geopackage(tmp_path / "any.gpkg", frames, {"site": "<qgis/>"})
    assert query(tmp_path / "any.gpkg", "SELECT step FROM events") == [(1,), (2,)]
    assert query(tmp_path / "any.gpkg", "SELECT f_table_name, styleQML FROM layer_styles") == [("site", "<qgis/>")]


def test_heights_survive(tmp_path):
    sensors = geopandas.GeoSeries([shapely.Point(500_050, 4_500_000, 12.5)], crs=32618)
    plan = pg.solve(fence(100), sensors, range=60)
    plan.to_file(tmp_path / "plan.gpkg")
    read = geopandas.read_file(tmp_path / "plan.gpkg", layer="selected")
    assert list(read.geometry[0].coords) == list(plan.selected.geometry[0].coords)


@pytest.mark.parametrize(("present", "absent"), [("fiona", "pyogrio"), ("pyogrio", "fiona")])
def test_one_engine_is_enough_and_matplotlib_is_not_loaded(present, absent, tmp_path):
    pytest.importorskip(present)
    script = f"""
import sys
sys.modules[{absent!r}] = sys.modules["matplotlib"] = None
import perimeter_gis as pg
plan = pg.solve(*sys.argv[1:3])
for name in sys.argv[3:]:
    plan.to_file(name)
"""
    outputs = [tmp_path / f"plan.{extension}" for extension in ("gpkg", "shp", "kmz", "html")]
    inputs = [SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson"]
    subprocess.run([sys.executable, "-c", script, *inputs, *outputs], check=True, cwd=ROOT)
    assert query(outputs[0], "SELECT count(*) FROM selected") == [(len(plans.covered().selected),)]


def test_an_unknown_engine_is_refused(tmp_path):
    with pytest.raises(pg.InputError, match="pyogrio, fiona"):
        plans.twice().to_file(tmp_path / "plan.gpkg", engine="gdal")
