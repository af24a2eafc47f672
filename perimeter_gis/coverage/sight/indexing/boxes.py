"""Bounding boxes of runs of segments."""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Floats, Ints, Points


def bounds_of_runs(start: Points, end: Points, first: Ints) -> Floats:
    """West, south, east and north, of shape (runs, 4). A run goes from its `first` segment up to the next run's."""
    # Reducing one coordinate at a time is several times quicker than reducing pairs.
    return np.column_stack(
        [
            extreme.reduceat(extreme(coordinate(start), coordinate(end)), first)
            for extreme in (np.minimum, np.maximum)
            for coordinate in (np.real, np.imag)
        ]
    )
