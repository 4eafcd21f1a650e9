"""fRe and the three Nusselt numbers of fully developed flow in one duct, refined to a tolerance."""

from dataclasses import dataclass

from ductwise.fem.adaptive.discretisation import Discretisation
from ductwise.fem.adaptive.loop import RefinementPass, refine_to_tolerance
from ductwise.fem.arrays import Reals, dot
from ductwise.fem.duct import Duct
from ductwise.fem.elements.space import Space
from ductwise.fem.problems.developed import (
    DevelopedFields,
    ProfileAndFields,
    solve_developed_on_space,
)
from ductwise.fem.problems.profile import VelocityProfile
from ductwise.fem.problems.quantity_of_interest import DiscreteSolution, QuantityOfInterest
from ductwise.fem.problems.velocity import FlowSolution

# scikit-fem keeps every entry of every element matrix, so it gets this share of the unknowns.
SKFEM_BUDGET = 0.1
# A mode is as accurate as the square root of its eigenvalue, so this leaves about 1e-5.
MODE_SHAPE_TOLERANCE = 1e-9
# A number within this share of the tolerance is not solved again. The rest is for curved walls.
GOOD_ENOUGH_TO_KEEP = 0.9
# In a mesh of more elements, many chambers may compete for the T mode, and only a start that is
# positive in all of them is sure to find the right one.
MOST_ELEMENTS_FOR_GUESS = 200
NAMES = ("fRe", "Nu_H1", "Nu_H2", "Nu_T")


@dataclass(frozen=True)
class DevelopedSolution:
    """The solution of fully developed flow and heat transfer in one duct."""

    numbers: dict[str, tuple[float, float]]
    """For each of `NAMES`, its value on Dh and its relative error."""
    profile: VelocityProfile
    fields: DevelopedFields
    space: Space
    flow: FlowSolution | None = None
    """The velocity with its factorisation, which is kept only where adjoints may be wanted."""

    def scaled_fields(self, duct: Duct) -> list[Reals]:
        """Return u/ū, and under H1, H2 and T the temperature (T − T_bulk)/(T_wall − T_bulk)."""
        space, fields = self.space, self.fields
        bulk_load = space.load(space.weights * space.values(fields.velocity)) / duct.area
        wall_load = space.wall_load(space.facets_on(duct.heated)) / duct.heated_perimeter
        # Under H2 the field is not counted from the wall, which lies a jump beyond the fluid on it.
        h2_at_wall = dot(fields.h2, wall_load) - duct.jump_length / duct.heated_perimeter
        scaled = [fields.velocity]
        for below_wall in (fields.h1, fields.h2 - h2_at_wall * space.one, fields.t):
            difference = dot(below_wall, bulk_load)
            scaled.append(space.one - (below_wall / difference if difference else below_wall))
        return scaled


def solve_developed(
    duct: Duct,
    tolerance: float,
    brinkman: float = 0.0,
    peclet: float | None = None,
    for_derivatives: bool = False,
    map_corners: bool = False,
    numbers_only: bool = False,
) -> DevelopedSolution:
    """Solve by the fast engine, until every number's relative error is within the tolerance.

    `for_derivatives` keeps the flow's factorisation, and converges the T mode's shape too.
    `map_corners` is much faster, but its tips are elements that only `Mesh.frames` can place.
    With `numbers_only`, Nu_H2 and Nu_T are not solved again once a pass has found them well enough.
    Their fields are then zero.
    """
    algebraic_tolerance = min(tolerance, MODE_SHAPE_TOLERANCE) if for_derivatives else tolerance
    known: dict[str, QuantityOfInterest] = {}
    last_pass: RefinementPass[ProfileAndFields] | None = None

    def solve(space: Space) -> DiscreteSolution[ProfileAndFields]:
        return solve_developed_on_space(
            space,
            duct,
            algebraic_tolerance,
            brinkman,
            peclet,
            known_h2=known.get("Nu_H2"),
            known_t=known.get("Nu_T"),
            guess_of_mode=_guess_of_mode(last_pass, space),
        )

    def keep_converged_numbers(latest: RefinementPass[ProfileAndFields]) -> None:
        nonlocal last_pass
        last_pass = latest
        for name, (value, error) in _solution_of(latest, brinkman).numbers.items():
            if error < GOOD_ENOUGH_TO_KEEP * tolerance:
                known.setdefault(name, QuantityOfInterest(value, [], algebraic_error=error))

    best = refine_to_tolerance(
        Discretisation(duct, tolerance, map_corners=map_corners),
        solve,
        keep_flow=for_derivatives,
        before_refining=keep_converged_numbers if numbers_only else None,
    )
    return _solution_of(best, brinkman)


def _guess_of_mode(last: RefinementPass[ProfileAndFields] | None, space: Space) -> Reals | None:
    """Return the last pass's T mode on the new space, if only the order has risen since."""
    if last is None or last.space.mesh is not space.mesh or last.space.order > space.order:
        return None
    if space.element_count > MOST_ELEMENTS_FOR_GUESS:
        return None
    return space.raised(last.result.fields.t, last.space.order)


def solve_developed_by_skfem(duct: Duct, tolerance: float) -> DevelopedSolution:
    """Solve by the scikit-fem engine, which knows neither dissipation nor axial conduction."""
    from ductwise.fem.problems.skfem_engine import solve_on_space_by_skfem

    plan = Discretisation(duct, tolerance, budget=SKFEM_BUDGET)
    best = refine_to_tolerance(
        plan, lambda space: solve_on_space_by_skfem(space, duct), keep_flow=True
    )
    return _solution_of(best)


def _solution_of(
    solved: RefinementPass[ProfileAndFields], brinkman: float = 0.0
) -> DevelopedSolution:
    """Name the numbers of a pass, and give Nu_T at least the error of a field that fills the duct.

    The T mode gathers in one chamber, so its own estimate cannot see a coarsely meshed one that
    should have won. That of Nu_H1 can, or with dissipation, which gives Nu_H1 a pole, that of fRe.
    """
    errors = dict(zip(NAMES, solved.errors.tolist(), strict=True))
    errors["Nu_T"] = max(errors["Nu_T"], errors["fRe" if brinkman else "Nu_H1"])
    numbers = {
        name: (value, errors[name]) for name, value in zip(NAMES, solved.values, strict=True)
    }
    profile, fields = solved.result
    return DevelopedSolution(numbers, profile, fields, solved.space, solved.flow)
