"""The boundary of an area of an arrangement: as loops of half-edges, and as exact curves."""

from collections.abc import Sequence

import numpy as np

from ductwise.geometry.curves import Curve
from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.curve_parts import curve_between_parameters
from ductwise.geometry.readers.planar.half_edges import edge_of, is_backward, twin_of
from ductwise.geometry.readers.sketch import Ring, Stroke


def boundary_loops(arrangement: PlanarArrangement, half_edges: np.ndarray) -> list[list[int]]:
    """Link the half-edges round an area into loops, sorted by signed area with the outer first.

    Where a hole touches the outline or another hole at a vertex, each is a loop of its own.
    """
    origin = arrangement.origin
    boundary = set(half_edges.tolist())
    unvisited = set(boundary)
    loops = []
    for half_edge in half_edges.tolist():
        walk: list[int] = []
        position_of_vertex: dict[int, int] = {}
        while half_edge in unvisited:
            unvisited.remove(half_edge)
            first_visit = position_of_vertex.setdefault(origin[half_edge], len(walk))
            # A walk that is back at a vertex has closed a loop, unless it only went out along a
            # fin and back along the twins of the same half-edges.
            if any(twin_of(step) not in boundary for step in walk[first_visit:]):
                loops.append(walk[first_visit:])
                for step in walk[first_visit:]:
                    position_of_vertex.pop(origin[step], None)
                del walk[first_visit:]
                position_of_vertex[origin[half_edge]] = first_visit
            walk.append(half_edge)
            half_edge = int(arrangement.next_half_edge[half_edge])
            while half_edge not in boundary:
                half_edge = int(arrangement.next_half_edge[twin_of(half_edge)])
        if walk:
            loops.append(walk)
    return sorted(loops, key=lambda loop: -arrangement.swept_area[loop].sum())


def ring_of_loop(
    arrangement: PlanarArrangement, loop: Sequence[int], layers: Sequence[str]
) -> Ring:
    """Return a loop of half-edges as strokes with exact curves. Edge e is on the layer layers[e].

    The ring starts with the curve that comes first in the file, and runs in its direction.
    Consecutive edges of one curve and one layer become one stroke again.
    """
    first = min(range(len(loop)), key=lambda k: edge_of(loop[k]))
    walk = [*loop[first:], *loop[:first]]
    runs_backwards = is_backward(walk[0]) and twin_of(walk[0]) not in walk
    if runs_backwards:
        walk = [twin_of(half_edge) for half_edge in (walk[0], *reversed(walk[1:]))]

    def continues(previous: int, half_edge: int) -> bool:
        return (
            arrangement.t[half_edge] == arrangement.t[twin_of(previous)]
            and is_backward(half_edge) == is_backward(previous)
            and arrangement.edge_curve[edge_of(half_edge)]
            == arrangement.edge_curve[edge_of(previous)]
            and layers[edge_of(half_edge)] == layers[edge_of(previous)]
        )

    runs = [[walk[0]]]
    for half_edge in walk[1:]:
        if continues(runs[-1][-1], half_edge):
            runs[-1].append(half_edge)
        else:
            runs.append([half_edge])
    return [
        Stroke(curve_along(arrangement, run[0], run[-1]), layers[edge_of(run[0])]) for run in runs
    ]


def curve_along(arrangement: PlanarArrangement, first: int, last: int) -> Curve:
    """Return the exact curve from the start of one half-edge to the end of a later one on it."""
    curve = arrangement.curves.members[arrangement.edge_curve[edge_of(first)]]
    t0, t1 = float(arrangement.t[first]), float(arrangement.t[twin_of(last)])
    start, end = arrangement.origin_point(first), arrangement.origin_point(twin_of(last))
    return curve_between_parameters(curve, t0, t1, start, end)
