"""The planar arrangement of a set of curves: its vertices, edges and faces.

It is a half-edge structure (a doubly connected edge list), held in arrays. Each edge is two
half-edges: one runs with its curve, and its twin against it. Each has its face on its left,
and face 0 is the unbounded outside. Leaving edges out only merges faces, so whatever is later
found to be annotation, no curves need to be intersected again.
"""

import cmath
from functools import cached_property

import numpy as np
import shapely

from ductwise.geometry.curves import cross
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.planar.chords import (
    CHORD_TURN,
    Chords,
    CurveSet,
    overlapping_boxes,
    project_onto_segment,
)
from ductwise.geometry.readers.planar.graphs import (
    component_labels,
    dangling_links,
    first_occurrences,
    least_per_label,
)
from ductwise.geometry.readers.planar.half_edges import (
    BACKWARD_HALVES,
    FORWARD_HALVES,
    backward_half,
    edge_of,
    forward_half,
    twin_of,
)
from ductwise.geometry.readers.planar.noding import node_curves

# Edges that leave a vertex within this angle of each other, in radians, are ordered by their bend.
ALMOST_TANGENT = 0.05
# The direction of a curved half-edge is taken over this first fraction of it.
_HEADING_STEP = 1e-3
# Tangent edges are compared at this fraction of the distance to the nearest edge's middle.
_ORDERING_RADIUS = 0.9
# The golden section is a place along an edge at which no tidy drawing has anything else.
_GENERIC_FRACTION = 0.381966


class PlanarArrangement:
    """The subdivision of the plane by curves, which touch if they are within their `tolerance`.

    A *cycle* is a closed walk from each half-edge to the next. A bounded face has one anticlockwise
    cycle round it, and one clockwise cycle for each connected component that lies in it.
    """

    def __init__(self, curves: CurveSet, tolerance: np.ndarray) -> None:
        noded = node_curves(curves, tolerance)
        self.curves = curves
        self.vertices = noded.vertices
        """The point of each vertex."""
        self.edge_curve = noded.edge_curve
        """For each edge, the first curve that runs along it."""
        self.edge_count = len(self.edge_curve)
        self.origin = noded.origin
        """For each half-edge, the vertex at which it starts."""
        self.edge_ends = self.origin.reshape(-1, 2)
        """For each edge, the vertices at its ends, (edges, 2)."""
        self.t = noded.t
        """For each half-edge, the parameter of its edge's curve at which it starts."""
        self.uses = noded.uses
        self.chords = curves.chords(
            self.edge_curve, self.t[FORWARD_HALVES], self.t[BACKWARD_HALVES]
        )
        """The chords of all edges. A chord's `part` is its edge."""
        self.length = np.bincount(self.chords.part, abs(self.chords.end - self.chords.start))
        """For each edge, the length of its chords."""
        self.heading = self._headings()
        """For each half-edge, the angle in which it leaves its origin, in radians."""
        twins = twin_of(np.arange(len(self.origin)))
        self.next_half_edge = self._next_clockwise(self._ordering_angles())[twins]
        """For each half-edge, the one that follows it round its face."""
        self.component = self.vertex_components(np.ones(self.edge_count, bool))[
            self.origin[FORWARD_HALVES]
        ]
        """For each edge, the number of its connected component."""
        self.swept_area = self._swept_areas()
        """For each half-edge, its term of the signed area of any loop that it is in."""
        self._find_faces()
        self.face = self._face_of_cycle[self._cycle]
        """For each half-edge, the face on its left."""

    def _headings(self) -> np.ndarray:
        half_edges = np.arange(len(self.origin))
        curve = self.edge_curve[edge_of(half_edges)]
        ahead = self.t + _HEADING_STEP * (self.t[twin_of(half_edges)] - self.t)
        tangent = self.curves.at(curve, ahead) - self.curves.at(curve, self.t)
        chord = self.vertices[self.origin[twin_of(half_edges)]] - self.vertices[self.origin]
        return np.angle(np.where(self.curves.is_line[curve], chord, tangent))

    def _ordering_angles(self) -> np.ndarray:
        """Return angles that put the half-edges at each vertex in their order round it.

        The headings do so, except where edges are tangent. Edges do not cross, so at such a vertex
        the angles are taken at which they pass through a circle round it.
        """
        half_edges = np.arange(len(self.origin))
        curve = self.edge_curve[edge_of(half_edges)]
        is_curved = ~self.curves.is_line[curve]
        angle = self.heading.copy()
        neighbour = self._next_clockwise(angle)
        is_tangent = abs(np.angle(np.exp(1j * (angle - angle[neighbour])))) < ALMOST_TANGENT
        is_tangent &= is_curved | is_curved[neighbour]
        is_tangent &= np.bincount(self.origin)[self.origin] > 2

        doubtful = np.flatnonzero(np.isin(self.origin, self.origin[is_tangent]))
        t_middle = (self.t[doubtful] + self.t[twin_of(doubtful)]) / 2
        middle = self.curves.at(curve[doubtful], t_middle)
        distance = abs(middle - self.vertices[self.origin[doubtful]])
        radius = np.full(len(self.vertices), np.inf)
        np.minimum.at(radius, self.origin[doubtful], _ORDERING_RADIUS * distance)
        curved = is_curved[doubtful]
        for half_edge, t_limit in zip(doubtful[curved], t_middle[curved].tolist(), strict=True):
            exact = self.curves.members[curve[half_edge]]
            vertex = self.origin[half_edge]
            t_start = float(self.t[half_edge])
            t = exact.parameter_at_distance(float(radius[vertex]), t_start, t_limit)
            angle[half_edge] = cmath.phase(exact.at(t) - self.vertices[vertex])
        return angle

    def _next_clockwise(self, angle: np.ndarray) -> np.ndarray:
        """Return, for each half-edge, the next one clockwise that has the same origin."""
        order = np.lexsort((angle, self.origin))
        origins = self.origin[order]
        first = np.searchsorted(origins, origins)
        last = np.searchsorted(origins, origins, "right") - 1
        position = np.arange(len(order))
        clockwise = np.empty_like(order)
        clockwise[order] = order[np.where(position == first, last, position - 1)]
        return clockwise

    def _swept_areas(self) -> np.ndarray:
        # Each component is swept from its own vertex, so a small, distant one keeps its digits.
        _, first_edge, component = np.unique(self.component, return_index=True, return_inverse=True)
        centre = self.vertices[self.origin[forward_half(first_edge)]][component]
        swept = np.bincount(self.chords.part, self.chords.swept_areas(centre[self.chords.part]))
        return np.stack([swept, -swept], axis=1).ravel()

    def _find_faces(self) -> None:
        """Number the cycles, and assign each to a face.

        The cycle of least signed area in each component goes round its outside, and belongs to the
        face in which the component lies. Every other cycle encloses a face of its own.
        """
        half_edges = np.arange(len(self.origin))
        self._cycle = component_labels(len(half_edges), half_edges, self.next_half_edge)
        self._cycle_area = np.bincount(self._cycle, self.swept_area)
        cycle_count = len(self._cycle_area)
        first_edge = edge_of(first_occurrences(self._cycle))
        self._cycle_component = self.component[first_edge]
        outer = least_per_label(self._cycle_area, self._cycle_component)
        self._enclosing_cycles = np.setdiff1d(np.arange(cycle_count), outer)
        self.face_count = 1 + len(self._enclosing_cycles)
        self._face_of_cycle = np.zeros(cycle_count, int)
        self._face_of_cycle[self._enclosing_cycles] = np.arange(1, self.face_count)
        points = self.points_on(first_edge[outer], _GENERIC_FRACTION)
        self._face_of_cycle[outer] = self.locate(points, self._cycle_component[outer])

    def origin_point(self, half_edge: int) -> complex:
        return complex(self.vertices[self.origin[half_edge]])

    def points_on(self, edges: np.ndarray, fraction: float) -> np.ndarray:
        """Return the point at this fraction of each edge's range of parameters."""
        t0, t1 = self.t[forward_half(edges)], self.t[backward_half(edges)]
        return self.curves.at(self.edge_curve[edges], t0 + fraction * (t1 - t0))

    def chords_along(self, half_edges: np.ndarray, turn: float = CHORD_TURN) -> Chords:
        """Return chords that follow the half-edges, in their order and direction."""
        curve = self.edge_curve[edge_of(half_edges)]
        return self.curves.chords(curve, self.t[half_edges], self.t[twin_of(half_edges)], turn)

    @cached_property
    def _cycle_polygons(self) -> np.ndarray:
        """The Shapely polygon of the chords of each enclosing cycle."""
        next_half_edge = self.next_half_edge.tolist()
        walk = []
        for start in first_occurrences(self._cycle)[self._enclosing_cycles].tolist():
            walk.append(start)
            while next_half_edge[walk[-1]] != start:
                walk.append(next_half_edge[walk[-1]])
        chords = self.chords_along(np.array(walk, int))
        ring = np.searchsorted(self._enclosing_cycles, self._cycle[walk])[chords.part]
        # Each point is given twice, as Shapely takes no ring of two points.
        xy = coordinates(chords.start).repeat(2, axis=0)
        return shapely.polygons(shapely.linearrings(xy, indices=ring.repeat(2)))

    def locate(self, points: np.ndarray, own_component: np.ndarray | None = None) -> np.ndarray:
        """Return the face that each point is in: that of the smallest cycle round it.

        To find the face in which each component lies, give one point on each of them, and their
        numbers as `own_component`. A point then ignores the cycles of its own component.
        """
        faces = np.zeros(len(points), int)
        is_lone_component = own_component is not None and len(points) == 1
        if not len(self._enclosing_cycles) or is_lone_component:
            return faces
        if own_component is None:
            own_component = np.full(len(points), -1)
        point, cycle = self._cycles_round(points, own_component)
        is_valid = np.isin(cycle, self._enclosing_cycles)
        is_valid &= self._cycle_component[cycle] != own_component[point]
        point, cycle = point[is_valid], cycle[is_valid]
        by_area = np.argsort(self._cycle_area[cycle])
        smallest = by_area[first_occurrences(point[by_area])]
        faces[point[smallest]] = self._face_of_cycle[cycle[smallest]]
        return faces

    def _cycles_round(
        self, points: np.ndarray, own_component: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return index pairs of a point and a cycle whose exact curves go round it."""
        # A pair is packed into one number, point * cycle_count + cycle.
        cycle_count = len(self._cycle_area)
        polygons = self._cycle_polygons
        shapely.prepare(polygons)
        pairs = []
        point_tree = shapely.STRtree(shapely.points(coordinates(points)))
        for k, point in overlapping_boxes(point_tree, polygons):
            inside = shapely.contains_xy(polygons[k], points.real[point], points.imag[point])
            pairs.append(point[inside] * cycle_count + self._enclosing_cycles[k[inside]])
        # Between a chord and its curve, the polygons on both sides give the wrong answer. Listing
        # such a pair once more reverses it, as only those listed an odd number of times are kept.
        point, edge = self._between_chord_and_curve(points, own_component)
        for half_edge in (forward_half(edge), backward_half(edge)):
            pairs.append(point * cycle_count + self._cycle[half_edge])
        pair, times = np.unique(np.concatenate(pairs), return_counts=True)
        return np.divmod(pair[times % 2 == 1], cycle_count)

    def _between_chord_and_curve(
        self, points: np.ndarray, own_component: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return index pairs of a point and an edge, where it lies between the edge and a chord."""
        chords = self.chords
        point, chord = chords.near(points, 0)
        matters = self.component[chords.part[chord]] != own_component[point]
        matters &= chords.sag[chord] > 0
        point, chord = point[matters], chord[matters]
        a, b, z = chords.start[chord], chords.end[chord], points[point]
        fraction = project_onto_segment(z, a, b).fraction
        side_of_chord = cross(b - a, z - a)
        side_of_curve = cross(b - a, z - chords.nearest(z, chord))
        is_between = (side_of_chord * side_of_curve < 0) & (fraction > 0) & (fraction < 1)
        return point[is_between], chords.part[chord[is_between]]

    def edges_of(self, curves: np.ndarray) -> np.ndarray:
        """Return the mask of the edges along which any curve of the mask `curves` runs."""
        return (
            np.bincount(edge_of(self.uses.half_edge), curves[self.uses.curve], self.edge_count) > 0
        )

    def merge_faces(self, edges: np.ndarray) -> np.ndarray:
        """Return the new number of each face when only the edges of this mask are kept."""
        return component_labels(
            self.face_count, self.face[FORWARD_HALVES][~edges], self.face[BACKWARD_HALVES][~edges]
        )

    def vertex_components(self, edges: np.ndarray) -> np.ndarray:
        """Return each vertex's connected component when only the edges of this mask are kept."""
        return component_labels(len(self.vertices), *self.edge_ends[edges].T)

    def dangling(self, edges: np.ndarray) -> np.ndarray:
        """Return the mask of those of the mask `edges` that lead only to free ends."""
        return dangling_links(self.edge_ends, edges)
