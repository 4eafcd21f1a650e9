"""Noding: cutting curves at their intersections into edges that meet only at vertices."""

from typing import NamedTuple

import numpy as np

from ductwise.geometry.readers.planar.chords import CurveSet
from ductwise.geometry.readers.planar.crossings import find_intersections
from ductwise.geometry.readers.planar.curve_parts import project_onto_curve
from ductwise.geometry.readers.planar.graphs import cluster_labels, first_occurrences
from ductwise.geometry.readers.planar.half_edges import backward_half, forward_half

# These three are multiples of a curve's tolerance. An intersection may be one tolerance off each
# of its curves, so points up to two apart are one vertex.
_SAME_VERTEX = 2
# Two pieces between the same vertices are one edge if their middles are this close.
_SAME_EDGE = 3
# A piece that returns to its own vertex is a loop, not round-off, if its middle is farther away.
_SMALLEST_LOOP = 10


class EdgeUses(NamedTuple):
    """Curve number curve[k] runs along half_edge[k]. Curves that overlap use the same edge.

    The uses are sorted by curve, and those of one curve from its start to its end.
    """

    curve: np.ndarray
    half_edge: np.ndarray


class NodedCurves(NamedTuple):
    """The vertices and edges of a `PlanarArrangement`, which describes these fields."""

    vertices: np.ndarray
    edge_curve: np.ndarray
    origin: np.ndarray
    t: np.ndarray
    uses: EdgeUses


class _CurvePieces(NamedTuple):
    """The pieces of the curves from one vertex to the next, before overlapping ones are merged."""

    curve: np.ndarray
    t: np.ndarray
    """The parameters of each piece's ends, (pieces, 2)."""
    vertex: np.ndarray
    """The vertices at its ends, (pieces, 2)."""
    middle: np.ndarray


def node_curves(curves: CurveSet, tolerance: np.ndarray) -> NodedCurves:
    """Cut the curves wherever they meet, and merge the pieces that coincide into one edge."""
    cuts = find_intersections(curves, tolerance)
    every = np.arange(len(curves.members))
    curve = np.concatenate([every, every, cuts.curve])
    t = np.concatenate([np.zeros(len(every)), np.ones(len(every)), cuts.t])
    points = np.concatenate([curves.start, curves.end, cuts.point])
    vertex = cluster_labels(points, _SAME_VERTEX * tolerance[curve])
    vertices = points[first_occurrences(vertex)]
    order = np.lexsort((t, curve))
    pieces = _pieces_between(curves, curve[order], t[order], vertex[order], vertices, tolerance)

    original = _first_coincident_pieces(curves, pieces, len(vertices), tolerance)
    kept, edge = np.unique(original, return_inverse=True)
    is_reversed = pieces.vertex[:, 0] != pieces.vertex[original, 0]
    return NodedCurves(
        vertices=vertices,
        edge_curve=pieces.curve[kept],
        origin=pieces.vertex[kept].ravel(),
        t=pieces.t[kept].ravel(),
        uses=EdgeUses(pieces.curve, np.where(is_reversed, backward_half(edge), forward_half(edge))),
    )


def _pieces_between(
    curves: CurveSet,
    curve: np.ndarray,
    t: np.ndarray,
    vertex: np.ndarray,
    vertices: np.ndarray,
    tolerance: np.ndarray,
) -> _CurvePieces:
    """Return the pieces between consecutive cuts, which are sorted by `curve` and then by `t`."""
    middle = curves.at(curve[:-1], (t[:-1] + t[1:]) / 2)
    leaves_vertex = abs(middle - vertices[vertex[1:]]) > _SMALLEST_LOOP * tolerance[curve[1:]]
    leaves_vertex &= ~curves.is_line[curve[1:]]
    k = np.flatnonzero((curve[:-1] == curve[1:]) & ((vertex[:-1] != vertex[1:]) | leaves_vertex))
    # Pieces of no length were skipped. The others are stretched to cover t from 0 to 1 again.
    limits = np.stack([t[k], t[k + 1]], axis=1)
    same_curve = curve[k][1:] == curve[k][:-1]
    limits[1:, 0] = np.where(same_curve, limits[:-1, 1], 0)
    limits[:-1, 1] = np.where(same_curve, limits[:-1, 1], 1)
    limits[:1, 0] = 0
    limits[-1:, 1] = 1
    return _CurvePieces(curve[k], limits, np.stack([vertex[k], vertex[k + 1]], axis=1), middle[k])


def _first_coincident_pieces(
    curves: CurveSet, pieces: _CurvePieces, vertex_count: int, tolerance: np.ndarray
) -> np.ndarray:
    """Return, for each piece, the first piece that takes the same way. That may be itself."""
    curve, t, vertex, middle = pieces
    keys = vertex.min(axis=1).astype(np.int64) * vertex_count + vertex.max(axis=1)
    _, first, vertex_pair = np.unique(keys, return_index=True, return_inverse=True)
    original = np.arange(len(curve))
    distinct_by_pair: dict[int, list[int]] = {}
    for k in np.flatnonzero(first[vertex_pair] != original).tolist():
        distinct = distinct_by_pair.setdefault(vertex_pair[k], [first[vertex_pair[k]]])
        for j in distinct:
            other = curves.members[curve[j]]
            nearest = other.at(project_onto_curve(other, complex(middle[k]), *t[j].tolist()))
            reach = _SAME_EDGE * max(tolerance[curve[k]], tolerance[curve[j]])
            if abs(nearest - middle[k]) <= reach:
                original[k] = j
                break
        else:
            distinct.append(k)
    return original
