"""Dense Cholesky factors, for meshes so small that ordering their unknowns would not pay."""

from collections.abc import Callable

from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf

from ductwise.fem.arrays import PENALTY, Indices, Reals, scatter


def dense_solver(dofs: Indices, size: int, matrices: Reals) -> Callable[[Reals], Reals] | None:
    """Assemble and factorise element matrices, and return the function from load to field.

    `dofs` (E, m) numbers the `size` unknowns, and `matrices` is (E, m, m). Loads and fields are (E,
    m). Unknown 0 is held at zero. Return None if the matrix is not positive definite.
    """
    matrix = scatter((dofs * size)[:, :, None] + dofs[:, None], matrices, size * size)
    matrix[0] = PENALTY
    factor, failed = dpotrf(matrix.reshape(size, size).T, 1, 0, 1)  # lower, in place
    if failed:
        return None
    slots = dofs.ravel()

    def solve(load: Reals) -> Reals:
        # Both calls take the lower factor and work in place; the second transposes it.
        x = dtrsv(factor, scatter(slots, load), 1, 0, 1, 0, 0, 1)
        return dtrsv(factor, x, 1, 0, 1, 1, 0, 1)[dofs]

    return solve
