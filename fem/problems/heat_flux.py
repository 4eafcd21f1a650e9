"""Fully developed heat transfer at a given heat input: the H1 and H2 conditions.

The field is θ = (wall − fluid temperature)·k/(heat per length), for H2 up to a constant.
"""

from dataclasses import dataclass

from ductwise.fem.arrays import Flags, Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Inverse, Operator, Walls
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.velocity import FlowSolution

MAX_CORRECTIONS = 4


@dataclass(frozen=True)
class Heating:
    nusselt: Estimated
    field: Reals
    without_dissipation: Reals


def thermal_walls(duct: Duct, space: Space) -> Walls:
    """Heated walls at one temperature, across a jump if there is one."""
    return Walls(space.facets_on(duct.heated), duct.jump_length)


def solve_h1(
    duct: Duct, space: Space, flow: FlowSolution, inverse: Inverse, brinkman: float
) -> Heating:
    """`inverse` is that of the Laplacian under `thermal_walls`."""
    return _heating(duct, space, flow, inverse, flow.bulk_load, inverse(flow.bulk_load), brinkman)


def solve_h2(
    duct: Duct,
    operator: Operator,
    flow: FlowSolution,
    heated: Flags,
    brinkman: float,
    tolerance: float,
) -> Heating:
    space = operator.space
    wall = space.wall_load(heated)
    load = flow.bulk_load - wall / wall[:, :3].sum()
    inverse = operator.inverse(None, pinned=True)
    field = inverse(load)
    # Conduction along a slot or a cusp is lost in the round-off of conduction across it.
    across = space.order**2 * float(space.mean_terms[::2].sum())
    round_off = 1e-15 * across * float(abs(field).max()) ** 2 / abs(dot(field, load))
    for _ in range(MAX_CORRECTIONS):
        if round_off < tolerance / 100:
            break
        residual = load - space.apply_stiffness(field)
        round_off = abs(dot(field, residual) / dot(field, load))
        field += inverse(residual)
    jump = duct.jump_length / duct.heated_perimeter
    return _heating(duct, space, flow, inverse, load, field, brinkman, jump, round_off)


def _heating(
    duct: Duct,
    space: Space,
    flow: FlowSolution,
    inverse: Inverse,
    load: Reals,
    plain: Reals,
    brinkman: float,
    jump: float = 0.0,
    round_off: float = 0.0,
) -> Heating:
    """`plain` solves for `load`. It is also the adjoint of the wall-to-bulk difference."""
    scale = duct.hydraulic_diameter / duct.heated_perimeter
    field, carried = plain, 1.0
    sensitivity = 2 / flow.area * space.apply_mass(space.weights, plain)
    terms = []
    difference = without = dot(plain, load) + jump
    if brinkman:
        friction = brinkman * scale * space.dissipation(flow.velocity)
        carried += float(friction.sum())
        extra = (carried - 1) * flow.bulk_load - space.load(friction)
        field = plain + inverse(extra)
        difference += dot(plain, extra)
        reach = brinkman * scale * (space.values(plain) - dot(plain, flow.bulk_load))
        sensitivity = space.apply_mass(space.weights, field + carried * plain) / flow.area
        sensitivity -= 2 * space.apply_stiffness(flow.velocity, reach)
        terms.append((float(abs(reach).max()), flow.velocity, flow.velocity))
    terms.append((1.0, field, plain))
    # Dissipation can cancel the difference, and Nu then has a pole.
    difference = difference or 1e-16 * without
    relative = [(weight / difference, a, b) for weight, a, b in terms]
    algebraic = (round_off + 1e-14) * max(1.0, abs(without / difference))
    return Heating(
        Estimated(scale / difference, relative, sensitivity / difference, algebraic), field, plain
    )
