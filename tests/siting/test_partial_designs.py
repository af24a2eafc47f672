"""The bounds of turned cameras under a budget or for a target hold at every bearing, wherever the search is stopped."""

import itertools
import math

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.basics.progress import Deadline
from perimeter_gis.siting import designing
from perimeter_gis.siting.candidates import Design
from perimeter_gis.siting.part_cover.design_cells import cells_of
from perimeter_gis.siting.part_cover.glimpses import bearings_that_glimpse
from perimeter_gis.siting.part_cover.partial_cover import best_within
from perimeter_gis.siting.part_cover.pieces import for_length_alone, watched
from perimeter_gis.solver import tuning
from perimeter_gis.solver.stretches import Stretches, overlaps
from tests.random_sites import seeds
from tests.sites import fence, layer, sensors_at
from tests.siting.helpers import catalogue, posts
from tests.solver.counted_deadline import CountedDeadline

LENGTH = 100
MOST_COST = 45


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(tuning, "RUINS_A_START", 25)
    monkeypatch.setattr(tuning, "MOST_LEAVES_A_ROUND", 3)


class CandidatesReady(Exception):
    pass


def candidates_of(*inputs, **options):
    """What a design has to choose from, taken before its search starts."""

    def interrupt(candidates, *_):
        raise CandidatesReady(candidates)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(CandidatesReady) as ready:
        patch.setattr(designing, "choose_design", interrupt)
        pg.design(*inputs, **options)
    return for_length_alone(ready.value.args[0])


def straight_site(seed):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(15, 100, 35) + rng.uniform(-8, 8, 3), rng.uniform(3, 14, 3)])
    return xy, catalogue(("a", 5, rng.uniform(35, 55), rng.uniform(15, 40)), ("b", 3, rng.uniform(18, 28), 70))


def most_for_each_cost(xy, models, pole):
    """Every half degree of every camera. Each sees one interval of a straight fence, so a dynamic program adds them."""
    edge = np.radians(np.arange(-90, 90, 0.5))
    offers = []
    for (mount, (x, y)), model in itertools.product(enumerate(xy), models.itertuples()):
        reach = math.acos(y / model.range)
        start, end = (x + y * np.tan(np.clip(side, -reach, reach)) for side in (edge, edge + math.radians(model.fov)))
        intervals = set(zip(start.clip(0, LENGTH), end.clip(0, LENGTH), strict=True))
        offers += [(high, low, model.cost, mount) for low, high in intervals]
    most = np.zeros(MOST_COST + 1)
    for used in itertools.chain(*(itertools.combinations(range(len(xy)), count) for count in (1, 2, 3))):
        end, start, cost, _ = np.array(sorted(offer for offer in offers if offer[3] in used)).T
        # For each cost of cameras and each offer: the most metres of those that end with it.
        metres = np.zeros((MOST_COST + 1 - pole * len(used), len(end)))
        added = np.where(np.tri(len(end), k=-1, dtype=bool), end[:, None] - np.maximum(start[:, None], end), -np.inf)
        for money, price in itertools.product(range(len(metres)), set(models["cost"])):
            if money >= price:
                last = cost == price
                metres[money, last] = np.maximum((end - start)[last], (metres[money - price] + added[last]).max(axis=1))
        most[pole * len(used) :] = np.maximum(most[pole * len(used) :], metres.max(axis=1))
    return most


@pytest.mark.parametrize("seed", seeds(3))
def test_a_budget_against_every_half_degree(seed):
    xy, models = straight_site(seed)
    pole = (7, 0, 4)[seed % 3]
    budget = (24, 11, 13)[seed % 3]
    most = most_for_each_cost(xy, models, pole)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=pole, budget=budget)
    length = LENGTH - plan.uncovered_m
    assert plan.cost <= budget
    assert 0.98 * most[budget] <= length <= plan.length_bound_m
    assert most[budget] <= plan.length_bound_m <= 1.1 * most[budget]

    candidates = candidates_of(fence(LENGTH), models, mounts=posts(xy), mount_cost=pole)
    for looks in (0, 30, 1500):
        found = best_within(candidates, candidates.given, budget, np.inf, CountedDeadline(looks))
        assert found.length_bound >= most[budget]
        assert found.cost_bound <= np.searchsorted(most, found.metres)


@pytest.mark.parametrize("seed", seeds(3))
def test_a_target_against_every_half_degree(seed):
    xy, models = straight_site(seed + 100)
    pole = (7, 0, 4)[seed % 3]
    most = most_for_each_cost(xy, models, pole)
    wanted = (0.55, 0.9, 0.8)[seed % 3] * most[-1]
    least = np.searchsorted(most, wanted)
    plan = pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=pole, target=wanted / LENGTH)
    assert LENGTH - plan.uncovered_m >= wanted - 0.002
    assert 0.8 * least <= plan.lower_bound <= plan.cost <= least

    candidates = candidates_of(fence(LENGTH), models, mounts=posts(xy), mount_cost=pole)
    for looks in (0, 30, 1500):
        found = best_within(candidates, candidates.given, np.inf, wanted, CountedDeadline(looks))
        assert found.cost_bound <= least
        assert not found.proven or candidates.price(found.design) <= least


def test_a_search_that_ends_by_itself_gives_the_same_design_again():
    xy, models = straight_site(7)
    first, second = (pg.design(fence(LENGTH), models, mounts=posts(xy), mount_cost=6, budget=25) for _ in range(2))
    assert first.selected["azimuth"].tolist() == second.selected["azimuth"].tolist()
    assert first.length_bound_m == second.length_bound_m
    assert not any("stopped at" in note for note in first.warnings)


PICTURES = catalogue(
    ("slim", 5, 60, 20, 12, 5),
    ("broad", 3, 25, 100, 30, 5),
    ("fisheye", 4, 15, 300, None, 5),
    columns=("model", "cost", "range", "fov", "vfov", "height"),
)
AWKWARD = {
    "plain": {},
    "errors": {"aim_error": 2, "position_error": 0.7},
    "a band": {"band_inside": 2, "band_outside": 1, "aim_error": 1},
    "redundancy and room": {"redundancy": 2, "max_per_mount": 3},
    "winds": {"wind": ["6@270", "6@20"]},
    "zones": {
        "zones": layer(shapely.box(-9, -9, 20, 9), shapely.box(35, -9, 60, 50), redundancy=[2, 0], band_inside=[2, 0])
    },
    "installed sensors": {
        "sensors": sensors_at([(0, 0), (30, 2), (5, 30)], range=14, cost=[1, 2, 0], status=["required", "ok", "ok"])
    },
}


def yard_candidates(seed, options):
    """A yard with a notch, so that the fence doubles back. One mount stands on the fence, and one is free."""
    rng = np.random.default_rng(seed)
    corners = np.array([(0, 0), (45, 0), (45, 30), (25, 30), (22, 12), (18, 30), (0, 30)]) + rng.uniform(-1, 1, (7, 2))
    xy = [corners[:2].mean(axis=0), *rng.uniform(2, 28, (3, 2))]
    hut = layer(shapely.box(32, 8, 36, 12))
    return candidates_of(
        layer(shapely.Polygon(corners)), PICTURES, mounts=posts(xy, cost=[4, 0, 6, 4]), obstacles=hut, **options
    )


@pytest.mark.parametrize("name", ["plain", "errors", "a band", "zones"])
@pytest.mark.parametrize("seed", seeds(2))
def test_every_bearing_that_sees_some_of_a_piece_is_among_its_arcs(seed, name):
    """The pieces are long, and run round corners."""
    rng = np.random.default_rng(seed)
    candidates = yard_candidates(seed, AWKWARD[name])
    cuts = np.linspace(0, candidates.axis.end[-1], (40, 500)[seed % 2])
    pieces = Stretches(np.zeros(len(cuts) - 1, int), cuts[:-1], cuts[1:])
    design = Design(rng.choice(candidates.view.owner, 1500), rng.uniform(0, math.tau, 1500))
    seen = candidates.stretches(design)
    stretch, piece, _, _ = overlaps(seen.unowned(), pieces)
    sensor = seen.owner[stretch]
    arcs = bearings_that_glimpse(candidates.aiming, design.candidate[sensor], pieces, piece, Deadline())
    holds = (design.angle[sensor[arcs.pair]] - arcs.start) % math.tau <= arcs.width
    assert len(piece) > 500
    assert np.bincount(arcs.pair, holds, len(piece)).all()
    assert np.median(arcs.width) < math.tau


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("seed", seeds(1))
def test_no_design_passes_the_bounds_of_an_awkward_site(seed, name):
    """A design is measured by the exact tests, which share nothing with the cells."""
    rng = np.random.default_rng(seed)
    candidates = yard_candidates(seed, AWKWARD[name])
    found = best_within(candidates, candidates.given, 22, np.inf, CountedDeadline(np.inf))
    # The bound is raised to the design's length, so it is only above it if it held by itself.
    assert found.metres < found.length_bound <= 1.35 * found.metres
    again = best_within(candidates, candidates.given, np.inf, found.metres, CountedDeadline(3000))
    assert 0.6 * candidates.price(found.design) <= again.cost_bound <= candidates.price(found.design)

    cells = cells_of(candidates, ~candidates.required, Deadline())
    covering = cells.covering
    offered = np.unique(cells.sensors.candidate)
    for _ in range(25):
        # The best design, turned a little, at duals near those that make the inequality tight.
        own = found.design[~candidates.required[found.design.candidate]]
        own = Design(own.candidate, own.angle + rng.normal(0, 0.05, len(own)))[rng.random(len(own)) < 0.7]
        row_duals = np.resize(covering.length, covering.rows) / np.maximum(covering.need, 1) * rng.uniform(0.9, 1.1)
        profits = covering.profits(row_duals, rng.choice([0, 9]) * rng.random(covering.paid_slots))
        of_sensors = profits.of_item[np.searchsorted(offered, own.candidate)]
        of_mounts = profits.of_item[len(offered) :][candidates.load(own) > 0]
        assert watched(candidates, candidates.given + own) <= profits.unpriced + of_sensors.sum() + of_mounts.sum()
