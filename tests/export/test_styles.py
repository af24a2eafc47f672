"""The styles, as real QGIS draws them from the files alone."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib.image import imread

from perimeter_gis.export.formats.to_geopackage import write_geopackage
from perimeter_gis.export.styles import palette, qml_for
from perimeter_gis.model.layers import LAYERS
from tests.export import plans, specified
from tests.export.advised import hidden_design, read_back
from tests.export.checks import unavailable
from tests.sites import ROOT

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
WRITTEN = {"shrunk": plans.shrunk, "gap": plans.one_metre_gap, "twice": plans.twice, "awkward": plans.awkward}
SPECIFIED = ("{0}.gpkg|layername={0}", "{0}_{0}.shp")
SOURCES = [
    *(f"shrunk.gpkg|layername={name}" for name in plans.LAYERS),
    *(f"shrunk_{name}.shp" for name in plans.LAYERS),
    *(f"gap.gpkg|layername={name}" for name in ("gaps", "arcs", "spare")),
    *(f"cameras.gpkg|layername=selected|geometrytype={kind}" for kind in ("Point", "Polygon")),
    *(f"cameras.gpkg|layername=perimeter|geometrytype={kind}" for kind in ("LineString", "Polygon")),
    "cameras.gpkg|layername=spare|geometrytype=Polygon",
    "twice.gpkg|layername=gaps",
    "awkward.gpkg|layername=selected",
    "timed.gpkg|layername=gaps",
    *(pattern.format(name) for pattern in SPECIFIED for name in ("band", "zones")),
]
ADVICE = {
    "advice.gpkg|layername=spare": ["cam on M84"],
    "advice_spare.shp": ["cam on M84"],
    "advice.gpkg|layername=obstacles|geometrytype=Polygon": ["building 6"],
    "advice.gpkg|layername=obstacles|geometrytype=LineString": ["wall 7"],
    "advice_obstacles.shp": ["building 6"],
    "advice_obstacles_lines.shp": ["wall 7"],
}


@pytest.fixture(scope="module")
def in_qgis(tmp_path_factory):
    """The probe's report on each of `SOURCES`."""
    folder = tmp_path_factory.mktemp("qgis")
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
        "PYTHONPATH": "",
    }
    probe = [QGIS_PYTHON, "-c", "import qgis"]
    if (
        not Path(QGIS_PYTHON).exists()
        or subprocess.run(probe, env=environment, cwd=folder, capture_output=True).returncode
    ):
        unavailable("QGIS")
    for name, solved in {**WRITTEN, "cameras": plans.cameras}.items():
        solved().to_file(folder / f"{name}.gpkg")
    plans.shrunk().to_file(folder / "shrunk.shp")
    for suffix in (".gpkg", ".shp"):
        specified.banded().to_file(folder / f"band{suffix}")
        specified.zoned().to_file(folder / f"zones{suffix}")
    read_back(hidden_design(), folder).to_file(folder / "advice.gpkg")
    hidden_design().to_file(folder / "advice.shp")
    timed = plans.twice().gaps.assign(
        start_time=pandas.Timestamp("2030-01-01"), end_time=pandas.Timestamp("2030-01-02")
    )
    write_geopackage(folder / "timed.gpkg", {"gaps": timed}, {"gaps": qml_for("gaps", "LineString", temporal=True)})
    command = [QGIS_PYTHON, Path(__file__).with_name("qgis_probe.py"), folder, *SOURCES, *ADVICE]
    run = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "partially supported" not in run.stderr
    return json.loads(run.stdout)


def painted(report, colour, opacity=1.0, tolerance=2):
    """Which pixels have a colour, laid over white."""
    wanted = np.array(palette.channels(colour)) * opacity + 255 * (1 - opacity)
    return np.all(np.abs(imread(report["picture"])[..., :3] * 255 - wanted) <= tolerance, axis=-1)


@pytest.mark.parametrize("pattern", ["shrunk.gpkg|layername={}", "shrunk_{}.shp"])
@pytest.mark.parametrize(
    ("name", "colour", "opacity", "tolerance"),
    [
        ("selected", palette.SELECTED, 1, 2),
        ("spare", palette.SPARE, 1, 25),
        ("arcs", palette.ARCS[1], 1, 2),
        ("footprints", palette.FOOTPRINT, palette.FOOTPRINT_OPACITY, 2),
        ("perimeter", palette.PERIMETER, 0.7, 40),
        ("gaps", palette.GAP, 1, 2),
        ("lost", palette.LOST, 0.12, 2),
    ],
)
def test_each_layer_opens_styled(in_qgis, pattern, name, colour, opacity, tolerance):
    report = in_qgis[pattern.format(name)]
    assert report["features"] == len(getattr(plans.shrunk(), name))
    assert painted(report, colour, opacity, tolerance).sum() > 10
    assert report["timing"] is None


def test_chosen_sensors_are_labelled_with_their_ids_as_text(in_qgis):
    assert in_qgis["shrunk.gpkg|layername=selected"]["labels"] == sorted(plans.shrunk().selected.sensor_id)
    assert set(plans.AWKWARD_IDS[:3]) <= set(in_qgis["awkward.gpkg|layername=selected"]["labels"])


@pytest.mark.parametrize("source", ADVICE)
def test_what_the_advice_names_is_labelled_and_nothing_else(in_qgis, source):
    assert in_qgis[source]["labels"] == ADVICE[source]


@pytest.mark.parametrize("pattern", SPECIFIED)
def test_the_band_is_coloured_by_whether_it_is_watched(in_qgis, pattern):
    report = in_qgis[pattern.format("band")]
    watched = painted(report, palette.BAND, palette.BAND_OPACITY).sum()
    unwatched = painted(report, palette.GAP, palette.UNWATCHED_BAND_OPACITY).sum()
    assert watched / unwatched == pytest.approx(160 / 40, rel=0.1)


@pytest.mark.parametrize("pattern", SPECIFIED)
def test_zones_are_named_and_an_exempt_one_has_its_own_style(in_qgis, pattern):
    report = in_qgis[pattern.format("zones")]
    assert report["labels"] == sorted([specified.GATE, "Yard", "Cliff (exempt)", "Path"])
    # 54 m ask for a watch. The path lies over the cliff, which leaves 46 m.
    asking = painted(report, palette.ZONE)[397].sum()
    inked = (~painted(report, palette.PAPER))[397].sum()
    assert asking / inked == pytest.approx(54 / 100, abs=0.03)
    assert painted(report, palette.EXEMPT, tolerance=30)[397].sum() > 10


def test_neighbouring_arcs_differ(in_qgis):
    report = in_qgis["gap.gpkg|layername=arcs"]
    # The fence takes up the middle two thirds of the picture, and each sensor a tenth of it.
    columns = (800 / 6 + (np.arange(10) + 0.5) * 800 * 2 / 3 / 10).astype(int)
    colours = np.array([painted(report, colour)[400, columns] for colour in palette.ARCS])
    assert colours.any(axis=0).all()
    assert np.all(np.diff(colours.argmax(axis=0)) != 0)


def test_a_short_gap_is_ringed_and_labelled(in_qgis):
    report = in_qgis["gap.gpkg|layername=gaps"]
    assert report["labels"] == ["Gap 1: 1.0 m"]
    assert np.ptp(np.flatnonzero(painted(report, palette.GAP, tolerance=20)[:, 400])) > 20
    assert "Gap 1: 400.0 m, seen by only 1" in in_qgis["twice.gpkg|layername=gaps"]["labels"]


def test_a_layer_of_two_geometries_is_styled_in_both(in_qgis):
    assert in_qgis["cameras.gpkg|layername=selected|geometrytype=Point"]["labels"] == ["north", "south", "west"]
    assert in_qgis["cameras.gpkg|layername=selected|geometrytype=Polygon"]["labels"] == ["viewshed"]
    for source in [source for source in SOURCES if source.startswith("cameras")]:
        inked = 1 - painted(in_qgis[source], palette.PAPER).mean()
        assert 0 < inked < 0.01, f"{source} is blank, or is filled as if it were watched ground"


def test_a_temporal_style_follows_its_two_fields(in_qgis):
    assert in_qgis["timed.gpkg|layername=gaps"]["timing"] == ["start_time", "end_time"]


def test_styles_need_only_the_standard_library():
    script = (
        "from perimeter_gis.export.styles import qml_for, looks; print(*(qml_for(n, 'Point') for n in looks.RULES))"
    )
    run = subprocess.run([sys.executable, "-S", "-c", script], cwd=ROOT, capture_output=True, text=True)
    others = ["obstacles", "mounts", "band", "zones", "scenarios"]
    assert run.stdout.count("<qgis ") == len(LAYERS) == len([*plans.LAYERS, *others])
