"""The fluid in one channel: it keeps one phase from end to end."""

import contextlib
import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import TypeVar

from pydantic import Field

from ductwise.base.errors import InputError
from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.channels.flow_rate import FlowInput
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

# CoolProp refuses states on the saturation line and on the melting line.
MARGIN = 0.02

Result = TypeVar("Result")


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


class Medium:
    """`reference` is the fluid at the inlet temperature and at the pressure that is given."""

    def __init__(self, fluid: Fluid, inlet_temperature: float, pressure: float) -> None:
        self.data = None if isinstance(fluid, FluidConstants) else data_of(fluid, pressure)
        self.is_named, self._is_held_liquid = isinstance(fluid, str), False
        if self.data is None:
            self.reference = fluid_state(fluid, inlet_temperature, pressure)
        else:
            self.data.check_range(inlet_temperature, pressure, "at the inlet")
            self.reference = self.data.state(inlet_temperature, pressure)
        self.phase = self.reference.phase
        if self._has_one_phase:
            self.check_bulk(inlet_temperature, pressure, "at the inlet")

    @property
    def _has_one_phase(self) -> bool:
        return not (self.data and self.data.has_vapour)

    @property
    def is_heated_by_friction(self) -> bool:
        """In a gas the work of expansion offsets friction's heat, also if it is called a liquid."""
        return not self.is_gas and self.reference.density >= LIGHTEST_LIQUID

    @property
    def is_gas(self) -> bool:
        return self.phase == "gas"

    def as_liquid(self) -> "Medium | None":
        """For an inlet that would be vapour at the outlet pressure: the same as a liquid."""
        reference = self.reference
        can_condense = self.data and reference.temperature < self.data.critical_temperature
        if not (can_condense and self.is_gas and self.saturation(reference.pressure)):
            return None
        liquid = copy(self)
        liquid.phase, liquid._is_held_liquid = "liquid", True
        boiling = liquid.at(reference.temperature, reference.pressure)
        liquid.reference = replace(boiling, temperature=reference.temperature)
        return liquid

    def saturation(self, pressure: float) -> float | None:
        return self.data.saturation(pressure, self.phase) if self.data else None

    def isobar(self, pressure: float) -> Isobar:
        start = self.at(self.reference.temperature, pressure)

        def lookup(temperature: float) -> FluidState | None:
            # A liquid's constants need no table.
            return self.nearest(temperature, pressure) if self.data or self.is_gas else start

        return Isobar(lookup, start, not self._has_one_phase)

    def at(self, temperature: float, pressure: float) -> FluidState:
        """The nearest state of this phase that has data, so that a search may overshoot."""
        data, given = self.data, self.reference
        if data is None:
            temperature = max(temperature, 1e-3)
            swelling = temperature * given.pressure / (given.temperature * pressure)
            density = given.density / swelling if self.is_gas else given.density
            transport = given.viscosity, given.conductivity, given.specific_heat
            return plain_state(temperature, pressure, self.phase, density, *transport)
        pressure = min(pressure, data.highest_pressure)
        low, high = data.coldest + MARGIN * data.has_vapour, data.hottest
        if (saturation := self.saturation(pressure)) and self.is_gas:
            low = max(low, saturation + MARGIN)
        elif saturation:
            high = max(min(high, saturation - MARGIN), low)
        return data.state(min(max(temperature, low), high), pressure)

    def nearest(self, temperature: float, pressure: float) -> FluidState | None:
        """As `at`, for a state that only a criterion needs."""
        try:
            return self.at(temperature, pressure)
        except InputError:
            return None

    def check_bulk(self, temperature: float, pressure: float, place: str) -> None:
        if change := self._phase_change(temperature, pressure, place):
            raise InputError(*change)
        if temperature <= 0:
            detail = f"The fluid would be at {temperature:.4g} K {place}. Cool it less."
            raise InputError("below_absolute_zero", detail)
        if self.data:
            self.data.check_range(temperature, pressure, place)

    def wall_notices(self, temperature: float, pressure: float) -> list[Notice]:
        """For the wall temperature that lies farthest from the bulk's."""
        data = self.data
        if temperature <= 0:
            detail = f"The wall would be at {temperature:.4g} K. Cool it less."
            raise InputError("below_absolute_zero", detail)
        if change := self._phase_change(temperature, pressure, "at the wall"):
            return [Notice(code=f"{change[0]}_at_wall", message=change[1])]
        if data and not data.coldest - COLD_SLACK <= temperature <= data.hottest:
            message = (
                f"The wall reaches {temperature:.5g} K, outside the data for {data.name} "
                f"({data.coldest:.5g} to {data.hottest:.5g} K): it may freeze, boil or decompose."
            )
            return [Notice(code="wall_outside_property_range", message=message)]
        if data and temperature >= (data.may_boil_from(pressure) or math.inf):
            message = (
                f"{data.name} reaches {temperature:.5g} K at {pressure:.5g} Pa and may boil, as "
                "its water would: CoolProp has no vapour pressure for it."
            )
            return [Notice(code="boiling_at_wall", message=message)]
        return []

    def _phase_change(
        self, temperature: float, pressure: float, place: str
    ) -> tuple[str, str] | None:
        saturation = self.saturation(pressure)
        if not self.data or saturation is None or (temperature > saturation) == self.is_gas:
            return None
        code, verb, cure = (
            ("condensation", "condenses", "keep it warmer or lower the pressure")
            if self.is_gas
            else ("boiling", "boils", "raise the flow or outlet_pressure, or heat less")
        )
        return code, (
            f"{self.data.name} {verb} {place}: {temperature:.5g} K against a saturation "
            f"temperature of {saturation:.5g} K at {pressure:.5g} Pa. Only one phase is "
            f"modelled: {cure}."
        )

    def notices(self) -> list[Notice]:
        """Doubts about the phase, or about the user's own values, most often a wrong unit."""
        if self._is_held_liquid:
            message = (
                "At the outlet pressure the inlet would be vapour. It is taken as a liquid, which "
                "the inlet's own pressure keeps from boiling. A condensing vapour is not modelled."
            )
            return [Notice(code="enters_as_liquid", message=message)]
        if self.data and self.is_named:
            return self.data.notices()
        state = self.reference
        found = [
            Notice(
                code="absurd_property",
                message=f"No common fluid has a {name} of {getattr(state, name):g} {unit}: "
                f"expected {low:g} to {high:g}. Check its unit.",
            )
            for name, (low, high, unit) in PLAUSIBLE.items()
            if not low <= getattr(state, name) <= high
        ]
        if state.density > DENSEST_GAS if self.is_gas else state.density < LIGHTEST_LIQUID:
            message = (
                f"A density of {state.density:g} kg/m³ is not that of a {self.phase}, which this "
                "fluid is taken to be. Set fluid.phase, or check the unit."
            )
            found.append(Notice(code="doubtful_phase", message=message))
        return found

    def describe(self, state: FluidState) -> FluidProperties:
        fields = {n: getattr(state, n) for n in FluidProperties.model_fields if n != "name"}
        return FluidProperties(name=self.data.name if self.data else None, **fields)


def in_its_phase(medium: Medium, flow: FlowInput, analyse: Callable[[Medium], Result]) -> Result:
    """The inlet pressure is not known beforehand, and may keep a seeming vapour liquid."""
    try:
        return analyse(medium)
    except InputError as as_vapour:
        # A volume or a Reynolds number would stand for another flow altogether in a liquid.
        may_be_liquid = not (flow.volume_flow or flow.reynolds)
        is_refused = as_vapour.code in ("condensation", "choked_flow")
        if may_be_liquid and is_refused and (liquid := medium.as_liquid()):
            with contextlib.suppress(InputError):
                return analyse(liquid)
        raise
