"""The terrain and the surface, against each other and against the lines of sight."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Floats
from ...errors import InputError
from ..ground.contents import content_named
from ..ground.raster_warnings import leaves_the_files
from ..ground.sight_lines import some_of
from .placed_inputs import NEARLY_ALL, Inputs

_NOISE_M = 0.25
_SUNK_M = 2.0
_FLOATING_M = 10.0
_FAR_BELOW_M = 20.0
_CELLS_COMPARED = 4000


def terrain_against_the_perimeter(inputs: Inputs) -> Iterator[str]:
    """Unknown ground hides. A height that fills it may instead open a pit to see across."""
    terrain = inputs.samples.get("terrain")
    if terrain is None or not len(inputs.fence):
        return
    name = terrain.heights.raster.name
    fill = terrain.heights.fill
    if np.isnan(fill):
        if terrain.lacks(inputs.fence, or_beside=True).any() or terrain.is_beyond(inputs.fence).any():
            yield (
                f"{name}: some of the perimeter lies beyond it, or by cells with no data, and no target there can be "
                "seen. If the raster was clipped to the site, clip it with a margin of two cells or more. "
                "Otherwise fill its missing cells, as with gdal_fillnodata, or give them a height with `terrain_fill`."
            )
        return
    places = terrain.places(_CELLS_COMPARED)
    lowest = np.fmin.reduce(terrain.at(places), initial=np.inf)
    if _FAR_BELOW_M < lowest - fill < np.inf and terrain.lacks(places).any():
        yield (
            f"{name}: `terrain_fill` puts its missing cells {lowest - fill:,.0f} m below all the ground at the site, "
            "so sight passes over them. Unless they are the sea, give the height of the ground around them."
        )


def terrain_against_its_name(inputs: Inputs) -> Iterator[str]:
    """On a model of the tops, a mast stands on the tree beside it."""
    terrain = inputs.samples.get("terrain")
    name = terrain.heights.raster.name if terrain else ""
    what = {"surface": "the tops of trees and roofs", "above ground": "heights above the ground"}
    if holds := what.get(content_named(name)):
        yield (
            f"{name}: by its name it holds {holds}, but sensors and targets stand on `terrain`. If so, give the bare "
            "ground as `terrain`, and the level of the tops as `surface`."
        )


def surface_against_the_terrain(inputs: Inputs) -> Iterator[str]:
    """A surface lies on the terrain where the ground is bare, and above it elsewhere."""
    if "surface" not in inputs.samples:
        return
    surface = inputs.samples["surface"]
    name = surface.heights.raster.name
    places = surface.places(_CELLS_COMPARED)
    top = surface.at(places)
    ground = inputs.samples["terrain"].at(places)
    is_known = ~np.isnan(top - ground)
    if not is_known.any():
        return
    above = (top - ground)[is_known]
    is_zero = top[is_known] == 0
    level = "`surface` is the level of the tops, in the terrain's datum and unit"
    cure = "if these are heights above the ground, as in a canopy height model, add the terrain to them"
    touches_the_ground = (np.abs(above[~is_zero]) <= _NOISE_M).any()
    if touches_the_ground and (above > _NOISE_M).mean() < 0.02 and (above < -_NOISE_M).any() and is_zero.mean() < 0.1:
        cure = "if the two are swapped, give the bare ground as `terrain`"
        is_doubted = above.min() < -_SUNK_M / 2 and (above < -_SUNK_M / 2).sum() > (above > _NOISE_M).sum()
    else:
        is_doubted = (above < -_SUNK_M).mean() > 0.25 or content_named(name) == "above ground"

    if np.median(above) < -_SUNK_M:
        raise InputError(f"{name} lies {-np.median(above):,.0f} m under the terrain at the site. {level}: {cure}.")
    # Bare ground is 0 in a model of heights above it. In a true surface, 0 is water or a missing cell.
    if (is_zero & (np.abs(above) > _NOISE_M)).mean() > 0.3 and not _rests_on_the_ground(above[~is_zero]):
        raise InputError(f"{name} is 0 over much of the site, where the terrain is not. {level}: {cure}.")
    if is_doubted:
        yield f"{name} seems to lie under the terrain, where it blocks nothing. {level}: {cure}."
    elif is_known.mean() > NEARLY_ALL and above.min() > _FLOATING_M:
        yield (
            f"{name} lies {above.min():,.0f} m or more above the terrain all over the site. {level}: if it is in "
            "feet, or above the ellipsoid, convert it."
        )


def _rests_on_the_ground(above: Floats) -> bool:
    """Whether a fair share of some cells lie on the terrain, and hardly any under it."""
    on_it = np.count_nonzero(np.abs(above) <= _NOISE_M)
    under_it = np.count_nonzero(above < -_SUNK_M / 2)
    return bool(on_it > 0.1 * len(above) and under_it < 0.05 * len(above))


def surface_against_the_lines(inputs: Inputs) -> Iterator[str]:
    """A surface that was clipped to a shape has missing cells all round. Some ends of lines are enough to show it."""
    surface = inputs.samples.get("surface")
    lines = inputs.lines
    if surface is None or lines is None or not len(lines.eyes):
        return
    in_range = [target for target in some_of(lines.targets) if (np.abs(lines.eyes - target) <= lines.reach).any()]
    if leaves_the_files(surface.heights, lines) or surface.lacks(np.append(some_of(lines.eyes), in_range)).any():
        yield (
            f"{surface.heights.raster.name}: the `surface` does not cover all the ground between the sensors and the "
            "perimeter in their range. The rest was taken as bare, so trees and roofs there block nothing."
        )
