"""Splits a problem into parts that share no sensor."""

from __future__ import annotations

import numpy as np
import scipy

from .problem import Problem


def independent_parts(problem: Problem) -> list[Problem]:
    """Problems whose cheapest covers together are a cheapest cover of `problem`."""
    if not problem.rows:
        return []
    # A block is a run of rows held together by spans. Columns with several spans link blocks.
    crossing = problem.depth() - np.bincount(problem.first, minlength=problem.rows)
    block = np.cumsum(crossing == 0) - 1
    linked = np.flatnonzero(problem.column[1:] == problem.column[:-1])
    ends = block[problem.first[linked]], block[problem.first[linked + 1]]
    links = scipy.sparse.coo_matrix((np.ones(len(linked)), ends), (block[-1] + 1,) * 2)
    count, part_of_block = scipy.sparse.csgraph.connected_components(links, directed=False)
    if count == 1:
        return [problem]

    part_of_row = part_of_block[block]
    row_order = np.argsort(part_of_row, kind="stable")
    new_row = np.empty(problem.rows, int)
    new_row[row_order] = np.arange(problem.rows)
    spans = np.argsort(part_of_row[problem.first], kind="stable")
    first, stop = new_row[problem.first[spans]], new_row[problem.stop[spans] - 1] + 1
    grouped = Problem(
        problem.need[row_order],
        problem.row[row_order],
        problem.cost,
        problem.sensor,
        problem.column[spans],
        first,
        stop,
    ).tidied()
    rows = np.append(0, np.cumsum(np.bincount(part_of_row))).tolist()
    edges = np.searchsorted(part_of_row[row_order][grouped.first], np.arange(count + 1))
    columns = np.append(grouped.column, grouped.columns)[edges].tolist()
    return [
        Problem(
            grouped.need[rows[part] : rows[part + 1]],
            grouped.row[rows[part] : rows[part + 1]],
            grouped.cost[columns[part] : columns[part + 1]],
            grouped.sensor[columns[part] : columns[part + 1]],
            grouped.column[edges[part] : edges[part + 1]] - columns[part],
            grouped.first[edges[part] : edges[part + 1]] - rows[part],
            grouped.stop[edges[part] : edges[part + 1]] - rows[part],
        )
        for part in range(count)
    ]
