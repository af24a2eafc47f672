"""What a design claims, against brute force: with searches cut short, useless sensors on offer, and extreme prices."""

import itertools
import math

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import tuning
from perimeter_gis.solver.mounts.deepening import Deepening
from perimeter_gis.solver.mounts.fixed_charge import FixedChargeCover
from perimeter_gis.solver.mounts.label_setting import fronts_of
from perimeter_gis.solver.mounts.visits import Visits
from perimeter_gis.solver.partial import budgets
from tests.random_sites import seeds
from tests.sites import fence, layer, sensors_at
from tests.siting.helpers import CAMERAS, catalogue, posts
from tests.siting.test_against_brute_force import LENGTH, all_round_site, cheapest_at_any_bearing, every_choice
from tests.solver.test_proofs import problem_of


@pytest.fixture(params=["no time", "no branch and cut", "finished"])
def limit(request, monkeypatch):
    """The options of a search that ends at one of three points."""
    if request.param == "no branch and cut":
        monkeypatch.setattr(budgets.PartialSearch, "_branch_and_cut", lambda *_: None)
    return {"time_limit": 0 if request.param == "no time" else 600}, request.param == "finished"


@pytest.mark.parametrize(("pole", "depth", "room"), [(0, 1, None), (4, 1, 1), (4, 2, None), (0, 2, 1)])
@pytest.mark.parametrize("seed", seeds(3))
def test_a_budget_has_a_design_and_true_bounds_however_it_ends(seed, pole, depth, room, limit):
    options, is_finished = limit
    xy, models = all_round_site(seed)
    budget = (14, 20, 27)[seed % 3]
    cost, watched = every_choice(xy, models, pole, depth, room or math.inf)
    most = watched[cost <= budget].max()
    site = {"mounts": posts(xy), "mount_cost": pole, "redundancy": depth, "max_per_mount": room}
    plan = pg.design(fence(LENGTH), models, budget=budget, **site, **options)
    length = LENGTH - plan.uncovered_m
    assert plan.cost <= budget
    assert length >= most / 2
    assert plan.length_bound_m >= most - 0.01
    assert plan.lower_bound <= cost[watched >= length - 1e-6].min() + 1e-6
    assert plan.optimal or not is_finished
    if plan.optimal:
        assert (length, plan.cost) == pytest.approx((most, cost[watched > most - 1e-6].min()), abs=0.01)


@pytest.mark.parametrize(("pole", "depth", "room"), [(0, 1, None), (4, 2, None), (4, 2, 1)])
@pytest.mark.parametrize("seed", seeds(3))
def test_a_target_has_a_design_and_a_true_bound_however_it_ends(seed, pole, depth, room, limit):
    options, is_finished = limit
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, pole, depth, room or math.inf)
    wanted = 0.6 * watched.max()
    least = cost[watched >= wanted].min()
    site = {"mounts": posts(xy), "mount_cost": pole, "redundancy": depth, "max_per_mount": room}
    plan = pg.design(fence(LENGTH), models, target=wanted / LENGTH, **site, **options)
    assert LENGTH - plan.uncovered_m >= wanted - 0.002
    assert plan.lower_bound <= least + 1e-6
    assert plan.optimal or not is_finished
    assert plan.cost == least or not plan.optimal


@pytest.mark.parametrize("seed", seeds(2))
def test_the_flow_form_of_the_program_finds_the_same(seed, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_PLAIN_ENTRIES", 0)
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, 0, 2, 2)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), redundancy=2, max_per_mount=2, budget=20)
    assert (LENGTH - plan.uncovered_m, plan.optimal) == (pytest.approx(watched[cost <= 20].max(), abs=0.01), True)


@pytest.mark.parametrize("options", [{}, {"redundancy": 2}, {"mount_cost": 3}, {"max_per_mount": 1}], ids=str)
def test_cameras_are_bought_with_no_time_at_all(options):
    """A wide camera on the fence looks along it, and watches from 2 to 25 m."""
    site = layer(shapely.box(0, 0, 120, 80))
    plan = pg.design(site, CAMERAS, spacing=20, setback=0, budget=12, time_limit=0, **options)
    assert (0 < plan.cost <= 12, plan.optimal) == (True, False)
    assert 23 <= 400 - plan.uncovered_m < plan.length_bound_m


@pytest.mark.parametrize("options", [{}, {"budget": 50}, {"mount_cost": 9}, {"time_limit": 0}], ids=str)
def test_one_mount_with_room_for_one_camera_turns_it_to_see_the_most(options):
    """From 10 m off the fence, a sector of 40 degrees sees most when its edge meets the end, 50 m along."""
    most = 50 - 10 * math.tan(math.atan(5) - math.radians(40))
    models = catalogue(("slim", 2, 80, 10), ("broad", 5, 80, 40))
    plan = pg.design(fence(LENGTH), models, mounts=posts([(50, 10)]), max_per_mount=1, **options)
    assert (plan.selected["model"].tolist(), plan.optimal) == (["broad"], False)
    assert most - 0.3 <= LENGTH - plan.uncovered_m <= most + 0.01
    assert plan.length_bound_m is None or plan.length_bound_m >= most


def test_turned_cameras_are_proven_by_a_bound_and_not_by_a_finished_search():
    """A slim camera watches up to 24 m, towards either end, so two reach 40 m for less than a broad one."""
    models = catalogue(("slim", 2, 80, 10), ("broad", 5, 80, 40))
    plan = pg.design(fence(LENGTH), models, mounts=posts([(50, 10)]), target=0.4)
    assert (plan.cost, plan.optimal) == (4, True)
    # A slightly better bearing might watch a hair more.
    plan = pg.design(fence(LENGTH), models, mounts=posts([(50, 10)]), budget=4)
    assert (plan.cost, plan.optimal) == (4, False)
    assert any("would gain little" in note for note in plan.warnings)


def test_a_budget_that_buys_no_camera_is_proven():
    plan = pg.design(fence(LENGTH), CAMERAS, spacing=50, mount_cost=2, budget=5)
    assert (plan.cost, plan.optimal, plan.length_bound_m) == (0, True, 0)


@pytest.mark.parametrize("time_limit", [0, 600])
@pytest.mark.parametrize("fov", [360, 200])
@pytest.mark.parametrize("goal", [{"budget": 99}, {"target": 0.4}, {"target": 0.9, "fallback": "partial"}], ids=str)
def test_no_sensor_is_bought_that_watches_alone_where_two_are_wanted(goal, fov, time_limit):
    """Two new sensors watch 40 m twice. The old one sees 20 m that no other does."""
    site = {"mounts": posts([(20, 0)]), "sensors": sensors_at([(80, 0)], range=10, cost=7), "redundancy": 2}
    plan = pg.design(fence(LENGTH), catalogue(("a", 1, 20, fov)), time_limit=time_limit, **site, **goal)
    assert (plan.cost, plan.uncovered_m) == pytest.approx((2, 60), abs=0.01)
    assert plan.optimal or not time_limit


@pytest.mark.parametrize("cost", [0, 7])
@pytest.mark.parametrize("goal", [{"budget": 99}, {"budget": 1}, {"target": 0.3}], ids=str)
def test_no_sensor_is_bought_that_watches_in_one_wind_only(goal, cost):
    """At 10 m/s a range of 25 m is 20 m upwind and 30 m downwind. The old sensor is 24 m past the fence's end."""
    site = {"mounts": posts([(30, 0)]), "sensors": sensors_at([(124, 0)], range=25, cost=cost)}
    plan = pg.design(fence(LENGTH), catalogue(("dome", 1, 25)), wind=["10@270", "10@90"], **site, **goal)
    assert (plan.selected["new"].tolist(), plan.optimal) == ([True], True)
    assert plan.uncovered_m == pytest.approx(60, abs=0.01)


def priced_site(seed):
    """Cameras and five mounts that suffice, and a sixth in a good place."""
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(10, 100, 20) + rng.uniform(-8, 8, 5), rng.uniform(3, 14, 5)])
    models = catalogue(("a", 5, rng.uniform(40, 70), rng.uniform(25, 50)), ("b", 3, rng.uniform(24, 35), 95))
    return xy, models, np.vstack([xy, (50, 20)])


@pytest.mark.parametrize("price", [1e9, 1e15])
@pytest.mark.parametrize("seed", seeds(2))
def test_one_mount_at_an_absurd_price_changes_nothing(seed, price):
    xy, models, more = priced_site(seed)
    plan = pg.design(fence(LENGTH), models, mounts=posts(more, cost=[7] * 5 + [price]))
    least = cheapest_at_any_bearing(xy, models, 7, math.inf)
    assert (plan.cost, plan.lower_bound, plan.optimal) == (least, least, True)


@pytest.mark.parametrize("goal", [{"budget": 22}, {"budget": 1e16}, {"target": 0.55}], ids=str)
@pytest.mark.parametrize("seed", seeds(2))
def test_nor_does_it_under_a_budget_or_a_target(seed, goal):
    xy, models = all_round_site(seed)
    cost, watched = every_choice(xy, models, 4)
    mounts = posts([*xy, xy[1]], cost=[4] * 4 + [1e15])
    plan = pg.design(fence(LENGTH), models, mounts=mounts, **goal)
    wanted = watched[cost <= goal["budget"]].max() if "budget" in goal else goal["target"] * LENGTH
    assert (plan.cost, plan.optimal) == (cost[watched >= wanted - 1e-6].min(), True)


def test_a_design_that_needs_such_a_mount_has_no_proof():
    mounts = posts([(20, 0), (50, 0), (80, 0)], cost=[4, 4, 1e15])
    plan = pg.design(fence(LENGTH), catalogue(("dome", 5, 25)), mounts=mounts)
    assert (plan.status, plan.optimal) == ("covered", False)
    assert plan.lower_bound <= 1e15 + 23


@pytest.mark.parametrize("seed", seeds(6))
def test_the_bound_on_mounts_is_the_cheapest_set_that_sees_every_row(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((9, 14)) < 0.25
    matrix[np.arange(14) % 9, np.arange(14)] = True
    mount = np.append(-1, rng.integers(0, 6, 13))
    charge = rng.uniform(1, 9, 6)
    subsets = np.array(list(itertools.product([False, True], repeat=6)))
    least = min(charge[used].sum() for used in subsets if matrix[:, np.append(used, True)[mount]].any(axis=1).all())
    choice = FixedChargeCover(problem_of(matrix, np.zeros(14)), mount, np.ones(14, int), charge, np.full(6, np.inf))
    fronts = fronts_of(Visits.of(choice, np.ones(9), longest_absence=1), 5, Deadline())
    assert Deepening(choice, fronts).cheapest(100, np.inf, Deadline())[1] == pytest.approx(least)


@pytest.mark.parametrize("skipped", [["MOST_ESTIMATES"], ["MOST_ESTIMATES", "MOST_PLACES"]], ids=str)
@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_for_dear_mounts_holds_when_the_search_is_cut_short(seed, skipped, monkeypatch):
    for room in skipped:
        monkeypatch.setattr(tuning, room, 0)
    xy, models, _ = priced_site(seed)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=100)
    least = cheapest_at_any_bearing(xy, models, 100, math.inf)
    assert 100 < plan.lower_bound <= least + 1e-6
    assert plan.cost == least or not plan.optimal
