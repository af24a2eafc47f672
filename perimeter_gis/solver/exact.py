"""The cheapest cover from nothing: reduce, split, and solve each part by the quickest exact method that fits."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from .methods.direct import quick_cover
from .methods.estimate import estimated
from .methods.flow import path_bound, path_cover
from .methods.program import search_with_highs
from .methods.reduce import independent_parts, reduced
from .methods.stages import staged_relaxation
from .methods.sweep import sweep_cover
from .methods.windows import Windows
from .problem import Problem, Selection

_TANGLED_SPANS_A_COLUMN = 5
_FEW_SPANS = 10_000
_TOO_SMALL_TO_SPLIT = 200

LARGEST_REPAIR = 400
"""Beyond this many columns in one window, mending a plan takes longer than starting again."""


@dataclass
class Pricing:
    """What a solve learnt that a later one can use: a price for each row, and where prices were not enough.

    The parts in `unpriced` were solved without the linear program.
    """

    prices: Floats
    window: Bools
    unpriced: list[Problem] = field(default_factory=list)

    def complete(self, deadline: Deadline) -> None:
        """Price the parts that have no prices yet."""
        while self.unpriced and (found := staged_relaxation(self.unpriced[-1], deadline)):
            self.prices[self.unpriced.pop().row] = found[1]


def exact_cover(problem: Problem, liked: Bools | None, deadline: Deadline) -> tuple[Selection, Pricing]:
    """The cheapest cover, or at the deadline the best found, with its bound. `liked` flags sensors, by name."""
    reduction = reduced(problem, deadline)
    pricing = Pricing(np.zeros(problem.row.max(initial=-1) + 1), np.zeros(problem.row.max(initial=-1) + 1, bool))
    pricing.prices[reduction.rows] = reduction.prices
    covers, hard = [reduction.taken], []
    if 0 < reduction.left.columns <= _TOO_SMALL_TO_SPLIT and (chosen := sweep_cover(reduction.left)) is not None:
        pricing.unpriced.append(reduction.left)
        return Selection.union([*covers, reduction.left.selection(chosen)]), pricing
    for part in independent_parts(reduction.left):
        if cover := quick_cover(part, deadline):
            covers.append(cover)
            pricing.unpriced.append(part)
        else:
            hard.append(part)
    hard.sort(key=lambda part: part.columns)
    for done, part in enumerate(hard):
        # The smaller parts go first, and none of them may use up the time of the rest.
        share = deadline if done == len(hard) - 1 else deadline.portion(0.5)
        covers.append(_priced_cover(part, None if liked is None else liked[part.sensor], pricing, share))
    return Selection.union(covers), pricing


def _priced_cover(part: Problem, liked: Bools | None, pricing: Pricing, deadline: Deadline) -> Selection:
    """The linear program, then windows, then if need be HiGHS on all the columns that could still matter."""
    tangled = len(part.first) > max(_TANGLED_SPANS_A_COLUMN * part.columns, _FEW_SPANS)
    estimate = estimated(part, deadline.portion(0.4)) if tangled else None
    found = staged_relaxation(part, deadline)
    if found is None:
        return search_with_highs(part, *(estimate or (path_cover(part), path_bound(part))), deadline)
    shares, prices = found
    pricing.prices[part.row] = prices
    proof = None
    if liked is not None and (present := Windows(part, prices, liked * 1.0)).flaws.sum() <= LARGEST_REPAIR:
        proof = present.prove(deadline.portion(0.25), LARGEST_REPAIR)
    if not proof or proof.gap:
        proof = Windows(part, prices, shares).prove(deadline.portion(0.5))
    if proof and proof.gap == 0:
        pricing.window[part.row] = proof.window
        return part.selection(proof.chosen)

    covers = [proof.chosen] if proof else [_rounded(part, shares), estimate[0] if estimate else path_cover(part)]
    known = min(covers, key=lambda chosen: float(part.cost[chosen].sum()))
    margin = part.cost - part.column_sums(prices)
    by_prices, cost = float(prices @ part.need + np.minimum(margin, 0).sum()), float(part.cost[known].sum())
    # Taking a column raises the bound by its margin. If that passes the known cost, no cheaper cover has it.
    useful = known | (margin <= cost - by_prices)
    bound = max(by_prices, cost - proof.gap if proof else 0)
    return search_with_highs(part.restricted(useful), known[useful], bound, deadline)


def _rounded(part: Problem, shares: Floats) -> Bools:
    """A cover near the linear program's solution: a path on which a column is as cheap as it is taken."""
    discounted = replace(part, cost=part.cost * np.clip(1.001 - shares, 0.001, None))
    return part.without_needless(path_cover(discounted))
