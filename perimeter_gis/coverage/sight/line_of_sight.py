"""Which stretches of a perimeter are hidden from which sensor, and by what."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...basics.arrays import Bools, Floats, Ints, Objects, Points, as_xy
from ...basics.progress import Progress
from ...basics.wording import listed
from ...model.ground import Ground
from ...model.options import Options
from ...model.sensors import Sensors
from ...model.site import Perimeter
from ...solver.stretches import Stretches
from ..boundary import Boundary
from .batches import batches_of
from .buried import Flank, buried_stretches, flanks_of
from .eye_view import View, Viewpoints
from .eyes import first_with_the_same_eye, place_eyes
from .hidden_stretches import NO_DATA, SURFACE, TERRAIN, HiddenStretches
from .obstacles.obstacle_index import ObstacleIndex
from .obstacles.obstacle_shadows import obstacle_shadows
from .obstacles.slivers import THINNEST_M, without_slivers
from .targets import TargetPieces, draped, target_pieces
from .terrain.ground_mesh import GroundMesh
from .terrain.ground_shadows import ground_shadows
from .terrain.target_strips import TargetStrips

__all__ = ["NO_DATA", "SURFACE", "TERRAIN", "HiddenStretches", "LineOfSight"]

_EARTH_RADIUS_M = 6_371_000.0


def fall_of_the_earth(options: Options) -> float:
    """At a distance d, the earth has fallen away from a line of sight by this times d**2."""
    return (1 - options.refraction) / (2 * _EARTH_RADIUS_M)


class LineOfSight:
    """The ground of one site, and its sensors' eyes."""

    sensors: Sensors
    """As given, but with those that are just inside a solid moved onto its wall."""
    same_eye: Ints
    """For each sensor, the first that has the same eye. Shadows are kept under that number."""
    position_error: Floats
    """Each sensor's, on the working plane."""

    def __init__(self, ground: Ground, sensors: Sensors, perimeter: Perimeter | None, options: Options) -> None:
        self.warnings: list[str] = []
        self.target_height = options.target_height
        self.fall = fall_of_the_earth(options) if ground.terrain else 0.0
        """At a distance d, the earth has fallen away by `fall` * d**2. Without terrain it is flat."""

        middle = complex(*np.median(as_xy(sensors.position), axis=0))
        self.terrain = GroundMesh(ground.terrain, middle) if ground.terrain else None
        self.surface = GroundMesh(ground.surface, middle, self.level) if ground.surface else None

        obstacles = ground.obstacles
        if len(obstacles) and perimeter is not None:
            obstacles, cut = without_slivers(obstacles, perimeter)
            self._warn(
                ground.obstacles.labels[cut],
                f"The perimeter cuts slivers under {THINNEST_M} m thick from obstacles, which were dropped",
            )
        self.blockers = ObstacleIndex(obstacles, self.terrain) if len(obstacles) else None

        self.applies: Bools = shapely.is_missing(sensors.polygons)
        """Which sensors have a line of sight. A drawn footprint is taken as given."""
        self.drawn: dict[int, tuple[float, shapely.Geometry]] = {}
        """The shadows that have been drawn, by `same_eye`, each with its reach."""
        self._place(sensors)
        self._warn_of_eyes()

    def among(self, rows: Ints, sensors: Sensors) -> LineOfSight:
        """The same ground for other sensors, which stand where some of these do. It has no warnings of its own."""
        other = copy.copy(self)
        other.warnings = []
        other.drawn = {}
        other.applies = self.applies[rows]
        other._place(sensors)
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
        return self._eyes.raised(sensor, lift)

    def hidden(
        self, boundary: Boundary, wanted: Stretches, progress: Progress, lift: Floats | float = 0.0
    ) -> Iterator[HiddenStretches]:
        """The hidden parts of some stretches, a batch at a time. `wanted` is owned by sensors, in any order.

        The owner of each hidden part is the number of its stretch in `wanted`.
        """
        position, z, sees = self.eyes(wanted.owner, lift)
        applies = self.applies[wanted.owner]
        blind = np.flatnonzero(applies & ~sees)
        unseen = Stretches(blind, wanted.start[blind], wanted.end[blind])
        yield HiddenStretches(unseen, self._eyes.blinded_by[wanted.owner[blind]])

        # In order of chainage, the stretches of a batch share their targets and their tiles of the raster.
        order = np.flatnonzero(applies & sees)
        order = order[np.argsort(wanted.start[order])]
        meshes = list(self._meshes.values())
        batches = batches_of(boundary, wanted.where(order), position[order], meshes, by_strips=not self.blockers)
        for done, some in enumerate(batches):
            progress.advance(done / len(batches))
            batch = order[some]
            eyes = Viewpoints(position[batch], z[batch], self.fall, self.position_error[wanted.owner[batch]])
            by_eye = Stretches(np.arange(len(batch)), wanted.start[batch], wanted.end[batch])
            found = []
            for hidden in self._hidden_from(eyes, boundary, by_eye):
                progress.tick()
                found.append(hidden)
            yield HiddenStretches.of(found).renumbered(batch)

    def buried(self, boundary: Boundary, wanted: Stretches) -> HiddenStretches:
        """Where no sensor could see a target: within a solid, under the surface, or on unknown ground."""
        _, pieces, flanks = self._targets(boundary, wanted)
        return buried_stretches(pieces, self.surface, flanks)

    @property
    def _meshes(self) -> dict[int, GroundMesh]:
        """The terrain and the surface, if given, by their numbers as blockers."""
        both = {TERRAIN: self.terrain, SURFACE: self.surface}
        return {blocker: mesh for blocker, mesh in both.items() if mesh is not None}

    def _targets(self, boundary: Boundary, wanted: Stretches) -> tuple[TargetPieces, TargetPieces, dict[int, Flank]]:
        """The targets along some stretches, over level ground and then over the terrain, and the solids beside them."""
        level = target_pieces(boundary, wanted, None, self.target_height)
        pieces = draped(level, self.terrain)
        return level, pieces, flanks_of(level, pieces.where(pieces.on_known_ground), self.blockers)

    def _hidden_from(self, eyes: Viewpoints, boundary: Boundary, wanted: Stretches) -> Iterator[HiddenStretches]:
        """The hidden parts of stretch i as eye i sees it, one cause after another."""
        level, pieces, flanks = self._targets(boundary, wanted)
        yield buried_stretches(pieces, self.surface, flanks).shared_out(wanted)
        known = pieces.where(pieces.on_known_ground)
        if not len(known):
            return
        if self._meshes:
            yield from ground_shadows(self._meshes, eyes, wanted, TargetStrips.of(level, known, self.fall))
        if self.blockers and len((view := View(eyes, wanted, known)).targets):
            yield from obstacle_shadows(self.blockers, flanks, view)

    def _place(self, sensors: Sensors) -> None:
        self._eyes = place_eyes(sensors, self.applies, self.level, self.blockers, self.surface)
        self.position_error = sensors.position_error
        if sensors.position_error.any():
            self.position_error = sensors.position_error * np.abs(sensors.local_axes[0])
        self.same_eye = first_with_the_same_eye(sensors, self.applies)
        self.sensors = replace(sensors, position=self._eyes.position) if self._eyes.is_moved.any() else sensors

    def _warn_of_eyes(self) -> None:
        eyes = self._eyes
        ids = self.sensors.ids
        self._warn(ids[eyes.is_moved], "Sensors just inside a solid were taken as on its nearest wall")
        self._warn(ids[eyes.is_deep_inside], "Sensors deep inside a solid, and below its roof, see nothing")
        self._warn(ids[eyes.is_under_surface], "Sensors under the `surface` see nothing")
        self._warn(
            ids[self.applies & np.isnan(eyes.z)],
            "Sensors on ground that `terrain` lacks see nothing, unless `terrain_fill` is given",
        )

    def _warn(self, names: Objects, what: str) -> None:
        if len(names):
            self.warnings.append(f"{what}: {listed(list(dict.fromkeys(names)))}.")
