"""Properties that hold for any outline."""

import cmath
import math

from hypothesis import given, settings
from hypothesis import strategies as st

import ductwise
from benchmarks.outlines import random_request
from tests.solver.sections import NUMBERS, assert_agree

TOLERANCE = 1e-5
quick = settings(max_examples=20, deadline=None, derandomize=True, database=None)


def named(seed):
    """A random request whose points are full vertices, so that walls keep their names."""
    request = random_request(seed)
    section = request["section"]

    def vertex(point, wall):
        fields = (
            point
            if isinstance(point, dict)
            else dict(zip(("x", "y", "bulge"), point, strict=False))
        )
        return {**fields, "wall": wall}

    rings = [[vertex(point, f"edge{k}") for k, point in enumerate(section["points"])]]
    rings += [
        [vertex(point, f"hole{k}") for point in hole] for k, hole in enumerate(section["holes"])
    ]
    return rings, request["adiabatic"]


requests = st.integers(0, 10**6).map(named)


def solve(rings, adiabatic, tolerance=TOLERANCE):
    section = {"type": "polygon", "points": rings[0], "holes": rings[1:]}
    return ductwise.solve(section, adiabatic=adiabatic, tolerance=tolerance)


def mapped(rings, transform, mirrored=False):
    def pair(x, y):
        z = transform(complex(x, -y if mirrored else y))
        return [z.real, z.imag]

    def move(vertex):
        moved = {**vertex, **dict(zip("xy", pair(vertex["x"], vertex["y"]), strict=True))}
        if "controls" in vertex:
            moved["controls"] = [pair(*control) for control in vertex["controls"]]
        return {**moved, "bulge": vertex.get("bulge", 0) * (-1 if mirrored else 1)}

    return [[move(vertex) for vertex in ring] for ring in rings]


@quick
@given(requests, st.floats(-9, 6), st.floats(0, 2 * math.pi), st.booleans(), st.floats(0, 1e5))
def test_scaling_rotation_mirroring_and_moving(request, decades, angle, mirrored, distance):
    rings, adiabatic = request
    factor = cmath.rect(10**decades, angle)
    moved = mapped(rings, lambda z: (z + distance) * factor, mirrored)
    assert_agree(solve(rings, adiabatic), solve(moved, adiabatic), slack=1e-7)


@quick
@given(requests, st.integers(1, 20))
def test_start_vertex(request, shift):
    rings, adiabatic = request
    turned = [ring[shift % len(ring) :] + ring[: shift % len(ring)] for ring in rings]
    assert_agree(solve(rings, adiabatic), solve(turned, adiabatic))


@quick
@given(requests, st.floats(0.01, 0.99))
def test_split_edges(request, share):
    rings, adiabatic = request

    def parts(vertex, following):
        if "controls" in vertex:
            return [vertex]
        start, end = complex(vertex["x"], vertex["y"]), complex(following["x"], following["y"])
        sweep = 4 * math.atan(vertex.get("bulge", 0))
        along = (
            (cmath.exp(1j * sweep * share) - 1) / (cmath.exp(1j * sweep) - 1) if sweep else share
        )
        z = start + (end - start) * along
        second = {**vertex, "x": z.real, "y": z.imag, "bulge": math.tan(sweep * (1 - share) / 4)}
        return [{**vertex, "bulge": math.tan(sweep * share / 4)}, second]

    split = [
        [part for pair in zip(ring, ring[1:] + ring[:1], strict=True) for part in parts(*pair)]
        for ring in rings
    ]
    assert_agree(solve(rings, adiabatic), solve(split, adiabatic))


@quick
@given(requests, st.sampled_from([1e-2, 1e-3, 1e-4, 1e-5]))
def test_a_tighter_tolerance_stays_within_twice_the_error(request, tolerance):
    loose, tight = solve(*request, tolerance), solve(*request, tolerance / 300)
    assert tight.exact.Nu_T.Dh <= tight.exact.Nu_H1.Dh
    assert tight.exact.Nu_H2.Dh <= tight.exact.Nu_H1.Dh * (1 + tolerance)
    for name in NUMBERS:
        number = getattr(loose.exact, name)
        assert number.error <= tolerance
        assert abs(number.Dh / getattr(tight.exact, name).Dh - 1) <= 2 * number.error
