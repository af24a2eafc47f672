"""No input reaches the network. Every address here is that of a server which the test starts."""

import gzip
import json
import os
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, suppress

import pytest
import rasterio
import shapely
from rasterio.vrt import WarpedVRT

from perimeter_gis import InputError
from tests.loopback import serving
from tests.read.helpers import PARK, lon_lat, outline_of, refusal, saved, written
from tests.sight.helpers import over_the_ridge
from tests.sight.virtual import REMOTE, level, over, source, vrt, wms, zipped
from tests.sites import ROOT

RING = shapely.geometry.mapping(PARK)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def url(server, monkeypatch):
    """An address that the test fails for asking."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server.new_address()
    assert server.requests() == []


@pytest.fixture(params=["pyogrio", "fiona"])
def engine(request):
    pytest.importorskip(request.param)
    return request.param


def test_the_server_hears_plain_gdal(server, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    path = wms(tmp_path / "a.tif", server.new_address())
    with suppress(rasterio.errors.RasterioError), rasterio.open(path) as dataset:
        dataset.read(1)
    assert server.requests()


@pytest.mark.parametrize("save", REMOTE.values(), ids=REMOTE)
def test_a_raster_that_refers_to_a_server_is_refused(save, url, tmp_path):
    assert "only files are read" in refusal(over_the_ridge, save(tmp_path, url))


@pytest.mark.parametrize("name", ["a.tif", "a.tif.ovr", "a.tif.msk", "a.xyz"])
def test_so_is_one_that_is_packed(name, url, tmp_path):
    good = level(tmp_path / "a.tif")
    bad = wms(tmp_path / name, url)
    (folder := tmp_path / "downloads").mkdir()
    zipped(folder / "a.zip", *({good, bad} if "tif" in name else [bad]))
    assert "only files" in refusal(over_the_ridge, folder / "a.zip")
    assert "only files" in refusal(over_the_ridge, folder)
    bad = wms(tmp_path / name, url)
    for packed, content in {"b.tif.gz": bad, "c.tif.gz": level(tmp_path / "c.tif"), "c.tif.gz.msk": bad}.items():
        (tmp_path / packed).write_bytes(gzip.compress(content.read_bytes()))
    assert "only files" in refusal(over_the_ridge, tmp_path / "b.tif.gz")
    assert "only files" in refusal(over_the_ridge, tmp_path / "c.tif.gz")
    (tmp_path / "a.gml.gz").write_bytes(gzip.compress(ogr_vrt(url).encode()))
    assert "only files" in refusal(outline_of, tmp_path / "a.gml.gz")


def test_so_is_one_in_a_folder_a_list_or_as_the_surface(url, tmp_path):
    good = level(tmp_path / "a.tif")
    bad = wms(tmp_path / "b.tif", url)
    assert "only files" in refusal(over_the_ridge, tmp_path)
    assert "only files" in refusal(over_the_ridge, [good, bad])
    assert "only files" in refusal(over_the_ridge, good, surface=bad)


@pytest.mark.parametrize("pattern", ["{}/a.tif", "/vsicurl/{}/a.tif", "WMS:{}", "zip+{}/a.zip", "/vsizip/{}/a.zip/a"])
def test_an_address_is_refused(pattern, url):
    assert "only files" in refusal(over_the_ridge, pattern.format(url))
    assert "only files" in refusal(outline_of, pattern.format(url))


def test_an_open_dataset_that_would_fetch_is_refused(url, tmp_path):
    service = wms(tmp_path / "a.xml", url)
    with rasterio.open(service) as on_disk, WarpedVRT(on_disk) as view:
        assert "only files" in refusal(over_the_ridge, on_disk)
        assert "only files" in refusal(over_the_ridge, view)
    for path in (service, over(tmp_path, service)):
        with rasterio.MemoryFile(path.read_bytes()) as file, file.open() as in_memory:
            assert "only files" in refusal(over_the_ridge, in_memory)


def test_the_side_files_of_a_dataset_that_is_open_in_a_zip_are_checked(url, tmp_path):
    zipped(tmp_path / "good.zip", level(tmp_path / "a.tif"))
    with rasterio.open(f"zip://{tmp_path}/good.zip!a.tif") as dataset:
        assert over_the_ridge(dataset).status == "covered"
    zipped(tmp_path / "bad.zip", level(tmp_path / "a.tif"), wms(tmp_path / "a.tif.msk", url))
    with rasterio.open(f"zip://{tmp_path}/bad.zip!a.tif") as dataset:
        assert "only files" in refusal(over_the_ridge, dataset)


def test_what_a_raster_only_mentions_is_not_followed(url, tmp_path):
    path = level(tmp_path / "a.tif")
    about = f'<Metadata><MDI key="licence">{url}</MDI></Metadata>'
    overview = f"<Overview><SourceFilename>/vsicurl/{url}/a.tif</SourceFilename></Overview>"
    assert over_the_ridge(vrt(tmp_path / "a.vrt", source(path), overview, more=about)).status == "covered"
    wms(tmp_path / "a.tif.aux.xml", url)
    assert over_the_ridge(path).status == "covered"
    written(tmp_path / "a.tif.aux.xml", f"<PAMDataset><SRS>{url}</SRS></PAMDataset>")
    with suppress(InputError):
        over_the_ridge(path)


def test_a_warp_to_another_datum_is_refused_if_proj_may_download(url, tmp_path, monkeypatch):
    with rasterio.open(level(tmp_path / "a.tif")) as dataset, WarpedVRT(dataset, crs="EPSG:4267") as view:
        monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", url)
        monkeypatch.setenv("PROJ_NETWORK", "ON")
        assert "PROJ_NETWORK" in refusal(over_the_ridge, view)


def test_proj_downloads_no_grid_and_keeps_its_setting(url, tmp_path):
    code = f"""
import pyproj, perimeter_gis as pg
from tests.sites import fence, sensors_at
sensors = sensors_at([(50, 0)], range=[500]).set_crs(26718, allow_override=True)
pg.solve(fence(100), sensors)
pg.solve(fence(100).set_crs(26718, allow_override=True), sensors).to_file({str(tmp_path / "a.geojson")!r})
assert pyproj.network.is_network_enabled()"""
    online = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": url, "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=os.environ | online, check=True)


def ogr_vrt(url):
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>/vsicurl/{url}/a.geojson</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"


DESCRIPTIONS = {
    "VRT": ogr_vrt,
    "VRT after a comment": lambda url: f'<?xml version="1.0"?><!-- {"x" * 500} -->{ogr_vrt(url)}',
    "WFS": lambda url: f"<OGRWFSDataSource><URL>{url}</URL></OGRWFSDataSource>",
    "pipeline": lambda url: json.dumps(
        {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {url}/a.json", "arcs": []}
    ),
}
ENDINGS = ".vrt .gml .gpkg .sqlite .fgb .gdb .tab .mif .geojsonl .topojson .ods .dbf .gpx .dxf .json"


@pytest.mark.parametrize("describe", DESCRIPTIONS.values(), ids=DESCRIPTIONS)
def test_a_description_of_features_is_refused_under_any_name(describe, engine, url, tmp_path):
    for ending in ENDINGS.split():
        path = written(tmp_path / f"a{ending}", describe(url))
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.write(path, path.name)
        assert path.name in refusal(outline_of, path, engine=engine)
        assert "a.zip" in refusal(outline_of, tmp_path / "a.zip", engine=engine)
    assert "only files" in refusal(outline_of, tmp_path / "a.gml", engine=engine)


def test_an_open_collection_that_would_fetch_is_refused(server, tmp_path, monkeypatch):
    fiona = pytest.importorskip("fiona")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    remote = f'<OGRVRTLayer name="b"><SrcDataSource>{server.new_address()}</SrcDataSource></OGRVRTLayer>'
    union = f'<OGRVRTUnionLayer name="a"><GeometryType>wkbPolygon</GeometryType>{remote}</OGRVRTUnionLayer>'
    path = written(tmp_path / "a.vrt", f"<OGRVRTDataSource>{union}</OGRVRTDataSource>")
    with fiona.open(path, allow_unsupported_drivers=True) as collection:
        server.new_address()
        assert "only files" in refusal(outline_of, collection)
    assert server.requests() == []


@pytest.mark.parametrize("name", ["a.gpkg", "a.sqlite"])
@pytest.mark.parametrize("in_use", [False, True])
def test_a_database_with_a_table_from_elsewhere_is_refused(name, in_use, engine, url, tmp_path):
    path = saved(lon_lat(PARK), tmp_path / name, driver="GPKG" if name == "a.gpkg" else "SQLite")
    assert outline_of(path, engine=engine, layer="a")[1].parts[0].equals(PARK)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        if in_use:
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("CREATE TABLE notes (text)")
        database.execute("PRAGMA writable_schema = ON")
        definition = f"CREATE VIRTUAL TABLE b USING VirtualOGR('{url}/a.geojson')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [definition])
        assert "only files" in refusal(outline_of, path, engine=engine)


@pytest.mark.parametrize("kind", [("link", "href"), ("URL", "url")])
@pytest.mark.parametrize("key", ['"crs"', '"CRS"', '"\\u0063rs"'])
def test_a_link_to_a_crs_is_refused(kind, key, engine, url, tmp_path):
    crs = {"type": kind[0], "properties": {kind[1]: url}}
    feature = {"type": "Feature", "properties": {}, "geometry": RING}
    topology = {"type": "Topology", "crs": crs, "arcs": RING["coordinates"]}
    documents = {
        "a.geojsonl": {"type": "FeatureCollection", "crs": crs, "features": [feature]},
        "a.ndjson": feature | {"geometry": RING | {"crs": crs}},
        "a.topojson": topology | {"objects": {"a": {"type": "Polygon", "arcs": [[0]]}}},
    }
    for name, document in documents.items():
        path = written(tmp_path / name, json.dumps(document).replace('"crs"', key))
        assert "as a link" in refusal(outline_of, path, engine=engine)
    assert "`assume_crs`" in refusal(outline_of, written(tmp_path / "a.geojson", json.dumps(documents["a.geojsonl"])))


def gml(path, root="", member="", crs="EPSG:4326"):
    ring = " ".join(f"{x},{y}" for x, y in PARK.exterior.coords)
    return written(
        path,
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'xmlns:a="urn:a" {root}><gml:featureMember><a:park>{member}<a:shape><gml:Polygon srsName="{crs}">'
        f"<gml:outerBoundaryIs><gml:LinearRing><gml:coordinates>{ring}</gml:coordinates></gml:LinearRing>"
        "</gml:outerBoundaryIs></gml:Polygon></a:shape></a:park></gml:featureMember></wfs:FeatureCollection>",
    )


def test_gml_is_read_without_its_schema_and_links(engine, url, tmp_path, monkeypatch):
    monkeypatch.setenv("GML_SKIP_RESOLVE_ELEMS", "NONE")
    schema = f"{url}?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:park"
    paths = [
        gml(tmp_path / "a.gml", root=f'xsi:schemaLocation="urn:a {schema}"'),
        gml(tmp_path / "b.gml", root=f'xsi:schemaLocation="urn:a {url}/a.xsd"'),
        gml(tmp_path / "c.gml", member=f'<a:owner xlink:href="{url}/a.gml#b"/>'),
        written(tmp_path / "e.gml", f'<!DOCTYPE a SYSTEM "{url}/a.dtd">' + gml(tmp_path / "e.gml").read_text()),
    ]
    for path in paths:
        assert outline_of(path, engine=engine, assume_crs=4326)[1].parts[0].equals(PARK)
    assert "d.gml" in refusal(outline_of, gml(tmp_path / "d.gml", crs=url), engine=engine)


def test_a_schema_that_includes_another_from_a_server_is_refused(engine, url, tmp_path):
    for name, included in (("a.xsd", "b.xsd"), ("b.xsd", f"{url}/c.xsd")):
        written(tmp_path / name, f'<xs:schema xmlns:xs="urn:xs"><xs:include schemaLocation="{included}"/></xs:schema>')
    assert "b.xsd includes" in refusal(outline_of, gml(tmp_path / "a.gml"), engine=engine)


def test_a_network_link_is_not_followed(engine, url, tmp_path):
    text = f"<kml><Document><NetworkLink><Link><href>{url}/a.kml</href></Link></NetworkLink></Document></kml>"
    assert "not followed" in refusal(outline_of, written(tmp_path / "a.kml", text), engine=engine)
    assert "a.gml" in refusal(outline_of, written(tmp_path / "a.gml", text), engine=engine)
