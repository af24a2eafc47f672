"""A saved plan that is open in an editor. Two domes of 60 m, 120 m apart, stand on a straight fence of 200 m."""

import math

import geopandas
import pandas
import pytest
import shapely
import shapely.affinity

import perimeter_gis as pg
from perimeter_gis.checking.editing.moves import as_a_new_sensor, on_a_new_mount
from perimeter_gis.checking.editing.open_plan import OpenPlan, Revision, with_recipe
from perimeter_gis.checking.editing.shares import share_of
from perimeter_gis.checking.editing.tilting import best_tilt
from perimeter_gis.read.saved.peek import peek
from tests import sites

CATALOGUE = pandas.DataFrame(
    {"model": ["dome", "cam"], "cost": [100, 900], "range": [60, 80], "fov": [360, 40], "vfov": [None, 4], "height": 9}
)


@pytest.fixture
def path(tmp_path):
    poles = sites.layer(*shapely.points([(45, 0), (155, 0)]), id=["A", "B"], cost=[1000, 1300])
    pg.design(sites.fence(200), CATALOGUE, mounts=poles).to_file(tmp_path / "plan.gpkg")
    return tmp_path / "plan.gpkg"


def sensors_in(path):
    return geopandas.read_file(path, layer="selected").sort_values("mount_id", ignore_index=True)


def with_the_first_moved(path, east):
    sensors = sensors_in(path)
    sensors.loc[0, "geometry"] = shapely.affinity.translate(sensors.geometry[0], east)
    return {"selected": sensors}


def test_only_an_edit_that_counts_takes_the_proof_away(path):
    opened = OpenPlan(path)
    assert opened.as_it_stands({"selected": sensors_in(path).assign(note="seen")}, {}).optimal
    moved = opened.as_it_stands(with_the_first_moved(path, 1), {})
    assert (moved.status, moved.optimal) == ("covered", False)


def test_a_first_look_has_the_gaps_and_the_areas_of_the_edit(path):
    opened = OpenPlan(path)
    for east, gaps in ((25, [10]), (-30, [20]), (25, [10]), (0.5, [])):
        look = opened.first_looks.at(opened.checked(with_the_first_moved(path, east), {}), "the site")
        assert look.gaps["length_m"].tolist() == pytest.approx(gaps)
        middles = shapely.get_x(shapely.centroid(look.footprints.geometry.to_numpy())) - sites.ORIGIN[0]
        assert sorted(middles) == pytest.approx([45 + east, 155])
        assert look.bill["total"].sum() == 2500


def test_a_revision_changes_the_file_only_when_it_is_applied(path):
    sites.fence(5).to_file(path, layer="notes")
    plan = with_recipe(OpenPlan(path).checked(with_the_first_moved(path, 25), {}), {"algorithm": "design"})
    before = peek(path)
    Revision(plan, path).discard()
    revision = Revision(plan, path)
    assert peek(path) == before
    revision.apply()
    assert pg.read_plan(path).uncovered_m == pytest.approx(10)
    assert peek(path).of_the_snapshot("recipe") == {"algorithm": "design"}
    assert len(geopandas.read_file(path, layer="notes")) == 1
    assert [one.name for one in path.parent.iterdir()] == ["plan.gpkg"]


def test_a_file_that_was_edited_has_no_saved_verdict(path):
    with_the_first_moved(path, 25)["selected"].to_file(path, layer="selected")
    opened = OpenPlan(path)
    assert opened.saved is None
    assert opened.as_it_stands({}, {}).uncovered_m == pytest.approx(10)


def test_a_model_that_is_typed_in_brings_its_figures(path):
    sensors = sensors_in(path)
    sensors.loc[0, "model"] = "cam"
    plan = OpenPlan(path, catalogue=CATALOGUE).checked({"selected": sensors}, {})
    camera = plan.selected.set_index("model").loc["cam"]
    assert (plan.cost, camera["range"], camera["fov"], camera["vfov"]) == (3300, 80, 40, 4)


def test_the_best_tilt_watches_most_of_what_nobody_else_does(path):
    """The camera is 8 m above its targets, with 4° of picture. The other dome watches from 50 m on."""
    opened = OpenPlan(path, catalogue=CATALOGUE)
    sensors = sensors_in(path).astype({"azimuth": float})
    camera = next(model for model in opened.models if model.name == "cam")
    for name, cell in (camera.cells({"azimuth": 90.0}) | {"min_range": 0.0, "tilt": 8.0}).items():
        sensors.loc[0, name] = cell
    tilt = best_tilt(opened, {"selected": sensors}, 0, {})

    def alone(tilt):
        near, far = (8 / math.tan(math.radians(tilt + half)) for half in (2, -2))
        return max(min(far, 50) - near, 0)

    assert alone(tilt) == max(alone(4 + step / 2) for step in range(17))
    assert alone(tilt) > 10


@pytest.mark.parametrize("crs", [sites.UTM, 4326])
def test_a_share_is_what_some_sensors_see_and_what_only_they_see(crs):
    """Round a square of 100 m, a sensor of 60 m on each corner sees 60 m each way, and 40 m of those alone."""
    corners = sites.sensors_at([(0, 0), (100, 0), (100, 100), (0, 100)], range=60, id=list("ABCD"))
    record = pg.check(sites.square(100).to_crs(crs), corners)._record
    for ids, seen_m, alone_m in (("A", 120, 80), ("AB", 220, 180), ("AC", 240, 160), ("ABCD", 400, 400)):
        share = share_of(record, list(ids))
        assert (share.seen_m, share.alone_m) == pytest.approx((seen_m, alone_m), abs=0.25)
        assert len(share.areas) == len(ids)


def test_new_names_follow_the_highest_and_a_new_mount_is_never_free_by_mistake():
    assert as_a_new_sensor({"range": 5, "sole_m": 3}, ["N2", "N10", None, "gate"]) == {"range": 5, "sensor_id": "N11"}
    others = [{"mount_id": "M7", "mount_cost": 0.0}, {"mount_id": "lamp", "mount_cost": 900.0}]
    assert on_a_new_mount(others, {"mount_cost": 0}) == {"mount_id": "M8", "mount_cost": 900}
    assert on_a_new_mount(others, {"mount_cost": 1300})["mount_cost"] == 1300
