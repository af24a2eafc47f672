"""Reshaping on its own, for those who want the geometry and no plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import geopandas
import numpy as np

from .errors import InputError
from .fallback import gaps_of, perimeter_to_guard
from .geometry.holes import with_normalised_holes
from .geometry.lost import Reshaping
from .inputs.site import read_outline, read_site
from .options import Options, Source, checked_options
from .outputs.fields import lost_layer, perimeter_layer
from .outputs.gaps import no_gaps
from .progress import Progress
from .scene import Scene, as_given

_FOR_PLANS_ONLY = ("fallback", "budget", "target")
_NEED_SENSORS = ("protect", "wind", "range")


@dataclass(frozen=True)
class Reshaped:
    """The layers and figures of a plan that concern its shape."""

    perimeter: geopandas.GeoDataFrame
    lost: geopandas.GeoDataFrame
    gaps: geopandas.GeoDataFrame
    area_kept: float | None
    warnings: list[str]


def normalise_holes(
    perimeter: Source, sensors: Source = None, *, tolerance: float | None = None, **options: Any
) -> geopandas.GeoDataFrame:
    """The fields with their holes straightened, outward only, by up to `tolerance` metres.

    With `sensors`, every new side is seen, and `holes="detect"` also cuts out the areas that are not.
    Takes the options of `solve`, where the tolerance is called `normalise`. Returns a row for each part,
    in the perimeter's CRS, with "area_kept" and "warnings" in its `attrs`.
    """
    if tolerance is not None and options.setdefault("normalise", tolerance) != tolerance:
        raise InputError("`tolerance` and `normalise` are one option, and they differ. Give one.")
    return _with_notes(normalised(perimeter, sensors, **options))


normalize_holes = normalise_holes


def shrink_perimeter(perimeter: Source, sensors: Source, **options: Any) -> geopandas.GeoDataFrame:
    """The largest field within the perimeter whose whole boundary the sensors see, with straight new sides.

    Takes the options of `solve`. Returns a row for each part, in the perimeter's CRS, with "area_kept" and
    "warnings" in its `attrs`. Raises CoverageError if nothing is left, or a feature of `protect` is not.
    """
    return _with_notes(shrunk(perimeter, sensors, **options))


def normalised(perimeter: Source, sensors: Source = None, **given: Any) -> Reshaped:
    """`normalise_holes`, with the other layers."""
    options = _options(given, "partial")
    if options.normalise is None and options.holes != "detect":
        raise InputError("Give `normalise`, the metres by which a hole may grow.")
    if sensors is not None:
        return _reshaped(perimeter, sensors, options)
    needing = [name for name in _NEED_SENSORS if given.get(name) is not None and given[name] != []]
    if options.holes == "detect" or needing:
        raise InputError(f"`{needing[0] if needing else 'holes'}` as given needs the sensors. Pass them too.")
    projection, outline, as_drawn, warnings = read_outline(perimeter, options)
    progress = Progress(options.progress)
    progress.stage(0.1, "Straightening the holes")
    shape = with_normalised_holes(
        as_given(outline, options), options.normalise or 0, None, np.empty(0), projection, progress
    )
    progress.stage(1, "Done")
    return Reshaped(
        perimeter_layer(shape, outline, as_drawn, projection, options),
        lost_layer(shape, projection),
        no_gaps(projection),
        shape.area_kept(projection) if len(outline.fields) else None,
        list(warnings),
    )


def shrunk(perimeter: Source, sensors: Source, **given: Any) -> Reshaped:
    """`shrink_perimeter`, with the other layers."""
    return _reshaped(perimeter, sensors, _options(given, "shrink"))


def _options(given: dict[str, Any], fallback: str) -> Options:
    for name in _FOR_PLANS_ONLY:
        if given.get(name) not in (None, fallback):
            raise InputError(f"`{name}` concerns a plan, not the geometry alone. Leave it out, or use solve.")
    return checked_options(given | {"fallback": fallback})


def _reshaped(perimeter: Source, sensors: Source, options: Options) -> Reshaped:
    progress = Progress(options.progress)
    progress.stage(0, "Reading the inputs")
    site = read_site(perimeter, sensors, options)
    scene = Scene.of(site, options, ~site.sensors.offline, progress)
    shape: Reshaping = perimeter_to_guard(scene, progress)[0]
    progress.stage(1, "Done")
    return Reshaped(
        perimeter_layer(shape, site.perimeter, site.as_drawn, site.projection, options),
        lost_layer(shape, site.projection),
        gaps_of(scene),
        shape.area_kept(site.projection) if len(site.perimeter.fields) else None,
        [*site.warnings, *shape.warnings],
    )


def _with_notes(reshaped: Reshaped) -> geopandas.GeoDataFrame:
    reshaped.perimeter.attrs.update(area_kept=reshaped.area_kept, warnings=reshaped.warnings)
    return reshaped.perimeter
