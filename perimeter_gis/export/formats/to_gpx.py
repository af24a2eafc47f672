"""GPX for hand-held receivers: sensors and the walk test as waypoints, and the perimeter, gaps and zones as tracks."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from ...basics.wording import metres
from ...model.record import Record
from ...model.words.captions import cost_and_proof, headline
from ...model.words.gap_wording import gap_cures, gap_names
from ...version import __version__
from ..atomic import atomic_write
from ..handover.walk_wording import who_should_see, why_weak
from ..lonlat import LonLat
from ..markup import XML_DECLARATION, Markup, tag
from ..zone_wording import zone_labels, zone_lines

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_LAST_LONGITUDE = 179.999999999
"""The schema stops short of 180."""


def write_gpx(record: Record, path: Path) -> None:
    """Write GPX 1.1."""
    lonlat = LonLat(record)
    waypoints = [
        _point(
            "wpt",
            at.real,
            at.imag,
            tag("name", sensor.sensor_id),
            tag("desc", f"Cost {sensor.cost:.10g}; sees {metres(sensor.covers_m)} of the perimeter"),
        )
        for sensor, at in zip(
            record.layers["selected"][["sensor_id", "cost", "covers_m"]].itertuples(),
            lonlat.positions("selected"),
            strict=True,
        )
    ]
    waypoints += _walk_test(record, lonlat)
    tracks = [_track("Perimeter", headline(record), *lonlat.shapes("perimeter"))]
    tracks += [_track(*gap) for gap in zip(gap_names(record), gap_cures(record), lonlat.shapes("gaps"), strict=True)]
    if "zones" in record.layers:
        zones = zip(zone_labels(record), zone_lines(record), lonlat.shapes("zones"), strict=True)
        tracks += [_track(name, text, lines) for name, text, lines in zones if lines is not None]
    verdict = f"{headline(record)} Cost {cost_and_proof(record)}."
    description = " ".join(filter(None, [verdict, record.handover.missing]))
    about = tag("metadata", tag("name", record.about.title), tag("desc", description))
    gpx = tag(
        "gpx", about, *waypoints, *tracks, version="1.1", creator=f"perimeter-gis {__version__}", xmlns=_NAMESPACE
    )
    with atomic_write(path, record.inputs) as draft:
        draft.write_text(f"{XML_DECLARATION}{gpx}\n", encoding="utf-8")


def _walk_test(record: Record, lonlat: LonLat) -> list[Markup]:
    """The numbers are those of the PDF, with zeros before them so that a receiver lists them in order."""
    crossings = record.handover.crossings
    degrees = lonlat.from_user(np.array([crossing.at for crossing in crossings], complex))
    digits = len(str(len(crossings)))
    return [
        _point(
            "wpt",
            at.real,
            at.imag,
            tag("name", f"Walk {number:0{digits}}"),
            tag("desc", f"{why_weak(crossing)}. Should be seen by {who_should_see(record, crossing)}."),
            tag("type", "walk_test"),
        )
        for number, (crossing, at) in enumerate(zip(crossings, degrees, strict=True), 1)
    ]


def _track(name: str, description: str, *shapes: shapely.Geometry) -> Markup:
    segments = [
        tag("trkseg", *(_point("trkpt", lon, lat) for lon, lat in line.coords))
        for part in shapely.get_parts(shapes)
        for line in (_outline(part) if isinstance(part, shapely.Polygon) else [part])
    ]
    return tag("trk", tag("name", name), tag("desc", description), *segments)


def _outline(field: shapely.Polygon) -> list[shapely.LineString]:
    """A field's rings, less the cut along the antimeridian, where there is no fence to walk."""
    west, _, east, _ = field.bounds
    if west > -180 and east < 180:
        return list(shapely.get_rings(field))
    seam = shapely.MultiLineString([[(lon, -90), (lon, 90)] for lon in (-180, 180)])
    return list(shapely.get_parts(shapely.line_merge(field.boundary - seam)))


def _point(name: str, lon: float, lat: float, *children: Markup) -> Markup:
    return tag(name, *children, lat=f"{lat:.9f}", lon=f"{min(lon, _LAST_LONGITUDE):.9f}")
