"""Synthetic plans with a band or zones, whose answers follow from arithmetic."""

from functools import cache

import shapely

import perimeter_gis as pg
from tests.sites import fence, layer, sensors_at


@cache
def banded():
    """A range of 50 m holds a band of 30 m for 40 m either way. So 80 to 120 m of the 200 m are a gap."""
    return pg.solve(fence(200), sensors_at([(40, 0), (160, 0)], range=50), band_inside=30)


GATE = "<b>Gate</b> $1$ & 'co'"
ZONE_NAMES = [GATE, "Yard", "Cliff", "Path", "Elsewhere"]


def zones():
    """On a fence of 200 m: a gate from 10 to 30, a yard from 100 to 130, and a cliff from 150 on with a path at 180."""
    return layer(
        shapely.Point(20, 1),
        shapely.box(100, -9, 130, 9),
        shapely.box(150, -9, 230, 9),
        shapely.LineString([(178, 0.3), (182, 0.3)]),
        shapely.Point(50, 60),
        name=ZONE_NAMES,
        redundancy=[2, None, 0, 1, 3],
        band_inside=[None, 5, None, None, None],
        width=[20, None, None, None, None],
    )


@cache
def zoned():
    """One sensor sees from 0 to 90 m. The gate lacks a second, and 90 to 150 m and the path have none."""
    return pg.solve(fence(200), sensors_at([(45, 0)], range=45), zones=zones())


@cache
def with_a_cliff():
    """All is watched but the last 50 m of 200, which are exempt."""
    cliff = layer(shapely.box(150, -9, 230, 9), name=["Cliff"], redundancy=[0])
    return pg.solve(fence(200), sensors_at([(75, 0)], range=75), zones=cliff)
