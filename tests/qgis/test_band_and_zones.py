"""The band, zones and places to keep clear, as parameters and as results."""

import pytest
import shapely

from perimeter_gis.export.styles import palette
from tests.export.specified import ZONE_NAMES, zoned
from tests.qgis.layers import EVERY_SINK, TEMPORARY, fence, memory, points, shapes_of, solve
from tests.sites import SAMPLES

SINKS = {"BAND": TEMPORARY, "ZONES_USED": TEMPORARY}


def zones():
    """A cliff over the last 50 m of the fence, and a gate from 10 to 30 m. NULL takes the option."""
    shapes = [shapely.box(150, -9, 230, 9), shapely.box(10, -9, 30, 9)]
    return memory("Polygon", shapes, name=["Cliff", "Gate"], redundancy=[0, None], band_inside=[None, 5.0])


def sensor():
    return points([(75, 0)], range=[75.0])


def test_the_band_is_an_output_only_when_one_is_asked_for(qgis):
    sensors = points([(40, 0), (160, 0)], range=[50.0, 50.0])
    results = solve(qgis, fence(), sensors, BAND_INSIDE=30, **SINKS)
    assert results["BAND"]["columns"]["watched"] == [True, False, True]
    assert shapely.area(shapes_of(results["BAND"])) == pytest.approx([4800, 2400, 4800], abs=1)
    assert "ZONES_USED" not in results
    assert "BAND" not in solve(qgis, fence(), sensors, FALLBACK="partial", **SINKS)


@pytest.mark.parametrize("algorithm", ["solve", "check"])
def test_zones_are_a_layer(qgis, algorithm):
    results = qgis.run(
        f"perimeter:{algorithm}", {"INPUT": fence(), "SENSORS": sensor(), "ZONES": zones()} | EVERY_SINK | SINKS
    )
    assert (results["STATUS"], results["EXEMPT_M"]) == ("covered", pytest.approx(50, abs=0.01))
    assert results["ZONES_USED"]["columns"]["redundancy"] == [0, 1]
    assert shapely.area(shapes_of(results["BAND"])).sum() == pytest.approx(200, abs=0.1)


def test_a_saved_plan_brings_its_zones(qgis, tmp_path):
    zoned().to_file(path := tmp_path / "plan.gpkg")
    results = qgis.run("perimeter:check", {"SAVED_PLAN": str(path)} | EVERY_SINK | SINKS)
    assert (results["UNCOVERED_M"], results["EXEMPT_M"]) == pytest.approx((84, 46), abs=0.01)
    assert results["ZONES_USED"]["columns"]["name"] == ZONE_NAMES
    given = {"SAVED_PLAN": str(path), "ZONES": zones(), "OUTPUT": TEMPORARY}
    assert qgis.run("perimeter:check", given)["UNCOVERED_M"] == pytest.approx(60, abs=0.01)


def test_a_plan_that_the_plugin_saved_holds_its_zones(qgis, tmp_path):
    solve(qgis, fence(), sensor(), ZONES=zones(), PLAN=str(tmp_path / "plan.gpkg"))
    checked = qgis.run("perimeter:check", {"SAVED_PLAN": str(tmp_path / "plan.gpkg"), "OUTPUT": TEMPORARY})
    assert (checked["STATUS"], checked["EXEMPT_M"]) == ("covered", pytest.approx(50, abs=0.01))


def test_they_load_styled(qgis):
    given = {"INPUT": fence(), "SENSORS": sensor(), "ZONES": zones()}
    loaded = qgis.run_and_load("perimeter:solve", given | EVERY_SINK | SINKS)
    assert loaded["Zones"]["labelled"]
    assert {(*palette.channels(one), 255) for one in (palette.ZONE, palette.EXEMPT)} <= set(loaded["Zones"]["colours"])
    assert "Band of ground" in loaded


def test_no_mount_stands_in_a_place_to_keep_clear(qgis):
    road = memory("Polygon", [shapely.box(20, -50, 180, 50)])
    given = {"INPUT": fence(), "CATALOGUE": str(SAMPLES / "catalogue.csv"), "KEEP_CLEAR": road, "TIME_LIMIT": 5}
    results = qgis.run("perimeter:design", given | {"OUTPUT": TEMPORARY, "MOUNTS_USED": TEMPORARY})
    x = shapely.get_x(shapes_of(results["MOUNTS_USED"]))
    assert len(x) > 0
    assert ((x < 20) | (x > 180)).all()
