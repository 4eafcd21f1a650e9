"""WKT and GeoJSON."""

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
    flatten,
    lines_through,
)

MAX_NESTING = 20


def read_wkt(data: bytes, asked: ReaderOptions) -> Sketch:
    text = re.sub(r"SRID=\d+;", "", decode(data), flags=re.IGNORECASE).strip().strip('"')
    check_curve_count(text.count(","))
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", text))
    if max(depths, default=0) > MAX_NESTING:
        raise InputError("file_too_large", f"The geometry nests over {MAX_NESTING} deep.")
    if re.search("CURVE|CIRCULAR|SURFACE", text, re.IGNORECASE):
        raise InputError("unsupported_format", "Curved WKT is not read. Save the section as DXF.")
    texts = re.split(r"(?<=\))\s*\n\s*(?=[A-Za-z])", text)
    return _sketch([(shapely.from_wkt(one), "") for one in texts])


def read_geojson(data: bytes, asked: ReaderOptions) -> Sketch:
    return _sketch(list(_features(from_json(decode(data)), "")))


def _features(node: Any, layer: str) -> Iterator[tuple[shapely.Geometry, str]]:
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _features(feature, layer)
    elif node["type"] != "Feature":
        yield shape(node), layer
    elif node["geometry"]:
        properties = {name.lower(): value for name, value in (node.get("properties") or {}).items()}
        yield from _features(
            node["geometry"], str(properties.get("layer") or properties.get("name") or "")
        )


def _lines(geometry: Any) -> Iterator[Any]:
    if isinstance(geometry, shapely.Polygon):
        yield from shapely.get_rings(geometry)
    elif isinstance(geometry, shapely.LineString):
        yield geometry
    else:
        for part in getattr(geometry, "geoms", ()):
            yield from _lines(part)


def _sketch(geometries: list[tuple[shapely.Geometry, str]]) -> Sketch:
    sketch = Sketch(is_picture=False)
    lines = [
        (line, layer) for whole, layer in geometries for line in _lines(whole) if not line.is_empty
    ]
    if not lines:
        return sketch
    points = shapely.get_coordinates([line for line, _ in lines], include_z=True)
    check_curve_count(len(points))
    points[np.isnan(points[:, 2]), 2] = 0
    if (flat := flatten(points)) is None:
        raise InputError("not_planar", "The points do not lie in one plane.")
    stream = iter(flat.tolist())
    for line, layer in lines:
        own = [next(stream) for _ in range(len(line.coords))]
        sketch.add(lines_through(own, False), layer, line.is_closed)
    return sketch
