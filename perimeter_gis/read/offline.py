"""Keeps GDAL off the network: a request would tell a stranger where the site is.

GDAL picks its driver by a file's first bytes, whatever the file is called, and some drivers fetch what a file names.
pyogrio cannot be given a list of drivers, so a file is looked at here before either engine has it.
"""

from __future__ import annotations

import html
import json
import mmap
import os
import re
from pathlib import Path
from typing import Any

from ..basics.wording import quoted
from ..errors import InputError

HEAD_BYTES = 32_768
"""More than any driver looks at to recognise a file."""

_ADDRESS = re.compile(
    r"(?i)(?:^|[/{,])[/\\]vsi(?:curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)(?:_streaming)?[/\\?]"
    r"|(?<![a-z0-9])(?!(?:zip|tar|gzip|file)://)[a-z][a-z0-9]+://"
)
_DESCRIPTION = re.compile(
    rb"(?i)<(?:\w+:)?(?:OGRVRTDataSource|OGRWFSDataSource|WFS_Capabilities|VRTDataset|GDAL_WM)|gdal_streamed_alg"
)
_DRIVERS_OF_FILES = re.compile(
    "ESRI Shapefile|MapInfo File|GPKG|SQLite|OpenFileGDB|FileGDB|FlatGeobuf|Parquet|Arrow|GeoJSON|GeoJSONSeq|ESRIJSON"
    "|TopoJSON|JSONFG|GML|KML|LIBKML|GPX|GeoRSS|DXF|DGN|CAD|S57|OSM|OGR_GMT|CSV|XLSX?|ODS|Memory|MEM"
)
# GDAL's JSON parser takes escaped letters, single quotes and comments.
_CRS_MEMBER = re.compile(
    rb"""["'](?:[cC]|\\u00[46]3)(?:[rR]|\\u00[57]2)(?:[sS]|\\u00[57]3)["']\s*(?::\s*(?={)|:?\s*/)"""
)
_JSON_OBJECT = re.compile(rb"""{\s*["'/]""")
_CRS_BYTES = 20_000
_INCLUDE = re.compile(r"(?is)<\s*(?:[\w.-]+:)?include\b((?:\"[^\"]*\"|'[^']*'|[^>\"'])*)>")
_SCHEMA_LOCATION = re.compile(r"""(?is)schemaLocation\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")
_REGISTERED_ONLINE = b"http://xml.nls.fi/"
"""GDAL's registry of GML schemas gives web addresses for the namespaces that begin so."""


def is_address(name: str) -> bool:
    """Whether a name is a URL, or lies in one of GDAL's network file systems."""
    return bool(_ADDRESS.search(name))


def not_a_file(label: str, name: str) -> InputError:
    """The error for an input that refers to a server, a database or the like."""
    return InputError(
        f"{label} refers to {quoted(name)}, which is not a file on this computer, and only files are read. "
        "Download the data, and give that file."
    )


def leading_text(head: bytes) -> bytes:
    """As much of a file's start as GDAL searches for words."""
    return head.partition(b"\0")[0]


def check_self_contained(path: Path, label: str) -> None:
    """Refuse a file of features that would send GDAL elsewhere."""
    if not path.is_file():
        return
    text = leading_text(_head(path))
    if _DESCRIPTION.search(text):
        raise InputError(
            f"{label} holds no features, only a description of where to get them, and only files are read. "
            "Save the features themselves, as a GeoPackage."
        )
    if b"<" in text:
        _check_schema(path.with_suffix(".xsd"), label, set())
    if _JSON_OBJECT.search(text):
        _check_crs_members(path, label)


def check_collection(collection: Any, label: str) -> None:
    """Refuse an open Fiona collection whose features may come from elsewhere."""
    if is_address(str(collection.path)):
        raise not_a_file("The Fiona collection", str(collection.path))
    if not _DRIVERS_OF_FILES.fullmatch(collection.driver):
        raise InputError(
            f"{label} is open with GDAL's {collection.driver} driver, which may fetch from elsewhere, and only files "
            "are read. Give its features as a GeoDataFrame."
        )
    if "JSON" in collection.driver:
        check_self_contained(Path(collection.path), label)


def offline_settings(path: Path) -> dict[str, str]:
    """GDAL's options under which it follows neither the schema nor the links of a GML file."""
    settings = {"GML_DOWNLOAD_SCHEMA": "NO", "GML_DOWNLOAD_WFS_SCHEMA": "NO", "GML_SKIP_RESOLVE_ELEMS": "ALL"}
    if path.is_file() and _REGISTERED_ONLINE in _head(path):
        settings["GML_REGISTRY"] = os.devnull
    return settings


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _check_schema(schema: Path, label: str, seen: set[Path]) -> None:
    """GDAL reads the .xsd file beside a GML file, and fetches all that it includes."""
    if not schema.is_file() or schema.resolve() in seen:
        return
    seen.add(schema.resolve())
    for attributes in _INCLUDE.findall(schema.read_text(encoding="utf-8", errors="replace")):
        for spellings in _SCHEMA_LOCATION.findall(attributes):
            location = html.unescape("".join(spellings))
            if is_address(location) or location.startswith("/vsi"):
                raise InputError(
                    f"{label}: its schema {schema.name} includes {quoted(location)}, and only files are read. "
                    "Move the .xsd file away, since the features can be read without it."
                )
            # Which folder a nested include is relative to depends on GDAL's version.
            for folder in {one.parent for one in seen} | {schema.parent}:
                _check_schema(folder / location, label, seen)


def _check_crs_members(path: Path, label: str) -> None:
    """GDAL fetches a CRS that JSON gives as a link, be it that of one geometry."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        starts = [member.end() for member in _CRS_MEMBER.finditer(content)]
        is_linked = any(_may_be_link(content[start : start + _CRS_BYTES].decode(errors="replace")) for start in starts)
    if is_linked:
        raise InputError(
            f"{label} gives its CRS as a link, or in a way that is not understood, and only files are read. "
            'Remove its "crs" member, and name the CRS with `assume_crs`.'
        )


def _may_be_link(text: str) -> bool:
    try:
        members, _ = json.JSONDecoder(object_pairs_hook=list).raw_decode(text)
        kinds = [str(value).lower() for key, value in members if key.lower() == "type"]
    except (ValueError, TypeError, AttributeError, RecursionError):
        return True
    return any(kind.startswith(("link", "url")) for kind in kinds)
