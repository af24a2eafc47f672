"""What a design holds, and what becomes of it in files."""

import json
import subprocess

import geopandas
import pandas
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.cli import main
from tests.export.checks import unavailable
from tests.sites import SAMPLES, fence, layer, sensors_at, square
from tests.siting.helpers import CAMERAS, catalogue, posts

ROUND = catalogue(("dome", 5, 25))


@pytest.fixture(scope="module", params=[32618, 4326, 2263, 3857])
def designed(request):
    """A yard with a hut across its fence, in some CRS."""
    yard = layer(shapely.Polygon([(0, 0), (90, 10), (70, 80), (-5, 55)])).to_crs(request.param)
    hut = layer(shapely.box(40, 0, 50, 12), name=["Hut"])
    return yard, hut, pg.design(yard, CAMERAS.assign(height=4), obstacles=hut, spacing=25)


@pytest.mark.parametrize("ending", [None, "gpkg", "shp", "geojson", "csv", "kmz"])
def test_the_selected_sensors_leave_the_same_gaps(designed, ending, tmp_path):
    yard, hut, plan = designed
    sensors, options = plan.selected, {}
    if ending:
        plan.to_file(tmp_path / f"plan.{ending}")
        sensors = tmp_path / ("plan_selected.shp" if ending == "shp" else f"plan.{ending}")
        picks = {"gpkg": {"sensors_layer": "selected"}, "kmz": {"sensors_layer": "Sensors on"}}
        options = (picks | {"geojson": {"sensors_where": "layer = 'selected'"}}).get(ending, {})
    again = pg.solve(yard, sensors, obstacles=hut, status="required", **options)
    assert plan.gaps["cause"].tolist() == again.gaps["cause"].tolist() == ["inside"]
    assert (again.uncovered_m, again.cost) == pytest.approx((plan.uncovered_m, plan.cost), abs=1e-3)


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.geojson", "plan.shp", "plan"])
def test_a_saved_design_opens_with_its_mounts_and_bill(designed, name, tmp_path):
    plan = designed[2]
    plan.to_file(tmp_path / name)
    saved = pg.read_plan(tmp_path / name)
    assert saved.mounts["mount_id"].tolist() == plan.mounts["mount_id"].tolist()
    pandas.testing.assert_frame_equal(saved.bill, plan.bill)
    saved.to_file(tmp_path / "again.html")
    assert all(model in (tmp_path / "again.html").read_text(encoding="utf-8") for model in plan.selected["model"])


def test_the_bill_and_the_schedule(tmp_path):
    """From 5 m off the middle of 40 m of fence, the ends are 152 degrees apart: two cameras of 80."""
    models = catalogue(("=cam", 400, 30, 80))
    plan = pg.design(fence(40), models, mounts=posts([(20, 5)], height=[6]), mount_cost=1500)
    assert plan.bill.to_numpy().tolist() == [["=cam", 2, 400, 800], ["mount", 1, 1500, 1500]]
    assert plan.mounts.drop(columns="geometry").to_numpy().tolist() == [["P1", 1500, 6, 2]]
    assert sorted(plan.selected["azimuth"]) == pytest.approx([141.3, 218.7], abs=1.4)
    for ending in ("csv", "gpkg", "pdf"):
        plan.to_file(tmp_path / f"plan.{ending}")
    schedule = pandas.read_csv(tmp_path / "plan.csv")
    assert schedule[["mount_id", "model", "height"]].to_numpy().tolist() == [["P1", "'=cam", 6]] * 2
    assert geopandas.read_file(tmp_path / "plan.gpkg", layer="bill")["total"].sum() == plan.cost == 2300
    try:
        text = subprocess.run(["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], capture_output=True).stdout.decode()
    except FileNotFoundError:
        unavailable("pdftotext")
    assert all(word in text for word in ("Bill", "2,300", "Schedule", "P1", "=cam"))


def test_sensors_that_are_there_are_used_at_their_own_cost_and_status():
    present = sensors_at([(25, 0), (75, 0), (125, 0)], range=25, cost=[0, 1, 9], status=["ok", "offline", "ok"])
    plan = pg.design(fence(150), ROUND, sensors=present, mounts=posts([(25, 0), (75, 0), (125, 0)]))
    assert (plan.cost, plan.optimal, plan.selected["new"].tolist()) == (10, True, [False, True, True])
    assert plan.spare["role"].tolist() == ["offline", "tracking"]
    assert plan.bill["total"].sum() == 10


def test_a_design_holds_under_every_wind():
    """At 10 m/s a range of 25 m is 20 m upwind, so each dome is sure of 40 m."""
    plan = pg.design(fence(200), ROUND, spacing=5, setback=0, wind=["10@270", "10@90"])
    assert plan.status == "covered"
    assert pg.solve(fence(200), plan.selected, wind=["10@270", "10@90"]).status == "covered"
    # In either wind a dome still sees 50 m, but the ends need one within 20 m.
    assert (plan.cost, plan.optimal) == (25, True)


def test_what_no_mount_can_see_says_why():
    wall = layer(shapely.LineString([(-5, 5), (10, 5)]), name=["Wall"])
    plan = pg.design(fence(60), ROUND, mounts=posts([(10, 10)]), obstacles=wall, fallback="shrink")
    assert (plan.status, plan.gaps["cause"].tolist()) == ("partial", ["hidden", "range"])
    assert plan.gaps["length_m"].tolist() == pytest.approx([10, 50 - 525**0.5], abs=0.01)
    assert plan.gaps["blocked_by"].iloc[0] == "Wall"
    with pytest.raises(pg.CoverageError):
        pg.design(fence(60), ROUND, mounts=posts([(10, 10)]), fallback="error")


@pytest.mark.parametrize("ending", ["gpkg", "csv", "pdf", "html", "kmz"])
def test_a_design_with_no_sensors(ending, tmp_path):
    plan = pg.design(fence(60), ROUND, mounts=posts([(10, 40)]))
    assert (plan.cost, plan.uncovered_m, len(plan.bill), len(plan.mounts)) == (0, 60, 0, 0)
    plan.to_file(tmp_path / f"plan.{ending}")
    assert (tmp_path / f"plan.{ending}").stat().st_size


def test_a_design_can_be_cancelled():
    with pytest.raises(pg.Cancelled):
        pg.design(square(200), CAMERAS, mount_cost=15, progress=lambda share, _: share < 0.7)


def test_the_command_line(tmp_path, capsys):
    files = [str(SAMPLES / name) for name in ("works.geojson", "catalogue.csv")]
    assert main(["design", *files, "--spacing", "30", "--json", "-o", str(tmp_path / "plan.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == pandas.read_csv(tmp_path / "plan.csv")["cost"].sum()
