"""A plan's chosen sensors alone, for questions about setting them otherwise."""

from __future__ import annotations

import numpy as np

from ..coverage.what_if.layout import Layout
from .outcome import Outcome


def chosen_layout(outcome: Outcome) -> Layout:
    """Sensor i of the layout is row i of `selected`. At least one has to be on."""
    state = outcome.state
    everyone = Layout(outcome.sensors, state.line_of_sight, outcome.guarded.watch, outcome.watch, state.options)
    return everyone.among(np.flatnonzero(outcome.chosen))
