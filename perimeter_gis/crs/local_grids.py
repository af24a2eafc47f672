"""Keeps PROJ off the network: the part of a grid that it asks for would tell where the site is."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pyproj import network

_switch = threading.RLock()


@contextmanager
def installed_grids_only() -> Iterator[None]:
    """Make and use transformers within this. pyproj's one switch is put back as the user had it."""
    with _switch:
        was_enabled = network.is_network_enabled()  # type: ignore[attr-defined]
        if was_enabled:
            network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            yield
        finally:
            if was_enabled:
                network.set_network_enabled(True)  # type: ignore[attr-defined]
