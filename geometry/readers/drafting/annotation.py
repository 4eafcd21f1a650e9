"""Annotation that was exploded into plain lines, recognised by how it meets the other lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ductwise.geometry.curves import cross
from ductwise.geometry.readers.drafting.connectivity import (
    GENERIC_ANGLE_SHIFT,
    PARALLEL_ANGLE,
    StrokeConnectivity,
)
from ductwise.geometry.readers.drafting.dimensions import find_arrows, find_extension_lines
from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.gap_closing import WIDEST_GAP
from ductwise.geometry.readers.planar.gaps import JoinedStrokes
from ductwise.geometry.readers.planar.graphs import component_labels
from ductwise.geometry.readers.planar.half_edges import edge_of, forward_half, twin_of

# Fewer parallel lines than this may well be walls.
FEWEST_HATCH_LINES = 4
# A line meets another obliquely if |sin 2θ| exceeds this: θ is 3° or more from 0° and from 90°.
_OBLIQUE = 0.1
# A bent leader or cutting-plane line has more than this fraction of its length dangling.
LEAST_OVERHANG = 0.2
# The areas on the two sides of a centre line are equally wide to within this fraction.
_SYMMETRY_TOLERANCE = 0.02


@dataclass(frozen=True)
class StrokeRoles:
    """What the strokes of a drawing are for, as masks of the strokes."""

    hatching: np.ndarray
    marks: np.ndarray
    """Arrowheads and their shafts, centre lines, leaders and extension lines."""
    dividers: np.ndarray
    """Lines from wall to wall inside a closed outline, which may or may not be walls."""
    dimension_lines: np.ndarray
    """The lines on which numerals and dots sit."""


def classify_strokes(
    joined: JoinedStrokes,
    arrangement: PlanarArrangement,
    is_picture: bool,
    picks: Sequence[complex],
) -> StrokeRoles:
    """Find the annotation among a picture's strokes. `picks` are the user's points in the fluid."""
    if not (is_picture and joined.is_loose.any()):
        nothing = np.zeros(len(joined.strokes), bool)
        return StrokeRoles(nothing, nothing, nothing, nothing)
    drawing = StrokeConnectivity(joined, arrangement)
    arrowheads, shafts = find_arrows(drawing, picks)
    drawing.exclude_from_outlines(arrowheads)
    hatching = _hatching(drawing)
    drawing.exclude_from_outlines(hatching)
    extension_lines, dimension_lines = find_extension_lines(drawing)
    marks = arrowheads | shafts | extension_lines | _lines_across_outlines(drawing)
    marks = (marks | _centre_lines(drawing, marks | hatching)) & ~hatching
    dividers = _dividers(drawing, marks | hatching)
    return StrokeRoles(hatching, marks, dividers, dimension_lines | shafts)


def _hatching(drawing: StrokeConnectivity) -> np.ndarray:
    """Return the mask of the hatch lines: families of parallel lines that end obliquely on others.

    Hatching is drawn at an angle to the outline, whereas ribs and fins are square to it.
    """
    arrangement = drawing.arrangement
    lines = np.flatnonzero(_lines_from_wall_to_wall(drawing))
    ends = drawing.end_half_edges[lines]
    neighbours = arrangement.next_half_edge[twin_of(ends)]
    angle_to_neighbour = arrangement.heading[neighbours] - arrangement.heading[ends]
    oblique_fraction = (abs(np.sin(2 * angle_to_neighbour)) > _OBLIQUE).mean(axis=1)

    # A family is the lines of one direction in one connected component.
    angle = (np.angle(drawing.span[lines]) + GENERIC_ANGLE_SHIFT) % np.pi
    component = arrangement.component[edge_of(ends[:, 0])]
    order = np.lexsort((angle, component))
    ends_family = (np.diff(angle[order]) > PARALLEL_ANGLE) | (np.diff(component[order]) != 0)
    is_hatching = np.zeros(drawing.count, bool)
    for family in np.split(order, np.flatnonzero(ends_family) + 1):
        if len(family) >= FEWEST_HATCH_LINES and oblique_fraction[family].mean() > 0.5:
            members = lines[family]
            # The pieces of one line that a hole interrupts count once.
            offsets = np.sort(cross(drawing.direction[members[0]], drawing.curves.start[members]))
            is_new_line = np.diff(offsets) > PARALLEL_ANGLE * np.median(abs(drawing.span[members]))
            is_hatching[members] = is_new_line.sum() + 1 >= FEWEST_HATCH_LINES
    return is_hatching


def _lines_from_wall_to_wall(drawing: StrokeConnectivity) -> np.ndarray:
    """Return the mask of the loose straight lines that end at a junction on both sides."""
    arrangement = drawing.arrangement
    degree = np.bincount(arrangement.origin, ~drawing.is_dangling_edge.repeat(2))
    is_within_stroke = np.zeros(len(arrangement.vertices), bool)
    continues_stroke = np.diff(drawing.stroke_of_use, prepend=-1) == 0
    is_within_stroke[arrangement.origin[arrangement.uses.half_edge[continues_stroke]]] = True
    outline_joints = drawing.joints[drawing.in_outline].ravel()
    is_outline_corner = np.bincount(outline_joints, minlength=2 * drawing.count) == 2
    # The side of an outline is no such line, even if something else ends at its corner.
    at_junction = degree[drawing.end_vertices] > 2
    at_junction &= is_within_stroke[drawing.end_vertices] | ~is_outline_corner[drawing.joints]
    is_cut = np.bincount(drawing.stroke_of_use, minlength=drawing.count) > 1
    in_zigzag = drawing.corners(drawing.is_loose).all(axis=1) & ~is_cut
    return drawing.is_loose & drawing.curves.is_line & at_junction.all(axis=1) & ~in_zigzag


def _lines_across_outlines(drawing: StrokeConnectivity) -> np.ndarray:
    """Return the mask of the open lines that pass through a closed outline.

    Centre lines, leaders and cutting-plane lines are drawn so, whereas a wall stops at the outline.
    """
    arrangement = drawing.arrangement
    stroke = drawing.stroke_of_use
    edge = drawing.edge_of_use
    is_outline_edge = arrangement.edges_of(drawing.in_outline)
    area_of_use = arrangement.merge_faces(is_outline_edge)[arrangement.face[forward_half(edge)]]
    # A slight overshoot is no crossing.
    counts = arrangement.length[edge] > WIDEST_GAP * drawing.curves.lengths[stroke]
    counts &= ~is_outline_edge[edge]
    lowest_area = np.full(drawing.count, np.inf)
    highest_area = np.full(drawing.count, -np.inf)
    np.minimum.at(lowest_area, stroke[counts], area_of_use[counts])
    np.maximum.at(highest_area, stroke[counts], area_of_use[counts])
    is_in_several_areas = highest_area > lowest_area

    is_open = ~drawing.in_outline
    chain_overhang, chain_length = (
        np.bincount(drawing.chain, np.where(is_open, lengths, 0))[drawing.chain]
        for lengths in (drawing.overhang, drawing.curves.lengths)
    )
    overhangs = chain_overhang > LEAST_OVERHANG * chain_length
    return is_in_several_areas & is_open & (drawing.lone_lines() | overhangs)


def _centre_lines(drawing: StrokeConnectivity, is_annotation: np.ndarray) -> np.ndarray:
    """Return the mask of the overhanging lines that have equally wide areas on their two sides.

    This finds the centre lines of an outline whose own lines were not trimmed at its corners,
    and which therefore does not count as closed.
    """
    arrangement = drawing.arrangement
    stroke = drawing.stroke_of_use
    edge = drawing.edge_of_use
    cell = arrangement.merge_faces(arrangement.edges_of(~is_annotation))[arrangement.face]
    left = cell[arrangement.uses.half_edge]
    right = cell[twin_of(arrangement.uses.half_edge)]
    is_candidate = drawing.lone_lines() & ~is_annotation & (drawing.overhang > 0)
    separates = is_candidate[stroke] & (left != right)
    # A line that borders the outside, or that overlaps another, is a wall.
    is_overlapped = np.bincount(edge, ~is_annotation[stroke])[edge] != 1
    is_candidate &= ~drawing.strokes_with(separates & ((left == 0) | (right == 0) | is_overlapped))

    boundaries = np.flatnonzero(cell != cell[twin_of(np.arange(len(cell)))])
    boundaries = boundaries[np.argsort(cell[boundaries], kind="stable")]
    cell_of_boundary = cell[boundaries]
    widths: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for use in np.flatnonzero(separates & is_candidate[stroke]).tolist():
        line = stroke[use]
        for side, (beside, sign) in enumerate(((left[use], 1), (right[use], -1))):
            first, stop = np.searchsorted(cell_of_boundary, [beside, beside + 1])
            points = arrangement.chords_along(boundaries[first:stop]).start
            offsets = sign * cross(drawing.direction[line], points - drawing.curves.start[line])
            # A cell that reaches to both sides of the line is the area round the section.
            is_one_sided = offsets.min() > -_SYMMETRY_TOLERANCE * offsets.max()
            width = offsets.max() if is_one_sided else np.nan
            widths[line][side] = np.maximum(widths[line][side], width)
    is_centre_line = np.zeros(drawing.count, bool)
    for line, (left_width, right_width) in widths.items():
        is_centre_line[line] = abs(left_width - right_width) < _SYMMETRY_TOLERANCE * left_width
    return is_centre_line


def _dividers(drawing: StrokeConnectivity, is_annotation: np.ndarray) -> np.ndarray:
    """Return the mask of the lone lines inside a closed outline that are connected to it.

    They may be thin walls between passages, or centre lines that were trimmed to the outline.
    """
    arrangement = drawing.arrangement
    stroke = drawing.stroke_of_use
    edge = drawing.edge_of_use
    is_outline_edge = arrangement.edges_of(drawing.in_outline)
    area = arrangement.merge_faces(is_outline_edge)[arrangement.face]
    outline_of_vertex = arrangement.vertex_components(is_outline_edge)
    vertex_count = np.int64(len(arrangement.vertices))

    # An area and one of the outlines that border it are packed into one key. The outline that goes
    # round the area sweeps it anticlockwise, and its holes clockwise. Area 0 has no such outline.
    half_edges = np.flatnonzero(is_outline_edge.repeat(2))
    keys = area[half_edges] * vertex_count + outline_of_vertex[arrangement.origin[half_edges]]
    keys, key_index = np.unique(keys, return_inverse=True)
    is_anticlockwise = np.bincount(key_index, arrangement.swept_area[half_edges]) > 0
    outer_keys = keys[is_anticlockwise & (keys >= vertex_count)]

    is_open = ~drawing.in_outline & ~is_annotation
    uses = np.flatnonzero(~is_outline_edge[edge] & is_open[stroke])
    ends = arrangement.edge_ends[edge[uses]]
    end_keys = area[forward_half(edge[uses]), None] * vertex_count + outline_of_vertex[ends]
    touches_outline = np.isin(end_keys, outer_keys).any(axis=1)
    network = component_labels(len(arrangement.vertices), *ends.T)[ends[:, 0]]
    is_connected = np.zeros(drawing.count, bool)
    is_connected[stroke[uses[np.isin(network, network[touches_outline])]]] = True
    return is_connected & drawing.lone_lines()
