"""A zone's own detail and band, and the places that are kept clear of mounts."""

import math

import pandas
import pytest
from shapely import LineString, Point, box

import perimeter_gis as pg
from tests.sites import fence, layer, sensors_at
from tests.siting.helpers import catalogue, posts

GATE = box(45, -2, 55, 2)


def detail_m(pixels, density, fov):
    return pixels / density / (2 * math.tan(math.radians(fov) / 2))


def camera(**columns):
    """It faces the middle of the fence from 10 m away, and its eye is 3 m above the target."""
    return sensors_at([(50, 10)], azimuth=180, fov=110, range=80, pixels=8000, height=4, **columns)


@pytest.mark.parametrize("error", [0, 0.2])
def test_a_zones_detail_holds_on_the_straight_line(error):
    zones = layer(GATE, box(-1, -2, 40, 2), box(60, -2, 101, 2), detail=["Identify", None, None])
    plan = pg.solve(fence(100), camera(), zones=zones.assign(redundancy=[1, 0, 0]), position_error=error)
    level = math.sqrt(detail_m(8000, 250, 110) ** 2 - 3**2) - error
    assert plan.uncovered_m == pytest.approx(10 - 2 * math.sqrt(level**2 - 10**2), abs=1e-3 + 0.2 * error)
    assert plan.gaps["nearest_id"].isna().all()


def test_a_sensor_of_unknown_detail_counts_only_outside_the_zone():
    plan = pg.solve(fence(100), sensors_at([(50, 10)], range=80), zones=layer(GATE, detail=[125]), detail=125)
    assert plan.gaps[["start_m", "end_m"]].to_numpy().round(3).tolist() == [[45, 55]]
    assert plan.gaps["nearest_id"].isna().all()


def test_a_zone_may_ask_for_less_detail_than_the_option():
    zones = layer(box(-1, -2, 40, 2), box(40, -2, 50, 2), box(60, -2, 101, 2), detail=[None, "detect", None])
    plan = pg.solve(fence(100), camera(), zones=zones.assign(redundancy=[0, 1, 0]), detail="identify")
    reach = math.sqrt(detail_m(8000, 250, 110) ** 2 - 3**2 - 10**2)
    assert plan.gaps[["start_m", "end_m"]].to_numpy().tolist() == [pytest.approx([50 + reach, 60], abs=1e-3)]


def test_a_stated_distance_is_read_for_a_zone():
    sensors = sensors_at([(50, 0)] * 2, range=60, identify=[4, 6], cost=[1, 2], height=1)
    plan = pg.solve(fence(100), sensors, zones=layer(GATE, detail=["identify"]))
    assert (plan.status, plan.cost) == ("covered", 2)


@pytest.mark.parametrize(
    ("model", "mount"),
    [
        # At its widest it identifies to 4.4 m, and the gate is 25 m away.
        ({"fov": "10-100", "pixels": "2688x1520", "height": 4}, (50, 25)),
        # Tilted for its range of 100 m, it is blind for 10.5 m.
        ({"fov": 60, "vfov": 27, "pixels": 3000, "height": 6}, (50, 8)),
    ],
    ids=["zoom", "tilt"],
)
def test_a_design_sets_its_cameras_for_a_zone_and_reads_back(model, mount):
    models = pandas.DataFrame([{"model": "radar", "cost": 50, "range": 70}, {"model": "cam", "cost": 10} | model])
    models["range"] = [70, 100]
    zones = layer(box(49, -2, 51, 2), detail=["identify"])
    plan = pg.design(fence(100), models, mounts=posts([mount]), zones=zones, time_limit=10)
    assert plan.status == "covered"
    assert pg.solve(fence(100), plan.selected, zones=zones).status == "covered"
    cameras = plan.selected[plan.selected["model"] == "cam"]
    assert max(detail_m(one.pixels, 250, one.fov) for one in cameras.itertuples()) > mount[1]


def test_a_zones_band_replaces_the_options():
    zones = layer(box(-1, -2, 30, 2), box(70, -2, 101, 2), band_inside=[0, 40])
    plan = pg.solve(fence(100), sensors_at([(50, 0)], range=50), zones=zones, band_inside=10)
    assert plan.gaps[["start_m", "end_m"]].to_numpy().tolist() == [pytest.approx([80, 100], abs=1e-2)]


def test_a_band_that_nobody_can_see_gets_a_warning():
    site = fence(100), sensors_at([(50, 0)], range=60)
    zones = layer(GATE, Point(80, 0), name=["gate", "door"], band_outside=[70, 3])
    assert "band anywhere in the zone gate. " in "".join(pg.solve(*site, zones=zones).warnings)
    assert "band anywhere. " in "".join(pg.solve(*site, band_inside=70).warnings)
    assert "band anywhere" not in "".join(pg.solve(*site, band_inside=50).warnings)


@pytest.mark.parametrize(
    ("shape", "clearance", "mount"),
    [
        (Point(50, 2.9), None, "P2"),
        (Point(50, 3.1), None, "P1"),
        (LineString([(46, -9), (46, 9)]), 5, "P2"),
        (box(45, -5, 55, 5), None, "P2"),
        (box(51, -5, 55, 5), None, "P1"),
    ],
    ids=str,
)
def test_no_mount_stands_where_it_is_kept_clear(shape, clearance, mount):
    mounts = posts([(50, 0), (60, 0)], cost=[1, 2])
    keep_clear = layer(shape).to_crs(4326)
    plan = pg.design(
        fence(100), catalogue(("radar", 10, 70)), mounts=mounts, keep_clear=keep_clear, clearance=clearance
    )
    assert plan.mounts["mount_id"].tolist() == [mount]
    assert ("because of `keep_clear`: P1." in "".join(plan.warnings)) == (mount == "P2")


def test_what_stands_in_the_road_already_stays():
    road = layer(box(45, -5, 55, 5))
    models = catalogue(("radar", 10, 51))
    there = sensors_at([(50, 0)], range=51, cost=1)
    assert pg.design(fence(100), models, sensors=there, keep_clear=road).cost == 1
    earlier = pg.design(fence(100), models)
    again = pg.design(fence(100), models, sensors=earlier.selected, keep_clear=road)
    assert again.mounts["mount_id"].tolist() == earlier.mounts["mount_id"].tolist()
    with pytest.raises(pg.InputError, match="keeps every place for a mount clear"):
        pg.design(fence(100), models, mounts=posts([(50, 0)]), keep_clear=road)
