"""perimeter:check"""

import pandas
import pytest
import shapely

import perimeter_gis as pg
from tests import sites
from tests.qgis.harness import RunFailed
from tests.qgis.layers import EVERY_SINK, TEMPORARY, chosen, fence, points, three_sensors
from tests.read.saved_files import change_layer, moved
from tests.sites import SAMPLES

SINKS = EVERY_SINK | dict.fromkeys(("OBSTACLES_USED", "MOUNTS_USED", "BILL"), TEMPORARY)


def test_every_working_sensor_is_on(qgis):
    results = qgis.run("perimeter:check", {"INPUT": fence(), "SENSORS": three_sensors(), **EVERY_SINK})
    assert (results["STATUS"], results["COST"], results["OPTIMAL"]) == ("covered", 14, False)
    assert chosen(results) == ["S1", "S2", "S3"]


def test_a_design_that_was_edited_keeps_its_mounts(qgis, tmp_path):
    """One dome of 50 m on each of two poles. Moved 10 m east, the first leaves the first 10 m."""
    catalogue = pandas.DataFrame({"model": ["dome"], "cost": [100], "range": [50]})
    poles = sites.layer(*shapely.points([(50, 0), (150, 0)]), id=["A", "B"], cost=[1000, 1300])
    pg.design(sites.fence(200), catalogue, mounts=poles).to_file(path := tmp_path / "design.gpkg")
    change_layer(path, "selected", moved(10, 0))
    for more in ({}, {"SENSORS": f"{path}|layername=selected"}):
        results = qgis.run("perimeter:check", {"SAVED_PLAN": str(path), **more, **SINKS})
        assert (results["COST"], results["UNCOVERED_M"], chosen(results)) == (2500, pytest.approx(10), ["N1", "N2"])
        assert results["MOUNTS_USED"]["columns"]["mount_id"] == ["A", "B"]
        assert results["BILL"]["columns"]["total"] == [200, 1000, 1300]


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.shp", "plan.geojson"])
def test_a_plan_brings_its_settings_and_given_ones_override_them(qgis, name, tmp_path):
    sensors = sites.sensors_at([(50, 0), (100, 0)], range=100)
    pg.solve(sites.fence(200), sensors, redundancy=2, fallback="partial").to_file(tmp_path / name)
    given = {"SAVED_PLAN": str(tmp_path / name.replace(".shp", "_gaps.shp")), "OUTPUT": TEMPORARY}
    assert qgis.run("perimeter:check", given)["UNCOVERED_M"] == pytest.approx(50)
    assert qgis.run("perimeter:check", given | {"REDUNDANCY": 1})["UNCOVERED_M"] == 0
    other = {"SENSORS": points([(100, 0), (100, 0)], range=[100.0, 90.0])}
    assert qgis.run("perimeter:check", given | other)["UNCOVERED_M"] == pytest.approx(20)


def test_a_plan_that_the_plugin_saved_finds_its_terrain_beside_it(qgis, tmp_path):
    given = {"INPUT": "works.geojson", "SENSORS": "works_sensors.geojson", "TERRAIN": "works_terrain.tif"}
    given = {name: str(SAMPLES / file) for name, file in given.items()}
    saved = {"PLAN": str(tmp_path / "plan.gpkg"), "OBSTACLES": [str(SAMPLES / "works_buildings.geojson")]}
    solved = qgis.run("perimeter:solve", {**given, **saved, "OUTPUT": TEMPORARY})
    again = {"SAVED_PLAN": saved["PLAN"], "OUTPUT": TEMPORARY}
    with pytest.raises(RunFailed, match=r"works_terrain\.tif is not beside it.*\[TERRAIN\]"):
        qgis.run("perimeter:check", again)
    (tmp_path / "works_terrain.tif").write_bytes((SAMPLES / "works_terrain.tif").read_bytes())
    for more in ({}, {"TERRAIN": given["TERRAIN"]}):
        checked = qgis.run("perimeter:check", again | more | {"PLAN": str(tmp_path / "checked.gpkg")})
        assert (checked["UNCOVERED_M"], checked["COST"]) == pytest.approx((solved["UNCOVERED_M"], solved["COST"]))


def test_the_result_loads_with_its_verdict(qgis):
    loaded = qgis.run_and_load("perimeter:check", {"INPUT": fence(), "SENSORS": three_sensors(), **SINKS})
    assert "Sensors on" in loaded


@pytest.mark.parametrize("given", [{}, {"INPUT": fence()}, {"INPUT": fence(), "SAVED_PLAN": __file__}])
def test_what_to_check_has_to_be_given(qgis, given):
    with pytest.raises(RunFailed, match="SAVED_PLAN"):
        qgis.run("perimeter:check", given | {"OUTPUT": TEMPORARY})
