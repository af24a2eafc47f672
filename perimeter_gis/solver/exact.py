"""The cheapest cover from nothing: presolve, split into components, and solve each by the method that fits.

| when                           | which                    | why                                                 |
|--------------------------------|--------------------------|-----------------------------------------------------|
| always                         | presolve                 | most columns are dominated, and the rest fall apart |
| each column is one stretch     | shortest path            | exact, in one run of Dijkstra's algorithm           |
| it is small                    | labels on bit sets       | exact, and over before HiGHS has started            |

Any other component needs duals. It is *tangled* if its columns have many spans each, as along the teeth of a comb:

| it is large, or tangled        | sifting, with PDHG       | nearly the LP's duals, long before simplex has them |
| otherwise                      | LP, by rolling horizon   | the best duals, in time linear in the length        |

A sifted component then gets a good cover and a close bound, in case the time ends before a proof. A long one that is
not sifted does so once its windows have failed:

| always                         | diving                   | a cover within a percent or so, in a moment         |
| every row needs one column     | beam search in cores     | mostly the cheapest cover                           |
| and the gap is still wide      | blocks                   | a bound above the LP's, as along dense piers        |

The duals are then turned into a proof, by the first of these that succeeds. A *window* is a few rows around a place
where the cover costs more than the duals account for. In a *creek*, sensors see both banks of a narrow inlet:

| they fall short in few places  | windows                  | only those places are searched                      |
| few rows are open at once      | label setting            | a creek has few labels, and defeats branching       |
| otherwise                      | branch and cut (HiGHS)   | it is general                                       |
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..basics.arrays import Bools, Floats
from ..basics.progress import Deadline
from . import tuning
from .large.blocks import bound_by_blocks
from .large.core import dived, improved_in_cores
from .large.sifting import sifted_relaxation
from .methods.bitset_labels import small_cover
from .methods.direct import close_gap, quick_cover, rounded
from .methods.integer_program import branch_and_cut
from .methods.lagrangian_decomposition import LagrangianDecomposition
from .methods.presolve import components, presolve, without_exorbitant
from .methods.rolling_horizon import rolling_relaxation
from .methods.shortest_path import path_bound, path_cover
from .methods.windows import Certificate, Windows
from .problem import Incumbent, Problem, Relaxation, Selection


@dataclass
class WarmStart:
    """What one solve leaves for the next: each row's dual, and whether it lay in a window.

    The `postponed` components were solved without duals, which are found only if they are wanted.
    """

    duals: Floats
    window: Bools
    postponed: list[Problem] = field(default_factory=list)

    def complete(self, deadline: Deadline) -> None:
        """Find the duals of the postponed components, for as long as there is time."""
        while self.postponed and (relaxed := rolling_relaxation(self.postponed[-1], deadline)):
            self.duals[self.postponed.pop().row] = relaxed.duals


def exact_cover(problem: Problem, liked: Bools | None, deadline: Deadline) -> tuple[Selection, WarmStart]:
    """The cheapest cover, or at the deadline the best found, with its bound.

    `liked` flags the sensors of an earlier plan, indexed like `Problem.sensor`. That plan is mended where a little
    mending will do.
    """
    presolved = presolve(without_exorbitant(problem), deadline)
    left = presolved.left
    # A warm start is indexed by `Problem.row`, which stays the same in every part of a problem.
    row_names = problem.row.max(initial=-1) + 1
    warm_start = WarmStart(np.zeros(row_names), np.zeros(row_names, bool))
    warm_start.duals[presolved.rows] = presolved.duals

    if 0 < left.columns <= tuning.MOST_COLUMNS_UNSPLIT and (chosen := small_cover(left)) is not None:
        warm_start.postponed.append(left)
        return Selection.union([presolved.taken, left.optimum(chosen)]), warm_start

    covers = [presolved.taken]
    hard = []
    for part in components(left):
        if cover := quick_cover(part, deadline):
            covers.append(cover)
            warm_start.postponed.append(part)
        else:
            hard.append(part)

    # The smaller components go first, and none of them may use up the time of the rest.
    hard.sort(key=lambda part: part.columns)
    for part in hard:
        time = deadline if part is hard[-1] else deadline.portion(tuning.TIME_FOR_A_COMPONENT)
        liked_here = None if liked is None else liked[part.sensor]
        covers.append(_cover_with_duals(part, liked_here, warm_start, time))
    return Selection.union(covers), warm_start


def _cover_with_duals(part: Problem, liked: Bools | None, warm_start: WarmStart, deadline: Deadline) -> Selection:
    """Duals, then windows, then if need be a search of all the columns that could still matter."""
    is_sifted = _suits_sifting(part)
    relaxed: Relaxation | None
    incumbent = None
    if is_sifted:
        relaxed, incumbent = _by_sifting(part, deadline)
    elif (relaxed := rolling_relaxation(part, deadline)) is None:
        return branch_and_cut(part, path_cover(part), path_bound(part), deadline)
    duals = relaxed.duals
    warm_start.duals[part.row] = duals

    certificate = None if liked is None else _repaired(part, duals, liked, deadline)
    if certificate is None:
        # A sifted component is too large for the later steps to finish, so its windows get all the time.
        time = deadline if is_sifted else deadline.portion(tuning.TIME_FOR_WINDOWS)
        certificate = Windows(part, duals, relaxed.x).prove(time)
    if certificate and certificate.is_closed:
        warm_start.window[part.row] = certificate.window
        return part.optimum(certificate.chosen)

    if incumbent is None and relaxed.x.sum() > tuning.LONG_COVER_COLUMNS:
        incumbent = _near(part, relaxed, path_cover(part), part.dual_bound(duals), deadline)
    # No bound is needed yet, since `close_gap` gets one from the duals.
    known, bound = incumbent or (part.cheaper(rounded(part, relaxed.x), path_cover(part)), 0.0)
    if certificate:
        known = part.cheaper(certificate.chosen, known)
        bound = max(bound, part.cost_of(certificate.chosen) - certificate.gap)
    return close_gap(part, duals, Incumbent(known, bound), deadline)


def _suits_sifting(part: Problem) -> bool:
    """Whether the simplex method would be slow: the matrix is large, or its columns have many spans each."""
    is_tangled = len(part.first) > max(tuning.TANGLED_SPANS_A_COLUMN * part.columns, tuning.TANGLED_LEAST_SPANS)
    is_dense = part.entries > max(tuning.DENSE_ROWS_A_COLUMN * part.columns, tuning.DENSE_MOST_ENTRIES)
    is_large = is_dense or part.entries > tuning.LP_MOST_ENTRIES
    return is_tangled or (is_large and part.needs_one_each)


def _by_sifting(part: Problem, deadline: Deadline) -> tuple[Relaxation, Incumbent]:
    """What windows can start from in place of the LP's exact solution, and a good cover with a bound."""
    known = path_cover(part)
    sifted = sifted_relaxation(part, known, deadline.portion(tuning.TIME_FOR_SIFTING))
    if not part.needs_one_each:
        bound = max(part.dual_bound(sifted.duals), path_bound(part))
        return sifted, _near(part, sifted, known, bound, deadline)
    # Windows need duals that are exact where the LP is whole. A shortest path makes them so.
    paths = LagrangianDecomposition(part, sifted.duals).paths()
    incumbent = _near(part, sifted, known, paths.bound, deadline)
    return Relaxation(incumbent.chosen.astype(float), paths.duals), incumbent


def _near(part: Problem, relaxed: Relaxation, known: Bools, bound: float, deadline: Deadline) -> Incumbent:
    """A cover and a `bound` that are at least as good as the `known` ones, from a solution of the LP."""
    known = dived(part, relaxed, known, deadline)
    if not part.needs_one_each:
        return Incumbent(known, bound)
    enough = bound * (1 + tuning.CORE_GAP)
    known = improved_in_cores(part, relaxed, known, enough, deadline.portion(tuning.TIME_FOR_CORES))
    if part.cost_of(known) > bound * (1 + tuning.BLOCKS_GAP):
        bound = max(bound, bound_by_blocks(part, relaxed.duals, known, deadline.portion(tuning.TIME_FOR_BLOCKS)))
    return Incumbent(known, bound)


def _repaired(part: Problem, duals: Floats, liked: Bools, deadline: Deadline) -> Certificate | None:
    """A proven cover that differs from the `liked` one only within windows, if a few small ones will do."""
    windows = Windows(part, duals, liked.astype(float))
    if windows.flaws.sum() > tuning.LARGEST_REPAIR:
        return None
    certificate = windows.prove(deadline.portion(tuning.TIME_FOR_A_WARM_START), tuning.LARGEST_REPAIR)
    return certificate if certificate and certificate.is_closed else None
