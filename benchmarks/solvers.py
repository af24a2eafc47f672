"""Ourselves and the peers. Each goes from GeoDataFrames to the rows of the sensors that it chose."""

from __future__ import annotations

from collections.abc import Callable

import geopandas
import numpy as np
import pandas
import shapely
from scipy.spatial.distance import cdist

from . import plain_milp
from .workloads import Workload

Solver = Callable[[Workload], geopandas.GeoDataFrame]
_POINT_SPACING = 1.0
_CP_SAT_SECONDS = 120


def ours(workload: Workload) -> geopandas.GeoDataFrame:
    """Perimeter GIS, with its default options."""
    import perimeter_gis as pg

    plan = pg.solve(workload.perimeter, workload.sensors, assume_crs=None if workload.sensors.crs else "local")
    if (plan.status, plan.optimal) != ("covered", True):
        raise RuntimeError(f"The benchmark needs a proven cover, and got {plan!r}.")
    return plan.selected


def plain(workload: Workload) -> geopandas.GeoDataFrame:
    """The plain 0-1 program."""
    return workload.sensors[plain_milp.cheapest(workload.ring, workload.sensors)]


def spopt_lscp(workload: Workload) -> geopandas.GeoDataFrame:
    """spopt's set cover of sampled points, with CBC. It has one radius, so distances are divided by range."""
    import pulp
    from spopt.locate import LSCP

    model = LSCP.from_cost_matrix(_distance_over_range(workload), 1.0).solve(
        pulp.PULP_CBC_CMD(msg=False), results=False
    )
    return workload.sensors[[(variable.value() or 0) > 0.5 for variable in model.fac_vars]]


def chama_coverage(workload: Workload) -> geopandas.GeoDataFrame:
    """Chama's most coverage of sampled points within a budget, with HiGHS.

    It has no least-cost form, so the least budget that covers every point is found by bisection, from one
    sensor up to a greedy cover. That counts sensors, and so suits equal costs alone.
    """
    from chama.optimize import CoverageFormulation

    sees = _distance_over_range(workload) <= 1
    coverage = pandas.DataFrame(
        {"Sensor": workload.sensors["id"], "Coverage": [np.flatnonzero(one).tolist() for one in sees.T]}
    )
    chosen, left = [], np.ones(len(sees), bool)
    while left.any():
        best = int(sees[left].sum(axis=0).argmax())
        chosen.append(workload.sensors["id"].iloc[best])
        left &= ~sees[:, best]
    too_few = 0
    while len(chosen) - too_few > 1:
        budget = (len(chosen) + too_few) // 2
        result = CoverageFormulation().solve(coverage, sensor_budget=budget, mip_solver_name="appsi_highs")
        if result["FractionDetected"] > 1 - 1e-9:
            chosen = result["Sensors"]
        else:
            too_few = budget
    return workload.sensors[workload.sensors["id"].isin(chosen)]


def cp_sat(workload: Workload) -> geopandas.GeoDataFrame:
    """OR-Tools' CP-SAT on the baseline's exact rows. The result's `attrs` tell if it ran out of time."""
    from ortools.sat.python import cp_model

    rows = plain_milp.exact_rows(workload.ring, workload.sensors)
    model = cp_model.CpModel()
    on = [model.new_bool_var("") for _ in range(len(workload.sensors))]
    for columns in np.split(rows.indices, rows.indptr[1:-1]):
        model.add_bool_or([on[column] for column in columns])
    cents = np.round(100 * workload.sensors["cost"]).astype(int).tolist()
    model.minimize(cp_model.LinearExpr.weighted_sum(on, cents))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = _CP_SAT_SECONDS
    # With fewer workers it leaves out the one that solves the full relaxation, which this problem needs.
    solver.parameters.num_workers = 8
    status = solver.solve(model)
    chosen = workload.sensors[[bool(solver.value(variable)) for variable in on]]
    chosen.attrs["unproven"] = status != cp_model.OPTIMAL
    return chosen


def paper_network(workload: Workload) -> geopandas.GeoDataFrame:
    """The published method: test every pair of stretches, and take networkx's shortest path.

    The ring is cut at its start, and a sensor over the cut is paid for at both ends, as the paper has it.
    """
    import networkx

    sensor, low, high = (column.tolist() for column in plain_milp.arcs(workload.ring, workload.sensors))
    cost, length = workload.sensors["cost"].tolist(), workload.ring.length
    graph = networkx.DiGraph()
    for tail in range(len(sensor)):
        if low[tail] < 1e-6:
            graph.add_edge("source", tail, weight=cost[sensor[tail]])
        if high[tail] > length - 1e-6:
            graph.add_edge(tail, "sink", weight=0)
        for head in range(len(sensor)):
            if low[tail] < low[head] <= high[tail] < high[head]:
                graph.add_edge(tail, head, weight=cost[sensor[head]])
    path = networkx.shortest_path(graph, "source", "sink", weight="weight")[1:-1]
    return workload.sensors.iloc[sorted({sensor[node] for node in path})]


def _distance_over_range(workload: Workload) -> plain_milp.Array:
    points = shapely.get_coordinates(workload.ring.interpolate(np.arange(0, workload.ring.length, _POINT_SPACING)))
    distance = cdist(points, shapely.get_coordinates(workload.sensors.geometry.values))
    return np.asarray(distance / workload.sensors["range"].to_numpy())


SOLVERS: dict[str, tuple[Solver, str]] = {
    "Perimeter GIS": (ours, "perimeter_gis"),
    "plain 0-1 program": (plain, "scipy"),
    "spopt LSCP": (spopt_lscp, "spopt"),
    "Chama": (chama_coverage, "chama"),
    "CP-SAT": (cp_sat, "ortools"),
    "the paper's network": (paper_network, "networkx"),
}
"""Each with the package that it needs."""
