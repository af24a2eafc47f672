"""The algorithms of the provider."""

from .check import Check
from .design import Design
from .footprints import Footprints
from .replay import Replay
from .reshape import Normalise, Shrink
from .solve import Solve
from .stress import Stress
from .tradeoff import Tradeoff

ALGORITHMS = (Solve, Design, Check, Tradeoff, Normalise, Shrink, Footprints, Replay, Stress)
