"""Solves one channel together with its solid, in the state that the balances have found."""

from dataclasses import replace

import numpy as np

from ductwise.base.errors import InputError
from ductwise.channels.axial.balance import AxialSolution
from ductwise.channels.axial.convection import heated_entrance_factor, weighted_turbulent_nusselt
from ductwise.channels.geometry import ChannelGeometry, SolidBody
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.stations import STATIONS
from ductwise.fem.adaptive.march import MarchSolution
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct
from ductwise.fem.plate.accuracy import FIRST_ORDER, refine, solve_plate, solving_plate
from ductwise.fem.plate.coolant import Coolant, CoolantStage
from ductwise.fem.plate.layout import PlateLayout
from ductwise.fem.plate.model import PlateModel


class SolidSolver:
    """Keeps the cell's meshes and bases from one flow to the next, for as long as they suit it."""

    def __init__(self, geometry: ChannelGeometry, body: SolidBody) -> None:
        self._geometry = geometry
        self._body = body
        self._model: PlateModel | None = None
        self._order = FIRST_ORDER

    def respond(
        self, solution: AxialSolution, duct: Duct, march: MarchSolution | None
    ) -> SolidResponse:
        """Solve the cell in this state. `duct` has any slip, and `march` gives the velocity."""
        geometry = self._geometry
        dimensions = geometry.dimensions
        coolant = describe_coolant(geometry, solution, duct, march)
        _check_range(
            "The solid's conductivity over the fluid's", coolant.solid_conductivity, 1e-4, 1e7
        )
        _check_range("The length over the hydraulic diameter", dimensions.length_ratio, 0.1, 1e6)
        if coolant.turbulent_share < 1:
            _check_range("The Péclet number", dimensions.length_ratio / coolant.x_star, 1e-4, 1e8)
        with solving_plate():
            if self._model is None or not self._model.suits(coolant):
                cell, unit = self._body.cell, geometry.length_unit
                pitch = self._body.heated_width / unit
                layout = PlateLayout.of_one_channel(dimensions.heated_length / unit, pitch)
                self._model = PlateModel(cell, layout, coolant)
                self._order = FIRST_ORDER
            plate = solve_plate(self._model, self._model.layout, coolant, self._order)
        kelvin_per_watt = 1 / (solution.flow.properties.conductivity * geometry.length_unit)
        return SolidResponse(plate, kelvin_per_watt, dimensions.passes)

    def checked(self, response: SolidResponse) -> SolidResponse:
        """Return a response with its error, at a higher order if it needs one."""
        with solving_plate():
            plate, error = refine(response.solution)
        self._order = plate.order
        return replace(response, solution=plate, error=error)


def describe_coolant(
    geometry: ChannelGeometry, solution: AxialSolution, duct: Duct, march: MarchSolution | None
) -> Coolant:
    """Return a channel's flow in the plate solver's terms, with one stage for all of its passes."""
    assert geometry.body
    flow = solution.flow
    dimensions, conductivity = flow.dimensions, flow.properties.conductivity
    # A march that has no heating starts where the velocity does, before any unheated inlet length.
    lead = dimensions.unheated_inlet / dimensions.heated_length * flow.laminar_x_plus
    return Coolant(
        solid_conductivity=geometry.body.solid.conductivity / conductivity,
        capacity_rate=flow.capacity_rate / (conductivity * geometry.length_unit),
        turbulent_share=flow.turbulent_share,
        laminar_flow_ratio=flow.laminar_reynolds / flow.reynolds,
        stages=coolant_stages(geometry, solution, 1),
        x_star=flow.laminar_x_plus / flow.properties.prandtl,
        x_plus=flow.laminar_x_plus,
        march=march,
        march_lead=lead if march and not march.setup.conditions else 0.0,
        slip_length=duct.slip_length,
        jump_length=duct.jump_length,
    )


def coolant_stages(
    geometry: ChannelGeometry, solution: AxialSolution, count: int
) -> tuple[CoolantStage, ...]:
    """Divide the passes into so many stages, each with the properties of its middle pass."""
    flow, exchange = solution.flow, solution.exchange
    dimensions = flow.dimensions
    conductivities = exchange.conductivity / flow.properties.conductivity
    nusselt = weighted_turbulent_nusselt(geometry, flow, "H1", exchange.turbulent_factor)
    films = nusselt * conductivities * geometry.length_unit / dimensions.diameter
    passes = np.arange(dimensions.passes)

    def stage(number: int) -> CoolantStage:
        middle_pass = passes[passes * count // dimensions.passes == number].mean()

        def along_pass(at_stations: Reals, fractions: Reals) -> Reals:
            return np.interp((middle_pass + fractions) / dimensions.passes, STATIONS, at_stations)

        def film(fractions: Reals) -> Reals:
            entrance = heated_entrance_factor(fractions * dimensions.length_ratio)
            return along_pass(films, fractions) * entrance

        return CoolantStage(lambda fractions: along_pass(conductivities, fractions), film)

    return tuple(stage(number) for number in range(count))


def _check_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        detail = f"{name} is {value:.3g}; with a solid it must be {low:g} to {high:g}."
        raise InputError("outside_solver_range", f"{detail} Check the units.")
