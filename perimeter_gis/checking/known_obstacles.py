"""Where the obstacles that a plan holds are all that there are. It saves only those near its site."""

from __future__ import annotations

import numpy as np
import shapely

from ..basics.arrays import as_points, as_xy
from ..basics.geometries import drawable
from ..pipeline.site_state import SiteState
from ..read.layer import geometries_of
from ..results.snapshots import OBSTACLE_MARGIN, widest_band
from .held_plan import HeldPlan


def known_within(held: HeldPlan) -> shapely.Polygon | None:
    """That region in the plan's CRS, or None if the plan holds every obstacle."""
    if held.ground and held.original and "obstacles" not in held.edits:
        return held.original.obstacles_within
    if held.snapshot:
        return held.snapshot.obstacles_within
    # An earlier release kept those around the perimeter, as its arcs and gaps still trace it, and the sensors in range.
    projection = held.projection
    shapes = [geometries_of(held.layers[name]) for name in ("arcs", "gaps") if name in held.layers]
    places = [projection.to_metres(drawable(np.concatenate([np.empty(0, object), *shapes])), held.crs)]
    if held.original:
        selected = held.original.layers["selected"]
        watching = geometries_of(selected)[(selected["covers_m"] > 0).to_numpy()]
        places.append(projection.to_metres(shapely.point_on_surface(watching), selected.crs))
    xy = shapely.get_coordinates(np.concatenate(places))
    if not len(xy):
        return shapely.Polygon()
    margin = OBSTACLE_MARGIN * np.ptp(xy, axis=0).max()
    return projection.to_user(np.array([shapely.box(*xy.min(axis=0) - margin, *xy.max(axis=0) + margin)]))[0]


def lies_within(state: SiteState, region: shapely.Polygon) -> bool:
    """Whether a region of the user's CRS, which is convex on the plane, holds every line of sight to the perimeter."""
    projection, sensors, boundary = state.site.projection, state.site.sensors, state.asked.boundary
    corners = shapely.get_coordinates(region)
    on_plane = projection.points_to_metres(as_points(corners), projection.user_crs)
    in_range = np.unique(np.concatenate([view.owner for view in state.asked.in_range]))
    # No obstacle cuts a drawn footprint.
    looking = in_range[state.usable[in_range] & shapely.is_missing(sensors.polygons[in_range])]
    points = as_xy(np.concatenate([boundary.start, boundary.end, sensors.position[looking]]))
    room = shapely.buffer(shapely.convex_hull(shapely.multipoints(as_xy(on_plane))), -widest_band(state))
    return bool(shapely.intersects_xy(room, *points.T).all())
