"""One ridge, saved in the ways that people save terrain."""

import subprocess
import sys

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pyproj import Transformer

import perimeter_gis as pg
from tests.read.helpers import refusal
from tests.sight.helpers import over_the_ridge, ridge, write_raster
from tests.sites import ORIGIN, ROOT, UTM, fence, sensors_at

FOOT = 0.3048


def copied(driver, suffix):
    def save(path):
        rasterio.shutil.copy(write_raster(path, ridge().astype("float32")), path.with_name(f"b{suffix}"), driver=driver)
        return path.with_name(f"b{suffix}")

    return save


def tiles(path):
    halves = [(ridge()[:, :101], -50), (ridge()[:, 100:], 50)]
    return [write_raster(path.with_name(f"{west}.tif"), values, west) for values, west in halves]


def in_degrees(path):
    """Rows of 1 m of the grid, which is 0.9996 of the ground's."""
    lon, (north, south) = Transformer.from_crs(UTM, 4326, always_xy=True).transform(
        [ORIGIN[0]] * 2, [ORIGIN[1] + 50, ORIGIN[1] - 50]
    )
    return write_raster(path, ridge(), lon[0] - 0.001, north, (2e-5, (north - south) / 100), crs=4326, origin=(0, 0))


def on_a_grid_in_feet(path, **more):
    feet = "+proj=utm +zone=18 +datum=WGS84 +units=ft"
    return write_raster(
        path, ridge() / FOOT, -50 / FOOT, 50 / FOOT, (1 / FOOT,) * 2, crs=feet, origin=ORIGIN / FOOT, **more
    )


WAYS = {
    "GeoTIFF": lambda path: write_raster(path, ridge()),
    "COG": copied("COG", ".tif"),
    "VRT": copied("VRT", ".vrt"),
    "ASCII grid": copied("AAIGrid", ".asc"),
    "list of tiles": tiles,
    "folder of tiles": lambda path: tiles(path)[0].parent,
    "south up": lambda path: write_raster(path, ridge()[::-1], north=-50, cell=(1, -1)),
    "oblong cells": lambda path: write_raster(path, ridge()[:, :40], cell=(5, 1)),
    "degrees": in_degrees,
    "feet": lambda path: on_a_grid_in_feet(path, set={"units": ["ft"]}),
    "scaled": lambda path: write_raster(
        path, (10 * ridge() - 900).astype("int16"), set={"scales": [0.1], "offsets": [90]}
    ),
}


@pytest.mark.parametrize("save", WAYS.values(), ids=WAYS)
def test_every_form_gives_the_same_ridge(save, tmp_path):
    (gap,) = over_the_ridge(save(tmp_path / "a.tif")).gaps.itertuples()
    assert (gap.length_m, gap.cause, gap.blocked_by) == (pytest.approx(100), "hidden", "terrain")
    assert gap.raise_m == pytest.approx(3, abs=0.01)


def test_an_open_dataset_may_be_closed_afterwards(tmp_path):
    path = write_raster(tmp_path / "a.tif", ridge())
    with rasterio.open(path) as on_disk, rasterio.MemoryFile(path.read_bytes()) as file, file.open() as in_memory:
        plans = [over_the_ridge(on_disk), over_the_ridge(in_memory)]
    assert [plan.gaps["raise_m"][0] for plan in plans] == pytest.approx([3, 3], abs=0.01)
    assert "closed" in refusal(over_the_ridge, on_disk)


def test_an_srtm_tile(tmp_path):
    heights = np.zeros((1201, 1201), ">i2")
    heights[600] = 50
    heights.tofile(tmp_path / "N10E020.hgt")
    line = fence(100, crs=None).scale(1e-4, 1, origin=(0, 0)).translate(20.5, 10.49).set_crs(4326)
    eyes = sensors_at([(20.505, 10.51), (20.505, 10.48)], crs=None, range=[5000] * 2, cost=[1, 2]).set_crs(4326)
    assert pg.solve(line, eyes, terrain=tmp_path / "N10E020.hgt", height=10).summary()["selected"] == ["S2"]


@pytest.mark.parametrize("mark", ["value", "nan", "mask"])
def test_unknown_ground_is_not_clear_unless_it_is_filled(mark, tmp_path):
    heights, known = np.zeros((100, 200)), np.ones((100, 200), bool)
    known[39, 95:105] = False
    heights[~known] = {"value": -9999, "nan": np.nan, "mask": 7}[mark]
    more = {"value": {"nodata": -9999}, "nan": {}, "mask": {"mask": known}}[mark]
    path = write_raster(tmp_path / "a.tif", heights, **more)
    (gap,) = over_the_ridge(path).gaps.itertuples()
    # The unknown squares end 5.5 m to each side, and begin 9.5 m from the eye.
    assert (gap.cause, gap.length_m) == ("no_data", pytest.approx(11 * 21 / 9.5, abs=2.5))
    assert over_the_ridge(path, terrain_fill=0).status == "covered"


def test_beyond_the_raster_is_unknown(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.zeros((100, 130)))
    assert over_the_ridge(path).gaps[["start_m", "end_m", "cause"]].round(2).to_numpy().tolist() == [
        [80, 100, "no_data"]
    ]
    assert over_the_ridge(path, terrain_fill=0).status == "covered"


@pytest.mark.parametrize("refraction", [0.13, 0.25])
def test_the_horizon_is_where_the_earth_puts_it(refraction, tmp_path):
    sea = write_raster(tmp_path / "a.tif", np.zeros((20, 450)), -500, 500, (50, 50))
    eye = sensors_at([(0, 0)], range=[30_000], height=[10])
    plan = pg.solve(fence(20_000), eye, terrain=sea, refraction=refraction)
    horizon = np.sqrt(2 * 6_371_000 / (1 - refraction)) * (np.sqrt(10) + np.sqrt(1))
    assert plan.gaps["start_m"].tolist() == pytest.approx([horizon], rel=1e-3)


def test_a_surface_blocks_and_nothing_stands_on_it(tmp_path):
    terrain = write_raster(tmp_path / "a.tif", np.full((100, 200), 100.0))
    tops = write_raster(tmp_path / "b.tif", np.where(ridge() > 100, ridge(), np.nan))
    (gap,) = over_the_ridge(terrain, surface=tops).gaps.itertuples()
    assert (gap.blocked_by, gap.raise_m) == ("surface", pytest.approx(3, abs=0.01))
    assert "needs `terrain`" in refusal(over_the_ridge, None, surface=tops)
    above_ground = write_raster(tmp_path / "c.tif", ridge() - 100)
    assert "under the terrain" in refusal(over_the_ridge, terrain, surface=above_ground)


def not_a_raster(path):
    path.write_text("heights")
    return path


BAD = {
    "does not cover": lambda path: write_raster(path, ridge(), west=5000),
    "has no CRS": lambda path: write_raster(path, ridge(), crs=None),
    "picture in colours": lambda path: write_raster(path, np.zeros((3, 100, 200), "uint8")),
    "hillshade": lambda path: write_raster(path, ridge().astype("uint8")),
    "holds -9999": lambda path: write_raster(path, np.where(ridge() > 100, -9999, ridge())),
    "Give `terrain_unit`": on_a_grid_in_feet,
    "cannot be read as a raster": not_a_raster,
    "never resampled": lambda path: [*tiles(path), write_raster(path, ridge(), cell=(2, 2))],
}


@pytest.mark.parametrize("words", BAD)
def test_a_raster_that_cannot_be_trusted_is_refused(words, tmp_path):
    assert words in refusal(over_the_ridge, BAD[words](tmp_path / "a.tif"))


def test_a_job_past_the_limit_is_refused(tmp_path):
    path = tmp_path / "a.vrt"
    grid = f"{ORIGIN[0] - 5e4}, 0.1, 0, {ORIGIN[1] + 5e4}, 0, -0.1"
    level = write_raster(tmp_path / "a.tif", np.zeros((1, 1)))
    source = (
        f'<SimpleSource><SourceFilename>{level}</SourceFilename><SrcRect xOff="0" yOff="0" xSize="1" ySize="1"/>'
        '<DstRect xOff="0" yOff="0" xSize="1000000" ySize="1000000"/></SimpleSource>'
    )
    path.write_text(
        f'<VRTDataset rasterXSize="1000000" rasterYSize="1000000"><SRS>EPSG:{UTM}</SRS>'
        f'<GeoTransform>{grid}</GeoTransform><VRTRasterBand dataType="Float32" band="1">{source}</VRTRasterBand>'
        "</VRTDataset>"
    )
    # Four terabytes, of which a small site reads next to nothing.
    assert over_the_ridge(path).status == "covered"
    far = sensors_at([(0, 40_000)], range=[60_000])
    assert "coarser raster" in refusal(pg.solve, fence(30_000), far, terrain=path)


def test_rasterio_is_not_loaded_without_a_raster():
    code = (
        "import sys, perimeter_gis as pg; pg.solve('sample_data/works.geojson', 'sample_data/works_sensors.geojson', "
    )
    code += "obstacles='sample_data/works_buildings.geojson'); sys.exit('rasterio' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
