"""The algorithms of the provider."""

from .footprints import Footprints
from .reshape import Normalise, Shrink
from .solve import Solve

ALGORITHMS = (Solve, Normalise, Shrink, Footprints)
