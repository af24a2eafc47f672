"""Synthetic VRTs, and rasters that refer to a server. All lie on the grid of `ridge`."""

import zipfile
from xml.sax.saxutils import escape

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.vrt import WarpedVRT

from tests.sight.helpers import ridge, write_raster
from tests.sites import ORIGIN, UTM

GRID = rasterio.Affine(1, 0, ORIGIN[0] - 50, 0, -1, ORIGIN[1] + 50)


def written(path, text):
    path.write_text(text)
    return path


def source(name, row=0, rows=100, kind="SimpleSource", more="", relative=1):
    """A file that fills some whole rows."""
    return (
        f'<{kind}><SourceFilename relativeToVRT="{relative}">{escape(str(name))}</SourceFilename>'
        f'<SourceBand>1</SourceBand><SrcRect xOff="0" yOff="0" xSize="200" ySize="{rows}"/>'
        f'<DstRect xOff="0" yOff="{row}" xSize="200" ySize="{rows}"/>{more}</{kind}>'
    )


def vrt(path, *content, band='dataType="Float32"', grid=None, more=""):
    numbers = ", ".join(map(str, grid or GRID.to_gdal()))
    return written(
        path,
        f'<VRTDataset rasterXSize="200" rasterYSize="100"><SRS>EPSG:{UTM}</SRS><GeoTransform>{numbers}</GeoTransform>'
        f'<VRTRasterBand {band} band="1">{"".join(content)}</VRTRasterBand>{more}</VRTDataset>',
    )


def warped(path, of, **options):
    grid = {"transform": GRID, "width": 200, "height": 100}
    with rasterio.open(of) as dataset, WarpedVRT(dataset, crs=dataset.crs, **grid, **options) as view:
        rasterio.shutil.copy(view, path, driver="VRT")
    return path


def level(path, rows=100, dtype="float32", **more):
    return write_raster(path, np.full((rows, 200), 100, dtype), **more)


def gapped(folder, dtype="float32", **options):
    """No tile has row 39, where the ridge would be."""
    north = level(folder / "north.tif", 39, dtype)
    south = level(folder / "south.tif", 60, dtype, north=10)
    return vrt(folder / "gapped.vrt", source(north.name, 0, 39), source(south.name, 40, 60), **options)


def void(folder, mark=0, dtype="float32"):
    """Row 39 is declared as missing."""
    return write_raster(folder / "void.tif", np.where(ridge() > 100, mark, 100).astype(dtype), nodata=mark)


def masked(folder):
    return write_raster(folder / "masked.tif", np.where(ridge() > 100, 0.0, 100), mask=ridge() == 100)


def with_a_mask_beside_it(folder):
    tags = {"INTERNAL_MASK_FLAGS_1": "2"}
    write_raster(folder / "a.vrt.msk", np.where(ridge() > 100, 0, 255).astype("uint8"))
    with rasterio.open(folder / "a.vrt.msk", "r+") as mask:
        mask.update_tags(**tags)
    return vrt(folder / "a.vrt", source(level(folder / "a.tif")))


def zipped(path, *files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, file.name)
            file.unlink()
    return f"/vsizip/{path}/{files[0].name}"


def over(folder, name, **options):
    return vrt(folder / "outer.vrt", source(name, **options))


OTHER_MARK = {"kind": "ComplexSource", "more": "<NODATA>-500</NODATA>"}

HOLES = {
    "no tile": gapped,
    "no tile, in whole numbers": lambda at: gapped(at, "int16", band='dataType="Int16"'),
    "hidden nodata": lambda at: vrt(
        at / "a.vrt",
        "<NoDataValue>0</NoDataValue><HideNoDataValue>1</HideNoDataValue>",
        source(void(at), kind="ComplexSource", more="<NODATA>0</NODATA>"),
    ),
    "nested": lambda at: over(at, gapped(at).name),
    "nested twice": lambda at: vrt(at / "a.vrt", source(over(at, gapped(at))), band='dataType="Int16"'),
    "nested, under another mark": lambda at: over(at, gapped(at), **OTHER_MARK),
    "nested in a zip": lambda at: over(at, zipped(at / "a.zip", gapped(at), at / "north.tif", at / "south.tif")),
    "a source's nodata": lambda at: over(at, void(at)),
    "a source's nodata of -9999": lambda at: over(at, void(at, -9999, "int16")),
    "a source's nodata, under another mark": lambda at: over(at, void(at), **OTHER_MARK),
    "a source's nodata, averaged": lambda at: over(at, void(at), kind="AveragedSource"),
    "a source's mask": lambda at: over(at, masked(at)),
    "a mask beside it": with_a_mask_beside_it,
    "derived": lambda at: vrt(
        at / "a.vrt",
        "<PixelFunctionType>real</PixelFunctionType>",
        source(gapped(at)),
        band='dataType="Float32" subClass="VRTDerivedRasterBand"',
    ),
    "warped past its source": lambda at: warped(at / "a.vrt", level(at / "north.tif", 39, "int16")),
    "warped mosaic": lambda at: warped(at / "a.vrt", gapped(at)),
    "warped nodata": lambda at: warped(at / "a.vrt", void(at)),
    "warped nodata that it ignores": lambda at: warped(at / "a.vrt", void(at), src_nodata=None, nodata=None),
    "warped mask": lambda at: warped(at / "a.vrt", masked(at)),
    "warped with alpha": lambda at: warped(at / "a.vrt", gapped(at), add_alpha=True),
    "warped and nested": lambda at: over(at, warped(at / "a.vrt", gapped(at))),
}
"""Level ground at 100 m, of which row 39 is unknown."""


def two_surveys(folder):
    """The ridge is in the first by name, and a VRT takes the last."""
    return [write_raster(folder / "bank.tif", ridge()), level(folder / "old.tif")]


def wms(path, address):
    return written(
        path,
        f'<GDAL_WMS><Service name="TMS"><ServerUrl>{address}/${{z}}/${{x}}/${{y}}.tif</ServerUrl></Service><DataWindow>'
        f"<UpperLeftX>{GRID.c}</UpperLeftX><UpperLeftY>{GRID.f}</UpperLeftY><LowerRightX>{GRID.c + 200}</LowerRightX>"
        f"<LowerRightY>{GRID.f - 100}</LowerRightY><TileLevel>0</TileLevel><SizeX>200</SizeX><SizeY>100</SizeY>"
        f"</DataWindow><Projection>EPSG:{UTM}</Projection><BandsCount>1</BandsCount><DataType>Float32</DataType>"
        "</GDAL_WMS>",
    )


def wmts(path, address):
    return written(path, f"<GDAL_WMTS><GetCapabilitiesUrl>{address}/wmts.xml</GetCapabilitiesUrl></GDAL_WMTS>")


def wcs(path, address):
    return written(path, f"<WCS_GDAL><ServiceURL>{address}?</ServiceURL><CoverageName>a</CoverageName></WCS_GDAL>")


def beside(ending, describe=wmts):
    def save(folder, address):
        describe(folder / f"a.tif{ending}", address)
        return level_without_side_files(folder)

    return save


def level_without_side_files(folder):
    """Written under another name, since GDAL would open or remove the side files."""
    return level(folder / "new.tif").rename(folder / "a.tif")


def overviews_in_aux_xml(folder, address):
    item = f'<MDI key="OVERVIEW_FILE">/vsicurl/{address}/a.tif</MDI>'
    written(folder / "a.tif.aux.xml", f'<PAMDataset><Metadata domain="OVERVIEWS">{item}</Metadata></PAMDataset>')
    return level_without_side_files(folder)


def overviews_in_the_tiff(folder, address):
    with rasterio.open(level(folder / "a.tif"), "r+") as dataset:
        dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=":::BASE:::b.xml")
    wmts(folder / "b.xml", address)
    return folder / "a.tif"


def raw_cells_in_name_only(folder, address):
    written(folder / "a.hdr", "NROWS 2\nNCOLS 2\nNBITS 16\n")
    return over(folder, wmts(folder / "a.bil", address))


def edited(path, old, new):
    assert old in path.read_text()
    return written(path, path.read_text().replace(old, new))


def warped_from(folder, address):
    return edited(warped(folder / "a.vrt", level(folder / "a.tif")), '"1">a.tif<', f'"0">/vsicurl/{address}/a.tif<')


def tile_index(folder, address):
    index = f"<IndexDataset>{address}/index.geojson</IndexDataset>"
    return written(folder / "a.tif", f"<GDALTileIndexDataset>{index}</GDALTileIndexDataset>")


def naming(pattern, **options):
    return lambda at, address: over(at, pattern.format(address), **options)


REMOTE = {
    "vsicurl": naming("/vsicurl/{}/a.tif", relative=0),
    "vsicurl, said to be relative": naming("/vsicurl/{}/a.tif"),
    "vsicurl with options": lambda at, url: over(at, "/vsicurl?url=" + url.replace(":", "%3A").replace("/", "%2F")),
    "streaming": naming("/vsicurl_streaming/{}/a.tif"),
    "zip on a server": naming("/vsizip//vsicurl/{}/a.zip/a.tif"),
    "http": naming("{}/a.tif", relative=0),
    "WMS string": naming("WMS:{}?", relative=0),
    "WMTS string with no scheme": lambda at, url: over(at, "WMTS:" + url.removeprefix("http://"), relative=0),
    "subdataset": naming('NETCDF:"/vsicurl/{}/a.nc":z', relative=0),
    "nested": lambda at, url: over(at, vrt(at / "inner.tif", source(f"/vsicurl/{url}/a.tif")).name),
    "nested in a zip": lambda at, url: over(at, zipped(at / "a.zip", vrt(at / "a.vrt", source(f"/vsicurl/{url}/a")))),
    "warped": warped_from,
    "lower case": lambda at, url: edited(over(at, f"/vsicurl/{url}/a.tif"), "SourceFilename", "sourcefilename"),
    "as an attribute": lambda at, url: vrt(at / "a.vrt", f'<SimpleSource SourceFilename="/vsicurl/{url}/a.tif"/>'),
    "raw band": lambda at, url: vrt(
        at / "a.vrt",
        f"<SourceFilename>/vsicurl/{url}/a.raw</SourceFilename>",
        band='dataType="Float32" subClass="VRTRawRasterBand"',
    ),
    "mask band": lambda at, url: vrt(
        at / "a.vrt",
        source(level(at / "a.tif")),
        more=f'<MaskBand><VRTRasterBand dataType="Byte">{source(f"/vsicurl/{url}/a")}</VRTRasterBand></MaskBand>',
    ),
    "CRS": lambda at, url: edited(over(at, level(at / "a.tif")), f"EPSG:{UTM}", url),
    "WMS": lambda at, url: wms(at / "a.tif", url),
    "WMTS": lambda at, url: wmts(at / "a.asc", url),
    "WCS": lambda at, url: wcs(at / "a.img", url),
    "WMS as a source": lambda at, url: over(at, wms(at / "a.tif", url).name),
    "WMTS in a zip": lambda at, url: over(at, zipped(at / "a.zip", wmts(at / "a.tif", url))),
    "WMTS with a header": raw_cells_in_name_only,
    "tile index": tile_index,
    "overviews": beside(".ovr"),
    "overviews in capitals": beside(".OVR", wcs),
    "mask": beside(".msk"),
    "mask that is a VRT": beside(".msk", lambda path, url: vrt(path, source(f"/vsicurl/{url}/a.tif"))),
    "a source's mask": lambda at, url: over(at, beside(".msk")(at, url)),
    "a source's mask in a zip": lambda at, url: over(
        at, zipped(at / "a.zip", beside(".msk")(at, url), at / "a.tif.msk")
    ),
    "overviews in .aux.xml": overviews_in_aux_xml,
    "overviews in the TIFF": overviews_in_the_tiff,
}
"""Each takes a folder and a server's address."""
