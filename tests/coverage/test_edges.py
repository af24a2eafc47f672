"""At the edges of what is seen, nothing is claimed that is not so."""

import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from perimeter_gis.coverage.footprints.mixture import footprints_of
from perimeter_gis.coverage.seen_ground import SeenGround
from perimeter_gis.crs.projection import Projection
from perimeter_gis.model.sensors import Sensors
from perimeter_gis.reshape.shrink import Shrinker, Staked
from tests.random_sites import LOCAL
from tests.reshape.test_shrink import yard
from tests.sites import fence, sensors_at


def test_the_blind_radius_is_on_the_ground_in_a_crs_that_stretches():
    plan = pg.solve(fence(100), sensors_at([(50, 5)], range=99, min_range=13), crs=3395)
    assert plan.uncovered_m == pytest.approx(24, abs=0.02)


def test_a_drawn_footprint_stays_out_of_the_blind_disc():
    sensors = sensors_at([(0, 0)], range=200, min_range=100)
    assert pg.footprints(sensors).distance(sensors.geometry[0])[0] >= 100 - 1e-6


@pytest.mark.parametrize(("reach", "seen"), [(24.999, False), (25.001, True)])
def test_a_new_side_with_a_hairline_gap_is_not_seen(reach, seen):
    sensors = Sensors.at(np.array([25 + 0j, 75 + 0j]), Projection(None, None), range=reach)
    sight = SeenGround((footprints_of(sensors, None),), 1, np.arange(2))
    assert sight.sees(np.array([10 + 0j]), np.array([90 + 0j])).tolist() == [seen]


def test_a_shrunk_field_is_not_taken_on_trust(monkeypatch):
    careless = Staked(
        np.array([shapely.box(0, 0, 900, 600)]), np.array([shapely.LineString([(900, 0), (900, 600)])]), 1
    )
    monkeypatch.setattr(Shrinker, "staked_out", lambda *_: careless)
    with pytest.raises(pg.CoverageError, match="seen throughout"):
        pg.solve(*yard(), fallback="shrink", **LOCAL)
