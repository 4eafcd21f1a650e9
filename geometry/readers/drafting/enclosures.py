"""The enclosed areas of a drawing, once its annotation is left out."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress

import numpy as np
import shapely

from ductwise.geometry.curves import Line
from ductwise.geometry.outline import coordinates
from ductwise.geometry.readers.drafting.annotation import roles_of
from ductwise.geometry.readers.planar.arrangement import Arrangement
from ductwise.geometry.readers.planar.chords import groups
from ductwise.geometry.readers.planar.gaps import Gap, as_typed, layer_ranks, mend
from ductwise.geometry.readers.sketch import Ring, Sketch, Stroke

# The turn of a chord in an outline that is drawn, and in one whose walls almost touch.
DRAWN_TURN, FINE_TURN = 0.1, 0.004


def _is_one_line(ring: Ring) -> bool:
    ends = {z for curve, *_ in ring[:4] for z in (curve.start, curve.end)}
    return len(ring) < 4 and len(ends) < 3 and all(isinstance(curve, Line) for curve, *_ in ring)


class Cells:
    """Cell 0 is the outside. Arrays are indexed by stroke, edge, half-edge or cell, as they say."""

    def __init__(
        self, sketch: Sketch, picks: Sequence[complex] = (), hosts: Sequence[Gap] = ()
    ) -> None:
        self.sketch = sketch
        # Some programs close every path, even a single line.
        flat = [sketch.is_picture and _is_one_line(ring) for ring in sketch.rings]
        rings = [ring for ring, is_flat in zip(sketch.rings, flat, strict=True) if not is_flat]
        loose = [
            *sketch.loose,
            *(stroke for ring in compress(sketch.rings, flat) for stroke in ring),
        ]
        mended = mend(rings, loose, hosts)
        self.mended = mended = mended if sketch.is_picture or loose else as_typed(mended)
        self.layout = layout = Arrangement(mended.curves, mended.tolerance)
        self.roles = roles = roles_of(mended, layout, sketch.is_picture, picks)
        self.counted = ~(roles.hatching | roles.marks)
        """For each stroke, whether it is no annotation."""
        self.retraced = self._retraced()
        """For each edge, whether a ring only runs along it and back, as a fin or a cut line."""
        drawn = layout.edges_of(self.counted) & ~self.retraced
        self.of_face = layout.merged(drawn)
        self.left = self.of_face[layout.face]
        """For each half-edge, the cell on its left."""
        self.sides = self.left.reshape(-1, 2)
        self.walls = self.sides[:, 0] != self.sides[:, 1]
        self.count = int(self.of_face.max()) + 1
        self.area, self.perimeter = (
            np.bincount(self.left, values * self.walls.repeat(2), self.count)
            for values in (layout.swept, layout.length.repeat(2))
        )
        self._nest()

    def _retraced(self) -> np.ndarray:
        stroke, half = self.layout.uses
        counted = self.counted[stroke]
        ring, half = self.mended.ring[stroke[counted]], half[counted]
        edges = len(self.layout.owner)
        keys, pair = np.unique((ring + 1) * np.int64(edges) + half // 2, return_inverse=True)
        remains = (np.bincount(pair, 1 - 2 * (half % 2)) != 0) | (keys < edges)
        return (np.bincount(keys % edges, remains, edges) == 0) & np.isin(
            range(edges), keys % edges
        )

    def _nest(self) -> None:
        """A figure is a connected set of walls: it has cells of its own, and lies in another."""
        layout, halves = self.layout, np.flatnonzero(self.walls.repeat(2))
        ends = layout.tail.reshape(-1, 2)
        self.figure = groups(len(layout.nodes), *ends[self.walls].T)[ends[:, 0]]
        """For each edge that is a wall, its figure."""
        keys = self.figure[halves // 2] * np.int64(self.count) + self.left[halves]
        keys, pair = np.unique(keys, return_inverse=True)
        swept = np.bincount(pair, layout.swept[halves])
        figure, cell = np.divmod(keys, self.count)
        order = np.lexsort((swept, figure))
        outer = order[np.unique(figure[order], return_index=True)[1]]
        self.gross_area = dict(zip(figure[outer].tolist(), -swept[outer], strict=True))
        self.surrounding = dict(zip(figure[outer].tolist(), cell[outer].tolist(), strict=True))
        self.islands: dict[int, list[int]] = {}
        """For a cell, the figures that lie in it."""
        for island, around in self.surrounding.items():
            self.islands.setdefault(around, []).append(island)
        self.figure_of = np.full(self.count, -1)
        self.figure_of[np.delete(cell, outer)] = np.delete(figure, outer)

    def at(self, points: Sequence[complex]) -> np.ndarray:
        """The cells round points. One that is exactly on a centre line is stepped off it."""
        spots = np.array(points, complex)
        step = np.maximum(0.1 * self.mended.tolerance.min(), 1e-14 * abs(spots))
        return self.of_face[self.layout.locate(spots + step * np.exp(1j))]

    @cached_property
    def _halves_by_cell(self) -> list[np.ndarray]:
        order = np.argsort(self.left, kind="stable")
        return np.split(order, np.searchsorted(self.left[order], range(1, self.count)))

    def halves(self, cells: Sequence[int]) -> np.ndarray:
        """Every half-edge that has one of these cells on its left."""
        return np.sort(np.concatenate([self._halves_by_cell[cell] for cell in cells]))

    def boundary(self, cells: Sequence[int]) -> np.ndarray:
        halves = self.halves(cells)
        return halves[~np.isin(self.left[halves ^ 1], cells)]

    @cached_property
    def fins(self) -> np.ndarray:
        """For each edge, whether it is retraced and leads from a wall to a free end."""
        return self.layout.dangling(self.walls | self.retraced) & self.retraced

    def rings(self, cells: Sequence[int]) -> list[Ring]:
        """The exact outline of these cells together, and then its holes in the file's order."""
        halves = self.halves(cells)
        halves = np.union1d(self.boundary(cells), halves[self.fins[halves // 2]])
        outer, *holes = self.layout.loops(halves)
        return [
            [Stroke(*edge) for edge in self.layout.exact(loop, self.layers)]
            for loop in (outer, *sorted(holes, key=min))
        ]

    @cached_property
    def layers(self) -> list[str]:
        """For each edge, the layer that names it."""
        strokes, (stroke, half) = self.mended.strokes, self.layout.uses
        rank = layer_ranks(strokes)
        ranks = np.array([rank[each.layer] for each in strokes]) - ~self.counted * 2.0
        order = np.lexsort((-ranks[stroke], half // 2))
        best = stroke[order][np.unique(half[order] // 2, return_index=True)[1]]
        return [strokes[k].layer for k in best.tolist()]

    def layers_of(self, halves: np.ndarray) -> list[str]:
        return sorted({self.layers[edge] for edge in (halves // 2).tolist()} - {""})

    def strokes_along(self, halves: np.ndarray) -> np.ndarray:
        stroke, half = self.layout.uses
        return np.unique(stroke[np.isin(half // 2, halves // 2) & self.counted[stroke]])

    def polygon(self, cells: Sequence[int]) -> shapely.Polygon:
        """The area as chords: to draw it, and to find a point in it."""
        loops = [np.array(loop) for loop in self.layout.loops(self.boundary(cells))]
        for turn in (DRAWN_TURN, FINE_TURN):
            chords = self.layout.traced(np.concatenate(loops), turn=turn)
            ring = np.repeat(range(len(loops)), list(map(len, loops)))[chords.item]
            times = np.where(np.bincount(ring)[ring] < 3, 4, 1)  # Shapely needs three points
            xy = coordinates(chords.a).repeat(times, axis=0)
            shell, *holes = shapely.linearrings(xy, indices=ring.repeat(times))
            polygon = shapely.polygons(shell, holes or None)
            if polygon.is_valid or len(xy) > 20_000:
                break
        return polygon

    def point_in(self, cell: int, polygon: shapely.Polygon | None = None) -> complex:
        """A point well inside the cell, with few digits."""
        polygon = self.polygon([cell]) if polygon is None else polygon
        if not polygon.is_valid:
            polygon = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        if polygon.is_empty:
            return complex(self.layout.nodes[self.layout.tail[self.boundary([cell])[0]]])
        spots = [polygon.centroid, polygon.point_on_surface()]
        clearances = [polygon.contains(p) * polygon.boundary.distance(p) for p in spots]
        best = int(clearances[0] < 0.5 * clearances[1])
        digits = 1 - int(np.floor(np.log10(max(clearances[best], 1e-300))))
        return complex(round(spots[best].x, digits) + 0.0, round(spots[best].y, digits) + 0.0)
