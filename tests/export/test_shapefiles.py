"""Shapefiles side by side."""

import json

import geopandas
import pandas
import pytest

import perimeter_gis as pg
from tests.export import plans
from tests.export.checks import assert_same_rows, assert_same_shapes, contents
from tests.sites import sensors_at, square


@pytest.mark.parametrize("solved", [plans.covered, plans.in_feet, plans.shrunk, plans.two_winds, plans.local])
def test_every_layer_reads_back_with_its_sidecars(solved, tmp_path):
    plan = solved()
    plan.to_file(tmp_path / "north.v2.shp")
    for name in plans.LAYERS:
        read, expected = geopandas.read_file(tmp_path / f"north.v2_{name}.shp"), getattr(plan, name)
        assert_same_rows(read, expected)
        assert_same_shapes(read.geometry, expected.geometry)
        assert read.crs == expected.crs
    suffixes = ["shp", "shx", "dbf", "cpg", "qml"] + ["prj"] * (plan.selected.crs is not None)
    expected = {f"north.v2_{name}.{suffix}" for name in plans.LAYERS for suffix in suffixes}
    assert contents(tmp_path).keys() == {*expected, "north.v2_summary.json"}
    assert json.loads((tmp_path / "north.v2_summary.json").read_text()).items() >= plan.summary().items()


def test_a_layer_of_two_geometries_gets_two_files_and_loses_no_row(tmp_path):
    plans.cameras().to_file(tmp_path / "plan.shp")
    assert set(geopandas.read_file(tmp_path / "plan_selected.shp").sensor_id) == {"north", "west", "south"}
    assert geopandas.read_file(tmp_path / "plan_selected_polygons.shp").area[0] == pytest.approx(plans.VIEWSHED.area)
    assert geopandas.read_file(tmp_path / "plan_perimeter.shp").area.tolist() == [200 * 200]
    assert geopandas.read_file(tmp_path / "plan_perimeter_lines.shp").length.tolist() == [60]


def test_nothing_stale_is_left(tmp_path):
    first, second = tmp_path / "again", tmp_path / "afresh"
    for folder in (first, second):
        folder.mkdir()
        (folder / "plan_notes.shp").write_text("somebody else's")
    plans.cameras().to_file(first / "plan.shp")
    (first / "plan_gaps.qix").write_text("an index of the old gaps")
    for folder in (first, second):
        plans.local().to_file(folder / "plan.shp")
    assert contents(first).keys() == contents(second).keys()
    assert (first / "plan_notes.shp").read_text() == "somebody else's"


def test_awkward_columns_are_fitted_and_the_changes_told(tmp_path, caplog):
    plans.awkward().to_file(tmp_path / "plan.shp")
    read = geopandas.read_file(tmp_path / "plan_selected.shp")
    renamed = json.loads((tmp_path / "plan_summary.json").read_text(encoding="utf-8"))["renamed_columns"]
    assert read.sensor_id.tolist() == plans.AWKWARD_IDS
    assert len(read.columns) == len(plans.awkward().selected.columns)
    assert read[renamed["installed_on"]][0] == "2024-02-29"
    assert read[renamed["installed_by"]][0] == "Zoë"
    assert pandas.Timestamp(read.inspected[0]) == pandas.Timestamp("2024-03-01 08:30Z")
    assert read[renamed["производитель"]][0] == "я" * (254 // 2)
    assert "производитель was cut" in caplog.text


def test_large_numbers_survive(tmp_path):
    pg.solve(square(10), sensors_at([(5, 5)], range=20, cost=123_456_789_012.5)).to_file(tmp_path / "plan.shp")
    assert geopandas.read_file(tmp_path / "plan_selected.shp").cost.tolist() == [123_456_789_012.5]
