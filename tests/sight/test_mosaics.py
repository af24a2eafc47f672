"""Rasters of several files, rasters that stop short, and axes and grids out of the ordinary."""

import gzip
import pickle

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

import perimeter_gis as pg
from perimeter_gis.read.ground.raster_files import raster_of
from tests.read.helpers import lon_lat, refusal
from tests.sight.helpers import over_the_ridge, ridge, write_raster
from tests.sight.virtual import GRID, HOLES, edited, gapped, level, over, source, two_surveys, vrt, warped, zipped
from tests.sites import UTM, fence, sensors_at

DEPTHS = CRS(f"EPSG:{UTM}+5715").to_wkt()


def said(plan):
    return "\n".join(plan.warnings)


def cells(source):
    raster = raster_of(source, "terrain")
    return raster.read([(0, 0, raster.rows, raster.columns)])[0]


@pytest.mark.parametrize("save", HOLES.values(), ids=HOLES)
def test_a_hole_in_a_vrt_is_unknown_ground(save, tmp_path):
    path = save(tmp_path)
    values = cells(path)
    assert (values[:39] == 100).all()
    assert np.isnan(values[39]).all()
    plan = over_the_ridge(path)
    assert (set(plan.gaps["cause"]), plan.gaps["length_m"].sum()) == ({"no_data"}, pytest.approx(100))
    assert over_the_ridge(path, terrain_fill=100).status == "covered"


def test_a_hole_in_an_open_vrt_is_unknown_ground(tmp_path):
    path = level(tmp_path / "a.tif", 39)
    with rasterio.open(path) as north, WarpedVRT(north, crs=north.crs, transform=GRID, width=200, height=100) as view:
        values = cells(view)
    assert (values[:39] == 100).all()
    assert np.isnan(values[39:]).all()
    text = over(tmp_path, gapped(tmp_path)).read_bytes()
    with rasterio.MemoryFile(text, ext="vrt") as file, file.open() as dataset:
        assert np.isnan(cells(dataset)).all(axis=1).nonzero()[0].tolist() == [39]


@pytest.mark.parametrize("seed", range(20))
def test_random_vrts_against_painting_by_hand(seed, tmp_path):
    rng = np.random.default_rng(seed)

    def painted(depth):
        """A raster of the whole grid, and its cells. True heights of 0 are among them."""
        path = tmp_path / f"{rng.integers(2**60)}.tif"
        if depth == 0:
            values = rng.integers(0, 4, (100, 200)).astype(rng.choice(["int16", "uint16", "float32"]))
            mark = [None, 0, 3][rng.integers(3)]
            return write_raster(path, values, nodata=mark), np.where(values == mark, np.nan, values)
        expected = np.full((100, 200), np.nan)
        sources = []
        for row in rng.integers(0, 60, 3):
            inner, values = painted(rng.integers(depth))
            sources.append(source(inner.name, row, 40))
            np.copyto(expected[row : row + 40], values[:40], where=~np.isnan(values[:40]))
        path = vrt(path, *sources, band=f'dataType="{rng.choice(["Int16", "Float32", "Float64"])}"')
        return (warped(path.with_suffix(".vrt"), path) if rng.random() < 0.3 and depth == 3 else path), expected

    path, expected = painted(3)
    raster = pickle.loads(pickle.dumps(raster_of(path, "terrain")))
    np.testing.assert_array_equal(raster.read([(0, 0, 100, 200)])[0], expected)
    np.testing.assert_array_equal(raster.read([(50, 7, 3, 9)])[0], expected[50:53, 7:16])


@pytest.mark.parametrize("dtype", ["int16", "float32"])
def test_a_vrt_with_no_holes_has_the_values_that_gdal_gives(dtype, tmp_path):
    heights = np.random.default_rng(0).uniform(-50, 50, (60, 120)).astype(dtype)
    coarse = write_raster(tmp_path / "a.tif", heights, -53.3, 53.3, (2, 2))
    fine = write_raster(tmp_path / "b.tif", ridge().astype(dtype))
    scaled = {"kind": "ComplexSource", "more": "<ScaleOffset>7</ScaleOffset><ScaleRatio>0.3</ScaleRatio>"}
    for path in (warped(tmp_path / "a.vrt", coarse, resampling=Resampling.bilinear), over(tmp_path, fine, **scaled)):
        with rasterio.open(path) as dataset:
            np.testing.assert_allclose(cells(path), dataset.read(1), atol=1e-5)


def test_a_vrt_may_name_packed_files_subdatasets_and_raw_cells(tmp_path):
    path = write_raster(tmp_path / "a.tif", ridge().astype("float32"))
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(path.read_bytes()))
    rasterio.shutil.copy(path, tmp_path / "a.nc", driver="netCDF")
    rasterio.shutil.copy(path, tmp_path / "a.gpkg", driver="GPKG")
    names = [
        f"/vsigzip/{path}.gz",
        'NETCDF:"a.nc":Band1',
        f"GPKG:{tmp_path}/a.gpkg:a",
        zipped(tmp_path / "a.zip", path),
    ]
    for name in names:
        np.testing.assert_array_equal(cells(over(tmp_path, name)), ridge())
    ridge().astype("<f4").tofile(tmp_path / "a.raw")
    band = 'dataType="Float32" subClass="VRTRawRasterBand"'
    raw = vrt(tmp_path / "raw.vrt", "<SourceFilename>a.raw</SourceFilename>", band=band)
    np.testing.assert_array_equal(cells(raw), ridge())


def test_a_broken_vrt_is_refused(tmp_path):
    assert "gone.tif does not exist" in refusal(over_the_ridge, over(tmp_path, "gone.tif"))
    assert "within itself" in refusal(over_the_ridge, over(tmp_path, "outer.vrt"))
    assert "cannot be read" in refusal(over_the_ridge, edited(gapped(tmp_path), "</VRTDataset>", ""))
    assert "not a number" in refusal(over_the_ridge, edited(gapped(tmp_path), 'yOff="40"', 'yOff="nan"'))


def test_a_missing_tile_away_from_the_site_does_no_harm(tmp_path):
    tiles = source(level(tmp_path / "a.tif")), source("gone.tif", 5000)
    path = edited(vrt(tmp_path / "a.vrt", *tiles), 'rasterYSize="100"', 'rasterYSize="5100"')
    assert over_the_ridge(path).status == "covered"


@pytest.mark.parametrize("order", [1, -1])
def test_of_tiles_that_disagree_the_highest_counts_with_a_warning(order, tmp_path):
    plan = over_the_ridge(two_surveys(tmp_path)[::order])
    assert plan.gaps["raise_m"].tolist() == pytest.approx([3], abs=0.01)
    assert all(words in said(plan) for words in ("disagree by up to 3.00 m", "bank.tif", "old.tif"))


@pytest.mark.parametrize("way", ["plain", "nested", "warped", "among tiles"])
def test_a_vrt_of_files_that_disagree_is_not_silent(way, tmp_path):
    path = vrt(tmp_path / "a.vrt", *map(source, two_surveys(tmp_path)))
    given = {
        "plain": lambda: path,
        "nested": lambda: over(tmp_path, path),
        "warped": lambda: warped(tmp_path / "b.vrt", path),
        "among tiles": lambda: [path, level(tmp_path / "c.tif", west=150)],
    }
    assert "3.00 m: bank.tif" in said(over_the_ridge(given[way]()))


def test_files_that_agree_at_the_site_draw_no_warning(tmp_path):
    elsewhere = ridge()
    elsewhere[:10] += 5
    elsewhere[30] = np.nan
    tiles = [write_raster(tmp_path / "a.tif", ridge()), write_raster(tmp_path / "b.tif", elsewhere)]
    assert said(over_the_ridge(tiles)) == ""
    north = write_raster(tmp_path / "north.tif", ridge()[:40])
    south = write_raster(tmp_path / "south.tif", ridge()[39:], north=11)
    assert said(over_the_ridge(vrt(tmp_path / "a.vrt", source(north, 0, 40), source(south, 39, 61)))) == ""


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_depths_grow_downwards(version, tmp_path):
    banked = write_raster(tmp_path / "a.tif", 150 - ridge(), crs=DEPTHS, GEOTIFF_VERSION=version)
    flat = write_raster(tmp_path / "b.tif", np.full((100, 200), 50.0), crs=DEPTHS, GEOTIFF_VERSION=version)
    for terrain in (banked, [flat, banked]):
        plan = over_the_ridge(terrain)
        assert plan.gaps["raise_m"].tolist() == pytest.approx([3], abs=0.01)
        assert "read as depths" in said(plan)


def surface_of(folder, rows=slice(0, 100), columns=slice(0, 200), name="tops.tif"):
    return write_raster(folder / name, np.full((100, 200), 100.0)[rows, columns], columns.start - 50, 50 - rows.start)


SHORT = {
    "of the fence's end": lambda at: surface_of(at, columns=slice(0, 149)),
    "of the sensor": lambda at: surface_of(at, rows=slice(30, 100)),
    "between two tiles": lambda at: [surface_of(at, slice(0, 39)), surface_of(at, slice(40, 100), name="more.tif")],
    "within a VRT": gapped,
    "of its own edge": lambda at: write_raster(at / "tops.tif", np.where(np.indices((100, 200))[1] < 120, 100, np.nan)),
}


@pytest.mark.parametrize("save", SHORT.values(), ids=SHORT)
def test_a_surface_that_stops_short_draws_a_warning(save, tmp_path):
    assert "`surface` does not cover" in said(over_the_ridge(level(tmp_path / "a.tif"), surface=save(tmp_path)))


def test_a_surface_need_only_be_where_sight_lines_run(tmp_path):
    terrain = level(tmp_path / "a.tif")
    assert said(over_the_ridge(terrain, surface=surface_of(tmp_path, slice(29, 50), slice(50, 150)))) == ""
    # The first sensor reaches the fence up to x = 40, and the second not at all.
    sensors = sensors_at([(20, 15), (120, 40)], range=[25, 25], height=[2, 2])
    plan = pg.solve(fence(100), sensors, terrain=terrain, surface=surface_of(tmp_path, columns=slice(0, 95)))
    assert "surface" not in said(plan)


@pytest.mark.parametrize("way", ["two tiles", "shared edge", "round the Earth", "with tiles at Greenwich"])
@pytest.mark.parametrize("bank", [0, 30])
def test_tiles_meet_at_180_degrees(way, bank, tmp_path):
    def tile(name, west, columns):
        heights = np.zeros((20, columns), "float32")
        if west == -180:
            heights[:, 2] = bank
        return write_raster(tmp_path / name, heights, west, 0.01, (0.001, 0.001), crs=4326, origin=(0, 0))

    terrain = {
        "two tiles": lambda: [tile("w.tif", -180, 20), tile("e.tif", 179.98, 20)],
        "shared edge": lambda: [tile("e.tif", 179.98, 21), tile("w.tif", -180, 20)],
        "round the Earth": lambda: tile("all.tif", -180, 360_000),
        "with tiles at Greenwich": lambda: [tile(f"{west}.tif", west, 20) for west in (-0.02, 0, 179.98, -180)],
    }[way]()
    line = lon_lat(shapely.LineString([(-179.994, -0.001), (-179.994, 0.001)]))
    eye = lon_lat(shapely.Point(179.996, 0), range=[2000], height=[5])
    plan = pg.solve(line, eye, terrain=terrain)
    assert plan.gaps["cause"].tolist() == (["hidden"] if bank else [])
    assert "overlap" not in said(plan)


BAD_GRIDS = {
    "a cell size of 0 by 1": (GRID.c, 0, 0, GRID.f, 0, -1),
    "a cell size of 1 by 0": (GRID.c, 1, 0, GRID.f, 0, 0),
    "a cell size of nan": (GRID.c, np.nan, 0, GRID.f, 0, -1),
    "a cell size of 1e-300": (GRID.c, 1e-300, 0, GRID.f, 0, -1e-300),
    "a cell size of 1e+300": (GRID.c, 1e300, 0, GRID.f, 0, -1e300),
    "run the same way": (GRID.c, 1, 2, GRID.f, 1, 2),
    "its corner at inf": (np.inf, 1, 0, GRID.f, 0, -1),
    "its corner at 1e+300": (1e300, 1, 0, GRID.f, 0, -1),
}


@pytest.mark.parametrize("words", BAD_GRIDS)
def test_a_grid_with_no_place_is_refused(words, tmp_path):
    good = level(tmp_path / "a.tif")
    bad = vrt(tmp_path / "a.vrt", source(good), grid=BAD_GRIDS[words])
    assert words in refusal(over_the_ridge, bad)
    assert words in refusal(over_the_ridge, [bad, good])


def test_a_scale_of_zero_and_an_empty_list_are_refused(tmp_path):
    assert "a scale of 0" in refusal(over_the_ridge, write_raster(tmp_path / "a.tif", ridge(), set={"scales": [0]}))
    assert "empty list" in refusal(raster_of, [], "terrain")
