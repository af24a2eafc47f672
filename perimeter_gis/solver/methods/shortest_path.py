"""Shortest path: set cover in which each column is one run of rows (an interval matrix).

Node r stands before row r. A span is an arc from its first row to past its last, and stepping back one node is free:

              span A
        .----------------v
       (0) <- (1) <- (2) <- (3) <- (4) <- (5)
                      '--------------------^
                              span B

A path from the first node to the last is a chain of spans that leaves no row out, and every cover holds such a chain.
So the shortest path is the cheapest cover. A column of several spans would be paid for on each, so with those the path
is only a heuristic. It is a lower bound instead if each column's cost is split among its spans.
"""

from __future__ import annotations

import numpy as np
import scipy

from ...basics.arrays import Bools, Floats, Ints
from ...basics.progress import Deadline
from ..problem import Problem, Selection


class Network:
    """The nodes 0 to `rows`, with arc i from `first[i]` to `stop[i]`, and a free arc back from each node."""

    def __init__(self, rows: int, first: Ints, stop: Ints) -> None:
        self._first = first
        self._stop = stop
        self._nodes = rows + 1
        tail = np.concatenate([first, np.arange(1, rows + 1)])
        head = np.concatenate([stop, np.arange(rows)])
        self._order = np.argsort(tail * self._nodes + head, kind="stable")
        pointers = np.append(0, np.cumsum(np.bincount(tail, minlength=self._nodes)))
        # Built from its own arrays, a sparse matrix keeps parallel arcs apart. Otherwise it would add them up.
        arrays = (np.zeros(len(tail)), head[self._order].astype(np.int32), pointers.astype(np.int32))
        self._graph = scipy.sparse.csr_matrix(arrays, (self._nodes, self._nodes))

    def search(self, length: Floats, origin: int = 0) -> tuple[Floats, Ints]:
        """With a `length` for each arc: each node's distance from `origin`, and the node before it on the way."""
        self._graph.data[:] = np.append(length, np.zeros(self._nodes - 1))[self._order]
        distance, predecessor = scipy.sparse.csgraph.dijkstra(self._graph, indices=origin, return_predecessors=True)
        return distance, predecessor

    def path(self, length: Floats, predecessor: Ints, goal: int) -> Ints:
        """The arcs on the shortest path to `goal` that a `search` found."""
        is_visited = np.zeros(self._nodes, bool)
        is_visited[_ancestors(predecessor, goal)] = True
        arcs = np.flatnonzero(is_visited[self._stop] & (predecessor[self._stop] == self._first))
        # Of parallel arcs, the path took the shortest.
        arcs = arcs[np.argsort(length[arcs], kind="stable")]
        _, shortest = np.unique(self._stop[arcs], return_index=True)
        return np.asarray(arcs[shortest])


def _ancestors(predecessor: Ints, goal: int) -> Ints:
    """The nodes on the way to `goal`. scipy walks the chain, as a loop in Python would be slow on a long one."""
    nodes = len(predecessor)
    parent = np.where(predecessor < 0, np.arange(nodes, dtype=np.int32), predecessor)
    to_parent = scipy.sparse.csr_matrix((np.ones(nodes), parent, np.arange(nodes + 1, dtype=np.int32)), (nodes, nodes))
    return np.asarray(scipy.sparse.csgraph.breadth_first_order(to_parent, goal, return_predecessors=False))


def is_network(problem: Problem) -> bool:
    """Whether every row needs one column and every column is one stretch, of a line or of a ring."""
    later_span = np.flatnonzero(problem.column[1:] == problem.column[:-1]) + 1
    # A stretch over a ring's start is two spans, one at each end of the rows.
    wraps = (problem.first[later_span - 1] == 0) & (problem.stop[later_span] == problem.rows)
    return bool(wraps.all()) and problem.needs_one_each


def network_cover(problem: Problem, deadline: Deadline) -> Selection:
    """The cheapest cover of a problem that `is_network`."""
    if len(problem.column) == problem.columns:
        return problem.optimum(path_cover(problem))
    return _ring_cover(problem, deadline)


def path_cover(problem: Problem) -> Bools:
    """A cover of any problem: a shortest path, and further ones while some rows need more."""
    chosen = np.zeros(problem.columns, bool)
    left = problem.renamed()
    while left.rows:
        network = Network(left.rows, left.first, left.stop)
        length = left.cost[left.column]
        _, predecessor = network.search(length)
        if predecessor[-1] < 0:
            raise RuntimeError("A row lies in no column.")
        taken = np.zeros(left.columns, bool)
        taken[left.column[network.path(length, predecessor, left.rows)]] = True
        chosen[left.sensor[taken]] = True
        left = left.after_taking(taken)
    return problem.without_needless(chosen)


def path_bound(problem: Problem) -> float:
    """A lower bound on the least cost."""
    return float(path_duals(problem) @ problem.need)


def path_duals(problem: Problem) -> Floats:
    """Feasible duals: what each row adds to the shortest distance, with costs split among spans.

    The free arcs back keep them from being negative. Those of a span's rows add up to no more than its arc's length.
    """
    distance, _ = Network(problem.rows, problem.first, problem.stop).search(split_costs(problem))
    return np.diff(distance)


def split_costs(problem: Problem, duals: Floats | None = None) -> Floats:
    """For each span, a share of its column's cost in proportion to its rows, or to their `duals`."""
    size = (problem.stop - problem.first).astype(float)
    if duals is not None and duals.any():
        running = np.append(0, np.cumsum(duals))
        # The rows still decide among spans that have no duals.
        size = running[problem.stop] - running[problem.first] + 1e-9 * duals.mean() * size
    size_of_column = np.bincount(problem.column, size)
    return np.asarray(problem.cost[problem.column] * (size / size_of_column[problem.column]))


def _ring_cover(problem: Problem, deadline: Deadline) -> Selection:
    """Cut the ring at its thinnest row, and try each column over the cut, paid for once.

        cut                                              cut, a lap later
         |-- head --|. . . . a shortest path . . . .|-- tail --|

    The path could pay twice for another column over the cut, if that reaches past both ends of the one being tried.
    That does no harm, since the other is tried too.
    """
    rows = problem.rows
    cut = int(problem.depth().argmin())
    # Renumber the rows so that the cut is row 0, and row `rows` a lap later. Each column is then first:stop.
    last_span = problem.span_pointers()[1:] - 1
    first = (problem.first[last_span] - cut - 1) % rows + 1
    stop = first + np.bincount(problem.column, problem.stop - problem.first).astype(int)
    over_cut = np.flatnonzero(stop > rows)
    head_stop = stop[over_cut] - rows
    tail_first = first[over_cut]

    # An arc for each column, up to the end of the lap, and one more for each head.
    arc_column = np.concatenate([np.arange(problem.columns), over_cut])
    arc_first = np.concatenate([first, np.zeros(len(over_cut), int)])
    arc_stop = np.concatenate([np.minimum(stop, rows), head_stop])
    is_arc = arc_first < arc_stop
    arc_column = arc_column[is_arc]
    network = Network(rows, arc_first[is_arc], arc_stop[is_arc])
    length = problem.cost[arc_column]

    # One search bounds every other try, by the triangle inequality, so few tries have to be made.
    bound_of_try = problem.cost[over_cut]
    least = np.inf
    best = 0
    best_predecessor = np.empty(0, int)
    while bound_of_try.min() < least and (least == np.inf or not deadline.overdue()):
        origin = head_stop[bound_of_try.argmin()]
        distance, predecessor = network.search(length, origin)
        total = problem.cost[over_cut] + distance[tail_first] - distance[head_stop]
        bound_of_try = np.maximum(bound_of_try, total)
        # For the columns whose heads end at the origin, the total is no mere bound.
        exact = np.flatnonzero(head_stop == origin)
        if total[exact].min() < least:
            best = int(exact[total[exact].argmin()])
            least = total[best]
            best_predecessor = predecessor

    chosen = np.zeros(problem.columns, bool)
    chosen[over_cut[best]] = True
    chosen[arc_column[network.path(length, best_predecessor, int(tail_first[best]))]] = True
    chosen = problem.without_needless(chosen)
    bound = float(bound_of_try.min())
    return problem.optimum(chosen) if bound >= least else problem.selection(chosen, bound)
