"""Drops the places for new mounts that the layer `keep_clear` rules out."""

from __future__ import annotations

import numpy as np
import shapely

from ...basics.arrays import as_xy
from ...basics.geometries import POLYGON, single_parts
from ...basics.wording import counted, listed
from ...crs.projection import Projection
from ...errors import InputError
from ...model.equipment import Mounts
from ...model.options import Options
from ..layer import Layer
from .zone_table import shapes_on_plane

_ROUNDING_M = 1e-6


def kept_clear(mounts: Mounts, layer: Layer, projection: Projection, options: Options, warnings: list[str]) -> Mounts:
    """The mounts that are in no polygon of a layer, nor within the `clearance` of a line or a point."""
    shapes, _ = single_parts(shapes_on_plane(layer, projection, warnings))
    reach = np.where(shapely.get_dimensions(shapes) == POLYGON, 0, options.clearance) + _ROUNDING_M
    places = shapely.points(as_xy(mounts.position))
    boxes = shapely.box(*(shapely.bounds(shapes) + np.outer(reach, [-1, -1, 1, 1])).T)
    shape, mount = shapely.STRtree(places).query(boxes)
    dropped = np.unique(mount[shapely.distance(shapes[shape], places[mount]) <= reach[shape]])
    if len(dropped) == len(mounts):
        raise InputError(
            f"{layer.label} keeps every place for a mount clear. Give other `mounts`, another `setback` or a smaller "
            "`clearance`, and check that `keep_clear` does not hold the site's own outline."
        )
    if not len(dropped):
        warnings.append(f"{layer.label}: `keep_clear` rules out no place for a mount.")
    elif options.mounts is not None:
        warnings.append(
            f"{counted(len(dropped), 'mount')} of those given cannot be used, because of `keep_clear`: "
            f"{listed(mounts.ids[dropped])}."
        )
    return mounts[np.delete(np.arange(len(mounts)), dropped)]
