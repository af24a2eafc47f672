"""Arrows and labels, as QGIS paints them from a layer's own cells."""

import cmath
import math

import pyproj
import pytest

from perimeter_gis.export.styles import ARROW_MM
from tests.qgis.layers import memory

# Far from the middle of its UTM zone, and far north: grid north is about 5 degrees off.
LON, LAT = 21.0, 60.0
UTM = "EPSG:32633"


def camera(crs=UTM, **cells):
    x, y = pyproj.Transformer.from_crs(4326, UTM, always_xy=True).transform(LON, LAT)
    columns = {"sensor_id": "N1", "covers_m": 50.0, "azimuth": 60.0, "fov": 90.0} | cells
    return memory("Point", [f"POINT ({x} {y})"], crs=crs, **{name: [value] for name, value in columns.items()})


def bearing_of(place):
    return (90 - math.degrees(cmath.phase(place))) % 360


def along_the_geodesic(azimuth, crs):
    """The bearing on a map of ten metres on the ellipsoid."""
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(LON, LAT, azimuth, 10)
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform([LON, lon], [LAT, lat])
    return bearing_of(complex(x[1] - x[0], y[1] - y[0]))


@pytest.mark.parametrize(("crs", "rotation"), [(UTM, 0), (UTM, 30), ("EPSG:4326", 0), ("EPSG:3413", 0)])
def test_an_arrow_points_from_true_north_on_any_map(qgis, crs, rotation):
    tip = qgis.drawn_alone(camera(), "selected", crs, rotation)["tip"]
    assert abs(tip) == pytest.approx(ARROW_MM, abs=0.3)
    assert bearing_of(tip) == pytest.approx((along_the_geodesic(60, crs) + rotation) % 360, abs=1.5)


def test_an_arrow_follows_an_edit_that_is_not_saved(qgis):
    tip = qgis.drawn_alone(camera(), "selected", edits={"azimuth": 200.0})["tip"]
    assert bearing_of(tip) == pytest.approx(along_the_geodesic(200, UTM), abs=1.5)


@pytest.mark.parametrize("crs", [None, "PROJ:+proj=tmerc +lon_0=15.5 +x_0=500000 +ellps=WGS84"])
def test_without_a_code_for_the_crs_up_is_north(qgis, crs):
    tip = qgis.drawn_alone(camera(crs, azimuth="60"), "selected")["tip"]
    assert bearing_of(tip) == pytest.approx(60, abs=1.5)


@pytest.mark.parametrize("cells", [{"fov": 360.0}, {"fov": None}, {"azimuth": None}, {"azimuth": "to the gate"}])
def test_no_arrow_is_made_up(qgis, cells):
    drawn = qgis.drawn_alone(camera(**cells), "selected")
    assert abs(drawn["tip"]) < 2
    assert list(drawn["labels"]) == ["N1"]


def test_a_design_is_labelled_by_its_mounts_and_from_close_up_by_its_arrows(qgis):
    mounted = camera(model="dome", mount_id="M7", azimuth=230.0)
    assert list(qgis.drawn_alone(mounted, "mounts")["labels"]) == ["M7"]
    assert qgis.drawn_alone(mounted, "selected")["labels"] == {}
    place = qgis.drawn_alone(mounted, "selected", scale=500)["labels"]["N1"]
    assert abs(place) > ARROW_MM
    assert bearing_of(place) == pytest.approx(225, abs=15)


def test_a_sensor_that_was_there_before_a_design_keeps_its_label(qgis):
    assert list(qgis.drawn_alone(camera(model=None, mount_id=None), "selected")["labels"]) == ["N1"]
