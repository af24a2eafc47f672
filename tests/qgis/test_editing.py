"""What follows a first result, in the real desktop on a virtual screen. The scenes are in inside/editing.py.

A straight fence of 200 m has two poles 50 m south of it, at 1,000 each. A cam costs 100, and sees 100° and 100 m, so
one on each pole watches it all. A dome costs 900. A shed and a wall stand behind the poles, on level ground.
"""

import json
import re
import shutil

import numpy as np
import pandas
import pytest
import rasterio
import shapely

import perimeter_gis as pg
from tests import sites
from tests.export.checks import unavailable
from tests.qgis.harness import INSIDE, Profile
from tests.read.saved_files import change_layer, moved

SCENES = re.findall(r"^def (\w+)\(\):", (INSIDE / "editing.py").read_text().partition("def reopen(")[2], re.MULTILINE)[
    :-1
]


def make_site(folder, scenes):
    site = folder / "site"
    (site / "ground").mkdir(parents=True)
    sites.fence(200).to_file(site / "fence.gpkg")
    sites.layer(*shapely.points([(50, -50), (150, -50)]), id=["A", "B"], cost=[1000, 1000]).to_file(site / "poles.gpkg")
    sites.layer(shapely.box(90, -58, 100, -54), name=["Shed"], height=[3.0]).to_file(site / "sheds.gpkg")
    sites.layer(shapely.LineString([(0, -58), (30, -58)]), name=["Wall"], height=[9.0]).to_file(site / "walls.gpkg")
    given = {"id": ["S1", "S2", "S3"], "reach": [50.0, 50.0, 100.0], "cost": [2.0, 3.0, 9.0]}
    sites.layer(*shapely.points([(50, 0), (150, 0), (100, 0)]), **given).to_file(site / "sensors.gpkg")
    models = {"model": ["cam", "dome"], "cost": [100, 900], "range": [100, 60], "fov": [100, 360], "height": 4}
    pandas.DataFrame(models).to_csv(site / "catalogue.csv", index=False)

    east, north = map(float, sites.ORIGIN)
    grid = {
        "width": 50,
        "height": 40,
        "crs": "EPSG:32618",
        "transform": rasterio.Affine(10, 0, east - 150, 0, -10, north + 150),
    }
    with rasterio.open(site / "level.tif", "w", "GTiff", count=1, dtype="float32", **grid) as raster:
        raster.write(np.full((1, 40, 50), 20, "float32"))
    shutil.copy(site / "level.tif", site / "ground")

    ground = {"obstacles": [site / "sheds.gpkg", site / "walls.gpkg"], "terrain": site / "level.tif"}
    plan = pg.design(site / "fence.gpkg", site / "catalogue.csv", mounts=site / "poles.gpkg", mount_cost=700, **ground)
    for name in ("saved.gpkg", "saved.shp", "edited.gpkg"):
        plan.to_file(site / name)
    change_layer(site / "edited.gpkg", "selected", moved(0, 30))
    (folder / "setup.json").write_text(json.dumps({"origin": [east, north], "scenes": scenes}))


def test_the_work_that_follows_a_first_result(profile, archive, tmp_path):
    """One test, since each worker that had a part of it would start a desktop of its own."""
    if not shutil.which("xvfb-run"):
        unavailable("Xvfb")
    make_site(tmp_path, SCENES)
    seen = Profile(tmp_path / "home", archive).visit(tmp_path, "editing.py")
    assert "broke" not in seen, seen["broke"]
    assert seen["played"] == SCENES != []

    saved = pg.read_plan(tmp_path / "edits/plan.gpkg")
    assert (saved.cost, saved.optimal) == (3500, False)
    assert saved.uncovered_m == pytest.approx(seen["saved"]["unwatched_m"], abs=0.05)
