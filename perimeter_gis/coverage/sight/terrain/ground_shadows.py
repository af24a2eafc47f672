"""The stretches that the terrain and the surface hide."""

from __future__ import annotations

from collections.abc import Iterator

from ....solver.stretches import merged
from ..bearing_index import BearingIndex
from ..eye_view import View
from ..hidden_stretches import NO_DATA, HiddenStretches
from ..shadow_volumes import in_shadow
from ..spans import Spans
from .ground_culling import squares_in_view
from .ground_mesh import GroundMesh
from .ground_occluders import ground_occluders


def ground_shadows(meshes: dict[int, GroundMesh], view: View) -> Iterator[HiddenStretches]:
    """What some meshes, given by their numbers as blockers, hide of the view's targets. The eyes own it."""
    if not meshes:
        return
    index = BearingIndex(view.targets)
    for blocker, mesh in meshes.items():
        for eye, square in squares_in_view(mesh, view):
            silhouette, rim_of_voids = ground_occluders(mesh.tiles, view.eyes, eye, square)
            yield from _behind(silhouette, blocker, index, view)
            if mesh.voids_block:
                yield from _behind(rim_of_voids, NO_DATA, index, view)


def _behind(occluders: Spans, blocker: int, index: BearingIndex, view: View) -> Iterator[HiddenStretches]:
    for occluder, target in index.pairs(occluders):
        pair, low, high = in_shadow(occluders[occluder], view.targets[target])
        hidden = view.chainage_of(target[pair], low, high)
        # One hill has many edges. Merging their shadows at once saves memory.
        yield HiddenStretches.behind(blocker, merged(hidden.owner, hidden.start, hidden.end))
