"""Designs with paid mounts on rings and folded fences, against every set of mounts, and how their search ends."""

import itertools

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.siting import witnesses
from perimeter_gis.solver import tuning
from tests.random_sites import seeds
from tests.sites import layer, sensors_at, square
from tests.siting.helpers import CAMERAS, catalogue, posts

POLE = 7
MODELS = catalogue(("long", 5, 70, 50, 6), ("wide", 3, 32, 120, 1))
RING = shapely.Polygon([(0, 0), (60, 5), (55, 40), (-5, 30)])
SITES = {
    "a ring": (layer(RING), {}),
    "a fence that doubles back": (layer(shapely.LineString([(0, 10), (60, 10), (60, 25), (0, 25)])), {}),
    "two rings": (layer(shapely.box(0, 0, 22, 22), shapely.box(35, 10, 58, 35)), {}),
    "two lines": (layer(shapely.LineString([(0, 0), (60, 0)]), shapely.LineString([(0, 35), (50, 40)])), {}),
    "errors and a band": (layer(RING), {"aim_error": 2, "position_error": 0.3, "band_outside": 1}),
    "a gate": (layer(RING), {"zones": layer(shapely.box(20, -5, 32, 6), name=["Gate"], redundancy=[2])}),
    "a sensor that is there": (layer(RING), {"sensors": sensors_at([(0, 0)], range=25, cost=2)}),
}


@pytest.fixture(autouse=True)
def few_first_witnesses(monkeypatch):
    """Row generation adds the rest, far sooner on so small a site."""
    monkeypatch.setattr(witnesses, "_MOST_FIRST_WITNESSES", 80)


def places(seed):
    return np.array([(12, 16), (42, 17), (28, 20)]) + np.random.default_rng(seed).uniform(-3, 3, (3, 2))


def least_by_every_set_of_mounts(site, xy, options):
    """With free mounts a design is plain set cover, which shares nothing with the search for paid ones."""
    sets = [some for size in range(len(xy), 0, -1) for some in itertools.combinations(xy, size)]
    plans = [pg.design(site, MODELS, mounts=posts(some), **options) for some in sets]
    assert all(plan.optimal for plan in plans)
    as_good = [plan.uncovered_m <= plans[0].uncovered_m + 1e-3 for plan in plans]
    return min(plan.cost + POLE * len(plan.mounts) for plan in itertools.compress(plans, as_good))


@pytest.mark.parametrize("name", SITES)
@pytest.mark.parametrize("seed", seeds(1))
def test_the_cheapest_design_is_proven_and_a_search_cut_short_has_a_true_bound(seed, name, monkeypatch):
    site, options = SITES[name]
    least = least_by_every_set_of_mounts(site, places(seed), options)
    options = options | {"mounts": posts(places(seed)), "mount_cost": POLE}
    plan = pg.design(site, MODELS, **options)
    assert (plan.cost, plan.lower_bound, plan.optimal) == (least, least, True)

    monkeypatch.setattr(tuning, "MOST_WORK", 0)
    monkeypatch.setattr(tuning, "MOST_ESTIMATES", 0)
    monkeypatch.setattr(tuning, "BOUND_WIDTH", 2)
    plan = pg.design(site, MODELS, **options)
    assert plan.lower_bound <= least <= plan.cost


def test_only_a_limit_that_is_given_keeps_the_search_going(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_WORK", 1)
    options = {"spacing": 40, "mount_cost": 15}
    first, second = (pg.design(square(70), CAMERAS, **options) for _ in range(2))
    assert not first.optimal
    assert any("would gain little" in note for note in first.warnings)
    assert first.selected.equals(second.selected)
    assert pg.design(square(70), CAMERAS, time_limit=60, **options).optimal
