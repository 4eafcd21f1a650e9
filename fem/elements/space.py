"""Polynomials of one order on a mesh, and the integrals that every problem is made of.

scikit-fem's assembly calls Python once for each pair of shape functions. Here reference tables are
contracted with all elements' metrics at once; `problems/forms.py` has the same integrals as weak
forms. Below, u and v run over the shape functions, and `arrays.py` explains the arrays' shapes.
"""

import math
from functools import cached_property

import numpy as np

from ductwise.fem.arrays import Complexes, Flags, Indices, Reals
from ductwise.fem.elements.curved import curved_stiffness
from ductwise.fem.elements.hierarchical import places_within, reference
from ductwise.fem.elements.metric import (
    MEAN_TERMS,
    TIP_TERMS,
    metric_factor,
    metric_terms,
    weakening_of,
)
from ductwise.fem.mesh.mesh import Mesh, crowd_tangents
from ductwise.geometry.curves import cross

# Elements are handled this many matrix entries at a time, which bounds the temporary arrays.
CHUNK_ENTRIES = 200_000
# Elements whose energies agree to this fraction, far below any tolerance, share one matrix.
SAME_SHAPE = 1e-11
# This takes an element's two tangents to the directions of its three facets.
_ALONG_FACETS = np.array([[1, -1, 0], [0, 1, 1]], complex)


class InvertedElement(ArithmeticError):
    """Blending has folded these elements over."""

    def __init__(self, elements: Indices) -> None:
        self.elements = elements


class Space:
    """The continuous piecewise polynomials of one order on a mesh, with their quadrature.

    Making one raises InvertedElement if a curved wall folds an element over.
    """

    def __init__(self, mesh: Mesh, order: int) -> None:
        self.mesh, self.order = mesh, order
        self.reference = ref = reference(order)
        self.size = mesh.unknowns(order)
        """The number of unknowns."""
        self.element_count = len(mesh.triangles)
        self._function_count = len(ref.values)
        self.tangents: Complexes = mesh.spans.T.copy()
        """(2, E): the columns of each element's Jacobian, or of its mean."""
        determinant = cross(*self.tangents)
        reference_weights = ref.weights if mesh.powers is None else ref.crowded_weights[mesh.powers]
        self.weights: Reals = abs(determinant)[:, None] * reference_weights
        """(E, q): the area that each quadrature point stands for."""
        if mesh.curved.size:
            self._blend(np.sign(determinant[mesh.curved]))
        terms = metric_terms(self.tangents)
        self.weakening = weakening_of(self.tangents, terms)
        if self.weakening is not None:
            if mesh.powers is not None:
                self.weakening[mesh.powers > 1] = 1
            a, b, c = self.metric
            terms = np.array([a * a, a * b, b * b + c * c])
        self._terms = terms.T if mesh.powers is None else np.matvec(TIP_TERMS[mesh.powers], terms.T)
        """(E, 3 or 7): the factor of each of the matrices in `Reference.stiffness`."""

    @cached_property
    def metric(self) -> Reals:
        """(3, E): each element's `metric_factor`, for a curved one or a tip from its `tangents`."""
        return metric_factor(self.tangents, self.weakening)

    @cached_property
    def _among_curved(self) -> Indices:
        """(E,): each element's place among the curved ones, or -1."""
        places = np.full(self.element_count, -1)
        places[self.mesh.curved] = np.arange(len(self.mesh.curved))
        return places

    @cached_property
    def dofs(self) -> Indices:
        """(E, n): the global numbers of each element's unknowns."""
        return self.mesh.numbering(self.order)

    @cached_property
    def mean_terms(self) -> Reals:
        """(3, E): each element's `metric_terms`, with the mean effect of a tip's map."""
        return MEAN_TERMS[:, : self._terms.shape[1]].dot(self._terms.T)

    def _blend(self, orientation: Reals) -> None:
        """Give the curved elements their true weights, and their mean tangents.

        `orientation` is 1 for each that runs anticlockwise, and −1 for the others.
        """
        mesh, weights = self.mesh, self.reference.weights
        parts = [
            mesh.blend(self.reference.points, rows)[1:] for rows in self.chunks_of(len(mesh.curved))
        ]
        self._curved_tangents = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        inside = self._curved_tangents[..., : len(weights)]
        determinant = cross(*inside) * orientation[:, None]
        if determinant.min() <= 0:
            raise InvertedElement(mesh.curved[determinant.min(axis=1) <= 0])
        self.weights[mesh.curved] = determinant * weights
        # A tip's mean Jacobian says more of its map than of its shape.
        plain = slice(None) if mesh.powers is None else mesh.powers[mesh.curved] == 1
        self.tangents[:, mesh.curved[plain]] = (inside @ (2 * weights))[:, plain]

    def chunks_of(self, count: int) -> list[slice]:
        """Return slices that take this many elements a few at a time; see `CHUNK_ENTRIES`."""
        step = CHUNK_ENTRIES // self._function_count**2
        return [slice(first, min(first + step, count)) for first in range(0, count, step)]

    @cached_property
    def chunks(self) -> list[slice]:
        return self.chunks_of(self.element_count)

    def values(self, field: Reals) -> Reals:
        """Return a field's values at the quadrature points, (E, q)."""
        return field.dot(self.reference.values)

    def raised(self, field: Reals, order: int) -> Reals:
        """Convert a field of the lower `order` on the same mesh to a field of this space."""
        coefficients = np.zeros((self.element_count, self._function_count))
        coefficients[:, places_within(order, self.order)] = field
        return coefficients

    def load(self, weights: Reals) -> Reals:
        """Return the load ∫ρ·v, (E, n), where `weights` (E, q) is ρ times `self.weights`."""
        return weights.dot(self.reference.values.T)

    def apply_mass(self, weights: Reals, field: Reals) -> Reals:
        """Return the load ∫ρ·field·v, (E, n), with `weights` as in `load`."""
        values = field.dot(self.reference.values)
        values *= weights
        return values.dot(self.reference.values.T)

    def mass(self, weights: Reals) -> Reals:
        """Return the element matrices (rows, n, n) of ∫ρ·u·v, for any rows of `load`'s weights."""
        values = self.reference.values
        return (values * weights[:, None, :]) @ values.T

    def similar(self) -> tuple[Indices, Indices]:
        """Group the elements that have the same stiffness matrix.

        Return one element of each group, and the group of each element. A corner's layers repeat
        their shapes, and so do the fins of a comb.
        """
        a, b, c = self.metric
        keys = [*np.rint(np.array([np.log(a), b / c, np.log(c)]) / SAME_SHAPE), self._among_curved]
        if self.mesh.powers is not None:
            keys.append(self.mesh.powers)
        ranking = np.lexsort(keys)
        is_new = np.diff(np.array(keys)[:, ranking], prepend=np.nan).any(axis=0)
        shared = np.empty_like(ranking)
        shared[ranking] = is_new.cumsum() - 1
        return ranking[is_new], shared

    def stiffness(self, rows: slice | Indices) -> Reals:
        """Return the matrices (rows, n, n) of ∫∇u·∇v for these elements."""
        ref, count = self.reference, self._function_count
        terms, curved = self._terms[rows], self.mesh.curved
        if len(curved) == self.element_count:
            return curved_stiffness(self.order, self._curved_metric[:, rows])
        matrices = terms.dot(ref.stiffness[: terms.shape[1]]).reshape(-1, count, count)
        if curved.size:
            places = self._among_curved[rows]
            own = (places >= 0).nonzero()[0]
            if own.size:
                matrices[own] = curved_stiffness(self.order, self._curved_metric[:, places[own]])
        return matrices

    @cached_property
    def _curved_metric(self) -> Reals:
        """(3, curved, q): the `metric_factor` at the quadrature points of the curved elements."""
        weakening = None if self.weakening is None else self.weakening[self.mesh.curved, None]
        return metric_factor(self._curved_tangents[..., : len(self.reference.weights)], weakening)

    def pointwise_metric(self) -> Reals:
        """Return the `metric_factor` at all points, (3, E, q); or (3, E, 1) if it is uniform."""
        mesh, ref = self.mesh, self.reference
        metric = self.metric[:, :, None]
        if mesh.powers is not None:
            # A tip's metric is the same all along each ray from its corner.
            rays = math.isqrt(len(ref.weights))
            tips = (mesh.powers > 1).nonzero()[0]
            tangents = self.tangents[:, tips, None].repeat(rays, axis=2)
            crowd_tangents(tangents, ref.points[:, :rays], mesh.powers[tips])
            metric = metric.repeat(rays, axis=2)
            metric[:, tips] = metric_factor(tangents, None)
            metric = np.tile(metric, rays)
        elif mesh.curved.size:
            metric = metric.repeat(len(ref.weights), axis=2)
        if mesh.curved.size:
            metric[:, mesh.curved] = self._curved_metric
        return metric

    def dissipation(self, field: Reals) -> Reals:
        """Return |∇field|² times `self.weights`, (E, q)."""
        a, b, c = self.pointwise_metric()
        by_x, by_y = field @ self.reference.gradients
        return ((a * by_x + b * by_y) ** 2 + (c * by_y) ** 2) * self.reference.weights

    def apply_stiffness(self, field: Reals, conductivity: Reals | float = 1.0) -> Reals:
        """Return the load ∫k·∇field·∇v, (E, n), for a conductivity k at the quadrature points.

        In stretched elements this loses only half as many digits as a product with the matrices.
        """
        gradients = self.reference.gradients
        weights = self.reference.weights * conductivity
        a, b, c = self.pointwise_metric()
        by_x, by_y = field @ gradients
        along = (a * by_x + b * by_y) * weights
        flux_y = b * along + (c * c * weights) * by_y
        return (a * along) @ gradients[0].T + flux_y @ gradients[1].T

    def facets_on(self, edges: Flags | None = None) -> Flags:
        """Return flags (E, 3) for the facets on the flagged edges of the section, or on any."""
        labels = self.mesh.facet_edges
        return labels >= 0 if edges is None else edges[labels] & (labels >= 0)

    def wall_weights(self, facets: Flags) -> Reals:
        """Return the length (E, 3f) that each point on these facets stands for, and 0 elsewhere."""
        ref, powers = self.reference, self.mesh.powers
        reference_weights = (
            ref.facet_weights if powers is None else ref.crowded_facet_weights[powers]
        )
        lengths = np.where(facets, abs(self.tangents.T.dot(_ALONG_FACETS)), 0.0)
        weights = lengths[:, :, None] * reference_weights
        curved = self.mesh.curved
        if curved.size:
            dx, dy = self._curved_tangents[..., len(ref.weights) :].reshape(2, len(curved), 3, -1)
            speed = abs(dx * _ALONG_FACETS[0, :, None] + dy * _ALONG_FACETS[1, :, None])
            weights[curved] = np.where(facets[curved, :, None], speed, 0.0) * ref.facet_weights
        return weights.reshape(self.element_count, -1)

    def wall_load(self, facets: Flags) -> Reals:
        """Return the load ∮v over these facets, (E, n)."""
        return self.wall_weights(facets).dot(self.reference.facet_values)

    def wall_mass(self, facets: Flags) -> tuple[Indices, Reals]:
        """Return the elements on these facets, and their matrices of ∮u·v.

        The matrices are (elements, 3·order, 3·order), since interior functions vanish on facets.
        """
        elements = np.flatnonzero(facets.any(axis=1))
        values = self.reference.facet_values[:, : 3 * self.order]
        return elements, (values.T * self.wall_weights(facets)[elements, None, :]) @ values

    @cached_property
    def one(self) -> Reals:
        """The field that is 1 everywhere."""
        field = np.zeros((self.element_count, self._function_count))
        field[:, :3] = 1
        return field
