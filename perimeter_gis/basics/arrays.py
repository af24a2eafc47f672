"""Array types, and the index arithmetic that several packages share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The element types are left open because numpy's stubs lose them in most arithmetic.
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
Objects: TypeAlias = NDArray[Any]
Points: TypeAlias = NDArray[Any]
"""Points or vectors of the plane as x + iy, so that a product rotates and scales."""


def as_points(xy: Floats) -> Points:
    """An (n, 2) array of coordinates as complex numbers."""
    return np.ascontiguousarray(xy, dtype=np.float64).view(np.complex128)[..., 0]


def as_xy(points: Points) -> Floats:
    """Complex numbers as coordinates, along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def cross(first: Points, second: Points) -> Floats:
    """The cross product: positive where `second` points to the left of `first`."""
    product: Floats = first.real * second.imag - first.imag * second.real
    return product


def expand_ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every member of every range `first[i]:stop[i]`, as (i, member)."""
    sizes = stop - first
    which = np.repeat(np.arange(len(sizes)), sizes)
    return which, np.arange(len(which)) + (stop - np.cumsum(sizes))[which]


def run_edges(continues: Bools) -> tuple[Ints, Ints]:
    """The first and last index of each run, given which items continue the one before."""
    first = np.flatnonzero(~continues)
    return first, np.append(first[1:], len(continues))[: len(first)] - 1


def slices_of(sizes: Floats, most: float) -> list[slice]:
    """Runs of items whose sizes add up to about `most`. A larger item is a run of its own."""
    first, last = run_edges(np.diff((np.cumsum(sizes) - sizes) // most, prepend=-1) == 0)
    return [slice(begin, end + 1) for begin, end in zip(first.tolist(), last.tolist(), strict=True)]
