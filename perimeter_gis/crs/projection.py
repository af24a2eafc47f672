"""The working plane: where distances are measured, and the way there and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import shapely
from pyproj import CRS, Geod
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion, StereographicConversion

from ..basics.arrays import Floats, Objects, Points, as_points, as_xy
from ..errors import InputError
from .datums import ROUGH_BETWEEN_LAYERS_M, ROUGH_FOR_NAVIGATION_M, for_pyproj, moved_points, rough_shift
from .densify import moved_with_straight_edges
from .systems import around, full_turn, in_words, wgs84

GRID_SCALE_TOLERANCE = 1e-3
OFF_THE_MAP = 1e12
"""Where a point goes that the working CRS cannot show: finite, and out of every range."""

_SCALE_SAMPLES = 200
_LONGEST_PROBE_M = 3e6


@dataclass(frozen=True)
class Projection:
    """Converts between the user's CRS and metres on the working plane.

    `crs` is None for plain coordinates that have no place on the Earth. With `on_grid`, a grid metre
    counts as a metre; without it, ranges, lengths and areas are corrected to the ellipsoid. `tolerance`
    is how far, in metres, a projected edge may lie from the true one. `middle` is the site's x in the
    user's CRS.
    """

    user_crs: CRS | None
    crs: CRS | None
    metres_per_unit: float = 1.0
    on_grid: bool = True
    tolerance: float = 1e-4
    label: str | None = None
    middle: float = 0.0

    @cached_property
    def name(self) -> str:
        """The working CRS as text that pyproj reads back, or "local"."""
        if self.crs is None:
            return "local"
        return self.label or self.crs.to_string()

    @property
    def in_words(self) -> str:
        """The working CRS for a reader. It goes by the `name`, which is all that a saved plan has."""
        return in_words(CRS(self.label) if self.label else self.crs)

    def points_to_metres(self, points: Points, source: CRS | None) -> Points:
        """Points of the CRS `source` on the working plane."""
        # By way of the perimeter's CRS, since the working CRS may have no datum to shift the layers to.
        moved = moved_points(moved_points(points, source, self.user_crs), self.user_crs, self.crs)
        if source is not self.user_crs and (beyond := ~np.isfinite(moved)).any():
            moved = moved.copy()
            moved[beyond] = moved_points(points[beyond], source, self.crs)
        return np.where(np.isfinite(moved), moved, OFF_THE_MAP) * self.metres_per_unit

    def points_to_user(self, points: Points) -> Points:
        """Points of the working plane in the perimeter's CRS. Longitudes run on past 180, so no shape is torn."""
        moved, turn = moved_points(points / self.metres_per_unit, self.crs, self.user_crs), full_turn(self.user_crs)
        with np.errstate(invalid="ignore"):
            return (
                moved if turn is None else as_points(np.stack([around(moved.real, self.middle, turn), moved.imag], -1))
            )

    def places_to_user(self, points: Points) -> Points:
        """As `points_to_user`, for sensors, which have to read back as the very same places.

        Some of PROJ's inverses stop a few micrometres short. One more step makes that good.
        """
        miss = self.points_to_metres(self.points_to_user(points), self.user_crs) - points
        return self.points_to_user(points - np.where(np.abs(miss) < self.tolerance, miss, 0))

    def points_to(self, points: Points, target: CRS | None) -> Points:
        """Points of the working plane in any CRS: the way back of `points_to_metres`."""
        return moved_points(moved_points(points / self.metres_per_unit, self.crs, self.user_crs), self.user_crs, target)

    def to_metres(self, geometries: Objects, source: CRS | None) -> Objects:
        """Geometries on the working plane, with vertices added where a straight edge bends."""
        if self.crs is None or source == self.crs:
            if self.metres_per_unit == 1 and not shapely.has_z(geometries).any():
                return np.array(geometries, dtype=object)
            return _moved(geometries, lambda points: points * self.metres_per_unit)
        return moved_with_straight_edges(
            geometries, lambda points: self.points_to_metres(points, source), self.tolerance
        )

    def to_user(self, geometries: Objects) -> Objects:
        """Geometries in the perimeter's CRS, vertex for vertex."""
        return _moved(geometries, self.points_to_user)

    def from_crs(self, geometries: Objects, source: CRS | None) -> Objects:
        """Geometries of another layer in the perimeter's CRS, vertex for vertex and with their heights."""
        if source is None or self.crs is None or source == self.user_crs:
            return geometries.copy()
        flat = ~shapely.has_z(geometries)
        xyz = shapely.get_coordinates(geometries, include_z=True)
        xyz[:, :2] = as_xy(moved_points(as_points(xyz[:, :2]), source, self.user_crs))
        moved: Objects = shapely.set_coordinates(geometries.copy(), xyz)
        moved[flat] = shapely.force_2d(moved[flat])
        return moved

    def lengths(self, start: Points, end: Points) -> Floats:
        """The length in metres of each short segment of the working plane."""
        if self.on_grid:
            return np.asarray(np.abs(end - start))
        first, second = self._to_degrees(start), self._to_degrees(end)
        return np.asarray(self._geod.inv(*_columns(first), *_columns(second))[2])

    def areas(self, geometries: Objects) -> Floats:
        """The area in square metres of each geometry of the working plane."""
        if self.on_grid or not len(geometries):
            return np.asarray(shapely.area(geometries), dtype=float)
        centre = _centre_of(self._to_degrees(as_points(shapely.get_coordinates(geometries))))
        conversion = LambertAzimuthalEqualAreaConversion(round(centre.imag), round(centre.real))
        equal_area = ProjectedCRS(conversion, geodetic_crs=self._geographic)
        flat = _moved(geometries, lambda at: moved_points(at / self.metres_per_unit, self.crs, equal_area))
        return np.asarray(shapely.area(flat), dtype=float)

    def local_axes(self, points: Points, reach: Floats) -> tuple[Points, Points]:
        """How the ground within `reach` of each point lies on the working plane.

        Returns `east` and `bend`: the ground w = east + i north metres from a point p is drawn at
        p + east * w / (1 - bend * w). For the stereographic projection of a sphere that form is exact.
        """
        flat = np.zeros(len(points), complex)
        if self.crs is None:
            return flat + 1, flat
        probe = np.ones(len(points)) if self.on_grid else np.clip(reach, 1, _LONGEST_PROBE_M)
        with np.errstate(all="ignore"):
            if self.on_grid:
                (north,) = self._steps(points, probe, [0])
                axis, bend = -1j * north / np.abs(north), flat
            else:
                north, east, south, west = self._steps(points, probe, [0, 90, 180, 270])
                axis = (east - west - 1j * (north - south)) / (4 * probe)
                bend = (east + west - north - south) / (4 * probe**2 * axis)
                if self.label is None:
                    # A forced CRS need not be conformal: take the direction that it shortens most.
                    shear = np.abs(east - west + 1j * (north - south)) / (4 * probe)
                    axis *= 1 - shear / np.abs(axis)
            # The stereographic scale is never under 1, so 1 is safe on the far side of the Earth.
            usable = np.isfinite(axis) & (np.abs(bend) * reach < 0.4)
        return np.where(usable, axis, 1), np.where(usable, bend, 0)

    def scale_error(self, points: Points) -> float:
        """The largest share by which a grid distance at these points is off; infinite if mirrored."""
        with np.errstate(all="ignore"):
            north, east = self._steps(points, np.ones(len(points)), [0, 90])
            mean, shear = np.abs(east - 1j * north) / 2, np.abs(east + 1j * north) / 2
            error = float(np.max(np.abs(mean - 1) + shear))
        return error if math.isfinite(error) and np.all(mean > shear) else math.inf

    def _steps(self, points: Points, metres: Floats, bearings: list[float]) -> list[Points]:
        """For each bearing, the grid vector of a walk of `metres` along the ellipsoid."""
        origin = _columns(self._to_degrees(points))
        steps = []
        for bearing in bearings:
            lon, lat, _ = self._geod.fwd(*origin, *for_pyproj(np.full(len(points), bearing), metres))
            there = (np.asarray(lon) + 1j * np.asarray(lat)) / _degrees_per_unit(self._geographic)
            steps.append(moved_points(there, self._geographic, self.crs) * self.metres_per_unit - points)
        return steps

    def _to_degrees(self, points: Points) -> Points:
        angles = moved_points(points / self.metres_per_unit, self.crs, self._geographic)
        return as_points(as_xy(angles) * _degrees_per_unit(self._geographic))

    @cached_property
    def _geographic(self) -> CRS:
        return _geographic_of(self.crs)

    @cached_property
    def _geod(self) -> Geod:
        return self._geographic.get_geod() or Geod(ellps="WGS84")


def choose_projection(geometries: Objects, user_crs: CRS | None, forced: CRS | None, warnings: list[str]) -> Projection:
    """The working plane for a site whose `geometries` are in `user_crs`."""
    if user_crs is None or user_crs.geodetic_crs is None:
        if forced is not None:
            raise InputError("`crs` cannot be used with plain local coordinates. Leave it out.")
        return Projection(user_crs, None, _metres_per_unit(user_crs) if user_crs else 1.0)
    samples = _samples(geometries)
    projection = _on_grid_if_true(samples, user_crs, forced, warnings) or _local(samples, user_crs)
    at = projection.points_to_metres(samples, user_crs)
    across = float(np.abs(at - at.mean()).max()) * 2
    if across >= OFF_THE_MAP / 1e3:
        raise InputError(
            f"The perimeter's coordinates do not fit its CRS ({user_crs.name}), or it spans the whole Earth. "
            "Correct the layer's CRS, or pick one site with `where`."
        )
    middle = float(samples.real.min() + samples.real.max()) / 2
    return replace(projection, tolerance=max(projection.tolerance, 1e-8 * across), middle=middle)


def check_shared_ground(geometries: Objects, crs: CRS | None, perimeter_crs: CRS | None, label: str) -> list[str]:
    """Refuse a layer that cannot be placed beside the perimeter. Returns a warning if that is only rough."""
    if crs is perimeter_crs or crs == perimeter_crs:
        return []
    units = [_metres_per_unit(one) if one else 1.0 for one in (crs, perimeter_crs)]
    is_local = [one is None or one.geodetic_crs is None for one in (crs, perimeter_crs)]
    if all(is_local) and units[0] == units[1]:
        return []
    ours, theirs = (one.name if one else "local coordinates" for one in (crs, perimeter_crs))
    refusal = InputError(
        f"{label} is in {ours} and the perimeter in {theirs}, and there is no way from one to the other. "
        "Give each a real CRS, with `assume_crs` if it has none."
    )
    if crs is None or perimeter_crs is None or any(is_local) or crs.is_geocentric:
        raise refusal
    try:
        fault = rough_shift(_some_vertices(geometries), crs, perimeter_crs, ROUGH_BETWEEN_LAYERS_M)
    except InputError as error:
        raise refusal from error
    return [f"{label}: {fault}. Reproject one layer with a shift that you trust."] if fault else []


def check_way_out(geometries: Objects, crs: CRS | None) -> list[str]:
    """A warning if the perimeter can be placed only roughly in WGS 84."""
    if crs is None or crs.geodetic_crs is None:
        return []
    try:
        fault = rough_shift(_some_vertices(geometries), crs, wgs84(), ROUGH_FOR_NAVIGATION_M)
    except InputError:
        return []  # The formats that need WGS 84 refuse such a plan.
    formats = "This concerns only GeoJSON, KMZ, GPX, basemaps and the longitudes and latitudes in tables"
    return [f"For outputs in WGS 84, {fault}. {formats}."] if fault else []


def _some_vertices(geometries: Objects) -> Points:
    return as_points(shapely.get_coordinates(geometries[:: 1 + len(geometries) // _SCALE_SAMPLES]))


def _on_grid_if_true(samples: Points, user_crs: CRS, forced: CRS | None, warnings: list[str]) -> Projection | None:
    crs = forced or user_crs
    if not crs.is_projected:
        if forced is not None:
            raise InputError(f"`crs` is {crs.name}, which is not projected. Give one in metres or feet, or none.")
        return None
    grid = Projection(user_crs, crs, _metres_per_unit(crs))
    error = grid.scale_error(grid.points_to_metres(samples, user_crs))
    if error <= GRID_SCALE_TOLERANCE:
        return grid
    if forced is None:
        return None
    if math.isinf(error):
        raise InputError(f"`crs` is {crs.name}, which cannot show this site. Give another, or none.")
    warnings.append(
        f"Distances in {crs.name} are off by up to {error:.1%} here, "
        "so ranges and lengths were corrected to the ground."
    )
    return replace(grid, on_grid=False)


def _local(samples: Points, user_crs: CRS) -> Projection:
    """Stereographic about the site: it keeps angles, and circles stay circles."""
    geographic = _geographic_of(user_crs)
    angles = moved_points(samples, user_crs, geographic)
    angles = angles[np.isfinite(angles)] * _degrees_per_unit(geographic)
    centre = _centre_of(angles) if len(angles) else 0j
    crs, label = _stereographic(geographic, round(centre.real, 4), round(centre.imag, 4))
    return Projection(user_crs, crs, on_grid=False, label=label)


@lru_cache(maxsize=32)
def _stereographic(geographic: CRS, lon: float, lat: float) -> tuple[CRS, str]:
    crs = ProjectedCRS(StereographicConversion(lat, lon), name="Local stereographic", geodetic_crs=geographic)
    geod = geographic.get_geod() or Geod(ellps="WGS84")
    meridian = geographic.prime_meridian
    greenwich = math.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0
    label = f"+proj=stere +lat_0={lat} +lon_0={lon + greenwich} +a={geod.a:.4f} +b={geod.b:.4f} +units=m"
    return crs, label


def _samples(geometries: Objects) -> Points:
    """Points spread over a site: its extremes, and others along its edges."""
    xy, owner = shapely.get_coordinates(geometries, return_index=True)
    vertices = as_points(xy)
    extremes = [pick(axis) for axis in (vertices.real, vertices.imag) for pick in (np.argmin, np.argmax)]
    # Fractional indices, since a grid can be true at an edge's ends and not between them.
    index = np.linspace(0, len(vertices) - 1, _SCALE_SAMPLES)
    index = np.where(owner[np.floor(index).astype(int)] == owner[np.ceil(index).astype(int)], index, np.floor(index))
    return np.concatenate([vertices[extremes], np.interp(index, np.arange(len(vertices)), vertices)])


def _centre_of(degrees: Points) -> complex:
    """The middle of some lon/lat points, found in space so that poles and the antimeridian are ordinary."""
    lon, lat = np.radians(degrees.real), np.radians(degrees.imag)
    in_space = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = (in_space.min(axis=1) + in_space.max(axis=1)) / 2
    return complex(math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y))))


def _geographic_of(crs: CRS | None) -> CRS:
    geographic = crs.geodetic_crs if crs else None
    if geographic is None or not geographic.is_geographic:
        raise InputError(f"The CRS {crs} is not a map CRS. Reproject the layer to lon/lat or a projected CRS.")
    return geographic


def _metres_per_unit(crs: CRS) -> float:
    return crs.axis_info[0].unit_conversion_factor if crs.axis_info else 1.0


def _degrees_per_unit(geographic: CRS) -> float:
    return round(math.degrees(geographic.axis_info[0].unit_conversion_factor), 12)


def _moved(geometries: Objects, move: Callable[[Points], Points]) -> Objects:
    return np.asarray(shapely.transform(geometries, lambda xy: as_xy(move(as_points(xy)))), dtype=object)


def _columns(points: Points) -> tuple[Floats, Floats]:
    return for_pyproj(points.real, points.imag)
