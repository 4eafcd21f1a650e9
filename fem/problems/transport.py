"""The integrals of `march_forms.py` on one space, and the LU factors of its unsymmetric matrices.

Lengths are in units of Dh. Unlike elsewhere, fields and loads are global vectors here, with one
entry for each unknown. A matrix is the vector of its nonzero entries, since all share one pattern.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

from ductwise.fem.arrays import PENALTY, Flags, Indices, Reals, scatter
from ductwise.fem.elements.hierarchical import FACETS
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.sparse_lu import AS_NUMBERED, REORDERED, factorise

LinearSolve = Callable[[Reals], Reals]
"""Takes a load, and gives the field that solves a factorised system for it."""

# The cross flow of a boundary layer passes about 0.2 nodes in a step. Upwinding sets in above this.
MAX_COURANT = 0.5


class TransportCoefficients(NamedTuple):
    """The coefficients of storage·f + ∇φ·∇f − ∇·(diffusivity·∇f).

    Each is given at the quadrature points, or as one number for all of them.
    """

    storage: Reals | float
    """(E, q): what multiplies f, which stems from the convection along the channel."""
    diffusivity: Reals | float
    """(E, q): the viscosity or the conductivity, over its reference value."""
    drift: Reals | float
    """(2, E, q): the cross flow ∇φ as `Transport.drift` gives it, or 0."""

    def minus(self, other: "TransportCoefficients") -> "TransportCoefficients":
        return TransportCoefficients(
            *(ours - theirs for ours, theirs in zip(self, other, strict=True))
        )


# These are the coefficients of −∇², and of 1 − ∇², whose matrix is regular without any wall.
_LAPLACIAN = TransportCoefficients(storage=0.0, diffusivity=1.0, drift=0.0)
_REGULAR = TransportCoefficients(storage=1.0, diffusivity=1.0, drift=0.0)


class WallEntries(NamedTuple):
    """What a boundary condition adds to a matrix."""

    slots: Indices
    """The places among the matrix's entries."""
    entries: Reals


class Transport:
    """Assembles and factorises the convection-diffusion problems of a march on one space."""

    def __init__(self, space: Space, diameter: float) -> None:
        """`diameter` is Dh in the mesh's unit."""
        self.space = space
        self.size = space.size
        self.weights: Reals = space.weights / diameter**2
        """(E, q): the area that each quadrature point stands for."""
        self.area = float(self.weights.sum())
        reference = space.reference
        self._values, self._gradients = reference.values, reference.gradients
        a, b, c = space.pointwise_metric()
        # These are the terms xx, xy and yy of ∇f·∇g, times the quadrature weights.
        self._metric = np.array([a * a, a * b, b * b + c * c]) * reference.weights
        self._products = _shape_function_products(self._values, self._gradients)

        # Ordering costs more than factorising, so the unknowns are renumbered once for all.
        self._use_numbering(space.dofs)
        trial = factorise(self.sparse(self.matrix(_REGULAR)), REORDERED)
        self.numbers: Indices = trial.perm_c.astype(np.intp)
        """The place in a vector of each of the space's unknowns."""
        self._use_numbering(self.numbers[space.dofs])

        self.one = np.zeros(self.size)
        """The field that is 1 everywhere."""
        self.one[self.dofs] = space.one
        self.uniform_load = self.load(1.0)
        """∫ v. Its product with a field is the field's integral."""
        # The cross flow's potential is free by a constant, so it is fixed at one vertex.
        vertex = self._diagonal_slots[self.dofs[self.weights[:, 0].argmax(), 2:3]]
        pinned = WallEntries(vertex, np.array([PENALTY]))
        self._solve_potential = self.solver(self.matrix(_LAPLACIAN), pinned)

    def _use_numbering(self, dofs: Indices) -> None:
        """Lay out the sparse pattern for these numbers of each element's unknowns, (E, n)."""
        size = self.size
        self.dofs = dofs
        """(E, n): the place in a vector of each element's unknowns."""
        # An entry's key is column·size + row, which sorts the entries as the CSC format needs.
        keys = dofs[:, None, :].astype(np.int64) * size + dofs[:, :, None]
        pattern, slots = np.unique(keys.ravel(), return_inverse=True)
        self._slots = slots.reshape(keys.shape)
        self._diagonal_slots = pattern.searchsorted(np.arange(size) * (size + 1))
        column_starts = pattern.searchsorted(np.arange(size + 1) * size).astype(np.int32)
        rows = (pattern % size).astype(np.int32)
        self._matrix = csc_matrix((np.zeros(len(rows)), rows, column_starts), (size, size))

    def values(self, field: Reals) -> Reals:
        """Return a field's values at the quadrature points, (E, q)."""
        return field[self.dofs] @ self._values

    def load(self, density: Reals | float) -> Reals:
        """Return ∫ density·v, the form `source`, for a density at the quadrature points."""
        return scatter(self.dofs, (density * self.weights) @ self._values.T, self.size)

    def _weighted_gradient(self, slopes: Reals) -> Reals:
        """Multiply a field's slopes, its derivatives by the reference coordinates, by the metric.

        The result's product with another field's slopes is ∇f·∇g times the quadrature weights.
        """
        return self._metric[:2] * slopes[0] + self._metric[1:] * slopes[1]

    def drift(self, potential: Reals) -> Reals:
        """Return the cross flow ∇φ of a potential, (2, E, q), as a weighted gradient."""
        return self._weighted_gradient(potential[self.dofs] @ self._gradients)

    def cross_flow(self, acceleration: Reals) -> Reals:
        """Return the `drift` that continuity asks for, given ∂u/∂x at the quadrature points.

        −∇²φ = ∂u/∂x,   with ∂φ/∂n = 0 on the walls
        """
        return self.drift(self._solve_potential(self.load(acceleration)))

    def shear_squared(self, velocity: Reals) -> Reals:
        """Return |∇u|² at the quadrature points, (E, q)."""
        slopes = velocity[self.dofs] @ self._gradients
        return (self._weighted_gradient(slopes) * slopes).sum(axis=0) / self.weights

    def apply(self, coefficients: TransportCoefficients, field: Reals, density: Reals) -> Reals:
        """Return the form `transport` of a known field plus the form `source`, as one load."""
        storage, diffusivity, drift = coefficients
        by_element = field[self.dofs]
        slopes = by_element @ self._gradients
        integrand = (storage * (by_element @ self._values) + density) * self.weights
        integrand += (drift * slopes).sum(axis=0)
        load = integrand @ self._values.T
        if isinstance(diffusivity, np.ndarray) or diffusivity != 0:
            flux = diffusivity * self._weighted_gradient(slopes)
            load += (flux @ self._gradients.mT).sum(axis=0)
        return scatter(self.dofs, load, self.size)

    def upwinding(
        self, coefficients: TransportCoefficients, is_fixed_at_walls: bool
    ) -> Reals | None:
        """Return the coefficient of the form `upwind`, (E, q), or None without a cross flow.

        It is zero unless the cross flow passes more than `MAX_COURANT` nodes in one step, as at the
        mouth of a narrow slot, where it would else leave oscillations that grow. If the field is
        fixed at the walls, diffusion across an element damps them too. The rule is our own.
        """
        storage, diffusivity, drift = coefficients
        if not isinstance(drift, np.ndarray):
            return None
        xx, _, yy = self._metric
        convection = self.space.order * np.sqrt(drift[0] ** 2 + drift[1] ** 2)
        storage = storage * self.weights
        if is_fixed_at_walls:
            damping = storage + diffusivity * (xx + yy)
        else:
            # The storage vanishes toward a wall, so its mean over the element is taken.
            damping = self.weights * (storage.sum(axis=1) / self.weights.sum(axis=1))[:, None]
        excess = np.maximum(convection - MAX_COURANT * abs(damping), 0)
        return self.weights * excess / (2 * convection**2 + 1e-300)

    def matrix(self, coefficients: TransportCoefficients, upwinding: Reals | None = None) -> Reals:
        """Return the entries of the matrix of the forms `transport` and `upwind`."""
        count, points = self.weights.shape
        # These multiply the six tables of `_shape_function_products`, and are filled through views.
        factors = np.empty((count, 6, points))
        by_table = factors.transpose(1, 0, 2)
        storage, drift, diffusion = by_table[0], by_table[1:3], by_table[3:]
        storage[:] = coefficients.storage * self.weights
        drift[:] = coefficients.drift
        diffusion[:] = coefficients.diffusivity * self._metric
        if upwinding is not None:
            # Upwinding adds the outer product of the drift with itself to the terms xx, xy and yy.
            scaled = drift * upwinding / self.weights
            diffusion[:2] += scaled * drift[0]
            diffusion[2] += scaled[1] * drift[1]
        return scatter(self._slots, factors.reshape(count, -1) @ self._products)

    def sparse(self, entries: Reals) -> csc_matrix:
        """Return the matrix with these entries. The next call overwrites the same object."""
        self._matrix.data = entries
        return self._matrix

    def solver(self, entries: Reals, wall: WallEntries | None) -> LinearSolve:
        """Factorise a matrix under a boundary condition. With None, no flux crosses the walls."""
        if wall is not None:
            entries = entries.copy()
            entries[wall.slots] += wall.entries
        solve: LinearSolve = factorise(self.sparse(entries), AS_NUMBERED).solve
        return solve

    def wall_condition(self, facets: Flags, length: float) -> WallEntries:
        """Return the condition f + length·∂f/∂n = 0 on these facets, for a length in mesh units."""
        rim = 3 * self.space.order
        if length:
            elements, mass = self.space.wall_mass(facets)
            slots, shared = np.unique(self._slots[elements, :rim, :rim], return_inverse=True)
            return WallEntries(slots, scatter(shared, mass / length))
        fixed = np.unique(self.dofs[:, :rim][facets @ self.space.reference.on_facet])
        return WallEntries(self._diagonal_slots[fixed], np.full(len(fixed), PENALTY))

    def wall_value_load(self, wall: WallEntries, field: Reals) -> Reals:
        """Return the load under which a wall's condition holds with this field in place of zero."""
        entries = np.zeros(self._matrix.nnz)
        entries[wall.slots] = wall.entries
        return np.asarray(self.sparse(entries) @ field)

    def wall_mean_load(self, facets: Flags) -> Reals:
        """Return the load whose product with a field is the field's mean on these facets."""
        load = scatter(self.dofs, self.space.wall_load(facets), self.size)
        return load / (load @ self.one)

    def wall_peak(self, facets: Flags, field: Reals) -> float:
        """Return a field's largest value at the ends and the Gauss points of these facets."""
        elements = facets.any(axis=1)
        by_element, chosen = field[self.dofs[elements]], facets[elements]
        inside = (by_element @ self.space.reference.facet_values.T).reshape(len(by_element), 3, -1)
        at_ends = by_element[:, np.array(FACETS)]
        return float(max(inside[chosen].max(), at_ends[chosen].max()))


def _shape_function_products(values: Reals, gradients: Reals) -> Reals:
    """Return the products of each test with each trial function at the points, (6·q, n²).

    The six tables are v·u, v·u_x, v·u_y, v_x·u_x, v_x·u_y + v_y·u_x and v_y·u_y, where x and y are
    the reference coordinates.
    """
    by_x, by_y = gradients

    def table(test: Reals, trial: Reals) -> Reals:
        return np.einsum("iq,jq->qij", test, trial).reshape(values.shape[1], -1)

    convection = [table(values, trial) for trial in (values, by_x, by_y)]
    mixed = table(by_x, by_y) + table(by_y, by_x)
    return np.vstack([*convection, table(by_x, by_x), mixed, table(by_y, by_y)])
