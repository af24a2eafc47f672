"""On small random sites, every feature gives what trying all subsets of sensors gives."""

import numpy as np
import pytest

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, random_winds, seeds, small_perimeter, small_sensors

EVERY_SHAPE = ("ellipse", "sector", "blind", "polygon")
FEATURES = {
    "circles": ((), 0, 1),
    "wind": ((), 1, 1),
    "ellipses": (("ellipse",), 1, 1),
    "sectors": (("sector", "blind"), 0, 1),
    "sectors in wind": (("sector", "blind"), 1, 1),
    "polygons": (("polygon",), 0, 1),
    "redundancy": ((), 0, 2),
    "several winds": ((), 3, 1),
    "everything": (EVERY_SHAPE, 2, 2),
    "everything once": (EVERY_SHAPE, 2, 1),
    "everything thrice": (EVERY_SHAPE, 0, 3),
}


def site_with(feature, seed):
    shapes, wind_count, redundancy = FEATURES[feature]
    rng = np.random.default_rng([seed, list(FEATURES).index(feature)])
    perimeter, sensors, winds = small_perimeter(rng), small_sensors(rng, 10, shapes), random_winds(rng, wind_count)
    options = {"wind": winds, "redundancy": redundancy, "fallback": "partial", **LOCAL}
    return rng, perimeter, sensors, options, oracle.Pieces.of(perimeter, sensors, winds or [None])


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize("feature", FEATURES)
def test_the_cost_is_the_least(feature, seed):
    _, perimeter, sensors, options, pieces = site_with(feature, seed)
    plan = pg.solve(perimeter, sensors, **options)
    short = pieces.uncovered(options["redundancy"])
    assert plan.cost == pytest.approx(pieces.cheapest(options["redundancy"]), abs=1e-9)
    assert (plan.optimal, plan.lower_bound) == (True, plan.cost)
    assert plan.status == ("partial" if short > 1e-3 else "covered")
    assert plan.uncovered_m == pytest.approx(short, abs=0.06)
    assert plan.gaps["length_m"].sum() == pytest.approx(short, abs=0.06)
    assert plan.gaps.length.to_numpy() == pytest.approx(plan.gaps["length_m"].to_numpy(), abs=1e-6)


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("feature", FEATURES)
def test_a_budget_buys_the_most_length_at_the_least_cost(feature, seed):
    rng, perimeter, sensors, options, pieces = site_with(feature, seed)
    cost, length = pieces.trade_offs(options["redundancy"])
    budget = rng.choice(cost[cost <= 1.1 * pieces.cheapest(options["redundancy"])])
    plan = pg.solve(perimeter, sensors, budget=budget, **options)
    most = length[cost <= budget + 1e-9].max()
    assert plan.perimeter_m - plan.uncovered_m == pytest.approx(most, abs=0.06)
    assert plan.length_bound_m == pytest.approx(most, abs=0.06)
    assert plan.cost == pytest.approx(cost[length >= most - 1e-3].min(), abs=1e-9)
    assert plan.optimal


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("feature", FEATURES)
def test_a_target_is_met_at_the_least_cost(feature, seed):
    rng, perimeter, sensors, options, pieces = site_with(feature, seed)
    cost, length = pieces.trade_offs(options["redundancy"])
    wanted = rng.uniform(0, length.max())
    plan = pg.solve(perimeter, sensors, target=wanted / pieces.length.sum(), **options)
    assert plan.perimeter_m - plan.uncovered_m >= wanted - 2e-3
    assert plan.cost == pytest.approx(cost[length >= wanted].min(), abs=1e-9)
    assert plan.optimal
