"""Synthetic sensors on real shorelines and on made-up shapes. Every workload is seeded."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely

UTM = 32618
ORIGIN = np.array([500_000.0, 4_500_000.0])
SHORELINES = Path(__file__).resolve().parent / "shorelines"


@dataclass(frozen=True)
class Workload:
    """A perimeter and its sensors, as a user would pass them."""

    perimeter: geopandas.GeoDataFrame
    sensors: geopandas.GeoDataFrame

    @property
    def ring(self) -> shapely.LinearRing:
        """The outer ring."""
        return self.perimeter.geometry.iloc[0].exterior

    def in_plain_metres(self) -> Workload:
        """The same coordinates with no CRS."""
        return Workload(*(frame.set_crs(None, allow_override=True) for frame in (self.perimeter, self.sensors)))


def scatter(ring: shapely.LinearRing, count: int, reach: float, seed: int) -> geopandas.GeoDataFrame:
    """`count` sensors near `ring`, ranges within 50% of `reach`, dearer as range grows."""
    rng = np.random.default_rng(seed)
    xy = shapely.get_coordinates(ring)
    chainage = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    along = (np.arange(count) + rng.random(count)) / count * chainage[-1]
    ranges = reach * rng.uniform(0.5, 1.5, count)
    angle = rng.uniform(0, 2 * np.pi, count)
    offset = 0.8 * ranges * np.sqrt(rng.random(count))
    x = np.interp(along, chainage, xy[:, 0]) + offset * np.cos(angle)
    y = np.interp(along, chainage, xy[:, 1]) + offset * np.sin(angle)
    cost = np.round(10 * (ranges / reach) ** 2 * rng.uniform(0.7, 1.3, count) + 2, 2)
    columns = {"id": [f"S{i + 1}" for i in range(count)], "range": ranges, "cost": cost}
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(x, y), crs=UTM)


def around(polygon: shapely.Polygon, count: int, reach: float, seed: int = 1, equal_costs: bool = False) -> Workload:
    """Sensors scattered along a polygon's outer ring."""
    sensors = scatter(polygon.exterior, count, reach, seed)
    if equal_costs:
        sensors["cost"] = 1.0
    return Workload(geopandas.GeoDataFrame(geometry=[polygon], crs=UTM), sensors)


def as_cameras(workload: Workload, seed: int) -> Workload:
    """The same sensors as sectors, at random bearings."""
    rng = np.random.default_rng(seed)
    count = len(workload.sensors)
    cameras = workload.sensors.assign(azimuth=rng.uniform(0, 360, count), fov=rng.choice([90, 180, 270], count))
    return Workload(workload.perimeter, cameras)


def as_ellipses(workload: Workload, seed: int) -> Workload:
    """The same sensors as ellipses, at random bearings."""
    azimuth = np.random.default_rng(seed).uniform(0, 360, len(workload.sensors))
    return Workload(
        workload.perimeter, workload.sensors.assign(azimuth=azimuth, range_minor=0.7 * workload.sensors["range"])
    )


def as_polygons(workload: Workload) -> Workload:
    """The same footprints, drawn."""
    sensors = workload.sensors
    polygons = shapely.buffer(sensors.geometry.to_numpy(), sensors["range"].to_numpy())
    return Workload(workload.perimeter, sensors.drop(columns="range").set_geometry(polygons, crs=sensors.crs))


def shoreline(name: str) -> shapely.Polygon:
    """One of "governors_island", "staten_island", "queens" and "brooklyn"."""
    return geopandas.read_file(SHORELINES / f"{name}.geojson").geometry.iloc[0]


def smooth_ring(length: float, vertices: int) -> shapely.Polygon:
    """A circle, on which every sensor sees one stretch."""
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    return shapely.Polygon(ORIGIN + length / (2 * np.pi) * np.column_stack([np.cos(angle), np.sin(angle)]))


def wavy_ring(length: float) -> shapely.Polygon:
    """A circle of this length with bays about 100 m across, so that many sensors see several stretches."""
    along = np.arange(0, length, 10.0)
    radius = length / (2 * np.pi) + 25 * np.sin(along / 16) + 15 * np.sin(along / 37)
    angle = 2 * np.pi * along / length
    return shapely.Polygon(ORIGIN + radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]))


def harbour(length: float, seed: int) -> shapely.Polygon:
    """A round quay of this length, with piers side by side all along it, about 75 m apart and up to 250 m long."""
    rng = np.random.default_rng(seed)
    radius = length / (2 * np.pi)
    count = round(length / 75)
    pitch = rng.uniform(0.5, 1.5, count)
    outwards = np.exp(2j * np.pi * np.cumsum(pitch) / pitch.sum())[:, None]
    reach = radius + rng.uniform(40, 250, (count, 1)) * [0, 1, 1, 0]
    aside = rng.uniform(3, 15, (count, 1)) * [-1, -1, 1, 1]
    corners = ((reach + 1j * aside) * outwards).ravel()
    return shapely.Polygon(ORIGIN + np.column_stack([corners.real, corners.imag]))


def comb(teeth: int, length: float, pitch: float) -> shapely.Polygon:
    """A comb, whose teeth let every sensor see many stretches."""
    spine = shapely.box(0, -pitch, teeth * pitch, 0)
    left = np.arange(teeth) * pitch
    whole = shapely.union_all([spine, *shapely.box(left, 0, left + pitch / 2, length)])
    return shapely.transform(whole, lambda xy: xy + ORIGIN)


def spiral(turns: int, pitch: float) -> shapely.Polygon:
    """A strip wound on itself."""
    angle = np.linspace(2 * np.pi, 2 * np.pi * (turns + 1), 200 * turns)
    line = ORIGIN + pitch / (2 * np.pi) * angle[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return shapely.LineString(line).buffer(pitch / 4, quad_segs=2)


def over(polygon: shapely.Polygon, count: int, seed: int = 1) -> Workload:
    """About `count` sensors on a jittered grid all over a polygon and just beyond, enough to see all of it."""
    rng = np.random.default_rng(seed)
    spacing = np.sqrt(polygon.area / count)
    west, south, east, north = polygon.bounds
    x, y = np.meshgrid(np.arange(west, east + spacing, spacing), np.arange(south, north + spacing, spacing))
    xy = np.column_stack([x.ravel(), y.ravel()]) + rng.uniform(-0.2, 0.2, (x.size, 2)) * spacing
    xy = xy[shapely.contains_xy(polygon.buffer(spacing), *xy.T)]
    share = rng.uniform(0.8, 1.2, len(xy))
    columns = {"range": 1.3 * spacing * share, "cost": np.round(10 * share**2 * rng.uniform(0.7, 1.3, len(xy)) + 2, 2)}
    sensors = geopandas.GeoDataFrame(columns, geometry=shapely.points(xy), crs=UTM)
    return Workload(geopandas.GeoDataFrame(geometry=[polygon], crs=UTM), sensors)


def without_sensors_in(workload: Workload, area: shapely.Geometry) -> Workload:
    """The same workload with a dead area."""
    return Workload(workload.perimeter, workload.sensors[~workload.sensors.intersects(area)])


def fractal_terrain(folder: Path, half_width: float, cell: float, seed: int) -> Path:
    """A GeoTIFF of synthetic hills around the origin, with slopes of about one in ten."""
    side = round(2 * half_width / cell)
    noise = np.random.default_rng(seed).normal(size=(side, side))
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(side)] * 2)) + 2 / side
    heights = np.fft.ifft2(np.fft.fft2(noise) / frequency**2.2).real
    heights *= 0.1 / np.hypot(*np.gradient(heights, cell)).mean()
    grid = rasterio.Affine(cell, 0, ORIGIN[0] - half_width, 0, -cell, ORIGIN[1] + half_width)
    size = {"width": side, "height": side, "count": 1, "dtype": "float32"}
    with rasterio.open(path := folder / f"{seed}.tif", "w", crs=f"EPSG:{UTM}", transform=grid, **size) as raster:
        raster.write((heights - heights.min()).astype("float32"), 1)
    return path


def town(count: int, seed: int) -> tuple[Workload, geopandas.GeoDataFrame]:
    """A round site with a sensor for every 6 m, and five buildings for each within 400 m of its fence."""
    rng, radius = np.random.default_rng(seed), 6 * count / (2 * np.pi)
    workload = around(shapely.Point(ORIGIN).buffer(radius, quad_segs=count // 8), count, 60, seed)
    away = rng.uniform(12, 400, 5 * count) * rng.choice([-1, 1], 5 * count)
    centres = complex(*ORIGIN) + (radius + away) * np.exp(2j * np.pi * rng.random(5 * count))
    half = (rng.uniform(3, 8, (2, 5 * count, 1)) * [[[1, 1, -1, -1]], [[1j, -1j, -1j, 1j]]]).sum(axis=0)
    corners = centres[:, None] + half * np.exp(2j * np.pi * rng.random((5 * count, 1)))
    shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    buildings = geopandas.GeoDataFrame({"height": rng.uniform(2, 12, 5 * count)}, geometry=shapes, crs=UTM)
    return workload, buildings
