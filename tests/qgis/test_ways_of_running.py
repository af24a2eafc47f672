"""qgis_process, batch mode, models, background tasks and cancelling."""

import json
import math

import geopandas
import pytest
import shapely

import perimeter_gis as pg
from tests import sites
from tests.qgis.harness import CONDA, DESKTOP_PYPROJ, Profile, Qgis
from tests.qgis.layers import ISLAND, TEMPORARY, chosen, fence, shapes_of, three_sensors


def test_qgis_process(profile, archive, tmp_path):
    own = Profile(tmp_path, archive)
    sites.fence(200).to_file(tmp_path / "fence.gpkg")
    sites.sensors_at([(40, 0), (160, 0)], reach=[0.04, 0.04]).to_file(tmp_path / "sensors.shp")
    assert own.qgis_process("plugins", "enable", "perimeter_coverage").returncode == 0
    files = [f"INPUT={tmp_path}/fence.gpkg", f"SENSORS={tmp_path}/sensors.shp", f"OUTPUT={tmp_path}/on.gpkg"]
    options = ["RANGE=reach", "RANGE_UNIT=km", "COST=2.5", "TIME_LIMIT=30", f"GAPS={tmp_path}/gaps.gpkg"]

    done = own.qgis_process("run", "perimeter:solve", "--json", "--", *files, *options, "FALLBACK=2")
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert (results["STATUS"], results["COST"], results["OPTIMAL"]) == ("partial", 5, True)
    assert geopandas.read_file(tmp_path / "on.gpkg")["sensor_id"].tolist() == ["S1", "S2"]
    assert geopandas.read_file(tmp_path / "gaps.gpkg").length.tolist() == pytest.approx([40])

    refused = own.qgis_process("run", "perimeter:solve", "--", *files, *options, "FALLBACK=error")
    assert refused.returncode == 1
    assert "40" in refused.stderr
    assert "Traceback" not in refused.stderr


def test_the_script_in_the_manual(qgis):
    script = (sites.ROOT / "docs/guides/qgis.md").read_text().split("```python\n")[1].split("```")[0]
    plan = pg.solve(ISLAND["INPUT"], ISLAND["SENSORS"], wind=pg.Wind(8, 270))
    answer = qgis.run_script(script.replace("sample_data", str(sites.SAMPLES)))
    assert answer == ("covered", pytest.approx(plan.cost), len(plan.selected))


def test_the_script_of_the_tutorial(qgis, tmp_path):
    page = (sites.ROOT / "docs/getting-started/qgis-tutorial.md").read_text(encoding="utf-8")
    script = page.split("```python\n")[1].split("```")[0].replace("sample_data", str(sites.SAMPLES))
    assert qgis.run_script(script.replace('"plan.', f'"{tmp_path}/plan.')) == ("covered", "partial")
    assert pg.read_plan(tmp_path / "plan.gpkg").optimal
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")


def test_the_batch_dialog(qgis, tmp_path):
    sites.fence(200).to_file(tmp_path / "fence.gpkg")
    sites.sensors_at([(40, 0), (160, 0)], id=["<i>A</i>", "B"], reach=[40, 40]).to_file(tmp_path / "sensors.gpkg")
    site = {"INPUT": str(tmp_path / "fence.gpkg"), "SENSORS": str(tmp_path / "sensors.gpkg")}
    first, second, gaps = (str(tmp_path / name) for name in ("first.gpkg", "second.gpkg", "gaps.gpkg"))
    rows = [site | {"RANGE": 60, "OUTPUT": first}, site | {"RANGE_FIELD": "reach", "OUTPUT": second, "GAPS": gaps}]
    log = qgis.run_batch("perimeter:solve", rows)
    assert "failed" not in log
    assert log.count("<i>A</i>, B") == 2
    assert geopandas.read_file(first)["covers_m"].tolist() == pytest.approx([100, 100])
    assert geopandas.read_file(gaps).length.tolist() == pytest.approx([40])


def test_a_model_uses_a_layer_and_a_figure(qgis, tmp_path):
    sensors = three_sensors(range=None, reach=[40, 40, 1])
    layers = qgis.run_model(str(tmp_path / "plan.model3"), {"site": fence(), "devices": sensors})
    radii = [math.sqrt(area / math.pi) for area in shapely.area(shapes_of(layers["Buffers"]))]
    assert radii == pytest.approx([3 * 7] * 3, rel=0.02)
    assert sum(layers["Unwatched"]["columns"]["length_m"]) == pytest.approx(200 - 80 - 80 - 2)
    assert layers["Unwatched"]["labelled"]


@pytest.mark.parametrize("pyproj", ["system", "3.7.2"])
def test_background_tasks_one_after_another_and_together(profile, pyproj):
    if pyproj == "system" and CONDA:
        pytest.skip("this QGIS's own pyproj is the other case")
    first_on_path = [] if pyproj == "system" or CONDA else [DESKTOP_PYPROJ]
    assert all(folder.exists() for folder in first_on_path), "run .ci/install-qgis"
    speeds = [[0], [2], [4], [6], [1, 3], [5]]
    runs = [[ISLAND | {"WIND_SPEED": s, "WIND_FROM": 0, "OUTPUT": TEMPORARY} for s in together] for together in speeds]
    with Qgis(profile, *first_on_path) as qgis:
        rounds = qgis.run_as_tasks("perimeter:solve", runs)
        assert pyproj in ("system", qgis.loaded_modules()["pyproj"][1])
    for together, ended in zip(speeds, rounds, strict=True):
        for speed, results in zip(together, ended, strict=True):
            plan = pg.solve(ISLAND["INPUT"], ISLAND["SENSORS"], wind=pg.Wind(speed, 0))
            assert (results["succeeded"], results["COST"]) == (True, pytest.approx(plan.cost))
            assert sum(results["OUTPUT"]["columns"]["cost"]) == pytest.approx(plan.cost)


def test_a_cancelled_run_writes_nothing(qgis, tmp_path):
    results = qgis.run("perimeter:solve", ISLAND | {"OUTPUT": str(tmp_path / "on.gpkg")}, cancel_at=1)
    assert "STATUS" not in results
    assert results["steps"][-1] < 100
    assert list(tmp_path.iterdir()) == []


def test_the_next_task_runs_after_a_cancelled_one(qgis):
    rounds = [[ISLAND | {"OUTPUT": TEMPORARY}], [{"INPUT": fence(), "SENSORS": three_sensors(), "OUTPUT": TEMPORARY}]]
    (cancelled,), (following,) = qgis.run_as_tasks("perimeter:solve", rounds, cancel_first=True)
    assert cancelled == {"succeeded": False}
    assert chosen(following) == ["S1", "S2"]
