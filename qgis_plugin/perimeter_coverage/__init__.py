"""Perimeter Coverage: the Processing algorithms of Perimeter GIS. Every decision is the bundled library's."""

import sys

OLDEST_PYTHON = (3, 10)

# When QGIS unloads a plugin, it overlooks the modules that `import_module` loaded. Old and new ones must not meet.
for _left_over in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_left_over]


def classFactory(iface: object) -> object:
    """QGIS's entry point."""
    if sys.version_info < OLDEST_PYTHON:
        from .old_python import Apology

        return Apology(iface)
    from .provider import Plugin

    return Plugin(iface)
