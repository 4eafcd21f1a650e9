"""Solves the momentum and the energy balance together, at one mass flow."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductwise.channels.axial import convection, energy, friction, momentum, properties
from ductwise.channels.axial.energy import HeatExchange, TemperatureProfile, ThermalBoundary
from ductwise.channels.axial.momentum import GasLaw, PressureProfile
from ductwise.channels.axial.properties import PropertyFactors
from ductwise.channels.axial.unknowns import AxialState, GasUnknowns
from ductwise.channels.fluid import ChannelFluid
from ductwise.channels.geometry import ChannelGeometry
from ductwise.channels.laminar.corrections import MarchCorrections, default_corrections
from ductwise.channels.laminar.nusselt import NusseltCurve
from ductwise.channels.laminar.section_numbers import LaminarNumbers
from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.solid_response import SolidResponse
from ductwise.channels.stations import STATIONS, on_stations, on_whole_grid
from ductwise.fem.adaptive.march import AxialFunction
from ductwise.fem.arrays import Reals
from ductwise.fem.problems.stepping import anderson_fixed_point
from ductwise.fluids.isobar import Isobar, LocalProperties

# The iteration has converged when the norm of the relative changes of the unknowns is below this.
BALANCE_TOLERANCE = 1e-10
# Anderson's mixing forgets its history after this many passes, and starts at most this many times.
PASSES_PER_START = 8
MOST_STARTS = 8


@dataclass(frozen=True)
class AxialSolution:
    """The pressures and temperatures along a channel at one mass flow."""

    flow: MeanFlow
    temperatures: TemperatureProfile
    pressures: PressureProfile
    exchange: HeatExchange
    knudsen: float
    """The mean Kn at which friction was taken; 0 without slip."""
    state: AxialState
    """The unknowns, from which the iteration for a similar flow may start."""
    last_change: float = 0.0
    """The norm of the relative changes of the unknowns in the last pass."""


class _LocalConditions(NamedTuple):
    """What both balances take from the current unknowns, at the stations."""

    static_temperature: Reals
    """The bulk temperature, which for a gas is below its stagnation temperature; in K."""
    properties: LocalProperties
    """The fluid's properties at that temperature."""
    laminar: MarchCorrections
    turbulent: PropertyFactors


@dataclass(frozen=True)
class AxialBalance:
    """The balances of one channel, with what the finite elements have supplied so far."""

    geometry: ChannelGeometry
    fluid: ChannelFluid
    boundary: ThermalBoundary
    loss_coefficient: float
    isobar: Isobar
    numbers: LaminarNumbers
    entrance_loss: AxialFunction | None
    """The loss that the developing velocity adds, against x⁺; None if it arrives developed."""
    corrections: MarchCorrections | None = None
    """None until there is a march."""
    solid: SolidResponse | None = None

    def solve(
        self, mass_flow: float, outlet_pressure: float, start: AxialState | None
    ) -> AxialSolution:
        """Iterate both balances to a fixed point, from `start` or else from an unheated channel.

        If the iteration does not converge, the last pass is returned with its `last_change`.
        """
        inlet_state = self.fluid.inlet_state
        if start is None:
            start = AxialState.unheated(self.fluid, self.geometry.dimensions)
        passes: list[AxialSolution] = []

        def improve(vector: Reals) -> Reals:
            state = AxialState.from_vector(vector, inlet_state)
            passes.append(self._single_pass(mass_flow, outlet_pressure, state))
            return passes[-1].state.to_vector(inlet_state)

        vector = start.to_vector(inlet_state)
        for _ in range(MOST_STARTS):
            scale = 1 / np.maximum(abs(vector), 1)
            vector, change = anderson_fixed_point(
                improve, vector, scale, BALANCE_TOLERANCE, PASSES_PER_START
            )
            if change <= BALANCE_TOLERANCE:
                break
        return replace(passes[-1], last_change=change)

    def _single_pass(
        self, mass_flow: float, outlet_pressure: float, state: AxialState
    ) -> AxialSolution:
        """Take the properties from `state`, then solve for the pressures and the temperatures."""
        flow, knudsen = self._mean_flow(mass_flow, outlet_pressure, state)
        local = self._local_conditions(flow, state)
        pressures = self._solve_momentum(flow, knudsen, state, local)
        flow = replace(
            flow,
            drop=pressures.drop,
            outlet_pressure=outlet_pressure + pressures.overpressure,
            overpressure=pressures.overpressure,
        )
        exchange = self._heat_exchange(flow, state, local, pressures)
        temperatures = self._solve_energy(flow, state, exchange)
        improved = AxialState(
            bulk_temperature=temperatures.bulk,
            wall_temperature=temperatures.wall,
            mean_temperature=temperatures.bulk_mean,
            gas=GasUnknowns(flow.mean_pressure, pressures.specific_volume) if state.gas else None,
        )
        return AxialSolution(flow, temperatures, pressures, exchange, knudsen, improved)

    def _mean_flow(
        self, mass_flow: float, outlet_pressure: float, state: AxialState
    ) -> tuple[MeanFlow, float]:
        """Return the mean flow, still without its pressure drop, and its Knudsen number."""
        dimensions = self.geometry.dimensions
        mean = properties.mean_properties(
            self.fluid,
            self.isobar,
            mean_temperature=state.mean_temperature,
            outlet_temperature=state.bulk_temperature[-1],
            gas_pressure=state.gas.mean_pressure if state.gas else None,
        )
        knudsen = 0.0
        if state.gas:
            knudsen = properties.effective_knudsen(mean, dimensions.diameter, outlet_pressure)
        flow = MeanFlow(
            dimensions=dimensions,
            properties=mean,
            mass_flow=mass_flow,
            reynolds=dimensions.reynolds(mass_flow, mean.viscosity),
            laminar_fre=self.numbers.fre_at(knudsen),
            no_slip_fre=self.numbers.no_slip.fre,
            is_heated_by_friction=self.fluid.is_heated_by_friction,
            outlet_pressure=outlet_pressure,
        )
        return flow, knudsen

    def _local_conditions(self, flow: MeanFlow, state: AxialState) -> _LocalConditions:
        """Look up the properties at the stations, and the corrections for their variation."""
        static = state.bulk_temperature
        if state.gas:
            velocity = flow.mass_flux * on_stations(flow.dimensions, state.gas.specific_volume)
            static = properties.static_temperature(self.isobar, state.bulk_temperature, velocity)
        local = self.isobar.at(static)
        wall_viscosity, _ = self.isobar.transport(state.wall_temperature)
        wall_viscosity_ratio = wall_viscosity / local.viscosity

        laminar = self.corrections
        if laminar is None:
            guess = properties.guessed_laminar_friction_factor(wall_viscosity_ratio)
            laminar = default_corrections(flow)._replace(friction=guess)
        if flow.turbulent_share > 0:
            laminar = laminar.faded(flow.turbulent_share)
        turbulent = self._turbulent_factors(flow, state, local, wall_viscosity_ratio)
        return _LocalConditions(static, local, laminar, turbulent)

    def _turbulent_factors(
        self, flow: MeanFlow, state: AxialState, local: LocalProperties, wall_viscosity_ratio: Reals
    ) -> PropertyFactors:
        """Return the factors for varying properties; they are 1 for constants or laminar flow."""
        if self.fluid.data is None or friction.colebrook_share(flow) == 0:
            ones = np.ones_like(STATIONS)
            return PropertyFactors(ones, ones)
        if self.fluid.is_gas:
            wall_temperature_ratio = state.wall_temperature / state.bulk_temperature
            across = properties.turbulent_gas_factors(wall_temperature_ratio)
        else:
            across = properties.turbulent_liquid_factors(wall_viscosity_ratio)
        along = properties.local_turbulent_nusselt_factor(flow.properties, local)
        return PropertyFactors(across.friction, along * across.nusselt)

    def _solve_momentum(
        self, flow: MeanFlow, mean_knudsen: float, state: AxialState, local: _LocalConditions
    ) -> PressureProfile:
        dimensions = flow.dimensions
        density = local.properties.density
        if state.gas is None:
            losses = self._friction_losses(flow, local, local_knudsen=None)
            return momentum.liquid_pressures(flow, losses, density, self.loss_coefficient)

        volume = state.gas.specific_volume
        gas_constant = properties.local_gas_constant(self.isobar, density, local.static_temperature)
        per_volume = properties.free_path_per_volume(
            local.properties.viscosity, gas_constant, local.static_temperature
        )
        free_path = on_whole_grid(dimensions, per_volume) * volume
        local_knudsen = mean_knudsen * free_path / flow.properties.mean_free_path
        losses = self._friction_losses(flow, local, local_knudsen)
        cooling = momentum.cooling_coefficient(gas_constant, local.properties.specific_heat)
        gas = GasLaw(
            stagnation_work=on_whole_grid(dimensions, gas_constant * state.bulk_temperature),
            cooling=on_whole_grid(dimensions, cooling),
        )
        return momentum.gas_pressures(flow, losses, gas, volume, self.loss_coefficient)

    def _friction_losses(
        self, flow: MeanFlow, local: _LocalConditions, local_knudsen: Reals | None
    ) -> friction.FrictionLosses:
        """Return the loss of each interval. A gas gives its Kn on the whole grid."""
        viscosity_ratio = on_whole_grid(
            flow.dimensions, local.properties.viscosity / flow.properties.viscosity
        )
        fre = flow.no_slip_fre if local_knudsen is None else self.numbers.fre_at(local_knudsen)
        laminar = friction.laminar_losses(
            flow, fre, viscosity_ratio, self.entrance_loss, local.laminar.friction
        )
        return friction.blend_with_turbulent_losses(
            flow, laminar, viscosity_ratio, local.turbulent.friction
        )

    def _heat_exchange(
        self, flow: MeanFlow, state: AxialState, local: _LocalConditions, pressures: PressureProfile
    ) -> HeatExchange:
        """Gather Nu and the effects of friction, on which the energy balance rests."""
        condition = self.boundary.condition
        corrections = local.laminar
        x_star = STATIONS * flow.laminar_x_plus / flow.properties.prandtl
        exact = self.numbers.entrance_nusselt(condition, x_star)
        laminar = NusseltCurve(
            local=exact.local * corrections.local_nusselt,
            mean=exact.mean * corrections.mean_nusselt,
        )
        nusselt = convection.blend_with_turbulent_nusselt(
            self.geometry, flow, condition, laminar, local.turbulent.nusselt
        )
        conductivity = local.properties.conductivity
        if pressures.mach is None:
            rise = energy.liquid_adiabatic_wall_rise(
                flow, local.properties.viscosity, conductivity, corrections.scaled_adiabatic_rise
            )
        else:
            dynamic_temperature = state.bulk_temperature - local.static_temperature
            rise = energy.gas_adiabatic_wall_rise(flow, dynamic_temperature, pressures.mach)
        return HeatExchange(
            nusselt=nusselt,
            turbulent_factor=local.turbulent.nusselt,
            conductivity=conductivity,
            adiabatic_wall_rise=rise,
            hot_spot=corrections.hot_spot,
            friction_heat=energy.friction_heat_along(flow, pressures.gauge),
        )

    def _solve_energy(
        self, flow: MeanFlow, state: AxialState, exchange: HeatExchange
    ) -> TemperatureProfile:
        """Solve the energy balance under the given wall temperature, outlet temperature or heat."""
        inlet = self.fluid.inlet_temperature
        wall = self.boundary.wall_temperature
        if wall is not None:
            return energy.temperatures_under_wall_temperature(
                flow, self.isobar, inlet, wall, exchange, state.bulk_temperature
            )
        power = self.boundary.power
        outlet = self.boundary.outlet_temperature
        if outlet is not None:
            power = energy.power_for_outlet_temperature(flow, self.isobar, inlet, outlet)
        return energy.temperatures_under_power(
            flow, self.isobar, inlet, power, exchange, self.solid
        )
