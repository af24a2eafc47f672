"""Stands in for the plugin on a Python that cannot import the library, and says what is needed.

Some builds of QGIS 3.34 and 3.40 have Python 3.9. This file has to run there, and imports none of ours.
"""

from __future__ import annotations

import sys
from typing import Any

from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingProvider

from . import OLDEST_PYTHON

_REASON = (
    f"Perimeter Coverage needs Python {OLDEST_PYTHON[0]}.{OLDEST_PYTHON[1]} or later, and this QGIS has Python "
    f"{sys.version_info[0]}.{sys.version_info[1]}. Install the current QGIS, which ships a newer one."
)


class Apology:
    """The plugin."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._provider = iface, _Provider()

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._iface.messageBar().pushWarning(self._provider.name(), _REASON)

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider("perimeter")


class _Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "perimeter"

    def name(self) -> str:
        return "Perimeter coverage"

    def warningMessage(self) -> str:
        return _REASON

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(_Unavailable())


class _Unavailable(QgsProcessingAlgorithm):
    """The toolbox hides a provider that has no algorithm."""

    def name(self) -> str:
        return "solve"

    def displayName(self) -> str:
        return "Cheapest perimeter coverage"

    def createInstance(self) -> _Unavailable:
        return _Unavailable()

    def initAlgorithm(self, configuration: Any = None) -> None:
        """It has no parameters."""

    def canExecute(self) -> tuple[bool, str]:
        return False, _REASON

    def processAlgorithm(self, *_: Any) -> dict[str, Any]:
        raise QgsProcessingException(_REASON)
