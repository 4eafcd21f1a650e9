"""The friction factor in each regime, and the friction loss of each interval.

Friction factors are Fanning's. A *loss* λ is the fall of the impulse p + G²·v over G²·v, where G
is the mass flux and v the specific volume. In a liquid it is the pressure drop over ρū².
"""

import math
from typing import NamedTuple

import numpy as np

from ductwise.channels.mean_flow import MeanFlow, linear_ramp
from ductwise.channels.stations import (
    heated_intervals,
    interval_increments,
    interval_means,
    on_whole_grid,
    place_in_pass,
    sum_from_inlet,
    whole_grid_widths,
)
from ductwise.fem.adaptive.march import AxialFunction
from ductwise.fem.arrays import Reals
from ductwise.models.friction import colebrook
from ductwise.models.regimes import LAMINAR_END

TUBE_FRE = 16
# Colebrook's correlation holds from this Re.
COLEBROOK_START = 4000.0
# The turbulent factor goes as Re to the minus this power: 1/4 by Blasius, and 1/6 in faster flows.
# It only spreads Colebrook's factor at the mean Re along the channel.
TURBULENT_REYNOLDS_EXPONENT = 0.2
# The entrance loss starts as this times √x⁺, as on a flat plate, and ends at a tube's K∞/2.
FLAT_PLATE_LOSS = 6.88
TUBE_ENTRANCE_LOSS = 0.625


class FrictionLosses(NamedTuple):
    """The loss λ of each interval of the whole grid, in two parts."""

    developed: Reals
    entrance: Reals


def equivalent_diameter_ratio(fre: float) -> float:
    """Return the laminar-equivalent diameter of Jones (1976) over Dh, which is 16/fRe."""
    return TUBE_FRE / fre


def turbulent_friction_factor(flow: MeanFlow, reynolds: float) -> float:
    """Return the factor of Colebrook (1939) for this flow's channel, at a Re on Dh.

        1/√(4f) = −2·log₁₀(ε/(3.7·Dh) + 2.51/(Re_e·√(4f))),    Re_e = Re·16/fRe

    ε is the roughness, and Re_e is on the laminar-equivalent diameter.
    """
    relative_roughness = flow.dimensions.roughness / flow.dimensions.diameter
    return colebrook(reynolds * equivalent_diameter_ratio(flow.no_slip_fre), relative_roughness)


def colebrook_share(flow: MeanFlow) -> float:
    """Return the weight w of turbulent friction, by our own rule.

    w = ln(Re/2300)/ln(4000/2300), held between 0 and 1.
    """
    return linear_ramp(math.log(flow.reynolds), math.log(LAMINAR_END), math.log(COLEBROOK_START))


def developed_friction_factor(flow: MeanFlow) -> float:
    """Return the friction factor of developed flow with the mean properties, in any regime.

        f = f_laminar^(1 − w)·f_turbulent^w,    f_laminar = fRe/Re

    w is the `colebrook_share`. The laminar factor is taken at Re = 2300 at the most and the
    turbulent one at 4000 at the least, so a power of Re joins them.
    """
    laminar = flow.laminar_fre / flow.laminar_reynolds
    share = colebrook_share(flow)
    if share == 0:
        return laminar
    turbulent = turbulent_friction_factor(flow, max(flow.reynolds, COLEBROOK_START))
    return float(laminar * (turbulent / laminar) ** share)


def approximate_entrance_loss(x_plus: Reals) -> Reals:
    """Return the loss that a uniform inlet velocity adds up to x⁺, where no march gives it.

        λ = 0.625·[1 − exp(−6.88·√x⁺/0.625)]

    This blend of a flat plate's limit and a tube's end value is our own.
    """
    return -TUBE_ENTRANCE_LOSS * np.expm1(-FLAT_PLATE_LOSS / TUBE_ENTRANCE_LOSS * np.sqrt(x_plus))


def entrance_loss_decay(flow: MeanFlow) -> float:
    """Return the factor on the entrance loss: 1 in laminar flow, and (2300/Re)² above it.

    The loss in Pa then stays at its last laminar value. This bridge is our own. It keeps the
    pressure drop continuous and rising, and leaves the small loss that turbulent flow has.
    """
    return (flow.laminar_reynolds / flow.reynolds) ** 2


def laminar_losses(
    flow: MeanFlow,
    fre: Reals | float,
    viscosity_ratio: Reals,
    entrance_loss: AxialFunction | None,
    marched_factor: Reals,
) -> FrictionLosses:
    """Return the losses of laminar flow, at Re = 2300 at the most.

        Δλ_developed = 2·fRe·(μ_bulk/μ_mean)·Δx⁺,    Δλ_entrance = the rise of `entrance_loss`

    `fre` and `viscosity_ratio` = μ_bulk/μ_mean are on the whole grid. `entrance_loss` is None if
    the velocity arrives developed. `marched_factor`, at the stations, multiplies the sum of both
    parts from where the heating starts.
    """
    widths = whole_grid_widths(flow.dimensions)
    developed = 2 * interval_means(fre * viscosity_ratio) * widths * flow.laminar_x_plus
    entrance = np.zeros_like(widths)
    if entrance_loss:
        entrance = _entrance_increments(flow, entrance_loss)
        share = flow.turbulent_share
        if share > 0:
            # Turbulent flow is not marched, so the marched loss gives way to the approximate one.
            entrance += share * (_entrance_increments(flow, approximate_entrance_loss) - entrance)
    heated = heated_intervals(flow.dimensions)
    uncorrected = developed[heated] + entrance[heated]
    factors = interval_increments(marched_factor * sum_from_inlet(uncorrected)) / uncorrected
    developed[heated] *= factors
    entrance[heated] *= factors
    return FrictionLosses(developed, entrance)


def _entrance_increments(flow: MeanFlow, entrance_loss: AxialFunction) -> Reals:
    """Return what an entrance loss adds in each interval. Every pass has its own entrance."""
    passes = flow.dimensions.passes
    lengths = sum_from_inlet(whole_grid_widths(flow.dimensions))
    passes_before, within = place_in_pass(lengths / passes, passes)
    losses = entrance_loss(within * flow.laminar_x_plus)
    # The last point is the end of a pass.
    return np.diff(passes_before * losses[-1] + losses)


def blend_with_turbulent_losses(
    flow: MeanFlow, laminar: FrictionLosses, viscosity_ratio: Reals, wall_factor: Reals
) -> FrictionLosses:
    """Return the losses in the flow's own regime. A laminar flow keeps those that are given.

        Δλ_turbulent = 2·f_turbulent·(μ_bulk/μ_mean)^0.2·wall_factor·Δx/Dh
        Δλ_developed = Δλ_laminar^(1 − w)·Δλ_turbulent^w
        Δλ_entrance  = Δλ_entrance,laminar·(2300/Re)²

    w is the `colebrook_share`. `viscosity_ratio` = μ_bulk/μ_mean is on the whole grid, and
    `wall_factor`, for the properties at the wall, is at the stations.
    """
    share = colebrook_share(flow)
    if share == 0:
        return laminar
    dimensions = flow.dimensions
    factors = (
        turbulent_friction_factor(flow, max(flow.reynolds, COLEBROOK_START))
        * viscosity_ratio**TURBULENT_REYNOLDS_EXPONENT
        * on_whole_grid(dimensions, wall_factor)
    )
    widths = whole_grid_widths(dimensions)
    turbulent = 2 * interval_means(factors) * widths * dimensions.length_ratio
    return FrictionLosses(
        developed=np.maximum(laminar.developed, 0) ** (1 - share) * turbulent**share,
        entrance=laminar.entrance * entrance_loss_decay(flow),
    )
