"""The ground that each sensor sees under one wind.

`Footprints` is all that other code needs. Each kind of shape has its mathematics in a module of its own.
"""

from .footprints import Footprints, footprints_of

__all__ = ["Footprints", "footprints_of"]
