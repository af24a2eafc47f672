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


def test_what_just_rises_over_a_sight_line_is_never_passed_over():
    rng = np.random.default_rng(2)
    count = 3000
    eye = np.arange(count)
    # Targets of every size, from all round their eye to a speck on its horizon.
    start = 10 ** rng.uniform(-2, 4, count) * np.exp(2j * np.pi * rng.random(count))
    end = start + 10 ** rng.uniform(-2, 3, count) * np.exp(2j * np.pi * rng.random(count))
    start_z, end_z = rng.normal(0, 20, (2, count))
    horizon = Horizon(Spans(eye, start, end, start_z, end_z), count)

    for share, way in [(0, 1), (1, 0.999), (0.5, 0.01), rng.random((2, count))]:
        on_the_line = way * (start + share * (end - start))
        top = way * (start_z + share * (end_z - start_z))
        radius = 1e-4 * np.abs(on_the_line)
        single = on_the_line.astype(np.complex64), radius.astype(np.float32), top.astype(np.float32)
        assert horizon.may_be_hidden_by(eye, *single).all()
