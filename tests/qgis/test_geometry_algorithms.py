"""perimeter:footprints, perimeter:normalise and perimeter:shrink."""

import math

import geopandas
import pytest
import shapely

from tests.qgis.harness import RunFailed
from tests.qgis.layers import DEAD_CORNER, TEMPORARY, memory, points, shapes_of

RESHAPED = dict.fromkeys(("OUTPUT", "LOST", "GAPS"), TEMPORARY)


@pytest.mark.parametrize("name", ["INPUT", "SENSORS"])
def test_a_footprint_stretches_downwind(qgis, name):
    parameters = {name: points([(0, 0)]), "RANGE": 100, "WIND_SPEED": 10, "WIND_FROM": 270, "OUTPUT": TEMPORARY}
    (ellipse,) = shapes_of(qgis.run("perimeter:footprints", parameters)["OUTPUT"])
    minor = 100 * math.sqrt(1 - 0.2**2)
    assert ellipse.bounds == pytest.approx((-80, -minor, 120, minor), abs=0.1)


def test_each_wind_has_its_footprints_even_with_a_fid(qgis, tmp_path):
    path = tmp_path / "areas.gpkg"
    sensors = points([(0, 0), (500, 0)], fid=[1, 2])
    qgis.run("perimeter:footprints", {"INPUT": sensors, "RANGE": 100, "WIND": "5@0, 5@180", "OUTPUT": str(path)})
    assert geopandas.read_file(path)[["wind", "fid_1"]].to_numpy().tolist() == [
        ["5@0", 1],
        ["5@0", 2],
        ["5@180", 1],
        ["5@180", 2],
    ]


@pytest.mark.parametrize("name", ["NORMALISE", "NORMALIZE", "TOLERANCE"])
def test_a_notch_in_a_hole_is_given_up(qgis, name):
    notch = shapely.Polygon([(140, 100), (150, 105), (160, 100)])
    yard = shapely.box(0, 0, 300, 300) - (shapely.box(100, 100, 200, 200) - notch)
    results = qgis.run("perimeter:normalise", {"INPUT": memory("Polygon", [yard]), name: 6, **RESHAPED})
    (field,) = shapes_of(results["OUTPUT"])
    assert len(field.interiors[0].coords) == 5
    assert results["LOST"]["columns"] == {"reason": ["normalised"], "area_m2": [pytest.approx(50, abs=1)]}
    assert results["AREA_KEPT"] == pytest.approx(field.area / yard.area)
    assert "GAPS" not in results


def test_a_shrunk_boundary_lies_within_the_sensors_buffers(qgis):
    results = qgis.run("perimeter:shrink", DEAD_CORNER | RESHAPED)
    field = geopandas.GeoSeries.from_wkb(results["OUTPUT"]["shapes"], crs=4326).to_crs(32618)
    sensors = geopandas.read_file(DEAD_CORNER["SENSORS"]).to_crs(32618)
    seen = shapely.union_all(sensors.buffer(sensors["range"] + 0.05, 64))
    assert field.boundary.within(seen).all()
    assert 0.8 < results["AREA_KEPT"] < 1
    assert results["AREA_KEPT"] == pytest.approx(field.area.sum() / (1200 * 800), abs=1e-3)
    assert set(results["LOST"]["columns"]["reason"]) == {"shrunk"}
    assert len(results["GAPS"]["shapes"]) == 1


def test_shrinking_stops_rather_than_lose_a_protected_feature(qgis):
    with pytest.raises(RunFailed, match=r"(?i)protect"):
        qgis.run("perimeter:shrink", DEAD_CORNER | RESHAPED | {"PROTECT": memory("Point", ["Point (521150 4650750)"])})
