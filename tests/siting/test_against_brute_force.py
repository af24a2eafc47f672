"""Small designs, against searches that share no code with the product."""

import heapq
import itertools
import math

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from benchmarks import plain_sight
from tests.sight.helpers import random_town
from tests.sites import ORIGIN, fence, layer, square
from tests.siting.helpers import CAMERAS, catalogue, posts

LENGTH = 100


def cheapest_at_any_bearing(xy, models, pole, room):
    """On a straight fence, each next camera is best turned so that its edge meets the end of what is seen."""
    queue, visited = [(0.0, 0.0, (0,) * len(xy))], set()
    while queue:
        cost, reached, load = heapq.heappop(queue)
        if reached >= LENGTH:
            return cost
        for (mount, (x, y)), model in itertools.product(enumerate(xy), models.itertuples()):
            half_chord = math.sqrt(max(model.range**2 - y**2, 0))
            if load[mount] < room and x - half_chord <= reached < x + half_chord:
                edge = math.atan2(reached - x, y) + math.radians(model.fov)
                further = min(x + half_chord, x + y * math.tan(edge) if edge < math.pi / 2 else math.inf)
                state = further, (*load[:mount], load[mount] + 1, *load[mount + 1 :])
                if state not in visited:
                    visited.add(state)
                    heapq.heappush(queue, (cost + model.cost + pole * (not load[mount]), *state))
    return math.inf


@pytest.mark.parametrize(("pole", "room"), [(0, None), (7, None), (7, 2)])
@pytest.mark.parametrize("seed", range(6))
def test_turned_cameras_on_a_straight_fence(seed, pole, room):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(10, 100, 20) + rng.uniform(-8, 8, 5), rng.uniform(3, 14, 5)])
    models = catalogue(("a", 5, rng.uniform(40, 70), rng.uniform(25, 50)), ("b", 3, rng.uniform(24, 35), 95))
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=pole, max_per_mount=room)
    least = cheapest_at_any_bearing(xy, models, pole, room or math.inf)
    assert (plan.status, plan.cost, plan.lower_bound, plan.optimal) == ("covered", least, least, True)
    assert plan.mounts["sensors"].max() <= (room or math.inf)


def every_choice(xy, models, pole, depth=1, room=math.inf):
    """The cost and the metres watched of every way to put all-round models on mounts beside a straight fence."""
    offers = [(mount, model) for mount in range(len(xy)) for model in models.itertuples()]
    half = np.array([math.sqrt(model.range**2 - xy[mount][1] ** 2) for mount, model in offers])
    centre = np.array([xy[mount][0] for mount, _ in offers])
    cuts = np.unique(np.clip([0, LENGTH, *(centre - half), *(centre + half)], 0, LENGTH))
    sees = np.abs((cuts[1:] + cuts[:-1]) / 2 - centre[:, None]) <= half[:, None]
    counts = np.array(list(itertools.product(range(depth + 1), repeat=len(offers))))
    load = counts.reshape(len(counts), len(xy), -1).sum(axis=2)
    cost = counts @ [model.cost for _, model in offers] + pole * (load > 0).sum(axis=1)
    fits = load.max(axis=1) <= room
    return cost[fits], ((counts @ sees >= depth) @ np.diff(cuts))[fits]


def all_round_site(seed):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(12, 100, 25) + rng.uniform(-4, 4, 4), rng.uniform(0, 6, 4)])
    return xy, catalogue(("small", 3, rng.uniform(11, 16)), ("large", 7, rng.uniform(22, 34)))


@pytest.mark.parametrize(("depth", "room"), [(1, None), (2, None), (2, 1), (2, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_redundancy_and_room_on_the_mounts(seed, depth, room):
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, 4, depth, room or math.inf)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=4, redundancy=depth, max_per_mount=room)
    assert LENGTH - plan.uncovered_m == pytest.approx(watched.max(), abs=0.01)
    assert (plan.cost, plan.optimal) == (cost[watched > watched.max() - 1e-6].min(), True)


@pytest.mark.parametrize("budget", [0, 8, 15, 22])
@pytest.mark.parametrize("seed", range(4))
def test_a_budget(seed, budget):
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, 4)
    most = watched[cost <= budget].max()
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=4, budget=budget)
    assert (LENGTH - plan.uncovered_m, plan.length_bound_m) == pytest.approx((most, most), abs=0.01)
    assert (plan.cost, plan.optimal) == (cost[watched > most - 1e-6].min(), True)
    assert set(plan.gaps["cause"]) <= {"left_out"}


@pytest.mark.parametrize("target", [0.2, 0.55, 0.9])
@pytest.mark.parametrize("seed", range(4))
def test_a_target(seed, target):
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, 4)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=4, target=target)
    assert (plan.cost, plan.optimal) == (cost[watched >= target * LENGTH].min(), True)
    assert plan.uncovered_m <= (1 - target) * LENGTH + 0.01


def test_turned_cameras_under_a_budget_claim_no_proof():
    plan = pg.design(square(60), CAMERAS, spacing=30, time_limit=4, budget=20)
    assert (plan.status, plan.optimal) == ("partial", False)
    assert plan.cost <= 20
    assert 240 - plan.uncovered_m >= 240 * 0.3


def most_watched_by_few(xy, models, budget):
    """The metres of a 60 m square that up to three cameras can watch: every whole bearing, and points 0.25 m apart."""
    points = shapely.get_coordinates(shapely.box(0, 0, 60, 60).exterior.interpolate(np.arange(0.125, 240, 0.25)))
    offsets = (points - np.array(xy)[:, None]) @ [1, 1j]  # mounts by points
    off_axis = np.abs(np.angle(offsets * np.exp(-1j * np.radians(np.arange(360)))[:, None, None], deg=True))
    views = {}
    for model in models.itertuples():
        in_range = (np.abs(offsets) >= model.min_range) & (np.abs(offsets) <= model.range)
        seen = np.unique(((off_axis <= model.fov / 2) & in_range).reshape(-1, len(points)), axis=0).astype("float32")
        is_within_another = (seen @ seen.T == seen.sum(axis=1)).sum(axis=0) > 1
        views[model.cost] = seen[~is_within_another]
    most = 0
    for prices in itertools.combinations_with_replacement([0, *views], 3):
        if sum(prices) <= budget:
            first, second, third = (1 - views.get(price, np.zeros((1, len(points)), "float32")) for price in prices)
            most = max(most, len(points) - min(((second * unseen) @ third.T).min() for unseen in first))
    return most / 4


def test_a_proof_for_a_target_with_turned_cameras():
    """No camera costs under 4, so less than 16 buys three at most."""
    xy = [(2, 2), (58, 2), (58, 58), (2, 58), (2, 6)]
    plan = pg.design(square(60), CAMERAS, mounts=posts(xy), target=0.6)
    assert (plan.status, plan.cost, plan.optimal) == ("partial", 16, True)
    assert 240 - plan.uncovered_m >= 144 - 0.01
    assert most_watched_by_few(xy, CAMERAS, 15) < 144 <= most_watched_by_few(xy, CAMERAS, 16)


@pytest.mark.parametrize("seed", range(4))
def test_plain_rays_agree_with_a_design_among_buildings(seed):
    shapes, heights = random_town(np.random.default_rng(seed))
    obstacles = layer(*shapes, height=np.where(np.isinf(heights), np.nan, heights))
    plan = pg.design(square(100), CAMERAS.assign(height=4), obstacles=obstacles, spacing=25, time_limit=3)
    points, _ = plain_sight.samples(plan.perimeter.geometry.iloc[0], 0.1)
    ground = plain_sight.Ground(shapely.transform(shapes, lambda xy: xy + ORIGIN), heights)
    unseen = np.delete(points, np.concatenate(plain_sight.sees(points, plan.selected, ground)), axis=0)
    # A sliver that the fence cuts from a building is dropped, and the plain rays do not know that.
    solids = shapely.union_all([*plan.gaps.geometry, *ground.shapes[ground.solid]])
    assert (shapely.distance(shapely.points(unseen), solids) < 0.6).all()
    assert len(unseen) < len(points) / 4


def test_a_search_that_is_stopped_has_a_sound_design_and_no_proof():
    plan = pg.design(square(200), CAMERAS, mount_cost=15, time_limit=0)
    assert (plan.status, plan.optimal, plan.lower_bound < plan.cost) == ("covered", False, True)
    assert pg.solve(square(200), plan.selected).status == "covered"
