"""What a march finds, as corrections to a developed velocity with constant properties.

The same mesh marches the actual channel and that reference case, and only their ratio is used. So
the mesh's error mostly cancels, and a channel with nothing to correct keeps the exact numbers.
"""

from typing import NamedTuple

import numpy as np

from ductwise.channels.mean_flow import MeanFlow
from ductwise.channels.stations import STATIONS, place_in_pass
from ductwise.fem.adaptive.march import AxialFunction, MarchSolution
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition

# A boundary layer fills the section by about this x⁺, and a thermal one by about this x*.
LAYER_FILLS_SECTION = 0.05
# A rating marches one wall condition, which therefore has this index in the march's results.
_ONLY_CONDITION = 0


class MarchCorrections(NamedTuple):
    """Dimensionless values at the stations."""

    friction: Reals
    """The factor on the friction loss from the inlet, for a viscosity that varies across."""
    local_nusselt: Reals
    """The factor on the local Nu."""
    mean_nusselt: Reals
    """The factor on the mean Nu from the inlet."""
    hot_spot: Reals
    """The hottest wall point's difference from the bulk, over the wall's mean difference."""
    scaled_adiabatic_rise: Reals
    """The wall-to-bulk difference that friction causes at zero heat flux, over μū²/k."""

    def faded(self, turbulent_share: float) -> "MarchCorrections":
        """Return the corrections for transitional flow, where some are raised to the power 1 − γ.

        The others enter terms that the balances already weight by 1 − γ.
        """
        exponent = 1 - turbulent_share
        # Near the inlet, strong heating can flatten the velocity so fast that the pressure rises.
        friction = np.sign(self.friction) * abs(self.friction) ** exponent
        return self._replace(friction=friction, hot_spot=self.hot_spot**exponent)


def default_corrections(flow: MeanFlow) -> MarchCorrections:
    """Return the values that stand where nothing is marched.

    All factors are 1. The scaled adiabatic rise grows with the thermal layer to a tube's value of
    1, by our own rule: tanh √(x*/0.05).
    """
    ones = np.ones_like(STATIONS)
    _, within_pass = place_in_pass(STATIONS, flow.dimensions.passes)
    x_star = within_pass * flow.laminar_x_plus / flow.properties.prandtl
    scaled_adiabatic_rise = np.tanh(np.sqrt(x_star / LAYER_FILLS_SECTION))
    return MarchCorrections(ones, ones, ones, ones, scaled_adiabatic_rise)


def nusselt_corrections(
    actual: MarchSolution, reference: MarchSolution, condition: WallCondition, x_plus: Reals
) -> tuple[Reals, Reals]:
    """Return Nu_actual/Nu_reference at equal x*, for the local and for the mean Nu."""

    def mean_nusselt(march: MarchSolution) -> AxialFunction:
        if condition == "T":
            return march.log_mean_nusselt(_ONLY_CONDITION)
        return march.harmonic_mean_nusselt(_ONLY_CONDITION)

    reference_x_plus = x_plus * reference.prandtl / actual.prandtl
    actual_local = actual.local_nusselt(_ONLY_CONDITION)
    reference_local = reference.local_nusselt(_ONLY_CONDITION)
    return (
        actual_local(x_plus) / reference_local(reference_x_plus),
        mean_nusselt(actual)(x_plus) / mean_nusselt(reference)(reference_x_plus),
    )


def friction_correction(
    actual: MarchSolution, entrance_loss: AxialFunction | None, unheated_inlet: float, x_plus: Reals
) -> Reals:
    """Return the marched friction loss over the one that the momentum balance would find alone.

        factor = (λ_developed + λ_excess)/(λ_developed + λ_entrance)

    Each λ is a pressure drop over ρū², from where the heating starts. λ_developed is that of
    developed flow at the bulk viscosity, λ_excess is what the march finds beyond it, and λ_entrance
    is what an unheated channel adds. `unheated_inlet` is that length as an x⁺.
    """
    mean_viscosity = actual.length_average(actual.interpolate(actual.column("viscosity")))(actual.x)
    developed = actual.developed_gradient * mean_viscosity * actual.x
    unheated = developed
    if entrance_loss:
        upstream = entrance_loss(np.array(unheated_inlet))
        unheated = developed + (entrance_loss(unheated_inlet + actual.x) - upstream)
    marched = developed + actual.column("excess_pressure_drop")
    return actual.interpolate(marched / unheated)(x_plus)


def marched_adiabatic_rise(actual: MarchSolution, x_plus: Reals) -> Reals:
    """Return `scaled_adiabatic_rise`. Before the march's first trusted station it grows as √x⁺."""
    growth = np.sqrt(np.minimum(x_plus / actual.first_trusted_x, 1))
    return actual.interpolate(actual.column("scaled_adiabatic_rise"))(x_plus) * growth
