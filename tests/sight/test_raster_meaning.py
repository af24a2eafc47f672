"""Rasters as they are downloaded and delivered, and those that hold something other than they are given as."""

import gzip
import zipfile

import numpy as np
import pytest
import shapely
from pyproj import CRS

import perimeter_gis as pg
from tests.read.helpers import refusal, saved, written
from tests.sight.helpers import over_the_ridge, ridge, write_raster
from tests.sight.test_rasters import FOOT, copied, tiles
from tests.sight.virtual import level, zipped
from tests.sites import ORIGIN, UTM, fence, layer, sensors_at

FLAT = np.full((100, 200), 100.0)
ON_THE_RIDGE = ridge() > 100


def said(plan):
    return "\n".join(plan.warnings)


def is_the_ridge(plan, blocker="terrain"):
    return (plan.gaps["blocked_by"].tolist(), plan.gaps["raise_m"].tolist()) == (
        [blocker],
        [pytest.approx(3, abs=0.01)],
    )


def xyz(path, columns=slice(0, 200), separator=" ", header=""):
    """Whole numbers, which GDAL takes for bytes."""
    row, column = np.indices(FLAT.shape)[:, 25:55, columns].reshape(2, -1)
    cells = np.column_stack([ORIGIN[0] - 49.5 + column, ORIGIN[1] + 49.5 - row, ridge()[row, column]])
    np.savetxt(path, cells, "%.10g", separator, header=header, comments="")
    return path


def xyz_tiles(folder, ending=".xyz", **options):
    xyz(folder / f"west{ending}", slice(0, 100), **options)
    xyz(folder / f"east{ending}", slice(100, 200), **options)
    written(folder / "readme.txt", "Terrain, 1 m\n")
    return folder


def gzipped(path):
    packed = path.with_name(f"{path.name}.gz")
    packed.write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()
    return packed


def zip_of(path, *files):
    zipped(path, *files)
    return path


def folder_of_zips(folder):
    for tile in tiles(folder / "a.tif"):
        zip_of(tile.with_suffix(".zip"), tile)
    return folder


def zip_of_an_ascii_grid(folder):
    grid = copied("AAIGrid", ".asc")(folder / "a.tif")
    return zip_of(folder / "a.zip", grid, grid.with_suffix(".prj"), written(folder / "licence.txt", "Free"))


PACKED = {
    "zip": lambda at: zip_of(at / "a.zip", write_raster(at / "a.tif", ridge())),
    "zip of tiles": lambda at: zip_of(at / "a.zip", *tiles(at / "a.tif")),
    "member of a zip": lambda at: (
        f"{zip_of(at / 'a.zip', write_raster(at / 'a.tif', ridge()), level(at / 'b.tif'))}!a.tif"
    ),
    "zip with side files": zip_of_an_ascii_grid,
    "zip of XYZ": lambda at: zip_of(at / "a.zip", xyz(at / "a.xyz")),
    "folder of zips": folder_of_zips,
    "gzip": lambda at: gzipped(write_raster(at / "a.tif", ridge())),
    "folder of gzipped XYZ": lambda at: gzipped(xyz(at / "a.xyz")).parent,
    "folder of XYZ": xyz_tiles,
    "folder of XYZ as text": lambda at: xyz_tiles(at, ".txt"),
    "folder of XYZ as CSV": lambda at: xyz_tiles(at, ".csv", separator=",", header="X,Y,Z"),
}


@pytest.mark.parametrize("save", PACKED.values(), ids=PACKED)
def test_a_download_is_read_as_it_comes(save, tmp_path):
    assert is_the_ridge(over_the_ridge(save(tmp_path), assume_crs=UTM))


def test_a_plan_on_a_zip_checks_the_same(tmp_path):
    plan = over_the_ridge(PACKED["zip"](tmp_path), height=5.01)
    plan.to_file(tmp_path / "plan.gpkg")
    assert (plan.status, pg.check(tmp_path / "plan.gpkg").status) == ("covered", "covered")


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize("other", ["a.tif", "./a.tif.msk", "b/../a.tif.msk", "b\\a.tif"])
def test_a_zip_whose_names_gdal_reads_otherwise_is_refused(other, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name in ("a.tif", other):
            archive.writestr(name, level(tmp_path / "a.tif").read_bytes())
    if other in zipfile.ZipFile(tmp_path / "a.zip").namelist():  # Windows turns the backslash round.
        assert "Unpack it" in refusal(over_the_ridge, tmp_path / "a.zip")


def bands(path, names, *heights, **more):
    return write_raster(path, np.array(heights, "float32"), set={"descriptions": names}, **more)


def test_the_band_is_chosen_by_its_name(tmp_path):
    both = bands(tmp_path / "a.tif", ["DSM", "DTM"], ridge(), FLAT)
    bare = over_the_ridge(both)
    assert (bare.status, "band 2 was read" in said(bare), "as `surface`" in said(bare)) == ("covered", True, True)
    assert is_the_ridge(over_the_ridge(both, surface=both), "surface")
    statistics = bands(tmp_path / "b.tif", ["min", "max", "mean", "count"], FLAT, FLAT + 9, ridge(), FLAT * 0)
    assert is_the_ridge(over_the_ridge(statistics))


def test_bands_with_no_names_are_not_passed_over_in_silence(tmp_path):
    assert "band 1 was read" in said(over_the_ridge(bands(tmp_path / "a.tif", ["", ""], ridge(), FLAT)))
    assert "3 bands" in refusal(
        over_the_ridge, bands(tmp_path / "a.tif", [""] * 3, FLAT, FLAT, FLAT, photometric="RGB")
    )


@pytest.mark.parametrize(
    ("ground", "tops"),
    [("dtm.tif", "dsm.tif"), ("dgm1_32_5.tif", "dom1_32_5.tif"), ("DTM/t1.tif", "DSM/t1.tif"), ("a.tif", "a_DSM.tif")],
)
def test_of_a_survey_each_option_takes_its_own_model(ground, tops, tmp_path):
    for name, heights in {ground: FLAT, tops: ridge(), "x_hillshade.tif": FLAT + 80}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_raster(tmp_path / name, heights)
    write_raster(tmp_path / "photo.tif", np.zeros((3, 50, 100), "uint8"), cell=(2, 2))
    plan = over_the_ridge(tmp_path)
    assert (plan.status, tops in said(plan), "photo.tif" in said(plan)) == ("covered", True, True)
    assert is_the_ridge(over_the_ridge(tmp_path, surface=tmp_path), "surface")


def test_a_tile_is_not_left_out_for_its_name_alone(tmp_path):
    write_raster(tmp_path / "slope.tif", ridge()[:, :100])
    write_raster(tmp_path / "valley.tif", ridge()[:, 99:], 49)
    plan = over_the_ridge(tmp_path)
    assert (is_the_ridge(plan), said(plan)) == (True, "")
    write_raster(tmp_path / "z.tif", np.zeros((100, 50), "uint8"), 150)
    assert "z.tif" in refusal(over_the_ridge, tmp_path)


@pytest.mark.parametrize("mark", [0, -1, -99, -99.9, -88.8])
@pytest.mark.parametrize("cell", [1, 0.05])
def test_an_undeclared_mark_among_hills_is_a_void(mark, cell, tmp_path):
    """With small cells only patches are sampled."""
    heights = np.full((int(30 / cell), int(110 / cell)), 412, "float32")
    heights[int(7 / cell)] = mark
    path = write_raster(tmp_path / "a.tif", heights, -5, 25, (cell, cell))
    plan = over_the_ridge(path)
    assert (set(plan.gaps["cause"]), plan.uncovered_m) == ({"no_data"}, pytest.approx(100))
    assert over_the_ridge(path, terrain_fill=412).status == "covered"
    if cell == 1:
        assert f"cells of {mark:g} " in said(plan)
        assert "412 m below" in said(over_the_ridge(path, terrain_fill=0))


@pytest.mark.parametrize(("land", "water"), [(4, slice(35, 45)), (-3, slice(35, 45)), (40, slice(35, 100))])
def test_water_at_0_is_no_void(land, water, tmp_path):
    """A canal, a polder, and a cliff over a beach that the fence is on."""
    heights = np.full((100, 200), float(land))
    heights[water] = 0
    plan = over_the_ridge(write_raster(tmp_path / "a.tif", heights), height=75)
    assert (plan.status, said(plan)) == ("covered", "")


def with_alpha(path, dtype="float32"):
    cells = np.array([np.where(ON_THE_RIDGE, 0, 5), np.where(ON_THE_RIDGE, 0, 255)], dtype)
    return write_raster(path, cells, alpha="YES")


@pytest.mark.parametrize("dtype", ["float32", "int16", "uint16"])
def test_an_alpha_band_marks_voids(dtype, tmp_path):
    plan = over_the_ridge(with_alpha(tmp_path / "a.tif", dtype))
    assert (set(plan.gaps["cause"]), plan.uncovered_m, said(plan)) == ({"no_data"}, pytest.approx(100), "")


@pytest.mark.parametrize("way", ["missing cells", "zeros", "cropped"])
def test_terrain_that_stops_at_the_fence_names_the_cure(way, tmp_path):
    outside = 0 if way == "zeros" else np.nan
    clipped = FLAT[:49] if way == "cropped" else np.where(np.indices(FLAT.shape)[0] < 50, FLAT, outside)
    assert "with a margin" in said(over_the_ridge(write_raster(tmp_path / "a.tif", clipped)))


def test_units_that_are_declared_elsewhere(tmp_path):
    grid = copied("AAIGrid", ".asc")(tmp_path / "a.tif")
    written(grid.with_suffix(".prj"), "Projection UTM\nZone 18\nDatum WGS84\nZunits FEET\nUnits METERS\nParameters\n")
    # The ridge is half-way, and the line is 1.5 m up there.
    assert over_the_ridge(grid).status == "covered"
    assert over_the_ridge(grid, height=2 * 3 * FOOT - 1.01).status == "partial"
    in_metres = CRS(f"EPSG:{UTM}+5703").to_wkt()
    torn = write_raster(tmp_path / "c.tif", ridge(), crs=in_metres, set={"units": ["ft"]})
    assert "ft for its band, and in metre for its CRS" in refusal(over_the_ridge, torn)
    assert is_the_ridge(over_the_ridge(torn, terrain_unit="m"))


@pytest.mark.parametrize("ground", [-4, 0.5, 1.5, 8, 100])
def test_a_canopy_height_model_is_no_surface(ground, tmp_path):
    terrain = write_raster(tmp_path / "a.tif", FLAT * 0 + ground)
    hedge = np.where(ON_THE_RIDGE, 30, 0.0)
    assert "canopy height model" in refusal(over_the_ridge, terrain, surface=write_raster(tmp_path / "b.tif", hedge))
    assert said(over_the_ridge(terrain, surface=write_raster(tmp_path / "b.tif", hedge + ground))) == ""


SURFACES = {
    "swapped": (ridge(), FLAT),
    "in feet, or above the ellipsoid": (FLAT, ridge() + 45),
    "cells of 0": (FLAT, np.where(np.indices(FLAT.shape)[1] > 70, 0, FLAT)),
    "seems to lie under": (FLAT / 10, np.where(np.indices(FLAT.shape)[1] % 3, 15, 3.0)),
}


@pytest.mark.parametrize("words", SURFACES)
def test_a_surface_at_odds_with_its_terrain_draws_a_warning(words, tmp_path):
    terrain, surface = (
        write_raster(tmp_path / f"{name}.tif", one) for name, one in zip("ab", SURFACES[words], strict=True)
    )
    assert words in said(over_the_ridge(terrain, surface=surface))


def contours(path):
    return saved(layer(shapely.LineString([(0, 0), (9, 9)]), elev=[100]), path)


def scattered(path):
    np.savetxt(path, np.random.default_rng(0).uniform(0, 100, (50, 3)), "%.3f")
    return path


OTHER_KINDS = {
    "a.las": ("point cloud", lambda path: written(path, "LASF" + "\0" * 300)),
    "a.dat": ("point cloud", lambda path: written(path, "LASF" + "\0" * 300)),
    "a.xyz": ("regular grid", scattered),
    "a.shp": ("contour lines", contours),
    "a.gpkg": ("contour lines", contours),
    "a.geojson": ("contour lines", contours),
    "a.gml": ("contour lines", contours),
    "a.xml": ("TIN", lambda path: written(path, '<?xml version="1.0"?>\n<LandXML version="1.2"></LandXML>')),
    "a.csv": ("regular grid", lambda path: written(path, "name,east,north,level\nA,1,2,3\nB,5,9,4\n")),
    "a.json": ("contour lines", lambda path: contours(path.with_suffix(".geojson")).rename(path)),
    "a.tar.gz": ("Unpack", lambda path: gzipped(written(path.with_suffix(""), "a.tif"))),
    "a.7z": ("Unpack", lambda path: written(path, "7z")),
    "a.zip": ("point cloud", lambda path: zip_of(path, written(path.with_suffix(".laz"), "LASF"))),
    "b.zip": ("further archives", lambda path: zip_of(path, PACKED["zip"](path.parent))),
}


@pytest.mark.parametrize("name", OTHER_KINDS)
def test_another_kind_of_file_is_called_what_it_is(name, tmp_path):
    words, save = OTHER_KINDS[name]
    message = refusal(over_the_ridge, save(tmp_path / name))
    assert (words in message, "damaged" in message) == (True, False)


def masts(terrain, **columns):
    return pg.solve(fence(100), sensors_at([(40, 21), (60, 21)], range=[80, 80], **columns), terrain=terrain)


def test_a_mast_that_is_a_height_above_the_sea(tmp_path):
    terrain = level(tmp_path / "a.tif")
    assert "105 m, on ground at 100.0 m" in refusal(masts, terrain, height=[105, 108])
    assert "S2 seems to be above sea level" in said(masts(terrain, height=[5, 108]))
    assert "sea level" not in said(masts(terrain, height_agl=[98, 99]))
    assert "sea level" not in said(masts(terrain, height=[25, 40]))
    low = write_raster(tmp_path / "b.tif", FLAT / 4)
    assert "sea level" in said(masts(low, height=[30, 33]))
    assert "sea level" not in said(masts(low, height=[6, 33]))
