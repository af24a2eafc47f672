"""GDAL's virtual rasters, rewritten so that their holes are missing cells and their sources are checked files.

GDAL gives 0 where no source lies, and passes a source's nodata on as a value, unless the VRT says otherwise. So it
never gets the file. It gets a copy as text, in which every band has a nodata value, every source's missing cells are
left out, and every nested VRT is such a text too.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405 (only expat parses)
from xml.parsers.expat import ExpatError

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...basics.limits import check_count
from ...errors import InputError
from ...model.ground import Window
from ..offline import is_address, not_a_file
from .datasets import Header
from .gdal_xml import child_named, children_named, parse, remove, set_text, text_of
from .local_files import LocalFile, LocalRasters, header_of, local_file, unreadable

_MOST_BYTES = 100_000_000
_MOST_NESTED = 10
_FILE_TAGS = ("sourcefilename", "sourcedataset")
_NOT_NEEDED = ("overview", "overviewlist", "sourceproperties", "sourcetransfertype", "description", "gcplist")
_KINDS = (
    "",
    "vrtwarpeddataset",
    "vrtsourcedrasterband",
    "vrtwarpedrasterband",
    "vrtderivedrasterband",
    "vrtrawrasterband",
)
_READING_OTHER_FILES = ("rpctransformer", "geoloctransformer", "verticalshiftgrids", "arraysource", "pixelfunctioncode")


@dataclass(frozen=True)
class Source:
    """A file that fills a window of a VRT's first band."""

    file: LocalFile
    window: Window


class Vrt:
    """A parsed VRT that names only local files. `sources` is empty unless its first band is a plain mosaic."""

    def __init__(
        self, file: LocalFile, rasters: LocalRasters, text: bytes | None = None, within: tuple[LocalFile, ...] = ()
    ) -> None:
        if file in within or len(within) > _MOST_NESTED:
            raise InputError(
                f"{file.label} is a VRT within itself, or within over {_MOST_NESTED} others. Build it anew."
            )
        self.file = file
        self._rasters = rasters
        self._root = _parsed(file.content(_MOST_BYTES + 1) if text is None else text, file)
        _check_elements(self._root, file.label)
        self._add_external_mask()
        self._files = self._named_files()
        self.nested = {
            one: Vrt(one, rasters, None, (*within, file)) for one in set(self._files.values()) if one.is_vrt()
        }
        is_mosaic = all(map(_is_plain, children_named(self._root, "VRTRasterBand")))
        first_band = child_named(self._root, "VRTRasterBand")
        self._source_elements = _sources_of(first_band) if is_mosaic and first_band is not None else []
        self.sources = [self._source(one) for one in self._source_elements]
        self.data_type = text_of(first_band, "dataType") or "Byte"
        self._header: Header | None = None
        self._whole_text: str | None = None

    def header(self) -> Header:
        """What GDAL says of it. No source of a mosaic is opened for this."""
        if self._header is None:
            with self._rasters.opened_text(self.file, self.text([])) as dataset:
                self._header = header_of(dataset, self.file.label)
        return self._header

    def files(self) -> list[LocalFile]:
        """Every file that it names, at any depth, and its own."""
        return [self.file, *self._files.values(), *(file for one in self.nested.values() for file in one.files())]

    def text(self, numbers: Iterable[int] | None = None) -> str:
        """The copy for GDAL. With `numbers`, a mosaic's copy has only those of its `sources`."""
        if numbers is not None and self.sources:
            return self._rewritten(self._with_only(numbers))
        self._whole_text = self._whole_text or self._rewritten(deepcopy(self._root))
        return self._whole_text

    def _with_only(self, numbers: Iterable[int]) -> Element:
        root = deepcopy(self._bare_root)
        first_band = children_named(root, "VRTRasterBand")[0]
        first_band.extend([deepcopy(self._source_elements[number]) for number in numbers])
        return root

    @cached_property
    def _bare_root(self) -> Element:
        """The tree with no sources, but for those of a mask or an alpha band."""
        root = deepcopy(self._root)
        for number, band in enumerate(children_named(root, "VRTRasterBand")):
            if number == 0 or not _is_alpha(band):
                band[:] = [child for child in band if not _is_source(child)]
        return root

    def _rewritten(self, root: Element) -> str:
        bands = [band for band in children_named(root, "VRTRasterBand") if not _is_alpha(band) and not _is_raw(band)]
        for band in bands:
            _give_nodata(band)
        of_heights = {source for band in bands for source in _sources_of(band)}
        for parent in list(root.iter()):
            for named in [child for child in parent if child.tag.lower() in _FILE_TAGS]:
                file = self._files[_key(named)]
                named.attrib = {"relativeToVRT": "0"}
                named.text = file.name
                if _is_raw(parent):
                    continue
                header = self._checked(file, named)
                if parent in of_heights:
                    _skip_missing_cells(parent, named, header)
                elif parent.tag.lower() == "gdalwarpoptions":
                    _warp_missing_cells(parent, named, header, bands)
        text = tostring(root, encoding="unicode")
        check_count(self.file.label, len(text), _MOST_BYTES, "bytes, with the VRTs in it,", "Save it as a GeoTIFF.")
        return text

    def _checked(self, file: LocalFile, named: Element) -> Header:
        if file not in self.nested:
            return self._rasters.header(file)
        named.text = self.nested[file].text()
        return self.nested[file].header()

    def _named_files(self) -> dict[tuple[str, bool], LocalFile]:
        # GDAL follows a link to the VRT before it looks for relative names.
        is_link = not self.file.prefix and self.file.path.is_symlink()
        base = LocalFile(self.file.path.resolve()) if is_link else self.file
        files = {}
        for parent in self._root.iter():
            for named in parent:
                if named.tag.lower() not in _FILE_TAGS:
                    continue
                if _is_raw(parent) and not text_of(named, "relativeToVRT"):
                    named.set("relativeToVRT", "1")  # The default of raw bands alone.
                name, is_relative = key = _key(named)
                files[key] = local_file(name, self.file.label, base if is_relative else None)
        return files

    def _add_external_mask(self) -> None:
        """A text has no side files, so the mask beside the file has to be named in it."""
        masks = self._rasters.side_files(self.file, ".msk")
        if masks and child_named(self._root, "MaskBand") is None:
            band = SubElement(SubElement(self._root, "MaskBand"), "VRTRasterBand", dataType="Byte")
            set_text(SubElement(band, "SimpleSource"), "SourceFilename", masks[0].name)

    def _source(self, element: Element) -> Source:
        named = child_named(element, "SourceFilename")
        if named is None:
            raise unreadable(self.file, "one of its sources names no file")
        place = child_named(element, "DstRect")
        try:
            if place is None:
                window = 0, 0, int(text_of(self._root, "rasterYSize")), int(text_of(self._root, "rasterXSize"))
            else:
                top, left, height, width = (float(text_of(place, name)) for name in ("yOff", "xOff", "ySize", "xSize"))
                row = math.floor(top)
                column = math.floor(left)
                window = row, column, math.ceil(top + height) - row, math.ceil(left + width) - column
        except (ValueError, OverflowError) as error:
            raise unreadable(self.file, "the place or size of a source is not a number") from error
        return Source(self._files[_key(named)], window)


def _parsed(text: bytes, file: LocalFile) -> Element:
    check_count(file.label, len(text), _MOST_BYTES, "bytes", "Build a VRT of the tiles near the site.")
    try:
        root = parse(text)
    except ExpatError as error:
        raise unreadable(file, error) from error
    if root.tag != "VRTDataset":
        raise unreadable(file, f"it is <{root.tag}>, not a VRT")
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if not _is_not_needed(child, parent)]
    return root


def _is_not_needed(element: Element, parent: Element) -> bool:
    """Of metadata, only a band's plain items are kept: other domains can name files and hold sources."""
    if element.tag.lower() == "metadata":
        return (
            parent.tag.lower() != "vrtrasterband" or bool(element.attrib) or child_named(element, "domain") is not None
        )
    if element.tag.lower() == "mdi":
        return text_of(element, "key") != "positive"
    return element.tag.lower() in _NOT_NEEDED and parent.tag.lower() not in ("gcptransformer", "tpstransformer")


def _check_elements(root: Element, label: str) -> None:
    for element in root.iter():
        tag = element.tag.lower()
        kind = text_of(element, "subClass")
        # GDAL takes an attribute in place of an element.
        hidden = [name for name in element.attrib if name.lower() in _FILE_TAGS]
        is_inline = tag == "vrtdataset" and element is not root
        if tag in _READING_OTHER_FILES or kind.lower() not in _KINDS or hidden or is_inline:
            raise InputError(
                f"{label} uses {kind or ', '.join(hidden) or element.tag}, which may fetch from elsewhere, and only "
                "files are read. Save it as a GeoTIFF, as with gdal_translate."
            )
        for text in (element.text or "", *element.attrib.values()):
            # Well-known text may quote an address in a remark.
            start = text.strip().partition("[")[0]
            if tag not in _FILE_TAGS and is_address(start) and not start.startswith("http://www.opengis.net/def/crs/"):
                raise not_a_file(label, text.strip())
        if tag == "reprojectiontransformer":
            _check_needs_no_download(element, label)


def _check_needs_no_download(transformer: Element, label: str) -> None:
    """GDAL's own PROJ downloads the grids of a datum shift if it is allowed to, and cannot be told otherwise."""
    if os.environ.get("PROJ_NETWORK", "").upper() not in ("ON", "YES", "TRUE"):
        return
    try:
        source, target = (CRS(text_of(transformer, name)) for name in ("SourceSRS", "TargetSRS"))
        is_shifted = source.is_bound or target.is_bound or source.datum != target.datum
    except CRSError:
        is_shifted = True
    if is_shifted:
        raise InputError(
            f"{label} is warped to another datum, for which PROJ_NETWORK lets GDAL download grids, and only files are "
            "read. Give its source instead, since a raster may be in any CRS."
        )


def _give_nodata(band: Element) -> None:
    """Floating-point cells, which can be NaN, and a nodata value, with which GDAL fills the holes."""
    is_hidden = text_of(band, "HideNoDataValue").lower() not in ("", "0", "no", "false", "off")
    if is_hidden or not text_of(band, "NoDataValue"):
        set_text(band, "NoDataValue", "nan")
    set_text(band, "HideNoDataValue", "0")
    data_type = _floating(text_of(band, "dataType"))
    remove(band, "dataType")
    band.set("dataType", data_type)


def _skip_missing_cells(source: Element, named: Element, header: Header) -> None:
    declared = text_of(source, "NODATA") if source.tag.lower() == "complexsource" else ""
    if source.tag.lower() in ("simplesource", "complexsource") and not declared:
        if header.nodata is not None or header.has_mask:
            source.tag = "ComplexSource"
            set_text(source, "UseMaskBand", "true")
    elif _has_other_marks(header, declared):
        named.text = _with_nan(named.text or "", header)


def _warp_missing_cells(options: Element, named: Element, header: Header, bands: list[Element]) -> None:
    for option in children_named(options, "Option"):
        if text_of(option, "name").upper() == "INIT_DEST":
            options.remove(option)
    SubElement(options, "Option", name="INIT_DEST").text = "NO_DATA"
    set_text(options, "WorkingDataType", text_of(bands[0], "dataType") if bands else "Float64")
    mappings = children_named(child_named(options, "BandList"), "BandMapping")
    if not mappings:
        raise InputError("A warped VRT does not list its bands. Build it anew with gdalwarp.")
    if _has_other_marks(header, text_of(mappings[0], "SrcNoDataReal")):
        named.text = _with_nan(named.text or "", header)
    for mapping, band in zip(mappings, bands, strict=False):
        set_text(mapping, "SrcNoDataReal", text_of(mapping, "SrcNoDataReal") or "nan")
        set_text(mapping, "DstNoDataReal", text_of(band, "NoDataValue"))
        set_text(mapping, "SrcNoDataImag", "0")
        set_text(mapping, "DstNoDataImag", "0")


def _has_other_marks(header: Header, declared: str) -> bool:
    """Whether a source has missing cells that the VRT's own word for them does not cover. NaN shows by itself."""
    if header.has_mask:
        return True
    if header.nodata is None or math.isnan(header.nodata):
        return False
    try:
        return float(declared) != header.nodata
    except ValueError:
        return True


def _with_nan(name: str, header: Header) -> str:
    """A VRT of one whole raster, with NaN in its missing cells."""
    root = Element("VRTDataset", rasterXSize=str(header.columns), rasterYSize=str(header.rows))
    for number in map(str, range(1, len(header.band_names) + 1)):
        band = SubElement(root, "VRTRasterBand", dataType=_floating(header.data_type), band=number)
        set_text(band, "NoDataValue", "nan")
        source = SubElement(band, "ComplexSource")
        set_text(source, "SourceFilename", name)
        set_text(source, "SourceBand", number)
        set_text(source, "UseMaskBand", "true")
    return tostring(root, encoding="unicode")


def _floating(data_type: str) -> str:
    """Float32 stays, since its nodata value may be written with too few digits to match in Float64."""
    return "Float32" if data_type.lower() == "float32" else "Float64"


def _is_plain(band: Element) -> bool:
    return text_of(band, "subClass").lower() in ("", "vrtsourcedrasterband")


def _is_raw(band: Element) -> bool:
    return band.tag.lower() == "vrtrasterband" and text_of(band, "subClass").lower() == "vrtrawrasterband"


def _is_alpha(band: Element) -> bool:
    return text_of(band, "ColorInterp").lower() == "alpha"


def _is_source(element: Element) -> bool:
    return element.tag.lower().endswith("source")


def _sources_of(band: Element) -> list[Element]:
    return [child for child in band if _is_source(child)]


def _key(named: Element) -> tuple[str, bool]:
    """A file's name, and whether that is relative to the VRT."""
    return (named.text or "").strip(), text_of(named, "relativeToVRT") not in ("", "0")
