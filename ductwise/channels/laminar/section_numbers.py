"""A section's exact laminar fRe and Nu, under a developed velocity and constant properties."""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.interpolate import CubicSpline

from ductwise.base.warnings import warn
from ductwise.channels.geometry import ChannelGeometry
from ductwise.channels.laminar.nusselt import NusseltCurve
from ductwise.fem.adaptive.developed import solve_developed
from ductwise.fem.adaptive.entrance import solve_entrance
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import Duct, WallCondition
from ductwise.fluids.properties import FluidState
from ductwise.sections.slip import Slip

KnudsenT = TypeVar("KnudsenT", float, Reals)

# The relative errors that are asked of the developed numbers and of the entrance curves.
DEVELOPED_TOLERANCE = 1e-5
CURVE_TOLERANCE = 1e-3
# The entrance curves serve channels whose x* lies in this range.
SHORTEST_X_STAR = 1e-7
LONGEST_X_STAR = 1e6
# The curves start in this decade of x* at the latest.
LATEST_FIRST_DECADE = -3
POSITIONS_PER_DECADE = 16
# A tube has fRe = 16/(1 + 8·Kn).
TUBE_SLIP_SLOPE = 8
# The gas is held to the ranges that `Slip` accepts.
HIGHEST_HEAT_CAPACITY_RATIO = 3
LOWEST_GAS_PRANDTL = 0.1
HIGHEST_GAS_PRANDTL = 100
# The constants of `_guessed_entrance_nusselt`.
LEVEQUE_LOCAL = 0.46
LEVEQUE_MEAN = 0.65
BLENDING_EXPONENT = 5


class GasSlip(NamedTuple):
    """The state of a gas that slips at the walls."""

    knudsen: float
    gas: FluidState
    numbers_without_slip: "LaminarNumbers"


class LaminarNumbers:
    """The solver's numbers for one section, kept so that an iteration can ask for them freely."""

    def __init__(self, geometry: ChannelGeometry, slip: GasSlip | None = None) -> None:
        self.knudsen = slip.knudsen if slip else 0.0
        """The Kn at which these numbers were solved."""
        self.no_slip: LaminarNumbers = slip.numbers_without_slip if slip else self
        wall_lengths = _slip_and_jump_lengths(slip) if slip else ()
        self.duct = Duct.of(geometry.section, geometry.heated_walls, *wall_lengths)
        sector = self.duct.smallest_sector(DEVELOPED_TOLERANCE)
        solution = solve_developed(sector, DEVELOPED_TOLERANCE, map_corners=True)
        values = {name: value for name, (value, _) in solution.numbers.items()}
        self.fre = values["fRe"]
        self.developed_nusselt = {name: values[f"Nu_{name}"] for name in ("T", "H1", "H2")}
        self.peak_velocity = solution.profile.peak
        """The highest velocity over the mean one."""
        self.entrance_lengths: dict[str, float] = {}
        """The thermal entrance length in x* for each wall condition, once the curves are solved."""
        self._error = max(error for _, error in solution.numbers.values())
        self._first_x_star = math.inf
        # For each wall condition: the logarithms of the local and the mean Nu, against ln x*.
        self._curves: dict[str, CubicSpline] = {}

    def fre_at(self, knudsen: KnudsenT) -> KnudsenT:
        """Return fRe at another Knudsen number.

            fRe = fRe₀/(1 + s·Kn)

        This form is exact in a tube, and nearly so in any section near the Kn that was solved.
        The slope s comes from that solution. Before slip has been solved, it is a tube's.
        """
        no_slip = self.no_slip.fre
        slope = (no_slip / self.fre - 1) / self.knudsen if self.knudsen else TUBE_SLIP_SLOPE
        return no_slip / (1 + slope * knudsen)

    def extend_curves(self, x_star: float) -> bool:
        """Solve the entrance curves for a channel of this x*, unless those at hand serve it.

        Return whether they were solved anew.
        """
        x_star = max(x_star, SHORTEST_X_STAR)
        if x_star >= self._first_x_star:
            return False
        # The curves span whole decades, so that near-equal requests read the same curve.
        first = min(math.floor(math.log10(x_star / 2)), LATEST_FIRST_DECADE)
        last = round(math.log10(LONGEST_X_STAR))
        positions = np.logspace(first, last, POSITIONS_PER_DECADE * (last - first) + 1)
        solution = solve_entrance(self.duct, positions, CURVE_TOLERANCE)
        self._first_x_star = positions[0]
        self._error = max(self._error, *solution.errors.values())
        for condition, curve in solution.curves.items():
            logarithms = np.log([curve.local, curve.mean_by_temperature])
            self._curves[condition] = CubicSpline(np.log(positions), logarithms, axis=1)
            self.entrance_lengths[condition] = curve.entrance_length
        return True

    def entrance_nusselt(self, condition: WallCondition, x_star: Reals) -> NusseltCurve:
        """Return Nu in the thermal entrance. Until `extend_curves` is called, this is a guess.

        Upstream of the curve's first position x₁, Nu = a/∛x* + b continues it with the same slope:

            Nu = Nu₁·[1 − 3·(d ln Nu/d ln x*)₁·(∛(x₁/x*) − 1)]
        """
        if not self._curves:
            return self._guessed_entrance_nusselt(condition, x_star)
        curve = self._curves[condition]
        first = self._first_x_star
        values = np.exp(curve(np.log(np.clip(x_star, first, LONGEST_X_STAR))))
        slopes = curve(math.log(first), 1)[:, None]
        continuation = 1 - 3 * slopes * (np.maximum(first / x_star, 1) ** (1 / 3) - 1)
        return NusseltCurve(*(values * continuation))

    def _guessed_entrance_nusselt(self, condition: WallCondition, x_star: Reals) -> NusseltCurve:
        """Blend Lévêque's limit with the developed value, for the first passes of an iteration.

            Nu⁵ = Nu_developed⁵ + [C·∛(fRe/x*)]⁵

        The blend is our own, and one C for the local and one for the mean Nu serve all conditions.
        """
        leveque = np.outer([LEVEQUE_LOCAL, LEVEQUE_MEAN], (self.fre / x_star) ** (1 / 3))
        powers = self.developed_nusselt[condition] ** BLENDING_EXPONENT + leveque**BLENDING_EXPONENT
        return NusseltCurve(*(powers ** (1 / BLENDING_EXPONENT)))

    def warn_if_not_converged(self) -> None:
        if self._error > CURVE_TOLERANCE:
            message = f"The section's laminar numbers are only good to {self._error:.1e}."
            warn("not_converged", message)


def _slip_and_jump_lengths(slip: GasSlip) -> tuple[float, ...]:
    """Return the lengths of the velocity slip and the temperature jump, over Dh."""
    lengths = Slip(
        knudsen=slip.knudsen,
        heat_capacity_ratio=min(slip.gas.heat_capacity_ratio, HIGHEST_HEAT_CAPACITY_RATIO),
        prandtl=min(max(slip.gas.prandtl, LOWEST_GAS_PRANDTL), HIGHEST_GAS_PRANDTL),
    ).wall_lengths()
    return lengths.slip_length, lengths.jump_length
