"""The advice in `gaps`: taking it closes the gap, and a little less does not."""

import numpy as np
import pandas
import pytest
import shapely
import shapely.ops

import perimeter_gis as pg
from tests import oracle
from tests.pipeline.test_brute_force import FEATURES, site_with
from tests.random_sites import LOCAL, seeds
from tests.sites import fence, layer, sensors_at


def with_more(sensors, name, extra):
    """The sensors, with more range for one of them. A polygon is buffered."""
    sensors, row = sensors.copy(), sensors.index[sensors["id"] == name][0]
    if sensors.geometry[row].geom_type == "Point":
        sensors.loc[row, "range"] += extra
    else:
        sensors.loc[row, "geometry"] = sensors.geometry[row].buffer(extra, quad_segs=512)
    return sensors


@pytest.mark.parametrize("seed", seeds(5))
@pytest.mark.parametrize("feature", FEATURES)
def test_the_added_range_just_closes_its_gap_and_no_other_sensor_needs_less(feature, seed):
    _, perimeter, sensors, options, _ = site_with(feature, seed)
    sensors = sensors[sensors["status"] != "offline"].iloc[: 2 + options["redundancy"]]
    for gap in pg.solve(perimeter, sensors, **options).gaps.itertuples():
        inner = shapely.ops.substring(gap.geometry, 2e-4, gap.length_m - 2e-4)
        points = oracle.points_along([inner], 0.01)

        def closers(extra, spare, points=points):
            depths = {
                name: oracle.depth(with_more(sensors, name, extra), points, options["wind"] or [None], spare)
                for name in sensors["id"]
            }
            return [name for name, depth in depths.items() if depth.min() >= options["redundancy"]]

        if np.isnan(gap.extra_m):
            assert closers(1e5, 0) == []
        else:
            assert gap.nearest_id in closers(gap.extra_m + 2e-3, -3e-4)
            assert closers(0.995 * gap.extra_m - 0.02, 0) == []


def test_a_notch_in_a_viewshed_is_measured_exactly():
    viewshed = shapely.box(-10, 5, 5010, 400) - shapely.box(2503, 0, 2517, 100)
    gaps = pg.solve(fence(5000), layer(viewshed)).gaps
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(7, 5)], abs=1e-3)


@pytest.mark.parametrize(("azimuth", "extra"), [(90, 20), (0, np.nan), (None, 20)])
def test_an_ellipse_that_is_round_keeps_its_azimuth(azimuth, extra):
    plan = pg.solve(fence(100), sensors_at([(0, 0)], range=80, range_minor=80), azimuth=azimuth)
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)


def test_only_the_winds_that_fall_short_count():
    """In an east wind S1 reaches 80 m and S2 back to 76 m. In a west wind S1 reaches 120 m, and S2 back to 144 m."""
    sensors = sensors_at([(0, 0), (280, 0)], range=[100, 170], cost=[9, 1], azimuth=[90, 270], fov=[90, 90])
    gaps = pg.solve(fence(280), sensors, wind=["10@90", "10@270"]).gaps
    assert (gaps["length_m"].tolist(), gaps["nearest_id"].tolist()) == (pytest.approx([24]), ["S1"])
    assert gaps["extra_m"].tolist() == pytest.approx([24 / 1.2])


def test_neither_of_two_sensors_that_share_a_thin_stretch_can_deepen_it():
    sensors = sensors_at([(25, 0), (75, 0), (50, 200)], crs=None, range=[25, 25, 10])
    gaps = pg.solve(fence(100, None), sensors, redundancy=2, **LOCAL).gaps
    assert gaps["nearest_id"].tolist() == ["S3"]
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(50, 200) - 10])


def test_a_distant_viewshed_with_a_long_arm_is_found_among_many_small_ones():
    small = [shapely.box(x, -5, x + 6, 5) for x in range(0, 1000, 10)]
    arm = shapely.box(-5000, 2000, 5000, 9000) | shapely.box(505, 1, 511, 2000)
    gaps = pg.solve(fence(996), layer(*small, arm), fallback="partial").gaps
    assert gaps["extra_m"].tolist() == pytest.approx([4] * 50 + [1] + [4] * 48, abs=1e-3)
    assert gaps["nearest_id"][50] == "101"


def test_range_does_not_help_within_the_blind_radius():
    sensors = sensors_at([(50, 5), (50, 300)], range=[100, 10], min_range=[13, 0])
    gaps = pg.solve(fence(100), sensors).gaps
    assert (gaps["length_m"].tolist(), gaps["nearest_id"].tolist()) == (pytest.approx([24]), ["S2"])
    assert gaps["extra_m"].tolist() == pytest.approx([np.hypot(12, 300) - 10])


def one_mount(x, y, **columns):
    return layer(shapely.Point(x, y), id=["M1"], **{name: [value] for name, value in columns.items()})


def models(**columns):
    return pandas.DataFrame({"model": "cam", "cost": 1, **columns}, index=[0])


def wall(*ends, height):
    return layer(shapely.LineString(ends), height=[height])


@pytest.mark.parametrize(("fov", "extra"), [(20, np.nan), (73, np.nan), (74, 20), (360, 20)])
def test_a_model_has_to_span_the_gap_with_its_own_opening(fov, extra):
    """The fence's ends are 50 m from the mount, and 73.7° apart."""
    plan = pg.design(fence(60), models(range=30, fov=fov), mounts=one_mount(30, -40))
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)
    assert ("no one sensor can close it" in str(plan)) == np.isnan(extra)


def test_a_refusal_gives_the_same_advice_as_a_partial_design():
    with pytest.raises(pg.CoverageError, match="no one sensor can close it by range"):
        pg.design(fence(60), models(range=30, fov=20), mounts=one_mount(30, -40), fallback="error")


def test_a_farther_mount_is_advised_where_the_opening_is_too_narrow_from_the_nearest():
    mounts = layer(*shapely.points([(30, -40), (30, -200)]), id=["near", "far"])
    gap = pg.design(fence(60), models(range=30, fov=20), mounts=mounts).gaps.iloc[0]
    assert (gap["nearest_id"], gap["extra_m"]) == ("cam on far", pytest.approx(np.hypot(30, 200) - 30))


@pytest.mark.parametrize(("vfov", "lift"), [(5, np.nan), (20, 5)])
def test_a_dead_zone_grows_with_the_advised_height(vfov, lift):
    """A 5 m wall half way to a 1 m target takes an eye at 9 m. From there the foot of a 5° picture is 47 m away."""
    catalogue = models(range=80, fov=90, vfov=vfov, height=4)
    plan = pg.design(fence(10), catalogue, mounts=one_mount(5, -40), obstacles=wall((-50, -20), (50, -20), height=5))
    assert plan.gaps["raise_m"].tolist() == pytest.approx([lift], abs=1e-3, nan_ok=True)


@pytest.mark.parametrize(("vfov", "extra"), [(3, np.nan), (10, 80)])
def test_a_dead_zone_grows_with_the_advised_range(vfov, extra):
    """From 10 m up, a 3° picture starts 35 m away at a range of 40 m, and 78 m away at 120 m. The fence is at 60."""
    plan = pg.design(fence(60), models(range=40, fov=20, vfov=vfov, height=10), mounts=one_mount(-60, 0))
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)


def roofed(depth, wall_height):
    """A sensor at 2 m, `depth` inside a building of 6 m that is 20 m from the fence, and a wall half way there."""
    obstacles = layer(
        shapely.box(-5, -40, 15, -20), shapely.LineString([(-50, -10), (50, -10)]), height=[6, wall_height]
    )
    return sensors_at([(5, -20 - depth)], range=60, height=2.0), obstacles


@pytest.mark.parametrize(("wall_height", "lift"), [(3.25, 3.5), (3.49, 3.98), (3.51, 4.1208), (5, 7.16)])
def test_a_sensor_just_inside_a_wall_is_raised_least(wall_height, lift):
    """Under the roof it is on the wall, and needs 2w - 1 m. Above it, from its own place, 1 + 2.04 (w - 1) m."""
    sensor, obstacles = roofed(0.4, wall_height)
    assert pg.solve(fence(10), sensor, obstacles=obstacles).gaps["raise_m"].tolist() == pytest.approx([lift], abs=1e-3)


def test_a_sensor_that_is_out_of_range_from_its_own_place_is_not_raised_above_the_roof():
    sensor, obstacles = roofed(0.4, 5)
    gaps = pg.solve(fence(10), sensor.assign(range=np.hypot(5, 20.2)), obstacles=obstacles).gaps
    assert gaps["cause"].tolist() == ["hidden"]
    assert gaps["raise_m"].isna().all()


def still_open(gap, plan):
    """How much of a gap is one in another plan too."""
    return shapely.union_all(plan.gaps.geometry.buffer(1e-5, cap_style=2).to_numpy()).intersection(gap.geometry).length


def scattered_obstacles(rng, count):
    corners = rng.uniform((-10, -30), (60, -6), (count, 2))
    boxes = shapely.box(*corners.T, *(corners + rng.uniform(2, 5, (count, 2))).T)
    return layer(*boxes, height=rng.uniform(3, 9, count).round(1))


@pytest.mark.parametrize("seed", seeds(8))
def test_a_raise_by_a_wall_closes_its_gap_and_no_lower_one_does(seed):
    rng = np.random.default_rng([seed, 7])
    roofs = rng.uniform(4, 9, 2).round(1)
    building = layer(shapely.box(0, -50, 30, -35), shapely.box(30, -50, 60, -35), height=roofs)
    obstacles = pandas.concat([building, scattered_obstacles(rng, 3)], ignore_index=True)
    place = (rng.choice([10, 29.8, 30.3]), -35 - rng.choice([0.1, 0.4, 0.7]))
    sensor = sensors_at([place], range=90, height=2.0)
    for gap in pg.solve(fence(60), sensor, obstacles=obstacles).gaps.itertuples():

        def left_after(lift, gap=gap):
            return still_open(gap, pg.solve(fence(60), sensor.assign(height=2 + lift), obstacles=obstacles))

        assert left_after(gap.raise_m) < 2e-3
        lower = [gap.raise_m - 0.02, *(roofs - 2.02), *(roofs - 1.99)]
        assert all(left_after(lift) > 1e-3 for lift in lower if 0 < lift < gap.raise_m - 0.015)


def best_alone(gap, camera, obstacles):
    """The least of a gap that one camera leaves, turned and tilted to the middle of it. The fence is straight."""
    ends = shapely.get_coordinates(gap.geometry)[[0, -1]] - shapely.get_coordinates(camera.geometry.to_numpy())
    azimuth = np.degrees(np.arctan2(*ends.T))
    ahead = np.hypot(*ends.T) * np.cos(np.radians(azimuth - azimuth.mean()))
    tilt = np.degrees(np.arctan2(camera["height"][0] - 1, ahead)).mean()
    camera = camera.assign(azimuth=azimuth.mean() % 360, tilt=tilt, status="required")
    return still_open(gap, pg.solve(fence(60), camera, obstacles=obstacles))


def as_built(model, mount, lift=0.0, extra=0.0):
    height, reach = model["height"] + lift, model["range"] + extra
    foot = np.arctan2(height - 1, reach) + np.radians(model["vfov"])
    blind = min(height / np.tan(foot), reach - 1e-6) if foot < np.pi / 2 else 0
    errors = {name: model[name] for name in ("aim_error", "position_error") if name in model}
    return sensors_at(
        [mount], range=reach, height=height, fov=model["fov"], vfov=model["vfov"], min_range=blind, **errors
    )


def check_a_designs_advice(seed, **errors):
    """Returns how many gaps had advice."""
    rng = np.random.default_rng([seed, 22])
    catalogue = pandas.DataFrame(
        {
            "model": ["narrow", "wide"],
            "cost": [2, 1],
            "range": rng.uniform((40, 30), (60, 45)),
            "fov": rng.uniform((8, 30), (25, 70)),
            "vfov": rng.uniform((6, 15), (12, 40)),
            "height": 4.0,
        }
    )
    places = dict(zip("AB", rng.uniform((0, -42), (40, -33), (2, 2)), strict=True))
    mounts, obstacles = layer(*shapely.points(list(places.values())), id=list(places)), scattered_obstacles(rng, 5)
    gaps = pg.design(fence(60), catalogue, mounts=mounts, obstacles=obstacles, **errors).gaps
    advised = gaps[gaps["raise_m"].notna() | gaps["extra_m"].notna()]
    for gap in advised.itertuples():
        name, mount = gap.nearest_id.split(" on ")
        model = {**catalogue.set_index("model").loc[name], **errors}
        what, amount = ("lift", gap.raise_m) if gap.cause == "hidden" else ("extra", gap.extra_m)
        assert best_alone(gap, as_built(model, places[mount], **{what: amount + 1e-4}), obstacles) < 2e-3
        assert best_alone(gap, as_built(model, places[mount], **{what: amount - 0.05}), obstacles) > 1e-3
    return len(advised)


def test_a_designs_advice_closes_its_gap_with_one_real_camera_and_a_little_less_does_not():
    assert sum(map(check_a_designs_advice, seeds(10))) >= 8


def test_a_designs_advice_allows_for_errors():
    assert sum(check_a_designs_advice(seed, aim_error=1, position_error=0.3) for seed in seeds(6)) >= 3


@pytest.mark.parametrize(("fov", "extra"), [(78, np.nan), (79, 20.5)])
def test_a_model_has_to_span_the_gap_and_its_errors(fov, extra):
    """The fence spans 73.74°. On each side the aim takes 2°, and half a metre at 50 m takes 0.57°."""
    plan = pg.design(fence(60), models(range=30, fov=fov), mounts=one_mount(30, -40), aim_error=2, position_error=0.5)
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)


@pytest.mark.parametrize(("aim_error", "extra"), [(0.5, 20.5), (1, np.nan)])
def test_more_range_is_no_cure_for_a_camera_whose_errors_take_it_off_the_gap(aim_error, extra):
    camera = sensors_at([(30, -40)], range=30, fov=76.5, azimuth=0)
    gaps = pg.solve(fence(60), camera, aim_error=aim_error, position_error=0.5).gaps
    assert gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)


def test_advice_takes_in_the_band():
    far = pg.solve(fence(60), sensors_at([(30, -40)], range=20), band_inside=3).gaps
    assert far["extra_m"].tolist() == pytest.approx([np.hypot(30, 43) - 20])
    # The band's near edge is 17 m behind the wall, which is 20 m from the eye and 4 m above the targets.
    obstacles = wall((-50, -20), (50, -20), height=5)
    hidden = pg.solve(fence(10), sensors_at([(5, -40)], range=80, height=2), obstacles=obstacles, band_inside=3).gaps
    assert hidden["raise_m"].tolist() == pytest.approx([1 + 4 * 37 / 17 - 2], abs=1e-3)


@pytest.mark.parametrize(("vfov", "lift"), [(10, np.nan), (30, 7)])
def test_a_camera_is_not_raised_until_its_picture_loses_the_gap(vfov, lift):
    """From 9 m the targets are 11.3° down."""
    camera = sensors_at([(5, -40)], range=80, height=2, azimuth=0, fov=60, tilt=0, vfov=vfov)
    gaps = pg.solve(fence(10), camera, obstacles=wall((-50, -20), (50, -20), height=5)).gaps
    assert gaps["raise_m"].tolist() == pytest.approx([lift], abs=1e-3, nan_ok=True)


def test_more_range_is_no_cure_for_too_little_light():
    gaps = pg.solve(fence(60), sensors_at([(30, -40)], range=20, night_range=30), night=True).gaps
    assert gaps["extra_m"].isna().all()


@pytest.mark.parametrize(("vfov", "extra"), [(3, np.nan), (5, 80)])
def test_a_model_has_to_hold_the_gap_in_one_picture(vfov, extra):
    """From 9 m above the targets, the fence lies from 4.3° to 8.5° down."""
    catalogue = models(range=40, fov=20, vfov=vfov, min_range=1, height=10)
    plan = pg.design(fence(60), catalogue, mounts=one_mount(-60, 0))
    assert plan.gaps["extra_m"].tolist() == pytest.approx([extra], nan_ok=True)
