"""A design has to survive its own files, also where the fence lies exactly on a camera's edge."""

import geopandas
import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests.siting.helpers import catalogue

# Each CRS, and a place that it is meant for. The British grid is on a datum of its own.
PLACES = {32618: (583_000, 4_507_000), 27700: (430_000, 290_000), 2263: (1_000_000, 200_000), 4326: (11.5, 48.1)}


@pytest.mark.parametrize("ending", [".csv", ".kmz", ".geojson"])
@pytest.mark.parametrize("crs", PLACES)
@pytest.mark.parametrize("fov", [90, 180])
def test_cameras_on_the_fence_still_cover_it(tmp_path, fov, crs, ending):
    turn = np.exp(1j * np.random.default_rng(crs + fov).uniform(0, 6))
    corners = (np.array([0, 90]) if fov == 180 else np.array([0, 28, 28 + 28j, 28j, 0])) * turn
    centre = geopandas.GeoSeries([shapely.Point(PLACES[crs])], crs=crs)
    grid = centre.estimate_utm_crs() if crs == 4326 else crs
    x, y = shapely.get_coordinates(centre.to_crs(grid).array)[0]
    line = shapely.LineString(np.column_stack([x + corners.real, y + corners.imag]))
    fence = geopandas.GeoSeries([line], crs=grid).to_crs(crs)

    plan = pg.design(fence, catalogue(("cam", 1, 30, fov)), setback=0, spacing=30 if fov == 180 else 100)
    assert plan.status == "covered"
    plan.to_file(path := tmp_path / f"design{ending}")
    which = {".csv": {}, ".kmz": {"sensors_layer": "Sensors on"}, ".geojson": {"sensors_where": "layer = 'selected'"}}
    assert pg.solve(fence, path, fallback="partial", **which[ending]).uncovered_m == 0
