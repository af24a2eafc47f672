"""Synthetic layers, described so that inside/values.py can make them in QGIS."""

import shapely

from tests.sites import ORIGIN, SAMPLES

TEMPORARY = "TEMPORARY_OUTPUT"
ISLAND = {"INPUT": str(SAMPLES / "island.geojson"), "SENSORS": str(SAMPLES / "island_sensors.geojson")}
DEAD_CORNER = {"INPUT": str(SAMPLES / "dead_corner.geojson"), "SENSORS": str(SAMPLES / "dead_corner_sensors.geojson")}
EVERY_SINK = dict.fromkeys(("OUTPUT", "SPARE", "ARCS", "FOOTPRINTS", "PERIMETER", "GAPS", "LOST"), TEMPORARY)

_FIELD_TYPES = {"str": "string", "int": "integer", "float": "double", "bool": "boolean"}


def memory(kind, shapes, *, crs="EPSG:32618", select=None, subset=None, **columns):
    """A memory layer. Shapes are WKT as it is, or shapely geometries in metres from the origin."""
    texts = [shapely.transform(s, lambda xy: xy + ORIGIN).wkt if isinstance(s, shapely.Geometry) else s for s in shapes]
    held = {name: next((type(v).__name__ for v in values if v is not None), "int") for name, values in columns.items()}
    fields = {name: _FIELD_TYPES.get(kind, kind) for name, kind in held.items()}
    options = {"crs": crs, "select": select, "subset": subset}
    return {"make": "layer", "kind": kind, "shapes": texts, "fields": fields, "columns": columns, **options}


def fence(length=200, **options):
    """A straight line running east from the origin."""
    return memory("LineString", [shapely.LineString([(0, 0), (length, 0)])], **options)


def points(xy, **columns):
    """Point sensors named S1, S2 and so on."""
    columns.setdefault("id", [f"S{number + 1}" for number in range(len(xy))])
    return memory("Point", list(shapely.points(xy)), **columns)


def three_sensors(**changes):
    """On a fence of 200 m, S1 and S2 see half each and cost 2 + 3. S3 sees it all and costs 9."""
    columns = {"range": [50.0, 50.0, 100.0], "cost": [2.0, 3.0, 9.0]} | changes
    return points([(50, 0), (150, 0), (100, 0)], **{name: v for name, v in columns.items() if v is not None})


def expression(text):
    """A data-defined value."""
    return {"make": "expression", "text": text}


def solve(qgis, perimeter, sensors, **parameters):
    """Run perimeter:solve, with every layer."""
    return qgis.run("perimeter:solve", {"INPUT": perimeter, "SENSORS": sensors, **EVERY_SINK, **parameters})


def chosen(results):
    """The ids in OUTPUT."""
    return results["OUTPUT"]["columns"]["sensor_id"]


def shapes_of(layer):
    """A returned layer's geometries, in metres from the origin."""
    return shapely.transform(shapely.from_wkb(layer["shapes"]), lambda xy: xy - ORIGIN)
