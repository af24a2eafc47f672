"""Each camera's picture against arithmetic. Sites are in plain metres, so north is exactly the y axis."""

import math

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.model.display.handover import MOST_SENSORS
from perimeter_gis.results.handover.lenses import Lens
from tests.export.advised import read_back
from tests.plain_watch import in_picture
from tests.sight.helpers import write_raster
from tests.sites import fence, layer, sensors_at

DRAWN = 1.5e-3
"""Of the picture's width. Shapes are simplified and rounded."""

FACING_THE_FENCE = {"range": 100, "azimuth": 180, "fov": 90, "vfov": 60, "tilt": 0, "height": 5}


def handover(site, sensors, **options):
    return pg.check(site, sensors, assume_crs="local", **options)._record.handover


def facing_the_fence(changes=None, **options):
    """From (20, 30), looking south at 40 m of fence. A metre there is 1/60 of the picture, and east is to the left."""
    (view,) = handover(
        fence(40, None), sensors_at([(20, 30)], None, **FACING_THE_FENCE | (changes or {})), **options
    ).views
    return view


def paths(sketch, *kinds):
    return [path for shape in sketch.shapes if shape.kind.endswith(kinds) for path in shape.paths]


def bounds(*some_paths):
    """Left, top, right and bottom."""
    vertices = np.concatenate(some_paths)
    return pytest.approx(
        [vertices.real.min(), vertices.imag.min(), vertices.real.max(), vertices.imag.max()], abs=DRAWN
    )


def at(east, north, up):
    """Where a point lies in the picture of `facing_the_fence`, by similar triangles."""
    ahead = 30 - north
    return [0.5 + 0.5 * (20 - east) / ahead, 0.5 * math.tan(math.radians(30)) + 0.5 * (5 - up) / ahead]


def pinhole(offset, bearing, tilt, fov, vfov):
    """The textbook camera: `offset` is east, north and up from the eye."""
    bearing, tilt = math.radians(bearing), math.radians(tilt)
    axis = np.array([math.sin(bearing) * math.cos(tilt), math.cos(bearing) * math.cos(tilt), -math.sin(tilt)])
    right = np.array([math.cos(bearing), -math.sin(bearing), 0])
    down = np.cross(axis, right)
    focal = 0.5 / math.tan(math.radians(fov / 2))
    return complex(0.5, focal * math.tan(math.radians(vfov / 2))) + focal * (offset @ right + 1j * offset @ down) / (
        offset @ axis
    )


def test_the_fence_lies_where_similar_triangles_put_it():
    picture = facing_the_fence().picture
    assert picture.height == pytest.approx(math.tan(math.radians(30)))
    assert bounds(*paths(picture, "stretch")) == [*at(40, 0, 0), *at(0, 0, 0)]
    assert bounds(*paths(picture, "fence")) == [*at(40, 0, 2), *at(0, 0, 0)]
    assert bounds(*paths(picture, "ground")) == [0, picture.height / 2, 1, picture.height]


def test_the_band_lies_on_the_ground_on_both_sides_of_an_open_line():
    picture = facing_the_fence(band_inside=3).picture
    assert bounds(*paths(picture, "own band")) == [at(40, 3, 0)[0], at(0, -3, 0)[1], *at(0, 3, 0)]


@pytest.mark.parametrize("seed", range(6))
def test_the_figures_stand_where_a_textbook_camera_has_them(seed):
    rng = np.random.default_rng(seed)
    eye = np.array([rng.uniform(-30, -20), rng.uniform(-9, 9), rng.uniform(3, 9)])
    aim = {"azimuth": rng.uniform(80, 100), "tilt": rng.uniform(2, 15), "fov": rng.uniform(90, 119), "vfov": 70}
    sensors = sensors_at([eye[:2]], None, range=200, height=eye[2], pixels=2000, **aim)
    (view,) = handover(fence(60, None), sensors).views
    far, near = paths(view.picture, "person")
    for figure, end, east in zip((near, far), view.ends, (0.01, 59.99), strict=True):
        foot, target, head = (np.array([east, 0, up]) - eye for up in (0, 1, 1.8))
        assert figure.imag.max() == pytest.approx(pinhole(foot, *aim.values()).imag, abs=DRAWN)
        assert figure[figure.imag.argmin()] == pytest.approx(pinhole(head, *aim.values()), abs=DRAWN)
        assert end.distance == pytest.approx(np.hypot(*foot[:2]))
        width = 2 * np.linalg.norm(target) * math.tan(math.radians(aim["fov"] / 2))
        assert end.density == pytest.approx(2000 / width)


@pytest.mark.parametrize(
    ("fov", "vfov", "tilt"), [(16, 9, 4), (95, 52, 30), (120, 100, 60), (60, 40, -80), (200, 50, 10)]
)
def test_a_lens_holds_the_directions_that_the_picture_does(fov, vfov, tilt):
    rng = np.random.default_rng(fov)
    azimuth = rng.uniform(-1, 1, 3000) * min(180, 3 * fov)
    elevation = np.clip(rng.uniform(-1, 1, 3000) * vfov - tilt, -89, 89)
    lens = Lens(fov, vfov, tilt)
    is_clear = shapely.distance(lens.outline.boundary, shapely.points(azimuth, elevation)) > 0.2
    held = shapely.contains_xy(lens.outline, azimuth, elevation)
    offset = 1j * np.exp(-1j * np.radians(azimuth))
    expected = in_picture(offset, np.tan(np.radians(elevation)), 0, tilt, fov, vfov) & (
        np.abs(azimuth) <= fov / 2 + 360 * (fov < 180)
    )
    assert (held == expected)[is_clear].all()
    places = lens.project((azimuth + 1j * elevation)[held & is_clear])
    assert len(places) > 100
    assert shapely.contains_xy(shapely.box(0, 0, 1, lens.height), places.real, places.imag).all()


def test_a_building_hides_the_fence_and_a_lower_one_in_front_of_it():
    tall, low, behind = shapely.box(18, 15, 22, 17), shapely.box(26, 18, 28, 20), shapely.box(19, 5, 21, 7)
    picture = facing_the_fence(obstacles=layer(tall, low, behind, crs=None, height=[7, 2, 3])).picture
    walls = sorted(paths(picture, "wall"), key=lambda path: path.real.min())
    assert len(walls) == 3  # Two of the low one, and the front of the tall one.
    assert bounds(walls[-1]) == [*at(22, 17, 7), *at(18, 17, 0)]
    assert bounds(*paths(picture, "roof")) == [at(28, 20, 2)[0], *at(26, 18, 2)[::-1], at(28, 20, 2)[1]]
    assert not any(np.any(np.abs(path.real - 0.5) < 0.07) for path in paths(picture, "fence", "post", "gap", "stretch"))


def test_an_obstacle_of_no_height_runs_off_the_top():
    picture = facing_the_fence(obstacles=layer(shapely.LineString([(18, 15), (22, 15)]), crs=None)).picture
    assert bounds(*paths(picture, "tall wall")) == [at(22, 15, 0)[0], 0, *at(18, 15, 0)]


def test_a_low_wall_hides_the_legs_of_a_figure():
    """Over a wall 2.9 m high, half-way, the eye sees down to 0.8 m."""
    wall = layer(shapely.LineString([(-20, 15), (60, 15)]), crs=None, height=[2.9])
    picture = facing_the_fence(obstacles=wall).picture
    assert [figure.imag.max() for figure in paths(picture, "person")] == pytest.approx(
        [at(0, 0, 0.8)[1]] * 2, abs=DRAWN
    )
    assert not paths(picture, "stretch")


def test_a_panorama_has_north_in_the_middle_and_a_degree_is_a_degree():
    sensors = sensors_at([(-10, -10)], None, range=100, tilt=10, vfov=90, height=5)
    (view,) = handover(fence(20, None), sensors).views
    left, right = 45, math.degrees(math.atan2(30, 10))
    low, high = (math.degrees(math.atan2(5, math.hypot(east, 10))) for east in (10, 30))
    assert view.picture.height == 0.25
    assert bounds(*paths(view.picture, "stretch")) == [
        0.5 + left / 360,
        (35 + high) / 360,
        0.5 + right / 360,
        (35 + low) / 360,
    ]
    assert {label.text: label.at.real for label in view.picture.labels if label.kind == "note"} == {
        "N": 0.5,
        "E": 0.75,
        "S": 0,
        "W": 0.25,
    }


def test_stated_distances_come_before_the_pixels():
    """125 px/m hold to 24 m, so the nearest target, 30 m off and 4 m down, gets 99."""
    view = facing_the_fence({"pixels": 9000, "recognise": 24}, detail=25)
    assert view.ends[0].density == pytest.approx(125 * 24 / math.hypot(30, 4))
    assert view.picture.labels[-1].text == "Near: 30 m, 99 px/m"


def test_the_key_map_has_north_up():
    key_map = facing_the_fence().key_map
    (camera,) = paths(key_map, "camera")
    # The 40 m of fence fill 0.7 of its side.
    assert camera[:-1].mean() == pytest.approx(complex(0.5, 0.5 - 15 * 0.7 / 40), abs=DRAWN)
    assert bounds(*paths(key_map, "stretch")) == [0.15, 0.5 + 15 * 0.7 / 40, 0.85, 0.5 + 15 * 0.7 / 40]


@pytest.fixture
def hills(tmp_path):
    """Level at 100 m in cells of 5 m, but for a plateau 60 m higher from 600 m south of the camera."""
    heights = np.full((200, 400), 100.0)
    heights[126:] = 160
    return write_raster(tmp_path / "hills.tif", heights, -1000, 62.5, (5, 5))


def test_the_skyline_is_that_of_hills_far_beyond_the_site(hills):
    plan = pg.check(fence(40), sensors_at([(20, 30)], **FACING_THE_FENCE), terrain=hills)
    (view,) = plan._record.handover.views
    assert min(path.imag.min() for path in paths(view.picture, "ground")) == pytest.approx(
        at(20, -570, 60)[1], abs=DRAWN
    )
    assert bounds(*paths(view.picture, "stretch")) == [*at(40, 0, 0), *at(0, 0, 0)]


@pytest.mark.parametrize("raster", ["terrain", "surface"])
def test_a_bank_or_a_hedge_hides_the_fence_behind_it(tmp_path, raster):
    level = np.zeros((100, 200))
    bank = level.copy()
    bank[33:37, 70:] = 6
    rasters = {
        "terrain": write_raster(tmp_path / "level.tif", level),
        raster: write_raster(tmp_path / "bank.tif", bank),
    }
    plan = pg.check(fence(40), sensors_at([(20, 30)], **FACING_THE_FENCE), band_inside=2, **rasters)
    picture = plan._record.handover.views[0].picture
    shown = np.concatenate(paths(picture, "fence", "post", "band"))
    assert (shown.real.min(), shown.real.max()) == pytest.approx((0.5, at(0, 2, 0)[0]), abs=0.02)
    assert bool(paths(picture, "canopy")) == (raster == "surface")


def test_a_saved_plan_is_drawn_on_its_own_terrain_or_not_at_all(hills, tmp_path):
    plan = pg.check(fence(40), sensors_at([(20, 30)], **FACING_THE_FENCE), terrain=hills)
    assert read_back(plan, tmp_path).explore().html.count('"picture":') == 1
    (tmp_path / "elsewhere").mkdir()
    moved = read_back(plan, tmp_path / "elsewhere")
    assert (moved._record.handover.views, moved._record.handover.crossings) == ((), ())
    assert "hills.tif is not beside it" in moved.explore().html
    assert str(tmp_path) not in moved.explore().html


def test_only_cameras_have_views():
    shapes = *shapely.points([(10, 9)] * 3), shapely.box(0, -5, 40, 5)
    sensors = layer(*shapes, crs=None, range=[50, 50, 5, None], fov=[360, 80, 80, None], azimuth=[None, 180, 0, None])
    views = handover(fence(40, None), sensors).views
    assert [(view.row, len(view.ends)) for view in views] == [(1, 2), (2, 0)]
    assert {"person", "near person"} <= {shape.kind for shape in views[0].picture.shapes}


def test_sensors_that_are_only_switched_on_have_views_if_they_are_tilted():
    tilted = sensors_at([(20, 30)], **FACING_THE_FENCE)
    assert len(pg.solve(fence(40), tilted)._record.handover.views) == 1
    assert not pg.solve(fence(40), tilted.drop(columns=["tilt", "vfov"]))._record.handover.views


def test_a_large_plan_has_none_and_says_so():
    xy = [(x, 5) for x in range(MOST_SENSORS + 1)]
    large = handover(fence(500, None), sensors_at(xy, None, **FACING_THE_FENCE))
    assert (large.views, large.crossings) == ((), ())
    assert "no panels" in large.missing
