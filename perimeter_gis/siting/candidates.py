"""What each model would see from each mount if it could look all round, and what it sees at one bearing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Points, cross
from ..coverage.boundary import Boundary
from ..coverage.footprints.kind import not_empty, where_positive
from ..coverage.footprints.sectors import TOUCHING
from ..model.equipment import Equipment
from ..pipeline.site_state import SiteState
from ..solver.stretches import Axis, Stretches, merged, overlaps, pieces_under, stacked, widened


@dataclass(frozen=True)
class Design:
    """Sensors, each a candidate taken at an angle of the working plane, in radians."""

    candidate: Ints
    angle: Floats

    def __len__(self) -> int:
        return len(self.candidate)

    def __getitem__(self, which: Bools | Ints) -> Design:
        return Design(self.candidate[which], self.angle[which])

    def __add__(self, other: Design) -> Design:
        return Design(np.append(self.candidate, other.candidate), np.append(self.angle, other.angle))


@dataclass(frozen=True)
class Sides:
    """Straight pieces of the perimeter: the chainage that each holds, and its ends as seen from an eye."""

    at: Floats
    until: Floats
    start: Points
    end: Points

    def offsets(self, piece: Ints, chainage: Floats) -> Points:
        """From the eye to a chainage of each piece."""
        share = (chainage - self.at[piece]) / (self.until - self.at)[piece]
        return np.asarray(self.start[piece] + share * (self.end - self.start)[piece])


@dataclass(frozen=True)
class Candidates:
    """Candidate i is sensor i of the state. It opens `half` radians to either side, or pi if it cannot be turned.

    The perimeter lies on `axis` once for each wind, a `lap` apart, so that several winds are one problem. Each
    chainage wants `depth` sensors, less the `excused` stretches over it. `mount` is -1 for a sensor that is there.
    """

    boundary: Boundary
    axis: Axis
    lap: float
    view: Stretches
    depth: int
    excused: Stretches
    position: Points
    half: Floats
    cost: Floats
    mount: Ints
    required: Bools
    mount_cost: Floats
    room: float
    _sides: dict[int, Sides] = field(default_factory=dict)

    @staticmethod
    def of(state: SiteState, equipment: Equipment, fov: Floats) -> Candidates:
        """The candidates of a state whose new sensors look all round."""
        demand, sensors, axis = state.demand, state.site.sensors, state.demand.axis
        lap, winds = float(axis.end[-1]) + 1, len(demand.views)

        def in_laps(views: Sequence[Stretches]) -> Stretches:
            return merged(
                *stacked([Stretches(one.owner, one.start + lap * n, one.end + lap * n) for n, one in enumerate(views)])
            )

        shift = lap * np.arange(winds)[:, None]
        required, view = sensors.required & state.usable, in_laps(demand.views)
        is_copy = (equipment.mount >= 0) & (
            (np.arange(len(sensors)) - np.count_nonzero(equipment.mount < 0)) % demand.depth > 0
        )
        return Candidates(
            state.asked.boundary,
            Axis((axis.start + shift).ravel(), (axis.end + shift).ravel(), np.tile(axis.closed, winds)),
            lap,
            view.of(~is_copy),
            demand.depth,
            in_laps([widened(short, axis) for short in demand.shortfall_by_view]),
            state.footprints[0].position,
            np.where(equipment.mount >= 0, np.radians(fov) / 2, np.pi),
            sensors.cost,
            equipment.mount,
            required,
            equipment.mounts.cost,
            state.options.max_per_mount or np.inf,
        )

    @cached_property
    def padded(self) -> Stretches:
        """The `view`, widened so that gaps too short to count are closed."""
        return widened(self.view, self.axis)

    @cached_property
    def turns(self) -> Bools:
        """Which candidates have a bearing to choose."""
        return np.asarray(self.half < np.pi)

    @property
    def given(self) -> Design:
        """The sensors that are always on."""
        return Design(np.flatnonzero(self.required), np.zeros(self.required.sum()))

    def points_at(self, chainage: Floats) -> Points:
        """The point at each chainage of the `axis`."""
        return self.boundary.points_at(chainage - self.lap * ((chainage + 0.5) // self.lap))

    def load(self, design: Design) -> Ints:
        """How many sensors stand on each mount."""
        return np.bincount(self.mount[design.candidate] + 1, minlength=len(self.mount_cost) + 1)[1:]

    def price(self, design: Design) -> float:
        """What a design costs, with its mounts."""
        return float(self.cost[design.candidate].sum() + self.mount_cost[self.load(design) > 0].sum())

    def sides(self, candidate: int) -> Sides:
        """A candidate's view in straight pieces."""
        if candidate not in self._sides:
            own = self.view.where(np.arange(*np.searchsorted(self.view.owner, [candidate, candidate + 1])))
            shift, boundary = self.lap * ((own.start + 0.5) // self.lap), self.boundary
            segments = Stretches(np.zeros(len(boundary.at), int), boundary.at, boundary.until)
            one, segment, at, until = overlaps(Stretches(0 * own.owner, own.start - shift, own.end - shift), segments)
            whole = Sides(boundary.at[segment], boundary.until[segment], boundary.start[segment], boundary.end[segment])
            real = np.flatnonzero(until - at > 1e-9)
            start, end = (whole.offsets(real, edge[real]) - self.position[candidate] for edge in (at, until))
            self._sides[candidate] = Sides((at + shift[one])[real], (until + shift[one])[real], start, end)
        return self._sides[candidate]

    def seen(self, candidate: int, angle: float) -> tuple[Floats, Floats]:
        """The starts and ends of what a candidate sees at an angle. None overlap."""
        sides, half = self.sides(candidate), self.half[candidate]
        if half >= np.pi:
            return sides.at, sides.until
        edges = np.array([[np.exp(1j * (angle - half))], [-np.exp(1j * (angle + half))]])
        low, high = np.clip(
            where_positive(cross(edges, sides.start) + TOUCHING, cross(edges, sides.end - sides.start)), 0, 1
        )
        if half <= np.pi / 2:
            piece, low, high = not_empty((np.arange(len(sides.at)), low.max(axis=0), high.min(axis=0)))
        else:
            piece, low, high = not_empty((np.tile(np.arange(len(sides.at)), 2), low.ravel(), high.ravel()))
        at, length = sides.at[piece], (sides.until - sides.at)[piece]
        whole = merged(0 * piece, at + low * length, at + high * length)
        return whole.start, whole.end

    def stretches(self, design: Design) -> Stretches:
        """What each sensor of a design sees, owned by its place in the design."""
        parts = [self.seen(*one) for one in zip(design.candidate.tolist(), design.angle.tolist(), strict=True)]
        return merged(*stacked([Stretches(np.full(len(one[0]), number), *one) for number, one in enumerate(parts)]))

    def counted(self, design: Design) -> Stretches:
        """All that counts towards the `depth` under a design."""
        return Stretches(*stacked([widened(self.stretches(design), self.axis), self.excused]))

    def gaps(self, design: Design) -> Stretches:
        """Where a design leaves undone what could be done."""
        pieces = pieces_under(self.counted(design), self.axis)
        short = (pieces.depth < self.depth) & (pieces.end - pieces.start > 1e-9)
        return merged(np.zeros(short.sum(), int), pieces.start[short], pieces.end[short])
