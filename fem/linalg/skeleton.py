"""The skeleton: the system on vertices and facets that static condensation leaves."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ductwise.fem.arrays import Flags, NotPositiveDefinite, Reals
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.band import band_solver, band_width, swept_numbering
from ductwise.fem.linalg.dense import dense_solver
from ductwise.fem.linalg.dissection import dissect
from ductwise.fem.linalg.frontal import Fronts

# Up to this many unknowns a dense matrix is factorised sooner than a band.
LARGEST_DENSE = 220
# A band beats a tree of fronts up to this width, or up to this many entries.
WIDEST_BAND, LARGEST_WIDE_BAND = 150, 250_000


class Skeleton:
    def __init__(self, space: Space) -> None:
        self._mesh, self._order = mesh, order = space.mesh, space.order
        self._size = len(mesh.points) + mesh.facet_count * (order - 1)
        self._solver: Callable[..., Callable[[Reals], Reals] | None] | None = dense_solver
        if self._size <= LARGEST_DENSE:
            self._dofs = mesh.rim_numbering(order)
            return
        self._dofs = swept_numbering(mesh, order)
        is_narrow = band_width(self._dofs) <= max(WIDEST_BAND, LARGEST_WIDE_BAND / self._size)
        self._solver = band_solver if is_narrow else None

    @cached_property
    def _fronts(self) -> Fronts:
        return Fronts(self._mesh.rim_numbering(self._order), dissect(self._mesh, self._order))

    def solver(self, matrices: Reals, fixed: Flags, check_sign: bool) -> Callable[[Reals], Reals]:
        """From the load on each element's rim to the field there, which is zero where `fixed`."""
        if self._solver:
            # All fixed unknowns become number 0, which halves the band where they are the walls'.
            is_free = np.bincount(self._dofs[fixed], minlength=self._size) == 0
            counted = is_free.cumsum()
            if solve := self._solver((counted * is_free)[self._dofs], counted[-1] + 1, matrices):
                return solve
            if check_sign:
                raise NotPositiveDefinite
        return self._fronts.solver(matrices, fixed, check_sign)
