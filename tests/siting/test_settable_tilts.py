"""The slack of a tilt, and the room that a design leaves for it."""

import math

import geopandas
import numpy as np
import pandas
import pytest

import perimeter_gis as pg
from tests.sites import fence, sensors_at, square
from tests.siting.helpers import posts

NARROW = pandas.DataFrame(
    {"model": ["narrow"], "cost": 1, "range": 130, "fov": 16, "vfov": 9, "min_range": 14, "height": 4}
)


def below(distance):
    """The degrees from an eye 4 m high down to a target of 1 m."""
    return math.degrees(math.atan2(3, distance))


@pytest.mark.parametrize("aim_error", [0, 1])
def test_a_camera_may_tilt_until_an_end_of_its_stretch_leaves_the_picture(aim_error):
    camera = sensors_at([(-30, 0)], None, range=200, azimuth=90, fov=16, tilt=4, vfov=9, height=4)
    plan = pg.check(fence(70, None), camera, assume_crs="local", aim_error=aim_error)
    (slack,) = plan._record.handover.settings.itertuples()
    assert slack.slack_up == pytest.approx(4 + 4.5 - below(30) - aim_error, abs=3e-3)
    assert slack.slack_down == pytest.approx(below(100) - (4 - 4.5) - aim_error, abs=3e-3)


def test_a_designs_tilt_is_a_whole_degree_with_room_either_way():
    plan = pg.design(fence(99), NARROW, mounts=posts([(-30, 0)]))
    (tilt,) = plan.selected["tilt"]
    assert (plan.status, tilt) == ("covered", round(tilt))
    assert below(30) - 4.5 + 0.75 <= tilt <= below(129) + 4.5 - 0.75


def test_a_camera_that_is_there_already_keeps_its_tilt():
    there = sensors_at([(-30, 0)], range=130, azimuth=90, fov=16, tilt=5.75, vfov=9, height=4, cost=0)
    plan = pg.design(fence(180), NARROW, sensors=there, mounts=posts([(60, 0)]))
    assert (plan.status, len(plan.selected), plan.selected["tilt"][0]) == ("covered", 2, 5.75)


def test_each_camera_of_a_ring_may_be_tilted_by_its_slack_and_no_more():
    plan = pg.design(square(150), NARROW, spacing=25)
    settings = plan._record.handover.settings
    assert plan.status == "covered"
    assert np.median(np.minimum(settings["slack_up"], settings["slack_down"])) > 0.5
    printed = plan.selected.assign(azimuth=settings["azimuth"]).set_geometry(
        geopandas.points_from_xy(settings["x"], settings["y"], crs=plan.selected.crs)
    )
    for row, way, slack in ((0, -1, "slack_up"), (1, 1, "slack_down")):
        for beyond, status in ((0, "covered"), (0.01, "partial")):
            tilted = printed.copy()
            tilted.loc[row, "tilt"] += way * (settings[slack][row] + beyond)
            assert pg.check(plan, tilted).status == status
