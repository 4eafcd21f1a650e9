"""Fluids, by name, by a table or by constants, and their properties at one state."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from ductwise.base.inputs import Input, NotBoolean

Phase = Literal["liquid", "gas"]

Temperature = Annotated[float, Field(gt=0, le=1e4), NotBoolean]
Pressure = Annotated[float, Field(ge=1e-3, le=1e10), NotBoolean]
_PropertyValue = Annotated[float, Field(ge=1e-12, le=1e12), NotBoolean]

ATMOSPHERE = 101_325.0
"""The standard atmosphere, in Pa."""
MAX_ROWS = 1000
# A liquid that is lighter, or a gas that is denser, probably has the wrong phase; in kg/m³.
LIGHTEST_LIQUID = 30.0
DENSEST_GAS = 700.0
# The lowest value, the highest value and the unit of each property, from helium to liquid metals
# and polymer melts. Outside this range, a wrong unit is the likely cause.
PLAUSIBLE = {
    "density": (1e-6, 2.5e4, "kg/m³"),
    "viscosity": (3e-7, 1e6, "Pa·s"),
    "conductivity": (2e-3, 200.0, "W/(m·K)"),
    "specific_heat": (80.0, 1e5, "J/(kg·K)"),
}


class FluidConstants(Input):
    """Properties that do not change with temperature."""

    density: _PropertyValue = Field(
        description="In kg/m³. For a gas, at the inlet temperature and the pressure that the "
        "request gives; from there it follows the law of an ideal gas."
    )
    viscosity: _PropertyValue = Field(description="Dynamic viscosity, in Pa·s.")
    conductivity: _PropertyValue = Field(description="Thermal conductivity, in W/(m·K).")
    specific_heat: _PropertyValue = Field(description="At constant pressure, in J/(kg·K).")
    phase: Phase = Field(
        default="liquid", description="Friction heats a liquid; a gas expands, and may slip."
    )


_PropertyColumn = _PropertyValue | Annotated[list[_PropertyValue], Field(max_length=MAX_ROWS)]


class FluidTable(Input):
    """Properties against temperature: each is one value for every row, or a constant."""

    temperature: list[Temperature] = Field(
        min_length=2, max_length=MAX_ROWS, description="Of each row, in K and in any order."
    )
    density: _PropertyColumn = Field(
        description="In kg/m³. For a gas, at the pressure that the request gives."
    )
    viscosity: _PropertyColumn = Field(description="Dynamic viscosity, in Pa·s.")
    conductivity: _PropertyColumn = Field(description="Thermal conductivity, in W/(m·K).")
    specific_heat: _PropertyColumn = Field(description="At constant pressure, in J/(kg·K).")
    phase: Phase = Field(
        default="liquid", description="Friction heats a liquid; a gas expands, and may slip."
    )
    saturation_temperature: Temperature | None = Field(
        default=None,
        description="Where the liquid boils or the gas condenses at the channel's pressure, in K.",
    )
    name: str = Field(default="The fluid", max_length=80, description="For messages.")

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        rows = len(self.temperature)
        if len({f"{temperature:.9g}" for temperature in self.temperature}) < rows:
            raise ValueError("a temperature occurs twice")
        for name in PLAUSIBLE:
            if isinstance(column := getattr(self, name), list) and len(column) != rows:
                raise ValueError(f"{name} has {len(column)} values for {rows} temperatures")
        return self


Fluid: TypeAlias = str | FluidConstants | FluidTable


def _parse_fluid(fluid: Any) -> Any:
    """Validate a fluid as a name, as constants or as a table, whichever it looks like.

    Left to try all three, Pydantic would report the errors of each.
    """
    if isinstance(fluid, Fluid):
        return fluid
    if not isinstance(fluid, dict):
        raise ValueError(
            "should be a name, or density, viscosity, conductivity and specific_heat: as "
            "constants, or as lists beside a list `temperature`"
        )
    # A table's columns may come as NumPy arrays or pandas series.
    fields = {k: v.tolist() if hasattr(v, "tolist") else v for k, v in fluid.items()}
    is_table = "temperature" in fields or any(isinstance(v, list | tuple) for v in fields.values())
    return (FluidTable if is_table else FluidConstants).model_validate(fields)


FluidField = Annotated[Fluid, BeforeValidator(_parse_fluid)]


@dataclass(frozen=True)
class FluidState:
    """A fluid's properties at one temperature and pressure, in SI units."""

    temperature: float
    pressure: float
    phase: Phase
    density: float
    viscosity: float
    conductivity: float
    specific_heat: float
    heat_capacity_ratio: float = 1.0
    speed_of_sound: float | None = None
    enthalpy: float = 0.0
    """The specific enthalpy in J/kg. Only a named fluid has one; for others it is zero."""

    @property
    def prandtl(self) -> float:
        """The Prandtl number, Pr = μ·cp/k."""
        return self.viscosity * self.specific_heat / self.conductivity

    @property
    def mean_free_path(self) -> float:
        """The mean free path of a gas by kinetic theory, λ = μ·√(π/(2·ρ·p)), in m."""
        return self.viscosity * math.sqrt(math.pi / (2 * self.density * self.pressure))


def plain_state(
    temperature: float,
    pressure: float,
    phase: Phase,
    density: float,
    viscosity: float,
    conductivity: float,
    specific_heat: float,
) -> FluidState:
    """Return the state of a fluid that has no equation of state, from its four properties.

    A gas is taken as ideal, which gives its heat capacity ratio γ and its speed of sound a::

        R = p/(ρ·T),  γ = cp/(cp − R),  a = √(γ·p/ρ)
    """
    gamma = 1.0
    speed_of_sound = None
    if phase == "gas":
        gas_constant = pressure / (density * temperature)
        # No ideal gas has a larger γ than a monatomic one, 5/3.
        gamma = 1 / max(1 - gas_constant / specific_heat, 3 / 5)
        speed_of_sound = math.sqrt(gamma * pressure / density)
    return FluidState(
        temperature,
        pressure,
        phase,
        density,
        viscosity,
        conductivity,
        specific_heat,
        gamma,
        speed_of_sound,
    )
