"""The greedy, the knapsack bound and the integer program for any covering, against every subset of the columns."""

import numpy as np
import pytest

from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import tuning
from perimeter_gis.solver.partial.budgets import PartialSearch
from perimeter_gis.solver.partial.greedy import fitted, without_useless
from perimeter_gis.solver.partial.knapsack_bound import knapsack_bound
from perimeter_gis.solver.partial.maximal_covering import Goal, MaximalCovering, Mounts
from perimeter_gis.solver.problem import Problem
from tests.random_sites import seeds

COLUMNS, PIECES, MOUNTS = 12, 14, 5
SUBSETS = (np.arange(2**COLUMNS)[:, None] >> np.arange(COLUMNS)) & 1
KINDS = [(1, 2, False), (2, 1, False), (2, 2, False), (1, 1, True), (2, 2, True)]


def tiny(seed, views, depth, has_mounts):
    """A covering, and the cost and the metres of each subset. One that overfills a mount costs infinity."""
    rng = np.random.default_rng(seed)
    first = np.clip(rng.integers(-2, PIECES - 2, (COLUMNS, 1)) + rng.integers(0, 2, (COLUMNS, views)), 0, None)
    stop = np.minimum(first + rng.integers(3, 8, (COLUMNS, views)), PIECES)
    holds = (first[..., None] <= np.arange(PIECES)) & (np.arange(PIECES) < stop[..., None])
    price, weight = rng.uniform(1, 5, COLUMNS).round(1), rng.uniform(0.5, 6, PIECES)
    mount = rng.integers(-1, MOUNTS, COLUMNS)
    charge = rng.integers(0, 4, MOUNTS) * 1.0 * has_mounts
    room = np.full(MOUNTS, 1 + seed % 2 if has_mounts else np.inf, float)
    load = SUBSETS @ (mount[:, None] == np.arange(MOUNTS))
    cost = np.where((load <= room).all(axis=1), SUBSETS @ price + (load > 0) @ charge, np.inf)
    metres = (np.tensordot(SUBSETS, holds, 1) >= depth).all(axis=1) @ weight
    shift = PIECES * np.arange(views)
    owner = np.repeat(np.arange(COLUMNS), views)
    problem = Problem.of(np.full(PIECES * views, depth), price, owner, (first + shift).ravel(), (stop + shift).ravel())
    covering = MaximalCovering(problem, weight, views, 0.0, Mounts(mount, charge, room))
    return covering.presolved(np.arange(COLUMNS)), cost, metres


def subset(covering, chosen):
    return int((2 ** covering.problem.sensor[chosen]).sum())


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("seed", seeds(4))
def test_the_knapsack_bound_holds_at_every_cost_after_its_duals_are_tuned(seed, kind, monkeypatch):
    monkeypatch.setattr(tuning, "KNAPSACK_ASCENT_COLUMNS", 0)
    covering, cost, metres = tiny(seed, *kind)
    knapsack = knapsack_bound(covering, 16, metres[cost <= 16].max(), Deadline())
    for budget in (0, 5, 10, 16, 25, 99):
        most = metres[cost <= budget].max()
        assert -knapsack.bound(Goal(budget=budget)) >= most - 1e-9
        assert knapsack.bound(Goal(wanted=most - 1e-6)) <= cost[metres >= most - 1e-6].min() + 1e-9


@pytest.mark.parametrize("seconds", [0, np.inf])
@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("seed", seeds(3))
def test_a_search_has_true_bounds_and_a_proof_only_of_the_best(seed, kind, seconds):
    covering, cost, metres = tiny(seed, *kind)
    search, most = PartialSearch(covering), metres[cost <= 12 + 1e-9].max()
    longest = search.longest_within(12, np.zeros(covering.problem.columns, bool), Deadline(seconds))
    length = metres[subset(covering, longest.chosen)]
    assert cost[subset(covering, longest.chosen)] <= 12 + 1e-9
    assert longest.bound >= most - 1e-3
    assert length > 0
    assert length == pytest.approx(most, abs=2e-3) or not longest.proven
    cheapest = search.cheapest_reaching(length, longest.chosen, Deadline(seconds))
    least = cost[metres >= length - 1e-3].min()
    assert cheapest.cost == pytest.approx(cost[(2**cheapest.sensors).sum()])
    assert cheapest.bound <= least + 1e-9
    assert (longest.proven and cheapest.proven) or not seconds


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("seed", seeds(4))
def test_every_column_that_the_greedy_keeps_adds_metres(seed, kind):
    covering, cost, metres = tiny(seed, *kind)
    spent = fitted(covering, np.zeros(covering.problem.columns, bool), Goal(budget=18))
    kept = without_useless(covering, spent)
    number = subset(covering, kept)
    assert cost[number] <= 18 + 1e-9
    assert metres[number] == pytest.approx(metres[subset(covering, spent)])
    assert all(metres[number - 2**sensor] < metres[number] - 0.1 for sensor in covering.problem.sensor[kept])
