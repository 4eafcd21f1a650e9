"""Fluid and solid together: a heat sink's unit cell, or a thick tube."""

import time
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from ductwise.accuracy import Solver, report
from ductwise.channels.medium import FluidProperties, Medium, in_its_phase
from ductwise.channels.request import FilledChannel, Heat
from ductwise.flow import FlowInput
from ductwise.fluid import Temperature
from ductwise.pictures import Drawable
from ductwise.schema import Output, parse
from ductwise.section_summary import Geometry
from ductwise.solid import SolidField
from geometry.errors import Notice
from geometry.fields import NotBoolean

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ConjugateRequest(FlowInput, FilledChannel):
    """Laminar flow with a developed velocity; fluid and solid conduct along and across."""

    solid: SolidField = Field(description="The solid round the channel; its ends are insulated.")
    power: Heat = Field(description="Heat input per channel, in W; negative for cooling.")
    inlet_temperature: Temperature = Field(description="Of the fluid that arrives, in K.")
    points: Annotated[int, Field(ge=2, le=1001), NotBoolean] = Field(
        51, description="Number of points in the profiles; they lie closer together at the ends."
    )


class Rise(Output):
    """Temperatures above the inlet temperature."""

    bulk_outlet: float = Field(description="Of the fluid at the outlet, in K.")
    bulk_mean: float = Field(description="Of the fluid, averaged over the length, in K.")
    wall_mean: float = Field(description="Mean on the solid–fluid interface, in K.")
    heated_mean: float = Field(description="Mean on the heated (a tube's outer) face, in K.")
    heated_outlet: float = Field(description="Mean across that face at the outlet, in K.")
    peak: float = Field(description="The solid's hottest point, or coldest if cooled, in K.")


class AxialProfiles(Output):
    """Values along the channel."""

    x: list[float] = Field(description="Distance from the inlet, in m.")
    bulk: list[float] = Field(description="Bulk temperature, in K.")
    wall: list[float] = Field(description="Mean temperature round the interface, in K.")
    heated: list[float] = Field(description="Mean temperature across the heated face, in K.")
    heat_flux: list[float] = Field(description="Mean flux from the solid into the fluid, in W/m².")


class ConjugateResult(Output, Drawable):
    """Temperatures of fluid and solid along one channel."""

    geometry: Geometry = Field(description="The section's properties.")
    fluid: FluidProperties = Field(description="The properties that were used.")
    reynolds: float = Field(description="Reynolds number on Dh.")
    mass_flow: float = Field(description="Per channel, in kg/s.")
    pressure_drop: float = Field(description="The total, as `/v1/channel` gives it, in Pa.")
    rise: Rise = Field(description="Temperatures above the inlet temperature.")
    Nu_mean: float = Field(description="(power/interface area)·Dh/(k·(wall_mean − bulk_mean)).")
    heat_transfer_coefficient: float = Field(description="Nu_mean·k/Dh, in W/(m²·K).")
    outlet_temperature: float = Field(description="Bulk temperature at the outlet, in K.")
    peak_temperature: float = Field(description="Inlet temperature plus `rise.peak`, in K.")
    thermal_resistance: float = Field(description="`rise.peak` over the power per channel, in K/W.")
    profiles: AxialProfiles = Field(description="Values along the channel.")
    energy_imbalance: float = Field(
        description="Heat that the fluid carries off, less the power, as a fraction of the power."
    )
    error: float = Field(description="Estimated relative error of the rises and of Nu_mean.")
    solver: Solver = Field(description="Convergence to 0.5%, and cost.")
    warnings: list[Notice] = Field(description="What to know about this answer.")

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_axial

        return draw_axial(self.profiles)


def conjugate(section: Any = None, **options: Any) -> ConjugateResult:
    """Temperatures of a channel and its solid; the keywords are those of `ConjugateRequest`."""
    from ductwise.channels.laminar_numbers import LaminarNumbers
    from ductwise.channels.operating_point import Circuit, OperatingPoint
    from ductwise.channels.passage import lay_out
    from ductwise.channels.solid_response import TOLERANCE, SolidResponse, positions, solve_solid
    from ductwise.channels.validity import check_point

    started = time.perf_counter()
    request = parse(ConjugateRequest, {"section": section, **options})
    inlet, power = request.inlet_temperature, request.power
    notices: list[Notice] = []
    layout = lay_out(request, request.solid, [], None, notices)
    body, passage = layout.body, layout.passage

    def operate(medium: Medium) -> tuple[Medium, OperatingPoint, SolidResponse]:
        def study(point: OperatingPoint) -> tuple[SolidResponse, float]:
            assert body
            response = solve_solid(layout, body, point.stream)
            return response, inlet + power * response.kelvin_per_watt * response.solution.means.bulk

        circuit = Circuit(layout, medium, request, LaminarNumbers(layout))
        check = partial(check_point, medium=medium)
        point, response, doubts = circuit.settle_on_course(
            lambda stream: inlet + power / stream.capacity_rate, study, check
        )
        notices.extend([*doubts, *medium.notices()])
        return medium, point, response

    medium = Medium(request.fluid, inlet, request.outlet_pressure)
    medium, point, response = in_its_phase(medium, request, operate)
    stream = point.stream
    notices += _left_out(stream.reynolds, stream.laminar, point.numbers.knudsen)
    solution, course = response.solution, response.course
    kelvin, means = power * response.kelvin_per_watt, solution.means
    resistance = response.kelvin_per_watt * float(course.peak.max())
    notices += medium.wall_notices(inlet + kelvin * course.wall.max(), request.outlet_pressure)
    fractions = positions(request.points)
    profiles = solution.profiles(fractions)
    return ConjugateResult(
        geometry=layout.geometry,
        fluid=medium.describe(stream.mean),
        reynolds=request.reynolds or stream.reynolds,
        mass_flow=stream.mass_flow,
        pressure_drop=stream.drop.total,
        rise=Rise(
            bulk_outlet=kelvin * course.bulk[-1],
            bulk_mean=kelvin * means.bulk,
            wall_mean=kelvin * means.wall,
            heated_mean=kelvin * means.heated,
            heated_outlet=kelvin * course.heated[-1],
            peak=power * resistance,
        ),
        Nu_mean=response.nusselt,
        heat_transfer_coefficient=response.nusselt * stream.mean.conductivity / passage.diameter,
        outlet_temperature=inlet + kelvin * course.bulk[-1],
        peak_temperature=inlet + power * resistance,
        thermal_resistance=resistance,
        profiles=AxialProfiles(
            x=(fractions * passage.length).tolist(),
            bulk=(inlet + kelvin * profiles.bulk).tolist(),
            wall=(inlet + kelvin * profiles.wall).tolist(),
            heated=(inlet + kelvin * profiles.heated).tolist(),
            heat_flux=(power / passage.heated_area * profiles.heat_flow).tolist(),
        ),
        energy_imbalance=stream.capacity_rate * response.kelvin_per_watt * course.bulk[-1] - 1,
        error=solution.error,
        solver=report(solution.space, solution.error, TOLERANCE, started, notices),
        warnings=notices,
    )


def _left_out(reynolds: float, laminar: bool, knudsen: float) -> list[Notice]:
    messages = {}
    if not laminar:
        messages["not_laminar"] = (
            f"At Re = {reynolds:.0f} the flow is probably not laminar, as this solution takes it "
            "to be: the real solid is closer to the fluid's temperature."
        )
    if knudsen:
        messages["slip_left_out"] = (
            f"At Kn = {knudsen:.2g} the gas slips at the wall, which this solution leaves out."
        )
    return [Notice(code=code, message=message) for code, message in messages.items()]
