"""The cheapest set of sensors that watches every metre of a perimeter.

The names in `__all__` are the public interface. The modules beneath them are internal.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, CoverageError, InputError, OutputError, PerimeterError
from .version import __version__
from .wind import Wind

if TYPE_CHECKING:
    from .api import footprints, solve
    from .plan import Plan
    from .planner import Planner
    from .replaying import Replay, replay
    from .reshaping import normalise_holes, normalize_holes, shrink_perimeter
    from .stressing import StressTest, stress

__all__ = [
    "Cancelled",
    "CoverageError",
    "InputError",
    "OutputError",
    "PerimeterError",
    "Plan",
    "Planner",
    "Replay",
    "StressTest",
    "Wind",
    "__version__",
    "footprints",
    "normalise_holes",
    "normalize_holes",
    "replay",
    "shrink_perimeter",
    "solve",
    "stress",
]

# Loaded on first use, so that `--help` and the QGIS provider start without geopandas or scipy.
_HOMES = {
    "Plan": "plan",
    "Planner": "planner",
    "footprints": "api",
    "normalise_holes": "reshaping",
    "normalize_holes": "reshaping",
    "shrink_perimeter": "reshaping",
    "solve": "api",
    "Replay": "replaying",
    "replay": "replaying",
    "StressTest": "stressing",
    "stress": "stressing",
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
