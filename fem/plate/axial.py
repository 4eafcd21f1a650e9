"""Finite elements along a channel, for a vector T of amplitudes of the reduced basis.

    Equation    −(M·T′)′ + C·T′ + K·T = f
    Weak form   ∫ v′·M·T′ + v·C·T′ + v·K·T dx + v(0)·C(0)·T(0) = ∫ v·f dx + v(0)·C(0)·T_inlet

So no heat is lost upstream of the inlet, and none is conducted through the outlet. Each matrix is a
sum of fixed ones, with coefficients that change along x.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ductwise.fem.arrays import Reals
from ductwise.fem.elements.line import LineSpace, line_reference


class AxialTerm(NamedTuple):
    """One fixed matrix, and its coefficient at the quadrature points, (elements, q)."""

    matrix: Reals
    coefficient: Reals | float


def _upwinding(order: int) -> Reals:
    """Return the diffusion that makes an element pass nothing upstream by convection.

    It acts on the highest Legendre term of the slope alone, so it costs no accuracy where the
    solution is smooth. Without it, the edge of a chip would leave wiggles in the coolant before it.
    """
    highest = 2 * legendre.legder(line_reference(order).legendre_terms)[-1]
    return np.outer(highest, highest) / (2 * (2 * order - 1) ** 2)


def element_matrices(
    grid: LineSpace,
    across: Sequence[AxialTerm],
    convection: Sequence[AxialTerm],
    along: Sequence[AxialTerm],
) -> Reals:
    """Return each element's matrix for the terms of K, C and M. Rows go by node, then by field."""
    reference = grid.reference
    values, slopes = reference.values, reference.slopes
    widths = grid.widths[:, None]

    def integrals(term: AxialTerm, scale: Reals | float, test: Reals, trial: Reals) -> Reals:
        weights = np.broadcast_to(term.coefficient * scale * reference.weights, grid.points.shape)
        return (weights[:, None, :] * test.T) @ trial

    upwinding = _upwinding(grid.order)
    factors = [integrals(term, widths, values, values) for term in across]
    for term in convection:
        mean = np.broadcast_to(term.coefficient, grid.points.shape) @ reference.weights
        factors.append(integrals(term, 1.0, values, slopes) + mean[:, None, None] * upwinding)
    factors += [integrals(term, 1 / widths, slopes, slopes) for term in along]
    matrices = np.array([term.matrix for term in (*across, *convection, *along)])
    products = np.tensordot(np.array(factors), matrices, (0, 0))
    size = (grid.order + 1) * matrices.shape[1]
    return products.transpose(0, 1, 3, 2, 4).reshape(-1, size, size)


def solve_along(grid: LineSpace, elements: Reals, loads: Reals) -> Reals:
    """Solve the assembled elements for loads (nodes, fields, cases), and return T in that shape.

    The nodes inside the elements are eliminated first, which leaves a block-tridiagonal system.
    """
    _, fields, cases = loads.shape
    count = len(elements)
    inner = slice(fields, -fields)
    ends = np.r_[:fields, -fields:0]
    inverse = np.linalg.inv(elements[:, inner, inner])
    from_ends = inverse @ elements[:, inner][:, :, ends]
    from_loads = inverse @ loads[grid.numbers[:, 1:-1]].reshape(count, -1, cases)
    coupling = elements[:, ends, inner]
    condensed = elements[:, ends][:, :, ends] - coupling @ from_ends
    passed_on = coupling @ from_loads

    end_loads = loads[:: grid.order].copy()
    end_loads[:-1] -= passed_on[:, :fields]
    end_loads[1:] -= passed_on[:, fields:]
    at_ends = _solve_chain(condensed, end_loads)

    solution = np.empty_like(loads)
    solution[:: grid.order] = at_ends
    from_loads -= from_ends[:, :, :fields] @ at_ends[:-1] + from_ends[:, :, fields:] @ at_ends[1:]
    solution[grid.numbers[:, 1:-1]] = from_loads.reshape(count, -1, fields, cases)
    return solution


def _solve_chain(elements: Reals, loads: Reals) -> Reals:
    """Solve a row of elements with two nodes each, by block elimination. `loads` is overwritten."""
    size = loads.shape[1]
    first, second = slice(None, size), slice(size, None)
    diagonal = np.zeros((size, size))
    couplings = []
    for node, element in enumerate(elements):
        inverse = np.linalg.inv(diagonal + element[first, first])
        couplings.append(inverse @ element[first, second])
        loads[node] = inverse @ loads[node]
        loads[node + 1] -= element[second, first] @ loads[node]
        diagonal = element[second, second] - element[second, first] @ couplings[-1]
    loads[-1] = np.linalg.solve(diagonal, loads[-1])
    for node in reversed(range(len(elements))):
        loads[node] -= couplings[node] @ loads[node + 1]
    return loads
