"""Energy and momentum along a channel at one mass flow, given what the finite elements found."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ductwise.channels.axial import convection
from ductwise.channels.axial import momentum as hydraulics
from ductwise.channels.axial.energy import Exchange, Temperatures, under_power, under_wall_temperature
from ductwise.channels.laminar.section_numbers import LaminarNumbers, Nusselt, WallCondition
from ductwise.channels.laminar.marcher import Corrections, uncorrected
from ductwise.channels.fluid import Medium
from ductwise.channels.geometry import Layout
from ductwise.channels.laminar.solid_response import SolidResponse
from ductwise.channels.mean_flow import STATIONS, Reals, Stream, ramp
from ductwise.fem.adaptive.march import AxialFunction
from ductwise.fem.problems.stepping import anderson_fixed_point
from ductwise.fluids.isobar import Isobar, Local
from ductwise.fluids.properties import FluidState

# A gas slips above this Kn at the outlet. The slip comes in from half of it, to leave no jump.
SLIP_REGIME_START = 0.001
# Likewise for the cooling of the wall by a fast gas, which is about 0.1 K at the lower Ma.
SLOW_GAS, FAST_GAS = 0.1, 0.2
# Until it is marched, laminar friction is guessed to go with this power of μ_wall/μ_bulk.
GUESSED_EXPONENT = 0.4
SETTLED, TRIES, ROUNDS = 1e-10, 8, 8


class Heating(NamedTuple):
    """At most one of the three."""

    power: float = 0.0
    wall_temperature: float | None = None
    outlet_temperature: float | None = None


@dataclass(frozen=True)
class Profile:
    """The state of a channel at its stations."""

    stream: Stream
    temperatures: Temperatures
    pressures: hydraulics.Pressures
    exchange: Exchange
    knudsen: float
    """Of the mean state, as far as slip counts."""
    state: Reals
    """Where an iteration for a near flow may start."""
    unsettled: float = 0.0


@dataclass(frozen=True)
class Balance:
    layout: Layout
    medium: Medium
    heating: Heating
    condition: WallCondition
    loss_coefficient: float
    isobar: Isobar
    numbers: LaminarNumbers
    entrance_loss: AxialFunction | None
    """None if the velocity arrives developed."""
    corrections: Corrections | None = None
    solid: SolidResponse | None = None

    def at(self, mass_flow: float, outlet_pressure: float, near: Profile | None) -> Profile:
        inlet, count = self.medium.reference, len(STATIONS)
        if near:
            state = near.state
        else:
            passage, ends = self.layout.passage, hydraulics.END_INTERVALS
            volumes = self.medium.is_gas * (
                count + ends * (bool(passage.lead) + bool(passage.tail))
            )
            state = np.concatenate([np.ones(2 * count + 1), np.zeros(1 + volumes)])
        found: list[Profile] = []

        def improve(state: Reals) -> Reals:
            found.append(self._pass(mass_flow, outlet_pressure, inlet, state))
            return found[-1].state

        for _ in range(ROUNDS):
            state, change = anderson_fixed_point(
                improve, state, 1 / np.maximum(abs(state), 1), SETTLED, TRIES
            )
            if change <= SETTLED:
                break
        return replace(found[-1], unsettled=change)

    def _pass(self, mass_flow: float, outlet: float, inlet: FluidState, state: Reals) -> Profile:
        """The state is the bulk's, the wall's and the mean temperature over the inlet's; and for a
        gas the logarithms of the mean pressure and of the volumes, over those of `inlet`.
        """
        count, isobar, is_gas = len(STATIONS), self.isobar, self.medium.is_gas
        kelvin = inlet.temperature * np.maximum(state[: 2 * count + 1], 1e-3)
        bulk, wall, middle = kelvin[:count], kelvin[count:-1], float(kelvin[-1])
        logs = np.clip(state[2 * count + 1 :], -40, 40)
        stream, knudsen = self._stream(mass_flow, outlet, middle, bulk[-1], logs[0])
        static, volume = bulk, np.exp(logs[1:]) / inlet.density
        if is_gas:
            kinetic = (stream.mass_flux * hydraulics.heated_part(stream, volume)) ** 2 / 2
            static = np.maximum(bulk - kinetic / isobar.at(bulk).specific_heat, 0.7 * bulk)
        local = isobar.at(static)
        at_wall = isobar.transport(wall)[0] / local.viscosity
        corrections = self.corrections or uncorrected(stream)._replace(
            friction=np.cumsum(at_wall**GUESSED_EXPONENT * STATIONS) / np.cumsum(STATIONS)
        )
        if stream.turbulent_share:
            corrections = corrections.faded(stream.turbulent_share)
        on_friction, on_heat = self._turbulent_variation(stream, local, at_wall, wall / bulk)
        pressures = self._pressures(
            stream, local, bulk, static, volume, knudsen, corrections.friction, on_friction
        )
        leaving = outlet + pressures.overpressure
        stream = replace(stream, drop=pressures.drop, outlet_pressure=leaving)

        x_star = STATIONS * stream.laminar_x_plus / stream.mean.prandtl
        plain = self.numbers.entrance(self.condition, x_star)
        laminar = Nusselt(plain.local * corrections.local, plain.mean * corrections.mean)
        film = convection.film(self.layout, stream, self.condition, laminar, on_heat)
        spent = pressures.gauge[0] - pressures.gauge
        exchange = Exchange(
            film,
            local.conductivity,
            self._lift(stream, local, bulk - static, pressures, corrections),
            corrections.hot_spot,
            stream.friction_heat * spent / (spent[-1] or 1),
        )
        found = self._temperatures(stream, exchange, bulk)
        new = [found.bulk, found.wall, np.array([found.bulk_mean])]
        gas = (
            [
                (leaving + pressures.drop.total / 2) / inlet.pressure,
                *pressures.volume * inlet.density,
            ]
            if is_gas
            else [1]
        )
        state = np.concatenate([np.concatenate(new) / inlet.temperature, np.log(gas)])
        return Profile(stream, found, pressures, exchange, knudsen, state)

    def _stream(
        self, mass_flow: float, outlet: float, middle: float, last: float, log_pressure: float
    ) -> tuple[Stream, float]:
        """Without its pressure drop; and the Knudsen number that counts."""
        medium, isobar, passage = self.medium, self.isobar, self.layout.passage
        inlet = medium.reference
        density, viscosity, conductivity, _ = map(float, isobar.at(np.array(middle)))
        specific_heat = float(isobar.specific_heats(np.array([inlet.temperature, last]))[0])
        pressure = isobar.pressure
        if medium.is_gas:
            pressure = inlet.pressure * math.exp(log_pressure)
            known = min(max(middle, isobar.coldest), isobar.hottest)
            density *= pressure / isobar.pressure * known / middle
        mean = FluidState(
            middle, pressure, medium.phase, density, viscosity, conductivity, specific_heat
        )
        knudsen = medium.is_gas * mean.mean_free_path / passage.diameter
        knudsen *= ramp(knudsen * pressure / outlet, SLIP_REGIME_START / 2, SLIP_REGIME_START)
        stream = Stream(
            passage,
            mean,
            mass_flow,
            passage.reynolds(mass_flow, viscosity),
            self.numbers.friction_at(knudsen),
            self.numbers.no_slip.friction,
            medium.is_heated_by_friction,
            outlet,
        )
        return stream, knudsen

    def _turbulent_variation(
        self, stream: Stream, local: Local, viscosity_ratio: Reals, temperature_ratio: Reals
    ) -> tuple[Reals, Reals]:
        """Factors on friction and on Nu for the properties at the wall (Petukhov, 1970).

        That on Nu also takes it from the mean state to the local one.
        """
        if not (stream.colebrook_share and self.medium.data):
            return np.ones_like(STATIONS), np.ones_like(STATIONS)
        mean = stream.mean
        prandtl = local.viscosity * local.specific_heat / local.conductivity
        along = (mean.viscosity / local.viscosity) ** 0.8 * (prandtl / mean.prandtl) ** 0.4
        if self.medium.is_gas:
            return temperature_ratio**-0.1, along * np.maximum(temperature_ratio, 1) ** -0.5
        exponents = np.where(viscosity_ratio < 1, -0.11, -0.25)
        return viscosity_ratio**0.25, along * viscosity_ratio**exponents

    def _pressures(
        self,
        stream: Stream,
        local: Local,
        bulk: Reals,
        static: Reals,
        volume: Reals,
        knudsen: float,
        laminar: Reals,
        turbulent: Reals,
    ) -> hydraulics.Pressures:
        def whole(values: Reals) -> Reals:
            return hydraulics.with_ends(stream, values)

        def lost(knudsens: Reals) -> hydraulics.Losses:
            numbers = self.numbers.friction_at(knudsens)
            return hydraulics.losses(
                stream, local.viscosity, numbers, self.entrance_loss, laminar, turbulent
            )

        if not self.medium.is_gas:
            no_slip = lost(whole(np.zeros_like(bulk)))
            return hydraulics.liquid_pressures(
                stream, no_slip, local.density, self.loss_coefficient
            )
        isobar = self.isobar
        constant = isobar.pressure / (
            local.density * np.clip(static, isobar.coldest, isobar.hottest)
        )
        paths = whole(local.viscosity * np.sqrt(np.pi / (2 * constant * static))) * volume
        # cp/cv is 5/3 at the most.
        cooling = np.minimum(constant / (2 * local.specific_heat), 0.2)
        return hydraulics.gas_pressures(
            stream,
            lost(knudsen * paths / stream.mean.mean_free_path),
            whole(constant * bulk),
            whole(cooling),
            volume,
            self.loss_coefficient,
        )

    def _lift(
        self,
        stream: Stream,
        local: Local,
        dynamic: Reals,
        pressures: hydraulics.Pressures,
        corrections: Corrections,
    ) -> Reals:
        """In a gas the wall recovers √Pr of the dynamic temperature, or ∛Pr in turbulent flow.

        A turbulent liquid's is left to its correlation.
        """
        prandtl, share = stream.mean.prandtl, stream.turbulent_share
        if pressures.mach is not None:
            recovery = (1 - share) * prandtl ** (1 / 2) + share * prandtl ** (1 / 3)
            return ramp(float(pressures.mach.max()), SLOW_GAS, FAST_GAS) * (recovery - 1) * dynamic
        velocity = stream.velocity * stream.laminar_reynolds / stream.reynolds
        kelvin = stream.is_heated_by_friction * local.viscosity * velocity**2 / local.conductivity
        return (1 - share) * corrections.friction_rise * kelvin

    def _temperatures(self, stream: Stream, exchange: Exchange, last: Reals) -> Temperatures:
        inlet, (power, wall, outlet) = self.medium.reference.temperature, self.heating
        if wall:
            return under_wall_temperature(stream, self.isobar, inlet, wall, exchange, last)
        if outlet:
            rise = np.diff(self.isobar.enthalpy(np.array([inlet, outlet])))
            power = stream.mass_flow * float(rise[0]) - stream.friction_heat
        return under_power(stream, self.isobar, inlet, power, exchange, self.solid)
