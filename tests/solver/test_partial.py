"""Budgets, targets and full covers in creeks, against a plain 0-1 program on a dense matrix."""

from functools import cache, partial

import numpy as np
import pytest
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import exact, tuning
from perimeter_gis.solver.methods import dynamic_program
from perimeter_gis.solver.methods.integer_program import relaxation
from perimeter_gis.solver.methods.lagrangian_decomposition import LagrangianDecomposition
from perimeter_gis.solver.methods.shortest_path import path_cover
from perimeter_gis.solver.partial import budgets
from perimeter_gis.solver.partial.maximal_covering import MaximalCovering
from tests.random_sites import seeds
from tests.sites import fence, layer, sensors_at
from tests.solver.test_proofs import problem_of


def creek(seed, columns=70, rows=120):
    """Most columns hold a run of one bank and a run, often short, of the other."""
    rng, matrix = np.random.default_rng(seed), np.zeros((rows, columns), bool)
    for column, at in enumerate(np.linspace(-3, rows / 2, columns).astype(int)):
        for bank, longest in zip(rng.permutation(2), (14, 7), strict=True):
            first = max(at + rng.integers(-4, 3), 0)
            (matrix[: rows // 2], matrix[rows // 2 :][::-1])[bank][first : first + rng.integers(1, longest), column] = (
                True
            )
    matrix = matrix[np.ix_(matrix.any(axis=1), matrix.any(axis=0))]
    cost = np.round(matrix.sum(axis=0) * rng.uniform(0.7, 1.3, matrix.shape[1]) + 2, 2)
    return problem_of(matrix, cost), matrix, rng.uniform(0.2, 3, len(matrix))


def least_cost(matrix, cost, taken=0):
    program = {"integrality": 1, "bounds": Bounds(taken, 1), "options": {"mip_rel_gap": 0}}
    return milp(cost, constraints=LinearConstraint(matrix * 1.0, lb=1), **program).fun


def best_part(matrix, cost, weight, budget=np.inf, wanted=0.0):
    spent, watched = np.append(cost, 0 * weight), np.append(0 * cost, weight)
    rows = [
        LinearConstraint(np.hstack([matrix, -np.eye(len(weight))]), lb=0),
        LinearConstraint([spent, -watched], ub=[budget, -wanted]),
    ]
    goal = spent if wanted else -watched
    program = {"integrality": spent > 0, "bounds": Bounds(0, 1), "options": {"mip_rel_gap": 0}}
    return abs(milp(goal, constraints=rows, **program).fun)


@pytest.mark.parametrize("room", [5000, 2])
@pytest.mark.parametrize("seed", seeds(8))
def test_the_frontier_finds_the_cheapest_cover_or_a_true_bound(seed, room, monkeypatch):
    monkeypatch.setattr("perimeter_gis.solver.tuning.MOST_LABELS", room)
    problem, matrix, _ = creek(seed)
    chosen, bound = dynamic_program.cover_by_labels(
        problem, relaxation(problem, Deadline())[1], path_cover(problem), Deadline()
    )
    best = least_cost(matrix, problem.cost)
    assert matrix[:, chosen].any(axis=1).all()
    assert bound <= best + 1e-9
    assert room == 2 or (problem.cost[chosen].sum(), bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", seeds(4))
def test_no_cover_with_a_column_costs_less_than_its_slack_says(seed):
    """A column may be needed for one bank while its run of the other lies within another's."""
    problem, matrix, _ = creek(seed, 30, 50)
    shared = LagrangianDecomposition(problem)
    for stride in np.geomspace(0.06, 0.002, 30):
        shared.step(shared.paths(), stride)
    paths = shared.paths()
    assert (problem.column_sums(paths.duals) <= problem.cost + 1e-9).all()
    for column, slack in enumerate(shared.reduced_costs(paths)):
        assert paths.bound + slack <= least_cost(matrix, problem.cost, np.arange(problem.columns) == column) + 1e-6


@pytest.mark.parametrize("seed", seeds(4))
def test_a_cover_that_is_priced_by_paths(seed, monkeypatch):
    monkeypatch.setattr("perimeter_gis.solver.tuning.LP_MOST_ENTRIES", 0)
    problem, matrix, _ = creek(seed, 150, 200)
    pricing = exact.WarmStart(np.zeros(problem.rows), np.zeros(problem.rows, bool))
    found = exact._cover_with_duals(problem, None, pricing, Deadline())
    assert (found.cost, found.proven) == (pytest.approx(least_cost(matrix, problem.cost)), True)


@cache
def best_part_of_creek(seed, **asked):
    """The plain program is slow, and each way asks it the same."""
    problem, matrix, weight = creek(seed)
    return best_part(matrix, problem.cost, weight, **asked)


@pytest.mark.parametrize("way", [{}, {"LARGE_COLUMNS": 0}, {"ENUMERATION_LABELS": 3, "FEW_LABELS": 3}], ids=str)
@pytest.mark.parametrize("seed", seeds(6))
def test_budgets_and_targets_are_exact_by_every_way(seed, way, monkeypatch):
    for name, value in way.items():
        monkeypatch.setattr(tuning, name, value)
    problem, matrix, weight = creek(seed)
    covering, cover, share = MaximalCovering(problem, weight, 1, 0.0), path_cover(problem), (0.3, 0.6, 0.9)[seed % 3]
    budget, search = share * problem.cost[cover].sum(), budgets.PartialSearch(covering)
    longest = search.longest_within(budget, cover, Deadline())
    chosen, bound = longest.chosen, longest.bound
    assert longest.proven
    most = best_part_of_creek(seed, budget=budget)
    assert problem.cost[chosen].sum() <= budget
    assert (weight[matrix[:, chosen].any(axis=1)].sum(), bound) == pytest.approx((most, most), abs=1e-3)
    for asked, wanted, start in (
        (search, most, chosen),
        (budgets.PartialSearch(covering), share * weight.sum(), cover),
    ):
        found = asked.cheapest_reaching(wanted, start, Deadline())
        assert (found.cost, found.proven) == (
            pytest.approx(best_part_of_creek(seed, wanted=wanted - 1e-3)),
            True,
        )


@pytest.mark.parametrize("seed", seeds(4))
def test_bounds_hold_when_there_is_no_room_and_no_highs(seed, monkeypatch):
    for name in ("ENUMERATION_LABELS", "FEW_LABELS"):
        monkeypatch.setattr(tuning, name, 3)
    monkeypatch.setattr(budgets.PartialSearch, "_branch_and_cut", lambda *_: None)
    problem, matrix, weight = creek(seed)
    covering, cover = MaximalCovering(problem, weight, 1, 0.0), path_cover(problem)
    assert (
        budgets.PartialSearch(covering).longest_within(90, cover, Deadline()).bound
        >= best_part(matrix, problem.cost, weight, 90) - 1e-3
    )
    assert (
        budgets.PartialSearch(covering).cheapest_reaching(150, cover, Deadline()).bound
        <= best_part(matrix, problem.cost, weight, wanted=150) + 1e-6
    )


def test_a_plan_with_no_proof_says_how_far_it_may_be_from_the_best():
    rng = np.random.default_rng(0)
    sensors = sensors_at(
        rng.uniform(0, [900, 20], (900, 2)), range=rng.uniform(15, 30, 900), cost=rng.uniform(1, 2, 900)
    )
    strip = layer(shapely.box(0, 0, 900, 20))
    plan = pg.solve(strip, sensors, time_limit=0, redundancy=2)
    said = float(str(plan).split("at most ")[1].split("% dearer than the best")[0])
    assert 1 <= said / (100 * (plan.cost / plan.lower_bound - 1)) < 2
    plan = pg.solve(strip, sensors, time_limit=0, budget=10)
    assert f"watches at most {plan.length_bound_m - 1840 + plan.uncovered_m:,.1f} m more" in str(plan)


@pytest.mark.parametrize("redundancy", [1, 2])
def test_a_sensor_at_an_absurd_price_spoils_a_proof_only_if_it_is_needed(redundancy):
    """Pairs of sensors see 40, 30 and 20 m of 100."""
    places = np.repeat([(20, 0), (55, 0), (80, 0)], 2, axis=0)
    sensors = sensors_at(places, range=np.repeat([20, 15, 10], 2), cost=np.repeat([4, 3, 1e15], 2))
    solve = partial(pg.solve, fence(100), sensors, redundancy=redundancy)
    for goal, least in (({"target": 0.3}, 3), ({"target": 0.6}, 7), ({"budget": 1e14}, 7)):
        plan = solve(**goal)
        assert (plan.cost, plan.optimal) == (least * redundancy, True)
    plan = solve(target=0.8)
    assert (plan.uncovered_m, plan.optimal) == (pytest.approx(10), False)
    assert plan.lower_bound <= (1e15 + 7) * redundancy
    assert "too far apart" in plan.warnings[-1]


def test_a_budget_that_buys_everything_leaves_few_enumerations_to_the_next_question(monkeypatch):
    problem, matrix, weight = creek(2)
    search = budgets.PartialSearch(MaximalCovering(problem, weight, 1, 0.0))
    longest = search.longest_within(0.9 * problem.cost[path_cover(problem)].sum(), path_cover(problem), Deadline())
    calls, enumerated = [], budgets.enumerated
    monkeypatch.setattr(budgets, "enumerated", lambda *given: calls.append(given) or enumerated(*given))
    found = search.cheapest_reaching(weight.sum(), longest.chosen, Deadline())
    assert (found.cost, found.proven) == (pytest.approx(least_cost(matrix, problem.cost)), True)
    assert len(calls) < 20
