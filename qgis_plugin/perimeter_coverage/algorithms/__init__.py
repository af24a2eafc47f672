"""The algorithms of the provider."""

from .footprints import Footprints
from .replay import Replay
from .reshape import Normalise, Shrink
from .solve import Solve
from .stress import Stress

ALGORITHMS = (Solve, Normalise, Shrink, Footprints, Replay, Stress)
