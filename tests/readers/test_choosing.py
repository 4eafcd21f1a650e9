"""Which enclosed area is taken, against areas and perimeters worked out by hand."""

import pickle
from math import acos, hypot, pi, sqrt

import pytest

from ductwise.sections.importing import read_bytes
from tests.readers.drawings import assert_measures, box, codes, lines, read_dxf, refusal_of
from tests.readers.sheets import random_sheet


@pytest.mark.parametrize("seed", range(12))
def test_a_random_section_comes_back_from_a_random_sheet(seed):
    drawn = random_sheet(seed)
    holes = 1 if "rod" in drawn.features else 0
    picked = read_bytes(drawn.data, "a.dxf", inside=drawn.inside)
    assert_measures(picked, drawn.area, drawn.perimeter, holes)
    if not drawn.is_tube:
        assert read_bytes(drawn.data, "a.dxf").section == picked.section
    elif holes:
        assert refusal_of(read_bytes, drawn.data, "a.dxf").code == "several_regions"
    else:
        assert "nested_outlines" in codes(read_bytes(drawn.data, "a.dxf"))


def untrimmed(space, x=0, y=0, over=0.5):
    for a, b in ((-over, 10 + over), (5j - over, 10 + 5j + over), (-over * 1j, 5j + over * 1j)):
        lines(space, (x + a.real, y + a.imag), (x + b.real, y + b.imag))
    lines(space, (x + 10, y - over), (x + 10, y + 5 + over))


def groove(space, lands=0, short=0):
    rim = [(0, 4 - short), (3, 0), (9, 0), (12, 4 - short)]
    lines(space, *([(-lands, 4), *rim, (12 + lands, 4)] if lands else rim))
    lines(space, (-3, 4), (15, 4), layer="lid")


def framed(space, **attributes):
    box(space, -100, -100, 277, 190, **attributes)


def cross(space, x, y, reach):
    lines(space, (x - reach, y), (x + reach, y))
    lines(space, (x, y - reach), (x, y + reach))


def all_of(*draws):
    return lambda space: [draw(space) for draw in draws]


def rectangle(space):
    box(space, 0, 0, 10, 5)


def rod(space):
    space.add_circle((5, 2.5), 1)


RECTANGLE, GROOVE, WITH_ROD = (50, 30), (36, 28), (50 - pi, 30 + 2 * pi, 1)
CLEAR = {
    "untrimmed": (untrimmed, RECTANGLE),
    "barely untrimmed": (lambda s: untrimmed(s, over=0.02), RECTANGLE),
    "untrimmed, in a frame": (all_of(untrimmed, framed), RECTANGLE),
    "untrimmed, with centre lines": (all_of(untrimmed, lambda s: cross(s, 5, 2.5, 7)), RECTANGLE),
    "untrimmed, with a rod and centre lines": (
        all_of(untrimmed, rod, lambda s: cross(s, 5, 2.5, 7)),
        WITH_ROD,
    ),
    "an untrimmed hole": (
        all_of(untrimmed, lambda s: s.add_circle((5, 2), 9)),
        (81 * pi - 50, 30 + 18 * pi, 1),
    ),
    "a lid that overhangs": (groove, GROOVE),
    "a lid on the lands": (lambda s: groove(s, lands=5), GROOVE),
    "a lid, a centre line and a frame": (
        all_of(groove, framed, lambda s: lines(s, (6, -2), (6, 6))),
        GROOVE,
    ),
    "a lid over an arc": (
        lambda s: [s.add_arc((0, 0), 2, 170, 370), lines(s, (-3, 0), (3, 0))],
        (2 * pi, 4 + 2 * pi),
    ),
    "arcs that overlap": (
        lambda s: [s.add_arc((0, 0), 1, 0, 200), s.add_arc((0, 0), 1, 170, 15)],
        (pi, 2 * pi),
    ),
    "lines that overlap, with centre lines": (
        lambda s: [lines(s, (4, 0), (10, 0), (10, 5), (0, 5), (0, 0), (6, 0)), cross(s, 3, 2, 8)],
        RECTANGLE,
    ),
    "a fillet on lines that were not trimmed": (
        lambda s: [
            lines(s, (9.6, 5), (0, 5), (0, 0), (10, 0), (10, 4.6)),
            s.add_arc((9, 4), 1, 0, 90),
        ],
        (49 + pi / 4, 28 + pi / 2),
    ),
    "centre lines from wall to wall": (
        lambda s: [s.add_circle((0, 0), 1), cross(s, 0, 0, 1)],
        (pi, 2 * pi),
    ),
    "centre lines through four rods": (
        lambda s: [
            rectangle(s),
            *([s.add_circle((x, y), 0.5), cross(s, x, y, 9)] for x in (3, 7) for y in (1, 4)),
        ],
        (50 - pi, 30 + 4 * pi, 4),
    ),
    "a centre line that is closed on itself": (
        all_of(rectangle, lambda s: s.add_lwpolyline([(5, -1), (5, 3)], close=True)),
        RECTANGLE,
    ),
    "a stray point far away": (
        all_of(rectangle, lambda s: lines(s, (1e12, 0), (1e12, 1e9))),
        RECTANGLE,
    ),
    "a stray line in space": (
        all_of(rectangle, lambda s: lines(s, (3, 3, 0), (4, 9, 50))),
        RECTANGLE,
    ),
    "an open outline elsewhere": (
        all_of(rectangle, lambda s: lines(s, (20, 0), (25, 0), (25, 5), (20, 5), (20, 1))),
        RECTANGLE,
    ),
    "a frame known by its layer": (
        all_of(rectangle, lambda s: box(s, -20, -20, 77, 50, layer="Border")),
        RECTANGLE,
    ),
    "dimensions known by their layer": (
        all_of(rectangle, lambda s: box(s, 2, 2, 1, 1, layer="A-ANNO-DIMS")),
        RECTANGLE,
    ),
    "a lid that is dashed": (
        lambda s: [
            lines(s, (0, 5), (0, 0), (10, 0), (10, 5)),
            lines(s, (0, 5), (10, 5), linetype="DASHED"),
        ],
        RECTANGLE,
    ),
    "a hole with a gap that is small for the section": (
        all_of(
            lambda s: box(s, 0, 0, 100, 50),
            lambda s: lines(s, (2, 2), (4, 2), (4, 4), (2, 4), (2, 2.3)),
        ),
        (4996, 308, 1),
    ),
    "a rod that touches the wall aslant": (
        lambda s: [s.add_circle((0, 0), 5), s.add_circle((1.8, 2.4), 2)],
        (21 * pi, 14 * pi, 0),
    ),
    "a fin of no thickness": (
        lambda s: s.add_lwpolyline(
            [(0, 0), (5, 0), (5, 2), (5, 0), (10, 0), (10, 5), (0, 5)], close=True
        ),
        (50, 34),
    ),
    "cut lines to two holes": (
        lambda s: s.add_lwpolyline(
            [
                (0, 0),
                (0, 3),
                (2, 3),
                (2, 2),
                (3, 2),
                (3, 3),
                (6, 3),
                (6, 2),
                (7, 2),
                (7, 3),
                (0, 3),
                (0, 5),
                (10, 5),
                (10, 0),
            ],
            close=True,
        ),
        (48, 38, 2),
    ),
    "an ellipse cut by a lid": (
        lambda s: [s.add_ellipse((0, 0), (2, 0), 0.5, 2.9, 6.5), lines(s, (-3, 0), (3, 0))],
        (pi,),
    ),
}


@pytest.mark.parametrize("name", CLEAR)
def test_a_drawing_with_one_reading(name):
    draw, expected = CLEAR[name]
    assert_measures(read_dxf(draw), *expected)


def test_a_groove_that_stops_short_of_its_lid_is_carried_on_to_it():
    result = read_dxf(lambda space: groove(space, short=0.02))
    assert result.geometry.area == pytest.approx(36, rel=2e-3)
    assert codes(result) == ["gap_bridged"] * 2
    assert "lid" in result.geometry.walls


def substrate(space):
    corners = [(-5, -3), (17, -3), (17, 4), (12, 4), (9, 0), (3, 0), (0, 4), (-5, 4)]
    space.add_lwpolyline(corners, close=True)
    lines(space, (-7, 4), (19, 4))


def ports(space):
    box(space, 0, 0, 12, 2)
    for x in range(2, 12, 2):
        lines(space, (x, 0), (x, 2))


def folded_fin(space):
    box(space, 0, 0, 20, 2)
    lines(space, *((x, 2 * (x % 2)) for x in range(1, 20)))


def two_circles(space):
    space.add_circle((0, 0), 1)
    space.add_circle((1, 0), 1)


LENS = 2 * acos(0.5) - sqrt(3) / 2
IN_DOUBT = {
    "a tube": (
        all_of(rectangle, lambda s: box(s, -1, -1, 12, 7)),
        "nested_outlines",
        (5, 2),
        RECTANGLE,
    ),
    "a frame of no known size": (
        all_of(rectangle, lambda s: box(s, -40, -40, 99, 98)),
        "nested_outlines",
        (5, 2),
        RECTANGLE,
    ),
    "a duct of a frame's size": (
        all_of(rectangle, framed),
        "frame_ignored",
        (50, 50),
        (277 * 190 - 50, 964, 1),
    ),
    "a lid on a closed substrate": (substrate, "several_regions", (6, 2), GROOVE),
    "a groove drawn into a block": (
        lambda s: [box(s, -5, -3, 22, 7), lines(s, (0, 4), (3, 0), (9, 0), (12, 4))],
        "several_regions",
        (6, 2),
        GROOVE,
    ),
    "webs as single lines": (ports, "dividing_lines_ignored", (3, 1), (4, 8)),
    "a folded fin": (folded_fin, "dividing_lines_ignored", (4, 1.5), (2, 2 + 2 * hypot(1, 2))),
    "circles that overlap": (two_circles, "several_regions", (0.5, 0), (LENS, 4 * pi / 3)),
    "both of them together": (
        two_circles,
        "several_regions",
        [(-0.5, 0), (0.5, 0), (1.5, 0)],
        (2 * pi - LENS, 8 * pi / 3),
    ),
}


@pytest.mark.parametrize("name", IN_DOUBT)
def test_a_drawing_with_two_readings_says_so_and_inside_takes_the_other(name):
    draw, code, inside, expected = IN_DOUBT[name]
    if code == "several_regions":
        refusal = refusal_of(read_dxf, draw)
        assert (refusal.code, "`inside`" in refusal.detail) == (code, True)
    else:
        assert any(w.code == code and "`inside`" in w.message for w in read_dxf(draw).warnings)
    assert_measures(read_dxf(draw, inside=inside), *expected)


def test_each_candidates_point_picks_it():
    draw = all_of(two_circles, framed, lambda s: box(s, 5, 5, 3, 3, layer="Port"))
    refusal = pickle.loads(pickle.dumps(refusal_of(read_dxf, draw, scale=2)))
    assert [c.of_sheet for c in refusal.candidates] == [False] * 4 + [True]
    assert (refusal.candidates[0].area, refusal.candidates[0].layers) == (36, ["Port"])
    for candidate in refusal.candidates:
        result = read_dxf(draw, inside=candidate.inside, scale=2)
        assert result.geometry.area == pytest.approx(candidate.area, rel=1e-4)
        assert [c.number for c in result.candidates if c.chosen] == [candidate.number]
    assert len(refusal.plot().axes) == 2


def test_the_answer_is_bounded_and_keeps_the_chosen_area():
    def draw(space):
        space.doc.blocks.new("rod").add_circle((0, 0), 0.4)
        space.add_blockref("rod", (0, 0)).grid((15, 15), (1, 1))
        space.add_circle((-5, -5), 0.1)

    result = read_dxf(draw, inside=(-5, -5))
    assert (len(result.candidates), result.candidates[-1].chosen) == (200, True)
    assert sum(map(len, result.sheet)) <= 20_000


def test_a_slender_triangle_on_a_long_centre_line_can_be_picked():
    def draw(space):
        box(space, -9, -9, 20, 20)
        lines(space, (0, 0), (1, 0), (0.5, 2), (0, 0))
        lines(space, (0.5, -10), (0.5, 12))

    assert_measures(read_dxf(draw, inside=(0.4, 0.5)), 1)


def test_a_trailing_edge_that_crosses_itself_is_trimmed():
    result = read_bytes(b"1,-1e-4\n0.5,0.1\n0,0\n0.5,-0.1\n1,1e-4", "wing.csv", unit="mm")
    assert (result.geometry.area, codes(result)) == (pytest.approx(0.1, rel=1e-3), ["loop_trimmed"])


def test_a_rod_that_rounding_pushes_through_its_wall_is_still_a_rod():
    result = read_dxf(lambda s: [s.add_circle((0, 0), 5), s.add_circle((2.1214, 2.1213), 2)])
    assert result.geometry.area == pytest.approx(21 * pi, rel=1e-6)


def test_a_tables_cusp_keeps_every_point():
    points = b"1,0\n0.999,1e-8\n0.5,0.1\n0,0\n0.5,-0.1\n0.999,-1e-8\n1,1e-9"
    assert len(read_bytes(points, "wing.csv").section.points) == 6


def open_section(space):
    lines(space, (1, 2), (0, 2), (0, 0), (4, 0), (4, 2), (1.3, 2))


@pytest.mark.parametrize(
    ("draw", "options", "code"),
    [
        (all_of(open_section, framed), {}, "open_outline"),
        (all_of(open_section, framed), {"inside": (2, 1)}, "open_outline"),
        (
            all_of(open_section, lambda s: box(s, -90, -90, 333, 222)),
            {"inside": (2, 1)},
            "open_outline",
        ),
        (all_of(open_section, lambda s: box(s, -1, -1, 6, 4)), {"inside": (2, 1)}, "open_outline"),
        (
            lambda s: [
                lines(s, (0, 0), (0, -2), (4, -2), (4, 0), (300, 0)),
                lines(s, (-300, 0), (-0.3, 0)),
                lines(s, (-9, 0), (-0.3, 0)),
            ],
            {},
            "open_outline",
        ),
        (rectangle, {"inside": (20, 20)}, "not_enclosed"),
        (rectangle, {"inside": (0, 2)}, "not_enclosed"),
        (rectangle, {"inside": (1, 2), "region": 0}, "invalid_request"),
        (rectangle, {"inside": (1, 2, 3)}, "invalid_request"),
        (rectangle, {"scale": 0}, "invalid_request"),
        (rectangle, {"plane": "z"}, "invalid_request"),
        (rectangle, {"groove": True}, "no_groove"),
        (ports, {"inside": [(1, 1), (5, 1)]}, "several_regions"),
    ],
)
def test_refusals(draw, options, code):
    assert refusal_of(read_dxf, draw, **options).code == code


def test_a_crowd_of_crossings_is_refused():
    def draw(space):
        for k in range(600):
            lines(space, (k, -1), (k, 600))
            lines(space, (-1, k), (600, k))

    assert refusal_of(read_dxf, draw).code == "file_too_large"


def test_edges_and_holes_keep_the_order_of_the_file():
    def draw(space):
        space.add_circle((7, 2), 0.5)
        cross(space, 5, 2, 9)
        space.add_lwpolyline([(10, 5), (10, 0), (0, 0), (0, 5)], close=True)
        space.add_circle((2, 2), 1)

    section = read_dxf(draw).section
    assert section.points == [[10, 5], [10, 0], [0, 0], [0, 5]]
    assert [hole[0][:2] for hole in section.holes] == [[7.5, 2], [3, 2]]


def test_outlines_that_cross_within_the_passage_are_remarked_on():
    def pitch_circle(space):
        for centre, radius in (((0, 0), 10), ((0, 0), 5), ((5, 0), 1)):
            space.add_circle(centre, radius)

    assert "outlines_cross" in codes(read_dxf(pitch_circle, inside=(8, 0)))
