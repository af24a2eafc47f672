"""How high each obstacle is. What is not known is too tall to see over."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.wording import counted
from ...model.options import Options
from ...model.units import METRES, unit_key
from ..feature_names import feature_names
from ..layer import Layer, attribute_names
from ..sensors.measures import MeasureReader
from ..sensors.property_columns import Given, is_number
from ..tables.cells import some_cells
from ..tables.column_names import columns_named, key_of, unit_within, words_of
from ..tables.faults import Faults
from .obstacle_kinds import is_of_a_plan

STOREY_M = 3.5
ROOF_M = 2.5
"""Both are on the high side, since a building that is taken too low is seen over."""

_NOT_MEASURED = (-1, -9, -99)
_FAR_BELOW_M = -100.0
"""All that is lower is such a mark too, as -999 and -32768 are."""

_STOREYS = re.compile(
    "levels|floors|store?ys?|stories|geschoss|stockwerk|[eé]tage|niveaux|plantas|pisos|piani|bouwlagen|verdiepingen"
    "|^(?:n|no|num|numberof|building|bldg)?(?:floor|flrs?|lvls)(?:count|num|no)?$|^buildingl(?:e|ev|eve)?$"
)
_NOT_OF_THE_BUILDING = {"min", "underground", "below", "roof", "height", "elevation", "elev"}
_NAME_AND_UNIT = re.compile(r"(.+?)\s*\((.+)\)\s*")


@dataclass(frozen=True)
class ObstacleHeights:
    """`metres` is infinite where unknown. `column` gave them as lengths, and `is_bare` if nothing gave its unit."""

    metres: Floats
    column: str | None = None
    is_bare: bool = False


def lacks_the_column(layer: Layer, options: Options) -> bool:
    """Whether `obstacle_height` names a column that a layer does not have."""
    name = options.obstacle_height
    return isinstance(name, str) and not is_number(name) and not _columns_for(layer, name)


def obstacle_heights(layer: Layer, options: Options, blocks: Bools, warnings: list[str]) -> ObstacleHeights:
    """The heights of a layer's features. Nothing is said of those that are not among the ones that block."""
    faults = Faults(layer.label, "obstacle", partial(feature_names, layer.frame, "in row "))
    reader = MeasureReader(layer, options, faults, warnings)
    given = None
    if named := _with_a_unit(layer, options.obstacle_height):
        name, unit = named
        given = Given("obstacle_height", name, layer.frame[name], unit)
        layer.used["obstacle_height"] = name
    height = reader.measure(given or reader.find("obstacle_height"), blocks)
    column = height.given.column if height.given else None

    # A table has no other way to leave a number out. In an option, or in a plan, 0 is meant.
    zero_is_meant = column is None or is_of_a_plan(layer)
    is_marked = (height.values == 0) & (not zero_is_meant)
    if column is not None:
        in_either_unit = np.outer(_NOT_MEASURED, [1, METRES["ft"]])
        is_marked |= np.isin(height.values, in_either_unit) | (height.values < _FAR_BELOW_M)
    reader.refuse(height, (height.values < 0) & ~is_marked, "is negative", "A height is metres above the ground.")
    is_known = (height.values >= 0) & ~is_marked
    # A few odd cells are no reason to stop. A column of nothing else is the wrong one.
    if not (is_known | is_marked | height.empty)[blocks].any():
        faults.raise_any()
    warnings += faults.as_warnings()

    if is_marked.any():
        warnings.append(
            f"{layer.label}: in column {column!r}, a height of 0, -1 or the like was taken to mean not measured: "
            f"{layer.named(is_marked)}. If they block nothing, leave them out with `obstacles_where`."
        )
    if unknown := np.count_nonzero(blocks & ~is_known):
        which = counted(int(unknown), "obstacle")
        advice = _advice_on_storeys(layer, ~is_known & blocks) if options.obstacle_height is None else ""
        warnings.append(f"{layer.label}: with no height, {which} counted as too tall to see over.{advice}")
    metres = np.where(is_known, height.values, np.inf)
    if column is None or is_of_a_plan(layer):
        return ObstacleHeights(metres)
    if not (counts_storeys(column) and height.is_bare):
        return ObstacleHeights(metres, column, height.is_bare)
    warnings.append(
        f"{layer.label}: column {column!r} counts storeys, not metres. Each was taken as {STOREY_M:g} m, with "
        f"{ROOF_M:g} m more for the roof. A hall of one storey may be higher: for that, give a column of heights."
    )
    return ObstacleHeights(STOREY_M * metres + ROOF_M)


def _columns_for(layer: Layer, name: str) -> list[str]:
    named = _with_a_unit(layer, name)
    return [named[0]] if named else columns_named(attribute_names(layer.frame), name, loosely=True)


def _with_a_unit(layer: Layer, option: object) -> tuple[str, str] | None:
    """The column and the unit of an option such as "HEIGHT (ft)", where no column has that whole name."""
    parts = _NAME_AND_UNIT.fullmatch(option) if isinstance(option, str) else None
    names = attribute_names(layer.frame)
    if not parts or unit_key(parts[2]) not in METRES or columns_named(names, parts[0], loosely=True):
        return None
    columns = columns_named(names, parts[1], loosely=True)
    return (columns[0], unit_key(parts[2])) if columns and not unit_within(columns[0], METRES) else None


def counts_storeys(column: str) -> bool:
    """Whether a column's name says that it holds a building's number of storeys."""
    return bool(_STOREYS.search(key_of(column))) and _NOT_OF_THE_BUILDING.isdisjoint(words_of(column))


def _advice_on_storeys(layer: Layer, rows: Bools) -> str:
    for name in filter(counts_storeys, attribute_names(layer.frame)):
        if some_cells(layer.frame[name][rows], 1):
            return f" To go by the storeys in column {name!r} instead, name it with `obstacle_height`."
    return ""
