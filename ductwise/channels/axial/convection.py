"""The Nusselt number along a channel, in each regime. Nu and Re are on Dh."""

import math

import numpy as np
from ht.conv_internal import turbulent_Gnielinski

from ductwise.base.errors import InputError
from ductwise.channels.axial.friction import equivalent_diameter_ratio, turbulent_friction_factor
from ductwise.channels.geometry import ChannelGeometry
from ductwise.channels.laminar.nusselt import NusseltCurve, NusseltProfile, nusselt_profile
from ductwise.channels.mean_flow import MeanFlow, linear_ramp
from ductwise.channels.stations import STATIONS, interval_means
from ductwise.fem.arrays import Reals
from ductwise.fem.duct import WallCondition
from ductwise.models import turbulent
from ductwise.models.friction import filonenko
from ductwise.models.regimes import TURBULENT_START

# Below the first Pr a fluid is a liquid metal, and from the second Gnielinski's correlation holds.
METAL_PRANDTL = 0.1
ORDINARY_PRANDTL = 0.5
# Gnielinski's Nu is proportional to Re less this.
GNIELINSKI_REYNOLDS_OFFSET = 1000
DARCY_PER_FANNING = 4


def blend_with_turbulent_nusselt(
    geometry: ChannelGeometry,
    flow: MeanFlow,
    condition: WallCondition,
    laminar: NusseltCurve,
    property_factor: Reals,
) -> NusseltProfile:
    """Return Nu on the grid in the flow's own regime, by the rule of Gnielinski (1995).

        Nu = (1 − γ)·Nu_laminar + γ·Nu_turbulent·property_factor

    γ is the flow's `turbulent_share`. `laminar` is taken at Re = 2300 at the most, and the
    turbulent Nu at 10,000 at the least. `property_factor` is given at the stations, and does not
    apply to a liquid metal.
    """
    share = flow.turbulent_share
    if share == 0:
        return nusselt_profile(laminar, condition)
    weighted = share * developed_turbulent_nusselt(geometry, flow, condition)
    entrance = turbulent_entrance_factors(STATIONS * flow.dimensions.length_ratio)
    turbulent_local = weighted * entrance.local
    blended = NusseltCurve(
        local=(1 - share) * laminar.local + turbulent_local,
        mean=(1 - share) * laminar.mean + weighted * entrance.mean,
    )
    profile = nusselt_profile(blended, condition)
    corrected_share = turbulent_local / profile.local * ordinary_fluid_share(flow)
    factors = 1 + corrected_share * (property_factor - 1)
    return NusseltProfile(profile.local * factors, profile.intervals * interval_means(factors))


def weighted_turbulent_nusselt(
    geometry: ChannelGeometry, flow: MeanFlow, condition: WallCondition, property_factor: Reals
) -> Reals:
    """Return the turbulent term of that rule at the stations, without its entrance factor."""
    if flow.turbulent_share == 0:
        return np.zeros_like(property_factor)
    weighted = flow.turbulent_share * developed_turbulent_nusselt(geometry, flow, condition)
    return weighted * (1 + ordinary_fluid_share(flow) * (property_factor - 1))


def heated_entrance_factor(diameters: Reals) -> Reals:
    """Return the local factor under a heat input, whose harmonic mean is Hausen's mean factor.

    With a = (Dh/x)^(2/3), it is (1 + a)²/(1 + 5a/3).
    """
    excess = diameters ** (-2 / 3)
    return np.asarray((1 + excess) ** 2 / (1 + 5 * excess / 3))


def turbulent_entrance_factors(diameters: Reals) -> NusseltCurve:
    """Return Nu over its developed value at these x/Dh, by Hausen's factor for short ducts.

        mean: 1 + (Dh/x)^(2/3),    local: 1 + (Dh/x)^(2/3)/3

    The local factor is the derivative of x times the mean one.
    """
    excess = diameters ** (-2 / 3)
    return NusseltCurve(local=1 + excess / 3, mean=1 + excess)


def ordinary_fluid_share(flow: MeanFlow) -> float:
    """Return the weight s that is 0 for a liquid metal and 1 for any common fluid.

    s = ln(Pr/0.1)/ln(0.5/0.1), held between 0 and 1. The rule is our own.
    """
    log_prandtl = math.log(flow.properties.prandtl)
    return linear_ramp(log_prandtl, math.log(METAL_PRANDTL), math.log(ORDINARY_PRANDTL))


def developed_turbulent_nusselt(
    geometry: ChannelGeometry, flow: MeanFlow, condition: WallCondition
) -> float:
    """Return the Nu of developed turbulent flow, at Re = 10,000 at the least.

        Nu = Nu_metal^(1 − s)·Nu_ordinary^s

    s is the `ordinary_fluid_share`. A liquid metal has Nu = 5 + 0.025·Pe^0.8 under T (Seban and
    Shimazaki, 1951), and Nu = 4.82 + 0.0185·Pe^0.827 under a heat input (Skupinski et al., 1965).
    """
    reynolds = max(flow.reynolds, TURBULENT_START)
    metal_correlation = turbulent.seban_shimazaki if condition == "T" else turbulent.skupinski
    metal = metal_correlation(reynolds, flow.properties.prandtl)
    share = ordinary_fluid_share(flow)
    if share == 0:
        return metal
    ordinary = gnielinski_nusselt(geometry, flow, reynolds)
    return float(metal * (ordinary / metal) ** share)


def gnielinski_nusselt(geometry: ChannelGeometry, flow: MeanFlow, reynolds: float) -> float:
    """Return the developed turbulent Nu of an ordinary fluid, by Gnielinski (1976).

        Nu = (f/2)·(Re − 1000)·Pr/[1 + 12.7·√(f/2)·(Pr^(2/3) − 1)]

    f is Colebrook's factor. Re and Nu in the formula are on the laminar-equivalent diameter. An
    annulus that is heated on one side takes the correlation of Gnielinski (2009) instead.
    """
    prandtl = flow.properties.prandtl
    diameter_ratio = equivalent_diameter_ratio(flow.no_slip_fre)
    equivalent_reynolds = reynolds * diameter_ratio
    darcy = DARCY_PER_FANNING * turbulent_friction_factor(flow, reynolds)
    if geometry.heated_annulus:
        nusselt = turbulent.annulus_nusselt(reynolds, prandtl, darcy, *geometry.heated_annulus)
    else:
        nusselt = float(turbulent_Gnielinski(equivalent_reynolds, prandtl, darcy)) / diameter_ratio
    if nusselt <= 0 or equivalent_reynolds <= GNIELINSKI_REYNOLDS_OFFSET:
        # In a very uneven section the equivalent diameter says that the flow is not turbulent.
        # A smooth tube of the same Dh then stands in for it.
        smooth_darcy = DARCY_PER_FANNING * filonenko(reynolds)
        nusselt = float(turbulent_Gnielinski(reynolds, prandtl, smooth_darcy))
    if nusselt <= 0:
        raise InputError(
            "outside_correlation_range",
            f"Gnielinski's correlation gives no positive Nu at Pr = {prandtl:.3g} with this "
            "roughness and section. Only laminar flow can be rated here.",
        )
    return nusselt
