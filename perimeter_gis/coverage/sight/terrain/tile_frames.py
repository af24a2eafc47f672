"""The grid of each tile as a linear frame on the working plane, with a bound on how far the true grid bends from it."""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Floats, Ints, Points, cross
from .pyramid import CORNERS

_ROUNDING = 1e-6
"""More than the rounding of coordinates moves a corner, in cells."""


class TileFrames:
    """One for each slot. A frame counts in cells of the raster: u along a row, and v down a column."""

    def __init__(self, slots: int) -> None:
        self.u = np.empty((slots, CORNERS))
        """Where each column of corners lies. They are a cell apart, except at the raster's edge."""
        self.v = np.empty((slots, CORNERS))
        """Where each row of corners lies."""
        self.bend = np.empty(slots)
        """A true step of one cell is off by no more than this many cells. It is infinite for a grid that is far off."""
        self._along = np.empty(slots, complex)
        self._down = np.empty(slots, complex)

    def store(self, slots: slice, u: Floats, v: Floats, lattice: Points) -> None:
        """`lattice` has evenly spaced places from each tile's first corner to its last, by (tile, row, column)."""
        self.u[slots] = u
        self.v[slots] = v
        steps_a_side = lattice.shape[1] - 1
        along = np.diff(lattice, axis=2) * steps_a_side / np.ptp(u, axis=1)[:, None, None]
        down = np.diff(lattice, axis=1) * steps_a_side / np.ptp(v, axis=1)[:, None, None]
        self._along[slots] = along.mean(axis=(1, 2))
        self._down[slots] = down.mean(axis=(1, 2))

        slot = np.arange(slots.start, slots.stop)[:, None]
        strays = [
            steps.reshape(len(slot), -1) - mean[slot] for steps, mean in ((along, self._along), (down, self._down))
        ]
        stray_u, stray_v = self.in_cells(slot, np.hstack(strays))
        # The steps are averages over a part of the tile, so the extremes are a little more. Twice is ample.
        bend = 2 * (np.abs(stray_u) + np.abs(stray_v)).max(axis=1) + _ROUNDING
        self.bend[slots] = np.where(bend < 0.5, bend, np.inf)

    def in_cells(self, slot: Ints, offset: Points) -> tuple[Floats, Floats]:
        """Offsets on the working plane as u and v."""
        along = self._along[slot]
        down = self._down[slot]
        area = cross(along, down)
        # A tile that is off the map has no area, and so no frame.
        area[area == 0] = np.nan
        return cross(offset, down) / area, cross(along, offset) / area
