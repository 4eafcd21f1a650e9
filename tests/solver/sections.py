"""Short ways to write sections, and to compare answers."""

import json
import math
from pathlib import Path

NUMBERS = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
QUARTER = math.tan(math.pi / 8)
CIRCLE = {"type": "circle", "diameter": 1}
ELL = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]


def rectangle(width, height=1):
    return {"type": "rectangle", "width": width, "height": height}


def annulus(inner, offset=0):
    return {"type": "annulus", "outer_diameter": 1, "inner_diameter": inner, "offset": offset}


def polygon(points, *holes):
    return {"type": "polygon", "points": points, "holes": list(holes)}


def rod(x, y, radius):
    return [[x + radius, y, 1], [x - radius, y, 1]]


def reference_cases(*groups):
    folder = Path(__file__).parent.parent / "reference"
    lines = [
        line for group in groups for line in (folder / f"{group}.jsonl").read_text().splitlines()
    ]
    return [json.loads(line) for line in lines]


def assert_right(number, expected, tolerance=1e-6, uncertainty=0.0):
    """Assert that a number is within the tolerance, and within twice the error that it claims."""
    assert number.error <= tolerance
    assert abs(number.Dh / expected - 1) <= min(tolerance, 2 * number.error) + uncertainty


def assert_agree(first, second, slack=0.0):
    """Assert that two answers converged, and are no further apart than twice their errors."""
    assert first.solver.converged
    assert second.solver.converged
    for name in NUMBERS:
        a, b = getattr(first.exact, name), getattr(second.exact, name)
        assert abs(a.Dh / b.Dh - 1) <= 2 * (a.error + b.error) + slack, name
