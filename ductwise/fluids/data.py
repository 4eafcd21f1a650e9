"""What every fluid offers whose properties vary: those of CoolProp, and a user's table."""

from abc import ABC, abstractmethod

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.fluids.properties import FluidState, Phase

# Water's data start at its triple point, 0.01 K above 0 °C.
COLD_SLACK = 0.011


class FluidData(ABC):
    name: str
    coldest: float
    hottest: float
    highest_pressure = float("inf")
    critical_temperature = 0.0
    has_vapour = False
    """Whether it has an equation of state, with a true enthalpy and both phases."""

    @abstractmethod
    def state(self, temperature: float, pressure: float) -> FluidState: ...

    @abstractmethod
    def saturation(self, pressure: float, phase: Phase) -> float | None:
        """Where a liquid boils or a gas condenses; None if it does not, or if that is unknown."""

    def may_boil_from(self, pressure: float) -> float | None:
        """The temperature from which the data do not rule boiling out."""
        return None

    def notices(self) -> list[Notice]:
        return []

    def check_range(self, temperature: float, pressure: float, place: str) -> None:
        if not self.coldest - COLD_SLACK <= temperature <= self.hottest:
            raise InputError(
                "outside_property_range",
                f"{self.name} is at {temperature:.5g} K {place}; it is fluid and has data from "
                f"{self.coldest:.5g} to {self.hottest:.5g} K. Temperatures are in kelvin, and flow "
                "and power are per channel.",
            )
        if pressure > self.highest_pressure:
            raise InputError(
                "outside_property_range",
                f"{self.name} is at {pressure:.3g} Pa {place}; its data end at "
                f"{self.highest_pressure:.3g} Pa. Check the flow and the section's unit.",
            )
