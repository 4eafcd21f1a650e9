"""Fully developed flow and its three thermal problems on one space, by the fast engine.

The equations are in `velocity.py`, `heat_flux.py` and `wall_temperature.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.linalg.operator import Operator
from ductwise.fem.linalg.skeleton import Skeleton
from ductwise.fem.problems.heat_flux import solve_h1, solve_h2, thermal_walls
from ductwise.fem.problems.profile import VelocityProfile, describe_profile
from ductwise.fem.problems.quantity_of_interest import (
    DiscreteSolution,
    ErrorTerm,
    QuantityOfInterest,
)
from ductwise.fem.problems.velocity import friction_number, solve_flow
from ductwise.fem.problems.wall_temperature import solve_t


@dataclass(frozen=True)
class DevelopedFields:
    """The four fields of fully developed flow, each as its coefficients (E, n) on the space."""

    velocity: Reals
    """u, the velocity over its mean."""
    h1: Reals
    """(T_wall − T)·k/(heat per length) under H1."""
    h2: Reals
    """(T_wall − T)·k/(heat per length) under H2, up to a constant."""
    t: Reals
    """T_wall − T under T, up to a factor of either sign."""


class ProfileAndFields(NamedTuple):
    """What a solution of fully developed flow holds besides fRe and the Nusselt numbers."""

    profile: VelocityProfile
    fields: DevelopedFields


def solve_developed_on_space(
    space: Space,
    duct: Duct,
    tolerance: float,
    brinkman: float = 0.0,
    peclet: float | None = None,
    known_h2: QuantityOfInterest | None = None,
    known_t: QuantityOfInterest | None = None,
    guess_of_mode: Reals | None = None,
) -> DiscreteSolution[ProfileAndFields]:
    """Solve the four problems. The quantities are fRe, Nu_H1, Nu_H2 and Nu_T, in that order.

    `tolerance` is the relative error that the iterations must stay well below. A Nusselt number
    that is already known is passed on without solving, and its field is left zero.
    """
    laplacian = Operator(space, Skeleton(space))
    flow = solve_flow(duct, laplacian)
    u = flow.velocity
    friction = QuantityOfInterest(
        friction_number(duct, flow), [ErrorTerm(flow.mean / flow.area, u, u)]
    )
    shares_factorisation = duct.has_one_wall_condition
    walls = flow.walls if shares_factorisation else thermal_walls(duct, space)
    # H2 comes first, so that its factorisation is freed before that of H1 and T is made.
    if known_h2:
        nusselt_h2, h2_field = known_h2, 0 * u
    else:
        h2 = solve_h2(duct, laplacian, flow, walls.facets, brinkman, tolerance)
        nusselt_h2, h2_field = h2.nusselt, h2.field
    inverse = flow.inverse if shares_factorisation else laplacian.inverse(walls)
    h1 = solve_h1(duct, space, flow, inverse, brinkman)
    if known_t:
        nusselt_t, mode = known_t, 0 * u
    else:
        start = h1.without_dissipation if guess_of_mode is None else guess_of_mode
        nusselt_t, mode = solve_t(duct, laplacian, flow, walls, inverse, start, peclet, tolerance)
    fields = DevelopedFields(u, h1.field, h2_field, mode)
    result = ProfileAndFields(describe_profile(space, flow), fields)
    return DiscreteSolution(result, flow, [friction, h1.nusselt, nusselt_h2, nusselt_t])
