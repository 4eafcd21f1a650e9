"""The operator −∇·(k∇u) + ρu, and its inverse under a boundary condition.

An element's rim is its vertex and facet unknowns, which it shares with its neighbours. Static
condensation eliminates its interior unknowns. With the blocks r for the rim and i for the interior,
that leaves the matrix A_rr − A_ri·A_ii⁻¹·A_ir on the rim.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dtrtri

from ductwise.fem.arrays import Flags, NotPositiveDefinite, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.skeleton import Skeleton

# Among fewer elements, looking for those of one shape costs more than it saves.
MANY_ELEMENTS = 100

Inverse = Callable[[Reals], Reals]
"""A function that takes a load (E, n) and returns the field (E, n) that it causes."""


@dataclass(frozen=True)
class WallBoundaryCondition:
    """The boundary condition u + length·∂u/∂n = 0 on some facets, with no flux through the rest.

    `facets` is (E, 3), from `Space.facets_on`. A `length` of 0 fixes u at zero.
    """

    facets: Flags
    length: float = 0.0


class Operator:
    """The element matrices of ∫k·∇u·∇v + ∫ρ·u·v, statically condensed."""

    def __init__(
        self,
        space: Space,
        skeleton: Skeleton,
        reaction: Reals | None = None,
        conductivity: Reals | None = None,
        stiffness: Reals | None = None,
    ) -> None:
        """Integrate and condense the matrices. By default ρ = 0 and k = 1.

        `reaction` (E, q) is ρ times the quadrature weights, and `conductivity` (E,) is k.
        `stiffness` has the element matrices for k = 1 if they are known, which they can be only in
        a space of one chunk.
        """
        self.space, self.skeleton = space, skeleton
        count = space.element_count
        rim = 3 * space.order
        inner = len(space.reference.values) - rim
        # Where most elements repeat a shape, only one of each shape is condensed.
        chosen = shared = None
        if reaction is None and conductivity is None and count >= MANY_ELEMENTS:
            chosen, shared = space.similar()
            if 2 * len(chosen) > count:
                chosen = shared = None
        count = count if chosen is None else len(chosen)
        self._condensed = np.empty((count, rim, rim))
        self._interior = np.empty((count, inner, rim + inner))
        """[−A_ii⁻¹·A_ir, A_ii⁻¹]: what an interior load adds to the rim's load and to the field."""
        self._stiffness = stiffness
        chunks = space.chunks_of(count)
        for chunk in chunks:
            matrices = stiffness
            if matrices is None:
                matrices = space.stiffness(chunk if chosen is None else chosen[chunk])
            if len(chunks) == 1 and chosen is None:
                self._stiffness = matrices
            if conductivity is not None:
                matrices = matrices * conductivity[chunk, None, None]
            if reaction is not None:
                matrices = matrices + space.mass(reaction[chunk])
            _condense(matrices, self._condensed[chunk], self._interior[chunk])
        if shared is not None:
            self._condensed, self._interior = self._condensed[shared], self._interior[shared]

    def shifted(self, reaction: Reals) -> "Operator":
        """Return the operator −∇²u + ρu on the same space, for ρ times the quadrature weights."""
        return Operator(self.space, self.skeleton, reaction, stiffness=self._stiffness)

    def inverse(
        self, walls: WallBoundaryCondition | None, pinned: bool = False, check_sign: bool = False
    ) -> Inverse:
        """Factorise the operator under a boundary condition, and return its solver.

        If `walls` is None, no flux passes any wall, and `pinned` then fixes the free constant by
        holding one vertex at zero. With `check_sign`, a matrix that is not positive definite raises
        NotPositiveDefinite.
        """
        space, entries = self.space, self._condensed
        count, rim, _ = entries.shape
        fixed = np.zeros((count, rim), bool)
        if pinned:
            fixed[space.weights[:, 0].argmax(), 2] = True
        if walls and walls.length:
            elements, mass = space.wall_mass(walls.facets)
            entries = entries.copy()
            entries[elements] += mass / walls.length
        elif walls:
            fixed = walls.facets @ space.reference.on_facet
        solve_skeleton = self.skeleton.solver(entries, fixed, check_sign)
        interior, extension = self._interior, self._interior[:, :, :rim]

        def solve(load: Reals) -> Reals:
            field = np.vecmat(load[:, rim:], interior)
            outer = field[:, :rim] = solve_skeleton(field[:, :rim] + load[:, :rim])
            field[:, rim:] += np.matvec(extension, outer)
            return field

        return solve


def _condense(matrices: Reals, condensed: Reals, interior: Reals) -> None:
    """Fill `condensed` with A_rr − A_ri·A_ii⁻¹·A_ir, and `interior` with [−A_ii⁻¹·A_ir, A_ii⁻¹]."""
    rim = condensed.shape[1]
    root = _inverse_root(matrices[:, rim:, rim:])
    half = root @ matrices[:, rim:, :rim]
    np.matmul(root.mT, np.concatenate([-half, root], axis=2), out=interior)
    np.matmul(matrices[:, :rim, rim:], interior[:, :, :rim], out=condensed)
    condensed += matrices[:, :rim, :rim]


def _inverse_root(matrices: Reals) -> Reals:
    """Return the inverse of each matrix's Cholesky factor, twice as fast as a general inverse."""
    if not matrices.size:
        return matrices
    try:
        factors = np.ascontiguousarray(np.linalg.cholesky(matrices))
    except np.linalg.LinAlgError:
        raise NotPositiveDefinite from None
    for factor in factors.transpose(0, 2, 1):
        dtrtri(factor, 0, 0, 1)  # upper, not unit, in place
    return factors
