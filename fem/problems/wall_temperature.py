"""Fully developed heat transfer at a uniform wall temperature: the T condition.

The difference from the wall's temperature decays along the channel as φ·exp(−β·x). With
μ = β·Pe/Dh, the slowest decay is the lowest eigenvalue of

    Equation       −∇²φ = (μ·u + β²)·φ
    Heated walls   φ + ℓ_j·∂φ/∂n = 0
    Weak form      ∫ ∇φ·∇v + ∮ φ·v/ℓ_j = ∫ (μ·u + β²)·φ·v

Then Nu = μ·A·Dh/P_h·(1 + (β²/μ)·∫φ/∫uφ). The terms in β² = (μ·Dh/Pe)² are axial conduction, and
are left out unless a Péclet number is given.
"""

import math

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.linalg.lanczos import UNKNOWN_GAP, SpectralGap, lowest_eigenpair
from ductwise.fem.linalg.operator import Inverse, Operator, WallBoundaryCondition
from ductwise.fem.problems.quantity_of_interest import ErrorTerm, QuantityOfInterest
from ductwise.fem.problems.velocity import FlowSolution

# With axial conduction, β²/μ is updated at most this many times.
MAX_UPDATES = 30
# The eigenvalue iteration may use up this share of the tolerance,
ITERATION_SHARE = 0.25
# but round-off keeps it from going below this residual.
SMALLEST_RESIDUAL = 1e-14
# An error in the eigenvalue grows in Nu by up to this times P/Dh, which is twice a slot's L/Dh.
AMPLIFICATION_PER_LENGTH = 0.25
# A convex section has one chamber, and its relative gap is at least that of a slot as long and as
# thin: 0.75·(Dh/length)². At a normalised length of up to √2, that is more than this times Dh².
CONVEX_GAP = 0.3
# This is 2π times the square of the first zero of J₀, less 5% for a peak between quadrature points.
KRAHN_CONSTANT = 34.5


def solve_t(
    duct: Duct,
    laplacian: Operator,
    flow: FlowSolution,
    walls: WallBoundaryCondition,
    inverse: Inverse,
    start: Reals,
    peclet: float | None,
    tolerance: float,
) -> tuple[QuantityOfInterest, Reals]:
    """Return Nu_T and the mode φ.

    `inverse` is that of −∇² under the boundary condition `walls`. The iteration begins at `start`,
    a field of one sign that meets that condition.
    """
    if peclet:
        return _solve_with_axial_conduction(
            duct, laplacian, flow, walls, inverse, start, peclet, tolerance
        )
    space = laplacian.space
    accuracy = max(ITERATION_SHARE * tolerance, SMALLEST_RESIDUAL)
    gap = _spectral_gap(duct, flow)
    pair = lowest_eigenpair(laplacian, walls, inverse, flow.weights, start, accuracy, gap)
    mode = pair.field
    nusselt = pair.value * flow.area * duct.hydraulic_diameter / duct.heated_perimeter
    terms = [ErrorTerm(1 / pair.value, mode, mode)]
    sensitivity = space.load(space.weights * space.values(mode) ** 2)
    return QuantityOfInterest(nusselt, terms, sensitivity, pair.error, mode), mode


def _solve_with_axial_conduction(
    duct: Duct,
    laplacian: Operator,
    flow: FlowSolution,
    walls: WallBoundaryCondition,
    inverse: Inverse,
    mode: Reals,
    peclet: float,
    tolerance: float,
) -> tuple[QuantityOfInterest, Reals]:
    """Return Nu_T and φ at a finite Péclet number, starting from a guess of the mode.

    The eigenproblem is quadratic in μ. With the offset c = β²/μ held fixed it is the linear one
    −∇²φ = λ·(u + c)·φ. Each solution of that gives a better μ, and so a better c, as the positive
    root of Rayleigh's functional:

        (Dh/Pe)²·μ²·∫φ² + μ·∫uφ² = λ,   where ∫ (u + c)·φ² = 1
    """
    space, diameter = laplacian.space, duct.hydraulic_diameter
    axial = (diameter / peclet) ** 2
    # Nu now depends on φ itself. In a long section, what changes the eigenvalue by ε moves φ along
    # the section by ε·(length/Dh)², and Nu feels about Dh/length of that.
    amplification = AMPLIFICATION_PER_LENGTH * duct.perimeter / (duct.share * diameter)
    accuracy = max(ITERATION_SHARE * tolerance / (1 + 4 * amplification), SMALLEST_RESIDUAL)
    offset = 0.0
    for _ in range(MAX_UPDATES):
        weights = flow.weights + offset * space.weights if offset else flow.weights
        pair = lowest_eigenpair(laplacian, walls, inverse, weights, mode, accuracy, UNKNOWN_GAP)
        mode = pair.field
        mode_squared = space.weights * space.values(mode) ** 2
        norm = float(mode_squared.sum())
        flow_norm = dot(mode, space.apply_mass(flow.weights, mode))
        discriminant = flow_norm**2 + 4 * axial * norm * pair.value
        mu = 2 * pair.value / (flow_norm + math.sqrt(discriminant))
        offset_change = abs(axial * mu - offset) / (1 + offset)
        offset = axial * mu
        if offset_change <= accuracy:
            break

    flow_load = flow.area * flow.bulk_load
    integral, flow_integral = dot(mode, flow.uniform_load), dot(mode, flow_load)
    # This is the heat that is conducted along the channel, over the heat that is convected.
    conducted = offset * integral / flow_integral
    nusselt = mu * flow.area * diameter / duct.heated_perimeter * (1 + conducted)

    # Besides the eigenvalue's error, Nu has that of the ratio ∫φ/∫uφ, which has its own adjoint.
    ratio_weight = 2 * conducted / (1 + conducted)
    ratio_adjoint = inverse(flow.uniform_load / integral - flow_load / flow_integral)
    gain = 1 + ratio_weight * amplification
    terms = [ErrorTerm(gain / pair.value, mode, mode), ErrorTerm(ratio_weight, mode, ratio_adjoint)]
    sensitivity = gain * space.load(mode_squared)
    sensitivity -= ratio_weight / flow_integral * space.apply_mass(space.weights, mode)
    algebraic_error = (pair.error + offset_change) * gain
    return QuantityOfInterest(nusselt, terms, sensitivity, algebraic_error, mode), mode


def _spectral_gap(duct: Duct, flow: FlowSolution) -> SpectralGap:
    """Return what is known of the second eigenvalue. A wide gap lets the iteration stop sooner.

    No section has a lower second eigenvalue than two discs of half its area each (Krahn, 1926),
    filled with its peak velocity: μ₂ ≥ 2π·j₀²/(A·u_max).
    """
    if not duct.is_heated_all_round:
        return UNKNOWN_GAP
    relative = CONVEX_GAP * duct.hydraulic_diameter**2 if duct.is_convex else 0.0
    area_times_peak = duct.area / duct.share * float(flow.values.max())
    second = 0.0 if duct.jump_length else KRAHN_CONSTANT / area_times_peak
    return SpectralGap(relative, second)
