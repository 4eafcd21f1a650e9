"""DXF drawings against areas and perimeters worked out by hand."""

import random
from math import pi

import numpy as np
import pytest
from ezdxf.math import Matrix44
from scipy.special import ellipe

import ductwise
from ductwise.sections.importing import read_bytes
from tests.readers.drawings import assert_measures, box, codes, dxf, lines, read_dxf


def stadium_with_rod(space):
    space.add_arc((4, 1), 1, -90, 90)
    space.add_line((0, 2), (4, 2))
    space.add_circle((1, 1), 0.5)
    space.add_line((0, 0), (4, 0))
    space.add_arc((0, 1), 1, 90, 270)


STADIUM = 8 + 0.75 * pi, 8 + 3 * pi, 1


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_versions(version, binary):
    result = read_bytes(dxf(stadium_with_rod, version, binary), "no ending")
    assert_measures(result, *STADIUM)
    assert len(result.section.points) == 4
    assert (result.section.unit, codes(result)) == (
        ("m", ["nested_outlines", "no_unit"]) if version == "R12" else ("mm", ["nested_outlines"])
    )


@pytest.mark.parametrize("seed", range(5))
def test_loose_lines_in_any_order_and_direction(seed):
    generator = random.Random(seed)
    corners = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    edges = [generator.sample([corners[k - 1], corners[k]], 2) for k in range(6)] * 2
    generator.shuffle(edges)
    assert_measures(read_dxf(lambda space: [lines(space, *edge) for edge in edges]), 3, 8)


@pytest.mark.parametrize(
    "matrix",
    [
        Matrix44.scale(-1, 1, 1),
        Matrix44.x_rotate(pi / 2),
        Matrix44.y_rotate(pi / 2),
        Matrix44.axis_rotate((1, 2, 3), 1) @ Matrix44.translate(50, -20, 7),
    ],
)
def test_any_plane_and_flipped_extrusion(matrix):
    def draw(space):
        space.add_lwpolyline([(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, 1)], "xyb", close=True)
        space.add_circle((1, 1), 0.5)
        for entity in space:
            entity.transform(matrix)

    assert_measures(read_dxf(draw), *STADIUM)


def test_nested_scaled_and_mirrored_blocks():
    def draw(space):
        space.doc.blocks.new("rod", base_point=(1, 0)).add_circle((1, 0), 1)
        space.doc.blocks.new("oval").add_blockref("rod", (0, 0), {"xscale": -2, "rotation": 30})
        space.add_blockref("oval", (5, 5), {"xscale": 0.5, "yscale": 0.5}).grid((2, 3), (4, 4))
        box(space, 0, 0, 20, 15)

    assert_measures(read_dxf(draw), 300 - 3 * pi, 70 + 24 * ellipe(0.75), 6)


def test_an_ellipse_stays_exact():
    result = read_dxf(lambda space: space.add_ellipse((3, 3), (1.2, 1.6), 0.5, 0, 6.28318))
    assert_measures(result, 2 * pi, 8 * ellipe(0.75))
    exact = ductwise.solve(result.model_dump(mode="json")["section"]).exact
    assert exact.fRe.Dh == pytest.approx(2.5 * (pi / ellipe(0.75)) ** 2)


@pytest.mark.parametrize("kind", ["open", "closed", "rational", "fitted"])
def test_splines_follow_ezdxf(kind):
    points = [(0, 0), (3, -1), (6, 0), (7, 3), (3, 5), (-1, 3)]
    made = []

    def draw(space):
        spline = space.add_spline(points if kind == "fitted" else None)
        if kind == "closed":
            spline.set_closed([(*point, 0) for point in points])
        elif kind == "open":
            spline.set_open_uniform(points, degree=4)
        elif kind == "rational":
            spline.set_open_rational(points, [1, 2, 0.5, 1, 3, 1])
        if kind != "closed":
            space.add_line(points[-1], points[0])
        made.append(spline.construction_tool())

    result, (tool,) = read_dxf(draw), made
    ends = tool.knots()[tool.degree], tool.knots()[-tool.order]
    x, y, _ = np.array([tool.point(t) for t in np.linspace(*ends, 6001)]).T
    assert result.geometry.area == pytest.approx(
        abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2, rel=1e-6
    )
    assert len(result.section.points) <= 6


def test_a_closed_spline_through_fit_points_is_smooth():
    def draw(space):
        space.add_spline([(np.cos(t), np.sin(t)) for t in np.arange(24) * pi / 12]).closed = True

    assert read_dxf(draw).geometry.area == pytest.approx(pi, rel=1e-4)


def test_clutter_does_not_count():
    def draw(space):
        stadium_with_rod(space)
        stadium_with_rod(space)
        space.add_line((1, 0), (1, 0))
        space.add_text("Ø1")
        space.add_linear_dim((0, 4), (0, 2), (4, 2)).render()
        space.add_hatch().paths.add_polyline_path([(0, 0), (4, 0), (4, 2), (0, 2)])
        space.add_circle((1, 1), 3, {"linetype": "CENTER"})
        space.doc.layers.add("old").off()
        box(space, 9, 9, 1, 1, layer="old")
        lines(space, (-3, 1), (7, 1))
        lines(space, (4, 2), (4, 5))

    result = read_dxf(draw)
    assert_measures(result, *STADIUM)
    assert {"open_lines_ignored", "dividing_lines_ignored", "fill_used"} <= set(codes(result))


def test_a_hatch_alone_is_its_boundary():
    def draw(space):
        edges = space.add_hatch().paths.add_edge_path()
        edges.add_line((-1, 0), (1, 0))
        edges.add_arc((0, 0), 1, 0, 180)

    assert_measures(read_dxf(draw), pi / 2, 2 + pi)


@pytest.mark.parametrize("over_a_polyline", [False, True])
def test_layers_name_walls(over_a_polyline):
    def draw(space):
        if over_a_polyline:
            box(space, 0, 0, 1, 1)
        else:
            lines(space, (0, 1), (0, 0), (1, 0), (1, 1))
        lines(space, (0, 1), (1, 1), layer="lid")

    exact = ductwise.solve(read_dxf(draw).section, adiabatic=["lid"]).exact
    assert exact.Nu_H1.Dh == pytest.approx(3.568159, rel=1e-6)  # the reference case three-walls-1


@pytest.mark.parametrize(
    ("units", "unit", "area", "warned"),
    [
        (13, "um", 1, []),
        (1, "in", 1, []),
        (2, "in", 144, ["unit_converted"]),
        (0, "m", 1, ["no_unit"]),
    ],
)
def test_units(units, unit, area, warned):
    result = read_bytes(dxf(lambda space: box(space, 0, 0, 1, 1), units=units), "a.dxf")
    assert (result.section.unit, result.geometry.area, codes(result)) == (unit, area, warned)


@pytest.mark.parametrize(
    ("last", "warned"),
    [((0, 1e-7), []), ((0, 0.04), ["gap_bridged"]), ((0, -0.03), ["gap_bridged"])],
)
def test_narrow_gaps_and_overshoots_are_closed(last, warned):
    result = read_dxf(lambda space: lines(space, (0, 0), (10, 0), (10, 10), (0, 10), last))
    assert_measures(result, 100, 40)
    assert codes(result) == warned
    assert all(warning.where == pytest.approx((0, 0), abs=0.03) for warning in result.warnings)


def test_a_wide_gap_is_refused_even_beside_a_closed_hole():
    def draw(space):
        lines(space, (0, 0), (10, 0), (10, 10), (0, 10), (0, 0.06))
        space.add_circle((5, 5), 1)

    with pytest.raises(ductwise.InputError) as refusal:
        read_dxf(draw)
    assert refusal.value.code == "open_outline"
    assert refusal.value.where == pytest.approx((0, 0), abs=0.07)


def two_regions(space):
    box(space, 0, 0, 1, 1, layer="Small")
    box(space, 1, 0, 4, 4, layer="large")
    space.add_circle((3, 2), 1, {"layer": "large"})


def test_regions_are_listed_and_chosen():
    with pytest.raises(ductwise.InputError) as refusal:
        read_dxf(two_regions)
    assert refusal.value.code == "several_regions"
    assert [entry["position"] for entry in refusal.value.extra["regions"]] == [[3, 2], [0.5, 0.5]]
    assert_measures(read_dxf(two_regions, region=0), 16 - pi, holes=1)
    assert_measures(read_dxf(two_regions, region=1), 1)
    assert_measures(read_dxf(two_regions, layer="small"), 1)


def multiplying(space):
    space.doc.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(1, 12):
        block = space.doc.blocks.new(f"b{level}")
        for _ in range(10):
            block.add_blockref(f"b{level - 1}", (0, 0))
    space.add_blockref("b11", (0, 0))


def holding_itself(space):
    space.doc.blocks.new("loop").add_blockref("loop", (0, 0))
    space.add_blockref("loop", (0, 0))


def external(space):
    space.doc.add_xref_def("other.dxf", "other")
    space.add_blockref("other", (0, 0))


@pytest.mark.parametrize(
    ("draw", "options", "code"),
    [
        (multiplying, {}, "file_too_large"),
        (holding_itself, {}, "file_too_large"),
        (external, {}, "empty_file"),
        (lambda space: space.add_text("nothing"), {}, "empty_file"),
        (
            lambda space: lines(space, (0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 1)),
            {},
            "several_regions",
        ),
        (
            lambda space: lines(space, (0, 0), (1, 1), (1, 0), (0, 1), (0, 0)),
            {},
            "self_intersection",
        ),
        (
            lambda space: lines(space, (0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0), (0, 0, 0)),
            {},
            "not_planar",
        ),
        (two_regions, {"region": 2}, "unknown_region"),
        (two_regions, {"layer": "medium"}, "unknown_layer"),
    ],
)
def test_refusals(draw, options, code):
    with pytest.raises(ductwise.InputError) as refusal:
        read_dxf(draw, **options)
    assert refusal.value.code == code


@pytest.mark.parametrize("binary", [False, True])
def test_a_file_cut_short_is_refused(binary):
    data = dxf(stadium_with_rod, "R12", binary)
    with pytest.raises(ductwise.InputError) as refusal:
        read_bytes(data[: data.index(b"CIRCLE") - (1 if binary else 4)], "a.dxf")
    assert refusal.value.code == "unreadable_file"


@pytest.mark.parametrize("step", [1, -1])
def test_a_line_over_a_named_outline_names_its_wall_in_any_order(step):
    paths = {"lid": [(0, 1), (1, 1)], "outline": [(0, 1), (0, 0), (1, 0), (1, 1), (0, 1)]}

    def draw(space):
        for layer in list(paths)[::step]:
            lines(space, *paths[layer], layer=layer)

    assert sorted(read_dxf(draw).geometry.walls) == ["lid", "outline"]


def test_a_copy_of_a_loop_counts_once_however_it_is_cut():
    def draw(space):
        space.add_circle((5, 5), 1)
        space.add_arc((5, 5), 1, 90, 270)
        space.add_arc((5, 5), 1, 270, 90)
        space.add_circle((5, 5), 0.999)

    assert_measures(read_dxf(draw), pi * (1 - 0.999**2), holes=1)
