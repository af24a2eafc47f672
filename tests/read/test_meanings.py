"""Columns and cells that do not mean what their names suggest, and those that would change the answer."""

import pytest
import shapely

from tests.read.helpers import refusal, site_of, with_columns
from tests.sites import fence, layer, sensors_at

WALL = layer(shapely.LineString([(0, 50), (1, 50)]), height=[3])
"""With an obstacle, heights count."""

INCH = 0.0254


def heights(columns, **options):
    count = len(next(iter(columns.values())))
    reach = {} if any("range" in name.lower() for name in columns) else {"range": [50] * count}
    sensors, said = with_columns(reach | columns, obstacles=WALL, **options)
    return sensors.height.tolist(), said


@pytest.mark.parametrize(
    ("cell", "inches"),
    [
        ("12'6\"", 150),
        ("12' 6\"", 150),
        ("12'-6\"", 150),
        ("12\u2032 6\u2033", 150),
        ("12\u20196\u201d", 150),
        ("12'6''", 150),
        ("12'6", 150),
        ("12 ft 6 in", 150),
        ("12FT 6IN.", 150),
        ("12 feet and 6 inches", 150),
        ("12'-0\"", 144),
        ("12'", 144),
        ("12'-11 1/2\"", 155.5),
        ("12' 6½\"", 150.5),
        ("12' 1½\"", 145.5),
        ("12' 6.25\"", 150.25),
        ('150"', 150),
        ("150 in", 150),
        ("12'6\" (3.8 m)", 150),
        ("3.81 m / 12.5 ft", 150),
    ],
)
def test_feet_and_inches_among_metres(cell, inches):
    assert heights({"Mounting height": [cell, "4 m"]}) == (pytest.approx([inches * INCH, 4]), "")


@pytest.mark.parametrize("cell", ["12'13\"", "4 m (30 ft)", "4 m (4 m)", "4 (13)", "6;9"])
def test_a_length_that_says_two_things_is_refused(cell):
    assert "is not a" in refusal(heights, {"height": [cell]})


@pytest.mark.parametrize(
    ("columns", "metres"),
    [
        ({"range": ["Up to 80 m (262 ft)"]}, 80),
        ({"range": ["80 m max."]}, 80),
        ({"range": ["1,000 m (3,281 ft)"]}, 1000),
        ({"range": ["1.000 m / 3.281 ft"]}, 1000),
        ({"Range (ft)": [262], "Range (m)": [80]}, 80),
    ],
)
def test_a_range_as_a_datasheet_has_it(columns, metres):
    assert with_columns(columns)[0].range.tolist() == [metres]


@pytest.mark.parametrize("cell", ["2.8 mm: 103°", "103° (2.8 mm)", "2.8 mm, horizontal FOV 103°, vertical FOV 55°"])
def test_an_opening_beside_its_lens(cell):
    assert with_columns({"range": [9], "azimuth": [0], "fov": [cell]})[0].fov.tolist() == [103]


@pytest.mark.parametrize("cell", ["103° diagonal", "2.8 mm: 103°, 4 mm: 84°", "4 mm"])
def test_what_is_no_horizontal_opening_is_refused(cell):
    assert "not a diagonal" in refusal(with_columns, {"range": [9], "azimuth": [0], "fov": [cell]})


def test_an_empty_opening_beside_a_direction_gets_a_warning():
    assert "S2 has a direction" in with_columns({"range": [9, 9], "azimuth": [0, 90], "fov": [60, None]})[1]


def test_above_the_ground_or_above_the_sea():
    assert heights({"Height (m AGL)": [6]}) == heights({"height": ["6 m AGL"]}) == ([6], "")
    assert "above sea level" in refusal(heights, {"Height (m ASL)": [6]})


def test_a_bare_number_among_feet_is_metres_only_in_openstreetmap_or_for_an_obstacle():
    assert "has no unit" in refusal(heights, {"height": ["10'", "6"]})
    assert heights({"height": ["10'", "6"], "man_made": ["surveillance"] * 2})[0] == [3.048, 6]
    sheds = layer(shapely.box(0, 5, 1, 6), shapely.box(2, 5, 3, 6), height=["10'", "6"])
    site = site_of(fence(10), sensors_at([(5, 9)], range=50), obstacles=sheds)
    assert site.ground.obstacles.height.tolist() == [3.048, 6]


@pytest.mark.parametrize(
    "sizes",
    [
        {"width": [1920], "height": [1080]},
        {"Height (px)": [1080]},
        {"Width (mm)": [70], "Height (mm)": [70]},
        {"Diameter": ["22 cm"], "Height": ["35 cm"]},
        {"Height (in)": [2.8], "Weight (lb)": [1]},
    ],
)
def test_the_height_of_a_picture_or_a_housing_is_no_mast(sizes):
    read, said = heights(sizes)
    assert read == [2]
    assert "is the size of" in said
    assert heights(sizes | {"Mounting height": [5]})[0] == [5]


def test_a_mast_beside_a_width_is_still_a_mast():
    assert heights({"width": [90], "height": [35]}) == ([35], "")
    assert heights({"Width (mm)": [150], "Height (mm)": [6000]})[0] == [6]


@pytest.mark.parametrize(
    ("cell", "words"), [(1080, "1,080 m for S1"), ("70 mm", "0.07 m for S1"), (412.5, "sea"), (0, "not measured")]
)
def test_an_implausible_height_is_read_with_a_warning(cell, words):
    assert words in heights({"height": [cell, "5 m"]})[1]


@pytest.mark.parametrize(
    ("columns", "options", "is_in_doubt"),
    [
        ({"range_ft": [200]}, {}, True),
        ({"range": ["200 ft"]}, {}, True),
        ({"range": [200]}, {"range_unit": "ft"}, True),
        ({"Range (yd)": [70]}, {}, True),
        ({"range": [60], "Cable (ft)": [90]}, {}, True),
        ({"range_km": [1]}, {}, False),
        ({"range": [60]}, {}, False),
    ],
)
def test_a_bare_height_beside_feet_is_in_doubt(columns, options, is_in_doubt):
    read, said = heights(columns | {"height": [16]}, **options)
    assert (read, "column 'height' has no unit" in said) == ([16], is_in_doubt)
    assert "no unit" not in heights(columns | {"height_m": [16]}, **options)[1]


@pytest.mark.parametrize(
    ("name", "cell", "cure"),
    [
        ("target_hgt", 0, "`target_height`"),
        ("OFFSETB", 1.8, "`target_height`"),
        ("Target height (ft)", 1, "`target_height`"),
        ("SPOT", 106, "above the ground"),
        ("roof_height", 12, "above the ground"),
        ("Mounting height", 3, "those of column 'height'"),
        ("Lens (mm)", 4, "`fov`"),
        ("Diagonal FOV", 110, "horizontal"),
    ],
)
def test_a_column_that_would_change_the_answer_gets_a_warning(name, cell, cure):
    _, said = heights({"height": [5], name: [cell]})
    assert f"column {name!r} was not read, so" in said
    assert cure in said


def test_one_that_would_change_nothing_gets_none():
    assert heights({"height": [5], "target_hgt": [1.8], "elevation": [412]}, target_height=1.8)[1] == ""
    assert heights({"height": [5], "Mounting height": [5], "roof_height": [0], "SPOT": [None]})[1] == ""
    assert with_columns({"range": [50], "target_hgt": [0], "SPOT": [106]})[1] == ""


def test_a_level_above_the_sea_is_not_offered_as_a_height():
    _, said = heights({"Height ASL": [412]})
    assert "subtract the ground's" in said
    assert "name it with" not in said


def zones_of(**columns):
    site = site_of(fence(100), sensors_at([(5, 9)], range=50), zones=layer(shapely.box(0, -1, 9, 1), **columns))
    return site.zones, "\n".join(site.warnings)


def test_a_zone_is_read_like_any_other_table():
    zones, said = zones_of(band_inside=["6'6\""], band_outside=[3], detail=["40 ppf"])
    assert [zones.band_inside[0], zones.detail[0]] == pytest.approx([78 * INCH, 40 / (12 * INCH)])
    assert "column 'band_outside' has no unit" in said


@pytest.mark.parametrize(
    ("columns", "cure"), [({"status": ["inactive"]}, "`zones_where`"), ({"enabled": [0]}, "`zones_where`")]
)
def test_a_zone_that_is_switched_off_gets_a_warning(columns, cure):
    assert cure in zones_of(redundancy=[0], **columns)[1]
    assert zones_of(redundancy=[0], status=["closed"])[1] == ""
