"""Reshaping on its own, for those who want the geometry and no plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import geopandas
import numpy as np

from ..basics.progress import Progress
from ..errors import InputError
from ..model.keywords import ShapeKeywords, shows
from ..model.options import SHAPE_TOPICS, Options, Source, checked_options
from ..model.record import empty_layer
from ..model.site import Outline
from ..pipeline.fallback import perimeter_to_guard
from ..pipeline.site_state import SiteState, as_given
from ..read.site_reader import SiteReader, read_outline
from ..reshape.holes import with_normalised_holes
from ..reshape.lost_ground import Reshaping
from ..results.gaps import gaps_layer, shortfalls_explained
from ..results.reshaped_polygons import lost_layer, perimeter_layer

if TYPE_CHECKING:
    from typing_extensions import Unpack

_FOR_PLANS_ONLY = ("fallback", "budget", "target")
_NEED_SENSORS = ("protect", "wind", "range", "obstacles", "terrain")


@dataclass(frozen=True)
class Reshaped:
    """The layers and figures of a plan that concern its shape."""

    perimeter: geopandas.GeoDataFrame
    lost: geopandas.GeoDataFrame
    gaps: geopandas.GeoDataFrame
    area_kept: float | None
    warnings: list[str]


@shows(ShapeKeywords)
def normalise_holes(
    perimeter: Source, sensors: Source = None, *, tolerance: float | None = None, **options: Unpack[ShapeKeywords]
) -> geopandas.GeoDataFrame:
    """Straighten the holes of some polygons, outward only.

    Parameters
    ----------
    perimeter, sensors
        As for `solve`. With sensors, every new side is seen, and `holes="detect"` cuts out the areas that are not.
    tolerance
        Another name for `normalise`.
    OPTIONS

    Returns
    -------
    GeoDataFrame
        A row for each part, in the perimeter's CRS, with "area_kept" and "warnings" in its `attrs`.

    Examples
    --------
    >>> pg.normalise_holes("sample_data/ragged_hole.geojson", tolerance=25).attrs["area_kept"] > 0.9
    True
    """
    if tolerance is not None and options.get("normalise") not in (None, tolerance):
        raise InputError("`tolerance` and `normalise` are one option, and they differ. Give one.")
    return _with_notes(
        normalised(perimeter, sensors, **{**options, **({} if tolerance is None else {"normalise": tolerance})})
    )


normalize_holes = normalise_holes


@shows(ShapeKeywords)
def shrink_perimeter(perimeter: Source, sensors: Source, **options: Unpack[ShapeKeywords]) -> geopandas.GeoDataFrame:
    """Find the largest site within the perimeter whose whole boundary the sensors see, with straight new sides.

    Parameters
    ----------
    perimeter, sensors
        As for `solve`.
    OPTIONS

    Returns
    -------
    GeoDataFrame
        A row for each part, in the perimeter's CRS, with "area_kept" and "warnings" in its `attrs`.

    Raises
    ------
    CoverageError
        Nothing is left, or a feature of `protect` is not.

    Examples
    --------
    >>> len(pg.shrink_perimeter("sample_data/dead_corner.geojson", "sample_data/dead_corner_sensors.geojson"))
    1
    """
    return _with_notes(shrunk(perimeter, sensors, **options))


def normalised(perimeter: Source, sensors: Source = None, **given: Any) -> Reshaped:
    """`normalise_holes`, with the other layers."""
    options = _options(given, "partial")
    if options.normalise is None and options.holes != "detect":
        raise InputError("Give `normalise`, the metres by which a hole may grow.")
    if sensors is not None:
        return _reshaped(perimeter, sensors, options)
    needing = [
        name
        for name in _NEED_SENSORS
        if given.get(name) is not None and not (isinstance(given[name], list) and not given[name])
    ]
    if options.holes == "detect" or needing:
        raise InputError(f"`{needing[0] if needing else 'holes'}` as given needs the sensors. Pass them too.")
    outline, warnings = read_outline(perimeter, options)
    progress, projection = Progress(options.progress), outline.projection
    progress.stage(0.1, "Straightening the holes")
    shape = as_given(outline.metres, options)
    shape = with_normalised_holes(shape, options.normalise or 0, None, np.empty(0), projection, progress)
    progress.stage(1, "Done")
    idle = replace(options, fallback="auto", normalise=None, holes="guard").idle(
        ("files", "perimeter"), "holes without sensors"
    )
    return _layers(shape, outline, options, empty_layer("gaps", projection.user_crs), [*warnings, *idle])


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
    site = SiteReader(perimeter, sensors, options).site
    state = SiteState.of(site, options, ~site.sensors.offline, progress)
    with shortfalls_explained():
        shape, _ = perimeter_to_guard(state, progress)
    progress.stage(1, "Done")
    idle = replace(options, fallback="auto").idle(SHAPE_TOPICS, "the geometry alone")
    return _layers(
        shape,
        site.outline,
        options,
        gaps_layer(state, state.demand),
        list(dict.fromkeys([*state.warnings, *shape.warnings, *idle])),
    )


def _layers(
    shape: Reshaping, outline: Outline, options: Options, gaps: geopandas.GeoDataFrame, warnings: list[str]
) -> Reshaped:
    kept = shape.area_kept(outline.projection) if len(outline.metres.polygons) else None
    return Reshaped(
        perimeter_layer(shape, outline, options), lost_layer(shape, outline.projection), gaps, kept, warnings
    )


def _with_notes(reshaped: Reshaped) -> geopandas.GeoDataFrame:
    reshaped.perimeter.attrs.update(area_kept=reshaped.area_kept, warnings=reshaped.warnings)
    return reshaped.perimeter
