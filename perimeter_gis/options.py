"""The options of a run, checked once for Python, the command line and the QGIS plugin."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeAlias

from .errors import InputError
from .progress import ProgressCallback
from .wind import Wind, as_winds

Source: TypeAlias = Any
"""A path, a GeoDataFrame, a GeoSeries or an open Fiona collection."""

Property: TypeAlias = str | float | None
"""A column's name, or one value for every sensor."""

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344, "nmi": 1852.0}
CHOICES = {
    "range_unit": tuple(METRES_PER_UNIT),
    "fallback": ("auto", "shrink", "partial", "error"),
    "holes": ("guard", "ignore", "detect"),
    "engine": ("pyogrio", "fiona"),
}
_AMOUNTS = ("min_hole_area", "normalise", "budget", "target", "time_limit", "snap")
_MOST_REDUNDANCY = 1000


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every option with its default. `solve` describes them."""

    layer: str | int | None = None
    where: str | None = None
    sensors_layer: str | int | None = None
    sensors_where: str | None = None
    encoding: str | None = None
    engine: str | None = None
    snap: float | None = None
    crs: Any = None
    assume_crs: Any = None

    id: str | None = None
    range: Property = None
    range_unit: str | None = None
    cost: Property = None
    status: str | None = None
    range_minor: Property = None
    azimuth: Property = None
    fov: Property = None
    min_range: Property = None
    wind_sensitivity: Property = None
    wind: tuple[Wind, ...] = ()

    fallback: str = "auto"
    protect: Source = None
    holes: str = "guard"
    min_hole_area: float = 1.0
    normalise: float | None = None
    redundancy: int = 1
    budget: float | None = None
    target: float | None = None
    time_limit: float = 60.0
    progress: ProgressCallback | None = None

    @property
    def settles_for_less(self) -> bool:
        """Whether a budget or a target replaces the demand to watch everything."""
        return self.budget is not None or self.target is not None


def checked_options(given: Mapping[str, Any]) -> Options:
    """Options from keywords. None stands for the default."""
    _refuse_unknown(given)
    values = {name: value for name, value in given.items() if value is not None}
    if "normalize" in values:
        american = values.pop("normalize")
        if values.setdefault("normalise", american) != american:
            raise InputError("`normalise` and `normalize` are one option, and they differ. Give one.")
    for name in CHOICES.keys() & values.keys():
        values[name] = _choice(name, values[name])
    for name in values.keys() & _AMOUNTS:
        values[name] = _amount(name, values[name])
    if "redundancy" in values:
        values["redundancy"] = _redundancy(values["redundancy"])
    values["wind"] = as_winds(values.get("wind"))
    options = Options(**values)
    _refuse_clashes(options)
    return options


def _refuse_unknown(given: Mapping[str, Any]) -> None:
    known = [field.name for field in fields(Options)] + ["normalize"]
    for name in sorted(given.keys() - known):
        closest = difflib.get_close_matches(name, known, n=1)
        hint = f"Did you mean `{closest[0]}`?" if closest else f"The options are {', '.join(known)}."
        raise InputError(f"There is no option `{name}`. {hint}")


def _choice(name: str, value: object) -> str:
    word = str(value).strip().lower()
    if word not in CHOICES[name]:
        raise InputError(f"`{name}` is {value!r}. Choose from {', '.join(CHOICES[name])}.")
    return word


def _amount(name: str, value: Any) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    amount = float(value) if is_number else math.nan
    if not amount >= 0 or (math.isinf(amount) and name != "time_limit"):
        raise InputError(f"`{name}` is {value!r}. Give a finite number, zero or more.")
    return amount


def _redundancy(value: object) -> int:
    amount = _amount("redundancy", value)
    if not (amount.is_integer() and 1 <= amount <= _MOST_REDUNDANCY):
        raise InputError(f"`redundancy` is {value!r}. Give a whole number from 1 to {_MOST_REDUNDANCY}.")
    return int(amount)


def _refuse_clashes(options: Options) -> None:
    if options.target is not None and options.target > 1:
        raise InputError(
            f"`target` is {options.target:g}. Give a share of the length from 0 to 1, such as 0.9 for 90%."
        )
    if options.budget is not None and options.target is not None:
        raise InputError("`budget` and `target` cannot be combined: each fixes what the other finds. Give one.")
    if options.settles_for_less and options.fallback == "shrink":
        name = "budget" if options.target is None else "target"
        raise InputError(
            f"`{name}` cannot be combined with `fallback` shrink: it is measured on the perimeter as given. "
            "Leave one out."
        )
    if options.progress is not None and not callable(options.progress):
        raise InputError("`progress` has to be a function of the share done and a message.")
