"""Network flow: a cover as a shortest path.

Node r stands before row r. A span is an arc from its first row to past its last, and stepping back one
node is free, so a path from the first node to the last is a chain of spans that leaves no row out.
"""

from __future__ import annotations

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem, Selection


class _Network:
    """Spans as arcs between the nodes 0 to `rows`."""

    def __init__(self, rows: int, first: Ints, stop: Ints, weight: Floats) -> None:
        self._nodes = rows + 1
        keys = first * self._nodes + stop
        order = np.lexsort((weight, keys))
        # A sparse matrix would add up parallel arcs, so only the cheapest of each is kept.
        self._keys, cheapest = np.unique(keys[order], return_index=True)
        self._spans = order[cheapest]
        tail = np.concatenate([first[self._spans], np.arange(1, rows + 1)]).astype(np.int32)
        head = np.concatenate([stop[self._spans], np.arange(rows)]).astype(np.int32)
        weights = np.concatenate([weight[self._spans], np.zeros(rows)])
        self._graph = scipy.sparse.csr_matrix((weights, (tail, head)), (self._nodes, self._nodes))

    def distances(self, origin: int) -> Floats:
        """The length of the shortest path from `origin` to every node."""
        return np.asarray(scipy.sparse.csgraph.dijkstra(self._graph, indices=origin))

    def path(self, origin: int, goal: int) -> Ints:
        """The spans on a shortest path."""
        before = scipy.sparse.csgraph.dijkstra(self._graph, indices=origin, return_predecessors=True)[1].tolist()
        keys, node = [], goal
        while node != origin:
            if before[node] < 0:
                raise RuntimeError("A row lies in no column.")
            if before[node] < node:
                keys.append(before[node] * self._nodes + node)
            node = before[node]
        return self._spans[np.searchsorted(self._keys, keys)]


def is_network(problem: Problem) -> bool:
    """Whether every row needs one column and every column is one stretch, of a line or of a ring."""
    second = np.flatnonzero(problem.column[1:] == problem.column[:-1]) + 1
    wraps = (problem.first[second - 1] == 0) & (problem.stop[second] == problem.rows)
    return bool(wraps.all() and problem.need.max() == 1)


def network_cover(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover of a problem that `is_network`."""
    if len(problem.column) == problem.columns:
        return problem.optimum(path_cover(problem))
    return _ring_cover(problem, deadline)


def path_cover(problem: Problem) -> Bools:
    """A cover by shortest paths that pay for a column on each of its spans.

    It is the cheapest only on a line of single stretches. Where rows need more, paths are added.
    """
    chosen, left = np.zeros(problem.columns, bool), problem.renamed()
    while left.rows:
        taken = np.zeros(left.columns, bool)
        network = _Network(left.rows, left.first, left.stop, left.cost[left.column])
        taken[left.column[network.path(0, left.rows)]] = True
        chosen[left.sensor[taken]] = True
        left = left.after_taking(taken)
    return problem.without_needless(chosen)


def path_bound(problem: Problem) -> float:
    """A lower bound on the least cost."""
    return float(path_duals(problem) @ problem.need)


def path_duals(problem: Problem) -> Floats:
    """Prices for the rows that no column's cost falls short of.

    With each cost shared among the column's spans, a row's price is what it adds to the shortest path.
    """
    length = problem.stop - problem.first
    share = length / np.bincount(problem.column, length)[problem.column]
    network = _Network(problem.rows, problem.first, problem.stop, problem.cost[problem.column] * share)
    return np.diff(network.distances(0))


def _ring_cover(problem: Problem, deadline: Deadline) -> Selection:
    """Cut the ring at its thinnest row, and try each column over the cut, paid for once.

    The rest of the ring is then a line. A shortest path along it could pay twice for a column that covers the
    cut and extends past both ends of the one being tried. That does no harm, since that column is tried too.
    """
    rows, cut = problem.rows, int(problem.depth().argmin())
    column = np.arange(problem.columns)
    last_span = np.searchsorted(problem.column, column, side="right") - 1
    first = (problem.first[last_span] - cut - 1) % rows + 1
    stop = first + np.bincount(problem.column, problem.stop - problem.first).astype(int)
    # Row 0 is now the cut, and so is row `rows`, a lap later. A column over it has a head and a tail.
    over = np.flatnonzero(stop > rows)
    head_stop = stop[over] - rows
    owner = np.concatenate([column, over])
    starts = np.concatenate([np.minimum(first, rows), np.zeros(len(over), int)])
    stops = np.concatenate([np.minimum(stop, rows), head_stop])
    arcs = np.flatnonzero(starts < stops)
    network = _Network(rows, starts[arcs], stops[arcs], problem.cost[owner[arcs]])

    # One path's distances bound every other try, by the triangle inequality, so few need to be made.
    bound, best, least = problem.cost[over].copy(), 0, np.inf
    while bound.min() < least and (least == np.inf or not deadline.overdue()):
        origin = head_stop[bound.argmin()]
        distance = network.distances(origin)
        total = problem.cost[over] + distance[first[over]] - distance[head_stop]
        tried = np.flatnonzero(head_stop == origin)
        if total[tried].min() < least:
            best, least = int(tried[total[tried].argmin()]), total[tried].min()
        bound = np.maximum(bound, total)
    chosen = column == over[best]
    chosen[owner[arcs[network.path(int(head_stop[best]), int(first[over[best]]))]]] = True
    chosen = problem.without_needless(chosen)
    return problem.optimum(chosen) if bound.min() >= least else problem.selection(chosen, bound.min())
