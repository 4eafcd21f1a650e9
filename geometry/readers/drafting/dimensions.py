"""Dimensions that were exploded into plain lines.

A dimension has two *extension lines*, which start just off the part. The *dimension line* runs
between them at a right angle, and ends in arrowheads. A *leader* is a line with one arrowhead.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ductwise.geometry.curves import cross
from ductwise.geometry.readers.drafting.connectivity import GENERIC_ANGLE_SHIFT, StrokeConnectivity
from ductwise.geometry.readers.planar.chords import project_onto_segment
from ductwise.geometry.readers.planar.half_edges import twin_of

# An extension line starts at most this fraction of its length from what it measures.
EXTENSION_OFFSET = 0.35
# It is in line with that point to this fraction of its length, as CAD programs construct it so.
_EXTENSION_ALIGNMENT = 1e-4
# An arrowhead's base is less than this times its length. The standard 15° and 30° are far less.
WIDEST_ARROWHEAD = 1.05
# An arrowhead is isosceles: the ratio of its two long sides is below this.
_EQUAL_SIDES = 1.02

# The rest are in arrowhead lengths. The search for a shaft reaches just past the tip and the base.
_SHAFT_SEARCH_RADIUS = 0.55
# A shaft keeps this close to the axis, in offset and in slope. That of an angle is an arc.
_STRAIGHT_SHAFT_DEVIATION = 0.02
_CURVED_SHAFT_DEVIATION = 0.3
# A shaft ends this close to the tip or the base, and is longer than the second number.
_SHAFT_END_DISTANCE = 0.05
_SHORTEST_ENDING_SHAFT = 2
# Or it runs on, the tip is this close to another line, and it is longer than the second number.
_TARGET_DISTANCE = 0.1
_SHORTEST_PASSING_SHAFT = 4


class _Arrowheads(NamedTuple):
    """Triangles that have the shape of an arrowhead."""

    sides: np.ndarray
    """The three strokes of each, (count, 3)."""
    heel: np.ndarray
    """The middle of the base."""
    axis: np.ndarray
    """The vector from there to the tip."""


def find_arrows(
    drawing: StrokeConnectivity, picks: Sequence[complex]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the masks of the strokes that are sides of arrowheads, and of their shafts.

    An arrowhead is a slender triangle with a longer line along its axis. A triangle that holds
    one of the user's points `picks` is a passage instead.
    """
    is_head, is_shaft = np.zeros((2, drawing.count), bool)
    triangles = _triangles(drawing)
    if len(triangles):
        heads = _slender_triangles(drawing, triangles, picks)
        head, shaft = _heads_with_shafts(drawing, heads)
        is_head[heads.sides[head]] = True
        is_shaft[shaft] = True
    return is_head, is_shaft


def _triangles(drawing: StrokeConnectivity) -> np.ndarray:
    """Return the triples (count, 3) of lines that close a triangle. Others may join one corner."""
    strokes = np.flatnonzero(drawing.in_outline)
    joints = drawing.joints[strokes]
    degree = np.bincount(joints.ravel())
    # Where two strokes join, the sum of their numbers less one's number is the other's.
    stroke_sum = np.bincount(joints.ravel(), strokes.repeat(2)).astype(int)
    has_two_neighbours = (degree[joints] == 2).all(axis=1)
    base, joints = strokes[has_two_neighbours], joints[has_two_neighbours]
    legs = stroke_sum[joints] - base[:, None]
    far_joints = drawing.joints[legs].sum(axis=2) - joints
    legs_meet = (far_joints[:, 0] == far_joints[:, 1]) & (legs[:, 0] != legs[:, 1])
    triples = np.column_stack([base, legs])[legs_meet]
    return np.unique(np.sort(triples[drawing.curves.is_line[triples].all(axis=1)]), axis=0)


def _slender_triangles(
    drawing: StrokeConnectivity, triangles: np.ndarray, picks: Sequence[complex]
) -> _Arrowheads:
    sides = np.take_along_axis(triangles, abs(drawing.span[triangles]).argsort(axis=1), 1)
    base, shorter_leg, longer_leg = abs(drawing.span[sides]).T
    midpoints = (drawing.curves.start + drawing.curves.end)[sides] / 2
    heel = midpoints[:, 0]
    # The midpoints add up to the same as the corners: to the tip plus twice the heel.
    axis = midpoints.sum(axis=1) - 3 * heel
    is_head = (longer_leg < _EQUAL_SIDES * shorter_leg) & (base < WIDEST_ARROWHEAD * abs(axis))
    for pick in picks:
        local = (pick - heel) / np.where(axis == 0, 1, axis)
        is_outside = (local.real < 0) | (2 * abs(local.imag * axis) > base * (1 - local.real))
        is_head &= is_outside
    # A triangle that is the drawing's only outline is the section.
    is_head &= drawing.in_outline.sum() > 3
    return _Arrowheads(sides[is_head], heel[is_head], axis[is_head])


def _heads_with_shafts(
    drawing: StrokeConnectivity, heads: _Arrowheads
) -> tuple[np.ndarray, np.ndarray]:
    """Return index pairs of an arrowhead and a stroke that is its shaft."""
    curves = drawing.curves
    chords = drawing.curves.all_chords
    head, chord = chords.near(heads.heel + heads.axis / 2, _SHAFT_SEARCH_RADIUS * abs(heads.axis))
    stroke = chords.curve[chord]
    heel, axis = heads.heel[head], heads.axis[head]
    # In these coordinates the heel is at 0 and the tip at 1.
    a = (chords.start[chord] - heel) / axis
    b = (chords.end[chord] - heel) / axis
    ends = (np.array([curves.start[stroke], curves.end[stroke]]) - heel) / axis
    length = curves.lengths[stroke] / abs(axis)

    deviation = np.where(curves.is_line[stroke], _STRAIGHT_SHAFT_DEVIATION, _CURVED_SHAFT_DEVIATION)
    on_axis = abs((b - a).imag) <= deviation * abs(b - a)
    on_axis &= abs(cross(b - a, 0.5 - a)) <= deviation * abs(b - a)
    ends_at_head = (np.minimum(abs(ends), abs(ends - 1)) < _SHAFT_END_DISTANCE).any(axis=0)
    # A line that runs on may be the centre line of a triangular duct, which points at nothing.
    from_tip = project_onto_segment(np.ones(len(a)), a, b).distance
    is_target = (from_tip < _TARGET_DISTANCE + chords.sag[chord] / abs(axis)) & ~on_axis
    is_target &= (stroke[:, None] != heads.sides[head]).all(axis=1)
    has_target = np.bincount(head, is_target, len(heads.sides))[head] > 0

    is_shaft = ends_at_head & (length > _SHORTEST_ENDING_SHAFT)
    is_shaft |= has_target & (length > _SHORTEST_PASSING_SHAFT)
    is_shaft &= on_axis & drawing.is_loose[stroke]
    return head[is_shaft], stroke[is_shaft]


def find_extension_lines(drawing: StrokeConnectivity) -> tuple[np.ndarray, np.ndarray]:
    """Return the masks of the extension lines, and of the dimension lines that meet them.

    An extension line is a lone line with a free end. Its other end is aimed at the part, and an
    open line meets it at a right angle somewhere other than at that end.
    """
    arrangement = drawing.arrangement
    is_free_end = np.bincount(arrangement.origin)[drawing.end_vertices] == 1
    is_extension = _aimed_at_part(drawing, is_free_end)

    # Each entry of these arrays is a stroke at one of the vertices along it.
    stroke = np.tile(drawing.stroke_of_use, 2)
    half_edges = arrangement.uses.half_edge
    vertex = arrangement.origin[np.concatenate([half_edges, twin_of(half_edges)])]
    # A vertex and a direction, to the nearest degree, are packed into one number.
    angle = np.angle(drawing.direction[stroke], deg=True)
    degrees = np.round(angle + GENERIC_ANGLE_SHIFT).astype(int)
    along = 180 * vertex + degrees % 180
    across = 180 * vertex + (degrees + 90) % 180

    is_open_line = drawing.curves.is_line & ~drawing.in_outline
    is_met = np.isin(across, along[is_open_line[stroke]])
    start_vertex, end_vertex = drawing.end_vertices.T
    vertex_at_part = np.where(is_free_end[:, 0], end_vertex, start_vertex)
    is_met &= vertex != vertex_at_part[stroke]
    is_extension &= np.bincount(stroke, is_met, drawing.count) > 0
    meets_extension = np.isin(along, across[is_extension[stroke]])
    is_dimension = (np.bincount(stroke, meets_extension, drawing.count) > 0) & ~drawing.in_outline
    return is_extension, is_dimension


def _aimed_at_part(drawing: StrokeConnectivity, is_free_end: np.ndarray) -> np.ndarray:
    """Return the mask of the lone lines that, extended a little, reach a corner or touch an arc.

    A line is extended at the end opposite to a free one; `is_free_end` is (strokes, 2).
    """
    curves = drawing.curves
    chords = drawing.curves.all_chords
    is_lone = drawing.lone_lines()
    lines, side = np.nonzero(is_lone[:, None] & is_free_end[:, ::-1])
    tip = curves.end_points[lines, side]
    onward = drawing.span[lines] * np.where(side == 1, 1, -1)
    # The search covers the stretch beyond the tip, with a little to spare.
    k, chord = chords.near(
        tip + onward * EXTENSION_OFFSET / 2, abs(onward) * EXTENSION_OFFSET * 0.51
    )
    target = chords.curve[chord]
    k, target = k[~is_lone[target]], target[~is_lone[target]]

    # In these coordinates the line runs along the real axis from -1 to its tip at 0.
    start = (curves.start[target] - tip[k]) / onward[k]
    end = (curves.end[target] - tip[k]) / onward[k]
    with np.errstate(invalid="ignore"):
        centre = (curves.centre[target] - tip[k]) / onward[k]
    is_tangent = abs(abs(centre.imag) - abs(start - centre)) < _EXTENSION_ALIGNMENT
    is_aimed = is_tangent & (centre.real > -_EXTENSION_ALIGNMENT)
    for corner in (start, end):
        # The corner is from 0 to EXTENSION_OFFSET ahead, give or take a thousandth of that.
        is_ahead = abs(corner.real / EXTENSION_OFFSET - 0.5) < 0.501
        is_aimed |= is_ahead & (abs(corner.imag) < _EXTENSION_ALIGNMENT)
    mask = np.zeros(drawing.count, bool)
    mask[lines[k[is_aimed]]] = True
    return mask
