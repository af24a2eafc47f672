"""The CRS rules, checked against geodesics."""

import math
import pickle

import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer
from shapely import LineString, Point, Polygon, box

import perimeter_gis as pg
from tests.read.helpers import GEOD, PARK, geojson, lon_lat, outline_of, refusal, saved, site_of
from tests.sites import fence, layer, sensors_at, square

ENGINEERING_FEET = (
    'ENGCRS["Plant",EDATUM["Plant"],CS[Cartesian,2],AXIS["x",east],AXIS["y",north],LENGTHUNIT["foot",0.3048]]'
)


def walk(start, bearing, metres):
    return GEOD.fwd(*start, bearing, metres)[:2]


def reprojected(point, crs):
    """Some versions of pyproj and numpy warn when a single point is transformed."""
    return point.iloc[[0, 0]].to_crs(crs).iloc[:1]


def outline_length(*corners):
    """Of edges that are straight in lon/lat."""
    return GEOD.geometry_length(shapely.segmentize(LineString(corners), 0.001))


@pytest.mark.parametrize(
    ("crs", "place", "stays_on_grid"),
    [
        ("EPSG:32618", (-74, 40.7), True),
        ("EPSG:2263", (-74, 40.7), True),
        ("EPSG:32618+5703", (-74, 40.7), True),
        ("EPSG:31467", (9, 50), True),
        ("EPSG:27572", (2.5, 47), True),
        ("EPSG:2053", (29, -26), True),
        ("+proj=tmerc +lon_0=9 +ellps=intl +towgs84=-87,-98,-121", (10, 50), True),
        ("+proj=utm +zone=32 +datum=WGS84 +units=km", (10, 50), True),
        ("+proj=utm +zone=32 +datum=WGS84 +axis=wnu", (10, 50), False),
        ("EPSG:2065", (15, 50), False),
        ("EPSG:32618", (-60, 40), False),
        ("EPSG:3857", (25, 60), False),
        ("EPSG:3857", (25, 0.01), False),
        ("EPSG:6933", (25, 60), False),
        ("EPSG:4326", (25, 60), False),
        ("EPSG:4979", (25, 60), False),
        ("EPSG:4807", (2.5, 47), False),
    ],
)
def test_ranges_and_true_north_in_any_crs(crs, place, stays_on_grid):
    """A camera looks north with a 60 degree view, at a fence 300 m off that runs 1 km east from its axis."""
    foot = walk(place, 0, 300)
    line = lon_lat(LineString([foot, walk(foot, 90, 1000)])).to_crs(crs)
    sensors = lon_lat(Point(place), range=[500])
    sensors = reprojected(sensors, crs)
    circle, camera = pg.solve(line, sensors), pg.solve(line, sensors, azimuth="N", fov=60)
    assert circle.perimeter_m == pytest.approx(1000, rel=1e-3)
    assert circle.arcs["length_m"].sum() == pytest.approx(400, rel=1e-3)
    assert camera.arcs["length_m"].sum() == pytest.approx(300 * math.tan(math.radians(30)), rel=1e-3)
    assert ("+proj=stere" not in circle.crs) == stays_on_grid
    assert circle.selected.crs == line.crs


@pytest.mark.parametrize(("across_km", "tolerance"), [(2, 1e-6), (200, 1e-4), (5000, 1e-3)])
@pytest.mark.parametrize("centre", [(20, 0), (-100, 45), (179.99, -60)])
def test_a_range_is_true_at_the_edge_of_a_site(centre, across_km, tolerance):
    radius = across_km * 500
    ring = [walk(centre, bearing, radius) for bearing in range(0, 360, 3)]
    plan = pg.solve(lon_lat(Polygon(ring)), lon_lat(Point(ring[20]), range=[radius / 5]), fallback="partial")
    ends = shapely.get_coordinates(plan.arcs.geometry.array)[[0, -1]]
    assert [GEOD.inv(*ring[20], *end)[2] for end in ends] == pytest.approx([radius / 5] * 2, rel=tolerance)


def test_an_edge_is_straight_in_its_own_crs():
    """The parallel at 49 degrees runs some 50 km south of the geodesic between its ends."""
    plan = pg.solve(lon_lat(LineString([(-120, 49), (-100, 49)])), lon_lat(Point(-110, 49), range=[1000]))
    assert plan.perimeter_m == pytest.approx(outline_length((-120, 49), (-100, 49)), rel=1e-7)
    assert plan.arcs["length_m"].sum() == pytest.approx(2000, rel=1e-5)


def test_a_forced_crs():
    park, sensors = lon_lat(PARK), lon_lat(PARK.centroid, range=[500])
    on_grid = pg.solve(park, sensors, crs="EPSG:32632")
    assert (on_grid.crs, on_grid.perimeter_m) == ("EPSG:32632", pytest.approx(park.to_crs(32632).length[0]))
    stretched = pg.solve(park, sensors, crs=3857)
    assert stretched.perimeter_m == pytest.approx(GEOD.geometry_length(PARK), rel=1e-6)
    assert "corrected" in stretched.warnings[0]
    assert "not projected" in refusal(site_of, park, sensors, crs=4326)
    assert "`crs` is 'utm'" in refusal(site_of, park, sensors, crs="utm")


def test_an_engineering_crs_in_feet():
    line, sensors = (one.set_crs(ENGINEERING_FEET) for one in (fence(1000, None), sensors_at([(0, 0)], None)))
    plan = pg.solve(line, sensors, range=100)
    assert (plan.perimeter_m, plan.uncovered_m) == pytest.approx((304.8, 204.8))
    assert "no way from one to the other" in refusal(site_of, line, sensors_at([(0, 0)], None), assume_crs="local")


def test_no_crs(tmp_path):
    line, sensors = fence(100, None), sensors_at([(50, 0)], None, range=[60])
    assert "`assume_crs`" in refusal(site_of, line, sensors)
    assert "`assume_crs`" in refusal(site_of, saved(line, tmp_path / "none.gpkg"), sensors)
    plan = pg.solve(line, sensors, assume_crs="Local")
    assert (plan.status, plan.crs, len(plan.warnings)) == ("covered", "local", 2)
    assert "no way from one to the other" in refusal(site_of, fence(100), sensors, assume_crs="local")
    assert "no CRS" in refusal(site_of, line, sensors, assume_crs="EPSG:0")


def test_assume_crs_leaves_a_declared_crs_alone():
    sensors = sensors_at([(50, 0)], range=[60])
    bare = sensors.copy()
    bare.geometry.array.crs = None
    assert pg.solve(fence(100).to_crs(4326), bare, assume_crs=32618).status == "covered"


def test_projected_numbers_in_a_geojson(tmp_path):
    path = geojson(tmp_path / "utm.geojson", shapely.geometry.mapping(square(100).geometry[0]))
    assert "`assume_crs`" in refusal(outline_of, path)
    metres, _, said = outline_of(path, assume_crs="EPSG:32618")
    assert (metres.polygons[0].length, "EPSG:32618" in said) == (400, True)
    small = geojson(tmp_path / "small.geojson", shapely.geometry.mapping(box(0, 0, 50, 50)))
    assert outline_of(small, assume_crs="local")[0].polygons[0].length == 200


def test_degrees_are_not_taken_for_metres():
    assert "look like degrees" in refusal(outline_of, lon_lat(PARK, crs=32632))
    assert "look like degrees" in refusal(outline_of, PARK, assume_crs="local")


@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        (lon_lat(Point(50, 10)), "Latitude and longitude seem to be swapped"),
        (lon_lat(Point(-10, 50)), "west is negative"),
        (lon_lat(Point(10, 120)), "swapped"),
        (lon_lat(Point(10, 52)), f"is {GEOD.inv(10, 50.001, 10, 52)[2] / 1000:.0f} km away"),
        (lon_lat(Point(-170, -50)), "20,00"),
    ],
)
def test_sensors_nowhere_near(sensor, words):
    assert words in refusal(site_of, lon_lat(PARK), sensor, range=100)


def test_the_wrong_utm_zone_and_a_swapped_perimeter():
    wrong = sensors_at([(0, 0)]).set_crs(32617, allow_override=True)
    assert "fit the perimeter's CRS" in refusal(site_of, fence(100), wrong, range=50)
    swapped = lon_lat(shapely.transform(PARK, lambda xy: xy[:, ::-1]))
    assert "perimeter's latitude" in refusal(site_of, swapped, reprojected(lon_lat(PARK.centroid), 32632), range=50)


@pytest.mark.parametrize(("xy", "reach", "status"), [((50, 3000), 10, "partial"), ((0, 90_000), 95_000, "covered")])
def test_sensors_that_are_short_or_far_reaching_are_near_enough(xy, reach, status):
    assert pg.solve(fence(100), sensors_at([xy], range=[reach])).status == status


ACROSS = [(179.99, -17), (-179.99, -17), (-179.99, -16.99), (179.99, -16.99)]
HALVES = box(179.99, -17, 180, -16.99), box(-180, -17, -179.99, -16.99)


@pytest.mark.parametrize(
    "parts",
    [
        [Polygon(ACROSS)],
        [Polygon(ACROSS[1:] + ACROSS[:1])],
        [LineString(ACROSS + ACROSS[:1])],
        [LineString(ACROSS[:3]), LineString([*ACROSS[2:], ACROSS[0]])],
        [shapely.MultiPolygon(HALVES)],
        [box(179.99, -17, 179.99999999999997, -16.99), HALVES[1]],
        [
            LineString([(180 * side, -17), (179.99 * side, -17), (179.99 * side, -16.99), (180 * side, -16.99)])
            for side in (1, -1)
        ],
        [box(179.99, -17, 180.01, -16.99)],
    ],
)
def test_across_the_antimeridian(parts):
    sensors = lon_lat(Point(179.995, -16.995), Point(-179.995, -16.995), range=[900, 900])
    plan = pg.solve(lon_lat(*parts), sensors)
    assert (plan.status, plan.cost, plan.area_kept) == ("covered", 2, pytest.approx(1))
    assert plan.perimeter_m == pytest.approx(GEOD.geometry_length(box(-0.01, -17, 0.01, -16.99)), rel=1e-6)


def test_a_footprint_across_the_antimeridian_does_not_go_round_the_world():
    line = lon_lat(LineString([(179.98, -16.995), (-179.98, -16.995)]))
    for footprint in (Polygon(ACROSS), shapely.MultiPolygon(HALVES)):
        plan = pg.solve(line, lon_lat(footprint))
        assert plan.uncovered_m == pytest.approx(plan.perimeter_m / 2, abs=0.01)
        assert len(plan.gaps) == 2


@pytest.mark.parametrize("crs", [4326, 32632])
@pytest.mark.parametrize("far_off", [box(-171, -51, -169, -49), box(-179, -80, -130, -20), box(90, -5, 110, 5)])
def test_a_footprint_on_the_far_side_of_the_earth_sees_nothing(crs, far_off):
    sensors = lon_lat(far_off, PARK.centroid, range=[None, 1])
    plan = pg.solve(lon_lat(PARK).to_crs(crs), sensors, fallback="partial")
    assert plan.uncovered_m == pytest.approx(plan.perimeter_m)


def test_every_kind_of_geometry_keeps_its_path_when_projected():
    line, field = LineString([(9, 49), (11, 49)]), box(9, 49, 11, 51) - box(9.5, 49.5, 10.5, 50.5)
    kinds = [Point(9, 49), line, field, shapely.MultiPolygon([field, box(7, 49, 8, 50)])]
    assets = lon_lat(*kinds, shapely.GeometryCollection(kinds[:2]), shapely.MultiPoint([(9, 49), (9, 50)]))
    moved = site_of(lon_lat(PARK).to_crs(32632), lon_lat(PARK.centroid), range=1, protect=assets).protected.geometries
    finely = assets.segmentize(0.001).to_crs(32632)
    assert [one.geom_type for one in moved] == assets.geom_type.tolist()
    assert shapely.area(moved) == pytest.approx(finely.area.to_numpy(), rel=1e-7)
    assert shapely.bounds(moved) == pytest.approx(finely.bounds.to_numpy(), abs=1e-3)


def parallel(latitude, first=-170):
    return [((first + 40 * step + 180) % 360 - 180, latitude) for step in range(9)]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("form", ["ring", "line", "pieces", "cap", "to the seam", "ring with a hole", "band"])
def test_round_a_pole(form, side):
    outer, inner = parallel(89.9 * side), parallel(89.95 * side, first=15)
    parts = {
        "ring": [Polygon(outer)],
        "line": [LineString([*outer, outer[0]])],
        "pieces": [LineString(outer[:5]), LineString([*outer[4:], outer[0]])],
        "cap": [box(-180, 89.9 * side, 180, 90 * side)],
        "to the seam": [Polygon([(lon, 89.9 * side) for lon in range(-180, 181, 30)])],
        "ring with a hole": [Polygon(outer, [inner])],
        "band": [box(-180, 89.9 * side, 180, 89.95 * side)],
    }[form]
    radius = GEOD.inv(0, 90, 0, 89.9)[2]
    laps = 1.5 if form in ("ring with a hole", "band") else 1
    for share, status in ((1.0001, "covered"), (0.9999, "partial")):
        plan = pg.solve(lon_lat(*parts), lon_lat(Point(0, 90 * side), range=[radius * share]), fallback="partial")
        assert (plan.status, plan.area_kept) == (status, pytest.approx(1))
        assert plan.perimeter_m == pytest.approx(2 * math.pi * radius * laps, rel=1e-5)


def test_beside_a_pole():
    corners = [(0, 89.9), (60, 89.9), (60, 89.99), (0, 89.99), (0, 89.9)]
    plan = pg.solve(lon_lat(Polygon(corners)), lon_lat(Point(-150, 89.99), range=[20_000]))
    assert (plan.status, plan.perimeter_m) == ("covered", pytest.approx(outline_length(*corners), rel=1e-6))


def test_more_than_a_continent():
    world = lon_lat(*(box(lon, lat, lon + 1, lat + 1) for lon in (-120, 0, 120) for lat in (-40, 40)))
    assert "`where`" in refusal(outline_of, world)


def test_crss_that_are_not_maps_or_not_the_earth():
    xyz = Transformer.from_crs(4326, 4978, always_xy=True).transform([10, 10.01], [50, 50], [0, 0])
    assert "not a map CRS" in refusal(outline_of, lon_lat(LineString(np.transpose(xyz)), crs=4978))
    mars = lon_lat(PARK.centroid, crs=CRS("+proj=longlat +a=3396190 +b=3376200"))
    assert "no way from one to the other" in refusal(site_of, lon_lat(PARK), mars, range=5)


def test_an_unknown_datum_shift_is_mentioned():
    sensors = lon_lat(PARK.centroid, crs="+proj=longlat +ellps=intl")
    assert "datums" in site_of(lon_lat(PARK), sensors, range=5).warnings[0]


def test_a_site_can_be_pickled():
    site = site_of(lon_lat(PARK), lon_lat(PARK.centroid), range=5, protect=layer(Point(0, 0)))
    copy = pickle.loads(pickle.dumps(site))
    assert (copy.projection, copy.sensors.position[0]) == (site.projection, site.sensors.position[0])
