"""fRe and the three Nusselt numbers of one duct, refined to a tolerance."""

from dataclasses import dataclass

from fem.adaptive import converge
from fem.arrays import Reals, dot
from fem.discretisation import Discretisation
from fem.duct import Duct
from fem.flow import Flow, friction_number, solve_flow
from fem.heat_flux import solve_h1, solve_h2, thermal_walls
from fem.indicators import Estimated
from fem.operator import Operator
from fem.profile import Profile, describe_profile
from fem.skeleton import Skeleton
from fem.space import Space
from fem.wall_temperature import solve_t

NAMES = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")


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


@dataclass(frozen=True)
class Developed:
    numbers: dict[str, tuple[float, float]]
    """Each number on Dh, and its relative error."""
    profile: Profile
    fields: Fields
    space: Space

    def scaled_fields(self, duct: Duct) -> list[Reals]:
        """u/ū, and under H1, H2 and T the temperature as (T − T_bulk)/(T_wall − T_bulk)."""
        space, fields = self.space, self.fields
        bulk = space.load(space.weights * space.values(fields.velocity)) / duct.area
        wall = space.wall_load(space.facets_on(duct.heated)) / duct.heated_perimeter
        # Under H2 the field is not counted from the wall, which lies a jump beyond the fluid on it.
        h2_wall = dot(fields.h2, wall) - duct.jump_length / duct.heated_perimeter
        below_wall = fields.h1, fields.h2 - h2_wall * space.one, fields.t
        return [fields.velocity, *(space.one - f / (dot(f, bulk) or 1) for f in below_wall)]


def solve_developed(
    duct: Duct, tolerance: float, brinkman: float = 0.0, peclet: float | None = None
) -> Developed:
    def solve(space: Space) -> tuple[tuple[Profile, Fields], Flow, list[Estimated]]:
        return solve_on(space, duct, tolerance, brinkman, peclet)

    best = converge(Discretisation(duct, tolerance), solve)
    errors = best.errors.tolist()
    # The T mode gathers in one place, and so cannot see that it would rather be in a coarser one.
    errors[3] = max(errors[3], errors[0 if brinkman else 1])
    numbers = dict(zip(NAMES, zip(best.values, errors, strict=True), strict=True))
    return Developed(numbers, *best.state, best.space)


def solve_on(
    space: Space, duct: Duct, tolerance: float, brinkman: float = 0.0, peclet: float | None = None
) -> tuple[tuple[Profile, Fields], Flow, list[Estimated]]:
    """One pass, on a given space."""
    operator = Operator(space, Skeleton(space))
    flow = solve_flow(duct, operator)
    u = flow.velocity
    friction = Estimated(friction_number(duct, flow), [(flow.mean / flow.area, u, u)])
    h2 = solve_h2(duct, operator, flow, brinkman, tolerance)
    walls = thermal_walls(duct, space)
    alike = duct.heated.all() and duct.slip_length == duct.jump_length
    inverse = flow.inverse if alike else operator.inverse(walls)
    h1 = solve_h1(duct, space, flow, inverse, brinkman)
    start = h1.without_dissipation
    t, mode = solve_t(duct, operator, flow, walls, inverse, start, peclet, tolerance)
    fields = Fields(u, h1.field, h2.field, mode)
    return (describe_profile(space, flow), fields), flow, [friction, h1.nusselt, h2.nusselt, t]
