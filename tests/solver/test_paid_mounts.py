"""The bounds for covers with fixed charges, against trying every choice of columns."""

import itertools

import numpy as np
import pytest

from perimeter_gis.basics.progress import Deadline
from perimeter_gis.solver import tuning
from perimeter_gis.solver.mounts.deepening import Deepening
from perimeter_gis.solver.mounts.fixed_charge import FixedChargeCover
from perimeter_gis.solver.mounts.label_setting import fronts_of
from perimeter_gis.solver.mounts.visits import Visits, cut_at, one_layer
from tests.random_sites import seeds
from tests.solver.test_proofs import problem_of

ROWS = 18
MOUNTS = 5


def random_ring(rng, depth, columns, spans):
    """Rows by columns, and their cover. Each column has up to so many `spans`, which may wrap round the end."""
    matrix = np.zeros((ROWS, columns), bool)
    for column in range(columns):
        for first in [column * ROWS // columns, *rng.integers(ROWS, size=rng.integers(spans))]:
            matrix[np.arange(first, first + rng.integers(3, 8)) % ROWS, column] = True
    mount = rng.integers(-1, MOUNTS, columns)
    charge = rng.uniform(1, 20, MOUNTS) * (rng.random(MOUNTS) < 0.85)
    room = rng.choice([1, 2, 3, np.inf], MOUNTS) if rng.random() < 0.4 else np.full(MOUNTS, np.inf)
    most = np.where(rng.random(columns) < 0.2, 1, depth)
    problem = problem_of(matrix, rng.choice([0, 2, 3, 5.5], columns))
    need = np.where(rng.random(ROWS) < rng.choice([0.3, 1]), depth, 1)
    return matrix, FixedChargeCover(problem.restricted(need=need), mount, most, charge, room)


def prices(matrix, choice, counts):
    """The cost of each line of `counts`, or infinity if it is no cover or does not fit."""
    load = counts @ (choice.mount[:, None] == np.arange(MOUNTS))
    fits = (load <= choice.room).all(axis=1) & (counts <= choice.most).all(axis=1)
    covers = (counts @ matrix.T >= choice.problem.need).all(axis=1)
    return np.where(fits & covers, counts @ choice.problem.cost + (load > 0) @ choice.mount_cost, np.inf)


def least_price(matrix, choice):
    return prices(matrix, choice, np.array(list(itertools.product(*map(range, choice.most + 1))))).min()


@pytest.mark.parametrize(("depth", "columns"), [(1, 13), (2, 9), (3, 7)])
@pytest.mark.parametrize("seed", seeds(12))
def test_every_bound_holds_and_deepening_finds_the_optimum(seed, depth, columns, monkeypatch):
    rng = np.random.default_rng([seed, depth])
    monkeypatch.setattr(tuning, "ROWS_A_STAGE", int(rng.integers(1, 5)))
    monkeypatch.setattr(tuning, "HELD_VISITS", int(rng.integers(1, 5)))
    matrix, uncut = random_ring(rng, depth, columns, spans=3)
    least = least_price(matrix, uncut)
    choice = cut_at(uncut, int(rng.integers(ROWS)))
    metres = rng.uniform(0.1, 2, ROWS)
    for level in range(choice.problem.need.max(), 0, -1):
        own_metres = metres[choice.problem.need >= level]
        visits = Visits.of(one_layer(choice, level), own_metres, longest_absence=rng.choice([0, 3, np.inf]))
        fronts = fronts_of(visits, int(rng.choice([1, 2, 30])), Deadline())
        assert fronts.least_cost <= least

    assert Deepening(choice, fronts).cheapest(500, rng.integers(3000), Deadline())[1] <= least + 1e-9
    assert Deepening(choice, fronts).cheapest(500, np.inf, Deadline(0))[1] <= least + 1e-9
    taken, bound = Deepening(choice, fronts).cheapest(500, np.inf, Deadline())
    assert bound == pytest.approx(min(least, 500))
    if least < np.inf:
        assert prices(matrix, uncut, np.bincount(taken, minlength=columns)[None]) == pytest.approx(least)
    if (good := Deepening(choice, fronts).good_cover(500, 2, Deadline())) is not None:
        assert prices(matrix, uncut, np.bincount(good, minlength=columns)[None]) < 500


@pytest.mark.parametrize("merges", [True, False])
@pytest.mark.parametrize("seed", seeds(10))
def test_wide_fronts_are_exact_on_a_line_where_each_column_is_one_span(seed, merges, monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_SPREAD", 1)
    monkeypatch.setattr(tuning, "ROWS_A_STAGE", 1)
    rng = np.random.default_rng(seed)
    first = np.arange(12) * ROWS // 12
    matrix = (np.arange(ROWS)[:, None] >= first) & (np.arange(ROWS)[:, None] < first + rng.integers(3, 8, 12))
    problem = problem_of(matrix, rng.uniform(1, 5, 12))
    mount = np.clip(np.arange(12) * MOUNTS // 12 + rng.integers(-1, 2, 12), 0, MOUNTS - 1)
    choice = FixedChargeCover(problem, mount, np.ones(12, int), np.full(MOUNTS, 9.0), np.full(MOUNTS, np.inf))
    fronts = fronts_of(Visits.of(choice, np.ones(ROWS), longest_absence=np.inf), 50, Deadline(), merges=merges)
    assert fronts.least_cost == pytest.approx(least_price(matrix, choice))
