"""Nothing is called proven that is not, however early HiGHS stops and however near the second best is."""

import itertools
from dataclasses import replace

import numpy as np
import pandas
import pytest
import scipy.linalg
import scipy.optimize

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import tuning
from perimeter_gis.solver.exact import WarmStart, _by_sifting, _cover_with_duals, exact_cover
from perimeter_gis.solver.methods.integer_program import branch_and_cut
from perimeter_gis.solver.methods.shortest_path import network_cover, path_cover
from perimeter_gis.solver.methods.ties import leaves_no_room
from perimeter_gis.solver.partial.budgets import PartialSearch
from perimeter_gis.solver.problem import Problem, Selection
from perimeter_gis.solver.search import Search
from tests import oracle
from tests.random_sites import LOCAL, seeds, shore
from tests.sites import fence, sensors_at
from tests.solver.test_search import least, random_problem


def problem_of(matrix, cost):
    column, row = np.nonzero(matrix.T)
    return Problem.of(np.ones(len(matrix), int), cost, column, row, row + 1)


def lines_of_a_cube():
    """The 117 lines through the 27 points of a 3 by 3 by 3 torus. At most 9 points hold no line, so 18 meet all."""
    points = np.array(list(itertools.product(range(3), repeat=3)))
    triples = [three for three in itertools.combinations(range(27), 3) if not (points[list(three)].sum(0) % 3).any()]
    return np.array([np.isin(np.arange(27), three) for three in triples])


@pytest.fixture
def stop_highs(monkeypatch):
    """Adds limits to the real solver's options, for the programs that `when` picks by their objective.

    Our own searches are held back too, so that it comes to HiGHS.
    """
    monkeypatch.setattr(tuning, "MOST_LABELS", 2)
    # A helper process would not get the limits, and on a busy machine a search would be handed to one.
    monkeypatch.setattr(tuning, "IN_PROCESS_SECONDS", 600)
    monkeypatch.setattr(PartialSearch, "_by_shortest_paths", PartialSearch._bound_by_knapsack)
    milp = scipy.optimize.milp

    def stop(when=lambda objective: True, **limits):
        def limited(c, options, **rest):
            return milp(c, options=options | (limits if when(c) else {}), **rest)

        monkeypatch.setattr(scipy.optimize, "milp", limited)

    return stop


def test_a_search_that_stops_part_way_keeps_a_true_bound(stop_highs):
    problem = problem_of(lines_of_a_cube(), np.ones(27))
    stop_highs(node_limit=1)
    found = branch_and_cut(problem, np.ones(27, bool), 0.0, Deadline())
    assert 9 - 1e-6 <= found.bound < 18 <= found.cost < 27
    assert not found.proven


@pytest.mark.parametrize("seed", seeds(6))
def test_a_saving_of_one_part_in_a_million_is_found(seed):
    """One sensor that every plan needs costs far more than all the others."""
    rng = np.random.default_rng(seed)
    matrix = np.zeros((61, 15), bool)
    matrix[:60, :14], matrix[60, 14] = rng.random((60, 14)).argsort(axis=1) < 3, True
    cost = np.append(rng.uniform(1, 2, 14), 1e5)
    subsets = (np.arange(2**15) >> np.arange(15)[:, None]) & 1
    found = branch_and_cut(problem_of(matrix, cost), np.ones(15, bool), 0.0, Deadline())
    assert found.cost == pytest.approx((cost @ subsets)[(matrix @ subsets).all(axis=0)].min(), abs=1e-6)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_search_from_a_good_cover_still_finds_the_best(seed):
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 60, 70, 0.6)
    best = least(problem, matrix, cost)
    assert branch_and_cut(problem, path_cover(problem), 0.99 * best, Deadline()).cost == pytest.approx(best)


def posts(seed):
    """Sensors that see separate stretches of nearly equal worth for their cost, beside one long free stretch."""
    rng = np.random.default_rng(seed)
    reach = rng.uniform(10, 20, 14)
    cost = reach * rng.uniform(0.99, 1.01, 14)
    xy = [(50 * number + 25, 0) for number in range(14)]
    subsets = (np.arange(2**14) >> np.arange(14)[:, None]) & 1
    return (fence(700), sensors_at(xy, range=reach, cost=cost)), cost @ subsets, 2 * reach @ subsets


@pytest.mark.parametrize("seed", seeds(4))
def test_budgets_and_targets_are_exact_among_many_near_ties(seed):
    site, cost, length = posts(seed)
    plan = pg.solve(*site, budget=100)
    assert 700 - plan.uncovered_m == pytest.approx(length[cost <= 100].max(), abs=2e-3)
    assert pg.solve(*site, target=0.3).cost == pytest.approx(cost[length >= 210 - 1e-3].min())


def test_a_budget_is_not_optimal_while_more_length_may_be_had(stop_highs):
    site, cost, length = posts(0)
    stop_highs(lambda objective: objective.min() < 0, time_limit=0)
    plan = pg.solve(*site, budget=100)
    assert 700 - plan.uncovered_m < length[cost <= 100].max() - 0.01 < plan.length_bound_m
    assert plan.lower_bound == plan.cost
    assert not plan.optimal


@pytest.mark.parametrize("limit", [{"budget": 100}, {"target": 0.3}], ids=str)
def test_a_budget_or_a_target_that_stops_part_way_keeps_true_bounds(limit, stop_highs):
    site, cost, length = posts(1)
    stop_highs(node_limit=1)
    plan = pg.solve(*site, **limit)
    assert not plan.optimal
    assert (
        plan.lower_bound <= cost[length >= (210 if "target" in limit else 700 - plan.uncovered_m) - 1e-3].min() + 1e-9
    )
    assert "target" in limit or plan.length_bound_m >= length[cost <= 100].max() - 1e-6


def test_a_budget_is_not_optimal_while_a_cheaper_plan_may_see_as_much(stop_highs):
    site, _, _ = posts(0)
    stop_highs(lambda objective: objective.min() >= 0, time_limit=0)
    plan = pg.solve(*site, budget=100)
    assert plan.length_bound_m == pytest.approx(700 - plan.uncovered_m, abs=2e-3)
    assert (plan.optimal, plan.lower_bound < plan.cost) == (False, True)


@pytest.mark.parametrize("seed", seeds(3))
def test_whole_plans_keep_true_bounds_when_every_search_is_cut_short(seed, stop_highs):
    perimeter, sensors = shore(np.random.default_rng(seed), 600, 400, 70)
    pieces = oracle.Pieces.of(perimeter, sensors, step=0.25)
    best = oracle.plain_program(pieces.seen[0][pieces.length > 1e-3], pieces.cost, 2)
    stop_highs(time_limit=0)
    planner = pg.Planner(perimeter, sensors, redundancy=2, **LOCAL)
    for plan in (planner.solve(), planner.update()):
        assert plan.lower_bound - 1e-6 <= best <= plan.cost + 1e-6
        assert plan.optimal == (plan.lower_bound == plan.cost)


@pytest.mark.parametrize(
    ("gap", "costs", "proven"),
    [
        (0.9, [2, 3], True),
        (1.0, [2, 3], False),
        (0.4, [1.5, 2], True),
        (0.6, [1.5, 2], False),
        (1e-3, [np.pi, 1], False),
    ],
)
def test_a_bound_proves_a_cost_only_within_the_grain_of_all_costs(gap, costs, proven):
    assert leaves_no_room(gap, np.array(costs, float)) == proven


def test_a_bound_that_equals_the_cost_is_no_proof():
    nothing = Selection(np.empty(0, int), 0.0, 0.0)
    optimum = Selection.optimum(np.arange(2), 5.0)
    assert not nothing.proven
    assert not Selection.union([optimum, nothing]).proven
    assert not replace(optimum, sensors=np.arange(3)).proven
    assert Selection.union([optimum, optimum]).proven


def test_a_bound_that_is_a_millionth_short_is_no_proof():
    assert not Selection(np.arange(2), 1e6, 1e6 - 1).proven


@pytest.mark.parametrize("seed", seeds(3))
def test_a_little_more_length_is_found_beside_a_long_stretch_that_is_watched_anyway(seed):
    (_, sensors), cost, length = posts(seed)
    tower = sensors_at([(50_700, 0)], id=["tower"], range=50_000, cost=0, status="required")
    plan = pg.solve(fence(100_700), pandas.concat([sensors, tower]), budget=100)
    assert 700 - plan.uncovered_m == pytest.approx(length[cost <= 100].max(), abs=2e-3)


@pytest.mark.parametrize("limit", [{"budget": 99}, {"target": 0.5}], ids=str)
def test_no_sensor_is_paid_for_in_a_stretch_that_stays_too_shallow(limit):
    sensors = sensors_at([(25, 0), (25, 1e-6), (75, 0)], range=25)
    plan = pg.solve(fence(100), sensors, redundancy=2, **limit)
    assert (plan.cost, plan.optimal) == (2, True)


def knot_on_a_chain(seed):
    """The lines of a cube, where prices fall far short, tied to a long perimeter where they do not."""
    rng = np.random.default_rng(seed)
    _, chain, _ = random_problem(rng, 900, 900, 0.0, ring=False)
    matrix = scipy.linalg.block_diag(lines_of_a_cube(), chain).astype(bool)
    matrix[117:120, 0] = True
    cost = np.append(rng.uniform(1, 2, 27), chain.sum(axis=0) * rng.uniform(0.5, 1.5, 900) + 1)
    kept = matrix.any(axis=0)
    return problem_of(matrix[:, kept], cost[kept]), matrix[:, kept], cost[kept]


@pytest.mark.parametrize("seed", seeds(2))
def test_a_window_that_is_not_searched_to_the_end_proves_nothing(seed, stop_highs):
    problem, matrix, cost = knot_on_a_chain(seed)
    best = least(problem, matrix, cost)
    stop_highs(time_limit=0)
    found, _ = exact_cover(problem, None, Deadline())
    assert found.bound < best - 0.5 < found.cost
    # Reductions would cut the knot from the chain, and leave no room for a window.
    found = _cover_with_duals(
        problem, None, WarmStart(np.zeros(problem.rows), np.zeros(problem.rows, bool)), Deadline()
    )
    assert found.bound < best - 0.5 < found.cost


@pytest.mark.parametrize("seed", seeds(6))
def test_a_tangle_is_searched_among_all_the_columns_that_could_matter(seed):
    rng = np.random.default_rng(seed)
    matrix, cost = rng.random((40, 120)).argsort(axis=1) < 12, rng.uniform(1, 1.5, 120)
    kept = matrix.any(axis=0)
    problem = replace(problem_of(matrix[:, kept], cost[kept]), need=np.full(40, 2))
    assert exact_cover(problem, None, Deadline())[0].cost == pytest.approx(least(problem, matrix[:, kept], cost[kept]))


@pytest.mark.parametrize("seed", seeds(8))
def test_quick_estimates_and_hurried_rings_keep_true_bounds(seed):
    rng = np.random.default_rng(seed)
    ring, tangle = random_problem(rng, 60, 200, 0, longest=30), random_problem(rng, 60, 80, 0.7)
    assert network_cover(ring[0], Deadline(-9)).bound <= least(*ring) * (1 + 1e-9)
    assert _by_sifting(tangle[0], Deadline())[1].bound <= least(*tangle) * (1 + 1e-9)


def test_a_cheap_sensor_that_comes_online_is_not_hidden_by_an_old_proof():
    perimeter, sensors = shore(np.random.default_rng(0))
    sensors.loc[0, ["range", "cost", "status"]] = 5000, 1, "offline"
    planner = pg.Planner(perimeter, sensors, **LOCAL)
    assert planner.solve().cost > 100
    assert planner.update(online="S1").cost == 1


def test_the_final_check_stops_a_search_that_has_left_a_gap(monkeypatch):
    monkeypatch.setattr(Search, "cheapest_cover", lambda *_: Selection(np.array([0]), 1.0, 1.0))
    with pytest.raises(RuntimeError, match="final check"):
        pg.solve(fence(100), sensors_at([(25, 0), (75, 0)], range=25))
