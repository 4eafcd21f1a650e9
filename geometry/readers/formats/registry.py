"""Which reader a file goes to. A reader takes bytes and what was `Asked`, and gives a `Sketch`."""

import re
import warnings
from dataclasses import replace
from importlib import import_module
from pathlib import PurePath
from typing import Any

from ductwise.base.errors import InputError
from ductwise.base.warnings import pass_on
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch

MAX_BYTES = 50_000_000
# By module and function, as each brings a heavy library. The pattern knows a file by its start.
READERS = {
    "DXF": ("dxf.read_dxf", (".dxf",), rb"AutoCAD Binary DXF|\s*(999\s.*\s+)*0\s+SECTION"),
    "SVG": ("svg.read_svg", (".svg",), rb"\s*<(\?xml|svg|!)"),
    "STEP": ("step.read_step", (".step", ".stp", ".p21"), rb"\s*ISO-10303-21"),
    "STL": ("stl.read_stl", (".stl",), rb"\s*solid.*\s+facet\s+normal"),
    "WKT": (
        "gis.read_wkt",
        (".wkt",),
        rb'(?i)[\s"]*(SRID=|(MULTI|CURVE)?(POLYGON|LINESTRING|GEOMETRYCOLLECTION)\s*Z?\s*\()',
    ),
    "GeoJSON": ("gis.read_geojson", (".geojson", ".json"), rb"\s*\{"),
    "point table": (
        "points.read_points",
        (
            ".csv",
            ".tsv",
            ".txt",
            ".dat",
            ".xlsx",
            ".xlsm",
            ".sldcrv",
            ".xy",
            ".xyz",
            ".pts",
            ".ods",
            ".xls",
            ".lvm",
        ),
        rb"PK|\xd0\xcf\x11\xe0",
    ),
}
ENDINGS = tuple(ending for _, endings, _ in READERS.values() for ending in endings)
_AS_DXF = "Export the section from your CAD program as DXF, or the solid as STEP."
_AS_SVG = "Open it in Inkscape or Illustrator and save it as SVG, or export DXF from its source."
_FROM_MASK = "Open it in KLayout, and use File > Save As with the format DXF."
# Formats that are not read: their endings, how their content starts, and what to do.
_OTHERS = {
    "DWG": (
        (".dwg",),
        rb"AC10\d\d",
        "Save it as DXF from your CAD program, or convert it with the ODA File Converter.",
    ),
    "GDSII": ((".gds", ".gds2", ".gdsii"), rb"\x00\x06\x00\x02", _FROM_MASK),
    "OASIS or CIF": ((".oas", ".cif"), rb"%SEMI-OASIS", _FROM_MASK),
    "Gerber or HPGL": ((".gbr", ".plt", ".hpgl"), rb"%FS[LT]A|IN;", _AS_DXF),
    "PDF": ((".pdf", ".ai"), rb"\s*%PDF-", _AS_SVG),
    "EPS": ((".eps", ".ps"), rb"%!PS|\xc5\xd0\xd3\xc6", _AS_SVG),
    "Compressed SVG": ((".svgz",), None, "Save it as plain SVG."),
    "IGES": ((".igs", ".iges"), rb".{72}S[ 0]{6}1\s", _AS_DXF),
    "Native CAD": (
        (
            *(".sldprt", ".sldasm", ".slddrw", ".fcstd", ".ipt", ".idw", ".prt", ".catpart"),
            *(".f3d", ".3dm", ".x_t", ".x_b", ".sat", ".dgn", ".dwf", ".skp"),
        ),
        None,
        _AS_DXF,
    ),
    "Mesh": ((".obj", ".3mf", ".ply"), None, "Export the solid as STEP or STL."),
    "Image": (
        (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".emf", ".wmf"),
        rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*|GIF8",
        "Trace the outline in Inkscape or a CAD program, and save it as SVG or DXF.",
    ),
    "Archive": ((".zip", ".gz", ".7z", ".rar"), rb"\x1f\x8b", "Unpack it, and send the drawing."),
}


def read_sketch(data: bytes, filename: str, asked: ReaderOptions) -> Sketch:
    if len(data) > MAX_BYTES:
        raise InputError("file_too_large", f"The file is larger than {MAX_BYTES // 10**6} MB.")
    if not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        raise InputError("empty_file", "The file is empty.")
    kind = _kind(data, PurePath(filename.strip()).suffix.lower())
    if asked.plane and kind not in ("STEP", "STL"):
        detail = f"`plane` cuts a STEP or STL solid, but the file is a flat {kind}."
        raise InputError("invalid_request", detail)
    module, function = READERS[kind][0].split(".")
    reader = getattr(import_module(f"ductwise.geometry.readers.formats.{module}"), function)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if kind == "point table":
                sketch = reader(data, asked.table)
                pass_on(sketch.notices)
                return replace(sketch, is_picture=False)
            return reader(data, asked)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the parsers fail on a damaged file in ways that they do not list
        reason = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
        detail = f"The file is damaged, or is no {kind}: {reason}."
        raise InputError("unreadable_file", detail) from None


def _kind(data: bytes, ending: str) -> str:
    for name, (endings, mark, advice) in _OTHERS.items():
        if ending in endings or (mark and ending != ".stl" and re.match(mark, data[:100])):
            said = f" ({ending})" if ending in endings else ""
            raise InputError("unsupported_format", f"{name} files{said} are not read. {advice}")
    # A binary STL file starts with any 80 bytes, and then counts its facets.
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return "STL"
    start = data[:600].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    by_content = (kind for kind, (_, _, mark) in READERS.items() if re.match(mark, start))
    by_ending = (kind for kind, (_, endings, _) in READERS.items() if ending in endings)
    return next(by_content, None) or next(by_ending, "point table")


def is_geojson(content: Any) -> bool:
    """Whether a .json file is a drawing, and not a section or a request."""
    parts = ("coordinates", "geometry", "geometries", "features")
    return isinstance(content, dict) and "type" in content and any(p in content for p in parts)
