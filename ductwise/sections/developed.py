"""Fully developed flow and heat transfer: the exact numbers beside the compact models."""

import math
import os
import time
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from pydantic import Field, PrivateAttr

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice, pass_on, warn
from ductwise.models.compact import Submodel
from ductwise.pictures.digits import format_to_error
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable
from ductwise.sections.accuracy import Solver, describe_solver, warn_if_not_converged
from ductwise.sections.arguments import (
    FieldValues,
    SectionLike,
    WallNames,
    analysis,
    request_from,
)
from ductwise.sections.duct import PreparedDuct, prepare
from ductwise.sections.estimates import Models, evaluate_compact_models
from ductwise.sections.exact import Exact, ExactNumber, Flow
from ductwise.sections.field_output import Fields, describe_fields
from ductwise.sections.sensitivities import Sensitivities, differentiate, differentiated_values
from ductwise.sections.slip import Slip, SlipLengths
from ductwise.sections.solve_request import Engine, SolveRequest, engine_for, part_to_solve
from ductwise.sections.spread import Spread, resolve_tolerances, spread_of
from ductwise.sections.summary import Geometry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ductwise.fem.adaptive.developed import DevelopedSolution
    from ductwise.sections.skfem_solution import SkfemSolution


class SolveResult(Drawable):
    """Exact numbers beside the compact models' estimates."""

    geometry: Geometry = Field(description="The section's properties.")
    exact: Exact = Field(description="fRe and Nu from the solver.")
    flow: Flow = Field(description="The velocity profile.")
    models: Models = Field(description="Compact models and their deviation from `exact`.")
    slip: SlipLengths | None = Field(description="The slip that was applied, if any.")
    solver: Solver = Field(description="Convergence and cost.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )
    fields: Fields | None = Field(description="The fields, if they were asked for.")
    sensitivities: Sensitivities | None = Field(
        default=None, description="The derivatives, if they were asked for."
    )
    spread: Spread | None = Field(
        default=None, description="The spread of each number, if `size_tolerances` were given."
    )
    _request: SolveRequest | None = PrivateAttr(None)
    """The request, kept to solve again for fields. It is None in an answer read from JSON."""

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """Save the fields for ParaView."""
        self._fields().write_vtu(path)

    def to_skfem(self) -> "SkfemSolution":
        """Return the scikit-fem bases and the four fields, for functionals of your own.

        It solves again, since an answer does not keep its mesh.
        """
        from ductwise.sections.skfem_solution import as_skfem

        if self._request is None:
            detail = "This answer was read from JSON, and has no mesh. Call solve() for it again."
            raise InputError("no_solution", detail)
        duct = prepare(self._request, keep_points=self._request.differentiates).duct
        run_engine = engine_for(self._request, plain_mesh=True)
        return as_skfem(duct, run_engine(duct))

    def _draw(self) -> "Figure":
        """Draw the sensitivities along the walls if they were asked for, or else the fields."""
        from ductwise.pictures.sections import draw_fields
        from ductwise.pictures.sensitivities import draw_wall_responses

        answer = self._with_fields()
        unit = self.geometry.unit
        printed = {name: format_to_error(number.Dh, number.error) for name, number in self.exact}
        if answer.sensitivities and answer.sensitivities.along_walls:
            walls = answer.sensitivities.along_walls
            responses = {
                f"{name} = {printed[name]}": [getattr(wall, name) for wall in walls]
                for name in ("fRe", "Nu_H1", "Nu_H2", "Nu_T")
            }
            return draw_wall_responses([wall.points for wall in walls], responses, unit)
        fields = answer._fields()
        panels = {
            f"Velocity: fRe = {printed['fRe']}": fields.velocity,
            f"H1: Nu = {printed['Nu_H1']}": fields.temperature_H1,
            f"H2: Nu = {printed['Nu_H2']}": fields.temperature_H2,
            f"T: Nu = {printed['Nu_T']}": fields.temperature_T,
        }
        return draw_fields(fields, panels, [dict(wall) for wall in fields.walls], unit)

    def _with_fields(self) -> "SolveResult":
        """Return this answer with its fields, by solving again if need be.

        That costs less than keeping the mesh in every answer.
        """
        if self.fields is None and self._request is not None:
            return solve(self._request, fields=True)
        return self

    def _fields(self) -> Fields:
        fields = self._with_fields().fields
        if fields is None:
            detail = "This answer has no fields. Solve with fields=True."
            raise InputError("nothing_to_draw", detail)
        return fields

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        rows = [
            (
                name,
                format_to_error(n.Dh, n.error),
                format_to_error(n.sqrtA, n.error),
                f"{n.error:.0e}",
            )
            for name, n in self.exact
        ]
        yield TextTable("", ("Exact", "on Dh", "on √A", "error"), rows)
        yield self.models.table(full)
        if self.sensitivities:
            yield from self.sensitivities.tables(full)
        if self.spread:
            yield self.spread.table()
        if full:
            yield TextTable("Velocity profile", (), list(self.flow))
            yield TextTable("Slip, over Dh", (), list(self.slip or ()))


@analysis
def solve(
    section: SectionLike | SolveRequest,
    *,
    adiabatic: WallNames = (),
    tolerance: float = 1e-6,
    submodel: Submodel | None = None,
    slip: Slip | FieldValues | None = None,
    brinkman: float | None = None,
    peclet: float | None = None,
    fields: bool = False,
    sensitivities: bool = False,
    size_tolerances: Mapping[str, float] | None = None,
    engine: Engine = "fast",
) -> SolveResult:
    """Friction and heat transfer of fully developed laminar flow, by finite elements.

    With u the velocity over its mean, A the area and P_h the heated perimeter, it solves::

        flow  −∇²w = 1,      w = 0 on all walls             fRe = Dh²/(2·w̄)
        H1    −∇²θ = u/A,    θ = 0 on the heated walls      Nu = Dh/(P_h·θ_bulk)
        H2    −∇²θ = u/A,    a uniform flux through them    Nu = Dh/(P_h·(θ_bulk − θ_wall))
        T     −∇²φ = μ·u·φ,  φ = 0 on them, lowest μ        Nu = μ·A·Dh/P_h

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `SolveRequest`, whose fields the keywords override.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    tolerance
        Relative error wanted in fRe and every Nu, from 1e-9 to 1e-2, [-].
    submodel
        Sadeghi submodel to select, in place of the choice from geometry.
    slip
        First-order slip: `slip_length` and `jump_length` as fractions of Dh, or `knudsen`.
    brinkman
        Brinkman number μ·ū²/(q″·Dh), which changes Nu_H1 and Nu_H2, [-].
    peclet
        Péclet number Re·Pr on Dh; Nu_T then includes axial conduction, [-].
    fields
        Also return the fields on a display mesh, and profiles along the walls.
    sensitivities
        Also return the derivative of each number with every size, point and wall.
    size_tolerances
        The ± tolerance of some sizes or walls by name, in the section's unit. Adds `spread`.
    engine
        `scikit-fem` solves by that library's stock `asm`, `condense` and `solve`. It is far slower,
        and takes neither `brinkman` nor `peclet`.

    Returns
    -------
    SolveResult
        `exact` has Fanning's fRe and the three Nu, on Dh and on √A, each with its estimated
        relative error. `models` has the compact models and their deviations.

    Notes
    -----
    Holds for a straight duct of constant section, constant properties, and laminar flow (Re below
    about 2300) past its entrance length. Slip holds up to Kn = 0.1.

    References
    ----------
    Shah and London (1978) for the wall conditions; Sadeghi, Bahrami and Djilali (2008) and Bahrami,
    Yovanovich and Culham (2007) for the models.

    Examples
    --------
    >>> tube = solve({"type": "circle", "diameter": 1})
    >>> round(tube.exact.fRe.Dh, 4), round(tube.exact.Nu_H1.Dh, 4)
    (16.0, 4.3636)
    """
    request = request_from(SolveRequest, locals())
    run_engine = engine_for(request)
    started = time.perf_counter()
    prepared = prepare(request, keep_points=request.differentiates)
    pass_on(prepared.notices)
    tolerances = []
    if request.size_tolerances:
        # An unknown name is refused before any time is spent on solving.
        tolerances = resolve_tolerances(request.size_tolerances, request.section, prepared.section)
    duct = part_to_solve(request, prepared.duct)
    solution = run_engine(duct)

    derivatives = None
    spread = None
    if request.differentiates:
        derivatives = differentiate(request, prepared, duct, solution)
        if tolerances:
            spread = spread_of(tolerances, derivatives, differentiated_values(prepared, solution))

    exact = _exact_numbers(prepared, solution)
    models = _compare_models(request, prepared, exact)
    if request.brinkman:
        _warn_about_dissipation(exact, has_velocity_slip=duct.slip_length > 0)
    error = max(error for _, error in solution.numbers.values())
    warn_if_not_converged(error, request.tolerance)
    result = SolveResult(
        geometry=prepared.geometry,
        exact=exact,
        flow=_velocity_profile(solution),
        models=models,
        slip=prepared.slip,
        solver=describe_solver(solution.space, error, request.tolerance, started),
        fields=describe_fields(prepared, solution) if request.fields else None,
        sensitivities=derivatives if request.sensitivities else None,
        spread=spread,
    )
    result._request = request
    return result


def _exact_numbers(prepared: PreparedDuct, solution: "DevelopedSolution") -> Exact:
    """Return the solver's numbers on Dh, and on √A by the factor √A/Dh = P/(4·√A)."""
    to_root_area = prepared.properties.perimeter / (4 * math.sqrt(prepared.properties.area))
    numbers = {
        name: ExactNumber(Dh=value, sqrtA=value * to_root_area, error=error)
        for name, (value, error) in solution.numbers.items()
    }
    fanning = numbers["fRe"]
    darcy = ExactNumber(Dh=4 * fanning.Dh, sqrtA=4 * fanning.sqrtA, error=fanning.error)
    return Exact(fRe_darcy=darcy, **numbers)


def _velocity_profile(solution: "DevelopedSolution") -> Flow:
    """Return the `flow` block, with K(∞) = 2·(α − β) after Lundgren, Sparrow and Starr (1964).

    α is the kinetic energy factor, and β the momentum factor.
    """
    profile = solution.profile
    return Flow(
        peak_velocity_ratio=profile.peak,
        momentum_factor=profile.momentum_factor,
        kinetic_energy_factor=profile.kinetic_energy_factor,
        incremental_pressure_drop_estimate=2
        * (profile.kinetic_energy_factor - profile.momentum_factor),
    )


def _compare_models(request: SolveRequest, prepared: PreparedDuct, exact: Exact) -> Models:
    """Return the compact models with their deviations from the exact numbers."""
    extra_physics = []
    if prepared.duct.slip_length or prepared.duct.jump_length:
        extra_physics.append("slip")
    if request.brinkman:
        extra_physics.append("dissipation")
    return evaluate_compact_models(
        prepared.geometry,
        prepared.properties,
        request.submodel,
        extra_physics,
        exact_friction=exact.fRe.sqrtA,
        exact_nusselt=exact.Nu_H1.sqrtA,
    )


def _warn_about_dissipation(exact: Exact, has_velocity_slip: bool) -> None:
    """Say what a solve with a Brinkman number leaves out, and when its Nu has no meaning."""
    warn(
        "brinkman_not_in_Nu_T",
        "`brinkman` is defined by a wall flux, which the T condition does not fix: "
        "Nu_T is given without dissipation.",
    )
    if has_velocity_slip:
        warn(
            "wall_work_left_out",
            "Dissipation is that within the fluid. The work of slip at the wall counts as part "
            "of q″, and a gas's expansion work is left out.",
        )
    if min(exact.Nu_H1.Dh, exact.Nu_H2.Dh) < 0:
        warn(
            "negative_nusselt",
            "Friction keeps the wall warmer than the bulk although it cools the fluid, "
            "so Nu is negative and no measure of heat transfer.",
        )
