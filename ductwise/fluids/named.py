"""Fluids from CoolProp."""

import math
import re

from CoolProp import CoolProp
from scipy.optimize import brentq

from ductwise.base.errors import InputError
from ductwise.base.warnings import Notice
from ductwise.fluids.data import FluidData
from ductwise.fluids.names import look_up
from ductwise.fluids.properties import ATMOSPHERE, LIGHTEST_LIQUID, PLAUSIBLE, FluidState, Phase

# Liquids whose fits lack a vapour pressure, but which CoolProp also has as an equation of state.
_TWINS = {"Ethanol": "Ethanol", "Acetone": "Acetone", "Hexane": "n-Hexane", "NBS": "Water"}
# The same for liquids that CoolProp has twice, with the vapour pressure in the other fit.
_OTHER_FITS = {"DowJ2": "DowJ", "DowQ2": "DowQ"}
# In K at one atmosphere: HFE-7100 boils at 61 °C.
_BOILING_POINTS = {"HFE": 334.0, "HFE2": 334.0}
# Trouton's entropy of vaporisation over the gas constant, which carries those to other pressures.
TROUTON = 10.6
# In K. No glycol or brine in CoolProp's lists boils this far above its water.
GREATEST_ELEVATION = 20.0
# A liquid that is no metal spreads heat no faster than this, in m²/s; water has 1.7e-7.
FASTEST_DIFFUSION, POOREST_METAL = 3e-7, 5.0


class NamedFluid(FluidData):
    """One CoolProp state, which is not to be shared between threads."""

    def __init__(self, text: str) -> None:
        entry, share = look_up(text)
        self._state = state = CoolProp.AbstractState(entry.backend, entry.name)
        self.name = entry.name if share is None else f"{entry.name}-{100 * share:g}%"
        self.has_vapour = entry.backend == "HEOS"
        self._is_solution, self._asked = entry.solution, text.strip().casefold()
        self.coldest, self.hottest = state.Tmin(), state.Tmax()
        self.highest_pressure = state.pmax() if self.has_vapour else math.inf
        self.critical_temperature = state.T_critical() if self.has_vapour else 0.0
        self._saturations: dict[tuple[float, Phase], float | None] = {}
        if share is not None:
            self._dissolve(entry.name, share)

    def _dissolve(self, name: str, share: float) -> None:
        state = self._state
        low = state.keyed_output(CoolProp.ifraction_min)
        high = state.keyed_output(CoolProp.ifraction_max)
        if not low <= share <= high:
            detail = f"fluid: the data for {name} cover {low:.0%} to {high:.0%}, not {share:.0%}."
            raise InputError("outside_property_range", detail)
        if state.using_volu_fractions():
            state.set_volu_fractions([share])
        else:
            state.set_mass_fractions([share])
        try:
            freezing = state.keyed_output(CoolProp.iT_freeze)
        except ValueError:
            return
        if self.coldest < freezing < self.hottest:
            self.coldest = freezing

    def saturation(self, pressure: float, phase: Phase) -> float | None:
        if (pressure, phase) not in self._saturations:
            found = self._two_phases(pressure, phase) if self.has_vapour else self._boils(pressure)
            self._saturations[pressure, phase] = found
        return self._saturations[pressure, phase]

    def _two_phases(self, pressure: float, phase: Phase) -> float | None:
        state = self._state
        if not state.p_triple() < pressure < 0.9999 * state.p_critical():
            return None
        try:
            state.update(CoolProp.PQ_INPUTS, pressure, float(phase == "gas"))
        except ValueError:
            return None
        return float(state.T())

    def _boils(self, pressure: float) -> float | None:
        """Of a liquid that has fits only. For a solution, a temperature at which it surely does."""
        if twin := _TWINS.get(self.name) or _OTHER_FITS.get(self.name):
            return NamedFluid(twin).saturation(pressure, "liquid")
        if normal := _BOILING_POINTS.get(self.name):
            return normal / max(1 - math.log(pressure / ATMOSPHERE) / TROUTON, 0.1)
        low, high = self.coldest, self.hottest - 1e-6
        if not (top := self._vapour_pressure(high)):
            water = self.may_boil_from(pressure)
            return water and water + GREATEST_ELEVATION
        if top <= pressure:
            return None
        if self._vapour_pressure(low) >= pressure:
            return low
        return float(brentq(lambda t: self._vapour_pressure(t) - pressure, low, high, xtol=1e-4))

    def _vapour_pressure(self, temperature: float) -> float:
        """Zero where the fit has none."""
        try:
            self._state.update(CoolProp.QT_INPUTS, 0, temperature)
        except ValueError:
            return 0.0
        return float(self._state.p())

    def may_boil_from(self, pressure: float) -> float | None:
        """Most solutions have no vapour pressure in CoolProp, so their water's stands in."""
        if not self._is_solution or self._vapour_pressure(self.hottest - 1e-6):
            return None
        return NamedFluid("water").saturation(max(pressure, 612.0), "liquid")

    def notices(self) -> list[Notice]:
        if not self._asked.endswith("nak"):
            return []
        message = (
            "CoolProp's NaK is molten sodium and potassium nitrate (solar salt), and not the "
            "liquid metal. Give the metal by its constants or by a table."
        )
        return [Notice(code="doubtful_fluid", message=message)]

    def state(self, temperature: float, pressure: float) -> FluidState:
        self.check_range(temperature, pressure, "here")
        state, at = self._state, f"at {temperature:.5g} K and {pressure:.5g} Pa"
        phase: Phase = "liquid"
        ratio, sound = 1.0, None
        try:
            state.update(CoolProp.PT_INPUTS, pressure, max(temperature, self.coldest))
            density, specific_heat, enthalpy = state.rhomass(), state.cpmass(), state.hmass()
            if self.has_vapour:
                phase = "liquid" if density > state.rhomass_critical() else "gas"
                ratio, sound = specific_heat / state.cvmass(), state.speed_sound()
        except ValueError as failure:
            if re.search("saturation|psat|two-phase", str(failure), re.IGNORECASE):
                detail = f"{self.name} boils {at}. Only one phase is modelled: raise the pressure."
                raise InputError("boiling", detail) from None
            detail = f"CoolProp has no state of {self.name} {at}: it may be solid there."
            raise InputError("outside_property_range", detail) from None
        viscosity, conductivity = (self._transport(n) for n in ("viscosity", "conductivity"))
        found = FluidState(
            temperature,
            pressure,
            phase,
            density,
            viscosity,
            conductivity,
            specific_heat,
            ratio,
            sound,
            enthalpy,
        )
        if name := self._senseless(found):
            raise InputError(
                "absurd_property",
                f"CoolProp gives {self.name} a {name} of {getattr(found, name):.3g} "
                f"{PLAUSIBLE[name][2]} {at}, which no such {phase} has. Give the fluid by its "
                f"constants or by a table{'; HFE-7100 has sound data' * (self.name == 'HFE')}.",
            )
        return found

    def _senseless(self, state: FluidState) -> str | None:
        """The name of a property that cannot be right."""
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
        is_too_fast = state.conductivity < POOREST_METAL and diffusivity > FASTEST_DIFFUSION
        return "conductivity" if is_too_fast else None

    def _transport(self, name: str) -> float:
        try:
            value = float(getattr(self._state, name)())
        except ValueError:
            value = 0.0
        # A liquid's missing fit has zero coefficients, which give exactly 0, or exp(0).
        if value in (0.0, 1.0):
            detail = (
                f"CoolProp has no {name} for {self.name} here. Give the fluid by its constants."
            )
            raise InputError("no_transport_model", detail)
        return value
