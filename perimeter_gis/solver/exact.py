"""The cheapest cover from nothing: reduce, split, and solve each part by the quickest exact method that fits."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from .methods.direct import direct_cover, quick_cover, rounded, searched
from .methods.integer_program import branch_and_cut, relaxation
from .methods.lagrangian_decomposition import LagrangianDecomposition
from .methods.presolve import implied_rows, independent_parts, presolve, without_exorbitant
from .methods.rolling_horizon import rolling_relaxation
from .methods.shortest_path import path_bound, path_cover
from .methods.subgradient import lagrangian_heuristic
from .methods.sweep import sweep_cover
from .methods.windows import Windows
from .problem import Problem, Selection

_TANGLED_SPANS_A_COLUMN = 5
_FEW_SPANS = 10_000
_TOO_SMALL_TO_SPLIT = 200
_FEW_ENTRIES, _STEPS = 3_500_000, 60
_NEAR, _LARGEST_CORE = 0.06, 0.15
_SECONDS_FOR_A_CORE = 6.0

LARGEST_REPAIR = 400
"""Beyond this many columns in one window, mending a plan takes longer than starting again."""


@dataclass
class Pricing:
    """What a solve learnt that a later one can use: a price for each row, and where duals were not enough.

    The parts in `unpriced` were solved without the linear program.
    """

    duals: Floats
    window: Bools
    unpriced: list[Problem] = field(default_factory=list)

    def complete(self, deadline: Deadline) -> None:
        """Price the parts that have no duals yet."""
        while self.unpriced and (found := rolling_relaxation(self.unpriced[-1], deadline)):
            self.duals[self.unpriced.pop().row] = found[1]


def exact_cover(problem: Problem, liked: Bools | None, deadline: Deadline) -> tuple[Selection, Pricing]:
    """The cheapest cover, or at the deadline the best found, with its bound. `liked` flags sensors, by name."""
    reduction = presolve(without_exorbitant(problem), deadline)
    pricing = Pricing(np.zeros(problem.row.max(initial=-1) + 1), np.zeros(problem.row.max(initial=-1) + 1, bool))
    pricing.duals[reduction.rows] = reduction.duals
    covers, hard = [reduction.taken], []
    if 0 < reduction.left.columns <= _TOO_SMALL_TO_SPLIT and (chosen := sweep_cover(reduction.left)) is not None:
        pricing.unpriced.append(reduction.left)
        return Selection.union([*covers, reduction.left.optimum(chosen)]), pricing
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
    """Prices, then windows, then if need be a search of all the columns that could still matter."""
    tangled = len(part.first) > max(_TANGLED_SPANS_A_COLUMN * part.columns, _FEW_SPANS)
    by_paths = not tangled and part.need.max() == 1 and (part.stop - part.first).sum() > _FEW_ENTRIES
    estimate = lagrangian_heuristic(part, deadline.portion(0.4)) if tangled else None
    found: tuple[Floats, Floats] | None
    if by_paths:
        found, estimate = _by_paths(part, deadline)
    elif not (found := rolling_relaxation(part, deadline)):
        known, bound = estimate or (path_cover(part), path_bound(part))
        return branch_and_cut(part, known, bound, deadline)
    shares, duals = found
    pricing.duals[part.row] = duals
    proof = None
    if liked is not None and (present := Windows(part, duals, liked * 1.0)).flaws.sum() <= LARGEST_REPAIR:
        proof = present.prove(deadline.portion(0.25), LARGEST_REPAIR)
    if not proof or proof.gap:
        proof = Windows(part, duals, shares).prove(deadline if by_paths else deadline.portion(0.7))
    if proof and proof.gap == 0:
        pricing.window[part.row] = proof.window
        return part.optimum(proof.chosen)

    known, bound = estimate or (path_cover(part), 0.0)
    known = min(proof.chosen if proof else rounded(part, shares), known, key=lambda one: float(part.cost[one].sum()))
    bound = max(bound, float(part.cost[proof.chosen].sum()) - proof.gap if proof else 0)
    if by_paths and not proof and (found := rolling_relaxation(part, deadline.portion(0.5))):
        duals = found[1]
    return searched(part, duals, known, bound, deadline)


def _by_paths(part: Problem, deadline: Deadline) -> tuple[tuple[Floats, Floats], tuple[Bools, float]]:
    """For a part whose linear program would take too long: shares and duals, and a good cover with a bound."""
    shared = LagrangianDecomposition(part)
    paths = shared.settled(_STEPS, deadline.portion(0.3))
    shares, slack = shared.taken(paths), shared.reduced_costs(paths)
    # Few columns lie near a shortest path, and the best cover of those is hardly dearer than the best of all.
    near = (shares > 0) | (slack <= min(_NEAR * shared.unit, np.quantile(slack, _LARGEST_CORE)))
    # When time is short, a good cover comes before a close bound.
    share = np.clip(_SECONDS_FOR_A_CORE / max(deadline.left(), 1), 0.4, 0.85)
    core, time = part.restricted(near), deadline.portion(float(share))
    core = core.restricted(rows=~implied_rows(core))
    found = relaxation(core, time)
    proof = Windows(core, found[1], found[0]).prove(time) if found else None
    cover = part.flags(core.sensor[proof.chosen] if proof else direct_cover(core, time).sensors)
    return (shares, paths.duals), (
        min(cover, rounded(part, shares), key=lambda one: float(part.cost[one].sum())),
        paths.bound,
    )
