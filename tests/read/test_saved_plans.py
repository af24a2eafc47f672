"""A plan that is saved and read again is the same plan, and a damaged one is refused."""

import json
import sqlite3
from contextlib import closing

import pytest

import perimeter_gis as pg
from tests.export import plans
from tests.export.checks import assert_same_rows, assert_same_shapes
from tests.sites import SAMPLES, fence, run_cli, sensors_at

ALL = [*plans.EVERY_KIND, plans.lonlat_across_the_antimeridian]
SAVED = [(solved, "plan.gpkg") for solved in ALL]
SAVED += [
    (solved, "plan.shp") for solved in (plans.covered, plans.cameras, plans.local, plans.nothing_seen, plans.in_feet)
]
SAVED += [
    (solved, name)
    for solved in (
        plans.covered,
        plans.shrunk,
        plans.cameras,
        plans.two_winds,
        plans.nothing_seen,
        plans.lonlat_across_the_antimeridian,
    )
    for name in ("plan.geojson", "plan")
]


@pytest.mark.parametrize(("solved", "name"), SAVED)
def test_it_comes_back_whole(solved, name, tmp_path):
    plan = solved()
    plan.to_file(tmp_path / name)
    read = pg.read_plan(tmp_path / name)
    assert read.summary() == plan.summary()
    assert str(read).splitlines()[:3] == str(plan).splitlines()[:3]
    for layer in plans.LAYERS:
        got, wanted = getattr(read, layer), getattr(plan, layer)
        assert list(got.columns) == list(wanted.columns) or wanted.empty
        if name == "plan.shp" and wanted.geom_type.nunique() > 1 and layer != "selected":
            got, wanted = (frame.iloc[frame.geom_type.argsort(kind="stable")] for frame in (got, wanted))
        assert_same_rows(got, wanted)
        shapes = (
            got.geometry if wanted.crs is None or name.endswith(("gpkg", "shp")) else got.to_crs(wanted.crs).geometry
        )
        assert_same_shapes(shapes, wanted.geometry, 1e-7 if wanted.crs and wanted.crs.is_geographic else 0.01)


@pytest.mark.parametrize("solved", [plans.shrunk, plans.two_winds, plans.local, plans.cameras, plans.round_the_pole])
def test_its_page_and_its_table_are_those_of_the_plan(solved, tmp_path):
    solved().to_file(tmp_path / "plan.gpkg")
    read = pg.read_plan(tmp_path / "plan.gpkg")
    assert read.explore().html == solved().explore().html
    read.to_file(tmp_path / "read.csv")
    solved().to_file(tmp_path / "solved.csv")
    assert (tmp_path / "read.csv").read_bytes() == (tmp_path / "solved.csv").read_bytes()


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
def test_an_empty_layer_keeps_its_columns(engine, tmp_path):
    pytest.importorskip(engine)
    pg.solve(fence(100), sensors_at([(50, 0)], range=80, maker=["Acme"])).to_file(tmp_path / "plan.gpkg")
    spare = pg.read_plan(tmp_path / "plan.gpkg", engine=engine).spare
    assert spare.empty
    assert {"range", "maker"} < set(spare.columns)


@pytest.mark.parametrize("solved", [plans.awkward, plans.with_a_stray])
def test_awkward_plans_can_be_drawn_again(solved, tmp_path):
    solved().to_file(tmp_path / "plan #1.gpkg")
    read = pg.read_plan(tmp_path / "plan #1.gpkg")
    assert read.selected["sensor_id"].tolist() == solved().summary()["selected"]
    read.to_file(tmp_path / "plan.pdf")


@pytest.mark.parametrize(
    ("saved", "opened"),
    [
        ("plan.shp", "plan_gaps.shp"),
        ("plan.shp", "plan_summary.json"),
        ("plan.shp", "."),
        ("plan", "plan/gaps.geojson"),
    ],
)
def test_any_file_of_a_set_opens_it(saved, opened, tmp_path):
    plans.twice().to_file(tmp_path / saved)
    assert pg.read_plan(tmp_path / opened).uncovered_m == pytest.approx(800)


def test_what_needs_the_inputs_says_so(tmp_path):
    plans.twice().to_file(tmp_path / "plan.gpkg")
    read = pg.read_plan(tmp_path / "plan.gpkg")
    for wanted in (read.network, lambda: read.chosen, lambda: read.to_file(tmp_path / "plan.graphml")):
        with pytest.raises(pg.InputError, match="A saved plan has no"):
            wanted()
    with pytest.raises(pg.InputError, match="is an input"):
        read.to_file(tmp_path / "plan.gpkg")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("DELETE FROM gaps WHERE depth = 0", "gaps are 600.0 m long, and its summary says 800.0 m"),
        ("DELETE FROM selected WHERE sensor_id = 'S1'", "not those of its summary"),
        ("DELETE FROM summary WHERE key = 'cost'", "'cost' is missing"),
        ("UPDATE summary SET value = 'cheap' WHERE key = 'cost'", "its cost is 'cheap'"),
        ("UPDATE summary SET value = 'fine' WHERE key = 'status'", "its status is 'fine'"),
        ("UPDATE summary SET value = '2' WHERE key = 'format_version'", "has format 2"),
        ("DELETE FROM gpkg_contents WHERE table_name = 'arcs'; DROP TABLE arcs", "layer arcs is missing"),
    ],
)
def test_a_geopackage_that_was_changed_is_refused(change, words, tmp_path):
    plans.twice().to_file(tmp_path / "plan.gpkg")
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database:
        database.executescript(change)
    with pytest.raises(pg.InputError, match=words):
        pg.read_plan(tmp_path / "plan.gpkg")


@pytest.mark.parametrize(
    ("saved", "broken"),
    [
        ("plan.gpkg",) * 2,
        ("plan.geojson",) * 2,
        ("plan", "plan/gaps.geojson"),
        ("plan.shp", "plan_gaps.shp"),
        ("plan.shp", "plan_gaps.dbf"),
        ("plan.shp", "plan_summary.json"),
    ],
)
def test_a_file_that_was_cut_short_or_lost_is_refused(saved, broken, tmp_path):
    plans.twice().to_file(tmp_path / saved)
    whole = (tmp_path / broken).read_bytes()
    for harm in (lambda file: file.write_bytes(whole[: len(whole) // 2]), lambda file: file.unlink()):
        harm(tmp_path / broken)
        with pytest.raises(pg.InputError, match="plan"):
            pg.read_plan(tmp_path / saved)


def test_other_files_are_not_plans(tmp_path):
    pg.stress(fence(10), sensors_at([(5, 0)], range=9)).to_file(tmp_path / "stress.gpkg")
    for path in (SAMPLES / "island.geojson", SAMPLES / "feet/island.shp", SAMPLES / "island_events.csv", SAMPLES):
        with pytest.raises(pg.InputError, match="not a saved plan"):
            pg.read_plan(path)
    with pytest.raises(pg.InputError, match="holds a stress test"):
        pg.read_plan(tmp_path / "stress.gpkg")


def test_the_export_command(tmp_path):
    plans.covered().to_file(tmp_path / "plan.gpkg")
    run = run_cli("export", tmp_path / "plan.gpkg", "-o", tmp_path / "plan.png", "-o", tmp_path / "plan.kmz", "--json")
    assert (run.returncode, json.loads(run.stdout)) == (0, plans.covered().summary())
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    assert run_cli("export", tmp_path / "plan.kmz", "-o", tmp_path / "again.png").returncode == 2
