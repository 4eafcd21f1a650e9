"""Correlations of the Fanning friction factor."""

import math

from fluids import friction

from ductwise.models import compact
from ductwise.models.registry import LAMINAR, TUBE, correlation


@correlation("Kedzierski, Eq. 1", shapes=TUBE, quantity="friction_factor", reynolds=LAMINAR)
def poiseuille(reynolds: float) -> float:
    """f = 16/Re"""
    return friction.friction_laminar(reynolds) / 4


@correlation(
    "Bahrami, Yovanovich and Culham (2007), in Sadeghi, Bahrami and Djilali (2008)",
    shapes=("upper", "middle", "lower"),
    quantity="friction_factor",
    reynolds=LAMINAR,
)
def bahrami(reynolds: float, polar_moment_star: float, root_area_ratio: float) -> float:
    """f = 32π²·I*·(√A/P)·(Dh/√A)/Re"""
    return (
        compact.bahrami_friction(polar_moment_star, root_area_ratio)
        * 4
        * root_area_ratio
        / reynolds
    )


@correlation("Muzychka and Yovanovich (2009)", quantity="friction_factor", reynolds=LAMINAR)
def muzychka_yovanovich_friction(
    exact_friction: float, reynolds: float, hydrodynamic_length: float
) -> float:
    """f = [(fRe)² + 3.44²·Re·Dh/L]^(1/2)/Re

    The apparent factor from a uniform inlet velocity, with our exact fRe. Its deviation is what
    the entrance adds.
    """
    return math.hypot(exact_friction, 3.44 / math.sqrt(hydrodynamic_length)) / reynolds


@correlation("Blasius, in Kedzierski, Eq. 2", quantity="friction_factor", reynolds=(3000, 1e5))
def blasius(reynolds: float) -> float:
    """f = 0.0791·Re^(−1/4)

    For smooth walls. The source rounds the factor to 0.079 and gives no range: this is the usual.
    """
    return friction.Blasius(reynolds) / 4


@correlation(
    "Filonenko (1954), in Trachsel and Rudolf von Rohr, Eq. 9.42",
    quantity="friction_factor",
    reynolds=(2300, 1e6),
)
def filonenko(reynolds: float) -> float:
    """f = (1.82·log₁₀Re − 1.64)⁻²/4

    For smooth walls. The source gives Darcy's factor, four times this.
    """
    return (1.82 * math.log10(reynolds) - 1.64) ** -2 / 4


@correlation(
    "Moody's chart (1944), cited by Kedzierski, in the form of Colebrook (1939)",
    quantity="friction_factor",
    status="reconstructed",
    reynolds=(4000, 1e8),
    relative_roughness=(0, 0.05),
)
def colebrook(reynolds: float, relative_roughness: float) -> float:
    """1/√(4f) = −2·log₁₀(ε/(3.7·Dh) + 2.51/(Re·√(4f)))"""
    return friction.Clamond(reynolds, relative_roughness) / 4
