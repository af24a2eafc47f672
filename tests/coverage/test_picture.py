"""The picture and the detail, against a pinhole projection of sampled points."""

import numpy as np
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

import perimeter_gis as pg
from benchmarks.plain_sight import Ground
from perimeter_gis.model.words.captions import assumptions
from tests import plain_watch
from tests.random_sites import blob, seeds
from tests.sight.helpers import is_within, plain_terrain, random_hills, write_raster
from tests.sites import ORIGIN, fence, layer, sensors_at
from tests.siting.helpers import catalogue, posts

STEP = 0.1


def random_cameras(rng, count, with_errors):
    fov = rng.choice([17, 40, 95, 150, 180, 250, 360], count)
    return {
        "range": rng.uniform(40, 90, count),
        "azimuth": rng.uniform(0, 360, count),
        "fov": fov,
        "vfov": rng.choice([6, 13, 30, 70, 140], count),
        "tilt": rng.choice([-10, 0, 3, 6.5, 15, 35, 80], count),
        "height": rng.uniform(2, 14, count),
        "aim_error": rng.uniform(0, 3, count) * with_errors,
        "position_error": rng.uniform(0, 1.5, count) * with_errors,
    }


def ground_for(rng, tmp_path, is_hilly):
    """The options and the plain ground of some gentle hills, or of level ground."""
    if not is_hilly:
        return {}, Ground([], [])
    heights = random_hills(rng, (40, 40), roughness=0.1)
    path = write_raster(tmp_path / "hills.tif", heights, west=-100.0, north=100.0, cell=(5.0, 5.0))
    return {"terrain": path, "refraction": 1}, Ground([], [], plain_terrain(heights, -100, 100, (5, 5)), refraction=1)


@pytest.mark.parametrize("with_errors", [False, True])
@pytest.mark.parametrize("is_hilly", [False, True])
@pytest.mark.parametrize("seed", seeds(3))
def test_stretches_are_those_that_a_pinhole_shows(tmp_path, seed, is_hilly, with_errors):
    rng = np.random.default_rng(seed)
    options, ground = ground_for(rng, tmp_path, is_hilly)
    ring = blob(rng, 45, 7).exterior
    line = shapely.LineString(ring.coords[:-1])
    xy, cameras = rng.uniform(-40, 40, (30, 2)), random_cameras(rng, 30, with_errors)
    top = rng.choice([0.5, 1.8])
    sensors = sensors_at(xy, status="required", **cameras)
    plan = pg.solve(layer(line), sensors, fallback="partial", target_height=0.5, target_top=top, **options)

    chainage = np.arange(STEP / 2, line.length, STEP)
    points = shapely.get_coordinates(line.interpolate(chainage))
    shown = 0
    for number, place in enumerate(xy):
        camera = {name: values[number] for name, values in cameras.items()}
        arcs = plan.arcs[plan.arcs["sensor_id"] == f"S{number + 1}"]
        hopeful = plain_watch.holds(camera, place, points, ground, 0.5, top)
        worse = camera | {name: 1.05 * camera[name] for name in ("aim_error", "position_error")}
        sure = plain_watch.holds(worse, place, points, ground, 0.5, top)
        assert not np.any(is_within(arcs, chainage, -0.02) & ~hopeful), camera
        assert not np.any(sure & ~is_within(arcs, chainage, 0.02)), camera
        shown += sure.sum()
    assert shown


def test_a_top_edge_below_the_horizon_is_worst_when_faced():
    """The top edge is 6° down at worst, and meets the targets 10 / tan 6° ahead, wherever the camera is turned."""
    far = 10 / np.tan(np.radians(6))
    camera = sensors_at([(50, -(far - 0.01))], range=200, azimuth=0, fov=60, vfov=20, tilt=13, height=11, aim_error=3)
    [arc] = pg.solve(fence(100), camera, fallback="partial").arcs.query("start_m < 50 < end_m").itertuples()
    assert arc.length_m == pytest.approx(2 * np.sqrt(far**2 - (far - 0.01) ** 2), abs=0.01)


@pytest.mark.parametrize("wind", [None, "15@90", "15@270"])
def test_detail_holds_along_the_straight_line_in_any_wind(wind):
    """1920 pixels over 90° give 96 a metre at 10 m. From 6 m above the target, that is 8 m along the ground."""
    camera = sensors_at([(0, 0)], range=100, azimuth=90, fov=90, pixels=1920, height=7)
    plan = pg.solve(fence(20), camera, detail=96, wind=wind)
    assert plan.uncovered_m == pytest.approx(12, abs=1e-3)
    off_place = pg.solve(fence(20), camera.assign(fov=360, pixels=960 * 2 * np.pi // 1), detail=96, position_error=2)
    assert 14 - 0.01 <= off_place.uncovered_m <= 14.1


def test_a_wind_adds_no_light():
    lamp = sensors_at([(0, 0)], range=100, night_range=30)
    assert [
        pg.solve(fence(50), lamp, night=True, wind=f"15@{side}").uncovered_m for side in (90, 270)
    ] == pytest.approx([20, 20])


def test_a_gap_says_that_the_picture_is_its_cause():
    camera = sensors_at([(0, 0)], range=90, azimuth=90, fov=30, vfov=10, tilt=10, height=5)
    gaps = pg.solve(fence(100), camera).gaps
    assert gaps["cause"].tolist() == ["picture", "picture", "range"]
    assert gaps["end_m"].tolist() == pytest.approx([4 / np.tan(np.radians(15)), 90, 100], abs=1e-3)


@pytest.mark.parametrize("is_hilly", [False, True])
def test_a_drawn_footprint_is_what_the_picture_shows(tmp_path, is_hilly):
    rng = np.random.default_rng(4)
    options, ground = ground_for(rng, tmp_path, is_hilly)
    xy, cameras = rng.uniform(-10, 10, (12, 2)), random_cameras(rng, 12, with_errors=True)
    drawn = pg.footprints(sensors_at(xy, **cameras), **options).geometry
    points = rng.uniform(-60, 60, (3000, 2))
    assert drawn.is_valid.all()
    agreed = shown = 0
    for number, place in enumerate(xy):
        seen = plain_watch.holds({name: values[number] for name, values in cameras.items()}, place, points, ground)
        inside = shapely.contains_xy(drawn[number], *(points + ORIGIN).T)
        assert np.count_nonzero(inside & ~seen) <= 0.01 * seen.sum()
        agreed += np.count_nonzero(inside & seen)
        shown += seen.sum()
    assert agreed > (0.7 if is_hilly else 0.97) * shown > 0


@pytest.mark.parametrize("seed", seeds(4))
def test_a_design_on_hills_shows_what_it_claims_and_reads_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    options, ground = ground_for(rng, tmp_path, is_hilly=True)
    options |= {"aim_error": seed % 2, "position_error": 0.3 * (seed % 2), "target_top": 1.8}
    line = shapely.LineString(blob(rng, 50, 6).exterior.coords[:4])
    models = catalogue(("narrow", 5, 90, 17), ("wide", 3, 30, 80)).assign(vfov=[13, 50], height=4)
    plan = pg.design(layer(line), models, mounts=posts(rng.uniform(-50, 50, (14, 2))), time_limit=5, **options)

    chainage = np.arange(STEP / 2, line.length, STEP)
    points = shapely.get_coordinates(line.interpolate(chainage))
    places = shapely.get_coordinates(plan.selected.geometry) - ORIGIN
    cameras = plan.selected.to_dict("records")
    seen = np.any(
        [plain_watch.holds(one, place, points, ground, 1, 1.8) for one, place in zip(cameras, places, strict=True)],
        axis=0,
    )
    assert seen[~is_within(plan.gaps, chainage, 0.02)].all()
    assert seen.mean() > 0.5
    assert not any("exact check" in warning for warning in plan.warnings)
    again = pg.solve(layer(line), plan.selected, fallback="partial", **options)
    assert again.uncovered_m == pytest.approx(plan.uncovered_m, abs=0.01)


@pytest.mark.parametrize("seed", seeds(2))
def test_no_bearings_beat_a_proven_design_with_pictures(seed):
    """With one tilt on offer, a fine scan of bearings is a second route to the cheapest cover."""
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(5, 60, 12), rng.uniform(8, 25, 5)])
    model = {"range": 45, "fov": 50, "vfov": 30, "tilt": rng.uniform(18, 26), "height": 7, "aim_error": seed % 2}
    models = catalogue(("cam", 1, 45, 50, 0)).assign(vfov=30, height=7)
    plan = pg.design(fence(60), models, mounts=posts(xy), tilt=model["tilt"], aim_error=seed % 2)

    chainage = np.arange(0.05, 60, 0.1)
    points = np.column_stack([chainage, 0 * chainage])
    views = np.array(
        [
            plain_watch.holds(model | {"azimuth": azimuth}, place, points, Ground([], []))
            for place in xy
            for azimuth in np.arange(100, 260, 2)
        ]
    )
    wanted = ~is_within(plan.gaps, chainage, 0.002)
    assert plan.optimal
    assert views[:, ~wanted].any(axis=0).sum() * 0.1 < 0.5
    rows = np.unique(views[:, wanted], axis=0).T
    best = milp(np.ones(rows.shape[1]), constraints=LinearConstraint(rows, lb=1), integrality=1)
    assert plan.cost <= round(best.fun) <= plan.cost + 1


def test_a_gap_names_the_tilt_that_closes_it():
    """From 4 m above the target, the near end at 10 m is 21.8° down, and the picture reaches 5° below its tilt."""
    camera = sensors_at([(-10, 0)], range=90, azimuth=90, fov=30, vfov=10, tilt=10, height=5)
    plan = pg.solve(fence(20), camera)
    assert plan.gaps[["cause", "nearest_id", "tilt"]].to_numpy().tolist() == [["picture", "S1", 16.9]]
    assert "sensor S1 would have it at a tilt of 16.9° down" in str(plan)
    assert "no one tilt" in str(pg.solve(fence(20), camera.assign(vfov=2)))


@pytest.mark.parametrize("seed", seeds(3))
def test_the_advised_tilt_closes_its_gap(tmp_path, seed):
    rng = np.random.default_rng(seed)
    options, _ = ground_for(rng, tmp_path, is_hilly=True)
    options |= {"target_top": 1.8, "band_inside": seed % 2, "fallback": "partial", "status": "required"}
    line = layer(shapely.LineString(blob(rng, 45, 7).exterior.coords[:-1]))
    cameras = random_cameras(rng, 8, with_errors=seed % 2) | {"vfov": 20, "tilt": rng.uniform(10, 30, 8)}
    sensors = sensors_at(rng.uniform(-40, 40, (8, 2)), **cameras)
    advised = pg.solve(line, sensors, **options).gaps.dropna(subset="tilt")
    assert len(advised)
    for gap in advised.head(3).itertuples():
        tilted = sensors.assign(tilt=sensors["tilt"].where(sensors["id"] != gap.nearest_id, gap.tilt))
        along = np.linspace(gap.start_m + 0.002, gap.end_m - 0.002, 50)
        assert not is_within(pg.solve(line, tilted, **options).gaps, along).any()


def test_the_assumptions_name_the_night_and_the_top_of_the_target():
    camera = sensors_at([(-10, 0)], range=90, azimuth=90, fov=30, vfov=30, tilt=10, height=5, night_range=60)
    said = assumptions(pg.solve(fence(20), camera, night=True, target_top=1.8)._record)
    assert {"by night", "targets in the picture up to 1.8 m"} <= set(said)
    assert "by night" not in assumptions(pg.solve(fence(20), camera, night=False)._record)
