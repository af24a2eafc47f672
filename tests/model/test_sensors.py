"""Sensors made from arrays, with footprints of every kind side by side."""

import numpy as np
import pytest
import shapely

from perimeter_gis.coverage.footprints.mixture import footprints_of
from perimeter_gis.crs.projection import Projection
from perimeter_gis.model.sensors import Sensors


def test_each_has_its_position_and_its_own_mathematics():
    position = np.array([10 + 3j, 30 - 4j, 50 + 20j, 70 + 0j])
    polygons = np.array([None, None, shapely.box(45, -1, 52, 1), None])
    values = {
        "range": [5, 9, 0, 6],
        "fov": [360, 90, 360, 360],
        "azimuth": [np.nan, 0, np.nan, 0],
        "range_minor": [np.nan] * 3 + [2],
    }
    sensors = Sensors.at(position, Projection(None, None), polygons, **values)
    assert (sensors.ids.tolist(), sensors.cost.tolist()) == (["1", "2", "3", "4"], [1] * 4)
    footprints = footprints_of(sensors, None).take(np.array([3, 2, 1, 0]))
    assert footprints.position.tolist() == position[::-1].tolist()
    pair, low, high = footprints.clip(np.arange(4), np.zeros(4, complex), np.full(4, 100 + 0j))
    seen = 100 * np.column_stack([low, high])[np.argsort(pair)]
    assert seen == pytest.approx(np.array([[68, 72], [45, 52], [26, 34], [6, 14]]), abs=1e-3)
