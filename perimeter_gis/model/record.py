"""The plain record of a plan. It is all that an export needs, and all that a saved plan holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely

from ..basics.arrays import Objects, Points, as_points, as_xy
from ..basics.geometries import LINE, drawable, only, parts_of, segments_of
from ..crs.projection import Projection
from ..crs.systems import full_turn
from ..version import __version__
from ..wind import Wind, as_winds
from .display.handover import Handover
from .ground import Heights
from .layers import LAYERS
from .origins.provenance import About, Profile
from .origins.snapshot import Snapshot

FORMAT_VERSION = 1


def _nothing_handed_over(record: Record) -> Handover:
    return Handover()


@dataclass(frozen=True)
class Record:
    """`summary` and `options` are as JSON holds them, and `layers` are in the user's CRS.

    `inputs` are the files that the plan came from, which no output may overwrite. The `terrain` is only a
    backdrop, and is not saved. `profiles` are worked out when they are first wanted. A plan gets its `snapshot`
    when it is saved, and those of earlier releases have none. `obstacles_within` and `files` go into that, where
    the plan's inputs did not come straight from their files.
    """

    summary: Mapping[str, Any]
    layers: Mapping[str, geopandas.GeoDataFrame]
    options: Mapping[str, Any]
    projection: Projection
    sensor_count: int
    inputs: tuple[Path, ...]
    made_with: str = f"perimeter-gis {__version__}"
    terrain: Heights | None = None
    about: About = field(default_factory=About)
    profiles: Callable[[], Sequence[Profile]] = tuple
    snapshot: Snapshot | None = None
    obstacles_within: shapely.Polygon | None = None
    files: Mapping[str, list[str]] = field(default_factory=dict)
    handing_over: Callable[[Record], Handover] = _nothing_handed_over

    @property
    def handover(self) -> Handover:
        """What an installer needs. It is not saved, and is worked out only for the files that show it."""
        return self.handing_over(self)

    def titled(self, title: str | None) -> Record:
        """The same plan under another title, if one is given."""
        words = " ".join(str("" if title is None else title).split())
        return replace(self, about=replace(self.about, title=words)) if words else self

    @property
    def status(self) -> str:
        """One of "covered", "shrunk" and "partial"."""
        return str(self.summary["status"])

    @property
    def winds(self) -> tuple[Wind, ...]:
        """The winds that the plan holds under."""
        return as_winds(self.options.get("wind"))

    @property
    def redundancy(self) -> int:
        """How many sensors were wanted at every point, unless a zone has its own number."""
        return int(self.options.get("redundancy", 1))

    @property
    def exempt_m(self) -> float:
        """The length that needs no watch."""
        return float(self.summary.get("exempt_m", 0))

    @property
    def is_design(self) -> bool:
        """Whether the sensors were chosen from a catalogue."""
        return "mounts" in self.layers

    @cached_property
    def bearings(self) -> Points:
        """The way that each of a design's chosen sensors faces, as a unit vector of the working plane, or zero."""
        sensors, at = self.layers["selected"], as_points(shapely.get_coordinates(self.on_plane("selected")))
        if not self.is_design or sensors.empty:
            return np.zeros(len(sensors), complex)
        east, _ = self.projection.local_axes(at, np.ones(len(at)))
        turn = np.exp(-1j * np.radians(np.nan_to_num(sensors["azimuth"].to_numpy(float))))
        return np.asarray(1j * turn * east / np.abs(east) * (sensors["fov"].to_numpy(float) < 360))

    @cached_property
    def bill(self) -> pandas.DataFrame:
        """A row for each model, each price of a mount, and each cost of a sensor that is there already."""
        sensors, mounts = self.layers["selected"], self.layer("mounts")
        models = sensors["model"] if self.is_design else pandas.Series(None, sensors.index, dtype=object)
        items = [*sorted(zip(models.dropna(), sensors["cost"][models.notna()], strict=True))]
        items += [("mount", cost) for cost in sorted(mounts["cost"])]
        items += [("existing sensor", cost) for cost in sorted(sensors["cost"][models.isna()])]
        rows = [(item, count, cost, count * cost) for (item, cost), count in Counter(items).items()]
        kinds = {"item": object, "count": int, "unit_cost": float, "total": float}
        return pandas.DataFrame(rows, columns=list(kinds)).astype(kinds)

    @cached_property
    def asked(self) -> Objects:
        """The perimeter as it was asked for, on the working plane: what is guarded, and what shrinking gave up."""
        given_up = self.on_plane("lost")[(self.layers["lost"]["reason"] == "shrunk").to_numpy(dtype=bool)]
        return np.concatenate([self.on_plane("perimeter"), given_up])

    def stored(self, **more: Any) -> dict[str, Any]:
        """The summary as files hold it, with what it takes to tell how it came about."""
        profiles = self.profiles()
        return {
            **self.summary,
            **more,
            "about": asdict(self.about),
            **({"profiles": [one.plain() for one in profiles]} if profiles else {}),
            "format_version": FORMAT_VERSION,
            "made_with": self.made_with,
            "options": self.options,
            **({"snapshot": self.snapshot.plain()} if self.snapshot else {}),
        }

    def layer(self, name: str) -> geopandas.GeoDataFrame:
        """A layer, or an empty one if this plan has none of that name."""
        return self.layers[name] if name in self.layers else empty_layer(name, self.projection.user_crs)

    def on_plane(self, name: str) -> Objects:
        """A layer's geometry in metres, where no antimeridian or pole tears it. Each sensor is a point."""
        if LAYERS[name].geometry == "Point":
            at = self.projection.points_to_metres(self.positions(name), self.projection.user_crs)
            return np.asarray(shapely.points(as_xy(at)))
        return self.to_plane(self.layer(name))

    def to_plane(self, layer: geopandas.GeoDataFrame) -> Objects:
        """The geometry of any layer of the plan, in metres."""
        shapes, projection = drawable(shapely.force_2d(np.asarray(layer.geometry.array))), self.projection
        west, _, east, _ = shapely.bounds(shapes).T
        # A shape that goes round a pole jumps in longitude, and only its vertices can be trusted.
        jumps = east - west > (full_turn(projection.user_crs) or np.inf) / 2
        moved = projection.to_metres(only(shapes, ~jumps), projection.user_crs)
        moved[jumps] = self._vertex_for_vertex(shapes[jumps])
        return np.where(shapely.is_missing(moved), shapely.Polygon(), moved)

    def vertices_on_plane(self, name: str) -> Objects:
        """A layer that was drawn on the working plane, back there with no vertex added."""
        return self._vertex_for_vertex(drawable(np.asarray(self.layer(name).geometry.array)))

    def _vertex_for_vertex(self, shapes: Objects) -> Objects:
        crs = self.projection.user_crs
        return np.asarray(
            shapely.transform(shapes, lambda xy: as_xy(self.projection.points_to_metres(as_points(xy), crs)))
        )

    def positions(self, name: str) -> Points:
        """Where each sensor of a layer stands, in the user's CRS; for a drawn footprint, a point within it."""
        shapes = drawable(np.asarray(self.layer(name).geometry.array))
        drawn = shapely.get_type_id(shapes) > shapely.GeometryType.POINT
        shapes[drawn] = shapely.point_on_surface(shapes[drawn])
        at = np.full(len(shapes), complex(np.inf, np.inf))
        at[~shapely.is_missing(shapes)] = as_points(shapely.get_coordinates(shapes))
        return at

    def length_of(self, shapes: Objects) -> float:
        """The metres of all rings and lines of some shapes of the working plane."""
        lines = np.concatenate([shapely.get_rings(shapely.get_parts(shapes)), parts_of(shapes, LINE)])
        return float(self.projection.lengths(*segments_of(lines)[:2]).sum())


def empty_layer(name: str, crs: Any) -> geopandas.GeoDataFrame:
    """A layer with its columns and no rows."""
    columns: dict[str, Objects] = {column: np.empty(0, kind) for column, kind in LAYERS[name].columns.items()}
    return geopandas.GeoDataFrame({**columns, "geometry": geopandas.array.from_shapely([], crs=crs)})
