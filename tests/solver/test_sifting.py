"""Sifting, diving, cores and blocks, against HiGHS on the plain matrix."""

import numpy as np
import pytest
import scipy.optimize

from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import tuning
from perimeter_gis.solver.exact import exact_cover
from perimeter_gis.solver.large.blocks import bound_by_blocks
from perimeter_gis.solver.large.core import dived, improved_in_cores
from perimeter_gis.solver.large.sifting import sifted_relaxation
from perimeter_gis.solver.methods.presolve import without_implied_rows
from perimeter_gis.solver.methods.shortest_path import path_cover
from perimeter_gis.solver.problem import Problem
from tests.random_sites import seeds
from tests.solver.counted_deadline import CountedDeadline
from tests.solver.test_search import assert_is_the_cheapest, least, random_problem


@pytest.mark.parametrize("seed", seeds(6))
def test_sifting_comes_near_the_linear_program(seed):
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 150, 1200, 0.7, need=1 + seed % 2)
    unit = cost.mean()
    value = unit * scipy.optimize.linprog(cost / unit, -1.0 * matrix, -problem.need, bounds=(0, 1)).fun
    x, duals = sifted_relaxation(problem, path_cover(problem), Deadline())
    assert 0.99 * value <= problem.dual_bound(duals) <= value * (1 + 1e-7)
    assert problem.cost @ x == pytest.approx(value, rel=0.01)


@pytest.mark.parametrize("seed", seeds(5))
def test_a_dive_gives_a_cover_and_the_cores_one_near_the_cheapest(seed):
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 120, 200, 0.5)
    start = path_cover(problem)
    relaxed = sifted_relaxation(problem, start, Deadline())
    first = dived(problem, relaxed, start, Deadline())
    second = improved_in_cores(problem, relaxed, first, 0, Deadline())
    for chosen in (first, second):
        assert matrix[:, problem.sensor[chosen]].any(axis=1).all()
    assert problem.cost_of(second) <= problem.cost_of(first) * (1 + 1e-12) <= problem.cost_of(start) * (1 + 1e-11)
    assert problem.cost_of(second) <= 1.06 * least(problem, matrix, cost)


@pytest.mark.parametrize("seed", seeds(6))
def test_blocks_give_a_true_bound_with_any_duals_wherever_they_are_stopped(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_COLUMNS", 3)
    rng = np.random.default_rng(seed)
    problem, matrix, cost = random_problem(rng, 90, 130, 0.5)
    known = path_cover(problem)
    duals = sifted_relaxation(problem, known, Deadline()).duals
    best = least(problem, matrix, cost)
    for these, looks in [(duals, np.inf), (duals, 40), (duals * rng.uniform(0, 3, problem.rows), np.inf)]:
        assert 0 < bound_by_blocks(problem, these, known, CountedDeadline(looks)) <= best * (1 + 1e-9)


def test_blocks_see_that_each_triangle_takes_two_columns(monkeypatch):
    """Each column holds two rows of three. The LP takes half of each, for 1.5 a triangle."""
    monkeypatch.setattr(tuning, "BLOCK_COLUMNS", 3)
    column, row = np.nonzero(np.kron(np.eye(4), 1 - np.eye(3)))
    problem = Problem.of(np.ones(12, int), np.ones(12), column, row, row + 1)
    assert bound_by_blocks(problem, np.full(12, 0.5), np.ones(12, bool), Deadline()) == pytest.approx(8)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_duals_of_implied_rows_move_without_loss(seed):
    rng = np.random.default_rng(seed)
    problem, matrix, _ = random_problem(rng, 80, 30, 0.4)
    duals = rng.random(problem.rows)
    fewer, moved = without_implied_rows(problem, duals)
    assert fewer.rows < problem.rows
    assert moved.sum() == pytest.approx(duals.sum())
    assert np.all(moved @ matrix[fewer.row] <= duals @ matrix + 1e-9)


@pytest.mark.parametrize("seed", seeds(6))
def test_a_sifted_search_is_exact_and_has_a_true_bound_wherever_it_is_stopped(seed, monkeypatch):
    for name, value in [("TANGLED_LEAST_SPANS", 0), ("TANGLED_SPANS_A_COLUMN", 0), ("BITSET_MOST_ENTRIES", 100)]:
        monkeypatch.setattr(tuning, name, value)
    monkeypatch.setattr(tuning, "BLOCK_COLUMNS", 5)
    problem, matrix, cost = random_problem(np.random.default_rng(seed), 130, 200, 0.5, need=1 + seed % 3 // 2)
    best, _ = exact_cover(problem, None, Deadline())
    assert best.proven
    assert_is_the_cheapest(best.sensors, problem, matrix, cost)
    for looks in (0, 6, 300, 2000, 4000):
        found, _ = exact_cover(problem, None, CountedDeadline(looks))
        assert np.all(matrix[:, found.sensors].sum(axis=1) >= problem.need)
        assert found.bound <= best.cost * (1 + 1e-9)
        assert not found.proven or found.cost == pytest.approx(best.cost)
