"""Sensors as they stand, and plans that were edited by hand."""

import inspect
import json
import shutil
from functools import cache

import geopandas
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.read.saved_files import FORMATS, as_an_earlier_release, change_layer, moved, with_cell
from tests.released.test_format_1 import FILES
from tests.sites import fence, layer, run_cli, sensors_at, square


@cache
def domes(**options):
    """A dome of 50 m at 100 on each of two poles, at 1,000 and 1,300, which just watch a fence of 200 m."""
    catalogue = pandas.DataFrame({"model": ["dome"], "cost": [100], "range": [50]})
    poles = layer(*shapely.points([(50, 0), (150, 0)]), id=["007", "B"], cost=[1000, 1300])
    return pg.design(fence(200), catalogue, mounts=poles, **options)


def saved(plan, path):
    plan.to_file(path)
    return path


def with_row(sensors, x, y, **cells):
    return pandas.concat(
        [sensors, layer(shapely.Point(x, y), **{name: [v] for name, v in cells.items()})], ignore_index=True
    )


def test_nothing_is_switched_off_and_nothing_is_proven():
    status = ["available", "available", "required", "offline"]
    sensors = sensors_at([(50, 0)] * 4, range=[60, 10, 70, 80], cost=[1, 2, 5, 9], status=status)
    plan = pg.check(fence(100), sensors)
    assert (plan.status, plan.cost, plan.optimal, plan.chosen.tolist()) == ("covered", 8, False, [True] * 3 + [False])
    assert plan.spare["role"].tolist() == ["offline"]
    assert "as it stands" in str(plan)
    assert not any(word in str(plan) for word in ("proven", "search", "optimal"))
    assert not pg.check(fence(100), sensors, cost=0).optimal


def test_nothing_is_shrunk_and_what_only_a_search_could_use_is_named():
    plan = pg.check(square(100), sensors_at([(50, 50)], range=70), fallback="shrink", time_limit=1, spacing=3)
    assert (plan.status, plan.uncovered_m) == ("partial", pytest.approx(400 - 8 * (70**2 - 50**2) ** 0.5))
    assert [warning.split()[0] for warning in plan.warnings] == ["`fallback`", "`time_limit`", "`spacing`"]


def test_a_saved_budget_is_dropped_without_a_word(tmp_path):
    plan = pg.solve(fence(1000), sensors_at([(300, 0), (800, 0)], range=[300, 200]), budget=1)
    checked = pg.check(saved(plan, tmp_path / "plan.gpkg"))
    assert (checked.uncovered_m, checked.warnings, checked.length_bound_m) == (pytest.approx(400), [], None)
    assert "Budget" not in checked._repr_html_()


def test_what_is_no_plan_needs_sensors(tmp_path):
    fence(100).to_file(tmp_path / "site.gpkg")
    for given in (fence(100), tmp_path / "site.gpkg"):
        with pytest.raises(pg.InputError, match="or a perimeter and its sensors"):
            pg.check(given)


def test_a_design_comes_back_as_its_layer_or_its_csv(tmp_path):
    path = saved(domes(), tmp_path / "design.gpkg")
    for checked in (
        pg.check(fence(200), domes().selected),
        pg.check(fence(200), saved(domes(), tmp_path / "design.csv")),
        pg.check(fence(200), path, sensors_layer="selected"),
        pg.check(path, tmp_path / "design.csv"),
    ):
        assert (checked.status, checked.cost, checked.bill["total"].tolist()) == ("covered", 2500, [200, 1000, 1300])
        assert list(checked.selected.columns) == list(domes().selected.columns)
        assert checked.selected[["sensor_id", "model", "mount_id"]].to_numpy().tolist() == [
            ["N1", "dome", "007"],
            ["N2", "dome", "B"],
        ]


def test_a_csv_with_only_one_pair_of_coordinates_changed_is_refused(tmp_path):
    path = saved(domes(), tmp_path / "design.csv")
    path.write_text(path.read_text(encoding="utf-8").replace("500050.0", "500060.0"), encoding="utf-8")
    with pytest.raises(pg.InputError, match="m from lon and lat, for N1"):
        pg.check(fence(200), path)


@pytest.mark.parametrize("name", FORMATS)
def test_a_sensor_that_was_moved_takes_its_mount_along(name, tmp_path):
    change_layer(path := saved(domes(), tmp_path / name), "selected", moved(10, 0))
    checked = pg.check(path)
    assert (checked.uncovered_m, checked.cost) == (pytest.approx(10, abs=1e-3), 2500)
    assert checked.mounts["mount_id"].tolist() == ["007", "B"]
    assert checked.mounts.geometry.x.tolist() == pytest.approx([500_060, 500_150])
    assert checked.warnings == ["Edited since it was planned: sensor N1 was moved or redrawn."]
    assert pg.read_plan(saved(checked, tmp_path / "checked.gpkg")).summary() == checked.summary()


def test_a_sensor_that_was_deleted_frees_its_mount(tmp_path):
    change_layer(path := saved(domes(), tmp_path / "plan.gpkg"), "selected", lambda rows: rows[1:])
    checked = pg.check(path)
    assert (checked.uncovered_m, checked.cost, checked.summary()["selected"]) == (pytest.approx(100), 1400, ["N2"])
    change_layer(path, "selected", lambda rows: rows[:0])
    assert (pg.check(path).uncovered_m, pg.check(path).cost) == (pytest.approx(200), 0)


def test_rows_that_were_added_pay_for_each_mount_once():
    plan = domes(mount_cost=500)
    sensors = pandas.concat([plan.selected, plan.selected[:1]], ignore_index=True)
    sensors = with_row(with_row(sensors, 150, 0, model="dome"), 100, 0, model="dome")
    checked = pg.check(plan, sensors)
    assert checked.selected["sensor_id"].tolist() == ["N1", "N2", "N3", "N4", "N5"]
    assert checked.selected["mount_id"].tolist() == ["007", "B", "007", "B", "M1"]
    assert checked.selected["range"].tolist() == [50] * 5
    assert checked.cost == 5 * 100 + 1000 + 1300 + 500


def test_a_row_with_an_empty_fov_does_not_see_all_round():
    cameras = sensors_at([(0, 9), (90, 9)], mount_id=["A", "B"], model="cam", range=50, azimuth=180, fov=[90, None])
    assert pg.check(fence(100), cameras).uncovered_m == pytest.approx(100 - 9 - 18)
    with pytest.raises(pg.InputError, match="has no fov"):
        pg.check(fence(100), with_row(cameras, 9, 9, id="S3", model="cam", azimuth=0, fov=30))


def test_the_cost_of_a_mount_can_be_changed_in_either_layer_or_given(tmp_path):
    change_layer(first := saved(domes(), tmp_path / "first.gpkg"), "mounts", with_cell("cost", 10.0))
    change_layer(second := saved(domes(), tmp_path / "second.gpkg"), "selected", with_cell("mount_cost", 20.0))
    assert [pg.check(first).cost, pg.check(second).cost, pg.check(first, mount_cost=7).cost] == [1510, 1520, 214]


def test_given_options_override_the_plans():
    plan = pg.solve(fence(200), sensors_at([(50, 0), (150, 0)], range=5), range=50, wind="0@0")
    assert pg.check(plan).status == "covered"
    assert pg.check(plan, range=40).uncovered_m == pytest.approx(40)
    assert pg.check(plan, redundancy=2).uncovered_m == pytest.approx(200)
    assert pg.check(domes(), position_error=1).uncovered_m == pytest.approx(4)
    assert pg.check(plan, sensors_at([(50, 0)])).uncovered_m == pytest.approx(100)


def test_a_band_is_given_or_brought(tmp_path):
    """From the fence, a range of 50 m holds a band of 30 m for 40 m either way."""
    site = fence(100), sensors_at([(50, 0)], range=50)
    path = saved(pg.solve(*site, band_inside=30), tmp_path / "plan.gpkg")
    assert [pg.check(*site, band_inside=30).uncovered_m, pg.check(path).uncovered_m] == pytest.approx([20, 20])
    assert pg.check(path, band_inside=0).status == "covered"


@pytest.mark.parametrize("name", FORMATS)
def test_a_plan_brings_its_zones(name, tmp_path):
    """One sensor sees the first 100 m. The last 50 m are exempt, and the first 20 m want two."""
    areas = shapely.box(150, -5, 205, 5), shapely.box(-5, -5, 20, 5), shapely.box(60, -5, 70, 5)
    zones = layer(*areas, name=["cliff", "gate", "old"], redundancy=[0, 2, 3])
    site = fence(200), sensors_at([(50, 0)], range=50)
    plan = pg.solve(*site, zones=zones, zones_where="name <> 'old'", fallback="partial")
    path = saved(plan, tmp_path / name)
    assert pg.read_plan(path).uncovered_m == pytest.approx(70)
    for checked in (pg.check(plan), pg.check(path), pg.check(pg.check(path)), pg.check(*site, zones=zones[:2])):
        assert checked.uncovered_m == pytest.approx(70)
    assert pg.check(path, zones=zones).uncovered_m == pytest.approx(80)


def test_it_shows_every_option_of_solve_but_those_of_a_search():
    of_solve, of_check = (set(inspect.signature(verb).parameters) for verb in (pg.solve, pg.check))
    assert (of_solve - of_check, of_check - of_solve) == (
        {"fallback", "budget", "target", "time_limit"},
        {"mount_cost"},
    )


def test_other_sensors_keep_the_plans_errors():
    plan = domes(position_error=1)
    assert pg.check(plan, sensors_at([(50, 0)], range=50)).uncovered_m == pytest.approx(102)
    assert pg.check(plan, plan.selected.drop(columns="position_error")).uncovered_m == pytest.approx(4)
    assert pg.check(pg.check(plan), sensors_at([(50, 0)], range=50)).uncovered_m == pytest.approx(102)
    unnamed = pg.solve(fence(100), sensors_at([(50, 0)], range=60, aim_error=3))
    assert "Give `aim_error`" in pg.check(unnamed, sensors_at([(50, 0)], range=60)).warnings[0]
    surveyed = pg.solve(fence(100), sensors_at([(50, 0)], range=60, accuracy=3), position_error="accuracy")
    with pytest.raises(pg.InputError, match="`position_error` is 'accuracy'"):
        pg.check(surveyed, sensors_at([(50, 0)], range=60))


def test_the_plans_own_survey_is_filtered_as_it_was(tmp_path):
    sensors_at([(50, 0), (150, 0)], range=50, kind=["camera", "lamp"]).to_file(survey := tmp_path / "survey.gpkg")
    plan = pg.solve(fence(200), survey, sensors_where="kind = 'camera'", fallback="partial")
    assert pg.check(plan, survey).uncovered_m == pytest.approx(100)


@pytest.fixture
def behind_a_far_wall(tmp_path):
    """The plan does not hold the wall, 200 m north of its fence of 100 m."""
    walls = layer(shapely.box(40, -30, 60, -20), shapely.LineString([(-500, 200), (500, 200)]))
    walls.to_file(tmp_path / "walls.geojson")
    plan = pg.solve(fence(100), sensors_at([(50, 10)], range=400), obstacles=tmp_path / "walls.geojson")
    assert len(plan.obstacles) == 1
    return plan


@pytest.mark.parametrize("is_earlier", [False, True])
def test_obstacles_beyond_those_saved_are_found_or_asked_for(behind_a_far_wall, is_earlier, tmp_path):
    path = saved(behind_a_far_wall, tmp_path / "plan.gpkg")
    if is_earlier:
        as_an_earlier_release(path)
    beyond = moved(0, 240)(behind_a_far_wall.selected)
    assert pg.check(path, beyond).uncovered_m == pytest.approx(100)
    again = saved(pg.check(path), tmp_path / "again.gpkg")
    assert pg.check(again, beyond).uncovered_m == pytest.approx(100)
    (tmp_path / "walls.geojson").rename(tmp_path / "other.geojson")
    assert pg.check(behind_a_far_wall, beyond).uncovered_m == pytest.approx(100)
    assert pg.check(path).status == "covered"
    for plan in (path, again, pg.check(path), pg.read_plan(path)):
        with pytest.raises(pg.InputError, match=r"walls\.geojson is not beside it. Give `obstacles`"):
            pg.check(plan, beyond)
    assert pg.check(path, beyond, obstacles=tmp_path / "other.geojson").uncovered_m == pytest.approx(100)


def test_an_obstacle_or_a_perimeter_that_was_edited_counts_as_it_is(behind_a_far_wall, tmp_path):
    """From 10 m off, a block of 20 m whose near face is 6 m away hides 20 x 10 / 6 m of the fence."""
    path = saved(behind_a_far_wall, tmp_path / "plan.gpkg")
    change_layer(path, "obstacles", lambda rows: rows.assign(geometry=layer(shapely.box(40, 2, 60, 4)).geometry))
    assert pg.check(path).uncovered_m == pytest.approx(200 / 6)
    change_layer(path, "perimeter", lambda _: fence(50))
    assert pg.check(path).uncovered_m == pytest.approx(100 / 6)
    with pytest.raises(pg.InputError, match="with the edits"):
        pg.check(path, moved(0, 240)(behind_a_far_wall.selected))


def test_a_plan_with_no_obstacle_near_still_knows_of_them(tmp_path):
    wall = layer(shapely.LineString([(-500, 200), (500, 200)]))
    path = saved(pg.solve(fence(100), sensors_at([(50, 10)], range=400), obstacles=wall), tmp_path / "plan.geojson")
    assert pg.check(path).status == "covered"
    with pytest.raises(pg.InputError, match="Give `obstacles`"):
        pg.check(pg.check(path), sensors_at([(50, 250)], range=400))


@pytest.mark.parametrize("name", ["shed.gpkg", "shed.geojson"])
def test_a_released_plan_finds_its_terrain_or_asks_for_it(name, tmp_path):
    checked = pg.check(FILES / "with_ground" / name)
    assert (checked.uncovered_m, checked.cost) == (pytest.approx(20), 5)
    assert "obstacles and terrain" in str(checked)
    with pytest.raises(pg.InputError, match=r"level\.tif is not beside it. Give `terrain`"):
        pg.check(alone := shutil.copy(FILES / "with_ground" / name, tmp_path))
    assert pg.check(alone, terrain=FILES / "with_ground/level.tif").uncovered_m == pytest.approx(20)


def test_released_plans_check_to_what_they_said():
    for name in ("paid_mounts.gpkg", "paid_mounts.geojson"):
        checked = pg.check(FILES / name)
        assert (checked.status, checked.bill["total"].tolist()) == ("covered", [300, 1000, 1300])
    assert pg.check(FILES / "paid_mounts.gpkg", FILES / "paid_mounts.csv").cost == 2600
    alone = pg.check(pg.read_plan(FILES / "paid_mounts.gpkg").perimeter, FILES / "paid_mounts.csv")
    assert alone.cost == 300
    assert any("Fill in that column, or give `mount_cost`" in warning for warning in alone.warnings)
    assert pg.check(FILES / "local_budget.gpkg").uncovered_m == pytest.approx(1000 - 594)
    assert pg.check(FILES / "empty_design.geojson").gaps["length_m"].tolist() == pytest.approx([200])
    for name in ("shrunk.gpkg", "shrunk", "shapefiles/shrunk.shp"):
        checked = pg.check(FILES / name)
        assert (checked.perimeter_m, checked.cost) == (pytest.approx(440, abs=0.01), 9.5)
        assert checked.uncovered_m >= 57.31


@pytest.mark.parametrize(
    ("name", "layer_name", "change", "words"),
    [
        ("paid_mounts.gpkg", "selected", moved(0.1, 0), "mount of sensor N1"),
        ("paid_mounts.geojson", "selected", with_cell("azimuth", 227.0), "footprint of sensor N1"),
        ("paid_mounts.gpkg", "selected", with_cell("range", 51.0), "footprint of sensor N1"),
        ("paid_mounts.gpkg", "perimeter", moved(0, 1), "do not lie on its perimeter"),
        ("shrunk.gpkg", "selected", moved(1, 0), "footprint of sensor 007"),
        ("shrunk.gpkg", "selected", moved(1, 0, row=3), "footprint of sensor tower"),
        ("with_ground/shed.gpkg", "selected", moved(0, 1), "footprint of sensor west"),
        ("with_ground/shed.gpkg", "selected", with_cell("azimuth", 170.0), "footprint of sensor west"),
        ("with_ground/shed.gpkg", "obstacles", lambda rows: moved(100, 0)(rows.assign(height_m=None)), "obstacle shed"),
    ],
)
def test_an_edit_of_a_released_plan_is_noticed(name, layer_name, change, words, tmp_path):
    change_layer(path := tmp_path / shutil.copy(FILES / name, tmp_path), layer_name, change)
    with pytest.raises(pg.InputError, match=f"{words}.*`check`"):
        pg.read_plan(path)


def test_the_command(tmp_path):
    change_layer(path := saved(domes(), tmp_path / "plan.gpkg"), "selected", moved(10, 0))
    run = run_cli("check", path, "--budget", 5, "-o", tmp_path / "checked.gpkg")
    assert (run.returncode, "--budget has no effect on a check" in run.stdout) == (3, True)
    assert geopandas.read_file(tmp_path / "checked.gpkg", layer="gaps")["length_m"].tolist() == pytest.approx([10])
    run = run_cli("check", path, saved(domes(), tmp_path / "design.csv"), "--json")
    assert (run.returncode, json.loads(run.stdout)["cost"], json.loads(run.stdout)["checked"]) == (0, 2500, True)
