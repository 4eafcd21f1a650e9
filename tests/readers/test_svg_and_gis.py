"""SVG, WKT and GeoJSON against areas worked out by hand."""

import json
from math import pi

import pytest

import ductwise
from ductwise.sections.importing import read_bytes
from tests.readers.drawings import assert_measures, codes, refusal_of, svg


@pytest.mark.parametrize(
    ("body", "area", "holes"),
    [
        ('<rect width="4" height="2" rx="0.5"/>', 7 + pi / 4, 0),
        ('<circle r="2"/><ellipse rx="1" ry="0.5" transform="rotate(30)"/>', 3.5 * pi, 1),
        ('<g transform="skewX(30) scale(2,-1)"><path d="M0 0H2A1 1 0 0 1 0 0z"/></g>', pi, 0),
        ('<path d="M0 0v-2h2v2A1 1 0 0 0 0 0z"/>', 4 - pi / 2, 0),
        ('<path d="M0 0L1 0A1 1 0 1 0 0 1z"/>', 0.75 * pi, 0),
        ('<path d="M0 0Q1 2 2 0Z"/>', 4 / 3, 0),
        ('<path d="M0 0C0 1 1 1 1 0"/><line x2="1"/>', 0.6, 0),
        (
            '<polygon points="0,0 4,0 0,3"/><text>3</text>'
            '<rect width="9" height="9" display="none"/>',
            6,
            0,
        ),
        (
            '<symbol id="r"><circle r="1"/></symbol>'
            '<use xlink:href="#r" x="2" y="2"/><path d="M0 0h9v4H0z"/>',
            36 - pi,
            1,
        ),
        (
            '<clipPath id="c"><rect width="9" height="9"/></clipPath>'
            '<image href="other.png"/><circle r="1"/>',
            pi,
            0,
        ),
    ],
)
def test_svg_shapes(body, area, holes):
    assert_measures(read_bytes(svg(body), "a.svg"), area, holes=holes)


@pytest.mark.parametrize(
    ("attributes", "unit", "hint"),
    [
        ('width="40mm" height="2cm" viewBox="0 0 40 20"', "mm", None),
        ('width="0.04mm" height="0.02mm" viewBox="0 0 40 20"', "um", None),
        ('width="100mm" height="50mm" viewBox="0 0 40 20"', "m", "2.5 mm"),
        ('width="400" height="200" viewBox="0 0 40 20"', "m", "96 dpi"),
    ],
)
def test_svg_stays_in_user_units(attributes, unit, hint):
    result = read_bytes(svg('<rect x="1" y="2" width="4" height="2"/>', attributes), "a.svg")
    assert (result.section.unit, result.geometry.area, result.geometry.centroid) == (
        unit,
        8,
        (3, -3),
    )
    if hint:
        assert hint in result.warnings[0].message
    else:
        assert not result.warnings


def test_svg_groups_are_layers_and_a_backdrop_is_no_wall():
    body = '<rect width="100%" height="100%" fill="white"/>'
    body += '<path d="M1 1v1h1v-1"/><g id="lid"><path d="M1 1h1"/></g>'
    result = read_bytes(svg(body, 'viewBox="0 0 9 9"'), "a.svg", unit="mm")
    assert (result.geometry.area, codes(result)) == (1, ["background_ignored"])
    assert "lid" in result.geometry.walls


SHELL, HOLE = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]], [[1, 1], [2, 1], [2, 2], [1, 1]]
FEATURE = {
    "type": "Feature",
    "properties": None,
    "geometry": {"type": "Polygon", "coordinates": [SHELL, HOLE]},
}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wkt", "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (1 1, 2 1, 2 2, 1 1))"),
        (
            "a.txt",
            "SRID=0;MULTIPOLYGON Z (((0 0 1, 4 0 1, 4 4 1, 0 4 1, 0 0 1), "
            "(1 1 1, 2 1 1, 2 2 1, 1 1 1)))",
        ),
        ("a.geojson", json.dumps({"type": "FeatureCollection", "features": [FEATURE]})),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_wkt_and_geojson(name, text, encoding):
    assert_measures(read_bytes(text.encode(encoding), name), 15.5, holes=1)


USES = "".join(f'<g id="g{k + 1}">' + f'<use href="#g{k}"/>' * 10 + "</g>" for k in range(12))


@pytest.mark.parametrize(
    ("name", "data", "code"),
    [
        (
            "a.svg",
            b'<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]>' + svg("<text>&a;</text>"),
            "unreadable_file",
        ),
        ("a.svg", svg('<circle id="g0" r="1"/>' + USES), "file_too_large"),
        ("a.svg", svg('<g id="a"><use href="#a"/></g>'), "file_too_large"),
        ("a.svg", svg("<g>" * 500 + "</g>" * 500), "file_too_large"),
        ("a.svg", svg('<path d="M0 0L1"/>'), "unreadable_file"),
        ("a.wkt", b"GEOMETRYCOLLECTION(" * 100_000, "file_too_large"),
        ("a.wkt", b"CURVEPOLYGON(CIRCULARSTRING(0 0, 2 0, 0 0))", "unsupported_format"),
        ("a.geojson", b'{"type": "Point", "coordinates": [0, 0]}', "empty_file"),
        ("a.dwg", b"AC1032", "unsupported_format"),
        ("a.dxf", b"", "empty_file"),
        ("a.csv", b"0,0\n" * 12_500_001, "file_too_large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(name, data, code):
    with pytest.raises(ductwise.InputError) as refusal:
        read_bytes(data, name)
    assert refusal.value.code == code


def test_a_symbol_is_scaled_to_its_use():
    body = (
        '<symbol id="a" viewBox="0 0 10 10"><circle cx="5" cy="5" r="5"/></symbol>'
        '<rect width="40" height="20"/><use href="#a" x="20" y="2" width="18" height="16"/>'
    )
    assert_measures(read_bytes(svg(body), "a.svg"), 800 - 64 * pi, holes=1)
    in_percent = svg(body.replace('height="16"', 'height="16%"'), 'width="100" height="100"')
    assert_measures(read_bytes(in_percent, "a.svg"), 800 - 64 * pi, holes=1)


def test_a_coloured_page_is_named_as_the_outline():
    body = '<rect width="9" height="9" fill="#eee"/><circle cx="4" cy="4" r="1"/>'
    assert "page_as_outline" in codes(read_bytes(svg(body, 'viewBox="0 0 9 9"'), "a.svg"))


PAGE = 'width="40mm" height="30mm" viewBox="0 0 40 30"'
BOX = '<rect x="5" y="5" width="30" height="20"/>'
ROD = 'cx="20" cy="15" r="4"'
LOWER_HALF = '<clipPath id="c"><rect x="-50" y="15" width="99" height="50"/></clipPath>'


@pytest.mark.parametrize(
    "invisible",
    [
        f'<circle {ROD} fill="none"/>',
        f'<circle {ROD} style="fill-opacity:0;stroke:none"/>',
        f'<circle {ROD} fill="transparent" stroke="rgba(0, 0, 0, 0)"/>',
        f'<g opacity="0"><circle {ROD} opacity="1"/></g>',
        f'<g visibility="hidden"><circle {ROD}/></g>',
        "<style>/* a */ #g .b { display: none !important }</style>"
        f'<g id="g"><circle class="a b" {ROD}/></g>',
        f"<defs><circle {ROD}/></defs><marker><circle {ROD}/></marker>",
        f'<circle {ROD} fill="none" stroke="red" stroke-dasharray="2,1"/>',
        f"<switch><g/><circle {ROD}/></switch>",
        '<path d="M-1-1h42v32H-1z" fill="#fff"/>',
        '<g transform="scale(10)"><polygon points="0,0 4,0 4,3 0,3" fill="white"/></g>',
    ],
)
def test_what_does_not_show_is_no_wall(invisible):
    assert_measures(read_bytes(svg(invisible + BOX, PAGE), "a.svg"), 600, 100)


@pytest.mark.parametrize(
    ("body", "expected", "warned"),
    [
        (f'{LOWER_HALF}<circle {ROD} clip-path="url(#c)"/>', (8 * pi, 8 + 4 * pi), ["clipped"]),
        (
            f'{LOWER_HALF}<g transform="scale(.5)" style="clip-path:url(#c)">'
            f'<circle {ROD} transform="translate(3)"/></g>',
            (2 * pi, 4 + 2 * pi),
            ["clipped"],
        ),
        (f'{LOWER_HALF}<circle cx="9" cy="20" r="1" clip-path="url(#c)"/>', (pi,), []),
        (
            f'<svg x="2" y="2" width="10" height="5" viewBox="0 0 20 10">{BOX}</svg>',
            (18.75, 20),
            ["clipped"],
        ),
        (f'<circle {ROD} mask="url(#m)"/>', (16 * pi,), ["entities_ignored"]),
        (
            f'<circle {ROD} fill="none" stroke="#000" stroke-width="2"/>',
            (16 * pi,),
            ["width_ignored"],
        ),
        (f'{BOX}<rect x="30" y="10" width="8" height="5"/>', (615, 106), ["fills_united"]),
        (f'{BOX}<rect x="35" y="10" width="3" height="5"/>', (615, 106), ["fills_united"]),
        (
            f'{BOX}<circle cx="20" cy="9" r="4"/>',
            (600 - 16 * pi, 100 + 8 * pi),
            ["nested_outlines", "walls_touch"],
        ),
        ('<polyline points="5,5 35,5 35,25 5,25"/>', (600, 100), []),
        (f'<g style="transform:scale(.5);transform-origin:center">{BOX}</g>', (150, 50), []),
        ('<rect width="0.5in" height="9.6"/>', (48 * 9.6,), []),
    ],
)
def test_what_changes_an_svg_shape_is_honoured_or_named(body, expected, warned):
    result = read_bytes(svg(body, PAGE), "a.svg")
    assert_measures(result, *expected)
    assert codes(result) == warned


@pytest.mark.parametrize(
    ("page", "side"),
    [
        ('width="4in" height="3in"', 96),
        ('width="288pt" height="216pt" viewBox="0 0 288 216"', 72),
        ('width="101.6mm" height="76.2mm" viewBox="0 0 10160 7620"', 2540),
    ],
)
def test_a_physical_size_in_a_usual_unit_gives_millimetres(page, side):
    data = svg(f'<rect x="9" y="9" width="{side}" height="{side}"/>', page)
    result = read_bytes(data, "a.svg", inside=(20, 20))
    assert (result.section.unit, result.geometry.area) == ("mm", pytest.approx(25.4**2))
    assert read_bytes(data, "a.svg", unit="um").geometry.area == pytest.approx(side**2)


def test_illustrators_entities_are_read_within_bounds():
    head = b'<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [%s]>'
    styled = head % b'<!ENTITY st0 "fill:none;">' + svg(f'{BOX}<circle {ROD} style="&st0;"/>')
    assert_measures(read_bytes(styled, "a.svg"), 600)
    for entities in (b'<!ENTITY a "x"><!ENTITY b "&a;&a;">', b'<!ENTITY b "%s">' % (b"x" * 99_999)):
        refusal = refusal_of(read_bytes, head % entities + svg(BOX + "&b;" * 999), "a.svg")
        assert (refusal.code, "entities" in refusal.detail) == ("unreadable_file", True)
