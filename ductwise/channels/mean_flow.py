"""The flow through one channel at its mean state, and the dimensionless numbers of that state."""

from dataclasses import dataclass
from typing import NamedTuple

from ductwise.channels.geometry import ChannelDimensions
from ductwise.fluids.properties import FluidState
from ductwise.models.regimes import LAMINAR_END, TURBULENT_START, regime_of


def linear_ramp(value: float, start: float, end: float) -> float:
    """Return 0 up to `start`, 1 from `end` on, and a straight line between them.

    A term that is weighted by this comes in without a jump.
    """
    return min(max((value - start) / (end - start), 0.0), 1.0)


class PressureDropParts(NamedTuple):
    """The pressure drop and its parts, in Pa, named as in the answer's `PressureDrop`."""

    developed: float = 0.0
    entrance: float = 0.0
    acceleration: float = 0.0
    fittings: float = 0.0
    total: float = 0.0


_NO_DROP = PressureDropParts()


@dataclass(frozen=True)
class MeanFlow:
    """One channel's flow, with the fluid at the mean bulk temperature and the mean pressure."""

    dimensions: ChannelDimensions
    properties: FluidState
    """The fluid's mean state. Its specific heat is the mean from the inlet to the outlet."""
    mass_flow: float
    """ṁ, in kg/s."""
    reynolds: float
    laminar_fre: float
    """Fanning's friction factor times Re in developed laminar flow, with any slip."""
    no_slip_fre: float
    """The same number without slip."""
    is_heated_by_friction: bool
    outlet_pressure: float
    """The absolute pressure just inside the outlet, in Pa."""
    drop: PressureDropParts = _NO_DROP
    """The pressure drop. In a measured run the total is measured, and the parts are predicted."""
    overpressure: float = 0.0
    """By how much a choked gas's `outlet_pressure` exceeds the pressure behind it, in Pa."""

    @property
    def is_laminar(self) -> bool:
        return regime_of(self.reynolds) == "laminar"

    @property
    def laminar_reynolds(self) -> float:
        """The Re at which the laminar solution is taken: the flow's own, and 2300 at the most."""
        return min(self.reynolds, LAMINAR_END)

    @property
    def turbulent_share(self) -> float:
        """The weight γ of the turbulent Nu in transitional flow (Gnielinski, 1995).

        γ = (Re − 2300)/(10,000 − 2300), held between 0 and 1.
        """
        return linear_ramp(self.reynolds, LAMINAR_END, TURBULENT_START)

    @property
    def mass_flux(self) -> float:
        """G = ṁ/A, in kg/(m²·s)."""
        return self.mass_flow / self.dimensions.area

    @property
    def velocity(self) -> float:
        """The mean velocity ū = G/ρ, in m/s."""
        return self.mass_flux / self.properties.density

    @property
    def peclet(self) -> float:
        """Pe = Re·Pr."""
        return self.reynolds * self.properties.prandtl

    @property
    def x_star(self) -> float:
        """The heated length as x* = L/(Dh·Re·Pr)."""
        return self.dimensions.length_ratio / self.peclet

    @property
    def laminar_x_plus(self) -> float:
        """The heated length as x⁺ = L/(Dh·Re), on `laminar_reynolds`."""
        return self.dimensions.length_ratio / self.laminar_reynolds

    @property
    def capacity_rate(self) -> float:
        """ṁ·cp, in W/K."""
        return self.mass_flow * self.properties.specific_heat

    @property
    def inlet_pressure(self) -> float:
        """The absolute pressure before any fittings, in Pa."""
        return self.outlet_pressure + self.drop.total

    @property
    def mean_pressure(self) -> float:
        """The mean of the inlet and the outlet pressure, in Pa."""
        return self.outlet_pressure + self.drop.total / 2

    @property
    def friction_heat(self) -> float:
        """The heat ṁ·Δp/ρ that friction gives to a liquid, in W. A gas gets none."""
        if not self.is_heated_by_friction:
            return 0.0
        return self.mass_flow * self.drop.total / self.properties.density

    @property
    def outlet_knudsen(self) -> float:
        """A gas's Kn = λ/Dh at the outlet, where its mean free path λ ∝ 1/p is longest."""
        knudsen = self.properties.mean_free_path / self.dimensions.diameter
        return knudsen * self.properties.pressure / self.outlet_pressure
