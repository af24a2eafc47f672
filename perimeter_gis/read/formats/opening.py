"""Opens a file by its kind, and lists its layers."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas
import pandas
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from ...basics import limits
from ...errors import InputError
from ...model.options import Options
from ..file_kinds import check_kind
from ..layer import OBSTACLES, PROTECT, has_geometry
from ..obstacles.citygml import citygml_layers, is_citygml
from ..offline import HEAD_BYTES
from ..sensors.property_columns import is_property_name
from ..tables.coordinates import dimensions_in_table, is_coordinate_name
from .archive import gunzip, unpack
from .candidate import Candidate, Request, Table, already_read
from .delimited import read_delimited
from .dxf import dxf_layers
from .engines import Opening, engine_for
from .gdal import gdal_layers, gpx_layers
from .geojson import geojson_layers
from .kml import kml_layers
from .shapefile import companion, shapefile_layers
from .workbook import read_workbook

WORKBOOKS = (".xlsx", ".xlsm", ".xls")

_KINDS = "GeoPackage, GeoJSON, shapefile, KML, KMZ, GPX, DXF, FlatGeobuf, GeoParquet, zip, CSV or Excel"
_ARCHIVES = (".zip", ".kmz", ".shz")
_SHAPEFILE_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg")
_LEFT_TO_GDAL = ".gpkg .fgb .gml .sqlite .gdb .tab .mif .geojsonl .geojsons .ndjson .topojson .ods .dbf"
_OFTEN_NOT_DATA = (".txt", ".json", ".jsonl", ".dbf", ".pnezd", ".penzd")
_READ_IF_ALONE = (".gz", ".citygml")
_READ_AS_A_URL = re.compile("[!#?;]")


@contextmanager
def layers_of(path: Path, request: Request) -> Iterator[list[Candidate]]:
    """The layers of a file, an archive or a folder. They can be read until the context ends."""
    try:
        with ExitStack() as stack:

            def scratch() -> Path:
                return Path(stack.enter_context(TemporaryDirectory(prefix="perimeter-gis-")))

            yield _layers(path, request, scratch)
    except OSError as error:
        raise unopenable(request.label, error) from error


@contextmanager
def gdal_frames(path: Path, options: Options) -> Iterator[tuple[list[str], Callable[[str], Any]]]:
    """The names of the layers in a GeoPackage or a shapefile, and a function that reads one just as it is."""
    with TemporaryDirectory(prefix="perimeter-gis-") as folder:
        plain = _plain_copy(path, Path(folder)) if _READ_AS_A_URL.search(str(path.absolute())) else path.absolute()
        request = Request(str(path), PROTECT, options)
        names = [layer.name for layer in _READERS[path.suffix.lower()](plain, request)]
        yield names, lambda name: engine_for(options.engine).read(Opening(plain, str(path)), name, None, [])


def unopenable(label: str, error: OSError) -> InputError:
    """The error for a file that the system will not give."""
    return InputError(f"{label} cannot be opened: {error.strerror or error}. Check that it can be read.")


def _layers(path: Path, request: Request, scratch: Callable[[], Path]) -> list[Candidate]:
    suffix = path.suffix.lower()
    if path.is_dir() and suffix != ".gdb":
        return _layers_in_folder(path, sorted(path.iterdir()), request, scratch)
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{request.label} is empty. Export it again.")
    if suffix in _ARCHIVES:
        unpack(path, request.label, folder := scratch())
        return _layers_in_folder(folder, sorted(folder.rglob("*")), request, scratch)
    if suffix == ".gz" and not path.stem.lower().endswith((".gz", *_ARCHIVES)):
        return _layers(gunzip(path, request.label, scratch()), request, scratch)
    if suffix in _SHAPEFILE_COMPANIONS and (shapes := companion(path, ".shp")):
        path, suffix = shapes, ".shp"
    if suffix in (".gml", ".xml", ".citygml") and request.role is OBSTACLES and is_citygml(_head(path)):
        return citygml_layers(path, request)
    reader = _READERS.get(suffix) or _reader_by_content(path, request.label)
    if reader in _THROUGH_GDAL and _READ_AS_A_URL.search(str(path.absolute())):
        path = _plain_copy(path, scratch())
    return reader(path.absolute(), request)


def _layers_in_folder(
    folder: Path, paths: list[Path], request: Request, scratch: Callable[[], Path]
) -> list[Candidate]:
    paths = [path for path in paths if not path.name.startswith(".")]
    members = [path for path in paths if path.suffix.lower() in _READERS]
    members = [path for path in members if path.suffix.lower() not in _OFTEN_NOT_DATA] or members
    members = members or [path for path in paths if path.suffix.lower() in _READ_IF_ALONE]
    members = members or [path for path in paths if path.suffix.lower() == ".xml" and is_citygml(_head(path))]
    if not members:
        for path in paths:
            check_kind(path.name, f"{request.label} has no map layer or table in it: {path.name}", as_raster=False)
        raise InputError(f"{request.label} has no map layer or table in it. Give a file: {_KINDS}.")
    layers = []
    for member in members:
        name = member.relative_to(folder).as_posix()
        own = request if len(members) == 1 else replace(request, label=f"{request.label} ({name})")
        is_kml = member.suffix.lower() == ".kml"
        found = kml_layers(member, own, zipped=True) if is_kml else _layers(member, own, scratch)
        for layer in found:
            full = name if len(found) == 1 and layer.name == member.stem else f"{name}/{layer.name}"
            layers.append(layer if len(members) == 1 else replace(layer, name=full))
    return layers


def _reader_by_content(path: Path, label: str) -> Callable[[Path, Request], list[Candidate]]:
    head = _head(path)
    check_kind(path.name, label, as_raster=False, head=head)
    if head.startswith(b"{") or b"<kml" in head[:2000]:
        return geojson_layers if head.startswith(b"{") else kml_layers
    other = {".numbers": "xlsx", ".dwg": "DXF"}.get(path.suffix.lower())
    raise InputError(f"{label} is not a kind of file that can be read. Save it as {other or _KINDS}.")


def _head(path: Path) -> bytes:
    """The start of a file's text in any encoding, less its marks and blank lines."""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\x1e \t\r\n")


def _plain_copy(path: Path, folder: Path) -> Path:
    """Both engines take these signs in a path for the parts of a URL."""
    stem = _READ_AS_A_URL.sub("_", path.stem)
    for file in path.parent.iterdir():
        if file.stem == path.stem:
            (shutil.copytree if file.is_dir() else shutil.copyfile)(file, folder / f"{stem}{file.suffix}")
    return folder / f"{stem}{path.suffix}"


def _is_header(name: str) -> bool:
    return is_coordinate_name(name) or is_property_name(name)


def _sheet(name: str, frame: Any, notes: list[str], crs: str | None = None) -> Candidate:
    return Candidate(
        name, lambda _: Table(frame, notes, sheet=True, declared_crs=crs), partial(dimensions_in_table, frame)
    )


def _delimited_layers(path: Path, request: Request) -> list[Candidate]:
    # Microsoft's building footprints are GeoJSON lines, in files named .csv.
    if re.match(rb'{\s*"', _head(path)):
        return geojson_layers(path, request)
    notes: list[str] = []
    frame = read_delimited(path, request.label, request.options.encoding, _is_header, notes)
    prj, crs = companion(path, ".prj"), None
    # A shapefile's .prj says nothing of a table that only shares its name.
    if prj and not companion(path, ".shp"):
        try:
            crs = CRS.from_user_input(prj.read_text(encoding="utf-8-sig", errors="replace").strip()).to_wkt()
        except CRSError:
            notes.append(f"{prj.name} names no CRS that is known, and was not used")
    return [_sheet(path.stem, frame, notes, crs)]


def _parquet_layers(path: Path, request: Request) -> list[Candidate]:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError as error:
        raise InputError(
            f"{request.label} needs pyarrow, which is not installed. Install it, or save as GeoPackage."
        ) from error
    try:
        about = parquet.read_metadata(path)
        limits.check_features(request.label, about.num_rows)
        frame = (geopandas if b"geo" in (about.metadata or {}) else pandas).read_parquet(path)
    except InputError:
        raise
    except (ArrowException, ValueError, GEOSException) as error:
        raise InputError(f"{request.label} cannot be read: {error}. It may be damaged; export it again.") from error
    frame = frame.reset_index(drop=not any(frame.index.names))
    return [already_read(path.stem, Table(frame)) if has_geometry(frame) else _sheet(path.stem, frame, [])]


def _workbook_layers(path: Path, request: Request) -> list[Candidate]:
    return [_sheet(name, *table) for name, table in read_workbook(path, request.label, _is_header).items()]


_THROUGH_GDAL = (gdal_layers, gpx_layers, dxf_layers, shapefile_layers)
_READERS: dict[str, Callable[[Path, Request], list[Candidate]]] = {
    **dict.fromkeys(_LEFT_TO_GDAL.split(), gdal_layers),
    **dict.fromkeys((".csv", ".tsv", ".txt", ".pnezd", ".penzd"), _delimited_layers),
    **dict.fromkeys(WORKBOOKS, _workbook_layers),
    **dict.fromkeys((".geojson", ".json", ".jsonl"), geojson_layers),
    **dict.fromkeys((".parquet", ".geoparquet"), _parquet_layers),
    ".shp": shapefile_layers,
    ".kml": kml_layers,
    ".gpx": gpx_layers,
    ".dxf": dxf_layers,
}
