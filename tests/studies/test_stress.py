"""What if a sensor is lost, or the wind turns?"""

import json
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import geopandas
import numpy as np
import pandas
import pytest

import perimeter_gis as pg
from tests import oracle
from tests.random_sites import LOCAL, seeds, shore, small_perimeter, small_sensors
from tests.sites import ROOT, SAMPLES, fence, run_cli, sensors_at

ISLAND = SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson"


def line_site():
    """S1 sees 0 to 80 m and S2 60 to 200 m. The spare S3 sees 0 to 70 m."""
    return fence(200), sensors_at([(30, 0), (130, 0), (20, 0)], range=[50, 70, 50], cost=[1, 2, 4])


def test_a_loss_has_a_replacement_or_leaves_a_gap():
    study = pg.stress(*line_site())
    first, second = study.table.itertuples()
    assert (first.sensor_id, first.status, first.extra_cost, first.switch_on, first.gaps_m) == (
        "S1",
        "covered",
        3,
        "S3",
        0,
    )
    assert (second.sensor_id, second.status, second.gaps_m) == ("S2", "partial", pytest.approx(120))
    assert study.table["exposed_m"].tolist() == pytest.approx([60, 120])
    assert study.gaps[["scenario", "nearest_id"]].to_numpy().tolist() == [["loss of S2", "S1"]]
    assert study.scenarios.distance(study.plan.selected).max() < 1e-6


def test_a_bare_speed_is_a_rose_of_eight_winds():
    winds = pg.stress(*line_site(), rose=10).table.query("kind == 'wind'").set_index("wind_from")
    assert winds.index.tolist() == list(range(0, 360, 45))
    assert winds.loc[90, "gaps_m"] == pytest.approx(70 * 0.2)
    assert winds.loc[270, "gaps_m"] == 0


@pytest.mark.parametrize("seed", seeds(6))
def test_every_scenario_matches_brute_force(seed):
    rng = np.random.default_rng(seed)
    perimeter, sensors, wind = small_perimeter(rng), small_sensors(rng, 9, ["sector"]), pg.Wind(12, rng.uniform(0, 360))
    redundancy = 1 + seed % 2
    for row in pg.stress(
        perimeter, sensors, rose=[wind], redundancy=redundancy, fallback="partial", **LOCAL
    ).table.itertuples():
        left = sensors[sensors["id"] != row.sensor_id]
        pieces = oracle.Pieces.of(perimeter, left, [wind if row.kind == "wind" else None])
        assert (row.cost, row.optimal) == (pytest.approx(pieces.cheapest(redundancy)), True)
        assert row.gaps_m == pytest.approx(pieces.uncovered(redundancy), abs=0.06)


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda workers: ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))]
)
def test_an_executor_gives_the_same_table(pool):
    site = shore(np.random.default_rng(2), 1000, 400)
    with pool(2) as executor:
        spread = pg.stress(*site, rose=["12@40", "25@200"], executor=executor, progress=lambda *_: None, **LOCAL)
    alone = pg.stress(*site, rose=["12@40", "25@200"], **LOCAL)
    pandas.testing.assert_frame_equal(spread.table, alone.table)
    assert spread.gaps.geometry.tolist() == alone.gaps.geometry.tolist()


AFTER_A_FORK = """
import json, multiprocessing, numpy, threading
from concurrent.futures import ProcessPoolExecutor
import perimeter_gis as pg
from tests.random_sites import LOCAL, shore

site = shore(numpy.random.default_rng(1), 1500, 1200, 40)
with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
    first = pg.solve(*site, **LOCAL)
    again = pool.submit(pg.solve, *site, time_limit=5, **LOCAL).result()
print(json.dumps([first.cost, again.cost, again.optimal, "perimeter-gis HiGHS" in str(threading.enumerate())]))
"""


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_worker_has_a_solver_of_its_own():
    run = subprocess.run([sys.executable, "-c", AFTER_A_FORK], capture_output=True, text=True, cwd=ROOT)
    first, again, optimal, parent_used_highs = json.loads(run.stdout)
    assert (again, optimal, parent_used_highs) == (first, True, True)


@pytest.mark.parametrize("limit", [{"budget": 2}, {"target": 0.6}], ids=str)
def test_what_a_budget_leaves_out_is_no_gap_that_nothing_can_close(limit):
    """The plan is S2. Without it, S1 sees 0 to 80 m, and the spare S3, which adds nothing, 0 to 70 m."""
    study = pg.stress(*line_site(), rose="0@0", **limit)
    assert study.table["gaps_m"].tolist() == pytest.approx([120, 0])
    assert study.table["left_out_m"].tolist() == pytest.approx([0, 60])
    assert study.gaps["scenario"].tolist() == ["loss of S2"]
    assert "60.0 m left out" in str(study)


def test_editing_the_table_does_not_change_the_files(tmp_path):
    study = pg.stress(*line_site())
    study.table["gaps_m"] = 0.0
    study.gaps["length_m"] = 0.0
    study.to_file(tmp_path / "study.csv")
    study.to_file(tmp_path / "study.gpkg")
    assert pandas.read_csv(tmp_path / "study.csv")["gaps_m"].tolist() == pytest.approx([0, 120])
    assert geopandas.read_file(tmp_path / "study.gpkg", layer="gaps")["length_m"].tolist() == pytest.approx([120])


ON_DASK = """
import json, sys
import perimeter_gis as pg
from distributed import Client, LocalCluster

if __name__ == "__main__":
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        print(json.dumps(pg.stress(*sys.argv[1:], rose=22, executor=client.get_executor()).summary()))
"""


def test_a_dask_cluster_gives_the_same_table(tmp_path):
    (tmp_path / "study.py").write_text(ON_DASK)
    run = subprocess.run([sys.executable, tmp_path / "study.py", *ISLAND], capture_output=True, text=True, cwd=ROOT)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == pg.stress(*ISLAND, rose=22).summary()


def test_the_command_writes_a_table_a_layer_and_a_picture(tmp_path):
    for frame, name in zip(line_site(), ("fence", "sensors"), strict=True):
        frame.to_file(tmp_path / f"{name}.gpkg")
    outputs = [word for kind in ("csv", "gpkg", "svg") for word in ("-o", tmp_path / f"study.{kind}")]
    run = run_cli("stress", tmp_path / "fence.gpkg", tmp_path / "sensors.gpkg", "--rose", "10@90", *outputs)
    assert run.returncode == 0
    assert "loss of S2: 120.0 m that nothing can close" in run.stdout
    assert pandas.read_csv(tmp_path / "study.csv")["gaps_m"].tolist() == pytest.approx([0, 120, 14])
    assert geopandas.read_file(tmp_path / "study.gpkg", layer="gaps").length.tolist() == pytest.approx([120, 14])
    assert len(geopandas.read_file(tmp_path / "study.gpkg", layer="scenarios")) == 3
    picture = (tmp_path / "study.svg").read_text(encoding="utf-8")
    assert all(words in picture for words in ("S1: +3", "S2: gap 120.0 m", "1 of 2 chosen sensors cannot be replaced"))


def test_a_study_can_be_cancelled():
    with ThreadPoolExecutor(1) as executor, pytest.raises(pg.Cancelled):
        pg.stress(*ISLAND, rose=10, executor=executor, progress=lambda share, message: "scenarios" not in message)
