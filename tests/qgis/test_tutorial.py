"""The tutorial, step by step, in the real desktop on a virtual screen."""

import re
import shutil

import pytest

import perimeter_gis as pg
from tests.export.checks import unavailable
from tests.qgis.harness import INSIDE, Profile
from tests.sites import ROOT, SAMPLES

PAGE = (ROOT / "docs/getting-started/qgis-tutorial.md").read_text(encoding="utf-8")
SITE = {"obstacles": "buildings.geojson", "terrain": "terrain.tif", "zones": "zones.geojson"}


def test_the_script_presses_what_the_page_names():
    script = (INSIDE / "tutorial.py").read_text(encoding="utf-8")
    pressed = re.findall(r'(?:press|choose)\("([^"]+)"\)', script)
    named = re.findall(r"\*\*(?:Vector > Perimeter Coverage > )?([^*]+)\*\*", PAGE)
    in_a_dialog_or_of_qgis = ("Save the whole plan", "Run", "Stop and keep the best", "View > Zoom Last")
    assert pressed == [name for name in named if name not in in_a_dialog_or_of_qgis]


def test_the_tutorial(profile, archive, tmp_path):
    if not shutil.which("xvfb-run"):
        unavailable("Xvfb")
    seen = Profile(tmp_path / "home", archive).visit(tmp_path, "tutorial.py")
    assert "broke" not in seen, seen["broke"]
    asked = {"MOUNT_COST": 1300, "AIM_ERROR": 1, "POSITION_ERROR": 0.5, "BAND_INSIDE": 3}
    assert asked.items() <= seen["dialog"].items()

    verdicts = {step: seen[step]["verdict"].split(":")[0] for step in seen["steps"]}
    assert verdicts == {
        **dict.fromkeys(("designed", "selected", "undone", "filled", "checked", "reopened"), "Covered"),
        **dict.fromkeys(("turned", "moved"), "Partial"),
        "dragged": "OUT OF DATE",
    }
    alone_m = re.search(r"only it sees ([\d.]+) m", seen["selected"]["selection"])[1]
    assert float(alone_m) == pytest.approx(seen["sole_m"], abs=0.15)
    assert seen["turned"]["gaps"][0].startswith("Gap ")
    assert seen["zoomed_in"]
    assert seen["undone"]["verdict"] == seen["designed"]["verdict"]
    assert (seen["filled"]["file"], seen["to_check"]) == ("In plan-2.gpkg.", str(tmp_path / "plan-2.gpkg"))
    assert "as it stands" in seen["layout"]
    assert seen["layout"] == seen["checked"]["verdict"] == seen["reopened"]["verdict"]
    assert (tmp_path / "works.pdf").read_bytes().startswith(b"%PDF")

    moved, checked = (pg.read_plan(tmp_path / name).selected for name in ("plan.gpkg", "checked.gpkg"))
    kept = checked.set_index("sensor_id").loc[moved["sensor_id"]]
    assert kept["azimuth"].tolist() == pytest.approx(moved["azimuth"].tolist(), nan_ok=True)
    assert kept.geometry.x.tolist() == pytest.approx(moved.geometry.x.tolist(), abs=1e-9)
    # From the sample's own files, with nothing of the plan but its sensors.
    site = {name: SAMPLES / f"works_{file}" for name, file in SITE.items()}
    errors = {"aim_error": 1, "position_error": 0.5}
    assert pg.check(SAMPLES / "works.geojson", checked, band_inside=3, **site, **errors).status == "covered"
