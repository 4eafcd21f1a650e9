"""The common interface of fluids whose properties vary: CoolProp's, and a user's table."""

from abc import ABC, abstractmethod

from ductwise.base.errors import InputError
from ductwise.fluids.properties import FluidState, Phase

# A fluid may be this much colder than its data, in K. That admits water at 0 °C, although its data
# start at its triple point, 0.01 K above.
COLD_SLACK = 0.011


class FluidData(ABC):
    """A source of one fluid's properties. Temperatures are in K, and pressures in Pa."""

    name: str
    coldest: float
    """The lowest temperature that has data."""
    hottest: float
    """The highest temperature that has data."""
    highest_pressure = float("inf")
    critical_temperature = 0.0
    """Zero for a fluid without an equation of state."""
    has_vapour = False
    """Whether it has an equation of state, with a true enthalpy and both phases."""

    @abstractmethod
    def state(self, temperature: float, pressure: float) -> FluidState:
        """Return the properties at one state, or raise an InputError if there are none."""

    @abstractmethod
    def saturation(self, pressure: float, phase: Phase) -> float | None:
        """Return the temperature at which a liquid boils or a gas condenses.

        None means that it does not at this pressure, or that the data do not say.
        """

    def may_boil_from(self, pressure: float) -> float | None:
        """Return the temperature from which boiling cannot be ruled out, for lack of data.

        None means that `saturation` tells all that is known.
        """
        return None

    def warn_if_name_misleads(self) -> None:
        """Warn if the name that the user gave is likely to mean another fluid than this one."""
        return None

    def check_range(self, temperature: float, pressure: float, place: str) -> None:
        """Refuse a state outside the data. `place` is for the message, as in "at the inlet"."""
        if not self.coldest - COLD_SLACK <= temperature <= self.hottest:
            raise InputError(
                "outside_property_range",
                f"{self.name} is at {temperature:.5g} K {place}, but has data as a fluid only "
                f"from {self.coldest:.5g} to {self.hottest:.5g} K. Temperatures are in kelvin, and "
                "a single channel takes its own flow and power, not the totals.",
            )
        if pressure > self.highest_pressure:
            raise InputError(
                "outside_property_range",
                f"{self.name} is at {pressure:.3g} Pa {place}; its data end at "
                f"{self.highest_pressure:.3g} Pa. Check the flow and the section's unit.",
            )
