"""Lagrangian decomposition into blocks of rows: a bound above the LP's, where the LP is fractional nearly everywhere.

Along dense piers each stretch of shore falls a little short of a whole solution, and windows would grow into one. So
the rows are cut into blocks, and a column's cost is split among its blocks in proportion to its duals there. Any cover
pays each block at least that block's cheapest cover, so the blocks' bounds add up. Label setting finds each of them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...basics.arrays import Bools, Floats
from ...basics.progress import Deadline
from .. import tuning
from ..methods.dynamic_program import cover_by_labels
from ..problem import Problem


def bound_by_blocks(problem: Problem, duals: Floats, known: Bools, deadline: Deadline) -> float:
    """A lower bound on the least cost, or zero if the `known` cover is too small to cut. Each row needs one column."""
    blocks = int(known.sum()) // tuning.BLOCK_COLUMNS
    if blocks < 2 or not duals.any():
        return 0.0
    problem = problem.renamed()
    # The rows still decide for a column that has no duals.
    weight = duals + 1e-6 * duals.mean()
    cost_a_weight = problem.cost / problem.column_sums(weight)
    # Each block has an equal part of the duals, and so about as many columns of a cover.
    block_of_row = (np.cumsum(weight) - weight) * blocks // weight.sum()
    bound = 0.0
    numbers = np.unique(block_of_row)
    for done, number in enumerate(numbers):
        block = problem.restricted(rows=block_of_row == number)
        block = replace(block, cost=cost_a_weight[block.sensor] * block.column_sums(weight[block.row]))
        time = deadline.portion(1 / (len(numbers) - done))
        bound += cover_by_labels(block, duals[block.row], known[block.sensor], time).bound
    # Rounding may have made the parts of a cost add up to a hair more than the whole.
    return bound * (1 - 1e-9)
