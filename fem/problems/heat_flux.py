"""Fully developed heat transfer at a given heat input: the H1 and H2 conditions.

The field is θ = (T_wall − T)·k/q′, with q′ the heat per length. Under H2 it is known only up to a
constant. Viscous dissipation adds the source g = Br·(Dh/P_h)·|∇u|².

    Equation           −∇²θ = (1 + ∫g)·u/A − g
    Heated walls, H1   θ + ℓ_j·∂θ/∂n = 0
    Heated walls, H2   ∂θ/∂n = −1/P_h
    Weak form, H1      ∫ ∇θ·∇v + ∮ θ·v/ℓ_j = (1 + ∫g)·∫ u·v/A − ∫ g·v
    Weak form, H2      ∫ ∇θ·∇v = (1 + ∫g)·∫ u·v/A − ∫ g·v − ∮ v/P_h

Then Nu = Dh/(P_h·Δ), where Δ is the wall-to-bulk difference. With θ_b = ∫ u·θ/A, that is θ_b under
H1, and θ_b − ∮ θ/P_h + ℓ_j/P_h under H2.
"""

from dataclasses import dataclass

from ductwise.fem.arrays import Flags, Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Inverse, Operator, WallBoundaryCondition
from ductwise.fem.problems.quantity_of_interest import ErrorTerm, QuantityOfInterest
from ductwise.fem.problems.velocity import FlowSolution

# The H2 temperature is corrected by its residual at most this many times.
MAX_CORRECTIONS = 4
# The relative round-off of a matrix entry, and the least of a Nusselt number.
MATRIX_ROUND_OFF = 1e-15
NUSSELT_ROUND_OFF = 1e-14
# This fraction of the difference without dissipation stands in for a difference of exactly zero.
SMALLEST_DIFFERENCE = 1e-16


@dataclass(frozen=True)
class HeatFluxSolution:
    """The solution under H1 or H2."""

    nusselt: QuantityOfInterest
    field: Reals
    """(E, n): θ."""
    without_dissipation: Reals
    """(E, n): θ at Br = 0."""


def thermal_walls(duct: Duct, space: Space) -> WallBoundaryCondition:
    """Return the boundary condition θ + ℓ_j·∂θ/∂n = 0 on the heated walls, for H1 and T."""
    return WallBoundaryCondition(space.facets_on(duct.heated), duct.jump_length)


def solve_h1(
    duct: Duct, space: Space, flow: FlowSolution, inverse: Inverse, brinkman: float
) -> HeatFluxSolution:
    """Solve the H1 problem. `inverse` is that of −∇² under `thermal_walls`."""
    load = flow.bulk_load
    return _with_nusselt(duct, space, flow, inverse, load, inverse(load), brinkman)


def solve_h2(
    duct: Duct,
    laplacian: Operator,
    flow: FlowSolution,
    heated_facets: Flags,
    brinkman: float,
    tolerance: float,
) -> HeatFluxSolution:
    """Solve the H2 problem, with its round-off well below the relative `tolerance`.

    Conduction along a slot or a cusp is lost in the matrix's round-off of the conduction across it.
    The residual keeps it, so iterative refinement brings it back.
    """
    space = laplacian.space
    wall_load = space.wall_load(heated_facets)
    # The three vertex functions of an element add up to 1, so their loads add up to P_h.
    load = flow.bulk_load - wall_load / wall_load[:, :3].sum()
    inverse = laplacian.inverse(None, pinned=True)
    field = inverse(load)
    # Rows 0 and 2 of the metric are its diagonal, which is large in thin elements.
    matrix_size = space.order**2 * float(space.mean_terms[::2].sum())
    peak = float(abs(field).max())
    round_off = MATRIX_ROUND_OFF * matrix_size * peak**2 / abs(dot(field, load))
    for _ in range(MAX_CORRECTIONS):
        if round_off < tolerance / 100:
            break
        residual = load - space.apply_stiffness(field)
        round_off = abs(dot(field, residual) / dot(field, load))
        field += inverse(residual)
    jump = duct.jump_length / duct.heated_perimeter
    return _with_nusselt(duct, space, flow, inverse, load, field, brinkman, jump, round_off)


def _with_nusselt(
    duct: Duct,
    space: Space,
    flow: FlowSolution,
    inverse: Inverse,
    load: Reals,
    adjoint: Reals,
    brinkman: float,
    jump: float = 0.0,
    round_off: float = 0.0,
) -> HeatFluxSolution:
    """Add the dissipation to a temperature, and work out Nu = Dh/(P_h·Δ) and its error terms.

    `load` is the right side without dissipation, and Δ = load·θ + jump. So the solution for that
    load is both the temperature without dissipation and the `adjoint` of Δ.
    """
    scale = duct.hydraulic_diameter / duct.heated_perimeter
    u = flow.velocity
    difference = difference_without_dissipation = dot(adjoint, load) + jump
    if brinkman:
        source = brinkman * scale * space.dissipation(u)
        total_heat = 1.0 + float(source.sum())
        dissipation_load = (total_heat - 1) * flow.bulk_load - space.load(source)
        field = adjoint + inverse(dissipation_load)
        difference += dot(adjoint, dissipation_load)
        # At each quadrature point, this is by how much a unit of |∇u|² there lowers Δ.
        influence = brinkman * scale * (space.values(adjoint) - dot(adjoint, flow.bulk_load))
        sensitivity = space.apply_mass(space.weights, field + total_heat * adjoint) / flow.area
        sensitivity -= 2 * space.apply_stiffness(u, influence)
        # Dissipation can cancel the difference, and Nu then has a pole.
        if difference == 0:
            difference = SMALLEST_DIFFERENCE * difference_without_dissipation
        terms = [ErrorTerm(float(abs(influence).max()) / difference, u, u)]
    else:
        field = adjoint
        sensitivity = 2 / flow.area * space.apply_mass(space.weights, adjoint)
        terms = []
    terms.append(ErrorTerm(1.0 / difference, field, adjoint))
    cancellation = max(1.0, abs(difference_without_dissipation / difference))
    algebraic_error = (round_off + NUSSELT_ROUND_OFF) * cancellation
    nusselt = QuantityOfInterest(
        scale / difference, terms, sensitivity / difference, algebraic_error
    )
    return HeatFluxSolution(nusselt, field, adjoint)
