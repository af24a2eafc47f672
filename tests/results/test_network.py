"""The paper's sensor network, and networkx's shortest path over it as an independent check."""

from itertools import pairwise

import networkx
import numpy as np
import pytest
import shapely

import perimeter_gis as pg
from tests.random_sites import seeds
from tests.sites import fence, layer, sensors_at


def shortest(graph):
    return networkx.shortest_path_length(graph, "source", "sink", weight="weight")


def test_the_papers_ten_circles_give_its_thirteen_arcs():
    """Jafari, Liu and Golmohammadi (2009), Appendix A."""
    along = [35, 165, 310, 365, 455, 590, 720, 775, 845, 970]
    ranges = [75, 75, 90, 65, 85, 70, 80, 55, 75, 70]
    plan = pg.solve(fence(1000), sensors_at([(x, 0) for x in along], range=ranges))
    graph = plan.network()
    chain = ["source", *(f"S{number}" for number in range(1, 11)), "sink"]
    assert set(graph.edges) == {*pairwise(chain), ("S3", "S5"), ("S7", "S9")}
    assert shortest(graph) == plan.cost == 8


@pytest.mark.parametrize("seed", seeds(10))
def test_on_a_straight_fence_the_shortest_path_is_the_plan(seed):
    rng = np.random.default_rng(seed)
    xy = np.column_stack([np.linspace(0, 2000, 150), np.zeros(150)]) + rng.uniform(-15, 15, (150, 2))
    sensors = sensors_at(xy, range=rng.uniform(35, 120, 150), cost=rng.uniform(1, 9, 150))
    plan = pg.solve(fence(2000), sensors, wind=pg.Wind(seed % 12, 100))
    assert shortest(plan.network()) == pytest.approx(plan.cost)


def test_a_sensor_has_a_node_for_each_stretch_and_a_path_pays_for_each():
    inlet = layer(shapely.LineString([(-10, 0), (-10, 100), (10, 100), (10, 0)]))
    plan = pg.solve(inlet, sensors_at([(0, 0), (0, 80)], id=["source", "B"], range=[50, 45], cost=[1, 5]))
    graph = plan.network()
    assert list(networkx.topological_sort(graph)) == ["source", "source#2", "B", "source#3", "sink"]
    assert (shortest(graph), plan.cost) == (7, 6)


def test_no_path_crosses_a_gap():
    assert not networkx.has_path(
        pg.solve(fence(100), sensors_at([(0, 0), (100, 0)], range=40)).network(), "source", "sink"
    )
