"""The provider: what it offers, and how it behaves when a package is missing."""

import ast

import pytest

from perimeter_gis.model.options import DESIGN_TOPICS, OPTIONS, SHAPE_TOPICS, TOPICS
from tests.qgis.harness import Qgis, RunFailed
from tests.qgis.layers import ISLAND, TEMPORARY, fence, solve, three_sensors
from tests.released.test_surface import SURFACES

ALGORITHMS = ("solve", "design", "check", "tradeoff", "normalise", "shrink", "footprints", "replay", "stress")
ASKED = "AIM_ERROR POSITION_ERROR DETAIL_LEVEL REDUNDANCY BAND_INSIDE BAND_OUTSIDE ZONES"
# QGIS has its own ways to pick, filter and decode a layer, and to show progress.
QGIS_OWN = {
    "layer",
    "where",
    "sensors_layer",
    "sensors_where",
    "encoding",
    "engine",
    "progress",
    "obstacles_layer",
    "obstacles_where",
    "zones_layer",
    "zones_where",
}


def test_every_algorithm_is_ready_and_explained(qgis):
    toolbox = qgis.catalogue()
    assert (toolbox.pop("warning"), toolbox.pop("has_icon")) == ("", True)
    assert set(toolbox) == set(ALGORITHMS)
    for algorithm in toolbox.values():
        assert algorithm["can_execute"] == (True, "")
        assert algorithm["help"]
        assert all(parameter["help"] for parameter in algorithm["parameters"].values())


@pytest.mark.parametrize("algorithm", ["solve", "design", "check", "replay", "stress"])
def test_every_option_of_the_library_is_a_parameter(qgis, algorithm):
    topics = {"design": DESIGN_TOPICS, "check": SHAPE_TOPICS}.get(algorithm, TOPICS)
    wanted = {name.upper() for name, option in OPTIONS.items() if name not in QGIS_OWN and option.topic in topics}
    wanted |= {"BAND_INSIDE", "BAND_OUTSIDE"}
    assert wanted - set(qgis.catalogue()[algorithm]["parameters"]) == set()


def test_only_everyday_parameters_are_in_plain_view(qgis):
    parameters = qgis.catalogue()["solve"]["parameters"]
    everyday = f"INPUT SENSORS RANGE_FIELD RANGE COST_FIELD OBSTACLES TERRAIN {ASKED} BUDGET FALLBACK TITLE"
    assert [name for name, parameter in parameters.items() if not parameter["advanced"]] == everyday.split()


@pytest.mark.parametrize("algorithm", ["design", "check", "tradeoff", "replay", "stress"])
def test_what_a_real_job_needs_is_in_plain_view(qgis, algorithm):
    parameters = qgis.catalogue()[algorithm]["parameters"]
    needed = f"OBSTACLES TERRAIN {ASKED}" + " MOUNT_COST BUDGET SETBACK" * (algorithm == "design")
    in_view = [name for name, parameter in parameters.items() if not parameter["advanced"]]
    assert set(needed.split()) <= set(in_view)
    assert len(in_view) <= 20


def test_the_library_comes_from_the_zip(qgis, profile):
    solve(qgis, fence(), three_sensors())
    modules = qgis.loaded_modules()
    assert "perimeter_gis" not in modules
    assert modules["perimeter_coverage.perimeter_gis.planner"][0].startswith(str(profile.plugins))


def test_starting_and_restarting_the_plugin(profile):
    with Qgis(profile) as qgis:
        qgis.catalogue()
        assert not {"geopandas", "pandas", "pyproj", "scipy"} & set(qgis.loaded_modules())
        assert solve(qgis, fence(), three_sensors())["COST"] == 5
        assert qgis.restart_plugin() is None
        assert solve(qgis, fence(), three_sensors())["COST"] == 5


def test_missing_packages_are_named_with_the_cure(profile):
    with Qgis(profile, without=["geopandas", "scipy"]) as qgis:
        toolbox = qgis.catalogue()
        assert "geopandas is missing; scipy is missing" in toolbox["warning"]
        assert "install" in toolbox["warning"]
        assert "shapely is" not in toolbox["warning"]
        assert all(toolbox[name]["can_execute"] == (False, toolbox["warning"]) for name in ALGORITHMS)
        with pytest.raises(RunFailed) as failure:
            qgis.run("perimeter:solve", ISLAND | {"OUTPUT": TEMPORARY})
    assert str(failure.value).strip() == toolbox["warning"]


def test_a_package_that_is_too_old_is_named(profile, tmp_path):
    (tmp_path / "geopandas-0.9.0.dist-info").mkdir()
    (tmp_path / "geopandas-0.9.0.dist-info/METADATA").write_text("Name: geopandas\nVersion: 0.9.0\n")
    with Qgis(profile, tmp_path) as qgis:
        assert "geopandas is 0.9.0, older than 0.14" in qgis.catalogue()["warning"]


def test_a_package_that_does_not_load_is_a_plain_message(profile):
    with Qgis(profile, without=["pyproj._crs"]) as qgis, pytest.raises(RunFailed, match="could not load") as failure:
        qgis.run("perimeter:solve", ISLAND | {"OUTPUT": TEMPORARY})
    assert "Traceback" not in str(failure.value)


def test_a_package_of_unknown_version_is_judged_by_what_it_has(profile, tmp_path):
    for name in ("shapely", "geopandas"):
        (tmp_path / f"{name}-0.dist-info").mkdir()
        (tmp_path / f"{name}-0.dist-info/METADATA").write_text(f"Name: {name}\nVersion: 0+unknown\n")
    with Qgis(profile, tmp_path) as qgis:
        assert qgis.catalogue()["warning"] == ""
        assert solve(qgis, fence(), three_sensors())["COST"] == 5
    (tmp_path / "shapely").mkdir()
    (tmp_path / "shapely/__init__.py").touch()
    with Qgis(profile, tmp_path) as qgis:
        assert "shapely is 0+unknown, older than 2" in qgis.catalogue()["warning"]


def test_on_an_older_python_the_plugin_says_what_it_needs(profile):
    """QGIS is built for one Python, so the plugin is told of another, and its files are parsed as that one would."""
    for name in ("__init__.py", "old_python.py"):
        ast.parse((profile.plugins / "perimeter_coverage" / name).read_text(encoding="utf-8"), feature_version=(3, 9))
    with Qgis(profile) as qgis:
        qgis.restart_plugin(python=(3, 9, 18))
        toolbox = qgis.catalogue()
        assert "needs Python 3.10 or later, and this QGIS has Python 3.9" in toolbox["warning"]
        assert toolbox["solve"]["can_execute"] == (False, toolbox["warning"])
        assert "perimeter_coverage.perimeter_gis" not in qgis.loaded_modules()


@pytest.mark.parametrize("release", SURFACES)
def test_every_released_parameter_and_output_is_still_there(release, qgis):
    toolbox = qgis.catalogue()
    for name, released in SURFACES[release]["algorithms"].items():
        assert set(released["parameters"].split()) <= set(toolbox[name]["parameters"]), name
        assert set(released["outputs"].split()) <= set(toolbox[name]["outputs"]), name
