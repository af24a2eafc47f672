"""The quick test of outlines has to agree with GEOS."""

import numpy as np
import pytest
import shapely

from perimeter_gis.basics.validity import are_valid
from tests.sites import ORIGIN


@pytest.mark.parametrize("corners", [3, 4, 5, 7])
def test_random_rings_on_a_small_grid_are_valid_if_geos_says_so(corners):
    # So few places make repeated vertices, spikes and rings that only touch themselves.
    xy = np.random.default_rng(corners).integers(0, 4, (2000, corners, 2))
    shapes = shapely.polygons(ORIGIN + 0.1 * xy)
    expected = shapely.is_valid(shapes)
    assert 0 < expected.sum() < len(shapes)
    assert np.array_equal(are_valid(shapes), expected)


def test_a_pentagram_a_stray_courtyard_and_a_line_of_no_length_are_invalid():
    star = np.exp(0.8j * np.pi * np.arange(5))
    square = shapely.box(0, 0, 1, 1)
    shapes = [
        shapely.Polygon(np.column_stack([star.real, star.imag])),
        shapely.Polygon(square.exterior, [shapely.box(2, 2, 3, 3).exterior]),
        shapely.LineString([(0, 0), (0, 0)]),
        shapely.Polygon([(0, 0), (np.inf, 0), (1, 1)]),
        square,
        square.exterior,
    ]
    assert are_valid(np.array(shapes)).tolist() == [False, False, False, False, True, True]
    assert not len(are_valid(np.empty(0, object)))
