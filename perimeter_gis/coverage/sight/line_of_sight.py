"""Which stretches of a perimeter are hidden from which sensor, and by what."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial, reduce

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy, expand_ranges, run_edges, slices_of
from ...basics.geometries import segment_lines
from ...basics.limits import check_count
from ...basics.progress import Progress
from ...basics.wording import listed
from ...crs.projection import OFF_THE_MAP
from ...model.ground import Ground
from ...model.options import Options
from ...model.sensors import Sensors
from ...model.site import Perimeter
from ...solver.stretches import Stretches, common, merged, overlaps, stacked
from ..boundary import Boundary
from ..footprints.kind import not_empty, where_positive
from ..footprints.polygons import Polygons
from .blockers import DEEPEST_M, Blockers, shadows_of
from .curtains import ON_A_LINE, TOUCH, Fan, Meeting, Pairing, Spans
from .ground_mesh import GroundMesh
from .hidden_stretches import NO_DATA, SURFACE, TERRAIN, HiddenStretches
from .slivers import THINNEST_M, without_slivers

__all__ = ["NO_DATA", "SURFACE", "TERRAIN", "HiddenStretches", "LineOfSight"]

MOST_PIECES = 1_000_000_000
"""Pieces of perimeter, each within one triangle of the terrain, counted once for every sensor in range."""

MOST_CELLS = 4_000_000_000
"""Cells between one sensor and one stretch."""

_EARTH_RADIUS_M = 6_371_000.0
_PIECES_AT_ONCE = 40_000
_PIECES_FOR_AN_EYE = 60


@dataclass(frozen=True)
class _Course:
    """Targets along a perimeter: straight pieces in space, in order, and the chainage that each holds."""

    held: Stretches
    start: Points
    end: Points
    start_z: Floats
    end_z: Floats

    def parts(self, piece: Ints, low: Floats, high: Floats) -> _Course:
        """From a share of each piece to another."""
        pairs = (self.held.start, self.held.end), (self.start, self.end), (self.start_z, self.end_z)
        at, until, *others = (
            one[piece] + share * (other - one)[piece] for one, other in pairs for share in (low, high)
        )
        return _Course(Stretches(self.held.owner[piece], at, until), *others)

    def between(self, wanted: Stretches) -> tuple[Ints, _Course]:
        """The parts within some stretches, and the stretch of each."""
        stretch, piece, start, end = overlaps(wanted.unowned(), self.held)
        real = np.flatnonzero(end - start > 1e-7)
        piece, at, length = piece[real], self.held.start[piece[real]], self.held.lengths[piece[real]]
        return stretch[real], self.parts(piece, (start[real] - at) / length, (end[real] - at) / length)

    def under(self, start_top: Floats, end_top: Floats) -> tuple[Ints, Stretches]:
        """The pieces that pass below a top, and where."""
        depth = np.nan_to_num(np.stack([start_top - self.start_z, end_top - self.end_z]) - TOUCH, nan=-1)
        low, high = where_positive(depth[0], depth[1] - depth[0])
        piece, low, high = not_empty((np.arange(len(low)), np.maximum(low, 0), np.minimum(high, 1)))
        return piece, self.parts(piece, low, high).held


class LineOfSight:
    """The ground of one site, and its sensors' eyes. `sensors` are as given, but with those on a wall moved onto it."""

    def __init__(self, ground: Ground, sensors: Sensors, perimeter: Perimeter | None, options: Options) -> None:
        self.warnings: list[str] = []
        near = complex(*np.median(as_xy(sensors.position), axis=0))
        self.terrain = GroundMesh(ground.terrain, near) if ground.terrain else None
        self.surface = GroundMesh(ground.surface, near, self.level) if ground.surface else None
        self.fall = (1 - options.refraction) / (2 * _EARTH_RADIUS_M) if ground.terrain else 0.0
        self.target_height, obstacles = options.target_height, ground.obstacles
        if len(obstacles) and perimeter is not None:
            obstacles, cut = without_slivers(obstacles, perimeter)
            self._warn(
                ground.obstacles.labels[cut],
                f"The perimeter cuts slivers under {THINNEST_M} m thick from obstacles, which were dropped",
            )
        self.blockers = Blockers(obstacles, self.terrain) if len(obstacles) else None
        self.applies: Bools = shapely.is_missing(sensors.polygons)
        """Which sensors have a line of sight. A drawn footprint is taken as given."""
        self._place(sensors)
        self.drawn: dict[int, tuple[float, shapely.Geometry]] = {}
        """The shadows that have been drawn, by sensor, each with its reach."""

    def among(self, rows: Ints, sensors: Sensors) -> LineOfSight:
        """The same ground for other sensors, which stand where some of these do. It has no warnings of its own."""
        other = copy.copy(self)
        other.warnings, other.drawn, other.applies = [], {}, self.applies[rows]
        other._place(sensors)
        other.warnings = []
        return other

    def level(self, points: Points) -> Floats:
        """The height of the ground; NaN where it is unknown."""
        return self.terrain.level(points) if self.terrain else np.zeros(len(points))

    def label(self, blocker: int) -> str | None:
        """What to call a blocker."""
        if blocker >= 0 and self.blockers:
            return str(self.blockers.obstacles.labels[blocker])
        return {TERRAIN: "terrain", SURFACE: "surface"}.get(blocker)

    def eyes(self, sensor: Ints, lift: Floats | float = 0.0) -> tuple[Points, Floats, Bools]:
        """Where sensors' eyes are when raised by `lift`, in plan and in height, and whether they see at all."""
        clear = self._clear_z[sensor] + lift >= self._ceiling[sensor] - TOUCH
        position = np.where(clear, self._given[sensor], self.sensors.position[sensor])
        z = np.where(clear, self._clear_z[sensor], self._z[sensor]) + lift
        return position, z, ~np.isnan(z) & (clear | ~self._blind[sensor])

    def hidden(
        self, boundary: Boundary, wanted: Stretches, progress: Progress, lift: Floats | float = 0.0
    ) -> Iterator[HiddenStretches]:
        """The shadows on some stretches, a batch at a time. `wanted` is owned by sensors, and may be in any order.

        The owner of each shadow is the number of its stretch in `wanted`.
        """
        position, z, sees = self.eyes(wanted.owner, lift)
        numbered, applies = Stretches(np.arange(len(wanted)), wanted.start, wanted.end), self.applies[wanted.owner]
        blind = np.flatnonzero(applies & ~sees)
        yield HiddenStretches(numbered.where(blind), self._blinded_by[wanted.owner[blind]])
        order = np.flatnonzero(applies & sees)
        order = order[np.argsort(wanted.start[order])]
        batches = slices_of(
            self._work(boundary, wanted.where(order), position[order]) + _PIECES_FOR_AN_EYE, _PIECES_AT_ONCE
        )
        for done, batch in enumerate(order[some] for some in batches):
            progress.advance(done / len(batches))
            found = self._batch(boundary, wanted.where(batch), position[batch], z[batch], progress)
            yield replace(found, stretches=replace(found.stretches, owner=batch[found.stretches.owner]))

    def buried(self, boundary: Boundary, wanted: Stretches) -> HiddenStretches:
        """Where no sensor could see a target: within a solid, under the surface, or on unknown ground."""
        return self._course(boundary, wanted)[1]

    def _place(self, sensors: Sensors) -> None:
        # The raster is not read under sensors that reach nothing, such as those a continent away.
        self._given, real = (
            sensors.position,
            np.flatnonzero(self.applies & (np.abs(sensors.position) < OFF_THE_MAP / 1e3)),
        )
        self._clear_z, self._ceiling = np.full(len(sensors), np.nan), np.full(len(sensors), -np.inf)
        self._clear_z[real] = self.level(sensors.position[real]) + sensors.height[real]
        position, self._blinded_by = sensors.position.copy(), np.full(len(sensors), NO_DATA)
        if self.blockers:
            position[real], self._ceiling[real], solid = self.blockers.way_out(position[real], self._clear_z[real])
            self._blinded_by[real[solid >= 0]] = solid[solid >= 0]
        self._blind = np.abs(position - sensors.position) > DEEPEST_M + TOUCH
        position[self._blind] = sensors.position[self._blind]
        moved, self._z = position != sensors.position, self._clear_z.copy()
        self._z[moved] = self.level(position[moved]) + sensors.height[moved]
        self._warn(sensors.ids[moved], "Sensors just inside a solid were taken as on its nearest wall")
        self._warn(sensors.ids[self._blind], "Sensors deep inside a solid, and below its roof, see nothing")
        if self.surface:
            top = self.surface.level(position[real])
            under = top - TOUCH > self._z[real]
            self._ceiling[real[under]] = np.maximum(self._ceiling[real[under]], top[under])
            self._blind[real[under]], self._blinded_by[real[under]] = True, SURFACE
            self._warn(sensors.ids[real[under]], "Sensors under the `surface` see nothing")
        self._warn(
            sensors.ids[self.applies & np.isnan(self._z)],
            "Sensors on ground that `terrain` lacks see nothing, unless `terrain_fill` is given",
        )
        self.sensors = replace(sensors, position=position) if moved.any() else sensors

    def _warn(self, names: Objects, what: str) -> None:
        self.warnings += [f"{what}: {listed(list(dict.fromkeys(names)))}."] if len(names) else []

    def _work(self, boundary: Boundary, wanted: Stretches, eyes: Points) -> Floats:
        """About how many pieces each stretch will have. A job that is too large is refused here."""
        pieces: Floats = np.searchsorted(boundary.at, wanted.end) - np.searchsorted(boundary.at, wanted.start) + 1.0
        for relief in filter(None, (self.terrain, self.surface)):
            pieces += 3 * wanted.lengths / relief.cell
            far = np.abs(boundary.points_at((wanted.start + wanted.end) / 2) - eyes)
            cure = "Check the range and its unit, use a coarser raster, or solve the site in parts."
            cells = np.minimum(wanted.lengths / 2, 4 * far) * far / relief.cell**2
            check_count(
                "The ground between a sensor and the perimeter", int(cells.max(initial=0)), MOST_CELLS, "cells", cure
            )
            check_count(
                "The perimeter, once for each sensor in range,",
                int(pieces.sum()),
                MOST_PIECES,
                "pieces on the raster",
                cure,
            )
        return pieces

    def _course(self, boundary: Boundary, wanted: Stretches) -> tuple[_Course, HiddenStretches]:
        """The targets that can be seen along some stretches, and where they are buried."""
        first, stop = (
            np.searchsorted(boundary.until, wanted.start.min()),
            np.searchsorted(boundary.at, wanted.end.max()),
        )
        some = slice(first, stop)
        level = np.full(stop - first, self.target_height)
        held = Stretches(np.zeros(stop - first, int), boundary.at[some], boundary.until[some])
        _, flat = _Course(held, boundary.start[some], boundary.end[some], level, level).between(
            merged(*stacked([wanted.unowned()]))
        )
        course, buried = flat, []
        if self.terrain:
            ground = self.terrain.profile(flat.start, flat.end)
            course = flat.parts(ground.segment, ground.low, ground.high)
            course = replace(course, start_z=course.start_z + ground.low_z, end_z=course.end_z + ground.high_z)
            unknown = np.isnan(course.start_z + course.end_z)
            buried.append(HiddenStretches(course.held.where(unknown), np.full(unknown.sum(), NO_DATA)))
            known = np.flatnonzero(~unknown)
            course = course.parts(known, np.array(0), np.array(1))
        if self.surface:
            top = self.surface.profile(course.start, course.end)
            _, under = course.parts(top.segment, top.low, top.high).under(top.low_z, top.high_z)
            buried.append(HiddenStretches(under, np.full(len(under), SURFACE)))
        if self.blockers:
            buried.append(self._inside(self.blockers, flat, course))
        return course, HiddenStretches.of(buried)

    def _inside(self, blockers: Blockers, flat: _Course, course: _Course) -> HiddenStretches:
        """A target is inside if there is a solid just to its left and one just to its right."""
        piece, solid = blockers.solids_at(segment_lines(flat.start, flat.end), ON_A_LINE)
        if not len(piece):
            return HiddenStretches.of([])
        shapes, sides = Polygons.of(blockers.obstacles.shapes[solid]), []
        aside = ON_A_LINE * 1j * (flat.end - flat.start)[piece] / np.abs(flat.end - flat.start)[piece]
        # In a sharp corner the other wall is near too, and only a closer look shows the room between.
        for shift in aside * np.array([[1], [-1], [1e-4], [-1e-4]]):
            pair, low, high = shapes.clip(np.arange(len(piece)), flat.start[piece] + shift, flat.end[piece] + shift)
            stretch, within = course.between(flat.parts(piece[pair], low, high).held)
            roof = blockers.roofs(solid[pair[stretch]])
            part, under = within.under(roof, roof)
            sides.append(HiddenStretches(under, solid[pair[stretch[part]]]))
        return sides[0].within(reduce(common, (side.merged() for side in sides[1:])))

    def _batch(
        self, boundary: Boundary, wanted: Stretches, eyes: Points, eye_z: Floats, progress: Progress
    ) -> HiddenStretches:
        course, buried = self._course(boundary, wanted)
        numbered = Stretches(np.arange(len(wanted)), wanted.start, wanted.end)
        found = []
        for blocker in np.unique(buried.blocker):
            stretch, _, start, end = overlaps(numbered.unowned(), buried.where(buried.blocker == blocker).merged())
            found.append(HiddenStretches(Stretches(stretch, start, end), np.full(len(stretch), blocker)))
        eye, pieces = course.between(wanted)
        if not len(eye):
            return HiddenStretches.of(found)
        eye, pieces = _split_at_the_eyes(eye, pieces, eyes)
        start, end = pieces.start - eyes[eye], pieces.end - eyes[eye]
        start_z, end_z = (
            z - eye_z[eye] - self.fall * (at.real**2 + at.imag**2)
            for z, at in ((pieces.start_z, start), (pieces.end_z, end))
        )
        targets = Spans(eye, start, end, start_z, end_z)
        fan, pairing, boxes = cache(partial(Fan, targets, len(eyes))), Pairing(targets), _boxes(targets, len(eyes))

        def on_the_perimeter(target: Ints, low: Floats, high: Floats) -> Stretches:
            at, length = pieces.held.start[target], pieces.held.end[target] - pieces.held.start[target]
            return Stretches(eye[target], at + low * length, at + high * length)

        for relief, blocker in ((self.terrain, TERRAIN), (self.surface, SURFACE)):
            for edges, is_rim in relief.edges(eyes, eye_z, boxes, fan(), self.fall) if relief else ():
                progress.tick()
                for edge, target in pairing.pairs(edges):
                    curtains = edges[edge]
                    pair, low, high = Meeting.of(curtains, targets[target]).shadows(curtains)
                    hidden = merged(*stacked([on_the_perimeter(target[pair], low, high)]))
                    found.append(HiddenStretches(hidden, np.full(len(hidden), NO_DATA if is_rim else blocker)))
        if self.blockers:
            by_side: dict[int, list[HiddenStretches]] = {0: found, 1: [], -1: []}
            for target, low, high, obstacle, side in shadows_of(
                self.blockers.edges(eyes, eye_z, boxes, fan, self.fall), targets, pairing
            ):
                progress.tick()
                shadows = HiddenStretches(on_the_perimeter(target, low, high), obstacle)
                for which, parts in by_side.items():
                    parts.append(shadows.where(side == which))
            found.append(HiddenStretches.of(by_side[1]).within(HiddenStretches.of(by_side[-1]).merged()))
        return HiddenStretches.of(found)


def _split_at_the_eyes(eye: Ints, pieces: _Course, eyes: Points) -> tuple[Ints, _Course]:
    """A piece that passes through its eye leads away from it in two directions."""
    step = pieces.end - pieces.start
    foot, clear = (eyes[eye] - pieces.start) / step, 1e-6 / np.abs(step)
    through = (np.abs(foot.imag) * np.abs(step) <= ON_A_LINE) & (foot.real > clear) & (foot.real < 1 - clear)
    if not through.any():
        return eye, pieces
    piece, half = expand_ranges(np.zeros(len(eye), int), 1 + through)
    middle = np.where(through, foot.real, 1)[piece]
    return eye[piece], pieces.parts(piece, np.where(half == 1, middle, 0), np.where(half == 1, 1, middle))


def _boxes(targets: Spans, eyes: int) -> Floats:
    """For each eye, the box around it and its targets, relative to it."""
    boxes, (first, _) = np.zeros((eyes, 4)), run_edges(np.diff(targets.eye, prepend=-1) == 0)
    for pick, columns in ((np.minimum, slice(2)), (np.maximum, slice(2, 4))):
        boxes[targets.eye[first], columns] = pick(
            pick.reduceat(pick(as_xy(targets.start), as_xy(targets.end)), first), 0
        )
    return boxes
