"""Small synthetic sites for tests, in metres."""

import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import shapely

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_data"
UTM = 32618
ORIGIN = np.array([500_000.0, 4_500_000.0])
"""On the zone's central meridian, where grid north is true north."""


def layer(*geometries, crs=UTM, **columns):
    """Geometries drawn in metres from the origin, as a layer in UTM 18N; with `crs=None`, as they are."""
    shift = ORIGIN if crs else 0
    placed = [shapely.transform(geometry, lambda xy: xy + shift) for geometry in geometries]
    return geopandas.GeoDataFrame(columns, geometry=placed, crs=crs)


def sensors_at(xy, crs=UTM, **columns):
    """Point sensors named S1, S2 and so on."""
    columns.setdefault("id", [f"S{number + 1}" for number in range(len(xy))])
    return layer(*shapely.points(np.asarray(xy, dtype=float)), crs=crs, **columns)


def fence(length, crs=UTM):
    """A straight open line running east from the origin."""
    return layer(shapely.LineString([(0, 0), (length, 0)]), crs=crs)


def square(side, crs=UTM):
    """A square field with its south-west corner on the origin."""
    return layer(shapely.box(0, 0, side, side), crs=crs)


def run_cli(*arguments, **keywords):
    """Run the command line in a process of its own."""
    command = [sys.executable, "-m", "perimeter_gis", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **keywords)
