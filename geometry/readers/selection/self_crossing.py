"""The refusal of an outline that crosses itself.

Such an outline encloses several areas, but it is a mistake, such as points that are out of order.
"""

import numpy as np

from ductwise.base.errors import InputError, point_text
from ductwise.geometry.readers.drafting.enclosures import DrawingCells
from ductwise.geometry.readers.planar.gap_closing import chain_labels
from ductwise.geometry.readers.planar.graphs import distinct_pairs
from ductwise.geometry.readers.planar.half_edges import edge_of, twin_of

# A chain that passes a vertex twice has this many half-edges that start there.
_TWO_PASSES = 4


def check_no_self_crossing(cells: DrawingCells, region: list[int]) -> None:
    """Refuse a region if an unbranched chain of strokes crosses itself on its boundary."""
    arrangement = cells.arrangement
    chain_of_stroke = chain_labels(cells.joined.joints, 2 * len(cells.joined.strokes))
    chains, half_edges = _walls_of_unbranched_chains(cells, chain_of_stroke)
    origins = arrangement.origin[half_edges]
    vertex_count = len(arrangement.vertices)
    # A chain and a vertex are packed into one key.
    keys, degree = np.unique(chains * vertex_count + origins, return_counts=True)
    boundary_vertices = arrangement.origin[cells.boundary(region)]
    for chain, vertex in zip(*np.divmod(keys[degree >= _TWO_PASSES], vertex_count), strict=True):
        if vertex not in boundary_vertices:
            continue
        at_vertex = half_edges[(chains == chain) & (origins == vertex)]
        if _crosses(cells, chain_of_stroke == chain, at_vertex):
            where = complex(arrangement.vertices[vertex])
            detail = (
                f"The outline crosses itself at {point_text(where)}. Put its points in order, or "
                "pick one of its areas with `inside`."
            )
            raise InputError("self_intersection", detail, (where.real, where.imag))


def _walls_of_unbranched_chains(
    cells: DrawingCells, chain_of_stroke: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct pairs of a chain and a half-edge, in both directions, of its walls.

    Only chains count in which two strokes meet at every joint, loose ends aside.
    """
    joints = cells.joined.joints
    is_irregular = np.bincount(joints.ravel())[joints].max(axis=1) != 2
    is_unbranched = np.bincount(chain_of_stroke, is_irregular) == 0
    stroke, half_edge = cells.arrangement.uses
    chain = chain_of_stroke[stroke]
    counts = cells.is_wall[edge_of(half_edge)] & cells.is_part_stroke[stroke] & is_unbranched[chain]
    half_edges = np.concatenate([half_edge[counts], twin_of(half_edge[counts])])
    chains = np.tile(chain[counts], 2)
    return distinct_pairs(chains, half_edges, second_count=2 * cells.arrangement.edge_count)


def _crosses(cells: DrawingCells, in_chain: np.ndarray, at_vertex: np.ndarray) -> bool:
    """Return whether a chain, given as a mask of strokes, crosses itself at a vertex.

    `at_vertex` are its half-edges that start there. A chain that only touches itself leaves and
    arrives in turn round the vertex.
    """
    arrangement = cells.arrangement
    forward = arrangement.uses.half_edge[in_chain[arrangement.uses.curve]]
    is_leaving = np.isin(at_vertex[np.argsort(arrangement.heading[at_vertex])], forward)
    if not (is_leaving == np.roll(is_leaving, 1)).any():
        return False
    # Loose strokes have no common direction, so that test holds only if none ends at the vertex.
    is_ring = not cells.joined.is_loose[in_chain].any()
    return is_ring or not np.isin(arrangement.t[at_vertex], (0, 1)).any()
