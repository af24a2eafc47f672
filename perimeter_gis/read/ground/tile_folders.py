"""Finds the rasters in a folder or a zip archive."""

from __future__ import annotations

from pathlib import Path, PurePosixPath

from ...errors import InputError
from ..file_kinds import check_kind
from ..formats.archive import opened_archive
from .local_files import LocalFile, file_at, in_a_zip, is_ascii_grid, is_grid_of_points

_USUAL = (".tif", ".tiff", ".vrt", ".asc", ".hgt", ".img", ".bil", ".flt", ".dem", ".dt0", ".dt1", ".dt2")
_LESS_USUAL = (".xyz", ".nc", ".jp2", ".grd", ".sdat", ".rst", ".bt", "hdr.adf")
_PACKED = (".zip", *(f"{ending}.gz" for ending in (*_USUAL, ".xyz")))
_PERHAPS = (".txt", ".csv", ".gpkg")
_BY_PREFERENCE = (_USUAL, _LESS_USUAL, _PACKED, _PERHAPS)
"""Only the first kind that is there is read: a download often lies beside what was made of it."""


def rasters_in(path: Path) -> dict[str, LocalFile]:
    """The rasters of a folder or a zip archive, at any depth, by their paths within it."""
    files = _files_in(path)
    for endings in _BY_PREFERENCE:
        found = {name: file for name, file in files.items() if name.lower().endswith(endings)}
        if endings is _PACKED:
            found = _with_archives_opened(found)
        elif endings is _PERHAPS:
            found = {name: file for name, file in found.items() if _holds_heights(file)}
        if found:
            return found
    for name in files:
        check_kind(name, f"{path} has no raster in it: {name}", as_raster=True)
    is_nested = any(file.member.lower().endswith(_PACKED) for file in files.values())
    cure = "Unpack it: it holds further archives." if is_nested else "Give GeoTIFF, VRT, ASCII grid, XYZ or SRTM files."
    raise InputError(f"{path} has no raster in it. {cure}")


def _holds_heights(file: LocalFile) -> bool:
    return file.label.lower().endswith(".gpkg") or is_grid_of_points(file) or is_ascii_grid(file)


def _files_in(path: Path) -> dict[str, LocalFile]:
    if path.is_dir():
        files = {one.relative_to(path).as_posix(): file_at(one) for one in sorted(path.rglob("*"))}
    else:
        with opened_archive(path, str(path)) as archive:
            files = {member: in_a_zip(path, member) for member in sorted(archive.namelist())}
    return {name: file for name, file in files.items() if not PurePosixPath(name).name.startswith(".")}


def _with_archives_opened(packed: dict[str, LocalFile]) -> dict[str, LocalFile]:
    """What is packed twice is not read."""
    found = {}
    for name, file in packed.items():
        if file.prefix and not file.member:
            found[name] = file
        elif not file.member:
            members = _files_in(file.path).items()
            found |= {f"{name}/{own}": one for own, one in members if own.lower().endswith(_USUAL + _LESS_USUAL)}
    return found
