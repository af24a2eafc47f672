"""Synthetic plans with a band or zones, whose answers follow from arithmetic."""

from functools import cache

import perimeter_gis as pg
from tests.sites import fence, sensors_at


@cache
def banded():
    """A range of 50 m holds a band of 30 m for 40 m either way. So 80 to 120 m of the 200 m are a gap."""
    return pg.solve(fence(200), sensors_at([(40, 0), (160, 0)], range=50), band_inside=30)
