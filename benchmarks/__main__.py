"""Prints the benchmark tables as Markdown. Run from the checkout: python -m benchmarks [TABLE ...]"""

from __future__ import annotations

import argparse
import os
import platform
from importlib.metadata import PackageNotFoundError, version

from . import (
    bands,
    cameras,
    changes,
    checking,
    designs,
    errors,
    handover,
    jobs,
    limits,
    methods,
    money,
    partial_designs,
    partial_methods,
    peers,
    piers,
    sight,
    slack,
)

TABLES = {
    "jobs": jobs.usual_jobs,
    "peers": peers.beside_peers,
    "growth": peers.scaling,
    "methods": methods.methods,
    "shrinking": changes.shrinking,
    "normalising": changes.normalising,
    "replanning": changes.replanning,
    "terrain": sight.on_terrain,
    "buildings": sight.among_buildings,
    "long-range": sight.long_range_design,
    "design": designs.designs,
    "zooms": cameras.zooms,
    "bands": bands.bands,
    "errors": errors.errors,
    "slack": slack.slack,
    "checking": checking.checking,
    "handover": handover.handover,
    "large": money.large_sites,
    "piers": piers.among_piers,
    "partial-designs": partial_designs.partial_designs,
    "budgets": money.budgets,
    "large-budgets": money.large_budgets,
    "budget-peers": money.budget_peers,
    "partial-methods": partial_methods.partial_methods,
    "slow-paths": limits.slow_paths,
    "hard": limits.hard_inputs,
    "start-up": limits.start_up,
}
_PACKAGES = ("numpy", "scipy", "shapely", "geopandas", "networkx", "spopt", "chama", "ortools")


def main() -> None:
    """Measure the tables asked for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: all)")
    parser.add_argument("--seeds", type=int, default=3, help="how many seeds of each workload (default: 3)")
    parser.add_argument("--first-seed", type=int, default=1, help="the first of them (default: 1)")
    parsed = parser.parse_args()
    if unknown := sorted(set(parsed.tables) - TABLES.keys()):
        parser.error(f"there is no table {unknown[0]}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; {_versions()}")
    for name in parsed.tables or TABLES:
        TABLES[name](range(parsed.first_seed, parsed.first_seed + parsed.seeds))


def _versions() -> str:
    found = []
    for package in _PACKAGES:
        try:
            found.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            continue
    return ", ".join(found)


if __name__ == "__main__":
    main()
