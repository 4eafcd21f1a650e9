"""Strokes that enclose nothing: stray marks, or an outline that was meant to close.

The two are told apart by their *closure*: their length over the perimeter of their convex hull.
It is 0.5 for a straight line, 0.61 for a half circle, 0.75 for three sides of a square, and 1 or
more for a closed outline.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ductwise.base.errors import InputError, point_text
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.enclosures import DrawingCells
from ductwise.geometry.readers.planar.chords import CurveSet, shapely_extents
from ductwise.geometry.readers.planar.gap_closing import WIDEST_GAP, OutlineGap, chain_labels
from ductwise.geometry.readers.planar.graphs import component_labels
from ductwise.geometry.readers.planar.half_edges import edge_of

# These are closures. Strokes below BENT go round nothing, and those above ALMOST_CLOSED were
# meant to close.
STRAIGHT = 0.5
BENT = 0.55
HALF_CLOSED = 0.61
ALMOST_CLOSED = 0.77
# Two chains are one outline if their free ends are within this fraction of the shorter's length.
NEAR_MISS = 0.3
# Lines are all parallel if the mean of exp(2iθ) over their directions θ is longer than this.
_ALL_PARALLEL = 0.9999
# To bound the work, only this many of the largest open outlines are described.
_MOST_OUTLINES = 200


@dataclass(frozen=True)
class OpenOutline:
    """Chains of strokes that bend round an area without enclosing it."""

    hull: shapely.Geometry
    closure: float
    size: float
    """The longer side of its bounding box."""
    gaps: list[OutlineGap]
    """At each free end, the gap to the nearest other one; the widest first."""
    cells: set[int]
    """The cells in which its strokes start."""

    def refusal(self) -> InputError:
        return open_outline_error(self.gaps[0], self.size)


def open_outline_error(gap: OutlineGap, size: float) -> InputError:
    """Return the refusal of a gap that is too wide for an outline of this size."""
    detail = (
        f"The outline is open at {point_text(gap.where)}, by {gap.width:.3g}. At its size, gaps up "
        f"to {WIDEST_GAP * size:.3g} are closed; join the ends, or choose a layer."
    )
    return InputError("open_outline", detail, (gap.where.real, gap.where.imag))


def stray_strokes(cells: DrawingCells) -> np.ndarray:
    """Return the mask of the strokes that are not recognised as annotation, yet bound no cell."""
    stroke, half_edge = cells.arrangement.uses
    count = len(cells.joined.strokes)
    is_boundary = cells.is_wall | cells.is_retraced
    bounds_a_cell = np.bincount(stroke, is_boundary[edge_of(half_edge)], count) > 0
    has_edges = np.bincount(stroke, minlength=count) > 0
    return cells.is_part_stroke & has_edges & ~bounds_a_cell


def find_open_outlines(cells: DrawingCells, least_closure: float = BENT) -> list[OpenOutline]:
    """Return the groups of stray strokes that bend round something, the largest first."""
    joined = cells.joined
    curves = cells.joined.curves
    # A curve that crosses an outline was taken for a leader, but may be an outline as well.
    is_curved_mark = cells.roles.marks & ~curves.is_line & joined.is_loose
    strokes = np.flatnonzero(stray_strokes(cells) | is_curved_mark)
    joints = joined.joints[strokes]
    # `end_stroke` is an index into `strokes`, for each free end.
    end_stroke, side = np.nonzero(np.bincount(joints.ravel())[joints] == 1)
    if len(end_stroke) < 2:
        return []
    end_points = curves.end_points[strokes[end_stroke], side]
    chain = chain_labels(joints, 2 * len(joined.strokes))
    group = _join_near_misses(chain, curves.lengths[strokes], end_stroke, end_points)
    hulls, closure = _hulls_and_closures(curves, strokes, group)
    sizes = shapely_extents(hulls)
    uses = cells.arrangement.uses
    first_use = np.searchsorted(uses.curve, strokes).clip(max=len(uses.curve) - 1)
    cell = cells.left_cell[uses.half_edge[first_use]]

    has_free_end = np.isin(range(len(hulls)), group[end_stroke])
    bent = np.flatnonzero((closure >= least_closure) & has_free_end)
    outlines = []
    for k in bent[np.argsort(-sizes[bent])][:_MOST_OUTLINES].tolist():
        ends = np.flatnonzero(group[end_stroke] == k)
        if len(ends) >= 2:
            gaps = _gaps_between(end_points[ends], strokes[end_stroke[ends]])
            outlines.append(
                OpenOutline(hulls[k], closure[k], sizes[k], gaps, set(cell[group == k]))
            )
    return outlines


def _nearest_other(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distance from each point to the nearest other one, and that one's index."""
    xy = coordinates(points)
    distances, indices = KDTree(xy).query(xy, 2)
    return distances[:, 1], indices[:, 1]


def _join_near_misses(
    chain: np.ndarray, lengths: np.ndarray, end_stroke: np.ndarray, end_points: np.ndarray
) -> np.ndarray:
    """Return each stroke's group, from 0. Chains whose free ends almost meet are one group."""
    chain_length = np.bincount(chain, lengths)
    distance, nearest = _nearest_other(end_points)
    one, other = chain[end_stroke], chain[end_stroke[nearest]]
    is_near = distance < NEAR_MISS * np.minimum(chain_length[one], chain_length[other])
    group = component_labels(len(chain_length), one[is_near], other[is_near])[chain]
    return np.unique(group, return_inverse=True)[1]


def _hulls_and_closures(
    curves: CurveSet, strokes: np.ndarray, group: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the convex hull and the closure of each group of these strokes."""
    order = np.argsort(group, kind="stable")
    chords = curves.chords(strokes[order])
    chord_group = group[order][chords.part]
    xy = coordinates(np.stack([chords.start, chords.end], axis=1).ravel())
    hulls = shapely.convex_hull(shapely.linestrings(xy, indices=chord_group.repeat(2)))
    # The hull of a straight line is that line, whose perimeter runs there and back.
    perimeters = shapely.length(hulls) * np.where(shapely.area(hulls) > 0, 1, 2)
    closure = np.bincount(group, curves.lengths[strokes]) / perimeters
    # Hatching that stops short of the walls is long for its hull, but goes round nothing.
    direction_sum = np.zeros(len(hulls), complex)
    np.add.at(direction_sum, chord_group, np.exp(2j * np.angle(chords.end - chords.start)))
    are_parallel = abs(direction_sum) > _ALL_PARALLEL * np.bincount(chord_group)
    closure[are_parallel & (np.bincount(group) > 2)] = STRAIGHT
    return hulls, closure


def _gaps_between(free_ends: np.ndarray, strokes: np.ndarray) -> list[OutlineGap]:
    widths = _nearest_other(free_ends)[0].tolist()
    gaps = map(OutlineGap, widths, free_ends.tolist(), strokes)
    return sorted(gaps, key=lambda gap: -gap.width)
