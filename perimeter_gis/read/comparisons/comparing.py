"""One pass over every comparison.

Each yields warnings, or raises `InputError` where no plan could be right. Both name the cause and the cure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from .of_heights import bare_heights_beside_feet, heights_assumed, masts_against_the_ground, roofs_against_the_ground
from .of_outlines import obstacles_against_the_perimeter
from .of_rasters import (
    surface_against_the_lines,
    surface_against_the_terrain,
    terrain_against_its_name,
    terrain_against_the_perimeter,
)
from .placed_inputs import Inputs

_COMPARISONS: tuple[Callable[[Inputs], Iterator[str]], ...] = (
    obstacles_against_the_perimeter,
    terrain_against_the_perimeter,
    terrain_against_its_name,
    surface_against_the_terrain,
    surface_against_the_lines,
    masts_against_the_ground,
    roofs_against_the_ground,
    bare_heights_beside_feet,
    heights_assumed,
)


def compared(inputs: Inputs) -> list[str]:
    """The warnings of every comparison."""
    return [warning for comparison in _COMPARISONS for warning in comparison(inputs)]
