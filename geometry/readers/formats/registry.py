"""The file formats: how each is recognised, and which reader it goes to."""

import re
import warnings
from dataclasses import replace
from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from ductwise.base.errors import InputError
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch

MAX_BYTES = 50_000_000
# These bytes make up the byte order marks of UTF-8 and UTF-16.
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
# A binary STL file has a header of any content, then the number of its facets, and then those.
_STL_HEADER_BYTES = 80
_STL_COUNT_BYTES = 4
_STL_FACET_BYTES = 50


class ReadableFormat(NamedTuple):
    """A format that is read. Its reader is imported on demand, as most bring a heavy library."""

    name: str
    module: str
    """The reader's module in this package."""
    function: str
    """The reader, which takes the bytes and the `ReaderOptions` and returns a `Sketch`."""
    endings: tuple[str, ...]
    signature: bytes
    """A regular expression for the start of such a file."""
    is_solid: bool = False


class RefusedFormat(NamedTuple):
    """A format that is recognised only to tell the user how to convert it."""

    name: str
    endings: tuple[str, ...]
    signature: bytes | None
    """A regular expression for the start of such a file, if it has a typical one."""
    advice: str


_STL = ReadableFormat(
    "STL", "stl", "read_stl", (".stl",), rb"\s*solid.*\s+facet\s+normal", is_solid=True
)
# This reader takes the table options in place of the `ReaderOptions`.
_POINT_TABLE = ReadableFormat(
    "point table",
    "points",
    "read_points",
    (
        *(".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".sldcrv"),
        *(".xy", ".xyz", ".pts", ".ods", ".xls", ".lvm"),
    ),
    rb"PK|\xd0\xcf\x11\xe0",
)
READERS = (
    ReadableFormat(
        "DXF", "dxf", "read_dxf", (".dxf",), rb"AutoCAD Binary DXF|\s*(999\s.*\s+)*0\s+SECTION"
    ),
    ReadableFormat("SVG", "svg", "read_svg", (".svg",), rb"\s*<(\?xml|svg|!)"),
    ReadableFormat(
        "STEP", "step", "read_step", (".step", ".stp", ".p21"), rb"\s*ISO-10303-21", is_solid=True
    ),
    _STL,
    ReadableFormat(
        "WKT",
        "gis",
        "read_wkt",
        (".wkt",),
        rb'(?i)[\s"]*(SRID=|(MULTI|CURVE)?(POLYGON|LINESTRING|GEOMETRYCOLLECTION)\s*Z?\s*\()',
    ),
    ReadableFormat("GeoJSON", "gis", "read_geojson", (".geojson", ".json"), rb"\s*\{"),
    _POINT_TABLE,
)
ENDINGS = tuple(ending for file_format in READERS for ending in file_format.endings)

_AS_DXF = "Export the section from your CAD program as DXF, or the solid as STEP."
_AS_SVG = "Open it in Inkscape or Illustrator and save it as SVG, or export DXF from its source."
_FROM_MASK = "Open it in KLayout, and use File > Save As with the format DXF."
_REFUSED = (
    RefusedFormat(
        "DWG",
        (".dwg",),
        rb"AC10\d\d",
        "Save it as DXF from your CAD program, or convert it with the ODA File Converter.",
    ),
    RefusedFormat("GDSII", (".gds", ".gds2", ".gdsii"), rb"\x00\x06\x00\x02", _FROM_MASK),
    RefusedFormat("OASIS or CIF", (".oas", ".cif"), rb"%SEMI-OASIS", _FROM_MASK),
    RefusedFormat("Gerber or HPGL", (".gbr", ".plt", ".hpgl"), rb"%FS[LT]A|IN;", _AS_DXF),
    RefusedFormat("PDF", (".pdf", ".ai"), rb"\s*%PDF-", _AS_SVG),
    RefusedFormat("EPS", (".eps", ".ps"), rb"%!PS|\xc5\xd0\xd3\xc6", _AS_SVG),
    RefusedFormat("Compressed SVG", (".svgz",), None, "Save it as plain SVG."),
    RefusedFormat("IGES", (".igs", ".iges"), rb".{72}S[ 0]{6}1\s", _AS_DXF),
    RefusedFormat(
        "Native CAD",
        (
            *(".sldprt", ".sldasm", ".slddrw", ".fcstd", ".ipt", ".idw", ".prt", ".catpart"),
            *(".f3d", ".3dm", ".x_t", ".x_b", ".sat", ".dgn", ".dwf", ".skp"),
        ),
        None,
        _AS_DXF,
    ),
    RefusedFormat("Mesh", (".obj", ".3mf", ".ply"), None, "Export the solid as STEP or STL."),
    RefusedFormat(
        "Image",
        (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".emf", ".wmf"),
        rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*|GIF8",
        "Trace the outline in Inkscape or a CAD program, and save it as SVG or DXF.",
    ),
    RefusedFormat(
        "Archive", (".zip", ".gz", ".7z", ".rar"), rb"\x1f\x8b", "Unpack it, and send the drawing."
    ),
)


def read_sketch(data: bytes, filename: str, options: ReaderOptions) -> Sketch:
    """Read a file with the reader for its format. The caller collects the reader's warnings."""
    if len(data) > MAX_BYTES:
        raise InputError("file_too_large", f"The file is larger than {MAX_BYTES // 10**6} MB.")
    if not data.strip(b" \t\r\n\0" + _BYTE_ORDER_MARKS):
        raise InputError("empty_file", "The file is empty.")
    ending = PurePath(filename.strip()).suffix.lower()
    _check_not_refused(data, ending)
    file_format = _recognise(data, ending)
    if options.plane and not file_format.is_solid:
        detail = f"`plane` cuts a STEP or STL solid, but the file is a flat {file_format.name}."
        raise InputError("invalid_request", detail)
    reader = getattr(import_module(f"{__package__}.{file_format.module}"), file_format.function)
    try:
        # The parsing libraries issue Python warnings that mean nothing to our user.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if file_format is _POINT_TABLE:
                return replace(reader(data, options.table), is_picture=False)
            return reader(data, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The parsers fail on a damaged file in ways that they do not list.
        reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        detail = f"The file is damaged, or is no {file_format.name}: {reason}."
        raise InputError("unreadable_file", detail) from None


def _check_not_refused(data: bytes, ending: str) -> None:
    for name, endings, signature, advice in _REFUSED:
        if ending in endings:
            raise InputError(
                "unsupported_format", f"{name} files ({ending}) are not read. {advice}"
            )
        # The header of a binary STL file may look like any other format's.
        if signature and ending not in _STL.endings and re.match(signature, data[:100]):
            raise InputError("unsupported_format", f"{name} files are not read. {advice}")


def _recognise(data: bytes, ending: str) -> ReadableFormat:
    """Return the format that the content shows, or else the ending, or else the point table."""
    first_facet = _STL_HEADER_BYTES + _STL_COUNT_BYTES
    facet_count = int.from_bytes(data[_STL_HEADER_BYTES:first_facet], "little")
    if len(data) == first_facet + _STL_FACET_BYTES * facet_count:
        return _STL
    # Without its zero bytes, UTF-16 text matches too.
    start = data[:600].replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS)
    for file_format in READERS:
        if re.match(file_format.signature, start):
            return file_format
    for file_format in READERS:
        if ending in file_format.endings:
            return file_format
    return _POINT_TABLE


def is_geojson(content: Any) -> bool:
    """Return whether a parsed .json file is a drawing, and not a section or a request."""
    members = ("coordinates", "geometry", "geometries", "features")
    return isinstance(content, dict) and "type" in content and any(m in content for m in members)
