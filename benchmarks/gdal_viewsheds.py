"""GDAL's viewshed of each sensor, as polygons. It runs in whichever Python has GDAL's bindings, and times itself.

Reads {"terrain": path, "sensors": [[x, y, range, height], ...]} on standard input.
"""

from __future__ import annotations

import json
import sys
import time
from importlib import import_module


def main() -> None:
    """Print the processor seconds taken, and each viewshed as hexadecimal WKB."""
    gdal, ogr, job = import_module("osgeo.gdal"), import_module("osgeo.ogr"), json.load(sys.stdin)
    began, shapes = time.process_time(), []
    terrain = gdal.Open(job["terrain"])
    for x, y, reach, height in job["sensors"]:
        seen = gdal.ViewshedGenerate(
            terrain.GetRasterBand(1), "MEM", "", [], x, y, height, 1.0, 1, 0, 0, 0, 0.87, gdal.GVM_Edge, reach
        )
        store = ogr.GetDriverByName("Memory").CreateDataSource("")
        layer, whole = store.CreateLayer("seen"), ogr.Geometry(ogr.wkbMultiPolygon)
        gdal.Polygonize(seen.GetRasterBand(1), seen.GetRasterBand(1), layer, -1)
        for feature in layer:
            whole.AddGeometry(feature.GetGeometryRef())
        shapes.append(whole.ExportToWkb().hex())
    json.dump({"seconds": time.process_time() - began, "shapes": shapes}, sys.stdout)


if __name__ == "__main__":
    main()
