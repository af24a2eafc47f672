"""Inputs past the limits. Most limits are lowered here, so that small files pass them."""

import struct
import zipfile

import pytest
import shapely

from perimeter_gis.basics import limits
from tests.read.helpers import outline_of, refusal, saved, sensors_of, written
from tests.sites import layer, sensors_at

MANY = sensors_at([(x, 0) for x in range(300)], range=range(300))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv", "frame"])
def test_too_many_sensors(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"s.{suffix}"
    if suffix == "csv":
        written(path, "lat,lon,range\n" + "1,1,1\n" * 300)
    source = MANY if suffix == "frame" else path if suffix == "csv" else saved(MANY, path)
    monkeypatch.setattr(limits, "MOST_FEATURES", 100)
    assert "limit of 100" in refusal(sensors_of, source)


def test_a_filter_can_bring_a_large_file_within_the_limit(tmp_path, monkeypatch):
    path = saved(MANY, tmp_path / "s.gpkg")
    monkeypatch.setattr(limits, "MOST_FEATURES", 100)
    assert len(sensors_of(path, sensors_where="range < 100")[0]) == 100
    assert "limit of 100" in refusal(sensors_of, path, sensors_where="range < 101")


def test_too_many_vertices(monkeypatch):
    monkeypatch.setattr(limits, "MOST_VERTICES", 100)
    assert "100 vertices" in refusal(outline_of, layer(shapely.Point(0, 0).buffer(9, 30)))


@pytest.mark.parametrize("suffix", ["zip", "kmz", "xlsx"])
@pytest.mark.parametrize(("size", "words"), [(3 * 10**9, "1,000,000,000 bytes when unpacked"), (10**8, "200 times")])
def test_an_archive_that_would_unpack_too_large(tmp_path, suffix, size, words):
    path = tmp_path / f"s.{suffix}"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", "x")
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, size)
    path.write_bytes(data)
    assert words in refusal(sensors_of, path)


def test_a_member_is_not_unpacked_outside_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        archive.writestr(f"../../{tmp_path}/escaped.csv", "lat,lon,range\n1,1,5")
    assert sensors_of(tmp_path / "s.zip")[0].range[0] == 5
    assert not (tmp_path / "escaped.csv").exists()
