"""Traces of known grooves, with noise, tilt and bow, against their closed forms."""

from math import hypot, pi

import numpy as np
import pytest

from ductwise.sections.importing import read_bytes
from tests.readers.drawings import codes, refusal_of

SHAPES = ("trapezoid", "vee", "rectangle", "arc", "etched")


def groove(shape, rng):
    """Return a groove 100 wide: its depth as a function of x, its area and its perimeter."""
    depth = rng.uniform(10, 45)
    if shape == "arc":
        radius = (2500 + depth**2) / (2 * depth)
        angle = np.arcsin(50 / radius)
        area, length = radius**2 * angle - 50 * (radius - depth), 2 * radius * angle
        return (
            lambda x: np.maximum(np.sqrt(np.maximum(radius**2 - x**2, 0)) - radius + depth, 0),
            area,
            100 + length,
        )
    if shape == "etched":  # isotropically: quarter circles beside a flat floor
        flat = 50 - depth
        return (
            lambda x: np.sqrt(np.maximum(depth**2 - np.maximum(abs(x) - flat, 0) ** 2, 0)),
            2 * flat * depth + pi * depth**2 / 2,
            100 + 2 * flat + pi * depth,
        )
    run = {"trapezoid": rng.uniform(5, 35), "vee": 50, "rectangle": 1e-9}[shape]
    perimeter = 200 - 2 * run + 2 * hypot(run, depth)
    return lambda x: depth * np.clip((50 - abs(x)) / run, 0, 1), depth * (100 - run), perimeter


def trace(seed, counts=(300, 600, 1000), noises=(0, 0.002, 0.005, 0.01)):
    """Return a random trace as a table, its area and its perimeter. Noise is relative to depth."""
    rng = np.random.default_rng(seed)
    depth, area, perimeter = groove(SHAPES[seed % len(SHAPES)], rng)
    x = np.linspace(-rng.uniform(65, 150), rng.uniform(65, 150), rng.choice(counts))
    z = rng.choice([-1, -1, 1]) * depth(x)
    z += rng.normal(0, rng.choice(noises) * abs(z).max(), len(x))
    z += 7 + rng.uniform(-0.03, 0.03) * x + rng.uniform(-3, 3) * (x / 100) ** 2
    if seed % 3 == 0:
        z[rng.integers(5, 20)] += 20  # dust
    return table(x + 500, z, rng.choice([1, -1])), area, perimeter


def table(x, z, step=1):
    rows = "".join(f"{a:.4f},{b:.4f}\n" for a, b in zip(x[::step], z[::step], strict=True))
    return f"x (um),z (um)\n{rows}".encode()


@pytest.mark.parametrize("seed", range(10))
def test_a_groove_is_levelled_and_cropped_to_two_percent(seed):
    data, area, perimeter = trace(seed)
    geometry = read_bytes(data, "trace.csv", groove=True).geometry
    assert (geometry.area, geometry.perimeter) == pytest.approx((area, perimeter), rel=0.02)
    assert geometry.walls == ["groove", "lid"]


X = np.linspace(0, 300, 151)


def vee(middle, depth=20):
    return -depth * np.clip(1 - abs(X - middle) / 30, 0, 1)


def test_a_trace_says_what_it_looks_like():
    assert "looks_like_trace" in codes(read_bytes(table(X, vee(150)), "a.csv"))
    noisy = table(X, vee(150) + np.random.default_rng(0).normal(0, 0.1, len(X)))
    assert refusal_of(read_bytes, noisy, "a.csv").code == "looks_like_trace"
    assert "looks_like_trace" not in codes(read_bytes(b"0,2\n1,0\n2,-.5\n3,0\n4,2", "a.csv"))


def test_several_grooves_are_offered():
    data = table(X, vee(80) + vee(200, 30))
    refusal = refusal_of(read_bytes, data, "a.csv", groove=True)
    assert [candidate.area for candidate in refusal.candidates] == pytest.approx([900, 600])
    assert read_bytes(data, "a.csv", groove=True, region=1).geometry.area == pytest.approx(600)


def test_a_trace_without_lands_is_closed_between_its_ends():
    x = np.linspace(-1, 1, 201)
    result = read_bytes(table(x, x**2), "a.csv", groove=True)
    assert result.geometry.area == pytest.approx(4 / 3, rel=2e-3)
    assert "no flat lands" in result.warnings[0].message


@pytest.mark.parametrize(
    "z",
    [np.random.default_rng(1).normal(0, 0.1, len(X)), vee(295), -20 * np.clip(X / 9 - 16, 0, 1)],
    ids=["flat", "cut off", "step"],
)
def test_a_trace_without_a_whole_groove_is_refused(z):
    assert refusal_of(read_bytes, table(X, z), "a.csv", groove=True).code == "no_groove"
