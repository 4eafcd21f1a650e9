"""The Graetz eigenmodes, which make up the thermal entrance under the T condition.

    Equation       −Dh²·∇²φ = Λ·u·φ
    Heated walls   φ + ℓ_j·∂φ/∂n = 0
    Weak form      Dh²·(∫ ∇φ·∇v + ∮ φ·v/ℓ_j) = Λ·∫ u·φ·v

From a uniform inlet, the bulk's difference from the wall's temperature falls as Σ c·exp(−Λ·x*),
with x* = x/(Dh·Re·Pr) and the coefficients c = (∫uφ)²/(A·∫uφ²).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.eigenpair_search import SAME_EIGENVALUE, EigenpairSearch
from ductwise.fem.problems.heat_flux import thermal_walls
from ductwise.fem.problems.quantity_of_interest import (
    DiscreteSolution,
    ErrorTerm,
    QuantityOfInterest,
)
from ductwise.fem.problems.velocity import solve_flow


@dataclass(frozen=True)
class GraetzSpectrum:
    """The lowest Graetz modes, by ascending eigenvalue."""

    eigenvalues: Reals
    """(count,): Λ."""
    coefficients: Reals
    """(count,): c."""
    shapes: Reals
    """(count, E, n): φ, scaled so that the mean of u·φ² is 1."""
    residuals: Reals
    """(count,): how far each eigenvalue may be from one of the discrete problem, relatively."""
    remainder_eigenvalues: Reals
    """The later modes are lumped into a few groups. This is about the lowest Λ of each group."""
    remainder_coefficients: Reals
    """The sum of c over each of those groups."""


def solve_modes_on_space(
    space: Space, duct: Duct, tolerance_factors: Reals
) -> DiscreteSolution[GraetzSpectrum]:
    """Find one mode for each entry of `tolerance_factors`. The quantities are their Λ/Dh².

    Each quantity's error is divided by its factor, so that the mode may be that much less accurate.
    """
    count = len(tolerance_factors)
    laplacian = Operator(space, Skeleton(space))
    flow = solve_flow(duct, laplacian)
    walls = thermal_walls(duct, space)
    flow_load = flow.area * flow.bulk_load
    pairs = EigenpairSearch(
        mass=partial(space.apply_mass, flow.weights),
        inverse=flow.inverse if duct.has_one_wall_condition else laplacian.inverse(walls),
        shifted_inverse=lambda shift: laplacian.shifted(-shift * flow.weights).inverse(walls),
        shape=flow_load.shape,
        count=count,
    ).lowest(flow_load)
    integrals = _rotate_equal_modes(pairs.values, pairs.fields, flow_load)
    values, shapes = pairs.values[:count], pairs.fields[:count]
    quantities = []
    for value, shape, factor in zip(values, shapes, tolerance_factors, strict=True):
        terms = [ErrorTerm(1 / (value * factor), shape, shape)]
        sensitivity = space.load(space.weights * space.values(shape) ** 2) / factor
        quantities.append(QuantityOfInterest(value, terms, sensitivity))
    remainder_values = np.append(pairs.values[count:], pairs.remainder_values)
    remainder_weights = np.append(integrals[count:] ** 2, pairs.remainder_weights)
    scale = duct.hydraulic_diameter**2
    spectrum = GraetzSpectrum(
        eigenvalues=scale * values,
        coefficients=integrals[:count] ** 2 / flow.area,
        shapes=shapes * np.sqrt(flow.area),
        residuals=pairs.residuals[:count],
        remainder_eigenvalues=remainder_values * scale,
        remainder_coefficients=remainder_weights * (1 / flow.area),
    )
    return DiscreteSolution(spectrum, flow, quantities)


def _rotate_equal_modes(values: Reals, shapes: Reals, flow_load: Reals) -> Reals:
    """Rotate the modes of each multiple eigenvalue, in place, and return ∫ u·φ of every mode.

    Such modes mix freely. They are chosen so that the first takes the whole coefficient, and so
    that no integral is negative. `flow_load` is ∫ u·v.
    """
    integrals = shapes.reshape(len(shapes), -1) @ flow_load.ravel()
    breaks = np.flatnonzero(np.diff(values) > SAME_EIGENVALUE * values[1:]) + 1
    for group in np.split(np.arange(len(values)), breaks):
        rotation, rotated = np.linalg.qr(integrals[group, None], mode="complete")
        sign = -1 if rotated[0, 0] < 0 else 1
        shapes[group] = np.tensordot(rotation.T * sign, shapes[group], 1)
        integrals[group] = abs(rotated[:, 0])
    return integrals
