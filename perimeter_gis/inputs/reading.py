"""Turns whatever the user passed into a GeoDataFrame."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..errors import InputError
from ..options import Options, Source


@dataclass(frozen=True)
class Layer:
    """Features as read. `label` names them in messages; `path` is their file, if they have one."""

    frame: geopandas.GeoDataFrame
    crs: CRS | None
    label: str
    path: Path | None


def read_layer(source: Source, role: str, options: Options, warnings: list[str]) -> Layer:
    """Read the "perimeter", the "sensors" or the features to "protect"."""
    layer, where = {
        "perimeter": (options.layer, options.where),
        "sensors": (options.sensors_layer, options.sensors_where),
    }.get(role, (None, None))
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    label = str(path) if path else f"The {role} layer"
    frame = _read_file(path, layer, where, options) if path else _as_frame(source, role)
    if frame.empty:
        raise InputError(f"{label} has no features.")
    return Layer(frame, _crs_of(frame, label, options, warnings), label, path)


def parse_crs(given: Any, option: str) -> CRS:
    """The CRS that an option names."""
    try:
        return CRS.from_user_input(given)
    except CRSError as error:
        raise InputError(f"`{option}` is {given!r}, which is no CRS. Give one such as EPSG:32618.") from error


def _read_file(path: Path, layer: str | int | None, where: str | None, options: Options) -> Any:
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the path.")
    keywords = {"layer": layer, "where": where, "engine": options.engine, "encoding": options.encoding}
    return geopandas.read_file(path, **{name: value for name, value in keywords.items() if value is not None})


def _as_frame(source: Source, role: str) -> Any:
    if isinstance(source, geopandas.GeoDataFrame):
        return source
    if isinstance(source, geopandas.GeoSeries):
        return geopandas.GeoDataFrame(geometry=source)
    if isinstance(source, shapely.Geometry):
        return geopandas.GeoDataFrame(geometry=[source])
    raise InputError(f"The {role} input is a {type(source).__name__}. Give a path or a GeoDataFrame.")


def _crs_of(frame: Any, label: str, options: Options, warnings: list[str]) -> CRS | None:
    if frame.crs is not None:
        return CRS.from_user_input(frame.crs)
    if options.assume_crs is None:
        raise InputError(f"{label} has no CRS. Name it with `assume_crs`, or give `local` for plain metres.")
    warnings.append(f"{label} has no CRS; {options.assume_crs} was assumed.")
    return None if options.assume_crs == "local" else parse_crs(options.assume_crs, "assume_crs")
