"""Refuses, before anything is written, a path that cannot or must not be written."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

SIDECARS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml", ".qix", ".qpj", ".sbn", ".sbx")
"""The files that make up a shapefile, or describe it."""

_ANY_WRITE_PERMISSION = 0o222
_LONGEST_NAME = 255


def check_file(path: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse a file that is an input or cannot be replaced."""
    with _explained(path):
        _check_target(path, inputs)
        _check_folder(Path(os.path.realpath(path)).parent, path)


def check_files(folder: Path, names: Iterable[str], inputs: Sequence[Path], shown: Path) -> None:
    """The same for several files in one folder. The folder may be missing only if it is the output, `shown`."""
    with _explained(shown):
        _check_folder(folder.parent if folder == shown and not folder.exists() else folder, shown)
        for name in names:
            _check_target(folder / name, inputs)


def hidden_folder(within: Path, purpose: str = "") -> Path:
    """A new folder whose files get the access rights that they would get in `within`.

    On Windows `tempfile` will not do. A file that is moved out of its folders stays readable by its owner
    alone, and it takes "access denied" for a name that is in use, and tries two billion others.
    """
    folder = within.absolute() / f".perimeter-gis-{purpose}{secrets.token_hex(6)}"
    folder.mkdir()
    # This hides drafts from other users where there are mode bits, and changes nothing on Windows.
    with suppress(OSError):
        folder.chmod(folder.stat().st_mode & ~0o077)
    return folder


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be written: {cause}. Choose another output.") from error


def _check_target(path: Path, inputs: Sequence[Path]) -> None:
    for source in inputs:
        if _belongs_to(path, source):
            part = "is an input" if path.name == source.name else f"belongs to the input {source}"
            raise InputError(f"{path} {part}, and is never overwritten. Choose another output.")
    # Windows takes a name that is too long for one that is not there.
    if len(path.name) > _LONGEST_NAME:
        raise InputError(f"{path} cannot be written: its name has over {_LONGEST_NAME} characters. Shorten it.")
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return
    if not path.is_file():
        raise InputError(f"{path} exists and is not a file. Choose another output.")
    if not (mode & _ANY_WRITE_PERMISSION and os.access(path, os.W_OK)):
        raise InputError(f"{path} is read-only. Make it writable, or choose another output.")


def _check_folder(folder: Path, shown: Path) -> None:
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "does not exist"
        raise InputError(f"{shown} cannot be written: {folder} {cause}. Make the folder, or choose another output.")
    # Permissions alone do not tell of a read-only disk or share.
    hidden_folder(folder).rmdir()


def _belongs_to(path: Path, source: Path) -> bool:
    if _same(path, source):
        return True
    if path.suffix.lower() not in SIDECARS:
        return False
    if source.is_dir():
        return _same(path.parent, source) and path.with_suffix(".shp").exists()
    has_sidecars = source.suffix.lower() in (*SIDECARS, ".csv")
    return has_sidecars and path.stem.lower() == source.stem.lower() and _same(path.parent, source.parent)


def _same(first: Path, second: Path) -> bool:
    return first.exists() and second.exists() and first.samefile(second)
