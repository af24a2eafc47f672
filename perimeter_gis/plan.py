"""The result of a run."""

from __future__ import annotations

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .arrays import Bools
from .outputs.layers import Layers
from .outputs.outcome import Outcome
from .outputs.text import describe_plan

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from networkx import DiGraph

    from .outputs.maps.web import WebMap


class Plan:
    """Which sensors to switch on, the proof, and the map layers. Made by `solve` or a `Planner`.

    Layers are in the perimeter's CRS and are built on first use. They are yours to change: files and maps
    are always made from the plan as it was solved. Lengths are in metres.
    """

    def __init__(self, outcome: Outcome, was_on: Bools | None = None) -> None:
        self._outcome = outcome
        self._layers = Layers(outcome)
        self._was_on = outcome.chosen & False if was_on is None else was_on

    @property
    def status(self) -> str:
        """One of "covered", "shrunk" (a smaller perimeter, fully) and "partial"."""
        return self._outcome.status

    @property
    def cost(self) -> float:
        """The total cost of the chosen sensors."""
        return self._outcome.cost

    @property
    def lower_bound(self) -> float:
        """No plan that does as much costs less."""
        return self._outcome.lower_bound

    @property
    def optimal(self) -> bool:
        """True only when proven, for the perimeter that the plan guards."""
        return self._outcome.optimal

    @property
    def perimeter_m(self) -> float:
        """The length of the perimeter asked for."""
        return self._outcome.asked.boundary.axis.length

    @property
    def uncovered_m(self) -> float:
        """How much of the perimeter asked for is in `gaps`."""
        return self._outcome.failure.uncovered

    @property
    def given_up_m(self) -> float:
        """How much of the perimeter asked for a shrunk plan no longer guards, its gaps included. Otherwise 0."""
        return self._outcome.given_up

    @property
    def length_bound_m(self) -> float | None:
        """Under a budget, no plan within it watches more than this. Otherwise None."""
        return self._outcome.length_bound

    @property
    def area_kept(self) -> float | None:
        """The guarded area over the input area; None for an open line."""
        return self._outcome.area_kept

    @property
    def crs(self) -> str:
        """The working CRS, in which distances were measured."""
        return self._outcome.site.projection.name

    @property
    def warnings(self) -> list[str]:
        """What was assumed, repaired or decided on the way."""
        return list(self._outcome.warnings)

    @property
    def switched_on(self) -> list[str]:
        """The ids that are on now and were not in the planner's previous plan. In a first plan, all."""
        return list(self._outcome.site.sensors.ids[self._outcome.chosen & ~self._was_on])

    @property
    def switched_off(self) -> list[str]:
        """The ids that were on in the planner's previous plan and are not now, failed ones too."""
        return list(self._outcome.site.sensors.ids[self._was_on & ~self._outcome.chosen])

    @cached_property
    def selected(self) -> GeoDataFrame:
        """The chosen sensors: `sensor_id`, `cost`, `covers_m`, `sole_m` and the user's columns."""
        return self._layers.selected.copy()

    @cached_property
    def spare(self) -> GeoDataFrame:
        """The other sensors: `sensor_id`, `role` ("tracking" or "offline") and the user's columns."""
        return self._layers.spare.copy()

    @cached_property
    def arcs(self) -> GeoDataFrame:
        """What each chosen sensor sees: `sensor_id`, `ring`, `start_m`, `end_m`, `length_m`."""
        return self._layers.arcs.copy()

    @cached_property
    def footprints(self) -> GeoDataFrame:
        """Each chosen sensor's detection area: `sensor_id`."""
        return self._layers.footprints.copy()

    @cached_property
    def perimeter(self) -> GeoDataFrame:
        """The parts of the perimeter that the plan guards."""
        return self._layers.perimeter.copy()

    @cached_property
    def gaps(self) -> GeoDataFrame:
        """What stays short of cover: `length_m`, `nearest_id`, `extra_m`, `depth` and its place on a ring."""
        return self._layers.gaps.copy()

    @cached_property
    def lost(self) -> GeoDataFrame:
        """The ground given up: `reason` and `area_m2`."""
        return self._layers.lost.copy()

    def summary(self) -> dict[str, Any]:
        """The headline figures as plain values, as `--json` prints them."""
        return self._outcome.summary()

    def network(self) -> DiGraph:
        """The paper's sensor network over the guarded perimeter, built anew on each call.

        Nodes are "source", "sink" and one for each stretch of a usable sensor, named by its id ("S1", then
        "S1#2"). An arc's `weight` is the cost of its head. A shortest path is the plan only where each
        sensor sees one stretch of one open line; elsewhere it pays for some sensors twice.
        """
        from .outputs.network import sensor_network

        return sensor_network(self._outcome)

    def to_file(self, path: str | os.PathLike[str], *, engine: str | None = None, tiles: str | None = None) -> None:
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

        Raises
        ------
        InputError
            The path is unusable or is an input, or the format cannot hold the plan's coordinates.
        OutputError
            The write failed. Any earlier file is left whole.
        """
        from .outputs.files import write_plan

        write_plan(self._layers, Path(path), engine=engine or self._outcome.options.engine, tiles=tiles)

    def plot(self, ax: Axes | None = None, *, labels: bool = True, legend: bool = True) -> Axes:
        """Draw the plan with matplotlib, in the perimeter's CRS, on `ax` or a new figure. Returns the axes."""
        from .outputs.maps.plot import plot_plan

        return plot_plan(self._layers, ax, labels=labels, legend=legend)

    def explore(self, *, tiles: str | None = None) -> WebMap:
        """An interactive map that needs no network. It shows in a notebook, and has `save(path)`.

        Parameters
        ----------
        tiles
            A basemap: "osm" for OpenStreetMap, or an address with {z}, {x} and {y} in it. There is none by
            default, because fetching tiles tells their server where the site is.
        """
        from .outputs.maps.web import web_map

        return web_map(self._layers, tiles)

    def _repr_html_(self) -> str:
        from .outputs.maps.digest import notebook_summary

        return notebook_summary(self._layers)

    def __str__(self) -> str:
        return describe_plan(self._layers)

    def __repr__(self) -> str:
        sensors = int(self._outcome.chosen.sum())
        return f"<Plan {self.status}: {sensors} sensors, cost {self.cost:.10g}, optimal={self.optimal}>"
