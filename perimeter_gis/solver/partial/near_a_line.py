"""The choices that lie near a line. Leaving a piece unwatched is one more column, so each is an ordinary cover."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..methods.direct import direct_cover
from ..methods.dynamic_program import Labels, label_setting
from ..methods.windows import Windows
from ..problem import Problem
from .lengths import Lengths
from .rates import Line


@dataclass(frozen=True)
class Near:
    """The `cost` and the `metres` of some choices. Any other is no better than one of them, or is above `height`."""

    cost: Floats
    metres: Floats
    height: float
    is_complete: bool
    _sweep: Labels
    _sensor: Ints
    _columns: int

    def choice(self, number: int) -> Bools:
        """The columns of one of them."""
        return np.isin(np.arange(self._columns), self._sensor[self._sweep.columns(number)])


def choices_near(lengths: Lengths, line: Line, height: float, among: Bools, room: int, deadline: Deadline) -> Near:
    """The choices `among` some columns, up to a height above a line. Past `room` states, the lowest are kept."""
    (whole, prices), columns, noise = _as_a_cover(lengths, line, among), lengths.problem.columns, line.noise
    sweep = label_setting(whole, prices, height + 2 * noise, room, deadline, whole.sensor >= columns)
    sure, metres = min(height, sweep.dropped - 2 * noise), lengths.most - sweep.part / line.rate
    return Near(sweep.spent - sweep.part, metres, sure, sure == height, sweep, whole.sensor, columns)


def lowest_choice(lengths: Lengths, line: Line, height: float, deadline: Deadline) -> tuple[Bools, float]:
    """The choice that lies least above a line, given one of some height; and a height that none is below."""
    (whole, prices), columns = _as_a_cover(lengths, line, line.within(height)), lengths.problem.columns
    share = np.append(line.share, 0)[np.minimum(whole.sensor, columns)]
    share[whole.sensor >= columns] = whole.depth(share > 0) == 0
    proof = Windows(whole, prices, share).prove(deadline.portion(0.7))
    found = whole.selection(proof.chosen, 0.0) if proof else direct_cover(whole, deadline)
    least = found.cost - proof.gap if proof else found.bound
    return np.isin(np.arange(columns), found.sensors), min(least - float(prices.sum()) - 10 * line.noise, height)


def _as_a_cover(lengths: Lengths, line: Line, among: Bools) -> tuple[Problem, Floats]:
    """Some columns and then one to skip each piece that they tell apart, and the prices of those pieces."""
    core = lengths.problem.renamed().restricted(among)
    opens = np.isin(np.arange(core.rows), np.concatenate([[0], core.first, core.stop]))
    weight, prices = (np.add.reduceat(one, np.flatnonzero(opens)) for one in (lengths.weight, line.prices))
    core, row = core.restricted(rows=opens), np.arange(len(weight))
    whole = replace(
        core,
        cost=np.append(core.cost, line.rate * weight),
        sensor=np.append(core.sensor, len(among) + row),
        column=np.append(core.column, core.columns + row),
        first=np.append(core.first, row),
        stop=np.append(core.stop, row + 1),
    )
    return whole, prices
