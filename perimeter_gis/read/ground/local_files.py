"""Makes sure that a raster is a file on this computer, and that GDAL will open nothing else on its account.

Only drivers that hold their own cells are allowed. GDAL opens side files and a VRT's sources with any driver,
so each of those has to pass the same check first.
"""

from __future__ import annotations

import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...errors import InputError
from ..file_kinds import VECTOR_LAYER, check_kind
from ..formats.gdal import SQLITE_SIGNATURE, check_database
from ..offline import HEAD_BYTES, is_address, leading_text, not_a_file
from .datasets import Dataset, GdalError, Header, Opener

_OF_HEIGHTS = (
    "GTiff AAIGrid GRASSASCIIGrid SRTMHGT HFA EHdr ENVI USGSDEM DTED AIG XYZ GPKG netCDF GRIB GSAG GSBG GS7BG SAGA "
    "RST RRASTER PCRaster BT Terragen Leveller HF2 ZMap GXF JDEM SIGDEM NWT_GRD"
)
_OF_PICTURES = "JP2OpenJPEG PNG JPEG BMP GIF WEBP"
DRIVERS = (*_OF_HEIGHTS.split(), *_OF_PICTURES.split())

_SUBDATASET = re.compile(r'(?i)(NETCDF:"|GPKG:"?|NETCDF:|GTIFF_DIR:\d+:)((?:[a-z]:)?[^":]+)("?(?::[\w/ .-]+)?)')
_IN_A_ZIP = re.compile(r"(?i)/vsizip/(.+?\.zip)(?:[/\\](.*))?")
_GZIPPED = "/vsigzip/"
_ZIPPED = "/vsizip/"
_IN_MEMORY = "/vsimem/"
_NO_PATH = re.compile(r"^/vsi|^[\w+]{2,}:|[?<{]")
# Binary cells may hold a short tag by chance. Every description of a service has a long one.
_MARKUP = re.compile(rb'<(?:\w+:)?[A-Za-z][A-Za-z_]{6,}[\s>/]|^\s*{\s*"')
_ROWS_OF_XYZ = re.compile(rb"(?:[^\r\n]*[\r\n]+)?(?:[ \t]*(?:-?[\d.]+[ \t,;]+){2}-?[\d.]+[^\r\n]*[\r\n]+){2}")
_NOT_A_PLAIN_MEMBER = re.compile(r"\\|(?:^|/)\.{0,2}/")
_Z_UNITS = re.compile(rb"(?im)^\s*Zunits\s+(?!NO\b)(\S+)")
_VRT_HEAD_BYTES = 1024
_BESIDE_THE_FILE = ":::BASE:::"


@dataclass(frozen=True)
class LocalFile:
    """A raster's file, which may be missing. GDAL's name for it is the `path` between a `prefix` and a `suffix`.

    Those pick a subdataset or say that it is packed. `member` is the file within a zip archive.
    """

    path: Path
    prefix: str = ""
    suffix: str = ""
    member: str = ""

    @property
    def name(self) -> str:
        """What GDAL opens."""
        if self.prefix == _IN_MEMORY:
            return self.path.as_posix()
        return f"{self.prefix}{self.path}{'/' if self.member else ''}{self.member}{self.suffix}"

    @property
    def label(self) -> str:
        """What messages call it."""
        return PurePosixPath(self.member).name or self.path.name

    def content(self, count: int) -> bytes:
        """Its first bytes, unpacked. There are none for a folder, a missing file or one in GDAL's memory."""
        try:
            if self.member:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as packed:
                    return packed.read(count)
            with gzip.open(self.path) if self.prefix == _GZIPPED else self.path.open("rb") as file:
                return file.read(count)
        except (OSError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            if self.member or self.prefix == _GZIPPED:
                raise unreadable(self, error) from error
            return b""

    def is_vrt(self) -> bool:
        """Whether GDAL would take it for a VRT, whatever it is called. Any other kind of description is refused."""
        head = self.content(_VRT_HEAD_BYTES)
        if b"<VRTDataset" in leading_text(head):
            return True
        _check_holds_cells(self, head)
        return False

    def beside(self, name: str) -> LocalFile:
        """The file of a name that is relative to this one's folder."""
        if self.member:
            member = os.path.normpath(PurePosixPath(self.member).parent / name).replace(os.sep, "/")
            return LocalFile(self.path, self.prefix, member=member)
        return LocalFile(self.path.parent / name, self.prefix if self.prefix in (_GZIPPED, _IN_MEMORY) else "")


def local_file(name: str, label: str, relative_to: LocalFile | None = None) -> LocalFile:
    """The file that GDAL would open for a name in the input `label`. A name of anything else is refused."""
    if is_address(name):
        raise not_a_file(label, name)
    if subdataset := _SUBDATASET.fullmatch(name):
        whole = local_file(subdataset[2], label, relative_to)
        if whole.prefix:
            raise not_a_file(label, name)
        return LocalFile(whole.path, subdataset[1], subdataset[3])
    if name.startswith(_IN_MEMORY):
        return LocalFile(Path(name), _IN_MEMORY)
    if name.startswith(_GZIPPED) and _exists(packed := Path(name.removeprefix(_GZIPPED))):
        return LocalFile(packed.absolute(), _GZIPPED)
    if (zipped := _IN_A_ZIP.fullmatch(name)) and zipfile.is_zipfile(archive := Path(zipped[1]).absolute()):
        return in_a_zip(archive, zipped[2] or next(iter(_members(archive)), "?"))
    is_relative = relative_to is not None and not Path(name).anchor
    file = relative_to.beside(name) if relative_to and is_relative else LocalFile(Path(name).absolute())
    if _NO_PATH.search(name) and not _exists(file.path):
        raise not_a_file(label, name)
    return file


def file_at(path: Path) -> LocalFile:
    """A file on disk, which is unpacked as it is read if its name ends in .gz."""
    return LocalFile(path.absolute(), _GZIPPED if path.suffix.lower() == ".gz" else "")


def in_a_zip(archive: Path, member: str) -> LocalFile:
    """A member of a zip archive."""
    return LocalFile(archive.absolute(), _ZIPPED, member=member)


def is_grid_of_points(file: LocalFile) -> bool:
    """Whether a file is text with x, y and a height on each line."""
    return bool(_ROWS_OF_XYZ.match(file.content(_VRT_HEAD_BYTES)))


def is_ascii_grid(file: LocalFile) -> bool:
    """Whether a file starts as Esri's ASCII grids do."""
    return file.content(_VRT_HEAD_BYTES).lstrip().lower().startswith(b"ncols")


def unreadable(file: LocalFile, cause: object) -> InputError:
    """The error for a file that GDAL fails on."""
    # GDAL quotes a VRT that it was given as text.
    text = re.sub(r"(?s)<VRTDataset.*</VRTDataset>", file.label, str(cause)).replace(file.name, file.label)
    return InputError(
        f"{file.name} cannot be read as a raster: {text[:300].rstrip('.')}. It may be damaged, or another kind of "
        "file: save the heights as a GeoTIFF."
    )


class LocalRasters:
    """Opens the rasters of one input, each only after it has been checked, and remembers those that were."""

    def __init__(self, opener: Opener) -> None:
        self._opener = opener
        self._headers: dict[LocalFile, Header] = {}
        self.paths: dict[LocalFile, tuple[Path, ...]] = {}
        """For each checked file, its own path and those of its side files."""
        self._listings: dict[Path, dict[str, list[str]]] = {}
        self._begun: set[LocalFile] = set()

    def header(self, file: LocalFile) -> Header:
        """Check a file that is no VRT, with its side files, and describe it."""
        if file in self._headers:
            return self._headers[file]
        self._begun.add(file)
        try:
            self._check_content(file)
            self._check_side_files(file)
            with self._opened(file, file.name, DRIVERS) as dataset:
                self._check_overview_file(file, dataset.overview_file())
                self._headers[file] = header_of(dataset, file.label)
                is_packed = file.prefix in (_ZIPPED, _GZIPPED)
                self.paths[file] = (file.path,) if is_packed else tuple(map(Path, dataset.files()))
        finally:
            self._begun.discard(file)
        return self._headers[file]

    @contextmanager
    def opened(self, file: LocalFile) -> Iterator[Dataset]:
        """A file that is no VRT."""
        self.header(file)
        with self._opened(file, file.name, DRIVERS) as dataset:
            yield dataset

    @contextmanager
    def opened_text(self, file: LocalFile, text: str) -> Iterator[Dataset]:
        """A VRT that stands for a file, and that names only what has been checked."""
        with self._opened(file, text, ["VRT"]) as dataset:
            yield dataset

    def side_files(self, file: LocalFile, ending: str) -> list[LocalFile]:
        """The files whose name is this one's and an ending, in any letter case."""
        return self._named(file, file.label + ending)

    def unit_beside(self, file: LocalFile) -> str:
        """The unit of heights in an ArcInfo .prj file, which GDAL does not pass on; or ""."""
        name = "prj.adf" if file.label.lower().endswith(".adf") else f"{Path(file.label).stem}.prj"
        sides = [LocalFile(file.path / "prj.adf"), *self._named(file, name)]
        found = (_Z_UNITS.search(side.content(HEAD_BYTES)) for side in sides)
        return next((one[1].decode(errors="replace") for one in found if one), "")

    @contextmanager
    def _opened(self, file: LocalFile, name: str, drivers: tuple[str, ...] | list[str]) -> Iterator[Dataset]:
        try:
            with self._opener(name, drivers) as dataset:
                yield dataset
        except GdalError as error:
            _check_is_a_raster(file, str(error))
            raise unreadable(file, error) from error

    def _check_content(self, file: LocalFile) -> None:
        if file.prefix != _IN_MEMORY and not _exists(file.path):
            raise InputError(
                f"{file.path} does not exist, and is part of a raster. Put it back, or build the VRT anew."
            )
        head = file.content(HEAD_BYTES)
        _check_holds_cells(file, head)
        if head.startswith(SQLITE_SIGNATURE):
            if file.member or file.prefix == _GZIPPED:
                raise InputError(f"{file.label} is a packed database, and cannot be checked. Unpack it.")
            try:
                check_database(file.path, file.label)
            except OSError as error:
                raise unreadable(file, error) from error

    def _check_side_files(self, file: LocalFile) -> None:
        # The side files of an Esri grid lie beside its folder.
        owners = [file, LocalFile(file.path.parent)] if file.label.lower().endswith(".adf") else [file]
        for owner in owners:
            for side in self.side_files(owner, ".ovr") + self.side_files(owner, ".msk"):
                if side.content(1):
                    self.header(side)
            for side in self.side_files(owner, ".aux") + self._named(owner, f"{Path(owner.label).stem}.aux"):
                _check_holds_cells(side, side.content(HEAD_BYTES))

    def _check_overview_file(self, file: LocalFile, name: str | None) -> None:
        if not name:
            return
        if name.upper().startswith(_BESIDE_THE_FILE):
            overviews = local_file(name[len(_BESIDE_THE_FILE) :].lstrip("/"), file.label, file)
        else:
            overviews = local_file(name, file.label)
        if overviews not in self._begun and (overviews.prefix or _exists(overviews.path)):
            self.header(overviews)

    def _named(self, neighbour: LocalFile, name: str) -> list[LocalFile]:
        folder = neighbour.path if neighbour.member else neighbour.path.parent
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            for entry in _members(folder) if neighbour.member else _entries(folder):
                listing.setdefault(entry.lower(), []).append(entry)
        if neighbour.member:
            members = self._listings[folder].get(neighbour.beside(name).member.lower(), [])
            return [LocalFile(neighbour.path, neighbour.prefix, member=member) for member in members]
        # A folder that cannot be listed may still give a file by its name.
        names = self._listings[folder].get(name.lower(), [name] if _exists(folder / name) else [])
        return [neighbour.beside(one) for one in names]


def header_of(dataset: Dataset, label: str, band: int = 1) -> Header:
    """The header of a raster that has a band."""
    header = dataset.header(band)
    if header is None:
        raise InputError(f"{label} has no band of its own. Export the heights as a GeoTIFF.")
    return header


def _check_is_a_raster(file: LocalFile, complaint: str) -> None:
    """Where GDAL fails on a file that is whole, say what the file is."""
    head = file.content(_VRT_HEAD_BYTES)
    check_kind(file.label, file.name, as_raster=True, head=head)
    if head.startswith(SQLITE_SIGNATURE) and re.search("not recogni[sz]ed", complaint):
        raise VECTOR_LAYER.refusal(file.name, as_raster=True)
    if is_grid_of_points(file) or file.label.lower().endswith((".csv", ".xlsx")):
        raise InputError(
            f"{file.name} does not hold bare lines of x, y and height that fill a regular grid in order. If it is a "
            "survey or a point cloud, interpolate a raster from it, as with gdal_grid or TIN interpolation in QGIS."
        )


def _check_holds_cells(file: LocalFile, head: bytes) -> None:
    is_tile_index = ".gti." in file.label.lower()
    if is_tile_index or _MARKUP.search(leading_text(head)):
        check_kind(file.label, file.name, as_raster=True, head=head)
        raise InputError(
            f"{file.name} holds no heights, only text or a description of where to get them, and only files are read. "
            "Give the heights as GeoTIFF files or a VRT of them; if this is a side file, remove it."
        )


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (Path.exists raises for text too long to be a path)


def _members(archive: Path) -> list[str]:
    with zipfile.ZipFile(archive) as opened:
        members = [one.orig_filename for one in opened.infolist() if not one.is_dir()]
    # GDAL would find another file under such a name than the one that was checked.
    if len(set(members)) < len(members) or any(map(_NOT_A_PLAIN_MEMBER.search, members)):
        raise InputError(f"{archive} has members whose names repeat or are no plain paths. Unpack it.")
    return members


def _entries(folder: Path) -> list[str]:
    try:
        return [entry.name for entry in folder.iterdir()]
    except OSError:
        return []
