"""Cutting coarse triangles into geometric layers toward corners.

A spoke is a side that leads away from a corner or a wall, and the layers are cut across the spokes.
A corner's fan is the triangles that meet there. A tip is one of its last, smallest elements.
"""

import cmath
import math
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np

from ductwise.fem.arrays import Indices, distinct
from ductwise.fem.mesh.blending import Blending
from ductwise.fem.mesh.mesh import Mesh
from ductwise.fem.mesh.triangulation import Side, Triangle, Triangulation

# In radians: the widest angle of a triangle at a corner with up to two layers, and with more.
WIDEST_WITH_FEW_LAYERS = 1.65
WIDEST_WITH_MANY_LAYERS = 1.4
# A tip may be this many times as large as asked, where that saves a cut.
LOOSE_FIT = 1.2
# A cut toward a tip leaves at most this fraction of the spoke.
GENTLEST_CUT = 0.45
# The strongest singularity, r^¼, leaves less than round-off in a tip of this size.
SMALLEST_TIP = 1e-28


class Grading:
    """A copy of a coarse mesh whose sides can be split; every part remembers its coarse parent."""

    def __init__(self, coarse: Triangulation) -> None:
        self.points = list(coarse.points)
        self._round_off: dict[int, complex] = {}
        """What rounding took from each new point. The last layers are finer than its last digit."""
        self.parents: list[Triangle] = list(coarse.triangles())
        self.walls = {side: piece.edge for side, piece in coarse.walls.items()}
        """The edge of the section that each wall side lies on."""
        self.following = dict(coarse.following)
        self.left: dict[Side, tuple[int, int]] = {}
        """The third vertex and the parent's number of the triangle to the left of each side."""
        for parent, (a, b, c) in enumerate(self.parents):
            self.add(a, b, c, parent)
        self._powers: dict[int, int] = {}
        self._wall_parents = {side: self.left[side][1] for side in coarse.walls}

    def split(self, a: int, b: int, fraction: float) -> int:
        """Split the side from a to b and its triangles at a fraction, and return the new vertex."""
        left, points, new = self.left, self.points, len(self.points)
        round_off = self._round_off.get(a, 0)
        step = (
            fraction * (points[b] - points[a] + (self._round_off.get(b, 0) - round_off)) + round_off
        )
        points.append(points[a] + step)
        self._round_off[new] = step - (points[new] - points[a])
        for u, v in ((a, b), (b, a)):
            if (entry := left.pop((u, v), None)) is None:
                continue
            c, parent = entry
            left[u, new] = left[new, v] = entry
            left[c, u] = left[v, c] = new, parent
            left[new, c], left[c, new] = (u, parent), (v, parent)
            if (u, v) in self.walls:
                self.walls[u, new] = self.walls[new, v] = self.walls.pop((u, v))
                self.following[u], self.following[new] = new, v
        return new

    def _spokes(self, corner: int) -> list[int]:
        """Return the far ends of the spokes at a corner, anticlockwise."""
        spokes = [self.following[corner]]
        while entry := self.left.get((corner, spokes[-1])):
            spokes.append(entry[0])
        return spokes

    def grade_corners(self, layers: dict[int, list[float]]) -> None:
        """Cut layers at each corner, given the size of each over that of the one outside it."""
        points = self.points
        for corner, ratios in layers.items():
            widest = WIDEST_WITH_MANY_LAYERS if len(ratios) > 2 else WIDEST_WITH_FEW_LAYERS
            self._narrow_fan(corner, widest)
        for corner, ratios in layers.items():
            tip = points[corner]
            # A diagonal ends on the far end of the spoke that is split later. That had better be
            # the shorter spoke, and no other corner, whose every layer it would add elements to.
            spokes = self._spokes(corner)
            spokes.sort(key=lambda end: (end not in layers, -abs(points[end] - tip)))
            size = abs(points[spokes[-1]] - tip)
            for ratio in ratios:
                size *= ratio
                if size < SMALLEST_TIP:
                    break
                spokes = [self.split(corner, end, ratio) for end in spokes]

    def map_corners(
        self, tips: dict[int, tuple[int, float]], steepest: float, widest: float
    ) -> None:
        """Make mapped tips (see `Mesh.powers`), given each corner's power and largest radius.

        Longer spokes are cut, each time to no less than the fraction `steepest` of their length.
        Tips that are wider than the angle `widest`, in radians, are halved.
        """
        points = self.points
        self._powers = {corner: power for corner, (power, _) in tips.items()}
        spokes = {corner: self._spokes(corner) for corner in tips}
        # A tip may touch only one corner, so short sides between two corners are halved, the
        # longest first. That may already make the tips small enough.
        joining = [
            (length, a, b)
            for a, ends in spokes.items()
            for b in ends
            if b in tips
            and a < b
            and (length := abs(points[b] - points[a])) < 2 * LOOSE_FIT * min(tips[a][1], tips[b][1])
        ]
        for _, a, b in sorted(joining, reverse=True):
            self.split(a, b, 0.5)
        for corner in tips:
            self._narrow_fan(corner, widest)
        for corner, (_, radius) in tips.items():
            tip = points[corner]
            radius = max(radius, SMALLEST_TIP)
            queue = [(-abs(points[end] - tip), end) for end in self._spokes(corner)]
            heapify(queue)
            while queue:
                key, end = heappop(queue)
                length = -key
                if length > LOOSE_FIT * radius:
                    needed = radius / length
                    cuts = math.ceil(math.log(needed * LOOSE_FIT, steepest))
                    ratio = min(max(needed ** (1 / cuts), steepest), GENTLEST_CUT)
                    heappush(queue, (-length * ratio, self.split(corner, end, ratio)))
                elif end in tips:
                    self.split(corner, end, 0.5)

    def _narrow_fan(self, corner: int, widest: float) -> None:
        """Bisect the triangles at a corner whose angle there exceeds `widest`.

        The far side of a wide triangle would pass close to the corner.
        """
        points = self.points
        for a, b in pairwise(self._spokes(corner)):
            u, v = points[a] - points[corner], points[b] - points[corner]
            if cmath.phase(v / u) > widest:
                self.split(a, b, abs(u) / (abs(u) + abs(v)))

    def grade_vertices(self, vertices: set[int]) -> None:
        """Cut one layer round each vertex, on a wall or not."""
        for _, a, b in self.leaving(vertices):
            self.split(a, b, 0.25)

    def leaving(self, vertices: set[int]) -> list[tuple[float, int, int]]:
        """Return (length, from, to) of the sides from these vertices to others, longest first."""
        sides = {
            (a, b) if a in vertices else (b, a)
            for a, b in self.left
            if (a in vertices) != (b in vertices)
        }
        return sorted(
            ((abs(self.points[b] - self.points[a]), a, b) for a, b in sides), reverse=True
        )

    def add(self, a: int, b: int, c: int, parent: int) -> None:
        """Add the anticlockwise triangle a, b, c, as a part of the coarse triangle `parent`."""
        left = self.left
        left[a, b], left[b, c], left[c, a] = (c, parent), (a, parent), (b, parent)

    def mesh(self, blending: Blending | None) -> Mesh:
        """Return the finished mesh, with the curved walls of `blending`."""
        powers, left = self._powers, self.left
        rows = [(a, b, c, parent) for (a, b), (c, parent) in left.items() if a < b and a < c]
        # The vertices go in ascending order, except that a tip has its corner first.
        for k, (a, b, c, parent) in enumerate(rows):
            if c < b:
                b, c = c, b
            if b in powers:
                a, b = b, a
            elif c in powers:
                a, b, c = c, a, b
            rows[k] = a, b, c, parent
        table, points = np.array(rows), np.array(self.points)
        triangles, parents = table[:, :3], table[:, 3]
        # A facet's key packs the numbers of its two vertices into one integer.
        first, second = triangles.take((0, 1, 0), axis=1), triangles.take((1, 2, 2), axis=1)
        keys = (np.minimum(first, second).astype(np.int64) << 32) + np.maximum(first, second)
        facet_keys = distinct(keys)
        facets = facet_keys.searchsorted(keys)
        wall_keys = [(a << 32) + b if a < b else (b << 32) + a for a, b in self.walls]
        edges = np.full(len(facet_keys), -1)
        edges[facet_keys.searchsorted(wall_keys)] = list(self.walls.values())
        vertices = points[triangles]
        spans = vertices[:, 1:] - vertices[:, :1]
        if self._round_off:
            round_off = np.array([self._round_off.get(vertex, 0j) for vertex in range(len(points))])
            spans += round_off[triangles[:, 1:]] - round_off[triangles[:, :1]]
        curved, curved_by = self._curved_elements(blending, parents)
        return Mesh(
            points=points,
            triangles=triangles,
            facets=facets,
            facet_count=len(facet_keys),
            vertices=vertices,
            spans=spans,
            facet_edges=edges[facets],
            parents=parents,
            blending=blending,
            curved=curved,
            curved_by=curved_by,
            powers=np.array([powers.get(row[0], 1) for row in rows]) if powers else None,
        )

    def _curved_elements(
        self, blending: Blending | None, parents: Indices
    ) -> tuple[Indices, Indices]:
        """Return the elements whose parents have curved walls, and those walls; see `Mesh`."""
        if not blending:
            return np.zeros(0, np.intp), np.zeros((0, 1), np.intp)
        table = np.full((len(self.parents), 3), -1)
        counts = [0] * len(self.parents)
        for wall, side in enumerate(blending.sides):
            parent = self._wall_parents[side]
            table[parent, counts[parent]] = wall
            counts[parent] += 1
        curved = (table[parents, 0] >= 0).nonzero()[0]
        return curved, table[parents[curved], : max(counts)]
