"""Kinds of file that people bring and that an input cannot take, each with what to do instead."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import PurePath

from ..errors import InputError


@dataclass(frozen=True)
class FileKind:
    """Known by one of its `endings`, or by a pattern of `signatures` at its start. It has no cure where it is read."""

    called: str
    endings: str
    as_features: str = ""
    as_raster: str = ""
    signatures: bytes = b"(?!)"

    def refusal(self, label: str, *, as_raster: bool) -> InputError:
        """The error for such a file, where a raster or else a layer of features is wanted."""
        if as_raster:
            return InputError(f"{label} is {self.called}, not a raster of heights. {self.as_raster}")
        return InputError(f"{label} is {self.called}, not a layer of features. {self.as_features}")


_UNPACK = "Unpack it, and give what is in it."
VECTOR_LAYER = FileKind(
    "a vector layer, such as contour lines, spot heights or a TIN",
    ".shp .geojson .geojsonl .kml .kmz .gml .gpx .fgb .dxf .dwg .tab .mif .parquet .landxml",
    as_raster="Interpolate a raster from it, as with TIN interpolation in QGIS. Buildings go in `obstacles`.",
    signatures=rb'(?s).{0,500}(?:<LandXML|"Feature)',
)
MODEL_IN_3D = FileKind(
    "a 3D model",
    ".obj .ifc .skp .dae .glb .gltf .fbx .3ds .stl .rvt .slpk .cityjson",
    as_features="Export the footprints of its buildings as a GeoPackage, with a column of heights.",
    as_raster="Export its ground as a GeoTIFF.",
)
_KINDS = (
    FileKind(
        "a point cloud",
        ".las .laz .e57 .ply .pcd .pts",
        as_features="Make rasters of it, as with PDAL, and give the ground as `terrain` and the tops as `surface`.",
        as_raster="Make a raster of its ground points, as with PDAL or QGIS, and of its highest points for `surface`.",
        signatures=b"LASF|ASTM-E57",
    ),
    VECTOR_LAYER,
    FileKind(
        "a raster",
        ".tif .tiff .asc .hgt .img .bil .flt .dem .jp2 .xyz",
        as_features="Heights of the ground go in `terrain`, and those of roofs and trees in `surface`.",
    ),
    MODEL_IN_3D,
    FileKind("an archive of a kind that is not read", ".7z .rar .tar .tgz .bz2 .xz", _UNPACK, _UNPACK),
)


def check_kind(name: str, label: str, *, as_raster: bool, head: bytes = b"") -> None:
    """Refuse a file of a known kind that is not read as a raster, or as features. `head` is its first bytes."""
    ending = PurePath(name.lower().removesuffix(".gz")).suffix
    for kind in _KINDS:
        cure = kind.as_raster if as_raster else kind.as_features
        is_signed = re.match(kind.signatures, head)
        if cure and (ending in kind.endings.split() or is_signed):
            raise kind.refusal(label, as_raster=as_raster)
