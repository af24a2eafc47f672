"""The sensor network of Jafari, Liu and Golmohammadi, as a networkx graph."""

from __future__ import annotations

from itertools import pairwise

import networkx
import numpy as np

from ..basics.arrays import Ints, Objects, expand_ranges
from ..errors import InputError
from ..pipeline.outcome import Outcome
from ..solver.stretches import SMALLEST_GAP, Stretches

MOST_ARCS = 5_000_000


def sensor_network(outcome: Outcome) -> networkx.DiGraph:
    """A node for each stretch of a usable sensor, and an arc wherever one leads on to another.

    As in the paper, a ring is cut at its start. Rings, and winds, follow one another in series.
    """
    sensors, demand = outcome.sensors, outcome.guarded.demand(outcome.state.usable, 1)
    axis = demand.axis
    graph = networkx.DiGraph()
    graph.add_nodes_from(["source", "sink"])
    repeats: dict[str, int] = {"source": 1, "sink": 1}
    ends: list[Objects] = [np.array(["source"], dtype=object)]
    for view, wind in zip(demand.views, outcome.state.options.wind or [None], strict=True):
        view = view.where(np.lexsort((view.end, view.start)))
        names = np.array([_unused_name(name, repeats) for name in sensors.ids[view.owner]], dtype=object)
        ring = axis.ring_at(view.start)
        for name, owner, number, start, end in zip(names, view.owner, ring, view.start, view.end, strict=True):
            graph.add_node(
                name,
                sensor_id=sensors.ids[owner],
                cost=float(sensors.cost[owner]),
                selected=bool(outcome.chosen[owner]),
                ring=int(number),
                start_m=float(start - axis.start[number]),
                end_m=float(end - axis.start[number]),
                **({"wind": str(wind)} if len(demand.views) > 1 else {}),
            )
        tail, head = _overlaps(view)
        graph.add_edges_from(zip(names[tail], names[head], strict=True))
        opens, closes = view.start < axis.start[ring] + SMALLEST_GAP, view.end > axis.end[ring] - SMALLEST_GAP
        for first, stop in pairwise(np.searchsorted(ring, np.arange(len(axis.start) + 1))):
            ends += [names[first:stop][opens[first:stop]], names[first:stop][closes[first:stop]]]
    ends.append(np.array(["sink"], dtype=object))
    for tails, heads in zip(ends[::2], ends[1::2], strict=True):
        _check_size(len(tails) * len(heads))
        graph.add_edges_from((tail, head) for tail in tails for head in heads)
    for _, head, arc in graph.edges(data=True):
        arc["weight"] = graph.nodes[head].get("cost", 0.0)
    return graph


def _overlaps(view: Stretches) -> tuple[Ints, Ints]:
    """Pairs in which the head starts within the tail and reaches farther. The view is sorted by start."""
    first = np.searchsorted(view.start, view.start, side="right")
    stop = np.maximum(np.searchsorted(view.start, view.end + SMALLEST_GAP), first)
    _check_size(int((stop - first).sum()))
    tail, head = expand_ranges(first, stop)
    onward = view.end[head] > view.end[tail]
    return tail[onward], head[onward]


def _check_size(arcs: int) -> None:
    if arcs > MOST_ARCS:
        raise InputError(
            f"The sensor network would have more than {MOST_ARCS:,} arcs. The plan does not need it; "
            "to see it, pick fewer sensors with `sensors_where`."
        )


def _unused_name(sensor_id: str, repeats: dict[str, int]) -> str:
    """A sensor's first stretch has its id, and its later ones `id#2`, `id#3` and so on."""
    name = sensor_id
    while name in repeats:
        repeats[sensor_id] += 1
        name = f"{sensor_id}#{repeats[sensor_id]}"
    repeats[name] = 1
    return name
