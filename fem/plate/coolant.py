"""What a plate needs to know of the coolant in one channel, in the units of this package.

The coolant is two streams that share one temperature field. The laminar one is resolved across the
channel. The turbulent one knows only the bulk temperature, and takes its heat through a film. In
transitional flow both are present, which gives Gnielinski's (1995) interpolation of Nu.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ductwise.fem.adaptive.march import MarchSolution
from ductwise.fem.arrays import Reals

# In turbulent flow the laminar stream keeps this weight, so that the fluid's field stays defined.
LEAST_LAMINAR_WEIGHT = 1e-6


class CoolantStage(NamedTuple):
    """The coolant in some successive passes. Each function takes fractions of one pass's length."""

    conductivity: Callable[[Reals], Reals]
    """The conductivity at the bulk temperature, over the mean one."""
    film: Callable[[Reals], Reals]
    """The turbulent stream's h, times its share γ."""


@dataclass(frozen=True)
class Coolant:
    """The flow through one channel, and its properties beside those of the solid."""

    solid_conductivity: float
    capacity_rate: float
    """ṁ·cp."""
    turbulent_share: float
    """γ, which is 0 in laminar flow and 1 in turbulent flow."""
    laminar_flow_ratio: float
    """The flow at which the laminar solution is taken, over the actual flow."""
    stages: tuple[CoolantStage, ...]
    """The passes are shared out evenly among these, in the order of the flow."""
    x_star: float
    """The length of one pass as x*, at the flow of the laminar solution."""
    x_plus: float
    """The same as x⁺."""
    march: MarchSolution | None = None
    """The source of the velocity and the conductivity; None if those are developed and uniform."""
    march_lead: float = 0.0
    """The x⁺ of that march at which a pass starts."""
    slip_length: float = 0.0
    jump_length: float = 0.0

    def marched_x_plus(self, fractions: Reals) -> Reals:
        """Return the march's x⁺ at these fractions of a pass."""
        return self.march_lead + fractions * self.x_plus

    @property
    def laminar_weight(self) -> float:
        """1 − γ, the factor on all terms of the laminar stream."""
        return max(1 - self.turbulent_share, LEAST_LAMINAR_WEIGHT)

    @property
    def laminar_capacity_rate(self) -> float:
        return self.laminar_weight * self.laminar_flow_ratio * self.capacity_rate

    @property
    def turbulent_capacity_rate(self) -> float:
        return self.capacity_rate - self.laminar_capacity_rate
