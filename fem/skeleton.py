"""Sums and factorises the system on vertices and facets that condensation leaves."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import coo_array, csr_array

from fem.arrays import Indices, Reals
from fem.space import Space

# Up to this width LAPACK's banded Cholesky beats SuperLU.
WIDEST_BAND = 260
LARGEST_BAND_ENTRIES = 30_000_000
# A diagonal this large holds an unknown at zero, and leaves the pattern alone.
HELD = 1e40

Solver = Callable[[Reals], Reals]


class NotPositiveDefinite(ArithmeticError):
    """A shift has passed the lowest eigenvalue, or round-off has swamped the matrix."""


class Skeleton:
    """The vertex and facet unknowns of a space, renumbered to narrow the band."""

    def __init__(self, space: Space) -> None:
        topology, per_facet = space.mesh.topology, space.order - 1
        facets = topology.facets
        vertex_count = topology.doflocs.shape[1]
        rank = _sweep(facets, vertex_count)
        position = np.concatenate([2 * rank, (rank[facets[0]] + rank[facets[1]]).repeat(per_facet)])
        self.size = len(position)
        numbers = np.empty(self.size, np.intp)
        numbers[position.argsort(kind="stable")] = np.arange(self.size)
        self.dofs: Indices = numbers[space.dofs[:, : 3 * space.order]]
        self.bandwidth = int((self.dofs.max(axis=1) - self.dofs.min(axis=1)).max())
        self.is_banded = (
            self.bandwidth <= WIDEST_BAND and self.bandwidth * self.size <= LARGEST_BAND_ENTRIES
        )

    @cached_property
    def _band_slots(self) -> Indices:
        rows, columns = self.dofs[:, :, None], self.dofs[:, None, :]
        spare = self.size * (self.bandwidth + 1)
        return np.where(rows >= columns, columns * self.bandwidth + rows, spare).ravel()

    def factorise(self, matrices: Reals, held: Indices, check_sign: bool = False) -> Solver:
        """A solver for the sum of the element matrices, with the `held` unknowns at zero."""
        if self.is_banded:
            return self._banded(matrices, held)
        return self._sparse(matrices, held, check_sign)

    def _banded(self, matrices: Reals, held: Indices) -> Solver:
        count = self.size * (self.bandwidth + 1)
        band = np.bincount(self._band_slots, matrices.ravel(), count + 1)[:count]
        band = band.reshape(self.size, -1).T
        band[0, held] = HELD
        factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
        if failed:
            raise NotPositiveDefinite
        return lambda load: dpbtrs(factor, load, lower=1, overwrite_b=1)[0]

    def _sparse(self, matrices: Reals, held: Indices, check_sign: bool) -> Solver:
        from scipy.sparse.linalg import splu

        free = np.ones(self.size, bool)
        free[held] = False
        count = int(free.sum())
        dofs = np.where(free, np.cumsum(free) - 1, count).astype(np.int32)[self.dofs]
        width = dofs.shape[1]
        places = dofs.repeat(width, axis=1).ravel(), np.tile(dofs, width).ravel()
        matrix = coo_array((matrices.ravel(), places), (count + 1, count + 1)).tocsc()
        del places
        matrix = matrix[:count, :count]
        try:
            factor = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
        except RuntimeError as singular:
            raise NotPositiveDefinite from singular
        if check_sign and factor.U.diagonal().min() <= 0:
            raise NotPositiveDefinite

        def solve(load: Reals) -> Reals:
            solution = np.zeros(self.size)
            solution[free] = factor.solve(load[free])
            return solution

        return solve


def _sweep(facets: Indices, vertex_count: int) -> Indices:
    """Each vertex's place in the reverse Cuthill–McKee order."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    tails, heads = facets.ravel(), facets[::-1].ravel()
    ranking = tails.argsort(kind="stable")
    starts = tails[ranking].searchsorted(np.arange(vertex_count + 1))
    graph = csr_array((np.ones(len(tails)), heads[ranking], starts), (vertex_count, vertex_count))
    return reverse_cuthill_mckee(graph, symmetric_mode=True).argsort()
