"""The fluid in one channel, which keeps one phase from end to end."""

from copy import copy
from dataclasses import replace
from enum import Enum, auto

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.warnings import warn
from ductwise.fluids.data import COLD_SLACK
from ductwise.fluids.isobar import Isobar
from ductwise.fluids.lookup import data_of, fluid_state
from ductwise.fluids.properties import (
    DENSEST_GAS,
    LIGHTEST_LIQUID,
    PLAUSIBLE,
    Fluid,
    FluidConstants,
    FluidState,
    Phase,
    plain_state,
)

# In K. CoolProp refuses states on the saturation line and on the melting line.
PHASE_BOUNDARY_MARGIN = 0.02
# In K. A fluid of constant properties is evaluated here if an iteration overshoots absolute zero.
LOWEST_TEMPERATURE = 1e-3


class FluidProperties(Output):
    """The fluid at the mean bulk temperature and the mean pressure."""

    name: str | None = Field(description="CoolProp's name or the table's; null for constants.")
    phase: Phase = Field(description="Whether it is treated as a liquid or as a gas.")
    temperature: float = Field(description="Mean bulk temperature, in K.")
    pressure: float = Field(description="Mean of the inlet and outlet pressures, in Pa.")
    density: float = Field(description="In kg/m³.")
    viscosity: float = Field(description="In Pa·s.")
    conductivity: float = Field(description="In W/(m·K).")
    specific_heat: float = Field(
        description="Mean from inlet to outlet: enthalpy rise over temperature rise, in J/(kg·K)."
    )
    prandtl: float = Field(description="Prandtl number.")


class FluidLimit(Enum):
    """A limit of the single-phase model that the fluid at a wall can pass."""

    SATURATION = auto()
    COLDEST_DATA = auto()
    HOTTEST_DATA = auto()
    BOILING_OF_ITS_WATER = auto()
    """A solution that has no vapour pressure in the data is judged by that of water."""


class ChannelFluid:
    """A request's fluid, held in the phase that it has at the inlet.

    Temperatures are in K, and pressures are absolute and in Pa.
    """

    def __init__(self, fluid: Fluid, inlet_temperature: float, given_pressure: float) -> None:
        self.data = None if isinstance(fluid, FluidConstants) else data_of(fluid, given_pressure)
        """The source of properties that vary; None if they are constants."""
        self.is_named = isinstance(fluid, str)
        self._is_held_liquid = False
        if self.data is None:
            inlet_state = fluid_state(fluid, inlet_temperature, given_pressure)
        else:
            self.data.check_range(inlet_temperature, given_pressure, "at the inlet")
            inlet_state = self.data.state(inlet_temperature, given_pressure)
        self.inlet_state = inlet_state
        """The state at the inlet temperature and at the pressure that the request gives."""
        self.phase = inlet_state.phase
        # With an equation of state, the phase is checked later, at the inlet's real pressure.
        if not self._has_equation_of_state:
            self.check_bulk(inlet_temperature, given_pressure, "at the inlet")

    @property
    def _has_equation_of_state(self) -> bool:
        return self.data is not None and self.data.has_vapour

    @property
    def inlet_temperature(self) -> float:
        return self.inlet_state.temperature

    @property
    def is_gas(self) -> bool:
        return self.phase == "gas"

    @property
    def is_heated_by_friction(self) -> bool:
        """Whether friction warms the fluid.

        In a gas the work of expansion offsets friction's heat. A "liquid" that is as light as a
        gas is treated likewise.
        """
        return not self.is_gas and self.inlet_state.density >= LIGHTEST_LIQUID

    def as_liquid(self) -> "ChannelFluid | None":
        """Return this vapour as the liquid that a higher inlet pressure would make of it.

        Return None if the fluid is not a vapour that can condense.
        """
        inlet_state = self.inlet_state
        is_subcritical = self.data and inlet_state.temperature < self.data.critical_temperature
        if not (
            is_subcritical and self.is_gas and self.saturation_temperature(inlet_state.pressure)
        ):
            return None
        liquid = copy(self)
        liquid.phase = "liquid"
        liquid._is_held_liquid = True
        saturated = liquid.state_at(inlet_state.temperature, inlet_state.pressure)
        liquid.inlet_state = replace(saturated, temperature=inlet_state.temperature)
        return liquid

    def saturation_temperature(self, pressure: float) -> float | None:
        """Return where this phase boils or condenses; None if it does not, or that is unknown."""
        return self.data.saturation(pressure, self.phase) if self.data else None

    def isobar(self, pressure: float) -> Isobar:
        """Tabulate the properties of this phase against temperature, at one pressure."""
        start = self.state_at(self.inlet_temperature, pressure)

        def lookup(temperature: float) -> FluidState | None:
            if self.data or self.is_gas:
                return self.state_if_known(temperature, pressure)
            # A liquid of constant properties needs no table.
            return start

        return Isobar(lookup, start, self._has_equation_of_state)

    def state_at(self, temperature: float, pressure: float) -> FluidState:
        """Return the nearest state that is of this phase and lies within the data.

        An iteration may therefore overshoot. `check_bulk` judges the state that it ends at.
        """
        data = self.data
        if data is None:
            return self._state_from_constants(temperature, pressure)
        pressure = min(pressure, data.highest_pressure)
        coldest = data.coldest + PHASE_BOUNDARY_MARGIN if data.has_vapour else data.coldest
        hottest = data.hottest
        saturation = self.saturation_temperature(pressure)
        if saturation and self.is_gas:
            coldest = max(coldest, saturation + PHASE_BOUNDARY_MARGIN)
        elif saturation:
            hottest = max(min(hottest, saturation - PHASE_BOUNDARY_MARGIN), coldest)
        return data.state(min(max(temperature, coldest), hottest), pressure)

    def _state_from_constants(self, temperature: float, pressure: float) -> FluidState:
        """Return the given constants. A gas's density follows the ideal gas law, ρ ∝ p/T."""
        given = self.inlet_state
        temperature = max(temperature, LOWEST_TEMPERATURE)
        density = given.density
        if self.is_gas:
            density /= temperature * given.pressure / (given.temperature * pressure)
        transport = given.viscosity, given.conductivity, given.specific_heat
        return plain_state(temperature, pressure, self.phase, density, *transport)

    def state_if_known(self, temperature: float, pressure: float) -> FluidState | None:
        """Return what `state_at` does, or None where the source of the properties fails."""
        try:
            return self.state_at(temperature, pressure)
        except InputError:
            return None

    def check_bulk(self, temperature: float, pressure: float, place: str) -> None:
        """Refuse a bulk state that has changed its phase or left the data.

        `place` completes the message, as "at the outlet" does.
        """
        self.check_phase(temperature, pressure, place)
        if temperature <= 0:
            detail = f"The fluid would be at {temperature:.4g} K {place}. Cool it less."
            raise InputError("below_absolute_zero", detail)
        if self.data:
            self.data.check_range(temperature, pressure, place)

    def check_phase(self, temperature: float, pressure: float, place: str) -> None:
        """Refuse a bulk state that has boiled or condensed."""
        if self._changes_phase(temperature, pressure):
            detail = self.describe_phase_change(temperature, pressure, place)
            raise InputError("condensation" if self.is_gas else "boiling", detail)

    def limit_passed_at_wall(self, temperature: float, pressure: float) -> FluidLimit | None:
        """Return the limit that the fluid passes at such a wall, if any.

        A wall below absolute zero is refused.
        """
        if temperature <= 0:
            detail = f"The wall would be at {temperature:.4g} K. Cool it less."
            raise InputError("below_absolute_zero", detail)
        if self.data is None:
            return None
        if self._changes_phase(temperature, pressure):
            return FluidLimit.SATURATION
        if temperature < self.data.coldest - COLD_SLACK:
            return FluidLimit.COLDEST_DATA
        if temperature > self.data.hottest:
            return FluidLimit.HOTTEST_DATA
        may_boil_from = self.data.may_boil_from(pressure)
        if may_boil_from and temperature >= may_boil_from:
            return FluidLimit.BOILING_OF_ITS_WATER
        return None

    def _changes_phase(self, temperature: float, pressure: float) -> bool:
        saturation = self.saturation_temperature(pressure)
        if saturation is None:
            return False
        return temperature <= saturation if self.is_gas else temperature > saturation

    def describe_phase_change(self, temperature: float, pressure: float, place: str) -> str:
        """Return the message for a state that lies past the saturation temperature."""
        assert self.data, "constants have no saturation temperature"
        if self.is_gas:
            verb = "condenses"
            advice = "keep it warmer or lower the pressure"
        else:
            verb = "boils"
            advice = "raise the flow or outlet_pressure, or heat less"
        return (
            f"{self.data.name} {verb} {place}: {temperature:.5g} K against a saturation "
            f"temperature of {self.saturation_temperature(pressure):.5g} K at {pressure:.5g} Pa. "
            f"Only one phase is modelled: {advice}."
        )

    def warn_if_doubtful(self) -> None:
        """Warn of an assumed phase, a misleading name, or values that suggest a wrong unit."""
        if self._is_held_liquid:
            warn(
                "enters_as_liquid",
                "At the outlet pressure the inlet would be vapour. It is taken as a liquid, which "
                "the inlet's own pressure keeps from boiling. A condensing vapour is not modelled.",
            )
        elif self.data and self.is_named:
            self.data.warn_if_name_misleads()
        else:
            self._warn_of_implausible_values()

    def _warn_of_implausible_values(self) -> None:
        for name, (low, high, unit) in PLAUSIBLE.items():
            value = getattr(self.inlet_state, name)
            if not low <= value <= high:
                warn(
                    "absurd_property",
                    f"No common fluid has a {name} of {value:g} {unit}: "
                    f"expected {low:g} to {high:g}. Check its unit.",
                )
        density = self.inlet_state.density
        suits_phase = density <= DENSEST_GAS if self.is_gas else density >= LIGHTEST_LIQUID
        if not suits_phase:
            warn(
                "doubtful_phase",
                f"A density of {density:g} kg/m³ is not that of a {self.phase}, which this "
                "fluid is taken to be. Set fluid.phase, or check the unit.",
            )

    def describe(self, state: FluidState) -> FluidProperties:
        """Return a state of this fluid as an answer reports it."""
        return FluidProperties(
            name=self.data.name if self.data else None,
            phase=state.phase,
            temperature=state.temperature,
            pressure=state.pressure,
            density=state.density,
            viscosity=state.viscosity,
            conductivity=state.conductivity,
            specific_heat=state.specific_heat,
            prandtl=state.prandtl,
        )
