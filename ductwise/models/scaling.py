"""Formulas that say whether a small-scale effect matters. SI units; friction factors are Fanning's.

Equations 9.x are those of Trachsel and Rudolf von Rohr, the others Kedzierski's. An argument
`friction_number` is the product f·Re, and `acoustic` is the length μ/(ρ·a) in m.
"""

import math

BOLTZMANN = 1.380649e-23
"""Boltzmann's constant k, in J/K."""

# Water's values stand in for those of any liquid.
LIQUID_SPACING = 3e-10
"""The distance between molecules, in m."""
LIQUID_FREE_PATH = 1e-10
"""The length that takes the place of a mean free path, in m."""
MOLECULAR_TIME = 8.31e-13
"""The time scale of molecular motion, in s."""

# The flow of a gas counts as incompressible below this Mach number.
INCOMPRESSIBLE_MACH = 0.3


def hard_sphere_free_path(temperature: float, pressure: float, molecule: float) -> float:
    """Return the mean free path λ = k·T/(√2·π·σ²·p) in m, for molecules of diameter σ = `molecule`.

    This is Eq. 6, and Eq. 9.1 with the π that is missing in print.
    """
    return BOLTZMANN * temperature / (math.sqrt(2) * math.pi * molecule**2 * pressure)


def molecular_spacing(temperature: float, pressure: float) -> float:
    """Return the mean distance (k·T/p)^(1/3) between an ideal gas's molecules, in m (Eq. 9.3)."""
    return (BOLTZMANN * temperature / pressure) ** (1 / 3)


def knudsen_regime(knudsen: float) -> str:
    """Name the regime of rarefaction in which a Knudsen number lies."""
    if knudsen <= 0.001:
        return "continuum"
    if knudsen <= 0.1:
        return "slip"
    if knudsen <= 3:
        return "transition"
    return "free-molecule"


def ameel_entry_length(knudsen: float) -> float:
    """Return the thermal entrance length 0.0828 + 0.14·Kn^0.69 of slip flow (Eq. 9.10).

    The source gives no scale for it, so it is a bare, unverified number.
    """
    return 0.0828 + 0.14 * knudsen**0.69


def acoustic_length(viscosity: float, density: float, speed_of_sound: float) -> float:
    """Return μ/(ρ·a) in m, which is two thirds of Maxwell's mean free path."""
    return viscosity / (density * speed_of_sound)


def slip_thickness(free_path: float, friction_number: float) -> float:
    """Return D·u_wall/ū = λ·f·Re/2 in m, the relative slip velocity times the diameter (Eq. 8).

    With the tube's f·Re it gives Eqs. 9 to 12.
    """
    return free_path * friction_number / 2


def slip_thickness_as_printed(acoustic: float, reynolds: float) -> float:
    """Return D·u_wall/ū = 0.0334·Re^0.75·μ/(ρ·a) in m, for a turbulent gas (Eq. 9).

    Kedzierski prints 0.0334 and uses it for his numbers; his Eqs. 2, 8 and 10 imply 0.0593.
    """
    return 0.0334 * acoustic * reynolds**0.75


def jump_thickness(acoustic: float, friction_number: float) -> float:
    """Return the relative temperature jump times the diameter, in m (Eqs. 13 to 15).

    D·(T_gas at the wall − T_wall)/(T_bulk − T_wall) = 0.87·f·Re·μ/(ρ·a)
    """
    return 0.87 * acoustic * friction_number


def dissipation_volume(
    viscosity: float, density: float, reynolds: float, friction_number: float, heat_flux: float
) -> float:
    """Return friction heat over wall heat, times the diameter cubed, in m³.

    D³·q_friction/q_wall = μ³·Re²·(f·Re)/(2·|q″|·ρ²), by Eqs. 17 to 19 and 9.22.
    """
    return viscosity**3 * reynolds**2 * friction_number / (2 * abs(heat_flux) * density**2)


def incompressible_diameter(acoustic: float, reynolds: float) -> float:
    """Return the diameter Re·μ/(ρ·a·Ma) at which Ma = 0.3, in m (Eq. 25)."""
    return acoustic * reynolds / INCOMPRESSIBLE_MACH


def wall_conduction(conductivity: float, area: float, capacity_rate: float, length: float) -> float:
    """Return k·A/(ṁ·cp·L), the conduction along the solid over the convection by the fluid.

    k and A are the solid's, and ṁ·cp is the `capacity_rate` in W/K. This is Eqs. 9.12 and 9.13,
    and the λ of Yang et al.
    """
    return conductivity * area / (capacity_rate * length)


def liquid_property_factor(wall_over_bulk: float, laminar: bool, heating: bool) -> float:
    """Return Nu over its value for constant properties, (μ_wall/μ_bulk)^n (Eq. 9.24)."""
    if laminar:
        n = -0.14
    elif heating:
        n = -0.11
    else:
        n = -0.25
    return float(wall_over_bulk**n)


def gas_property_factor(wall_over_bulk: float, laminar: bool, heating: bool) -> float:
    """Return Nu over its value for constant properties, (T_wall/T_bulk)^n (Eq. 9.24).

    n is −0.5 in heated turbulent flow, and otherwise 0.
    """
    return float(wall_over_bulk**-0.5) if heating and not laminar else 1.0


def flow_excess(size_tolerance: float, laminar: bool) -> float:
    """Return the relative gain in flow, at the same pressure drop, of a channel that is too large.

    It is (1 + ε)^n − 1, where ε = `size_tolerance` is the relative excess in diameter. The flow
    goes as D⁴ after Poiseuille, and as D^(19/7) after Blasius.
    """
    n = 4 if laminar else 19 / 7
    return float((1 + size_tolerance) ** n - 1)
