"""Fluids from CoolProp."""

import math
import re

from CoolProp import CoolProp
from scipy.optimize import brentq

from ductwise.base.errors import InputError
from ductwise.base.warnings import warn
from ductwise.fluids.data import FluidData
from ductwise.fluids.names import find_coolprop_fluid
from ductwise.fluids.properties import ATMOSPHERE, LIGHTEST_LIQUID, PLAUSIBLE, FluidState, Phase

# The fits of these liquids lack a vapour pressure, so it is taken from another of CoolProp's
# entries for the same liquid: an equation of state, or a second fit.
_VAPOUR_PRESSURE_FROM = {
    "Ethanol": "Ethanol",
    "Acetone": "Acetone",
    "Hexane": "n-Hexane",
    "NBS": "Water",
    "DowJ2": "DowJ",
    "DowQ2": "DowQ",
}
# These have no other entry, so their boiling point at one atmosphere is given, in K. HFE-7100
# boils at 61 °C.
_NORMAL_BOILING_POINTS = {"HFE": 334.0, "HFE2": 334.0}
# Trouton's entropy of vaporisation over the gas constant.
TROUTON = 10.6
# No glycol or brine in CoolProp's lists boils this far above pure water, in K.
MAX_BOILING_POINT_ELEVATION = 20.0
# Just above the triple point of water, in Pa. Below that it has no boiling point.
WATER_TRIPLE_PRESSURE = 612.0
# A fit's vapour pressure is asked for no nearer than this to the end of its range, in K.
FIT_END_MARGIN = 1e-6
# A liquid that conducts less than this, in W/(m·K), is no metal.
MIN_METAL_CONDUCTIVITY = 5.0
# The thermal diffusivity of such a liquid is below this, in m²/s; water has 1.7e-7.
MAX_NONMETAL_DIFFUSIVITY = 3e-7


class NamedFluid(FluidData):
    """A fluid from CoolProp, found by the name that a user gave.

    It holds one mutable CoolProp state, and so must not be shared between threads.
    """

    def __init__(self, text: str) -> None:
        entry, concentration = find_coolprop_fluid(text)
        self._coolprop = CoolProp.AbstractState(entry.backend, entry.name)
        self._is_solution = entry.is_solution
        self._given_name = text.strip().casefold()
        self._saturation_cache: dict[tuple[float, Phase], float | None] = {}
        self.name = entry.name
        self.coldest = self._coolprop.Tmin()
        self.hottest = self._coolprop.Tmax()
        self.has_vapour = entry.backend == "HEOS"
        if self.has_vapour:
            self.highest_pressure = self._coolprop.pmax()
            self.critical_temperature = self._coolprop.T_critical()
        if concentration is not None:
            self.name += f"-{100 * concentration:g}%"
            self._set_concentration(entry.name, concentration)

    def _set_concentration(self, name: str, concentration: float) -> None:
        """Set a solution's concentration, and raise `coldest` to its freezing point."""
        coolprop = self._coolprop
        low = coolprop.keyed_output(CoolProp.ifraction_min)
        high = coolprop.keyed_output(CoolProp.ifraction_max)
        if not low <= concentration <= high:
            raise InputError(
                "outside_property_range",
                f"fluid: the data for {name} cover {low:.0%} to {high:.0%}, "
                f"not {concentration:.0%}.",
            )
        if coolprop.using_volu_fractions():
            coolprop.set_volu_fractions([concentration])
        else:
            coolprop.set_mass_fractions([concentration])
        try:
            freezing = coolprop.keyed_output(CoolProp.iT_freeze)
        except ValueError:
            return
        if self.coldest < freezing < self.hottest:
            self.coldest = freezing

    def saturation(self, pressure: float, phase: Phase) -> float | None:
        key = pressure, phase
        if key not in self._saturation_cache:
            if self.has_vapour:
                self._saturation_cache[key] = self._saturation_from_equation(pressure, phase)
            else:
                self._saturation_cache[key] = self._boiling_point_from_fits(pressure)
        return self._saturation_cache[key]

    def _saturation_from_equation(self, pressure: float, phase: Phase) -> float | None:
        """Return a liquid's bubble point or a gas's dew point, in K, by the equation of state.

        There is none below the triple point's pressure, or from just below the critical one.
        """
        coolprop = self._coolprop
        if not coolprop.p_triple() < pressure < 0.9999 * coolprop.p_critical():
            return None
        vapour_quality = 1.0 if phase == "gas" else 0.0
        try:
            coolprop.update(CoolProp.PQ_INPUTS, pressure, vapour_quality)
        except ValueError:
            return None
        return float(coolprop.T())

    def _boiling_point_from_fits(self, pressure: float) -> float | None:
        """Return the boiling point, in K, of a liquid that has no equation of state.

        For a solution without a vapour pressure, it is a temperature at which it surely boils.
        """
        if self.name in _VAPOUR_PRESSURE_FROM:
            return NamedFluid(_VAPOUR_PRESSURE_FROM[self.name]).saturation(pressure, "liquid")
        if self.name in _NORMAL_BOILING_POINTS:
            return _trouton_boiling_point(_NORMAL_BOILING_POINTS[self.name], pressure)
        low = self.coldest
        high = self.hottest - FIT_END_MARGIN
        highest_vapour_pressure = self._vapour_pressure(high)
        if highest_vapour_pressure == 0:
            water_boils = self.may_boil_from(pressure)
            return None if water_boils is None else water_boils + MAX_BOILING_POINT_ELEVATION
        if highest_vapour_pressure <= pressure:
            return None
        if self._vapour_pressure(low) >= pressure:
            return low
        return float(brentq(lambda t: self._vapour_pressure(t) - pressure, low, high, xtol=1e-4))

    def _vapour_pressure(self, temperature: float) -> float:
        """Return the vapour pressure in Pa, or zero where the fit has none."""
        try:
            self._coolprop.update(CoolProp.QT_INPUTS, 0, temperature)
        except ValueError:
            return 0.0
        return float(self._coolprop.p())

    def may_boil_from(self, pressure: float) -> float | None:
        """Return the boiling point of water, in K, for a solution that has no vapour pressure.

        Most of CoolProp's solutions have none.
        """
        if not self._is_solution or self._vapour_pressure(self.hottest - FIT_END_MARGIN):
            return None
        return NamedFluid("water").saturation(max(pressure, WATER_TRIPLE_PRESSURE), "liquid")

    def warn_if_name_misleads(self) -> None:
        # A user who asks for the same entry as "solar salt" gets what was meant.
        if self._given_name.endswith("nak"):
            warn(
                "doubtful_fluid",
                "CoolProp's NaK is molten sodium and potassium nitrate (solar salt), and not the "
                "liquid metal. Give the metal by its constants or by a table.",
            )

    def state(self, temperature: float, pressure: float) -> FluidState:
        self.check_range(temperature, pressure, "here")
        coolprop = self._coolprop
        phase: Phase = "liquid"
        heat_capacity_ratio = 1.0
        speed_of_sound = None
        try:
            coolprop.update(CoolProp.PT_INPUTS, pressure, max(temperature, self.coldest))
            density = coolprop.rhomass()
            specific_heat = coolprop.cpmass()
            enthalpy = coolprop.hmass()
            if self.has_vapour:
                phase = "liquid" if density > coolprop.rhomass_critical() else "gas"
                heat_capacity_ratio = specific_heat / coolprop.cvmass()
                speed_of_sound = coolprop.speed_sound()
        except ValueError as failure:
            raise self._no_state_error(failure, temperature, pressure) from None
        state = FluidState(
            temperature=temperature,
            pressure=pressure,
            phase=phase,
            density=density,
            viscosity=self._transport_property("viscosity"),
            conductivity=self._transport_property("conductivity"),
            specific_heat=specific_heat,
            heat_capacity_ratio=heat_capacity_ratio,
            speed_of_sound=speed_of_sound,
            enthalpy=enthalpy,
        )
        if name := self._implausible_property(state):
            raise self._implausible_error(name, state)
        return state

    def _no_state_error(
        self, failure: ValueError, temperature: float, pressure: float
    ) -> InputError:
        """Explain why CoolProp could not give a state."""
        where = _describe_state(temperature, pressure)
        # CoolProp raises a bare ValueError for every cause, so only its text tells them apart.
        if re.search("saturation|psat|two-phase", str(failure), re.IGNORECASE):
            detail = f"{self.name} boils {where}. Only one phase is modelled: raise the pressure."
            return InputError("boiling", detail)
        detail = f"CoolProp has no state of {self.name} {where}: it may be solid there."
        return InputError("outside_property_range", detail)

    def _implausible_property(self, state: FluidState) -> str | None:
        """Return the name of a property whose value cannot be right, or None."""
        # An equation of state goes past the usual bounds in a vacuum and at the critical point.
        margin = 1e4 if self.has_vapour else 3
        for name, (low, high, _) in PLAUSIBLE.items():
            if not low / margin < getattr(state, name) < high * margin:
                return name
        if self.has_vapour:
            return None
        if state.density < LIGHTEST_LIQUID:
            return "density"
        diffusivity = state.conductivity / (state.density * state.specific_heat)
        if state.conductivity < MIN_METAL_CONDUCTIVITY and diffusivity > MAX_NONMETAL_DIFFUSIVITY:
            return "conductivity"
        return None

    def _implausible_error(self, name: str, state: FluidState) -> InputError:
        _, _, unit = PLAUSIBLE[name]
        alternative = "; HFE-7100 has sound data" if self.name == "HFE" else ""
        return InputError(
            "absurd_property",
            f"CoolProp gives {self.name} a {name} of {getattr(state, name):.3g} {unit} "
            f"{_describe_state(state.temperature, state.pressure)}, which no such {state.phase} "
            f"has. Give the fluid by its constants or by a table{alternative}.",
        )

    def _transport_property(self, name: str) -> float:
        """Return the "viscosity" or the "conductivity" of CoolProp's present state."""
        try:
            value = float(getattr(self._coolprop, name)())
        except ValueError:
            value = 0.0
        # A liquid's missing fit has zero coefficients, which give exactly 0, or exp(0).
        if value in (0.0, 1.0):
            detail = (
                f"CoolProp has no {name} for {self.name} here. Give the fluid by its constants."
            )
            raise InputError("no_transport_model", detail)
        return value


def _trouton_boiling_point(normal_boiling_point: float, pressure: float) -> float:
    """Carry a boiling point from one atmosphere to another pressure, in K.

    The Clausius–Clapeyron equation with Trouton's rule gives T = T_b/(1 − ln(p/p_atm)/10.6).
    T is held to ten times T_b, since the denominator vanishes at an enormous pressure.
    """
    return normal_boiling_point / max(1 - math.log(pressure / ATMOSPHERE) / TROUTON, 0.1)


def _describe_state(temperature: float, pressure: float) -> str:
    return f"at {temperature:.5g} K and {pressure:.5g} Pa"
