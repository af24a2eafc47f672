"""Worked cases whose answers follow from arithmetic."""

import pytest
import shapely

import perimeter_gis as pg

from .sites import fence, layer, sensors_at, square

CORNERS = [(0, 0), (0, 200), (200, 0), (200, 200)]


def chosen(plan):
    return plan.summary()["selected"]


def test_cheap_sensors_beat_one_that_sees_everything():
    plan = pg.solve(fence(100), sensors_at([(50, 0), (25, 0), (75, 0)], range=[60, 30, 30], cost=[9, 2, 2]))
    assert (plan.status, plan.cost, plan.optimal, chosen(plan)) == ("covered", 4, True, ["S2", "S3"])


def test_a_sensor_over_the_rings_start_is_paid_for_once():
    sensors = sensors_at([*CORNERS, (100, 100)], range=[105] * 4 + [150], cost=[10] * 4 + [45])
    plan = pg.solve(square(200), sensors)
    assert plan.cost == 40
    assert plan.arcs["length_m"].tolist() == pytest.approx([210] * 4)


def test_ground_between_two_crossings_is_not_seen():
    inlet = layer(shapely.LineString([(-10, 0), (-10, 100), (10, 100), (10, 0)]))
    plan = pg.solve(inlet, sensors_at([(0, 0), (0, 80)], range=[50, 45], cost=[1, 5]))
    assert (plan.status, plan.cost) == ("covered", 6)
    assert plan.arcs["sensor_id"].tolist() == ["S1", "S1", "S2"]


def test_a_sensor_that_sees_both_sides_of_a_strip_is_paid_for_once():
    posts = range(50, 400, 100)
    xy = [(x, y) for y in (10, -20, 40) for x in posts]
    sensors = sensors_at(xy, range=[52] * 4 + [54] * 8, cost=[10] * 4 + [6] * 8)
    plan = pg.solve(layer(shapely.box(0, 0, 400, 20)), sensors)
    assert (plan.cost, plan.optimal, chosen(plan)) == (40, True, ["S1", "S2", "S3", "S4"])
