"""The sensor network as GraphML, for Gephi, yEd and networkx."""

from __future__ import annotations

from pathlib import Path

import networkx

from ..layers import Layers
from ..markup import printable
from ..network import sensor_network
from .atomic import atomic_write


def write_graphml(layers: Layers, path: Path) -> None:
    """Write `plan.network()`."""
    graph = sensor_network(layers.outcome)
    # networkx would write control characters as they are, and no reader would take the file.
    for _, node in graph.nodes(data=True):
        node.update({key: printable(value) for key, value in node.items() if isinstance(value, str)})
    if any(name != printable(name) for name in graph):
        graph = networkx.relabel_nodes(graph, printable)
    with atomic_write(path, layers.outcome.site.paths) as draft, draft.open("wb") as file:
        networkx.write_graphml_xml(graph, file, named_key_ids=True)
