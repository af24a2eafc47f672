"""The project as a whole: its layers, its samples and its wheel."""

import ast
import subprocess
import sys
import zipfile

import geopandas
import pytest
import rasterio
from geopandas.testing import assert_geodataframe_equal

from .sites import ROOT, SAMPLES


def test_no_folder_is_crowded_and_no_name_is_used_twice():
    package = ROOT / "perimeter_gis"
    names = [path.name for path in package.rglob("*.py") if path.stem != "__init__"]
    assert len(names) == len(set(names))
    for init in package.rglob("__init__.py"):
        assert len(list(init.parent.glob("*.py"))) <= (8 if init.parent == package else 15), init.parent
        assert init.parent == package or "May import" in ast.get_docstring(ast.parse(init.read_text(encoding="utf-8")))


def test_data_flows_one_way():
    program = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_script_makes_the_samples_that_are_shipped(tmp_path):
    subprocess.run([sys.executable, SAMPLES / "make_samples.py", tmp_path], check=True)
    shipped = [*SAMPLES.glob("*.geojson"), *SAMPLES.glob("feet/*.shp")]
    assert len(shipped) == 13
    assert rasterio.open(tmp_path / "works_terrain.tif").read() == pytest.approx(
        rasterio.open(SAMPLES / "works_terrain.tif").read(), abs=1
    )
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
