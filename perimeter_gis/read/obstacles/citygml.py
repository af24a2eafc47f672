"""CityGML, with a layer for each class of object and a feature for each building or part of one.

GDAL keeps at most one geometry of a building, and none of its parts or of its walls and roofs. A building that is
never read would be seen through, so the faces are gathered here.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...basics import limits
from ...basics.arrays import Floats
from ...basics.geometries import POLYGON
from ...errors import InputError
from ..formats.candidate import Candidate, Request, Table
from ..formats.mappings import frame_of_features

_MEMBERS = ("cityObjectMember", "featureMember")
_FACES = ("Polygon", "Triangle", "Rectangle", "PolygonPatch")
_POSITIONS = ("posList", "pos", "coordinates")
_HEIGHT = "measuredHeight"
_DEEPEST = 100


def is_citygml(head: bytes) -> bool:
    """Whether a file starts as a city model does."""
    return bool(re.search(rb"<(?:\w+:)?CityModel\b", head))


@dataclass
class _CityObject:
    """`depth` is that of its element. Each of the `faces` is a list of rings, of shape (vertices, 3)."""

    kind: str
    depth: int
    attributes: dict[str, Any]
    faces: list[list[Floats]] = field(default_factory=list)
    has_copies: bool = False


class _CityObjects:
    """Gathers objects as the parser meets them."""

    def __init__(self, label: str) -> None:
        self.found: list[_CityObject] = []
        self.crs_name = ""
        self._label = label
        self._elements: list[tuple[str, dict[str, str]]] = []
        self._objects: list[_CityObject] = []
        self._text: list[str] = []
        self._rings: list[Floats] = []
        self._positions: list[Floats] = []
        self._vertex_count = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        depth = len(self._elements)
        if depth > _DEEPEST:
            raise expat.ExpatError("its elements are nested too deeply")
        if tag == "BuildingPart" or (depth and self._elements[-1][0] in _MEMBERS):
            kind = "Building" if tag == "BuildingPart" else tag
            self._objects.append(_CityObject(kind, depth, {"gml_id": attributes.get("gml:id")}))
        elif tag == "ImplicitGeometry" and self._objects:
            self._objects[-1].has_copies = True
        self.crs_name = self.crs_name or attributes.get("srsName", "")
        self._elements.append((tag, attributes))
        self._text.clear()

    def characters(self, text: str) -> None:
        self._text.append(text)

    def end(self, _: str) -> None:
        tag, attributes = self._elements.pop()
        text = "".join(self._text).strip()
        self._text.clear()
        if not self._objects:
            return
        owner = self._objects[-1]
        if tag in _POSITIONS and self._elements[-1][0] == "LinearRing":
            self._add_positions(text, attributes)
        elif tag == "LinearRing" and self._positions:
            self._rings.append(np.vstack(self._positions))
            self._positions = []
        elif tag in _FACES and self._rings:
            owner.faces.append(self._rings)
            self._rings = []
        elif len(self._elements) == owner.depth:
            self.found.append(self._objects.pop())
        elif len(self._elements) == owner.depth + 1 and text:
            is_in_feet = re.search(r"(?i)\b(?:ft|foot|feet)\b", attributes.get("uom", ""))
            owner.attributes[tag] = f"{text} ft" if is_in_feet else text

    def _add_positions(self, text: str, attributes: dict[str, str]) -> None:
        numbers = np.array(text.replace(",", " ").split(), float)
        if attributes.get("srsDimension") == "2":
            numbers = np.pad(numbers.reshape(-1, 2), [(0, 0), (0, 1)])
        self._positions.append(numbers.reshape(-1, 3))
        self._vertex_count += len(self._positions[-1])
        limits.check_count(self._label, self._vertex_count, limits.MOST_VERTICES, "vertices", "Cut out the site.")


def citygml_layers(path: Path, request: Request) -> list[Candidate]:
    """The objects that have faces. One with no `measuredHeight` is as high as its faces reach."""
    label = request.label
    objects = _parsed(path, label)
    crs = _crs_named(objects.crs_name)
    # Only a short code such as EPSG:4326 puts the longitude first.
    is_swapped = crs is not None and crs.is_geographic and not objects.crs_name.upper().startswith("EPSG:")
    axes = [1, 0] if is_swapped else [0, 1]

    def read(kind: str, _: str | None) -> Table:
        members = [one for one in drawn if one.kind == kind]
        if any(one.has_copies for one in members):
            raise InputError(f"{label} places copies of a prototype, which are not read. Export their footprints.")
        polygons = [[[ring[:, axes] for ring in face] for face in one.faces] for one in members]
        geometries = [{"type": "multipolygon", "coordinates": faces} for faces in polygons]
        attributes = [{_HEIGHT: _extent_upward(one)} | one.attributes for one in members]
        notes: list[str] = []
        return Table(frame_of_features(attributes, geometries, crs, label, notes), notes)

    drawn = [one for one in objects.found if one.faces or one.has_copies]
    kinds = dict.fromkeys(one.kind for one in drawn)
    return [Candidate(kind, partial(read, kind), lambda: {POLYGON}) for kind in kinds]


def _parsed(path: Path, label: str) -> _CityObjects:
    def refuse_entities(*_: object) -> None:
        raise expat.ExpatError("it declares XML entities")

    limits.check_count(label, path.stat().st_size, limits.MOST_BYTES, "bytes of text", "Cut out the site.")
    objects = _CityObjects(label)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = objects.start
    parser.EndElementHandler = objects.end
    parser.CharacterDataHandler = objects.characters
    parser.EntityDeclHandler = refuse_entities
    try:
        with path.open("rb") as file:
            parser.ParseFile(file)
    except InputError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{label} is not valid CityGML: {error}. Export it again, or its footprints.") from error
    return objects


def _extent_upward(one: _CityObject) -> float | None:
    levels = np.concatenate([ring[:, 2] for face in one.faces for ring in face])
    return round(float(np.ptp(levels)), 3) or None


def _crs_named(name: str) -> CRS | None:
    """The horizontal part. Germany's surveys have names of their own."""
    german = re.search(r"ETRS89_UTM(3[23])", name)
    try:
        crs = CRS.from_user_input(f"EPSG:258{german[1]}" if german else name)
    except CRSError:
        return None
    return crs.sub_crs_list[0] if crs.is_compound else crs.to_2d()
