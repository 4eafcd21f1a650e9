"""Sparse LU factors of matrices that are symmetric in pattern, and need no pivoting."""

from scipy.sparse import csc_array, csc_matrix
from scipy.sparse.linalg import SuperLU, splu

from ductwise.fem.arrays import NotPositiveDefinite

# These are SuperLU's names for a minimum-degree ordering, and for the order that is given.
REORDERED, AS_NUMBERED = "MMD_AT_PLUS_A", "NATURAL"


def factorise(matrix: csc_array | csc_matrix, ordering: str) -> SuperLU:
    try:
        return splu(
            matrix,
            ordering,
            diag_pivot_thresh=0.0,
            relax=1,
            panel_size=2,
            options={"SymmetricMode": True},
        )
    except RuntimeError as singular:
        raise NotPositiveDefinite from singular
