"""A design's candidates: each model on each mount, with what it sees at some bearing or other, and at a given one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np

from ..basics.arrays import Bools, Floats, Ints, Points
from ..coverage.boundary import Boundary
from ..coverage.optics.view_pieces import ViewPieces
from ..coverage.watch.bearing_choice import Aiming
from ..model.equipment import Equipment
from ..pipeline.site_state import SiteState
from ..solver.stretches import Axis, Stretches, merged, pieces_under, stacked, widened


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
class Candidates:
    """Candidate i is sensor i of a site. Its `view` is what it watches at some bearing, and `aiming` tells at which.

    The perimeter lies on `axis` once for each wind, a `lap` apart, so that several winds are one problem. Each
    chainage wants `depth` sensors, less the stretches over it that are `waived`: the `credit` where zones ask for
    fewer, and those that are `excused` because no design could supply them.
    A sensor that is there already is not `is_new`, and its `mount` may be -1. Each mount has `room` for so many more.
    """

    aiming: Aiming
    axis: Axis
    lap: float
    view: Stretches
    depth: int
    credit: Stretches
    excused: Stretches
    cost: Floats
    mount: Ints
    is_new: Bools
    required: Bools
    mount_cost: Floats
    room: Floats
    _pieces: dict[int, ViewPieces] = field(default_factory=dict)

    @staticmethod
    def of(state: SiteState, equipment: Equipment) -> Candidates:
        """The candidates of a site whose new sensors have no azimuth yet."""
        demand = state.demand
        sensors = state.site.sensors
        axis = demand.axis
        lap = float(axis.end[-1]) + 1
        # Shape (winds, 1).
        shift = lap * np.arange(len(demand.views))[:, None]

        def in_laps(views: Sequence[Stretches]) -> Stretches:
            shifted = [Stretches(one.owner, one.start + by, one.end + by) for one, by in zip(views, shift, strict=True)]
            return merged(*stacked(shifted))

        # Under redundancy each new sensor is there `depth` times in a row. The search takes the first as often.
        is_new = equipment.model >= 0
        is_copy = is_new & ((np.cumsum(is_new) - 1) % demand.depth > 0)
        # A mount with a required sensor on it is paid for in any case. That sensor takes on its cost and a place on it.
        required = sensors.required & state.usable
        settled = np.flatnonzero(required & (equipment.mount >= 0))
        paid, first, taken = np.unique(equipment.mount[settled], return_index=True, return_counts=True)
        cost = sensors.cost.copy()
        cost[settled[first]] += equipment.mounts.cost[paid]
        mount_cost = equipment.mounts.cost.copy()
        mount_cost[paid] = 0
        room = np.full(len(mount_cost), state.options.max_per_mount or np.inf, float)
        room[paid] = np.maximum(room[paid] - taken, 0)
        return Candidates(
            aiming=cast("Aiming", state.asked.watch.aiming),
            axis=Axis((axis.start + shift).ravel(), (axis.end + shift).ravel(), np.tile(axis.closed, len(shift))),
            lap=lap,
            view=in_laps(demand.views).of(~is_copy),
            depth=demand.depth,
            credit=in_laps([demand.credit] * len(shift)),
            excused=in_laps([widened(short, axis) for short in demand.shortfall_by_view]),
            cost=cost,
            mount=np.where(required, -1, equipment.mount),
            is_new=is_new,
            required=required,
            mount_cost=mount_cost,
            room=room,
        )

    @property
    def boundary(self) -> Boundary:
        """The perimeter, which is the first lap."""
        return self.aiming.lines[0]

    @cached_property
    def padded(self) -> Stretches:
        """The `view`, widened so that gaps too short to count are closed."""
        return widened(self.view, self.axis)

    @cached_property
    def waived(self) -> Stretches:
        """All that counts towards the `depth` with no sensor at all. Its owners mean nothing."""
        return Stretches(*stacked([widened(self.credit, self.axis), self.excused]))

    @property
    def turns(self) -> Bools:
        """Which candidates have a bearing to choose."""
        return self.aiming.turns

    @property
    def given(self) -> Design:
        """The sensors that are always on."""
        return Design(np.flatnonzero(self.required), np.zeros(self.required.sum()))

    def in_first_lap(self, chainage: Floats) -> Floats:
        """Each chainage of the `axis` as one of the perimeter."""
        return np.asarray(chainage - self.lap * ((chainage + 0.5) // self.lap))

    def points_at(self, chainage: Floats) -> Points:
        """The point at each chainage of the `axis`."""
        return self.boundary.points_at(self.in_first_lap(chainage))

    def load(self, design: Design) -> Ints:
        """How many sensors stand on each mount."""
        return np.bincount(self.mount[design.candidate] + 1, minlength=len(self.mount_cost) + 1)[1:]

    def price(self, design: Design) -> float:
        """What a design costs, with its mounts."""
        return float(self.cost[design.candidate].sum() + self.mount_cost[self.load(design) > 0].sum())

    def view_of(self, candidate: int) -> Stretches:
        """One candidate's view."""
        return self.view.where(np.arange(*np.searchsorted(self.view.owner, [candidate, candidate + 1])))

    def pieces(self, candidate: int) -> ViewPieces:
        """A candidate's view in straight pieces."""
        if candidate not in self._pieces:
            own = self.view_of(candidate)
            shift = own.start - self.in_first_lap(own.start)
            stretch, pieces = self.aiming.pieces(Stretches(own.owner, own.start - shift, own.end - shift))
            self._pieces[candidate] = replace(
                pieces, at=pieces.at + shift[stretch], until=pieces.until + shift[stretch]
            )
        return self._pieces[candidate]

    def stretches(self, design: Design) -> Stretches:
        """What each sensor of a design sees, owned by its place in the design."""
        if not len(design):
            return Stretches(*stacked([]))
        own = [self.pieces(candidate) for candidate in design.candidate.tolist()]
        place = np.repeat(np.arange(len(design)), [len(pieces) for pieces in own])
        return self.aiming.kept(ViewPieces.of(own), place, design.angle)

    def counted(self, design: Design) -> Stretches:
        """All that counts towards the `depth` under a design."""
        return Stretches(*stacked([widened(self.stretches(design), self.axis), self.waived]))

    def gaps(self, design: Design) -> Stretches:
        """Where a design leaves undone what could be done."""
        pieces = pieces_under(self.counted(design), self.axis)
        short = (pieces.depth < self.depth) & (pieces.end - pieces.start > 1e-9)
        return merged(np.zeros(short.sum(), int), pieces.start[short], pieces.end[short])
