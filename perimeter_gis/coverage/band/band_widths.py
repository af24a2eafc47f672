"""How wide the band is along the perimeter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...basics.arrays import Floats, Ints


@dataclass(frozen=True)
class Widths:
    """The metres `inside[i]` and `outside[i]` hold from the chainage `at[i]` to the next, which is no less.

    The first pair also holds before its chainage, and the last holds to the end.
    """

    at: Floats
    inside: Floats
    outside: Floats

    @staticmethod
    def everywhere(inside: float, outside: float) -> Widths:
        """One pair for the whole perimeter."""
        return Widths(np.zeros(1), np.array([inside], float), np.array([outside], float))

    def row_at(self, chainage: Floats) -> Ints:
        """The number of the pair that holds just after each chainage."""
        return np.asarray(np.maximum(np.searchsorted(self.at, chainage, side="right") - 1, 0))
