"""Multifrontal Cholesky factors (Duff and Reid, 1983), for meshes of any size.

A front is a dense matrix. It eliminates its own unknowns, and hands the rest on to its parent.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg.blas import dgemv, dsyrk, dtpsv, dtrsm
from scipy.linalg.lapack import dgetrf, dgetrs, dpotrf, dtrttp

from ductwise.fem.arrays import Flags, Indices, NotPositiveDefinite, Reals, distinct, scatter
from ductwise.fem.linalg.dissection import Dissection


class Fronts:
    """The order of elimination that a dissection gives to the rim unknowns `dofs`, (E, m)."""

    def __init__(self, dofs: Indices, tree: Dissection) -> None:
        self._dofs, self._tree = dofs, tree
        self._ranking = tree.of_unknown.argsort(kind="stable")
        self._elements = tree.of_element.argsort(kind="stable")
        counts = np.bincount(tree.of_element, minlength=len(tree.parents))
        self._element_ranges = list(pairwise([0, *counts.cumsum().tolist()]))

    def solver(self, matrices: Reals, fixed: Flags, check_sign: bool) -> Callable[[Reals], Reals]:
        """Factorise the element matrices, as `Skeleton.solver` describes."""
        tree = self._tree
        is_free = np.ones(len(self._ranking), bool)
        is_free[self._dofs[fixed]] = False
        free = self._ranking[is_free[self._ranking]]
        # All fixed unknowns share one last number, which no front eliminates.
        size = len(free)
        numbers = np.full(len(is_free), size)
        numbers[free] = np.arange(size)
        dofs = numbers[self._dofs]
        stops = np.bincount(tree.of_unknown[free], minlength=len(tree.parents)).cumsum().tolist()
        from_children: dict[int, list[tuple[Indices, Reals]]] = {}
        steps = []
        for front, (start, stop) in enumerate(pairwise([0, *stops])):
            first, last = self._element_ranges[front]
            own = self._elements[first:last]
            parts = from_children.pop(front, [])
            if last > first:
                parts.append((dofs[own], matrices[own]))
            unknowns, matrix = _assemble(parts, size)
            count = stop - start
            if count:
                factor, below, matrix = _eliminate(matrix, count, check_sign)
                steps.append((start, count, unknowns[count:], factor, below))
            from_children.setdefault(tree.parents[front], []).append((unknowns[count:], matrix.T))

        # The first loop is the forward substitution, and the second the backward one. The BLAS
        # calls work in place, on the part of x that begins at `start`: dtpsv solves with L or Lᵀ,
        # and dgemv subtracts a product with `below` or its transpose. A tuple holds LU factors.
        def solve(load: Reals) -> Reals:
            x = scatter(dofs, load, size + 1)
            for start, count, others, factor, below in steps:
                if type(factor) is not tuple:
                    dtpsv(count, factor, x, 1, start, 1, 0, 0, 1)
                x[others] = dgemv(-1.0, below, x, 1.0, x[others], start, 1, 0, 1, 0, 1)
            x[size] = 0
            for start, count, others, factor, below in reversed(steps):
                if type(factor) is tuple:
                    x[start : start + count] = dgetrs(*factor, x[start : start + count])[0]
                dgemv(-1.0, below, x[others], 1.0, x, 0, 1, start, 1, 1, 1)
                if type(factor) is not tuple:
                    dtpsv(count, factor, x, 1, start, 1, 1, 0, 1)
            return x[dofs]

        return solve


def _assemble(parts: list[tuple[Indices, Reals]], fixed: int) -> tuple[Indices, Reals]:
    """Add up matrices that each come with the numbers of their unknowns.

    Return the sorted unknowns, which always end with the number `fixed`, and the sum. Only its
    lower triangle is valid.
    """
    unknowns = distinct(np.concatenate([[fixed], *(numbers.ravel() for numbers, _ in parts)]))
    size = len(unknowns)
    total = np.zeros(size * size)
    for numbers, entries in parts:
        places = unknowns.searchsorted(numbers)
        slots = (places * size)[..., None] + places[..., None, :]
        np.add.at(total, slots.ravel(), entries.ravel())
    return unknowns, total.reshape(size, size).T


def _eliminate(matrix: Reals, count: int, check_sign: bool) -> tuple[Any, Reals, Reals]:
    """Eliminate the first `count` unknowns of a front.

    With A = L·Lᵀ the leading block, B the one below it and C the last, return L in packed form,
    B·L⁻ᵀ, and the Schur complement C − B·A⁻¹·Bᵀ. If A is not positive definite and `check_sign` is
    off, the first two are instead the pair of its LU factors and pivots, and B·A⁻¹.
    """
    leading, below, rest = matrix[:count, :count], matrix[count:, :count], matrix[count:, count:]
    factor, failed = dpotrf(leading, 1, 0)  # lower, the other triangle left as it is
    if not failed:
        below = dtrsm(1.0, factor, below, 1, 1, 1)  # from the right, lower, transposed
        return dtrttp(factor, "L")[0], below, dsyrk(-1.0, below, 1.0, rest, 0, 1)
    if check_sign:
        raise NotPositiveDefinite
    factor, pivots, singular = dgetrf(np.tril(leading) + np.tril(leading, -1).T)
    if singular:
        raise NotPositiveDefinite
    multipliers = np.asfortranarray(dgetrs(factor, pivots, below.T)[0].T)
    return (factor, pivots), multipliers, rest - multipliers @ below.T
