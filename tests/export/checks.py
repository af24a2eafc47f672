"""What the tests of several formats share."""

import os
import shutil

import pandas
import pytest
import shapely


def unavailable(what):
    """Skip a test that needs a program; in CI, where it has to be installed, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed; see the scripts in .ci")


def program(*names):
    """The path of the first of some programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or unavailable(names[0])


def assert_same_rows(read, expected):
    """Every column of a layer came back, with its values in their order."""
    assert len(read) == len(expected)
    for name in expected.columns.drop("geometry") if len(expected) else []:
        got, wanted = (
            [None if pandas.isna(value) else value for value in frame[name].tolist()] for frame in (read, expected)
        )
        assert got == [pytest.approx(one, abs=1e-9) if isinstance(one, float) else one for one in wanted], name


def assert_same_shapes(read, expected, tolerance=1e-9):
    """Row by row, whatever the direction of rings, and whether or not one part is wrapped as several."""
    assert len(read) == len(expected)
    for got, wanted in zip(read, expected, strict=True):
        assert shapely.hausdorff_distance(got, wanted) <= tolerance
        assert abs(got.area - wanted.area) <= tolerance * wanted.length


def in_degrees(layer):
    """A layer's geometry in WGS 84, with vertices enough that a long edge keeps its course."""
    shapes = layer.geometry
    return (shapes if layer.crs.is_geographic else shapes.segmentize(50)).to_crs(4326)


def contents(folder):
    """Every file and folder beneath a folder, hidden ones too."""
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}
