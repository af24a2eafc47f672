"""The tuned search agrees with the plain 0-1 program, on problems large enough for every method in it."""

import numpy as np
import pytest

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver.exact import exact_cover
from perimeter_gis.solver.methods.bitset_labels import small_cover
from perimeter_gis.solver.methods.direct import direct_cover
from perimeter_gis.solver.methods.integer_program import relaxation
from perimeter_gis.solver.methods.rolling_horizon import _cuts, rolling_relaxation
from perimeter_gis.solver.methods.shortest_path import is_network, network_cover, path_bound
from perimeter_gis.solver.methods.windows import Windows
from perimeter_gis.solver.problem import Problem
from tests import oracle
from tests.random_sites import LOCAL, seeds, shore


def random_problem(rng, rows, columns, echoes, need=1, ring=True, longest=14):
    """Runs of rows, a share `echoes` of them with a second run nearby. Returns the problem and its matrix."""
    matrix = np.zeros((rows, columns), bool)
    for column in range(columns):
        starts = [rng.integers(rows)]
        starts += [starts[0] + rng.integers(5, 40)] if rng.random() < echoes else []
        for start in starts:
            run = start + np.arange(rng.integers(1, longest))
            matrix[run % rows if ring else run[run < rows], column] = True
    matrix = matrix[matrix.any(axis=1)]
    size = matrix.sum(axis=0)
    costs = [
        np.ones(columns),
        np.round(1 + size * rng.uniform(0.5, 1.5, columns), 1),
        size * rng.uniform(0.5, 1.5, columns),
    ]
    cost = costs[rng.integers(3)] * rng.choice([1, 1, 1e-7, 1e8])
    steps = np.diff(matrix.T.astype(int), prepend=0, append=0)
    (column, first), stop = np.nonzero(steps == 1), np.nonzero(steps == -1)[1]
    return Problem.of(np.minimum(matrix.sum(axis=1), need), cost, column, first, stop), matrix, cost


def least(problem, matrix, cost):
    return oracle.plain_program(matrix, cost / cost.mean(), problem.need) * cost.mean()


def assert_is_the_cheapest(sensors, problem, matrix, cost):
    assert np.all(matrix[:, sensors].sum(axis=1) >= problem.need)
    assert cost[sensors].sum() == pytest.approx(least(problem, matrix, cost), rel=1e-7)


@pytest.mark.parametrize("seed", seeds(20))
def test_network_flow_on_lines_and_rings(seed):
    rng = np.random.default_rng(seed)
    problem, matrix, cost = random_problem(
        rng, rng.integers(2, 40), rng.integers(5, 60), 0, ring=seed % 3 > 0, longest=25
    )
    assert is_network(problem)
    assert_is_the_cheapest(network_cover(problem, Deadline()).sensors, problem, matrix, cost)


@pytest.mark.parametrize("seed", seeds(15))
def test_labels_on_bit_sets(seed):
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 50, 35, 0.4, longest=8)
    assert_is_the_cheapest(problem.sensor[small_cover(problem)], problem, matrix, cost)
    assert path_bound(problem) <= least(problem, matrix, cost) * (1 + 1e-9)


@pytest.mark.parametrize("seed", seeds(18))
def test_the_whole_search(seed):
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 900, 900, 0.12, need=1 + seed % 3)
    for found in (exact_cover(problem, None, Deadline())[0], direct_cover(problem, Deadline())):
        assert found.proven
        assert_is_the_cheapest(found.sensors, problem, matrix, cost)


@pytest.mark.parametrize("seed", seeds(12))
def test_windows_never_claim_more_than_is_true_even_with_poor_prices(seed):
    rng = np.random.default_rng(seed)
    problem, matrix, cost = random_problem(rng, 700, 700, 0.1, need=1 + seed % 2)
    shares, prices = relaxation(problem, Deadline())
    prices[rng.choice(np.flatnonzero(prices), 2)] *= [0.3, 1.7]
    proof = Windows(problem, prices, shares).prove(Deadline())
    assert problem.is_covered_by(proof.chosen)
    assert problem.cost[proof.chosen].sum() - proof.gap <= least(problem, matrix, cost) * (1 + 1e-7)


@pytest.mark.parametrize("seed", seeds(8))
def test_a_linear_program_solved_in_stages_still_gives_a_proof(seed, monkeypatch):
    monkeypatch.setattr("perimeter_gis.solver.tuning.STAGE_ROWS", 300)
    monkeypatch.setattr("perimeter_gis.solver.tuning.LOOKAHEAD_ROWS", 120)
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 1500, 2500, 0.2, need=1 + seed % 2)
    assert len(_cuts(problem)) > 3
    shares, prices = rolling_relaxation(problem, Deadline())
    proof = Windows(problem, prices, shares).prove(Deadline())
    found = exact_cover(problem, None, Deadline())[0]
    assert found.proven
    assert_is_the_cheapest(found.sensors, problem, matrix, cost)
    assert proof is None or problem.cost[proof.chosen].sum() - proof.gap <= found.cost * (1 + 1e-9)


@pytest.mark.parametrize("need", [1, 2])
def test_the_flow_form_of_the_rows_gives_the_same_bound_and_cover(need, monkeypatch):
    problem, matrix, cost = random_problem(np.random.default_rng(5), 150, 200, 0.3, need)
    shares, _ = relaxation(problem, Deadline())
    monkeypatch.setattr("perimeter_gis.solver.tuning.FLOW_FORM_ROWS_A_COLUMN", 0)
    monkeypatch.setattr("perimeter_gis.solver.tuning.FLOW_FORM_ENTRIES", 0)
    _, prices = relaxation(problem, Deadline())
    margin = cost - prices @ matrix
    assert prices @ problem.need + margin[margin < 0].sum() == pytest.approx(problem.cost @ shares)
    assert_is_the_cheapest(direct_cover(problem, Deadline()).sensors, problem, matrix, cost)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_winding_shore(seed):
    perimeter, sensors = shore(np.random.default_rng(seed), 1500, 400, 50, equal_costs=seed % 3 == 0)
    redundancy = 1 + seed % 2
    pieces = oracle.Pieces.of(perimeter, sensors, step=0.25)
    rows = pieces.seen[0][pieces.length > 1e-3]
    plan = pg.solve(perimeter, sensors, redundancy=redundancy, fallback="partial", **LOCAL)
    assert plan.optimal
    assert plan.cost == pytest.approx(oracle.plain_program(rows, pieces.cost, np.minimum(rows.sum(axis=1), redundancy)))


@pytest.mark.parametrize("options", [{}, {"redundancy": 2}, {"target": 0.8}, {"budget": 60}], ids=str)
def test_out_of_time_a_valid_plan_comes_back_with_a_true_bound(options):
    perimeter, sensors = shore(np.random.default_rng(1), 1500, 1200, 40)
    if options.keys() & {"target", "budget"}:
        perimeter, sensors = shore(np.random.default_rng(1), 1500, 150, 70)
    best = pg.solve(perimeter, sensors, **options, **LOCAL)
    hasty = pg.solve(perimeter, sensors, time_limit=0, **options, **LOCAL)
    assert best.optimal
    assert not hasty.optimal
    assert "time_limit" in hasty.warnings[-1]
    if "budget" in options:
        assert hasty.cost <= 60
        assert hasty.length_bound_m >= best.perimeter_m - best.uncovered_m >= hasty.perimeter_m - hasty.uncovered_m
    else:
        assert 0 < hasty.lower_bound <= best.cost <= hasty.cost
        points = oracle.points_along(perimeter.geometry, 0.5)
        watched = oracle.depth(hasty.selected, points, spare=-1e-3) >= options.get("redundancy", 1)
        assert watched.mean() >= options.get("target", 1.01) - 0.01
