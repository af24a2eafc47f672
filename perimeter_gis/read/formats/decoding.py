"""Bytes to text: the one place that decides on an encoding."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ...basics import limits
from ...errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"SQLite format")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_STRAYS_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_FENCED = re.compile(r"\s*```\w*[ \t]*(?=[\r\n])")

GUESSED = "is not UTF-8, and was read as Windows-1252. If names look wrong, give the code page with `encoding`"


def read_text(path: Path, label: str, encoding: str | None, notes: list[str], *, utf8_first: bool = False) -> str:
    """A file's text. A byte-order mark outranks `encoding`, and so does valid UTF-8 with `utf8_first`."""
    cure = "Keep only what belongs to the site, or save it as a GeoPackage."
    limits.check_count(label, path.stat().st_size, limits.MOST_BYTES, "bytes of text", cure)
    data = path.read_bytes()
    if data.startswith(_NOT_TEXT):
        raise InputError(f"{label} is not text, but a workbook, an archive or a database. Correct its extension.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if data.startswith(codecs.BOM_UTF8) or (utf8_first and is_utf8(data)):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), None
    encoding = marked or encoding
    text = _decoded(data, encoding, label) if encoding else _guessed(data, notes)
    if not text or text.isspace():
        raise InputError(f"{label} is empty. Export it again.")
    fence = _FENCED.match(text)
    return text[fence.end() :].rstrip().removesuffix("```") if fence else text


def checked_encoding(name: str) -> str:
    """The `encoding` option, if Python knows it."""
    try:
        b"a".decode(name, "ignore")
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"`encoding` is {name!r}, which is not known. Give one such as utf-8 or cp1252.") from error
    return codecs.lookup(name).name


def is_utf8(data: bytes) -> bool:
    """Whether bytes are valid UTF-8, which text in a code page almost never is."""
    try:
        return data.isascii() or bool(data.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decoded(data: bytes, encoding: str, label: str) -> str:
    try:
        return data.decode(checked_encoding(encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label}: line {line} is not {encoding} text. Give the right `encoding`.") from error


def _guessed(data: bytes, notes: list[str]) -> str:
    """Digits, separators and our keywords are the same in every code page, so a wrong guess only garbles names."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        notes.append(f"the text {GUESSED}")
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    mostly_utf8 = len(data) - len(text) > strays
    return text.translate(_STRAYS_AS_WESTERN) if mostly_utf8 else data.decode("cp1252", "replace")
