"""The coarse mesh: Delaunay refinement (Ruppert, 1995) that lets elements stretch along gaps."""

import cmath
import math
from collections.abc import Iterable
from heapq import heappop, heappush

from fem.corners import Corners
from fem.triangulation import Side, Triangle, Triangulation
from geometry.section import Section

MIN_SINE = math.sin(math.radians(24))
CAP_COSINE = math.cos(math.radians(112))
# A gap-spanning element may be this many times as long as its distance from the nearest corner.
STRETCH = 2.0
# Bending a wall may change the sine of an angle, and so the Jacobian, by this factor.
DISTORTION = 2.0
SHORTEST = 1e-9


class CoarseMesh(Triangulation):
    """Well-shaped triangles, none larger than `max_area`, with at most `max_points` vertices."""

    def __init__(
        self, section: Section, corners: Corners, max_area: float, max_points: int
    ) -> None:
        super().__init__(section)
        self.max_area, self.max_points = max_area, max_points
        self._cornered = corners.at_ends
        self.improve()

    def subdivide(self, triangles: Iterable[Triangle]) -> None:
        for a, b, c in triangles:
            if self.apex.get((a, b)) == c and len(self.points) < self.max_points:
                self._break_up((a, b, c))
        self.improve()

    def improve(self) -> None:
        """Mend the new triangles, the largest first, which keeps the cavities small."""
        queue: list[tuple[float, Triangle, Side | None, float]] = []
        points = self.points
        while len(points) < self.max_points:
            for triangle in self.fresh:
                if self.apex.get(triangle[:2]) == triangle[2] and (flaw := self._flaw(triangle)):
                    heappush(queue, (-flaw[0], triangle, flaw[1], flaw[2]))
            self.fresh.clear()
            if not queue:
                return
            _, triangle, wall, fraction = heappop(queue)
            if self.apex.get(triangle[:2]) != triangle[2]:
                continue
            count = len(points)
            if wall is None:
                self._break_up(triangle)
            elif wall in self.walls:
                self.split_wall(wall, fraction)
            if len(points) > count:
                self.fresh.append(triangle)

    def _break_up(self, triangle: Triangle) -> None:
        a, b, c = (self.points[vertex] for vertex in triangle)
        u, v = b - a, c - a
        twice_area = (u.conjugate() * v).imag
        if twice_area > 0:
            centre = a + (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2j * twice_area)
            if wall := self.insert(centre, triangle):
                self.split_wall(wall)

    def _flaw(self, triangle: Triangle) -> tuple[float, Side | None, float] | None:
        """None for a good triangle; else its size, and the wall to split and where, if any."""
        a, b, c = triangle
        points, walls = self.points, self.walls
        ab, bc, ca = points[b] - points[a], points[c] - points[b], points[a] - points[c]
        short, middle, long = sorted((abs(ab), abs(bc), abs(ca)))
        if long < SHORTEST:
            return None
        twice_area = (ab.conjugate() * bc).imag
        curved = None
        wall_count = 0
        for side, along, after, before in (
            ((a, b), ab, bc, ca),
            ((b, c), bc, ca, ab),
            ((c, a), ca, ab, bc),
        ):
            if piece := walls.get(side):
                view = -after.conjugate() * before
                if view.real < CAP_COSINE * abs(view):
                    # Cutting under the apex leaves right angles, however thin the gap is.
                    return long, side, (-before / along).real
                if piece.curved and (curved is None or abs(along) > curved[0]):
                    curved = abs(along), side
                wall_count += abs(along) > short
        if twice_area > 2 * self.max_area:
            return long, None, 0.5
        if twice_area < MIN_SINE * middle * long and short > SHORTEST:
            is_tip = wall_count == 2
            square = long**2 - middle**2 - short**2 < short * middle
            if not (is_tip or (wall_count and square and self._clear_of_corners(triangle, long))):
                return long, None, 0.5
        if curved and self._distorted(triangle):
            return long, curved[1], 0.5
        return None

    def _clear_of_corners(self, triangle: Triangle, length: float) -> bool:
        for vertex in triangle:
            if vertex not in self.following:
                return False
            edge = self.walls[vertex, self.following[vertex]].edge
            for corner in self._cornered[edge]:
                if STRETCH * abs(self.points[vertex] - corner) < length:
                    return False
        return True

    def _distorted(self, triangle: Triangle) -> bool:
        a, b, c = triangle
        for before, vertex, after in ((c, a, b), (a, b, c), (b, c, a)):
            incoming, outgoing = self.walls.get((before, vertex)), self.walls.get((vertex, after))
            if incoming and outgoing and vertex in self.horns:
                continue
            into = self.points[vertex] - self.points[before]
            out = self.points[after] - self.points[vertex]
            straight = math.sin(cmath.phase(out * into.conjugate()))
            into, out = (
                incoming.arriving if incoming else into,
                outgoing.leaving if outgoing else out,
            )
            bent = math.sin(cmath.phase(out * into.conjugate()))
            if not straight / DISTORTION <= bent <= straight * DISTORTION:
                return True
        return False
