"""Obstacles and QGIS's own raster layers."""

import shutil

import numpy as np
import pytest
import shapely

from tests.loopback import serving
from tests.qgis.harness import RunFailed
from tests.qgis.layers import EVERY_SINK, TEMPORARY, fence, memory, points, solve
from tests.sight.helpers import ridge, write_raster
from tests.sight.test_mosaics import BAD_GRIDS, DEPTHS, SHORT
from tests.sight.test_obstacle_meaning import FILES
from tests.sight.test_raster_meaning import FLAT, bands, with_alpha
from tests.sight.test_rasters import BAD, WAYS
from tests.sight.virtual import HOLES, REMOTE, level, source, two_surveys, vrt, zipped
from tests.sites import SAMPLES

EYE = points([(50, 21)], range=[80.0], height=[2.0])


def test_several_layers_of_obstacles(qgis):
    wall = memory("LineString", [shapely.LineString([(45, 10.5), (55, 10.5)])], name=["Wall"], tall=[3.0])
    hut = memory("Polygon", [shapely.box(-5, -5, 5, 5)], name=["Hut"])
    results = solve(qgis, fence(100), EYE, OBSTACLES=[wall, hut], OBSTACLE_HEIGHT="tall", OBSTACLES_USED=TEMPORARY)
    gaps = results["GAPS"]["columns"]
    assert (gaps["cause"], gaps["blocked_by"]) == (["inside", "hidden"], ["Hut", "Wall"])
    assert gaps["raise_m"][1] == pytest.approx(3, abs=1e-3)
    assert results["OBSTACLES_USED"]["columns"]["label"] == ["Wall", "Hut"]


def test_a_layer_that_does_not_load_is_not_left_out(qgis):
    with pytest.raises(RunFailed, match="OBSTACLES"):
        solve(qgis, fence(100), EYE, OBSTACLES=[str(SAMPLES / "works_buildings.geojson"), "nowhere.shp"])


@pytest.mark.parametrize("way", [way for way in WAYS if "tiles" not in way])
def test_every_form_gives_the_same_ridge(qgis, way, tmp_path):
    gaps = solve(qgis, fence(100), EYE, TERRAIN=str(WAYS[way](tmp_path / "a.tif")))["GAPS"]["columns"]
    assert (gaps["blocked_by"], gaps["raise_m"]) == (["terrain"], [pytest.approx(3, abs=0.01)])


def test_bands_are_chosen_by_name_and_alpha_marks_voids(qgis, tmp_path):
    both = str(bands(tmp_path / "a.tif", ["DSM", "DTM"], ridge(), FLAT))
    assert solve(qgis, fence(100), EYE, TERRAIN=both)["STATUS"] == "covered"
    assert solve(qgis, fence(100), EYE, TERRAIN=both, SURFACE=both)["GAPS"]["columns"]["blocked_by"] == ["surface"]
    voided = str(with_alpha(tmp_path / "b.tif"))
    assert set(solve(qgis, fence(100), EYE, TERRAIN=voided)["GAPS"]["columns"]["cause"]) == {"no_data"}


def test_a_building_in_3d_is_its_footprint(qgis, tmp_path):
    shed = str(FILES["multipatch.shp"](tmp_path / "a.shp"))
    gaps = solve(qgis, fence(100), EYE, OBSTACLES=[shed])["GAPS"]["columns"]
    assert gaps["length_m"] == [pytest.approx(10 * 21 / 11)]


def test_missing_cells_block_unless_filled(qgis, tmp_path):
    path = str(write_raster(tmp_path / "a.tif", np.where(ridge() > 100, -9999, -2.0), nodata=-9999))
    assert solve(qgis, fence(100), EYE, TERRAIN=path)["GAPS"]["columns"]["cause"] == ["no_data"]
    assert solve(qgis, fence(100), EYE, TERRAIN=path, TERRAIN_FILL=-2)["STATUS"] == "covered"


@pytest.mark.parametrize("words", ["does not cover", "has no CRS", "picture in colours", "hillshade", "holds -9999"])
def test_a_bad_raster_is_refused(qgis, words, tmp_path):
    with pytest.raises(RunFailed, match=words):
        solve(qgis, fence(100), EYE, TERRAIN=str(BAD[words](tmp_path / "a.tif")))


@pytest.mark.parametrize("way", HOLES)
def test_a_hole_in_a_vrt_is_unknown_ground(qgis, way, tmp_path):
    path = str(HOLES[way](tmp_path))
    gaps = solve(qgis, fence(100), EYE, TERRAIN=path)["GAPS"]["columns"]
    assert (set(gaps["cause"]), sum(gaps["length_m"])) == ({"no_data"}, pytest.approx(100))
    assert solve(qgis, fence(100), EYE, TERRAIN=path, TERRAIN_FILL=100)["STATUS"] == "covered"


def test_files_that_disagree_and_a_short_surface_draw_warnings(qgis, tmp_path):
    terrain = vrt(tmp_path / "a.vrt", *map(source, two_surveys(tmp_path)))
    results = solve(qgis, fence(100), EYE, TERRAIN=str(terrain), SURFACE=str(SHORT["of the sensor"](tmp_path)))
    said = " ".join(results["warnings"])
    assert "disagree by up to 3.00 m" in said
    assert "does not cover all the ground" in said


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_depths_grow_downwards(qgis, version, tmp_path):
    path = write_raster(tmp_path / "a.tif", 150 - ridge(), crs=DEPTHS, GEOTIFF_VERSION=version)
    gaps = solve(qgis, fence(100), EYE, TERRAIN=str(path))["GAPS"]["columns"]
    assert gaps["raise_m"] == [pytest.approx(3, abs=0.01)]


def test_the_ends_of_a_raster_meet_at_180_degrees(qgis, tmp_path):
    path = write_raster(tmp_path / "a.tif", np.zeros((4, 3600)), -180, 0.2, (0.1, 0.1), crs=4326, origin=(0, 0))
    line = memory("LineString", ["LINESTRING (-179.994 -0.001, -179.994 0.001)"], crs="EPSG:4326")
    eye = memory("Point", ["POINT (179.996 0)"], crs="EPSG:4326", range=[2000.0], height=[5.0])
    assert solve(qgis, line, eye, TERRAIN=str(path))["STATUS"] == "covered"


def opening(path):
    """A script that hands the plugin's reader a layer, which QGIS has not loaded. It gives the cells or a refusal."""
    return f"""
from perimeter_coverage import library, rasters, worker
def attempt():
    try:
        raster = rasters.RasterLayer("dem", {str(path)!r}, None, []).opened()
        raster.read([(0, 0, 100, 200)], 4)
        return raster.read([(0, 0, 100, 200)])[0].tolist()
    except library.pg.InputError as error:
        return str(error)
worker._worker.submit(attempt).result()"""


def test_a_layer_in_a_zip_is_read(qgis, tmp_path):
    name = zipped(tmp_path / "a.zip", write_raster(tmp_path / "a.tif", ridge()))
    assert qgis.run_script(opening(name)) == ridge().tolist()


def test_a_grid_with_no_place_is_refused(qgis, tmp_path):
    for words, grid in BAD_GRIDS.items():
        assert words in qgis.run_script(opening(vrt(tmp_path / "a.vrt", source(level(tmp_path / "a.tif")), grid=grid)))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.mark.parametrize("way", REMOTE)
def test_the_plugin_asks_no_server_for_a_raster(qgis, server, way, tmp_path):
    assert "only files are read" in qgis.run_script(opening(REMOTE[way](tmp_path, server.new_address())))
    assert server.requests() == []


@pytest.mark.parametrize("way", ["WMS", "vsicurl", "nested", "WMS as a source", "overviews", "mask"])
def test_a_run_on_a_raster_from_a_server_is_refused(qgis, server, way, tmp_path):
    with pytest.raises(RunFailed, match="only files are read"):
        solve(qgis, fence(100), EYE, TERRAIN=str(REMOTE[way](tmp_path, server.new_address())))


def test_obstacles_and_a_hillshade_are_loaded_under_the_plan(qgis, tmp_path):
    # QGIS leaves its statistics beside a raster.
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    names = {"INPUT": ".geojson", "SENSORS": "_sensors.geojson", "OBSTACLES": "_buildings.geojson"}
    works = {name: str(folder / f"works{end}") for name, end in (names | {"TERRAIN": "_terrain.tif"}).items()}
    loaded = qgis.run_and_load("perimeter:solve", works | EVERY_SINK | {"OBSTACLES_USED": TEMPORARY})
    assert list(loaded)[-3:] == ["Obstacles", "Detection areas", "Terrain"]
    assert 0 < max(colour[3] for colour in loaded["Terrain"]["colours"]) < 128
