"""Columns as other people and other programs name them, and the account of how each was read."""

import subprocess

import pytest
import shapely

import perimeter_gis as pg
from tests.export.checks import unavailable
from tests.read.helpers import refusal, sensors_of, with_columns, written
from tests.sites import fence, layer, sensors_at
from tests.siting.helpers import catalogue, posts


@pytest.mark.parametrize(
    "columns",
    [
        {"Heading": [0], "Angle of View": [100]},
        {"Bearing (deg)": ["N"], "Viewing angle": ["100°"]},
        {"direction": ["310-50"]},
        {"camera:direction": ["-50 to 50"]},
        {"azimuth": ["310°–50°"]},  # noqa: RUF001
        {"azim_1": [310], "azim_2": [50]},
        {"AZIMUTH1": [310], "AZIMUTH2": [50]},
        {"Start bearing": [310], "End bearing": [50]},
        {"azimuth_mils": [6400], "fov": [100]},
        {"azimuth": ["400 gon"], "fov (grads)": [1000 / 9]},
        {"azimuth": [6400], "fov": [6400 / 3.6], "angle_unit": ["mils"]},
        {"heading": [6400], "heading_unit": ["mil"], "fov": [100]},
        {"direction": ["270-90"], "fov": [100]},
    ],
    ids=str,
)
def test_a_sector_of_100_degrees_to_the_north(columns):
    sensors, _ = with_columns({"range": [50], **columns})
    assert ((sensors.azimuth[0] + 1) % 360, sensors.fov[0]) == pytest.approx((1, 100))
    assert set(sensors.reading.columns.values()) == {"id", "range", *columns}


@pytest.mark.parametrize(
    ("span", "azimuth", "fov"), [("NW-NE", 0, 90), ("E-W", 180, 180), ("90-45", 247.5, 315), ("0-359", None, 360)]
)
def test_a_span_runs_clockwise(span, azimuth, fov):
    sensors, _ = with_columns({"range": [50, 50], "direction": [span, "N-E"]}, fov=30)
    assert (sensors.fov.tolist(), sensors.azimuth[1]) == ([fov, 30], 45)
    assert azimuth in (None, sensors.azimuth[0])


def test_half_a_span_or_one_of_no_width_is_refused():
    assert "both its edges" in refusal(with_columns, {"range": [5] * 3, "azim_1": [0, 0, 0], "azim_2": [9, 9, None]})
    assert "no width" in refusal(with_columns, {"range": [5], "azimuth": ["40-40"]})


def test_several_directions_on_one_node_are_sensors_of_their_own():
    poles = sensors_at([(50, 0), (0, 90)], range=60, direction=["E;W;N", "10"])
    plan = pg.solve(fence(100), poles, fov=20)
    assert (plan.summary()["selected"], plan.chosen.tolist()) == (["S1#1", "S1#2"], [True, False])
    # With no opening they would all see all round, and pass for each other's backup.
    assert pg.solve(fence(100), poles, redundancy=2).uncovered_m == 100


@pytest.mark.parametrize("name", ["Blind zone (m)", "dead_zone", "inner_radius", "radius_in", "RADIUS1"])
def test_blind_zones(name):
    assert with_columns({"RADIUS2": [50], name: [5]})[0].min_range.tolist() == [5]


def test_heights_and_their_units():
    wall = layer(shapely.LineString([(0, 50), (1, 50)]))
    columns = {"range": [50], "Mounting height": [10], "height_unit": ["ft"]}
    assert with_columns(columns, obstacles=wall)[0].height.tolist() == [3.048]


def test_existing_and_proposed_are_both_available():
    sensors, said = with_columns({"range": [5, 5], "status": ["Existing", "Proposed"]})
    assert not (sensors.offline | sensors.required).any()
    assert "proposed sensors count as available: S2" in said


@pytest.mark.parametrize(
    ("name", "cells", "option"),
    [
        ("direction", ["northbound", "southbound"], "azimuth"),
        ("Bearing (magnetic)", [10, 20], "azimuth"),
        ("looks", ["NE", "SSW"], "azimuth"),
        ("pan_deg", [10, 20], "azimuth"),
        ("view_angle", [90, 60], "azimuth"),
        ("lens angle", [90, 60], "fov"),
        ("power_w", [12, 30], "cost"),
        ("monthly", ["€12", "€30"], "cost"),
        ("annual_usd", [12, 30], "cost"),
        ("condition", ["fine", "kaputt"], "status"),
        ("checked", ["ok", "broken"], "status"),
        ("near limit", [2, 3], "min_range"),
        ("dead zone", ["some", "none yet"], "min_range"),
        ("measured in", ["ft", "ft"], "range_unit"),
    ],
)
def test_a_column_that_looks_like_a_property_is_warned_of(name, cells, option):
    sensors, said = with_columns({"range": [50, 50], name: cells})
    assert (sensors.fov.tolist(), sensors.cost.tolist(), sensors.reading.unused) == ([360, 360], [1, 1], (name,))
    assert repr(name) in said
    assert f"`{option}`" in said


def test_ordinary_columns_get_no_warning():
    columns = {"notes": ["by the gate", "new in May"], "state": ["Ohio", "Iowa"], "zone": ["A", "B"], "year": [1, 2]}
    columns |= {"wind_direction": [0, 9], "unit": ["Team 1", "Team 2"], "power": ["PoE", "solar"], "ptz": ["Y", "N"]}
    assert with_columns({"range": [50, 50], **columns})[1] == ""


def test_a_plan_says_how_its_sensors_were_read(tmp_path):
    written(tmp_path / "s.csv", "Name,x,y,Radius (m),power_w,notes\nA,500050,4500000,60,12,gate\n")
    plan = pg.solve(fence(100), tmp_path / "s.csv", assume_crs=32618, wind_sensitivity=0)
    assert (plan.columns, plan.unused_columns) == ({"id": "Name", "range": "Radius (m)"}, ["power_w", "notes"])
    line = "id from 'Name', range from 'Radius (m)', wind_sensitivity 0 for all; by default cost 1, all round; "
    assert f"Read:     {line}not used: power_w, notes\n" in str(plan)
    for name in ("plan.gpkg", "plan.shp", "plan.geojson"):
        plan.to_file(tmp_path / name)
        assert pg.read_plan(tmp_path / name).summary()["columns"] == plan.columns
    plan.to_file(tmp_path / "plan.pdf")
    try:
        assert b"not used: power_w" in subprocess.check_output(["pdftotext", tmp_path / "plan.pdf", "-"])
    except FileNotFoundError:
        unavailable("pdftotext")


def test_so_it_does_of_catalogues_mounts_and_obstacles():
    models = catalogue(("cam", 5, 70)).assign(**{"Angle of view": 170, "lens": "4 mm", "near limit": 3})
    shed = layer(shapely.box(0, 60, 5, 65), levels=[2])
    plan = pg.design(fence(100), models, mounts=posts([(50, 20)], rent=[9]), obstacles=shed)
    assert (plan.columns["fov"], plan.unused_columns) == ("Angle of view", ["lens", "near limit"])
    assert "Read:     mounts: id; not used: rent" in str(plan)
    assert all(f"column {name!r} was not read" in " ".join(plan.warnings) for name in ("near limit", "rent"))
    assert "the storeys in column 'levels'" in " ".join(plan.warnings)


@pytest.mark.parametrize(
    ("header", "cells", "costs"),
    [
        ("cost", ["300 €", "1.500 €"], [300, 1500]),
        ("cost (EUR)", ["300", "1.500"], [300, 1500]),
        ("cost", ["$300", "$1,500"], [300, 1500]),
        ("cost", ["$3", "$1.125"], [3, 1.125]),
        ("cost", ["0,25 €", "1,125 €"], [0.25, 1.125]),
        ("cost", ["CHF 1'500.-", "CHF 300.-"], [1500, 300]),
        ("cost", ["₹1,50,000", "₹900"], [150_000, 900]),
        ("cost", ["R$ 1.500,50", "R$ 20"], [1500.5, 20]),
        ("cost", ["1 500 zł", "20 zł"], [1500, 20]),
    ],
)
def test_money(header, cells, costs):
    assert with_columns({"range": [5, 5], header: cells})[0].cost.tolist() == costs


def test_money_that_cannot_be_meant(tmp_path):
    assert "'1.500' was read as 1.5" in with_columns({"range": [5, 5], "cost": ["300", "1.500"]})[1]
    assert "unit" in refusal(with_columns, {"range": [5] * 3, "cost": [1, 2, 3], "currency": ["EUR", "EUR", "USD"]})
    path = written(tmp_path / "s.csv", "Easting RMS,Northing RMS,lat_sd,lon_sd,range\n0.01,0.02,0.1,0.1,5\n")
    assert "has no coordinates" in refusal(sensors_of, path)


@pytest.mark.parametrize("target", ["80%", "0.8", 0.8])
def test_a_target_as_a_percentage(target):
    assert pg.solve(fence(100), sensors_at([(40, 0), (90, 0)], range=[40, 10]), target=target).cost == 1
