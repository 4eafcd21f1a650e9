"""The mesh that problems are solved on: straight triangles, curved ones along curved walls, and
tips, whose map crowds their polynomials toward a corner."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import MeshTri1

from ductwise.fem.arrays import Complexes, Indices, Reals
from ductwise.fem.mesh.blending import Blending
from ductwise.geometry.outline import coordinates


@dataclass(frozen=True)
class Mesh:
    points: Complexes
    triangles: Indices
    """(E, 3): vertex numbers in ascending order, except that a tip has its corner first."""
    facets: Indices
    """(E, 3): the numbers of the sides 0–1, 1–2 and 0–2, as scikit-fem numbers them."""
    facet_count: int
    vertices: Complexes
    """(E, 3), before blending."""
    spans: Complexes
    """(E, 2): from the first vertex to the others, with all their digits however small they are."""
    facet_edges: Indices
    """(E, 3): the edge of the section that each facet lies on, or -1."""
    parents: Indices
    """(E,): the coarse triangle that each element is a part of."""
    blending: Blending | None
    curved: Indices
    """The elements that blending moves."""
    curved_by: Indices
    """(curved, up to 3): the curved walls that move each of them, padded with -1."""
    powers: Indices | None = None
    """(E,): a point at the fraction s of the way from the first vertex to the far side moves to
    s^power (Babuška and Oh, 1990). It is 1 in all but the tips, and None if there are none."""

    @cached_property
    def topology(self) -> MeshTri1:
        """The straight triangles as scikit-fem's mesh."""
        places = coordinates(self.points).T.copy()
        return MeshTri1(places, self.triangles.T.copy(), validate=False, sort_t=False)

    def rim_numbering(self, order: int) -> Indices:
        """(E, 3·order): the unknowns of each element's vertices and facets."""
        first = self.facets * (order - 1) + len(self.points)
        on_facets = (first[:, :, None] + np.arange(order - 1)).reshape(len(first), -1)
        return np.concatenate([self.triangles, on_facets], axis=1)

    def numbering(self, order: int) -> Indices:
        """(E, n): the unknowns of each element, as `skfem.Dofs` numbers them."""
        count, size = len(self.triangles), self.unknowns(order)
        inside = np.arange(size - count * (order - 1) * (order - 2) // 2, size)
        return np.concatenate([self.rim_numbering(order), inside.reshape(count, -1)], axis=1)

    def unknowns(self, order: int) -> int:
        inside = len(self.triangles) * (order - 1) * (order - 2) // 2
        return len(self.points) + self.facet_count * (order - 1) + inside

    def blend(self, points: Reals, rows: slice = slice(None)) -> Complexes:
        """Position and both tangent vectors, (3, curved, q), at barycentric points (3, q)."""
        assert self.blending is not None
        curved, walls = self.curved[rows], self.curved_by[rows]
        vertices, spans = self.vertices[curved], self.spans[curved]
        powers = None if self.powers is None else self.powers[curved]
        moved = points if powers is None else crowded(points, powers)
        frame = self.blending.displace(walls[:, 0], vertices, spans, moved)
        for column in walls.T[1:]:
            if (also := (column >= 0).nonzero()[0]).size:
                own = moved if powers is None else moved[also]
                frame[:, also] += self.blending.displace(
                    column[also], vertices[also], spans[also], own
                )
        frame[0] += (vertices[:, None] @ moved)[:, 0]
        frame[1:] += spans.T[:, :, None]
        if powers is not None:
            crowd_tangents(frame[1:], points, powers)
        return frame

    def frames(self, points: Reals) -> Complexes:
        """Position and both tangent vectors, (3, E, q), of every element."""
        frame = np.empty((3, len(self.vertices), points.shape[1]), complex)
        frame[1:] = self.spans.T[:, :, None]
        if self.powers is None:
            frame[0] = self.vertices @ points
        else:
            frame[0] = (self.vertices[:, None] @ crowded(points, self.powers))[:, 0]
            crowd_tangents(frame[1:], points, self.powers)
        if self.curved.size:
            frame[:, self.curved] = self.blend(points)
        return frame


def _shrinking(points: Reals, powers: Indices) -> Reals:
    """(rows, q): s^(power − 1)."""
    return ((points[1] + points[2]) ** np.arange(powers.max())[:, None])[powers - 1]


def crowded(points: Reals, powers: Indices) -> Reals:
    """(rows, 3, q): where each power takes the barycentric points."""
    scale = _shrinking(points, powers)
    moved = scale[:, None] * points
    moved[:, 0] += 1 - scale
    return moved


def crowd_tangents(tangents: Complexes, points: Reals, powers: Indices) -> None:
    """The chain rule, in place, on the tangents (2, rows, q) at the crowded points."""
    along = points[1:] / (points[1] + points[2] + 1e-300)
    tangents += (powers[:, None] - 1) * (along[0] * tangents[0] + along[1] * tangents[1])
    tangents *= _shrinking(points, powers)
