"""KML, with each folder as a layer.

GDAL reads ExtendedData only through LIBKML, which Fiona's wheels lack. Without it ranges and statuses
would vanish, so the placemarks are read here, the same under either engine.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.parsers import expat

from ...basics import limits
from ...basics.wording import counted
from ...crs.systems import wgs84
from ...errors import InputError
from ..sensors.property_columns import is_property_name
from ..tables.column_names import stem_of
from .balloons import attributes_in, without_markup
from .candidate import Candidate, Request, Table, already_read
from .decoding import read_text
from .mappings import compact, frame_of_features

_DEEPEST = 100
_CONTAINERS = ("Document", "Folder")
_COLLECTIONS = ("MultiGeometry", "MultiTrack")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model", *_COLLECTIONS)


@dataclass(slots=True, eq=False)
class _Element:
    """`name` is the attribute of that name, or else the `id` attribute."""

    tag: str
    name: str = ""
    text: list[str] = field(default_factory=list)
    children: list[_Element] = field(default_factory=list)

    def all(self, tag: str) -> Iterator[_Element]:
        for child in self.children:
            yield from [child] if child.tag == tag else child.all(tag)

    def own_text(self) -> str:
        return "".join(self.text).strip()

    def text_of(self, tag: str) -> str:
        return next((child.own_text() for child in self.children if child.tag == tag), "")


class _Placemarks:
    """Gathers placemarks by folder as the parser meets them, and keeps no more of the tree than that needs."""

    def __init__(self) -> None:
        self.open = [_Element("")]
        self.folders: dict[_Element, list[tuple[dict[str, Any], Any]]] = {}
        self.within: dict[_Element, list[_Element]] = {}
        self.shown_as: dict[str, str] = {}
        self.links: list[str] = []
        self.hidden = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > _DEEPEST:
            raise expat.ExpatError("its elements are nested too deeply")
        self.open.append(_Element(tag.rpartition(":")[2], attributes.get("name") or attributes.get("id", "")))

    def characters(self, text: str) -> None:
        if self.open[-1].tag not in _CONTAINERS:
            self.open[-1].text.append(text)

    def end(self, _: str) -> None:
        element = self.open.pop()
        if element.tag == "Placemark":
            folder = next((one for one in reversed(self.open) if one.tag in _CONTAINERS), self.open[0])
            if folder not in self.within:
                self.within[folder] = [one for one in self.open if one.tag in _CONTAINERS]
            self.hidden += element.text_of("visibility") == "0"
            self.folders.setdefault(folder, []).append(
                (_properties(element, self.shown_as), compact(_geometry_in(element)))
            )
        elif element.tag == "SimpleField":
            self.shown_as[element.name] = element.text_of("displayName")
        elif element.tag == "NetworkLink":
            self.links += [href.own_text() for href in element.all("href")]
        elif self.open[-1].tag not in _CONTAINERS or element.tag == "name":
            self.open[-1].children.append(element)


def kml_layers(path: Path, request: Request, *, zipped: bool = False) -> list[Candidate]:
    """A layer for each folder that has placemarks. In a KMZ, links to its other members need no following."""
    label, notes = request.label, list[str]()
    found = _parsed(_text_of(path, request, notes), label)
    links = [link for link in found.links if not zipped or ":" in link]
    if links and not found.folders:
        raise InputError(f"{label} has only a link to other data, which is not followed. Save that data itself.")
    notes += [f"{len(links)} network link(s) were not followed"] if links else []
    notes += [f"{counted(found.hidden, 'hidden placemark')} in the file, read like the others"] if found.hidden else []
    layers = []
    for folder, placemarks in found.folders.items():
        name, own_notes = folder.text_of("name") or path.stem, list(notes)
        properties = [one if len(found.folders) == 1 else {"folder": name} | one for one, _ in placemarks]
        frame = frame_of_features(properties, [shape for _, shape in placemarks], wgs84(), label, own_notes)
        # The outermost document is the file, and no folder to pick.
        around = [one for depth, one in enumerate(found.within[folder]) if depth or one.tag == "Folder"]
        layer = already_read(name, Table(frame, own_notes, drawing=True, sheet=True))
        layers.append(replace(layer, folders=tuple((one.text_of("name"), one) for one in around)))
    return layers


def _text_of(path: Path, request: Request, notes: list[str]) -> str:
    with path.open("rb") as file:
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", file.read(200), re.IGNORECASE)
    encoding = declared[1].decode() if declared else request.options.encoding
    return read_text(path, request.label, encoding, notes, utf8_first=not declared)


def _parsed(text: str, label: str) -> _Placemarks:
    cure = "Keep only what belongs to the site, or save it as a GeoPackage."
    limits.check_count(label, text.count("Placemark") // 2, limits.MOST_FEATURES, "features", cure)
    limits.check_count(label, text.count(",") // 2, limits.MOST_VERTICES, "vertices", cure)
    limits.check_count(label, text.count("<"), limits.MOST_CELLS, "tags", cure)
    found, parser = _Placemarks(), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = found.characters, _refuse_entities
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"{label} is not valid KML: {error}. Save it again from Google Earth or QGIS.") from error
    return found


def _refuse_entities(*_: object) -> None:
    """Entities can swell without bound or read other files, and no map needs them."""
    raise expat.ExpatError("it declares XML entities")


def _properties(placemark: _Element, shown_as: dict[str, str]) -> dict[str, Any]:
    data = {
        _column(one.name, one.text_of("displayName")): one.text_of("value") or None for one in placemark.all("Data")
    }
    data |= {
        _column(one.name, shown_as.get(one.name, "")): one.own_text() or None for one in placemark.all("SimpleData")
    }
    name, description = placemark.text_of("name"), placemark.text_of("description")
    if description and not any(is_property_name(key) and stem_of(key) not in ("id", "name") for key in data):
        stems = set(map(stem_of, data))
        data |= {key: value for key, value in attributes_in(description).items() if stem_of(key) not in stems}
    taken = {key.lower() for key in data}
    is_generated = re.fullmatch(r".*\.\d+|(ID|kml)_\d+|[0-9A-F]{16,}", placemark.name) or (
        name and placemark.name.isdecimal()
    )
    own = {
        "id": "" if is_generated else placemark.name,
        "placemark" if "name" in taken else "name": name,
        "description": description,
    }
    return {key: text for key, text in own.items() if text and key not in taken} | data


@lru_cache(maxsize=4096)
def _column(name: str, shown: str) -> str:
    """The name that people see, where only that means something."""
    shown = without_markup(shown)
    return shown if not name or (is_property_name(shown) and not is_property_name(name)) else name


def _geometry_in(parent: _Element) -> dict[str, Any] | None:
    parts = [_geometry(child) for child in parent.children if child.tag in _GEOMETRIES]
    if len(parts) <= 1:
        return parts[0] if parts else None
    kinds = {part["type"] if part else "" for part in parts}
    if len(kinds) == 1 and kinds <= {"Point", "LineString", "Polygon"}:
        return {"type": f"Multi{kinds.pop()}", "coordinates": [part["coordinates"] for part in parts if part]}
    return {"type": "GeometryCollection", "geometries": parts}


def _geometry(element: _Element) -> dict[str, Any] | None:
    if element.tag in _COLLECTIONS:
        return _geometry_in(element)
    if element.tag == "Polygon":
        sides = (*element.all("outerBoundaryIs"), *element.all("innerBoundaryIs"))
        rings = [_vertices(ring) for side in sides for ring in side.all("coordinates")]
        return {"type": "Polygon", "coordinates": rings}
    if element.tag == "Track":
        return {
            "type": "LineString",
            "coordinates": [_vertex(at.own_text().split()) for at in element.all("coord") if at.own_text()],
        }
    if element.tag == "Model":
        path = [_vertex([at.text_of("longitude"), at.text_of("latitude")]) for at in element.all("Location")]
    else:
        path = [vertex for one in element.all("coordinates") for vertex in _vertices(one)]
    if element.tag in ("Point", "Model"):
        return {"type": "Point", "coordinates": path[0] if len(path) == 1 else path}
    is_open_ring = element.tag == "LinearRing" and path[:1] != path[-1:]
    return {"type": "LineString", "coordinates": path + path[:1] if is_open_ring else path}


def _vertices(coordinates: _Element) -> list[list[Any]]:
    # Google Earth accepts spaces around the commas, so files have them.
    tuples = ",".join(piece.strip() for piece in coordinates.own_text().split(",")).split()
    return [_vertex(one.rstrip(",").split(",")) for one in tuples]


def _vertex(numbers: list[str]) -> list[Any]:
    """None for each if it is malformed, as with decimal commas; the feature is then reported by name."""
    try:
        return [float(number) for number in numbers] if len(numbers) <= 3 else [None, None]
    except ValueError:
        return [None, None]
