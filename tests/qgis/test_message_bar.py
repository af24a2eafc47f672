"""The real desktop's message bar says what a verdict rests on."""

import json
import shutil

import numpy as np
import shapely

from tests.export.checks import unavailable
from tests.qgis.harness import Profile
from tests.qgis.layers import TEMPORARY, fence, memory, points, three_sensors
from tests.sight.helpers import write_raster

COVERED = "Covered: all 200.0 m of the perimeter are watched. Cost 5, proven optimal."
SHED = memory("Polygon", [shapely.box(20, 20, 30, 30)], height=[3.0])


def test_what_the_bar_says(profile, archive, tmp_path):
    """One test, since it starts a desktop."""
    if not shutil.which("xvfb-run"):
        unavailable("Xvfb")
    level = str(write_raster(tmp_path / "level.tif", np.zeros((100, 300))))
    to_160_m = str(write_raster(tmp_path / "short.tif", np.zeros((100, 210))))
    site = {"INPUT": fence(), "SENSORS": three_sensors(height=[4.0] * 3), "OUTPUT": TEMPORARY}
    runs = {
        "neither": {},
        "obstacles": {"OBSTACLES": [SHED]},
        "terrain": {"TERRAIN": level},
        "both": {"TERRAIN": level, "OBSTACLES": [SHED]},
        "short terrain": {"TERRAIN": to_160_m, "FALLBACK": "partial"},
        "idle option": {"TERRAIN_FILL": 0},
        "trees": {"OBSTACLES": [SHED, points([(60, 9), (70, 9)])]},
    }
    plans = {name: ("perimeter:solve", site | given) for name, given in runs.items()}
    studies = {name: (f"perimeter:{name}", site) for name in ("stress", "tradeoff")}
    (tmp_path / "asked.json").write_text(json.dumps(plans | studies))
    said = Profile(tmp_path / "home", archive).visit(tmp_path, "message_bar.py")
    assert "broke" not in said, said["broke"]

    assert [name for name in runs if said[name]["is_good_news"]] == ["neither", "obstacles", "terrain", "both"]
    assert said["neither"]["text"] == f"{COVERED} This assumes open, level ground."
    assert said["obstacles"]["text"] == f"{COVERED} This assumes level ground."
    assert said["terrain"]["text"] == f"{COVERED} This assumes open ground."
    assert all(said[name]["text"].endswith("This assumes open, level ground.") for name in studies)
    assert said["both"]["text"] == COVERED
    assert "For 40.0 m of the gaps the terrain is missing." in said["short terrain"]["text"]
    assert '"Height of missing ground (m)" has no effect without "Terrain"' in said["idle option"]["text"]
    assert "left out" in said["trees"]["text"]
