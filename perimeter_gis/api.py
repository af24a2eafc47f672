"""The functions that give one plan, or one layer."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import geopandas
import numpy as np
import pandas

from .basics.progress import Progress
from .checking.as_it_stands import checked_plan
from .checking.earlier_releases import unedited_record
from .checking.reopened import with_handover
from .coverage.footprints.blinded import blinded_by_errors
from .coverage.footprints.mixture import footprints_in_each_wind
from .coverage.sight.line_of_sight import LineOfSight
from .errors import InputError
from .model.keywords import DesignKeywords, PlanKeywords, SensorKeywords, ShapeKeywords, shows
from .model.options import SENSOR_TOPICS, Source, checked_options
from .plan import Plan
from .planner import Planner
from .read.site_reader import read_sensors
from .results.frames import footprint_shapes, sensor_rows
from .results.gaps import shortfalls_explained
from .results.plan_layers import record_of
from .siting.designing import designed

if TYPE_CHECKING:
    from typing_extensions import Unpack


class CheckKeywords(ShapeKeywords, total=False):
    """The options of a check: none that chooses sensors."""

    band_inside: float
    band_outside: float
    zones: Source
    zones_layer: str | int | None
    zones_where: str | None
    mount_cost: float


@shows(PlanKeywords)
def solve(perimeter: Source, sensors: Source, **options: Unpack[PlanKeywords]) -> Plan:
    """Find the cheapest sensors that watch every metre of a perimeter, and prove it.

    A sensor property that is left out comes from the column of its own name, or else from its default.

    Parameters
    ----------
    perimeter
        Polygons or lines: a path, a GeoDataFrame, a GeoSeries or an open Fiona collection.
    sensors
        Points, or polygons that are their own footprints, given in the same ways.
    OPTIONS

    Returns
    -------
    Plan
        The sensors to switch on, the proof, and the map layers.

    Raises
    ------
    InputError
        An input or an option cannot be used.
    CoverageError
        The perimeter cannot be covered as asked, and `fallback` allows nothing less.
    Cancelled
        `progress` returned False.

    Examples
    --------
    >>> pg.solve("sample_data/island.geojson", "sample_data/island_sensors.geojson")
    <Plan covered: 12 sensors, cost 138.5, optimal=True>
    """
    return Planner(perimeter, sensors, **options).solve()


@shows(DesignKeywords)
def design(perimeter: Source, catalogue: Source, *, sensors: Source = None, **options: Unpack[DesignKeywords]) -> Plan:
    """Choose which model goes on which mount, facing where, at least cost. The bound holds at every bearing.

    Parameters
    ----------
    perimeter
        As for `solve`. It is never shrunk: what no mount can see is a gap.
    catalogue
        A CSV or xlsx file or a DataFrame, with a row for each model: `model`, `cost`, `range` or `pixels`, and if
        wanted `fov`, `min_range`, `height`, `vfov` and `wind_sensitivity`.
    sensors
        Those already there, at their own cost and status. Without them, the options for sensors are the catalogue's.
    OPTIONS

    Returns
    -------
    Plan
        With `mounts` and a `bill`. Its `selected` can be given to `solve` as the sensors.

    Raises
    ------
    InputError, CoverageError, Cancelled
        As for `solve`.

    Examples
    --------
    >>> plan = pg.design("sample_data/works.geojson", "sample_data/catalogue.csv", spacing=20)
    >>> plan.status, plan.optimal, bool(plan.bill["total"].sum() == plan.cost)
    ('covered', True, True)
    """
    if catalogue is None:
        raise InputError("A design needs a `catalogue`: a table with a row for each model.")
    with shortfalls_explained():
        outcome = designed(perimeter, sensors, checked_options({**options, "catalogue": catalogue}))
    return Plan(record_of(outcome), outcome)


@shows(CheckKeywords)
def check(perimeter: Source, sensors: Source = None, **options: Unpack[CheckKeywords]) -> Plan:
    """Find what sensors watch as they stand. Every working one is on: nothing is chosen, and nothing is shrunk.

    A plan brings its own options and obstacles, and those that are given here override them. What it needs and does
    not hold, such as its terrain, is found by name beside it, or asked for.

    Parameters
    ----------
    perimeter
        As for `solve`. Or a `Plan`, or the path of a saved one, which may have been edited since.
    sensors
        As for `solve`, or a plan's `selected` or CSV. With a plan, they are by default those that it has on.
        With a column `mount_id` they are a design, which keeps its models, its mounts and their `mount_cost`.
    OPTIONS

    Returns
    -------
    Plan
        It is "covered" or "partial", and never `optimal`, since no other choice was tried.

    Raises
    ------
    InputError
        An input or an option cannot be used, or a plan needs an input that was not found.
    Cancelled
        `progress` returned False.

    Examples
    --------
    >>> plan = pg.solve("sample_data/island.geojson", "sample_data/island_sensors.geojson")
    >>> pg.check(plan).status, pg.check(plan, plan.selected[1:]).status
    ('covered', 'partial')
    """
    return checked_plan(perimeter, sensors, dict(options))


@shows(SensorKeywords)
def footprints(sensors: Source, **options: Unpack[SensorKeywords]) -> geopandas.GeoDataFrame:
    """Draw every sensor's detection area, with any shadows cut out.

    Parameters
    ----------
    sensors
        As for `solve`.
    OPTIONS

    Returns
    -------
    GeoDataFrame
        In the sensors' CRS, with `sensor_id`, `state` and the user's columns. Under several winds there is a row
        for each, with a `wind` column. What was assumed, repaired or ignored is in `attrs["warnings"]`.

    Examples
    --------
    >>> len(pg.footprints("sample_data/island_sensors.geojson", wind=["8@270", "8@90"]))
    320
    """
    checked = checked_options(options)
    progress = Progress(checked.progress)
    progress.stage(0, "Reading the sensors")
    read, ground, warnings = read_sensors(sensors, checked)
    sight = LineOfSight(ground, read, None, checked) if ground else None
    everyone = np.arange(len(read))
    state = np.select([read.offline, read.required], ["offline", "required"], "available").astype(object)
    frames = []
    for wind, in_this_wind in zip(checked.wind or [None], footprints_in_each_wind(read, sight, checked), strict=True):
        progress.stage(0.5, "Drawing the footprints")
        ours = {"state": state} | ({"wind": [str(wind)] * len(read)} if len(checked.wind) > 1 else {})
        frames.append(sensor_rows(read, everyone, ours, footprint_shapes(read, in_this_wind, everyone)))
    result = pandas.concat(frames, ignore_index=True)
    result.attrs["warnings"] = [
        *warnings,
        *(sight.warnings if sight else ()),
        *blinded_by_errors(read),
        *checked.idle(SENSOR_TOPICS, "footprints"),
    ]
    progress.stage(1, "Done")
    return result


def read_plan(path: str | os.PathLike[str], *, engine: str | None = None) -> Plan:
    """Open a plan that was saved as a GeoPackage, a GeoJSON file, a folder or a set of shapefiles.

    Parameters
    ----------
    path
        What was given to `to_file`, or any one file of a set.
    engine
        "pyogrio" or "fiona".

    Returns
    -------
    Plan
        It can be shown and exported like any other, but has no `network` and no `chosen`.

    Raises
    ------
    InputError
        The file is no plan, is damaged, or is of a later format. Or it was edited, and is for `check` to judge.

    Examples
    --------
    >>> pg.solve("sample_data/island.geojson", "sample_data/island_sensors.geojson").to_file("plan.gpkg")
    >>> pg.read_plan("plan.gpkg")
    <Plan covered: 12 sensors, cost 138.5, optimal=True>
    """
    record = unedited_record(path, checked_options({"engine": engine}))
    return Plan(with_handover(record))
