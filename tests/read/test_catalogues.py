"""Catalogues and mounts as people keep them."""

import math

import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests.sites import fence, layer, sensors_at, square
from tests.siting.helpers import catalogue, posts

DOME = catalogue(("dome", 5, 25))


def one_sensor(models, **options):
    """The one sensor that it takes to see a metre of fence from 20 m away."""
    return pg.design(fence(1), models, mounts=posts([(0.5, 20)]), **options).selected.iloc[0]


@pytest.mark.parametrize(
    "text",
    [
        "model,cost,range,fov\nCam,1200.5,30.48,90\n",
        "Price list\n\nProduct;Unit price (EUR);Range (ft);HFOV\nCam;1.200,50 €;100;90°\n",
        'Name,Price,Radius,Field of view\nCam,"$1,200.50",100 ft,90 deg\n',
    ],
)
def test_headers_units_and_currencies(text, tmp_path):
    (tmp_path / "c.csv").write_text(text, encoding="utf-8")
    assert one_sensor(tmp_path / "c.csv")[["model", "cost", "range", "fov"]].tolist() == ["Cam", 1200.5, 30.48, 90]


def test_a_workbook(tmp_path):
    DOME.to_excel(tmp_path / "c.xlsx", index=False)
    assert one_sensor(tmp_path / "c.xlsx")["cost"] == 5


@pytest.mark.parametrize(
    ("models", "words"),
    [
        (catalogue(("a", 1, 30), ("a", 2, 40)), "each model one row"),
        (catalogue(("a", 1, 30), ("b", None, 40)), "(?s)b.*has no value"),
        (catalogue(("a", 1, 30, 90, 35)), "min_range"),
        (catalogue(("a", -1, 30)), "negative"),
        (pandas.DataFrame({"model": ["a"], "range": [30]}), "no column cost"),
        (pandas.DataFrame({"model": ["a"], "cost": [3]}), "range"),
        (DOME[:0], "no models"),
        (DOME.assign(vfov=1, height=10), "dead zone beyond the range"),
    ],
)
def test_a_bad_catalogue_is_refused(models, words):
    with pytest.raises(pg.InputError, match=words):
        one_sensor(models)


@pytest.mark.parametrize(
    ("fov", "reach", "expected"), [(90, 99, 2500 / 125), (90, 15, 15), (180, 99, 2500 / (62.5 * math.pi))]
)
def test_detail_limits_the_range(fov, reach, expected):
    sensor = sensors_at([(0, 0)], range=reach, fov=fov, azimuth=90, pixels=2500, height=1)
    assert pg.solve(fence(100), sensor, detail="observe").uncovered_m == pytest.approx(100 - expected)
    assert pg.solve(fence(100), sensor).uncovered_m == pytest.approx(100 - reach)
    models = catalogue(("cam", 1, reach, fov)).assign(pixels=2500)
    plan = pg.design(fence(1), models, mounts=posts([(0.5, 5)]), detail=62.5)
    assert plan.selected["range"].tolist() == pytest.approx([expected])


def test_the_dead_zone_follows_from_vfov_and_the_height_of_the_mount():
    models = catalogue(("cam", 1, 50, 40)).assign(vfov=30, height=3)
    plan = pg.design(fence(1), models, mounts=posts([(0.5, 20)], height=[6]), target_height=2)
    assert plan.selected["min_range"].tolist() == pytest.approx([6 / math.tan(math.atan(4 / 50) + math.pi / 6)])


def test_a_mount_has_its_own_cost():
    plan = pg.design(fence(10), DOME, mounts=posts([(5, 1), (5, 2), (5, 3)], cost=[9, None, 4]), mount_cost=7)
    assert (plan.cost, plan.mounts["mount_id"].tolist()) == (9, ["P3"])


@pytest.mark.parametrize("places", [shapely.LineString([(0, 4), (100, 4)]), shapely.box(-10, -6, 110, 14)])
def test_lines_and_polygons_are_filled_with_mounts(places):
    """Only the place 4 m from the middle of the fence is near enough to both ends."""
    plan = pg.design(fence(100), catalogue(("dome", 1, 50.2)), mounts=layer(places))
    assert plan.mounts.distance(layer(shapely.Point(50, 4)).geometry[0]).tolist() == pytest.approx([0], abs=1e-6)


def test_the_usual_mounts_are_set_back_and_clear_of_obstacles():
    shed = layer(shapely.box(1, 1, 60, 9))
    plan = pg.design(square(100), DOME, setback=5, obstacles=shed)
    assert plan.mounts.distance(square(100).boundary[0]).to_numpy() == pytest.approx(5)
    assert not plan.mounts.intersects(shed.geometry[0]).any()


def test_too_fine_a_spacing_is_refused_with_one_that_would_do():
    """A line of 4 km has room for 50,000 mounts at 0.0800 m and a little."""
    with pytest.raises(pg.InputError, match=r"A `spacing` of 0\.081 would do"):
        pg.design(fence(4000), DOME, spacing=0.01)
