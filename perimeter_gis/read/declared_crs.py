"""Settles the CRS of an input, and checks that its numbers fit it."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ..basics.arrays import Floats
from ..basics.wording import listed
from ..crs.systems import half_turn, is_lon_lat, is_undefined, parse_crs, wgs84
from ..errors import InputError
from ..model.options import Options
from .feature_names import feature_names
from .layer import PERIMETER, Role, geometries_of

SWAP_CURE = "Swap the names of the two columns, or use Swap X and Y Coordinates in QGIS."


def assumed_crs(options: Options) -> CRS | None:
    """`assume_crs`, or None if it is local or was not given."""
    given = options.assume_crs
    return None if given is None or _is_local(given) else parse_crs(given, "assume_crs")


def settled_crs(
    frame: Any, xy: Floats, label: str, role: Role, options: Options, notes: list[str], *, is_default: bool
) -> CRS | None:
    """The CRS of a frame whose vertices are `xy`, or None for plain metres. `is_default` says it named none."""
    crs: CRS | None = None if is_undefined(frame.crs) else frame.crs
    assumed = assumed_crs(options)
    if crs is None:
        if options.assume_crs is None:
            raise _no_crs(label, xy)
        crs = assumed
        notes.append(f"it has no CRS, so {_name(assumed)} was assumed")
    elif crs.is_geographic and _is_overruled(crs, xy, options, is_default):
        crs = assumed
        notes.append(f"its coordinates were read as {_name(assumed)}, not as the lon/lat that it declares or implies")
    if crs is not None and crs.is_geographic:
        _check_angles(frame, xy, crs, label)
    elif role is PERIMETER:
        _check_not_angles(xy, crs, label)
    return crs


def _is_local(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == "local"


def _name(crs: CRS | None) -> str:
    if crs is None:
        return "a local grid in metres"
    return crs.srs if len(crs.srs) < 20 else crs.name


def _off_the_globe(xy: Floats, crs: CRS) -> Any:
    half = half_turn(crs) * (1 + 1e-12)
    return (np.abs(xy[:, 0]) > 2 * half) | (np.abs(xy[:, 1]) > half / 2)


def _is_overruled(crs: CRS, xy: Floats, options: Options, is_default: bool) -> bool:
    """GeoJSON means lon/lat unless it says otherwise, but is often saved with other numbers in it."""
    if _is_local(options.assume_crs):
        return is_default or bool(_off_the_globe(xy, crs).any())
    projected = options.assume_crs is not None and not is_lon_lat(assumed_crs(options))
    return projected and bool(_off_the_globe(xy, crs).mean() > 0.5)


def _no_crs(label: str, xy: Floats) -> InputError:
    like_degrees = not _off_the_globe(xy, wgs84()).any()
    example = "EPSG:4326 if these are longitudes and latitudes" if like_degrees else "such as EPSG:32618"
    return InputError(
        f"{label} has no CRS; its coordinates are like {_pair(xy[0])}. "
        f"Name the CRS with `assume_crs` ({example}), or give local for plain metres."
    )


def _check_angles(frame: Any, xy: Floats, crs: CRS, label: str) -> None:
    off = _off_the_globe(xy, crs)
    if not off.any():
        return
    owner = shapely.get_coordinates(geometries_of(frame), return_index=True)[1]
    where = f"{listed(feature_names(frame)[np.unique(owner[off])], 3)}, at {_pair(xy[off][0])},"
    projected = "If the numbers are projected, name their CRS with `assume_crs`, or give local for plain metres."
    if not _off_the_globe(xy[:, ::-1], crs).any():
        raise InputError(
            f"{label}: {where} has a latitude past the pole, so latitude and longitude seem to be swapped. "
            f"{SWAP_CURE} {projected}"
        )
    cure = projected if off.mean() > 0.5 else f"Correct the coordinates. {projected}"
    raise InputError(f"{label} is in lon/lat degrees ({crs.name}), but {where} is not a longitude and latitude. {cure}")


def _check_not_angles(xy: Floats, crs: CRS | None, label: str) -> None:
    """Degrees read as metres make a site so small that any sensor would seem to watch it all."""
    if 0 < np.ptp(xy, axis=0).max() < 1 and np.abs(xy).max() > 2 and not _off_the_globe(xy, wgs84()).any():
        raise InputError(
            f"{label} is under a metre across in {_name(crs)}, and its coordinates, like {_pair(xy[0])}, look like "
            "degrees. Correct its CRS; if it has none, give EPSG:4326 as `assume_crs`."
        )


def _pair(point: Floats) -> str:
    return f"({point[0]:.9g}, {point[1]:.9g})"
