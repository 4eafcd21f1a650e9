"""The flow through one channel, summed up at its mean state."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ductwise.channels.geometry import Passage
from ductwise.fluids.properties import FluidState
from ductwise.models.friction import colebrook
from ductwise.models.regimes import LAMINAR_END, TURBULENT_START, regime_of

Reals = NDArray[np.float64]

COLEBROOK_START = 4000.0
# The stations of a rating, as fractions of the heated length. They crowd toward the inlet, where
# the layers are thin, and toward the outlet, where a gas nears the speed of sound. The first
# stands for the inlet's very edge.
STATIONS: Reals = np.concatenate(
    [
        [1e-12],
        np.geomspace(1e-6, 0.06, 34)[:-1],
        np.linspace(0.06, 0.94, 45),
        1 - 0.06 * np.linspace(1, 0, 8)[1:] ** 2.5,
    ]
)
WIDTHS: Reals = np.diff(np.append(0, STATIONS[1:]))


def between(values: Reals) -> Reals:
    """From the stations to the intervals between them."""
    return (values[1:] + values[:-1]) / 2


def length_average(values: Reals) -> float:
    return float(between(values) @ WIDTHS)


def accumulated(of_intervals: Reals) -> Reals:
    return np.concatenate([[0.0], np.cumsum(of_intervals)])


def gains(so_far: Reals) -> Reals:
    """In each interval, of a quantity that starts from nothing at the inlet."""
    return np.diff(np.append(0, so_far[1:]))


def ramp(value: float, start: float, end: float) -> float:
    """From 0 to 1, so that a term comes in without a jump."""
    return min(max((value - start) / (end - start), 0.0), 1.0)


class Drop(NamedTuple):
    developed: float = 0.0
    entrance: float = 0.0
    acceleration: float = 0.0
    fittings: float = 0.0
    total: float = 0.0


NO_DROP = Drop()


@dataclass(frozen=True)
class Stream:
    passage: Passage
    mean: FluidState
    mass_flow: float
    reynolds: float
    friction_number: float
    """The laminar fRe, with any slip."""
    no_slip_friction: float
    is_heated_by_friction: bool
    outlet_pressure: float
    drop: Drop = NO_DROP
    """A measured run's total is the measured one; the parts are always predicted."""

    @property
    def laminar(self) -> bool:
        return regime_of(self.reynolds) == "laminar"

    @property
    def laminar_reynolds(self) -> float:
        """Of the laminar solution that this flow leans on."""
        return min(self.reynolds, LAMINAR_END)

    @property
    def turbulent_share(self) -> float:
        return ramp(self.reynolds, LAMINAR_END, TURBULENT_START)

    @property
    def colebrook_share(self) -> float:
        return ramp(math.log(self.reynolds), math.log(LAMINAR_END), math.log(COLEBROOK_START))

    @property
    def equivalent_ratio(self) -> float:
        """The laminar-equivalent diameter of Jones (1976) over Dh."""
        return 16 / self.no_slip_friction

    def turbulent_factor(self, reynolds: float) -> float:
        roughness = self.passage.roughness / self.passage.diameter
        return colebrook(reynolds * self.equivalent_ratio, roughness)

    @property
    def friction_factor(self) -> float:
        """Fanning's, of developed flow with the mean properties."""
        laminar, share = self.friction_number / self.laminar_reynolds, self.colebrook_share
        if not share:
            return laminar
        turbulent = self.turbulent_factor(max(self.reynolds, COLEBROOK_START))
        return float(laminar * (turbulent / laminar) ** share)

    @property
    def mass_flux(self) -> float:
        return self.mass_flow / self.passage.area

    @property
    def velocity(self) -> float:
        return self.mass_flux / self.mean.density

    @property
    def peclet(self) -> float:
        return self.reynolds * self.mean.prandtl

    @property
    def x_star(self) -> float:
        return self.passage.length_ratio / self.peclet

    @property
    def laminar_x_plus(self) -> float:
        return self.passage.length_ratio / self.laminar_reynolds

    @property
    def capacity_rate(self) -> float:
        return self.mass_flow * self.mean.specific_heat

    @property
    def inlet_pressure(self) -> float:
        return self.outlet_pressure + self.drop.total

    @property
    def friction_heat(self) -> float:
        return self.is_heated_by_friction * self.mass_flow * self.drop.total / self.mean.density

    def outlet_knudsen(self) -> float:
        """A gas's largest: the mean free path grows as the pressure falls."""
        knudsen = self.mean.mean_free_path / self.passage.diameter
        return knudsen * self.mean.pressure / self.outlet_pressure
