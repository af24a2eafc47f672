"""Seeded synthetic sites, in plain metres."""

import os

import numpy as np
import shapely

import perimeter_gis as pg

from .sites import layer, sensors_at

LOCAL = {"assume_crs": "local"}


def seeds(count):
    """Set PERIMETER_TEST_DEPTH to try that many times more sites."""
    return range(count * int(os.environ.get("PERIMETER_TEST_DEPTH", "1")))


def blob(rng, radius, vertices, raggedness=0.5, centre=(0, 0)):
    """A star-shaped polygon."""
    angle = (np.arange(vertices) + rng.uniform(0, 0.8, vertices)) * 2 * np.pi / vertices
    reach = radius * rng.uniform(1 - raggedness, 1, vertices)
    return shapely.Polygon(np.column_stack([reach * np.cos(angle), reach * np.sin(angle)]) + centre)


def small_perimeter(rng):
    """An open line, a field, a field with a hole, or two parts, about 100 m across."""
    field = blob(rng, 50, rng.integers(5, 10))
    kinds = [
        [shapely.LineString(shapely.get_coordinates(field)[:-2])],
        [field],
        [shapely.box(-60, -6, 60, 6)],
        [field.difference(blob(rng, 12, 5))],
        [blob(rng, 25, 5, centre=(-30, 0)), blob(rng, 25, 6, centre=(30, 0))],
    ]
    return layer(*kinds[rng.integers(len(kinds))], crs=None)


def small_sensors(rng, count=10, shapes=()):
    """Circles, with some of them turned into each of `shapes`: ellipse, sector, blind and polygon."""
    costs = [rng.integers(1, 6, count), np.round(rng.uniform(0, 9, count), 2), rng.uniform(1, 9, count), np.ones(count)]
    sensors = sensors_at(
        rng.uniform(-45, 45, (count, 2)),
        crs=None,
        range=rng.uniform(30, 70, count),
        cost=costs[rng.integers(len(costs))],
        status=rng.choice(["available", "required", "offline"], count, p=[0.84, 0.08, 0.08]),
        azimuth=rng.uniform(0, 360, count),
        wind_sensitivity=rng.choice([0.02, 0.04, -0.03], count),
    )

    def some(values):
        return np.where(rng.random(count) < 0.4, values, np.nan)

    if "ellipse" in shapes:
        sensors["range_minor"] = some(sensors["range"] * rng.uniform(0.3, 1, count))
    if "sector" in shapes:
        sensors["fov"] = some(rng.choice([60, 120, 180, 200, 300], count))
    if "blind" in shapes:
        sensors["min_range"] = some(rng.uniform(2, 20, count))
    for row in range(3 if "polygon" in shapes else 0):
        centre = shapely.get_coordinates(sensors.geometry[row])[0]
        sensors.loc[row, "geometry"] = blob(rng, 70, 12, centre=centre).difference(
            blob(rng, 45, 3, 0.1).exterior.buffer(2)
        )
        sensors.loc[row, sensors.columns.intersection(["range", "range_minor", "fov", "min_range"])] = np.nan
    return sensors


def random_winds(rng, count):
    return [pg.Wind(rng.uniform(2, 15), rng.uniform(0, 360)) for _ in range(count)]


def sensor_grid(rng, side, spacing, reach, jitter=0.3):
    """Sensors about `spacing` apart over a square about the origin."""
    x, y = np.meshgrid(*[np.arange(-side / 2, side / 2 + spacing, spacing)] * 2)
    xy = np.column_stack([x.ravel(), y.ravel()]) + rng.uniform(-jitter, jitter, (x.size, 2)) * spacing
    ranges = reach * rng.uniform(0.8, 1.2, len(xy))
    return sensors_at(xy, crs=None, range=ranges, cost=np.round(rng.uniform(1, 5, len(xy)), 1))


def shore(rng, length=2500, count=500, reach=40, equal_costs=False):
    """A winding ring with sensors along it, many of which see several stretches."""
    along = np.arange(0, length, 8.0)
    radius = length / (2 * np.pi) + 40 * np.sin(along / 13 + rng.uniform(0, 6)) + 20 * np.sin(along / 41)
    angle = 2 * np.pi * along / length
    field = shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]))
    on_ring = shapely.line_interpolate_point(
        field.exterior, (np.arange(count) + rng.random(count)) / count, normalized=True
    )
    ranges = reach * rng.uniform(0.5, 1.5, count)
    xy = shapely.get_coordinates(on_ring) + rng.uniform(-0.4, 0.4, (count, 2)) * ranges[:, None]
    cost = 1.0 if equal_costs else np.round(2 + 10 * (ranges / reach) ** 2 * rng.uniform(0.7, 1.3, count), 2)
    return layer(field, crs=None), sensors_at(xy, crs=None, range=ranges, cost=cost)
