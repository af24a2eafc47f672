"""Shapefiles: their missing companions, their cut-off ends and their undeclared encodings."""

from __future__ import annotations

import struct
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from .candidate import Candidate, Request, Table
from .decoding import GUESSED, checked_encoding, is_utf8
from .gdal import gdal_layers

_UNSPECIFIC_LANGUAGES = (0, 0x57)
"""Codes in a .dbf header that many writers put there whatever the text is."""

_SAMPLE_BYTES = 50_000_000


def shapefile_layers(path: Path, request: Request) -> list[Candidate]:
    """The one layer of a .shp file."""
    if companion(path, ".shx") is None:
        raise InputError(f"{request.label} lacks its .shx file. Keep the .shp, .shx, .dbf and .prj files together.")
    _check_whole(path, request.label)
    encoding, notes = _encoding(path, request.options.encoding)
    (layer,) = gdal_layers(path, request, encoding)

    def read(where: str | None) -> Table:
        # Older versions of pyogrio decode the text only after GDAL has filtered it.
        table = layer.read(None if encoding else where)
        return replace(table, notes=notes + table.notes, filtered=not encoding)

    return [replace(layer, read=read)]


def companion(path: Path, suffix: str) -> Path | None:
    """Another file of the same shapefile."""
    return next((one for one in map(path.with_suffix, (suffix, suffix.upper())) if one.is_file()), None)


def _check_whole(path: Path, label: str) -> None:
    """GDAL reads the features past the end of a short file as having no geometry, or not at all."""
    shapes = None
    for file in filter(None, (path, companion(path, ".shx"), companion(path, ".dbf"))):
        with file.open("rb") as opened:
            header = opened.read(32).ljust(32, b"\xff")
        if file.suffix.lower() == ".dbf":
            rows, start, width = struct.unpack_from("<IHH", header, 4)
            size = start + rows * width if rows == shapes else float("inf")
        else:
            size = 2 * struct.unpack_from(">I", header, 24)[0]
            shapes = (size - 100) // 8
        if file.stat().st_size < size:
            raise InputError(f"{label} is damaged: its {file.suffix} file is cut short or is another's. Copy it again.")


def _encoding(path: Path, asked: str | None) -> tuple[str | None, list[str]]:
    """The encoding to force, or None to trust the file, and what to say of it."""
    table, page = companion(path, ".dbf"), companion(path, ".cpg")
    if table is None:
        return None, ["there is no .dbf file, so there are no attributes"]
    with table.open("rb") as opened:
        data = opened.read(_SAMPLE_BYTES)
    (start,) = struct.unpack_from("<H", data, 8)
    names = b" ".join(data[at : at + 11].split(b"\0")[0] for at in range(32, start - 1, 32))
    # A sample ends at a space, so as not to end within a letter.
    text = names + b" " + (data[start:] if len(data) < _SAMPLE_BYTES else data[start:].rpartition(b" ")[0])
    if text.isascii():
        return None, []
    declared = page.read_bytes().strip().upper() if page else b""
    if declared and (is_utf8(text) or declared not in (b"UTF-8", b"UTF8", b"65001")):
        return None, []
    if asked:
        return _for_gdal(checked_encoding(asked)), []
    if is_utf8(text):
        return "UTF-8", ["there is no .cpg file; the text was read as UTF-8"]
    if data[29] not in _UNSPECIFIC_LANGUAGES and not declared:
        return None, []
    is_western = "\ufffd" not in text.decode("cp1252", "replace")
    return "CP1252" if is_western else "ISO-8859-1", [f"the text {GUESSED}"]


def _for_gdal(codec: str) -> str:
    """Python's name of an encoding, spelled so that GDAL knows it too."""
    return codec.upper().replace("ISO8859", "ISO-8859").replace("EUC_", "EUC-").replace("UTF-8-SIG", "UTF-8")
