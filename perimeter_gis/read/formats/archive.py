"""Archives: zipped layers, KMZ, workbooks and gzip files."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...basics import limits
from ...errors import InputError

_MOST_MEMBERS = 100_000
_MOST_SWELLING = 200
_SMALL_MEMBER_BYTES = 50_000_000
_NOT_DATA = (".png", ".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".pdf", ".dae", ".zip")
_CHUNK_BYTES = 2**20


@contextmanager
def opened_archive(path: Path, label: str) -> Iterator[zipfile.ZipFile]:
    """An archive that is within the limits. No member can unpack to more than its declared size."""
    try:
        with zipfile.ZipFile(path) as archive:
            members, cure = archive.infolist(), "Unpack it, and give the one file that is needed."
            limits.check_count(label, len(members), _MOST_MEMBERS, "members", cure)
            size = sum(member.file_size for member in members)
            limits.check_count(label, size, limits.MOST_BYTES, "bytes when unpacked", cure)
            if any(map(_swells, members)):
                raise InputError(
                    f"{label} would unpack to over {_MOST_SWELLING} times its size, past the limit for map data. {cure}"
                )
            if any(member.flag_bits & 1 for member in members):
                raise InputError(f"{label} needs a password. {cure}")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            f"{label} cannot be unpacked ({error}). It is damaged, locked by a password or not a "
            f"{path.suffix.lower()} file; save it again."
        ) from error


def _swells(member: zipfile.ZipInfo) -> bool:
    """A .dbf may be nearly all padding, and is never held in memory whole."""
    is_large = member.file_size > max(_SMALL_MEMBER_BYTES, _MOST_SWELLING * member.compress_size)
    return is_large and not member.filename.lower().endswith(".dbf")


def unpack(path: Path, label: str, folder: Path) -> None:
    """Unpack the data of an archive. `zipfile` keeps every member within the folder."""
    with opened_archive(path, label) as archive:
        for name in archive.namelist():
            hidden = any(part.startswith(("._", "__MACOSX")) for part in name.split("/"))
            if not hidden and not name.lower().endswith(_NOT_DATA):
                archive.extract(name, folder)


def gunzip(path: Path, label: str, folder: Path) -> Path:
    """Unpack a gzip file. It does not declare its size, so that is checked as it grows."""
    unpacked = folder / path.stem
    most = min(max(_SMALL_MEMBER_BYTES, _MOST_SWELLING * path.stat().st_size), limits.MOST_BYTES)
    try:
        with gzip.open(path) as packed, unpacked.open("wb") as file:
            while chunk := packed.read(_CHUNK_BYTES):
                file.write(chunk)
                limits.check_count(label, file.tell(), most, "bytes when unpacked", "Unpack it, and cut out the site.")
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{label} cannot be unpacked ({error}). It is damaged, or is no gzip file.") from error
    return unpacked
