"""Perimeter Coverage: the Processing algorithms of Perimeter GIS. Every decision is the bundled library's."""

import sys

OLDEST_PYTHON = (3, 10)


def classFactory(iface: object) -> object:
    """QGIS's entry point."""
    if sys.version_info < OLDEST_PYTHON:
        from .old_python import Apology

        return Apology(iface)
    from .provider import Plugin

    return Plugin(iface)
