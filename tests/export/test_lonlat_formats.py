"""GeoJSON, KMZ and GPX, which are all in WGS 84."""

import io
import json
import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import pytest
import shapely
from matplotlib.image import imread
from pyproj import Geod

import perimeter_gis as pg
from tests.export import plans
from tests.export.checks import assert_same_rows, assert_same_shapes, contents, in_degrees

GEOD = Geod(ellps="WGS84")
CENTIMETRE = 1e-7


def strict_json(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)


def geojson_layers(plan, folder):
    plan.to_file(folder / "plan.geojson")
    features = strict_json(folder / "plan.geojson")["features"]
    return {name: [one for one in features if one["properties"]["layer"] == name] for name in plans.LAYERS}


def kml_of(plan, folder):
    plan.to_file(folder / "plan.kmz")
    with zipfile.ZipFile(folder / "plan.kmz") as archive:
        return ElementTree.fromstring(archive.read(archive.namelist()[0]))


def placemarks(kml, name):
    return kml.findall(f".//{{*}}Folder[@id='layer-{name}']/{{*}}Placemark")


def kml_shape(placemark):
    def xy(element):
        return [tuple(map(float, pair.split(","))) for pair in element.findtext(".//{*}coordinates").split()]

    areas = [
        shapely.Polygon(xy(one.find("{*}outerBoundaryIs")), [xy(hole) for hole in one.findall("{*}innerBoundaryIs")])
        for one in placemark.findall(".//{*}Polygon")
    ]
    lines = [shapely.LineString(xy(one)) for one in placemark.findall(".//{*}LineString")]
    return shapely.union_all(areas or lines or shapely.points(xy(placemark)))


def gpx_of(plan, folder):
    plan.to_file(folder / "plan.gpx")
    return ElementTree.parse(folder / "plan.gpx").getroot()


def track_length(track):
    segments = [
        [(float(point.get("lon")), float(point.get("lat"))) for point in one] for one in track.findall("{*}trkseg")
    ]
    return GEOD.geometry_length(shapely.MultiLineString(segments))


@pytest.mark.parametrize("solved", plans.ON_EARTH)
def test_a_folder_of_geojson_reads_back(solved, tmp_path):
    plan = solved()
    plan.to_file(tmp_path / "plan")
    assert contents(tmp_path / "plan").keys() == {"summary.json", *(f"{name}.geojson" for name in plans.LAYERS)}
    assert strict_json(tmp_path / "plan/summary.json").items() >= plan.summary().items()
    for name in plans.LAYERS:
        read, expected = geopandas.read_file(tmp_path / f"plan/{name}.geojson"), getattr(plan, name)
        assert_same_rows(read, expected)
        assert_same_shapes(read.geometry, in_degrees(expected), CENTIMETRE)


@pytest.mark.parametrize("solved", [plans.covered, plans.shrunk, plans.cameras])
def test_one_geojson_file_has_every_feature_and_follows_the_right_hand_rule(solved, tmp_path):
    for name, features in geojson_layers(solved(), tmp_path).items():
        shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
        assert_same_shapes(shapes, in_degrees(getattr(solved(), name)), CENTIMETRE)
        for polygon in (part for shape in shapes for part in shapely.get_parts(shape) if part.area):
            assert polygon.exterior.is_ccw
            assert not any(hole.is_ccw for hole in polygon.interiors)
    assert "crs" not in strict_json(tmp_path / "plan.geojson")
    assert len(geopandas.read_file(tmp_path / "plan.geojson")) == sum(len(getattr(solved(), n)) for n in plans.LAYERS)


def test_geojson_keeps_awkward_values(tmp_path):
    properties = [feature["properties"] for feature in geojson_layers(plans.awkward(), tmp_path)["selected"]]
    assert [one["sensor_id"] for one in properties] == plans.AWKWARD_IDS
    assert properties[0].items() >= {"layer_1": "theirs", "headroom": "inf", "channels": "[1, 2]"}.items()


def test_a_long_straight_fence_keeps_its_course(tmp_path):
    fence = geopandas.GeoSeries([shapely.LineString([(480_000, 7e6), (520_000, 7e6)])], crs=32618)
    plan = pg.solve(fence, fence.centroid, range=21_000)
    (feature,) = geojson_layers(plan, tmp_path)["perimeter"]
    middle = fence.centroid.to_crs(4326)[0]
    assert shapely.geometry.shape(feature["geometry"]).distance(middle) < CENTIMETRE


@pytest.mark.parametrize("solved", [plans.across_the_antimeridian, plans.lonlat_across_the_antimeridian])
def test_shapes_are_cut_at_the_antimeridian(solved, tmp_path):
    plan = solved()
    shapes = {
        name: [shapely.geometry.shape(feature["geometry"]) for feature in features]
        for name, features in geojson_layers(plan, tmp_path).items()
    }
    for part in shapely.get_parts([shape for some in shapes.values() for shape in some]):
        west, _, east, _ = part.bounds
        assert -180 <= west <= east <= min(180, west + 0.1)
    assert GEOD.geometry_area_perimeter(shapes["footprints"][0])[0] == pytest.approx(np.pi * 1500**2, rel=2e-3)
    assert GEOD.geometry_length(shapes["arcs"][0]) == pytest.approx(plan.perimeter_m, rel=1e-3)
    assert track_length(gpx_of(plan, tmp_path).find("{*}trk")) == pytest.approx(plan.perimeter_m, rel=1e-3)


@pytest.mark.parametrize("name", ["plan", "plan.geojson", "plan.kmz", "plan.gpx"])
@pytest.mark.parametrize(("solved", "cause"), [(plans.local, "local coordinates"), (plans.round_the_pole, "pole")])
def test_a_plan_that_degrees_cannot_hold_is_refused(solved, cause, name, tmp_path):
    with pytest.raises(pg.InputError, match=cause):
        solved().to_file(tmp_path / name)
    assert not contents(tmp_path)


@pytest.mark.parametrize("solved", plans.ON_EARTH)
def test_kmz_has_every_feature_in_a_styled_folder(solved, tmp_path):
    kml = kml_of(solved(), tmp_path)
    styles = {f"#{style.get('id')}" for style in kml.findall(".//{*}Style")}
    for name in plans.LAYERS:
        expected, marks = getattr(solved(), name), placemarks(kml, name)
        assert {mark.findtext("{*}styleUrl") for mark in marks} <= styles
        if name in ("selected", "spare"):
            assert [mark.findtext("{*}name") for mark in marks] == expected.sensor_id.tolist()
            assert np.all(
                shapely.distance([kml_shape(mark) for mark in marks], in_degrees(expected).array) < CENTIMETRE
            )
        else:
            assert_same_shapes([kml_shape(mark) for mark in marks], in_degrees(expected), CENTIMETRE)


def test_kmz_marks_a_short_gap_with_an_icon_that_is_in_the_file(tmp_path):
    kml = kml_of(plans.one_metre_gap(), tmp_path)
    (gap,) = placemarks(kml, "gaps")
    assert gap.findtext("{*}name") == "Gap 1: 1.0 m"
    assert gap.find(".//{*}Point") is not None
    assert float(gap.findtext(".//{*}Data[@name='length_m']/{*}value")) == pytest.approx(1)
    assert kml.findtext(".//{*}Style[@id='gaps']/{*}LineStyle/{*}color") == "ff003ed5"
    with zipfile.ZipFile(tmp_path / "plan.kmz") as archive:
        for href in kml.findall(".//{*}href"):
            opacity = imread(io.BytesIO(archive.read(href.text)))[..., 3]
            assert (opacity.min(), opacity.max()) == (0, 1)


def test_kmz_balloons_show_text_as_text(tmp_path):
    for mark, name in zip(placemarks(kml_of(plans.awkward(), tmp_path), "selected"), plans.AWKWARD_IDS, strict=True):
        assert mark.findtext("{*}name") == name
        assert "$[" not in mark.findtext("{*}description")
        balloon = ElementTree.fromstring(f"<div>{mark.findtext('{*}description')}</div>")
        assert {element.tag for element in balloon.iter()} == {"div", "h3", "table", "tr", "th", "td"}
        cells = {row[0].text: row[1].text for row in balloon.iter("tr")}
        assert (cells["sensor_id"], cells["<i>key</i>"]) == (name, "<u>value</u>")


@pytest.mark.parametrize("solved", [plans.covered, plans.in_feet, plans.awkward, plans.nothing_seen])
def test_gpx_has_the_sensors_the_perimeter_and_the_gaps(solved, tmp_path):
    plan = solved()
    gpx, selected = gpx_of(plan, tmp_path), plan.selected.to_crs(4326)
    waypoints = geopandas.read_file(tmp_path / "plan.gpx", layer="waypoints")
    assert [point.findtext("{*}name") for point in gpx.findall("{*}wpt")] == selected.sensor_id.tolist()
    assert_same_shapes(waypoints.geometry, selected.geometry)
    lengths = [track_length(track) for track in gpx.findall("{*}trk")]
    assert lengths == pytest.approx([plan.perimeter_m, *plan.gaps.length_m], rel=1e-3)
