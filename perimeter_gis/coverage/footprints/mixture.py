"""Every sensor's footprint, of whatever kind, behind one face."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_points, as_xy
from ...basics.geometries import polygonal, polygons_of
from ...model.options import Options
from ...model.sensors import Sensors
from ...wind import Wind
from ..optics.cameras import Cameras, has_optics
from ..optics.drawn_optics import within_optics
from ..sight.drawn_shadows import drawn_shadow
from ..sight.line_of_sight import LineOfSight
from .ellipses import Ellipses
from .kind import Kind, Shares, together
from .polygons import Polygons, Traced, error_on_the_plane
from .sectors import Sectors

_LARGEST_IGNORED_BEND = 3e-5
_SIDES_OF_A_TRACING = 720


@dataclass(frozen=True)
class Footprints:
    """Sensor i stands at `position[i]`, and its footprint is one of `kinds[kind[i]]`, which are in the same order.

    Footprint i belongs to the sensor `number[i]` of the `sight` and the `cameras`, if there are any. Outlines have its
    shadows, and what is beyond its optics, cut out. Clipping leaves those to the later tests of `watch`.

    Whatever is not described here means what it does in `Kind`.
    """

    position: Points
    kinds: tuple[Kind, ...]
    kind: Ints
    number: Ints
    sight: LineOfSight | None = None
    cameras: Cameras | None = None
    is_cut_as_drawn: bool = False

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, which: Ints | Bools) -> Footprints:
        """Some of the footprints, numbered anew."""
        kind = self.kind[which]
        slot = self._slot[which]
        kinds = tuple(shapes[slot[kind == number]] for number, shapes in enumerate(self.kinds))
        return replace(self, position=self.position[which], kinds=kinds, kind=kind, number=self.number[which])

    @cached_property
    def centre(self) -> Points:
        return self._gathered(lambda shapes: shapes.centre)

    @cached_property
    def radius(self) -> Floats:
        return self._gathered(lambda shapes: shapes.radius)

    @cached_property
    def width(self) -> Floats:
        return self._gathered(lambda shapes: shapes.width)

    @cached_property
    def growth(self) -> Floats:
        return self._gathered(lambda shapes: shapes.growth)

    @cached_property
    def sees_something(self) -> Bools:
        return self._gathered(lambda shapes: shapes.sees_something)

    @cached_property
    def is_convex(self) -> Bools:
        return self._gathered(lambda shapes: shapes.is_convex)

    @property
    def is_drawn_roughly(self) -> bool:
        """Whether outlines may show a little ground as seen that is not."""
        return self.sight is not None or self.cameras is not None

    def clip(self, which: Ints, start: Points, end: Points) -> Shares:
        if len(self.kinds) == 1:
            return self.kinds[0].clip(which, start, end)
        parts = [(which[:0], np.empty(0), np.empty(0))]
        for shapes, pairs, slot in self._by_kind(which):
            pair, low, high = shapes.clip(slot, start[pairs], end[pairs])
            parts.append((pairs[pair], low, high))
        return together(*parts)

    def against_discs(self, which: Ints, centre: Points, radius: Floats) -> tuple[Bools, Bools]:
        if len(self.kinds) == 1:
            return self.kinds[0].against_discs(which, centre, radius)
        holds, meets = np.empty((2, len(which)), bool)
        for shapes, pairs, slot in self._by_kind(which):
            holds[pairs], meets[pairs] = shapes.against_discs(slot, centre[pairs], radius[pairs])
        return holds, meets

    def added_range(self, which: Ints, path: Points) -> Floats:
        extra = np.empty(len(which))
        for shapes, pairs, slot in self._by_kind(which):
            extra[pairs] = shapes.added_range(slot, path)
        return extra

    def outlines(self, sides: int) -> Objects:
        outlines = np.full(len(self), shapely.Polygon())
        real = np.flatnonzero(self.sees_something)
        for shapes, rows, slot in self._by_kind(real):
            outlines[real[rows]] = shapes[slot].outlines(sides)
        return self._as_seen(outlines, np.zeros(len(self)))

    def eroded(self, margin: Floats, sides: int) -> Footprints:
        kinds = (shapes.eroded(margin[self.kind == number], sides) for number, shapes in enumerate(self.kinds))
        smaller = replace(self, kinds=tuple(kinds), is_cut_as_drawn=True)
        if not self.is_drawn_roughly or self.is_cut_as_drawn:
            return smaller
        lit = Polygons.of(self._as_seen(smaller.outlines(sides), margin))
        return replace(smaller, kinds=(lit,), kind=np.zeros_like(self.kind))

    def _as_seen(self, outlines: Objects, margin: Floats) -> Objects:
        if not self.is_drawn_roughly or self.is_cut_as_drawn:
            return outlines
        reach = np.abs(self.centre - self.position) + self.radius
        if self.cameras:
            outlines = within_optics(outlines, self.cameras, self.number, reach, margin)
        if self.sight is None:
            return outlines
        for row in np.flatnonzero(self.sight.applies[self.number] & self.sees_something):
            shadow = drawn_shadow(self.sight, int(self.number[row]), float(reach[row]))
            lit = polygons_of(outlines[row].difference(shadow.buffer(margin[row], 2) if margin[row] else shadow))
            lit = lit[shapely.area(lit) > 1e-4 * shapely.length(lit)]
            outlines[row] = lit[0] if len(lit) == 1 else polygonal(lit)
        return outlines

    @cached_property
    def _slot(self) -> Ints:
        return self._gathered(lambda shapes: np.arange(len(shapes.radius)))

    def _gathered(self, measure: Callable[[Kind], Floats]) -> Floats:
        """One measure of every footprint, in the order of the sensors."""
        if len(self.kinds) == 1:
            return measure(self.kinds[0])
        by_kind = np.concatenate([measure(shapes) for shapes in self.kinds])
        values = np.empty_like(by_kind)
        values[np.argsort(self.kind, kind="stable")] = by_kind
        return values

    def _by_kind(self, which: Ints) -> Iterator[tuple[Kind, Ints, Ints]]:
        """Each kind, the places in `which` that are of it, and their numbers within the kind."""
        kind = self.kind[which]
        for number, shapes in enumerate(self.kinds):
            if len(places := np.flatnonzero(kind == number)):
                yield shapes, places, self._slot[which[places]]


def footprints_in_each_wind(sensors: Sensors, sight: LineOfSight | None, options: Options) -> tuple[Footprints, ...]:
    """Every sensor's footprint under each wind of some options, with all that the later tests need."""
    sensors = sight.sensors if sight else sensors
    needs_cameras = has_optics(sensors) or options.catalogue is not None or options.zone_details
    cameras = Cameras.of(sensors, sight, options) if needs_cameras else None
    return tuple(replace(footprints_of(sensors, wind, sight), cameras=cameras) for wind in options.wind or [None])


def footprints_of(sensors: Sensors, wind: Wind | None, sight: LineOfSight | None = None) -> Footprints:
    """Every sensor's footprint on the working plane."""
    sensors = sight.sensors if sight else sensors
    is_drawn = ~shapely.is_missing(sensors.polygons)
    is_cut = ((sensors.fov < 360) | (sensors.min_range > 0)) & ~is_drawn
    # An edge that was drawn along the fence still is, after both were reprojected.
    grace = 2 * sensors.projection.tolerance
    drawn = Polygons.of(sensors.polygons[is_drawn], grace, error_on_the_plane(sensors, is_drawn))
    parts: list[tuple[Ints, Kind]] = [(np.flatnonzero(is_drawn), drawn)]
    for flags, family in ((~is_drawn & ~is_cut, Ellipses), (is_cut, Sectors)):
        if len(rows := np.flatnonzero(flags)):
            on_the_ground = family.on_the_ground(sensors, slice(None) if flags.all() else rows, wind)
            parts += _on_the_plane(on_the_ground, sensors, rows)
    parts = [part for part in parts if len(part[0])] or parts
    kind = np.zeros(len(sensors), np.int8)
    for number, (rows, _) in enumerate(parts):
        kind[rows] = number
    return Footprints(sensors.position, tuple(shapes for _, shapes in parts), kind, np.arange(len(kind)), sight)


def _on_the_plane(ground: Ellipses, sensors: Sensors, rows: Ints) -> list[tuple[Ints, Kind]]:
    """Turned to true north and scaled to the projection. Shapes that it bends measurably are traced as polygons."""
    position = sensors.position[rows]
    has_a_direction = ground.rigid.any() or ground.gain.any() or not ground.is_circle.all()
    if sensors.projection.on_grid and not has_a_direction:
        return [(rows, replace(ground, centre=position, position=position))]
    east, bend = (axis[rows] for axis in sensors.local_axes)
    placed = ground.placed(position, east, bend)
    farthest = np.abs(ground.centre) + ground.radius
    is_bent = ~ground.is_circle & ground.sees_something & (np.abs(bend) * farthest > _LARGEST_IGNORED_BEND)
    if not is_bent.any():
        return [(rows, placed)]
    outlines = shapely.segmentize(ground[is_bent].outlines(_SIDES_OF_A_TRACING), ground.radius[is_bent] / 50)
    xy, outline = shapely.get_coordinates(outlines, return_index=True)
    owner = np.flatnonzero(is_bent)[outline]
    offset = as_points(xy)
    moved = position[owner] + east[owner] * offset / (1 - bend[owner] * offset)
    traced = Polygons.of(shapely.set_coordinates(outlines, as_xy(moved)))
    return [(rows[~is_bent], placed[~is_bent]), (rows[is_bent], Traced(**vars(traced), true=placed[is_bent]))]
