"""The layers' geometry on the working plane, where no antimeridian or pole tears it."""

from __future__ import annotations

import geopandas
import numpy as np
import shapely

from ..arrays import Objects, as_xy
from ..geometry.boundary import Boundary
from .layers import Layers


def shapes_on_plane(layers: Layers, name: str, footprint_sides: int = 128) -> Objects:
    """One geometry, in metres, for each row of a layer. A sensor is a point, even if its footprint is drawn."""
    outcome = layers.outcome
    if name in ("selected", "spare"):
        which = outcome.chosen if name == "selected" else ~outcome.chosen
        return np.asarray(shapely.points(as_xy(outcome.site.sensors.position[which])))
    if name == "footprints":
        return np.concatenate([one.take(outcome.chosen).outlines(footprint_sides) for one in outcome.footprints])
    if name == "arcs":
        return stretches_on_plane(layers.arcs, outcome.guarded.boundary)
    if name == "gaps":
        return stretches_on_plane(layers.gaps, outcome.asked.boundary)
    if name == "lost":
        return np.concatenate([np.empty(0, object), *(one.pieces for one in outcome.lost)])
    return outcome.guarded.perimeter.parts


def drawable(shapes: Objects) -> Objects:
    """Shapes with None for each that is empty, or lies where its CRS has no coordinates, as a far sensor may."""
    kept = np.where(shapely.is_empty(shapes), np.array(None), shapes)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    kept[owner[~np.isfinite(xy).all(axis=1)]] = None
    return kept


def stretches_on_plane(layer: geopandas.GeoDataFrame, boundary: Boundary) -> Objects:
    """A line, in metres, for each row of a layer that has `ring`, `start_m` and `end_m`."""
    origin = boundary.axis.start[layer["ring"].to_numpy(dtype=int)]
    return boundary.lines(origin + layer["start_m"].to_numpy(), origin + layer["end_m"].to_numpy())
