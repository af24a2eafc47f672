"""Plans with errors hold however their sensors are really placed and aimed, with every other option and study."""

import heapq
import itertools
import math

import numpy as np
import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.pipeline.test_brute_force import FEATURES, site_with
from tests.random_sites import LOCAL, blob, random_winds, seeds, sensor_grid, small_perimeter, small_sensors
from tests.sight.helpers import random_town
from tests.sites import fence, layer, sensors_at, square
from tests.siting.helpers import CAMERAS, catalogue, posts

ERRORS = {"aim_error": 3, "position_error": 1.5}


def as_built(sensors, rng, aim_error, position_error, at_the_extremes):
    """The sensors, each moved and turned at random within the errors, which they then no longer have."""
    count = len(sensors)
    turn = rng.choice([-1, 1], count) if at_the_extremes else rng.uniform(-1, 1, count)
    distance = position_error * (1 if at_the_extremes else np.sqrt(rng.random(count)))
    shifts = distance * np.exp(2j * np.pi * rng.random(count))
    moved = [
        shapely.affinity.translate(one, by.real, by.imag) for one, by in zip(sensors.geometry, shifts, strict=True)
    ]
    built = sensors.drop(columns=list(ERRORS), errors="ignore").set_geometry(moved, crs=sensors.crs)
    return built.assign(azimuth=(built["azimuth"] + aim_error * turn) % 360) if "azimuth" in built else built


def watched_lines(plan):
    """The plan's perimeter. That of a partial plan loses its gaps, and a centimetre at each end of a gap."""
    lines = shapely.multilinestrings(oracle.lines_of(plan.perimeter.geometry))
    if plan.status != "partial":
        return lines
    return lines - shapely.union_all(plan.gaps.geometry.to_numpy()).buffer(0.01)


def assert_no_gap_opens(plan, sensors, rng, winds=(), redundancy=1):
    points = shapely.get_coordinates(shapely.segmentize(watched_lines(plan), 0.1))
    chosen = sensors[sensors["id"].isin(plan.selected["sensor_id"])]
    for trial in range(6):
        built = as_built(chosen, rng, **ERRORS, at_the_extremes=trial > 0)
        assert (oracle.depth(built, points, winds or [None], spare=-2e-3) >= redundancy).all()


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("feature", FEATURES)
def test_no_gap_opens_as_built(feature, seed):
    rng, perimeter, sensors, options, pieces = site_with(feature, seed)
    budget = {"budget": pieces.cheapest(options["redundancy"])} if seed % 2 else {}
    plan = pg.solve(perimeter, sensors, **options, **ERRORS, **budget)
    assert plan.uncovered_m < plan.perimeter_m
    assert_no_gap_opens(plan, sensors, rng, options["wind"], options["redundancy"])


@pytest.mark.parametrize("seed", seeds(4))
def test_no_gap_opens_among_buildings_in_a_wind(seed):
    rng = np.random.default_rng(seed)
    shapes, heights = random_town(rng, 20)
    shapes = shapely.transform(shapes, lambda xy: xy - 50)
    obstacles = layer(*shapes, crs=None, height=np.where(np.isinf(heights), np.nan, heights))
    sensors = small_sensors(rng, 30, ("ellipse", "sector", "blind")).assign(height=rng.uniform(0.5, 9, 30))
    sensors = sensors[sensors.distance(shapely.union_all(shapes)) > ERRORS["position_error"] + 0.01]
    perimeter = small_perimeter(rng)
    options = {"obstacles": obstacles, "wind": random_winds(rng, 2), **LOCAL}
    plan = pg.solve(perimeter, sensors, **options, **ERRORS)
    assert plan.uncovered_m < 0.7 * plan.perimeter_m
    chosen = sensors[sensors["id"].isin(plan.selected["sensor_id"])]
    for trial in range(4):
        built = pg.solve(perimeter, as_built(chosen, rng, **ERRORS, at_the_extremes=trial > 0), **options)
        new_gaps = built.gaps.difference(shapely.union_all(plan.gaps.geometry.to_numpy()).buffer(0.01))
        assert new_gaps.is_empty.all()


def less_range(sensors):
    """For circles in calm air, an error of place is just that much less range."""
    return sensors.assign(range=sensors["range"] - ERRORS["position_error"])


@pytest.mark.parametrize("redundancy", [1, 2])
@pytest.mark.parametrize("seed", seeds(3))
def test_costs_budgets_and_curves_are_those_of_brute_force(seed, redundancy):
    rng = np.random.default_rng(seed)
    perimeter, sensors = small_perimeter(rng), small_sensors(rng)
    pieces = oracle.Pieces.of(perimeter, less_range(sensors))
    options = {"redundancy": redundancy, "fallback": "partial", **LOCAL, **ERRORS}
    plan = pg.solve(perimeter, sensors, **options)
    assert (plan.cost, plan.optimal) == (pytest.approx(pieces.cheapest(redundancy)), True)
    cost, length = pieces.trade_offs(redundancy)
    budget = max(0.6 * plan.cost, cost.min())
    limited = pg.solve(perimeter, sensors, budget=budget, **options)
    assert limited.perimeter_m - limited.uncovered_m == pytest.approx(length[cost <= budget + 1e-9].max(), abs=0.06)
    for point in pg.tradeoff(perimeter, sensors, **options).table.itertuples():
        assert point.share * plan.perimeter_m == pytest.approx(length[cost <= point.cost + 1e-6].max(), abs=0.06)


def test_the_planner_stress_and_replay_keep_the_errors():
    """A and B meet with 1 m to spare, which the errors take. So the dear C is needed, or else the dearer D."""
    places = [(25, 0), (75, 0), (50, 0), (50, 1)]
    sensors = sensors_at(places, id=list("ABCD"), range=[26, 26, 60, 60], cost=[1, 1, 5, 9])
    site = fence(100), sensors
    assert pg.solve(*site).cost == 2
    planner = pg.Planner(*site, **ERRORS)
    assert (planner.solve().cost, planner.update(offline=["C"]).cost) == (5, 9)
    assert planner.update(offline=["D"]).uncovered_m == pytest.approx(2, abs=0.01)
    # Upwind, D reaches 60 * 0.85 = 51 m: enough, but for the error. There A fails too, and B helps nowhere.
    assert planner.update(online=["D"], wind="7.5@270").uncovered_m == pytest.approx(0.51, abs=0.02)
    events = pandas.DataFrame({"time": [1, 2], "event": ["fail", "restore"], "sensor_id": "C"})
    assert pg.replay(*site, events, **ERRORS).log["cost"].tolist() == [5, 9, 5]
    assert pg.stress(*site, **ERRORS).table[["sensor_id", "cost"]].to_numpy().tolist() == [["C", 9]]


def field_with_dead_ground(rng, kind, dead):
    sensors = sensor_grid(rng, 200, 22, 30)
    sensors = sensors[~sensors.intersects(dead)]
    if kind == "cameras":
        sensors = sensors.assign(azimuth=rng.uniform(0, 360, len(sensors)), fov=rng.choice([170, 290], len(sensors)))
    if kind == "ellipses":
        sensors = sensors.assign(azimuth=rng.uniform(0, 360, len(sensors)), range_minor=0.8 * sensors["range"])
    if kind == "polygons":
        drawn = [blob(rng, 36, 9, 0.3, centre) for centre in shapely.get_coordinates(sensors.geometry)]
        sensors = sensors.drop(columns="range").set_geometry(drawn)
    return layer(shapely.box(-85, -85, 85, 85), crs=None), sensors


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize("kind", ["circles", "gale", "cameras", "ellipses", "polygons"])
@pytest.mark.parametrize("how", ["shrunk", "normalised"])
def test_a_new_perimeter_holds_as_built(how, kind, seed):
    rng = np.random.default_rng(seed)
    dead = shapely.Point(85, 85).buffer(60) if how == "shrunk" else shapely.Point(0, 0).buffer(45)
    perimeter, sensors = field_with_dead_ground(rng, kind, dead)
    options = {"fallback": "shrink"} if how == "shrunk" else {"holes": "detect", "normalise": 10}
    winds = [pg.Wind(25, 100)] if kind == "gale" else []
    plan = pg.solve(perimeter, sensors, wind=winds, **options, **LOCAL, **ERRORS)
    assert plan.status in ("covered", "shrunk")
    assert plan.perimeter.area.sum() < 170**2
    assert_no_gap_opens(plan, sensors, rng, winds)


def test_a_perimeter_shrinks_out_of_the_penumbra():
    """From within 2 m of the sensor, the hut hides more of the field than it does from the sensor itself."""
    hut = shapely.box(70, 45, 74, 55)
    sensor = sensors_at([(50, 50)], range=200)
    plan = pg.solve(square(100), sensor, obstacles=layer(hut), fallback="shrink", position_error=2)
    assert plan.status == "shrunk"
    points = shapely.points(oracle.points_along(plan.perimeter.geometry, 0.2))
    fans = shapely.convex_hull(shapely.union(points, sensor.geometry[0].buffer(2, 64)))
    assert not shapely.intersects(fans, layer(hut).geometry[0].buffer(-1e-3)).any()


def cheapest_at_any_bearing(xy, models, pole, aim_error, position_error):
    """On a fence 100 m long, each next camera is best turned so that its sure edge meets the end of what is seen."""
    queue, visited = [(0.0, 0.0, frozenset())], set()
    while queue:
        cost, reached, used = heapq.heappop(queue)
        if reached >= 100:
            return cost
        for (mount, (x, y)), model in itertools.product(enumerate(xy), models.itertuples()):
            half_chord = math.sqrt(max((model.range - position_error) ** 2 - y**2, 0))
            if not x - half_chord <= reached < x + half_chord:
                continue
            first_edge = math.atan2(reached - x, y) - math.asin(position_error / math.hypot(reached - x, y))
            edge = first_edge + math.radians(model.fov - 2 * aim_error)
            # The far edge moves in by the error, square to itself.
            on_the_edge = x + y * math.tan(edge) - position_error / math.cos(edge) if edge < math.pi / 2 else math.inf
            state = min(x + half_chord, on_the_edge), used | {mount}
            if state[0] > reached and state not in visited:
                visited.add(state)
                heapq.heappush(queue, (cost + model.cost + pole * (mount not in used), *state))
    return math.inf


@pytest.mark.parametrize("pole", [0, 7])
@pytest.mark.parametrize("seed", seeds(5))
def test_a_design_is_the_cheapest_at_any_bearing(seed, pole):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.arange(10, 100, 20) + rng.uniform(-8, 8, 5), rng.uniform(3, 14, 5)])
    models = catalogue(("a", 5, rng.uniform(40, 70), rng.uniform(25, 50)), ("b", 3, rng.uniform(24, 35), 95))
    plan = pg.design(fence(100), models, mounts=posts(xy), mount_cost=pole, **ERRORS)
    least = cheapest_at_any_bearing(xy, models, pole, **ERRORS)
    assert (plan.status, plan.cost, plan.lower_bound, plan.optimal) == ("covered", least, least, True)


@pytest.mark.parametrize(
    "options", [{}, {"redundancy": 2}, {"budget": 30}, {"wind": ["20@90", "20@200"]}], ids=lambda options: str(*options)
)
def test_a_design_holds_as_built(options):
    models = pandas.concat([CAMERAS, catalogue(("fisheye", 5, 22, 200, 0))]).assign(wind_sensitivity=0.01)
    plan = pg.design(square(60), models, spacing=20, setback=4, time_limit=2, **options, **ERRORS)
    assert plan.uncovered_m < (150 if "budget" in options else 1e-3)
    winds = [pg.Wind(20, 90), pg.Wind(20, 200)] if "wind" in options else []
    sensors = plan.selected.assign(id=plan.selected["sensor_id"])
    assert_no_gap_opens(plan, sensors, np.random.default_rng(0), winds, options.get("redundancy", 1))
