"""Numbers, directions and coordinates as people type them."""

import math
from decimal import Decimal

import numpy as np
import pytest

from perimeter_gis.read.tables.angles import parse_degrees, parse_directions
from perimeter_gis.read.tables.cells import parse_measures, parse_numbers


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12", " 12.5 ", "1e2", "+3", ".5"], [12, 12.5, 100, 3, 0.5]),
        (["12,5", "0,250", "1,5E+02"], [12.5, 0.25, 150]),
        (["1,200", "35.5"], [1200, 35.5]),
        (["1,200", "35,5"], [1.2, 35.5]),
        (["1.200", "35,5"], [1200, 35.5]),
        (["1.200", "800"], [1.2, 800]),
        (["1,200", "1,200,000"], [1200, 1_200_000]),
        (["1,200.5", "1.200,5"], [1200.5, 1200.5]),
        (["1 200", "1'200.5", "1\u00a0200,5", "1\u202f200"], [1200, 1200.5, 1200.5, 1200]),
        (["\uff11\uff12", "\u22124"], [12, -4]),
        ([1.234, "2,5", Decimal("3.5"), np.int32(4)], [1.234, 2.5, 3.5, 4]),
        ([None, "", "  ", "n/a", "NULL", "-", math.nan], [math.nan] * 7),
    ],
)
def test_numbers(cells, values):
    parsed = parse_numbers(cells)
    assert parsed.faults == {}
    assert parsed.values.tolist() == pytest.approx(values, nan_ok=True)


@pytest.mark.parametrize(
    "cell", ["1,200", "about 5", "#DIV/0!", "1_0", "10-20", "1.2.3", "12 34", "(5)", "5-", "<5", "5?", True, [5]]
)
def test_a_doubtful_cell_is_a_fault_and_not_a_number(cell):
    parsed = parse_numbers([cell, "800"])
    assert list(parsed.faults) == [0]
    assert math.isnan(parsed.values[0])


def test_a_column_with_both_decimal_marks_settles_nothing():
    assert list(parse_numbers(["1.200", "1,200", "2.5", "2,5"]).faults) == [0, 1]


def test_units_scale_and_unknown_ones_are_faults():
    parsed = parse_measures(["36 km/h", "4", "5 furlongs"], {"km/h": 1 / 3.6})
    assert parsed.values[:2].tolist() == pytest.approx([10, 4])
    assert list(parsed.faults) == [2]


@pytest.mark.parametrize(
    ("cell", "degrees"),
    [
        ("NNE", 22.5),
        (" sw ", 225),
        ("north-east", 45),
        ("West", 270),
        ("90°", 90),
        ("90 deg", 90),
        ("12,500", 12.5),
        ("12°30'", 12.5),
        ("N 30 W", 330),
        ("S30°E", 150),
    ],
)
def test_directions(cell, degrees):
    assert parse_directions([cell]).values[0] == pytest.approx(degrees)


@pytest.mark.parametrize("cell", ["90;270", "45-135", "forward", "NS", "90 magnetic", "N 100 E"])
def test_what_is_not_one_direction_is_a_fault(cell):
    assert list(parse_directions([cell]).faults) == [0]


@pytest.mark.parametrize(
    "cell",
    [
        "74°01'30\"W",
        "74° 1\u2032 30\u2033 W",
        "W 74 01 30",
        "-74:01:30",
        "74d01m30sW",
        "-74d01m30s",
        "74°01.5'W",
        "74º01'30''w",
        "74-01-30W",
        "74.025 W",
        "-74,025",
        "-74.025°",
    ],
)
def test_longitudes(cell):
    assert parse_degrees([cell], "longitude").values[0] == pytest.approx(-(74 + 1 / 60 + 30 / 3600), abs=1e-12)


def test_the_sign_of_zero_degrees_is_kept():
    assert parse_degrees(["-0°30'", "0°30'S", "0 30 0 s"], "latitude").values.tolist() == [-0.5] * 3


@pytest.mark.parametrize("cell", ["40°61'N", "40.5°30'N", "-40 N", "74°W", "north"])
def test_bad_latitudes(cell):
    assert list(parse_degrees([cell], "latitude").faults) == [0]
