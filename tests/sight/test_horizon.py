"""The quick test of what may hide a target has to err on the safe side."""

import numpy as np

from perimeter_gis.coverage.sight.horizon import Horizon
from perimeter_gis.coverage.sight.spans import Spans


def test_a_tiny_block_on_a_sight_line_is_never_passed_over():
    # Just either side of every 128th of a turn, where a rounded bearing would fall in the wrong bin, and at random.
    steps = np.arange(128) * np.pi / 64
    bearings = np.concatenate([steps - 1e-5, steps + 1e-5, np.random.default_rng(1).uniform(-np.pi, np.pi, 500)])
    way, eye, level = np.exp(1j * bearings), np.arange(len(bearings)), np.zeros(len(bearings))
    horizon = Horizon(Spans(eye, 900 * way, 1000 * way, level, level), len(eye))

    assert horizon.may_be_hidden_by(eye, 500 * way, level + 1e-6, level + 1, 0).all()
    assert not horizon.may_be_hidden_by(eye, -500 * way, level + 1e-6, level + 1, 0).any()
    assert not horizon.may_be_hidden_by(eye, 500 * way, level + 1e-6, level - 1, 0).any()
