"""A depth that varies along the perimeter, against brute force and in every entry point."""

import numpy as np
import pandas
import pytest
import shapely
from shapely import Point, box

import perimeter_gis as pg
from tests import oracle
from tests.sites import fence, layer, sensors_at, square
from tests.siting.helpers import catalogue, posts

LOCAL = {"assume_crs": "local"}


def spans(*rows, crs=32618):
    """Zones over a fence along the x axis, each as (from, to, redundancy)."""
    return layer(*(box(start, -2, end, 2) for start, end, _ in rows), crs=crs, redundancy=[row[2] for row in rows])


def gaps(plan):
    return plan.gaps[["start_m", "end_m", "depth"]].to_numpy(float).round(3).tolist()


class RandomSite:
    """A square with a few sensors and zones. `need` is for each of the oracle's `pieces`, which end at the zones."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.usual = 1 + seed % 2
        self.winds = [pg.Wind(8, 90), pg.Wind(6, 200)] if seed % 3 == 0 else []
        self.perimeter = square(60, crs=None)
        count = 9
        self.sensors = sensors_at(
            random.uniform(0, 60, (count, 2)),
            crs=None,
            range=random.uniform(25, 55, count),
            cost=random.integers(1, 9, count),
        )
        corners = random.permutation([(0, 0), (60, 0), (60, 60), (0, 60), (30, 0), (0, 30)])[:4]
        shapes = [Point(corner).buffer(random.uniform(8, 28), quad_segs=2) for corner in corners]
        asked = np.append(0, random.choice([0, 1, 2, 3, np.nan], 3))
        self.zones = layer(*shapes, crs=None, redundancy=asked)
        self.options = {"zones": self.zones, "redundancy": self.usual, "wind": self.winds, **LOCAL}

        # The oracle cuts where a footprint ends, so the zones go in as footprints too.
        both = pandas.concat([self.sensors, layer(*shapes, crs=None)], ignore_index=True)
        cut = oracle.Pieces.of(self.perimeter, both, self.winds or [None], step=0.25)
        self.pieces = oracle.Pieces(cut.length, cut.seen[:, :, :count], cut.cost[:count], cut.required[:count])
        is_in_zone = cut.seen[0, :, count:] > 0
        strictest = np.where(is_in_zone, np.nan_to_num(asked, nan=self.usual), -1).max(axis=1)
        self.need = np.where(strictest < 0, self.usual, strictest)
        self.asked_m = cut.length[self.need > 0].sum()
        self.cost, self.depths = self.pieces.every_subset()
        self.watched = (cut.length * (self.need > 0)) @ (self.depths.min(axis=0) >= self.need[:, None])

    @property
    def cheapest(self):
        wanted = np.minimum(self.pieces.seen.sum(axis=2), self.need) * (self.pieces.length > 1e-3)
        return self.cost[(self.depths >= wanted[:, :, None]).all(axis=(0, 1))].min()

    def solved(self, **more):
        return pg.solve(self.perimeter, self.sensors, **self.options, **more)

    def designed(self, **more):
        """With only a model that nobody would buy, a design is a choice among the sensors that are there."""
        mounts = posts([(30, 30)], crs=None)
        models = catalogue(("toy", 1000, 1))
        return pg.design(self.perimeter, models, sensors=self.sensors, mounts=mounts, **self.options, **more)


@pytest.mark.parametrize("way", ["solved", "designed"])
@pytest.mark.parametrize("seed", range(8))
def test_covers_budgets_and_targets_are_the_best(seed, way):
    site = RandomSite(seed)
    plan = getattr(site, way)
    full = plan()
    assert (full.cost, full.optimal) == (site.cheapest, True)
    assert full.summary()["exempt_m"] == pytest.approx(240 - site.asked_m, abs=1e-3)
    assert full.uncovered_m == pytest.approx(site.asked_m - site.watched.max(), abs=1e-2)
    seen_by = site.pieces.seen.sum(axis=2).min(axis=0)
    for depth in range(3):
        expected = site.pieces.length[(seen_by == depth) & (seen_by < site.need)].sum()
        assert full.gaps["length_m"][full.gaps["depth"] == depth].sum() == pytest.approx(expected, abs=1e-2)

    budget = site.cheapest // 2
    most = site.watched[site.cost <= budget].max()
    within = plan(budget=budget)
    assert within.optimal
    assert (site.asked_m - within.uncovered_m, within.length_bound_m) == pytest.approx((most, most), abs=1e-2)

    share = 0.8 * site.watched.max() / site.asked_m
    reaching = plan(target=share)
    assert (reaching.cost, reaching.optimal) == (site.cost[site.watched >= share * site.asked_m].min(), True)


@pytest.mark.parametrize("seed", range(3))
def test_a_tradeoff_leaves_exempt_ground_out(seed):
    site = RandomSite(seed)
    for row in pg.tradeoff(site.perimeter, site.sensors, **site.options).table.itertuples():
        assert row.watched_m - 1e-2 <= site.watched[site.cost <= row.cost].max() <= row.bound_m + 1e-2
        assert row.share == pytest.approx(row.watched_m / site.asked_m, abs=1e-5)


@pytest.mark.parametrize(("short_by", "cost"), [(0, 1), (0.0009, 1), (0.0012, 6)])
def test_a_sliver_before_an_exempt_stretch(short_by, cost):
    sensors = sensors_at([(0, 0), (60, 0)], range=[60 - short_by, 10], cost=[1, 5])
    plan = pg.solve(fence(100), sensors, zones=spans((60, 101, 0)))
    assert (plan.status, plan.cost) == ("covered", cost)
    alone = pg.solve(fence(100), sensors[:1], zones=spans((60, 101, 0)))
    assert alone.uncovered_m == pytest.approx(short_by * (cost > 1), abs=1e-5)


@pytest.mark.parametrize(("short_by", "cost"), [(0.0009, 2), (0.0012, 6)])
def test_a_sliver_at_the_end_of_a_gate(short_by, cost):
    sensors = sensors_at([(50, 0)] * 3, range=[60, 5 - short_by, 20], cost=[1, 1, 5])
    assert pg.solve(fence(100), sensors, zones=spans((45, 55, 2))).cost == cost


def test_a_gaps_depth_is_the_sensors_that_see_it():
    plan = pg.solve(fence(100), sensors_at([(0, 0)], range=50), zones=spans((40, 60, 2), (70, 80, 0)))
    assert plan.status == "partial"
    assert gaps(plan) == [[40, 50, 1], [50, 60, 0], [60, 70, 0], [80, 100, 0]]
    assert plan.gaps["extra_m"].notna().tolist() == [False, False, True, True]


def test_slack_ignores_exempt_ground_and_minds_a_gate():
    sensors = sensors_at([(0, 0), (20, 0)], range=[70, 12])
    plan = pg.solve(fence(100), sensors, zones=spans((15, 25, 2), (60, 101, 0)))
    assert plan.selected["slack_m"].tolist() == pytest.approx([10, 7], abs=2e-3)


@pytest.mark.parametrize(("gate_from", "cost"), [(23, 20), (21, 30)])
def test_turned_cameras_double_up_only_at_the_gate(gate_from, cost):
    # The 60 m span 31 degrees either way. Two cameras of 40 overlap within 9 degrees of the middle, which is 7.9 m.
    zones = spans((gate_from, 30, 2), (60, 101, 0))
    models = catalogue(("camera", 10, 200, 40))
    plan = pg.design(fence(100), models, mounts=posts([(30, 50)]), zones=zones)
    assert (plan.status, plan.cost, plan.optimal) == ("covered", cost, True)
    x = np.arange(0.05, 60, 0.1)
    xy = shapely.get_coordinates(layer(*shapely.points(x, 0 * x)).geometry)
    assert np.all(oracle.depth(plan.selected, xy, spare=-1e-3) >= 1 + ((x > gate_from) & (x < 30)))


def test_replanning_keeps_the_zones():
    sensors = sensors_at([(50, 0), (50, 0), (50, 0)], range=[60, 6, 60], cost=[2, 1, 4])
    planner = pg.Planner(fence(100), sensors, zones=spans((45, 55, 2), (90, 200, 0)))
    assert planner.solve().cost == 3
    assert planner.update(offline="S2").cost == 6
    longer = planner.update(online="S2", perimeter=fence(150).to_crs(4326))
    assert (longer.status, longer.cost) == ("covered", 3)
    assert longer.summary()["exempt_m"] == pytest.approx(60, abs=0.1)


def test_the_studies_keep_the_zones():
    sensors = sensors_at([(50, 0), (50, 0)], range=[60, 6])
    zones = spans((45, 55, 2), (90, 101, 0))
    table = pg.stress(fence(100), sensors, zones=zones).table
    assert sorted(table["gaps_m"][table["kind"] == "loss"]) == pytest.approx([10, 88])
    events = pandas.DataFrame({"time": [1], "event": ["fail"], "sensor_id": ["S2"]})
    assert pg.replay(fence(100), sensors, events, zones=zones).log["uncovered_m"].tolist() == pytest.approx([0, 10])


@pytest.mark.parametrize("asked", [{"zones": spans((45, 55, 2))}, {"band_inside": 2}], ids=["zones", "band"])
def test_reshaping_is_refused(asked):
    site = square(100), sensors_at([(50, 50)], range=68)
    assert pg.solve(*site, **asked).status == "partial"
    for reshaping in ({"fallback": "shrink"}, {"holes": "detect"}, {"normalise": 2}):
        with pytest.raises(pg.InputError, match="cannot be combined"):
            pg.solve(*site, **asked, **reshaping)
    with pytest.raises(pg.InputError, match="cannot be combined"):
        pg.shrink_perimeter(*site, **asked)
    with pytest.raises(pg.InputError, match="cannot be combined"):
        pg.normalise_holes(site[0], tolerance=2, **asked)
