"""The mesh that problems are solved on.

It has straight triangles, curved ones along curved walls, and tips: elements at a corner whose map
crowds their polynomials toward it. Each is the image of the reference triangle, whose coordinates x
and y have the barycentric form (1 − x − y, x, y). An element's tangents are the derivatives of its
position z by x and by y, and its frame is z with both tangents.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from skfem import MeshTri1

from ductwise.fem.arrays import Complexes, Flags, Indices, Reals
from ductwise.fem.mesh.blending import Blending
from ductwise.geometry.outline import coordinates


@dataclass(frozen=True)
class Mesh:
    """The elements, with their connectivity and their maps, in normalised coordinates."""

    points: Complexes
    triangles: Indices
    """(E, 3): vertex numbers in ascending order, except that a tip has its corner first."""
    facets: Indices
    """(E, 3): the numbers of the sides 0–1, 1–2 and 0–2, as scikit-fem numbers them."""
    facet_count: int
    vertices: Complexes
    """(E, 3): the positions of each element's vertices, before blending."""
    spans: Complexes
    """(E, 2): the vectors from the first vertex to the others, accurate however small they are."""
    facet_edges: Indices
    """(E, 3): the edge of the section that each facet lies on, or -1."""
    parents: Indices
    """(E,): the coarse triangle that each element is a part of."""
    blending: Blending | None
    curved: Indices
    """The numbers of the elements that blending moves."""
    curved_by: Indices
    """(curved, up to 3): the curved walls that move each of them, padded with -1."""
    powers: Indices | None = None
    """(E,): the power of each element's map, which is 1 in all but the tips. None if there are no
    tips.

    A point at the fraction s of the way from the first vertex to the far side moves to s^power
    (Babuška and Oh, 1990).
    """

    @cached_property
    def topology(self) -> MeshTri1:
        """The straight triangles as scikit-fem's mesh."""
        places = coordinates(self.points).T.copy()
        return MeshTri1(places, self.triangles.T.copy(), validate=False, sort_t=False)

    def part(self, elements: Flags) -> "Mesh":
        """Return the mesh of these elements alone. Each keeps its map and its shape functions."""
        vertices, triangles = np.unique(self.triangles[elements], return_inverse=True)
        kept_facets, facets = np.unique(self.facets[elements], return_inverse=True)
        kept_curved = elements[self.curved]
        return Mesh(
            points=self.points[vertices],
            triangles=triangles,
            facets=facets,
            facet_count=len(kept_facets),
            vertices=self.vertices[elements],
            spans=self.spans[elements],
            facet_edges=self.facet_edges[elements],
            parents=self.parents[elements],
            blending=self.blending,
            curved=(elements.cumsum() - 1)[self.curved[kept_curved]],
            curved_by=self.curved_by[kept_curved],
            powers=None if self.powers is None else self.powers[elements],
        )

    def rim_numbering(self, order: int) -> Indices:
        """Return the numbers (E, 3·order) of the unknowns on each element's vertices and facets."""
        first = self.facets * (order - 1) + len(self.points)
        on_facets = (first[:, :, None] + np.arange(order - 1)).reshape(len(first), -1)
        return np.concatenate([self.triangles, on_facets], axis=1)

    def numbering(self, order: int) -> Indices:
        """Return the numbers (E, n) of each element's unknowns, as `skfem.Dofs` has them."""
        count, size = len(self.triangles), self.unknowns(order)
        inside = np.arange(size - count * (order - 1) * (order - 2) // 2, size)
        return np.concatenate([self.rim_numbering(order), inside.reshape(count, -1)], axis=1)

    def unknowns(self, order: int) -> int:
        """Return the number of unknowns at this order, counting those that walls will fix."""
        inside = len(self.triangles) * (order - 1) * (order - 2) // 2
        return len(self.points) + self.facet_count * (order - 1) + inside

    def blend(self, points: Reals, rows: slice | Indices = slice(None)) -> Complexes:
        """Return the frames (3, rows, q) of these rows of `curved` at barycentric points (3, q).

        In a mesh without tips, each row may have points of its own, (rows, 3, q).
        """
        assert self.blending is not None
        curved, walls = self.curved[rows], self.curved_by[rows]
        vertices, spans = self.vertices[curved], self.spans[curved]
        powers = None if self.powers is None else self.powers[curved]
        moved = points if powers is None else crowded(points, powers)
        frame = self.blending.displace(walls[:, 0], vertices, spans, moved)
        # A triangle with several curved walls gets the sum of their displacements.
        for column in walls.T[1:]:
            also = (column >= 0).nonzero()[0]
            if also.size:
                own = moved if moved.ndim == 2 else moved[also]
                frame[:, also] += self.blending.displace(
                    column[also], vertices[also], spans[also], own
                )
        frame[0] += (vertices[:, None] @ moved)[:, 0]
        frame[1:] += spans.T[:, :, None]
        if powers is not None:
            crowd_tangents(frame[1:], points, powers)
        return frame

    def frames(self, points: Reals) -> Complexes:
        """Return the frames (3, E, q) of all elements, at barycentric points (3, q)."""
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
    """Return s^(power − 1), (rows, q), by which each map scales distances from the first vertex."""
    return ((points[1] + points[2]) ** np.arange(powers.max())[:, None])[powers - 1]


def crowded(points: Reals, powers: Indices) -> Reals:
    """Return where the map of each power takes the barycentric points (3, q), as (rows, 3, q)."""
    scale = _shrinking(points, powers)
    moved = scale[:, None] * points
    moved[:, 0] += 1 - scale
    return moved


def crowd_tangents(tangents: Complexes, points: Reals, powers: Indices) -> None:
    """Apply the chain rule of the tips' maps, in place, to tangents (2, rows, q).

    The tangents are those at the `crowded` images of the barycentric points (3, q).
    """
    along = points[1:] / (points[1] + points[2] + 1e-300)
    tangents += (powers[:, None] - 1) * (along[0] * tangents[0] + along[1] * tangents[1])
    tangents *= _shrinking(points, powers)
