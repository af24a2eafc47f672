"""The files in format_1/ were written by releases 0.1 and 0.2, from synthetic sites, and are never written again.

`shrunk` is a 100 m square with no sensor at its north-east corner, and a separate fence of 40 m under a viewshed.
Release 0.2 wrote the rest. In `with_ground`, a shed hides 20 m of a 200 m fence from one of two cameras, whose ranges
are in feet. `paid_mounts` has three cameras at 100, on mounts at 1,000 and 1,300.
"""

from pathlib import Path

import pytest
import shapely

import perimeter_gis as pg
from tests.sites import ORIGIN

FILES = Path(__file__).with_name("format_1")


@pytest.mark.parametrize("name", ["shrunk.gpkg", "shrunk.geojson", "shrunk", "shapefiles/shrunk.shp"])
def test_a_shrunk_plan_opens_whole_and_can_be_drawn(name, tmp_path):
    plan = pg.read_plan(FILES / name)
    assert (plan.status, plan.cost, plan.optimal, plan.perimeter_m, plan.crs) == (
        "shrunk",
        9.5,
        True,
        440,
        "EPSG:32618",
    )
    assert plan.selected["sensor_id"].tolist() == plan.summary()["selected"] == ["007", "Zoë", "S3", "tower"]
    assert plan.selected["installed_by"].tolist() == ["a", "b", "c", "f"]
    assert plan.selected.geom_type.tolist() == ["Point", "Point", "Point", "Polygon"]
    assert plan.spare["role"].tolist() == ["tracking", "offline"]
    assert plan.perimeter.geom_type.tolist() == ["Polygon", "LineString"]
    assert (len(plan.footprints), len(plan.gaps), len(plan.lost)) == (4, 1, 1)
    fence = shapely.box(*ORIGIN, *ORIGIN + 100).exterior.buffer(1e-4)
    kept = plan.perimeter.to_crs(32618).geometry[0].exterior.intersection(fence).length
    assert plan.given_up_m == pytest.approx(400 - kept, abs=0.01)
    for extension in ("svg", "pdf", "html", "kmz", "gpx", "csv", "gpkg", "shp", "geojson"):
        plan.to_file(tmp_path / f"again.{extension}")
    sheet = (tmp_path / "again.svg").read_text(encoding="utf-8")
    assert all(words in sheet for words in ("pulled in to 508.9 m", "4 of 6", "2 m/s from 270", "Gap 1: 57.3 m"))
    assert pg.read_plan(tmp_path / "again.gpkg").summary() == plan.summary()


def test_a_plan_in_plain_metres_under_a_budget_and_two_winds(tmp_path):
    plan = pg.read_plan(FILES / "local_budget.gpkg")
    assert (plan.crs, plan.gaps.crs, plan.given_up_m) == ("local", None, 0)
    assert (plan.uncovered_m, plan.length_bound_m) == pytest.approx((1000 - 594, 594))
    assert plan.arcs["wind"].tolist() == ["0@0", "1@90"]
    plan.to_file(tmp_path / "plan.svg")
    assert "Budget" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["shed.gpkg", "shed.geojson"])
def test_a_plan_with_obstacles_and_terrain(name):
    plan = pg.read_plan(FILES / "with_ground" / name)
    assert (plan.status, plan.cost, plan.uncovered_m) == ("partial", 5, pytest.approx(20))
    assert plan.obstacles["label"].tolist() == plan.gaps["blocked_by"].tolist() == ["shed"]


@pytest.mark.parametrize("name", ["paid_mounts.gpkg", "paid_mounts.geojson"])
def test_a_design_with_paid_mounts(name):
    plan = pg.read_plan(FILES / name)
    assert (plan.status, plan.cost, plan.bill["total"].tolist()) == ("covered", 2600, [300, 1000, 1300])


def test_an_empty_design_that_was_called_optimal(tmp_path):
    plan = pg.read_plan(FILES / "empty_design.geojson")
    assert (plan.cost, plan.optimal, plan.uncovered_m, len(plan.bill)) == (0, True, pytest.approx(200), 0)
    plan.to_file(tmp_path / "plan.svg")
