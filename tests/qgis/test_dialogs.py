"""What a dialog starts with, and what it passes on."""

import pytest
import shapely

import perimeter_gis as pg
from tests.qgis.harness import RunFailed
from tests.qgis.layers import fence, memory, points, solve, three_sensors


def boxes(count):
    return memory("Polygon", [shapely.box(10 * step, 5, 10 * step + 5, 10) for step in range(count)])


def table(**columns):
    return memory("None", [None], **{name: [value] for name, value in columns.items()})


TREES = points([(5, 5), (9, 9)], height=[12.0, 9.0], radius=[3.0, 2.0])
RESULT = points(
    [(50, 0)], sensor_id=["S1"], cost=[1.0], covers_m=[9.0], sole_m=[9.0], range=[50.0], model=["dome"], fov=[90.0]
)


@pytest.mark.parametrize("order", [1, -1])
def test_a_dialog_starts_with_the_layers_that_look_the_part(qgis, order):
    project = {
        "a trees": TREES,
        "b sensors on": RESULT,
        "c houses": boxes(4),
        "d zones": boxes(1),
        "e wire": fence(),
        "f survey": points([(0, 0)], **{"Max_Range_ft": [90.0]}),
        "g bill": table(item="dome", count=1),
        "h prices": table(model="dome", cost=5.0, range=30.0),
        "i night": table(time="2030-01-01", event="fail"),
    }
    project = dict(list(project.items())[::order])
    assert qgis.dialog_starts_with("perimeter:replay", project, ["INPUT", "SENSORS", "EVENTS"]) == {
        "INPUT": "e wire",
        "SENSORS": "f survey",
        "EVENTS": "i night",
    }
    started = qgis.dialog_starts_with("perimeter:design", project, ["CATALOGUE", "SENSORS", "MOUNTS", "ZONES"])
    assert started == {"CATALOGUE": "h prices", "SENSORS": None, "MOUNTS": None, "ZONES": None}


def test_a_name_counts_where_the_fields_say_nothing(qgis):
    project = {"annex": boxes(1), "Site boundary": boxes(3), "trees": TREES, "CCTV": points([(0, 0)])}
    started = qgis.dialog_starts_with("perimeter:solve", project, ["INPUT", "SENSORS"])
    assert started == {"INPUT": "Site boundary", "SENSORS": "CCTV"}


@pytest.mark.parametrize(
    ("algorithm", "name"), [("solve", "SENSORS"), ("footprints", "INPUT"), ("design", "CATALOGUE"), ("solve", "INPUT")]
)
def test_where_no_layer_fits_none_is_taken(qgis, algorithm, name):
    project = {"trees": TREES, "Sensors on": RESULT, "buildings": boxes(2)}
    assert qgis.dialog_starts_with(f"perimeter:{algorithm}", project, [name]) == {name: None}


@pytest.mark.parametrize("given", [{"DETAIL": "100"}, {"DETAIL": "recognise"}, {"DETAIL_LEVEL": 2}])
def test_a_dialog_keeps_the_detail_that_it_is_opened_with(qgis, given):
    assert qgis.dialog_passes_on("perimeter:design", given) == given


@pytest.mark.parametrize(
    ("given", "density"),
    [
        ({"DETAIL_LEVEL": 0}, 25),
        ({"DETAIL_LEVEL": "2"}, 125),
        ({"DETAIL_LEVEL": "discern"}, 80),
        ({"DETAIL": "identify", "DETAIL_LEVEL": None}, 250),
        ({"DETAIL": 2}, 2),
    ],
)
def test_detail_is_a_level_of_the_list_or_any_density(qgis, tmp_path, given, density):
    cameras = three_sensors(pixels=[4000] * 3, fov=[90.0] * 3, azimuth=[90.0] * 3)
    qgis.run("perimeter:solve", {"INPUT": fence(), "SENSORS": cameras, "PLAN": str(tmp_path / "plan.gpkg"), **given})
    assert pg.read_plan(tmp_path / "plan.gpkg")._record.options["detail"] == density


def test_a_dialog_gives_no_time_limit_of_its_own(qgis):
    limit = qgis.catalogue()["design"]["parameters"]["TIME_LIMIT"]
    assert (limit["default"], limit["optional"]) == (None, True)
    assert "Default: 60." in limit["help"]


def test_two_details_are_refused(qgis):
    with pytest.raises(RunFailed, match=r"\[DETAIL_LEVEL\] and .*\[DETAIL\] are both given"):
        solve(qgis, fence(), three_sensors(), DETAIL=100, DETAIL_LEVEL=0)
