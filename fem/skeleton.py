"""The system on vertices and facets that condensation leaves."""

from collections.abc import Callable
from functools import cached_property

from fem.arrays import Indices, NotPositiveDefinite, Reals
from fem.band import Band
from fem.space import Space
from fem.sparse_pattern import SparsePattern, element_pattern

# Up to this width a band is factorised sooner than a sparse matrix is ordered.
WIDEST_BAND = 170


class Skeleton:
    def __init__(self, space: Space) -> None:
        self._space = space
        self.dofs: Indices = space.dofs[:, : 3 * space.order].copy()
        self._rows, self._columns, _, _ = element_pattern(space.order)
        band = Band(self.dofs, space.mesh.vertices.sum(axis=1), self._rows, self._columns)
        self._band = band if band.width <= WIDEST_BAND else None

    @cached_property
    def _sparse(self) -> SparsePattern:
        return SparsePattern(self._space.mesh.topology, self.dofs, self._space.order)

    def upper(self, matrices: Reals) -> Reals:
        """Of each element's symmetric matrix, the entries that `solver` takes."""
        flat = matrices.reshape(len(matrices), -1)
        return flat.take(self._rows * matrices.shape[2] + self._columns, axis=1)

    def solver(self, upper: Reals, held: Indices, check_sign: bool) -> Callable[[Reals], Reals]:
        """From the load on each element's rim to the field there, with `held` unknowns at zero."""
        if self._band:
            if solve := self._band.solver(upper, held):
                return solve
            if check_sign:
                raise NotPositiveDefinite
        # Unlike Cholesky's, this factor also outlasts a pivot that round-off has made negative.
        return self._sparse.solver(upper, held, check_sign)
