"""How a site is written down does not change its plan's cost, and no plan holds a needless sensor."""

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, random_winds, seeds, shore, small_perimeter, small_sensors
from tests.sites import layer


@pytest.mark.parametrize("seed", seeds(10))
def test_the_cost_survives_rewriting_the_site(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors = shore(rng, 800, rng.choice([40, 400]), equal_costs=seed % 4 == 0)
    options = {"fallback": "partial", "wind": random_winds(rng, seed % 3), "redundancy": 1 + seed % 2, **LOCAL}
    plan = pg.solve(perimeter, sensors, **options)
    ring = shapely.get_coordinates(perimeter.geometry)[:-1]
    rewritten = [
        shapely.Polygon(np.roll(ring, rng.integers(1, len(ring)), axis=0)),
        shapely.Polygon(ring[::-1]),
        shapely.Polygon(np.repeat(ring, rng.integers(1, 4, len(ring)), axis=0)),
        shapely.Polygon(ring).segmentize(0.7),
        shapely.LineString([*ring, ring[0]]),
    ]
    for geometry in rewritten:
        other = pg.solve(layer(geometry, crs=None), sensors.sample(frac=1, random_state=seed), **options)
        assert (other.cost, other.uncovered_m) == pytest.approx((plan.cost, plan.uncovered_m), abs=1e-6)
        assert len(other.gaps) == len(plan.gaps)
    assert pg.solve(perimeter, sensors, **options).summary() == plan.summary()


@pytest.mark.parametrize("seed", seeds(12))
def test_no_chosen_sensor_is_needless_unless_required(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors = small_perimeter(rng), small_sensors(rng, 25, ["sector"])
    sensors["cost"] = rng.choice([0, 0, 1, 2], len(sensors))
    selected = pg.solve(perimeter, sensors, fallback="partial", **LOCAL).selected
    pieces = oracle.Pieces.of(perimeter, selected)
    alone = pieces.length @ (pieces.seen[0] * (pieces.seen[0].sum(axis=1, keepdims=True) == 1))
    assert np.all((alone > 0) | pieces.required)
    assert selected["sole_m"].to_numpy() == pytest.approx(alone, abs=0.06)
    assert selected["covers_m"].to_numpy() == pytest.approx(pieces.length @ pieces.seen[0], abs=0.06)


@pytest.mark.parametrize("seed", seeds(8))
def test_arcs_and_footprints_show_only_what_is_seen(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors = small_perimeter(rng), small_sensors(rng, 10, ["ellipse", "sector", "blind"])
    (wind,) = random_winds(rng, 1)
    plan = pg.solve(perimeter, sensors, wind=wind, fallback="partial", **LOCAL)
    rows = {row.id: row for row in sensors.itertuples()}
    for shape in (*plan.arcs.itertuples(), *plan.footprints.itertuples()):
        assert oracle.sees(rows[shape.sensor_id], oracle.points_along([shape.geometry], 0.1), wind, -1e-5).all()
    assert plan.arcs.length.to_numpy() == pytest.approx(plan.arcs["length_m"].to_numpy(), abs=1e-6)
    xy = rng.uniform(-150, 150, (4000, 2))
    for shape in plan.footprints.itertuples():
        well_inside = oracle.sees(rows[shape.sensor_id], xy, wind, 0.5)
        assert shapely.intersects_xy(shape.geometry.buffer(0.05), *xy[well_inside].T).all()
