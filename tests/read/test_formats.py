"""Each kind of map file, whole and damaged."""

import json
import math
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import PureWindowsPath

import pytest
import shapely
from shapely import LineString, Point

from perimeter_gis.read.formats.gdal import sqlite_uri
from perimeter_gis.read.formats.mappings import mapping_of_wkb, shape_of
from tests.read.helpers import PARK, geojson, lon_lat, outline_of, places, refusal, saved, sensors_of, site_of, written
from tests.sites import fence, layer, sensors_at, square

POSTS = sensors_at([(10, 0), (60, 0)], id=["007", "Ж8"], range=[12.5, 30], wind_sensitivity=[0.5, None])
AT_ORIGIN = {"type": "Point", "coordinates": [0.0, 0.0]}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def shapefile_members(frame, folder, name):
    saved(frame, folder / "part.shp", encoding="utf-8")
    return {f"{name}{file.suffix}": file.read_bytes() for file in folder.glob("part.*")}


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.fgb", "s.geojson", "S.JSON", "a b!#é/s (1).gpkg", "a;b/s.shp"])
def test_formats_that_gdal_writes(tmp_path, name):
    driver = {"gpkg": "GPKG", "shp": "ESRI Shapefile", "fgb": "FlatGeobuf"}.get(name.rpartition(".")[2], "GeoJSON")
    (tmp_path / "made").mkdir()
    path = tmp_path / name
    saved(POSTS, tmp_path / "made" / path.name, driver=driver, encoding="utf-8")
    (tmp_path / "made").rename(tmp_path / "moved" if path.parent == tmp_path else path.parent)
    sensors, said = sensors_of(tmp_path / "moved" / name if path.parent == tmp_path else path)
    read = sorted(zip(sensors.ids, sensors.range, sensors.wind_sensitivity, sensors.position.real, strict=True))
    assert (read, said) == ([("007", 12.5, 0.5, 500_010), ("Ж8", 30, 0.02, 500_060)], "")


def test_the_only_layer_that_fits_is_taken(tmp_path):
    path = saved(square(100), tmp_path / "site.gpkg", layer="field")
    saved(POSTS, path, layer="posts")
    site = site_of(path, path)
    assert (site.perimeter.polygons[0].area, len(site.sensors)) == (10_000, 2)
    saved(fence(70), path, layer="road")
    assert "'field' (polygons), 'road' (lines). Name one with `layer`" in refusal(outline_of, path)
    assert [outline_of(path, layer=name)[0].parts[0].length for name in ("ROAD", 0, "2")] == [70, 400, 70]
    assert "closest is 'road'" in refusal(outline_of, path, layer="raod")


def test_a_layer_that_a_file_of_one_lacks(tmp_path):
    assert "no such layer" in refusal(outline_of, saved(square(9), tmp_path / "p.geojson"), layer="other")


def test_a_geopackages_key_may_be_the_id(tmp_path):
    path = saved(sensors_at([(0, 0), (5, 0)], id=[40, 70]), tmp_path / "s.gpkg", FID="id")
    assert sensors_of(path, range=1)[0].ids.tolist() == ["40", "70"]


@pytest.mark.parametrize(
    ("wkb", "length", "words"),
    [
        (struct.pack("<BII6d", 1, 8, 3, 5e5, 0, 5e5 + 50, 50, 5e5 + 100, 0), 50 * math.pi, ""),
        (struct.pack("<BIII6d", 1, 3, 1, 3, 5e5, 0, 5e5 + 30, 0, 5e5 + 30, 40), 120, "ring"),
        (struct.pack("<BII8d", 1, 3002, 2, 5e5, 0, 1, 2, 5e5 + 30, 40, 99, 4), 50, "Z and M"),
    ],
    ids=["arc", "open ring", "measured"],
)
def test_geometries_that_shapely_cannot_write(tmp_path, wkb, length, words):
    path = saved(layer(Point(0, 0), square(9).geometry[0]), tmp_path / "p.gpkg", layer="p", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("DELETE FROM p WHERE fid = 2")
        database.execute("UPDATE p SET geom = ?", [b"GP\0\1" + struct.pack("<i", 32618) + wkb])
    metres, _, said = outline_of(path)
    assert metres.parts[0].length == pytest.approx(length, rel=2e-6)
    assert words in said


@pytest.mark.parametrize("flavor", ["iso", "extended"])
@pytest.mark.parametrize("order", [0, 1])
def test_our_reading_of_wkb_agrees_with_geos(flavor, order):
    parts = [
        Point(1, 2),
        LineString([(0, 0), (3, 4)]),
        shapely.MultiPolygon([PARK, shapely.box(0, 0, 9, 9) - Point(4, 4).buffer(1)]),
    ]
    flat = shapely.GeometryCollection(parts)
    wkb = shapely.to_wkb(shapely.force_3d(flat, 5), flavor=flavor, byte_order=order)
    assert shape_of(mapping_of_wkb(wkb)[0], set()) == flat


def test_a_zipped_shapefile_in_a_subfolder(tmp_path):
    members = shapefile_members(POSTS, tmp_path, "export/2024/posts") | {"__MACOSX/._posts.shp": b"x", "read.txt": b"x"}
    assert sensors_of(zipped(tmp_path / "one.zip", members))[0].ids.tolist() == ["007", "Ж8"]
    members |= shapefile_members(square(9), tmp_path, "field") | shapefile_members(fence(70), tmp_path, "a/road")
    path = zipped(tmp_path / "all.zip", members)
    assert len(sensors_of(path)[0]) == 2
    assert "'a/road.shp' (lines), 'field.shp' (polygons)" in refusal(outline_of, path)
    assert outline_of(path, layer="road")[0].lines[0].length == 70
    assert outline_of(f"zip://{path}!a/road.shp")[0].lines[0].length == 70


@pytest.mark.parametrize(
    ("name", "saved_as", "asked", "words"),
    [("Ж8", "utf-8", None, "UTF-8"), ("É8€", "cp1252", None, "`encoding`"), ("Ж8", "cp1251", "windows-1251", "")],
)
def test_a_shapefile_without_cpg(tmp_path, name, saved_as, asked, words):
    path = saved(sensors_at([(0, 0), (5, 0)], id=["xxxx", "b"]), tmp_path / "s.shp")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(b"xxxx", name.encode(saved_as).ljust(4)))
    path.with_suffix(".cpg").unlink(missing_ok=True)
    sensors, said = sensors_of(path, range=1, encoding=asked, sensors_where=f"id = '{name}'")
    assert (sensors.ids.tolist(), words in said) == ([name], True)


@pytest.mark.parametrize(
    ("suffix", "keep", "words"),
    [(".shx", None, ".shx"), (".prj", None, "no CRS"), (".shp", -9, "cut short"), (".dbf", -20, "cut short")],
)
def test_an_incomplete_shapefile(tmp_path, suffix, keep, words):
    part = saved(POSTS, tmp_path / "s.shp", encoding="utf-8").with_suffix(suffix)
    if keep:
        part.write_bytes(part.read_bytes()[:keep])
    else:
        part.unlink()
    assert words in refusal(sensors_of, tmp_path / "s.shp")


@pytest.mark.parametrize(
    "suffix", ["gpkg", "shp", "fgb", "geojson", "kml", "kmz", "gpx", "dxf", "zip", "xlsx", "csv", "xls"]
)
@pytest.mark.parametrize("content", [b"", bytes(range(256)) * 9], ids=["empty", "noise"])
def test_a_file_that_is_not_what_it_claims(tmp_path, suffix, content):
    path = tmp_path / f"junk.{suffix}"
    path.write_bytes(content)
    assert path.name in refusal(outline_of, path)


@pytest.mark.parametrize(("driver", "name"), [("GPKG", "p.gpkg"), ("FlatGeobuf", "p.fgb"), ("GeoJSON", "p.geojson")])
def test_a_file_that_was_cut_off_loses_no_fence_quietly(tmp_path, driver, name):
    pieces = [shapely.segmentize(LineString([(0, 9 * row), (99, 9 * row)]), 1) for row in range(200)]
    path = saved(layer(*pieces), tmp_path / name, driver=driver)
    path.write_bytes(path.read_bytes()[:-30_000])
    assert name in refusal(outline_of, path)


def test_a_geopackage_with_a_damaged_list_of_tables(tmp_path):
    path = saved(square(9), tmp_path / "p.gpkg")
    path.write_bytes(path.read_bytes().replace(b"CREATE TABLE gpkg_contents", b"CREATE TA\xffLE gpkg_contents"))
    assert "damaged" in refusal(outline_of, path)


def test_a_garbled_prj_file(tmp_path):
    path = saved(square(9), tmp_path / "p.shp")
    written(path.with_suffix(".prj"), 'PROJCS["cut off",GEOGCS[')
    assert "p.shp" in refusal(outline_of, path)


def test_paths_that_lead_nowhere(tmp_path):
    assert "does not exist" in refusal(outline_of, tmp_path / "nothing.shp")
    assert "no map layer" in refusal(outline_of, tmp_path)
    assert "is a float" in refusal(outline_of, 5.0)


def test_geojson_with_numbers_and_text_in_one_column(tmp_path):
    rows = [{"range": 1.234}, {"range": "120 m"}, {"range": "2,5", "tags": [1, {"a": 2}]}]
    points = [{"type": "Point", "coordinates": ["1.5", row]} for row in range(3)]
    sensors, _ = sensors_of(geojson(tmp_path / "s.geojson", *points, properties=rows))
    assert (sensors.range.tolist(), places(sensors)[2]) == ([1.234, 120, 2.5], [1.5, 2])


@pytest.mark.parametrize(
    "broken",
    [
        {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], [[0, 0], [1, None]]]},
        {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9], [0, 0]], [[5, 1], [6], [6, 2], [5, 1]]]},
        {"type": "Polygon", "coordinates": [[0, 0], [9, 0], [9, 9], [0, 0]]},
        {"type": "Linestrung", "coordinates": [[0, 0], [1, 1]]},
        {"type": "LineString"},
        "LINESTRING (0 0, 1 1)",
    ],
)
def test_a_broken_geojson_geometry_is_never_skipped(tmp_path, broken):
    path = geojson(tmp_path / "p.geojson", PARK.__geo_interface__, broken, properties=[{}, {"name": "east wall"}])
    assert "east wall is broken" in refusal(outline_of, path)


def test_geojson_that_is_not_a_collection(tmp_path):
    ring = {"type": "Polygon", "coordinates": [[[0, 0], [30, 0], [30, 40]]]}
    for document in (ring, {"type": "feature", "geometry": ring}):
        metres, _, said = outline_of(written(tmp_path / "p.json", json.dumps(document), "utf-16"), assume_crs="local")
        assert (metres.polygons[0].length, "was closed" in said) == (120, True)
    assert "not GeoJSON" in refusal(outline_of, written(tmp_path / "p.json", '{"a": 1}'))
    assert "line 2" in refusal(outline_of, written(tmp_path / "p.json", '{"features":\n[,]}'))


@pytest.mark.parametrize(
    ("own", "ids"), [(["n/7", "n/9"], ["n/7", "n/9"]), (["0", "1"], ["a", "b"]), ([0, 1], ["a", "b"])]
)
def test_a_geojson_features_own_id(tmp_path, own, ids):
    features = [
        {"type": "Feature", "id": own[row], "properties": {"name": "ab"[row]}, "geometry": AT_ORIGIN} for row in (0, 1)
    ]
    path = written(tmp_path / "s.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert sensors_of(path, range=1)[0].ids.tolist() == ids


def test_an_unknown_geojson_crs_is_not_lon_lat(tmp_path):
    path = geojson(tmp_path / "s.geojson", AT_ORIGIN, crs={"type": "name", "properties": {"name": "site grid"}})
    assert "'site grid'" in refusal(sensors_of, path)


def kml(body):
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(name, geometry="<Point><coordinates>10.001, 50.0005,9</coordinates></Point>", extra=""):
    return f"<Placemark><name>{name}</name>{extra}{geometry}</Placemark>"


def folder(name, *placemarks):
    return f"<Folder><name>{name}</name>{''.join(placemarks)}</Folder>"


def kml_ring(polygon):
    vertices = " ".join(f"{x},{y}" for x, y in polygon.exterior.coords)
    return f"<LinearRing><coordinates>{vertices}</coordinates></LinearRing>"


POND = shapely.box(10.0005, 50.0002, 10.001, 50.0004)
FIELD = placemark(
    "field",
    f"<Polygon><outerBoundaryIs>{kml_ring(PARK)}</outerBoundaryIs>"
    f"<innerBoundaryIs>{kml_ring(POND)}</innerBoundaryIs></Polygon>",
)
WITH_DATA = placemark("A", extra='<ExtendedData><Data name="range"><value> 120 m</value></Data></ExtendedData>')
WITH_SCHEMA = placemark(
    "B", extra='<ExtendedData><SchemaData><SimpleData name="Range">80</SimpleData></SchemaData></ExtendedData>'
)


def test_kml_and_kmz_with_a_folder_for_each(tmp_path):
    text = kml(folder("Fence", FIELD) + folder("Site", folder("Posts", WITH_DATA)))
    link = kml("<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>")
    for path in (
        written(tmp_path / "s.kml", text),
        zipped(tmp_path / "s.kmz", {"doc.kml": text, "files/icon.png": b"x"}),
        zipped(tmp_path / "linked.kmz", {"doc.kml": link, "layers/a.kml": text}),
    ):
        site = site_of(path, path)
        assert site.outline.as_drawn.polygons[0].equals(PARK - POND)
        assert (site.sensors.ids[0], site.sensors.range[0], places(site.sensors)) == ("A", 120, [[10.001, 50.0005]])
    assert "only a link" in refusal(outline_of, written(tmp_path / "link.kml", link))


def test_kml_with_everything_in_one_folder(tmp_path):
    path = written(tmp_path / "s.kml", kml(FIELD + WITH_DATA))
    assert site_of(path, path).sensors.ids.tolist() == ["A"]
    assert site_of(lon_lat(PARK - POND), path).sensors.ids.tolist() == ["A"]


def test_kml_with_sensors_in_several_folders(tmp_path):
    path = written(tmp_path / "s.kml", kml(folder("North", WITH_DATA) + folder("South", WITH_SCHEMA)))
    assert "'North' (points), 'South' (points)" in refusal(sensors_of, path)
    assert sensors_of(path, sensors_layer="*")[0].range.tolist() == [120, 80]
    assert sensors_of(path, sensors_layer="South")[0].range.tolist() == [80]
    assert sensors_of(path, sensors_where="folder = 'North'")[0].range.tolist() == [120]


@pytest.mark.parametrize(("own", "expected"), [("S7", "S7"), ("posts.1", "A"), ("ID_00000", "A")])
def test_a_placemarks_id_is_used_unless_a_program_made_it_up(tmp_path, own, expected):
    text = kml(WITH_DATA.replace("<Placemark>", f'<Placemark id="{own}">'))
    assert sensors_of(written(tmp_path / "s.kml", text))[0].ids[0] == expected


def test_kml_attributes_in_a_balloon(tmp_path):
    balloon = "<description><![CDATA[<table><tr><td>range</td>\n<td>45</td></tr></table>]]></description>"
    assert sensors_of(written(tmp_path / "s.kml", kml(placemark("A", extra=balloon))))[0].range[0] == 45


def test_a_kml_track_and_multigeometry(tmp_path):
    track = "<gx:Track><when>0</when><gx:coord>10 50 0</gx:coord><gx:coord>10.1 50 0</gx:coord></gx:Track>"
    line = "<LineString><coordinates>10.1,50\n10.1,50.1</coordinates></LineString>"
    path = written(tmp_path / "p.kml", kml(placemark("p", f"<MultiGeometry>{track}{line}</MultiGeometry>")))
    assert outline_of(path)[1].lines[0].equals(LineString([(10, 50), (10.1, 50), (10.1, 50.1)]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (kml(placemark("A", "<Point><coordinates>10,5,50,5</coordinates></Point>")), "A is broken"),
        (kml(WITH_DATA)[:-20], "not valid KML"),
        ('<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "entities"),
        (kml("<Folder>" * 500), "nested"),
        (kml(""), "no features"),
    ],
)
def test_bad_kml(tmp_path, text, words):
    assert words in refusal(sensors_of, written(tmp_path / "s.kml", text))


def test_gpx_tracks_are_the_perimeter_and_waypoints_the_sensors(tmp_path):
    track = "".join(f'<trkpt lat="{y}" lon="{x}"><ele>9</ele></trkpt>' for x, y in PARK.exterior.coords)
    text = (
        '<?xml version="1.0"?><gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1" '
        'xmlns:ogr="http://osgeo.org/gdal"><wpt lat="50.0005" lon="10.001"><name>Gate</name>'
        f"<extensions><ogr:range>90</ogr:range></extensions></wpt><trk><trkseg>{track}</trkseg></trk></gpx>"
    )
    path = written(tmp_path / "walk.gpx", text)
    site = site_of(path, path)
    assert site.outline.as_drawn.polygons[0].equals(PARK)
    assert (site.sensors.ids.tolist(), site.sensors.range[0]) == (["Gate"], 90)


def dxf(path, entities, blocks=""):
    header = "0 SECTION 2 HEADER 9 $INSUNITS 70 2 0 ENDSEC"
    text = f"{header} 0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    return written(path, "\n".join(text.split()) + "\n")


def test_dxf_layers_blocks_and_labels(tmp_path):
    path = dxf(
        tmp_path / "plan.dxf",
        "0 LWPOLYLINE 8 FENCE 100 AcDbPolyline 90 3 70 1 10 0 20 0 10 30 20 0 10 30 20 40 "
        "0 CIRCLE 8 TANK 100 AcDbCircle 10 200 20 0 40 50 "
        "0 POINT 8 POSTS 100 AcDbPoint 10 5 20 6 "
        "0 INSERT 8 POSTS 100 AcDbBlockReference 2 CAMERA 10 7 20 8 "
        "0 TEXT 8 POSTS 100 AcDbText 10 9 20 9 40 1 1 label "
        "0 TEXT 8 NOTES 10 1 20 9 40 1 1 label",
        blocks="0 BLOCK 8 0 2 CAMERA 70 0 10 0 20 0 0 POINT 8 0 10 1 20 1 0 POINT 8 0 10 2 20 2 0 ENDBLK",
    )
    assert "'FENCE' (lines), 'TANK' (lines)" in refusal(outline_of, path, assume_crs="local")
    site = site_of(path, path, layer="fence", range=5, assume_crs="local")
    assert (site.perimeter.polygons[0].area, places(site.sensors)) == (600, [[5, 6], [7, 8]])
    assert "in feet" in site.warnings[0]
    tank = outline_of(path, where="Layer = 'TANK'", assume_crs="local")[0]
    assert tank.polygons[0].length == pytest.approx(100 * math.pi, rel=2e-6)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\site #1.gpkg", "file:////server/share/site%20%231.gpkg"),
        (r"\\?\UNC\server\share\a.gpkg", "file:////server/share/a.gpkg"),
        (r"Z:\plans\100%.gpkg", "file:///Z:/plans/100%25.gpkg"),
        (r"\\?\C:\Zoë.gpkg", "file:///C:/Zo%C3%AB.gpkg"),
    ],
)
def test_sqlite_is_given_a_windows_path_with_no_authority(path, uri):
    assert sqlite_uri(PureWindowsPath(path)) == uri
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):
        sqlite3.connect(f"{uri}?mode=ro", uri=True)
