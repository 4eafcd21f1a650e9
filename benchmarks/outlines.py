"""Outlines that are hard to solve: random ones with arcs, holes and adiabatic walls, and combs."""

import cmath
import math
import random
from typing import Any

import ductwise


def random_request(seed: int) -> dict[str, Any]:
    """Return a valid solve request. Outlines that cross themselves are drawn again."""
    generator = random.Random(seed)
    while True:
        request = _draw(generator)
        try:
            ductwise.estimate(**request)
        except ductwise.InputError:
            continue
        return request


def _draw(generator: random.Random) -> dict[str, Any]:
    stretch = generator.choice([1, 1, 1, 2, 5, 20])
    count = generator.choice([2, 3, 3, 4, 5, 6, 8, 12, 20])
    points = _ring(generator, count, 0, 1, stretch)
    holes = []
    for _ in range(generator.choice([0, 0, 0, 1, 1, 2, 4])):
        centre = complex(stretch * generator.uniform(-0.6, 0.6), generator.uniform(-0.6, 0.6))
        radius = 10 ** generator.uniform(-2.5, -0.4)
        holes.append(_ring(generator, generator.choice([2, 2, 3, 4, 6]), centre, radius, 1))
    walls = [f"edge{k}" for k in range(count)] + [f"hole{k}" for k in range(len(holes))]
    share = generator.choice([0, 0, 0, 0.2, 0.6])
    adiabatic = [wall for wall in walls if generator.random() < share]
    return {
        "section": {"type": "polygon", "points": points, "holes": holes},
        "adiabatic": adiabatic,
    }


def _ring(
    generator: random.Random, count: int, centre: complex, radius: float, stretch: float
) -> list[Any]:
    """Return `count` random points round a centre, joined by lines, arcs and splines.

    The ring is stretched along x by the factor `stretch`.
    """
    roughness, curved = generator.choice([0, 0.2, 0.7]), generator.choice([0, 0.4, 1])
    turns = sorted(generator.uniform(0, 2 * math.pi) for _ in range(count))
    offsets = [cmath.rect(radius * (1 - roughness * generator.random()), turn) for turn in turns]
    corners = [centre + complex(stretch * z.real, z.imag) for z in offsets]
    points: list[Any] = []
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        if count > 2 and generator.random() >= curved:
            points.append([start.real, start.imag])
        elif generator.random() < 0.8:
            points.append([start.real, start.imag, generator.uniform(-0.7, 1.2) / stretch])
        else:
            along = [complex(t, generator.uniform(-0.6, 0.4) / stretch) for t in (0.3, 0.7)]
            controls = [start + (end - start) * z for z in along]
            pairs = [[z.real, z.imag] for z in controls]
            points.append({"x": start.real, "y": start.imag, "controls": pairs})
    return points


def comb(fins: int, unevenness: float = 0.0, seed: int = 0) -> list[list[float]]:
    """Return the outline of a channel with fins of 0.3 by 10 at a pitch of 1, under a gap of 0.5.

    Each fin's thickness differs by up to a tenth of `unevenness`, and its height by up to that.
    """
    generator, points = random.Random(seed), [[0.0, 0.0]]
    for x in range(1, fins + 1):
        left = x - 0.3 + generator.uniform(-0.1, 0.1) * unevenness
        top = 10 + generator.uniform(-1, 1) * unevenness
        points += [[left, 0], [left, top], [x, top], [x, 0]]
    return [*points, [fins + 0.7, 0], [fins + 0.7, 10.5], [0, 10.5]]
