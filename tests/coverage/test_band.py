"""The band through the whole pipeline, against cross-sections of sampled points."""

import numpy as np
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

import perimeter_gis as pg
from benchmarks.plain_sight import Ground
from tests import plain_watch
from tests.random_sites import blob, seeds
from tests.sight.helpers import is_within, plain_terrain, random_hills, write_raster
from tests.sites import ORIGIN, fence, layer, sensors_at, square
from tests.siting.helpers import catalogue, posts


def random_site(rng, tmp_path, ground_kind):
    """A ragged polygon, the options for its ground, and the same ground for plain rays."""
    site = shapely.geometry.polygon.orient(blob(rng, 40, 9, 0.6))
    if ground_kind == "hills":
        heights = random_hills(rng, (40, 40), roughness=0.1)
        path = write_raster(tmp_path / "hills.tif", heights, west=-100.0, north=100.0, cell=(5.0, 5.0))
        return site, {"terrain": path}, Ground(terrain=plain_terrain(heights, -100, 100, (5, 5)))
    if ground_kind == "open":
        return site, {}, Ground()
    spots = shapely.get_coordinates(site.exterior.interpolate(rng.random(12), normalized=True))
    spots += rng.uniform(-7, 7, spots.shape)
    sheds = shapely.box(*spots.T, *(spots + rng.uniform(2, 5, spots.shape)).T)
    sheds = sheds[shapely.distance(sheds, site.exterior) > 0.7]
    return site, {"obstacles": layer(*sheds)}, Ground(sheds)


def random_sensors(rng, count, ground):
    xy = rng.uniform(-35, 35, (3 * count, 2))
    xy = xy[~shapely.dwithin(shapely.union_all(ground.shapes), shapely.points(xy), 1)][:count]
    count = len(xy)
    fov = rng.choice([50, 120, 250, 360], count)
    has_picture = np.where(rng.random(count) < 0.4, 1, np.nan)
    columns = {
        "range": rng.uniform(35, 80, count),
        "azimuth": rng.uniform(0, 360, count),
        "fov": fov,
        "min_range": rng.choice([0, 5], count),
        "height": 5.0,
        "tilt": 12 * has_picture,
        "vfov": 30 * has_picture,
        "aim_error": rng.choice([0, 1], count),
    }
    return sensors_at(xy, **columns)


def on_the_plain_plane(sensors):
    return sensors.set_geometry(shapely.transform(sensors.geometry.to_numpy(), lambda xy: xy - ORIGIN))


@pytest.mark.parametrize("ground_kind", ["open", "sheds", "hills"])
@pytest.mark.parametrize("seed", seeds(2))
def test_a_sensor_watches_the_cross_sections_that_it_sees_all_of(tmp_path, seed, ground_kind):
    rng = np.random.default_rng(seed)
    site, options, ground = random_site(rng, tmp_path, ground_kind)
    sensors = random_sensors(rng, 10, ground)
    plan = pg.solve(layer(site), sensors, status="required", band_inside=4, band_outside=2.5, **options)

    band = plain_watch.sections(site, 0.5, 4, 2.5, ground.shapes, across=0.5)
    watches = plain_watch.watches(band, on_the_plain_plane(sensors), ground)
    chainage = site.exterior.project(shapely.points(band.foot))
    corners = shapely.multipoints(shapely.get_coordinates(site))
    is_on_a_side = (band.length > 0) & (shapely.distance(shapely.points(band.foot), corners) > 0.3)
    for number, name in enumerate(sensors["id"]):
        arcs = plan.arcs[plan.arcs["sensor_id"] == name]
        claimed = is_within(arcs, chainage) | is_within(arcs, chainage + site.length)
        # The two routes put their lines at other depths, and either may pass over a thin shadow.
        allowed = 0 if ground_kind == "open" else 3
        assert np.count_nonzero(is_on_a_side & claimed & ~watches[:, number]) <= allowed
        assert np.count_nonzero(is_on_a_side & ~claimed & watches[:, number]) <= 3
    unseen_fans = chainage[(band.length == 0) & ~watches.any(axis=1)]
    assert (is_within(plan.gaps, unseen_fans, 0.3) | is_within(plan.gaps, unseen_fans + site.length, 0.3)).all()
    assert watches.any()


@pytest.mark.parametrize("seed", seeds(3))
def test_one_designed_camera_follows_any_walk_across_the_band(tmp_path, seed):
    rng = np.random.default_rng(seed)
    site, options, ground = random_site(rng, tmp_path, "sheds")
    models = catalogue(("medium", 6, 60, 40, 3), ("wide", 4, 25, 95, 1)).assign(height=4, vfov=[np.nan, 60])
    options |= {"band_inside": 3, "band_outside": 2, "aim_error": seed % 2, "spacing": 15, "time_limit": 3}
    plan = pg.design(layer(site), models, **options)

    band = plain_watch.sections(site, 0.37, 3, 2, ground.shapes, across=0.2)
    is_followed = plain_watch.watches(band, on_the_plain_plane(plan.selected), ground).any(axis=1)
    chainage = site.exterior.project(shapely.points(band.foot))
    is_in_a_gap = is_within(plan.gaps, chainage, 0.3) | is_within(plan.gaps, chainage + site.length, 0.3)
    assert is_followed[~is_in_a_gap].all()
    assert is_in_a_gap.mean() < 0.2
    assert not any("exact check" in warning for warning in plan.warnings)


@pytest.mark.parametrize("seed", seeds(3))
def test_no_bearings_beat_a_proven_design_with_a_band(seed):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(5, 60, 12), rng.uniform(8, 16, 5)])
    model = {"range": rng.uniform(26, 36), "fov": rng.uniform(40, 70)}
    plan = pg.design(fence(60), catalogue(("cam", 1, *model.values())), mounts=posts(xy), band_inside=3)

    band = plain_watch.sections(shapely.LineString([(0, 0), (60, 0)]), 0.1, 3, across=3)
    cameras = sensors_at(np.repeat(xy, 90, axis=0), crs=None, azimuth=np.tile(np.arange(90, 270, 2), 5), **model)
    rows = np.unique(plain_watch.watches(band, cameras, Ground()), axis=1)
    best = milp(np.ones(rows.shape[1]), constraints=LinearConstraint(rows, lb=1), integrality=1)
    assert (plan.status, plan.optimal) == ("covered", True)
    assert plan.cost <= round(best.fun) <= plan.cost + 1


def test_a_design_leaves_the_cross_sections_that_no_opening_takes_in():
    """From 5 m beside the line, a section from 3 m to -3 m at x spans atan(8 / x) - atan(2 / x), at most 36.9°."""
    plan = pg.design(fence(60), catalogue(("cam", 1, 90, 20)), mounts=posts([(0, 5)]), band_inside=3)
    x = np.linspace(0.01, 60, 6000)
    span = np.degrees(np.arctan(8 / x) - np.arctan(2 / x))
    assert is_within(plan.gaps, x[span > 20]).all()
    assert not is_within(plan.gaps, x[span < 18.9]).any()


def test_the_band_of_a_hole_lies_around_it():
    """The hole's sides are 10 m from the sensor, and its band is in the site: its corners' fans reach 10√2 + 5 m."""
    site = layer(shapely.box(-100, -100, 100, 100).difference(shapely.box(-10, -10, 10, 10)))
    for reach, is_enough in ((19.2, True), (19.1, False)):
        gaps = pg.solve(site, sensors_at([(0, 0)], range=reach), band_inside=5).gaps
        assert (gaps["ring"] == 0).all() == is_enough


@pytest.mark.parametrize("other", [{"fallback": "shrink"}, {"normalise": 5}, {"holes": "detect"}])
def test_a_band_is_not_dropped_to_reshape(other):
    with pytest.raises(pg.InputError, match="cannot be combined"):
        pg.solve(square(50), sensors_at([(25, 25)], range=30), band_inside=3, **other)


def test_a_band_wider_than_the_site_is_named():
    plan = pg.solve(square(20), sensors_at([(10, 10)], range=30), band_inside=50)
    assert (plan.status, "wider than the site" in " ".join(plan.warnings)) == ("covered", True)


@pytest.mark.parametrize("radius", [0.0002, 0.002, 0.5])
def test_a_corner_of_several_close_vertices_keeps_its_whole_fan(radius):
    """The corners are 70.7 m from the sensor, so 5 m beyond them is out of its range."""
    site = shapely.box(radius, radius, 100 - radius, 100 - radius).buffer(radius, quad_segs=4)
    gaps = pg.solve(layer(site), sensors_at([(50, 50)], range=75), band_outside=5).gaps
    corners = shapely.points(ORIGIN + np.array([(0, 0), (100, 0), (100, 100), (0, 100)]))
    assert (shapely.distance(corners, gaps.geometry.to_numpy()[:, None]).min(axis=0) < 0.3).all()


@pytest.mark.parametrize("radius", [0.0002, 0.0005, 0.002])
@pytest.mark.parametrize(("reach", "status"), [(75.69, "partial"), (75.75, "covered")])
def test_a_corner_of_hundreds_of_slight_turns_keeps_its_whole_fan(radius, reach, status):
    """The fans reach 75.71 m from the sensor. A range of 75.69 m misses over 80 cm of each arc, and nothing else."""
    site = shapely.box(radius, radius, 100 - radius, 100 - radius).buffer(radius, quad_segs=200)
    assert pg.solve(layer(site), sensors_at([(50, 50)], range=reach), band_outside=5).status == status
