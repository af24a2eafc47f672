"""perimeter:solve through `processing.run`: every option, against answers worked out by hand."""

import math

import pytest
import shapely

import perimeter_gis as pg
from tests.qgis.harness import RunFailed
from tests.qgis.layers import (
    DEAD_CORNER,
    EVERY_SINK,
    ISLAND,
    TEMPORARY,
    chosen,
    expression,
    fence,
    memory,
    points,
    shapes_of,
    solve,
    three_sensors,
)


def test_three_parameters_suffice(qgis):
    results = qgis.run("perimeter:solve", {"INPUT": fence(), "SENSORS": three_sensors(), "OUTPUT": TEMPORARY})
    assert chosen(results) == ["S1", "S2"]
    figures = [results[name] for name in ("STATUS", "COST", "LOWER_BOUND", "OPTIMAL", "PERIMETER_M", "UNCOVERED_M")]
    assert figures == ["covered", 5, 5, True, 200, 0]
    assert "GAPS" not in results
    assert results["warnings"] == []
    assert results["steps"] == sorted(results["steps"])
    assert results["steps"][-1] == 100


@pytest.mark.parametrize("site", [ISLAND, DEAD_CORNER], ids=["island", "dead_corner"])
def test_every_layer_is_the_librarys(qgis, site):
    plan = pg.solve(site["INPUT"], site["SENSORS"], wind=pg.Wind(4, 300))
    results = qgis.run("perimeter:solve", site | EVERY_SINK | {"WIND_SPEED": 4, "WIND_FROM": 300})
    assert (results["STATUS"], results["COST"]) == (plan.status, pytest.approx(plan.cost))
    assert results["AREA_KEPT"] == pytest.approx(plan.area_kept)
    for name in EVERY_SINK:
        expected = getattr(plan, "selected" if name == "OUTPUT" else name.lower())
        assert list(results[name]["columns"]) == list(expected.columns.drop("geometry"))
        assert len(results[name]["shapes"]) == len(expected)
        assert results[name]["crs"] == "EPSG:4326"


def test_a_gap_is_a_layer_a_figure_and_a_warning(qgis):
    results = solve(qgis, fence(), points([(40, 0), (160, 0)], range=[40.0, 40.0]))
    assert (results["STATUS"], results["UNCOVERED_M"]) == ("partial", pytest.approx(40))
    assert shapes_of(results["GAPS"])[0].bounds == pytest.approx((80, 0, 120, 0), abs=1e-3)
    assert any("NOT watched" in warning for warning in results["warnings"])


@pytest.mark.parametrize(
    ("parameters", "cost"),
    [
        ({"RANGE": "reach"}, 5),
        ({"RANGE_FIELD": "reach"}, 5),
        ({"RANGE": 150}, 2),
        ({"RANGE": "150"}, 2),
        ({"RANGE": 0.15, "RANGE_UNIT": "km"}, 2),
        ({"RANGE": 0.15, "RANGE_UNIT": 1}, 2),
        ({"RANGE": expression('"reach" * 3')}, 2),
        ({"RANGE": "reach", "COST": 4}, 4),
        ({"RANGE": "reach", "COST": 0}, 0),
        ({"RANGE": "reach", "COST": "reach"}, 100),
        ({"RANGE": "reach", "COST_FIELD": "cost", "COST": None, "ID": "", "WIND": ""}, 5),
        ({"RANGE": "reach", "STATUS": "required"}, 14),
        ({"RANGE": "reach", "STATUS": "health"}, 9),
        ({"RANGE": "reach", "STATUS_FIELD": "health"}, 9),
        ({"RANGE": "reach", "REDUNDANCY": 2}, 14),
        ({"RANGE": "reach", "TARGET": 0.5}, 2),
    ],
    ids=str,
)
def test_a_property_is_a_field_a_constant_or_an_expression(qgis, parameters, cost):
    sensors = three_sensors(range=None, reach=[50, 50, 100], health=["offline", None, "available"])
    assert solve(qgis, fence(), sensors, **parameters)["COST"] == cost


def test_a_budget_buys_the_most_length(qgis):
    results = solve(qgis, fence(), three_sensors(), BUDGET=4)
    assert (chosen(results), results["STATUS"]) == (["S1"], "partial")
    assert (results["UNCOVERED_M"], results["LENGTH_BOUND_M"]) == pytest.approx((100, 100), abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "uncovered"),
    [
        ({}, 0),
        ({"WIND_SPEED": 0}, 0),
        ({"WIND_SPEED": 10, "WIND_FROM": 270}, 20),
        ({"WIND_SPEED": 10, "WIND_FROM": "W", "WIND_SENSITIVITY": 0.05}, 50),
        ({"WIND": "10@270; 5 @ E"}, 30),
        ({"WIND": ["10@270", "5@90"]}, 30),
        ({"WIND": "5@90", "WIND_SPEED": 10, "WIND_FROM": 270}, 30),
    ],
    ids=str,
)
def test_wind_takes_range_from_the_upwind_side(qgis, parameters, uncovered):
    results = solve(qgis, fence(), points([(100, 0)], range=[100.0]), **parameters)
    assert results["UNCOVERED_M"] == pytest.approx(uncovered, abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "seen"),
    [
        ({"AZIMUTH": 0, "FOV": 90}, 60),
        ({"AZIMUTH": "facing", "FOV_FIELD": "opening"}, 60),
        ({"AZIMUTH": 180, "FOV": 90}, 0),
        ({"MIN_RANGE": 50}, 2 * math.sqrt(78**2 - 30**2) - 80),
        ({"AZIMUTH": 90, "RANGE_MINOR": 50}, 2 * 78 * 0.8),
    ],
    ids=str,
)
def test_sectors_blind_radii_and_ellipses(qgis, parameters, seen):
    camera = points([(100, -30)], range=[78.0], facing=[0], opening=[90])
    assert solve(qgis, fence(), camera, **parameters)["UNCOVERED_M"] == pytest.approx(200 - seen, abs=0.01)


def test_polygons_are_their_own_footprints(qgis):
    holed = shapely.box(-5, -9, 120, 9) - shapely.box(40, -2, 50, 2)
    pair = shapely.box(110, -9, 150, 9) | shapely.box(160, -9, 205, 9)
    results = solve(qgis, fence(), memory("MultiPolygon", [holed, pair]))
    assert results["UNCOVERED_M"] == pytest.approx(20, abs=0.01)
    assert shapely.area(shapes_of(results["OUTPUT"])) == pytest.approx([holed.area, pair.area])


@pytest.mark.parametrize(("fallback", "status"), [("auto", "shrunk"), ("Partial", "partial"), (2, "partial")])
def test_fallback_by_word_or_by_place(qgis, fallback, status):
    assert qgis.run("perimeter:solve", DEAD_CORNER | {"OUTPUT": TEMPORARY, "FALLBACK": fallback})["STATUS"] == status


def test_a_protected_feature_prevents_shrinking(qgis):
    in_the_corner = memory("Point", ["Point (521150 4650750)"])
    results = qgis.run("perimeter:solve", DEAD_CORNER | {"OUTPUT": TEMPORARY, "PROTECT": in_the_corner})
    assert results["STATUS"] == "partial"


def test_holes_can_be_ignored(qgis):
    yard = memory("Polygon", [shapely.box(0, 0, 100, 100) - shapely.box(40, 40, 60, 60)])
    sensor = points([(50, 50)], range=[80.0])
    assert solve(qgis, yard, sensor)["PERIMETER_M"] == pytest.approx(480)
    assert solve(qgis, yard, sensor, HOLES="ignore")["PERIMETER_M"] == pytest.approx(400)


def test_an_unknown_parameter_is_pointed_out(qgis):
    assert "REDUNDANCE" in solve(qgis, fence(), three_sensors(), REDUNDANCE=2)["warnings"][0]


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"RANGE": "nowhere"}, "nowhere"),
        ({"RANGE": -5}, "(?i)range"),
        ({"RANGE": 5, "RANGE_FIELD": "range"}, r"\[RANGE_FIELD\] and .* \[RANGE\] are both given"),
        ({"FOV": expression('"nowhere" + 1')}, r"expression for .* \[FOV\] fails.*nowhere"),
        ({"FOV": expression("1 +")}, r"expression for .* \[FOV\] fails"),
        ({"WIND_SPEED": 5}, r"\[WIND_FROM\] go together"),
        ({"WIND": "breezy"}, "SPEED@FROM"),
        ({"TARGET": 90}, r"\[TARGET\] is 90.*0\.9"),
        ({"BUDGET": "plenty"}, r"\[BUDGET\] is 'plenty'"),
        ({"BUDGET": 3, "TARGET": 0.5}, "cannot be combined"),
        ({"FALLBACK": "panic"}, "Choose from auto"),
        ({"CRS": "no such thing"}, r"CRS"),
        ({"RANGE": 10, "FALLBACK": "error"}, "40"),
        ({"GAPS": "/nowhere/at/all/gaps.gpkg"}, "gaps.gpkg"),
    ],
    ids=str,
)
def test_errors_are_plain_messages(qgis, parameters, words):
    with pytest.raises(RunFailed, match=words) as failure:
        solve(qgis, fence(), three_sensors(), **parameters)
    assert "Traceback" not in str(failure.value)
    assert "`" not in str(failure.value)
