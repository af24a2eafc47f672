"""An outcome's record: its summary, and its layers in the perimeter's CRS, each built on first use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import geopandas
import numpy as np
import shapely

from ..basics.arrays import Floats
from ..model.layers import layers_with
from ..model.origins.provenance import UNTITLED, About, Profile
from ..model.record import Record, empty_layer
from ..pipeline.outcome import Outcome
from ..solver.stretches import Stretches, pieces_under, rounded_over_seams
from .band_layer import band_layer
from .design_layers import as_listed, design_columns, mounts_layer, spare_layer
from .frames import footprint_shapes, for_each_wind, frame_of, sensor_rows, stretch_rows
from .gaps import gaps_layer
from .handover.handing_over import HandingOver
from .profiles import profiles_of
from .reshaped_polygons import lost_layer, perimeter_layer
from .snapshots import obstacle_window
from .zones_layer import zones_layer


def record_of(outcome: Outcome) -> Record:
    """The record of a plan that was just solved."""
    site, choice, asked = outcome.state.site, outcome.choice, outcome.state.asked.boundary.axis.length
    kept = outcome.guarded.boundary.axis.length - outcome.shape.new_length
    summary = {
        "status": outcome.status,
        "cost": outcome.cost,
        "lower_bound": outcome.cost if choice.selection.proven else min(choice.selection.bound, outcome.cost),
        "optimal": choice.optimal,
        "selected": site.sensors.ids[outcome.chosen].tolist(),
        "perimeter_m": asked,
        "uncovered_m": outcome.failure.uncovered,
        "given_up_m": asked - kept,
        "area_kept": outcome.shape.area_kept(site.projection) if len(site.perimeter.polygons) else None,
        "crs": site.projection.name,
        "warnings": [*outcome.state.warnings, *outcome.shape.warnings, *choice.notes],
        **site.sensors.reading.plain(),
    }
    if len(site.zones):
        summary["exempt_m"] = float(outcome.watch.exempt.lengths.sum())
    if site.readings:
        summary["other_inputs"] = {name: reading.plain() for name, reading in site.readings.items()}
    if choice.length_bound is not None:
        summary["length_bound_m"] = choice.length_bound
    options, terrain = outcome.state.options.plain(), site.ground.terrain if site.ground else None
    layers = _Layers(outcome, layers_with(options))
    names = tuple(dict.fromkeys(path.name for path in site.paths if not path.name.endswith(".aux.xml")))
    about = About(site.outline.name or UNTITLED, date.today().isoformat(), names)
    return Record(
        summary,
        layers,
        options,
        site.projection,
        len(site.sensors),
        site.paths,
        terrain=terrain,
        about=about,
        profiles=layers.profiles,
        handing_over=HandingOver(outcome),
    )


class _Layers(Mapping[str, geopandas.GeoDataFrame]):
    """Each layer of the table is built by the method of its name.

    Under several winds, `arcs` and `footprints` have a row for each, told apart by a `wind` column.
    """

    def __init__(self, outcome: Outcome, names: Iterable[str]) -> None:
        self._outcome, self._scene, self._sensors = outcome, outcome.state, outcome.sensors
        self._projection = outcome.state.site.projection
        self._built: dict[str, geopandas.GeoDataFrame | None] = dict.fromkeys(names)
        self._profiles: list[Profile] | None = None

    def __getitem__(self, name: str) -> geopandas.GeoDataFrame:
        if self._built[name] is None:
            self._built[name] = getattr(self, name)()
        return self._built[name]

    def __contains__(self, name: object) -> bool:
        return name in self._built

    def __iter__(self) -> Iterator[str]:
        return iter(self._built)

    def __len__(self) -> int:
        return len(self._built)

    def selected(self) -> geopandas.GeoDataFrame:
        """Under several winds, `covers_m` is the least and `sole_m` the most of any."""
        chosen, count, views = self._outcome.chosen, len(self._sensors), self._outcome.watch.views
        covers = np.min([np.bincount(view.owner, view.end - view.start, count) for view in views], axis=0)
        sole = np.max([np.bincount(view.owner, self._sole_lengths(view), count) for view in views], axis=0)
        columns = {"cost": self._sensors.cost[chosen], "covers_m": covers[chosen] * 1.0, "sole_m": sole[chosen] * 1.0}
        columns |= {"slack_deg": self._outcome.slack.turn, "slack_m": self._outcome.slack.range}
        if installation := self._outcome.installation:
            columns |= design_columns(as_listed(self._sensors, self._scene.options), chosen, installation.equipment)
        return sensor_rows(self._sensors, chosen, columns)

    def spare(self) -> geopandas.GeoDataFrame:
        """A design's has the candidates that the advice for its gaps names, too."""
        others = ~self._outcome.chosen
        role = np.where(self._scene.usable[others], "tracking", "offline").astype(object)
        if installation := self._outcome.installation:
            return spare_layer(installation, others, role, self["gaps"]["nearest_id"].dropna())
        return sensor_rows(self._sensors, others, {"role": role})

    def arcs(self) -> geopandas.GeoDataFrame:
        """A stretch across a ring's start is one row, whose `end_m` runs on past the ring's length."""
        boundary, frames = self._outcome.guarded.boundary, []
        for view in self._outcome.watch.views:
            kept, start, end = rounded_over_seams(view.owner, view.start, view.end, boundary.axis)
            columns = {"sensor_id": self._sensors.ids[view.owner[kept]]}
            frames.append(stretch_rows("arcs", columns, start, end, boundary, self._projection))
        return for_each_wind(frames, self._scene.options.wind)

    def footprints(self) -> geopandas.GeoDataFrame:
        """Drawn just inside the true rims, so that no ground shown is unseen."""
        chosen = self._outcome.chosen
        shapes = (footprint_shapes(self._sensors, one, chosen) for one in self._scene.footprints)
        frames = [frame_of({"sensor_id": self._sensors.ids[chosen]}, one, self._projection) for one in shapes]
        return for_each_wind(frames, self._scene.options.wind)

    def perimeter(self) -> geopandas.GeoDataFrame:
        return perimeter_layer(self._outcome.shape, self._scene.site.outline, self._scene.options)

    def gaps(self) -> geopandas.GeoDataFrame:
        return gaps_layer(*self._outcome.explained)

    def profiles(self) -> list[Profile]:
        if self._profiles is None:
            self._profiles = profiles_of(*self._outcome.explained, self["gaps"])
        return self._profiles

    def lost(self) -> geopandas.GeoDataFrame:
        return lost_layer(self._outcome.shape, self._projection)

    def obstacles(self) -> geopandas.GeoDataFrame:
        """Those around the site, since the input may hold a whole county. `height_m` is empty for the too tall."""
        ground = self._scene.site.ground
        if ground is None:
            return empty_layer("obstacles", self._projection.user_crs)
        near = shapely.intersects(ground.obstacles.shapes, obstacle_window(self._scene))
        blocking = set(self["gaps"]["blocked_by"].dropna())
        if blocking:
            near |= np.array([label in blocking for label in ground.obstacles.labels], bool)
        height = ground.obstacles.height[near]
        columns = {"label": ground.obstacles.labels[near], "height_m": np.where(np.isinf(height), np.nan, height)}
        return frame_of(columns, self._projection.to_user(ground.obstacles.shapes[near]), self._projection)

    def mounts(self) -> geopandas.GeoDataFrame:
        if self._outcome.installation is None:
            return empty_layer("mounts", self._projection.user_crs)
        return mounts_layer(self._sensors, self._outcome.chosen, self._outcome.installation.equipment)

    def band(self) -> geopandas.GeoDataFrame:
        return band_layer(self._scene.asked.watch.specification.band, self._outcome.watch, self._projection)

    def zones(self) -> geopandas.GeoDataFrame:
        zoning = self._scene.asked.watch.specification.zoning
        if zoning is None:
            return empty_layer("zones", self._projection.user_crs)
        return zones_layer(zoning, self._outcome.watch.gaps, self._scene.asked.boundary, self._projection)

    def _sole_lengths(self, view: Stretches) -> Floats:
        pieces = pieces_under(view, self._outcome.guarded.boundary.axis)
        alone = np.append(0, np.cumsum((pieces.end - pieces.start) * (pieces.depth == 1)))
        sole: Floats = alone[np.searchsorted(pieces.start, view.end)] - alone[np.searchsorted(pieces.start, view.start)]
        return sole
