"""Conventional correlations of laminar Nu, on Dh. Those with Gz give the mean over the length."""

import math

from ht import conv_internal
from scipy.special import ellipe

from ductwise.models import compact
from ductwise.models.registry import DEVELOPED, LAMINAR, RECTANGLE, TUBE, correlation

_SHAH = "Shah and London (1978), in Trachsel and Rudolf von Rohr"
_SADEGHI = "Sadeghi, Bahrami and Djilali (2008)"
_LEE = "in Lee, Garimella and Liu (2005)"
_MUZYCHKA = "Muzychka and Yovanovich (2004)"


@correlation(f"{_SHAH}, Table 9.3", "T", TUBE, reynolds=LAMINAR, graetz=DEVELOPED)
def tube_developed_t() -> float:
    """Nu = 3.6567935"""
    return 3.6567935


@correlation(f"{_SHAH}, Table 9.3", "H", TUBE, reynolds=LAMINAR, graetz=DEVELOPED)
def tube_developed_h() -> float:
    """Nu = 48/11"""
    return conv_internal.laminar_Q_const()


@correlation(
    f"{_SHAH}, Table 9.3", "T", RECTANGLE, status="corrected", reynolds=LAMINAR, graetz=DEVELOPED
)
def rectangle_developed_t(aspect: float) -> float:
    """Nu = 7.541(1 − 2.610α + 4.970α² − 5.119α³ + 2.702α⁴ − 0.548α⁵)

    α is the short over the long side. The table loses the sign of the cubic term.
    """
    a = aspect
    return 7.541 * (1 - 2.610 * a + 4.970 * a**2 - 5.119 * a**3 + 2.702 * a**4 - 0.548 * a**5)


@correlation(
    f"Shah and London (1978), in {_SADEGHI}, Eq. 5",
    "H",
    RECTANGLE,
    reynolds=LAMINAR,
    graetz=DEVELOPED,
)
def rectangle_developed_h(aspect: float) -> float:
    """Nu = 8.235(1 − 2.0421α + 3.0853α² − 2.4765α³ + 1.0578α⁴ − 0.1861α⁵)

    α is the short over the long side.
    """
    return conv_internal.Nu_laminar_rectangular_Shan_London(aspect)


@correlation(
    f"Kays and Crawford, {_LEE}, Eq. 3",
    "H_three_walls",
    RECTANGLE,
    status="corrected",
    reynolds=(None, 2200),
    graetz=DEVELOPED,
    height_ratio=(1, None),
)
def rectangle_three_walls(height_ratio: float) -> float:
    """Nu = 8.235(1 − 1.883/α + 3.767/α² − 5.814/α³ + 5.361/α⁴ − 2/α⁵)

    α is depth over width. The source does not say so, but this fits an adiabatic lid.
    """
    a = 1 / height_ratio
    return 8.235 * (1 - 1.883 * a + 3.767 * a**2 - 5.814 * a**3 + 5.361 * a**4 - 2 * a**5)


@correlation(
    f"Tyagi, in {_SADEGHI}, Eq. 7", "H", ("ellipse", "circle"), reynolds=LAMINAR, graetz=DEVELOPED
)
def tyagi_ellipse(aspect: float) -> float:
    """Nu = 9π²(1 + ε²)(1 + 6ε² + ε⁴)/(E²·(17 + 98ε² + 17ε⁴))

    ε is the ratio of the axes and E the complete elliptic integral of parameter 1 − ε². The source
    gives it on √A.
    """
    e2 = aspect**2
    ratio = (1 + e2) * (1 + 6 * e2 + e2**2) / (17 + 98 * e2 + 17 * e2**2)
    return 9 * math.pi**2 * ratio / float(ellipe(1 - e2)) ** 2


@correlation(f"{_SADEGHI}, Eq. 9", "H", ("ellipse", "circle"), reynolds=LAMINAR, graetz=DEVELOPED)
def sadeghi_ellipse(polar_moment_star: float, root_area_ratio: float) -> float:
    """Nu = 8.47π²·I*·(√A/P)·Dh/√A"""
    return compact.sadeghi_ellipse_nusselt(polar_moment_star, root_area_ratio) * 4 * root_area_ratio


@correlation(f"{_SADEGHI}, Eq. 10", "H", ("upper",), reynolds=LAMINAR, graetz=DEVELOPED)
def sadeghi_upper(polar_moment_star: float, root_area_ratio: float) -> float:
    """Nu = 108.84·I*^1.04·(√A/P)^1.09·Dh/√A"""
    return (
        compact.sadeghi_nusselt(polar_moment_star, root_area_ratio)["upper"] * 4 * root_area_ratio
    )


@correlation(f"{_SADEGHI}, Eq. 10", "H", ("middle",), reynolds=LAMINAR, graetz=DEVELOPED)
def sadeghi_middle(polar_moment_star: float, root_area_ratio: float) -> float:
    """Nu = the mean of sadeghi_upper and sadeghi_lower"""
    return (
        compact.sadeghi_nusselt(polar_moment_star, root_area_ratio)["middle"] * 4 * root_area_ratio
    )


@correlation(f"{_SADEGHI}, Eq. 10", "H", ("lower",), reynolds=LAMINAR, graetz=DEVELOPED)
def sadeghi_lower(polar_moment_star: float, root_area_ratio: float) -> float:
    """Nu = 7.91·I*^0.38·(√A/P)^0.15·Dh/√A"""
    return (
        compact.sadeghi_nusselt(polar_moment_star, root_area_ratio)["lower"] * 4 * root_area_ratio
    )


@correlation(f"{_SHAH}, Eqs. 9.30 and 9.31", "T", TUBE, reynolds=LAMINAR)
def shah_london_entrance_t(graetz: float) -> float:
    """Nu = 3.657 + 0.0499·Gz up to Gz = 33.3, then 1.615·Gz^(1/3)"""
    return 3.657 + 0.0499 * graetz if graetz <= 33.3 else 1.615 * graetz ** (1 / 3)


@correlation(f"{_SHAH}, Eqs. 9.35 and 9.36; {_LEE}, Eq. 8", "H", TUBE, reynolds=LAMINAR)
def shah_london_entrance_h(graetz: float) -> float:
    """Nu = 4.364 + 0.0722·Gz below Gz = 33.3, then 1.953·Gz^(1/3)

    The branches differ by 8% where they join.
    """
    return 4.364 + 0.0722 * graetz if graetz < 33.3 else 1.953 * graetz ** (1 / 3)


@correlation(
    "Gnielinski (1989), in Trachsel and Rudolf von Rohr, Eq. 9.32",
    "T",
    TUBE,
    status="corrected",
    reynolds=LAMINAR,
)
def gnielinski_laminar_t(graetz: float) -> float:
    """Nu = [3.657³ + 0.7³ + (1.615·Gz^(1/3) − 0.7)³]^(1/3)

    The first term is the constant; with the printed one Nu is 3.5 times too high at Gz = 1000.
    """
    return (3.657**3 + 0.7**3 + (1.615 * graetz ** (1 / 3) - 0.7) ** 3) ** (1 / 3)


@correlation(
    "Trachsel and Rudolf von Rohr, Eq. 9.37", "H", TUBE, status="corrected", reynolds=LAMINAR
)
def gnielinski_laminar_h(graetz: float) -> float:
    """Nu = [4.364³ + 0.6³ + (1.953·Gz^(1/3) − 0.6)³]^(1/3)

    The first term is the constant; with the printed one Nu is 4 times too high at Gz = 1000.
    """
    return (4.364**3 + 0.6**3 + (1.953 * graetz ** (1 / 3) - 0.6) ** 3) ** (1 / 3)


@correlation(
    "Hausen (1943), in Trachsel and Rudolf von Rohr, Eq. 9.33", "T", TUBE, reynolds=(None, 2200)
)
def hausen_entrance(graetz: float) -> float:
    """Nu = 3.66 + 0.0668·Gz/(1 + 0.04·Gz^(2/3))"""
    return conv_internal.laminar_entry_thermal_Hausen(Re=graetz, Pr=1, L=1, Di=1)


@correlation(f"Hausen, {_LEE}, Eq. 7", "T", TUBE, reynolds=(None, 2200))
def hausen_entrance_second(graetz: float) -> float:
    """Nu = 3.66 + 0.19·Gz^0.8/(1 + 0.117·Gz^0.467)

    About 10% above the exact value at Gz = 10.
    """
    return 3.66 + 0.19 * graetz**0.8 / (1 + 0.117 * graetz**0.467)


@correlation(
    f"Sieder and Tate (1936), in Trachsel and Rudolf von Rohr, Eq. 9.34; {_LEE}, Eq. 4",
    "T",
    TUBE,
    reynolds=(None, 2200),
    prandtl=(0.48, 16_700),
    viscosity_ratio=(0.0044, 9.75),
    graetz=(8, None),
)
def sieder_tate_laminar(graetz: float, viscosity_ratio: float) -> float:
    """Nu = 1.86·Gz^(1/3)·(μ/μ_w)^0.14

    Velocity and temperature develop together. The bound on Gz is ours: below it the formula falls
    under the fully developed Nu.
    """
    return conv_internal.laminar_entry_Seider_Tate(graetz, 1, 1, 1, viscosity_ratio, 1)


@correlation(
    f"Stephan and Preußer, {_LEE}, Eq. 5",
    "T",
    TUBE,
    status="corrected",
    reynolds=LAMINAR,
    prandtl=(0.7, None),
    graetz_above_prandtl_7=(None, 33),
)
def stephan_t(graetz: float, prandtl: float) -> float:
    """Nu = 3.657 + 0.0677·Gz^1.33/(1 + 0.1·Pr·(Re·Dh/L)^0.83)

    Velocity and temperature develop together. The exponent is printed as 0.3.
    """
    return 3.657 + 0.0677 * graetz**1.33 / (1 + 0.1 * prandtl * (graetz / prandtl) ** 0.83)


@correlation(
    f"Stephan and Preußer, {_LEE}, Eq. 6",
    "H",
    TUBE,
    reynolds=LAMINAR,
    prandtl=(0.7, None),
    graetz_above_prandtl_7=(None, 33),
)
def stephan_h(graetz: float, prandtl: float) -> float:
    """Nu = 4.364 + 0.086·Gz^1.33/(1 + 0.1·Pr·(Re·Dh/L)^0.83)

    Velocity and temperature develop together.
    """
    return 4.364 + 0.086 * graetz**1.33 / (1 + 0.1 * prandtl * (graetz / prandtl) ** 0.83)


@correlation(_MUZYCHKA, "T", reynolds=LAMINAR, prandtl=(0.1, None))
def muzychka_yovanovich_t(exact_nusselt: float, graetz: float, prandtl: float) -> float:
    """Nu = [Nu₀^m + (2·F·√Gz)^m]^(1/m), m = 2.27 + 1.65·Pr^(1/3),
    F = 0.564/[1 + (1.664·Pr^(1/6))^4.5]^(2/9)

    Velocity and temperature develop together. Our exact Nu₀ replaces the model's own.
    """
    return combined_entrance(exact_nusselt, graetz, prandtl, isothermal=True, averaging=2)


@correlation(_MUZYCHKA, "H", reynolds=LAMINAR, prandtl=(0.1, None))
def muzychka_yovanovich_h(exact_nusselt: float, graetz: float, prandtl: float) -> float:
    """Nu = [Nu₀^m + (1.5·F·√Gz)^m]^(1/m), m = 2.27 + 1.65·Pr^(1/3),
    F = 0.886/[1 + (1.909·Pr^(1/6))^4.5]^(2/9)

    Velocity and temperature develop together. Our exact Nu₀ replaces the model's own, and 1.5
    replaces its 2, as this is the Nu of the mean temperature difference.
    """
    return combined_entrance(exact_nusselt, graetz, prandtl, isothermal=False, averaging=1.5)


def combined_entrance(
    nusselt: float, graetz: float, prandtl: float, isothermal: bool, averaging: float
) -> float:
    """Return Nu where velocity and temperature develop together (Muzychka and Yovanovich, 2004).

    It blends Nu₀ = `nusselt`, the value under a developed velocity, with that of a flat plate::

        Nu = [Nu₀^m + (averaging·F·√Gz)^m]^(1/m),  m = 2.27 + 1.65·Pr^(1/3)
        F = a/[1 + (b·Pr^(1/6))^4.5]^(2/9)

    a and b depend on the wall condition. `averaging` is the plate's mean Nu over its local one.
    """
    a, b = (0.564, 1.664) if isothermal else (0.886, 1.909)
    plate = averaging * a / (1 + (b * prandtl ** (1 / 6)) ** 4.5) ** (2 / 9) * graetz**0.5
    m = 2.27 + 1.65 * prandtl ** (1 / 3)
    # m is in the hundreds for an oil, so only a ratio below 1 is raised to it.
    small, large = sorted((nusselt, plate))
    return large * (1 + (small / large) ** m) ** (1 / m)
