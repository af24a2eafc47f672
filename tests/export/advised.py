"""A synthetic design whose advice names a building, a wall, and a model on a mount that the design does not use."""

from functools import cache

import pandas
import shapely

import perimeter_gis as pg
from tests.sites import fence, layer

NAMED = ["building 6", "cam on M84", "wall 7"]


@cache
def hidden_design():
    """Only M1 is within the budget. M84 is nearer to the obstacles, and so needs less height to see over them."""
    mounts = layer(*shapely.points([(50, -60), (50, -50)]), id=["M1", "M84"], cost=[0, 900])
    shapes = shapely.box(20, -12, 34, -8), shapely.LineString([(68, -10), (82, -10)]), shapely.box(0, -70, 9, -62)
    obstacles = layer(*shapes, id=[6, 7, 8], height=[4, 4, 4])
    catalogue = pandas.DataFrame({"model": ["cam"], "cost": 100, "range": 90, "fov": 100, "height": 3})
    return pg.design(fence(100), catalogue, mounts=mounts, obstacles=obstacles, budget=500)


def read_back(plan, folder, name="saved.gpkg"):
    plan.to_file(folder / name)
    return pg.read_plan(folder / name)
