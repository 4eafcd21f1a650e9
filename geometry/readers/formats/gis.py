"""WKT (well-known text) and GeoJSON, with their coordinates taken as lengths."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np
import shapely
from pydantic_core import from_json
from shapely.geometry import shape

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.geometry.readers.sketch import (
    ReaderOptions,
    Sketch,
    check_curve_count,
    lines_through,
    to_common_plane,
)

MAX_NESTING = 20


def read_wkt(data: bytes, options: ReaderOptions) -> Sketch:
    """Read one geometry, or several that each start on a new line."""
    text = re.sub(r"SRID=\d+;", "", decode(data), flags=re.IGNORECASE).strip().strip('"')
    check_curve_count(text.count(","))
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", text))
    if max(depths, default=0) > MAX_NESTING:
        raise InputError("file_too_large", f"The geometry nests over {MAX_NESTING} deep.")
    if re.search("CURVE|CIRCULAR|SURFACE", text, re.IGNORECASE):
        raise InputError("unsupported_format", "Curved WKT is not read. Save the section as DXF.")
    geometries = re.split(r"(?<=\))\s*\n\s*(?=[A-Za-z])", text)
    return _sketch_of([(shapely.from_wkt(geometry), "") for geometry in geometries])


def read_geojson(data: bytes, options: ReaderOptions) -> Sketch:
    return _sketch_of(list(_geometries(from_json(decode(data)), "")))


def _geometries(node: Any, layer: str) -> Iterator[tuple[shapely.Geometry, str]]:
    """Yield each geometry of a GeoJSON object with its layer: its feature's `layer` or `name`."""
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _geometries(feature, layer)
    elif node["type"] != "Feature":
        yield shape(node), layer
    elif node["geometry"]:
        properties = {name.lower(): value for name, value in (node.get("properties") or {}).items()}
        layer = str(properties.get("layer") or properties.get("name") or "")
        yield from _geometries(node["geometry"], layer)


def _line_strings(geometry: Any) -> Iterator[Any]:
    """Yield a geometry's lines and the rings of its polygons. Points yield nothing."""
    if isinstance(geometry, shapely.Polygon):
        yield from shapely.get_rings(geometry)
    elif isinstance(geometry, shapely.LineString):
        yield geometry
    else:
        for part in getattr(geometry, "geoms", ()):
            yield from _line_strings(part)


def _sketch_of(geometries: list[tuple[shapely.Geometry, str]]) -> Sketch:
    sketch = Sketch(is_picture=False)
    lines = [
        (line, layer)
        for geometry, layer in geometries
        for line in _line_strings(geometry)
        if not line.is_empty
    ]
    if not lines:
        return sketch
    points = shapely.get_coordinates([line for line, _ in lines], include_z=True)
    check_curve_count(len(points))
    points[np.isnan(points[:, 2]), 2] = 0
    in_plane = to_common_plane(points)
    if in_plane is None:
        raise InputError("not_planar", "The points do not lie in one plane.")
    remaining = iter(in_plane.tolist())
    for line, layer in lines:
        # A closed line already repeats its first point.
        corners = [next(remaining) for _ in range(len(line.coords))]
        sketch.add(lines_through(corners, closed=False), layer, line.is_closed)
    return sketch
