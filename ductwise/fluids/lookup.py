"""The state of a fluid that is given by name, by a table or by constants."""

from ductwise.fluids.data import FluidData
from ductwise.fluids.properties import (
    ATMOSPHERE,
    Fluid,
    FluidConstants,
    FluidState,
    FluidTable,
    plain_state,
)


def data_of(fluid: str | FluidTable, pressure: float) -> FluidData:
    """Return the source of properties for a fluid's name or table.

    `pressure`, in Pa, is the one at which the table of a gas gives its densities.
    """
    # Each is imported only when it is needed, since CoolProp is slow to load.
    if isinstance(fluid, str):
        from ductwise.fluids.named import NamedFluid

        return NamedFluid(fluid)
    from ductwise.fluids.tabulated import TabulatedFluid

    return TabulatedFluid(fluid, pressure)


def fluid_state(fluid: Fluid, temperature: float, pressure: float = ATMOSPHERE) -> FluidState:
    """Return the properties at a temperature in K and a pressure in Pa, or raise InputError."""
    if isinstance(fluid, FluidConstants):
        return plain_state(temperature, pressure, **dict(fluid))
    return data_of(fluid, pressure).state(temperature, pressure)
