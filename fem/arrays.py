"""Array types, and the letters that docstrings use for their shapes.

    E  elements
    n  shape functions of one element
    q  quadrature points of one element
    f  quadrature points on one facet

A field is a function in the finite element space, and a load is a right-hand side, such as ∫ρ·v for
every shape function v. Both are kept element by element, as (E, n). A field repeats the
coefficients that elements share and a load leaves them unsummed, so `dot(field, load)` is their
true product and only a factorisation ever needs a global vector.
"""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A diagonal entry this large holds its unknown at zero.
PENALTY = 1e40


class NotPositiveDefinite(ArithmeticError):
    """A shift has passed the lowest eigenvalue, or round-off has swamped the matrix."""


def distinct(keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the sorted distinct keys, as `np.unique` does, but faster on small arrays."""
    ranked = np.sort(keys, axis=None)
    first = np.empty(len(ranked), bool)
    first[0] = True
    first[1:] = ranked[1:] != ranked[:-1]
    return ranked[first]


def scatter(slots: Indices, values: Reals, size: int = 0) -> Reals:
    """Return a vector of at least `size` entries, with each value added to its slot."""
    return np.bincount(slots.ravel(), values.ravel(), size)  # type: ignore[return-value]


def dot(field: Reals, load: Reals) -> float:
    """Return the sum of all products of a field and a load, which is ∫ρ·field for the load ∫ρ·v."""
    return float(np.vdot(field, load))
