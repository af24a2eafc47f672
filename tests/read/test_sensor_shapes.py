"""Points, footprints and whatever else a layer of sensors holds."""

import pytest
import shapely
from shapely import box

import perimeter_gis as pg
from tests.read.helpers import refusal, saved, site_of
from tests.sites import ORIGIN, fence, layer, sensors_at, square

POST = shapely.Point(10, 0)


def test_a_footprints_holes_and_parts_beside_points():
    viewshed = shapely.MultiPolygon([box(-5, -5, 40, 5) - box(10, -2, 20, 2), box(50, -5, 60, 5)])
    plan = pg.solve(fence(100), layer(viewshed, shapely.Point(90, 0), range=[None, 10]))
    assert sorted(plan.gaps["length_m"]) == pytest.approx([10, 10, 20], abs=0.01)


def test_footprints_need_no_range_and_no_azimuth():
    sensors = site_of(fence(100), layer(box(0, 0, 9, 9), fov=[90])).sensors
    assert (sensors.range[0], sensors.fov[0], sensors.polygons[0].area) == (0, 360, 81)


def test_a_footprint_that_crosses_itself_is_mended():
    site = site_of(fence(100), layer(shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), id=["bow"]))
    assert site.sensors.polygons[0].area == pytest.approx(50)
    assert "repaired: bow" in site.warnings[0]


def test_overlapping_parts_of_a_footprint_do_not_cancel():
    both = shapely.MultiPolygon([box(0, 0, 10, 10), box(5, 0, 15, 10)])
    assert site_of(fence(100), layer(both)).sensors.polygons[0].area == pytest.approx(150)


def test_each_point_of_a_multipoint_is_a_sensor():
    shapes = shapely.MultiPoint([(1, 0)]), shapely.MultiPoint([(2, 0), (3, 0)]), shapely.GeometryCollection([POST])
    site = site_of(fence(100), layer(*shapes, id=list("ABC"), range=[5, 6, 7]))
    assert site.sensors.ids.tolist() == ["A", "B#1", "B#2", "C"]
    assert (site.sensors.position.real - ORIGIN[0]).tolist() == [1, 2, 3, 10]
    assert site.sensors.range.tolist() == [5, 6, 6, 7]
    assert "MultiPoint" in site.warnings[-1]


def test_rows_without_a_place_are_named_and_the_others_keep_their_numbers():
    site = site_of(fence(100), layer(None, shapely.Point(), POST, range=[None, None, 5]))
    assert site.sensors.ids.tolist() == ["3"]
    assert "row 1, row 2" in site.warnings[0]


def test_a_sensor_listed_twice_is_not_its_own_backup():
    plan = pg.solve(fence(10), sensors_at([(5, 0), (5, 0)], id=["A", "A"], range=[9, 9]), redundancy=2)
    assert (plan.status, plan.summary()["selected"]) == ("partial", ["A"])
    assert "duplicate" in plan.warnings[0]


def test_two_sensors_on_one_post_both_count_and_are_mentioned():
    site = site_of(fence(10), sensors_at([(5, 0), (5, 0), (5, 0)], range=[9, 9, 8]))
    assert len(site.sensors) == 3
    assert "duplicates: S1, S2." in site.warnings[0]


def test_a_field_in_the_sensors_layer_does_not_watch_itself(tmp_path):
    both = layer(box(0, 0, 100, 100), box(-9, -9, 20, 20), POST, range=[None, None, 5])
    path = saved(both, tmp_path / "site.geojson")
    assert site_of(path, path).sensors.ids.tolist() == ["3"]
    assert site_of(square(100).to_crs(4326), both).sensors.ids.tolist() == ["2", "3"]


@pytest.mark.parametrize(
    ("perimeter", "sensors", "words"),
    [
        (layer(POST), square(9), "only points"),
        (square(9), fence(9), "only lines"),
        (square(9), square(9), "the perimeter itself"),
        (square(9), layer(POST, shapely.LineString([(0, 0), (1, 5)]), id=["A", "B"]), "1 line: B"),
        (square(9), layer(shapely.Polygon([(0, 0), (1, 0), (2, 0)]), id=["A"]), "A has no area"),
        (square(9), layer(None), "are empty"),
        (square(9), layer(), "no features"),
        (square(9), layer(POST, shapely.Point(float("inf"), 0), id=["A", "B"]), "coordinate of B"),
    ],
)
def test_refusals(perimeter, sensors, words):
    assert words in refusal(site_of, perimeter, sensors, range=5)
