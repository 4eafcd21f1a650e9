"""The Graetz eigenmodes, refined until the leading ones meet their tolerance.

The eigenvalues' errors are those of `indicators.py`, plus the residuals of the eigenvalue search.
The coefficients' errors follow from those by perturbation theory.
"""

from dataclasses import dataclass

import numpy as np

from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.loop import refine_to_tolerance
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.eigenpair_search import SAME_EIGENVALUE
from ductwise.fem.problems.modes import GraetzSpectrum, solve_modes_on_space

# This many of the lowest modes are held to the tighter tolerance.
LEADING_MODES = 20
# The solver aims at these relative errors of the leading and the later eigenvalues. That is well
# below what is promised, since coefficients are more sensitive than eigenvalues.
LEADING_TARGET, LATER_TARGET = 4e-8, 2e-5
# A second pass of a large section is dear, so the targets may be missed by this factor.
NEAR_ENOUGH = 1.5
# The fields of this many modes take as much memory as the matrices and the search.
MODES_PER_MATRIX = 20
# The coarse mesh has at least this many elements, and this many more for each mode.
FEWEST_ELEMENTS, ELEMENTS_PER_MODE = 5, 1.5
# Each mode in an area of Dh² adds this many times the error that developed flow has on a mesh.
ERROR_PER_WAVE = 8.0
# A coefficient has at least this absolute error.
COEFFICIENT_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class GraetzSolution:
    """The lowest Graetz modes, with the errors of each."""

    spectrum: GraetzSpectrum
    errors: Reals
    """The relative errors of the eigenvalues."""
    coefficient_errors: Reals
    """The absolute errors of the coefficients."""
    series_errors: Reals
    """What each coefficient's error does to the sum of the modes. Close modes trade their shares
    easily, and for the same reason harmlessly."""
    space: Space


def solve_modes(duct: Duct, count: int) -> GraetzSolution:
    """Return the `count` lowest modes of a whole section."""
    tolerance_factors = np.where(np.arange(count) < LEADING_MODES, 1, LATER_TARGET / LEADING_TARGET)
    budget = min(1.5 * MODES_PER_MATRIX / (count + MODES_PER_MATRIX), 1.0)
    # The first mesh is chosen as for developed flow, whose fields have fewer waves than the modes.
    waves = min(count, LEADING_MODES) * duct.hydraulic_diameter**2 / duct.area
    first_target = LEADING_TARGET / (1 + ERROR_PER_WAVE * waves)
    fewest_elements = FEWEST_ELEMENTS + ELEMENTS_PER_MODE * count
    plan = Discretisation(duct, first_target, fewest_elements, budget, map_corners=True)
    plan.tolerance = NEAR_ENOUGH * LEADING_TARGET
    best = refine_to_tolerance(
        plan, lambda space: solve_modes_on_space(space, duct, tolerance_factors)
    )
    spectrum = best.result
    errors = best.errors * tolerance_factors + spectrum.residuals
    coefficient_errors, series_errors = _coefficient_errors(spectrum, errors)
    return GraetzSolution(spectrum, errors, coefficient_errors, series_errors, best.space)


def _coefficient_errors(spectrum: GraetzSpectrum, errors: Reals) -> tuple[Reals, Reals]:
    """Return the coefficients' absolute errors, and their effects on the series.

    To first order, mode j mixes into mode k by up to √(ε_j·ε_k)/|1 − Λ_k/Λ_j|, where ε are the
    eigenvalues' relative errors. That moves the amplitude √c_k by as much times √c_j, and never by
    more than all of √c_j. The series feels only the fraction |1 − Λ_k/Λ_j| of such an exchange.
    """
    count = len(errors)
    values = np.append(spectrum.eigenvalues, spectrum.remainder_eigenvalues)
    coefficients = np.append(spectrum.coefficients, spectrum.remainder_coefficients)
    # All coefficients add up to 1, so what is missing belongs to the highest modes.
    coefficients[-1] += max(1 - float(coefficients.sum()), 0.0)
    amplitudes = np.sqrt(coefficients)
    own = amplitudes[:count]
    gaps = abs(1 - values[:count, None] / values)
    all_errors = np.pad(errors, (0, len(values) - count), "edge")
    coupling = np.sqrt(np.outer(errors, all_errors)) * amplitudes
    # Equal modes are listed with their whole coefficient in the first, however they mix.
    groups = np.append(0, np.cumsum(np.diff(values[:count]) > SAME_EIGENVALUE * values[1:count]))
    coupling[:, :count][groups[:, None] == groups] = 0
    exchanged = np.minimum(coupling / (gaps + 1e-300), amplitudes)

    def coefficient_change(exchanges: Reals) -> Reals:
        amplitude_change = np.linalg.norm(exchanges, axis=1) + own * errors
        return amplitude_change * (2 * own + amplitude_change) + COEFFICIENT_ROUND_OFF

    return coefficient_change(exchanged), coefficient_change(exchanged * np.minimum(gaps, 1))
