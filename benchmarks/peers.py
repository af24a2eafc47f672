"""Ourselves beside the peers, and beside ourselves at ten times the size."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from statistics import median

import shapely

from . import plain_milp
from .measure import in_new_process, peak_megabytes, print_table, seconds_text, timed
from .solvers import SOLVERS
from .workloads import around, shoreline, smooth_ring, wavy_ring

OURS, PLAIN = "Perimeter GIS", "plain 0-1 program"


@dataclass(frozen=True)
class Site:
    """Sensors of about `reach` metres, scattered along a polygon's ring."""

    name: str
    polygon: Callable[[], shapely.Polygon]
    count: int
    reach: float
    on_earth: bool = True


@dataclass(frozen=True)
class Run:
    """One solver on one seed."""

    seconds: float
    megabytes: float
    cost: float
    unseen: float
    longest_unseen: float
    unproven: bool


ISLAND = Site("Governors Island", partial(shoreline, "governors_island"), 1_000, 60)
STATEN = Site("Staten Island", partial(shoreline, "staten_island"), 10_000, 100)
QUEENS = Site("Queens", partial(shoreline, "queens"), 10_000, 300)
DENSE_QUEENS = Site("Queens", partial(shoreline, "queens"), 100_000, 20)
LARGE_RING = Site("smooth ring", partial(smooth_ring, 1e6, 20_000), 100_000, 100)
SMALL_RING = Site("smooth ring", partial(smooth_ring, 2e4, 400), 2_000, 100)

CONTESTS: list[tuple[Site, bool, list[str]]] = [
    (ISLAND, True, ["spopt LSCP", PLAIN, "Chama"]),
    (ISLAND, False, [PLAIN]),
    (STATEN, False, [PLAIN, "CP-SAT"]),
    (STATEN, True, [PLAIN]),
    *((site, equal, [PLAIN]) for site in (QUEENS, DENSE_QUEENS, LARGE_RING) for equal in (False, True)),
    *((SMALL_RING, equal, ["the paper's network"]) for equal in (False, True)),
]
_ONE_SEED_ONLY = ("Chama", "CP-SAT")


def run(solver: str, site: Site, equal_costs: bool, seed: int) -> Run:
    """Solve once, after a tiny problem that gets the imports done."""
    solve = SOLVERS[solver][0]
    solve(around(wavy_ring(400), 30, 90, equal_costs=True))
    workload = around(site.polygon(), site.count, site.reach, seed, equal_costs)
    workload = workload if site.on_earth else workload.in_plain_metres()
    seconds, chosen = timed(lambda: solve(workload))
    megabytes = peak_megabytes()
    unseen = plain_milp.unseen(workload.ring, chosen)
    return Run(seconds, megabytes, chosen["cost"].sum(), *unseen, chosen.attrs.get("unproven", False))


def beside_peers(seeds: Sequence[int]) -> None:
    """Times and ratios are medians over the seeds, memory and metres the largest, and costs the first seed's."""
    header = ["workload", "solver", "time", "times ours (range)", "peak MB", "cost", "unseen m (longest)"]
    print_table("Beside the peers", header, (row for contest in CONTESTS for row in _contest(*contest, seeds)))


def _contest(site: Site, equal_costs: bool, peers: list[str], seeds: Sequence[int]) -> Iterator[list[str]]:
    name = f"{site.name}, {site.count:,}, reach {site.reach:g}" + (", equal costs" if equal_costs else "")
    ours = [in_new_process(run, OURS, site, equal_costs, seed) for seed in seeds]
    yield [name, OURS, *_cells(ours, None)]
    for peer in peers:
        if find_spec(SOLVERS[peer][1]) is None:
            yield ["", peer, "not installed", "", "", "", ""]
            continue
        tried = seeds[:1] if peer in _ONE_SEED_ONLY else seeds
        yield ["", peer, *_cells([in_new_process(run, peer, site, equal_costs, seed) for seed in tried], ours)]


def _cells(runs: list[Run], ours: list[Run] | None) -> list[str]:
    ratios = [theirs.seconds / own.seconds for theirs, own in zip(runs, ours or [], strict=False)]
    spread = f" ({min(ratios):,.1f} to {max(ratios):,.1f})" if len(ratios) > 1 else ""
    unseen, longest = max(one.unseen for one in runs), max(one.longest_unseen for one in runs)
    return [
        seconds_text(median(one.seconds for one in runs)),
        f"{median(ratios):,.1f}{spread}" if ratios else "",
        f"{max(one.megabytes for one in runs):,.0f}",
        f"{runs[0].cost:,.2f}" + (", unproven" if runs[0].unproven else ""),
        f"{unseen:.4f} ({longest:.4f})" if unseen >= 5e-5 else "0",
    ]


def scaling(seeds: Sequence[int]) -> None:
    """Ten times the sensors on ten times the length, in plain metres: the largest rings fit no map grid."""
    header = ["ring", "sensors", "time", "times the row above", "peak MB", "times the row above", "unseen m (longest)"]
    print_table("Growth", header, _growth(seeds))


def _growth(seeds: Sequence[int]) -> Iterator[list[str]]:
    for shape, equal_costs in (("smooth", False), ("smooth", True), ("wavy", False), ("wavy", True)):
        before = None
        for count in (10_000, 100_000, 1_000_000):
            polygon = (
                partial(smooth_ring, 10 * count, count // 5) if shape == "smooth" else partial(wavy_ring, 5 * count)
            )
            site = Site(shape, polygon, count, 100 if shape == "smooth" else 60, on_earth=False)
            runs = [in_new_process(run, OURS, site, equal_costs, seed) for seed in seeds]
            now = median(one.seconds for one in runs), max(one.megabytes for one in runs)
            growth = [f"{new / old:.1f}" for new, old in zip(now, before, strict=True)] if before else ["", ""]
            name = "" if before else shape + (", equal costs" if equal_costs else "")
            yield [
                name,
                f"{count:,}",
                seconds_text(now[0]),
                growth[0],
                f"{now[1]:,.0f}",
                growth[1],
                _cells(runs, None)[-1],
            ]
            before = now
