"""The sensor network as GraphML, for Gephi, yEd and networkx."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import networkx

from ..atomic import atomic_write
from ..markup import printable

# An id is an XML name token. An underscore that could pass for the start of an escape is escaped too.
_NOT_IN_AN_ID = re.compile(r"[^A-Za-z0-9._:-]|_(?=x[0-9A-F]{4})")


def write_graphml(graph: networkx.DiGraph, path: Path, inputs: Sequence[Path]) -> None:
    """Write `plan.network()`. A node's own name is its `label`."""
    for name, node in graph.nodes(data=True):
        # networkx would write control characters as they are, and no reader would take the file.
        node.update(
            {key: printable(value) for key, value in (node | {"label": name}).items() if isinstance(value, str)}
        )
    graph = networkx.relabel_nodes(graph, lambda name: _NOT_IN_AN_ID.sub(lambda sign: f"_x{ord(sign[0]):04X}_", name))
    with atomic_write(path, inputs) as draft, draft.open("wb") as file:
        networkx.write_graphml_xml(graph, file, named_key_ids=True)
