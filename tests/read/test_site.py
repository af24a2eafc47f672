"""Filters, inputs in memory, protected features and a perimeter that moves."""

import geopandas
import numpy as np
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal
from shapely import Point, box

from perimeter_gis.model.options import checked_options
from perimeter_gis.read.site_reader import SiteReader
from tests.read.helpers import outline_of, refusal, saved, sensors_of, site_of, written
from tests.sites import fence, layer, run_cli, sensors_at, square

LOTS = layer(box(0, 0, 10, 10), box(20, 0, 40, 20), box(50, 0, 80, 30), NAME=["a", "b's", None], acres=[1, 2.5, 9])
POSTS = sensors_at([(0, 0), (5, 0), (9, 0)], range=[4, 50, 100], kind=["old", "new", "new"]).drop(columns="id")


@pytest.fixture(params=["frame", "gpkg", "shp", "geojson", "collection"])
def source_of(request, tmp_path):
    """Turns a frame into each kind of input."""
    opened = []

    def source(frame):
        if request.param == "frame":
            return frame
        if request.param != "collection":
            return saved(frame, tmp_path / f"layer.{request.param}")
        opened.append(pytest.importorskip("fiona").open(saved(frame, tmp_path / "layer.gpkg")))
        return opened[-1]

    yield source
    for collection in opened:
        collection.close()


def test_where(source_of):
    source = source_of(LOTS)
    for where, areas in {
        "NAME = 'b''s'": [400],
        "name IS NULL OR acres < 2": [100, 900],
        "\"acres\" BETWEEN 2 AND 10 AND NAME LIKE 'b%'": [400],
    }.items():
        assert sorted(shapely.area(outline_of(source, where=where)[0].polygons)) == areas
    assert "no features where acres > 99" in refusal(outline_of, source, where="acres > 99")
    assert "no column 'NAEM'. Its columns are NAME, acres" in refusal(outline_of, source, where="NAEM = 'a'")
    assert "not valid SQL" in refusal(outline_of, source, where="acres >")
    assert "`layer` is 'other'" in refusal(outline_of, source, layer="other")


def test_a_filter_does_not_renumber_the_sensors(source_of):
    sensors, _ = sensors_of(source_of(POSTS), sensors_where="kind = 'new'")
    assert (sensors.ids.tolist(), sensors.range.tolist()) == (["2", "3"], [50, 100])


def test_a_filter_on_a_table_compares_numbers_and_skips_bad_rows(tmp_path):
    path = written(tmp_path / "s.csv", "id;lat;lon;range\n01;?;?;9\n02;1;1;10,5\n03;2;2;100\n")
    assert sensors_of(path, sensors_where="range > 10 AND id <> '03'")[0].ids.tolist() == ["02"]


def test_a_filter_on_geometry():
    assert outline_of(LOTS, where="OGR_GEOM_AREA > 500")[0].polygons[0].area == 900


def test_a_closed_collection(tmp_path):
    with pytest.importorskip("fiona").open(saved(LOTS, tmp_path / "lots.gpkg")) as collection:
        pass
    assert "not open" in refusal(outline_of, collection)


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
def test_either_engine_by_name(tmp_path, engine):
    pytest.importorskip(engine)
    assert outline_of(saved(LOTS, tmp_path / "lots.shp"), engine=engine, where="acres = 9")[0].polygons[0].area == 900


def test_other_things_in_memory():
    shape = square(9).geometry[0]
    renamed = square(9).rename_geometry("outline").assign(geometry="a column of text")
    for source in (square(9).geometry, renamed, shape, [shape], shape.__geo_interface__):
        assert outline_of(source, assume_crs=32618)[0].polygons[0] == shape


def test_inputs_are_neither_changed_nor_shared():
    perimeter = geopandas.GeoDataFrame(geometry=[shapely.force_3d(box(0, 0, 9, 9), 3)])
    sensors = sensors_at([(0, 0), (5, 0)], crs=None, range=[4.0, 5.0], cost=["1", "2"]).set_axis([7, 7])
    before = perimeter.copy(), sensors.copy()
    site = site_of(perimeter, sensors, assume_crs=32618)
    assert_geodataframe_equal(perimeter, before[0])
    assert_geodataframe_equal(sensors, before[1])
    assert sensors.crs is None
    sensors.iloc[0, sensors.columns.get_loc("range")] = 99
    sensors.geometry.array[0] = Point(1, 1)
    assert (site.sensors.range[0], site.sensors.table["range"][0]) == (4, 4)
    assert site.sensors.table.geometry[0] == Point(0, 0)


def test_protected_features_have_names():
    assets = layer(Point(1, 1), Point(2, 2), box(3, 3, 5, 5), Name=["pump", None, "shed"]).to_crs(4326)
    protected = site_of(square(9), POSTS, protect=assets).protected
    assert protected.names == ("pump", "2", "shed")
    assert protected.geometries[2].area == pytest.approx(4)


@pytest.mark.parametrize("crs", [32618, 2263, 4326])
def test_a_moved_perimeter_is_read_as_from_cold(tmp_path, crs):
    sensors = layer(shapely.MultiPoint([(0, 0), (5, 0)]), None, box(0, 0, 9, 9), range_ft=["10", None, None])
    path = saved(sensors, tmp_path / "s.gpkg")
    options = checked_options({"protect": layer(Point(1, 1)), "range": "range_ft"})
    moved = layer(shapely.Polygon([(0, 0), (60, 80), (60, 0), (0, 80)])).to_crs(crs)
    cold = site_of(moved, path, protect=options.protect, range="range_ft")
    first = SiteReader(layer(box(0, 0, 20, 20), None), path, options)
    path.unlink()
    warm = first.with_perimeter(moved)
    assert (warm.warnings, warm.projection, warm.paths) == (cold.warnings, cold.projection, cold.paths)
    for name in ("ids", "position", "polygons", "range"):
        np.testing.assert_array_equal(getattr(warm.sensors, name), getattr(cold.sensors, name))
    assert warm.perimeter.parts.tolist() == cold.perimeter.parts.tolist()
    assert warm.protected.geometries.tolist() == cold.protected.geometries.tolist()
    far = geopandas.GeoSeries(fence(9).translate(0, 99_000))
    assert "s.gpkg: no sensor is anywhere near" in refusal(first.with_perimeter, far)


def test_where_follows_a_moved_perimeter_that_has_its_columns():
    options = checked_options({"where": "acres = 9"})
    site = SiteReader(LOTS, POSTS, options)
    assert shapely.area(site.with_perimeter(LOTS.assign(acres=[9, 0, 0])).perimeter.polygons).tolist() == [100]
    assert "`where` was not applied" in site.with_perimeter(square(5)).warnings[0]


def test_bad_input_exits_2_with_the_cure_as_a_flag(tmp_path):
    run = run_cli("solve", saved(square(9), tmp_path / "p.gpkg"), written(tmp_path / "s.csv", "x,y,range\n1,2,3"))
    assert (run.returncode, run.stdout) == (2, "")
    assert "--assume-crs" in run.stderr
    assert "Traceback" not in run.stderr
