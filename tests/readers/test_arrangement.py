"""The faces of exact curves, against Shapely's of fine chords."""

import cmath
import math
import random

import numpy as np
import pytest
import shapely

from ductwise.geometry.curves import Arc, Line, bezier
from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.chords import CurveSet
from ductwise.geometry.readers.sketch import mapped_arc


def grid_curves(rng):
    """Return random curves on whole numbers, so that many touch, overlap or share a point."""

    def grid_point():
        return complex(rng.randint(0, 6), rng.randint(0, 6))

    curves = []
    for _ in range(12):
        a, b = grid_point(), grid_point()
        r = rng.randint(1, 3)
        kind = rng.randrange(6)
        if kind < 2 and a != b:
            curves.append(Line(a, b))
        elif kind == 2:
            r *= rng.choice([1, 1j])
            curves += [Arc(a - r, a + r, math.pi), Arc(a + r, a - r, math.pi)]
        elif kind == 3:
            curves.append(Arc(a + r, a - 1j * r, 1.5 * math.pi))
        elif kind == 4:
            curves += mapped_arc(a - r, a + r, 1j * r, math.pi)
        elif a != b:
            curves.append(bezier(a, [a + r * 1j, b + 1 + r * 1j], b, None))
    return curves


@pytest.mark.parametrize("seed", range(4))
def test_faces_have_the_areas_that_shapely_finds(seed):
    rng = random.Random(seed)
    turn = cmath.rect(1, rng.choice([0, rng.random()]))
    curves = grid_curves(rng)
    placed = CurveSet([curve.rescaled(-40 + 9j, 1 / turn) for curve in curves])
    arrangement = PlanarArrangement(placed, np.full(len(curves), 1e-6))
    areas = np.sort(np.bincount(arrangement.face, arrangement.swept_area)[1:])
    traces = [c.at(np.linspace(0, 1, 2 if isinstance(c, Line) else 721)) for c in curves]
    lines = shapely.union_all([shapely.linestrings(z.real, z.imag) for z in traces], grid_size=1e-7)
    # Closes the hairline gaps between an end and the chords of the curve that it lies on.
    enclosed = shapely.get_parts(lines.envelope.buffer(1) - lines.buffer(1e-4, quad_segs=1))
    outside = shapely.length(shapely.envelope(enclosed)).argmax()
    expected = np.sort(np.delete(shapely.area(enclosed), outside))
    assert areas.min(initial=0) >= 0
    count = (expected > 0.02).sum()
    assert count > 0
    assert (areas[::-1][count:] < 0.03).all()
    assert areas[::-1][:count] == pytest.approx(expected[::-1][:count], abs=8e-3)
