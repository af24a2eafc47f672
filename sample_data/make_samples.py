"""Makes every file in this folder, from a fixed seed. Run: python sample_data/make_samples.py [FOLDER]

The island's outline is real. Every sensor, and the other three sites, are synthetic.
"""

from __future__ import annotations

import sys
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray

HERE = Path(__file__).resolve().parent
OUTLINE = HERE.parent / "benchmarks" / "shorelines" / "governors_island.geojson"
UTM_18N, LONG_ISLAND_FEET, LON_LAT = 32618, 2263, 4326
SEED = 2009
AS_GEOJSON = {"RFC7946": "YES", "COORDINATE_PRECISION": 8}
CORNER = np.array([520_000.0, 4_650_000.0])
"""Where the made-up sites lie, in UTM 18N."""


def synthetic_sensors(
    xy: NDArray[np.float64], reach: float, spread: float, rng: np.random.Generator
) -> geopandas.GeoDataFrame:
    """Sensors whose range is within `spread` of `reach`, and whose cost grows with the area they see."""
    ranges = np.round(reach * rng.uniform(1 - spread, 1 + spread, len(xy)))
    columns = {
        "id": [f"S{number + 1}" for number in range(len(xy))],
        "range": ranges,
        "cost": np.round(3 + 8 * (ranges / reach) ** 2 * rng.uniform(0.75, 1.25, len(xy)), 1),
        "source": "synthetic",
    }
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(xy), crs=UTM_18N)


def island(rng: np.random.Generator) -> tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    """Governors Island, with sensors on land: most near the shore, and some inland."""
    land = geopandas.read_file(OUTLINE).geometry.iloc[0]
    walk = shapely.get_parts(land.buffer(-20))[0].exterior
    shore = shapely.line_interpolate_point(walk, (np.arange(130) + rng.random(130)) / 130, normalized=True)
    near_shore = shapely.get_coordinates(shore) + rng.uniform(-13, 13, (130, 2))
    anywhere = rng.uniform(land.bounds[:2], land.bounds[2:], (200, 2))
    inland = anywhere[shapely.contains_xy(land.buffer(-60), *anywhere.T)][:30]
    site = geopandas.GeoDataFrame({"name": ["Governors Island"]}, geometry=[land], crs=UTM_18N)
    return site, synthetic_sensors(np.vstack([near_shore, inland]), 150, 0.35, rng)


def yard_grid(rng: np.random.Generator) -> NDArray[np.float64]:
    """Points about 60 m apart over a yard of 1,200 by 800 m."""
    x, y = np.meshgrid(np.linspace(10, 1190, 21), np.linspace(10, 790, 14))
    return np.column_stack([x.ravel(), y.ravel()]) + rng.uniform(-10, 10, (x.size, 2))


def made_up_site(name: str, field: shapely.Polygon) -> geopandas.GeoDataFrame:
    """A field drawn in metres from the origin, moved to its place."""
    placed = shapely.transform(field, lambda xy: xy + CORNER)
    return geopandas.GeoDataFrame({"name": [name]}, geometry=[placed], crs=UTM_18N)


def ragged_hole(rng: np.random.Generator) -> tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    """A yard with a marsh in it, where no sensor stands."""
    angle = np.linspace(0, 2 * np.pi, 140, endpoint=False)
    radius = 190 + 35 * np.sin(3 * angle) + 12 * np.sin(11 * angle) + rng.uniform(-9, 9, len(angle))
    marsh = shapely.Polygon(np.column_stack([600 + 1.4 * radius * np.cos(angle), 400 + radius * np.sin(angle)]))
    xy = yard_grid(rng)
    xy = xy[~shapely.contains_xy(marsh, *xy.T)]
    field = shapely.box(0, 0, 1200, 800).difference(marsh)
    return made_up_site("Synthetic yard with a marsh", field), synthetic_sensors(xy + CORNER, 95, 0.2, rng)


def dead_corner(rng: np.random.Generator) -> tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    """A yard whose north-east corner has no sensors."""
    xy = yard_grid(rng)
    xy = xy[np.hypot(*(xy - [1200, 800]).T) > 400]
    field = shapely.box(0, 0, 1200, 800)
    return made_up_site("Synthetic yard with a dead corner", field), synthetic_sensors(xy + CORNER, 95, 0.2, rng)


def works_zones() -> geopandas.GeoDataFrame:
    """A gate in the works' south fence, and a cliff that is drawn roughly over its east fence."""
    columns = {"name": ["Main gate", "Cliff"], "redundancy": [2, 0], "width": [12, None]}
    shapes = [shapely.Point(182, 0), shapely.Polygon([(350, 95), (385, 95), (390, 180), (352, 180)])]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM_18N)


def road() -> geopandas.GeoDataFrame:
    """The centre line of a road that comes in at the gate, with a spur along the fence."""
    lines = [shapely.LineString([(182, -40), (182, 120)]), shapely.LineString([(182, 4), (290, 4)])]
    return geopandas.GeoDataFrame({"name": ["Works road", "Service road"]}, geometry=lines, crs=UTM_18N)


def works(folder: Path, rng: np.random.Generator) -> None:
    """A works of 360 by 240 m with sheds, a wall, and a bank that runs out through its north fence."""
    field = shapely.Polygon([(0, 0), (300, 0), (360, 70), (360, 240), (0, 240)])
    sheds = {
        "Warehouse": (shapely.box(60, 14, 150, 50), 11),
        "Workshop": (shapely.box(215, 16, 262, 44), 7),
        "Boiler house": (shapely.box(318, 110, 346, 160), 9),
        "Office": (shapely.box(14, 120, 40, 185), 8),
        "Kiosk": (shapely.box(70, 222, 84, 231), 3),
        "Tank": (shapely.Point(290, 205).buffer(15, quad_segs=6), 14),
        "Yard wall": (shapely.LineString([(8, 60), (45, 60), (45, 95)]), 2.5),
    }
    shapes, heights = zip(*sheds.values(), strict=True)
    obstacles = geopandas.GeoDataFrame({"name": list(sheds), "height": heights}, geometry=list(shapes), crs=UTM_18N)
    near, far = (
        shapely.line_interpolate_point(
            field.buffer(-inset).exterior, (np.arange(count) + rng.random(count)) / count, normalized=True
        )
        for inset, count in ((5, 30), (62, 14))
    )
    poles = np.concatenate([near, far])
    poles = poles[shapely.distance(poles, shapely.union_all(shapes)) > 1]
    inland = shapely.distance(poles, field.exterior) > 30
    sensors = geopandas.GeoDataFrame(
        {
            "id": [f"C{number + 1}" for number in range(len(poles))],
            "range": np.where(inland, 150, 60),
            "cost": np.where(inland, 9, 4),
            "height": np.where(inland, 5, 3),
            "source": "synthetic",
        },
        geometry=poles,
        crs=UTM_18N,
    )
    made_up_site("Synthetic works", field).to_crs(LON_LAT).to_file(folder / "works.geojson", **AS_GEOJSON)
    for name, frame in {"sensors": sensors, "buildings": obstacles, "zones": works_zones(), "road": road()}.items():
        frame.assign(geometry=frame.translate(*CORNER)).to_crs(LON_LAT).to_file(
            folder / f"works_{name}.geojson", **AS_GEOJSON
        )
    x, y = np.meshgrid(np.arange(-158, 520, 4.0), np.arange(398, -160, -4.0))
    crest = shapely.distance(shapely.points(x, y), shapely.LineString([(120, 195), (190, 205), (225, 290)]))
    ground = 40 + 0.01 * x + 6 * np.exp(-((crest / 11) ** 2))
    grid = rasterio.Affine(4, 0, CORNER[0] - 160, 0, -4, CORNER[1] + 400)
    size = {"width": x.shape[1], "height": len(x), "count": 1, "dtype": "int16", "compress": "deflate", "predictor": 2}
    with rasterio.open(folder / "works_terrain.tif", "w", crs=f"EPSG:{UTM_18N}", transform=grid, **size) as raster:
        raster.write(np.round(100 * ground).astype("int16"), 1)
        raster.scales, raster.units = [0.01], ["m"]


EVENTS = """\
time,event,sensor_id,wind_speed,wind_from
2026-03-01 08:00,fail,S29,,
2026-03-01 09:00,wind,,8,300
2026-03-01 10:00,fail,S76,,
2026-03-01 10:00,fail,S77,,
2026-03-01 11:00,wind,,22,45
2026-03-01 12:00,restore,S29,,
2026-03-01 13:00,wind,,3,90
2026-03-01 14:00,restore,S76,,
2026-03-01 14:00,restore,S77,,
2026-03-01 15:00,wind,,0,
"""
"""A synthetic day on the island."""


def main(folder: Path) -> None:
    """Write all the samples."""
    (folder / "feet").mkdir(parents=True, exist_ok=True)
    (folder / "island_events.csv").write_text(EVENTS, encoding="utf-8")
    works(folder, np.random.default_rng(SEED))
    for make in (island, ragged_hole, dead_corner):
        site, sensors = make(np.random.default_rng(SEED))
        for name, frame in ((make.__name__, site), (f"{make.__name__}_sensors", sensors)):
            frame.to_crs(LON_LAT).to_file(folder / f"{name}.geojson", **AS_GEOJSON)
            if make is island:
                path = folder / "feet" / f"{name}.shp"
                frame.to_crs(LONG_ISLAND_FEET).to_file(path, DBF_DATE_LAST_UPDATE="2026-01-01")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE)
