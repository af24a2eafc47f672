"""One result to keep, with names and words that the user can find again."""

import shutil

import geopandas
import pytest

import perimeter_gis as pg
from benchmarks.workloads import around, shoreline
from perimeter_gis.export.styles import palette
from tests.qgis.harness import RunFailed
from tests.qgis.layers import DEAD_CORNER, EVERY_SINK, TEMPORARY, chosen, fence, points, solve, three_sensors
from tests.qgis.test_styles import solid
from tests.sites import SAMPLES


@pytest.mark.parametrize("name", ["plan.gpkg", "plan.shp", "plan.geojson"])
def test_the_whole_plan_in_one_file_and_a_report(qgis, name, tmp_path):
    results = qgis.run(
        "perimeter:solve",
        DEAD_CORNER | {"OUTPUT": TEMPORARY, "PLAN": str(tmp_path / name), "REPORT": str(tmp_path / "r.html")},
    )
    saved = pg.read_plan(results["PLAN"])
    assert (saved.status, saved.cost, len(saved.selected)) == ("shrunk", results["COST"], len(chosen(results)))
    assert saved.gaps["length_m"].sum() == pytest.approx(results["UNCOVERED_M"])
    assert "Shrunk" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        name != "plan.gpkg"
        or "gaps" in geopandas.read_file(results["PLAN"], layer="layer_styles")["f_table_name"].tolist()
    )


def test_a_report_has_the_title_the_paper_and_the_names_of_the_layers(qgis, tmp_path):
    files = {"OUTPUT": TEMPORARY, "PLAN": str(tmp_path / "plan.svg"), "REPORT": str(tmp_path / "r.pdf")}
    qgis.run("perimeter:solve", DEAD_CORNER | files | {"TITLE": "Gate 4", "PAPER": "A3", "STRIP_SCALE": 3000})
    sheet = (tmp_path / "plan.svg").read_text(encoding="utf-8")
    assert all(words in sheet for words in (">Gate 4<", " on A3.", "from dead_corner, dead_corner_sensors."))
    assert (tmp_path / "r.pdf").read_bytes().count(b"/MediaBox") > 4


def test_a_design_is_kept_too(qgis, tmp_path):
    given = {"INPUT": str(SAMPLES / "works.geojson"), "CATALOGUE": str(SAMPLES / "catalogue.csv"), "SPACING": 30}
    results = qgis.run(
        "perimeter:design",
        given | {"OUTPUT": TEMPORARY, "PLAN": str(tmp_path / "d.gpkg"), "REPORT": str(tmp_path / "d.pdf")},
    )
    assert pg.read_plan(tmp_path / "d.gpkg").bill["total"].sum() == results["COST"]
    assert (tmp_path / "d.pdf").read_bytes().startswith(b"%PDF")


def test_a_plan_overwrites_no_input_and_no_other_output(qgis, tmp_path):
    site = shutil.copy(DEAD_CORNER["INPUT"], tmp_path)
    with pytest.raises(RunFailed, match="input"):
        qgis.run("perimeter:solve", DEAD_CORNER | {"INPUT": site, "OUTPUT": TEMPORARY, "PLAN": site})
    with pytest.raises(RunFailed, match="a file of its own"):
        qgis.run("perimeter:solve", DEAD_CORNER | dict.fromkeys(["OUTPUT", "PLAN"], str(tmp_path / "a.gpkg")))
    assert (tmp_path / "dead_corner.geojson").read_bytes() == (SAMPLES / "dead_corner.geojson").read_bytes()


def test_a_sensor_has_the_colour_of_its_stretch_and_empty_layers_stay_out(qgis):
    loaded = qgis.run_and_load(
        "perimeter:solve", {"INPUT": fence(), "SENSORS": three_sensors(id=["it's", "a\\b", "c"])} | EVERY_SINK
    )
    assert not {"Gaps", "Ground given up"} & set(loaded)
    for name in ("Sensors on", "Stretches seen"):
        assert set(map(solid, palette.ARCS)) & set(loaded[name]["colours"]) == set(map(solid, palette.ARCS[:2]))


def test_one_repeated_id_renames_no_other_sensor(qgis):
    sensors = points(
        [(25, 0), (75, 0), (125, 0), (175, 0), (25, 0)], id=["S13", "A", "A", None, "S13"], range=[25.0] * 5
    )
    assert chosen(solve(qgis, fence(), sensors)) == ["S13", "A (row 2)", "A (row 3)", "row 4"]
    assert solve(qgis, fence(50), sensors, REDUNDANCY=2)["UNCOVERED_M"] == 50


def test_a_feature_that_is_not_saved_yet_has_its_row_of_the_attribute_table(qgis):
    script = f"""from qgis.core import *
from values import Log
sensors = QgsProject.instance().addMapLayer(QgsVectorLayer({DEAD_CORNER["SENSORS"]!r}))
sensors.startEditing(); sensors.addFeature(QgsFeature(sensors.fields())); log = Log()
given = {{"INPUT": {DEAD_CORNER["INPUT"]!r}, "SENSORS": sensors, "OUTPUT": "memory:"}}
processing.run("perimeter:solve", given, feedback=log)
count = sensors.featureCount(); sensors.rollBack()
count, log.warnings"""
    count, warnings = qgis.run_script(script)
    assert any(f"empty geometry left out: row {count}." in one for one in warnings)


def test_errors_name_labels_of_the_dialog(qgis):
    with pytest.raises(RunFailed, match='"Range field" or "Range of all sensors"'):
        solve(qgis, fence(), three_sensors(range=None))
    with pytest.raises(RunFailed, match=r'"Wind from \(degrees\)" under Advanced \[WIND_FROM\]'):
        solve(qgis, fence(), three_sensors(), WIND_SPEED=3)


def test_normalise_works_on_its_defaults(qgis):
    assert not qgis.catalogue()["normalise"]["parameters"]["NORMALISE"]["optional"]
    assert (
        qgis.run("perimeter:normalise", {"INPUT": str(SAMPLES / "ragged_hole.geojson"), "OUTPUT": TEMPORARY})[
            "AREA_KEPT"
        ]
        < 1
    )


def test_cancel_ends_the_search_and_leaves_qgis_free(qgis, tmp_path):
    """A budget under redundancy keeps HiGHS at work for far longer than this takes."""
    site, files = around(shoreline("staten_island"), 3000, 300), [str(tmp_path / name) for name in ("a.gpkg", "b.gpkg")]
    site.perimeter.to_file(files[0])
    site.sensors.to_file(files[1])
    script = f"""import sys
from qgis.core import *
from values import Log
library = "perimeter_coverage.perimeter_gis.solver."
helpers = lambda: getattr(getattr(sys.modules.get(library + "helper_process"), "Helper", None), "_all", ())
at_work = lambda: [one._process for one in helpers() if one._is_greeted and one not in one._waiting]
log, found = Log(), []
log.isCanceled = lambda: bool(found or found.extend(at_work()))
given = {{"INPUT": {files[0]!r}, "SENSORS": {files[1]!r}, "OUTPUT": "memory:", "REDUNDANCY": 2, "BUDGET": 1500}}
algorithm = QgsApplication.processingRegistry().createAlgorithmById("perimeter:solve")
results = algorithm.processAlgorithm(given, QgsProcessingContext(), log)
results["OPTIMAL"], 0 < results["COST"] <= 1500, found[0].wait(60)"""
    assert qgis.run_script(script) == (False, True, -9)


@pytest.mark.parametrize(("name", "file"), [("PLAN", "plan.geojson"), ("REPORT", "plan.html")])
def test_a_file_alone_will_do(qgis, tmp_path, name, file):
    results = qgis.run("perimeter:solve", {"INPUT": fence(), "SENSORS": three_sensors(), name: str(tmp_path / file)})
    assert (results["COST"], results[name], "OUTPUT" in results) == (5, str(tmp_path / file), False)
    assert "S2" in (tmp_path / file).read_text(encoding="utf-8")
