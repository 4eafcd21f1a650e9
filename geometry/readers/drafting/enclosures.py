"""The areas that a drawing encloses once its annotation is left out."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ductwise.geometry.curves import Line
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.annotation import classify_strokes
from ductwise.geometry.readers.planar.arrangement import PlanarArrangement
from ductwise.geometry.readers.planar.gap_closing import RELATIVE_PRECISION, OutlineGap
from ductwise.geometry.readers.planar.gaps import (
    JoinedStrokes,
    join_strokes,
    layer_priorities,
    with_exact_coordinates,
)
from ductwise.geometry.readers.planar.graphs import least_per_label
from ductwise.geometry.readers.planar.half_edges import (
    FORWARD_HALVES,
    edge_of,
    is_backward,
    twin_of,
)
from ductwise.geometry.readers.planar.loops import boundary_loops, ring_of_loop
from ductwise.geometry.readers.sketch import Ring, Sketch

# The number of the unbounded cell round the drawing.
OUTSIDE = 0
# A curve that turns by this angle along each chord, in radians, looks smooth in a picture.
DISPLAY_TURN = 0.1
# Where walls almost touch, such chords may cross. These finer ones are then tried, unless the
# polygon already has too many points.
_FINE_TURN = 0.004
_MOST_POINTS_TO_REFINE = 20_000
# A point is stepped off an edge by this fraction of the tolerance, in a direction of 1 radian,
# along which drawings have no lines.
_NUDGE = 0.1
_NUDGE_DIRECTION = np.exp(1j)
# Annotation ranks below every wall in naming an edge, as the layers' priorities are at most 1.
_ANNOTATION_PENALTY = 2.0


class DrawingCells:
    """The cells of a drawing: the faces of its arrangement, merged across all that is no wall.

    A *wall* is an edge with different cells on its two sides. A *figure* is a connected set of
    walls: it encloses cells of its own, and lies in a cell of another figure or in `OUTSIDE`.
    `picks` are the user's points in the fluid, and `allowed_gaps` go to `join_strokes`.
    """

    def __init__(
        self, sketch: Sketch, picks: Sequence[complex] = (), allowed_gaps: Sequence[OutlineGap] = ()
    ) -> None:
        self.sketch = sketch
        self.joined = _joined_strokes(sketch, allowed_gaps)
        arrangement = PlanarArrangement(self.joined.curves, self.joined.tolerance)
        self.arrangement = arrangement
        self.roles = classify_strokes(self.joined, arrangement, sketch.is_picture, picks)
        self.is_part_stroke = ~(self.roles.hatching | self.roles.marks)
        """For each stroke, whether it draws the part, and is no annotation."""
        self.is_retraced = self._retraced_edges()
        """For each edge, whether rings only run along it and back, as on a fin or a cut line."""
        separates = arrangement.edges_of(self.is_part_stroke) & ~self.is_retraced
        self._cell_of_face = arrangement.merge_faces(separates)
        self.count = int(self._cell_of_face.max()) + 1
        self.left_cell = self._cell_of_face[arrangement.face]
        """For each half-edge, the cell on its left."""
        self.sides = self.left_cell.reshape(-1, 2)
        """For each edge, the cells on its two sides, (edges, 2)."""
        self.is_wall = self.sides[:, 0] != self.sides[:, 1]
        """The mask of the edges that are walls."""
        self.area = self._sum_over_walls(arrangement.swept_area)
        """For each cell, its area without its holes. That of the outside is negative."""
        self.perimeter = self._sum_over_walls(arrangement.length.repeat(2))
        self.figure_of_edge = arrangement.vertex_components(self.is_wall)[
            arrangement.origin[FORWARD_HALVES]
        ]
        """For each edge that is a wall, its figure."""
        self.figure_of_cell = np.full(self.count, -1)
        """For each cell, the figure that goes round it; -1 for the outside."""
        self.figure_area: dict[int, float] = {}
        """For each figure, the whole area within its outermost walls."""
        self.figures_in: dict[int, list[int]] = {}
        """For each cell that has holes, the figures that lie in it."""
        self._nest_figures()

    def _retraced_edges(self) -> np.ndarray:
        stroke, half_edge = self.arrangement.uses
        is_part_use = self.is_part_stroke[stroke]
        ring = self.joined.ring[stroke[is_part_use]]
        half_edge = half_edge[is_part_use]
        edge_count = self.arrangement.edge_count
        # A ring and an edge are packed into one key. Loose strokes have the ring -1.
        keys = (ring + 1) * np.int64(edge_count) + edge_of(half_edge)
        keys, key_index = np.unique(keys, return_inverse=True)
        edge = keys % edge_count
        net_passes = np.bincount(key_index, np.where(is_backward(half_edge), -1, 1))
        is_loose = keys < edge_count
        does_not_cancel = np.bincount(edge, (net_passes != 0) | is_loose, edge_count) > 0
        return np.isin(range(edge_count), edge) & ~does_not_cancel

    def _sum_over_walls(self, of_half_edge: np.ndarray) -> np.ndarray:
        """Return, for each cell, the sum of a value over the half-edges of its walls."""
        values = np.where(self.is_wall.repeat(2), of_half_edge, 0)
        return np.bincount(self.left_cell, values, self.count)

    def _nest_figures(self) -> None:
        """Find the cell that each figure lies in: the one that it borders clockwise."""
        half_edges = np.flatnonzero(self.is_wall.repeat(2))
        # A figure and a cell that it borders are packed into one key.
        keys = self.figure_of_edge[edge_of(half_edges)] * np.int64(self.count)
        keys, key_index = np.unique(keys + self.left_cell[half_edges], return_inverse=True)
        figures, cells = np.divmod(keys, self.count)
        signed_area = np.bincount(key_index, self.arrangement.swept_area[half_edges])
        outer = least_per_label(signed_area, figures)
        surroundings = zip(
            figures[outer].tolist(), cells[outer].tolist(), -signed_area[outer], strict=True
        )
        for figure, cell, area in surroundings:
            self.figure_area[figure] = area
            self.figures_in.setdefault(cell, []).append(figure)
        self.figure_of_cell[np.delete(cells, outer)] = np.delete(figures, outer)

    def locate(self, points: Sequence[complex]) -> np.ndarray:
        """Return the cell that each point is in, also for one exactly on a centre line."""
        z = np.array(points, complex)
        step = np.maximum(_NUDGE * self.joined.tolerance.min(), RELATIVE_PRECISION * abs(z))
        return self._cell_of_face[self.arrangement.locate(z + step * _NUDGE_DIRECTION)]

    @cached_property
    def _half_edges_by_cell(self) -> list[np.ndarray]:
        order = np.argsort(self.left_cell, kind="stable")
        return np.split(order, np.searchsorted(self.left_cell[order], range(1, self.count)))

    def half_edges_in(self, cells: Sequence[int]) -> np.ndarray:
        """Return every half-edge, wall or not, that has one of these cells on its left."""
        return np.sort(np.concatenate([self._half_edges_by_cell[cell] for cell in cells]))

    def boundary(self, cells: Sequence[int]) -> np.ndarray:
        """Return the half-edges with one of these cells on their left, and none on their right."""
        half_edges = self.half_edges_in(cells)
        return half_edges[~np.isin(self.left_cell[twin_of(half_edges)], cells)]

    @cached_property
    def is_fin(self) -> np.ndarray:
        """The mask of the retraced edges that lead to a free end: fins of no thickness."""
        return self.arrangement.dangling(self.is_wall | self.is_retraced) & self.is_retraced

    def rings(self, cells: Sequence[int]) -> list[Ring]:
        """Return the exact outline of the cells' union, and then its holes in the file's order."""
        half_edges = self.half_edges_in(cells)
        with_fins = np.union1d(self.boundary(cells), half_edges[self.is_fin[edge_of(half_edges)]])
        outline, *holes = boundary_loops(self.arrangement, with_fins)
        return [
            ring_of_loop(self.arrangement, loop, self.edge_layers)
            for loop in (outline, *sorted(holes, key=min))
        ]

    @cached_property
    def edge_layers(self) -> list[str]:
        """For each edge, the layer of highest priority among the strokes along it."""
        strokes = self.joined.strokes
        stroke, half_edge = self.arrangement.uses
        of_layer = layer_priorities(strokes)
        # Annotation names an edge only where no stroke of the part runs along it.
        penalty = np.where(self.is_part_stroke, 0, _ANNOTATION_PENALTY)
        priority = np.array([of_layer[each.layer] for each in strokes]) - penalty
        best_use_of_edge = least_per_label(-priority[stroke], labels=edge_of(half_edge))
        return [strokes[k].layer for k in stroke[best_use_of_edge].tolist()]

    def layers_along(self, half_edges: np.ndarray) -> list[str]:
        """Return the distinct names of the half-edges' layers, sorted."""
        return sorted({self.edge_layers[edge] for edge in edge_of(half_edges).tolist()} - {""})

    def strokes_along(self, half_edges: np.ndarray) -> np.ndarray:
        """Return the strokes, other than annotation, that run along any of the half-edges."""
        stroke, used = self.arrangement.uses
        return np.unique(
            stroke[np.isin(edge_of(used), edge_of(half_edges)) & self.is_part_stroke[stroke]]
        )

    def polygon(self, cells: Sequence[int]) -> shapely.Polygon:
        """Return the cells' union as a polygon of chords, to draw it or to find a point in it."""
        loops = boundary_loops(self.arrangement, self.boundary(cells))
        for turn in (DISPLAY_TURN, _FINE_TURN):
            chords = self.arrangement.chords_along(np.concatenate(loops), turn)
            ring = np.repeat(range(len(loops)), list(map(len, loops)))[chords.part]
            # Shapely takes no ring of fewer than three points, so those are repeated.
            repeats = np.where(np.bincount(ring)[ring] < 3, 4, 1)
            xy = coordinates(chords.start).repeat(repeats, axis=0)
            shell, *holes = shapely.linearrings(xy, indices=ring.repeat(repeats))
            polygon = shapely.polygons(shell, holes or None)
            if polygon.is_valid or len(xy) > _MOST_POINTS_TO_REFINE:
                break
        return polygon

    def point_in(self, cell: int, polygon: shapely.Polygon | None = None) -> complex:
        """Return a point well inside the cell, rounded to few digits so that a user can type it.

        `polygon` is the cell's own, if the caller has it already.
        """
        if polygon is None:
            polygon = self.polygon([cell])
        if not polygon.is_valid:
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        if polygon.is_empty:
            return self.arrangement.origin_point(self.boundary([cell])[0])
        # The centroid is the more natural choice, unless it is outside or much closer to a wall.
        point, other = polygon.centroid, polygon.point_on_surface()
        if _clearance(polygon, point) < 0.5 * _clearance(polygon, other):
            point = other
        digits = 1 - int(np.floor(np.log10(max(_clearance(polygon, point), 1e-300))))
        return complex(round(point.x, digits) + 0.0, round(point.y, digits) + 0.0)


def _clearance(polygon: shapely.Polygon, point: shapely.Point) -> float:
    """Return the distance from a point to the polygon's boundary, or 0 if it is not inside."""
    return polygon.boundary.distance(point) if polygon.contains(point) else 0.0


def _joined_strokes(sketch: Sketch, allowed_gaps: Sequence[OutlineGap]) -> JoinedStrokes:
    rings = []
    loose = list(sketch.loose)
    for ring in sketch.rings:
        # Some programs close every path, even a single line.
        if sketch.is_picture and _is_one_line(ring):
            loose += ring
        else:
            rings.append(ring)
    joined = join_strokes(rings, loose, allowed_gaps)
    return joined if sketch.is_picture or loose else with_exact_coordinates(joined)


def _is_one_line(ring: Ring) -> bool:
    """Return whether a ring only goes along one straight line and back."""
    if len(ring) > 3:
        return False
    corners = {point for stroke in ring for point in (stroke.curve.start, stroke.curve.end)}
    return len(corners) < 3 and all(isinstance(stroke.curve, Line) for stroke in ring)
