"""Fully developed flow and heat transfer: the exact numbers beside the compact models."""

import math
import os
import time
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, PrivateAttr

from ductwise.accuracy import Solver, report
from ductwise.ducts import DuctRequest, prepare
from ductwise.estimates import EstimateRequest, Models, apply_models
from ductwise.field_output import Fields, describe_fields
from ductwise.pictures import Drawable
from ductwise.schema import Output, parse
from ductwise.section_summary import Geometry
from ductwise.slip import SlipLengths
from geometry.errors import InputError, Notice
from geometry.fields import NotBoolean

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SolveRequest(DuctRequest, EstimateRequest):
    """A cross-section and its wall conditions."""

    tolerance: Annotated[float, Field(ge=1e-9, le=1e-2), NotBoolean] = Field(
        1e-6, description="Relative error wanted in fRe and every Nu."
    )
    brinkman: Annotated[float, Field(ge=-1e6, le=1e6), NotBoolean] | None = Field(
        None,
        description="Brinkman number μ·ū²/(q″·Dh), q″ being the mean flux into the fluid on the "
        "heated walls; changes Nu_H1 and Nu_H2.",
    )
    peclet: Annotated[float, Field(ge=1e-6, le=1e12), NotBoolean] | None = Field(
        None, description="Péclet number Re·Pr on Dh; Nu_T then includes axial conduction."
    )
    fields: bool = Field(
        False, description="Also return the fields on a display mesh, and profiles along the walls."
    )


class ExactNumber(Output):
    """A dimensionless number from the solver, on both length scales."""

    Dh: float = Field(description="On the hydraulic diameter.")
    sqrtA: float = Field(description="On the square root of the area.")
    error: float = Field(description="Estimated relative error.")


class Exact(Output):
    """The solver's numbers."""

    fRe: ExactNumber = Field(description="Fanning friction factor times Re: 16 in a tube.")
    fRe_darcy: ExactNumber = Field(description="Darcy friction factor times Re: 64 in a tube.")
    Nu_H1: ExactNumber = Field(
        description="Uniform heat per length, wall temperature uniform round the section."
    )
    Nu_H2: ExactNumber = Field(description="Uniform heat flux on the heated walls.")
    Nu_T: ExactNumber = Field(description="Uniform temperature of the heated walls.")


class Flow(Output):
    """Dimensionless measures of the velocity profile."""

    peak_velocity_ratio: float = Field(
        description="u_max/ū. A point value: good to about the square root of the tolerance."
    )
    momentum_factor: float = Field(description="Mean of (u/ū)².")
    kinetic_energy_factor: float = Field(description="Mean of (u/ū)³.")
    incremental_pressure_drop_estimate: float = Field(
        description="K(∞) in units of ρū²/2, estimated as twice the difference of the two factors "
        "(Lundgren, Sparrow and Starr, 1964). It is a model, not an exact value."
    )


class SolveResult(Output, Drawable):
    """Exact numbers beside the compact models' estimates."""

    geometry: Geometry = Field(description="The section's properties.")
    exact: Exact = Field(description="fRe and Nu from the solver.")
    flow: Flow = Field(description="The velocity profile.")
    models: Models = Field(description="Compact models and their deviation from `exact`.")
    slip: SlipLengths | None = Field(description="The slip that was applied, if any.")
    solver: Solver = Field(description="Convergence and cost.")
    warnings: list[Notice] = Field(description="What to know about this answer.")
    fields: Fields | None = Field(description="The fields, if they were asked for.")
    _request: SolveRequest | None = PrivateAttr(None)

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """Save the fields for ParaView."""
        self._fields().write_vtu(path)

    def _draw(self) -> "Figure":
        from ductwise.pictures.sections import draw_fields

        return draw_fields(self._fields(), self.exact, self.geometry.unit)

    def _fields(self) -> Fields:
        """Solving again costs less than every answer keeping its mesh."""
        if self.fields is None and self._request is not None:
            return solve(**dict(self._request) | {"fields": True})._fields()
        if self.fields is None:
            raise InputError(
                "nothing_to_draw", "This answer has no fields. Solve with fields=True."
            )
        return self.fields


def solve(section: Any = None, **options: Any) -> SolveResult:
    """Solve for fRe, Nu_H1, Nu_H2 and Nu_T; the keywords are those of `SolveRequest`."""
    from fem.developed import solve_developed

    started = time.perf_counter()
    request = parse(SolveRequest, {"section": section, **options})
    problem = prepare(request)
    properties, geometry, notices = problem.properties, problem.geometry, problem.notices
    duct = problem.duct
    solution = solve_developed(duct, request.tolerance, request.brinkman or 0, request.peclet)

    to_root_area = properties.perimeter / (4 * math.sqrt(properties.area))
    numbers = {
        name: ExactNumber(Dh=value, sqrtA=value * to_root_area, error=error)
        for name, (value, error) in solution.numbers.items()
    }
    fanning = numbers["fRe"]
    darcy = ExactNumber(Dh=4 * fanning.Dh, sqrtA=4 * fanning.sqrtA, error=fanning.error)
    exact = Exact(fRe_darcy=darcy, **numbers)
    profile = solution.profile
    flow = Flow(
        peak_velocity_ratio=profile.peak,
        momentum_factor=profile.momentum,
        kinetic_energy_factor=profile.energy,
        incremental_pressure_drop_estimate=2 * (profile.energy - profile.momentum),
    )
    slips = bool(duct.slip_length or duct.jump_length)
    physics = ["slip"] * slips + ["dissipation"] * bool(request.brinkman)
    models = apply_models(
        geometry, properties, request.submodel, notices, physics, fanning.sqrtA, exact.Nu_H1.sqrtA
    )
    notices += _physics_notices(request, bool(duct.slip_length), exact)
    error = max(number.error for number in numbers.values())
    solver = report(solution.space, error, request.tolerance, started, notices)
    result = SolveResult(
        geometry=geometry,
        exact=exact,
        flow=flow,
        models=models,
        slip=problem.slip,
        solver=solver,
        warnings=notices,
        fields=describe_fields(problem, solution) if request.fields else None,
    )
    result._request = request
    return result


def _physics_notices(request: SolveRequest, slides: bool, exact: Exact) -> list[Notice]:
    messages = {}
    if request.brinkman:
        messages["brinkman_not_in_Nu_T"] = (
            "`brinkman` is defined by a wall flux, which the T condition does not fix: "
            "Nu_T is given without dissipation."
        )
        if slides:
            messages["wall_work_left_out"] = (
                "Dissipation is that within the fluid. The work of slip at the wall counts as part "
                "of q″, and a gas's expansion work is left out."
            )
        if min(exact.Nu_H1.Dh, exact.Nu_H2.Dh) < 0:
            messages["negative_nusselt"] = (
                "Friction keeps the wall warmer than the bulk although it cools the fluid, "
                "so Nu is negative and no measure of heat transfer."
            )
    return [Notice(code=code, message=message) for code, message in messages.items()]
