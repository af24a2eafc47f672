"""The `perimeter` and `lost` layers: reshaped polygons back in the user's CRS."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Points, as_points, as_xy, expand_ranges
from ..basics.geometries import polygonal, polygons_of
from ..crs.projection import Projection
from ..model.options import Options
from ..model.site import Outline, Perimeter
from ..reshape.holes import without_holes
from ..reshape.lost_ground import Reshaping
from .frames import frame_of


def perimeter_layer(shape: Reshaping, outline: Outline, options: Options) -> geopandas.GeoDataFrame:
    """A row for each part. Whatever was not reshaped is the user's own, to the last digit."""
    given, as_drawn, projection = outline.metres, outline.as_drawn, outline.projection
    own = {id(part): drawn for part, drawn in zip(given.parts, as_drawn.parts, strict=True)}
    parts = shape.perimeter.parts
    shapes = np.array([own.get(id(part)) for part in parts], dtype=object)
    reshaped = np.flatnonzero(shapely.is_missing(shapes))
    if len(reshaped):
        redraw = _Redrawer(given, as_drawn, projection, shape.slack)
        land = polygonal(without_holes(as_drawn.polygons) if options.holes == "ignore" else as_drawn.polygons)
        shapely.prepare(land)
        for number in reshaped:
            shapes[number] = _kept_within(land, redraw.polygon(parts[number]))
    return frame_of({}, shapes, projection)


def lost_layer(shape: Reshaping, projection: Projection) -> geopandas.GeoDataFrame:
    """A row for each piece of ground given up."""
    pieces = np.concatenate([np.empty(0, object), *(step.pieces for step in shape.lost)])
    reasons = np.array([step.reason for step in shape.lost for _ in step.pieces], dtype=object)
    shapes = projection.to_user(pieces)
    for crossed in np.flatnonzero(~shapely.is_valid(shapes)):
        shapes[crossed] = polygonal(shapely.make_valid(shapes[crossed]))
    return frame_of({"reason": reasons, "area_m2": projection.areas(pieces)}, shapes, projection)


class _Redrawer:
    """Draws rings in the user's CRS with the user's own vertices, and as few others as keep their course."""

    def __init__(self, given: Perimeter, as_drawn: Perimeter, projection: Projection, slack: float) -> None:
        self._projection, self._slack = projection, slack
        drawn = as_points(shapely.get_coordinates(as_drawn.polygons))
        self._own = dict(zip(self._to_metres(drawn).tolist(), drawn.tolist(), strict=True))
        self._added = set(as_points(shapely.get_coordinates(given.polygons)).tolist()) - self._own.keys()

    def polygon(self, polygon: shapely.Polygon) -> shapely.Polygon:
        shell, *holes = (self._ring(as_points(shapely.get_coordinates(ring))) for ring in shapely.get_rings(polygon))
        return shapely.Polygon(as_xy(shell), [as_xy(hole) for hole in holes])

    def _ring(self, at: Points) -> Points:
        drawn = self._to_user(at)
        middle = self._to_metres((drawn[:-1] + drawn[1:]) / 2)
        bow = _distance_from_chord(middle, at[:-1], at[1:])
        allowed = max(self._slack, 2 * self._projection.tolerance)
        pieces = np.clip(np.ceil(np.sqrt(bow / allowed)), 1, 10_000).astype(int)
        side, piece = expand_ranges(np.zeros_like(pieces), pieces)
        at = at[side] + np.diff(at)[side] * (piece / pieces[side])
        drawn = self._to_user(at)

        # Vertices that were added only to follow a straight edge through the projection go again.
        before, after = np.roll(drawn, 1), np.roll(drawn, -1)
        with np.errstate(all="ignore"):
            foot = before + np.nan_to_num(((drawn - before) / (after - before)).real) * (after - before)
        in_line = np.abs(self._to_metres(foot) - at) <= 2 * self._projection.tolerance
        return np.asarray(drawn[~(in_line & np.array([point in self._added for point in at.tolist()]))])

    def _to_user(self, at: Points) -> Points:
        moved = self._projection.points_to_user(at)
        return np.array([self._own.get(point, image) for point, image in zip(at.tolist(), moved.tolist(), strict=True)])

    def _to_metres(self, drawn: Points) -> Points:
        return self._projection.points_to_metres(drawn, self._projection.user_crs)


def _distance_from_chord(points: Points, start: Points, end: Points) -> Points:
    return np.asarray(np.abs(((points - start) * (end - start).conj()).imag) / np.maximum(np.abs(end - start), 1e-12))


def _kept_within(land: shapely.Geometry, polygon: shapely.Polygon) -> shapely.Geometry:
    """A side that is straight in one CRS bows in another, by less than its slack. It may not bow out of the land."""
    if not polygon.is_valid:
        polygon = polygonal(shapely.make_valid(polygon))
    if land.covers(polygon):
        return polygon
    pieces = polygons_of(shapely.intersection(polygon, land))
    area = shapely.area(pieces)
    pieces = pieces[area > 1e-9 * area.max()]
    return pieces[0] if len(pieces) == 1 else polygonal(pieces)
