"""Reads one numeric property of the sensors, in metres, degrees or money."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas

from ...basics.arrays import Bools, Floats, Objects
from ...basics.wording import listed, quoted
from ...errors import InputError
from ...model.options import Options
from ...model.properties import READABLE, Plausible
from ...model.units import CURRENCIES, DENSITIES, DOUBTFUL_ANGLES, IMPERIAL, METRES, METRES_PER_UNIT, PIXELS, unit_key
from ..layer import Layer, attribute_names
from ..tables.angles import parse_aims
from ..tables.cells import (
    Parsed,
    clean_text,
    has_decimal_commas,
    parse_measures,
    parse_numbers,
    points_in_doubt,
    says_nothing,
)
from ..tables.column_names import key_of, unit_within
from ..tables.datasheet_cells import amount_of, ends_of, in_two, without_at_most
from ..tables.faults import Faults
from .property_columns import Given, find_property, is_datasheet_value, is_direction, sizes_among, unit_column

_ABOVE_THE_SEA = re.compile(r"(?:asl|msl|aod|sea(?:level)?|nh?n)$")
_UNIT_WANTED = {
    "fov": "horizontal degrees",
    "wind_sensitivity": "a share",
    "pixels": "pixels",
    "detail": "pixels a metre",
    "redundancy": "sensors",
}
_OF_OPENSTREETMAP = frozenset(["osm_id", "@id", "man_made", "highway", "surveillance:type", "camera:type"])


@dataclass(frozen=True)
class Measure:
    """A property's value for each sensor: NaN where it is empty, bad or does not apply.

    A length `is_bare` if nothing gave its unit.
    """

    values: Floats
    empty: Bools
    given: Given | None = None
    metric: bool = True
    is_bare: bool = False

    def without(self, rows: Bools) -> Measure:
        """The same, with no value in some rows."""
        return replace(self, values=np.where(rows, np.nan, self.values)) if rows.any() else self

    def or_else(self, other: Measure) -> Measure:
        """The same, with another's values where it has none."""
        if other.given is None:
            return self
        values = np.where(np.isnan(self.values), other.values, self.values)
        return Measure(values, self.empty & other.empty, self.given or other.given, self.metric, self.is_bare)


@dataclass(frozen=True)
class Span:
    """A property that may run from one value to another in each row, as it does on a zoom lens."""

    least: Measure
    most: Measure

    @property
    def has_two_ends(self) -> Bools:
        """The rows with more than one value."""
        return self.least.values < self.most.values

    def without(self, rows: Bools) -> Span:
        """The same, with no value in some rows."""
        return Span(self.least.without(rows), self.most.without(rows))

    def or_else(self, other: Span) -> Span:
        """The same, with another's values where it has none."""
        return Span(self.least.or_else(other.least), self.most.or_else(other.most))

    def taking_in(self, other: Span) -> Span:
        """The span that holds both."""
        either = self.least.or_else(other.least)
        least = np.fmin(self.least.values, other.least.values)
        most = np.fmax(self.most.values, other.most.values)
        return Span(replace(either, values=least), replace(either, values=most))


class MeasureReader:
    """Reads the properties of one layer, and notes each bad cell in `faults`."""

    def __init__(self, layer: Layer, options: Options, faults: Faults, warnings: list[str]) -> None:
        self._layer, self._options, self._faults, self._warnings = layer, options, faults, warnings
        self._count = len(layer.frame)
        self._bare: dict[str, None] = {}
        self._feet: list[str] = []
        self.passed_over: dict[str, str] = {}
        """The columns that have a property's name but another meaning, each with its warning."""

    def find(self, option: str) -> Given | None:
        """The column or the one value that a property has."""
        value = self._options.value(option)
        sizes = sizes_among(self._layer, READABLE[option]) if value is None else {}
        self.passed_over |= sizes
        return find_property(self._layer, option, value, is_datasheet_value, sizes)

    def any_kind(self, option: str, rows: Bools, beside: Measure | None = None) -> Measure:
        """A property that is read like any other of its units."""
        return self.measure(self.find(option), rows, beside)

    def measure(self, given: Given | None, rows: Bools, beside: Measure | None = None, cure: str = "") -> Measure:
        """What was found, as one number a row. `cure` is for a cell that cannot be read."""
        if given is None:
            return self._absent()
        units = READABLE[given.option].units
        if units is METRES:
            return self._length(given, rows, beside, cure)
        parsed = parse_measures(given.cells, units, self._sizes_of_unit(given), thousands=units in (PIXELS, DENSITIES))
        return self.checked(given, parsed, rows, cure=cure)

    def span(self, given: Given | None, rows: Bools, beside: Measure | None = None, cure: str = "") -> Span:
        """What was found, where a cell may have two ends in either order."""
        ends = in_two(given.cells, ends_of) if given else None
        if given is None or ends is None:
            one = self.measure(given, rows, beside, cure)
            return Span(one, one)
        first = self.measure(given.with_cells(ends[0]), rows, beside, cure)
        second = self.measure(given.with_cells(ends[1]), rows & ~np.isnan(first.values), beside)
        least = np.minimum(first.values, second.values)
        most = np.maximum(first.values, second.values)
        return Span(replace(first, values=least), replace(first, values=most))

    @contextmanager
    def tolerating(self, *properties: str, unless: bool = False) -> Iterator[None]:
        """Within this, what is wrong with the columns of some properties is a warning. An option is not tolerated."""
        if unless or any(self._options.value(name) is not None for name in properties):
            yield
            return
        refusals, self._faults = self._faults, self._faults.apart()
        try:
            yield
            self._warnings += self._faults.as_warnings()
        except InputError as error:
            self._warnings.append(f"{error} Until then it is not read.")
            for name in properties:
                self._layer.used.pop(name, None)
        finally:
            self._faults = refusals

    def pass_over_if_blank(self, measure: Measure) -> None:
        """Count a column that gave no value at all among those that were not read."""
        if measure.given and np.isnan(measure.values).all():
            self._layer.used.pop(measure.given.option, None)

    def length(self, option: str, rows: Bools, beside: Measure | None = None) -> Measure:
        """A length in metres for some `rows`. `beside` is the range, whose unit a bare number might share."""
        return self.any_kind(option, rows, beside)

    def _length(self, given: Given, rows: Bools, beside: Measure | None, cure: str) -> Measure:
        if not rows.any():
            return self._absent(given)
        parsed = parse_numbers(given.cells, decimal_commas=self._decimal_commas(given))
        has_words = parsed.faults or (parsed.units is not None and set(parsed.units) - {"", *METRES})
        if has_words and READABLE[given.option].in_range_unit:
            given = given.with_cells(given.cells.map(without_at_most))
            parsed = parse_numbers(given.cells, decimal_commas=self._decimal_commas(given))
        stated = self._stated_length_unit(given)
        units = self._cell_units(given, parsed)
        self._note_points(given, parsed)
        if stated is None and units is not None and self._takes_bare_for_metres(given):
            units = self._with_metres(given, units, parsed.values)
        sizes, faults = _length_sizes(units, stated, parsed.values)
        if not IMPERIAL.isdisjoint(np.unique(sizes).tolist()):
            self._feet.append(given.where)
        is_bare = (stated is None and units is None) and bool(np.any(parsed.values > 0))
        if is_bare:
            self._doubt_bare(given, beside)
        metres = Parsed(parsed.values * sizes, faults | parsed.faults)
        length = self.checked(given, metres, rows, metric=bool(np.all(sizes == 1)), cure=cure)
        if limits := READABLE[given.option].plausible:
            self._doubt_implausible(given, length.values, limits)
        return replace(length, is_bare=is_bare)

    @property
    def bare(self) -> tuple[str, ...]:
        """The lengths so far whose columns had no unit."""
        return tuple(self._bare)

    def _takes_bare_for_metres(self, given: Given) -> bool:
        """OpenStreetMap says that it is. And an obstacle that is read too tall only hides more."""
        names = attribute_names(self._layer.frame)
        return given.option == "obstacle_height" or not _OF_OPENSTREETMAP.isdisjoint(names)

    def _with_metres(self, given: Given, units: Objects, values: Floats) -> Objects:
        is_bare = (units == "") & (values > 0)
        if is_bare.any() and any(METRES.get(unit, 1) != 1 for unit in set(units)):
            self._warnings.append(
                f"{self._layer.label}: {given.where} is not all in metres, but a number with no unit was read in "
                f"metres, as in OpenStreetMap: {self._faults.named(is_bare)}."
            )
        return np.where(is_bare, "m", units)

    def _doubt_implausible(self, given: Given, metres: Floats, limits: Plausible) -> None:
        too_low = (metres > 0) & (metres < limits.least)
        # A shapefile has 0 for an empty cell.
        is_zero_among_others = (metres == 0) & np.any(metres > 0)
        doubts = (
            (too_low, limits.below),
            (metres > limits.most, limits.above),
            (is_zero_among_others, "If that means not measured, empty the cell."),
        )
        for rows, cure in doubts:
            if rows.any():
                which = f" for {self._faults.named(rows)}" if given.column else ""
                values = listed([f"{value:,.4g}" for value in pandas.unique(metres[rows])[:3]])
                self._warnings.append(f"{self._layer.label}: {given.where} was read as {values} m{which}. {cure}")

    def direction(self, option: str = "azimuth") -> tuple[Given | None, Parsed, Floats]:
        """Directions in degrees, and the widths of those that are spans. Bad cells are left to `checked`."""
        given = find_property(self._layer, option, self._options.value(option), is_direction)
        if given is None:
            return None, Parsed(np.full(self._count, np.nan)), np.full(self._count, np.nan)
        parsed, widths = parse_aims(given.cells, self._sizes_of_unit(given))
        return given, parsed, np.broadcast_to(widths, self._count)

    def cost(self) -> Measure:
        """The cost, in whatever one unit the cells have."""
        given = self.find("cost")
        if given is None:
            return self._absent()
        parse = partial(parse_numbers, decimal_commas=self._decimal_commas(given), currency=given.unit)
        parsed = parse(given.cells)
        has_words = bool(parsed.faults) or parsed.units is not None
        if has_words and (halves := in_two(given.cells, amount_of)):
            given = given.with_cells(halves[0])
            parsed = parse(given.cells)
            if (is_gross := np.asarray(halves[1] == "gross")).any() and (halves[1] == "net").any():
                cause = "is with tax, while others in its column are without"
                self._faults.add(given.where, given.as_written, is_gross, cause, "Give every price the same way.")
        parsed = replace(parsed, units=self._cell_units(given, parsed))
        self._note_points(given, parsed)
        if parsed.units is not None:
            units = parsed.units[~np.isnan(parsed.values)]
            # A bare number among "$12" is dollars too; among "12k" it may not be thousands.
            usual = pandas.Series(units[units != ""] if set(units) <= {"", *CURRENCIES} else units).mode()
            odd = (parsed.units != usual.get(0)) & ((parsed.units != "") | (usual.get(0) not in CURRENCIES))
            causes = dict.fromkeys(
                np.flatnonzero(odd & ~np.isnan(parsed.values)).tolist(), "is not in its column's unit"
            )
            parsed = Parsed(parsed.values, causes | parsed.faults)
            self._warnings.append(f"{self._layer.label}: costs were read without their unit, {usual.get(0)!r}.")
        return self.checked(given, parsed, np.ones(self._count, bool))

    def refuse(self, measure: Measure, rows: Bools, cause: str, cure: str = "") -> None:
        """Note that the property is bad in some rows."""
        given = measure.given
        if given is None or not rows.any():
            return
        if given.column is None and rows[~np.isnan(measure.values)].all():
            raise InputError(f"`{given.option}` is {quoted(given.as_written.iloc[0])}, which {cause}. {cure}".strip())
        cells = given.as_written if given.column else given.as_written.repeat(self._count)
        self._faults.add(given.where, cells, rows, cause, cure)

    def note(self, measure: Measure, doubt: str) -> None:
        """Warn of a property as a whole. `doubt` starts with a verb."""
        if measure.given:
            self._warnings.append(f"{self._layer.label}: {measure.given.where} {doubt}.")

    def _absent(self, given: Given | None = None) -> Measure:
        return Measure(np.full(self._count, np.nan), np.ones(self._count, bool), given)

    def checked(self, given: Given, parsed: Parsed, rows: Bools, metric: bool = True, cure: str = "") -> Measure:
        """The values of some rows, whose bad cells are noted."""
        infinite = dict.fromkeys(np.flatnonzero(np.isinf(parsed.values)).tolist(), "is not finite")
        causes = infinite | parsed.faults
        if parsed.units is not None:
            self._note_doubtful_angles(given, set(parsed.units))
        if given.column is None:
            if causes or np.isnan(parsed.values[0]):
                cause = causes.get(0, "is not a number")
                raise InputError(
                    f"`{given.option}` is {quoted(given.as_written.iloc[0])}, which {cause}. {cure}".strip()
                )
        else:
            wanted = {row: why for row, why in causes.items() if rows[row]}
            self._faults.add_each(given.where, given.as_written, wanted, cure)
        bad = np.zeros(self._count, bool)
        bad[list(causes)] = True
        values = np.where(rows & ~bad, parsed.values, np.nan)
        return Measure(values, np.isnan(values) & ~bad, given, metric)

    def _decimal_commas(self, given: Given) -> bool:
        return given.column is not None and given.cells.dtype.kind in "OU" and self._table_has_decimal_commas

    @cached_property
    def _table_has_decimal_commas(self) -> bool:
        return any(has_decimal_commas(self._layer.frame[name]) for name in attribute_names(self._layer.frame))

    def _note_points(self, given: Given, parsed: Parsed) -> None:
        for row in points_in_doubt(given.cells)[:1]:
            self._warnings.append(
                f"{self._layer.label}: in {given.where}, {quoted(given.cells.iloc[row])} was read as "
                f"{parsed.values[row]:g}. If that is not meant, write it without a thousands mark or a last zero."
            )

    def _note_doubtful_angles(self, given: Given, units: set[str]) -> None:
        for unit in sorted(units & DOUBTFUL_ANGLES.keys()):
            self._warnings.append(f"{self._layer.label}: {given.where} was read in {unit}, {DOUBTFUL_ANGLES[unit]}.")

    def _sizes_of_unit(self, given: Given) -> Any:
        """The size of the unit in the header, or of each in a column of units."""
        units, beside = READABLE[given.option].units, self._units_beside(given)
        named = {given.unit} if beside is None else set(beside) - {""}
        self._note_doubtful_angles(given, named)
        if beside is not None:
            if unknown := sorted(named - units.keys()):
                raise InputError(f"{self._layer.label}: the unit of {given.where}, {unknown[0]!r}, is not known.")
            return np.array([units.get(unit, 1.0) for unit in beside])
        if given.unit and given.unit not in units and key_of(given.unit):
            wanted = _UNIT_WANTED.get(given.option, "degrees")
            raise InputError(
                f"{self._layer.label}: the unit of {given.where}, {given.unit!r}, is not known. "
                f"Convert the column to {wanted}, and rename it."
            )
        return units.get(given.unit, 1.0)

    def _stated_length_unit(self, given: Given) -> tuple[float, str] | None:
        """The metres in the unit that the option or the header states, and who states it."""
        shared, label = READABLE[given.option].in_range_unit, self._layer.label
        option = self._options.range_unit if shared else None
        if given.unit in METRES:
            if option and METRES_PER_UNIT[option] != METRES[given.unit]:
                raise InputError(
                    f"{label}: {given.where} is in {given.unit}, but `range_unit` is {option}. "
                    "Leave `range_unit` out, or rename the column."
                )
            if not option and METRES[given.unit] != 1:
                spelled = "nautical miles" if given.unit == "nm" else given.unit
                self._warnings.append(f"{label}: {given.where} was read in {spelled}, as its name says.")
            return METRES[given.unit], f"the {given.unit} of its column's name"
        if _ABOVE_THE_SEA.search(given.unit):
            raise InputError(
                f"{label}: {given.where} is above sea level, and heights are above the ground. Subtract the ground's "
                "level, and put m or ft in the name."
            )
        if key_of(given.unit) and not option:
            raise InputError(
                f"{label}: {given.unit!r} in the name of {given.where} is not a known unit of length. "
                + ("Give the unit with `range_unit`." if shared else "Put m or ft there.")
            )
        return (METRES_PER_UNIT[option], f"`range_unit` {option}") if option else None

    def _cell_units(self, given: Given, parsed: Parsed) -> Objects | None:
        """Each cell's unit: its own, or that in a column of units."""
        beside = self._units_beside(given)
        if beside is None or parsed.units is None:
            return parsed.units if beside is None else beside
        return np.where(parsed.units == "", beside, parsed.units)

    def _units_beside(self, given: Given) -> Objects | None:
        name = (
            unit_column(self._layer, READABLE[given.option], given.column) if given.column and not given.unit else None
        )
        if name is None:
            return None
        codes, cells = pandas.factorize(self._layer.frame[name].astype(object).fillna("").astype(str))
        units = np.array(["" if says_nothing(cell) else unit_key(clean_text(cell)) for cell in cells], dtype=object)
        self._layer.used[f"{given.option}_unit"] = name
        if (known := READABLE[given.option].units) is not CURRENCIES:
            self._warnings.append(
                f"{self._layer.label}: {'lengths' if known is METRES else 'angles'} were read in the units of "
                f"column {name!r}: {listed(sorted(set(units) - {''}))}."
            )
        return np.asarray(units[codes])

    def _doubt_bare(self, given: Given, reach: Measure | None) -> None:
        """A length with no unit may be in that of its neighbours."""
        if given.column:
            self._bare[given.option] = None
        if READABLE[given.option].in_range_unit:
            if reach and reach.given and not reach.metric:
                self._refuse_or_note_bare(given, reach.given)
        elif given.column and (feet := self._feet or self._headers_in_feet()):
            self._warnings.append(
                f"{self._layer.label}: {given.where} has no unit, and was read in metres, though {feet[0]} is not "
                f"metric. Put the unit in its name: {given.column.strip()}_ft or {given.column.strip()}_m."
            )

    def _headers_in_feet(self) -> list[str]:
        names = attribute_names(self._layer.frame)
        return [f"column {name!r}" for name in names if unit_within(name, METRES) in ("ft", "feet")]

    def _refuse_or_note_bare(self, given: Given, reach: Given) -> None:
        if given.column is None:
            self._warnings.append(f"{given.where} was read in metres, though {reach.where} is in another unit.")
        else:
            raise InputError(
                f"{self._layer.label}: {given.where} has no unit, and {reach.where} is not in metres. Give the unit "
                f"of both with `range_unit`, or put it in the column's name, as in {given.option}_m."
            )


def _length_sizes(
    units: Objects | None, stated: tuple[float, str] | None, values: Floats
) -> tuple[Floats, dict[int, str]]:
    """The metres in each cell's unit, and the cells whose unit is unknown, contradicted or in doubt."""
    default = stated[0] if stated else 1.0
    if units is None:
        return np.array(default), {}
    sizes = np.array([METRES.get(unit, np.nan) if unit else default for unit in units])
    known = ~np.isnan(sizes)
    if stated:
        doubtful, cause = known & (sizes != default), f"contradicts {stated[1]}"
    else:
        doubtful = (units == "") & (values > 0) & np.any(sizes[known] != 1)
        cause = "has no unit, while others in its column are not in metres"
    faults = dict.fromkeys(np.flatnonzero(doubtful & ~np.isnan(values)).tolist(), cause)
    return sizes, faults | dict.fromkeys(np.flatnonzero(~known).tolist(), "is not a length in m, km, ft, mi or nmi")
