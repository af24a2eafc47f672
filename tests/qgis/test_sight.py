"""Obstacles and QGIS's own raster layers."""

import shutil

import numpy as np
import pytest
import shapely

from tests.qgis.harness import RunFailed
from tests.qgis.layers import EVERY_SINK, TEMPORARY, fence, memory, points, solve
from tests.sight.helpers import ridge, write_raster
from tests.sight.test_rasters import BAD, WAYS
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


def test_missing_cells_block_unless_filled(qgis, tmp_path):
    path = str(write_raster(tmp_path / "a.tif", np.where(ridge() > 100, -9999, -2.0), nodata=-9999))
    assert solve(qgis, fence(100), EYE, TERRAIN=path)["GAPS"]["columns"]["cause"] == ["no_data"]
    assert solve(qgis, fence(100), EYE, TERRAIN=path, TERRAIN_FILL=-2)["STATUS"] == "covered"


@pytest.mark.parametrize("words", ["does not cover", "has no CRS", "picture in colours", "hillshade", "holds -9999"])
def test_a_bad_raster_is_refused(qgis, words, tmp_path):
    with pytest.raises(RunFailed, match=words):
        solve(qgis, fence(100), EYE, TERRAIN=str(BAD[words](tmp_path / "a.tif")))


def test_obstacles_and_a_hillshade_are_loaded_under_the_plan(qgis, tmp_path):
    # QGIS leaves its statistics beside a raster.
    folder = shutil.copytree(SAMPLES, tmp_path / "samples")
    names = {"INPUT": ".geojson", "SENSORS": "_sensors.geojson", "OBSTACLES": "_buildings.geojson"}
    works = {name: str(folder / f"works{end}") for name, end in (names | {"TERRAIN": "_terrain.tif"}).items()}
    loaded = qgis.run_and_load("perimeter:solve", works | EVERY_SINK | {"OBSTACLES_USED": TEMPORARY})
    assert list(loaded)[-3:] == ["Obstacles", "Detection areas", "Terrain"]
    assert 0 < max(colour[3] for colour in loaded["Terrain"]["colours"]) < 128
