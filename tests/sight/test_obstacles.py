"""Shadows of buildings and walls that similar triangles give, with the degenerate cases."""

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon, box

import perimeter_gis as pg
from tests.read.helpers import refusal
from tests.sight.helpers import hidden_from
from tests.sites import fence, layer, sensors_at

ALL = [(0, 100)]
SHED = box(45, 5, 55, 10)
COURT = box(30, 10, 70, 40) - box(40, 15, 60, 35)

CASES = {
    "a shed": ((50, 20), [SHED], [(40, 60)]),
    "a wall": ((50, 20), [LineString([(45, 10), (55, 10)])], [(40, 60)]),
    "an eye on the near wall": ((50, 5), [SHED], []),
    "an eye on the far wall": ((50, 10), [SHED], ALL),
    "an eye on a side wall": ((45, 7), [SHED], [(45, 100)]),
    "an eye on a near corner": ((45, 5), [SHED], []),
    "an eye on a far corner": ((45, 10), [SHED], [(45, 100)]),
    "an eye just inside": ((50, 5.4), [SHED], []),
    "an eye deep inside": ((50, 7.5), [SHED], ALL),
    "an eye deep inside a round tank": ((50, 30), [Point(50, 30).buffer(20)], ALL),
    "an eye deep inside a wing round a courtyard": ((50, 12), [COURT], ALL),
    "an eye on a thin wall": ((50, 10), [LineString([(40, 10), (60, 10)])], []),
    "a wall that points at the eye": ((50, 20), [LineString([(50, 5), (50, 15)])], []),
    "an eye on the fence": ((20, 0), [box(50, -5, 60, 5)], [(50, 100)]),
    "a wall across a fence that leads away": ((-10, 0), [LineString([(30, -1), (30, 1)])], [(30, 100)]),
    "a grazed wall on a fence that leads away": ((-10, 0), [box(30, 0, 40, 5)], []),
    "two solids that meet on a fence that leads away": ((-10, 0), [box(30, 0, 40, 5), box(30, -5, 40, 0)], [(30, 100)]),
    "a fence on a wall, from the front": ((50, 20), [box(20, -10, 80, 0)], []),
    "a fence on a wall, from behind": ((50, -20), [box(0, -10, 100, 0)], ALL),
    "a fence along a thin wall": ((50, 20), [LineString([(0, 0), (100, 0)])], []),
    "a sliver": ((50, 20), [box(20, -10, 80, 0.4)], []),
    "a shared wall": ((50, 20), [box(45, 5, 50, 10), box(50, 5, 55, 10)], [(40, 60)]),
    "corners that touch": ((50, 20), [box(45, 5, 50, 10), box(50, 10, 52, 15)], [(40, 58)]),
    "a courtyard": ((50, 25), [COURT], ALL),
    "a bow tie": ((50, 20), [Polygon([(45, 5), (55, 10), (55, 5), (45, 10)])], [(40, 60)]),
    "behind the eye and beyond the fence": ((50, 20), [box(0, 21, 100, 30), box(0, -9, 100, -1)], []),
}


@pytest.mark.parametrize(("eye", "obstacles", "expected"), CASES.values(), ids=CASES)
def test_what_is_too_tall_to_see_over(eye, obstacles, expected):
    found = np.ravel(hidden_from(eye, obstacles)).tolist()
    # A gap is split where its cause changes.
    assert [edge for edge in found if found.count(edge) == 1] == np.ravel(expected).tolist()


@pytest.mark.parametrize(("height", "expected"), [(8.99, [(43.33, 56.67)]), (9, []), (20, [])])
def test_a_roof_is_cleared_at_its_far_edge(height, expected):
    # The far edge is a quarter of the way from the target, so 3 m there needs 1 + 4 * 2 at the eye.
    found = hidden_from((50, 20), [SHED], 3, height=height)
    assert [pytest.approx(one, abs=0.02) for one in expected] == found


def test_a_taller_target_shows_over_a_wall():
    wall = [LineString([(45, 10), (55, 10)])]
    assert hidden_from((50, 20), wall, 2, target_height=1.9) == [(40, 60)]
    assert hidden_from((50, 20), wall, 2, target_height=2) == []


def test_a_sensor_above_a_roof_sees_over_its_edge():
    assert hidden_from((50, 7), [box(0, 5, 100, 10)], 3, height=3.81) == []
    assert hidden_from((50, 7), [box(0, 5, 100, 10)], 3, height=3.79) == ALL


def one_sensor(obstacles, eye=(50, 20), **options):
    return pg.solve(fence(100), sensors_at([eye], range=[500]), obstacles=obstacles, **options)


@pytest.mark.parametrize(
    ("obstacles", "eye", "words"),
    [
        (layer(SHED, Point(1, 1)), (50, 20), "points block nothing"),
        (layer(SHED), (50, 5.4), "nearest wall: S1"),
        (layer(SHED), (50, 7.5), "see nothing: S1"),
        (layer(SHED, height=[3]), (50, 20), "so 2 m above the ground was assumed"),
        (layer(SHED), (50, 20), "too tall to see over"),
        (layer(box(9000, 9000, 9010, 9010)), (50, 20), "no obstacle is anywhere near"),
    ],
)
def test_what_was_assumed_is_said(obstacles, eye, words):
    assert words in " ".join(one_sensor(obstacles, eye).warnings)


@pytest.mark.parametrize(("value", "words"), [(-3, "negative"), ("tall", "tall")])
def test_a_bad_height_is_refused(value, words):
    assert words in refusal(one_sensor, layer(SHED, height=[value]))


def test_several_layers_in_any_crs_with_a_filter_and_units(tmp_path):
    sheds = layer(SHED, box(70, 5, 80, 10), **{"height_ft": [30, 30], "built": [1, 0]})
    sheds.to_crs(4326).to_file(tmp_path / "sheds.gpkg")
    layer(LineString([(30, 10), (35, 10)]), built=[1]).to_file(tmp_path / "walls.shp")
    plan = one_sensor([tmp_path / "sheds.gpkg", tmp_path / "walls.shp"], obstacles_where="built = 1")
    assert plan.gaps[["start_m", "end_m"]].round(3).to_numpy().tolist() == [[10, 20], [40, 60]]
    assert plan.obstacles["height_m"].tolist() == pytest.approx([9.144, np.nan], nan_ok=True)


def test_a_drawn_footprint_is_taken_as_given():
    plan = pg.solve(fence(100), layer(shapely.box(-1, -1, 101, 30)), obstacles=layer(SHED))
    assert plan.status == "covered"


def test_the_room_in_a_sharp_corner_between_two_walls_is_not_inside_them():
    """The fence runs along one wall of a notch that narrows to nothing."""
    notch = shapely.box(-9, -9, 109, 9).difference(shapely.Polygon([(0, 0), (109, 0), (109, 0.5)]))
    assert hidden_from((100, 0.2), [notch]) == []


@pytest.mark.parametrize(("height", "metres"), [(11, 20), (46, 10), (100, 4)])
def test_a_wing_hides_a_fence_that_follows_a_wall_in_line_with_the_eye(height, metres):
    # The wing ends at x = 40, and is 9 m above the targets. Its shadow ends at x = 40 (height - 1) / (height - 10).
    building = box(30, -10, 40, 10) | box(40, -10, 80, 0)
    assert hidden_from((0, 0), [building], 10, line=[(40, 0), (60, 0)], height=height) == [(0, metres)]


@pytest.mark.parametrize(("height", "expected"), [(3.1, [(0, 20)]), (200, [])])
def test_no_line_slips_between_a_low_building_and_a_high_one(height, expected):
    obstacles = layer(box(10, -10, 80, 0), box(20, 0, 30, 10), height=[3, 30])
    sensors = sensors_at([(0, 0)], range=[100], height=[height])
    gaps = pg.solve(layer(LineString([(40, 0), (60, 0)])), sensors, obstacles=obstacles).gaps
    assert list(zip(gaps["start_m"].round(2), gaps["end_m"].round(2), strict=True)) == expected


@pytest.mark.parametrize("degrees", [-5, -0.8, -0.01, 0, 0.01, 0.1, 0.8, 0.9, 5])
@pytest.mark.parametrize("corners_every", [1000, 1])
@pytest.mark.parametrize("inside_by", [-2e-4, 0, 2e-4, 0.3])
def test_a_sensor_on_a_wall_sees_along_it_but_not_into_it(degrees, corners_every, inside_by):
    """The fence points at the sensor from beyond the building, which is on the side of positive angles."""
    building = shapely.segmentize(box(-10.5, -inside_by, 200, 50), corners_every)
    # A sensor that is well inside is moved onto the wall.
    eye_y = -inside_by if inside_by > 0.01 else 0
    line = [(x, eye_y + x * np.tan(np.radians(degrees))) for x in (210, 230)]
    hidden = sum(end - start for start, end in hidden_from((0, 0), [building], 20, line=line))
    assert hidden == pytest.approx(LineString(line).length if degrees > 0 else 0, abs=0.01)


def test_nothing_shows_through_a_roof_where_a_fence_leaves_a_solid_at_a_sharp_angle():
    # The fence gains 1 m on the wall in 100 m, so for 3 cm it is inside by less than the tolerance.
    line = [(0, 1), (200, -1)]
    sensors = sensors_at([(100, 30)], range=[500], height=[4])
    plan = pg.solve(layer(LineString(line)), sensors, obstacles=layer(box(-50, 0, 250, 20), height=[3]))
    assert plan.uncovered_m == pytest.approx(LineString(line).length, abs=1e-3)


@pytest.mark.parametrize(("height", "expected"), [(3, [(140, 180)]), (1, [])])
def test_a_thin_solid_on_the_fence_still_blocks_as_a_wall(height, expected):
    # The solid is nothing but slivers, on the near side of the fence. The far side is twice as far from the eye.
    line = [(0, 0), (100, 0), (100, -10), (0, -10)]
    assert hidden_from((50, 10), [box(40, -0.2, 60, 0.2)], height, line=line) == expected
