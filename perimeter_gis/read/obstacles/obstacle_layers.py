"""Reads each layer of obstacles once, and places it on a working plane."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, as_points
from ...basics.geometries import POINT, POLYGON, as_objects, mended, polygons_of, single_parts, united
from ...basics.validity import are_valid
from ...crs.projection import OFF_THE_MAP, Projection, check_shared_ground
from ...model.ground import Obstacles
from ...model.options import Options
from ...model.properties import Reading
from ..feature_names import feature_names, label_columns
from ..layer import OBSTACLES, Layer, attribute_names
from ..sensors.nearness import strays
from ..sensors.unused_columns import reading_of
from ..sources import read_layer
from .obstacle_heights import ObstacleHeights, counts_storeys, lacks_the_column, obstacle_heights
from .obstacle_kinds import Kinds

_UPRIGHT_M = 1e-3
"""A face is upright if, seen from above, its area is less than its outline's length times this."""

_THICKEST_WALL_M = 2.0
_LEAST_UPRIGHT_FACES = 3
_ON_THE_FOOTPRINT_M = 0.01


@dataclass(frozen=True)
class ObstacleLayer:
    """A layer, and what was read of each of its features. `prefix` goes before a row's number, to name it."""

    layer: Layer
    heights: ObstacleHeights
    kinds: Kinds
    reading: Reading
    prefix: str


@dataclass(frozen=True)
class PlacedLayer:
    """The `obstacles` of a layer. Each has its `row` there, and `is_near` if a sensor may reach it."""

    source: ObstacleLayer
    obstacles: Obstacles
    row: Ints
    is_near: Bools


def read_obstacles(options: Options, warnings: list[str]) -> list[ObstacleLayer]:
    """A column that was named has to be in some layer. The obstacles of the others have no height."""
    given = options.obstacles
    several = isinstance(given, list | tuple) and not all(isinstance(one, shapely.Geometry) for one in given)
    sources = [] if given is None else given if several else [given]
    layers = [read_layer(source, OBSTACLES, options, warnings) for source in sources]
    lacking = [lacks_the_column(layer, options) for layer in layers]
    found = []
    for layer, lacks in zip(layers, lacking, strict=True):
        kinds = Kinds.of(layer)
        blocks = (shapely.get_dimensions(layer.geometries) > POINT) & ~kinds.underground
        own = replace(options, obstacle_height=None) if lacks and not all(lacking) else options
        heights = obstacle_heights(layer, own, blocks, warnings)
        layer.used.update(zip(["id"], label_columns(layer.frame), strict=False))
        named = ["obstacle_height"] * (options.obstacle_height is not None)
        explained = dict.fromkeys(filter(counts_storeys, attribute_names(layer.frame)), "")
        reading = reading_of(layer, ["obstacle_height"], named, warnings, explained)
        # With several layers, a row's number alone would not tell which is meant.
        prefix = f"{layer.path.stem} " if len(layers) > 1 and layer.path else ""
        found.append(ObstacleLayer(layer, heights, kinds, reading, prefix))
    return found


def placed_layer(source: ObstacleLayer, projection: Projection, reach: Floats, warnings: list[str]) -> PlacedLayer:
    """`reach` is a box on the working plane that holds all that the sensors can see: west, south, east and north."""
    layer = source.layer
    warnings += check_shared_ground(layer.geometries, layer.crs, projection.user_crs, layer.label)

    def say(what: str, rows: Ints, cure: str = "") -> None:
        if len(rows):
            warnings.append(f"{layer.label}: {what}: {layer.named(np.unique(rows))}.{cure}")

    shapes, row = single_parts(layer.geometries)
    is_point = shapely.get_dimensions(shapes) == POINT
    is_underground = source.kinds.underground[row] & ~is_point
    say("points block nothing, and were left out", row[is_point])
    say("what is underground blocks nothing, and was left out", row[is_underground])
    blocks = ~is_point & ~is_underground
    shapes = projection.to_metres(shapes[blocks], layer.crs)

    shapes, row, in_3d = _as_footprints(shapes, row[blocks])
    say("buildings in 3D were read as their footprints, with flat roofs", in_3d)
    is_enclosure = source.kinds.enclosure[row] & (shapely.get_dimensions(shapes) == POLYGON)
    # A wall that is drawn with its thickness is a solid.
    is_enclosure[is_enclosure] = shapely.area(shapes[is_enclosure]) > _THICKEST_WALL_M / 2 * shapely.length(
        shapes[is_enclosure]
    )
    say("polygons that are marked as a barrier were read as the walls around them", row[is_enclosure])
    shapes[is_enclosure] = shapely.boundary(shapes[is_enclosure])
    if len(in_3d) or is_enclosure.any():
        shapes, part = single_parts(shapes)
        row = row[part]
    is_invalid = ~are_valid(shapes)
    say("invalid outlines were repaired", row[is_invalid])
    if is_invalid.any():
        shapes[is_invalid] = mended(shapes[is_invalid])
        shapes, part = single_parts(shapes)
        row = row[part]

    bounds = shapely.bounds(shapes)
    is_real = (shapely.length(shapes) > 0) & (np.abs(bounds).max(axis=1, initial=0) < OFF_THE_MAP / 1e3)
    is_near = ((bounds[:, :2] <= reach[2:]) & (bounds[:, 2:] >= reach[:2])).all(axis=1)
    if is_real.any() and not is_near.any():
        warnings.append(f"{layer.label}: no obstacle is anywhere near the site. Check the file and its CRS.")
    centres = as_points((bounds[:, :2] + bounds[:, 2:]) / 2)
    say("some obstacles lie far from all the rest", row[strays(centres, reach)])
    near = row[is_near]
    cure = " If they hide nothing, leave them out with `obstacles_where`."
    say(
        "canopies, and other roofs with room below or a min_height, were taken as solid from the ground up",
        near[source.kinds.raised[near]],
        cure,
    )
    say(
        "some obstacles may be underground, but were taken to stand on the ground",
        near[source.kinds.perhaps_underground[near]],
        cure,
    )

    row = row[is_real]
    obstacles = Obstacles(shapes[is_real], source.heights.metres[row], feature_names(layer.frame, source.prefix)[row])
    return PlacedLayer(source, obstacles, row, is_near[is_real])


def _as_footprints(shapes: Objects, row: Ints) -> tuple[Objects, Ints, Ints]:
    """The shapes and their rows, with one footprint for all the faces of a building in 3D; and the rows of those."""
    is_face = shapely.get_dimensions(shapes) == POLYGON
    is_upright = is_face & (np.bincount(row)[row] >= _LEAST_UPRIGHT_FACES)
    is_upright[is_upright] = shapely.area(shapes[is_upright]) < _UPRIGHT_M * shapely.length(shapes[is_upright])
    in_3d = np.flatnonzero(np.bincount(row[is_upright]) >= _LEAST_UPRIGHT_FACES)
    is_kept = ~is_face | ~np.isin(row, in_3d)
    shapes = shapes.copy()
    for first, stop in zip(np.searchsorted(row, in_3d), np.searchsorted(row, in_3d, "right"), strict=True):
        faces = first + np.flatnonzero(is_face[first:stop])
        shapes[faces[0]] = _footprint(shapes[faces], is_upright[faces])
        is_kept[faces[0]] = True
    return shapes[is_kept], row[is_kept], in_3d


def _footprint(faces: Objects, is_upright: Bools) -> shapely.Geometry:
    """The ground under the floors and roofs, with each upright face that stands beyond it as a wall."""
    ground = united(polygons_of(mended(faces[~is_upright])))
    walls = shapely.boundary(faces[is_upright])
    stands_apart = ~shapely.covers(shapely.buffer(ground, _ON_THE_FOOTPRINT_M), walls)
    return shapely.geometrycollections(np.append(as_objects([ground]), walls[stands_apart]))
