"""fRe and the three Nusselt numbers of one duct, refined to a tolerance."""

from dataclasses import dataclass

from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.loop import Pass, converge
from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.developed import Fields, solve_on
from ductwise.fem.problems.quantity_of_interest import Estimated
from ductwise.fem.problems.profile import Profile
from ductwise.fem.problems.velocity import FlowSolution

# Stock assembly keeps every entry of every element matrix, so it gets this share of the unknowns.
STOCK_SHARE = 0.1
# A mode is as accurate as the square root of its eigenvalue: this leaves about 1e-5.
MODE_SHAPE_TOLERANCE = 1e-9
# A number within this part of the tolerance is not solved again; the rest is for the walls' misfit.
SETTLED = 0.9
# In a mesh of more elements, many chambers may vie for the T mode, and only a start that is
# positive in all of them is sure to find the right one.
FEW_CHAMBERS = 200
NAMES = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")


@dataclass(frozen=True)
class Developed:
    numbers: dict[str, tuple[float, float]]
    """Each number on Dh, and its relative error."""
    profile: Profile
    fields: Fields
    space: Space
    flow: FlowSolution | None = None
    """Kept only where adjoints are wanted, as it holds a factorisation."""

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
    duct: Duct,
    tolerance: float,
    brinkman: float = 0.0,
    peclet: float | None = None,
    for_derivatives: bool = False,
    map_corners: bool = False,
    numbers_only: bool = False,
) -> Developed:
    """`for_derivatives` keeps the flow's factorisation, and settles the T mode's shape.

    `map_corners` is much faster, but its tips are elements that only `Mesh.frames` can place.
    With `numbers_only`, a number that met the tolerance in an earlier pass is not solved again, and
    has no field.
    """
    algebraic = min(tolerance, MODE_SHAPE_TOLERANCE) if for_derivatives else tolerance

    known: dict[str, Estimated] = {}
    last: Pass[tuple[Profile, Fields]] | None = None

    def solve(space: Space) -> tuple[tuple[Profile, Fields], FlowSolution, list[Estimated]]:
        settled = known.get("Nu_H2"), known.get("Nu_T")
        return solve_on(
            space, duct, algebraic, brinkman, peclet, *settled, _guess_of_mode(last, space)
        )

    def keep_settled(missed: Pass[tuple[Profile, Fields]]) -> None:
        nonlocal last
        last = missed
        for name, (value, error) in _developed(missed, brinkman).numbers.items():
            if error < SETTLED * tolerance:
                known.setdefault(name, Estimated(value, [], algebraic_error=error))

    plan = Discretisation(duct, tolerance, map_corners=map_corners)
    best = converge(plan, solve, for_derivatives, keep_settled if numbers_only else None)
    return _developed(best, brinkman)


def _guess_of_mode(last: Pass[tuple[Profile, Fields]] | None, space: Space) -> Reals | None:
    """The last pass's T mode, if only the order has risen since."""
    if last is None or last.space.mesh is not space.mesh or last.space.order > space.order:
        return None
    if space.element_count > FEW_CHAMBERS:
        return None
    return space.raised(last.state[1].t, last.space.order)


def solve_developed_by_skfem(duct: Duct, tolerance: float) -> Developed:
    from ductwise.fem.problems import skfem_engine

    plan = Discretisation(duct, tolerance, budget=STOCK_SHARE)
    return _developed(
        converge(plan, lambda space: skfem_engine.solve_on(space, duct), keep_flow=True)
    )


def _developed(best: Pass[tuple[Profile, Fields]], brinkman: float = 0.0) -> Developed:
    errors = best.errors.tolist()
    # The T mode gathers in one place, and so cannot see that it would rather be in a coarser one.
    errors[3] = max(errors[3], errors[0 if brinkman else 1])
    numbers = dict(zip(NAMES, zip(best.values, errors, strict=True), strict=True))
    return Developed(numbers, *best.state, best.space, best.flow)
