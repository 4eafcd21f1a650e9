"""Derivatives against closed forms, and against central differences of plain solves."""

import copy
import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ductwise
from ductwise.sections.sensitivities import NUMBERS
from ductwise.shapes import SHAPES
from tests.solver.sections import CIRCLE, ELL, annulus, polygon, rectangle, rod

PHYSICS = [
    {},
    {"slip": {"slip_length": 0.05, "jump_length": 0.09}},
    {"brinkman": 0.3, "peclet": 3},
    {"brinkman": -0.02, "peclet": 8, "slip": {"knudsen": 0.03}},
]


def numbers(section, **options):
    result = ductwise.solve(section, tolerance=1e-8, **options)
    exact = [getattr(result.exact, name).Dh for name in NUMBERS[:4]]
    return np.array([*exact, result.geometry.area, result.geometry.perimeter])


def assert_matches(derivatives, moved, scale, **options):
    """Compare with central differences, to 1e-4 of the derivative or of the number over `scale`.

    `moved(step)` gives the section after a change of that size.
    """
    step = 1e-3 * scale
    below, above = numbers(moved(-step), **options), numbers(moved(step), **options)
    expected = (above - below) / (2 * step)
    found = np.array([value for _, value in derivatives])
    assert abs(found - expected) / np.maximum(abs(expected), abs(above) / scale) == approx(
        0, abs=1e-4
    )


SECTIONS_WITH_SIZES = {
    kind: shape.model_config["json_schema_extra"]["examples"][0]
    for kind, shape in SHAPES.items()
    if kind != "polygon"
} | {
    # The shapes' own examples leave these optional sizes out.
    "rounded": rectangle(2, 1) | {"corner_radius": 0.2},
    "eccentric": {"type": "annulus", "outer_diameter": 2, "inner_diameter": 1, "offset": 0.2},
}


@pytest.mark.parametrize("kind", SECTIONS_WITH_SIZES)
def test_every_size_of_every_shape(kind):
    section = SECTIONS_WITH_SIZES[kind]
    sizes = ductwise.solve(section, sensitivities=True).sensitivities.sizes
    names = sizes.keys() & section.keys()
    assert names == section.keys() - {"type", "unit", "sides"}
    for name in names:
        value = section[name]
        assert_matches(sizes[name], lambda step, n=name, v=value: section | {n: v + step}, value)


def random_outline(random):
    """Return the points of an outline with re-entrant corners and arcs."""
    count = random.integers(5, 9)
    turns = (np.arange(count) + random.uniform(-0.2, 0.2, count)) * 2 * math.pi / count
    radii = random.uniform(0.9, 1.3, count)
    radii[0] = 0.3
    bulges = random.uniform(-0.1, 0.15, count) * (random.random(count) < 0.4)
    points = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), bulges])
    return (points[::-1] * [1, 1, -1] if random.integers(2) else points).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_points_of_random_outlines(seed):
    """All points move at once, each its own way."""
    random = np.random.default_rng(seed)
    points = random_outline(random)
    holes = [rod(-0.3, 0, 0.1)] if seed % 3 == 0 else []
    options = PHYSICS[seed % 4] | {"adiabatic": [f"edge{k}" for k in random.choice(5, 2)]}
    found = ductwise.solve(polygon(points, *holes), sensitivities=True, **options).sensitivities
    rings, slopes = [points, *holes], [found.points, *found.holes]
    moves = [random.uniform(-1, 1, (len(ring), 2)) for ring in rings]
    total = sum(
        dx * np.array(list(dict(point.x).values())) + dy * np.array(list(dict(point.y).values()))
        for ring, move in zip(slopes, moves, strict=True)
        for point, (dx, dy) in zip(ring, move, strict=True)
    )

    def moved(step):
        shifted = [
            r + step * np.pad(m, ((0, 0), (0, 1))) for r, m in zip(rings, moves, strict=True)
        ]
        return polygon(*(ring.tolist() for ring in shifted))

    assert_matches(zip(NUMBERS, total, strict=True), moved, 0.3, **options)


def test_a_point_in_line_where_heating_stops_and_a_splines_end():
    curved = {"x": 2, "y": 1, "controls": [[1.5, 1.6], [0.4, 1.2]], "weights": [1, 2, 1, 1.5]}
    points = [[0, 0], [0.7, 0], [2, 0], curved, [0, 1], [0, 0]]
    found = ductwise.solve(polygon(points), adiabatic="edge0", sensitivities=True).sensitivities
    assert found.points[0] == found.points[5]
    for index, axis in ((1, 0), (1, 1), (4, 0)):

        def moved(step, index=index, axis=axis):
            changed = copy.deepcopy(points)
            changed[index][axis] += step
            return polygon(changed)

        assert_matches(getattr(found.points[index], "xy"[axis]), moved, 1, adiabatic="edge0")


def test_walls_move_outward_with_their_neighbours_extended():
    walls = ductwise.solve(polygon(ELL), adiabatic="edge3", sensitivities=True).sensitivities.walls
    inner = lambda step: polygon([[0, 0], [2, 0], [2, 1 + step], [1, 1 + step], [1, 2], [0, 2]])  # noqa: E731
    assert_matches(walls["edge2"], inner, 1, adiabatic="edge3")

    def segment(radius, lid):
        return {
            "type": "circular_segment",
            "radius": radius,
            "angle": 2 * math.degrees(math.acos(-lid / radius)),
        }

    found = ductwise.solve(segment(1, 0.3), adiabatic="top", sensitivities=True).sensitivities
    assert_matches(found.walls["arc"], lambda step: segment(1 + step, 0.3), 1, adiabatic="top")
    assert_matches(found.walls["top"], lambda step: segment(1, 0.3 + step), 1, adiabatic="top")
    assert_matches(found.all_walls, lambda step: segment(1 + step, 0.3 + step), 1, adiabatic="top")


def test_an_annulus_has_its_closed_form():
    """Shah and London (1978): fRe = 16·(1 − r)²/(1 + r² + (1 − r²)/ln r)."""

    def friction(r):
        return 16 * (1 - r) ** 2 / (1 + r * r + (1 - r * r) / np.log(r))

    slope = friction(0.3 + 1e-20j).imag / 1e-20
    found = ductwise.solve(annulus(0.3), sensitivities=True).sensitivities
    assert found.sizes["inner_diameter"].fRe == approx(slope, rel=1e-4)
    assert found.walls["inner"].fRe == approx(-2 * slope, rel=1e-4)
    assert found.sizes["offset"].fRe == approx(0, abs=1e-3)


def test_null_stands_where_there_is_no_derivative():
    sharp = ductwise.solve(rectangle(2), sensitivities=True).sensitivities
    assert sharp.sizes["corner_radius"] is None
    rounded = ductwise.solve(
        rectangle(2) | {"corner_radius": 0.2}, sensitivities=True
    ).sensitivities
    assert set(rounded.walls.values()) == {None}
    assert rounded.all_walls.perimeter == approx(2 * math.pi)  # Steiner


def test_a_bulge_in_a_tube_changes_nothing_and_the_picture_adds_up():
    tube = ductwise.solve(CIRCLE, sensitivities=True, fields=True)
    (wall,) = tube.sensitivities.along_walls
    assert wall.fRe
    assert wall.fRe + wall.Nu_H1 + wall.Nu_H2 + wall.Nu_T == approx(
        [0] * 4 * len(wall.fRe), abs=0.02
    )
    oval = {"type": "ellipse", "width": 2, "height": 1}
    result = ductwise.solve(oval, sensitivities=True, fields=True)
    (wall,), whole = result.sensitivities.along_walls, result.sensitivities.all_walls
    points = np.array(wall.points) @ [1, 1j]
    lengths = abs(np.roll(points, 1) - np.roll(points, -1)) / 2
    for name in NUMBERS[:4]:
        total = (
            lengths @ getattr(wall, name) / result.geometry.area * getattr(result.exact, name).Dh
        )
        assert total == approx(getattr(whole, name), abs=0.01)
    assert len(result.plot().axes) == 8


@pytest.mark.parametrize("sides", [3, 4, 7, 12])
@pytest.mark.parametrize("adiabatic", [[], ["edge0"]])
def test_a_sector_gives_the_derivatives_of_the_whole(sides, adiabatic):
    """Asking for the fields has the whole section solved."""
    corners = np.exp(2j * np.pi * np.arange(sides) / sides)
    section = polygon([[z.real, z.imag, 0.05] for z in corners])
    options = {"adiabatic": adiabatic, "slip": {"knudsen": 0.02}, "sensitivities": True}
    part, whole = (ductwise.solve(section, fields=f, **options) for f in (False, True))
    assert part.solver.elements < whole.solver.elements
    assert len(part.sensitivities.points) == sides
    for ours, theirs in zip(part.sensitivities.points, whole.sensitivities.points, strict=True):
        assert dict(ours.x) == approx(dict(theirs.x), abs=3e-4)
        assert dict(ours.y) == approx(dict(theirs.y), abs=3e-4)


def test_twin_chambers_put_nu_t_in_doubt():
    def codes(section):
        return [
            n.code for n in ductwise.solve(section, tolerance=1e-3, sensitivities=True).warnings
        ]

    def parted(x):
        return polygon(
            [[0, 0], [x, 0], [x, 0.9], [x + 0.1, 0.9], [x + 0.1, 0], [2.1, 0], [2.1, 1], [0, 1]]
        )

    assert "competing_chambers" in codes(parted(1))
    assert "competing_chambers" not in codes(parted(0.6)) + codes(polygon(ELL)) + codes(
        annulus(0.5)
    )


def test_the_scikit_fem_engine_gives_the_same_derivatives():
    fast, stock = (
        ductwise.solve(rectangle(2), adiabatic="top", sensitivities=True, engine=engine)
        for engine in ("fast", "scikit-fem")
    )
    assert dict(stock.sensitivities.walls["top"]) == approx(
        dict(fast.sensitivities.walls["top"]), rel=1e-4
    )


def test_tolerances_give_the_spread_and_the_size_that_matters():
    """An ellipse has fRe = 2·Dh²·(1/a² + 1/b²), with its perimeter from Legendre's integral."""
    from scipy.special import ellipe

    def friction(a, b):
        return 2 * (math.pi * b / ellipe(1 - (b / a) ** 2)) ** 2 * (1 / a**2 + 1 / b**2)

    parts = [
        friction(2.0005, 1) / friction(1.9995, 1) - 1,
        friction(2, 1.0015) / friction(2, 0.9985) - 1,
    ]
    oval = {"type": "ellipse", "width": 4, "height": 2}
    result = ductwise.solve(oval, size_tolerances={"width": 0.002, "height": 0.006})
    spread = result.spread.fRe
    assert result.sensitivities is None
    assert (spread.worst, spread.rss) == approx(
        (sum(map(abs, parts)), math.hypot(*parts)), rel=1e-3
    )
    assert (spread.largest, spread.shares["height"]) == ("height", approx(36 / 37, rel=1e-4))
    assert result.spread.area.worst == approx(0.0035)


def test_a_tubes_size_matters_to_no_number_on_dh():
    spread = ductwise.solve(CIRCLE, size_tolerances={"diameter": 0.01}).spread
    assert (spread.fRe.worst, spread.fRe.largest, spread.area.rss) == (0, None, approx(0.02))


def test_a_name_that_is_a_size_and_a_wall_means_the_size():
    etched = {"type": "trapezoid", "bottom": 1, "top": 3, "height": 1}
    parts = ductwise.solve(
        etched, size_tolerances={"top": 0.01, "walls.top": 0.01}
    ).spread.area.parts
    assert parts == approx({"top": 0.005 / 2, "walls.top": 0.03 / 2})


@pytest.mark.parametrize(
    ("tolerances", "code"),
    [
        ({"radius": 1}, "unknown_size"),
        ({"corner_radius": 0.1}, "not_differentiable"),
        ({"width": -1}, "invalid_request"),
    ],
)
def test_bad_tolerances_are_refused_by_name(tolerances, code):
    with pytest.raises(ductwise.InputError, match=next(iter(tolerances))) as refusal:
        ductwise.solve(rectangle(2), size_tolerances=tolerances)
    assert refusal.value.code == code


def test_a_tolerance_in_the_wrong_unit_is_doubted():
    warnings = ductwise.solve(rectangle(0.2), size_tolerances={"width": 5}).warnings
    assert [notice.code for notice in warnings] == ["large_tolerance"]


def test_the_etched_channels_corners_lie_within_its_worst_case():
    """The example's first-order spread, against solving each extreme of the tolerances."""
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/etch_tolerances.py"))
    channel, tolerances = example["CHANNEL"], example["TOLERANCES"]
    extremes = [
        ductwise.solve(
            channel
            | {n: channel[n] + s * tolerances[n] for n, s in zip(tolerances, signs, strict=True)},
            adiabatic="top",
        ).exact.Nu_H1.Dh
        for signs in ((1, 1), (1, -1), (-1, 1), (-1, -1))
    ]
    result = example["study"]()
    half_range = (max(extremes) - min(extremes)) / 2 / result.exact.Nu_H1.Dh
    assert result.spread.Nu_H1.worst == approx(half_range, rel=0.02)
