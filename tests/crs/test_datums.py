"""Layers on different datums meet in the right place, and a rough shift is never passed over."""

import numpy as np
import pytest
import shapely
from pyproj import Transformer

import perimeter_gis as pg
from tests.read.helpers import lon_lat

BRITISH = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy +units=m"
SHIFTED_MERCATOR = "+proj=merc +ellps=airy +towgs84=446,-125,542"


def site(crs, lon, lat):
    """A fence 200 m long that runs east from a place, and a sensor in WGS 84 that stands at its start."""
    there = Transformer.from_crs(4326, crs, always_xy=True)
    east = lon + 200 / (111_400 * np.cos(np.radians(lat)))
    line = shapely.LineString([there.transform(lon, lat), there.transform(east, lat)])
    return lon_lat(line, crs=crs), lon_lat(shapely.Point(lon, lat), range=[150])


@pytest.mark.parametrize("crs", [27700, 4277, SHIFTED_MERCATOR])
@pytest.mark.parametrize("forced", [None, "+proj=utm +zone=30 +ellps=GRS80", BRITISH, 32630, "own"])
def test_the_shift_between_layers_holds_in_any_working_crs(crs, forced):
    layers = site(crs, -0.1, 51.5)
    plan = pg.solve(*layers, crs=pg.solve(*layers).crs if forced == "own" else forced)
    assert plan.perimeter_m - plan.uncovered_m == pytest.approx(150, abs=0.02)


@pytest.mark.parametrize(
    ("crs", "place", "words"),
    [
        (2436, (117, 40), "no shift is known"),
        (2384, (117, 40), "no shift is known"),
        (4214, (117, 40), "no shift is known"),
        (4301, (139.7, 35.7), "accurate only to"),
    ],
)
def test_a_rough_shift_is_named_on_the_way_in_and_on_the_way_out(crs, place, words):
    perimeter, sensors = site(crs, *place)
    way_in, way_out = pg.solve(perimeter, sensors, fallback="partial").warnings
    assert words in way_in
    assert way_in.startswith("The sensors layer")
    assert words in way_out
    assert "WGS 84" in way_out
    assert pg.solve(perimeter, sensors.to_crs(crs), fallback="partial").warnings == [way_out]


@pytest.mark.parametrize(
    ("crs", "place"), [(25832, (9, 50)), (32650, (117, 40)), (3857, (9, 50)), (27700, (-0.1, 51.5))]
)
def test_a_good_shift_needs_no_word(crs, place):
    assert pg.solve(*site(crs, *place), fallback="partial").warnings == []
