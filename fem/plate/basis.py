"""A reduced basis across a cell: a few dozen fields that hold its response to all of its loads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from ductwise.fem.arrays import Reals
from ductwise.fem.plate.cross_section import CrossSection
from ductwise.fem.plate.shifted import ShiftedProblem

# So many derivatives by the rate are offered to the basis, beside each response.
RATE_DERIVATIVES = 3


class WeightedLoads(NamedTuple):
    """Loads, and how much each matters. A weight of 1 means that its whole energy counts."""

    loads: Reals
    """(unknowns, loads)."""
    weights: Reals


def balanced(section: CrossSection, loads: Reals) -> Reals:
    """Return loads whose heat is taken out again at the wetted wall.

    A response's energy is then that of conduction in the solid, which the coolant's would swamp.
    """
    return loads - np.outer(section.wall_load, section.one @ loads)


def orthonormalised(basis: Reals, matrix: csr_array | Reals) -> Reals:
    """Return columns that are orthonormal in a matrix's energy. The first keeps its direction."""
    factor = np.linalg.cholesky(basis.T @ (matrix @ basis))
    return basis @ solve_triangular(factor, np.eye(len(factor)), lower=True).T


def extended(basis: Reals, matrix: csr_array | Reals, candidates: Reals, tolerance: float) -> Reals:
    """Add the fewest columns with which an orthonormal basis holds the candidates.

    Each candidate is then missed by an energy of at most `tolerance`.
    """
    missed = candidates - basis @ (basis.T @ (matrix @ candidates))
    energies, mixtures = np.linalg.eigh(missed.T @ (matrix @ missed))
    is_kept = energies > tolerance
    return np.hstack([basis, missed @ (mixtures[:, is_kept] / np.sqrt(energies[is_kept]))])


def add_responses(
    basis: Reals, problem: ShiftedProblem, groups: Sequence[WeightedLoads], tolerance: float
) -> Reals:
    """Extend a basis by the responses to these loads at one rate, and at the rates near it."""
    loads = np.hstack([group.loads for group in groups])
    weights = np.concatenate([group.weights for group in groups])
    responses = [problem.unit_responses(loads) * np.sqrt(weights)]
    for _ in range(RATE_DERIVATIVES):
        responses.append(problem.rate_derivatives(responses[-1]))
    basis = orthonormalised(basis, problem.matrix)
    return extended(basis, problem.matrix, np.hstack(responses), tolerance)
