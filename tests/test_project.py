"""The project as a whole: its layers, its samples and its wheel."""

import ast
import subprocess
import sys
import zipfile

import geopandas
import pytest
from geopandas.testing import assert_geodataframe_equal

from .sites import ROOT, SAMPLES

MAY_IMPORT = {
    "cover": set(),
    "inputs": set(),
    "geometry": {"inputs", "cover"},
    "outputs": {"inputs", "cover", "geometry"},
}
SHARED = {"arrays", "errors", "options", "progress", "version", "wind"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_data_flows_one_way(package):
    imported = set()
    for path in (ROOT / "perimeter_gis" / package).rglob("*.py"):
        depth = len(path.relative_to(ROOT / "perimeter_gis").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                imported.add(node.module.partition(".")[0])
    assert imported
    assert imported <= MAY_IMPORT[package] | SHARED


def test_the_script_makes_the_samples_that_are_shipped(tmp_path):
    subprocess.run([sys.executable, SAMPLES / "make_samples.py", tmp_path], check=True)
    shipped = [*SAMPLES.glob("*.geojson"), *SAMPLES.glob("feet/*.shp")]
    assert len(shipped) == 8
    for path in shipped:
        made = geopandas.read_file(tmp_path / path.relative_to(SAMPLES))
        assert_geodataframe_equal(made, geopandas.read_file(path), check_less_precise=True)


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "perimeter_gis/py.typed" in wheel.namelist()
        wheel.extractall(tmp_path)
    site = SAMPLES / "island.geojson", SAMPLES / "island_sensors.geojson"
    script = "import sys, perimeter_gis as pg; pg.solve(*sys.argv[1:]).to_file('plan.html'); print(pg.__file__)"
    run = subprocess.run([sys.executable, "-c", script, *site], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert run.stdout.startswith(str(tmp_path))
    assert (tmp_path / "plan.html").stat().st_size > 100_000
