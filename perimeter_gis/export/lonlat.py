"""Takes a plan to WGS 84, which GeoJSON, KML, GPX and web maps use."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.affinity import translate

from ..basics.arrays import Floats, Objects, Points, as_points, as_xy
from ..basics.geometries import drawable
from ..crs.local_grids import installed_grids_only
from ..crs.projection import OFF_THE_MAP
from ..crs.systems import around, wgs84
from ..errors import InputError
from ..model.record import Record

_EARTH_RADIUS_M = 6_371_000.0
_MOST_BOW_M = 0.005
_NEARLY_A_FULL_TURN = 270.0
_ROUNDING_DEGREES = 1e-12
_LARGEST_MISS_DEGREES = 1e-6
_OTHER_FORMATS = "Write a .gpkg, .shp, .csv, .html or a picture instead"


class LonLat:
    """A plan's geometry in degrees."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._projection = record.projection

    @property
    def exists(self) -> bool:
        """Whether the plan has a place on the Earth."""
        return self._transformer is not None

    @cached_property
    def centre(self) -> complex:
        """The longitude and latitude of the middle of the perimeter."""
        west, south, east, north = shapely.total_bounds(self._record.asked)
        return complex(self._from_plane(np.array([complex(west + east, south + north) / 2]))[0])

    def positions(self, name: str) -> Points:
        """Where each sensor of `selected` or `spare` stands; for a drawn footprint, a point within it."""
        return self.of_sensors(self._record.positions(name))

    def of_sensors(self, points: Points) -> Points:
        """As `from_user`, but such that reading them back gives the very same places. Write them with every digit.

        A camera on the fence may have the fence exactly on its edge, and loses it if it moves by a hair.
        PROJ's way back through a change of datum misses by a millimetre or so, which one more step makes good.
        """
        degrees = self.from_user(points)
        back = self._projection.places_to_user(self._projection.points_to_metres(degrees, wgs84()))
        with np.errstate(invalid="ignore"):
            miss = degrees - self.from_user(back)
            is_worth_mending = (np.abs(miss) > _ROUNDING_DEGREES) & (np.abs(miss) < _LARGEST_MISS_DEGREES)
        return np.where(is_worth_mending, degrees + miss, degrees)

    def unbroken(self, shapes: Objects) -> Objects:
        """Shapes of the working plane in degrees. Near the antimeridian, longitudes run on past 180."""
        # A chord of length L lies L² tan(latitude) / 8R from the line that is straight in degrees.
        bend = max(1.0, abs(math.tan(math.radians(min(abs(self.centre.imag), 89.99)))))
        longest = math.sqrt(8 * _EARTH_RADIUS_M * max(_MOST_BOW_M, self._projection.tolerance) / bend)
        dense = np.array(shapes, dtype=object)
        dense[np.abs(shapely.bounds(dense)).max(axis=1, initial=0) > OFF_THE_MAP / 1e3] = None
        long = shapely.length(dense) > longest
        dense[long] = shapely.segmentize(dense[long], longest)
        return np.asarray(shapely.transform(dense, self._near_centre), dtype=object)

    def shapes(self, name: str) -> Objects:
        """A layer's geometry as RFC 7946 wants it: cut at the antimeridian, with outer rings anticlockwise."""
        shapes = np.asarray(shapely.force_2d(np.asarray(self._record.layers[name].geometry.array)), dtype=object)
        if not (self.is_wgs84 and _is_in_range(shapes)):
            points = shapely.get_dimensions(shapes) == 0
            shapes[points] = shapely.transform(shapes[points], lambda xy: as_xy(self.of_sensors(as_points(xy))))
            shapes[~points] = _cut_at_antimeridian(
                self.unbroken(self._record.to_plane(self._record.layers[name])[~points])
            )
        areas = shapely.get_dimensions(shapes) == 2
        shapes[areas] = shapely.reverse(shapely.normalize(shapes[areas]))
        return drawable(shapes)

    @cached_property
    def is_wgs84(self) -> bool:
        """Whether the perimeter's own CRS is WGS 84."""
        crs = self._projection.user_crs
        return crs is not None and crs.equals(CRS.from_epsg(4326), ignore_axis_order=True)

    @cached_property
    @installed_grids_only()
    def _transformer(self) -> Transformer | None:
        if self._projection.crs is None:
            return None
        try:
            return Transformer.from_crs(self._projection.user_crs, 4326, always_xy=True)
        except ProjError:
            return None

    @installed_grids_only()
    def from_user(self, points: Points) -> Points:
        """Points of the perimeter's CRS in degrees."""
        if self._transformer is None:
            raise InputError(
                "This format holds longitudes and latitudes, and the plan's coordinates have no place on the Earth. "
                f"{_OTHER_FORMATS}, or give the inputs a CRS."
            )
        # Lists, since pyproj takes an array of one for a scalar.
        lon, lat = map(np.array, self._transformer.transform(points.real.tolist(), points.imag.tolist()))
        with np.errstate(invalid="ignore"):
            return as_points(np.column_stack([np.where(np.abs(lon) > 180, around(lon, 0), lon), lat]))

    def _from_plane(self, points: Points) -> Points:
        return self.from_user(self._projection.points_to_user(points))

    def _near_centre(self, xy: Floats) -> Floats:
        degrees = self._from_plane(as_points(xy))
        with np.errstate(invalid="ignore"):
            return np.column_stack([around(degrees.real, self.centre.real), degrees.imag])


def _is_in_range(shapes: Objects) -> bool:
    west, _, east, _ = shapely.bounds(shapes).T
    return not np.any((west < -180) | (east > 180) | (east - west > 180))


def _cut_at_antimeridian(shapes: Objects) -> Objects:
    west, _, east, _ = shapely.bounds(shapes).T
    if np.any(east - west > _NEARLY_A_FULL_TURN):
        raise InputError(f"The plan goes round a pole, which longitude and latitude cannot draw. {_OTHER_FORMATS}.")
    for row in np.flatnonzero((west < -180) | (east > 180)):
        shapes[row] = _in_pieces(shapes[row])
    return shapes


def _in_pieces(shape: shapely.Geometry) -> shapely.Geometry:
    dimension, valid = shapely.get_dimensions(shape), shapely.make_valid(shape)
    sides = [translate(valid & shapely.box(lap - 180, -90, lap + 180, 90), -lap) for lap in (-360, 0, 360)]
    pieces = shapely.get_parts(shapely.get_parts(sides))
    pieces = pieces[(shapely.get_dimensions(pieces) == dimension) & ~shapely.is_empty(pieces)]
    if len(pieces) == 1:
        return pieces[0]
    return shapely.MultiPolygon(list(pieces)) if dimension == 2 else shapely.MultiLineString(list(pieces))
