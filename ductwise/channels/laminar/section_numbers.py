"""The solver's numbers for one section, kept so that an iteration can ask for them freely."""

import math
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from scipy.interpolate import CubicSpline

from ductwise.base.warnings import Notice
from ductwise.channels.geometry import Layout
from ductwise.channels.mean_flow import Reals
from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.entrance import solve_entrance
from ductwise.fem.duct import Duct
from ductwise.fluids.properties import FluidState
from ductwise.sections.slip import Slip

WallCondition = Literal["T", "H1", "H2"]
Knudsen = TypeVar("Knudsen", float, Reals)

TOLERANCE = 1e-5
CURVE_TOLERANCE = 1e-3
FIRST_POSITION, LAST_POSITION = 1e-7, 1e6


class Nusselt(NamedTuple):
    local: Reals
    mean: Reals
    """From the inlet: under T of the local Nu, else of the wall-to-bulk difference."""


class LaminarNumbers:
    def __init__(
        self,
        layout: Layout,
        slip: tuple[float, FluidState, "LaminarNumbers"] | None = None,
    ) -> None:
        """`slip` is a Knudsen number, the gas, and the same section's numbers without slip."""
        self.layout, self.knudsen, self.no_slip = layout, 0.0, self
        lengths: tuple[float, ...] = ()
        if slip:
            self.knudsen, gas, self.no_slip = slip
            at_wall = Slip(
                knudsen=self.knudsen,
                heat_capacity_ratio=min(gas.heat_capacity_ratio, 3),
                prandtl=min(max(gas.prandtl, 0.1), 100),
            ).lengths([])
            lengths = at_wall.slip_length, at_wall.jump_length
        self.duct = Duct.of(layout.section, layout.heated, *lengths)
        sector = self.duct.smallest_sector(TOLERANCE)
        solution = solve_developed(sector, TOLERANCE, map_corners=True)
        self.friction, self.peak_velocity = solution.numbers["fRe"][0], solution.profile.peak
        self.developed = {name: solution.numbers[f"Nu_{name}"][0] for name in ("T", "H1", "H2")}
        self._error = max(error for _, error in solution.numbers.values())
        self._first = math.inf
        self._curves: dict[str, CubicSpline] = {}
        self.entrance_lengths: dict[str, float] = {}
        """In x*, once `cover` has been called."""

    def friction_at(self, knudsen: Knudsen) -> Knudsen:
        """1/fRe is linear in Kn in a tube, and so nearly in any section near the Kn solved."""
        plain = self.no_slip.friction
        slope = (plain / self.friction - 1) / self.knudsen if self.knudsen else 8
        return plain / (1 + slope * knudsen)

    def cover(self, x_star: float) -> bool:
        """Solve the entrance curves for a channel of this length. False if they were at hand."""
        x_star = max(x_star, FIRST_POSITION)
        if x_star >= self._first:
            return False
        # Whole decades, so that near-equal requests read the same curve.
        first, last = min(math.floor(math.log10(x_star / 2)), -3), round(math.log10(LAST_POSITION))
        positions = np.logspace(first, last, 16 * (last - first) + 1)
        solution = solve_entrance(self.duct, positions, CURVE_TOLERANCE)
        self._first, self._error = positions[0], max(self._error, *solution.errors.values())
        for name, found in solution.curves.items():
            values = np.log([found.local, found.mean_by_temperature])
            self._curves[name] = CubicSpline(np.log(positions), values, axis=1)
            self.entrance_lengths[name] = found.entrance_length
        return True

    def entrance(self, condition: WallCondition, x_star: Reals) -> Nusselt:
        """Under a developed velocity. Until `cover` is called, a guess by Lévêque's limit."""
        if not self._curves:
            leveque = np.outer([0.46, 0.65], (self.friction / x_star) ** (1 / 3))
            return Nusselt(*(self.developed[condition] ** 5 + leveque**5) ** 0.2)
        curve, first = self._curves[condition], self._first
        values = np.exp(curve(np.log(np.clip(x_star, first, LAST_POSITION))))
        # Nearer to the inlet Nu is a/∛x + b, with the slope that the curve has at its start.
        slopes = curve(math.log(first), 1)[:, None]
        return Nusselt(*values * (1 - 3 * slopes * (np.maximum(first / x_star, 1) ** (1 / 3) - 1)))

    def notices(self) -> list[Notice]:
        if self._error <= CURVE_TOLERANCE:
            return []
        message = f"The section's laminar numbers are only good to {self._error:.1e}."
        return [Notice(code="not_converged", message=message)]
