"""The result of a run."""

from __future__ import annotations

import copy
import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas

from .errors import InputError
from .model.display.presentation import Presentation
from .model.layers import LAYERS
from .model.record import Record
from .model.words.captions import describe_plan, status_text
from .pipeline.outcome import Outcome
from .results.snapshots import snapshot_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from networkx import DiGraph

    from .export.web.web_map import WebMap

Value = TypeVar("Value")


class _Figure(Generic[Value]):
    """A key of the summary as an attribute."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = name

    def __get__(self, plan: Plan | None, owner: type) -> Value:
        value: Value = self if plan is None else copy.deepcopy(plan._record.summary.get(self._key))  # type: ignore[assignment]
        return value

    def __set__(self, plan: Plan, value: Value) -> None:
        raise AttributeError(f"A plan's {self._key} cannot be changed.")


def _layer(name: str) -> cached_property[GeoDataFrame]:
    layer = cached_property(lambda plan: plan._record.layer(name).copy())
    layer.__doc__ = f"{LAYERS[name].help}. Columns: {', '.join([*LAYERS[name].columns, 'geometry'])}."
    return layer


class Plan:
    """Which sensors to switch on, the proof, and the map layers. Made by `solve`, `design`, a `Planner` or `read_plan`.

    Layers are in the perimeter's CRS and are built on first use. They are yours to change: files and maps
    are always made from the plan as it was solved. Lengths are in metres.

    Examples
    --------
    >>> sensors = geopandas.read_file("sample_data/island_sensors.geojson")
    >>> plan = pg.solve("sample_data/island.geojson", sensors)
    >>> plan.status, len(sensors[plan.chosen]), len(plan.gaps)
    ('covered', 12, 0)
    """

    status = _Figure[str]('One of "covered", "shrunk" (a smaller perimeter, fully) and "partial".')
    cost = _Figure[float]("The total cost of the chosen sensors.")
    lower_bound = _Figure[float]("No plan that does as much costs less.")
    optimal = _Figure[bool]("True only when proven, for the perimeter that the plan guards.")
    perimeter_m = _Figure[float]("The length of the perimeter asked for.")
    uncovered_m = _Figure[float]("How much of the perimeter asked for is in `gaps`.")
    given_up_m = _Figure[float]("How much of the perimeter asked for a shrunk plan no longer guards, gaps included.")
    length_bound_m = _Figure[float | None]("Under a budget, no plan within it watches more. Otherwise None.")
    area_kept = _Figure[float | None]("The guarded area over the input area; None for an open line.")
    crs = _Figure[str]("The working CRS, in which distances were measured.")
    warnings = _Figure[list[str]]("What was assumed, repaired or decided on the way.")
    columns = _Figure[dict[str, str] | None]("The column that each property came from; None if saved by release 0.1.")
    unused_columns = _Figure[list[str] | None]("The sensors' other columns, less their coordinates.")

    selected = _layer("selected")
    spare = _layer("spare")
    arcs = _layer("arcs")
    footprints = _layer("footprints")
    perimeter = _layer("perimeter")
    gaps = _layer("gaps")
    lost = _layer("lost")
    obstacles = _layer("obstacles")
    mounts = _layer("mounts")
    band = _layer("band")
    zones = _layer("zones")

    def __init__(self, record: Record, outcome: Outcome | None = None) -> None:
        self._record, self._outcome = record, outcome

    @property
    def exempt_m(self) -> float:
        """How much of the perimeter the zones exempt. It is neither watched nor a gap."""
        return self._record.exempt_m

    @cached_property
    def bill(self) -> pandas.DataFrame:
        """What the plan costs, as `item`, `count`, `unit_cost` and `total`."""
        return self._record.bill.copy()

    @property
    def chosen(self) -> pandas.Series:
        """Whether each sensor is on, with the index of the sensors as given, so that `sensors[plan.chosen]` works."""
        outcome = self._solved("`chosen`, which needs the sensors as they were given")
        if outcome.installation:
            raise InputError("A design has no `chosen`, since most of its sensors were not given. Use `selected`.")
        on = np.zeros(len(outcome.sensors.source_index), bool)
        on[outcome.sensors.table.index[outcome.chosen]] = True
        return pandas.Series(on, outcome.sensors.source_index, name="chosen")

    @property
    def switched_on(self) -> list[str]:
        """The ids that are on now and were not in the planner's previous plan. In a first plan, all."""
        return self._outcome.switched_on if self._outcome else list(self._record.summary["selected"])

    @property
    def switched_off(self) -> list[str]:
        """The ids that were on in the planner's previous plan and are not now, failed ones too."""
        return self._outcome.switched_off if self._outcome else []

    def summary(self) -> dict[str, Any]:
        """The headline figures as plain values, as `--json` prints them."""
        return {
            key: (copy.deepcopy if isinstance(value, dict) else copy.copy)(value)
            for key, value in self._record.summary.items()
        }

    def network(self) -> DiGraph:
        """The paper's sensor network over the guarded perimeter, built anew on each call.

        Nodes are "source", "sink" and one for each stretch of a usable sensor, named by its id ("S1", then
        "S1#2"). An arc's `weight` is the cost of its head. A shortest path is the plan only where each
        sensor sees one stretch of one open line; elsewhere it pays for some sensors twice.
        """
        from .results.network import sensor_network

        return sensor_network(self._solved("network, which needs what every spare sensor sees"))

    def to_file(
        self,
        path: str | os.PathLike[str],
        *,
        engine: str | None = None,
        tiles: str | None = None,
        title: str | None = None,
        paper: str | None = None,
        strip_scale: float | None = None,
    ) -> None:
        """Write the plan, wholly or not at all, in the format that the extension names.

        Parameters
        ----------
        path
            A .gpkg, .shp, .geojson, .csv, .kmz, .gpx, .graphml, .png, .svg, .pdf or .html file. With no
            extension, a folder of GeoJSON files. "plan.shp" writes plan_selected.shp, plan_gaps.shp and so on.
        engine
            "pyogrio" or "fiona", for GeoPackages and shapefiles. By default, the one that read the inputs.
        tiles
            The basemap of an .html file, as for `explore`.
        title
            The title of a map, which a saved plan keeps. By default the perimeter's name, or its file's.
        paper
            The paper of a .pdf, .png or .svg: "A4" to "A0", "letter" or "tabloid".
        strip_scale
            Adds pages along the perimeter to a .pdf, and an index map. 2000 draws them at 1:2,000.

        Raises
        ------
        InputError
            The path is unusable or is an input, or the format cannot hold the plan's coordinates.
        OutputError
            The write failed. Any earlier file is left whole.
        """
        from .export.plan_files import write_plan

        shown = Presentation.checked(title=title, paper=paper, strip_scale=strip_scale, tiles=tiles)
        write_plan(self._with_snapshot, Path(path), engine=engine, shown=shown, network=self.network)

    def plot(
        self, ax: Axes | None = None, *, labels: bool = True, legend: bool = True, title: str | None = None
    ) -> Axes:
        """Draw the plan with matplotlib, in the perimeter's CRS, on `ax` or a new figure. Returns the axes."""
        from .export.sheet.plot import plot_plan

        return plot_plan(self._record.titled(title), ax, labels=labels, legend=legend)

    def explore(self, *, tiles: str | None = None, title: str | None = None) -> WebMap:
        """An interactive map that needs no network. It shows in a notebook, and has `save(path)`.

        Parameters
        ----------
        tiles
            A basemap: "osm" for OpenStreetMap, or an address with {z}, {x} and {y} in it. There is none by
            default, because fetching tiles tells their server where the site is.
        title
            As for `to_file`.
        """
        from .export.web.web_map import web_map

        return web_map(self._record.titled(title), tiles)

    def _repr_html_(self) -> str:
        from .export.web.digest import notebook_summary

        return notebook_summary(self._record)

    def __str__(self) -> str:
        return describe_plan(self._record)

    def __repr__(self) -> str:
        sensors = len(self._record.summary["selected"])
        return f"<Plan {status_text(self._record)}: {sensors} sensors, cost {self.cost:.10g}, optimal={self.optimal}>"

    @cached_property
    def _with_snapshot(self) -> Record:
        if self._record.snapshot or self._outcome is None:
            return self._record
        return replace(self._record, snapshot=snapshot_of(self._record, self._outcome))

    def _solved(self, wanted: str) -> Outcome:
        if self._outcome is None:
            raise InputError(f"A saved plan has no {wanted}. Solve it again from its inputs.")
        return self._outcome
