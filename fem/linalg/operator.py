"""−∇·(k∇u) + ρu with its interior unknowns condensed, and its inverse under a wall condition.

An element's rim is its vertex and facet unknowns, which it shares with its neighbours.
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
"""Takes a load and gives the field."""


@dataclass(frozen=True)
class Walls:
    """u + length·∂u/∂n = 0 on these facets, and no flux through the others."""

    facets: Flags
    length: float = 0.0


class Operator:
    def __init__(
        self,
        space: Space,
        skeleton: Skeleton,
        reaction: Reals | None = None,
        conductivity: Reals | None = None,
        stiffness: Reals | None = None,
    ) -> None:
        """`reaction` is ρ times the quadrature weights; `conductivity` is k for each element.

        `stiffness` has the element matrices of k = 1, if they are known.
        """
        self.space, self.skeleton = space, skeleton
        count, rim = space.element_count, 3 * space.order
        inner = len(space.reference.values) - rim
        chosen = shared = None
        if reaction is None and conductivity is None and count >= MANY_ELEMENTS:
            chosen, shared = space.similar()
            if 2 * len(chosen) > count:
                chosen = shared = None
        count = count if chosen is None else len(chosen)
        self._condensed = np.empty((count, rim, rim))
        self._interior = np.empty((count, inner, rim + inner))
        """What a load inside an element adds to the load on its rim, and to the field inside."""
        self._stiffness = stiffness
        for chunk in (chunks := space.chunks_of(count)):
            if (matrices := stiffness) is None:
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
        return Operator(self.space, self.skeleton, reaction, stiffness=self._stiffness)

    def inverse(
        self, walls: Walls | None, pinned: bool = False, check_sign: bool = False
    ) -> Inverse:
        """With no walls all are insulated; `pinned` then fixes the free constant."""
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
    """Fills the last two."""
    rim = condensed.shape[1]
    root = _inverse_root(matrices[:, rim:, rim:])
    half = root @ matrices[:, rim:, :rim]
    np.matmul(root.mT, np.concatenate([-half, root], axis=2), out=interior)
    np.matmul(matrices[:, :rim, rim:], interior[:, :, :rim], out=condensed)
    condensed += matrices[:, :rim, :rim]


def _inverse_root(matrices: Reals) -> Reals:
    """The inverse of each matrix's Cholesky factor, in half the time of a general inverse."""
    if not matrices.size:
        return matrices
    try:
        factors = np.ascontiguousarray(np.linalg.cholesky(matrices))
    except np.linalg.LinAlgError:
        raise NotPositiveDefinite from None
    for factor in factors.transpose(0, 2, 1):
        dtrtri(factor, 0, 0, 1)  # upper, not unit, in place
    return factors
