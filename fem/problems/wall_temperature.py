"""Fully developed heat transfer at a uniform wall temperature: the T condition.

The excess temperature is φ·exp(−βx), with −∇²φ = (μ·u + β²)·φ and μ = β·Pe/Dh.
"""

import math

from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.linalg.lanczos import UNKNOWN, Gap, lowest_eigenpair
from ductwise.fem.linalg.operator import Inverse, Operator, Walls
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.velocity import FlowSolution

MAX_UPDATES = 30
# The iteration may leave this part of the tolerance, and cannot go below the round-off.
ITERATION_SHARE, SMALLEST_RESIDUAL = 0.25, 1e-14
# Of P/Dh, which is twice a slot's length over Dh.
LENGTH_SHARE = 0.25
# 2π times the square of the first zero of J₀, less 5% for a peak between quadrature points.
TWO_DISCS = 34.5


def solve_t(
    duct: Duct,
    operator: Operator,
    flow: FlowSolution,
    walls: Walls,
    inverse: Inverse,
    start: Reals,
    peclet: float | None,
    tolerance: float,
) -> tuple[Estimated, Reals]:
    """Nu_T and φ. `start` is a positive field that meets the wall condition."""
    space = operator.space
    axial = (duct.hydraulic_diameter / peclet) ** 2 if peclet else 0.0
    # With axial conduction Nu depends on φ itself. In a long section, what changes the eigenvalue
    # by ε moves φ along it by ε·(length/Dh)², and Nu feels about Dh/length of that.
    reach = LENGTH_SHARE * duct.perimeter / (duct.share * duct.hydraulic_diameter) if peclet else 0
    accuracy = max(ITERATION_SHARE * tolerance / (1 + 4 * reach), SMALLEST_RESIDUAL)
    gap = UNKNOWN if peclet else _gap(duct, flow)
    field, offset, unsettled = start, 0.0, 0.0
    for _ in range(MAX_UPDATES):
        weights = flow.weights + offset * space.weights if offset else flow.weights
        pair = lowest_eigenpair(operator, walls, inverse, weights, field, accuracy, gap)
        field, rate = pair.field, pair.value
        square = space.weights * space.values(field) ** 2
        if not peclet:
            break
        # Rayleigh's functional: the positive root of the quadratic that φ gives for μ.
        plain = float(square.sum())
        convected = dot(field, space.apply_mass(flow.weights, field))
        rate = 2 * rate / (convected + math.sqrt(convected**2 + 4 * axial * plain * rate))
        unsettled = abs(axial * rate - offset) / (1 + offset)
        offset = axial * rate
        if unsettled <= accuracy:
            break
    terms, sensitivity = [(1 / pair.value, field, field)], space.load(square)
    nusselt = rate * flow.area * duct.hydraulic_diameter / duct.heated_perimeter
    algebraic = pair.error + unsettled
    if peclet:
        bulk_load = flow.area * flow.bulk_load
        mean, bulk = dot(field, flow.uniform_load), dot(field, bulk_load)
        conducted = offset * mean / bulk
        nusselt *= 1 + conducted
        share = 2 * conducted / (1 + conducted)
        gain = 1 + share * reach
        terms, sensitivity = [(gain / pair.value, field, field)], gain * sensitivity
        algebraic *= gain
        terms.append((share, field, inverse(flow.uniform_load / mean - bulk_load / bulk)))
        sensitivity -= share / bulk * space.apply_mass(space.weights, field)
    return Estimated(nusselt, terms, sensitivity, algebraic, field), field


def _gap(duct: Duct, flow: FlowSolution) -> Gap:
    if not duct.is_heated_all_round:
        return UNKNOWN
    # A convex section has one chamber, and its gap is at least that of a slot as long and as thin:
    # 0.75·(Dh/length)², at a length of up to √2.
    relative = 0.3 * duct.hydraulic_diameter**2 if duct.is_convex else 0.0
    # No section has a lower second eigenvalue than two discs of half its area each (Krahn, 1926),
    # filled with its peak velocity.
    filling = duct.area / duct.share * float(flow.values.max())
    second = 0.0 if duct.jump_length else TWO_DISCS / filling
    return Gap(relative, second)
