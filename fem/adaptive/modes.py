"""The Graetz eigenmodes, refined until the leading ones are settled."""

from dataclasses import dataclass

import numpy as np

from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.loop import converge
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.modes import Spectrum, solve_on
from ductwise.fem.problems.eigenpair_search import SAME_EIGENVALUE
from ductwise.fem.problems.velocity import FlowSolution

LEADING = 20
# Coefficients are more sensitive than eigenvalues, so the solver aims well below the accuracy that
# is promised.
LEADING_AIM, LATER_AIM = 4e-8, 2e-5
# A second pass of a large section is dear, so the aims may be missed by this factor.
NEAR_ENOUGH = 1.5
# The fields of this many modes take as much memory as the matrices and the search.
MODES_PER_MATRIX = 20
ELEMENTS_PER_MODE = 1.5
# How much larger the modes' error is than that of `solve`, for each mode in an area of Dh².
ERROR_PER_WAVE = 8.0


@dataclass(frozen=True)
class Modes:
    spectrum: Spectrum
    errors: Reals
    """Relative, of the eigenvalues."""
    coefficient_errors: Reals
    """Absolute."""
    series_errors: Reals
    """What each coefficient's error does to the sum of the modes. Close modes trade their shares
    easily, and for the same reason harmlessly."""
    space: Space


def solve_modes(duct: Duct, count: int) -> Modes:
    leniency = np.where(np.arange(count) < LEADING, 1, LATER_AIM / LEADING_AIM)

    def solve(space: Space) -> tuple[Spectrum, FlowSolution, list[Estimated]]:
        return solve_on(space, duct, leniency)

    budget = min(1.5 * MODES_PER_MATRIX / (count + MODES_PER_MATRIX), 1.0)
    # The first mesh is chosen as for the smooth fields of `solve`, and modes have more waves.
    waves = min(count, LEADING) * duct.hydraulic_diameter**2 / duct.area
    first_aim = LEADING_AIM / (1 + ERROR_PER_WAVE * waves)
    plan = Discretisation(duct, first_aim, 5 + ELEMENTS_PER_MODE * count, budget, map_corners=True)
    plan.tolerance = NEAR_ENOUGH * LEADING_AIM
    best = converge(plan, solve)
    errors = best.errors * leniency + best.state.residuals
    return Modes(best.state, errors, *_coefficient_errors(best.state, errors), best.space)


def _coefficient_errors(spectrum: Spectrum, errors: Reals) -> tuple[Reals, Reals]:
    """By first-order perturbation: mode j mixes into mode k by up to √(error·error)/gap."""
    count = len(errors)
    values, shares = np.hstack([[spectrum.eigenvalues, spectrum.coefficients], spectrum.others])
    shares[-1] += max(1 - float(shares.sum()), 0.0)
    amplitudes, own = np.sqrt(shares), np.sqrt(shares[:count])
    gaps = abs(1 - values[:count, None] / values)
    # Equal modes are listed with their whole share in the first, however they mix.
    groups = np.append(0, np.cumsum(np.diff(values[:count]) > SAME_EIGENVALUE * values[1:count]))
    theirs = np.pad(errors, (0, len(values) - count), "edge")
    coupling = np.sqrt(np.outer(errors, theirs)) * amplitudes
    coupling[:, :count][groups[:, None] == groups] = 0
    mixed = np.minimum(coupling / (gaps + 1e-300), amplitudes * (coupling > 0))

    def change(parts: Reals) -> Reals:
        amplitude = np.linalg.norm(parts, axis=1) + own * errors
        return amplitude * (2 * own + amplitude) + 1e-12

    return change(mixed), change(mixed * np.minimum(gaps, 1))
