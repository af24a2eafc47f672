"""Perimeter Coverage: the Processing algorithms of Perimeter GIS. Every decision is the bundled library's."""


def classFactory(iface: object) -> object:
    """QGIS's entry point."""
    from .provider import Plugin

    return Plugin()
