"""The band as users see it: its layer, its words, and every format."""

import math
import zipfile

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests.export.checks import assert_same_rows
from tests.export.specified import banded
from tests.sites import ORIGIN, fence, layer, sensors_at, square


def test_the_strips_follow_the_gaps():
    band = banded().band
    assert band["watched"].tolist() == [True, False, True]
    expected = np.array([[0, -30, 80, 30], [80, -30, 120, 30], [120, -30, 200, 30]])
    assert band.bounds.to_numpy() - np.tile(ORIGIN, 2) == pytest.approx(expected, abs=0.01)
    assert band[["start_m", "end_m"]].to_numpy() == pytest.approx(expected[:, ::2], abs=0.01)


def test_a_ring_that_is_watched_all_round_is_one_strip_with_round_corners():
    plan = pg.solve(square(100), sensors_at([(50, 50)], range=200), band_inside=5, band_outside=10)
    assert plan.band["watched"].tolist() == [True]
    assert plan.band.area.sum() == pytest.approx(100**2 - 90**2 + 400 * 10 + math.pi * 10**2, rel=0.002)
    assert "with a band of 5 m inside and 10 m outside." in str(plan).splitlines()[0]


def test_a_strip_across_a_rings_start_is_one_row():
    site = layer(shapely.Polygon([(50, 0), (100, 0), (100, 100), (0, 100), (0, 0)]))
    band = pg.solve(site, sensors_at([(50, 0)], range=5), band_inside=3).band
    assert sorted(band["watched"]) == [False, True]
    assert band[band["watched"]].area.sum() == pytest.approx(8 * 3, abs=0.05)


def test_a_plan_without_a_band_has_no_such_layer(tmp_path):
    plan = pg.solve(fence(50), sensors_at([(25, 0)], range=50))
    plan.to_file(tmp_path / "plan")
    assert plan.band.empty
    assert "band" not in str(plan)
    assert not (tmp_path / "plan" / "band.geojson").exists()


def test_the_verdict_and_the_assumptions_name_the_band():
    assert str(banded()).startswith("Partial: 40.0 m of 200.0 m are NOT watched, with a band of 30 m on each side.")
    assert "<li>band 30 m on each side</li>" in banded()._repr_html_()


@pytest.mark.parametrize("engine", ["pyogrio", "fiona"])
@pytest.mark.parametrize("name", ["plan.gpkg", "plan.shp", "plan.geojson", "folder"])
def test_a_saved_plan_holds_its_band(name, engine, tmp_path):
    pytest.importorskip(engine)
    banded().to_file(tmp_path / name, engine=engine)
    band = pg.read_plan(tmp_path / name, engine=engine).band
    assert_same_rows(band, banded().band)
    assert band["watched"].dtype == bool
    assert band.to_crs(32618).area.tolist() == pytest.approx([4800, 2400, 4800], abs=1)


def test_the_sheet_and_the_kmz_tell_unwatched_ground_from_watched(tmp_path):
    banded().to_file(tmp_path / "plan.svg")
    drawing = (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert all(text in drawing for text in ('id="band"', 'id="unwatched_band"', "Band: not watched"))
    banded().to_file(tmp_path / "plan.kmz")
    with zipfile.ZipFile(tmp_path / "plan.kmz") as archive:
        document = archive.read("doc.kml").decode()
    assert (document.count("#band-watched<"), document.count("#band-unwatched<")) == (2, 1)
