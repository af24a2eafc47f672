"""Sensors and a wind in. The ground within each one's reach out.

`Footprints` is all that other code needs. Each kind of shape has its mathematics in a module of its own.

May import: what `coverage` may.
"""

from .mixture import Footprints, footprints_of

__all__ = ["Footprints", "footprints_of"]
