"""Whose error of place a designed sensor has."""

import math

import pytest

import perimeter_gis as pg
from tests.sites import fence, sensors_at
from tests.siting.helpers import catalogue, posts

RADAR = catalogue(("radar", 1, 50))


@pytest.mark.parametrize(
    ("column", "options", "error"),
    [
        ({"position_error": [5]}, {}, 5),
        ({"position_error": [5]}, {"position_error": 2}, 5),
        ({"position_error": [None]}, {"position_error": 2}, 2),
        ({"accuracy": [5]}, {"position_error": "accuracy"}, 5),
    ],
)
def test_a_mount_has_its_own_error(column, options, error):
    plan = pg.design(fence(100), RADAR, mounts=posts([(50, 30)], **column), **options)
    assert plan.uncovered_m == pytest.approx(100 - 2 * math.sqrt((50 - error) ** 2 - 30**2), abs=1e-3)
    assert plan.selected["position_error"].tolist() == [error]


def test_a_negative_error_of_a_mount_is_refused():
    with pytest.raises(pg.InputError, match=r"P1.*position_error.*negative"):
        pg.design(fence(100), RADAR, mounts=posts([(50, 30)], position_error=[-1]))


def test_new_sensors_without_the_errors_of_the_old_are_named():
    there = sensors_at([(0, 0)], range=30, accuracy=[3])
    plan = pg.design(fence(100), RADAR, sensors=there, position_error="accuracy")
    assert any("the new ones have none" in warning for warning in plan.warnings)


def test_errors_that_leave_nothing_to_see_are_named():
    sensors = sensors_at([(0, 5), (9, 5), (20, 5)], range=[30, 30, 2], fov=[8, 60, 360], azimuth=180)
    [warning] = [one for one in pg.solve(fence(30), sensors, aim_error=4, position_error=2).warnings if "sure" in one]
    assert "S1, S3." in warning
