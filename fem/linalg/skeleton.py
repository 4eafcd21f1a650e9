"""The skeleton: the system on vertices and facets that static condensation leaves."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ductwise.fem.arrays import Flags, NotPositiveDefinite, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.band import (
    band_solver,
    band_width,
    straight_sweep,
    swept_numbering,
    winding_sweep,
)
from ductwise.fem.linalg.dense import dense_solver
from ductwise.fem.linalg.dissection import dissect
from ductwise.fem.linalg.frontal import Fronts

# Up to this many unknowns a dense matrix is factorised sooner than a band.
LARGEST_DENSE = 220
# Up to this width a band is faster than a tree of fronts.
NARROW_BAND = 165
# Among MODEST unknowns or fewer it is so up to WIDEST_BAND, and a winding sweep is worth trying.
WIDEST_BAND = 230
MODEST = 10_000


class Skeleton:
    """The numbering of a space's vertex and facet unknowns, and the factorisation that suits it.

    That is a dense matrix if they are few, a band if that is narrow, and otherwise a tree of
    fronts.
    """

    def __init__(self, space: Space) -> None:
        self._mesh = mesh = space.mesh
        self._order = order = space.order
        self._size = len(mesh.points) + mesh.facet_count * (order - 1)
        self._solver: Callable[..., Callable[[Reals], Reals] | None] | None = dense_solver
        if self._size <= LARGEST_DENSE:
            self._dofs = mesh.rim_numbering(order)
            return
        self._dofs = swept_numbering(mesh, order, straight_sweep(mesh))
        width = band_width(self._dofs)
        widest = NARROW_BAND
        if width > NARROW_BAND and self._size <= MODEST:
            widest = WIDEST_BAND
            other = swept_numbering(mesh, order, winding_sweep(mesh))
            other_width = band_width(other)
            if other_width < width:
                self._dofs, width = other, other_width
        self._solver = band_solver if width <= widest else None

    @cached_property
    def _fronts(self) -> Fronts:
        return Fronts(self._mesh.rim_numbering(self._order), dissect(self._mesh, self._order))

    def solver(self, matrices: Reals, fixed: Flags, check_sign: bool) -> Callable[[Reals], Reals]:
        """Factorise condensed matrices (E, m, m), and return the function from load to field.

        Loads and fields are (E, m), on the m = 3·order unknowns of each element's rim. The field is
        zero where `fixed` (E, m). A matrix that is not positive definite raises NotPositiveDefinite
        if `check_sign` is set, and is otherwise left to the fronts, which can use LU factors.
        """
        if self._solver:
            # All fixed unknowns become number 0, which halves the band where they are the walls'.
            is_free = np.bincount(self._dofs[fixed], minlength=self._size) == 0
            counted = is_free.cumsum()
            numbers = np.where(is_free, counted, 0)
            solve = self._solver(numbers[self._dofs], counted[-1] + 1, matrices)
            if solve is not None:
                return solve
            if check_sign:
                raise NotPositiveDefinite
        return self._fronts.solver(matrices, fixed, check_sign)
