"""Holes: finding the areas where sensors are sparse, and straightening ragged edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..basics.arrays import Objects, as_xy
from ..basics.geometries import polygonal, polygons_of, segment_lines, segments_of
from ..basics.progress import Progress
from ..coverage.seen_ground import MOST_ATTEMPTS, SeenGround
from ..crs.projection import Projection
from ..model.site import Protected
from .chain import ROUNDING_NUDGE, Chain
from .fewest_sides import Room, with_fewest_sides
from .lost_ground import Reshaping, least_margin
from .pockets import sensors_by
from .straighten import Limits, bridge_unseen_bays, straighten

_COARSE_SIDES, _FINE_SIDES = 32, 256
_MARGIN_OF_TOLERANCE = 1e-3
_FEW_SIDES = 6
_SAFE_SHARE = 0.985
"""Of the tolerance. GEOS simplifies a shape by a hundredth of the distance before it buffers it."""


def without_holes(polygons: Objects) -> Objects:
    """Polygons with their holes filled, less those that stood within a hole."""
    holed = shapely.get_num_interior_rings(polygons) > 0
    filled = np.where(holed, shapely.polygons(shapely.get_exterior_ring(polygons)), polygons)
    outer, inner = shapely.STRtree(filled).query(filled, predicate="contains")
    return np.delete(filled, inner[outer != inner])


def with_sparse_holes(
    shape: Reshaping,
    seen_ground: SeenGround,
    min_area: float,
    protected: Protected,
    projection: Projection,
    progress: Progress,
) -> Reshaping:
    """Make a hole of each unseen area within a polygon. Its edge runs just inside the seen ground."""
    for attempt in range(MOST_ATTEMPTS):
        holed = _with_sparse_holes(shape, seen_ground, min_area, protected, projection, progress)
        if not seen_ground.is_drawn_roughly:
            break
        start, end, _ = segments_of(shapely.get_rings(holed.perimeter.polygons))
        rims = np.flatnonzero(
            ~shapely.dwithin(
                polygonal(shape.perimeter.polygons).boundary, shapely.points(as_xy((start + end) / 2)), 1e-6
            )
        )
        unseen = rims[~seen_ground.sees(start[rims], end[rims])]
        if not len(unseen):
            break
        seen_ground = seen_ground.doubting(segment_lines(start[unseen], end[unseen]), attempt)
    return holed


def _with_sparse_holes(
    shape: Reshaping,
    seen_ground: SeenGround,
    min_area: float,
    protected: Protected,
    projection: Projection,
    progress: Progress,
) -> Reshaping:
    polygons, margin = shape.perimeter.polygons, least_margin(projection)
    land = polygonal(polygons)
    edge = land.boundary
    shapely.prepare(edge)
    # Coarse outlines show where there may be unseen ground, and only there are fine ones drawn.
    unseen = np.array([land])
    for sides in (_COARSE_SIDES, _FINE_SIDES):
        progress.tick()
        discs = shapely.points(seen_ground.centre.real, seen_ground.centre.imag)
        ground = polygonal(unseen)
        shapely.prepare(ground)
        near = seen_ground.take(shapely.dwithin(ground, discs, seen_ground.radius))
        unseen = polygons_of(shapely.difference(ground, near.eroded(np.full(len(near), margin), sides).ground(sides)))
        unseen = unseen[shapely.area(unseen) >= min_area]
    # An area that reaches an edge is no hole: it leaves a gap there, which is the fallback's business.
    # Its corners there are rounded, and may fall just short of the edge.
    reaches_edge = shapely.dwithin(edge, unseen, margin / 2)
    holes = unseen[~reaches_edge]
    result = polygons.copy()
    islands: list[shapely.Polygon] = []
    hole, owner = shapely.STRtree(polygons).query(holes, predicate="intersects")
    for number in np.unique(owner):
        pieces = polygons_of(shapely.difference(polygons[number], polygonal(holes[hole[owner == number]])))
        # The outer ring is untouched, so the main piece has its bounds. Others are islands in a hole.
        main = int(shapely.area(shapely.envelope(pieces)).argmax())
        result[number], others = pieces[main], np.delete(pieces, main)
        drawn_edge = shapely.intersects(edge, others)
        islands += list(others[drawn_edge | shapely.intersects(others, shapely.union_all(protected.geometries))])
    exposed = np.unique(shapely.STRtree(holes).query(protected.geometries, predicate="intersects")[0])
    warnings = [f"The protected feature {protected.names[one]} lies in an area that is not seen." for one in exposed]
    if reaches_edge.any():
        area = shapely.area(unseen[reaches_edge]).sum()
        warnings.append(f"{area:,.0f} m² of unseen ground reaches the perimeter, and so was not made a hole.")
    shape = shape.then("sparse", np.array([*result, *islands], dtype=object), margin / 2)
    return replace(shape, warnings=(*shape.warnings, *warnings))


def with_normalised_holes(
    shape: Reshaping,
    tolerance: float,
    seen_ground: SeenGround | None,
    protected: Objects,
    projection: Projection,
    progress: Progress,
) -> Reshaping:
    """Give each hole few, straight sides, all seen by `seen_ground`, by growing it at most `tolerance` metres."""
    polygons = shape.perimeter.polygons
    holed = np.flatnonzero(shapely.get_num_interior_rings(polygons) > 0)
    if not len(holed) or tolerance <= 0:
        return shape
    # A detected hole's rim is seen with only `shape.slack` to spare, so a side that extends it cannot ask for more.
    margin = min(max(least_margin(projection), _MARGIN_OF_TOLERANCE * tolerance), shape.slack)
    # In another CRS a lengthened side bows, and has to stay clear of the vertex that it used to end at.
    chain = Chain(polygons[holed], ROUNDING_NUDGE if projection.crs == projection.user_crs else margin)
    movable = chain.is_hole[chain.ring]
    edges = shapely.get_rings(polygons[holed])[chain.is_hole]
    band = shapely.union_all(shapely.buffer(shapely.polygons(edges), _SAFE_SHARE * tolerance))
    shapely.prepare(band)
    if seen_ground is not None:
        seen_ground = seen_ground.take(sensors_by(edges, tolerance, seen_ground))
        seen_ground = seen_ground.eroded(np.full(len(seen_ground), margin), _FINE_SIDES)
    limits = Limits(seen_ground, band, protected)
    sides = np.flatnonzero(movable)
    if seen_ground is not None and not seen_ground.sees(chain.at[sides], chain.at[chain.after[sides]]).all():
        bridge_unseen_bays(chain, movable, limits, progress)
    straighten(chain, movable, limits, progress)

    result, straight = polygons.copy(), chain.polygons()
    for number, old in enumerate(polygons[holed]):
        straight[number] = _with_fewest_sides(straight[number], old, tolerance, limits, progress)
    changed = shapely.get_num_coordinates(straight) < shapely.get_num_coordinates(polygons[holed])
    result[holed[changed]] = straight[changed]
    return shape.then("normalised", result, margin / 2)


def _with_fewest_sides(
    polygon: shapely.Polygon, old: shapely.Polygon, tolerance: float, limits: Limits, progress: Progress
) -> shapely.Polygon:
    """Redraw one hole after another, each keeping clear of the others as they then are."""
    shell, holes = shapely.Polygon(polygon.exterior), shapely.polygons(shapely.get_rings(polygon)[1:])
    originals = shapely.polygons(shapely.get_rings(old)[1:])
    neighbours = shapely.STRtree(originals)
    protected = shapely.buffer(limits.protected, tolerance / 1000, quad_segs=1)
    for number in np.flatnonzero(shapely.get_num_coordinates(holes) > _FEW_SIDES + 1):
        near = neighbours.query(originals[number], predicate="dwithin", distance=2 * tolerance)
        taken = shapely.union_all([*holes[near[near != number]], *protected])
        limit = originals[number].buffer(_SAFE_SHARE * tolerance).intersection(shell).difference(taken)
        holes[number] = with_fewest_sides(
            holes[number], Room(originals[number], limit, tolerance, limits.seen_ground), progress
        )
    return shapely.Polygon(polygon.exterior, list(shapely.get_exterior_ring(holes)))
