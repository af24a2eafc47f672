"""The bundled library. Importing this does not load geopandas.

build.py copies it into this package, so another version installed on the user's machine is never used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import perimeter_gis as pg
    from perimeter_gis import options
    from perimeter_gis.outputs import styles
else:
    from . import perimeter_gis as pg
    from .perimeter_gis import options
    from .perimeter_gis.outputs import styles

__all__ = ["options", "pg", "reshaping", "styles"]


def reshaping() -> Any:
    """The library's module of that name. It loads geopandas, so ask for it on the worker thread."""
    return import_module(f"{pg.__name__}.reshaping")
