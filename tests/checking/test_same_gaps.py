"""A plan that nobody edited checks to its own gaps, from memory and from every format."""

import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.export import plans
from tests.random_sites import blob, random_winds, seeds, small_perimeter, small_sensors
from tests.read.saved_files import FORMATS, as_an_earlier_release
from tests.sites import SAMPLES, UTM, fence, layer, sensors_at, square

CRSS = (UTM, 4326, 2263, 3857)
"""A grid, degrees, a grid in feet, and one that is not true to scale."""

CATALOGUE = pandas.DataFrame(
    {"model": ["dome", "wide", "long"], "cost": [300, 100, 150], "range": [30, 40, 70], "fov": [None, 90, 30]}
)


def on_earth(frame, crs):
    placed = layer(*frame.geometry, **frame.drop(columns="geometry"))
    return placed.to_crs(crs)


def as_a_survey(sensors, rng):
    """The same sensors under other names and units, and the options that read them."""
    sensors, options = sensors.copy(), {}
    if rng.random() < 0.4:
        lengths = sensors.columns.intersection(["range", "range_minor", "min_range"])
        sensors[lengths] /= 0.3048
        options["range_unit"] = "ft"
    if rng.random() < 0.5:
        sensors = sensors.rename(columns={"range": "how_far_it_sees", "cost": "price", "azimuth": "heading"})
        options |= {"range": "how_far_it_sees", "cost": "price"}
    if rng.random() < 0.3:
        options["wind_sensitivity"] = 0.01
    if rng.random() < 0.3:
        sensors["pixels"] = 1920
        options["detail"] = 6
    return sensors, options


def random_plan(seed):
    rng, crs = np.random.default_rng(seed), CRSS[seed // 4 % 4]
    perimeter = on_earth(small_perimeter(rng), crs)
    options = {"wind": random_winds(rng, rng.choice([0, 0, 1, 2])), "redundancy": int(rng.choice([1, 1, 2]))}
    if rng.random() < 0.4:
        options |= {"aim_error": 1, "position_error": 0.5}
    if rng.random() < 0.5:
        buildings = [blob(rng, 6, 5, centre=rng.uniform(-40, 40, 2)) for _ in range(4)]
        far_away = shapely.box(900, 900, 910, 910)
        options["obstacles"] = layer(*buildings, far_away, height=[1.5, 4, None, 9, 9]).to_crs(crs)
    if seed % 5 == 1:
        options["band_inside"] = 2
    if seed % 3 == 2:
        return pg.design(perimeter, CATALOGUE, spacing=40, mount_cost=250, time_limit=0.2, **options)
    sensors, reading = as_a_survey(small_sensors(rng, 12, ("ellipse", "sector", "blind", "polygon")), rng)
    options |= [{"fallback": "partial"}, {"budget": 1000}, {"holes": "ignore", "fallback": "partial"}][rng.integers(3)]
    return pg.solve(perimeter, on_earth(sensors, UTM), **reading, **options)


def assert_same_gaps(checked, plan):
    assert (checked.status, checked.optimal) == (plan.status, False)
    assert checked.summary()["selected"] == plan.summary()["selected"]
    assert checked.cost == pytest.approx(plan.cost)
    assert (checked.perimeter_m, checked.uncovered_m) == pytest.approx((plan.perimeter_m, plan.uncovered_m), abs=2e-3)
    assert checked.area_kept == pytest.approx(plan.area_kept)
    if len(plan.gaps):
        got, wanted = (shapely.union_all(one.gaps.to_crs(UTM).geometry) for one in (checked, plan))
        assert got.hausdorff_distance(wanted) < 0.01


@pytest.mark.parametrize("seed", seeds(16))
def test_random_plans_and_designs(seed, tmp_path):
    plan = random_plan(seed)
    plan.to_file(path := tmp_path / FORMATS[seed % 4])
    assert_same_gaps(pg.check(plan), plan)
    assert_same_gaps(checked := pg.check(path), plan)
    assert checked.bill.equals(plan.bill)
    checked.to_file(again := tmp_path / f"again_{FORMATS[(seed + 1) % 4]}")
    assert_same_gaps(pg.check(pg.read_plan(again)), plan)


@pytest.mark.parametrize("name", FORMATS)
def test_settled_holes_stay_as_they_were_settled(name, tmp_path):
    site = SAMPLES / "ragged_hole.geojson", SAMPLES / "ragged_hole_sensors.geojson"
    plan = pg.solve(*site, normalise=15, holes="detect", fallback="partial")
    plan.to_file(tmp_path / name)
    checked = pg.check(tmp_path / name)
    assert plan.area_kept < 1
    assert (checked.status, checked.lost["reason"].tolist()) == (plan.status, plan.lost["reason"].tolist())
    assert (checked.perimeter_m, checked.area_kept) == pytest.approx((plan.perimeter_m, plan.area_kept), rel=1e-5)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("is_earlier", [False, True])
def test_a_shrunk_plan_is_checked_on_the_perimeter_that_was_asked_for(name, is_earlier, tmp_path):
    plan = plans.shrunk()
    plan.to_file(tmp_path / name)
    if is_earlier:
        as_an_earlier_release(tmp_path / name)
    checked = pg.check(tmp_path / name)
    seen = shapely.union_all(plan.selected.buffer(45, 256))
    unseen = square(200).geometry[0].exterior.difference(seen).length
    assert (checked.status, checked.given_up_m, len(checked.lost)) == ("partial", 0, 0)
    assert (checked.perimeter_m, checked.uncovered_m) == pytest.approx((800, unseen), abs=0.01)
    assert pg.check(plan.perimeter, plan.selected).status == "covered"


@pytest.mark.parametrize(
    "solved", [plans.local, plans.nothing_seen, plans.awkward, plans.round_the_pole, plans.across_the_antimeridian]
)
def test_odd_plans(solved, tmp_path):
    solved().to_file(tmp_path / "plan.gpkg")
    checked = pg.check(tmp_path / "plan.gpkg")
    assert (checked.uncovered_m, checked.cost) == pytest.approx((solved().uncovered_m, solved().cost))
    assert checked.gaps["length_m"].sum() == pytest.approx(solved().uncovered_m)
    assert list(checked.selected.columns)[:6] == list(solved().selected.columns)[:6]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"azimuth": "150-210"}, {}),
        ({"azimuth_start": 150, "azimuth_end": 210}, {}),
        ({"heading": "S", "beamwidth": 60}, {}),
        ({"azimuth": 0, "fov": 10}, {"azimuth": 180, "fov": 60}),
    ],
)
def test_each_way_of_giving_an_aim(columns, options, tmp_path):
    """From 30 m off, 60 degrees take in 2 x 30 tan 30 metres of the fence."""
    sensors = sensors_at([(50, 30)], range=90, **columns)
    pg.solve(fence(100), sensors, fallback="partial", **options).to_file(tmp_path / "plan.shp")
    assert pg.check(tmp_path / "plan.shp").uncovered_m == pytest.approx(100 - 60 * np.tan(np.pi / 6))
