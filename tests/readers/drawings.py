"""Small drawings, made on the spot."""

import io
from itertools import pairwise

import ezdxf
import pytest

import ductwise
from ductwise.sections.importing import read_bytes


def dxf(draw, version="R2010", binary=False, units=4):
    document = ezdxf.new(version, setup=["linetypes"], units=units)
    draw(document.modelspace())
    stream = io.BytesIO() if binary else io.StringIO()
    document.write(stream, fmt="bin" if binary else "asc")
    return stream.getvalue() if binary else document.encode(stream.getvalue())


def read_dxf(draw, **options):
    return read_bytes(dxf(draw), "part.dxf", **options)


def svg(body, attributes=""):
    namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"<svg {namespaces} {attributes}>{body}</svg>".encode()


def lines(space, *points, **attributes):
    for start, end in pairwise(points):
        space.add_line(start, end, dxfattribs=attributes)


def box(space, x, y, width, height, **attributes):
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    space.add_lwpolyline(corners, close=True, dxfattribs=attributes)


def codes(result):
    return [warning.code for warning in result.warnings]


def assert_measures(result, area, perimeter=None, holes=0):
    assert result.geometry.area == pytest.approx(area, rel=1e-9)
    assert perimeter is None or result.geometry.perimeter == pytest.approx(perimeter, rel=1e-9)
    assert result.geometry.holes == holes


def refusal_of(read, *arguments, **options):
    with pytest.raises(ductwise.InputError) as refusal:
        read(*arguments, **options)
    return refusal.value


def bare_dxf(entities, header=""):
    """Return a DXF file without tables. Blanks stand for line ends, and ~ for an empty value."""
    text = f"0 SECTION 2 HEADER {header} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    return "\n".join(text.split()).replace("~", "").encode()
