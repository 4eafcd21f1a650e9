"""Fully developed flow and its three thermal problems on one space, by the fast path."""

from dataclasses import dataclass

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.heat_flux import solve_h1, solve_h2, thermal_walls
from ductwise.fem.problems.profile import Profile, describe_profile
from ductwise.fem.problems.velocity import FlowSolution, friction_number, solve_flow
from ductwise.fem.problems.wall_temperature import solve_t


@dataclass(frozen=True)
class Fields:
    """Coefficients on the space, (E, n)."""

    velocity: Reals
    """u/ū"""
    h1: Reals
    """(wall − fluid temperature)·k/(heat per length)"""
    h2: Reals
    """The same up to a constant."""
    t: Reals
    """Wall − fluid temperature, up to a factor of either sign."""


def solve_on(
    space: Space,
    duct: Duct,
    tolerance: float,
    brinkman: float = 0.0,
    peclet: float | None = None,
    known_h2: Estimated | None = None,
    known_t: Estimated | None = None,
    guess_of_mode: Reals | None = None,
) -> tuple[tuple[Profile, Fields], FlowSolution, list[Estimated]]:
    """One pass, on a given space. A number that is known is passed on, and its field left zero."""
    operator = Operator(space, Skeleton(space))
    flow = solve_flow(duct, operator)
    u = flow.velocity
    friction = Estimated(friction_number(duct, flow), [(flow.mean / flow.area, u, u)])
    alike = duct.is_heated_all_round and duct.slip_length == duct.jump_length
    walls = flow.walls if alike else thermal_walls(duct, space)
    if known_h2:
        h2, h2_field = known_h2, 0 * u
    else:
        heating = solve_h2(duct, operator, flow, walls.facets, brinkman, tolerance)
        h2, h2_field = heating.nusselt, heating.field
    inverse = flow.inverse if alike else operator.inverse(walls)
    h1 = solve_h1(duct, space, flow, inverse, brinkman)
    if known_t:
        t, mode = known_t, 0 * u
    else:
        start = h1.without_dissipation if guess_of_mode is None else guess_of_mode
        t, mode = solve_t(duct, operator, flow, walls, inverse, start, peclet, tolerance)
    fields = Fields(u, h1.field, h2_field, mode)
    return (describe_profile(space, flow), fields), flow, [friction, h1.nusselt, h2, t]
