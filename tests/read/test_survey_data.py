"""Places as surveyors and portals give them, and places that cannot be meant."""

import mgrs
import numpy as np
import pytest
import shapely
from pyproj import CRS, Transformer

import perimeter_gis as pg
from tests.read.helpers import GEOD, PARK, lon_lat, outline_of, refusal, sensors_of, site_of, written
from tests.sites import ORIGIN, fence, layer, sensors_at, square

UTM_33 = Transformer.from_crs(32633, 4326, always_xy=True)


def metres_from(sensors, lon, lat):
    at = shapely.get_coordinates(sensors.table.to_crs(4326).geometry.array)
    return np.array([GEOD.inv(*one, x, y)[2] for one, x, y in zip(at, lon, lat, strict=True)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Location 1", '"(50.012315519, 15.0)"'),
        ("Location", '"1 Main St\nTown\n(50.012315519, 15)"'),
        ("gps", "50.012315519 15.000"),
        ("lon/lat", '"15.0,50.012315519"'),
        ("where", '"50°00\'44.336""N 15°00\'00""E"'),
        ("MGRS", "33UWR0000040000"),
        ("grid ref", "33U WR 00000 40000"),
        ("UTM", "33 U 500000.00 m E 5540000.00 m N"),
        ("zone,easting,northing", "33 U,500000.00 m E,5540000.00 m N"),
        ("UTM zone,x,y", "33N,500000,5540000"),
        ("zone,hemisphere,E,N", "33,N,500000,5540000"),
    ],
)
def test_one_place_in_many_forms(header, row, tmp_path):
    sensors, said = sensors_of(written(tmp_path / "s.csv", f"id,{header},range\nA,{row},5\n"))
    assert metres_from(sensors, [15], [50.012315519]) < 0.02
    assert (sensors.reading.unused, "WGS 84" in said) == ((), True)


def test_mgrs_all_over_the_world(tmp_path):
    rng = np.random.default_rng(0)
    for lon, lat in [*zip(rng.uniform(-180, 180, 40), rng.uniform(-80, 84, 40), strict=True), (4, 60), (20, 79)]:
        path = written(tmp_path / "s.csv", f"MGRS,range\n{mgrs.MGRS().toMGRS(lat, lon)},5\n")
        assert metres_from(sensors_of(path)[0], [lon], [lat]) < 1.5


def test_a_site_across_two_zones_and_one_in_the_south(tmp_path):
    lon, lat = [11.9999, 12.0001], [50, 50]
    rows = [
        (zone, *Transformer.from_crs(4326, 32600 + zone, always_xy=True).transform(x, 50))
        for zone, x in zip((32, 33), lon, strict=True)
    ]
    path = written(tmp_path / "s.csv", "zone,x,y,range\n" + "".join(f"{z},{x},{y},5\n" for z, x, y in rows))
    for options in ({}, {"assume_crs": 32633}):
        assert metres_from(sensors_of(path, **options)[0], lon, lat).max() < 1e-3
    for zone, northing, code in (("56H", 6250000, 32756), ("56S", 6250000, 32756), ("11S", 3760000, 32611)):
        path = written(tmp_path / "s.csv", f"zone,x,y,range\n{zone},334000,{northing},5\n")
        assert sensors_of(path)[0].table.crs == code


def test_the_site_s_own_zones_are_not_utm(tmp_path):
    path = written(tmp_path / "s.csv", "zone,x,y,range\n1,500000,5540000,5\n2,500010,5540000,5\n")
    sensors, _ = sensors_of(path, assume_crs=32633)
    assert (sensors.table.crs, sensors.reading.unused) == (32633, ("zone",))


def test_a_bad_reference_is_named(tmp_path):
    path = written(tmp_path / "s.csv", "id,MGRS,range\nA,33UWR0000040000,5\nB,33UWR000004000,5\nC,33UWR0140,5\n")
    assert "sensor B" in refusal(sensors_of, path)


@pytest.mark.parametrize("separator", ", \t")
def test_a_point_file_with_no_header_is_asked_for_one(separator, tmp_path):
    rows = "1,5540000.000,500000.000,312.40,CAM\n2,5540000.000,500200.000,312.40,CAM\n".replace(",", separator)
    said = refusal(sensors_of, written(tmp_path / "p.txt", rows), assume_crs=32633, range=5)
    assert "has no header" in said
    for header in (said.rpartition(" ")[2].rstrip("."), "P,N,E,Z,D"):
        path = written(tmp_path / "p.txt", f"{header.replace(',', separator)}\n{rows}")
        assert sensors_of(path, assume_crs=32633, range=5)[0].table.geometry.x.tolist() == [500000, 500200]


def test_a_prj_beside_a_table_and_empty_grid_columns(tmp_path):
    path = written(tmp_path / "s.csv", "Easting,Northing,Longitude,Latitude,range\n,,15,50,5\n1,2,15,50,6\n")
    assert metres_from(sensors_of(path, assume_crs=32633)[0], [15, 15], [50, 50]).max() == 0
    written(tmp_path / "t.prj", CRS(32633).to_wkt("WKT1_ESRI"))
    sensors, said = sensors_of(written(tmp_path / "t.csv", "x,y,range\n500000,5540000,5\n"))
    assert metres_from(sensors, [15], [50.012315519]) < 0.01
    assert ".prj" in said


def test_corners_are_joined_in_order(tmp_path):
    table = "corner,x,y\n1,0,0\n3,30,40\n2,30,0\n4,0,40\n"
    perimeter, _, said = outline_of(written(tmp_path / "c.csv", table), assume_crs="local")
    assert (perimeter.polygons[0].area, "4 corners were joined in the order of column 'corner'" in said) == (1200, True)
    assert outline_of(layer(*shapely.points([(0, 0), (30, 0), (30, 40), (0, 0)])))[0].polygons[0].length == 120
    for text, words in (
        (table.replace("corner", "tag"), "crosses itself"),
        (table.replace("30,40", ","), "missing"),
        (table.replace("30,40", "500030,5000040"), "far from all the rest"),
        ("x,y\n0,0\n5,5\n", "too few"),
    ):
        assert words in refusal(outline_of, written(tmp_path / "c.csv", text), assume_crs="local")


@pytest.mark.parametrize("columns", [{}, {"range": 9}])
def test_only_files_that_are_swapped_are_called_so(columns):
    points = sensors_at([(0, 0), (30, 0), (30, 40)], **columns)
    for perimeter in (square(10), fence(10)):
        assert "swapped: give the perimeter first" in refusal(site_of, points, perimeter, range=9)
    assert "perimeter first" not in refusal(site_of, square(10), fence(10), range=9)


@pytest.mark.parametrize(
    ("place", "words"), [((0, 0), "0, 0"), ((50, 10), "swapped"), ((-10, 50), "sign"), ((16, 50), "zone")]
)
def test_a_row_far_from_all_the_rest_is_warned_of(place, words):
    sensors = lon_lat(*shapely.points([(10, 50), (10.001, 50), place]), id=list("ABC"), range=50)
    (said,) = site_of(lon_lat(PARK), sensors).warnings
    assert all(one in said for one in ("far from all the rest: C", " km", words))


def test_a_layer_of_a_whole_country_has_no_strays():
    sensors = lon_lat(*shapely.points([(10 + step / 10, 50) for step in range(30)]), range=[50] * 30)
    assert site_of(lon_lat(PARK), sensors).warnings == ()


PARCELS = {
    "a lens": [(100, 0), (200, 0), (200, 200), (100, 200), (100.02, 100)],
    "a wedge": [(100, 0), (200, 0), (200, 200), (100.2, 200)],
    "a strip": [(100.1, 0), (200, 0), (200, 200), (100.1, 200)],
    "a hairline": [(100 + 1e-7, 0), (200, 0), (200, 200), (100 + 1e-7, 200)],
}


@pytest.mark.parametrize("crs", [32618, 4326])
@pytest.mark.parametrize("shape", PARCELS)
def test_a_sliver_between_parcels_is_warned_of_and_closed_by_snap(shape, crs):
    parcels = layer(shapely.box(0, 0, 100, 200), shapely.Polygon(PARCELS[shape])).to_crs(crs)
    perimeter, _, said = outline_of(parcels)
    assert shapely.length(perimeter.polygons).sum() == pytest.approx(1200, abs=1)
    assert "400 m of the perimeter are the sides of 1 sliver" in said
    perimeter, drawn, said = outline_of(parcels, snap=0.5)
    assert shapely.length(perimeter.polygons).tolist() == pytest.approx([800], abs=0.4)
    assert (len(drawn.polygons), "1 sliver closed" in said, "are the sides" in said) == (1, True, False)


def test_snap_leaves_ponds_inlets_and_roads_alone():
    site = shapely.box(0, 0, 100, 100) - shapely.box(10, 10, 14, 14) - shapely.box(50, 0, 52, 60)
    perimeter, _, said = outline_of(layer(site, shapely.box(108, 0, 200, 100), shapely.box(-50, -50, 0, 0)), snap=5)
    assert (shapely.length(perimeter.polygons).sum(), "sliver" in said) == (536 + 384 + 200, False)


def test_a_stray_obstacle_is_warned_of():
    sheds = layer(
        shapely.box(0, 9, 5, 14), shapely.box(9, 9, 14, 14), shapely.box(*-ORIGIN, *(5 - ORIGIN)), name=list("ABC")
    )
    plan = pg.solve(fence(10), sensors_at([(5, 0)], range=9), obstacles=sheds)
    assert any("far from all the rest: C" in one for one in plan.warnings)
