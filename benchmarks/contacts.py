"""Sections whose walls touch, turned by any angle and rounded to any number of digits.

Each is compared with the same section unturned and unrounded. Run: python -m benchmarks.contacts
"""

import argparse
import cmath
import math
import random
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ductwise

Ring = list[tuple[complex, float]]
"""Points, each with the bulge of the edge that starts there."""
Draw = Callable[[random.Random], list[Ring]]


def _direction(generator: random.Random) -> complex:
    """Return a random unit direction, often on or very near an axis, where vertices tend to be."""
    near_axis = generator.choice([0, 0, 1e-9, 1e-6, 3e-5, 1e-3, 0.02]) * generator.uniform(-1, 1)
    axis = generator.randrange(4) * math.pi / 2
    return cmath.rect(1, generator.choice([axis + near_axis, generator.uniform(0, 2 * math.pi)]))


def _circle(generator: random.Random, centre: complex, radius: float) -> Ring:
    count, first = generator.choice([2, 2, 2, 3, 4]), radius * _direction(generator)
    bulge = math.tan(math.pi / 2 / count)
    return [(centre + first * cmath.rect(1, 2 * math.pi * k / count), bulge) for k in range(count)]


def _straight(points: Any) -> Ring:
    return [(complex(point), 0.0) for point in points]


def _box(width: float = 3, height: float = 2) -> Ring:
    return _straight([0, width, complex(width, height), 1j * height])


def _regular(centre: complex, first: complex, count: int) -> Ring:
    """Return the regular polygon about `centre` whose first vertex is at `centre + first`."""
    return _straight(centre + first * np.exp(2j * np.pi * np.arange(count) / count))


def rod_in_tube(generator: random.Random) -> list[Ring]:
    radius = generator.uniform(0.1, 0.85)
    centre = (1 - radius) * _direction(generator)
    return [_circle(generator, 0, 1), _circle(generator, centre, radius)]


def rods_on_floor(generator: random.Random) -> list[Ring]:
    radii = [generator.uniform(0.15, 0.45) for _ in range(generator.randint(1, 3))]
    return [_box(), *(_circle(generator, complex(0.5 + k, r), r) for k, r in enumerate(radii))]


def chain_of_rods(generator: random.Random) -> list[Ring]:
    radius = generator.uniform(0.15, 0.3)
    centre = complex(1.5, radius + generator.choice([0, 0.1]))
    rings = [_box(3, 2.6), _circle(generator, centre, radius)]
    for _ in range(generator.randint(1, 3)):
        following = generator.uniform(0.15, 0.3)
        centre += cmath.rect(radius + following, math.pi / 2 + generator.uniform(-0.6, 0.6))
        radius = following
        rings.append(_circle(generator, centre, radius))
    return rings


def bundle_on_wall(generator: random.Random) -> list[Ring]:
    count, first = generator.randint(3, 8), _direction(generator)
    radius = generator.uniform(0.5, 0.9) / (1 + 1 / math.sin(math.pi / count))
    centres = [z for z, _ in _regular(0, (1 - radius) * first, count)]
    return [_circle(generator, 0, 1), *(_circle(generator, z, radius) for z in centres)]


def faceted_rod_on_floor(generator: random.Random) -> list[Ring]:
    radius = generator.uniform(0.3, 0.8)
    count = generator.choice([3, 4, 6, 16, 64, 128])
    return [_box(), _regular(complex(1.5, radius), -1j * radius, count)]


def faceted_rod_in_tube(generator: random.Random) -> list[Ring]:
    radius, count = generator.uniform(0.2, 0.7), generator.choice([4, 16, 64])
    tube = generator.choice([_regular(0, 1, 64), _circle(generator, 0, 1)])
    return [tube, _regular(1 - radius, radius, count)]


def rod_on_a_corner(generator: random.Random) -> list[Ring]:
    radius, tip = generator.uniform(0.2, 0.5), 1.5 + 0.6j
    centre = tip + cmath.rect(radius, math.pi / 2 + generator.uniform(-0.5, 0.5))
    return [_straight([0, 1, tip, 2, 3, 3 + 2j, 2j]), _circle(generator, centre, radius)]


def block_on_floor(generator: random.Random) -> list[Ring]:
    left, width, height = (generator.uniform(0.6, 1.2) for _ in range(3))
    return [_box(), [(left + z, 0.0) for z, _ in _box(width, height)]]


def strip_on_wall(generator: random.Random) -> list[Ring]:
    foot = _direction(generator)
    tip = foot * (1 - cmath.rect(generator.uniform(0.3, 1), generator.uniform(-0.6, 0.6)))
    return [_circle(generator, 0, 1), _straight([foot, tip])]


def pixels(generator: random.Random) -> list[Ring]:
    """Solid pixels that meet the wall and each other at their corners, in a zigzag."""
    rings = [_straight([0, 2, 2 + 1j, 3 + 1j, 3, 8, 8 + 6j, 6j])]
    corner = 2 + 0j
    for _ in range(generator.randint(1, 3)):
        corner += complex(generator.choice([-1, 1]) if corner.real > 2 else 1, 1)
        rings.append([(corner + z, 0.0) for z, _ in _box(1, 1)])
    return rings


def between_rods(generator: random.Random) -> list[Ring]:
    count = generator.randint(3, 6)
    bulge = -math.tan((math.pi - 2 * math.pi / count) / 4)
    return [[(z, bulge) for z, _ in _regular(0, 1, count)]]


def corner_behind_a_rod(generator: random.Random) -> list[Ring]:
    if generator.random() < 0.5:
        return [[(0, 0), (1, -math.tan(math.pi / 8)), (1j, 0)]]
    return [[(-1, 0), (1, -math.tan(math.pi / 8)), (1j, -math.tan(math.pi / 8))]]


def traced_sine(generator: random.Random) -> list[Ring]:
    x = np.linspace(-1, 1, generator.choice([41, 101, 201, 401]))
    return [_straight(x + 0.5j * generator.uniform(0.4, 1.5) * (1 + np.cos(np.pi * x)))]


def traced_cusps(generator: random.Random) -> list[Ring]:
    """The passage between three or four touching rods, with its arcs given by points."""
    count, steps = generator.choice([3, 4]), generator.choice([12, 30, 80])
    half = math.pi / 2 - math.pi / count
    arc = 1 / math.cos(half) - np.exp(1j * half * np.linspace(1, -1, steps, endpoint=False))
    return [_straight(np.outer(np.exp(2j * np.pi * np.arange(count) / count), arc).ravel())]


def airfoil(generator: random.Random) -> list[Ring]:
    """A NACA four-digit profile with a closed trailing edge: the duct, or a strut in it."""
    x = (1 - np.cos(np.linspace(0, np.pi, generator.choice([30, 60, 100, 160])))) / 2
    form = 0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4
    camber, half = generator.uniform(0, 0.2) * x * (1 - x), generator.uniform(0.3, 0.9) * form
    ring = _straight([*(x + 1j * (camber - half)), *(x + 1j * (camber + half))[-2:0:-1]])
    return generator.choice([[ring], [[(z - 0.25 - 0.3j, 0) for z, _ in _box(1.5, 0.6)], ring]])


def rod_in_a_corner(generator: random.Random) -> list[Ring]:
    radius = generator.uniform(0.3, 0.8)
    return [_box(), _circle(generator, complex(radius, radius), radius)]


def three_rods(generator: random.Random) -> list[Ring]:
    centres = _regular(0, 0.3 / math.sin(math.pi / 3), 3)
    return [_circle(generator, 0, 1), *(_circle(generator, z, 0.3) for z, _ in centres)]


ONE_PASSAGE: list[Draw] = [
    *(rod_in_tube, rods_on_floor, chain_of_rods, bundle_on_wall, faceted_rod_on_floor),
    *(faceted_rod_in_tube, rod_on_a_corner, block_on_floor, strip_on_wall, pixels),
    *(between_rods, corner_behind_a_rod, traced_sine, traced_cusps, airfoil),
]
SEVERAL_PASSAGES: list[Draw] = [rod_in_a_corner, three_rods]


def section_of(
    rings: list[Ring], turn: complex = 1, shift: complex = 0, form: str = ".17g"
) -> dict[str, Any]:
    """Return the polygon times `turn` plus `shift`, with its numbers in the format `form`."""
    points, *holes = (
        [
            [float(format(number, form)) for number in (z.real, z.imag, bulge)]
            for z, bulge in ((complex(point) * turn + shift, bulge) for point, bulge in ring)
        ]
        for ring in rings
    )
    return {"type": "polygon", "points": points, "holes": holes}


class RoundedCase(NamedTuple):
    """A section, and its copy that is turned, enlarged by `scale` and rounded to about `digits`."""

    exact: dict[str, Any]
    rounded: dict[str, Any]
    scale: float
    digits: int


def rounded_case(draw: Draw, seed: int) -> RoundedCase:
    generator = random.Random(f"{draw.__name__} {seed}")
    rings = draw(generator)
    digits = generator.choice([3, 3, 3, 4, 4, 4, 5, 6, 7, 8, 9, 10, 12, 16])
    turn = _direction(generator) * generator.choice([1, generator.uniform(0.6, 3)])
    shift = generator.choice([0, complex(generator.random(), generator.random())])
    form = generator.choice([f".{digits}f", f".{digits + 1}g"])
    return RoundedCase(section_of(rings), section_of(rings, turn, shift, form), abs(turn), digits)


def outcome(draw: Draw, seed: int, tolerance: float) -> str:
    """Solve one case, and return "right", the code of a refusal, or what else went wrong."""
    exact, rounded, _, digits = rounded_case(draw, seed)
    try:
        answer = ductwise.solve(rounded, tolerance=tolerance)
        right = ductwise.solve(exact, tolerance=tolerance / 10)
    except ductwise.InputError as refusal:
        return refusal.code
    if not answer.solver.converged:
        return "not converged"
    if any(warning.code == "hairline_gap" for warning in answer.warnings):
        return "warned of a gap"
    # A gap or an overlap of δ changes Nu_H2 by about √δ, and the other numbers by about δ.
    for name in ("fRe", "Nu_H1", "Nu_T"):
        ours, theirs = getattr(answer.exact, name), getattr(right.exact, name)
        if abs(ours.Dh / theirs.Dh - 1) > 2 * (ours.error + theirs.error) + 50 * 10.0**-digits:
            return f"{name} is off"
    return "right"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 40))
    parser.add_argument("--tolerance", type=float, default=1e-4)
    options = parser.parse_args()
    for draw in ONE_PASSAGE + SEVERAL_PASSAGES:
        outcomes = Counter(outcome(draw, seed, options.tolerance) for seed in range(*options.seeds))
        print(f"{draw.__name__:22} {dict(outcomes)}", flush=True)


if __name__ == "__main__":
    main()
