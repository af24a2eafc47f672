"""The stretches of a boundary that each footprint holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...basics.arrays import Bools, Ints, expand_ranges
from ...basics.progress import Progress
from ...errors import InputError
from ...solver.stretches import Stretches, merged, stacked
from ..boundary import Boundary
from ..footprints.mixture import Footprints

MOST_PAIRS = 100_000_000
"""Sensor-segment pairs whose crossing has to be worked out. A million ordinary sensors make about 5 million."""

MOST_STRETCHES = 20_000_000

_PAIRS_AT_ONCE = 50_000
_FIRST_BATCH = 256


def stretches_in_range(
    boundary: Boundary, footprints: Footprints, progress: Progress, among: Bools | None = None
) -> Stretches:
    """Every stretch that each footprint holds, however many there are."""
    candidates = np.flatnonzero(footprints.sees_something & (True if among is None else among))
    if not len(candidates) or not len(boundary.start):
        return Stretches(*stacked([]))
    height = boundary.index.level_for(float(np.median(footprints.radius[candidates])))
    found: list[Stretches] = []
    done = pairs = stretches = 0
    size = _FIRST_BATCH
    while done < len(candidates):
        batch = candidates[done : done + size]
        disc, run = boundary.index.near(height, footprints.centre[batch], footprints.radius[batch])
        pieces = []
        batch_pairs = 0
        for piece, clipped in _descend(boundary, footprints, height, batch[disc], run):
            progress.tick()
            pieces.append(piece)
            batch_pairs += clipped
            _check_limits(pairs + batch_pairs, stretches)
        found.append(merged(*stacked(pieces)))
        done += len(batch)
        pairs += batch_pairs
        stretches += len(found[-1])
        # Batches are sized to stay in the processor's cache, whatever a sensor sees.
        size = int(np.clip(len(batch) * _PAIRS_AT_ONCE / (batch_pairs + len(run) + 1), 1, 16 * size))
    _check_limits(pairs, stretches)
    return Stretches(*stacked(found))


def _descend(
    boundary: Boundary, footprints: Footprints, height: int, sensor: Ints, run: Ints
) -> Iterator[tuple[Stretches, int]]:
    """Unmerged pieces of what each sensor sees of its run, and how many pairs were clipped for them."""
    if len(run) > 4 * _PAIRS_AT_ONCE:
        for half in (slice(len(run) // 2), slice(len(run) // 2, None)):
            yield from _descend(boundary, footprints, height, sensor[half], run[half])
    elif height == 0:
        pair, low, high = footprints.clip(sensor, boundary.start[run], boundary.end[run])
        segment = run[pair]
        yield (
            Stretches(sensor[pair], boundary.chainage(segment, low), boundary.chainage(segment, high)),
            len(run),
        )
    else:
        level = boundary.index.levels[height]
        inside, meets = footprints.against_discs(sensor, level.centre[run], level.radius[run])
        whole = run[inside]
        yield (
            Stretches(sensor[inside], boundary.at[level.edges[whole]], boundary.until[level.edges[whole + 1] - 1]),
            0,
        )
        unsure = np.flatnonzero(meets & ~inside)
        parent, child = expand_ranges(level.children[run[unsure]], level.children[run[unsure] + 1])
        yield from _descend(boundary, footprints, height - 1, sensor[unsure][parent], child)


def _check_limits(pairs: int, stretches: int) -> None:
    for count, limit, what in (
        (pairs, MOST_PAIRS, "sensor-segment pairs"),
        (stretches, MOST_STRETCHES, "stretches"),
    ):
        if count > limit:
            raise InputError(
                f"The sensors' rims cross the perimeter too often: more than {limit:,} {what}. "
                "Check the range and its unit, simplify the perimeter, or solve it in parts."
            )
