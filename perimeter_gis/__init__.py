"""The cheapest set of sensors that watches every metre of a perimeter.

The names in `__all__` are the public interface. The packages beneath them are internal, and data flows
through them one way: `read`, `coverage`, `reshape` and `solver` as `pipeline` calls them, then `results` and `export`.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, CoverageError, InputError, OutputError, PerimeterError
from .version import __version__
from .wind import Wind

if TYPE_CHECKING:
    from .api import check, design, footprints, read_plan, solve
    from .plan import Plan
    from .planner import Planner
    from .studies.replaying import Replay, replay
    from .studies.reshaping import normalise_holes, normalize_holes, shrink_perimeter
    from .studies.stressing import StressTest, stress
    from .studies.trading_off import Tradeoff, tradeoff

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
    "Tradeoff",
    "Wind",
    "__version__",
    "check",
    "design",
    "footprints",
    "normalise_holes",
    "normalize_holes",
    "read_plan",
    "replay",
    "shrink_perimeter",
    "solve",
    "stress",
    "tradeoff",
]

# Loaded on first use, so that `--help` and the QGIS provider start without geopandas or scipy.
_HOMES = {
    "api": ("check", "design", "footprints", "read_plan", "solve"),
    "plan": ("Plan",),
    "planner": ("Planner",),
    "studies.replaying": ("Replay", "replay"),
    "studies.reshaping": ("normalise_holes", "normalize_holes", "shrink_perimeter"),
    "studies.stressing": ("StressTest", "stress"),
    "studies.trading_off": ("Tradeoff", "tradeoff"),
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home in (home for home, names in _HOMES.items() if name in names):
            return getattr(import_module(f".{home}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
