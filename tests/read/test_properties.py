"""Each property of a sensor, from a column or from one value."""

import math

import pytest

import perimeter_gis as pg
from tests.read.helpers import refusal, with_columns
from tests.sites import fence, sensors_at


def test_defaults():
    sensors, said = with_columns({"range": [5]})
    assert (sensors.cost[0], sensors.fov[0], sensors.min_range[0], sensors.wind_sensitivity[0]) == (1, 360, 0, 0.02)
    assert math.isnan(sensors.range_minor[0])
    assert (sensors.required[0], sensors.offline[0], said) == (False, False, "")


@pytest.mark.parametrize(
    ("name", "metres"),
    [
        ("RANGE", 1),
        (" Radius ", 1),
        ("Range (m)", 1),
        ("range_ft", 0.3048),
        ("Range [feet]", 0.3048),
        ("rangeNm", 1852),
        ("RANGEKM", 1000),
        ("range in km", 1000),
        ("Radius (nautical miles)", 1852),
        ("range_mi", 1609.344),
        ("range_kilo", 1000),
        ("Radius (fe", 0.3048),
    ],
)
def test_the_range_is_found_with_its_unit(name, metres):
    assert with_columns({name: [2]})[0].range[0] == pytest.approx(2 * metres)


@pytest.mark.parametrize(
    ("columns", "options", "metres"),
    [
        ({"range": [1]}, {"range": 35}, 35),
        ({"range": [1]}, {"range": "35"}, 35),
        ({"range": [1]}, {"range": "0.2 km"}, 200),
        ({"range": [1]}, {"range": "10", "range_unit": "ft"}, 3.048),
        ({"range": [1], "Reach": [7]}, {"range": "reach"}, 7),
        ({"reach_ft": [10]}, {"range": "reach_ft"}, 3.048),
        ({"Reach (km)": [2]}, {"range": "reach"}, 2000),
        ({"detection_": [10]}, {"range": "detection_range_ft"}, 3.048),
        ({"range_km": [2]}, {"range_unit": "km"}, 2000),
        ({"range": [10], "range_unit": ["ft"]}, {}, 3.048),
        ({"range": [10], "unit": ["patrol"]}, {}, 10),
    ],
)
def test_a_range_from_an_option(columns, options, metres):
    assert with_columns(columns, **options)[0].range[0] == pytest.approx(metres)


def test_units_in_cells():
    sensors, _ = with_columns({"range": ["120 m", "0.2km", "100 FT", "1 nmi"]})
    assert sensors.range.tolist() == pytest.approx([120, 200, 30.48, 1852])


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"range_ft": [1]}, {"range_unit": "m"}, ["range_ft", "`range_unit` is m"]),
        ({"range": ["1 km"]}, {"range_unit": "ft"}, ["S1", "'1 km'", "contradicts `range_unit`"]),
        ({"range_m": ["1 km"]}, {}, ["contradicts"]),
        ({"range": [1]}, {"range": "1 km", "range_unit": "ft"}, ["`range` is '1 km'", "contradicts"]),
        ({"range": ["1 km", "200"]}, {}, ["S2", "has no unit"]),
        ({"range": ["5 furlongs"]}, {}, ["'5 furlongs'", "not a length"]),
        ({"Range (chains)": [5]}, {}, ["chains", "`range_unit`"]),
        ({"range": [1], "radius": [2]}, {}, ["'range', 'radius'", "`range`"]),
        ({"range_m": [1], "Range (ft)": [2]}, {}, ["could each be"]),
        ({"range": ["1,200", "800"]}, {}, ["S1", "1.2 or 1200"]),
        ({"range": ["1.200"], "cost": ["2,5"]}, {}, ["S1", "1.2 or 1200"]),
        ({"rnage": [1], "owner": ["a"]}, {}, ["rnage, owner, id", "closest is 'rnage'", "`range`"]),
        ({"reach_m": [1]}, {"range": "raech_m"}, ["no such column", "closest is 'reach_m'"]),
        ({"range": [1, None]}, {}, ["S2", "has no value"]),
        ({"range": [-1]}, {}, ["S1", "-1 is negative"]),
        ({"range": [math.inf]}, {}, ["not finite"]),
        ({"range": [1e300]}, {}, ["million km"]),
        ({"range": [1]}, {"range": -5}, ["`range` is -5", "negative"]),
        ({"range": [1]}, {"range": math.nan}, ["`range` is nan"]),
        ({"range": [1]}, {"range": True}, ["`range` is True"]),
        ({"range": [1]}, {"range": [1]}, ["`range` is a list"]),
        ({"range": [1, 1], "cost": [1, None]}, {}, ["S2", "'cost'", "has no value"]),
        ({"range": [1], "cost": [-2]}, {}, ["-2 is negative"]),
        ({"range": [1] * 3, "cost": ["$1", "$2", "3 EUR"]}, {}, ["S3", "unit"]),
        ({"range": [1] * 3, "cost": ["1", "2", "3k"]}, {}, ["S3", "unit"]),
        ({"range_ft": [90], "range_minor": [20], "azimuth": [0]}, {}, ["'range_minor' has no unit"]),
        ({"range": [9], "range_minor": [10], "azimuth": [0]}, {}, ["more than the range"]),
        ({"range": [9], "range_minor": [0], "azimuth": [0]}, {}, ["not above zero"]),
        ({"range": [9], "range_minor": [5]}, {}, ["S1", "`azimuth`"]),
        ({"range": [9], "min_range": [9]}, {}, ["not less than the range"]),
        ({"range": [9, 3]}, {"min_range": 5}, ["S2", "`min_range`", "not less than the range"]),
        ({"range": [9], "min_range": [-1]}, {}, ["negative"]),
        ({"range": [9], "fov": [90], "pointing": [0]}, {}, ["`azimuth`", "pointing"]),
        ({"range": [9, 9], "fov": [90, 90], "azimuth": [0, None]}, {}, ["S2", "needs an `azimuth`"]),
        ({"range": [9], "fov": [0], "azimuth": [0]}, {}, ["'fov'", "at most 360"]),
        ({"range": [9], "fov": [400], "azimuth": [0]}, {}, ["400", "at most 360"]),
        ({"range": [9], "fov": [90], "azimuth": [3200]}, {}, ["3200", "degrees"]),
        ({"range": [9], "fov": [90], "azimuth (turns)": [1]}, {}, ["turns"]),
        ({"range": [9], "fov": [90], "camera:direction": ["90;left"]}, {}, ["left", "not one direction"]),
        ({"range": [9], "wind_sensitivity": ["high"]}, {}, ["'high' is not a number"]),
        ({"range": [9], "status": ["historic"]}, {}, ["'historic'", '`status` to "available"']),
        ({"range": [9], "status": ["n/a"]}, {}, ["'n/a'"]),
        ({"range": [9], "status": [0]}, {}, ["not a known status"]),
        ({"range": [9]}, {"status": True}, ["`status` is True"]),
        ({"range": [9]}, {"status": "stat"}, ["no such column"]),
        ({"range": [9, 9], "tag": ["a", "a"]}, {"id": "tag"}, ["repeats 'a'"]),
        ({"range": [9, 9], "tag": ["a", None]}, {"id": "tag"}, ["1 empty cell"]),
        ({"range": [9]}, {"id": "tag"}, ["`id` is 'tag'", "no such column"]),
    ],
)
def test_refusals(columns, options, words):
    message = refusal(with_columns, columns, **options)
    assert [word for word in words if word not in message] == []


def test_bad_cells_are_reported_together():
    columns = {"range": ["x", "5", "-3"], "cost": [1, None, 1], "status": ["on", "on", "lost?"]}
    lines = refusal(with_columns, columns).splitlines()
    assert lines[0].endswith("has 4 bad values:")
    assert [line.split(":")[0].strip() for line in lines[1:5]] == [
        "sensor S1, column 'range'",
        "sensor S2, column 'cost'",
        "sensor S3, column 'range'",
        "sensor S3, column 'status'",
    ]


def test_a_long_list_of_bad_cells_is_counted():
    message = refusal(with_columns, {"range": ["x"] * 500})
    assert "500 bad values" in message
    assert len(message.splitlines()) < 15


def test_empty_optional_cells_mean_the_defaults():
    columns = {"fov": [None, 90], "azimuth": ["", "E"], "min_range": [None, 2], "wind_sensitivity": [None, "-1%"]}
    sensors, _ = with_columns({"range": [9, 9], "range_minor": [None, 4], "status": [None, "off"], **columns})
    assert (sensors.fov.tolist(), sensors.min_range.tolist()) == ([360, 90], [0, 2])
    assert (sensors.wind_sensitivity.tolist(), sensors.offline.tolist()) == ([0.02, -0.01], [False, True])
    assert (math.isnan(sensors.range_minor[0]), sensors.range_minor[1], sensors.azimuth[1]) == (True, 4, 90)


def test_range_unit_holds_for_every_length():
    columns = {"range": [3], "range_minor": [2], "min_range": [1]}
    sensors, _ = with_columns(columns, range_unit="km", azimuth="NNE")
    assert [sensors.range[0], sensors.range_minor[0], sensors.min_range[0]] == [3000, 2000, 1000]
    assert sensors.azimuth[0] == 22.5


def test_names_cut_to_ten_characters():
    sensors, _ = with_columns({"range": [9], "range_mino": [4], "wind_sensi": [0.5], "camera_dir": [-90]})
    assert (sensors.range_minor[0], sensors.wind_sensitivity[0], sensors.azimuth[0]) == (4, 0.5, 270)


def test_radians():
    sensors, _ = with_columns({"range": [9], "fov_rad": [math.pi / 2], "Azimuth (rad)": [math.pi]})
    assert [sensors.fov[0], sensors.azimuth[0]] == pytest.approx([90, 180])


def test_a_cameras_tilt_is_not_its_field_of_view():
    sensors, said = with_columns({"range": [9], "camera:direction": ["NE"], "camera:angle": [30]})
    assert sensors.fov[0] == 360
    assert "see all round" in said
    assert "camera:angle" in said


def test_a_sensor_that_sees_all_round_may_say_so_in_words():
    sensors, said = with_columns({"range": [9, 9], "fov": [90, 360], "azimuth": ["E", "omni"]})
    assert (sensors.azimuth[0], "not a direction for S2" in said) == (90, True)


def test_a_cameras_direction_aims_it():
    cameras = sensors_at([(50, 10)], range=[100], **{"camera:direction": ["S"]})
    assert pg.solve(fence(100), cameras, fov=90).uncovered_m == pytest.approx(80, abs=1e-3)


def test_costs_in_one_currency():
    assert with_columns({"range": [1] * 3, "Cost (USD)": ["$1,200.50", "7", "$3"]})[0].cost.tolist() == [1200.5, 7, 3]


def test_status_synonyms():
    words = ["Active", " FAILED ", "always-on", "Out of service", "required.", "standby", "no"]
    sensors, _ = with_columns({"range": [1] * 7, "Status": words})
    assert sensors.offline.nonzero()[0].tolist() == [1, 3, 6]
    assert sensors.required.nonzero()[0].tolist() == [2, 4]


@pytest.mark.parametrize(("name", "offline"), [("failed", [True, False]), ("is_active", [False, True])])
@pytest.mark.parametrize("cells", [[True, False], [1.0, 0.0], ["Yes", "no"]])
def test_yes_and_no_answer_the_columns_name(name, offline, cells):
    assert with_columns({"range": [1, 1], name: cells}, status=name.upper())[0].offline.tolist() == offline


def test_a_status_column_can_be_ignored():
    sensors, _ = with_columns({"range": [1, 1], "status": ["historic", "failed"]}, status="available")
    assert sensors.offline.tolist() == [False, False]


@pytest.mark.parametrize(
    ("columns", "option"),
    [
        ({"state": ["failed"]}, "status"),
        ({"online": [False]}, "status"),
        ({"price": [3]}, "cost"),
        ({"wind_sensitivity": [2]}, "wind_sensitivity"),
    ],
)
def test_a_column_that_seems_to_matter_is_mentioned(columns, option):
    assert f"`{option}`" in with_columns({"range": [1], **columns})[1]


def test_a_us_state_is_no_status():
    assert with_columns({"range": [1], "state": ["Ohio"]})[1] == ""


@pytest.mark.parametrize(
    ("columns", "ids", "is_mentioned"),
    [
        ({"id": ["007", " 8 "]}, ["007", "8"], False),
        ({"id": [7.0, 8.0]}, ["7", "8"], False),
        ({"id": [None, None], "NAME": ["a", "b"]}, ["a", "b"], False),
        ({"id": ["x", "x"], "Name": ["a", "b"]}, ["a", "b"], True),
        ({"id": ["x", None]}, ["1", "2"], True),
    ],
)
def test_ids(columns, ids, is_mentioned):
    sensors, said = with_columns({"range": [1, 1], **columns})
    assert (sensors.ids.tolist(), "column 'id'" in said) == (ids, is_mentioned)


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("yd", 36 * 0.0254),
        ("ft", 12 * 0.0254),
        ("mi", 5280 * 12 * 0.0254),
        ("nmi", 1852),
        ("km", 1e3),
        ("cm", 0.01),
        ("mm", 1e-3),
    ],
)
def test_each_unit_of_length_has_its_defined_size(unit, metres):
    for columns in ({"range": [f"7 {unit}"]}, {f"range_{unit}": [7]}):
        assert with_columns(columns)[0].range[0] == pytest.approx(7 * metres, rel=1e-12)
