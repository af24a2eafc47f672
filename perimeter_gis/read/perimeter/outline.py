"""A perimeter's layer to its working plane and its parts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ...basics.arrays import Objects, Points, as_points
from ...basics.geometries import POLYGON, mended, single_parts
from ...crs.antimeridian import rims, side_by_side, turned_back
from ...crs.projection import Projection, choose_projection
from ...crs.systems import half_turn, parse_crs
from ...errors import InputError
from ...model.options import Options
from ...model.site import Outline, Perimeter
from ..feature_names import labels_in
from ..layer import Layer
from ..tables.column_names import stem_of
from .assembling import assemble_perimeter, perimeter_parts
from .seams import without_seams

_WIDEST_M = 1.07e7
"""How far from the centre of the local projection a site may reach: 80 degrees of arc."""


def outline_of(layer: Layer, options: Options, warnings: list[str]) -> Outline:
    """Choose the working plane, and assemble the perimeter."""
    notes: list[str] = []
    parts = perimeter_parts(layer, notes)
    half = half_turn(layer.crs) if layer.crs is not None and layer.crs.is_geographic else None
    together = side_by_side(parts, half) if half else parts
    projection = projection_for(parts if together is None else together, layer, options, warnings)
    _check_size(parts, layer, projection)
    if half and together is None:
        outline = _round_a_pole(parts, half, projection, options.snap, notes)
    else:
        drawn = assemble_perimeter(
            parts if together is None else together,
            lambda points: projection.points_to_metres(points, layer.crs),
            options.snap,
            notes,
        )
        if half and together is not None and together is not parts:
            own = {id(moved): part for moved, part in zip(together, parts, strict=True)}
            drawn = Perimeter(turned_back(drawn.polygons, own, half), turned_back(drawn.lines, own, half))
            if any(part.bounds[0] < half < part.bounds[2] for part in drawn.parts):
                notes.append("parts that meet at the antimeridian were joined there")
        outline = _projected(drawn, projection)
        parcels = parts[shapely.get_dimensions(parts) == POLYGON]
        if len(parcels) > 1 or shapely.get_num_interior_rings(outline.metres.polygons).any():
            outline = without_seams(outline, projection.to_metres(parcels, layer.crs), options.snap, notes)
    warnings += [f"{layer.label}: {note}." for note in notes]
    return replace(outline, name=_name_of(layer))


def _name_of(layer: Layer) -> str:
    for column in layer.frame.columns:
        names = set(labels_in(layer.frame[column])) if stem_of(column) == "name" else ()
        if len(names) == 1 and "" not in names:
            return min(names)
    return layer.path.stem if layer.path else ""


def projection_for(geometries: Objects, layer: Layer, options: Options, warnings: list[str]) -> Projection:
    """The working plane for some geometries of a layer."""
    forced = None if options.crs is None else parse_crs(options.crs, "crs")
    try:
        return choose_projection(geometries, layer.crs, forced, warnings)
    except InputError as error:
        raise InputError(f"{layer.label}: {error}") from error


def _check_size(parts: Objects, layer: Layer, projection: Projection) -> None:
    if projection.label is None:
        return
    at = projection.points_to_metres(as_points(shapely.get_coordinates(parts)), layer.crs)
    if np.abs(at).max() > _WIDEST_M:
        raise InputError(
            f"{layer.label} spans more than a continent, which no one map shows truly. "
            "Pick one site with `where`, or clip the layer to it."
        )


def _projected(drawn: Perimeter, projection: Projection) -> Outline:
    """A sliver may cross itself once projected. Its pieces then stand for it on both sides."""
    polygons, lines = (projection.to_metres(parts, projection.user_crs) for parts in (drawn.polygons, drawn.lines))
    torn = ~shapely.is_valid(polygons)
    if torn.any():
        pieces, _ = single_parts(mended(polygons[torn]))
        pieces = pieces[shapely.length(pieces) > 0]
        is_polygon, back = shapely.get_dimensions(pieces) == POLYGON, projection.to_user(pieces)
        drawn = Perimeter(np.append(drawn.polygons[~torn], back[is_polygon]), np.append(drawn.lines, back[~is_polygon]))
        polygons, lines = np.append(polygons[~torn], pieces[is_polygon]), np.append(lines, pieces[~is_polygon])
    return Outline(projection, Perimeter(polygons, lines), drawn)


def _round_a_pole(parts: Objects, half: float, projection: Projection, snap: float | None, notes: list[str]) -> Outline:
    """In lon/lat a ring round a pole does not close, so it is assembled on the working plane."""

    def unmoved(points: Points) -> Points:
        return points

    is_polygon = shapely.get_dimensions(parts) == POLYGON
    pieces = projection.to_metres(parts[~is_polygon], projection.user_crs)
    if is_polygon.any():
        edges = projection.to_metres(rims(parts[is_polygon], half), projection.user_crs)
        pieces = np.concatenate([assemble_perimeter(edges, unmoved, None, []).parts, pieces])
    metres = assemble_perimeter(pieces, unmoved, snap, notes)
    notes.append("it goes round a pole; its edges are straight in lon/lat, so one along a parallel is an arc")
    return Outline(projection, metres, Perimeter(projection.to_user(metres.polygons), projection.to_user(metres.lines)))
