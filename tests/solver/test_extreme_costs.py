"""Costs of very different sizes give neither a false proof nor a false "infeasible"."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver.exact import exact_cover
from perimeter_gis.solver.highs import Status, run_highs
from perimeter_gis.solver.methods.integer_program import branch_and_cut
from perimeter_gis.solver.milp import solve_milp, spending_at_most
from tests import oracle
from tests.random_sites import LOCAL, seeds, shore
from tests.solver.test_proofs import problem_of

FACTORS = [1e-300, 1e-12, 1e9, 1e15, 1e300]
SUBSETS = (np.arange(2**14) >> np.arange(14)[:, None]) & 1


def mixed(seed, factor):
    """14 columns, some with their cost multiplied by `factor`, and the least cost by brute force."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((30, 14)).argsort(axis=1) < 5
    cost = rng.uniform(1, 2, 14) * np.where(rng.random(14) < (0.2, 0.5, 0.8)[seed % 3], factor, 1)
    return matrix, cost, (cost @ SUBSETS)[(matrix @ SUBSETS).all(axis=0)].min()


def one_variable(coefficient, least):
    rows = [LinearConstraint(np.array([[coefficient]]), lb=least)]
    return run_highs("milp", Deadline(), {}, c=[1], constraints=rows, integrality=1, bounds=Bounds(0, 1))


def test_a_model_that_highs_refuses_is_not_called_infeasible():
    refused = one_variable(1e16, 1)
    assert (refused.status, refused.bound) == (Status.FAILED, -np.inf)


def test_a_model_with_no_solution_is_called_infeasible():
    impossible = one_variable(1, 5)
    assert (impossible.status, impossible.bound) == (Status.INFEASIBLE, np.inf)


@pytest.mark.parametrize("factor", FACTORS)
@pytest.mark.parametrize("seed", seeds(3))
def test_every_search_finds_the_optimum(seed, factor):
    matrix, cost, least = mixed(seed, factor)
    problem, everything = problem_of(matrix, cost), np.ones(14, bool)
    least = pytest.approx(least, rel=1e-8, abs=0)
    for found in (branch_and_cut(problem, everything, 0.0, Deadline()), exact_cover(problem, None, Deadline())[0]):
        assert (found.cost, found.proven) == (least, True)
    answer = solve_milp(cost, [LinearConstraint(matrix * 1.0, lb=1)], np.ones(14), everything, Deadline())
    assert (cost @ answer.x, answer.bound, answer.status) == (least, least, Status.OPTIMAL)


@pytest.mark.parametrize("factor", FACTORS)
@pytest.mark.parametrize("seed", seeds(3))
def test_rows_of_costs_cut_off_no_solution(seed, factor):
    matrix, cost, least = mixed(seed, factor)
    rows = [LinearConstraint(matrix * 1.0, lb=1), spending_at_most(cost, least)]
    answer = solve_milp(cost, rows, np.ones(14), np.ones(14, bool), Deadline())
    assert answer.bound == pytest.approx(least, rel=1e-8, abs=0)


@pytest.mark.parametrize("factor", [1e15, 1e300])
def test_a_majority_of_exorbitant_sensors_does_not_blur_a_replan(factor):
    perimeter, sensors = shore(np.random.default_rng(0), 600, 1200, 70)
    sensors.loc[sensors.index % 3 > 0, "cost"] *= factor
    planner = pg.Planner(perimeter, sensors, **LOCAL)
    failed = planner.solve().selected["id"].iloc[0]
    plan = planner.update(offline=failed)
    pieces = oracle.Pieces.of(perimeter, sensors[(sensors["cost"] < 1e9) & (sensors["id"] != failed)], step=0.25)
    assert plan.optimal
    assert plan.cost == pytest.approx(oracle.plain_program(pieces.seen[0][pieces.length > 1e-3], pieces.cost, 1))
