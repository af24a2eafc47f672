"""The options as the public functions show them: to editors and type checkers, and to `help()`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypedDict, TypeVar

from ..basics.progress import ProgressCallback
from ..wind import Wind
from .options import OPTIONS, Source

Function = TypeVar("Function", bound=Callable[..., Any])
ColumnOrValue: TypeAlias = str | float | None
Winds: TypeAlias = Wind | str | Sequence[Wind | str] | None


class SensorKeywords(TypedDict, total=False):
    """The options that describe sensors."""

    encoding: str | None
    engine: str | None
    crs: Any
    assume_crs: Any
    progress: ProgressCallback | None
    sensors_layer: str | int | None
    sensors_where: str | None
    range_unit: str | None
    id: str | None
    range: ColumnOrValue
    cost: ColumnOrValue
    status: str | None
    azimuth: ColumnOrValue
    fov: ColumnOrValue
    min_range: ColumnOrValue
    range_minor: ColumnOrValue
    wind_sensitivity: ColumnOrValue
    aim_error: ColumnOrValue
    position_error: ColumnOrValue
    height: ColumnOrValue
    pixels: ColumnOrValue
    tilt: ColumnOrValue
    vfov: ColumnOrValue
    night_range: ColumnOrValue
    detail: str | float | None
    night: bool
    wind: Winds
    obstacles: Source
    obstacles_layer: str | int | None
    obstacles_where: str | None
    obstacle_height: ColumnOrValue
    terrain: Source
    surface: Source
    terrain_unit: str | None
    terrain_fill: float | None
    target_height: float
    target_top: float | None
    refraction: float


class ShapeKeywords(SensorKeywords, total=False):
    """Those, and the options that shape a perimeter."""

    layer: str | int | None
    where: str | None
    snap: float | None
    protect: Source
    holes: str
    min_hole_area: float
    normalise: float | None
    normalize: float | None
    redundancy: int


class PlanKeywords(ShapeKeywords, total=False):
    """Every option of a plan."""

    band_inside: float
    band_outside: float
    zones: Source
    zones_layer: str | int | None
    zones_where: str | None
    fallback: str
    budget: float | None
    target: float | None
    time_limit: float


class DesignKeywords(PlanKeywords, total=False):
    """Those, and the options of a design."""

    mounts: Source
    spacing: float
    setback: float
    mount_cost: float
    max_per_mount: int | None
    keep_clear: Source
    clearance: float


def shows(keywords: Any) -> Callable[[Function], Function]:
    """Spells out a function's `**options`, in its signature and in place of OPTIONS in its docstring."""

    def decorate(function: Function) -> Function:
        signature, kinds = inspect.signature(function), keywords.__annotations__
        parameters = [one for one in signature.parameters.values() if one.kind != one.VAR_KEYWORD]
        lines = []
        for option in (option for option in OPTIONS.values() if option.name in kinds):
            names = list(filter(None, [option.name, option.alias]))
            default, kind = option.default or None, kinds[option.name].__forward_arg__
            parameters += [
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
                for name in names
            ]
            detail = (
                ", ".join(option.choices) or option.unit or ("column or value" if option.kind == "property" else "")
            )
            lines += [", ".join(names) + (f" : {detail}" if detail else ""), f"    {option.meaning}"]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("OPTIONS", "\n".join(lines))
        return function

    return decorate
