"""The stretches that the terrain and the surface hide.

Each occluder is first tried on the strips that hold the targets. A shadow that covers a strip's whole height is sure.
Only where one covers a part of that height, and no other is sure, are the pieces within the strip tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, run_edges
from ....basics.threads import THREADS, in_threads
from ....solver.stretches import Stretches, merged, overlaps, stacked
from ...footprints.kind import Shares
from ..eye_view import View, Viewpoints
from ..hidden_stretches import NO_DATA, HiddenStretches
from ..indexing.bearing_index import BearingIndex
from ..shadow_volumes import in_shadow, strips_in_shadow
from ..spans import Spans
from .ground_culling import Blocks, in_even_parts, large_blocks_in_view, small_blocks_in_view
from .ground_mesh import GroundMesh
from .ground_occluders import ground_occluders
from .target_strips import TargetStrips

_LARGE_BLOCKS_A_JOB = 2000
"""Smaller jobs spend more of their time in the interpreter, where the threads wait for each other."""

_SMALL_BLOCKS_AT_ONCE = 12_000


def ground_shadows(
    meshes: dict[int, GroundMesh], eyes: Viewpoints, wanted: Stretches, strips: TargetStrips
) -> Iterator[HiddenStretches]:
    """What some meshes, given by their numbers as blockers, hide of stretch i from eye i. The eyes own it."""
    view = View(eyes, wanted, strips.floors)
    if not len(view.targets):
        return
    shadows = _Shadows(view, strips)
    for blocker, mesh in meshes.items():
        for large in large_blocks_in_view(mesh, view):
            jobs = in_even_parts(large, _LARGE_BLOCKS_A_JOB, THREADS)
            yield from in_threads(partial(shadows.of_blocks, mesh, blocker), jobs)


class _Shadows:
    """The targets of the `view` are the floors of the `strips`."""

    def __init__(self, view: View, strips: TargetStrips) -> None:
        self._view = view
        self._pieces = strips.pieces
        self._height = strips.height_over(view.chainage)
        self._index = BearingIndex(view.targets)

    def of_blocks(self, mesh: GroundMesh, blocker: int, large: Blocks) -> HiddenStretches:
        """What the ground in some large blocks hides. Several threads may be in here at once."""
        found = []
        small = small_blocks_in_view(mesh, self._view, large)
        for eye, block in in_even_parts(small, _SMALL_BLOCKS_AT_ONCE):
            silhouette, rim_of_voids = ground_occluders(mesh.tiles, self._view, eye, block)
            found.append(HiddenStretches.behind(blocker, self._behind(silhouette)))
            if mesh.voids_block and len(rim_of_voids):
                found.append(HiddenStretches.behind(NO_DATA, self._behind(rim_of_voids)))
        return HiddenStretches.of(found)

    def _behind(self, occluders: Spans) -> Stretches:
        """What some occluders hide. One hill has many edges, so their shadows are merged at once."""
        view = self._view
        hidden = []
        for occluder, floor in self._index.pairs(occluders):
            at_the_floor, at_the_ceiling = strips_in_shadow(
                occluders[occluder], view.targets[floor], self._height[floor]
            )
            pair, low, high = at_the_ceiling
            sure = _Union(floor[pair], low, high)
            hidden.append(view.chainage_of(*sure.shares))

            pair, low, high = at_the_floor
            in_doubt = np.flatnonzero(~sure.holds(floor[pair], low, high))
            pair = pair[in_doubt]
            possible = view.chainage_of(floor[pair], low[in_doubt], high[in_doubt])
            hidden.append(self._piece_by_piece(occluders[occluder[pair]], possible))
        return merged(*stacked(hidden))

    def _piece_by_piece(self, occluders: Spans, possible: Stretches) -> Stretches:
        """What occluder i hides of the interval i."""
        occluder, piece, _, _ = overlaps(possible.unowned(), self._pieces.chainage)
        pieces = self._pieces.where(piece)
        eye = possible.owner[occluder]
        targets = self._view.eyes.spans(eye, pieces.start, pieces.end, pieces.start_z, pieces.end_z)
        pair, low, high = in_shadow(occluders[occluder], targets)
        # A piece may run on past the stretch that is wanted.
        shadow = pieces.chainage_of(pair, low, high)
        interval = possible.where(occluder[pair])
        start = np.maximum(shadow.start, interval.start)
        end = np.minimum(shadow.end, interval.end)
        return Stretches(interval.owner, start, end).where(start < end)


class _Union:
    """Shares of some strips, with those that meet made one. Strip i lies from 2 i to 2 i + 1 on one axis."""

    def __init__(self, strip: Ints, low: Floats, high: Floats) -> None:
        # Which start goes with which end does not matter to a union, and plain sorts are quick.
        starts = np.sort(2 * strip + low)
        ends = np.sort(2 * strip + high)
        first, last = run_edges(starts <= np.append(-1, ends[:-1]))
        self._starts = starts[first]
        self._ends = ends[last]

    @property
    def shares(self) -> Shares:
        strip = (self._starts / 2).astype(int)
        return strip, self._starts - 2 * strip, self._ends - 2 * strip

    def holds(self, strip: Ints, low: Floats, high: Floats) -> Bools:
        """Whether each of some shares lies wholly within these."""
        begun = np.searchsorted(self._starts, 2 * strip + low, side="right")
        return np.asarray(np.append(-1, self._ends)[begun] >= 2 * strip + high)
