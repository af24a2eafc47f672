"""Synthetic catalogues and mounts."""

import pandas
import shapely

from tests.sites import layer


def catalogue(*rows, columns=("model", "cost", "range", "fov", "min_range")):
    return pandas.DataFrame(rows, columns=list(columns)[: len(rows[0])])


def posts(xy, **columns):
    """Mounts named P1, P2 and so on."""
    return layer(*shapely.points(xy), id=[f"P{number + 1}" for number in range(len(xy))], **columns)


CAMERAS = catalogue(("narrow", 9, 120, 15, 15), ("medium", 6, 60, 35, 6), ("wide", 4, 25, 90, 2))
