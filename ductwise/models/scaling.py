"""Formulas that say whether a small-scale effect matters. SI units; friction factors are Fanning's.

Equations 9.x are those of Trachsel and Rudolf von Rohr, the others Kedzierski's.
"""

import math

BOLTZMANN = 1.380649e-23

# Water's values stand in for those of any liquid.
LIQUID_SPACING = 3e-10
LIQUID_FREE_PATH = 1e-10
MOLECULAR_TIME = 8.31e-13


def hard_sphere_free_path(temperature: float, pressure: float, molecule: float) -> float:
    """Eq. 9.1, with the π that is missing in print, and Eq. 6; `molecule` is its diameter."""
    return BOLTZMANN * temperature / (math.sqrt(2) * math.pi * molecule**2 * pressure)


def molecular_spacing(temperature: float, pressure: float) -> float:
    """Eq. 9.3, for an ideal gas."""
    return (BOLTZMANN * temperature / pressure) ** (1 / 3)


def knudsen_regime(knudsen: float) -> str:
    bounds = {"continuum": 0.001, "slip": 0.1, "transition": 3}
    return next((name for name, end in bounds.items() if knudsen <= end), "free-molecule")


def ameel_entry_length(knudsen: float) -> float:
    """Eq. 9.10. The source gives no scale for it, so it is a bare, unverified number."""
    return 0.0828 + 0.14 * knudsen**0.69


def acoustic_length(viscosity: float, density: float, speed_of_sound: float) -> float:
    """μ/(ρa): two thirds of Maxwell's mean free path."""
    return viscosity / (density * speed_of_sound)


def slip_thickness(free_path: float, friction_number: float) -> float:
    """Eq. 8: the slip velocity over the mean velocity, times the diameter; f·Re is given.

    With the tube's f·Re it is Eqs. 9 to 12.
    """
    return free_path * friction_number / 2


def slip_thickness_as_printed(acoustic: float, reynolds: float) -> float:
    """Eq. 9 with its printed 0.0334, which his numbers use; Eqs. 2, 8 and 10 imply 0.0593."""
    return 0.0334 * acoustic * reynolds**0.75


def jump_thickness(acoustic: float, friction_number: float) -> float:
    """Eqs. 13 to 15: the temperature jump over the wall-to-bulk difference, times the diameter."""
    return 0.87 * acoustic * friction_number


def dissipation_volume(
    viscosity: float, density: float, reynolds: float, friction_number: float, heat_flux: float
) -> float:
    """Eqs. 17 to 19, and 9.22: friction heat over wall heat, times the diameter cubed."""
    return viscosity**3 * reynolds**2 * friction_number / (2 * abs(heat_flux) * density**2)


def incompressible_diameter(acoustic: float, reynolds: float) -> float:
    """Eq. 25: the diameter at which Ma = 0.3."""
    return acoustic * reynolds / 0.3


def wall_conduction(conductivity: float, area: float, capacity_rate: float, length: float) -> float:
    """Eqs. 9.12 and 9.13, and the λ of Yang et al.: conduction along the solid over convection."""
    return conductivity * area / (capacity_rate * length)


def liquid_property_factor(wall_over_bulk: float, laminar: bool, heating: bool) -> float:
    """Eq. 9.24: Nu over its value for constant properties, from the ratio of the viscosities."""
    return float(wall_over_bulk ** (-0.14 if laminar else -0.11 if heating else -0.25))


def gas_property_factor(wall_over_bulk: float, laminar: bool, heating: bool) -> float:
    """Eq. 9.24, from the ratio of the temperatures."""
    return float(wall_over_bulk**-0.5) if heating and not laminar else 1.0


def flow_excess(size_tolerance: float, laminar: bool) -> float:
    """How much more a channel carries at the same pressure drop when it is that much too large.

    The flow goes as D⁴ after Poiseuille, and as D^(19/7) after Blasius.
    """
    return float((1 + size_tolerance) ** (4 if laminar else 19 / 7) - 1)
