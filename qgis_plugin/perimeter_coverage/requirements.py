"""Finds the packages that QGIS's Python lacks, and says how to get them.

Nothing is installed for the user, since a wheel with a second PROJ or GDAL can crash QGIS. Nothing is
imported either: that would slow QGIS's start, and pyproj must first be touched on the worker thread.
"""

from __future__ import annotations

import importlib.metadata
import importlib.util
import os
import platform
import re
import sys
from collections.abc import Mapping
from importlib.machinery import PathFinder

FLOORS = {"geopandas": "0.14", "shapely": "2", "pyproj": "3.4", "scipy": "1.10", "pandas": "1.5", "numpy": "1.23"}
PICTURE_FLOORS = {"matplotlib": "3.6"}
_NEEDED_PARTS = {"shapely": "lib"}
"""A module that came with the oldest usable release. Where there is one, it counts and the version does not."""

# Debian 12's shapely is too old. A free hand would let pip bring a second PROJ, which fails inside QGIS.
_ON_BOOKWORM = (
    "sudo apt install python3-pip python3-scipy python3-matplotlib python3-tz && "
    "/usr/bin/python3 -m pip install --user --break-system-packages --no-deps "
    "'shapely==2.0.*' 'geopandas==0.14.*' 'pandas==2.0.*' tzdata"
)


def complaint(floors: Mapping[str, str] = FLOORS) -> str:
    """What is missing or too old, and the cure. Empty when all is well."""
    faults = {name: fault for name, floor in floors.items() if (fault := _fault(name, floor))}
    if not faults:
        return ""
    wanted = {name: floors[name] for name in faults}
    return f"QGIS's Python lacks what this needs: {'; '.join(faults.values())}. {cure(wanted, system())}"


def broken_import(error: ImportError) -> str:
    """The message for a package that is there, but does not load."""
    known = FLOORS | PICTURE_FLOORS
    package = (error.name or "").partition(".")[0]
    wanted = {package: known[package]} if package in known else FLOORS
    return f"QGIS's Python could not load a package that this needs: {error}. {cure(wanted, system())}"


def system() -> str:
    """Where QGIS runs: "flatpak", "conda", "windows", "macos", "bookworm", "jammy", "debian" or "other"."""
    if "FLATPAK_ID" in os.environ:
        return "flatpak"
    if sys.prefix == os.environ.get("CONDA_PREFIX"):
        return "conda"
    if platform.system() in ("Windows", "Darwin"):
        return "windows" if platform.system() == "Windows" else "macos"
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return "other"
    if "debian" not in f"{release['ID']} {release.get('ID_LIKE', '')}":
        return "other"
    codename = release.get("UBUNTU_CODENAME") or release.get("DEBIAN_CODENAME") or release.get("VERSION_CODENAME")
    return codename if codename in ("bookworm", "jammy") else "debian"


def cure(wanted: Mapping[str, str], where: str) -> str:
    """How to get packages, given with their oldest usable versions, on one kind of system."""
    pip = " ".join(f'"{name}>={floor}"' for name, floor in wanted.items())
    packaged = " ".join(f"python3-{name}" for name in wanted)
    # QGIS's GDAL bindings are built against the numpy that it ships, so pip must not move that to 2.
    same_numpy = ' "numpy<2"' if _numbers(_version("numpy") or "2") < (2,) else ""
    steps = {
        "flatpak": f"Run: flatpak run --command=pip3 org.qgis.qgis install --user {pip}{same_numpy}",
        "conda": f"Run: conda install -c conda-forge {pip}",
        "windows": f"Run OSGeo4W Setup, choose Advanced Install and select {packaged}, or install the current QGIS.",
        "macos": "Install the current QGIS for macOS, which ships them.",
        "debian": f"Run: sudo apt install {packaged}",
        "bookworm": f"Run: {_ON_BOOKWORM}",
        "jammy": "Ubuntu 22.04's packages are too old. Upgrade it, or use QGIS from Flatpak or conda-forge.",
        "other": f"Install {pip} with the package manager that installed QGIS.",
    }
    return f"{steps[where]}\nThen restart QGIS."


def _fault(name: str, floor: str) -> str | None:
    try:
        found = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        found = None
    if found is None:
        return f"{name} is missing"
    version = _version(name)
    if name in _NEEDED_PARTS:
        is_old = PathFinder.find_spec(_NEEDED_PARTS[name], list(found.submodule_search_locations or ())) is None
    else:
        # A package that was built without its history gives its version as 0+unknown, or as 0.0.0.
        is_old = any(_numbers(version or "")) and _numbers(version or "") < _numbers(floor)
    return f"{name} is {version or 'of no known version'}, older than {floor}" if is_old else None


def _version(name: str) -> str | None:
    """A loaded package's own word counts first: it stays in use until QGIS restarts."""
    if loaded := getattr(sys.modules.get(name), "__version__", None):
        return str(loaded)
    try:
        return importlib.metadata.version(name)
    except importlib.metadata.PackageNotFoundError:
        return None


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", version.partition("+")[0])[:2])
