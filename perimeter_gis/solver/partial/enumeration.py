"""Enumeration of the plans whose excess over a Lagrangian bound is small, by label setting.

Give each piece a slack column, which skips it for the multiplier times its length. Every plan is then an ordinary
cover, and the dynamic program for covers applies. Its labels count real cost and slack apart, so it ends with every
efficient pair of cost and metres within the excess. If it has to drop labels it is a beam search, and is complete
only up to the least excess that it dropped.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..methods.dynamic_program import Labels, label_setting
from ..problem import Problem
from .lagrangian import LagrangianBound
from .maximal_covering import MaximalCovering


@dataclass(frozen=True)
class Enumeration:
    """The `cost` and the `metres` of some plans. Any other is no better than one of them, or passes `excess`."""

    cost: Floats
    metres: Floats
    excess: float
    is_complete: bool
    """Whether that is all the excess that was asked for."""
    _labels: Labels
    _column: Ints
    """For each column that the labels know, its number in the covering. A slack column's is past the last."""
    _columns: int

    def plan(self, number: int) -> Bools:
        """The columns of one of the plans."""
        return np.isin(np.arange(self._columns), self._column[self._labels.columns(number)])


def enumerated(
    covering: MaximalCovering,
    relaxation: LagrangianBound,
    excess: float,
    among: Bools,
    most_labels: int,
    deadline: Deadline,
) -> Enumeration:
    """The efficient plans `among` some columns, up to an excess."""
    columns = covering.problem.columns
    cover, duals = _with_slack_columns(covering, relaxation, among)
    is_slack = cover.sensor >= columns
    noise = 2 * relaxation.noise
    labels = label_setting(cover, duals, excess + noise, most_labels, deadline, is_slack)
    complete_to = min(excess, labels.dropped - noise)
    cost = labels.spent - labels.part
    metres = covering.most - labels.part / relaxation.multiplier
    return Enumeration(cost, metres, complete_to, complete_to == excess, labels, cover.sensor, columns)


def _with_slack_columns(covering: MaximalCovering, relaxation: LagrangianBound, among: Bools) -> tuple[Problem, Floats]:
    """The set cover problem of some columns and a slack column for each row, and the duals of those rows."""
    core = covering.problem.renamed().restricted(among)
    # Pieces that these columns do not tell apart become one row.
    starts_a_row = np.isin(np.arange(core.rows), np.concatenate([[0], core.first, core.stop]))
    weight = np.add.reduceat(covering.weight, np.flatnonzero(starts_a_row))
    duals = np.add.reduceat(relaxation.duals, np.flatnonzero(starts_a_row))
    core = core.restricted(rows=starts_a_row)
    row = np.arange(core.rows)
    cover = replace(
        core,
        cost=np.append(core.cost, relaxation.multiplier * weight),
        sensor=np.append(core.sensor, len(among) + row),
        column=np.append(core.column, core.columns + row),
        first=np.append(core.first, row),
        stop=np.append(core.stop, row + 1),
    )
    return cover, duals
