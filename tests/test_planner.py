"""After any sequence of updates, a planner's plan is as good as a cold solve's."""

import numpy as np
import pytest
import shapely
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import perimeter_gis as pg

from . import oracle
from .random_sites import LOCAL, blob, seeds, sensor_grid, shore, small_perimeter, small_sensors
from .sites import fence, layer, sensors_at, square

OPTIONS = [{}, {}, {"redundancy": 2}, {"fallback": "partial"}, {"normalise": 8}, {"target": 0.5, "fallback": "partial"}]


def on(plan):
    return set(plan.summary()["selected"])


class ChangingField(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 1000), large=st.booleans(), options=st.sampled_from(OPTIONS))
    def start(self, seed, large, options):
        self.rng = np.random.default_rng(seed)
        if large and "target" not in options:
            self.perimeter, self.sensors = shore(self.rng, 1200, 600, 45, equal_costs=seed % 2)
        else:
            field = blob(self.rng, 110, 8, 0.3).difference(blob(self.rng, 30, 14))
            self.perimeter, self.sensors = layer(field, crs=None), sensor_grid(self.rng, 220, 55, 60)
        self.first_perimeter, self.options, self.wind = self.perimeter, options | LOCAL, None
        self.sensors["status"] = self.rng.choice(["available", "required"], len(self.sensors), p=[0.98, 0.02])
        self.offline, self.planner = set(), pg.Planner(self.perimeter, self.sensors, **self.options)
        self.plan = self.planner.solve()

    def apply(self, **changes):
        before, summary = self.plan, self.plan.summary()
        self.plan = self.planner.update(**changes)
        assert set(self.plan.switched_on) == on(self.plan) - on(before)
        assert set(self.plan.switched_off) == on(before) - on(self.plan)
        assert before.summary() == summary

    @rule(count=st.integers(1, 3))
    def chosen_sensors_fail(self, count):
        failed = self.rng.permutation(sorted(on(self.plan)))[:count].tolist()
        self.offline |= set(failed)
        self.apply(offline=failed)

    @rule()
    def a_neighbourhood_fails(self):
        middle = self.sensors.geometry.iloc[self.rng.integers(len(self.sensors))]
        failed = self.sensors["id"][self.sensors.distance(middle) < 70].tolist()
        self.offline |= set(failed)
        self.apply(offline=failed)

    @rule(count=st.integers(1, 60))
    def sensors_return(self, count):
        back = self.rng.permutation(sorted(self.offline))[:count].tolist()
        self.offline -= set(back)
        self.apply(online=back)

    @rule(speed=st.sampled_from([0, 0.01, 5, 14]), direction=st.integers(0, 359))
    def the_wind_turns(self, speed, direction):
        self.wind = pg.Wind(speed, direction)
        self.apply(wind=self.wind)

    @rule(shift=st.integers(-8, 8))
    def the_perimeter_moves(self, shift):
        self.perimeter = self.first_perimeter.translate(shift, 0)
        self.apply(perimeter=self.perimeter)

    @rule()
    def a_bad_update_changes_nothing(self):
        with pytest.raises(pg.InputError, match="no sensor 'nobody'"):
            self.planner.update(offline=[*on(self.plan), "nobody"], wind=pg.Wind(30, 0))
        self.apply()
        assert self.plan.switched_on == self.plan.switched_off == []

    @invariant()
    def the_plan_is_that_of_a_cold_solve(self):
        status = self.sensors["status"].mask(self.sensors["id"].isin(self.offline), "offline")
        cold = pg.solve(self.perimeter, self.sensors.assign(status=status), wind=self.wind, **self.options)
        assert (self.plan.status, self.plan.optimal) == (cold.status, True)
        assert (self.plan.cost, self.plan.lower_bound) == (pytest.approx(cold.cost), self.plan.cost)
        assert not on(self.plan) & self.offline
        if "target" not in self.options:
            assert self.plan.uncovered_m == pytest.approx(cold.uncovered_m, abs=0.01)


TestChangingField = ChangingField.TestCase
TestChangingField.settings = settings(max_examples=len(seeds(14)), stateful_step_count=10)


@pytest.mark.parametrize("seed", seeds(3))
def test_a_long_run_of_failures_matches_the_plain_program(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors = shore(rng, 1200, 500, 45, equal_costs=seed % 3 == 2)
    pieces = oracle.Pieces.of(perimeter, sensors, step=0.25)
    rows, usable = pieces.seen[0][pieces.length > 1e-3], np.ones(len(sensors), bool)
    planner = pg.Planner(perimeter, sensors, fallback="partial", **LOCAL)
    for step in range(1, 21):
        failed = rng.choice(planner.solve().summary()["selected"])
        usable &= (sensors["id"] != failed).to_numpy()
        plan = planner.update(offline=failed)
        if step % 5 == 0:
            least = oracle.plain_program(rows[:, usable], pieces.cost[usable], rows[:, usable].any(axis=1))
            assert (plan.cost, plan.optimal) == (pytest.approx(least), True)


@pytest.mark.parametrize("seed", seeds(15))
def test_among_equally_cheap_plans_the_nearest_is_taken(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors = small_perimeter(rng), small_sensors(rng, 12).assign(cost=1, status="available")
    planner = pg.Planner(perimeter, sensors, fallback="partial", **LOCAL)
    before = on(planner.solve())
    plan = planner.update(offline=min(before))
    left = sensors[sensors["id"] != min(before)]
    pieces = oracle.Pieces.of(perimeter, left)
    cost, depths = pieces.every_subset()
    covers = (depths >= (pieces.seen.any(axis=2) * (pieces.length > 1e-3))[:, :, None]).all(axis=(0, 1))
    members = (np.flatnonzero(covers & (cost == cost[covers].min()))[:, None] >> np.arange(len(left))) & 1
    assert len(plan.switched_on) == (members @ ~left["id"].isin(before).to_numpy()).min()


@pytest.mark.parametrize("equal_costs", [False, True])
def test_a_change_that_does_not_matter_switches_nothing(equal_costs):
    perimeter, sensors = shore(np.random.default_rng(3), 2000, 900, equal_costs=equal_costs)
    planner = pg.Planner(perimeter, sensors, **LOCAL)
    idle = planner.solve().spare["sensor_id"].tolist()[::3]
    for change in (
        {"offline": idle},
        {"online": idle},
        {"wind": pg.Wind(1e-5, 10)},
        {"perimeter": perimeter.reverse()},
    ):
        plan = planner.update(**change)
        assert (plan.switched_on, plan.switched_off) == ([], [])


def test_a_failure_far_from_a_shrunk_side_does_not_move_it():
    sensors = sensor_grid(np.random.default_rng(2), 600, 60, 55)
    sensors = sensors[sensors.distance(shapely.Point(300, 300)) > 150]
    planner = pg.Planner(layer(shapely.box(-280, -280, 280, 280), crs=None), sensors, **LOCAL)
    first = planner.solve()
    assert first.status == "shrunk"
    for inland in sensors["id"][sensors.distance(shapely.Point(-50, -50)) < 90]:
        plan = planner.update(offline=inland)
        assert (plan.switched_on, plan.area_kept) == ([], pytest.approx(first.area_kept, abs=1e-9))


def test_it_falls_back_and_returns_to_the_full_perimeter():
    xy = [(x, y) for x in range(0, 401, 100) for y in range(0, 401, 100)]
    planner = pg.Planner(square(400), sensors_at(xy, range=80))
    assert [planner.solve().status, planner.update(offline="S1").status] == ["covered", "shrunk"]
    back = planner.update(online=["S1"])
    assert (back.status, back.cost, back.area_kept, back.perimeter_m) == ("covered", 16, 1, pytest.approx(1600))


def test_an_update_that_fails_late_leaves_the_planner_as_it_was():
    cancel = []
    sensors = sensors_at([(25, 0), (75, 0), (50, 0)], range=[30, 30, 60], cost=[1, 1, 5])
    planner = pg.Planner(fence(100), sensors, fallback="error", progress=lambda *_: not cancel)
    first = planner.solve()
    with pytest.raises(pg.CoverageError):
        planner.update(offline=["S1", "S3"])
    with pytest.raises(pg.InputError):
        planner.update(offline="S1", perimeter=layer(shapely.Point(0, 0)))
    with pytest.raises(pg.InputError, match="offline and as online"):
        planner.update(offline="S1", online="S1")
    cancel.append(True)
    with pytest.raises(pg.Cancelled):
        planner.update(offline="S2")
    cancel.clear()
    assert planner.solve() is first
    assert on(planner.update()) == {"S1", "S2"}


def test_a_sensor_that_was_offline_from_the_start_can_come_online():
    sensors = sensors_at([(50, 0), (50, 5)], range=60, cost=[1, 5], status=["offline", "available"])
    planner = pg.Planner(fence(100), sensors)
    assert (planner.solve().cost, planner.update(online=["S1"]).cost) == (5, 1)
