"""Line of sight with gaps' causes, the other options, the studies and the exports."""

import json
import zipfile

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from shapely import LineString, box

import perimeter_gis as pg
from benchmarks import plain_sight
from perimeter_gis.coverage.sight.line_of_sight import LineOfSight
from tests.sight.helpers import random_town
from tests.sites import ORIGIN, SAMPLES, UTM, fence, layer, run_cli, sensors_at, square

WALL = layer(LineString([(45, 10), (55, 10)]), name=["Old <wall>"], height=[3])
TWO = sensors_at([(50, 20), (50, -20)], range=[80, 80], cost=[1, 5], height=[2, 2])
WORKS = [SAMPLES / "works.geojson", SAMPLES / "works_sensors.geojson"]
GROUND = {"obstacles": SAMPLES / "works_buildings.geojson", "terrain": SAMPLES / "works_terrain.tif"}


def rows(plan, *columns):
    return plan.gaps[list(columns)].round(2).astype(object).replace({np.nan: None}).to_numpy().tolist()


def test_a_gap_is_split_where_its_cause_changes():
    obstacles = layer(WALL.translate(*-ORIGIN)[0], box(65, -5, 70, 5), name=["Wall", "Hut"], height=[3, None])
    plan = pg.solve(fence(100), sensors_at([(50, 20)], range=[np.hypot(20, 40)], height=[2]), obstacles=obstacles)
    assert rows(plan, "start_m", "end_m", "cause", "blocked_by", "raise_m", "extra_m") == [
        [0, 10, "range", None, None, round(np.hypot(20, 50) - np.hypot(20, 40), 2)],
        [40, 60, "hidden", "Wall", 3, None],
        [65, 70, "inside", "Hut", None, None],
        [70, 76.67, "hidden", "Hut", None, None],
        [90, 100, "range", None, None, round(np.hypot(20, 50) - np.hypot(20, 40), 2)],
    ]
    assert "hidden by Wall; raise sensor S1 by 3 m" in str(plan)


def test_more_range_is_advised_only_for_a_sensor_that_would_then_see():
    sensors = sensors_at([(5, 20), (5, -40)], range=[10, 10])
    plan = pg.solve(fence(10), sensors, obstacles=layer(LineString([(-9, 9), (19, 9)])))
    assert rows(plan, "nearest_id", "extra_m") == [["S2", round(np.hypot(5, 40) - 10, 2)]]


def test_the_sensor_that_needs_least_height_is_named():
    sensors = sensors_at([(5, 20), (5, 30), (5, 21)], range=[80] * 3, height=[2, 6, 4], status=["on", "on", "offline"])
    plan = pg.solve(fence(10), sensors, obstacles=layer(LineString([(-9, 10), (19, 10)]), height=[3]))
    assert rows(plan, "nearest_id", "raise_m") == [["S2", 1]]


def test_what_a_budget_leaves_out_is_told_from_what_is_hidden():
    assert rows(pg.solve(fence(100), TWO, obstacles=WALL, budget=1), "length_m", "cause") == [[20, "left_out"]]
    assert rows(pg.solve(fence(100), TWO[:1], obstacles=WALL, budget=1), "length_m", "cause") == [[20, "hidden"]]


def test_sectors_dead_zones_and_redundancy():
    camera = TWO[:1].assign(azimuth=180, fov=120, min_range=25)
    edge = round(20 * 3**0.5, 2)
    expected = [[0, "range"], [35, "range"], [round(50 + edge, 2), "range"]]
    assert rows(pg.solve(fence(100), camera, obstacles=WALL), "start_m", "cause") == expected
    twice = pg.solve(fence(100), TWO, obstacles=WALL, redundancy=2)
    assert rows(twice, "length_m", "depth", "nearest_id", "raise_m") == [[20, 1, "S1", 3]]


def test_a_planner_keeps_its_shadows(monkeypatch):
    planner = pg.Planner(fence(100), TWO, obstacles=WALL)
    assert planner.solve().cost == 5
    tested, hidden = [], LineOfSight.hidden
    monkeypatch.setattr(LineOfSight, "hidden", lambda *given: tested.append(len(given[2])) or hidden(*given))
    plans = [planner.update(wind=pg.Wind(2, 0)), planner.update(offline=["S2"])]
    assert sum(tested) == 0
    assert [plan.uncovered_m for plan in plans] == pytest.approx([0, 20], abs=1e-3)


def test_replay_and_stress():
    events = pandas.DataFrame({"time": ["2026-01-01 08:00"], "event": ["fail"], "sensor_id": ["S2"]})
    assert pg.replay(fence(100), TWO, events, obstacles=WALL).gaps["blocked_by"].tolist() == ["Old <wall>"]
    assert pg.stress(fence(100), TWO, obstacles=WALL).scenarios["gaps_m"].max() == pytest.approx(20, abs=1e-3)


@pytest.mark.parametrize("options", [{"fallback": "shrink"}, {"fallback": "shrink", "holes": "detect", "normalise": 3}])
@pytest.mark.parametrize("seed", range(3))
def test_every_new_side_is_seen_by_rays(seed, options):
    rng = np.random.default_rng(seed)
    shapes, _ = random_town(rng, 6)
    xy = rng.uniform(0, 100, (14, 2))
    shapes = shapes[shapely.distance(shapes, shapely.multipoints(xy)) > 0.1]
    sensors = sensors_at(xy, range=np.full(len(xy), 35))
    plan = pg.solve(square(100), sensors, obstacles=layer(*shapes), **options)
    assert plan.status == "shrunk"
    points, _ = plain_sight.samples(shapely.union_all(plan.perimeter.translate(*-ORIGIN)), 0.2)
    chosen = plan.selected.assign(geometry=plan.selected.translate(*-ORIGIN), range=35.001)
    assert len(np.unique(np.concatenate(plain_sight.sees(points, chosen, plain_sight.Ground(shapes))))) == len(points)


def test_a_long_run_can_be_cancelled():
    with pytest.raises(pg.Cancelled):
        pg.solve(*WORKS, **GROUND, progress=lambda _, message: "lines of sight" not in message)


def test_the_open_ground_plan_of_the_sample_is_wrong_and_says_what_it_assumes():
    naive = pg.solve(*WORKS)
    assert "assumes open, level ground" in str(naive)
    assert pg.solve(WORKS[0], naive.selected, **GROUND).uncovered_m > 200
    arguments = [f"--{name}={path}" for name, path in GROUND.items()]
    summary = json.loads(run_cli("solve", *WORKS, *arguments, "--json").stdout)
    assert (summary["status"], summary["optimal"]) == ("covered", True)
    assert summary["cost"] > naive.cost


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.geojson", "plan.shp", "plan"])
def test_a_saved_plan_keeps_its_obstacles_and_causes(name, tmp_path):
    obstacles = pandas.concat([WALL, layer(box(0, 15, 5, 20), name=["Hut"])])
    pg.solve(fence(100), TWO[:1], obstacles=obstacles).to_file(tmp_path / name)
    saved = pg.read_plan(tmp_path / name)
    assert sorted(saved.obstacles["label"]) == ["Hut", "Old <wall>"]
    assert rows(saved, "cause", "raise_m", "blocked_by") == [["hidden", 3, "Old <wall>"]]


def test_a_plan_without_obstacles_leaves_a_file_of_that_name_alone(tmp_path):
    (theirs := tmp_path / "obstacles.geojson").write_text("theirs")
    pg.solve(fence(100), TWO).to_file(tmp_path)
    assert theirs.read_text() == "theirs"
    assert pg.read_plan(tmp_path).obstacles.empty


def test_maps_show_obstacles_and_terrain(tmp_path):
    plan = pg.solve(*WORKS, **GROUND)
    for suffix in ("svg", "kmz"):
        plan.to_file(tmp_path / f"plan.{suffix}")
    sheet, archive = (tmp_path / "plan.svg").read_text(), zipfile.ZipFile(tmp_path / "plan.kmz")
    assert all(f'id="{name}"' in sheet for name in ("obstacles", "walls", "terrain"))
    assert all(word in archive.read("doc.kml").decode() for word in ("GroundOverlay", "Warehouse"))
    assert archive.read("hillshade.png").startswith(b"\x89PNG")
    assert all(word in plan.explore().html for word in ('"hillshade":{', "Warehouse"))


def test_shadows_whose_plain_union_fails_are_drawn():
    """One of the sample's sensors has shadows that meet along an edge but for rounding."""
    buildings = geopandas.read_file(SAMPLES / "works_buildings.geojson")
    drawn = pg.check(SAMPLES / "works.geojson", SAMPLES / "works_sensors.geojson", obstacles=buildings).footprints
    solids = buildings[buildings.geom_type == "Polygon"].to_crs(UTM).buffer(-0.01)
    assert drawn.is_valid.all()
    assert not shapely.intersects(drawn.to_crs(UTM).geometry.to_numpy()[:, None], solids.to_numpy()).any()
