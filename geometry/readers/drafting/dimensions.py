"""Dimensions that were exploded into plain lines."""

from collections.abc import Sequence

import numpy as np

from ductwise.geometry.curves import cross
from ductwise.geometry.readers.drafting.connectivity import Lines
from ductwise.geometry.readers.planar.chords import foot

# An extension line starts at most this share of its length from what it measures.
EXTENSION_OFFSET = 0.35
# Base over height: 15° and 30° are the standard arrowheads.
WIDEST_ARROWHEAD = 1.05


def arrows(drawn: Lines, picks: Sequence[complex]) -> tuple[np.ndarray, np.ndarray]:
    """Slender triangles with a longer line along their axis, and those lines.

    A triangle that the user points at is none.
    """
    heads, shafts = np.zeros((2, drawn.count), bool)
    triangles = _triangles(drawn)
    if not len(triangles):
        return heads, shafts
    triangles = np.take_along_axis(triangles, abs(drawn.along[triangles]).argsort(axis=1), 1)
    base, side, other = abs(drawn.along[triangles]).T
    corners = (drawn.curves.start + drawn.curves.end)[triangles]
    heel = corners[:, 0] / 2
    axis = corners.sum(axis=1) / 2 - 3 * heel
    slender = (other < 1.02 * side) & (base < WIDEST_ARROWHEAD * abs(axis))
    for pick in picks:
        local = (pick - heel) / np.where(axis == 0, 1, axis)
        slender &= (local.real < 0) | (2 * abs(local.imag * axis) > base * (1 - local.real))
    slender &= drawn.closed.sum() > 3
    triangles, heel, axis = triangles[slender], heel[slender], axis[slender]
    chords = drawn.curves.whole
    own, chord = chords.near(heel + axis / 2, 0.55 * abs(axis))
    line = chords.owner[chord]
    # Coordinates in which the triangle's axis runs from 0 to 1.
    a, b = ((z[chord] - heel[own]) / axis[own] for z in (chords.a, chords.b))
    slack = np.where(drawn.curves.straight[line], 0.02, 0.3)
    on_axis = abs((b - a).imag) <= slack * abs(b - a)
    on_axis &= abs(cross(b - a, 0.5 - a)) <= slack * abs(b - a)
    tips = np.array([drawn.curves.start[line], drawn.curves.end[line]])
    tips = (tips - heel[own]) / axis[own]
    stops = (np.minimum(abs(tips), abs(tips - 1)) < 0.05).any(axis=0)
    long = drawn.curves.lengths[line] / abs(axis[own])
    # A triangular duct on its centre line points at nothing.
    at_tip = (foot(np.ones(len(a)), a, b)[1] < 0.1 + chords.sag[chord] / abs(axis[own])) & ~on_axis
    at_tip &= (line[:, None] != triangles[own]).all(axis=1)
    points_at = np.bincount(own, at_tip, len(triangles))[own] > 0
    found = on_axis & drawn.loose[line] & ((stops & (long > 2)) | (points_at & (long > 4)))
    heads[triangles[own[found]]] = True
    shafts[line[found]] = True
    return heads, shafts


def _triangles(drawn: Lines) -> np.ndarray:
    """(count, 3): closed strokes that make one; others may join it at one corner."""
    sides = np.flatnonzero(drawn.closed)
    joints = drawn.ends[sides]
    degree = np.bincount(joints.ravel())
    total = np.bincount(joints.ravel(), sides.repeat(2)).astype(int)
    plain = (degree[joints] == 2).all(axis=1)
    base, joints = sides[plain], joints[plain]
    legs = total[joints] - base[:, None]
    apex = drawn.ends[legs].sum(axis=2) - joints
    found = np.column_stack([base, legs])[(apex[:, 0] == apex[:, 1]) & (legs[:, 0] != legs[:, 1])]
    return np.unique(np.sort(found[drawn.curves.straight[found].all(axis=1)]), axis=0)


def extensions(drawn: Lines) -> tuple[np.ndarray, np.ndarray]:
    """Lines that start at a corner, a centre or a tangent, and the dimension lines on them."""
    layout, single = drawn.layout, drawn.single
    free = np.bincount(layout.tail)[layout.tail[drawn.tips]] == 1
    lines, side = np.nonzero(single[:, None] & free[:, ::-1])
    start = np.where(side, drawn.curves.end[lines], drawn.curves.start[lines])
    back = drawn.along[lines] * np.where(side, 1, -1)
    chords = drawn.curves.whole
    own, chord = chords.near(
        start + back * EXTENSION_OFFSET / 2, abs(back) * EXTENSION_OFFSET * 0.51
    )
    target = chords.owner[chord]
    own, target = own[~single[target]], target[~single[target]]
    a, b = ((z[target] - start[own]) / back[own] for z in (drawn.curves.start, drawn.curves.end))
    aimed = np.zeros(len(own), bool)
    for corner in (a, b):
        aimed |= (abs(corner.imag) < 1e-4) & (abs(corner.real / EXTENSION_OFFSET - 0.5) < 0.501)
    with np.errstate(invalid="ignore"):
        centre = (drawn.curves.centre[target] - start[own]) / back[own]
    aimed |= (abs(abs(centre.imag) - abs(a - centre)) < 1e-4) & (centre.real > -1e-4)
    found = np.zeros(drawn.count, bool)
    found[lines[own[aimed]]] = True
    halves = np.concatenate([layout.uses.half, layout.uses.half ^ 1])
    users, nodes = np.tile(drawn.stroke, 2), layout.tail[halves]
    # A node and a direction, to the nearest degree, as one number.
    degrees = np.round(np.angle(drawn.direction[users], deg=True) + 0.123).astype(int)
    others = (180 * nodes + degrees % 180)[drawn.curves.straight[users] & ~drawn.closed[users]]
    met = np.isin(180 * nodes + (degrees + 90) % 180, others)
    starts_here = nodes == layout.tail[drawn.tips[users, free[users, 0].astype(int)]]
    found &= np.bincount(users, met & ~starts_here, drawn.count) > 0
    across = np.isin(
        180 * nodes + degrees % 180, (180 * nodes + (degrees + 90) % 180)[found[users]]
    )
    return found, (np.bincount(users, across, drawn.count) > 0) & ~drawn.closed
