"""Connections to the signals of an object that belongs to QGIS."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.PyQt import sip


class Connections:
    """It holds the sender and the slots, which Python would otherwise collect while QGIS still calls them."""

    def __init__(self, sender: Any, slots: Sequence[tuple[Any, Callable[..., object]]]) -> None:
        self._sender = sender
        self._slots = slots
        for signal, slot in slots:
            signal.connect(slot)

    def close(self) -> None:
        """Disconnect them, unless the sender is gone."""
        if not sip.isdeleted(self._sender):
            for signal, slot in self._slots:
                signal.disconnect(slot)
        self._slots = ()
