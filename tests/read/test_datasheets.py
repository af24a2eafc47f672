"""Cameras as datasheets and other programs write them."""

import math

import numpy as np
import pytest

from perimeter_gis.model.options import checked_options
from perimeter_gis.read.tables.datasheet_cells import ends_of, openings_of
from tests.read.helpers import refusal, with_columns

TIMES = "\u00d7"


def cameras(columns, **options):
    """Cameras with some columns beyond or in place of the usual ones, and the warnings."""
    count = len(next(iter(columns.values())))
    usual = {"range": [500] * count, "azimuth": [0] * count, "fov": [90] * count, "height": [4] * count}
    given = {name: cells for name, cells in (usual | columns).items() if cells is not None}
    return with_columns(given, **options)


@pytest.mark.parametrize(
    ("cell", "ends"),
    [
        ("30-105", ("30", "105")),
        ("104°\u201329°", ("104°", "29°")),
        ("104° (Wide) ~ 29° (Tele)", ("104°", "29°")),
        ("30 to 80 ft", ("30 ft", "80 ft")),
        ("29,5..104,2", ("29,5", "104,2")),
        ("Up to 30 m (98 ft)", ("30 m", "30 m")),
        ("1e-3", ("1e-3", "1e-3")),
        ("-5", ("-5", "-5")),
        ("1-2-3", ("1-2-3", "1-2-3")),
    ],
)
def test_the_ends_of_a_span(cell, ends):
    assert ends_of(cell) == ends


@pytest.mark.parametrize(
    "cell",
    [
        "H 87°, V 47°",
        "H: 87; V: 47; D: 104",
        "V 47, H 87",
        "H87°/V47°",
        "87 horizontal, 47 vertical",
        f"87° (H) {TIMES} 47° (V)",
        "87Hx47V",
        "87 x 47",
        "Diagonal FOV 104°, horizontal FOV 87°, vertical FOV 47°",
    ],
)
def test_both_openings_in_one_cell(cell):
    sensors, said = cameras({"fov": [cell, 60], "tilt": [5, None]})
    assert (sensors.fov.tolist(), sensors.vfov[0], said) == ([87, 60], 47, "")
    assert math.isnan(sensors.vfov[1])


@pytest.mark.parametrize(
    "cell", ["87/47", "D 104", "V 47", "H 87, H 47", "H 87, 47", "2.8 mm: H 87, 4 mm: H 60", "wide"]
)
def test_openings_in_doubt_are_refused(cell):
    assert openings_of(cell) == (cell, "")
    assert repr(cell) in refusal(cameras, {"fov": [cell]})


@pytest.mark.parametrize("names", [("FOV (H)", "FOV (V)"), ("Horizontal angle of view", "Vertical angle of view")])
def test_an_opening_a_column(names):
    sensors, said = cameras({names[0]: [87], names[1]: [47], "fov": None, "tilt": [5]})
    assert (sensors.fov[0], sensors.vfov[0], said) == (87, 47, "")


def test_an_installed_zoom_needs_its_setting():
    assert "one setting" in refusal(cameras, {"fov": ["104°-29°"]})


@pytest.mark.parametrize(
    ("cell", "width", "height"),
    [
        ("2688x1520", 2688, 1520),
        (f"2688 (H) {TIMES} 1520 (V)", 2688, 1520),
        ("4MP (2688*1520) @ 30 fps", 2688, 1520),
        ("1,920 x 1,080", 1920, 1080),
        ("1080p", 1920, 1080),
        ("2MP 1080P", 1920, 1080),
        ("4K", 3840, 2160),
        ("32x24", 32, 24),
    ],
)
def test_pixels_give_the_detail_and_the_vertical_opening(cell, width, height):
    for sensors, said in (
        cameras({"Resolution": [cell], "tilt": [10]}, detail=25),
        cameras({"tilt": [10]}, pixels=cell, detail=25),
    ):
        assert (sensors.pixels[0], said) == (width, "")
        # At 90° the picture is twice as wide as it is far.
        assert sensors.detail_range[0] == pytest.approx(width / 50)
        assert math.tan(math.radians(sensors.vfov[0] / 2)) == pytest.approx(height / width)


@pytest.mark.parametrize(
    "columns",
    [{"pixels": [cell]} for cell in ("4MP", "4 megapixels", 4, 2.1, "2K", "4 x 2560x1440", "1920x1080, 1280x720")]
    + [{"Resolution (MP)": [64]}],
)
def test_pixels_that_fix_no_width_are_refused_with_the_cure(columns):
    assert "2688x1520" in refusal(cameras, columns, detail=25)
    sensors, said = cameras(columns | {"tilt": [10]})
    assert math.isnan(sensors.vfov[0])
    assert "2688x1520" in said


@pytest.mark.parametrize(
    ("detail", "metres"),
    [("detect", 150), ("recognize", 28), ("identify", 14), ("overview", 187.5), ("validate", 7), (50, 70)],
)
def test_stated_distances_come_before_the_formula(detail, metres):
    dori = {"Detect (m)": [150], "Observation distance": [56], "Recognition range": [28], "Identify": [14]}
    sensors, said = cameras(dori | {"pixels": [3840], "range": None}, detail=detail)
    assert [sensors.range[0], sensors.rated_range[0], sensors.detail_range[0]] == pytest.approx([metres] * 3)
    assert (sensors.wind_sensitivity[0], said) == (0, "")


def test_a_radars_detection_range_is_no_stated_distance():
    sensors, said = cameras({"Detection range": [300], "range": None}, detail="identify")
    assert (sensors.range[0], sensors.detail_range[0]) == (300, math.inf)
    assert "not assured" in said


def test_a_thermal_cameras_distances_get_a_warning():
    assert "Johnson" in cameras({"pixels": [640], "fov": [25], "detect": [1000]}, detail="detect")[1]


def test_night():
    columns = {"IR Range": ["Up to 30 m (98 ft)", "40-60", None, "none", 900]}
    sensors, said = cameras(columns, night=True)
    assert (sensors.range.tolist(), said) == ([30, 40, 500, 0, 500], "")
    assert (sensors.lit_range.tolist(), set(sensors.rated_range)) == ([30, 40, math.inf, 0, 900], {500})
    sensors, said = cameras(columns)
    assert set(sensors.range) == {500}
    assert "'IR Range'" in said
    assert "`night`" in said


def test_by_night_a_bad_cell_never_passes_for_one_that_needs_no_light():
    assert "'far'" in refusal(cameras, {"night_range": ["far", 30]}, night=True)
    assert "no `night_range`" in cameras({"cost": [1]}, night=True)[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"tilt": ["down"]},
        {"tilt": [120]},
        {"Tilt (%)": [5]},
        {"tilt": [5], "Tilt (deg)": [6]},
        {"vfov": ["wide"]},
        {"vfov": [0]},
        {"night_range": ["yes"]},
        {"detect": ["people"]},
        {"identify": [-1]},
        {"VERT1": [-5], "VERT2": [10]},
        {"angle_up": ["steep"]},
    ],
)
def test_a_column_that_makes_no_sense_is_a_warning(columns):
    sensors, said = cameras(columns | {"pixels": [2500]}, detail=25)
    assert sensors.range[0] == pytest.approx(50)
    assert np.isnan([sensors.tilt, sensors.vfov, sensors.night_range, sensors.detect, sensors.identify]).all()
    assert "not read" in said
    assert any(name in said for name in columns)


def test_a_column_that_an_option_names_has_to_make_sense():
    assert "'down'" in refusal(cameras, {"pitch": ["down"]}, tilt="pitch")


@pytest.mark.parametrize(("columns", "words"), [({"tilt": [5]}, "no vfov"), ({"vfov": [30]}, "no tilt")])
def test_half_a_picture_is_a_warning(columns, words):
    assert words in cameras(columns)[1]


def test_negative_tilts_are_never_silently_upward():
    sensors, said = cameras({"tilt": [-10, 0]}, vfov=30)
    assert (sensors.tilt.tolist(), "taken as upward" in said) == ([-10, 0], True)
    assert cameras({"tilt": [-10, 5]}, vfov=30)[1] == ""
    sensors, said = cameras({"tilt": [-10], "model": ["a"], "mount_id": ["M1"]}, vfov=30)
    assert (sensors.tilt[0], said) == (-10, "")


def test_openstreetmaps_angle_is_downward():
    sensors, said = cameras({"camera:angle": ["30", "-15", "360", None]}, vfov=30)
    assert sensors.tilt.tolist() == pytest.approx([30, 15, math.nan, math.nan], nan_ok=True)
    assert "taken as downward" in said


@pytest.mark.parametrize("names", [("VERT1", "VERT2"), ("angle_up", "angle_down")])
def test_limits_of_elevation_all_round(names):
    sensors, said = cameras({names[0]: [10, 90, None], names[1]: [-5, -90, -30], "fov": [360] * 3})
    assert sensors.tilt.tolist() == pytest.approx([-2.5, math.nan, -30], nan_ok=True)
    assert sensors.vfov.tolist() == pytest.approx([15, math.nan, 120], nan_ok=True)
    assert said == ""


def test_a_sectors_picture_keeps_within_its_limits_of_elevation():
    random = np.random.default_rng(4)
    lower, upper = np.sort(random.uniform(-90, 90, (2, 60)), axis=0)
    fov = random.uniform(1, 179, 60)
    sensors, _ = cameras({"VERT1": list(upper), "VERT2": list(lower), "fov": list(fov)})
    bearing = np.radians(fov / 2 * random.uniform(-1, 1, (3000, 60)))
    elevation = random.uniform(-90, 90, (3000, 60))
    tilt, rise = np.radians(sensors.tilt), np.tan(np.radians(elevation))
    ahead = np.cos(bearing) * np.cos(tilt) - rise * np.sin(tilt)
    above = np.cos(bearing) * np.sin(tilt) + rise * np.cos(tilt)
    is_held = np.abs(above) <= ahead * np.tan(np.radians(sensors.vfov / 2))
    is_within = (lower <= elevation) & (elevation <= upper)
    assert not np.any(is_held & ~is_within)
    assert is_held.sum() > 0.8 * is_within.sum()


def test_heights_count_for_a_picture_or_a_detail():
    assert cameras({"tilt": [5], "vfov": [30]}, target_height=0)[0].height[0] == 4
    assert "2 m above the ground was assumed" in cameras({"tilt": [5], "vfov": [30], "height": None})[1]
    assert "2 m above the ground was assumed" in cameras({"pixels": [1920], "height": None}, detail=25)[1]
    assert "`target_height` has no effect" in cameras({"cost": [1]}, target_height=0)[1]


def test_the_targets_top():
    assert checked_options({"target_height": 0.5}).target_top == 0.5
    assert "target_top" not in checked_options({"target_height": 0.5}).plain()
    given = {"target_height": 0, "target_top": 1.8, "night": True}
    assert checked_options(given).plain().items() >= given.items()
    assert "below the `target_height`" in refusal(checked_options, {"target_top": 0.5})
    assert "True or False" in refusal(checked_options, {"night": "dusk"})
