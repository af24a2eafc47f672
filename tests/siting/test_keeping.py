"""An edited design, given back to `design`, is kept, and the rest is filled."""

import pandas
import pytest

import perimeter_gis as pg
from tests.sites import fence
from tests.siting.helpers import catalogue, posts

# On the fence, each camera watches 50 m one way. Two poles with two cameras each watch 200 m.
CAMERA = catalogue(("cam", 10, 50, 60))
POLES = posts([(x, 0) for x in (0, 50, 100, 150, 200)], height=6)
OPTIONS = {"mounts": POLES, "mount_cost": 100}


@pytest.fixture(scope="module")
def first():
    plan = pg.design(fence(200), CAMERA, **OPTIONS)
    assert (plan.cost, plan.selected["mount_id"].tolist()) == (240, ["P2", "P2", "P4", "P4"])
    return plan


@pytest.mark.parametrize("ending", [None, ".csv"])
def test_a_whole_design_comes_back_as_it_is(first, tmp_path, ending):
    given = first.selected
    if ending:
        first.to_file(given := tmp_path / f"design{ending}")
    again = pg.design(fence(200), CAMERA, sensors=given, **OPTIONS)
    columns = ["sensor_id", "model", "mount_id", "azimuth", "height"]
    expected = first.selected[columns]
    if ending:
        # A schedule has its azimuths rounded.
        expected = expected.assign(azimuth=pandas.read_csv(given)["azimuth"])
    assert again.selected[columns].equals(expected)
    assert (again.cost, again.optimal, again.selected["new"].any()) == (240, True, False)
    assert again.bill.equals(first.bill)


def test_a_deleted_camera_is_replaced_on_the_mount_that_is_paid_for(first):
    again = pg.design(fence(200), CAMERA, sensors=first.selected.drop(index=1), **OPTIONS)
    assert (again.status, again.cost, again.optimal) == ("covered", 240, True)
    assert again.selected["sensor_id"].tolist() == ["N1", "N3", "N4", "N2"]
    assert again.selected[again.selected["new"]][["mount_id", "height"]].to_numpy().tolist() == [["P2", 6]]


def test_a_camera_that_was_turned_away_stays_and_takes_its_room(first):
    edited = first.selected.assign(azimuth=[0, *first.selected["azimuth"][1:]])
    assert pg.design(fence(200), CAMERA, sensors=edited, **OPTIONS).cost == 250
    assert pg.design(fence(200), CAMERA, sensors=edited, max_per_mount=2, **OPTIONS).cost == 350
    assert pg.design(fence(200), CAMERA, sensors=edited.assign(status="available"), **OPTIONS).cost == 240


def test_a_budget_counts_the_kept_mounts_once(first):
    again = pg.design(fence(200), CAMERA, sensors=first.selected.iloc[:1], budget=125, **OPTIONS)
    assert (again.cost, again.uncovered_m) == (120, pytest.approx(100, abs=0.01))


def test_a_moved_mount_keeps_its_id_and_its_old_place_gets_another(first):
    edited = (
        first.selected.iloc[:2].translate(yoff=300).to_frame("geometry").join(first.selected.drop(columns="geometry"))
    )
    again = pg.design(fence(200), CAMERA, sensors=edited, **OPTIONS)
    assert (again.cost, again.mounts["mount_id"].tolist()) == (360, ["P2", "P2-2", "P4"])


def test_a_proof_says_that_it_rests_on_the_kept_sensors(first):
    filled = pg.design(fence(200), CAMERA, sensors=first.selected.iloc[:1], **OPTIONS)
    assert "240, proven optimal, given the sensors that were there\n" in str(filled)
    assert "240, proven optimal\n" in str(first)
