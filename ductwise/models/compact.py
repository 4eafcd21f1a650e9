"""Compact models of fully developed flow that need only A, P and I_p.

All take I* = I_p/A² (about the centroid) and √A/P, and give their number on √A.
"""

import math
from typing import Literal

Submodel = Literal["upper", "middle", "lower"]

MIDDLE_FROM_FILL = 0.60
UPPER_FROM_FILL = 0.74


def sadeghi_nusselt(polar_moment_star: float, root_area_ratio: float) -> dict[Submodel, float]:
    """Nu_H1 = c1·I*^c2·(√A/P)^c3; Sadeghi, Bahrami and Djilali (2008), Eq. 10 and Table 1."""
    upper = 108.84 * polar_moment_star**1.04 * root_area_ratio**1.09
    lower = 7.91 * polar_moment_star**0.38 * root_area_ratio**0.15
    return {"upper": upper, "middle": (upper + lower) / 2, "lower": lower}


def sadeghi_ellipse_nusselt(polar_moment_star: float, root_area_ratio: float) -> float:
    """Nu_H1 = 8.47π²·I*·√A/P; Sadeghi, Bahrami and Djilali (2008), Eq. 9."""
    return 8.47 * math.pi**2 * polar_moment_star * root_area_ratio


def bahrami_friction(polar_moment_star: float, root_area_ratio: float) -> float:
    """fRe = 32π²·I*·√A/P, exact for ellipses; Bahrami, Yovanovich and Culham (2007)."""
    return 32 * math.pi**2 * polar_moment_star * root_area_ratio


def select_submodel(fill: float) -> Submodel:
    """Return the Sadeghi submodel for a section, by a rule of our own.

    The paper's thresholds are not available. `fill` is the area over that of the smallest
    enclosing rectangle: ½ for any triangle, π/4 for an ellipse and 1 for a rectangle.
    """
    if fill < MIDDLE_FROM_FILL:
        return "lower"
    if fill < UPPER_FROM_FILL:
        return "middle"
    return "upper"
