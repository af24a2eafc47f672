"""Shadows for a sensor that may be out of place, beside arithmetic and beside rays from many places."""

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import perimeter_gis as pg
from perimeter_gis.coverage.sight.obstacles.penumbras import Penumbras
from perimeter_gis.coverage.sight.spans import Spans
from tests import plain_watch
from tests.random_sites import seeds
from tests.sight.exact_rays import ExactSite
from tests.sight.helpers import hidden_from, is_within
from tests.sight.test_against_rays import CHAINAGE, LINE, POINTS, scenery
from tests.sites import ORIGIN, fence, layer, sensors_at

WALL = LineString([(45, 10), (55, 10)])
HALF_PENUMBRA = 5 + 10 * np.tan(np.arctan(5 / 10) + np.arcsin(1 / np.hypot(5, 10)))
"""On the fence, from within 1 m of (50, 20)."""


def test_a_shadow_widens_to_the_crossed_tangents():
    (gap,) = hidden_from((50, 20), [WALL], position_error=1)
    assert gap == pytest.approx((50 - HALF_PENUMBRA, 50 + HALF_PENUMBRA), abs=0.006)


@pytest.mark.parametrize(("height", "top", "needed"), [(2, 3, 3 + 2 * 11 / 10 - 2), (0.5, 0.9, 0)])
def test_a_wall_is_seen_over_from_the_worst_place(height, top, needed):
    """From above, that is the farthest: 11 m from the wall. From below it is the nearest, where 9 m are too few."""
    wall = layer(LineString([(-99, 10), (99, 10)]), height=[top])
    plan = pg.solve(fence(10), sensors_at([(5, 20)], range=80, height=height), obstacles=wall, position_error=1)
    assert plan.gaps["raise_m"].tolist() == pytest.approx([needed or top - 0.1 * 9 / 10 - height], abs=2e-3)


@pytest.mark.parametrize("error", [1, 1.5])
def test_what_is_within_the_error_is_judged_from_the_place_as_given(error):
    beside = [box(51, 10, 60, 30), LineString([(49, 15), (49, 30)])]
    assert hidden_from((50, 20), beside, position_error=error) == hidden_from((50, 20), beside) == [(0, 46), (52, 100)]


def test_a_wall_just_beyond_the_error_hides_all_that_lies_past_its_line():
    assert hidden_from((50, 20), [box(51.001, 10, 60, 30)], position_error=1) == [(51, 100)]


@pytest.mark.parametrize("height", [2, 30])
def test_a_fence_on_a_wall_is_lost_once_the_sensor_may_stand_behind_the_line_of_that_wall(height):
    store = [box(40, 0, 60, 10)]
    assert hidden_from((0, -1.1), store, 3, height=height, position_error=1) == []
    (gap,) = hidden_from((0, -0.9), store, 3, height=height, position_error=1)
    assert gap[0] == 40
    assert gap[1] >= 60


def test_a_thin_wall_on_the_fence_never_hides_it():
    assert hidden_from((0, 0.5), [LineString([(40, 0), (60, 0)])], position_error=1) == []


def test_sensors_share_shadows_only_if_they_have_one_place_height_and_error():
    sensors = sensors_at(
        [(50, 20)] * 5, range=[30, 80, 80, 80, 25], height=[2, 2, 6, 2, 2], position_error=[0, 0, 0, 1, 0]
    )
    options = {"obstacles": layer(WALL, height=[3]), "status": "required"}
    together = pg.solve(fence(100), sensors, **options).arcs.groupby("sensor_id")["length_m"].sum()
    assert together.tolist() == pytest.approx([2 * 500**0.5 - 20, 80, 100, 100 - 2 * HALF_PENUMBRA, 10], abs=0.01)


def is_hidden_from_some(eyes, occluder, at, z):
    """Whether the ray from any of the eyes to each point crosses the occluder below its top."""
    start, end, start_z, end_z = occluder
    # Shape (eyes, points). In the frame of a ray, it runs along the real axis from 0 to 1.
    first = (start - eyes[:, None]) / (at - eyes[:, None])
    second = (end - eyes[:, None]) / (at - eyes[:, None])
    share = first.imag / (first.imag - second.imag)
    along = first.real + share * (second - first).real
    crosses = (share >= 0) & (share <= 1) & (along > 0) & (along < 1)
    return (crosses & (along * z < start_z + share * (end_z - start_z))).any(axis=0)


def test_one_penumbra_is_what_some_eye_of_the_disc_cannot_see():
    rng = np.random.default_rng(0)
    rim = np.exp(2j * np.pi * np.arange(60_000) / 60_000)
    share = np.linspace(0, 1, 60)
    partly_hidden = 0
    for trial in range(700):
        start = rng.uniform(1.2, 6) + 0j
        # Some point at the disc, some are level, and some slope down through the level of the eye.
        end = start + rng.uniform(0.5, 6) * np.exp(1j * rng.uniform(0, 0.3 if trial % 3 == 0 else np.pi))
        start_z, end_z = rng.uniform(-2, 2, 2) if trial % 2 else np.full(2, rng.uniform(-2, 2))
        if shapely.Point(0, 0).distance(LineString([(start.real, 0), (end.real, end.imag)])) < 1.05:
            continue
        occluder = (start, end, start_z, end_z)
        ends = rng.uniform(1, 4, 2) * rng.choice([start, end], 2) + rng.normal(0, 3, (2, 2)) @ [1, 1j]
        heights = rng.uniform(0.5, 4, 2) * rng.choice([start_z, end_z], 2)
        one = np.zeros(1, int)
        penumbra = Penumbras.of(
            Spans(one, *np.array(occluder[:2])[:, None], *np.array(occluder[2:])[:, None]), one + 1.0
        )
        _, low, high = penumbra.clip(one, Spans(one, *ends[:, None], *heights[:, None]))
        found = (share >= low.min(initial=2)) & (share <= high.max(initial=-1))
        points = np.interp(share, [0, 1], ends), np.interp(share, [0, 1], heights)
        is_hidden = is_hidden_from_some(rim[::200], occluder, *points)
        assert not (is_hidden & ~found).any()
        # The eyes that cannot see a point may be only a thin strip of the disc, and none on the occluder's own line.
        is_in_line = np.abs(np.sin(np.angle((points[0] - start) / (end - start)))) < 0.005
        in_doubt = found & ~is_hidden & ~is_in_line
        assert is_hidden_from_some(1.001 * rim, occluder, *(one[in_doubt] for one in points)).all()
        partly_hidden += 0 < found.sum() < len(share)
    assert partly_hidden > 250


def seen_by_rays(sensor, ground, points, error):
    place = np.array(sensor.geometry.coords[0]) - ORIGIN
    seen = np.hypot(*(points - place).T) <= sensor.range - error
    seen[seen] = plain_watch.in_sight(place, sensor.height, error, points[seen], ground, 1.0)
    return seen


def with_errors(seed, kinds, folder):
    """A few sensors of some random scenery, none of which has an obstacle at about the distance of its error."""
    sensors, options, ground = scenery(seed, kinds, folder)
    error = np.random.default_rng(seed).uniform(0.2, 3, len(sensors))
    apart = shapely.distance(sensors.translate(*-ORIGIN).to_numpy()[:, None], ground.shapes)
    is_clear_cut = (np.abs(apart / error[:, None] - 1) > 0.06).all(axis=1)
    return sensors.assign(position_error=error)[is_clear_cut].iloc[:3], options, ground


@pytest.mark.parametrize("kinds", ["obstacles", "obstacles terrain"])
@pytest.mark.parametrize("seed", range(3))
def test_each_sensors_stretches_are_what_rays_see_from_all_round(seed, kinds, tmp_path):
    sensors, options, ground = with_errors(seed, kinds, tmp_path)
    arcs = pg.solve(layer(LINE), sensors, status="required", **options).arcs
    for sensor in sensors.itertuples():
        own = arcs[arcs["sensor_id"] == sensor.id]
        is_claimed = is_within(own, CHAINAGE[::2], -0.01)
        assert seen_by_rays(sensor, ground, POINTS[::2][is_claimed], sensor.position_error).all()
        is_given_up = ~is_within(own, CHAINAGE[::2], 0.01)
        assert not seen_by_rays(sensor, ground, POINTS[::2][is_given_up], 1.05 * sensor.position_error).any()


@pytest.mark.parametrize("kinds", ["obstacles", "obstacles terrain"])
@pytest.mark.parametrize("seed", range(10, 12))
def test_a_drawn_footprint_is_what_is_surely_seen(seed, kinds, tmp_path):
    sensors, options, ground = with_errors(seed, kinds, tmp_path)
    points = np.random.default_rng(seed).uniform(0, 100, (1200, 2))
    for sensor, outline in zip(sensors.itertuples(), pg.footprints(sensors, **options).geometry, strict=True):
        assert outline.is_valid
        drawn = shapely.contains_xy(outline, *(points + ORIGIN).T)
        seen = seen_by_rays(sensor, ground, points, sensor.position_error)
        on_terrain = "terrain" in kinds
        assert (drawn & ~seen).sum() <= 0.005 * seen.sum() * on_terrain
        assert (drawn & seen).sum() >= (0.6 if on_terrain else 0.97) * seen.sum()


def test_culling_keeps_a_hut_that_is_only_in_the_way_from_the_rim_of_the_disc():
    """The sheds are there to make culling worth its while. The hut is off every line from the place as given."""
    sheds = [box(x, 3, x + 0.1, 3.1) for x in range(60, 90)]
    hut = box(46.5, 30, 46.7, 30.2)
    line = LineString([(50, 0), (54, 0), (54, -1), (100, -1)])
    eye = shapely.Point(50, 40)
    obstacles = [hut, *sheds]
    plan = pg.solve(layer(line), sensors_at([(50, 40)], range=200), obstacles=layer(*obstacles), position_error=5)
    along = np.linspace(0.01, line.length - 0.01, 500)
    fans = shapely.convex_hull(shapely.union(shapely.line_interpolate_point(line, along), eye.buffer(5, 256)))
    assert shapely.intersects(fans[0], hut)
    assert (is_within(plan.gaps, along) == shapely.intersects(fans, shapely.union_all(obstacles))).all()


@pytest.mark.parametrize("seed", seeds(4))
def test_no_ray_is_blocked_where_walls_fences_and_tangents_coincide(seed):
    """On a grid, obstacles touch each other, lie along the fence, and point at the rim of the disc."""
    rng = np.random.default_rng(seed)
    corners = rng.integers(0, 12, (7, 2))
    far_corners = corners + rng.integers(1, 4, (7, 2))
    shapes = [box(*one, *other) for one, other in zip(corners[:4], far_corners[:4], strict=True)]
    shapes += [
        LineString([(x, y), (far_x, y), (far_x, far_y)]) for x, y, far_x, far_y in np.c_[corners, far_corners][4:]
    ]
    heights = rng.choice([1, 2, 3, np.inf], 7)
    line = LineString([(0, 4), (12, 4), (12, 10), (3, 10), (3, 0)])
    eyes = [eye for eye in rng.integers(-2, 15, (9, 2)) if shapely.distance(shapes, shapely.Point(eye)).min() > 1]
    sensors = sensors_at(eyes, range=99, height=rng.choice([1, 2, 6], len(eyes)), position_error=1)
    obstacles = layer(*shapes, height=np.where(np.isinf(heights), np.nan, heights))
    arcs = pg.solve(layer(line), sensors, obstacles=obstacles, status="required").arcs
    site = ExactSite(shapes, heights)
    chainage = np.arange(1 / 64, line.length, 0.5)
    points = np.round(shapely.get_coordinates(shapely.line_interpolate_point(line, chainage)) * 64) / 64

    def sees_from_all_round(eye, height, point, error, sides=16):
        rim = np.exp(2j * np.pi * np.arange(sides) / sides)
        places = np.round((complex(*eye) + error * rim) * 4096) / 4096
        return all(site.sees((place.real, place.imag), height, point, 1) for place in places)

    for eye, sensor in zip(eyes, sensors.itertuples(), strict=True):
        own = arcs[arcs["sensor_id"] == sensor.id]
        assert all(
            sees_from_all_round(eye, sensor.height, one, 0.999) for one in points[is_within(own, chainage, -0.01)]
        )
        given_up = points[~is_within(own, chainage, 0.01)]
        in_doubt = [one for one in given_up if sees_from_all_round(eye, sensor.height, one, 1.01)]
        assert not any(sees_from_all_round(eye, sensor.height, one, 1.01, sides=3000) for one in in_doubt)


@pytest.mark.parametrize("seed", range(22, 25))
def test_the_advised_height_closes_its_gap_from_all_round_and_a_little_less_does_not(seed, tmp_path):
    sensors, options, ground = with_errors(seed, "obstacles", tmp_path)
    sensors = sensors.iloc[:2].assign(height=1.5, range=200)
    gaps = pg.solve(layer(LINE), sensors, **options).gaps
    advised = gaps[gaps["raise_m"].notna()]
    assert len(advised)
    for gap in advised.itertuples():
        along = np.linspace(gap.start_m + 1e-3, gap.end_m - 1e-3, 60)
        points = shapely.get_coordinates(shapely.line_interpolate_point(LINE, along))
        (sensor,) = sensors[sensors["id"] == gap.nearest_id].itertuples()
        raised = sensor._replace(height=1.5 + gap.raise_m + 1e-3)
        assert seen_by_rays(raised, ground, points, sensor.position_error).all()
        if gap.raise_m > 0.2:
            too_low = sensor._replace(height=1.5 + 0.9 * gap.raise_m - 0.05)
            assert not seen_by_rays(too_low, ground, points, sensor.position_error).all()
