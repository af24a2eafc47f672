"""KMZ for Google Earth and field apps: a styled folder for each layer, with its icons inside the file."""

from __future__ import annotations

import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...model.layers import DRAWING_ORDER, LAYERS
from ...model.record import Record
from ...model.words.captions import facts, headline, notes, status_text, wind_name
from ...model.words.gap_wording import gap_names
from ..atomic import atomic_write
from ..colours import sensor_colours
from ..lonlat import LonLat
from ..markup import XML_DECLARATION, Markup, joined, tag
from ..pictures import backdrop
from ..plain_columns import for_reading, plain_table, rows_of
from ..zone_wording import zone_labels
from .kml_styles import ICONS, icon_png, styles

_NAMESPACES = {"xmlns": "http://www.opengis.net/kml/2.2", "xmlns:gx": "http://www.google.com/kml/ext/2.2"}
_MOST_SPARES_SHOWN = 1000
_HILLSHADE = "hillshade.png"
_NAMED_BY: dict[str, Callable[[Record], list[str]]] = {"gaps": gap_names, "zones": zone_labels}


def write_kmz(record: Record, path: Path) -> None:
    """Write KML 2.2, zipped."""
    lonlat, colours = LonLat(record), sensor_colours(record.layers["arcs"])
    about = [*facts(record), *(("Wind", wind_name(wind)) for wind in record.winds)]
    about += [("Note", note) for note in notes(record)]
    shade = backdrop(record, lonlat.unbroken(record.asked), in_degrees=True)
    document = tag(
        "Document",
        tag("name", f"{record.about.title}: {status_text(record)}"),
        tag("open", 1),
        _description(joined(tag("p", headline(record)), _table(about))),
        styles(),
        *(_folder(record, lonlat, name, colours) for name in reversed(DRAWING_ORDER) if len(record.layer(name))),
        _overlay(shade[1]) if shade else None,
    )
    # Google Earth takes the first KML file in the archive for the main one.
    members = {"doc.kml": f"{XML_DECLARATION}{tag('kml', document, **_NAMESPACES)}\n".encode()}
    members |= {f"icons/{name}.png": icon_png(name) for name in ICONS}
    members |= {_HILLSHADE: shade[0]} if shade else {}
    with atomic_write(path, record.inputs) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)


def _folder(record: Record, lonlat: LonLat, name: str, colours: Mapping[str, str]) -> Markup:
    rows = rows_of(plain_table(record.layers[name]))
    # A spare viewshed is only a marker: drawn as an area, it would pass for watched ground.
    is_sensor = name in ("selected", "spare")
    shapes = [shapely.Point(at.real, at.imag) for at in lonlat.positions(name)] if is_sensor else lonlat.shapes(name)
    labels = _NAMED_BY[name](record) if name in _NAMED_BY else [_label(name, row) for row in rows]
    hidden = tag("visibility", 0) if name == "spare" and len(rows) > _MOST_SPARES_SHOWN else None
    placemarks = [
        tag(
            "Placemark",
            tag("name", label),
            hidden,
            _description(joined(tag("h3", label), _table([(key, for_reading(value)) for key, value in row.items()]))),
            tag("styleUrl", f"#{_style(name, row, colours)}"),
            _data(row),
            _geometry(_with_marker(shape) if name in _NAMED_BY else shape, _draw_order(name, row)),
        )
        for row, label, shape in zip(rows, labels, shapes, strict=True)
    ]
    return tag("Folder", tag("name", LAYERS[name].title), hidden, *placemarks, id=f"layer-{name}")


def _overlay(box: list[float]) -> Markup:
    sides = dict(zip(("west", "south", "east", "north"), box, strict=True))
    where = tag("LatLonBox", *(tag(side, f"{sides[side]:.9f}") for side in ("north", "south", "east", "west")))
    return tag("GroundOverlay", tag("name", "Terrain"), tag("Icon", tag("href", _HILLSHADE)), where)


def _label(name: str, row: Mapping[str, Any]) -> str:
    if name == "band":
        return "Band: watched" if row["watched"] else "Band: not watched"
    if name in ("arcs", "footprints") and "wind" in row:
        return f"{row['sensor_id']}, wind {row['wind']}"
    return str(next((row[key] for key in ("sensor_id", "mount_id", "label") if key in row), LAYERS[name].title))


def _style(name: str, row: Mapping[str, Any], colours: Mapping[str, str]) -> str:
    if name in ("arcs", "selected"):
        return f"{name}-{colours[row['sensor_id']][1:]}"
    if name == "band":
        return "band-watched" if row["watched"] else "band-unwatched"
    if name == "zones" and not row["redundancy"]:
        return "exempt"
    return row["role"] if name == "spare" else name


def _draw_order(name: str, row: Mapping[str, Any]) -> int:
    """An exempt zone lies under the others, since the stricter holds."""
    return DRAWING_ORDER.index(name) - (name == "zones" and not row["redundancy"])


def _description(page: Markup) -> Markup:
    """A balloon is HTML inside XML, so users' text is escaped twice. `$[` would start a substitution."""
    return tag("description", page.replace("$", "&#36;"))


def _table(rows: list[tuple[str, str]]) -> Markup:
    return tag("table", *(tag("tr", tag("th", key, align="left"), tag("td", value)) for key, value in rows))


def _data(row: Mapping[str, Any]) -> Markup | None:
    cells = [tag("Data", tag("value", value), name=key) for key, value in row.items() if value is not None]
    return tag("ExtendedData", *cells) if cells else None


def _with_marker(line: shapely.Geometry | None) -> shapely.Geometry | None:
    """A line alone gets neither a label nor an icon, and a short one would not show."""
    return None if line is None else shapely.GeometryCollection([line.interpolate(0.5, normalized=True), line])


def _geometry(shape: shapely.Geometry | None, order: int) -> Markup | None:
    if shape is None:
        return None
    if hasattr(shape, "geoms"):
        return tag("MultiGeometry", *(_geometry(part, order) for part in shape.geoms))
    if isinstance(shape, shapely.Point):
        # With every digit, since the sensors may be read back and checked.
        return tag("Point", tag("coordinates", ",".join(map(np.format_float_positional, (shape.x, shape.y)))))
    if isinstance(shape, shapely.LineString):
        return tag("LineString", tag("gx:drawOrder", order), tag("tessellate", 1), _coordinates(shape))
    shell, *holes = (tag("LinearRing", _coordinates(ring)) for ring in shapely.get_rings(shape))
    boundaries = [tag("outerBoundaryIs", shell), *(tag("innerBoundaryIs", hole) for hole in holes)]
    return tag("Polygon", tag("tessellate", 1), *boundaries)


def _coordinates(shape: shapely.Geometry) -> Markup:
    return tag("coordinates", " ".join(f"{lon:.9f},{lat:.9f}" for lon, lat in shapely.get_coordinates(shape).tolist()))
