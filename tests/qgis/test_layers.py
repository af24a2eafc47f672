"""Layers as QGIS users have them, and the files that they write."""

import datetime
import math

import geopandas
import pytest
import shapely

from tests.qgis.harness import CONDA, RunFailed
from tests.qgis.layers import TEMPORARY, chosen, fence, memory, points, shapes_of, solve, three_sensors
from tests.sites import ORIGIN, SAMPLES

CUSTOM = "PROJ:+proj=tmerc +lat_0=41.3 +lon_0=-73.1 +k=1 +x_0=0 +y_0=0 +ellps=WGS84 +units=ft +no_defs"


def test_selected_features_only(qgis):
    results = solve(qgis, fence(), three_sensors(select="id <> 'S1'"))
    assert (chosen(results), results["SPARE"]["columns"]["sensor_id"]) == (["S3"], ["S2"])


def test_a_selection_keeps_the_order_of_its_layer(qgis):
    along = [float(x) for x in range(0, 200, 5)]
    sensors = memory("Point", shapely.points([(x, 0) for x in along]), select="x >= 50", x=along)
    assert solve(qgis, fence(), sensors, RANGE=1)["OUTPUT"]["columns"]["x"] == along[10:]


def test_filtered_layers(qgis):
    lines = [shapely.LineString([(0, 0), (100, 0)]), shapely.LineString([(0, 900), (50, 900)])]
    results = solve(qgis, memory("LineString", lines, subset="n = 1", n=[1, 2]), three_sensors(subset="cost > 2"))
    assert (chosen(results), results["PERIMETER_M"]) == (["S3"], 100)


def test_an_empty_selection_is_no_plan(qgis):
    with pytest.raises(RunFailed, match="no features"):
        solve(qgis, fence(select="false"), three_sensors())


def test_layers_in_different_crss(qgis):
    same = solve(qgis, str(SAMPLES / "island.geojson"), str(SAMPLES / "island_sensors.geojson"))
    mixed = solve(qgis, str(SAMPLES / "feet/island.shp"), str(SAMPLES / "island_sensors.geojson"))
    assert mixed["COST"] == pytest.approx(same["COST"])
    assert mixed["OUTPUT"]["crs"] == "EPSG:2263"
    island = geopandas.read_file(SAMPLES / "feet/island.shp").geometry[0]
    assert island.contains(shapely.from_wkb(mixed["OUTPUT"]["shapes"])).all()


def test_a_custom_crs_in_feet(qgis):
    line = memory("LineString", ["LineString (0 0, 1000 0)"], crs=CUSTOM)
    results = solve(qgis, line, memory("Point", ["Point (0 0)"], crs=CUSTOM), RANGE=100)
    assert results["UNCOVERED_M"] == pytest.approx(204.8)
    assert "+lat_0=41.3" in results["GAPS"]["crs"]
    assert shapely.from_wkb(results["GAPS"]["shapes"][0]).bounds[0] == pytest.approx(100 / 0.3048)


def test_the_projects_datum_transformation_is_followed(qgis):
    """The user sees the sensors where that transformation puts them: here, 100 m further east."""
    shifted = {("EPSG:26918", "EPSG:32618"): "+proj=affine +xoff=100"}
    sensor = memory("Point", [shapely.Point(0, 0)], crs="EPSG:26918", range=[100.5])
    parameters = {"INPUT": fence(), "SENSORS": sensor, "OUTPUT": TEMPORARY}
    assert qgis.run("perimeter:solve", parameters)["STATUS"] == "partial"
    assert qgis.run("perimeter:solve", parameters, transformations=shifted)["STATUS"] == "covered"


@pytest.mark.parametrize(("assumed", "crs"), [("local", ""), ("EPSG:32618", "EPSG:32618")])
def test_layers_without_a_crs(qgis, assumed, crs):
    with pytest.raises(RunFailed, match=r"no CRS.*\[ASSUME_CRS\]"):
        solve(qgis, fence(crs=None), three_sensors(crs=""))
    results = solve(qgis, fence(crs=None), three_sensors(crs=""), ASSUME_CRS=assumed)
    assert (results["COST"], results["OUTPUT"]["crs"]) == (5, crs)


@pytest.mark.parametrize("crs", ["EPSG:3857", {"make": "crs", "crs": "EPSG:3857"}], ids=["text", "object"])
def test_the_working_crs_can_be_forced(qgis, crs):
    results = solve(qgis, fence(), three_sensors(), CRS=crs)
    assert results["PERIMETER_M"] == pytest.approx(200 / 0.9996, abs=0.001)
    assert any("Pseudo-Mercator" in warning for warning in results["warnings"])


def test_a_curve_is_followed_closely_enough_to_find_a_gap(qgis):
    """The ring bulges 1 cm out of the sensor's reach, which QGIS's usual chords would mostly cut off."""
    ring = "CurvePolygon (CircularString (501000 4500000, 499000 4500000, 501000 4500000))"
    results = solve(qgis, memory("CurvePolygon", [ring]), points([(0, 0)], range=[999.99]), FALLBACK="partial")
    assert results["UNCOVERED_M"] == pytest.approx(2000 * math.pi, abs=0.01)


def test_heights_measures_and_several_parts(qgis):
    line = "MultiLineStringZM ((500000 4500000 5 0, 500090 4500000 9 1), (500110 4500000 5 2, 500200 4500000 9 3))"
    sensors = memory("PointZM", ["PointZM (500100 4500000 30 7)"], range=[100.0])
    results = solve(qgis, memory("MultiLineStringZM", [line]), sensors)
    assert (results["STATUS"], results["PERIMETER_M"]) == ("covered", pytest.approx(180))


def test_an_invalid_part_is_never_skipped(qgis):
    bow_tie = shapely.Polygon([(500, 0), (600, 100), (600, 0), (500, 100)])
    site = memory("Polygon", [shapely.box(0, 0, 50, 50), bow_tie])
    parameters = {"INPUT": site, "SENSORS": points([(25, 25)], range=[40.0]), "OUTPUT": TEMPORARY}
    results = qgis.run("perimeter:solve", parameters, invalid_geometries="GeometrySkipInvalid")
    assert results["UNCOVERED_M"] == pytest.approx(200 + 200 * math.sqrt(2))


def test_a_field_and_a_fence_share_one_layer(qgis):
    lines = [shapely.box(0, 0, 50, 50).exterior.coords, [(100, 0), (130, 0)]]
    site = memory("LineString", [shapely.LineString(line) for line in lines])
    guarded = solve(qgis, site, points([(50, 0)], range=[99.0]))["PERIMETER"]
    assert guarded["kind"] == "LineString"
    assert sorted(shapely.length(shapes_of(guarded))) == pytest.approx([30, 200])


def test_points_and_viewsheds_share_one_layer(qgis, tmp_path):
    shapes = [shapely.Point(500_050, 4_500_000), shapely.box(500_099, 4_499_990, 500_201, 4_500_010)]
    geopandas.GeoDataFrame({"range": [50, None]}, geometry=shapes, crs=32618).to_file(tmp_path / "mixed.geojson")
    results = solve(qgis, fence(), str(tmp_path / "mixed.geojson"))
    assert (results["STATUS"], results["OUTPUT"]["kind"], chosen(results)) == ("covered", "Point", ["1", "2"])
    assert sorted(shapely.area(shapes_of(results["FOOTPRINTS"]))) == pytest.approx([2040, 2500 * math.pi], rel=0.001)


def test_a_null_range_names_the_sensor(qgis):
    with pytest.raises(RunFailed, match="S2"):
        solve(qgis, fence(), three_sensors(range=[50.0, None, 100.0]))


def test_the_users_attributes_come_back_unchanged(qgis):
    theirs = {
        "note": ["<b>Tür</b> 'ü' `cost`", None, ""],
        "serial": [None, 7, 8],
        "weight": [1.5, None, 2.5],
        "heated": [True, None, False],
        "fitted": [datetime.date(2020, 2, 29), None, None],
        "checked": [datetime.datetime(2024, 5, 6, 7, 8, 9), None, None],
        "wakes": [datetime.time(6, 30), None, None],
        "bands": [["ir", "uv"], None, None],
    }
    sensors = three_sensors(**theirs, never=[None] * 3)
    sensors["fields"]["bands"] = "stringlist"
    output = solve(qgis, fence(), sensors)["OUTPUT"]
    for name, values in theirs.items():
        assert [(v, type(v)) for v in output["columns"][name]] == [(v, type(v)) for v in values[:2]]
    assert output["types"]["never"] == "integer"


@pytest.mark.parametrize("extension", ["gpkg", "shp", "geojson"])
def test_awkward_field_names_survive_in_files(qgis, tmp_path, extension):
    theirs = {"fid": ["a", "a", "b"], "geom": ["c", "d", "e"], "geometry": ["f", "g", "h"], "sole_m": ["i", "j", "k"]}
    theirs |= {"Zone": ["l", "m", "n"], "zone": ["o", "p", "q"]}
    path = tmp_path / f"on.{extension}"
    solve(qgis, fence(), three_sensors(**theirs), OUTPUT=str(path))
    written = geopandas.read_file(path)
    assert written.crs.to_epsg() == 32618
    assert written["sole_m"].tolist() == pytest.approx([100, 100])
    columns = [written[name].tolist() for name in written.columns]
    assert all(values[:2] in columns for values in theirs.values())


def test_several_results_in_one_geopackage(qgis, tmp_path):
    path = tmp_path / "plan.gpkg"
    sinks = {name: f"ogr:dbname='{path}' table=\"{name.lower()}\" (geom)" for name in ("OUTPUT", "SPARE", "GAPS")}
    solve(qgis, fence(), three_sensors(), **sinks)
    assert [len(geopandas.read_file(path, layer=name.lower())) for name in sinks] == [2, 1, 0]


@pytest.mark.parametrize("definition", ["EPSG:32741", "PROJ:+proj=tmerc +lon_0=61.5 +x_0=500000 +ellps=WGS84"])
def test_a_crs_outlives_the_thread_that_made_it(qgis, definition):
    given = {"INPUT": fence(crs=None), "SENSORS": three_sensors() | {"crs": None}, "OUTPUT": TEMPORARY}
    results = qgis.run_with_an_orphaned_crs("perimeter:solve", given, definition)
    assert (results["COST"], results["PERIMETER_M"]) == (5, pytest.approx(200))
    assert results["OUTPUT"]["crs"].startswith(("EPSG:32741", "+proj=tmerc"))


@pytest.mark.skipif(not CONDA, reason="older QGIS has no polyhedral surfaces")
def test_a_building_in_3d_hides_the_fence(qgis):
    """From 20 m off the fence, a front 10 m wide at half that distance hides 20 m."""
    corners = [(ORIGIN[0] + x, ORIGIN[1] + y) for x, y in [(45, 5), (55, 5), (55, 10), (45, 10), (45, 5)]]
    floor, roof = (", ".join(f"{x} {y} {z}" for x, y in corners) for z in (0, 9))
    building = memory("PolyhedralSurfaceZ", [f"POLYHEDRALSURFACE Z ((({floor})), (({roof})))"], height=[9.0])
    results = solve(qgis, fence(100), points([(50, 20)], range=[80.0]), OBSTACLES=[building], FALLBACK="partial")
    assert results["UNCOVERED_M"] == pytest.approx(20, abs=0.01)
