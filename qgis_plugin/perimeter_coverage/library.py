"""The bundled library. Importing this does not load geopandas.

build.py copies it into this package, so another version installed on the user's machine is never used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import perimeter_gis as pg
    from perimeter_gis.basics import progress
    from perimeter_gis.export import styles
    from perimeter_gis.model import layers, options, properties, units
    from perimeter_gis.model.display import presentation
else:
    from . import perimeter_gis as pg
    from .perimeter_gis.basics import progress
    from .perimeter_gis.export import styles
    from .perimeter_gis.model import layers, options, properties, units
    from .perimeter_gis.model.display import presentation

__all__ = ["layers", "module", "options", "pg", "presentation", "progress", "properties", "styles", "units"]


def module(name: str) -> Any:
    """A module of the library that loads geopandas, so ask for it on the worker thread."""
    return import_module(f"{pg.__name__}.{name}")
