"""The coarse mesh: Delaunay refinement (Ruppert, 1995) that lets elements stretch along gaps."""

import cmath
import math
from collections.abc import Container, Iterable
from heapq import heappop, heappush

from ductwise.fem.mesh.corners import Corners
from ductwise.fem.mesh.triangulation import Side, Triangle, Triangulation
from ductwise.geometry.outline import Piece
from ductwise.geometry.section import Section

# In degrees. Delaunay refinement ends in practice for angles up to about 30°.
MIN_ANGLE = 24.0
# A wall is split if the angle that faces it in its triangle is wider than this one.
CAP_COSINE = math.cos(math.radians(112))
# A gap-spanning element may be this many times as long as its distance from the nearest corner.
STRETCH = 2.0
# Blending a wall may change the sine of an angle, and so the Jacobian, by this factor.
DISTORTION = 2.0
# A gap-spanning element may be this many times the length over which the T mode varies.
MODE_LENGTHS = 3.0
# As a fraction of the section's size. Smaller triangles are left as they are.
SHORTEST = 1e-9


class CoarseMesh(Triangulation):
    """Well-shaped triangles, none larger than `max_area`, with at most `max_points` vertices.

    `min_angle` and `distortion` are explained at their defaults, `MIN_ANGLE` and `DISTORTION`.
    """

    def __init__(
        self,
        section: Section,
        corners: Corners,
        max_area: float,
        max_points: int,
        min_angle: float = MIN_ANGLE,
        distortion: float = DISTORTION,
    ) -> None:
        super().__init__(section)
        self.max_area, self.max_points = max_area, max_points
        self._min_sine = math.sin(math.radians(min_angle))
        self._distortion = distortion
        # A gap counts as wide from 3/8 of the hydraulic diameter.
        self._wide_gap = 1.5 * section.moments.area / section.moments.length
        self._is_curved = any(piece.curved for piece in self.walls.values())
        self._corners_of_edge = corners.at_ends
        self.improve()

    def subdivide(self, triangles: Iterable[Triangle]) -> None:
        """Refine these triangles, and then mend the new ones."""
        for a, b, c in triangles:
            if self.apex.get((a, b)) == c and len(self.points) < self.max_points:
                self._insert_circumcentre((a, b, c))
        self.improve()

    def improve(self) -> None:
        """Mend the defective new triangles, the largest first, which keeps cavities small."""
        queue: list[tuple[float, Triangle, Side | None, float]] = []
        points = self.points
        while len(points) < self.max_points:
            for triangle in self.fresh:
                if self.apex.get(triangle[:2]) != triangle[2]:
                    continue  # A later insertion has removed the triangle.
                defect = self._defect(triangle)
                if defect:
                    size, wall, fraction = defect
                    heappush(queue, (-size, triangle, wall, fraction))
            self.fresh.clear()
            if not queue:
                return
            _, triangle, wall, fraction = heappop(queue)
            if self.apex.get(triangle[:2]) != triangle[2]:
                continue
            count = len(points)
            if wall is None:
                self._insert_circumcentre(triangle)
            elif wall in self.walls:
                self.split_wall(wall, fraction)
            if len(points) > count:
                self.fresh.append(triangle)

    def _insert_circumcentre(self, triangle: Triangle) -> None:
        """Add the centre of the triangle's circumcircle, or halve the wall that is in its way."""
        a, b, c = (self.points[vertex] for vertex in triangle)
        u, v = b - a, c - a
        twice_area = (u.conjugate() * v).imag
        if twice_area > 0:
            centre = a + (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2j * twice_area)
            if wall := self.insert(centre, triangle):
                self.split_wall(wall)

    def _defect(self, triangle: Triangle) -> tuple[float, Side | None, float] | None:
        """Return None for a good triangle, or else its longest side's length and the remedy.

        The remedy is a wall and the fraction at which to split it. If the wall is None, the
        circumcentre is to be inserted. A triangle is bad if it is too large, has a wide angle
        opposite a wall, is thin without spanning a gap, or would be distorted by blending. This is
        the mesher's inner loop, and stays one function for speed.
        """
        a, b, c = triangle
        points, walls = self.points, self.walls
        za, zb, zc = points[a], points[b], points[c]
        ab, bc, ca = zb - za, zc - zb, za - zc
        short, middle, long = sorted((abs(ab), abs(bc), abs(ca)))
        if long < SHORTEST:
            return None
        twice_area = (ab.conjugate() * bc).imag
        is_thin = twice_area < self._min_sine * middle * long and short > SHORTEST
        if not ((a, b) in walls or (b, c) in walls or (c, a) in walls):
            return (long, None, 0.5) if is_thin or twice_area > 2 * self.max_area else None
        own_walls = []
        for side, along, before in (((a, b), ab, ca), ((b, c), bc, ab), ((c, a), ca, bc)):
            if side in walls:
                # The argument of this product is the angle opposite the wall.
                apex_angle = (along + before).conjugate() * before
                if apex_angle.real < CAP_COSINE * abs(apex_angle):
                    # Cutting under the apex leaves right angles, however thin the gap is.
                    return long, side, (-before / along).real
                own_walls.append((abs(along), side, walls[side]))
        if twice_area > 2 * self.max_area:
            return long, None, 0.5
        if is_thin:
            spanned = [piece for length, _, piece in own_walls if length > short]
            # By the law of cosines, the widest angle is then below 120°.
            is_nearly_right = long**2 - middle**2 - short**2 < short * middle
            if not (
                spanned
                and is_nearly_right
                and self._may_stretch(triangle, spanned, long, twice_area / long)
            ):
                return long, None, 0.5
        if self._is_curved:
            curved = [(length, side) for length, side, piece in own_walls if piece.curved]
            if curved and self._is_distorted(triangle):
                return long, max(curved)[1], 0.5
        return None

    def _may_stretch(
        self, triangle: Triangle, along: list[Piece], length: float, gap: float
    ) -> bool:
        """Tell whether the solution changes slowly along the gap that this thin triangle spans.

        `along` are its long sides that are walls, `length` is its longest side and `gap` its
        height.
        """
        # The T mode gathers where a gap is widest, over a length of (gap³/curvature)^¼.
        turn = abs(cmath.phase(along[0].arriving * along[0].leaving.conjugate()))
        if gap > self._wide_gap and (length / gap) ** 3 * turn > MODE_LENGTHS**4:
            return False
        # Between two walls the sharp tip itself does no harm.
        tip: Container[complex] = ()
        if len(along) > 1:
            tip = {along[0].start, along[0].end} & {along[1].start, along[1].end}
        for vertex in triangle:
            point = self.points[vertex]
            if vertex not in self.following:
                return False
            if point in tip:
                continue
            edge = self.walls[vertex, self.following[vertex]].edge
            for corner in self._corners_of_edge[edge]:
                if STRETCH * abs(point - corner) < length:
                    return False
        return True

    def _is_distorted(self, triangle: Triangle) -> bool:
        """Tell whether following the curved walls would change the sine of an angle too much."""
        a, b, c = triangle
        points = self.points
        most = self._distortion
        for before, vertex, after in ((c, a, b), (a, b, c), (b, c, a)):
            incoming, outgoing = self.walls.get((before, vertex)), self.walls.get((vertex, after))
            if incoming and outgoing and vertex in self.sharp_tips:
                continue
            if not (incoming or outgoing):
                continue
            into, out = points[vertex] - points[before], points[after] - points[vertex]
            straight = out * into.conjugate()
            blended = (outgoing.leaving if outgoing else out) * (
                incoming.arriving if incoming else into
            ).conjugate()
            sine = straight.imag / abs(straight)
            if not sine / most <= blended.imag / abs(blended) <= sine * most:
                return True
        return False
