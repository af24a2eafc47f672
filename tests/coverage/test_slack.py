"""Slack: turned or shortened by that much, a sensor opens no gap, and by a little more it does."""

import html

import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.pipeline.test_brute_force import FEATURES
from tests.random_sites import LOCAL, random_winds, seeds, small_perimeter, small_sensors
from tests.sites import ROOT, SAMPLES, fence, layer, sensors_at, square

SLACK = ["slack_deg", "slack_m"]


def shortfall(perimeter, sensors, options):
    """Metres of gap, each counted once for every sensor that it lacks, with all the sensors on."""
    gaps = pg.solve(perimeter, sensors.assign(status="required"), **{**options, "fallback": "partial"}).gaps
    return gaps.assign(lacks=options.get("redundancy", 1) - gaps["depth"])[["ring", "start_m", "end_m", "lacks"]]


def is_worse(before, after, length_of_ring):
    """Whether some point lacks more sensors than it did. What a turned sensor gains elsewhere makes up for nothing."""
    for gap in after.itertuples():
        same = before[(before["ring"] == gap.ring) & (before["lacks"] >= gap.lacks)]
        laps = np.array([[-1], [0], [1]]) * length_of_ring[gap.ring]
        start = np.maximum(same["start_m"].to_numpy() + laps, gap.start_m)
        end = np.minimum(same["end_m"].to_numpy() + laps, gap.end_m)
        if gap.end_m - gap.start_m - np.maximum(end - start, 0).sum() > 1e-4:
            return True
    return False


def turned(sensors, row, degrees):
    sensors = sensors.copy()
    sensors.loc[row, "azimuth"] += degrees
    return sensors


def shortened(sensors, row, metres):
    sensors = sensors.copy()
    if sensors.geometry[row].geom_type != "Point":
        sensors.loc[row, "geometry"] = sensors.geometry[row].buffer(-metres, quad_segs=256)
        return sensors
    sensors.loc[row, "range"] -= metres
    if "range_minor" in sensors:
        sensors["range_minor"] = np.minimum(sensors["range_minor"], sensors["range"])
    return sensors


def check_against_solves(plan, sensors, options, most=3, beyond=0.02):
    """Each slack lies between an amount that a real solve shows harmless, and one that it shows harmful."""
    perimeter, on = plan.perimeter, sensors[plan.chosen]
    shapes = perimeter.geometry.to_numpy()
    is_area = shapely.get_dimensions(shapes) == 2
    rings = shapely.length(np.append(shapely.get_rings(shapes[is_area]), shapes[~is_area]))
    before = shortfall(perimeter, on, options)

    def harms(changed):
        return is_worse(before, shortfall(perimeter, changed, options), rings)

    for row, (degrees, metres) in list(zip(on.index, plan.selected[SLACK].to_numpy(), strict=True))[-most:]:
        if np.isnan(metres):
            assert np.isnan(degrees)
            assert len(on) == 1 or not harms(on.drop(row))
            continue
        blind = np.nan_to_num(on.get("min_range", on["range"] * 0)[row])
        if not on["range"][row] - metres - beyond <= blind:
            assert not harms(shortened(on, row, metres))
            assert harms(shortened(on, row, metres + beyond))
        if np.isnan(degrees):
            assert "azimuth" not in on or not harms(turned(on, row, 77))
        else:
            assert not any(harms(turned(on, row, share * degrees)) for share in (-1, 1))
            assert any(harms(turned(on, row, way * (degrees + beyond))) for way in (-1, 1))


def random_site(feature, seed):
    shapes, winds, redundancy = FEATURES[feature]
    rng = np.random.default_rng([seed, 24, list(FEATURES).index(feature)])
    options = {"wind": random_winds(rng, winds), "redundancy": redundancy, **LOCAL}
    return rng, small_perimeter(rng), small_sensors(rng, 8 + 8 * redundancy, shapes), options


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", FEATURES)
def test_slack_is_what_real_solves_show(feature, seed):
    _, perimeter, sensors, options = random_site(feature, seed)
    check_against_solves(pg.solve(perimeter, sensors, fallback="partial", **options), sensors, options)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", ["sectors in wind", "everything"])
def test_slack_under_a_budget_and_among_buildings(feature, seed):
    rng, perimeter, sensors, options = random_site(feature, seed)
    corners = rng.uniform(-40, 40, (4, 2))
    options["obstacles"] = layer(*shapely.box(*corners.T, *(corners + 6).T), crs=None, height=[9] * 4)
    budget = 0.7 * pg.solve(perimeter, sensors, **options).cost + sensors["cost"][sensors["status"] == "required"].sum()
    check_against_solves(pg.solve(perimeter, sensors, budget=budget, **options), sensors, options)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", ["wind", "ellipses", "sectors", "sectors in wind", "polygons", "everything"])
def test_slack_comes_on_top_of_the_errors(feature, seed):
    rng, perimeter, sensors, options = random_site(feature, seed)
    options |= {"aim_error": rng.uniform(0.5, 3), "position_error": rng.uniform(0.2, 1.5)}
    check_against_solves(pg.solve(perimeter, sensors, fallback="partial", **options), sensors, options)


def test_errors_take_their_share_of_a_cameras_slack():
    camera = sensors_at([(30, -40)], range=57, fov=90, azimuth=3)
    plan = pg.solve(fence(60), camera, aim_error=2, position_error=0.5)
    expected = [45 - 3 - 2 - np.degrees(np.arctan(30 / 40) + np.arcsin(0.5 / 50)), 6.5]
    assert plan.selected[SLACK].to_numpy()[0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("columns", "options", "assumed"),
    [
        ({}, {"aim_error": 0.1}, "aim error 0.1° for every sensor"),
        ({}, {"position_error": 0.1}, "position error 0.1 m for every sensor"),
        ({"accuracy": 0.1}, {"position_error": "accuracy"}, "position error from 'accuracy'"),
        ({"aim_error": 0.1}, {}, "aim error from 'aim_error'"),
    ],
)
def test_a_plan_with_errors_names_them_and_is_not_called_tight(columns, options, assumed):
    plan = pg.solve(fence(60), sensors_at([(30, -40)], range=50.2, fov=74.5, azimuth=0, **columns), **options)
    assert assumed in html.unescape(plan._repr_html_())
    assert "Tight" not in str(plan)


def test_a_design_names_the_errors_of_its_catalogue_and_hands_them_on():
    catalogue = pandas.DataFrame({"model": ["cam"], "cost": 1, "range": 60, "position_error": 0.5})
    plan = pg.design(fence(60), catalogue, mounts=layer(shapely.Point(30, -40)))
    assert "position error from 'position_error'" in html.unescape(plan._repr_html_())
    assert pg.solve(fence(60), plan.selected).selected["slack_m"].tolist() == plan.selected["slack_m"].tolist() == [9.5]


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", ["sectors", "polygons"])
def test_slack_keeps_the_band(feature, seed):
    _, perimeter, sensors, options = random_site(feature, seed)
    options |= {"band_inside": 2, "band_outside": 1}
    check_against_solves(pg.solve(perimeter, sensors, fallback="partial", **options), sensors, options, most=2)


def test_a_band_takes_its_share_of_a_cameras_slack():
    plan = pg.solve(fence(60), sensors_at([(30, -40)], range=57, fov=90, azimuth=0), band_inside=3)
    expected = [45 - np.degrees(np.arctan(30 / 37)), 57 - np.hypot(30, 43)]
    assert plan.selected[SLACK].to_numpy()[0] == pytest.approx(expected, abs=2e-3)


def test_a_picture_limits_the_turn():
    """The foot of the picture is 45° down from 10 m above the targets, so it is a line 10 m ahead of the camera."""
    camera = sensors_at([(2, -11)], range=50.0, fov=120, azimuth=0.0, height=11, tilt=25, vfov=40)
    plan = pg.solve(fence(4), camera)
    expected = np.degrees(np.arccos(10 / np.hypot(2, 11)) - np.arctan(2 / 11))
    assert plan.selected["slack_deg"][0] == pytest.approx(expected, abs=3e-3)
    check_against_solves(plan, camera, {})


def test_a_shrunk_plan_has_the_slack_of_the_perimeter_that_it_guards():
    sensors = sensors_at([(25, 25), (75, 25), (25, 75), (65, 65)], crs=None, range=[45, 45, 45, 44.0])
    plan = pg.solve(square(100, None), sensors, fallback="shrink", **LOCAL)
    assert plan.status == "shrunk"
    check_against_solves(plan, sensors, LOCAL, most=4)


@pytest.mark.parametrize("crs", [None, 4326, 2263])
def test_a_camera_beside_a_fence(crs):
    """The ends are 50 m away, and 36.87° to either side of north."""
    site, camera = fence(60), sensors_at([(30, -40)], range=57, fov=90, azimuth=3)
    plan = pg.solve(site.to_crs(crs or site.crs), camera)
    expected = [45 - 3 - np.degrees(np.arctan(30 / 40)), 7]
    assert plan.selected[SLACK].to_numpy()[0] == pytest.approx(expected, abs=0.03 if crs else 2e-3)


def test_a_detailed_fence_gives_the_slack_of_a_plain_one():
    """In this wind, and with this error, the closed form is too large and the footprint has to say so."""
    camera = sensors_at([(30, -40)], range=400.0, fov=90, azimuth=3.0, wind_sensitivity=0.1)
    options = {"wind": "8.5@0", "position_error": 2}
    plain = pg.solve(fence(60), camera, **options)
    detailed = pg.solve(layer(shapely.LineString([(0, 0), (60, 0)]).segmentize(0.02)), camera, **options)
    assert detailed.selected[SLACK].to_numpy() == pytest.approx(plain.selected[SLACK].to_numpy(), abs=2e-3)
    check_against_solves(detailed, camera, options)


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", ["ellipses", "sectors in wind", "polygons", "everything"])
def test_more_vertices_on_the_same_fence_change_no_slack(feature, seed):
    _, perimeter, sensors, options = random_site(feature, seed)
    options |= {"fallback": "partial", "aim_error": seed % 2, "position_error": seed % 2 / 2}
    plain = pg.solve(perimeter, sensors, **options)
    detailed = perimeter.set_geometry(shapely.segmentize(perimeter.geometry.to_numpy(), 0.02))
    again = pg.solve(detailed, sensors[plain.chosen].assign(status="required"), **options)
    assert again.selected[SLACK].to_numpy() == pytest.approx(plain.selected[SLACK].to_numpy(), abs=2e-3, nan_ok=True)


def test_a_wide_sector_stops_at_the_first_stretch_that_its_blind_wedge_meets():
    """The wedge is 10° wide. Turned by 20° it is on the short fence, and by 60° past it."""
    short = layer(shapely.LineString([(-10, -20), (-9, -20)]))
    plan = pg.solve(short, sensors_at([(0, 0)], range=50, fov=350, azimuth=0))
    assert plan.selected["slack_deg"][0] == pytest.approx(np.degrees(np.arctan(9 / 20)) - 5, abs=3e-3)


@pytest.mark.parametrize("aside", [0, 1e-4])
def test_a_camera_that_stands_on_the_fence_may_turn_until_its_edge_lies_along_it(aside):
    plan = pg.solve(fence(50), sensors_at([(0, aside)], range=60, fov=90, azimuth=90))
    assert plan.selected["slack_deg"][0] == pytest.approx(
        45 - np.degrees(np.arctan(aside / 1e-3)), abs=1e5 * aside + 1e-3
    )
    assert plan.selected["slack_deg"][0] <= 45 - np.degrees(np.arctan(aside / 1e-3))


@pytest.mark.parametrize(("hole", "needed"), [(0.0008, False), (0.0012, True)])
def test_a_sensor_over_a_hole_of_under_a_millimetre_is_not_needed(hole, needed):
    sensors = sensors_at([(0, 0), (100, 0), (50, 30)], range=[50, 50 - hole, 34], status="required")
    slack = pg.solve(fence(100), sensors).selected["slack_m"][2]
    assert slack == (pytest.approx(4, abs=1e-3) if needed else pytest.approx(np.nan, nan_ok=True))


def test_a_stretch_that_is_a_gap_in_one_wind_binds_nobody_in_another():
    """S1 reaches 80 m along the fence in an east wind, and 120 m in a west wind. S2 reaches 90 m in both."""
    sensors = sensors_at([(0, 0), (0, 0)], range=[100, 90], wind_sensitivity=[0.02, 0], status="required")
    slack = pg.solve(fence(130), sensors, wind=["10@90", "10@270"]).selected["slack_m"]
    assert slack.tolist() == pytest.approx([np.nan, 0], nan_ok=True)


def test_a_tight_plan_says_so_in_a_line(tmp_path):
    sensors = sensors_at([(30, -40)], range=50.2, fov=74.5, azimuth=0)
    plan = pg.solve(fence(60), sensors)
    line = (
        "Tight:    a gap opens if sensor S1 turns more than 0.38°, or if sensor S1 loses more than 0.2 m of range. "
        "Give `aim_error` and `position_error` to allow for that."
    )
    assert line in str(plan).splitlines()
    assert plan.warnings == []
    plan.to_file(tmp_path / "plan.svg")
    on_a_map = " ".join(line.replace("`", "").split())
    assert on_a_map in (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert on_a_map in plan._repr_html_()
    assert line in str(pg.solve(fence(60), sensors, aim_error=0))
    assert "aim_error" not in str(pg.solve(fence(60), sensors.assign(fov=76)))
    assert "Tight" not in str(pg.solve(fence(60), sensors.assign(fov=76, range=51)))


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.geojson", "plan.shp", "folder"])
def test_slack_is_saved_and_read_back(name, tmp_path):
    plan = pg.solve(fence(60), sensors_at([(30, -40)], range=50.2))
    plan.to_file(tmp_path / name)
    saved = pg.read_plan(tmp_path / name)
    assert saved.selected[SLACK].dtypes.tolist() == [float, float]
    assert saved.selected[SLACK].to_numpy()[0] == pytest.approx([np.nan, 0.2], nan_ok=True)
    assert "loses more than 0.2 m" in str(saved)


def test_a_plan_of_an_earlier_release_claims_no_slack(tmp_path):
    for path in (ROOT / "tests" / "released").rglob("*.gpkg"):
        saved = pg.read_plan(path)
        assert not set(SLACK) & set(saved.selected.columns) or saved.selected.empty
        assert "Tight" not in str(saved)
        saved.to_file(tmp_path / "plan.csv")


def test_sensors_given_back_bring_no_stale_slack():
    catalogue = SAMPLES / "catalogue.csv"
    design = pg.design(square(40), catalogue, spacing=20)
    for again in (pg.solve(square(40), design.selected), pg.design(square(40), catalogue, sensors=design.selected)):
        assert [name for name in again.selected if "slack" in name] == SLACK
        assert not [name for name in again.spare if "slack" in name]
        assert not [warning for warning in again.warnings if "slack" in warning]
