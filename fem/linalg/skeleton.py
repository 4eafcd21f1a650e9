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
# A band beats a tree of fronts up to the first width. Among MODEST unknowns or fewer it does up to
# the second, and a winding sweep is worth trying.
NARROW_BAND, WIDEST_BAND, MODEST = 165, 230, 10_000


class Skeleton:
    def __init__(self, space: Space) -> None:
        self._mesh, self._order = mesh, order = space.mesh, space.order
        self._size = len(mesh.points) + mesh.facet_count * (order - 1)
        self._solver: Callable[..., Callable[[Reals], Reals] | None] | None = dense_solver
        if self._size <= LARGEST_DENSE:
            self._dofs = mesh.rim_numbering(order)
            return
        self._dofs, widest = swept_numbering(mesh, order, straight_sweep(mesh)), NARROW_BAND
        if (width := band_width(self._dofs)) > widest and self._size <= MODEST:
            other, widest = swept_numbering(mesh, order, winding_sweep(mesh)), WIDEST_BAND
            if (other_width := band_width(other)) < width:
                self._dofs, width = other, other_width
        self._solver = band_solver if width <= widest else None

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
