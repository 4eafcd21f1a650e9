"""The power that it takes to drive a flow. This module loads no numerical library."""

import math


def ideal_pumping_power(
    *,
    mass_flow: float,
    pressure_drop: float,
    outlet_pressure: float,
    mean_pressure: float,
    mean_density: float,
    is_gas: bool,
) -> float:
    """Return the power of an ideal pump, or for a gas of an isothermal compressor, in W.

    It is the reversible work ṁ·∫dp/ρ at the mean bulk temperature:

        liquid:  P = ṁ·Δp/ρ_m
        gas:     P = ṁ·(p_m/ρ_m)·ln(1 + Δp/p_out)

    The mass flow ṁ is in kg/s, and the pressures are in Pa. The density ρ_m, in kg/m³, is that at
    the mean bulk temperature and at the mean pressure p_m.
    """
    if is_gas:
        equivalent_drop = mean_pressure * math.log1p(pressure_drop / outlet_pressure)
        return mass_flow * equivalent_drop / mean_density
    return mass_flow * pressure_drop / mean_density
