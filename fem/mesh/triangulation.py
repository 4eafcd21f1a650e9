"""A constrained Delaunay triangulation that takes more points, inside or on its curved walls.

The CDT library makes the first triangulation. Its own refinement is not used: it lets points behind
a thin fin split the wall in front, so that a slit never ends, and it knows nothing of curves.
"""

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pythoncdt as cdt

from ductwise.geometry.curves import cross
from ductwise.geometry.outline import Piece, coordinates
from ductwise.geometry.section import Section

Side = tuple[int, int]
"""The numbers of the vertices at which a side starts and ends."""
Triangle = tuple[int, int, int]

# A new point may not see a wall under a wider angle than the one with this cosine (about 100°).
ENCROACHING_COSINE = -0.17
# A convex outline of no more vertices is filled sooner than CDT is set up.
FEW_VERTICES = 12


class Triangulation:
    """Anticlockwise triangles that fill a section. The outline's vertices keep their numbers."""

    def __init__(self, section: Section) -> None:
        outline = section.outline
        self.curves = [edge.curve for edge in section.edges]
        self.points = [piece.start for piece in outline.pieces]
        self.following = dict(enumerate(outline.following))
        """For each vertex on a wall, the next one along it."""
        self.previous = dict(enumerate(outline.previous))
        self.walls: dict[Side, Piece] = dict(
            zip(self.following.items(), outline.pieces, strict=True)
        )
        """The piece of the section's edge that each wall side stands for."""
        self.apex: dict[Side, int] = {}
        """The third vertex of the triangle to the left of each side."""
        self.sharp_tips = {vertex for vertex in self.following if outline.is_sharp_tip(vertex)}
        self.fresh: list[Triangle] = []
        """Triangles made since the caller last emptied this list."""
        if len(self.points) <= FEW_VERTICES and len(outline.loops) == 1 and self._turns_left():
            self._fill_convex(0, len(self.points) - 1)
            return
        # Any, as CDT's stubs do not know that arrays are buffers.
        first: Any = cdt.Triangulation(
            cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
        )
        first.insert_vertices(coordinates(outline.nudged))
        first.insert_edges(np.array(list(self.walls), dtype=np.uintc))
        first.erase_outer_triangles_and_holes()
        for a, b, c in first.triangles_array()["vertices"].tolist():
            self._add(a, b, c)

    def _turns_left(self) -> bool:
        """Tell whether the chords of a single loop make a convex polygon."""
        points = self.points
        turns = (
            cmath.phase((points[k] - points[k - 1]) * (points[k - 1] - points[k - 2]).conjugate())
            for k in range(len(points))
        )
        return all(-1e-12 < turn < math.pi - 1e-6 for turn in turns)

    def _fill_convex(self, first: int, last: int) -> None:
        """Triangulate the convex polygon of the vertices from `first` to `last`.

        The Delaunay triangle on a side reaches to the vertex that sees it under the widest angle.
        """
        if last - first < 2:
            return
        points = self.points
        a, b = points[first], points[last]
        middle = max(
            range(first + 1, last),
            key=lambda k: abs(cmath.phase((a - points[k]) / (b - points[k]))),
        )
        self._add(first, middle, last)
        self._fill_convex(first, middle)
        self._fill_convex(middle, last)

    def triangles(self) -> Iterator[Triangle]:
        return ((a, b, c) for (a, b), c in self.apex.items() if a < b and a < c)

    def insert(self, point: complex, triangle: Triangle) -> Side | None:
        """Add a point within this triangle's circumcircle, or return the wall in the way."""
        a, b, c = triangle
        removed, boundary = self._cavity(point, [triangle], [(a, b), (b, c), (c, a)])
        points = self.points
        for side in boundary:
            if side in self.walls:
                subtended = (points[side[0]] - point).conjugate() * (points[side[1]] - point)
                if subtended.imag <= 0 or subtended.real < ENCROACHING_COSINE * abs(subtended):
                    return side
        # The counts agree only if the cavity is a simple polygon with no vertex inside.
        if len(boundary) == len(removed) + 2:
            self._fill(point, removed, boundary)
        return None

    def split_wall(self, side: Side, fraction: float = 0.5) -> bool:
        """Add a point on the true curve at this fraction of a wall, and return whether that worked.

        The two legs of a sharp tip are cut at the same distance from it, or their chords could
        cross.
        """
        a, b = side
        if a not in self.sharp_tips and b not in self.sharp_tips:
            if self._split(side, fraction):
                return True
            # A wall that bulges inward can reach past the chord of one that bulges outward.
            facing = filter(self._bulges_outward, self._sides_under_bulge(side))
            if self._bulges_outward(side) or not any(map(self.split_wall, facing)):
                return False
            return side not in self.walls or self.split_wall(side, fraction)
        tip = a if a in self.sharp_tips else b
        reach = abs(self.points[b] - self.points[a]) * (fraction if tip == a else 1 - fraction)
        legs = [(tip, self.following[tip]), (self.previous[tip], tip)]
        # A leg that bulges towards the other can only be cut after that one has made room.
        done = False
        for leg in [*legs, legs[0]]:
            piece = self.walls.get(leg)
            if piece and reach < 0.99 * abs(piece.end - piece.start):
                ends = (piece.t0, piece.t1) if leg[0] == tip else (piece.t1, piece.t0)
                t = self.curves[piece.edge].parameter_at_distance(reach, *ends)
                done |= self.split_wall_at(leg, t)
        return done

    def _sides_under_bulge(self, side: Side) -> list[Side]:
        """Return the other sides of the triangles between a wall's chord and its curve's middle."""
        piece, points = self.walls[side], self.points
        middle = complex(self.curves[piece.edge].at((piece.t0 + piece.t1) / 2))
        sides: list[Side] = []
        while side in self.apex and len(sides) < 100:
            a, b = side
            c = self.apex[side]
            sides += [(b, c), (c, a)]
            beyond = [
                (v, u)
                for u, v in sides[-2:]
                if cross(points[v] - points[u], middle - points[u]) < 0
            ]
            if not beyond:
                break
            side = beyond[0]
        return sides

    def _bulges_outward(self, side: Side) -> bool:
        """Tell whether a side is a wall whose curve lies outside its chord, away from the fluid."""
        piece = self.walls.get(side)
        return piece is not None and (piece.arriving * piece.leaving.conjugate()).imag > 1e-20

    def _split(self, side: Side, fraction: float) -> bool:
        """Split one wall at this fraction of its length, and return whether there was room."""
        piece = self.walls[side]
        if fraction == 0.5 or not piece.curved:
            return self.split_wall_at(side, piece.t0 + fraction * (piece.t1 - piece.t0))
        reach = fraction * abs(piece.end - piece.start)
        curve = self.curves[piece.edge]
        return self.split_wall_at(side, curve.parameter_at_distance(reach, piece.t0, piece.t1))

    def split_wall_at(self, side: Side, t: float) -> bool:
        """Add the point at the curve's parameter t. Return False if there is no room for it."""
        a, b = side
        c = self.apex[side]
        piece = self.walls[side]
        first, second = piece.halves(self.curves[piece.edge], t)
        point = first.end
        outside = ((piece.end - piece.start).conjugate() * (point - piece.start)).imag < 0
        if piece.curved and outside and not self._in_circle(a, b, c, point):
            # A new triangle on the outside of the chord is all it takes.
            removed: list[Triangle] = []
            boundary = [(b, a)]
        else:
            removed, boundary = self._cavity(point, [(a, b, c)], [(b, c), (c, a)])
        if len(boundary) != len(removed) + 1 or not self._fill(point, removed, boundary):
            return False
        middle = len(self.points) - 1
        del self.walls[side]
        self.walls[a, middle], self.walls[middle, b] = first, second
        self.following[a] = self.previous[b] = middle
        self.following[middle], self.previous[middle] = b, a
        return True

    def _cavity(
        self, point: complex, removed: list[Triangle], pending: list[Side]
    ) -> tuple[list[Triangle], list[Side]]:
        """Grow `removed` by the neighbours whose circumcircles hold the point (Bowyer, Watson).

        The search starts across the `pending` sides. Return the triangles, and the sides that bound
        them.
        """
        boundary = []
        crossed: set[Side] = set()
        while pending:
            a, b = side = pending.pop()
            c = self.apex.get((b, a))
            if c is None or side in crossed or not self._in_circle(b, a, c, point):
                boundary.append(side)
            else:
                crossed.add(side)
                removed.append((b, a, c))
                pending += [(a, c), (c, b)]
        return removed, boundary

    def _in_circle(self, a: int, b: int, c: int, point: complex) -> bool:
        """Tell whether a point lies inside the circumcircle of the anticlockwise a, b, c."""
        za, zb, zc = self.points[a], self.points[b], self.points[c]
        return ((point - za) * (zc - zb) * ((point - zb) * (zc - za)).conjugate()).imag < 0

    def _fill(self, point: complex, removed: list[Triangle], boundary: list[Side]) -> bool:
        """Replace the `removed` triangles by those from the point to each side of their boundary.

        Return False, and change nothing, if a triangle would come out flat or inverted.
        """
        points, apex = self.points, self.apex
        for a, b in boundary:
            subtended = (points[a] - point).conjugate() * (points[b] - point)
            if subtended.imag <= 1e-13 * abs(subtended):
                return False
        for a, b, c in removed:
            del apex[a, b], apex[b, c], apex[c, a]
        points.append(point)
        for a, b in boundary:
            self._add(a, b, len(points) - 1)
        return True

    def _add(self, a: int, b: int, c: int) -> None:
        apex = self.apex
        apex[a, b], apex[b, c], apex[c, a] = c, a, b
        self.fresh.append((a, b, c))
